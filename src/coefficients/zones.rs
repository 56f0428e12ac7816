//! Sorts sensors into zones that share their light. Each zone is solved alone, so a building costs what its rooms do.

use glam::Vec4Swizzles;

use crate::geometry::{Ray, SurfacePoint};
use crate::math::Aabb;
use crate::photon::PointTree;
use crate::sampling::{Sampler, Seed};
use crate::world::World;

/// A zone's dense solve grows with the cube of its size, and more sensors share little more.
const MAX_SENSORS: usize = 512;

/// Those that each sensor is compared with: on a grid, the ones around it.
const NEIGHBOURS: usize = 9;

/// Two sensors share their light if one can see so many of the things that the other's probes find.
const PROBES: u64 = 16;
const MIN_SHARED: usize = 6;

/// The indices of each zone's sensors.
pub(super) fn of(world: &World, sensors: &[SurfacePoint]) -> Vec<Vec<usize>> {
    connected(world, sensors).into_iter().flat_map(|members| halved(members, sensors)).collect()
}

/// The sets of sensors that share their light, directly or by way of others. Each is in order, and so are their firsts.
pub(crate) fn connected(world: &World, sensors: &[SurfacePoint]) -> Vec<Vec<usize>> {
    let mut leaders: Vec<usize> = (0..sensors.len()).collect();
    let leader = |leaders: &mut [usize], mut own: usize| {
        while leaders[own] != own {
            (own, leaders[own]) = (leaders[own], leaders[leaders[own]]);
        }
        own
    };
    // The second time, whole sets are compared, such as the grids on the desks of one room.
    for _ in 0..2 {
        let tried: Vec<usize> = (0..sensors.len()).filter(|&own| leaders[own] == own).collect();
        let tree = PointTree::new(&tried, |&own| sensors[own].position);
        for &own in &tried {
            for other in
                tree.nearest_n(sensors[own].position, NEIGHBOURS).iter().map(|near| tried[near.index])
            {
                let [first, second] = [own, other].map(|sensor| leader(&mut leaders, sensor));
                if first != second && shares_light(world, &sensors[own], &sensors[other]) {
                    leaders[first.max(second)] = first.min(second);
                }
            }
        }
    }
    let mut sets = vec![Vec::new(); sensors.len()];
    (0..sensors.len()).for_each(|own| sets[leader(&mut leaders, own)].push(own));
    sets.retain(|set| !set.is_empty());
    sets
}

fn shares_light(world: &World, own: &SurfacePoint, other: &SurfacePoint) -> bool {
    let is_shared = |probe: &u64| {
        let direction = own.cosine_direction(Sampler::new(Seed::new(0), *probe).draw().xy());
        let hit = world.intersect(&own.ray(direction));
        let sight = hit.map_or(other.ray(direction), |hit| {
            // A ray stops just short of its end, and must not stop short of a thin wall there.
            let lift = 1e-3 * hit.point.position.distance(other.position);
            Ray::between(other.lifted(), hit.point.lifted() + hit.point.normal * lift)
        });
        world.intersect(&sight).is_none()
    };
    (0..PROBES).filter(is_shared).nth(MIN_SHARED - 1).is_some()
}

fn halved(mut members: Vec<usize>, sensors: &[SurfacePoint]) -> Vec<Vec<usize>> {
    let parts = members.len().div_ceil(MAX_SENSORS);
    if parts == 1 {
        return vec![members];
    }
    let axis = Aabb::of(members.iter().map(|&own| sensors[own].position)).extent().max_position();
    members.sort_by(|&a, &b| sensors[a].position[axis].total_cmp(&sensors[b].position[axis]));
    let upper = members.split_off(members.len() * (parts / 2) / parts);
    [halved(members, sensors), halved(upper, sensors)].concat()
}
