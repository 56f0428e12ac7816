//! All the figures of a report, as its page and its JSON give them.

use glam::DVec3;
use serde::Serialize;

use super::assumptions::Assumptions;
use super::lighting::Lighting;
use super::room::Room;
use super::survey::Survey;
use super::verdict::{Check, Verdict};
use crate::chart::significant;
use crate::light::Luminaire;
use crate::math::luminance;
use crate::measure::SensorKind;
use crate::scene::Scene;
use crate::scene::brief::Receiver;

#[derive(Serialize)]
pub(super) struct Figures {
    pub title: String,
    /// The worst; `None` with no targets.
    pub verdict: Option<Verdict>,
    pub rooms: Vec<RoomFigures>,
    pub assumptions: Assumptions,
    pub warnings: Vec<String>,
    /// The areas with targets that got no points.
    #[serde(skip)]
    pub not_judged: usize,
}

#[derive(Serialize)]
pub(super) struct RoomFigures {
    pub name: String,
    pub verdict: Option<Verdict>,
    /// In metres: along its walls, and its height.
    pub size: [f64; 3],
    pub square_metres: f64,
    /// `None` unless that of every lamp in it is known.
    pub watts: Option<f64>,
    pub watts_per_square_metre: Option<f64>,
    pub luminaires: Vec<LuminaireFigures>,
    pub areas: Vec<AreaFigures>,
}

/// Those of one kind in a room. Lumens and watts are each one's.
#[derive(Serialize)]
pub(super) struct LuminaireFigures {
    pub name: String,
    pub count: usize,
    /// Before its factor.
    pub lumens: f64,
    pub watts: Option<f64>,
    pub factor: f64,
    #[serde(skip)]
    pub first: Luminaire,
}

/// So that the public type promises no format.
#[derive(Serialize)]
#[serde(remote = "SensorKind", rename_all = "lowercase")]
enum SensorName {
    Planar,
    Cylindrical,
    Semicylindrical,
}

#[derive(Serialize)]
pub(super) struct AreaFigures {
    pub name: String,
    #[serde(with = "SensorName")]
    pub sensor: SensorKind,
    pub square_metres: f64,
    pub minimum_lux: f64,
    pub maximum_lux: f64,
    pub checks: Vec<Check>,
    pub worst_observer: Option<ObserverFigures>,
    pub points: Vec<PointFigures>,
}

/// Positions are in the scene's unit.
#[derive(Serialize)]
pub(super) struct ObserverFigures {
    position: [f64; 3],
    direction: [f64; 3],
}

#[derive(Serialize)]
pub(super) struct PointFigures {
    position: [f64; 3],
    normal: [f64; 3],
    lux: f64,
    lux_error: f64,
}

impl Figures {
    pub fn checks(&self) -> impl Iterator<Item = &Check> {
        self.rooms.iter().flat_map(|room| &room.areas).flat_map(|area| &area.checks)
    }
}

fn rounded(vector: DVec3) -> [f64; 3] {
    ((vector * 1e4).round() / 1e4 + 0.0).into()
}

impl RoomFigures {
    /// `luminaires` are those in the `room`. It may have other lamps, whose watts are not known.
    pub fn new(
        room: &Room,
        surveys: &[&Survey],
        luminaires: &[&Luminaire],
        has_other_lamps: bool,
        lighting: &Lighting,
    ) -> Self {
        let mut kinds: Vec<LuminaireFigures> = Vec::new();
        for &luminaire in luminaires {
            match kinds.iter_mut().find(|kind| kind.first.is_like(luminaire)) {
                Some(kind) => kind.count += 1,
                None => kinds.push(LuminaireFigures::of(luminaire)),
            }
        }
        let watts: Option<f64> = kinds.iter().map(|kind| Some(kind.watts? * kind.count as f64)).sum();
        let watts = watts.filter(|_| !kinds.is_empty() && !has_other_lamps);
        let areas: Vec<_> = surveys.iter().map(|survey| AreaFigures::new(survey, lighting)).collect();
        Self {
            name: room.name.clone(),
            verdict: areas.iter().flat_map(|area| &area.checks).filter_map(|check| check.verdict).max(),
            size: rounded(room.sheet.extent().extend(room.height)),
            square_metres: significant(room.area, 4),
            watts: watts.map(|watts| significant(watts, 6)),
            watts_per_square_metre: watts.map(|watts| significant(watts / room.area, 4)),
            luminaires: kinds,
            areas,
        }
    }
}

impl LuminaireFigures {
    fn of(luminaire: &Luminaire) -> Self {
        let datasheet = &luminaire.product.datasheet;
        let factor = significant(datasheet.factor.unwrap_or(1.0).into(), 5);
        Self {
            name: datasheet.name.clone(),
            count: 1,
            lumens: significant(f64::from(luminance(luminaire.flux())) / factor, 4),
            watts: datasheet.watts.map(|watts| significant(watts.into(), 5)),
            factor,
            first: luminaire.clone(),
        }
    }
}

impl AreaFigures {
    fn new(survey: &Survey, lighting: &Lighting) -> Self {
        let Scene { centre, unit, .. } = lighting.main;
        let written = |position: DVec3| rounded((position + centre) / unit);
        let values = survey.plot.points.iter().zip(&survey.light.values);
        let points: Vec<_> = values
            .map(|((point, _), value)| PointFigures {
                position: written(point.position),
                normal: rounded(point.normal),
                lux: significant(value.lux, 5),
                lux_error: significant(value.lux_error, 3),
            })
            .collect();
        Self {
            name: survey.plot.area.name.clone(),
            sensor: match survey.plot.area.receiver {
                Receiver::Planar => SensorKind::Planar,
                Receiver::Cylindrical => SensorKind::Cylindrical,
                Receiver::Semicylindrical(_) => SensorKind::Semicylindrical,
            },
            square_metres: significant(survey.square_metres(), 4),
            minimum_lux: points.iter().map(|point| point.lux).fold(f64::INFINITY, f64::min),
            maximum_lux: points.iter().map(|point| point.lux).fold(0.0, f64::max),
            checks: survey.checks(lighting),
            worst_observer: survey.worst_glance(lighting).map(|(own, _)| ObserverFigures {
                position: written(own.eye),
                direction: rounded(own.sight),
            }),
            points,
        }
    }
}
