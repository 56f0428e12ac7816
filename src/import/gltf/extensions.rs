//! Which extensions are read, and what is said of the others.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::error::{Error, Result};

const SUPPORTED: [&str; 19] = [
    "EXT_lights_ies",
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_clearcoat",
    "KHR_materials_diffuse_transmission",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_transform",
];

/// Formats of images that cannot be decoded.
const UNDECODED: [&str; 3] = ["KHR_texture_basisu", "EXT_texture_avif", "MSFT_texture_dds"];

/// A warning for each extension that is passed over. It is an error if the file cannot do without one.
pub(super) fn check(document: &Value) -> Result<Vec<String>> {
    let listed = |key: &str| document[key].as_array().into_iter().flatten().filter_map(Value::as_str);
    let is_lacking = |name: &&str| !SUPPORTED.contains(name);
    // Without a layer of a material or the format of an image, all the geometry and the lights are still there.
    let is_essential = |name: &&str| !(name.starts_with("KHR_materials_") || UNDECODED.contains(name));
    let refusal =
        |name| format!("the file requires {name}, which is not supported: export the file again without it");
    let refusals: Vec<String> =
        listed("extensionsRequired").filter(is_lacking).filter(is_essential).map(refusal).collect();
    if !refusals.is_empty() {
        return Err(Error::Invalid(refusals.join("; ")));
    }
    let mut used = listed("extensionsUsed").chain(listed("extensionsRequired")).collect();
    add_present(document, &mut used);
    let warning = |name| format!("{name} is not supported, so {}", stand_in(name));
    Ok(used.into_iter().filter(is_lacking).map(warning).collect())
}

/// Not every exporter lists what it uses. The parser limits the depth.
fn add_present<'a>(value: &'a Value, names: &mut BTreeSet<&'a str>) {
    for item in value.as_array().into_iter().flatten() {
        add_present(item, names);
    }
    for (key, member) in value.as_object().into_iter().flatten().filter(|(key, _)| *key != "extras") {
        if let ("extensions", Value::Object(extensions)) = (key.as_str(), member) {
            names.extend(extensions.keys().map(String::as_str));
        }
        add_present(member, names);
    }
}

/// What is used in place of an extension.
fn stand_in(extension: &str) -> &'static str {
    match extension {
        "KHR_materials_unlit" => "its materials are lit like any other",
        "KHR_materials_variants" => "each mesh has its default material",
        name if UNDECODED.contains(&name) => {
            "a texture with no PNG, JPEG or WebP image is left out; export the file again with one of those"
        }
        name if name.starts_with("KHR_materials_") => "the rest of each material is used",
        _ => "the file is read without it",
    }
}
