//! PLY meshes, as text or binary.

use std::path::Path;

use glam::{DVec2, DVec3};
use ply_rs_bw::parser::{ParseError, Parser, Reader};
use ply_rs_bw::ply::{ElementDef, Property, PropertyAccess, PropertyAccessResult};
use smallvec::SmallVec;

use super::{Import, Part, files};
use crate::error::{Error, Result, require};
use crate::material::Material;
use crate::scene::{MeshData, Shape};

/// The names that files use for each value of a `Vertex`.
const VERTEX_FIELDS: [&[&str]; 8] = [
    &["x"],
    &["y"],
    &["z"],
    &["nx"],
    &["ny"],
    &["nz"],
    &["u", "s", "texture_u", "texture_s"],
    &["v", "t", "texture_v", "texture_t"],
];
const FACE_FIELDS: [&str; 2] = ["vertex_indices", "vertex_index"];

struct Vertex([f64; 8]);

impl PropertyAccess for Vertex {
    fn new() -> Self {
        Self([0.0; 8])
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        let Some(field) = VERTEX_FIELDS.iter().position(|names| names.contains(&name)) else {
            return PropertyAccessResult::Ignored;
        };
        self.0[field] = match property {
            Property::Char(value) => value.into(),
            Property::UChar(value) => value.into(),
            Property::Short(value) => value.into(),
            Property::UShort(value) => value.into(),
            Property::Int(value) => value.into(),
            Property::UInt(value) => value.into(),
            Property::Float(value) => value.into(),
            Property::Double(value) => value,
            _ => return PropertyAccessResult::UnsupportedType,
        };
        PropertyAccessResult::Set
    }
}

/// Also stands in for elements that are skipped.
struct Face(SmallVec<[i64; 4]>);

impl PropertyAccess for Face {
    fn new() -> Self {
        Self(SmallVec::new())
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        fn widen(list: Vec<impl Into<i64>>) -> SmallVec<[i64; 4]> {
            list.into_iter().map(Into::into).collect()
        }
        self.0 = match property {
            _ if !FACE_FIELDS.contains(&name) => return PropertyAccessResult::Ignored,
            Property::ListChar(list) => widen(list),
            Property::ListUChar(list) => widen(list),
            Property::ListShort(list) => widen(list),
            Property::ListUShort(list) => widen(list),
            Property::ListInt(list) => widen(list),
            Property::ListUInt(list) => widen(list),
            _ => return PropertyAccessResult::UnsupportedType,
        };
        PropertyAccessResult::Set
    }
}

pub(super) fn read(path: &Path, import: &mut Import) -> Result<Vec<Part>> {
    let bytes = files::read_bytes(path)?;
    let unreadable = |error: ParseError| {
        let message = error.to_string();
        let cause =
            message.split_once(": ").filter(|_| error.line().is_some()).map_or(&*message, |(_, cause)| cause);
        Error::input(path, error.line(), cause)
    };
    let mut reader = Reader::new(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes));
    let header = Parser::<Face>::new().read_header(&mut reader).map_err(unreadable)?;

    let mut mesh = MeshData::default();
    let mut faces = Vec::new();
    for element in header.elements.values() {
        if element.count > bytes.len() {
            let cause = format!(
                "the header promises {} of `{}`, more than the file holds",
                element.count, element.name
            );
            return Err(Error::input(path, None, cause));
        }
        if element.name == "vertex" {
            let vertices =
                Parser::new().read_payload_for_element(&mut reader, element, &header).map_err(unreadable)?;
            mesh = vertex_data(&vertices, element).map_err(|error| error.at(path, None))?;
            if element.properties.contains_key("red") {
                import.builder.warn(format!("{}: vertex colours are ignored", path.display()));
            }
        } else {
            let rows =
                Parser::new().read_payload_for_element(&mut reader, element, &header).map_err(unreadable)?;
            if element.name == "face" {
                faces = rows;
            } else {
                import.builder.warn(format!("{}: `{}` elements are ignored", path.display(), element.name));
            }
        }
    }

    for (number, Face(corners)) in faces.iter().enumerate() {
        let corners: Result<SmallVec<[u32; 4]>, _> =
            corners.iter().map(|&corner| u32::try_from(corner)).collect();
        corners
            .map_err(|_| Error::Invalid("a vertex index is negative".into()))
            .and_then(|corners| mesh.add_polygon(&corners))
            .map_err(|cause| Error::input(path, None, format!("face {number}: {cause}")))?;
    }
    let part = || Part { name: files::stem(path), shape: Shape::of_mesh(mesh), material: Material::plain() };
    Ok((!faces.is_empty()).then(part).into_iter().collect())
}

fn vertex_data(vertices: &[Vertex], element: &ElementDef) -> Result<MeshData> {
    let has = |fields: std::ops::Range<usize>| {
        VERTEX_FIELDS[fields]
            .iter()
            .all(|names| names.iter().any(|&name| element.properties.contains_key(name)))
    };
    require(has(0..3), "vertices need x, y and z")?;
    let if_present = |fields| if has(fields) { vertices } else { &[] };
    Ok(MeshData {
        positions: vertices.iter().map(|vertex| DVec3::from_slice(&vertex.0)).collect(),
        normals: if_present(3..6).iter().map(|vertex| DVec3::from_slice(&vertex.0[3..]).as_vec3()).collect(),
        uvs: if_present(6..8).iter().map(|vertex| DVec2::from_slice(&vertex.0[6..]).as_vec2()).collect(),
        indices: Vec::new(),
    })
}
