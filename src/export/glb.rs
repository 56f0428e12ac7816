//! Writes a baked model as binary glTF, with unlit materials.

use std::path::Path;

use glam::{DAffine3, DMat4, Vec3};
use image::buffer::ConvertBuffer;
use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::{ImageResult, RgbImage, RgbaImage};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::atomic;
use crate::bake::{Baked, Coat, Model, Piece};
use crate::camera::{Camera, Projection};
use crate::error::{Error, Result};
use crate::file_name::extension;

const UNLIT: &str = "KHR_materials_unlit";
const JPEG_QUALITY: u8 = 95;

// The codes of glTF.
const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const VERTICES: u32 = 34962;
const INDICES: u32 = 34963;
const LINEAR: u32 = 9729;
const CLAMP_TO_EDGE: u32 = 33071;

impl Baked {
    /// Writes the model as a `.glb` file. Its lightmap is saved apart, as a picture.
    ///
    /// # Errors
    /// [`Error::Output`]. A file that was at `path` is then as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        require_extension(path)?;
        atomic::write(path, &encode(&self.model).map_err(|cause| Error::output(path, cause))?)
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
    let (mut data, pages) = (Data::default(), model.pages.len());
    let stored: Vec<_> =
        model.pages.par_iter().map(|(coat, image)| stored(*coat, image)).collect::<ImageResult<_>>()?;
    let images: Vec<Value> = stored
        .iter()
        .map(|(kind, bytes)| json!({ "mimeType": kind, "bufferView": data.view(bytes, None) }))
        .collect();
    let mut materials: Vec<Value> =
        model.pages.iter().enumerate().map(|(page, (coat, _))| material(page, *coat)).collect();
    let black = json!({ "baseColorFactor": [0, 0, 0, 1], "metallicFactor": 0 });
    materials.push(json!({ "name": "dark", "pbrMetallicRoughness": black, "extensions": { UNLIT: {} } }));

    let mut mesh = |(name, pieces): &(String, Vec<Piece>)| json!({ "name": name, "primitives": pieces.iter().map(|piece| data.primitive(piece, pages)).collect::<Vec<_>>() });
    let meshes: Vec<Value> = model.objects.iter().map(&mut mesh).collect();
    let mut nodes: Vec<Value> = model
        .objects
        .iter()
        .enumerate()
        .map(|(index, (name, _))| json!({ "name": name, "mesh": index }))
        .collect();
    nodes.push(placed(
        json!({ "name": "baked", "children": Vec::from_iter(0..meshes.len()) }),
        model.world_from_model,
    ));
    let mut cameras = Vec::new();
    for (camera, lens) in model.cameras.iter().filter_map(|camera| Some((camera, lens(camera)?))) {
        let world_from_camera =
            glam::dcamera::rh::view::look_at_affine3(camera.position, camera.target, camera.up).inverse();
        nodes.push(placed(json!({ "name": camera.name, "camera": cameras.len() }), world_from_camera));
        cameras.push(lens);
    }

    let mut document = json!({
        "asset": { "version": "2.0", "generator": "relume" },
        "extensionsUsed": [UNLIT],
        "scene": 0,
        "scenes": [{ "nodes": Vec::from_iter(meshes.len()..nodes.len()) }],
        "nodes": nodes,
        "meshes": meshes,
        "materials": materials,
        "textures": Vec::from_iter((0..pages).map(|page| json!({ "source": page, "sampler": 0 }))),
        // With no mipmaps, whose coarse levels would mix one island with the next.
        "samplers": [{ "magFilter": LINEAR, "minFilter": LINEAR, "wrapS": CLAMP_TO_EDGE, "wrapT": CLAMP_TO_EDGE }],
        "images": images,
        "accessors": data.accessors,
        "bufferViews": data.views,
        "buffers": [{ "byteLength": data.bytes.len() }],
        "cameras": cameras,
    });
    // glTF allows no empty list.
    if let Value::Object(members) = &mut document {
        members.retain(|_, member| !member.as_array().is_some_and(Vec::is_empty));
    }
    let mut text = serde_json::to_vec(&document)?;
    text.resize(text.len().next_multiple_of(4), b' ');
    let length = |bytes: usize| {
        u32::try_from(bytes).map(u32::to_le_bytes).map_err(|_| "a .glb file holds at most 4 GB")
    };
    let whole = length(28 + text.len() + data.bytes.len())?;
    let (text_length, data_length) = (length(text.len())?, length(data.bytes.len())?);
    Ok([&b"glTF\x02\0\0\0"[..], &whole, &text_length, b"JSON", &text, &data_length, b"BIN\0", &data.bytes]
        .concat())
}

/// Its media type and its bytes. Photographs would be ten times as large in PNG.
fn stored(coat: Coat, image: &RgbaImage) -> ImageResult<(&'static str, Vec<u8>)> {
    let (mut bytes, opaque) = (Vec::new(), || -> RgbImage { image.convert() });
    match coat {
        Coat::Textured => {
            opaque().write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY))?
        }
        Coat::Plain => opaque().write_with_encoder(PngEncoder::new(&mut bytes))?,
        Coat::Cutout | Coat::Clear => image.write_with_encoder(PngEncoder::new(&mut bytes))?,
    }
    Ok((if coat == Coat::Textured { "image/jpeg" } else { "image/png" }, bytes))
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

fn placed(mut node: Value, transform: DAffine3) -> Value {
    let (scale, rotation, translation) = DMat4::from(transform).to_scale_rotation_translation();
    node["translation"] = json!(translation.to_array());
    node["rotation"] = json!(rotation.normalize().to_array().map(|part| part.clamp(-1.0, 1.0)));
    node["scale"] = json!(scale.signum().to_array());
    node
}

/// `None` for a panorama, which glTF does not have.
fn lens(camera: &Camera) -> Option<Value> {
    let aspect_ratio = f64::from(camera.size[0]) / f64::from(camera.size[1]);
    let [near, far] = camera.clip;
    let (kind, values) = match camera.projection {
        Projection::Perspective { field_of_view } => (
            "perspective",
            json!({ "yfov": field_of_view.to_radians(), "aspectRatio": aspect_ratio, "znear": near, "zfar": far }),
        ),
        Projection::Orthographic { height } => (
            "orthographic",
            json!({ "xmag": aspect_ratio * height / 2.0, "ymag": height / 2.0, "znear": near, "zfar": far }),
        ),
        Projection::Fisheye { .. } | Projection::Panorama => return None,
    };
    Some(json!({ "name": camera.name, "type": kind, kind: values }))
}

/// The binary chunk, and what describes its parts.
#[derive(Default)]
struct Data {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Data {
    fn view(&mut self, bytes: &[u8], target: Option<u32>) -> usize {
        let mut view = json!({ "buffer": 0, "byteOffset": self.bytes.len(), "byteLength": bytes.len() });
        target.into_iter().for_each(|target| view["target"] = target.into());
        self.bytes.extend(bytes);
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        self.views.push(view);
        self.views.len() - 1
    }

    fn accessor(&mut self, words: &[[u8; 4]], width: usize) -> usize {
        let (kind, component, target) = if width == 1 {
            ("SCALAR".into(), UNSIGNED_INT, INDICES)
        } else {
            (format!("VEC{width}"), FLOAT, VERTICES)
        };
        let view = self.view(words.as_flattened(), Some(target));
        self.accessors.push(json!({ "bufferView": view, "componentType": component, "count": words.len() / width, "type": kind }));
        self.accessors.len() - 1
    }

    fn vectors<const N: usize>(&mut self, vectors: impl Iterator<Item = impl Into<[f32; N]>>) -> usize {
        self.accessor(&vectors.flat_map(|vector| vector.into().map(f32::to_le_bytes)).collect::<Vec<_>>(), N)
    }

    /// `black` is the index of the material of a piece that has no page.
    fn primitive(&mut self, piece: &Piece, black: usize) -> Value {
        let positions = || piece.vertices.iter().map(|vertex| vertex.position);
        let position = self.vectors(positions());
        self.accessors[position]["min"] = json!(positions().fold(Vec3::INFINITY, Vec3::min).to_array());
        self.accessors[position]["max"] = json!(positions().fold(Vec3::NEG_INFINITY, Vec3::max).to_array());
        let normal = self.vectors(piece.vertices.iter().map(|vertex| vertex.normal));
        let mut attributes = json!({ "POSITION": position, "NORMAL": normal });
        for set in 0..if piece.page.is_some() { 2 + usize::from(piece.has_own_uvs) } else { 0 } {
            attributes[format!("TEXCOORD_{set}")] =
                self.vectors(piece.vertices.iter().map(|vertex| vertex.uvs[set])).into();
        }
        let indices =
            self.accessor(&Vec::from_iter(piece.indices.iter().map(|index| index.to_le_bytes())), 1);
        json!({ "attributes": attributes, "indices": indices, "material": piece.page.unwrap_or(black) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_model_that_is_all_black_has_no_empty_lists() {
        let model = Model {
            objects: vec![("wall".into(), vec![Piece::default()])],
            pages: Vec::new(),
            world_from_model: DAffine3::IDENTITY,
            cameras: Vec::new(),
            texel_size: 1.0,
        };
        let bytes = encode(&model).unwrap();
        let document = serde_json::Deserializer::from_slice(&bytes[20..]).into_iter::<Value>().next();
        let document = document.unwrap().unwrap();
        assert_eq!(["textures", "images", "cameras"].map(|list| document.get(list)), [None; 3]);
        assert_eq!(document["materials"][0]["name"], "dark");
    }
}
