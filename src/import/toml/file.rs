//! The top level of a scene file. The comments on the keys of every table are what editors show.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::values::Spanned;
use super::{
    areas, cameras, daylight, includes, light_groups, lights, luminaires, materials, meshes, shapes,
};
use crate::scene::{Unit, Up};

/// The tables written as `[[name]]`.
type List<T> = Vec<Spanned<T>>;

/// A relume scene. Lengths are in its unit, angles in degrees, and colours linear.
#[derive(Deserialize, Default)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(super) struct SceneFile {
    /// The unit of every length, those in mesh files included. Default: "m".
    pub unit: Option<Unit>,
    /// The axis that points up, for daylight, luminaires, grids and cameras. Default: "y".
    pub up: Option<Up>,
    /// The default camera.
    pub camera: Option<Spanned<cameras::CameraTable>>,
    /// More cameras, by name.
    pub cameras: BTreeMap<String, Spanned<cameras::CameraTable>>,
    /// How the picture is shown. The command line overrides it.
    pub picture: Option<Spanned<cameras::PictureTable>>,
    /// Materials, by name.
    pub materials: materials::Tables,
    /// A face of four corners.
    pub quad: List<shapes::Quad>,
    /// A flat face, convex or concave.
    pub polygon: List<shapes::Polygon>,
    /// A box along the axes.
    #[serde(rename = "box")]
    pub cuboid: List<shapes::Cuboid>,
    /// A solid of four corners.
    pub tetrahedron: List<shapes::Tetrahedron>,
    /// A sphere, exact or of triangles.
    pub sphere: List<shapes::Sphere>,
    /// An exact disk or ring.
    pub disk: List<shapes::Disk>,
    /// An exact cylinder, open or capped.
    pub cylinder: List<shapes::Cylinder>,
    /// An exact cone, open or capped, pointed or truncated.
    pub cone: List<shapes::Cone>,
    /// Faces from a file or from lists, which may be subdivided.
    pub mesh: List<meshes::Mesh>,
    /// A surface over a grid of heights.
    pub height_field: List<meshes::HeightField>,
    /// All that another scene file holds.
    pub include: List<includes::Include>,
    /// A point that shines all round.
    pub point_light: List<lights::PointLight>,
    /// A point that shines in a beam.
    pub spot_light: List<lights::SpotLight>,
    /// Warn's studio lamp: an array of directed points, with a cone and flaps.
    pub warn_light: List<lights::WarnLight>,
    /// Parallel light, such as the sun's.
    pub directional_light: List<lights::DirectionalLight>,
    /// A real luminaire, or an array of them, from its photometric file.
    pub luminaire: List<luminaires::Luminaire>,
    /// A standard sky, the sun and the ground.
    pub daylight: Option<Spanned<daylight::Daylight>>,
    /// Light from all round.
    pub sky: Option<Spanned<lights::Sky>>,
    /// For the name of a light group, what its light is multiplied by: a number or a colour.
    pub light_groups: light_groups::LightGroups,
    /// A part of a room, and the light that it must get.
    pub area: List<areas::AreaTable>,
    /// The name of a room.
    pub room: List<areas::RoomTable>,
}
