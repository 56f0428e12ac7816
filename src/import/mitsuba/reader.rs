//! One Mitsuba scene while it is read, and what has been made of its plugins so far.

use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;

use glam::DAffine3;

use super::serialized;
use crate::import::content::Part;
use crate::import::context::Import;
use crate::material::Material;
use crate::texture::Texture;

pub(super) struct Reader<'a> {
    pub import: &'a mut Import,
    /// By the index of their plugin.
    pub materials: HashMap<usize, Material>,
    pub textures: HashMap<(usize, Use), Texture>,
    pub groups: HashMap<usize, Rc<Group>>,
    pub meshes: HashMap<MeshKey, Vec<Part>>,
    pub archives: HashMap<PathBuf, serialized::Archive>,
    /// How many parts were made, without their copies.
    pub surfaces: f64,
}

/// What a shape stands for.
#[derive(Default)]
pub(super) struct Group {
    pub own: Vec<Part>,
    pub members: Vec<Rc<Group>>,
    /// It moves the members.
    pub to_world: DAffine3,
    /// With those of its members.
    pub parts: f64,
    pub triangles: f64,
}

/// What a value stands for, which decides how a spectrum or a colour is read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Use {
    Reflectance,
    Light,
    /// A ratio with no upper limit, such as an index of refraction.
    Coefficient,
    Number,
}

/// A mesh file and how it is to be read. Shapes with the same key share their triangles.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct MeshKey {
    pub path: PathBuf,
    pub format: Format,
    pub with_materials: bool,
    pub face_normals: bool,
    pub flips_v: bool,
    pub flips_normals: bool,
    pub is_mirrored: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Format {
    Obj,
    Ply,
    /// The mesh of this index.
    Serialized(usize),
}
