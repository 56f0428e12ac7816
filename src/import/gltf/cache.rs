//! What has been made of a file's images, materials and meshes, so that each is converted once.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec4;

use super::schema::material::AlphaMode;
use super::schema::{self, Whole};
use crate::material::Material;
use crate::scene::Shape;
use crate::texture::{Image, Texture};

/// Where the bytes of an image lie. Many images may name the same ones.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Origin {
    /// The image's index.
    Uri(Whole),
    /// The address of its first byte, in a buffer that is kept until the file has been read.
    Buffer(usize),
}

/// By origin, and whether it is sRGB. `None` where it cannot be read.
pub(super) type Decoded = HashMap<(Origin, bool), Option<Arc<Image>>>;

/// The `TEXCOORD_` sets that a material uses, in the order in which it asks for them. A mesh holds two.
#[derive(Clone, Default)]
pub(super) struct UvSets(pub Vec<usize>);

/// A material before it meets a mesh, whose vertex colours multiply its base colour and its alpha.
#[derive(Clone)]
pub(super) struct Coating {
    pub name: Option<String>,
    pub uv_sets: UvSets,
    /// Both are opaque. The second takes the colours of vertices.
    pub plain: Material,
    pub tinted: Material,
    pub alpha: Texture,
    pub alpha_mode: AlphaMode,
    pub alpha_cutoff: f32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Topology {
    Triangles,
    Strip,
    Fan,
}

/// All that a shape depends on. Meshes that differ only in their materials share their shapes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Recipe<'a> {
    pub attributes: &'a schema::Attributes,
    pub indices: Option<Whole>,
    pub draco: Option<&'a schema::Draco>,
    pub topology: Topology,
    /// The `TEXCOORD_` sets that become the first and the second texture coordinates.
    pub uv_sets: [usize; 2],
}

#[derive(Clone)]
pub(super) struct Surface {
    pub shape: Shape,
    /// The least of each channel of its vertex colours.
    pub darkest: Vec4,
}

/// `None` where there are no triangles.
pub(super) type Shapes<'a> = HashMap<Recipe<'a>, Option<Surface>>;
