//! PLY meshes, as text or binary.

mod header;
mod rows;

use std::path::Path;

use glam::{DVec2, DVec3};

use self::header::{Element, Encoding, Header, Scalar};
use self::rows::{Binary, Body, CORNER_FIELDS, FIELDS};
use super::content::Part;
use super::context::{Import, Ply};
use super::files;
use super::statements::LargeFaces;
use crate::error::{Error, Result, require};
use crate::limits::require_memory;
use crate::material::Model;
use crate::math::srgb_decode;
use crate::scene::{MeshData, Shape};
use crate::texture::{Channel, Texture};

/// A vertex with all its attributes, or a face with its triangle and its outline.
const BYTES_PER_ROW: f64 = 80.0;

/// The mesh as one part, grey or in the colours of its vertices; or none if it has no faces.
pub(super) fn read_parts(path: &Path, import: &mut Import) -> Result<Vec<Part>> {
    let mesh = read(path, import)?;
    let (has_faces, has_colors) = (!mesh.indices.is_empty(), !mesh.attributes.colors.is_empty());
    let mut part = Part::plain(&files::stem(path), Shape::of_mesh(mesh));
    if has_colors {
        part.material = Model::Diffuse { color: Texture::vertex(Channel::Color) }.into();
    }
    Ok(has_faces.then_some(part).into_iter().collect())
}

pub(super) fn read(path: &Path, import: &mut Import) -> Result<MeshData> {
    import.builder.files.push(path.into());
    let ply = import.meshes_read_ahead.remove(path).map_or_else(|| parse(path), Ok);
    let Ply { mesh, ignored } = ply.map_err(|error| error.at(path, None))?;
    for name in ignored {
        import.warn(path, None, format!("`{name}` elements are ignored"));
    }
    Ok(mesh)
}

pub(super) fn parse(path: &Path) -> Result<Ply> {
    let bytes = files::read_bytes(path)?;
    let (text, binary) = bytes.split_at(header::binary_start(&bytes).unwrap_or(bytes.len()));
    let text = files::decode(text, path)?;
    let mut lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    let Header { encoding, elements } = Header::read(path, &mut lines)?;
    require_faces(&elements)?;
    let mut body = match encoding {
        Some(Encoding::Text) => Body::Text(Box::new(lines)),
        order => Body::Binary(Binary { bytes: binary, is_big_endian: order == Some(Encoding::BigEndian) }),
    };

    let (mut mesh, mut ignored) = (MeshData::default(), Vec::new());
    // Each is its number of corners, then those. They may come before the vertices.
    let mut faces: Vec<u32> = Vec::new();
    for element in &elements {
        let Element { name, count, .. } = *element;
        require(
            count.saturating_mul(element.properties.len()) <= bytes.len(),
            &format!("the header promises {count} of `{name}`, more than the file holds"),
        )?;
        if matches!(name, "vertex" | "face") {
            require_memory(BYTES_PER_ROW * count as f64, format_args!("reading {count} of `{name}`"))?;
        }
        match name {
            "vertex" => mesh = vertices(path, &mut body, element)?,
            "face" if count > 0 => {
                let has_corners = element.property(&CORNER_FIELDS).is_some_and(|own| own.length.is_some());
                require(has_corners, "faces need a list called `vertex_indices` or `vertex_index`")?;
                faces.reserve(4 * count);
                body.for_each(path, element, |row| {
                    faces.push(row.corners.len() as u32);
                    faces.extend(row.corners.iter().map(|&corner| corner as u32));
                    let is_index = |&corner: &f64| f64::from(corner as u32) == corner;
                    require(row.corners.iter().all(is_index), "a vertex index must be a whole number from 0")
                })?;
            }
            _ => {
                body.for_each(path, element, |_| Ok(()))?;
                ignored.extend((count > 0).then(|| name.into()));
            }
        }
    }

    mesh.indices.reserve(faces.len() / 4);
    let (mut rest, mut number, mut large_faces) = (&faces[..], 0, LargeFaces::default());
    while let [count, after @ ..] = rest {
        let corners;
        (corners, rest) = after.split_at(*count as usize);
        let added = large_faces.allow(corners.len()).and_then(|()| mesh.add_polygon(corners));
        added.map_err(|cause| Error::Invalid(format!("face {number}: {cause}")))?;
        number += 1;
    }
    Ok(Ply { mesh, ignored })
}

/// Refuses vertices that no face joins, before they are read.
fn require_faces(elements: &[Element]) -> Result<()> {
    let has = |name: &str| elements.iter().any(|element| element.name == name && element.count > 0);
    let instead = match (has("tristrips"), has("edge")) {
        (true, _) => "triangle strips, which are not read: export it as triangles",
        (_, true) => "lines, which have no area",
        _ => "points, which have no area",
    };
    require(has("face") || !has("vertex"), &format!("the file has no faces, only {instead}"))
}

fn vertices(path: &Path, body: &mut Body, element: &Element) -> Result<MeshData> {
    let property = |field: usize| element.property(FIELDS[field]).filter(|own| own.length.is_none());
    let [has_positions, has_normals, has_uvs, has_colors, has_alpha] =
        [0..3, 3..6, 6..8, 8..11, 11..12].map(|mut fields| fields.all(|field| property(field).is_some()));
    require(has_positions, "vertices need x, y and z")?;
    // Colours in whole numbers are sRGB, as scanners and Blender write them.
    let (white, decode): (f32, fn(f32) -> f32) = match property(8).map(|red| red.kind) {
        Some(Scalar::F32 | Scalar::F64) => (1.0, |linear| linear),
        Some(Scalar::U16) => (65535.0, srgb_decode),
        _ => (255.0, srgb_decode),
    };
    let mut mesh = MeshData::default();
    mesh.positions.reserve(element.count);
    body.for_each(path, element, |row| {
        let (values, attributes) = (&row.values, &mut mesh.attributes);
        let color = || (DVec3::from_slice(&values[8..]).as_vec3() / white).map(decode);
        mesh.positions.push(DVec3::from_slice(values));
        attributes.normals.extend(has_normals.then(|| DVec3::from_slice(&values[3..]).as_vec3()));
        attributes.uvs.extend(has_uvs.then(|| DVec2::from_slice(&values[6..]).as_vec2()));
        attributes.colors.extend(
            has_colors.then(|| color().extend(if has_alpha { values[11] as f32 / white } else { 1.0 })),
        );
        Ok(())
    })?;
    Ok(mesh)
}
