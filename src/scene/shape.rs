//! Shapes as users give them, in `f64`.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3, Vec2, Vec3};

use crate::error::{Error, Result, require};
use crate::geometry::polygon;
use crate::math::require_place;

/// A surface, with lengths in metres. Its front is the side from which its corners run anticlockwise.
///
/// Values are checked when the shape is added to a scene.
#[derive(Clone, Debug)]
pub struct Shape {
    pub(super) form: Form,
    pub(super) world_from_object: DAffine3,
}

#[derive(Clone, Debug)]
pub(super) enum Form {
    Mesh(Arc<MeshData>),
    /// Around the origin.
    Sphere {
        radius: f64,
    },
}

/// `normals` and `uvs` are empty or as long as `positions`.
#[derive(Debug, Default)]
pub(crate) struct MeshData {
    pub positions: Vec<DVec3>,
    pub normals: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    pub indices: Vec<[u32; 3]>,
}

impl MeshData {
    /// Adds a face with three or more `corners`.
    pub fn add_polygon(&mut self, corners: &[u32]) -> Result<()> {
        require(corners.len() >= 3, "a face needs at least three corners")?;
        self.require_vertices(corners)?;
        polygon::triangulate(&self.positions, corners, &mut self.indices);
        Ok(())
    }

    fn require_vertices(&self, indices: &[u32]) -> Result<()> {
        let count = self.positions.len();
        match indices.iter().find(|&&index| index as usize >= count) {
            Some(index) => Err(Error::Invalid(format!(
                "a face uses vertex {index}, but the mesh has {count} vertices, counted from 0"
            ))),
            None => Ok(()),
        }
    }

    fn add_quad(&mut self, corners: [DVec3; 4]) {
        let first = self.positions.len() as u32;
        self.positions.extend(corners);
        self.uvs.extend([Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y]);
        polygon::triangulate(&self.positions, &[0, 1, 2, 3].map(|corner| first + corner), &mut self.indices);
    }

    /// A smooth sphere, fine enough that its area is right to 0.04%.
    fn sphere(radius: f64) -> Self {
        const RINGS: u32 = 96;
        const SECTORS: u32 = 2 * RINGS;
        let mut mesh = Self::default();
        for (ring, sector) in (0..=RINGS).flat_map(|ring| (0..=SECTORS).map(move |sector| (ring, sector))) {
            let (u, v) = (f64::from(sector) / f64::from(SECTORS), f64::from(ring) / f64::from(RINGS));
            // The seam and the poles must come out exactly equal, to be watertight.
            let (longitude, width) = (TAU * (u.fract() - 0.5), (PI * v.fract()).sin());
            let normal = DVec3::new(width * longitude.sin(), -(PI * v).cos(), width * longitude.cos());
            mesh.positions.push(normal * radius);
            mesh.normals.push(normal.as_vec3());
            mesh.uvs.push(Vec2::new(u as f32, v as f32));
            if ring < RINGS && sector < SECTORS {
                let below = ring * (SECTORS + 1) + sector;
                let above = below + SECTORS + 1;
                mesh.indices.extend((ring > 0).then_some([below, below + 1, above + 1]));
                mesh.indices.extend((ring < RINGS - 1).then_some([below, above + 1, above]));
            }
        }
        mesh
    }
}

impl Shape {
    /// A triangle mesh with flat faces. Each triangle holds three indices into `positions`.
    pub fn mesh(positions: &[[f64; 3]], triangles: &[[u32; 3]]) -> Self {
        let positions = positions.iter().map(|&position| position.into()).collect();
        Self::of_mesh(MeshData { positions, indices: triangles.to_vec(), ..MeshData::default() })
    }

    /// A four-sided face, with its corners in order around it.
    pub fn quad(corners: [[f64; 3]; 4]) -> Self {
        let mut mesh = MeshData::default();
        mesh.add_quad(corners.map(DVec3::from));
        Self::of_mesh(mesh)
    }

    /// An axis-aligned box between two opposite corners, with its front outside.
    pub fn cuboid(corner: [f64; 3], opposite: [f64; 3]) -> Self {
        let ends = [DVec3::from(corner).min(opposite.into()), DVec3::from(corner).max(opposite.into())];
        // Bits 0, 1 and 2 of a corner's number choose its x, y and z. Textures stand upright on the sides.
        let at = |corner: usize| DVec3::new(ends[corner & 1].x, ends[corner >> 1 & 1].y, ends[corner >> 2].z);
        let mut mesh = MeshData::default();
        for face in [[4, 5, 7, 6], [1, 0, 2, 3], [5, 1, 3, 7], [0, 4, 6, 2], [6, 7, 3, 2], [0, 1, 5, 4]] {
            mesh.add_quad(face.map(at));
        }
        // `min` and `max` pass over a NaN, which must still be refused.
        mesh.positions.extend([corner, opposite].map(DVec3::from));
        mesh.uvs.extend([Vec2::ZERO; 2]);
        Self::of_mesh(mesh)
    }

    /// An exact sphere, with its front outside.
    pub fn sphere(centre: [f64; 3], radius: f64) -> Self {
        Self { form: Form::Sphere { radius }, world_from_object: DAffine3::from_translation(centre.into()) }
    }

    pub(crate) fn of_mesh(mesh: MeshData) -> Self {
        Self { form: Form::Mesh(Arc::new(mesh)), world_from_object: DAffine3::IDENTITY }
    }

    /// The same shape, moved by `transform` after whatever moved it before. A mesh stays shared.
    pub(crate) fn transformed(&self, transform: DAffine3) -> Self {
        let world_from_object = transform * self.world_from_object;
        let form = match self.form {
            Form::Sphere { radius } if radius > 0.0 && !is_similarity(world_from_object.matrix3) => {
                Form::Mesh(Arc::new(MeshData::sphere(radius)))
            }
            ref form => form.clone(),
        };
        Self { form, world_from_object }
    }

    pub(super) fn validate(&self) -> Result<()> {
        let determinant = self.world_from_object.matrix3.determinant();
        require(determinant.is_normal(), "a transform must be finite and must not flatten the shape")?;
        let require_placed = |&local: &DVec3| require_place(self.world_from_object.transform_point3(local));
        match &self.form {
            Form::Sphere { radius } => {
                require(*radius > 0.0, "a sphere's radius must be above 0")?;
                require_placed(&DVec3::splat(*radius))
            }
            Form::Mesh(mesh) => {
                let fits = |len: usize| len == 0 || len == mesh.positions.len();
                require(fits(mesh.normals.len()), "a mesh needs one normal for each position, or none")?;
                require(fits(mesh.uvs.len()), "a mesh needs one uv for each position, or none")?;
                require(
                    mesh.uvs.iter().all(|uv| uv.is_finite()),
                    "a texture coordinate must be a finite number",
                )?;
                mesh.require_vertices(mesh.indices.as_flattened())?;
                mesh.positions.iter().try_for_each(require_placed)
            }
        }
    }

    /// Some of its points, more for a shape with more detail.
    pub(super) fn landmarks(&self) -> Vec<DVec3> {
        let place = |local| self.world_from_object.transform_point3(local);
        match &self.form {
            Form::Sphere { .. } => vec![place(DVec3::ZERO); 8],
            Form::Mesh(mesh) => {
                let faces = mesh.indices.iter().step_by(mesh.indices.len().isqrt().div_ceil(4).max(1));
                faces.flatten().map(|&index| place(mesh.positions[index as usize])).collect()
            }
        }
    }
}

/// Whether `matrix` only turns and scales evenly, so that a sphere and its texture stay as they are.
fn is_similarity(matrix: DMat3) -> bool {
    let squared = matrix.transpose() * matrix;
    matrix.determinant() > 0.0 && (squared / squared.x_axis.x).abs_diff_eq(DMat3::IDENTITY, 1e-6)
}
