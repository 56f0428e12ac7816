//! Lays sensors out in the middles of equal cells, over a work plane or a named surface.

mod plane;
mod rooms;
mod sheet;
mod surface;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::Points;
use super::points::Layout;
use crate::chart::round_step;
use crate::error::{Result, require};
use crate::import::points::{MAX_POINTS, Point};
use crate::scene::Scene;

/// About so many cells, where no spacing is given.
const USUAL_CELLS: f64 = 600.0;

/// Sensors in rows and columns. Lengths are in metres.
///
/// Points that fall inside walls and furniture are left out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Grid {
    over: Over,
    /// The most from one sensor to the next. `None` gives about 600 of them.
    pub spacing: Option<f64>,
    /// Lifts the sensors along the way that the grid faces.
    pub offset: f64,
    /// The width of a border that is left out.
    pub margin: f64,
    /// Whether it faces the other way: down on a plane, and on the far side of a surface.
    pub other_side: bool,
}

#[derive(Clone, Debug)]
enum Over {
    Plane(f64),
    Surface(String),
}

/// The sensor of one cell, in the traced space.
struct Placed {
    cell: usize,
    position: DVec3,
    normal: DVec3,
    is_buried: bool,
}

impl Grid {
    /// A level work plane at `height` on the scene's up axis. It covers the rooms that it cuts, or else the whole
    /// scene.
    pub fn plane(height: f64) -> Self {
        Self { over: Over::Plane(height), spacing: None, offset: 0.0, margin: 0.0, other_side: false }
    }

    /// On the objects called `name`: on the front of a sheet, and on the largest side of a solid that faces into the
    /// scene.
    pub fn surface(name: &str) -> Self {
        Self { over: Over::Surface(name.into()), ..Self::plane(0.0) }
    }

    /// Its sensors, row by row from the bottom left of its plan.
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid) for an unknown name, lengths that make no sense,
    /// or a grid with no point or over a million.
    pub fn points(&self, scene: &Scene) -> Result<Points> {
        require(
            self.spacing.is_none_or(|spacing| spacing > 0.0 && spacing.is_finite()),
            "the spacing must be above 0",
        )?;
        require(
            self.margin >= 0.0 && self.offset.abs() < 1e12,
            "the margin must be at least 0, and the offset a number",
        )?;
        let (mut sheet, cover) = match &self.over {
            Over::Plane(height) => plane::lay(scene, *height, self.other_side)?,
            Over::Surface(name) => surface::lay(scene, name, self.other_side)?,
        };
        sheet.corners = [sheet.corners[0] + self.margin, sheet.corners[1] - self.margin];
        let extent = sheet.corners[1] - sheet.corners[0];
        require(extent.min_element() > 0.0, "the grid has no area, or its margin leaves none")?;
        let spacing = self.spacing.unwrap_or_else(|| {
            round_step((extent.element_product() / USUAL_CELLS).sqrt() / scene.unit) * scene.unit
        });
        let size = (extent / spacing - 1e-3).ceil().max(DVec2::ONE);
        let too_many =
            format!("the grid would have {} points, and may have {MAX_POINTS}", size.element_product());
        require(size.element_product() <= MAX_POINTS as f64, &too_many)?;
        let size = size.to_array().map(|side| side as usize);

        let sensor = |cell: usize| {
            let place = sheet.middle_of(cell, size);
            let around =
                [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y].map(|side| place + side * self.margin);
            let (position, normal) = cover(place)
                .filter(|_| self.margin == 0.0 || around.iter().all(|&near| cover(near).is_some()))?;
            let (position, normal) = if self.offset == 0.0 {
                (position, normal)
            } else {
                (position + sheet.axes[2] * self.offset, sheet.axes[2])
            };
            Some(Placed { cell, position, normal, is_buried: rooms::is_buried(scene, position, normal) })
        };
        let mut sensors: Vec<_> = (0..size[0] * size[1]).into_par_iter().filter_map(sensor).collect();
        // If all seem buried, it is a room with no light.
        if sensors.iter().any(|sensor| !sensor.is_buried) {
            sensors.retain(|sensor| !sensor.is_buried);
        }
        require(!sensors.is_empty(), "no point of the grid lies on the surface; try a finer spacing")?;
        let point = |&Placed { position, normal, .. }: &Placed| Point {
            position: rounded(
                (position + scene.centre) / scene.unit,
                f64::from(scene.world.rounding_at(position.as_vec3())) / scene.unit,
            ),
            normal: rounded(normal, 1e-5),
            name: None,
        };
        let layout = Layout {
            size,
            cells: sensors.iter().map(|sensor| sensor.cell).collect(),
            axes: sheet.scales(scene),
        };
        Ok(Points { list: sensors.iter().map(point).collect(), unit: scene.unit, layout: Some(layout) })
    }
}

/// Without the digits that only `f32` put there. It moves by less than half of `doubt`.
fn rounded(vector: DVec3, doubt: f64) -> DVec3 {
    let steps = 10f64.powi(-(doubt / 2.0).log10().floor() as i32);
    (vector * steps).round() / steps + 0.0
}
