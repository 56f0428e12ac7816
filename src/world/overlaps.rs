//! Finds objects that lie in one plane, where rounding would choose between them. The smaller is to show, as a
//! rug does on a floor.

use std::collections::HashMap;

use glam::Vec2;
use rayon::prelude::*;

use super::intersection::Intersection;
use super::surfaces::World;
use crate::geometry::{Geometry, SurfacePoint};
use crate::kernel::Precedence;
use crate::material::Material;
use crate::math::Aabb;

/// Faces that are probed: of one object, and of the scene.
const MAX_PROBES_PER_OBJECT: usize = 64;
const MAX_PROBES: usize = 16_384;

/// For each object, whether it is the larger of two that overlap.
pub(super) fn losers(world: &World) -> Vec<bool> {
    let is_level = |object: u32| precedence(&world.objects[object as usize].material) == Precedence::Level;
    let probes = (MAX_PROBES / world.objects.len().max(1)).clamp(1, MAX_PROBES_PER_OBJECT);
    let spread_over = |count: u32| (0..count).step_by((count as usize).div_ceil(probes));
    let rivals_of = |object: u32| {
        let points: Vec<SurfacePoint> = match &world.objects[object as usize].geometry {
            Geometry::Mesh(mesh) => {
                spread_over(mesh.len()).map(|face| mesh.point(face, Vec2::splat(1.0 / 3.0))).collect()
            }
            Geometry::Quadric(quadric) => {
                let flat = spread_over(quadric.len()).filter(|&cell| quadric.face(cell).is_some());
                flat.map(|cell| quadric.middle(cell)).collect()
            }
            Geometry::Sphere(_) => Vec::new(),
        };
        let is_no_rival = |hit: &Intersection| hit.side.object == object || !is_level(hit.side.object);
        let rival = |point| world.other_in_plane(&point, is_no_rival);
        points.into_iter().filter_map(rival).map(|rival| [object, rival]).collect::<Vec<_>>()
    };
    let objects = (0..world.objects.len() as u32).into_par_iter().filter(|&object| is_level(object));
    let pairs: Vec<[u32; 2]> = objects.flat_map_iter(rivals_of).collect();

    let (mut sizes, mut losers) = (HashMap::new(), vec![false; world.objects.len()]);
    let mut rank = |object: u32| {
        let bounds =
            || world.objects[object as usize].geometry.primitive_bounds().fold(Aabb::EMPTY, Aabb::union);
        (*sizes.entry(object).or_insert_with(|| bounds().half_area()), object)
    };
    for [a, b] in pairs {
        losers[if rank(a) > rank(b) { a } else { b } as usize] = true;
    }
    losers
}

pub(super) fn precedence(material: &Material) -> Precedence {
    if material.emits() {
        Precedence::InFront
    } else if material.traits().transmits {
        Precedence::Behind
    } else {
        Precedence::Level
    }
}
