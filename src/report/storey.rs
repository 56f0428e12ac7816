//! Finds a model's storeys, and parts each into the spaces that walls enclose.
//!
//! A storey is cut above its doors and its furniture, on a raster. Cells under a roof are one space if a ray gets from one
//! to the next. So a door parts two rooms even when it is open, and an opening up to the ceiling does not.

use glam::{IVec2, Vec2, Vec3};
use rayon::prelude::*;

use crate::geometry::Ray;
use crate::math::{Aabb, quantile};
use crate::measure::grid::{NARROWEST_ROOM, chord};
use crate::scene::Scene;

/// In metres: the lowest room, and the highest cut, which clears the usual door.
const HEADROOM: f32 = 1.9;
const CUT: f32 = 2.2;

/// A cell's side in metres, unless the model would have more than so many along a side.
const CELL: f32 = 0.1;
const MAX_SIDE: f32 = 768.0;

/// The upright probes along each side, which find the floors.
const PROBES_A_SIDE: usize = 96;

/// Level coordinates, and heights, in the traced space.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub up: Vec3,
}

impl Level {
    pub fn at(self, place: Vec2, height: f32) -> Vec3 {
        Vec3::X * place.x + self.up.cross(Vec3::X) * place.y + self.up * height
    }

    pub fn place_of(self, point: Vec3) -> Vec2 {
        Vec2::new(point.x, self.up.cross(Vec3::X).dot(point))
    }
}

/// The free heights over a place.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub place: Vec2,
    pub floor: f32,
    pub ceiling: f32,
}

pub(super) struct Storey {
    pub level: Level,
    /// The height at which it is cut.
    pub cut: f32,
    pub cell: f32,
    corner: Vec2,
    size: IVec2,
    /// The index of each cell's space.
    labels: Vec<Option<u32>>,
    /// The cells of each.
    pub spaces: Vec<Vec<Span>>,
}

/// From the lowest.
pub(super) fn find(scene: &Scene) -> Vec<Storey> {
    let level = Level { up: scene.up.as_vec3() };
    let is_tall = |bounds: &Aabb| bounds.extent().dot(level.up) > 0.1;
    let walls = scene.model().iter().flat_map(|object| object.geometry.primitive_bounds()).filter(is_tall);
    let around_walls = walls.fold(Aabb::EMPTY, Aabb::union);
    if around_walls.is_empty() {
        return Vec::new();
    }
    let mut bounds = Aabb::of(around_walls.corners().map(|corner| level.place_of(corner).extend(0.0)));
    let mut spans = Vec::new();
    // The second time, without the grounds.
    for _ in 0..2 {
        let (corner, step) = (bounds.min.truncate(), bounds.extent().truncate() / PROBES_A_SIDE as f32);
        let place = |probe: usize| {
            corner + (Vec2::new((probe % PROBES_A_SIDE) as f32, (probe / PROBES_A_SIDE) as f32) + 0.47) * step
        };
        spans = (0..PROBES_A_SIDE.pow(2))
            .into_par_iter()
            .flat_map_iter(|probe| spans_over(scene, level, place(probe)))
            .collect();
        if spans.is_empty() {
            return Vec::new();
        }
        bounds =
            Aabb::of(spans.iter().map(|span: &Span| span.place.extend(0.0))).padded(1.5 * step.max_element());
    }
    floors(spans)
        .into_iter()
        .map(|(floor, ceiling)| Storey::new(scene, level, bounds, floor, ceiling))
        .collect()
}

pub(super) fn is_narrow(scene: &Scene, level: Level, position: Vec3) -> bool {
    [Vec2::X, Vec2::Y].iter().any(|&way| chord(scene, position, level.at(way, 0.0)) < NARROWEST_ROOM)
}

/// Those that a person could stand in.
fn spans_over(scene: &Scene, level: Level, place: Vec2) -> Vec<Span> {
    const MAX_SURFACES: usize = 1024;
    let bottom = Vec3::from(scene.world.kernel.bounds().min).dot(level.up) - 1.0;
    let first = scene.world.intersect(&Ray::new(level.at(place, bottom), level.up));
    let hits = std::iter::successors(first, |last| scene.world.intersect(&last.point.ray(level.up)));
    let heights: Vec<f32> = hits.take(MAX_SURFACES).map(|hit| hit.point.position.dot(level.up)).collect();
    let spans = heights.windows(2).map(|pair| Span { place, floor: pair[0], ceiling: pair[1] });
    spans
        .filter(|span| {
            span.ceiling - span.floor >= HEADROOM
                && !is_narrow(scene, level, level.at(place, span.floor + 1.7))
        })
        .collect()
}

/// The height of each storey's floor, and of its lower ceilings.
fn floors(mut spans: Vec<Span>) -> Vec<(f32, f32)> {
    const TOLERANCE: f32 = 0.03;
    spans.sort_by(|a, b| a.floor.total_cmp(&b.floor));
    let mut floors = Vec::new();
    loop {
        let below = |height: f32| spans.partition_point(|span| span.floor < height);
        let level_with = |span: &Span| {
            &spans[below(span.floor - TOLERANCE)
                ..below(span.floor + TOLERANCE).max(below(span.floor - TOLERANCE))]
        };
        let Some(commonest) = spans.iter().max_by_key(|span| level_with(span).len()) else { break };
        // The commonest may be the tops of tables.
        let is_floor = |span: &&Span| 4 * level_with(span).len() >= level_with(commonest).len();
        let lowest = spans[below(commonest.floor - HEADROOM)..].iter().find(is_floor).unwrap_or(commonest);
        let mut ceilings: Vec<f32> = level_with(lowest).iter().map(|span| span.ceiling).collect();
        let (floor, ceiling) = (lowest.floor, quantile(&mut ceilings, 0.1).unwrap_or(lowest.ceiling));
        floors.push((floor, ceiling));
        spans.retain(|span| (span.floor - floor).abs() > HEADROOM);
    }
    floors.sort_by(|a, b| a.0.total_cmp(&b.0));
    floors
}

impl Storey {
    fn new(scene: &Scene, level: Level, bounds: Aabb, floor: f32, ceiling: f32) -> Self {
        let cell = CELL.max(bounds.extent().max_element() / MAX_SIDE);
        let (cut, size) = (
            (floor + CUT).min(ceiling - 0.05) - 0.003,
            (bounds.extent().truncate() / cell).ceil().as_ivec2() + 1,
        );
        // Off the round numbers on which walls stand.
        let corner = bounds.min.truncate() - 0.013 * cell;
        let mut storey = Self { level, cut, cell, corner, size, labels: Vec::new(), spaces: Vec::new() };
        let span = |index: i32| {
            storey.span_at(scene, storey.middle(IVec2::new(index % size.x, index / size.x)), floor)
        };
        let mut spans: Vec<Option<Span>> = (0..size.element_product()).into_par_iter().map(span).collect();
        storey.labels = vec![None; spans.len()];
        for first in 0..spans.len() {
            let (mut open, mut space) =
                (Vec::from_iter(spans[first].take().map(|span| (first, span))), Vec::new());
            while let Some((index, span)) = open.pop() {
                storey.labels[index] = Some(storey.spaces.len() as u32);
                for step in [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y] {
                    let Some(next) = storey.index(storey.cell_of(span.place) + step) else { continue };
                    open.extend(
                        spans[next]
                            .take_if(|other| storey.is_open(scene, span.place, other.place))
                            .map(|other| (next, other)),
                    );
                }
                space.push(span);
            }
            storey.spaces.extend((!space.is_empty()).then_some(space));
        }
        storey
    }

    /// `None` under the sky, over a drop, and in the opening of a window.
    fn span_at(&self, scene: &Scene, place: Vec2, floor_of_storey: f32) -> Option<Span> {
        let Self { level, cut, .. } = *self;
        let free = |way| scene.world.intersect(&Ray::new(level.at(place, cut), way)).map(|hit| hit.distance);
        let (floor, ceiling) = (cut - free(-level.up)?, cut + free(level.up)?);
        let is_in_a_wall = || {
            [floor - 0.03, ceiling + 0.03]
                .iter()
                .all(|&height| is_narrow(scene, level, level.at(place, height)))
        };
        let is_window = floor > floor_of_storey + 0.1 && is_in_a_wall();
        (floor > floor_of_storey - HEADROOM && !is_window).then_some(Span { place, floor, ceiling })
    }

    fn middle(&self, cell: IVec2) -> Vec2 {
        self.corner + cell.as_vec2() * self.cell
    }

    fn cell_of(&self, place: Vec2) -> IVec2 {
        ((place - self.corner) / self.cell).round().as_ivec2()
    }

    fn index(&self, cell: IVec2) -> Option<usize> {
        (cell.cmpge(IVec2::ZERO) & cell.cmplt(self.size))
            .all()
            .then(|| (cell.y * self.size.x + cell.x) as usize)
    }

    fn is_open(&self, scene: &Scene, from: Vec2, to: Vec2) -> bool {
        from == to
            || scene
                .world
                .intersect(&Ray::between(self.level.at(from, self.cut), self.level.at(to, self.cut)))
                .is_none()
    }

    /// The space of the cell at `place`.
    pub fn label_at(&self, place: Vec2) -> Option<u32> {
        self.labels[self.index(self.cell_of(place))?]
    }

    /// Whether `place` is in a `space`, right up to its walls.
    pub fn holds(&self, scene: &Scene, space: u32, place: Vec2) -> bool {
        // In a corner that is turned, the nearest cells may all lie in the walls.
        let steps = [0, 1, -1].into_iter().flat_map(|y| [0, 1, -1].map(|x| IVec2::new(x, y)));
        let mut around = steps.map(|step| self.middle(self.cell_of(place).saturating_add(step)));
        around.any(|middle| self.label_at(middle) == Some(space) && self.is_open(scene, middle, place))
    }
}
