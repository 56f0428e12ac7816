//! The rooms of a model: their outlines, their walls and their names.

use std::sync::Arc;

use glam::{DVec2, DVec3, Vec2, Vec3};
use rayon::prelude::*;

use super::storey::{self, Span, Storey};
use crate::error::{Error, Result, require};
use crate::geometry::{Ray, SurfacePoint};
use crate::math::quantile;
use crate::measure::grid::{NARROWEST_ROOM, Sheet, is_buried, is_walled_in};
use crate::scene::Scene;

/// In m². Less is a shaft or a cupboard.
const SMALLEST: f32 = 1.0;

pub(crate) struct Room {
    pub name: String,
    /// Its floor, turned to its walls.
    pub sheet: Sheet,
    pub height: f64,
    /// In m².
    pub area: f64,
    /// Each faces in, and stands on the floor.
    pub walls: Vec<Sheet>,
    /// `None` for all that is in no room.
    space: Option<(Arc<Storey>, u32)>,
}

impl Room {
    /// Storey by storey. The last is no room, and stands for the whole model.
    pub fn find(scene: &Scene) -> Result<Vec<Self>> {
        let mut rooms: Vec<Self> = Vec::new();
        for storey in storey::find(scene).into_iter().map(Arc::new) {
            let spaces = (0..storey.spaces.len() as u32).into_par_iter();
            let found: Vec<Self> = spaces.filter_map(|space| Self::of(scene, &storey, space)).collect();
            rooms.extend(found);
        }
        (1..).zip(&mut rooms).for_each(|(number, room)| room.name = format!("Room {number}"));
        let mut is_named = vec![false; rooms.len()];
        for (name, inside) in &scene.brief.rooms {
            let found = rooms.iter().position(|room| room.holds(scene, inside - scene.centre));
            let found = found.ok_or_else(|| {
                Error::Invalid(format!("the position of the room `{name}` lies in no room; a room needs a floor, walls and a ceiling"))
            })?;
            let cause = format!(
                "`{name}` and `{}` are one room, since no wall parts them above the height of a door",
                rooms[found].name
            );
            require(!std::mem::replace(&mut is_named[found], true), &cause)?;
            rooms[found].name.clone_from(name);
        }
        rooms.push(Self::whole_model(
            scene,
            if rooms.is_empty() { "Whole model" } else { "Outside the rooms" },
        ));
        Ok(rooms)
    }

    pub fn is_enclosed(&self) -> bool {
        self.space.is_some()
    }

    /// Whether it lies over or under `point`.
    pub fn covers(&self, scene: &Scene, point: DVec3) -> bool {
        let (place, [low, high]) = (self.sheet.place_of(point), self.sheet.corners);
        let is_in_space = |(storey, space): &(Arc<Storey>, u32)| {
            storey.holds(scene, *space, storey.level.place_of(point.as_vec3()))
        };
        (place.cmpge(low) & place.cmple(high)).all() && self.space.as_ref().is_none_or(is_in_space)
    }

    /// A luminaire that is recessed in its ceiling counts.
    pub fn holds(&self, scene: &Scene, point: DVec3) -> bool {
        let height = point.dot(scene.up) - self.sheet.height;
        !self.is_enclosed() || (-0.1..self.height + 0.1).contains(&height) && self.covers(scene, point)
    }

    /// Its plan, so far above its floor.
    pub fn sheet_at(&self, height: f64) -> Sheet {
        Sheet { height: self.sheet.height + height, ..self.sheet }
    }

    /// From where no furniture hides it.
    pub fn ceiling_over(&self, scene: &Scene, point: DVec3) -> Option<SurfacePoint> {
        let (storey, _) = self.space.as_ref()?;
        let origin = storey.level.at(storey.level.place_of(point.as_vec3()), storey.cut);
        scene.world.intersect(&Ray::new(origin, storey.level.up)).map(|hit| hit.point)
    }

    fn whole_model(scene: &Scene, name: &str) -> Self {
        let top = Sheet::around(scene.model_bounds.corners(), scene.up, scene.up);
        let depth = |cell| {
            scene.world.intersect(&Ray::new(
                (top.at(top.middle_of(cell, [16; 2])) + scene.up).as_vec3(),
                -scene.up.as_vec3(),
            ))
        };
        let mut heights: Vec<f32> =
            (0..256).filter_map(depth).map(|hit| hit.point.position.dot(scene.up.as_vec3())).collect();
        let floor = quantile(&mut heights, 0.15).map_or(top.height, f64::from);
        let (sheet, area) = (Sheet { height: floor, ..top }, top.extent().element_product());
        Self { name: name.into(), sheet, height: top.height - floor, area, walls: Vec::new(), space: None }
    }

    /// `None` if the space is no room.
    fn of(scene: &Scene, storey: &Arc<Storey>, space: u32) -> Option<Self> {
        let (cells, level) = (&storey.spaces[space as usize], storey.level);
        let over = |value: fn(&Span) -> f32, share| {
            quantile(&mut cells.iter().map(value).collect::<Vec<_>>(), share)
        };
        let (floor, ceiling) = (over(|span| span.floor, 0.15)?, over(|span| span.ceiling, 0.5)?);
        let is_roomy = |span: &&Span| {
            let position = level.at(span.place, storey.cut);
            !storey::is_narrow(scene, level, position)
                && is_walled_in(scene, position, level.up)
                && !is_buried(scene, position.as_dvec3(), -scene.up)
        };
        let tried = cells.iter().step_by(cells.len().div_ceil(16));
        let is_large = cells.len() as f32 * storey.cell.powi(2) >= SMALLEST && storey.cut - floor > 1.2;
        (is_large && 2 * tried.clone().filter(is_roomy).count() >= tried.count()).then_some(())?;

        let (hits, open) = hits_on_walls(scene, storey, space);
        // Eaves and porches are open on most sides.
        (hits.len() > open).then_some(())?;
        let points =
            hits.iter().map(|hit| hit.position).chain(cells.iter().map(|span| level.at(span.place, floor)));
        let sheet = Sheet {
            height: floor.into(),
            ..Sheet::along(points, scene.up, direction_of_walls(&hits, scene.up))
        };
        let space = Some((Arc::clone(storey), space));
        let mut room = Self {
            name: String::new(),
            sheet,
            height: (ceiling - floor).into(),
            area: 0.0,
            walls: Vec::new(),
            space,
        };
        const SIDE: usize = 128;
        let covered = (0..SIDE * SIDE)
            .filter(|&cell| room.covers(scene, sheet.at(sheet.middle_of(cell, [SIDE; 2]))))
            .count();
        room.area = sheet.extent().element_product() * covered as f64 / (SIDE * SIDE) as f64;
        room.walls = room.walls_through(hits, storey.cell.into());
        (room.area >= SMALLEST.into() && sheet.extent().min_element() >= NARROWEST_ROOM.into())
            .then_some(room)
    }

    /// One for each plane that `hits` lie in. They are a `step` apart.
    fn walls_through(&self, mut hits: Vec<SurfacePoint>, step: f64) -> Vec<Sheet> {
        let (up, mut walls) = (self.sheet.axes[2], Vec::new());
        while let Some(&first) = hits.first() {
            let is_alike = |hit: &mut SurfacePoint| {
                hit.normal.dot(first.normal) > 0.98
                    && (hit.position - first.position).dot(first.normal).abs() < 0.05
            };
            let own: Vec<Vec3> = hits.extract_if(.., is_alike).map(|hit| hit.position).collect();
            let mut wall = Sheet::around(own, first.normal.as_dvec3().reject_from(up).normalize(), up);
            let [low, high] = self.sheet.corners;
            let ends = [low, high, low.with_x(high.x), low.with_y(high.y)]
                .map(|corner| wall.place_of(self.sheet.at(corner)).x);
            let [least, most] = [f64::min, f64::max].map(|pick| ends.into_iter().fold(ends[0], pick));
            wall.corners = [
                DVec2::new((wall.corners[0].x - step).max(least), self.sheet.height),
                DVec2::new((wall.corners[1].x + step).min(most), self.sheet.height + self.height),
            ];
            walls.push(wall);
        }
        walls
    }
}

/// From the outermost cells of a space: at the cut, or above a window. With the number of their sides that have none.
fn hits_on_walls(scene: &Scene, storey: &Storey, space: u32) -> (Vec<SurfacePoint>, usize) {
    let level = storey.level;
    let hit = |span: &Span, way: Vec2| {
        let ray = |height| Ray {
            origin: level.at(span.place, height),
            direction: level.at(way, 0.0),
            t_max: 1.5 * storey.cell,
        };
        let hits = [storey.cut, span.ceiling - 0.02]
            .into_iter()
            .filter_map(|height| scene.world.intersect(&ray(height)));
        hits.filter(|hit| hit.point.normal.dot(level.up).abs() < 0.3)
            .min_by(|a, b| a.distance.total_cmp(&b.distance))
    };
    let sides = storey.spaces[space as usize]
        .iter()
        .flat_map(|span| [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y].map(|way| (span, way)));
    let outer = sides.filter(|(span, way)| storey.label_at(span.place + way * storey.cell) != Some(space));
    let hits: Vec<SurfacePoint> =
        outer.clone().filter_map(|(span, way)| Some(hit(span, way)?.point)).collect();
    let open = outer.count() - hits.len();
    (hits, open)
}

/// The one nearest to +x of the four that most walls run along.
fn direction_of_walls(hits: &[SurfacePoint], up: DVec3) -> DVec3 {
    let sideways = up.cross(DVec3::X);
    // Walls at right angles have the same fourfold angle.
    let fourfold = |hit: &SurfacePoint| {
        DVec2::from_angle(4.0 * hit.normal.as_dvec3().dot(sideways).atan2(hit.normal.x.into()))
    };
    let turns: Vec<DVec2> = hits.iter().map(fourfold).collect();
    let alike = |turn: &DVec2| turns.iter().filter(|other| other.dot(*turn) > 0.995).sum::<DVec2>();
    let sums = turns.iter().step_by(turns.len().div_ceil(64).max(1)).map(alike);
    let angle = sums.max_by(|a, b| a.length().total_cmp(&b.length())).map_or(0.0, |sum| sum.to_angle() / 4.0);
    DVec3::X * angle.cos() + sideways * angle.sin()
}
