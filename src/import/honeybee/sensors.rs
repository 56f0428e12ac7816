//! Adds a model's sensor grids and views.

use glam::{DVec2, DVec3};

use super::outlines::area;
use super::reader::{Reader, within};
use super::schema::{Grid, Sensor};
use crate::error::{Error, Result};
use crate::import::expansion::shortened;
use crate::import::radiance::views::View;
use crate::math::require_place;
use crate::scene::brief::SensorGrid;

impl Reader<'_> {
    pub fn add_grids(&mut self) -> Result<()> {
        let grids = self.model.radiance().into_iter().flat_map(|radiance| &radiance.sensor_grids).flatten();
        let converted = grids
            .filter(|grid| !grid.sensors.is_empty())
            .map(|grid| convert(grid).map_err(within(&grid.identifier)));
        self.content.add_grids(converted.collect::<Result<_>>()?)
    }

    pub fn add_views(&mut self) -> Result<()> {
        for written in self.model.radiance().into_iter().flat_map(|radiance| &radiance.views).flatten() {
            let pair = |values: [Option<f64>; 2], usual: f64| values.map(|value| value.unwrap_or(usual));
            let view = View {
                kind: written.view_type.unwrap_or('v'),
                position: written.position.into(),
                direction: written.direction.into(),
                up: written.up_vector.map_or(DVec3::Z, DVec3::from),
                size: DVec2::from(pair([written.h_size, written.v_size], 60.0)),
                shift: DVec2::from(pair([written.shift, written.lift], 0.0)),
                clip: pair([written.fore_clip, written.aft_clip], 0.0),
            };
            let (camera, warning) =
                view.camera(shortened(&written.identifier)).map_err(within(&written.identifier))?;
            warning.into_iter().for_each(|warning| self.warn(warning));
            self.content.add_camera(camera).map_err(within(&written.identifier))?;
        }
        Ok(())
    }
}

fn convert(grid: &Grid) -> Result<SensorGrid> {
    let sensor = |&Sensor { pos, dir }: &Sensor| {
        let facing = dir.map_or(DVec3::Z, DVec3::from).try_normalize();
        require_place(pos.into())?;
        Ok((pos.into(), facing.ok_or_else(|| Error::Invalid("a sensor needs a direction".into()))?))
    };
    let cells = grid.mesh.as_ref().filter(|mesh| mesh.faces.len() == grid.sensors.len());
    let areas = cells.map(|mesh| {
        mesh.faces.iter().map(|face| Ok(area(&mesh.corners(face)?).length())).collect::<Result<Vec<_>>>()
    });
    Ok(SensorGrid {
        name: shortened(&grid.identifier).into(),
        sensors: grid.sensors.iter().map(sensor).collect::<Result<_>>()?,
        areas: areas.transpose()?.filter(|areas| areas.iter().sum::<f64>().is_normal()),
    })
}
