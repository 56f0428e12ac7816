//! Which extensions are read, and what is said of the others.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::error::{Error, Result};

const SUPPORTED: [&str; 9] = [
    "EXT_mesh_gpu_instancing",
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

/// A warning for each extension that is passed over. It is an error if the file cannot do without one.
pub(super) fn check(document: &Value) -> Result<Vec<String>> {
    let listed = |key: &str| document[key].as_array().into_iter().flatten().filter_map(Value::as_str);
    let is_lacking = |name: &&str| !SUPPORTED.contains(name);
    let refusal = |name| format!("the file requires {name}, which is not supported: {}", advice(name).remedy);
    let refusals: Vec<String> = listed("extensionsRequired").filter(is_lacking).map(refusal).collect();
    if !refusals.is_empty() {
        return Err(Error::Invalid(refusals.join("; ")));
    }
    let mut used = listed("extensionsUsed").collect();
    add_present(document, &mut used);
    let warning = |name| format!("{name} is not supported, so {}", advice(name).stand_in);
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

struct Advice {
    /// What is used where the extension is optional.
    stand_in: &'static str,
    /// What the user can do where it is required.
    remedy: &'static str,
}

fn advice(extension: &str) -> Advice {
    const WITHOUT_IT: &str = "export the file again without it";
    let (stand_in, remedy) = match extension {
        "KHR_draco_mesh_compression" | "EXT_meshopt_compression" | "KHR_meshopt_compression" => {
            ("the uncompressed meshes are used", "export the file again with mesh compression turned off")
        }
        "KHR_texture_basisu" | "EXT_texture_webp" | "EXT_texture_avif" | "MSFT_texture_dds" => {
            ("the PNG or JPEG images are used", "export the file again with PNG or JPEG images")
        }
        "KHR_materials_pbrSpecularGlossiness" => (
            "the metallic-roughness values are used",
            "export the file again with metallic-roughness materials",
        ),
        "KHR_materials_unlit" => ("its materials are lit like any other", WITHOUT_IT),
        "KHR_materials_variants" => ("each mesh has its default material", WITHOUT_IT),
        name if name.starts_with("KHR_materials_") => ("the rest of each material is used", WITHOUT_IT),
        _ => ("the file is read without it", WITHOUT_IT),
    };
    Advice { stand_in, remedy }
}
