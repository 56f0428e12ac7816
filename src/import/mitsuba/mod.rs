//! Mitsuba's XML scenes, in the dialects of versions 3 and 0.6. `docs/mitsuba.md` lists what is read.

mod bsdfs;
mod document;
mod emitters;
mod sensor;
mod shapes;
#[cfg(test)]
mod tests;
mod textures;
mod values;
mod xml;

use std::collections::HashMap;
use std::path::Path;

use self::document::Node;
use super::{Content, Import, Part};
use crate::error::{Result, require};
use crate::material::Material;

pub(super) fn read(path: &Path, import: &mut Import) -> Result<Content> {
    let document = xml::parse(path, import)?;
    import.read_ahead(document.files());
    let (scene, mut content) = (document.node(0), Content::default());
    let mut reader = Reader {
        import,
        materials: HashMap::new(),
        groups: HashMap::new(),
        meshes: HashMap::new(),
        depth: 0,
    };
    for node in scene.children("sensor") {
        node.read(|| {
            sensor::camera(node, reader.import)?.map_or(Ok(()), |camera| content.add_camera(camera))
        })?;
    }
    for node in scene.children("emitter") {
        node.read(|| reader.light(node)?.map_or(Ok(()), |light| content.add_light(light)))?;
    }
    for node in scene.children("shape").filter(|node| node.kind() != "shapegroup") {
        node.read(|| reader.shape(node)?.into_iter().try_for_each(|part| content.add_part(part)))?;
    }
    // These count where they are referred to; and relume has its own integrator.
    for tag in ["bsdf", "texture", "spectrum", "medium", "phase", "volume", "integrator", "sampler"] {
        scene.children(tag).for_each(drop);
    }
    scene.was_read.set(true);
    document.warn_of_unread(import);
    Ok(content)
}

struct Reader<'a> {
    import: &'a mut Import,
    /// By the index of their plugin.
    materials: HashMap<usize, Material>,
    groups: HashMap<usize, Vec<Part>>,
    meshes: HashMap<shapes::MeshKey, Vec<Part>>,
    depth: u32,
}

impl Reader<'_> {
    /// Runs `read` on a plugin that may refer to others.
    fn nested<T>(&mut self, node: Node, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        node.read(|| {
            require(self.depth < 24, "this is nested too deeply; does it refer to itself?")?;
            self.depth += 1;
            let result = read(self);
            self.depth -= 1;
            result
        })
    }
}
