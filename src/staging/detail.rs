//! Where a model's triangles were spent, which says from where it was meant to be seen.

use glam::Vec4Swizzles;
use rayon::prelude::*;

use crate::geometry::{Geometry, PlacedMesh, Ray, SurfacePoint};
use crate::sampling::{Sampler, Seed};
use crate::scene::Scene;

/// They leave 3 points of noise in the share.
const TRIANGLES: u64 = 256;
const RAYS: u64 = 8;

/// The share of the triangles, by count, that see almost no sky. Glass counts as a wall.
pub(super) fn share_indoors(scene: &Scene) -> f32 {
    let mut total = 0;
    let meshes: Vec<(u64, &PlacedMesh)> = (scene.world.objects.iter())
        .filter_map(|object| if let Geometry::Mesh(mesh) = &object.geometry { Some(mesh) } else { None })
        .map(|mesh| {
            total += u64::from(mesh.len());
            (total, mesh)
        })
        .collect();
    let is_indoors = |&sample: &u64| {
        let index = (2 * sample + 1) * total / (2 * TRIANGLES);
        let Some(&(end, mesh)) = meshes.get(meshes.partition_point(|&(end, _)| end <= index)) else {
            return false;
        };
        let point = mesh.point(mesh.len() - (end - index) as u32, glam::Vec2::splat(1.0 / 3.0));
        let level = SurfacePoint::free(point.position, scene.up.as_vec3(), 0.0);
        let skywards = |ray: u64| -> Ray {
            point.ray(level.cosine_direction(Sampler::new(Seed::new(sample), ray).draw().xy()))
        };
        (0..RAYS).filter(|&ray| scene.world.intersect(&skywards(ray)).is_none()).count() <= 1
    };
    (0..TRIANGLES).into_par_iter().filter(is_indoors).count() as f32 / TRIANGLES as f32
}
