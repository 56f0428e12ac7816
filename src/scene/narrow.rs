//! Turns users' `f64` shapes into the `f32` geometry that is traced, and mends what would break it.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3, Vec3};
use rayon::prelude::*;

use super::shape::{Form, MeshData, Shape};
use crate::geometry::{Geometry, Mesh, PlacedMesh, Sphere, Triangle};
use crate::math::quantile;

/// A smaller mesh is copied even when it is used often: entering an instance costs more than its triangles.
const LEAST_INSTANCED_TRIANGLES: usize = 64;

/// The median of the shapes' points. Unlike the middle of their bounds, no stray triangle can move it.
pub(super) fn robust_centre<'a>(shapes: impl Iterator<Item = &'a Shape>) -> Option<DVec3> {
    let points: Vec<DVec3> = shapes.flat_map(Shape::landmarks).collect();
    let median = |axis: usize| quantile(&mut points.iter().map(|point| point[axis]).collect::<Vec<_>>(), 0.5);
    Some(DVec3::new(median(0)?, median(1)?, median(2)?))
}

/// Counts of what was mended in one mesh.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Repairs {
    pub without_area: usize,
    pub repeated: usize,
    pub bad_normals: usize,
}

/// The geometry of each shape, re-centred on `centre`. A flag says whether the shape has a texture.
pub(super) fn narrow(shapes: &[(&Shape, bool)], centre: DVec3) -> Vec<(Geometry, Repairs)> {
    let mut uses: HashMap<usize, (usize, &Arc<MeshData>)> = HashMap::new();
    for (shape, _) in shapes {
        if let Form::Mesh(mesh) = &shape.form {
            uses.entry(Arc::as_ptr(mesh).addr()).or_insert((0, mesh)).0 += 1;
        }
    }
    let shared: HashMap<usize, (Arc<Mesh>, DVec3, Repairs)> = uses
        .into_par_iter()
        .filter(|(_, (count, data))| *count > 1 && data.indices.len() >= LEAST_INSTANCED_TRIANGLES)
        .map(|(key, (_, data))| {
            let own_centre = data.positions[data.indices[0][0] as usize];
            let (mesh, repairs) = narrow_mesh(data, DAffine3::from_translation(-own_centre), true);
            (key, (Arc::new(mesh), own_centre, repairs))
        })
        .collect();

    let narrow_one = |&(shape, textured): &(&Shape, bool)| {
        let transform = DAffine3::from_translation(-centre) * shape.world_from_object;
        match &shape.form {
            Form::Sphere { radius } => {
                let scale = transform.matrix3.x_axis.length();
                let turn = || DQuat::from_mat3(&(transform.matrix3 / scale)).inverse().as_quat();
                let (centre, radius) = (transform.translation.as_vec3(), (radius * scale) as f32);
                (
                    Geometry::Sphere(Sphere { centre, radius, texture_from_world: textured.then(turn) }),
                    Repairs::default(),
                )
            }
            Form::Mesh(data) => match shared.get(&Arc::as_ptr(data).addr()) {
                Some((mesh, own_centre, repairs)) => {
                    let world_from_object = transform * DAffine3::from_translation(*own_centre);
                    (Geometry::Mesh(PlacedMesh::instance_of(Arc::clone(mesh), world_from_object)), *repairs)
                }
                None => {
                    let (mesh, repairs) = narrow_mesh(data, transform, textured);
                    (Geometry::Mesh(PlacedMesh::in_world(mesh)), repairs)
                }
            },
        }
    };
    shapes.par_iter().map(narrow_one).collect()
}

fn narrow_mesh(data: &MeshData, transform: DAffine3, textured: bool) -> (Mesh, Repairs) {
    let positions: Vec<Vec3> =
        data.positions.iter().map(|&p| transform.transform_point3(p).as_vec3()).collect();
    let has_area = |&corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|index| data.positions[index as usize]);
        let collinear = (b - a).cross(c - a).length() <= 1e-12 * (b - a).length() * (c - a).length();
        !collinear && Triangle::indexed(&positions, corners).area() > 1e-30
    };
    let mut indices: Vec<[u32; 3]> = data.indices.par_iter().copied().filter(has_area).collect();
    let without_area = data.indices.len() - indices.len();
    drop_repeats(&positions, &mut indices);
    let repeated = data.indices.len() - without_area - indices.len();
    if transform.matrix3.determinant() < 0.0 {
        indices.iter_mut().for_each(|corners| corners.swap(1, 2));
    }

    let mut mesh = Mesh::new(positions, indices);
    let normal_matrix = transform.matrix3.inverse().transpose();
    mesh.normals =
        data.normals.iter().map(|n| (normal_matrix * n.as_dvec3()).normalize_or_zero().as_vec3()).collect();
    let bad_normals = mesh.normals.iter().filter(|&&normal| normal == Vec3::ZERO).count();
    if textured {
        mesh.uvs.clone_from(&data.uvs);
    }
    (mesh, Repairs { without_area, repeated, bad_normals })
}

/// A repeated triangle would emit twice, and count twice in its patch's area.
fn drop_repeats(positions: &[Vec3], indices: &mut Vec<[u32; 3]>) {
    let keyed = |(order, &corners): (usize, &[u32; 3])| {
        let mut key =
            Triangle::indexed(positions, corners).0.map(|corner| (corner + 0.0).to_array().map(f32::to_bits));
        // The winding stays part of the key: a lamp may be two faces back to back.
        let first = (0..3).min_by_key(|&corner| key[corner]).unwrap_or(0);
        key.rotate_left(first);
        (key, order as u32)
    };
    let mut keys: Vec<_> = indices.par_iter().enumerate().map(keyed).collect();
    keys.par_sort_unstable();
    keys.dedup_by_key(|(key, _)| *key);
    if keys.len() < indices.len() {
        keys.par_sort_unstable_by_key(|&(_, order)| order);
        *indices = keys.iter().map(|&(_, order)| indices[order as usize]).collect();
    }
}
