//! Lays sensors out in the middles of equal cells, over a work plane or a named surface.

use glam::{DVec2, DVec3, Vec2, Vec3};
use rayon::prelude::*;

use super::points::Layout;
use super::{Points, rooms};
use crate::chart::{Axis, round_step};
use crate::error::{Error, Result, require, unknown};
use crate::geometry::{AreaSampler, Geometry, Ray, SurfacePoint};
use crate::import::points::{MOST_POINTS, Point};
use crate::kernel::{Kernel, Precedence};
use crate::scene::Scene;

/// About so many cells, where no spacing is given.
const USUAL_CELLS: f64 = 600.0;

/// The cells each way of the trial grid that finds the rooms.
const TRIAL_SIDE: usize = 64;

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

/// A rectangle in the traced space.
#[derive(Clone, Copy)]
struct Sheet {
    /// To the right, up, and towards the viewer.
    axes: [DVec3; 3],
    /// The least and the greatest coordinates along the first two.
    corners: [DVec2; 2],
    /// Along the third.
    height: f64,
}

/// The sensor for a place on a sheet, if it is part of the grid.
type Cover<'a> = Box<dyn Fn(DVec2) -> Option<(DVec3, DVec3)> + Sync + 'a>;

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
    /// [`Error::Invalid`] for an unknown name, lengths that make no sense, or a grid with no point or over a million.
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
            Over::Plane(height) => self.over_plane(scene, *height)?,
            Over::Surface(name) => self.over_surface(scene, name)?,
        };
        sheet.corners = [sheet.corners[0] + self.margin, sheet.corners[1] - self.margin];
        let extent = sheet.corners[1] - sheet.corners[0];
        require(extent.min_element() > 0.0, "the grid has no area, or its margin leaves none")?;
        let spacing = self.spacing.unwrap_or_else(|| {
            round_step((extent.element_product() / USUAL_CELLS).sqrt() / scene.unit) * scene.unit
        });
        let size = (extent / spacing - 1e-3).ceil().max(DVec2::ONE);
        let too_many =
            format!("the grid would have {} points, and may have {MOST_POINTS}", size.element_product());
        require(size.element_product() <= MOST_POINTS as f64, &too_many)?;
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
            Some((cell, position, normal, is_buried(scene, position, normal)))
        };
        let mut sensors: Vec<_> = (0..size[0] * size[1]).into_par_iter().filter_map(sensor).collect();
        // If all seem buried, it is a room with no light.
        if sensors.iter().any(|&(.., is_buried)| !is_buried) {
            sensors.retain(|&(.., is_buried)| !is_buried);
        }
        require(!sensors.is_empty(), "no point of the grid lies on the surface; try a finer spacing")?;
        let point = |&(_, position, normal, _): &(usize, DVec3, DVec3, bool)| Point {
            position: rounded(
                (position + scene.centre) / scene.unit,
                f64::from(scene.rounding_at(position.as_vec3())) / scene.unit,
            ),
            normal: rounded(normal, 1e-5),
            name: None,
        };
        let layout = Layout {
            size,
            cells: sensors.iter().map(|sensor| sensor.0).collect(),
            axes: sheet.scales(scene),
        };
        Ok(Points { list: sensors.iter().map(point).collect(), unit: scene.unit, layout: Some(layout) })
    }

    fn over_plane<'a>(&self, scene: &'a Scene, height: f64) -> Result<(Sheet, Cover<'a>)> {
        require(height.abs() < 1e12, "the height of the plane must be a number")?;
        require(!scene.objects.is_empty(), "the scene has no surfaces to lay a plane over")?;
        let (up, level) = (scene.up, height - scene.centre.dot(scene.up));
        let normal = if self.other_side { -up } else { up };
        let sheet_over = |corners: &mut dyn Iterator<Item = Vec3>| Sheet {
            height: level * normal.dot(up),
            ..Sheet::around(corners, normal, up)
        };
        // Just off the plane, which may be a floor.
        let lift = 4.0 * f64::from(scene.rounding_at((up * level).as_vec3()));
        let probe_height = level + lift * normal.dot(up);
        let bounds = scene.objects.iter().flat_map(|object| object.geometry.primitive_bounds());
        let heights = |corners: [Vec3; 8]| [corners[0], corners[7]].map(|corner| corner.as_dvec3().dot(up));
        let cut = bounds.map(|bounds| bounds.corners()).filter(|&corners| {
            let [low, high] = heights(corners);
            (low..high).contains(&probe_height)
        });
        let section = sheet_over(&mut cut.flatten());
        let probe_at = move |place: DVec2| (section.at(place) + normal * lift).as_vec3();
        let is_indoors = move |place| rooms::is_walled_in(scene, probe_at(place), up.as_vec3());

        let trial =
            (0..TRIAL_SIDE * TRIAL_SIDE).into_par_iter().map(|cell| section.middle_of(cell, [TRIAL_SIDE; 2]));
        let in_rooms: Vec<DVec2> = trial
            .filter(|&place| {
                place.is_finite() && is_indoors(place) && !is_buried(scene, section.at(place), normal)
            })
            .collect();
        if in_rooms.len() < TRIAL_SIDE * TRIAL_SIDE / 50 {
            let whole = sheet_over(&mut scene.kernel.bounds().corners().into_iter());
            return Ok((whole, Box::new(move |place| Some((whole.at(place), normal)))));
        }
        // From each to the wall, or to the next trial point.
        let cell = (section.corners[1] - section.corners[0]) / TRIAL_SIDE as f64;
        let ends = in_rooms.iter().flat_map(|&place| {
            [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)].map(|(axis, sign)| {
                let to_edge = sign * (section.corners[usize::from(sign > 0.0)][axis] - place[axis]);
                let direction = (section.axes[axis] * sign).as_vec3();
                let ray = Ray { origin: probe_at(place), direction, t_max: cell[axis].min(to_edge) as f32 };
                let wall = scene.feel(&ray).map(|meeting| meeting.point.position);
                (wall.unwrap_or(ray.at(ray.t_max)), wall.is_some())
            })
        });
        let (walls, gaps): (Vec<_>, Vec<_>) = ends.partition(|&(_, is_wall)| is_wall);
        let mut sheet = sheet_over(&mut walls.iter().map(|end| end.0));
        // A window's reveal does not widen the room, but an open side does.
        let open = sheet_over(&mut gaps.iter().map(|end| end.0));
        for (side, axis) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let beyond = (open.corners[side][axis] - sheet.corners[side][axis]) * [-1.0, 1.0][side];
            if beyond > 0.1 * (open.corners[1] - open.corners[0])[axis] {
                sheet.corners[side][axis] = open.corners[side][axis];
            }
        }
        Ok((sheet, Box::new(move |place| is_indoors(place).then(|| (sheet.at(place), normal)))))
    }

    fn over_surface<'a>(&self, scene: &'a Scene, name: &str) -> Result<(Sheet, Cover<'a>)> {
        let parts: Vec<&Geometry> =
            scene.objects.iter().filter(|own| own.name == name).map(|own| &own.geometry).collect();
        if parts.is_empty() {
            let names: std::collections::BTreeSet<&str> =
                scene.objects.iter().map(|object| &*object.name).collect();
            return Err(Error::Invalid(unknown("surface", name, names.into_iter())));
        }
        let normal = facing(scene, &parts) * if self.other_side { -1.0 } else { 1.0 };
        let mut corners = parts.iter().flat_map(|part| match part {
            Geometry::Mesh(mesh) => mesh.triangles().flat_map(|triangle| triangle.0).collect::<Vec<_>>(),
            _ => part.primitive_bounds().flat_map(|bounds| bounds.corners()).collect(),
        });
        let sheet = Sheet::around(&mut corners, normal, scene.up);
        let kernel = Kernel::new(&parts.iter().map(|&part| (part, Precedence::Level)).collect::<Vec<_>>());
        let clearance = (sheet.corners[1] - sheet.corners[0]).length() / 8.0;
        let cover = move |place: DVec2| {
            let above = sheet.at(place) + normal * clearance;
            let ray = Ray::new(above.as_vec3(), -normal.as_vec3());
            let hit = kernel.closest(&ray, &|_| true)?;
            let point =
                parts[hit.object as usize].point_near(hit.primitive, ray.at(hit.t)).met_by(ray.direction);
            let depth = (above - point.position.as_dvec3()).dot(normal);
            Some((above - normal * depth, point.normal.as_dvec3()))
        };
        Ok((sheet, Box::new(cover)))
    }
}

/// Without the digits that only `f32` put there. It moves by less than half of `doubt`.
fn rounded(vector: DVec3, doubt: f64) -> DVec3 {
    let steps = 10f64.powi(-(doubt / 2.0).log10().floor() as i32);
    (vector * steps).round() / steps + 0.0
}

fn is_buried(scene: &Scene, position: DVec3, normal: DVec3) -> bool {
    let position = position.as_vec3();
    rooms::is_buried(scene, &SurfacePoint::free(position, normal.as_vec3(), scene.rounding_at(position)))
}

/// The way that most of these surfaces face. Of two opposite ways, it is the one towards the middle of the scene.
fn facing(scene: &Scene, parts: &[&Geometry]) -> DVec3 {
    const SAMPLES: u32 = 512;
    let per_part = (SAMPLES / parts.len() as u32).max(1);
    let sample = |part: &&Geometry| {
        let surface = AreaSampler::new(part);
        let u = move |index: u32| {
            Vec2::new((index as f32 + 0.5) / per_part as f32, (index as f32 * 0.618_034).fract())
        };
        (0..per_part).filter_map(move |index| Some((surface.sample(u(index))?, surface.area())))
    };
    let samples: Vec<(SurfacePoint, f32)> = parts.iter().flat_map(sample).collect();
    let alike = |way: Vec3| samples.iter().filter(move |(point, _)| point.normal.dot(way) > 0.9);
    let area_facing = |way: Vec3| alike(way).map(|(_, area)| area).sum::<f32>();
    let ways = samples
        .iter()
        .step_by(samples.len().div_ceil(SAMPLES as usize).max(1))
        .map(|(point, _)| point.normal);
    // Of equal sides, a level one is the likeliest to be meant.
    let up = scene.up.as_vec3();
    let rank = |way: &Vec3| area_facing(*way) * (1.0 + 0.2 * way.dot(up).abs());
    let way = ways.max_by(|a, b| rank(a).total_cmp(&rank(b))).unwrap_or(up);
    let middle = scene.kernel.bounds().centre().project_onto(up);
    let towards_middle: f32 =
        alike(way).chain(alike(-way)).map(|(point, area)| (middle - point.position).dot(way) * area).sum();
    let way = if area_facing(-way) > 0.8 * area_facing(way) && towards_middle < 0.0 { -way } else { way };
    alike(way)
        .map(|(point, area)| point.normal.as_dvec3() * f64::from(*area))
        .sum::<DVec3>()
        .normalize_or(scene.up)
}

impl Sheet {
    /// It lies on the highest of `points`. A level one has x to the right, and any other is upright.
    fn around(points: &mut dyn Iterator<Item = Vec3>, normal: DVec3, up: DVec3) -> Self {
        let right = if normal.dot(up).abs() > 0.95 { DVec3::X.reject_from(normal) } else { up.cross(normal) }
            .normalize();
        let axes = [right, normal.cross(right), normal];
        let local = points.map(|point| DVec3::from(axes.map(|axis| axis.dot(point.as_dvec3()))));
        let (low, high) =
            local.fold((DVec3::INFINITY, DVec3::NEG_INFINITY), |(low, high), at| (low.min(at), high.max(at)));
        Self { axes, corners: [low.truncate(), high.truncate()], height: high.z }
    }

    fn at(&self, place: DVec2) -> DVec3 {
        self.axes[0] * place.x + self.axes[1] * place.y + self.axes[2] * self.height
    }

    fn middle_of(&self, cell: usize, [columns, rows]: [usize; 2]) -> DVec2 {
        let share = (DVec2::new((cell % columns) as f64, (cell / columns) as f64) + 0.5)
            / DVec2::new(columns as f64, rows as f64);
        self.corners[0] + share * (self.corners[1] - self.corners[0])
    }

    /// In the scene's unit: its coordinates along a side that runs with one of its axes, and else distances.
    fn scales(&self, scene: &Scene) -> [Axis; 2] {
        [0, 1].map(|side| {
            let (way, ends) = (self.axes[side], self.corners.map(|corner| corner[side]));
            let axis = way.abs().max_position();
            let (name, ends) = match way[axis].abs() > 0.999_99 {
                true => {
                    (["x", "y", "z"][axis], ends.map(|end| end * way[axis].signum() + scene.centre[axis]))
                }
                false => ("", ends.map(|end| end - ends[0])),
            };
            Axis { name, ends: ends.map(|end| end / scene.unit) }
        })
    }
}
