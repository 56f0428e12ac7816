//! Mitsuba's XML scenes, in the dialects of versions 3 and 0.6. `docs/mitsuba.md` lists what is read.

mod bsdfs;
mod defaults;
mod document;
mod emitters;
mod groups;
mod nesting;
mod reader;
mod sensor;
mod serialized;
mod shapes;
mod sunsky;
#[cfg(test)]
mod tests;
mod text;
mod textures;
mod values;
mod xml;

use std::collections::HashMap;
use std::path::Path;

use glam::DAffine3;

use self::reader::{Group, Reader};
use super::content::Content;
use super::context::Import;
use crate::error::Result;

pub(super) fn read(path: &Path, import: &mut Import) -> Result<Content> {
    let document = xml::parse(path, import)?;
    nesting::check(&document)?;
    import.read_ahead(document.files());
    let (scene, mut content) = (document.node(0), Content::default());
    let mut reader = Reader {
        import,
        materials: HashMap::new(),
        groups: HashMap::new(),
        meshes: HashMap::new(),
        textures: HashMap::new(),
        archives: HashMap::new(),
        surfaces: 0.0,
    };
    for node in scene.children("sensor") {
        node.read(|| {
            sensor::camera(node, reader.import)?.map_or(Ok(()), |camera| content.add_camera(camera))
        })?;
    }
    for node in scene.children("emitter") {
        node.read(|| {
            let is_daylight = matches!(node.kind(), "sun" | "sky" | "sunsky" | "timed_sunsky");
            let lights =
                if is_daylight { reader.daylight(node)? } else { Vec::from_iter(reader.light(node)?) };
            lights.into_iter().try_for_each(|light| content.add_light(light))
        })?;
    }
    let shapes = || scene.children("shape").filter(|node| node.kind() != "shapegroup");
    // All are counted before any is copied.
    let mut all = Group::default();
    shapes().try_for_each(|node| node.read(|| all.add_member(reader.shape(node)?)))?;
    for node in shapes() {
        node.read(|| reader.shape(node)?.add_to(&mut content, DAffine3::IDENTITY, reader.import))?;
    }
    // These count where they are referred to; and relume has its own integrator.
    for tag in ["bsdf", "texture", "spectrum", "medium", "phase", "volume", "integrator", "sampler"] {
        scene.children(tag).for_each(drop);
    }
    scene.was_read.set(true);
    document.warn_of_unread(import);
    Ok(content)
}
