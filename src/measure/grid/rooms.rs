//! Tells by probe rays whether a point is in a room, outdoors or inside a solid.

use std::f32::consts::TAU;

use glam::{DVec3, Vec2, Vec3, Vec4Swizzles};

use crate::geometry::{Ray, SurfacePoint};
use crate::math::Frame;
use crate::path::Walk;
use crate::sampling::{Sampler, Seed};
use crate::scene::{Scene, Slabs};
use crate::world::Medium;

const PROBES: u64 = 32;

/// In metres. Nobody stands in a narrower space.
pub(crate) const NARROWEST_ROOM: f32 = 0.8;

/// Whether walls stand on most sides of it. `up` is a unit vector.
pub(crate) fn is_walled_in(scene: &Scene, position: Vec3, up: Vec3) -> bool {
    let is_blocked = |probe: &u64| {
        let heading = Vec2::from_angle(TAU * (*probe as f32 + 0.37) / PROBES as f32);
        scene.world.intersect(&Ray::new(position, Frame::around(up).to_world(heading.extend(0.0)))).is_some()
    };
    (0..PROBES).filter(is_blocked).count() as f32 > 0.6 * PROBES as f32
}

/// The distance between the surfaces on both sides of `position`, along a unit vector.
pub(crate) fn chord(scene: &Scene, position: Vec3, along: Vec3) -> f32 {
    let free =
        |way| scene.world.intersect(&Ray::new(position, way)).map_or(f32::INFINITY, |hit| hit.distance);
    free(along) + free(-along)
}

/// Whether it lies in a wall or a cupboard: it is shut in and dark, and sees the backs of faces or has no room around it.
/// A point in a room that is one box sees backs too, but gets light.
pub(crate) fn is_buried(scene: &Scene, position: DVec3, normal: DVec3) -> bool {
    let position = position.as_vec3();
    let point = SurfacePoint::free(position, normal.as_vec3(), scene.world.rounding_at(position));
    let sampler = |probe: u64| Sampler::new(Seed::new(0), probe);
    let ray = |sampler: &mut Sampler| point.ray(point.cosine_direction(sampler.draw().xy()));
    let back = |probe| {
        scene.world.intersect_side(&ray(&mut sampler(probe)), false).map(|side| u64::from(!side.front))
    };
    let is_cramped = |probe| {
        let hit = scene.world.intersect(&ray(&mut sampler(probe)));
        hit.is_some_and(|hit| chord(scene, point.lifted(), hit.point.normal) < NARROWEST_ROOM)
    };
    if (0..PROBES)
        .map(back)
        .sum::<Option<u64>>()
        .is_none_or(|backs| 2 * backs < PROBES && !(0..PROBES).any(is_cramped))
    {
        return false;
    }
    let finds_light = |probe| {
        let (mut walk, mut lamps, mut is_lit) = (sampler(probe), sampler(!probe), false);
        let mut is_lit_at = |point: &SurfacePoint| {
            scene.direct_light(point, Medium::default(), Slabs::Opaque, lamps.draw()).is_some()
        };
        let ray = ray(&mut walk);
        if is_lit_at(&point) {
            return true;
        }
        Walk::SURVEY.run(&scene.world, ray, scene.world.trace(&ray), &mut walk, |visit, _| {
            is_lit = visit.hit.is_none_or(|hit| is_lit_at(&hit.point));
            !is_lit && visit.state.bounces < 4
        });
        is_lit
    };
    !(0..8 * PROBES).any(finds_light)
}
