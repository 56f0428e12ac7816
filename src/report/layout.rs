//! Lays each area of a scene out on the grid of EN 12464-1, room by room.

use glam::{DVec2, DVec3};

use super::room::Room;
use crate::error::{Result, require, unknown};
use crate::geometry::Ray;
use crate::measure::grid::{Face, Placed, Sheet, pieces};
use crate::scene::Scene;
use crate::scene::brief::{Area, Extent, Receiver, Targets};

/// In a whole report.
const MAX_POINTS: f64 = 1e6;

/// In metres. A wall's points lie on what is this near to its plane, and have as much free in front of them.
const NEAR_WALL: f64 = 0.15;

/// An area, or one piece of it, in one room.
pub(super) struct Plot {
    pub area: Area,
    pub room: usize,
    /// Each with the m² of its cell.
    pub points: Vec<(Placed, f64)>,
    /// If it is one face: that without its margin, and its columns and rows.
    pub grid: Option<(Sheet, [usize; 2])>,
}

impl Plot {
    /// Whether it can be drawn as its room's plan.
    pub fn is_work_plane(&self) -> bool {
        matches!(self.area.extent, Extent::Plane(_)) && self.area.receiver == Receiver::Planar
    }
}

/// An area, a piece of one or a surround that got no points.
pub(super) struct Gap {
    pub warning: String,
    /// If it is known.
    pub room: Option<usize>,
    pub has_targets: bool,
}

struct Layout<'a> {
    scene: &'a Scene,
    rooms: &'a [Room],
    plots: Vec<Plot>,
    gaps: Vec<Gap>,
    cells: f64,
}

/// Every room gets a work plane, if the scene's areas give it none.
pub(super) fn plots(scene: &Scene, rooms: &[Room]) -> Result<(Vec<Plot>, Vec<Gap>)> {
    let mut layout = Layout { scene, rooms, plots: Vec::new(), gaps: Vec::new(), cells: 0.0 };
    for area in &scene.brief.areas {
        let before = layout.plots.len();
        layout
            .add(area)
            .map_err(|error| crate::Error::Invalid(format!("the area `{}`: {error}", area.name)))?;
        require(
            layout.plots.len() > before,
            &format!("the area `{}` has no point that is clear of walls and furniture", area.name),
        )?;
    }
    for index in (0..rooms.len()).filter(|&index| rooms[index].is_enclosed() || rooms.len() == 1) {
        let has_one = layout.plots.iter().any(|plot| plot.room == index && plot.is_work_plane());
        if !has_one && (rooms[index].is_enclosed() || layout.plots.is_empty()) {
            layout.add_to_room(&Area::work_plane(), index)?;
        }
    }
    Ok((layout.plots, layout.gaps))
}

/// The columns and rows that EN 12464-1 asks for.
fn standard_grid(extent: DVec2, spacing: Option<f64>) -> DVec2 {
    let (long, short) = (extent.max_element(), extent.min_element());
    let length = if long < 2.0 * short - 1e-3 { long } else { short };
    let standard = length / (length / (0.2 * 5f64.powf(length.log10())).min(10.0) - 1e-3).ceil().max(1.0);
    spacing.map_or((extent / standard).round(), |spacing| (extent / spacing - 1e-3).ceil()).max(DVec2::ONE)
}

impl<'a> Layout<'a> {
    fn add(&mut self, area: &Area) -> Result<()> {
        let (scene, rooms) = (self.scene, self.rooms);
        if let Some(name) = area.room.as_ref().filter(|name| rooms.iter().all(|room| room.name != **name)) {
            require(false, &unknown("room", name, rooms.iter().map(|room| &*room.name)))?;
        }
        let pieces = match &area.extent {
            Extent::Surface(name) => pieces(scene, name)?,
            Extent::Corners(corners) => vec![vec![polygon(scene, corners)?]],
            Extent::Plane(_) | Extent::Walls | Extent::Ceiling => {
                let is_meant = |room: &Room| {
                    area.room
                        .as_ref()
                        .map_or(room.is_enclosed() || rooms.len() == 1, |name| *name == room.name)
                };
                let mut meant = (0..rooms.len()).filter(|&index| is_meant(&rooms[index]));
                return meant.try_for_each(|index| self.add_to_room(area, index));
            }
        };
        for (number, faces) in (1..).zip(&pieces) {
            let name = if pieces.len() > 1 { format!("{} {number}", area.name) } else { area.name.clone() };
            self.add_piece(&Area { name, ..area.clone() }, faces)?;
        }
        Ok(())
    }

    /// Or its gap, if it has no points.
    fn keep(&mut self, plot: Plot) {
        if plot.points.is_empty() {
            self.add_gap(&plot.area, Some(plot.room));
        } else {
            self.plots.push(plot);
        }
    }

    fn add_gap(&mut self, area: &Area, room: Option<usize>) {
        let place = room.map(|index| format!(" in `{}`", self.rooms[index].name)).unwrap_or_default();
        self.gaps.push(Gap {
            warning: format!(
                "the area `{}` has no point{place} that is clear of walls and furniture, and is not judged there",
                area.name
            ),
            room,
            has_targets: area.targets.are_set() || area.surround.is_some_and(|(_, targets)| targets.are_set()),
        });
    }

    fn add_to_room(&mut self, area: &Area, index: usize) -> Result<()> {
        let (scene, room) = (self.scene, &self.rooms[index]);
        let faces = match area.extent {
            Extent::Plane(height) => {
                vec![Face::flat(room.sheet_at(height), |place| room.covers(scene, room.sheet.at(place)))]
            }
            Extent::Ceiling => vec![ceiling(scene, room)],
            _ => room
                .walls
                .iter()
                .filter(|own| own.extent().x > 3.0 * NEAR_WALL)
                .map(|&own| wall(scene, room, own))
                .collect(),
        };
        let margin = |face: &Face| area.margin.unwrap_or((0.15 * face.sheet.extent().min_element()).min(0.5));
        let plot = Plot { room: index, ..self.plot(area, &faces, margin)? };
        self.keep(plot);
        Ok(())
    }

    /// It is cut in two where it runs from one room into the next.
    fn add_piece(&mut self, area: &Area, faces: &[Face]) -> Result<()> {
        let (scene, rooms) = (self.scene, self.rooms);
        let whole = self.plot(area, faces, |_| area.margin.unwrap_or(0.0))?;
        let room_of = |(own, _): &(Placed, f64)| {
            rooms.iter().position(|room| room.holds(scene, own.position + 0.05 * own.normal))
        };
        let mut owned: Vec<_> =
            whole.points.iter().filter_map(|point| Some((room_of(point)?, *point))).collect();
        if let ([], [Face { sheet, .. }, ..]) = (&owned[..], faces) {
            let middle = sheet.at(sheet.middle_of(0, [1; 2])) + 0.05 * sheet.axes[2];
            let room = rooms.iter().position(|room| room.holds(scene, middle));
            if area.room.as_ref().zip(room).is_none_or(|(name, index)| *name == rooms[index].name) {
                self.add_gap(area, room);
            }
        }
        owned.sort_by_key(|own| own.0);
        for part in owned.chunk_by(|a, b| a.0 == b.0) {
            let (index, room) = (part[0].0, &rooms[part[0].0]);
            // The sills of windows lie in no room.
            let is_stray = !room.is_enclosed() && 2 * part.len() < owned.len();
            if is_stray || area.room.as_ref().is_some_and(|name| *name != room.name) {
                continue;
            }
            self.plots.push(Plot {
                area: area.clone(),
                room: index,
                points: part.iter().map(|own| own.1).collect(),
                grid: whole.grid,
            });
            if let Some((width, targets)) = area.surround {
                require(faces.len() == 1, "only an area with one face can have a `surround`")?;
                self.add_surround(area, faces[0].sheet, (width, targets), index)?;
            }
        }
        Ok(())
    }

    fn add_surround(
        &mut self,
        area: &Area,
        inner: Sheet,
        (width, targets): (f64, Targets),
        index: usize,
    ) -> Result<()> {
        let (scene, room) = (self.scene, &self.rooms[index]);
        let ([low, high], [outer_low, outer_high]) = (inner.corners, inner.inset(-width).corners);
        let strips = [
            [outer_low, outer_high.with_y(low.y)],
            [outer_low.with_y(high.y), outer_high],
            [low.with_x(outer_low.x), high.with_x(low.x)],
            [low.with_x(high.x), high.with_x(outer_high.x)],
        ];
        let holds = |place| room.holds(scene, inner.at(place) + 0.05 * inner.axes[2]);
        let faces = strips.map(|corners| Face::flat(Sheet { corners, ..inner }, holds));
        let area = Area { name: format!("{}, surround", area.name), targets, surround: None, ..area.clone() };
        let plot = Plot { room: index, ..self.plot(&area, &faces, |_| 0.0)? };
        self.keep(plot);
        Ok(())
    }

    /// In the first room.
    fn plot(&mut self, area: &Area, faces: &[Face], margin: impl Fn(&Face) -> f64) -> Result<Plot> {
        let mut plot = Plot { area: area.clone(), room: 0, points: Vec::new(), grid: None };
        for face in faces {
            let sheet = face.sheet.inset(margin(face));
            if sheet.extent().min_element() < 1e-6 {
                continue;
            }
            let size = standard_grid(sheet.extent(), area.spacing);
            self.cells += size.element_product();
            require(
                self.cells <= MAX_POINTS,
                &format!("a report may have {MAX_POINTS} points; widen the `spacing`"),
            )?;
            let (weight, size) =
                ((sheet.extent() / size).element_product(), size.to_array().map(|side| side as usize));
            let sensors = face.sensors(self.scene, size, margin(face), area.offset);
            plot.points.extend(sensors.into_iter().filter(|own| !own.is_buried).map(|own| (own, weight)));
            plot.grid = (faces.len() == 1).then_some((sheet, size));
        }
        Ok(plot)
    }
}

fn polygon<'a>(scene: &Scene, corners: &[DVec3]) -> Result<Face<'a>> {
    let corners: Vec<DVec3> = corners.iter().map(|corner| corner - scene.centre).collect();
    let fan = || corners[1..].windows(2).map(|pair| [corners[0], pair[0], pair[1]]);
    let normal = fan().map(|[a, b, c]| (b - a).cross(c - a)).sum::<DVec3>().normalize_or_zero();
    require(normal != DVec3::ZERO, "its corners enclose no area")?;
    let normal = if normal.dot(scene.up) < -0.95 { -normal } else { normal };
    let sheet = Sheet::turned_to(
        &Vec::from_iter(fan().map(|triangle| triangle.map(|corner| corner.as_vec3()))),
        normal,
        scene.up,
    );
    let is_flat =
        corners.iter().all(|corner| sheet.height - corner.dot(normal) < 0.01 * sheet.extent().length());
    require(is_flat, "its corners must lie in one plane")?;
    let outline: Vec<DVec2> =
        corners.iter().chain(&corners[..1]).map(|&corner| sheet.place_of(corner)).collect();
    let holds = move |place: DVec2| {
        let crosses = |edge: &&[DVec2]| {
            (edge[0].y > place.y) != (edge[1].y > place.y)
                && ((edge[1] - edge[0]).perp_dot(place - edge[0]) > 0.0) == (edge[1].y > edge[0].y)
        };
        outline.windows(2).filter(crosses).count() % 2 == 1
    };
    Ok(Face::flat(sheet, holds))
}

fn ceiling<'a>(scene: &'a Scene, room: &'a Room) -> Face<'a> {
    let ([right, back, up], [low, high]) = (room.sheet.axes, room.sheet.corners);
    let corners = [DVec2::new(low.x, -high.y), DVec2::new(high.x, -low.y)];
    let sheet = Sheet { axes: [right, -back, -up], corners, height: -(room.sheet.height + room.height) };
    let cover = move |place: DVec2| {
        let point =
            room.ceiling_over(scene, sheet.at(place)).filter(|_| room.covers(scene, sheet.at(place)))?;
        Some((point.position.as_dvec3(), point.normal.as_dvec3()))
    };
    Face { sheet, cover: Box::new(cover) }
}

/// Without its windows and openings, and what furniture hides of it.
fn wall<'a>(scene: &'a Scene, room: &'a Room, sheet: Sheet) -> Face<'a> {
    let cover = move |place: DVec2| {
        let (normal, reach) = (sheet.axes[2].as_vec3(), NEAR_WALL as f32);
        let front = sheet.at(place) + sheet.axes[2] * NEAR_WALL;
        let hit = scene.world.intersect(&Ray {
            origin: front.as_vec3(),
            direction: -normal,
            t_max: 2.0 * reach,
        })?;
        let is_free = scene.world.intersect(&Ray { t_max: reach, ..hit.point.ray(normal) }).is_none();
        let is_wall = hit.distance > 0.6 * reach && !hit.object.material.traits().transmits;
        (is_wall && is_free && room.covers(scene, front))
            .then(|| (hit.point.position.as_dvec3(), hit.point.normal.as_dvec3()))
    };
    Face { sheet, cover: Box::new(cover) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_are_as_small_as_the_standard_asks() {
        // 0.2 m at 1 m, 1 m at 10 m and 5 m at 100 m. A strip goes by its width.
        for (extent, size) in [
            ([1.0, 0.8], [5.0, 4.0]),
            ([10.0, 6.0], [10.0, 6.0]),
            ([100.0, 70.0], [20.0, 14.0]),
            ([6.0, 1.0], [30.0, 5.0]),
        ] {
            assert_eq!(standard_grid(extent.into(), None), size.into());
        }
    }
}
