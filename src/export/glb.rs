//! Writes a baked model as binary glTF: with unlit materials, or with its own and the name of its lightmap.

use std::path::Path;

use image::ImageResult;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::atomic;
use crate::bake::{Baked, CLAMP_TO_EDGE, Coat, Document, EncodedImage, Model, Output, Piece, Vertex, placed};
use crate::error::{Error, Result};
use crate::file_name::extension;
use crate::settings::BakedLight;

const UNLIT: &str = "KHR_materials_unlit";
const LINEAR: u32 = 9729;
const RESERVED_IN_A_URI: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');

impl Baked {
    /// Writes the model as a `.glb` file. Its lightmap is saved apart, as a picture. A model that keeps its materials
    /// expects that beside it: `NAME.lightmap.exr` for `NAME.glb`, and `NAME.lightmap.partial.exr` for an interrupted
    /// `NAME.partial.glb`.
    ///
    /// # Errors
    /// [`Error::Output`]. A file that was at `path` is then as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        require_extension(path)?;
        let bytes = match &self.output {
            Output::Unlit(model) => encode(model),
            Output::Kept(document, light) => {
                document.encode(&[("lightmap", self.note_of_lightmap(path, *light))])
            }
        };
        atomic::write(path, &bytes.map_err(|cause| Error::output(path, cause))?)
    }

    /// What an engine needs to know, for the model at `path`.
    fn note_of_lightmap(&self, path: &Path, light: BakedLight) -> Value {
        let stem = path.file_stem().unwrap_or_default().as_encoded_bytes();
        let name = match stem.strip_suffix(b".partial").filter(|_| self.lightmap().is_interrupted()) {
            Some(whole) => [whole, b".lightmap.partial.exr"].concat(),
            None => [stem, b".lightmap.exr"].concat(),
        };
        json!({
            "uri": percent_encode(&name, RESERVED_IN_A_URI).to_string(),
            "texCoord": 1,
            "unit": "lux",
            "light": match light {
                BakedLight::All => "all",
                BakedLight::Indirect => "indirect",
                BakedLight::Mixed => "mixed",
            },
            "exposure": self.lightmap().statistics().exposure,
        })
    }

    /// Checks, before a long bake, that [`Baked::save`] could write to `path`. Leaves nothing behind.
    ///
    /// # Errors
    /// [`Error::Output`].
    pub fn check_path(path: impl AsRef<Path>) -> Result<()> {
        require_extension(path.as_ref())?;
        atomic::check(path.as_ref())
    }
}

fn require_extension(path: &Path) -> Result<()> {
    let is_glb = extension(path) == "glb";
    if is_glb { Ok(()) } else { Err(Error::output(path, "a baked model's name must end in .glb")) }
}

fn encode(model: &Model) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    let mut document = Document::default();
    document.declare(UNLIT);
    // With no mipmaps, whose coarse levels would mix one island with the next.
    let sampler =
        json!({ "magFilter": LINEAR, "minFilter": LINEAR, "wrapS": CLAMP_TO_EDGE, "wrapT": CLAMP_TO_EDGE });
    let sampler = document.push("samplers", sampler);
    let images = model.pages.par_iter().map(|(coat, image)| EncodedImage::new(*coat, image));
    for (image, (coat, _)) in images.collect::<ImageResult<Vec<_>>>()?.into_iter().zip(&model.pages) {
        let source = document.image(image);
        let page = document.push("textures", json!({ "source": source, "sampler": sampler }));
        document.push("materials", material(page, *coat));
    }
    let black = json!({ "baseColorFactor": [0, 0, 0, 1], "metallicFactor": 0 });
    let black = document.push(
        "materials",
        json!({ "name": "dark", "pbrMetallicRoughness": black, "extensions": { UNLIT: {} } }),
    );
    for (name, pieces) in &model.objects {
        let primitives: Vec<Value> =
            pieces.iter().map(|piece| primitive(&mut document, piece, black)).collect();
        let mesh = document.push("meshes", json!({ "name": name, "primitives": primitives }));
        document.push("nodes", json!({ "name": name, "mesh": mesh }));
    }
    let root = json!({ "name": "baked", "children": Vec::from_iter(0..model.objects.len()) });
    document.add_root(placed(root, model.world_from_model));
    model.cameras.iter().for_each(|camera| document.add_camera(camera));
    document.encode(&[])
}

/// `black` is the index of the material of a piece that has no page.
fn primitive(document: &mut Document, piece: &Piece, black: usize) -> Value {
    let mut attributes = json!({});
    let mut write = |name: &str, width: usize, value: &dyn Fn(&Vertex) -> glam::Vec3| {
        let values: Vec<_> = piece.vertices.iter().map(|vertex| value(vertex).extend(0.0)).collect();
        attributes[name] = document.attribute(name, width, &values).into();
    };
    write("POSITION", 3, &|vertex| vertex.position);
    write("NORMAL", 3, &|vertex| vertex.normal);
    for set in 0..if piece.page.is_some() { 2 + usize::from(piece.has_own_uvs) } else { 0 } {
        write(&format!("TEXCOORD_{set}"), 2, &|vertex| vertex.uvs[set].extend(0.0));
    }
    let indices = document.indices(&piece.indices);
    json!({ "attributes": attributes, "indices": indices, "material": piece.page.unwrap_or(black) })
}

fn material(page: usize, coat: Coat) -> Value {
    json!({
        "name": format!("{coat:?} {page}").to_lowercase(),
        "pbrMetallicRoughness": { "baseColorTexture": { "index": page }, "metallicFactor": 0 },
        "alphaMode": match coat {
            Coat::Plain | Coat::Textured => "OPAQUE",
            Coat::Cutout => "MASK",
            Coat::Clear => "BLEND",
        },
        "extensions": { UNLIT: {} },
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_model_that_is_all_black_has_no_empty_lists() {
        let model = Model {
            objects: vec![("wall".into(), vec![Piece::default()])],
            pages: Vec::new(),
            world_from_model: glam::DAffine3::IDENTITY,
            cameras: Vec::new(),
        };
        let bytes = encode(&model).unwrap();
        let document = serde_json::Deserializer::from_slice(&bytes[20..]).into_iter::<Value>().next();
        let document = document.unwrap().unwrap();
        assert_eq!(["textures", "images", "cameras"].map(|list| document.get(list)), [None; 3]);
        assert_eq!(document["materials"][0]["name"], "dark");
    }
}
