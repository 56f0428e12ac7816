//! Measures all areas of a report in one job, and then again those points on which a verdict hangs.

use std::time::Instant;

use glam::DVec3;

use super::layout::Plot;
use super::lighting::Lighting;
use super::observers::{Glance, glances};
use super::room::Room;
use super::verdict::{Check, Figure};
use crate::error::{Error, Result, require};
use crate::glare;
use crate::light::Source;
use crate::math::median;
use crate::measure::{Irradiance, Meter, SensorKind, Stragglers};
use crate::progress::Monitor;
use crate::scene::Scene;
use crate::scene::brief::Receiver;
use crate::solution::Sensor;

/// Three standard errors of each point: at first, and where a verdict is open. A mean is several times as good.
const TOLERANCES_OF_LAMPS: [f64; 2] = [0.03, 0.008];
const TOLERANCES_OF_DAYLIGHT: [f64; 2] = [0.06, 0.015];

/// Each value is the mean of a set of sensors.
#[derive(Default)]
pub(super) struct Series {
    sets: Vec<Vec<Sensor>>,
    pub values: Vec<Irradiance>,
}

pub(super) struct Survey {
    pub plot: Plot,
    pub light: Series,
    /// `None` if its glare is not rated.
    glances: Option<Vec<Glance>>,
    backgrounds: Series,
    /// Empty if no daylight factor is given, or `light` serves for it.
    daylight: Series,
}

/// `value`, moved by so many errors.
fn shifted(value: &Irradiance, errors: f64) -> f64 {
    (value.lux + errors * value.lux_error).max(0.0)
}

fn least(values: &[Irradiance], errors: f64) -> f64 {
    values.iter().map(|value| shifted(value, errors)).fold(f64::INFINITY, f64::min)
}

impl Survey {
    pub fn new(plot: Plot, room: &Room, lighting: &Lighting) -> Result<Self> {
        let (scene, area) = (&lighting.main, &plot.area);
        let cause = format!(
            "the area `{}` asks for a daylight factor, and the scene has no sky; add `[daylight]`",
            area.name
        );
        require(area.targets.daylight_factor.is_none() || lighting.sky.is_some(), &cause)?;
        let cause = format!(
            "the area `{}` asks for a UGR, and the scene has no lamps; `relume glare` rates daylight",
            area.name
        );
        require(area.targets.ugr.is_none() || lighting.has_lamps, &cause)?;
        let sectors = |position: DVec3, normal: DVec3| {
            let (kind, normal) = match area.receiver {
                Receiver::Planar => (SensorKind::Planar, normal),
                Receiver::Cylindrical => (SensorKind::Cylindrical, normal),
                Receiver::Semicylindrical(facing) => (SensorKind::Semicylindrical, facing),
            };
            kind.sectors(Sensor::new((position + scene.centre).into(), normal.into()), scene.up)
        };
        let sets: Vec<_> =
            plot.points.iter().map(|(own, _)| sectors(own.position, own.normal)).collect::<Result<_>>()?;
        let has_lamps_with_area =
            scene.lights.sources().iter().any(|own| matches!(own, Source::Area(_) | Source::Luminaire(_)));
        let is_rated = area.targets.ugr.is_some() || plot.is_work_plane() && has_lamps_with_area;
        let glances = is_rated.then(|| glances(scene, &plot, room));
        let backgrounds = glances.iter().flatten().map(|glance| vec![glance.background]).collect();
        let mut survey = Self {
            light: Series { sets, values: Vec::new() },
            backgrounds: Series { sets: backgrounds, values: Vec::new() },
            daylight: Series::default(),
            glances,
            plot,
        };
        if survey.has_daylight_factor(lighting) && !lighting.is_sky_alone() {
            survey.daylight.sets.clone_from(&survey.light.sets);
        }
        Ok(survey)
    }

    fn has_daylight_factor(&self, lighting: &Lighting) -> bool {
        lighting.sky.is_some()
            && (self.plot.area.targets.daylight_factor.is_some() || self.plot.is_work_plane())
    }

    /// In lux, under the sky alone.
    fn under_sky(&self) -> &[Irradiance] {
        if self.daylight.sets.is_empty() { &self.light.values } else { &self.daylight.values }
    }

    fn weighted<'a>(&'a self, values: &'a [Irradiance]) -> impl Iterator<Item = (Irradiance, f64)> + 'a {
        values.iter().copied().zip(self.plot.points.iter().map(|point| point.1))
    }

    pub fn square_metres(&self) -> f64 {
        self.plot.points.iter().map(|point| point.1).sum()
    }

    /// Of each glance, for new luminaires.
    fn ratings(&self, lighting: &Lighting, errors: f64) -> impl Iterator<Item = f64> {
        let rating = move |(glance, background): (&Glance, _)| {
            glare::ugr(glance.sum / lighting.maintenance, shifted(background, errors)).clamp(0.0, 99.0)
        };
        self.glances.iter().flatten().zip(&self.backgrounds.values).map(rating)
    }

    /// With its rating.
    pub fn worst_glance(&self, lighting: &Lighting) -> Option<(&Glance, f64)> {
        let rated = self.glances.iter().flatten().zip(self.ratings(lighting, 0.0));
        rated.max_by(|a, b| a.1.total_cmp(&b.1))
    }

    pub fn checks(&self, lighting: &Lighting) -> Vec<Check> {
        let (targets, mean) = (self.plot.area.targets, Irradiance::mean(self.weighted(&self.light.values)));
        let uniformity = |errors: f64| {
            (least(&self.light.values, errors) / shifted(&mean, -errors).max(f64::MIN_POSITIVE)).min(1.0)
        };
        let mut checks = vec![
            Check::new(Figure::MeanLux, targets.lux, |errors| shifted(&mean, errors)),
            Check::new(Figure::Uniformity, targets.uniformity, |errors| {
                if mean.lux > 0.0 { uniformity(errors) } else { 0.0 }
            }),
        ];
        if self.glances.is_some() {
            // A point of light may glare without limit.
            let is_unbounded = glare::warning_of_points(&lighting.main).is_some();
            let worst = |errors: f64| {
                if is_unbounded && errors < 0.0 {
                    99.0
                } else {
                    self.ratings(lighting, errors).fold(0.0, f64::max)
                }
            };
            checks.push(Check::new(Figure::Ugr, targets.ugr, worst));
        }
        if let Some((_, outdoors)) = lighting.sky.as_ref().filter(|_| self.has_daylight_factor(lighting)) {
            let factors = |errors| {
                self.weighted(self.under_sky())
                    .map(move |(value, weight)| (100.0 * shifted(&value, errors) / outdoors, weight))
            };
            checks.push(Check::new(Figure::MedianDaylightFactor, None, |errors| {
                median(factors(errors).collect())
            }));
            let (level, target) = targets.daylight_factor.unzip();
            let level = level.unwrap_or(2.0);
            let share = |errors| {
                factors(errors).filter(|own| own.0 >= level).fold(0.0, |sum, own| sum + own.1)
                    / self.square_metres()
            };
            checks.push(Check { level: Some(level), ..Check::new(Figure::DaylightShare, target, share) });
        }
        checks
    }

    /// The indices in its three series that are yet to be measured, or could change a verdict.
    fn open_points(&self, lighting: &Lighting) -> [Vec<usize>; 3] {
        if self.light.values.is_empty() {
            return [&self.light, &self.backgrounds, &self.daylight]
                .map(|series| (0..series.sets.len()).collect());
        }
        let (mut open, lowest) = (<[Vec<usize>; 3]>::default(), least(&self.light.values, 3.0));
        let those = |values: &[Irradiance], is_open: &dyn Fn(&Irradiance) -> bool| {
            Vec::from_iter((0..values.len()).filter(|&index| is_open(&values[index])))
        };
        for check in self.checks(lighting).iter().filter(|check| check.is_open()) {
            let (series, indices) = match check.figure {
                Figure::Uniformity => (0, those(&self.light.values, &|value| shifted(value, -3.0) <= lowest)),
                Figure::Ugr => (
                    1,
                    (0..)
                        .zip(self.ratings(lighting, -3.0))
                        .filter(|own| Some(own.1) > check.target)
                        .map(|own| own.0)
                        .collect(),
                ),
                Figure::DaylightShare => {
                    let lux = check
                        .level
                        .zip(lighting.sky.as_ref())
                        .map_or(0.0, |(level, sky)| level / 100.0 * sky.1);
                    let straddles = |value: &Irradiance| (value.lux - lux).abs() <= 3.0 * value.lux_error;
                    (if self.daylight.sets.is_empty() { 0 } else { 2 }, those(self.under_sky(), &straddles))
                }
                Figure::MeanLux | Figure::MedianDaylightFactor => (0, (0..self.light.values.len()).collect()),
            };
            open[series].extend(indices);
            open[series].sort_unstable();
            open[series].dedup();
        }
        open
    }
}

/// Returns the warnings of the solutions.
pub(super) fn measure(
    surveys: &mut [Survey],
    lighting: &Lighting,
    seed: u64,
    deadline: Option<Instant>,
    monitor: &dyn Monitor,
) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for round in 0..2 {
        let open: Vec<_> = surveys.iter().map(|survey| survey.open_points(lighting)).collect();
        let (mut of_main, mut of_sky) = (Vec::new(), Vec::new());
        for (Survey { light, backgrounds, daylight, .. }, [in_light, in_backgrounds, in_daylight]) in
            surveys.iter_mut().zip(open)
        {
            of_main.extend([(light, in_light), (backgrounds, in_backgrounds)]);
            of_sky.push((daylight, in_daylight));
        }
        let main = if lighting.has_lamps { TOLERANCES_OF_LAMPS } else { TOLERANCES_OF_DAYLIGHT };
        let sky = lighting.sky.as_ref().map(|sky| (&sky.0, TOLERANCES_OF_DAYLIGHT, of_sky));
        for (scene, tolerances, wanted) in [Some((&lighting.main, main, of_main)), sky].into_iter().flatten()
        {
            let time =
                deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()).mul_f64(0.6));
            let meter = Meter {
                tolerance: tolerances[round],
                time,
                seed: seed.wrapping_add(round as u64),
                ..Meter::default()
            };
            if round == 0 || time.is_none_or(|time| !time.is_zero()) {
                warnings.extend(read(scene, &meter, wanted, monitor)?);
            }
        }
    }
    Ok(warnings)
}

/// A new value replaces one that has a greater error.
fn read(
    scene: &Scene,
    meter: &Meter,
    wanted: Vec<(&mut Series, Vec<usize>)>,
    monitor: &dyn Monitor,
) -> Result<Vec<String>> {
    let sets: Vec<_> = wanted
        .iter()
        .flat_map(|(series, indices)| indices.iter().map(|&index| series.sets[index].clone()))
        .collect();
    if sets.is_empty() {
        return Ok(Vec::new());
    }
    let (values, warnings) = meter.read(scene, &sets, Stragglers::Left, monitor)?;
    if monitor.cancelled() {
        return Err(Error::Cancelled);
    }
    let mut values = values.into_iter();
    for (series, indices) in wanted {
        series
            .values
            .resize(series.sets.len(), Irradiance { lux_error: f64::INFINITY, ..Irradiance::default() });
        for (index, value) in indices.into_iter().zip(values.by_ref()) {
            if value.lux_error < series.values[index].lux_error {
                series.values[index] = value;
            }
        }
    }
    Ok(warnings)
}
