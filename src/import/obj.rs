//! Wavefront OBJ: one part for each pair of a group and a material.

use std::collections::HashMap;
use std::path::Path;

use glam::{DVec2, DVec3, Vec2, Vec3};
use smallvec::SmallVec;

use super::statements::{self, Statement};
use super::{Import, Part, files, mtl};
use crate::error::{Error, Result, location};
use crate::material::Material;
use crate::math::require_place;
use crate::scene::{MeshData, Shape};

/// Indices of a position, and perhaps of a texture coordinate and a normal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Corner {
    position: u32,
    uv: Option<u32>,
    normal: Option<u32>,
}

#[derive(Default)]
struct Vertices {
    positions: Vec<DVec3>,
    uvs: Vec<Vec2>,
    normals: Vec<Vec3>,
}

/// What the faces of one part have in common.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct GroupKey {
    name: String,
    material: Option<String>,
    /// Faces without normals stay flat, so they cannot share a mesh with faces that have them.
    smooth: bool,
}

#[derive(Default)]
struct Group {
    key: GroupKey,
    mesh: MeshData,
    has_uvs: bool,
    vertex_of: HashMap<Corner, u32>,
}

#[derive(Default)]
struct Reader {
    vertices: Vertices,
    groups: Vec<Group>,
    group_of: HashMap<GroupKey, usize>,
    /// For the next face.
    key: GroupKey,
    /// The group of the last face.
    latest: usize,
}

pub(super) fn read(path: &Path, with_materials: bool, import: &mut Import) -> Result<Vec<Part>> {
    import.builder.files.push(path.into());
    let mut reader = Reader::default();
    reader.key.name = files::stem(path);
    let mut materials = HashMap::new();
    let mut first_uses = HashMap::new();
    statements::for_each(path, &files::read_text(path)?, |statement| {
        match statement.keyword {
            "v" | "vt" | "vn" => reader.vertices.add(statement)?,
            "f" => reader.add_face(statement.rest)?,
            "g" | "o" if !statement.rest.is_empty() => reader.key.name = statement.rest.into(),
            "usemtl" if with_materials => {
                first_uses.entry(statement.rest.to_owned()).or_insert(statement.line);
                reader.key.material = Some(statement.rest.into());
            }
            "mtllib" if with_materials => read_libraries(path, statement, &mut materials, import)?,
            "g" | "o" | "s" | "usemtl" | "mtllib" => {}
            other if other.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_') => {
                import.builder.warn(format!("{}: `{other}` statements are ignored", path.display()));
            }
            other => return Err(Error::Invalid(format!("`{other}` starts no OBJ statement"))),
        }
        Ok(())
    })?;

    let mut material_named = |name: String| {
        materials.get(&name).cloned().unwrap_or_else(|| {
            let place = location(path, first_uses.get(&name).copied());
            import.builder.warn(format!("{place}: material `{name}` is not defined, so it is grey"));
            Material::plain()
        })
    };
    let into_part = |Group { key, mut mesh, has_uvs, .. }| {
        let material = key.material.clone().map_or_else(Material::plain, &mut material_named);
        if !has_uvs {
            mesh.attributes.uvs = Vec::new();
        }
        Part { name: key.name, shape: Shape::of_mesh(mesh), material, material_name: key.material }
    };
    Ok(reader.groups.into_iter().map(into_part).collect())
}

/// The statement names one file, perhaps with spaces in its name, or several.
fn read_libraries(
    path: &Path,
    statement: &Statement,
    materials: &mut HashMap<String, Material>,
    import: &mut Import,
) -> Result<()> {
    let whole = files::find(path, statement.rest.trim_matches('"'));
    let each: Vec<_> = statement.rest.split_whitespace().map(|name| files::find(path, name)).collect();
    for library in if whole.is_err() && each.iter().any(Result::is_ok) { each } else { vec![whole] } {
        match library {
            Ok(library) => materials.extend(mtl::read(&library, import)?),
            Err(missing) => import.builder.warn(missing.at(path, Some(statement.line)).to_string()),
        }
    }
    Ok(())
}

impl Vertices {
    fn add(&mut self, statement: &Statement) -> Result<()> {
        match statement.keyword {
            "v" => {
                let position = statement.finite_numbers(3)?.0.into();
                require_place(position)?;
                self.positions.push(position);
            }
            "vt" => self.uvs.push(DVec2::from(statement.finite_numbers(1)?.0).as_vec2()),
            // Exporters write NaN for the normal of a face with no area; it is mended later.
            _ => self.normals.push(DVec3::from(statement.numbers(3)?.0).as_vec3()),
        }
        Ok(())
    }

    fn corner(&self, word: &str) -> Result<Corner> {
        let mut fields = word.split('/');
        let position = resolve(fields.next().unwrap_or_default(), self.positions.len(), "vertex")?;
        let mut optional = |count, kind| {
            // Some exporters write these indices, and then nothing for them to refer to.
            fields
                .next()
                .filter(|field| !field.is_empty() && count > 0)
                .map(|field| resolve(field, count, kind))
                .transpose()
        };
        let uv = optional(self.uvs.len(), "texture coordinate")?;
        Ok(Corner { position, uv, normal: optional(self.normals.len(), "normal")? })
    }
}

/// OBJ counts from 1, or back from −1 for the latest.
fn resolve(field: &str, count: usize, kind: &str) -> Result<u32> {
    let written: i64 =
        field.parse().map_err(|_| Error::Invalid(format!("`{field}` is not a {kind} index")))?;
    let index = if written < 0 { count as i64 + written } else { written - 1 };
    if (0..count as i64).contains(&index) {
        return Ok(index as u32);
    }
    let cause =
        format!("{kind} index {written} is out of range: indices start at 1, and there are {count} so far");
    Err(Error::Invalid(cause))
}

impl Reader {
    fn add_face(&mut self, words: &str) -> Result<()> {
        let corners: SmallVec<[Corner; 4]> =
            words.split_ascii_whitespace().map(|word| self.vertices.corner(word)).collect::<Result<_>>()?;
        self.key.smooth = corners.iter().all(|corner| corner.normal.is_some());
        if self.groups.get(self.latest).is_none_or(|group| group.key != self.key) {
            self.latest = *self.group_of.entry(self.key.clone()).or_insert_with(|| {
                self.groups.push(Group { key: self.key.clone(), ..Group::default() });
                self.groups.len() - 1
            });
        }
        let group = &mut self.groups[self.latest];
        let indices: SmallVec<[u32; 4]> =
            corners.iter().map(|&corner| group.vertex(corner, &self.vertices)).collect();
        group.mesh.add_polygon(&indices)
    }
}

impl Group {
    fn vertex(&mut self, corner: Corner, vertices: &Vertices) -> u32 {
        *self.vertex_of.entry(corner).or_insert_with(|| {
            self.mesh.positions.push(vertices.positions[corner.position as usize]);
            self.has_uvs |= corner.uv.is_some();
            self.mesh.attributes.uvs.push(corner.uv.map_or(Vec2::ZERO, |uv| vertices.uvs[uv as usize]));
            let normal = corner.normal.filter(|_| self.key.smooth);
            self.mesh.attributes.normals.extend(normal.map(|normal| vertices.normals[normal as usize]));
            self.mesh.positions.len() as u32 - 1
        })
    }
}
