//! Where in a glTF file a mesh came from, so that a bake can give that file back with a lightmap.

use std::path::Path;
use std::sync::Arc;

use glam::DAffine3;

#[derive(Clone, Debug)]
pub(crate) struct Provenance {
    pub file: Arc<Path>,
    /// Those of its positions and of its indices.
    pub accessors: (usize, Option<usize>),
    /// Into the user's space. It is known once the mesh is in a scene.
    pub world_from_mesh: DAffine3,
}
