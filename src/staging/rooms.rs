//! Finds the places in a model where one could stand in a room, by dropping plumb lines through it.

use glam::{Vec2, Vec3, Vec4Swizzles};
use rayon::prelude::*;

use super::subject::Subject;
use crate::geometry::Ray;
use crate::math::quantile;
use crate::sampling::{Sampler, Seed, warp};
use crate::scene::Scene;

const PLUMB_LINES: u64 = 320;
const MAX_SURFACES_PER_LINE: usize = 48;

/// Level rays around each place.
pub(super) const BEARINGS: usize = 24;

/// In metres. Photographers of rooms stand a little under eye level, which shows more of the floor.
const EYE_HEIGHT: f32 = 1.45;

/// A place on a floor with walls around it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stand {
    pub foot: Vec3,
    /// Up to the ceiling, or to the top of the walls if there is none.
    pub headroom: f32,
    pub has_ceiling: bool,
    /// How far the walls are at each bearing; infinite where there is none.
    pub walls: [f32; BEARINGS],
}

pub(super) struct Rooms {
    pub stands: Vec<Stand>,
    /// The floor area that each stands for.
    pub area_each: f32,
    /// The share of the plumb lines that meet a pitched roof first, of those that meet anything.
    pub share_pitched: f32,
    /// Above the floor.
    pub eye_height: f32,
}

/// A gap above a surface.
struct Gap {
    foot: Vec3,
    headroom: f32,
    has_ceiling: bool,
}

impl Rooms {
    pub fn find(scene: &Scene, subject: &Subject) -> Self {
        let lines: Vec<(Vec<Gap>, Option<f32>)> =
            (0..PLUMB_LINES).into_par_iter().map(|index| plumb(scene, subject, index)).collect();
        let tops: Vec<f32> = lines.iter().filter_map(|line| line.1).collect();
        let share_pitched =
            tops.iter().filter(|&cos| (0.3..0.985).contains(cos)).count() as f32 / tops.len().max(1) as f32;

        // By volume, the usual gap is a storey: not the inside of a slab, or the space under a table.
        let mut gaps: Vec<Gap> = lines.into_iter().flat_map(|line| line.0).collect();
        gaps.sort_by(|a, b| a.headroom.total_cmp(&b.headroom));
        let mut volume = gaps.iter().map(|gap| gap.headroom).sum::<f32>() / 2.0;
        let storey = gaps.iter().map(|gap| gap.headroom).find(|headroom| {
            volume -= headroom;
            volume <= 0.0
        });
        gaps.retain(|gap| storey.is_some_and(|storey| gap.headroom > 0.4 * storey));
        gaps.retain(|gap| gap.headroom > 0.02 * subject.radius());
        let stands: Vec<Stand> = gaps.par_iter().filter_map(|gap| stand(scene, subject, gap)).collect();

        let mut headrooms: Vec<f32> = stands.iter().map(|stand| stand.headroom).collect();
        let headroom = quantile(&mut headrooms, 0.5).unwrap_or_default();
        let extent = subject.bounds.extent();
        let area_each = extent.x * extent.dot(subject.heading(0.0).abs()) / PLUMB_LINES as f32;
        Self {
            area_each,
            share_pitched,
            eye_height: eye_height(headroom, area_each * stands.len() as f32),
            stands,
        }
    }
}

/// Rooms are 2 to 4.5 m high, and halls up to 25. Any other height is a wrong unit, and then only proportions count.
fn eye_height(headroom: f32, floor_area: f32) -> f32 {
    match headroom {
        2.0..4.5 => EYE_HEIGHT.min(0.6 * headroom),
        // With the proportions of a room, it is more likely one that was drawn too large than a hall.
        4.5..25.0 if floor_area < 4.0 * headroom * headroom => 0.45 * headroom,
        4.5..25.0 => EYE_HEIGHT.max(0.14 * headroom),
        _ => 0.53 * headroom,
    }
}

/// The gaps along one line, and the cosine of the slope of the topmost surface.
fn plumb(scene: &Scene, subject: &Subject, index: u64) -> (Vec<Gap>, Option<f32>) {
    let (up, extent, north) = (subject.up, subject.bounds.extent(), subject.heading(0.0));
    let place = Sampler::new(Seed::new(0), index).draw().xy() - 0.5;
    let top = subject.bounds.centre()
        + Vec3::X * (place.x * extent.x)
        + north * (place.y * extent.dot(north.abs()))
        + up * (subject.height() / 2.0);
    let first = scene.world.intersect(&Ray::new(top + up * 0.01 * subject.radius(), -up));
    let surfaces = std::iter::successors(first, |last| scene.world.intersect(&last.point.ray(-up)));
    let (mut gaps, mut above) = (Vec::new(), None);
    let mut add = |foot: Vec3, above: Option<Vec3>| {
        gaps.push(Gap {
            foot,
            headroom: (above.unwrap_or(top) - foot).dot(up),
            has_ceiling: above.is_some(),
        });
    };
    for hit in surfaces.take(MAX_SURFACES_PER_LINE) {
        if hit.point.normal.dot(up) > 0.9 {
            add(hit.point.position, above);
        }
        above = Some(hit.point.position);
    }
    // A model with no floor stands on the ground.
    add(top - up * subject.height(), above);
    (gaps, first.map(|hit| hit.point.normal.dot(up)))
}

/// `None` unless there are walls on most sides, and room between them.
fn stand(scene: &Scene, subject: &Subject, gap: &Gap) -> Option<Stand> {
    let (up, high) = (subject.up, gap.foot + subject.up * (0.8 * gap.headroom));
    // The gap may begin on a table or a bed, and the floor around it is then lower.
    let below = |index: u64| {
        let across: Vec2 = warp::disc(Sampler::new(Seed::new(0), index).draw().xy()) * 1.2;
        let hit = scene.world.intersect(&Ray::new(
            high,
            (Vec3::X * across.x + subject.heading(0.0) * across.y - up).normalize(),
        ))?;
        (hit.point.normal.dot(up) > 0.9).then(|| (gap.foot - hit.point.position).dot(up))
    };
    let drop = quantile(&mut (0..12).filter_map(below).collect::<Vec<_>>(), 0.8).unwrap_or_default();
    let drop = if (0.0..0.7 * gap.headroom).contains(&drop) { drop } else { 0.0 };
    let (foot, headroom) = (gap.foot - up * drop, gap.headroom + drop);

    let high = foot + up * (0.8 * headroom);
    let walls: [f32; BEARINGS] = std::array::from_fn(|step| {
        let direction = subject.heading(bearing_of(step));
        scene.world.intersect(&Ray::new(high, direction)).map_or(f32::INFINITY, |hit| hit.distance)
    });
    let mut finite: Vec<f32> = walls.into_iter().filter(|distance| distance.is_finite()).collect();
    let is_room =
        finite.len() as f32 >= 0.6 * BEARINGS as f32 && quantile(&mut finite, 0.8)? > 0.3 * headroom;
    is_room.then_some(Stand { foot, headroom, has_ceiling: gap.has_ceiling, walls })
}

/// In degrees, and off the axes.
pub(super) fn bearing_of(step: usize) -> f32 {
    (step as f32 + 0.5) * 360.0 / BEARINGS as f32
}
