//! A model with its own materials and names, and a second set of texture coordinates that leads into the lightmap.
//!
//! A glTF file of the scene is given back, with only its meshes written anew (`rewriting`). All other surfaces are added
//! to it, or to an empty file, with materials that are converted (`adding`).

mod adding;
mod faces;
mod fixtures;
mod matching;
mod materials;
mod pointers;
mod rewriting;
#[cfg(test)]
pub(crate) mod tests;
mod textures;
mod tidying;

use std::collections::BTreeSet;

use glam::DAffine3;

use self::faces::Sides;
use self::matching::Matched;
use super::atlas::Atlas;
use super::document::Document;
use super::facets::Facet;
use super::model::upright;
use crate::error::Result;
use crate::file_name::extension;
use crate::scene::Scene;

/// Whether an object is part of the model, and then whether the side is ever drawn.
pub(super) fn is_drawn(scene: &Scene, facet: &Facet) -> bool {
    let material = &facet.object(scene).material;
    scene.ground != Some(facet.side.object)
        && !material.is_unseen
        && (facet.side.front || materials::is_double_sided(material))
}

/// With its warnings. The `dark` facets have no texels of their own.
pub(super) fn model(scene: &Scene, atlas: &Atlas, dark: &[Facet]) -> Result<(Document, Vec<String>)> {
    let (mut sides, mut warnings) = (Sides::new(atlas, dark), BTreeSet::new());
    let (mut document, file_from_world, fixtures) = match Matched::find(scene)? {
        Some(matched) => {
            let (file_from_world, fixtures) =
                (matched.file_from_world, fixtures::Present::of(&matched.original));
            (rewriting::rewritten(scene, matched, &mut sides), file_from_world, fixtures)
        }
        None => (Document::default(), upright(scene), fixtures::Present::default()),
    };
    let file_from_traced = file_from_world * DAffine3::from_translation(scene.centre);
    if sides.objects().any(|object| matching::provenance(scene, object).is_some()) {
        let warning = "only the largest glTF file keeps its nodes and its materials as they are, and only once; \
                       those of other files and copies are converted";
        warnings.insert(warning.into());
    }
    adding::add_objects(&mut document, scene, sides, file_from_traced, &mut warnings)?;
    // A glTF file on its own has all its lamps, and needs no stand-in camera.
    if !scene.files().first().is_some_and(|path| matches!(&*extension(path), "gltf" | "glb")) {
        fixtures.add_cameras(&mut document, scene, atlas.texel_size, file_from_world);
        fixtures.add_lamps(&mut document, scene, file_from_traced);
    }
    Ok((document, warnings.into_iter().collect()))
}
