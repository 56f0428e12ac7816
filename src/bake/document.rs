//! A glTF file while it is written: its JSON, and the bytes of each buffer view.

use glam::{DAffine3, DMat4, Vec4};
use image::buffer::ConvertBuffer;
use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::{ImageResult, RgbImage, RgbaImage};
use serde_json::{Value, json};

use super::pages::Coat;
use crate::camera::{Camera, Projection};

const JPEG_QUALITY: u8 = 95;

// The codes of glTF.
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const VERTICES: u32 = 34962;
const INDICES: u32 = 34963;
pub(crate) const CLAMP_TO_EDGE: u32 = 33071;

pub(crate) struct Document {
    pub json: Value,
    pub(super) views: Vec<Vec<u8>>,
}

/// Its media type and its bytes.
pub(crate) struct EncodedImage(&'static str, Vec<u8>);

impl EncodedImage {
    /// Photographs would be ten times as large in PNG.
    pub fn new(coat: Coat, image: &RgbaImage) -> ImageResult<Self> {
        let (mut bytes, opaque) = (Vec::new(), || -> RgbImage { image.convert() });
        match coat {
            Coat::Textured => {
                opaque().write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY))?
            }
            Coat::Plain => opaque().write_with_encoder(PngEncoder::new(&mut bytes))?,
            Coat::Cutout | Coat::Clear => image.write_with_encoder(PngEncoder::new(&mut bytes))?,
        }
        Ok(Self(if coat == Coat::Textured { "image/jpeg" } else { "image/png" }, bytes))
    }
}

impl Default for Document {
    fn default() -> Self {
        let asset = json!({ "version": "2.0", "generator": "relume" });
        Self { json: json!({ "asset": asset, "scene": 0, "scenes": [{}] }), views: Vec::new() }
    }
}

/// Returns its index. What is no list becomes one.
pub(super) fn append(list: &mut Value, entry: Value) -> usize {
    if let Value::Array(entries) = list {
        entries.push(entry);
        return entries.len() - 1;
    }
    *list = json!([entry]);
    0
}

/// The member `name` of an `object`. What is no object, as a file may have in any place, becomes one.
pub(super) fn member<'a>(object: &'a mut Value, name: &str) -> &'a mut Value {
    if !object.is_object() {
        *object = json!({});
    }
    &mut object[name]
}

impl Document {
    /// Returns its index in the `list` of that name.
    pub fn push(&mut self, list: &str, entry: Value) -> usize {
        append(&mut self.json[list], entry)
    }

    pub(super) fn scene_index(&self) -> usize {
        self.json["scene"].as_f64().unwrap_or(0.0) as usize
    }

    /// Adds a node to the scene that is shown.
    pub fn add_root(&mut self, node: Value) {
        let (node, scene) = (self.push("nodes", node), self.scene_index());
        append(member(&mut self.json["scenes"][scene], "nodes"), node.into());
    }

    pub fn declare(&mut self, extension: &str) {
        if !self.json["extensionsUsed"].as_array().is_some_and(|used| used.contains(&extension.into())) {
            self.push("extensionsUsed", extension.into());
        }
    }

    /// A panorama and a fisheye are left out, since glTF has neither.
    pub fn add_camera(&mut self, camera: &Camera) {
        let Some(lens) = lens(camera) else { return };
        let world_from_camera =
            glam::dcamera::rh::view::look_at_affine3(camera.position, camera.target, camera.up).inverse();
        let index = self.push("cameras", lens);
        self.add_root(placed(json!({ "name": camera.name, "camera": index }), world_from_camera));
    }

    pub fn image(&mut self, EncodedImage(kind, bytes): EncodedImage) -> usize {
        let view = self.view(bytes, json!({}));
        self.push("images", json!({ "mimeType": kind, "bufferView": view }))
    }

    /// The accessor of the attribute of this `name`, whose `values` have so many components.
    pub fn attribute(&mut self, name: &str, width: usize, values: &[Vec4]) -> usize {
        let components = values.iter().flat_map(|value| value.to_array().into_iter().take(width));
        let (component, bytes) = match name.starts_with("JOINTS_") {
            true => (UNSIGNED_SHORT, components.flat_map(|joint| (joint as u16).to_le_bytes()).collect()),
            false => (FLOAT, components.flat_map(f32::to_le_bytes).collect()),
        };
        let accessor = self.accessor(bytes, VERTICES, component, width, values.len());
        if name == "POSITION" {
            for (bound, pick) in [("min", Vec4::min as fn(_, _) -> _), ("max", Vec4::max)] {
                let extreme = values.iter().copied().reduce(pick).unwrap_or_default();
                self.json["accessors"][accessor][bound] = json!(extreme.truncate().to_array());
            }
        }
        accessor
    }

    pub fn indices(&mut self, indices: &[u32]) -> usize {
        let bytes = indices.iter().flat_map(|index| index.to_le_bytes()).collect();
        self.accessor(bytes, INDICES, UNSIGNED_INT, 1, indices.len())
    }

    fn accessor(&mut self, bytes: Vec<u8>, target: u32, component: u32, width: usize, count: usize) -> usize {
        let view = self.view(bytes, json!({ "target": target }));
        let kind = if width == 1 { "SCALAR".into() } else { format!("VEC{width}") };
        self.push(
            "accessors",
            json!({ "bufferView": view, "componentType": component, "count": count, "type": kind }),
        )
    }

    fn view(&mut self, bytes: Vec<u8>, view: Value) -> usize {
        self.views.push(bytes);
        self.push("bufferViews", view)
    }

    /// A `.glb` file, whose scene has these `extras` besides its own.
    pub fn encode(&self, extras: &[(&str, Value)]) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
        let (mut json, mut data) = (self.json.clone(), Vec::new());
        for (name, extra) in extras {
            *member(member(&mut json["scenes"][self.scene_index()], "extras"), name) = extra.clone();
        }
        for (view, bytes) in json["bufferViews"].as_array_mut().into_iter().flatten().zip(&self.views) {
            for (name, value) in [("buffer", 0), ("byteOffset", data.len()), ("byteLength", bytes.len())] {
                *member(view, name) = value.into();
            }
            data.extend(bytes);
            data.resize(data.len().next_multiple_of(4), 0);
        }
        json["buffers"] = json!([{ "byteLength": data.len() }]);
        // glTF allows no empty list.
        if let Value::Object(members) = &mut json {
            members.retain(|_, member| !member.is_null() && !member.as_array().is_some_and(Vec::is_empty));
        }
        let mut text = serde_json::to_vec(&json)?;
        text.resize(text.len().next_multiple_of(4), b' ');
        let length = |bytes: usize| {
            u32::try_from(bytes).map(u32::to_le_bytes).map_err(|_| "a .glb file holds at most 4 GB")
        };
        let whole = length(28 + text.len() + data.len())?;
        let (text_length, data_length) = (length(text.len())?, length(data.len())?);
        Ok([&b"glTF\x02\0\0\0"[..], &whole, &text_length, b"JSON", &text, &data_length, b"BIN\0", &data]
            .concat())
    }
}

/// `transform` must not scale.
pub(crate) fn placed(mut node: Value, transform: DAffine3) -> Value {
    let (scale, rotation, translation) = DMat4::from(transform).to_scale_rotation_translation();
    node["translation"] = json!(translation.to_array());
    node["rotation"] = json!(rotation.normalize().to_array().map(|part| part.clamp(-1.0, 1.0)));
    node["scale"] = json!(scale.signum().to_array());
    node
}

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
