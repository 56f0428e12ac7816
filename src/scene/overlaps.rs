//! Finds objects that lie in one plane, where rounding would choose between them. The smaller is to show, as a
//! rug does on a floor.

use std::collections::HashMap;

use glam::Vec2;
use rayon::prelude::*;

use super::Scene;
use super::builder::precedence;
use crate::geometry::Geometry;
use crate::kernel::Precedence;
use crate::math::Aabb;

/// Faces that are probed: of one object, and of the scene.
const MOST_OF_ONE: usize = 64;
const MOST_OF_ALL: usize = 16_384;

/// For each object, whether it is the larger of two that overlap.
pub(super) fn losers(scene: &Scene) -> Vec<bool> {
    let is_level = |object: u32| precedence(&scene.objects[object as usize].material) == Precedence::Level;
    let probes = (MOST_OF_ALL / scene.objects.len().max(1)).clamp(1, MOST_OF_ONE);
    let rivals_of = |object: u32| {
        let Geometry::Mesh(mesh) = &scene.objects[object as usize].geometry else { return Vec::new() };
        let rival = |primitive| {
            let point = mesh.point(primitive, Vec2::splat(1.0 / 3.0));
            scene.other_in_plane(&point, |meeting| {
                meeting.site.object == object || !is_level(meeting.site.object)
            })
        };
        let faces = (0..mesh.len()).step_by((mesh.len() as usize).div_ceil(probes));
        faces.filter_map(rival).map(|rival| [object, rival]).collect()
    };
    let objects = (0..scene.objects.len() as u32).into_par_iter().filter(|&object| is_level(object));
    let pairs: Vec<[u32; 2]> = objects.flat_map_iter(rivals_of).collect();

    let (mut sizes, mut losers) = (HashMap::new(), vec![false; scene.objects.len()]);
    let mut rank = |object: u32| {
        let bounds =
            || scene.objects[object as usize].geometry.primitive_bounds().fold(Aabb::EMPTY, Aabb::union);
        (*sizes.entry(object).or_insert_with(|| bounds().half_area()), object)
    };
    for [a, b] in pairs {
        losers[if rank(a) > rank(b) { a } else { b } as usize] = true;
    }
    losers
}
