//! The box that each lamp's light stays in, from trial rays. It tells the light BVH of walls, so that a point seldom
//! samples the lamps of other rooms.

use glam::{Vec3, Vec4Swizzles};
use rayon::prelude::*;

use super::Source;
use super::tree::LightBounds;
use crate::geometry::{Ray, SurfacePoint};
use crate::math::Aabb;
use crate::sampling::{Sampler, Seed};
use crate::world::World;

/// Enough for several to end on each wall of a room.
const RAYS: u64 = 96;

/// With more lamps than this, runs of them share their rays and their box.
const MAX_BOXES: usize = 1024;

/// A face of the box lies beyond the farthest ray by so many times its lead over the fourth farthest. That is nothing
/// at a wall, and much in the open.
const MARGIN: f32 = 4.0;

/// A light, or one piece of it.
pub(super) struct Lamp<'a> {
    pub source: &'a Source,
    pub piece: u32,
    pub bounds: LightBounds,
}

/// One for each of `lamps`.
pub(super) fn of(world: &World, lamps: &[Lamp]) -> Vec<Aabb> {
    let of_run = |run: &[Lamp]| {
        let end = |index: u64| run[index as usize * run.len() / RAYS as usize].end_of_ray(world, index);
        let ends: Vec<Vec3> = (0..RAYS).filter_map(end).collect();
        let reach = run.iter().fold(around(&ends), |reach, lamp| reach.union(lamp.bounds.bounds));
        vec![reach.padded(0.01 * reach.extent().min_element()); run.len()]
    };
    lamps.par_chunks(lamps.len().div_ceil(MAX_BOXES).max(1)).flat_map_iter(of_run).collect()
}

impl Lamp<'_> {
    /// `None` if it sends no light that way.
    fn end_of_ray(&self, world: &World, index: u64) -> Option<Vec3> {
        let u = Sampler::new(Seed::new(0), index).draw();
        let (direction, centre, scene) =
            (self.bounds.direction(u.xy()), self.bounds.bounds.centre(), world.ball());
        let far = centre + direction * (4.0 * (scene.radius + scene.centre.distance(centre)));
        let light =
            self.source.sample(self.piece, &SurfacePoint::free(far, -direction, 0.0), u.zw(), None)?;
        Some(world.trace(&Ray::new(light.end?, -light.direction)).map_or(far, |hit| hit.point.position))
    }
}

/// All of space if the `ends` are too few to tell.
fn around(ends: &[Vec3]) -> Aabb {
    let farthest = |axis: usize, sign: f32| {
        let mut values: Vec<f32> = ends.iter().map(|end| sign * end[axis]).collect();
        values.sort_by(|a, b| b.total_cmp(a));
        sign * if values.len() < 16 { 1e30 } else { values[0] + MARGIN * (values[0] - values[3]) }
    };
    Aabb::of([-1.0, 1.0].map(|sign| Vec3::from([0, 1, 2].map(|axis| farthest(axis, sign)))))
}
