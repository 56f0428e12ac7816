//! Shapes as users give them, in `f64`.

use std::sync::{Arc, OnceLock};

use glam::{BVec3, DAffine3, DMat3, DVec3};

use super::MeshData;
use crate::error::{Error, Result, require};
use crate::geometry::Round;
use crate::math::require_place;

/// A surface, with lengths in metres. Its front is the side from which its corners run anticlockwise.
///
/// Values are checked when the shape is added to a scene.
#[derive(Clone, Debug)]
pub struct Shape {
    pub(super) form: Form,
    pub(super) world_from_object: DAffine3,
    /// Whether `whitted` interpolates its light from its vertices.
    pub(crate) is_gouraud: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Form {
    Mesh(Arc<SharedMesh>),
    Round { round: Round, is_flipped: bool },
}

#[derive(Debug)]
pub(super) struct SharedMesh {
    pub data: MeshData,
    /// Its bounds, or what is wrong with it. It is checked once, however many copies there are.
    checked: OnceLock<Result<[DVec3; 2], String>>,
}

impl Form {
    fn of_mesh(data: MeshData) -> Self {
        Self::Mesh(Arc::new(SharedMesh { data, checked: OnceLock::new() }))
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
        mesh.attributes.uvs.extend([glam::Vec2::ZERO; 2]);
        Self::of_mesh(mesh)
    }

    /// An exact sphere, with its front outside.
    pub fn sphere(centre: [f64; 3], radius: f64) -> Self {
        Self::round(Round::Ball { radius }).transformed(DAffine3::from_translation(centre.into()))
    }

    /// The same mesh, shaded by one normal for each position. A sphere stays as it is.
    #[must_use]
    pub fn with_normals(self, normals: &[[f32; 3]]) -> Self {
        self.edited(|mesh| mesh.attributes.normals = normals.iter().map(|&normal| normal.into()).collect())
    }

    /// The same mesh, with texture coordinates for each position. v runs up an image. A sphere has its own.
    #[must_use]
    pub fn with_uvs(self, uvs: &[[f32; 2]]) -> Self {
        self.edited(|mesh| mesh.attributes.uvs = uvs.iter().map(|&uv| uv.into()).collect())
    }

    /// A copy that shares its triangles. `rows` are the upper three of the matrix that moves it, so their last column
    /// is the translation.
    #[must_use]
    pub fn instance(&self, rows: [[f64; 4]; 3]) -> Self {
        let column = |index: usize| DVec3::from(rows.map(|row| row[index]));
        self.transformed(DAffine3::from_cols(column(0), column(1), column(2), column(3)))
    }

    pub(crate) fn round(round: Round) -> Self {
        Self::of_form(Form::Round { round, is_flipped: false })
    }

    pub(crate) fn of_mesh(mesh: MeshData) -> Self {
        Self::of_form(Form::of_mesh(mesh))
    }

    fn of_form(form: Form) -> Self {
        Self { form, world_from_object: DAffine3::IDENTITY, is_gouraud: false }
    }

    /// The same shape, moved by `transform` after whatever moved it before. A mesh stays shared.
    pub(crate) fn transformed(&self, transform: DAffine3) -> Self {
        let world_from_object = transform * self.world_from_object;
        match self.form {
            Form::Mesh(_) if flattens_one_axis(world_from_object.matrix3) => {
                self.clone().flattened(transform)
            }
            _ => Self { world_from_object, ..self.clone() },
        }
    }

    /// A `transform` with no inverse goes into the vertices. A mesh in the plane that is left keeps its area.
    pub(crate) fn flattened(self, transform: DAffine3) -> Self {
        let DAffine3 { matrix3, translation } = transform * self.world_from_object;
        let flat = self.edited(|mesh| {
            mesh.positions.iter_mut().for_each(|position| *position = matrix3 * *position);
            (mesh.attributes.normals, mesh.attributes.tangents) = Default::default();
        });
        Self { world_from_object: DAffine3::from_translation(translation), ..flat }
    }

    /// The same shape with its mesh changed, which it then shares with no other. A round shape has none.
    pub(crate) fn edited(self, edit: impl FnOnce(&mut MeshData)) -> Self {
        let Form::Mesh(mesh) = self.form else { return self };
        let mut data = Arc::try_unwrap(mesh).map_or_else(|shared| shared.data.clone(), |own| own.data);
        edit(&mut data);
        Self { form: Form::of_mesh(data), ..self }
    }

    /// The same shape with its front and its back swapped.
    pub(crate) fn flipped(self) -> Self {
        match self.form {
            Form::Round { round, is_flipped } => {
                Self { form: Form::Round { round, is_flipped: !is_flipped }, ..self }
            }
            Form::Mesh(_) => self.edited(MeshData::flip),
        }
    }

    /// As it is before the shape's transform.
    pub(crate) fn mesh_data(&self) -> Option<&MeshData> {
        match &self.form {
            Form::Mesh(mesh) => Some(&mesh.data),
            Form::Round { .. } => None,
        }
    }

    /// Whether changing its mesh would copy it.
    pub(crate) fn is_shared(&self) -> bool {
        matches!(&self.form, Form::Mesh(mesh) if Arc::strong_count(mesh) > 1)
    }

    pub(crate) fn triangle_count(&self) -> u64 {
        self.mesh_data().map_or(0, |mesh| mesh.indices.len() as u64)
    }

    /// Every `stride`-th of its triangles, in their place.
    pub(crate) fn triangles(&self, stride: usize) -> impl Iterator<Item = [DVec3; 3]> {
        self.mesh_data().into_iter().flat_map(move |mesh| {
            let place = |index: u32| self.world_from_object.transform_point3(mesh.positions[index as usize]);
            mesh.indices.iter().step_by(stride).map(move |corners| corners.map(place))
        })
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let determinant = self.world_from_object.matrix3.determinant();
        require(determinant.is_normal(), "a transform must be finite and must not flatten the shape")?;
        let [low, high] = match &self.form {
            Form::Round { round, .. } => require_size(*round).map(|()| round.corners())?,
            Form::Mesh(mesh) => {
                let checked =
                    mesh.checked.get_or_init(|| mesh.data.validate().map_err(|cause| cause.to_string()));
                checked.clone().map_err(Error::Invalid)?
            }
        };
        let corner = |bits: u8| DVec3::select(BVec3::new(bits & 1 > 0, bits & 2 > 0, bits > 3), high, low);
        (0..8).try_for_each(|bits| require_place(self.world_from_object.transform_point3(corner(bits))))
    }

    /// The corners of some of its faces: more for a shape with more detail, up to about `max_faces`.
    pub(super) fn landmarks(&self, max_faces: usize) -> Vec<DVec3> {
        let place = |local| self.world_from_object.transform_point3(local);
        match &self.form {
            Form::Round { .. } => vec![place(DVec3::ZERO); 8],
            Form::Mesh(mesh) => {
                let MeshData { positions, indices, .. } = &mesh.data;
                let stride = indices.len().isqrt().div_ceil(4).max(indices.len() / max_faces).max(1);
                indices
                    .iter()
                    .step_by(stride)
                    .flatten()
                    .map(|&index| place(positions[index as usize]))
                    .collect()
            }
        }
    }
}

fn require_size(round: Round) -> Result<()> {
    match round {
        Round::Ball { radius } => require(radius > 0.0, "a sphere's radius must be above 0"),
        Round::Cone { radii, height, .. } => {
            let has_width = radii.iter().all(|&radius| radius >= 0.0) && radii != [0.0; 2];
            require(has_width, "a radius must be above 0, but for a cone's apex")?;
            require(height > 0.0, "the two ends must differ")
        }
        Round::Disk { radius, inner_radius } => require(
            (0.0..radius).contains(&inner_radius),
            "a disk's radius must be above its inner radius, which is at least 0",
        ),
    }
}

fn flattens_one_axis(matrix: DMat3) -> bool {
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = matrix;
    matrix.determinant() == 0.0 && [x.cross(y), y.cross(z), z.cross(x)] != [DVec3::ZERO; 3]
}
