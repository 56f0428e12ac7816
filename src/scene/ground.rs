//! The ground under a daylit scene.

use glam::{DAffine3, DVec3, Vec3};

use crate::geometry::{Geometry, Mesh, PlacedMesh};
use crate::material::Material;
use crate::math::{Aabb, Rgb};
use crate::world::Object;

/// From the middle of the ground to its edges, in radii of the model. That holds the shadows of a sun 7 degrees high.
/// Beyond it the sky shows a ground of the same luminance.
const GROUND_REACH: f32 = 12.0;

/// A level plane under a daylit scene, which takes its shadows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ground {
    pub reflectance: Rgb,
    /// A point of it. Without one it touches the scene's lowest point.
    pub through: Option<DVec3>,
}

impl Ground {
    pub fn transformed(self, transform: DAffine3) -> Self {
        Self { through: self.through.map(|point| transform.transform_point3(point)), ..self }
    }
}

/// A square around `bounds`, level with the point `through`.
pub(super) fn ground_under(bounds: Aabb, through: Vec3, up: Vec3, reflectance: Rgb) -> Object {
    let middle = bounds.centre().reject_from_normalized(up) + through.project_onto_normalized(up);
    let [right, ahead] =
        [Vec3::X, up.cross(Vec3::X)].map(|axis| axis * (GROUND_REACH * bounds.ball().radius));
    let corners = [-right - ahead, right - ahead, right + ahead, ahead - right].map(|corner| middle + corner);
    Object {
        name: "ground of the daylight".into(),
        material_name: None,
        geometry: Geometry::Mesh(PlacedMesh::in_world(Mesh::new(corners.into(), vec![[0, 1, 2], [0, 2, 3]]))),
        material: Material::diffuse(reflectance.into()),
        emits: false,
        is_gouraud: false,
    }
}
