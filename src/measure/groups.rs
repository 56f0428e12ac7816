//! Groups the sensors that share a bias correction: those for which a solution is likely to be wrong in the same way.

use glam::Vec3;

use crate::geometry::{Ray, SurfacePoint};
use crate::integrator::PlacedSensor;
use crate::math::{Aabb, quantile};
use crate::world::World;

/// A sensor with less than this share of the usual light is kept apart: a trace of a leak could be all that it has.
/// More groups cost more residual estimates. Set by hand.
const DARK: f64 = 0.02;

pub(super) struct Member {
    pub index: usize,
    pub point: SurfacePoint,
    pub lux: f64,
}

/// About how many rooms the sensors lie in: the sets of those that see each other, directly or by way of others.
pub(super) fn rooms(world: &World, sensors: &[PlacedSensor]) -> usize {
    const MAX_TRIED: usize = 128;
    let mut left: Vec<Vec3> =
        sensors.iter().step_by(sensors.len().div_ceil(MAX_TRIED)).map(|own| own.point.position).collect();
    let mut rooms = 0;
    while let Some(first) = left.pop() {
        let mut reached = vec![first];
        while let Some(from) = reached.pop() {
            reached
                .extend(left.extract_if(.., |to| *to == from || !world.occluded(&Ray::between(from, *to))));
        }
        rooms += 1;
    }
    rooms
}

/// At most `count` groups, of neighbours that face alike.
pub(super) fn of(mut members: Vec<Member>, count: usize) -> Vec<Vec<usize>> {
    if members.len() <= count {
        return members.iter().map(|member| vec![member.index]).collect();
    }
    if count == 1 {
        return vec![members.iter().map(|member| member.index).collect()];
    }
    let usual =
        quantile(&mut members.iter().map(|member| member.lux).collect::<Vec<_>>(), 0.75).unwrap_or_default();
    let dark: Vec<Member> = members.extract_if(.., |member| member.lux < DARK * usual).collect();
    if !dark.is_empty() {
        let for_dark = (count * dark.len() / (dark.len() + members.len())).max(1);
        return [of(dark, for_dark), of(members, count - for_dark)].concat();
    }
    let extent =
        |part: fn(&SurfacePoint) -> Vec3| Aabb::of(members.iter().map(|member| part(&member.point))).extent();
    let (turns, spans) = (extent(|point| point.normal), extent(|point| point.position));
    let key = |Member { point, .. }: &Member| match turns.max_element() > 0.5 {
        true => point.normal[turns.max_position()],
        false => point.position[spans.max_position()],
    };
    members.sort_by(|a, b| key(a).total_cmp(&key(b)));
    let upper = members.split_off(members.len() * (count / 2) / count);
    [of(members, count / 2), of(upper, count - count / 2)].concat()
}
