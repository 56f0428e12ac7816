//! PLY meshes, as text or binary.

use std::path::Path;

use glam::{DVec2, DVec3};
use ply_rs_bw::parser::{ParseError, Parser, Reader};
use ply_rs_bw::ply::{ElementDef, Encoding, Header, Property, PropertyAccess, PropertyAccessResult};
use smallvec::SmallVec;

use super::{Import, Part, files};
use crate::error::{Error, Result, require};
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

/// What follows the header.
enum Body<'a> {
    /// The lines that are not blank, with their numbers.
    Text(Box<dyn Iterator<Item = (usize, &'a [u8])> + 'a>),
    Binary(Reader<&'a [u8]>),
}

/// The parser's message, without its own line count and internals.
fn cause_of(error: &ParseError) -> String {
    let message = error.to_string();
    let message =
        message.split_once(": ").filter(|_| error.line().is_some()).map_or(&*message, |(_, cause)| cause);
    message
        .lines()
        .next()
        .unwrap_or_default()
        .split("ParseError")
        .next()
        .unwrap_or_default()
        .trim_end_matches([' ', ':'])
        .into()
}

/// The parser is strict, so comments and blank lines are made plain before it sees them.
fn split<'a>(path: &Path, bytes: &'a [u8]) -> Result<(Header, Body<'a>)> {
    let mut rest = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let (mut text, mut count) = (String::new(), 0);
    while !text.ends_with("end_header\n") {
        let Some(raw) = rest.split_inclusive(|&byte| byte == b'\n').next() else {
            return Err(Error::input(path, None, "this is no PLY file: it has no `end_header`"));
        };
        (rest, count) = (&rest[raw.len()..], count + 1);
        let line = String::from_utf8_lossy(raw.trim_ascii());
        let is_remark = line.is_empty() || line.starts_with("comment") || line.starts_with("obj_info");
        text.extend([if is_remark { "comment none" } else { &line }, "\n"]);
    }
    let header = Parser::<Face>::new().read_header(&mut Reader::new(text.as_bytes()));
    let header = header.map_err(|error| Error::input(path, error.line(), cause_of(&error)))?;
    let lines = (count + 1..).zip(rest.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii));
    let body = match header.encoding {
        Encoding::Ascii => Body::Text(Box::new(lines.filter(|(_, line)| !line.is_empty()))),
        _ => Body::Binary(Reader::new(rest)),
    };
    Ok((header, body))
}

impl Body<'_> {
    fn rows<T: PropertyAccess>(
        &mut self,
        path: &Path,
        header: &Header,
        element: &ElementDef,
    ) -> Result<Vec<T>> {
        let parser = Parser::<T>::new();
        let fault = |line, cause: String| Error::input(path, line, format!("in `{}`: {cause}", element.name));
        match self {
            Self::Binary(reader) => parser
                .read_payload_for_element(reader, element, header)
                .map_err(|error| fault(None, cause_of(&error))),
            Self::Text(lines) => {
                let row = |_| {
                    let (number, line) =
                        lines.next().ok_or_else(|| fault(None, "the file ends early".into()))?;
                    // The parser knows `1.0` and `1`, but not `1.`.
                    let words: Vec<_> = line
                        .split(u8::is_ascii_whitespace)
                        .map(|word| word.strip_suffix(b".").unwrap_or(word))
                        .collect();
                    parser
                        .read_ascii_element(&String::from_utf8_lossy(&words.join(&b' ')), element)
                        .map_err(|error| fault(Some(number), cause_of(&error)))
                };
                (0..element.count).map(row).collect()
            }
        }
    }
}

/// The mesh as one part, or none if it has no faces.
pub(super) fn read_parts(path: &Path, import: &mut Import) -> Result<Vec<Part>> {
    let mesh = Some(read(path, import)?).filter(|mesh| !mesh.indices.is_empty());
    Ok(mesh.map(|mesh| Part::plain(&files::stem(path), Shape::of_mesh(mesh))).into_iter().collect())
}

pub(super) fn read(path: &Path, import: &mut Import) -> Result<MeshData> {
    import.builder.files.push(path.into());
    let bytes = files::read_bytes(path)?;
    let (header, mut body) = split(path, &bytes)?;
    let mut mesh = MeshData::default();
    let mut faces = Vec::new();
    for element in header.elements.values() {
        let name = &element.name;
        if element.count > bytes.len() {
            return Err(Error::input(
                path,
                None,
                format!("the header promises {} of `{name}`, more than the file holds", element.count),
            ));
        }
        match name.as_str() {
            "vertex" => {
                mesh = vertex_data(&body.rows(path, &header, element)?, element)
                    .map_err(|error| error.at(path, None))?;
                if element.properties.contains_key("red") {
                    import.builder.warn(format!("{}: vertex colours are ignored", path.display()));
                }
            }
            "face" if FACE_FIELDS.iter().any(|&field| element.properties.contains_key(field)) => {
                faces = body.rows(path, &header, element)?
            }
            "face" => {
                return Err(Error::input(
                    path,
                    None,
                    "faces need a list called `vertex_indices` or `vertex_index`",
                ));
            }
            _ => {
                body.rows::<Face>(path, &header, element)?;
                import.builder.warn(format!("{}: `{name}` elements are ignored", path.display()));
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
    Ok(mesh)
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
        attributes: crate::geometry::Attributes {
            normals: if_present(3..6)
                .iter()
                .map(|vertex| DVec3::from_slice(&vertex.0[3..]).as_vec3())
                .collect(),
            uvs: if_present(6..8).iter().map(|vertex| DVec2::from_slice(&vertex.0[6..]).as_vec2()).collect(),
            ..Default::default()
        },
        indices: Vec::new(),
    })
}
