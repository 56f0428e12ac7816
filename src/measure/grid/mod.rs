//! Lays sensors out in the middles of equal cells, over a work plane or a named surface.

mod face;
mod inner_faces;
mod named;
mod plane;
mod rooms;
mod sheet;
mod surface;

use glam::{DVec2, DVec3};

pub(crate) use self::face::{Face, Placed};
pub(crate) use self::rooms::{NARROWEST_ROOM, chord, is_buried, is_walled_in};
pub(crate) use self::sheet::Sheet;
pub(crate) use self::surface::pieces;
use super::Points;
use super::points::Layout;
use crate::chart::{Axis, round_step};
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

impl Grid {
    /// A level work plane at `height` on the scene's up axis. It covers the rooms that it cuts, or else the whole
    /// scene.
    pub fn plane(height: f64) -> Self {
        Self { over: Over::Plane(height), spacing: None, offset: 0.0, margin: 0.0, other_side: false }
    }

    /// On the objects called `name`: on every inner face if they go round a room, and else on the front of a sheet, or
    /// the largest side of a solid that faces into the scene.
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
        let mut faces = match &self.over {
            Over::Plane(height) => vec![plane::lay(scene, *height, self.other_side)?],
            Over::Surface(name) => surface::lay(scene, name, self.other_side)?,
        };
        let extent = |face: &Face| face.sheet.inset(self.margin).extent();
        faces.retain(|face| extent(face).min_element() > 0.0);
        require(!faces.is_empty(), "the grid has no area, or its margin leaves none")?;
        let spacing = self.spacing.unwrap_or_else(|| {
            let area: f64 = faces.iter().map(|face| extent(face).element_product()).sum();
            round_step((area / USUAL_CELLS).sqrt() / scene.unit) * scene.unit
        });
        let size = |face: &Face| (extent(face) / spacing - 1e-3).ceil().max(DVec2::ONE);
        // The plan has the faces side by side.
        let whole = DVec2::new(
            faces.iter().map(|face| size(face).x).sum(),
            faces.iter().map(|face| size(face).y).fold(0.0, f64::max),
        );
        let too_many =
            format!("the grid would have {} points, and may have {MAX_POINTS}", whole.element_product());
        require(whole.element_product() <= MAX_POINTS as f64, &too_many)?;

        let (mut sensors, mut first_column) = (Vec::new(), 0);
        for face in &faces {
            let [columns, rows] = size(face).to_array().map(|side| side as usize);
            let on_plan = |cell| cell / columns * whole.x as usize + first_column + cell % columns;
            let own = face.sensors(scene, [columns, rows], self.margin, self.offset);
            sensors.extend(own.into_iter().map(|sensor| Placed { cell: on_plan(sensor.cell), ..sensor }));
            first_column += columns;
        }
        sensors.sort_by_key(|sensor| sensor.cell);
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
        let axes = match &faces[..] {
            [face] => face.sheet.inset(self.margin).scales(scene),
            _ => [
                faces.iter().map(|face| extent(face).x).sum(),
                faces.iter().map(|face| extent(face).y).fold(0.0, f64::max),
            ]
            .map(|length: f64| Axis { name: "", ends: [0.0, length / scene.unit] }),
        };
        let cells = sensors.iter().map(|sensor| sensor.cell).collect();
        let layout = Layout { size: whole.to_array().map(|side| side as usize), cells, axes };
        Ok(Points { list: sensors.iter().map(point).collect(), unit: scene.unit, layout: Some(layout) })
    }
}

/// Without the digits that only `f32` put there. It moves by less than half of `doubt`.
fn rounded(vector: DVec3, doubt: f64) -> DVec3 {
    let steps = 10f64.powi(-(doubt / 2.0).log10().floor() as i32);
    (vector * steps).round() / steps + 0.0
}
