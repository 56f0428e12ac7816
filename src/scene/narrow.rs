//! Turns users' `f64` shapes into the `f32` geometry that is traced, and mends what would break it.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasherDefault, Hasher};
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3, Vec3};
use rayon::prelude::*;

use super::MeshData;
use super::shape::{Form, Shape};
use crate::geometry::{Attributes, Geometry, Mesh, PlacedMesh, Provenance, Quadric, Round, Sphere, Triangle};
use crate::material::Material;
use crate::math::quantile;
use crate::sampling::Seed;

/// A smaller mesh is copied even when it is used often: entering an instance costs more than its triangles. Set by
/// hand.
const MIN_INSTANCED_TRIANGLES: usize = 64;

/// Past so many copied triangles, memory counts for more.
const MAX_COPIED_TRIANGLES: usize = 4_000_000;

/// The median of the shapes' points. Unlike the middle of their bounds, no stray triangle can move it.
pub(super) fn robust_centre<'a>(shapes: impl ExactSizeIterator<Item = &'a Shape>) -> Option<DVec3> {
    let max_faces = (100_000 / shapes.len().max(1)).max(1);
    let points: Vec<DVec3> = shapes.flat_map(|shape| shape.landmarks(max_faces)).collect();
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

/// What a shape's material needs of its geometry.
#[derive(Clone, Copy)]
struct Needs {
    textures: bool,
    /// Whether its front differs from its back.
    winding: bool,
}

/// The geometry of each shape, re-centred on `centre`. If `sides_differ`, they do so in every material.
pub(super) fn narrow(
    shapes: &[(&Shape, &Material)],
    centre: DVec3,
    sides_differ: bool,
) -> Vec<(Geometry, Repairs)> {
    let needs_of = |material: &Material| Needs {
        textures: material.is_textured(),
        winding: sides_differ || material.has_two_different_sides(),
    };
    let mut uses: HashMap<usize, (usize, &MeshData, Needs)> = HashMap::new();
    for (shape, material) in shapes {
        if let Form::Mesh(mesh) = &shape.form {
            let own = needs_of(material);
            let (count, _, needs) = uses.entry(Arc::as_ptr(mesh).addr()).or_insert((0, &mesh.data, own));
            *count += 1;
            needs.textures |= own.textures;
            needs.winding |= own.winding;
        }
    }
    let copied = uses.values().map(|(count, data, _)| (count - 1, data.indices.len()));
    let copied: usize =
        copied.filter(|&(_, size)| size < MIN_INSTANCED_TRIANGLES).map(|(copies, size)| copies * size).sum();
    let min_instanced = if copied > MAX_COPIED_TRIANGLES { 3 } else { MIN_INSTANCED_TRIANGLES };
    let shared: HashMap<usize, (Arc<Mesh>, DVec3, Repairs)> = uses
        .into_par_iter()
        .filter(|(_, (count, data, _))| *count > 1 && data.indices.len() >= min_instanced)
        .map(|(key, (_, data, needs))| {
            let own_centre = data.positions[data.indices[0][0] as usize];
            let (mesh, repairs) = narrow_mesh(data, DAffine3::from_translation(-own_centre), needs);
            (key, (Arc::new(mesh), own_centre, repairs))
        })
        .collect();

    let narrow_one = |&(shape, material): &(&Shape, &Material)| {
        let needs = needs_of(material);
        let transform = DAffine3::from_translation(-centre) * shape.world_from_object;
        match &shape.form {
            &Form::Round { round: Round::Ball { radius }, is_flipped: false }
                if is_similarity(transform.matrix3) =>
            {
                let scale = transform.matrix3.x_axis.length();
                let texture_from_world = (transform.matrix3 / scale).transpose().as_mat3();
                let (centre, radius) = (transform.translation.as_vec3(), (radius * scale) as f32);
                (Geometry::Sphere(Sphere { centre, radius, texture_from_world }), Repairs::default())
            }
            &Form::Round { round, is_flipped } => {
                (Geometry::Quadric(Arc::new(Quadric::new(round, transform, is_flipped))), Repairs::default())
            }
            Form::Mesh(own) => {
                let (placed, repairs) = match shared.get(&Arc::as_ptr(own).addr()) {
                    Some((mesh, own_centre, repairs)) => {
                        let world_from_object = transform * DAffine3::from_translation(*own_centre);
                        (PlacedMesh::instance_of(Arc::clone(mesh), world_from_object), *repairs)
                    }
                    None => {
                        let (mesh, repairs) = narrow_mesh(&own.data, transform, needs);
                        (PlacedMesh::in_world(mesh), repairs)
                    }
                };
                let in_place =
                    |from| Box::new(Provenance { world_from_mesh: shape.world_from_object, ..from });
                let provenance = own.data.provenance.clone().map(in_place);
                (Geometry::Mesh(PlacedMesh { provenance, ..placed }), repairs)
            }
        }
    };
    shapes.par_iter().map(narrow_one).collect()
}

/// A mesh that several `shapes` share counts once.
pub(super) fn distinct_triangles<'a>(shapes: impl Iterator<Item = &'a Shape>) -> usize {
    let size = |shape: &Shape| match &shape.form {
        Form::Mesh(mesh) => Some((Arc::as_ptr(mesh).addr(), mesh.data.indices.len())),
        Form::Round { .. } => None,
    };
    shapes.filter_map(size).collect::<HashMap<_, _>>().values().sum()
}

/// Whether `matrix` only turns, mirrors and scales evenly, so that a sphere stays one.
fn is_similarity(matrix: DMat3) -> bool {
    let squared = matrix.transpose() * matrix;
    (squared / squared.x_axis.x).abs_diff_eq(DMat3::IDENTITY, 1e-6)
}

fn narrow_mesh(data: &MeshData, transform: DAffine3, needs: Needs) -> (Mesh, Repairs) {
    let positions: Vec<Vec3> =
        data.positions.iter().map(|&p| transform.transform_point3(p).as_vec3()).collect();
    let has_area = |&corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|index| data.positions[index as usize]);
        let collinear = (b - a).cross(c - a).length() <= 1e-12 * (b - a).length() * (c - a).length();
        !collinear && Triangle::indexed(&positions, corners).area() > 1e-30
    };
    let mut indices: Vec<[u32; 3]> = data.indices.par_iter().copied().filter(has_area).collect();
    let without_area = data.indices.len() - indices.len();
    // Whole polygons first, since a reversed copy is split along other diagonals.
    let hashes: Vec<u64> =
        positions.par_iter().map(|&position| Seed::new(0).mixed_with(position + 0.0).bits()).collect();
    drop_repeats(&positions, &hashes, &mut indices, needs.winding, |a, b| a[0] == b[0] && a[2] == b[1]);
    drop_repeats(&positions, &hashes, &mut indices, needs.winding, |_, _| false);
    let repeated = data.indices.len() - without_area - indices.len();
    if transform.matrix3.determinant() < 0.0 {
        indices.iter_mut().for_each(|corners| corners.swap(1, 2));
    }

    let mut mesh = Mesh::new(positions, indices);
    mesh.attributes = narrow_attributes(&data.attributes, transform.matrix3, needs);
    let bad_normals = mesh.attributes.normals.iter().filter(|&&normal| normal == Vec3::ZERO).count();
    (mesh, Repairs { without_area, repeated, bad_normals })
}

fn narrow_attributes(given: &Attributes, matrix: DMat3, needs: Needs) -> Attributes {
    let turned =
        |matrix: DMat3, direction: Vec3| (matrix * direction.as_dvec3()).normalize_or_zero().as_vec3();
    let (normal_matrix, handedness) = (matrix.inverse().transpose(), matrix.determinant().signum() as f32);
    let normals = given.normals.iter().map(|&normal| turned(normal_matrix, normal)).collect();
    // A bake hands the first set of coordinates on, and a second may be the layout of its lightmap.
    if !needs.textures && given.second_uvs.is_empty() {
        return Attributes { normals, uvs: given.uvs.clone(), ..Attributes::default() };
    }
    let tangent = |tangent: &glam::Vec4| turned(matrix, tangent.truncate()).extend(tangent.w * handedness);
    Attributes {
        normals,
        uvs: given.uvs.clone(),
        second_uvs: given.second_uvs.clone(),
        colors: given.colors.clone(),
        tangents: given.tangents.iter().map(tangent).collect(),
        has_poles: given.has_poles,
    }
}

/// Keeps the first of the faces that have the same corners. A repeat would emit twice, and count twice in the
/// area of patches. A face is a run of triangles that `continue_a_fan`. `hashes` are those of the `positions`.
fn drop_repeats(
    positions: &[Vec3],
    hashes: &[u64],
    indices: &mut Vec<[u32; 3]>,
    winding_matters: bool,
    continue_a_fan: impl Fn(&[u32; 3], &[u32; 3]) -> bool + Send + Sync + Copy,
) {
    let key = |face: &[[u32; 3]]| {
        let corners = face[0][..2].iter().copied().chain(face.iter().map(|triangle| triangle[2]));
        let normal = || Triangle::indexed(positions, face[0]).scaled_normal();
        let facing = winding_matters && normal().dot(DVec3::new(0.53, 0.71, 0.37)) > 0.0;
        // A sum, so that the order of the corners does not matter.
        corners.fold(u64::from(facing), |sum, corner| sum.wrapping_add(hashes[corner as usize]))
    };
    let keys: Vec<u64> = indices.par_chunk_by(continue_a_fan).map(key).collect();
    let mut seen = HashSet::with_capacity_and_hasher(keys.len(), BuildHasherDefault::<AlreadyHashed>::new());
    let is_first: Vec<bool> = keys.into_iter().map(|key| seen.insert(key)).collect();
    if seen.len() < is_first.len() {
        let faces = indices.chunk_by(continue_a_fan).zip(is_first);
        *indices = faces.filter(|&(_, is_first)| is_first).flat_map(|(face, _)| face).copied().collect();
    }
}

#[derive(Default)]
struct AlreadyHashed(u64);

impl Hasher for AlreadyHashed {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.first_chunk().map_or(0, |&bytes| u64::from_ne_bytes(bytes));
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
