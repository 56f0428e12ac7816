//! Writes the glTF files that the tests read.

use base64::Engine;
use glam::Vec3;
use serde_json::{Value, json};

use crate::import::tests::load;
use crate::material::Material;
use crate::{Result, Scene};

pub const I8: u32 = 5120;
pub const U8: u32 = 5121;
pub const I16: u32 = 5122;
pub const U16: u32 = 5123;
pub const U32: u32 = 5125;
pub const F32: u32 = 5126;

pub const TRIANGLE: [Vec3; 3] = [Vec3::ZERO, Vec3::X, Vec3::Y];
pub const PRIMITIVE: &str = "/meshes/0/primitives/0";

/// A file while it is written.
#[derive(Clone)]
pub struct File {
    pub json: Value,
    pub buffer: Vec<u8>,
}

impl File {
    /// Node 0 holds `TRIANGLE` with material 0, in the lower left half of any texture.
    pub fn triangle() -> Self {
        let json = json!({
            "asset": { "version": "2.0" },
            "scenes": [{ "nodes": [0] }],
            "nodes": [{ "mesh": 0 }],
            "meshes": [{ "primitives": [{ "attributes": {}, "material": 0 }] }],
            "materials": [{}],
        });
        let mut file = Self { json, buffer: Vec::new() };
        file.attribute("POSITION", &TRIANGLE.map(<[f32; 3]>::from));
        file.attribute("TEXCOORD_0", &[[0.0, 1.0], [1.0, 1.0], [0.0, 0.0]]);
        file
    }

    /// `path` is a JSON pointer. Objects that it needs are made.
    pub fn set(&mut self, path: &str, value: Value) -> &mut Self {
        *path.split('/').skip(1).fold(&mut self.json, |parent, key| match key.parse::<usize>() {
            Ok(index) => &mut parent[index],
            Err(_) => &mut parent[key],
        }) = value;
        self
    }

    pub fn push(&mut self, list: &str, value: Value) -> usize {
        if self.json[list].is_null() {
            self.json[list] = json!([]);
        }
        let list = self.json[list].as_array_mut().unwrap();
        list.push(value);
        list.len() - 1
    }

    pub fn root(&mut self, node: Value) -> &mut Self {
        let index = self.push("nodes", node);
        self.json["scenes"][0]["nodes"].as_array_mut().unwrap().push(index.into());
        self
    }

    pub fn light(&mut self, light: Value, mut node: Value) -> &mut Self {
        node["extensions"] = json!({ "KHR_lights_punctual": { "light": 0 } });
        self.set("/extensions/KHR_lights_punctual/lights", json!([light])).root(node)
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({ "buffer": 0, "byteOffset": self.buffer.len(), "byteLength": bytes.len() });
        self.buffer.extend(bytes);
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    pub fn accessor<const N: usize>(&mut self, component: u32, elements: &[[f32; N]]) -> usize {
        let size = match component {
            I8 | U8 => 1,
            I16 | U16 => 2,
            _ => 4,
        };
        let bits = |&x: &f32| if component == F32 { x.to_bits() } else { (x as i32).cast_unsigned() };
        let bytes = elements.as_flattened().iter().flat_map(|x| bits(x).to_le_bytes().into_iter().take(size));
        let (view, kind) = (self.view(&bytes.collect::<Vec<_>>()), ["SCALAR", "VEC2", "VEC3", "VEC4"][N - 1]);
        let count = elements.len();
        self.push(
            "accessors",
            json!({ "bufferView": view, "componentType": component, "count": count, "type": kind }),
        )
    }

    pub fn attribute<const N: usize>(&mut self, name: &str, elements: &[[f32; N]]) -> &mut Self {
        let accessor = self.accessor(F32, elements);
        self.set(&format!("{PRIMITIVE}/attributes/{name}"), accessor.into())
    }

    pub fn normalized<const N: usize>(
        &mut self,
        name: &str,
        component: u32,
        elements: &[[f32; N]],
    ) -> &mut Self {
        let accessor = self.accessor(component, elements);
        self.set(&format!("/accessors/{accessor}/normalized"), true.into());
        self.set(&format!("{PRIMITIVE}/attributes/{name}"), accessor.into())
    }

    /// In place of all of the primitive's attributes.
    pub fn positions(&mut self, positions: &[[f32; 3]]) -> &mut Self {
        self.set(&format!("{PRIMITIVE}/attributes"), json!({})).attribute("POSITION", positions)
    }

    pub fn indices(&mut self, component: u32, indices: &[u8]) -> &mut Self {
        let elements: Vec<_> = indices.iter().map(|&index| [index.into()]).collect();
        let accessor = self.accessor(component, &elements);
        self.set(&format!("{PRIMITIVE}/indices"), accessor.into())
    }

    pub fn texture(&mut self, rows: &[&[[u8; 4]]], sampler: Value) -> &mut Self {
        let view = self.view(&png(rows));
        let source = self.push("images", json!({ "bufferView": view, "mimeType": "image/png" }));
        let sampler = self.push("samplers", sampler);
        self.push("textures", json!({ "source": source, "sampler": sampler }));
        self
    }

    pub fn text(&self, buffer_uri: Option<&str>) -> Vec<u8> {
        let mut json = self.json.clone();
        if json["buffers"].is_null() {
            json["buffers"] = json!([{ "byteLength": self.buffer.len(), "uri": buffer_uri }]);
        }
        json.to_string().into_bytes()
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut text = self.text(None);
        text.resize(text.len().next_multiple_of(4), b' ');
        let [version, whole, first, second] =
            [2, 28 + text.len() + self.buffer.len(), text.len(), self.buffer.len()]
                .map(|n| (n as u32).to_le_bytes());
        [&b"glTF"[..], &version, &whole, &first, b"JSON", &text, &second, b"BIN\0", &self.buffer].concat()
    }

    pub fn load(&self) -> Result<Scene> {
        load(&[("a.glb", &self.glb())])
    }

    #[track_caller]
    pub fn scene(&self) -> Scene {
        self.load().unwrap()
    }

    #[track_caller]
    pub fn material(&mut self, written: Value) -> Material {
        crate::import::tests::first_material(self.set("/materials/0", written).scene())
    }
}

pub fn png(rows: &[&[[u8; 4]]]) -> Vec<u8> {
    crate::import::tests::png(rows[0].len() as u32, &rows.concat())
}

pub fn data_uri(bytes: &[u8]) -> String {
    format!(
        "data:application/octet-stream;base64,{}",
        base64::engine::general_purpose::STANDARD.encode(bytes)
    )
}
