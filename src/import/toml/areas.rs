//! The `[[area]]` and `[[room]]` tables.

use serde::Deserialize;

use super::reader::Reader;
use super::values::{Length, Point};
use crate::error::{Error, Result, require};
use crate::limits;
use crate::math::require_place;
use crate::scene::brief::{Area, Extent, Receiver, Targets};

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct RoomTable {
    /// What reports and areas call it.
    name: String,
    /// Any point inside it.
    position: Point,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct AreaTable {
    /// What reports call it.
    name: String,
    /// The name of the objects that it lies on. Each separate piece is reported apart.
    surface: Option<String>,
    /// In place of `surface`: a flat polygon. A level one faces up, and any other to where its corners run anticlockwise.
    corners: Option<Vec<Point>>,
    /// In place of `surface`: a part of every room. Default: "plane".
    over: Option<Over>,
    /// That of a plane, above the room's floor. Default: 0.8 m.
    height: Option<f64>,
    /// The name of the only room that it is in. Default: all.
    room: Option<String>,
    /// Lifts its points off it. Default: 0.
    offset: Option<f64>,
    /// A border that is left out. Default: 0, or with `over` 15% of the shorter side, up to 0.5 m.
    margin: Option<f64>,
    /// The most from one point to the next. Default: that of EN 12464-1.
    spacing: Option<Length>,
    /// The kind of illuminance. Default: "planar".
    sensor: Option<SensorName>,
    /// The way that a semi-cylinder faces.
    facing: Option<Point>,
    /// The least mean illuminance.
    lux: Option<f64>,
    /// The least ratio of the minimum to the mean.
    uniformity: Option<f64>,
    /// The greatest unified glare rating for an observer over it.
    ugr: Option<f64>,
    /// That of the observers, above the floor. Default: 1.2 m.
    eye_height: Option<Length>,
    /// A daylight factor in percent, which `share` of it must reach.
    daylight_factor: Option<f64>,
    /// From 0 to 1. Default: 0.5.
    share: Option<f64>,
    /// A band around it, in its plane, with targets of its own.
    surround: Option<SurroundTable>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct SurroundTable {
    /// Default: 0.5 m.
    width: Option<Length>,
    /// The least mean illuminance.
    lux: Option<f64>,
    /// The least ratio of the minimum to the mean.
    uniformity: Option<f64>,
}

#[derive(Deserialize, Clone, Copy)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
enum Over {
    Plane,
    Walls,
    Ceiling,
}

#[derive(Deserialize, Clone, Copy)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
enum SensorName {
    Planar,
    Cylindrical,
    Semicylindrical,
}

impl Reader<'_> {
    pub fn add_room(&mut self, table: &RoomTable) -> Result<()> {
        let position = self.place(table.position);
        require_place(position)?;
        self.content.brief.rooms.push((table.name.clone(), position));
        limits::AREAS.require(self.content.brief.rooms.len() as f64)
    }

    pub fn add_area(&mut self, table: &AreaTable) -> Result<()> {
        let (usual, extent) = (Area::work_plane(), self.extent(table)?);
        require_within(table.offset, [-1e9, 1e9], "`offset` must be a number")?;
        require_within(table.margin, [0.0, 1e9], "`margin` must be at least 0")?;
        require_within(table.ugr, [1.0, 50.0], "`ugr` must be from 1 to 50")?;
        require_within(
            table.daylight_factor,
            [1e-3, 100.0],
            "`daylight_factor` must be from 0.001 to 100 percent",
        )?;
        require_within(table.share, [1e-3, 1.0], "`share` must be above 0 and up to 1")?;
        require(
            table.share.is_none() || table.daylight_factor.is_some(),
            "`share` needs a `daylight_factor`",
        )?;
        require(table.eye_height.is_none() || table.ugr.is_some(), "`eye_height` needs a `ugr`")?;
        let is_of_a_room = !matches!(extent, Extent::Surface(_) | Extent::Corners(_));
        require(table.surround.is_none() || !is_of_a_room, "a `surround` needs a `surface` or `corners`")?;
        let has_observers = !matches!(extent, Extent::Walls | Extent::Ceiling);
        require(
            table.ugr.is_none() || has_observers,
            "nobody stands on walls or a ceiling, so they take no `ugr`",
        )?;
        let receiver = match (table.sensor.unwrap_or(SensorName::Planar), table.facing) {
            (SensorName::Planar, None) => Receiver::Planar,
            (SensorName::Cylindrical, None) => Receiver::Cylindrical,
            (SensorName::Semicylindrical, Some(facing)) => Receiver::Semicylindrical(facing.vector()),
            _ => {
                return Err(Error::Invalid(
                    "`facing` and `sensor = \"semicylindrical\"` need each other".into(),
                ));
            }
        };
        let surround = table.surround.as_ref().map(|own| {
            targets(own.lux, own.uniformity)
                .map(|targets| (own.width.map_or(0.5, |width| width.0 * self.metres), targets))
        });
        self.content.brief.areas.push(Area {
            name: table.name.clone(),
            extent,
            room: table.room.clone(),
            offset: table.offset.unwrap_or(0.0) * self.metres,
            margin: table.margin.map(|margin| margin * self.metres),
            spacing: table.spacing.map(|spacing| spacing.0 * self.metres),
            receiver,
            targets: Targets {
                ugr: table.ugr,
                daylight_factor: table.daylight_factor.map(|level| (level, table.share.unwrap_or(0.5))),
                ..targets(table.lux, table.uniformity)?
            },
            surround: surround.transpose()?,
            eye_height: table.eye_height.map_or(usual.eye_height, |height| height.0 * self.metres),
        });
        limits::AREAS.require(self.content.brief.areas.len() as f64)
    }

    fn extent(&self, table: &AreaTable) -> Result<Extent> {
        require_within(table.height, [0.0, 1e9], "`height` must be at least 0")?;
        let extent = match (&table.surface, &table.corners, table.over) {
            (Some(name), None, None) => Extent::Surface(name.clone()),
            (None, Some(corners), None) => {
                require((3..=1000).contains(&corners.len()), "an area must have from 3 to 1000 corners")?;
                let corners: Vec<_> = corners.iter().map(|&corner| self.place(corner)).collect();
                corners.iter().copied().try_for_each(require_place)?;
                Extent::Corners(corners)
            }
            (None, None, None | Some(Over::Plane)) => {
                table.height.map_or(Area::work_plane().extent, |height| Extent::Plane(height * self.metres))
            }
            (None, None, Some(Over::Walls)) => Extent::Walls,
            (None, None, Some(Over::Ceiling)) => Extent::Ceiling,
            _ => {
                return Err(Error::Invalid(
                    "an area takes only one of `surface`, `corners` and `over`".into(),
                ));
            }
        };
        let is_used = table.height.is_none() || matches!(extent, Extent::Plane(_));
        require(is_used, "`height` is for a plane; `offset` lifts any other area").map(|()| extent)
    }
}

fn targets(lux: Option<f64>, uniformity: Option<f64>) -> Result<Targets> {
    require_within(lux, [1e-9, 1e12], "`lux` must be above 0")?;
    require_within(uniformity, [0.0, 1.0], "`uniformity` must be from 0 to 1")?;
    Ok(Targets { lux, uniformity, ..Targets::default() })
}

fn require_within(value: Option<f64>, [least, most]: [f64; 2], cause: &str) -> Result<()> {
    require(value.is_none_or(|value| (least..=most).contains(&value)), cause)
}
