//! Wavefront OBJ: one part for each pair of a group and a material.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use glam::{DVec2, DVec3, Vec2, Vec3, Vec4};
use smallvec::SmallVec;

use super::content::{Content, Part};
use super::context::Import;
use super::expansion::shortened;
use super::files;
use super::mtl::{self, Definition, Exporter};
use super::statements::{self, LargeFaces, Statement, opening_comments};
use crate::error::{Error, Result, location};
use crate::limits;
use crate::limits::require_memory;
use crate::material::{Material, Model};
use crate::math::{require_place, srgb_decode};
use crate::scene::{MeshData, Shape, Unit};
use crate::texture::{Channel, Texture};

/// Indices of a position, and perhaps of a texture coordinate and a normal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Corner {
    position: u32,
    uv: Option<u32>,
    normal: Option<Normal>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Normal {
    /// The index of a `vn`.
    Written(u32),
    /// The mean over the faces of this smoothing group that share the position.
    Smoothed(u32),
}

#[derive(Default)]
struct Vertices {
    positions: Vec<DVec3>,
    uvs: Vec<Vec2>,
    normals: Vec<Vec3>,
    /// As written, and as far as the last position that has one.
    colors: Vec<Option<Vec3>>,
    /// By position and smoothing group, weighted by the faces' angles.
    normal_sums: HashMap<[u32; 2], Vec3>,
}

#[derive(Default)]
struct Libraries {
    materials: HashMap<String, Definition>,
    /// The one that the OBJ file names.
    exporter: Option<Exporter>,
    /// Some exporters name a library again for each object.
    read: HashSet<PathBuf>,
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
    /// `None` while smoothing is off.
    smoothing_group: Option<u32>,
    large_faces: LargeFaces,
}

pub(super) fn read(path: &Path, with_materials: bool, import: &mut Import) -> Result<Content> {
    import.builder.files.push(path.into());
    let mut reader = Reader::default();
    reader.key.name = files::stem(path);
    let text = files::read_text(path)?;
    // Lists that double as they grow take up to so many times the text.
    require_memory(4.0 * text.len() as f64, "reading it").map_err(|error| error.at(path, None))?;
    let exporter = Exporter::named_in(&text);
    let (mut libraries, mut first_uses) = (Libraries { exporter, ..Libraries::default() }, HashMap::new());
    let mut instead_of_faces = "points, which have no area";
    statements::for_each(path, &text, |statement| {
        match statement.keyword {
            "v" | "vt" | "vn" => reader.vertices.add(statement)?,
            "f" => reader.add_face(statement.rest)?,
            "g" | "o" if !statement.rest.is_empty() => reader.key.name = shortened(statement.rest).into(),
            "usemtl" if with_materials => {
                let name = shortened(statement.rest);
                first_uses.entry(name.to_owned()).or_insert(statement.line);
                reader.key.material = Some(name.into());
            }
            "mtllib" if with_materials => libraries.add(path, statement, import)?,
            // Any other word is `on`.
            "s" => {
                let is_off = statement.rest.is_empty() || statement.rest.eq_ignore_ascii_case("off");
                reader.smoothing_group =
                    Some(statement.rest.parse().unwrap_or(1)).filter(|&group| group > 0 && !is_off);
            }
            "g" | "o" | "usemtl" | "mtllib" => {}
            other if other.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_') => {
                match other {
                    "l" | "curv" => instead_of_faces = "lines, which have no area",
                    "surf" => {
                        instead_of_faces = "free-form surfaces, which are not read: export them as polygons"
                    }
                    _ => {}
                }
                import.builder.warn(format!("{}: `{other}` statements are ignored", path.display()));
            }
            other => return Err(Error::Invalid(format!("`{other}` starts no OBJ statement"))),
        }
        Ok(())
    })?;
    if reader.groups.is_empty() && !reader.vertices.positions.is_empty() {
        return Err(Error::input(path, None, format!("the file has no faces, only {instead_of_faces}")));
    }
    let stated_unit = stated_unit(&text, exporter, &reader.vertices.positions);
    drop(text);

    let unnamed = Definition {
        plain: Material::plain(),
        painted: Model::Diffuse { color: Texture::vertex(Channel::Color) }.into(),
    };
    let white = reader.vertices.white();
    let into_part = |group: Group| {
        let (key, mesh) = group.finished(&reader.vertices, white);
        let defined = key.material.as_ref().and_then(|name| {
            let found = libraries.materials.get(name);
            if found.is_none() {
                let place = location(path, first_uses.get(name).copied());
                import.builder.warn(format!("{place}: material `{name}` is not defined, so it is grey"));
            }
            found
        });
        let Definition { plain, painted } = defined.unwrap_or(&unnamed);
        let mut material = if mesh.attributes.colors.is_empty() { plain } else { painted }.clone();
        // Light from the inside of a solid would be shut in, and would cost half of the lamp's samples.
        material.emits_both_sides &= material.emits() && !mesh.is_solid();
        Part { name: key.name, shape: Shape::of_mesh(mesh), material, material_name: key.material }
    };
    Ok(Content {
        parts: reader.groups.into_iter().map(into_part).collect(),
        stated_unit,
        ..Content::default()
    })
}

/// The unit that a comment names, or that the exporter always writes.
fn stated_unit(text: &str, exporter: Option<Exporter>, positions: &[DVec3]) -> Option<Unit> {
    /// Maya says centimetres whatever was modelled, and no room is smaller than this many.
    const MIN_CENTIMETRES: f64 = 30.0;
    let named = |comment: &str| {
        let (key, name) = comment.split_once(['=', ':'])?;
        matches!(&*key.trim().to_ascii_lowercase(), "file units" | "units" | "unit")
            .then(|| Unit::spelled(name))?
    };
    let is_large = || positions.iter().any(|position| position.distance(positions[0]) > MIN_CENTIMETRES);
    opening_comments(text).find_map(named).or_else(|| match exporter? {
        Exporter::SweetHome => Some(Unit::Cm),
        Exporter::Maya => is_large().then_some(Unit::Cm),
        _ => None,
    })
}

impl Libraries {
    /// The statement names one file, perhaps with spaces in its name, or several.
    fn add(&mut self, path: &Path, statement: &Statement, import: &mut Import) -> Result<()> {
        let find = |name: &str| import.finder.find(path, name.trim_matches('"'));
        let whole = find(statement.rest);
        let each: Vec<_> = if whole.is_ok() {
            Vec::new()
        } else if statement.rest.contains('"') {
            statement.rest.split('"').map(str::trim).filter(|name| !name.is_empty()).map(find).collect()
        } else {
            statement.rest.split_whitespace().map(find).collect()
        };
        for library in if each.iter().any(Result::is_ok) { each } else { vec![whole] } {
            match library {
                Ok(library) => {
                    if self.read.insert(library.clone()) {
                        self.materials.extend(mtl::read(&library, self.exporter, import)?);
                    }
                }
                Err(missing) => import.warn(path, Some(statement.line), missing),
            }
        }
        Ok(())
    }
}

impl Vertices {
    fn add(&mut self, statement: &Statement) -> Result<()> {
        match statement.keyword {
            "v" => {
                let (numbers, count) = statement.finite_numbers::<6>(3)?;
                let position = DVec3::from_slice(&numbers);
                require_place(position)?;
                if count == 6 {
                    self.colors.resize(self.positions.len(), None);
                    self.colors.push(Some(DVec3::from_slice(&numbers[3..]).as_vec3()));
                }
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
        Ok(Corner { position, uv, normal: optional(self.normals.len(), "normal")?.map(Normal::Written) })
    }

    /// Colours run to 1, or in some scans to 255.
    fn white(&self) -> f32 {
        if self.colors.iter().flatten().any(|color| color.max_element() > 2.0) { 255.0 } else { 1.0 }
    }

    /// Adds a face to the normals of its smoothing `group`.
    fn smooth(&mut self, corners: &[Corner], group: u32) {
        let at = |index: usize| self.positions[corners[index % corners.len()].position as usize];
        let normal: DVec3 =
            (1..corners.len()).map(|index| (at(index) - at(0)).cross(at(index + 1) - at(0))).sum();
        for index in 1..=corners.len() {
            let [back, ahead] =
                [index - 1, index + 1].map(|other| (at(other) - at(index)).normalize_or_zero());
            let weighted = normal.normalize_or_zero() * back.dot(ahead).clamp(-1.0, 1.0).acos();
            let position = corners[index % corners.len()].position;
            *self.normal_sums.entry([position, group]).or_default() += weighted.as_vec3();
        }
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
        let mut corners: SmallVec<[Corner; 4]> =
            words.split_ascii_whitespace().map(|word| self.vertices.corner(word)).collect::<Result<_>>()?;
        self.large_faces.allow(corners.len())?;
        self.key.smooth = corners.iter().all(|corner| corner.normal.is_some());
        if let Some(group) = self.smoothing_group.filter(|_| !self.key.smooth) {
            corners.iter_mut().for_each(|corner| corner.normal = Some(Normal::Smoothed(group)));
            self.vertices.smooth(&corners, group);
            self.key.smooth = true;
        }
        if self.groups.get(self.latest).is_none_or(|group| group.key != self.key) {
            self.latest = *self.group_of.entry(self.key.clone()).or_insert_with(|| {
                self.groups.push(Group { key: self.key.clone(), ..Group::default() });
                self.groups.len() - 1
            });
            limits::OBJECTS.require(self.groups.len() as f64)?;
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
            self.mesh.positions.len() as u32 - 1
        })
    }

    /// With the normals and the colours, which are known only at the end of the file.
    fn finished(self, vertices: &Vertices, white: f32) -> (GroupKey, MeshData) {
        let Self { key, mut mesh, has_uvs, vertex_of } = self;
        let color_of = |corner: &Corner| vertices.colors.get(corner.position as usize).copied().flatten();
        let has_colors = vertex_of.keys().filter_map(color_of).any(|color| color != Vec3::splat(white));
        let (count, attributes) = (vertex_of.len(), &mut mesh.attributes);
        attributes.normals = vec![Vec3::ZERO; if key.smooth { count } else { 0 }];
        attributes.colors = vec![Vec4::ONE; if has_colors { count } else { 0 }];
        for (corner, &vertex) in &vertex_of {
            if let Some((normal, place)) = corner.normal.zip(attributes.normals.get_mut(vertex as usize)) {
                *place = match normal {
                    Normal::Written(index) => vertices.normals[index as usize],
                    Normal::Smoothed(group) => vertices.normal_sums[&[corner.position, group]],
                };
            }
            if let Some((color, place)) = color_of(corner).zip(attributes.colors.get_mut(vertex as usize)) {
                // Blender and MeshLab write them as a screen shows them.
                *place = (color / white).clamp(Vec3::ZERO, Vec3::ONE).map(srgb_decode).extend(1.0);
            }
        }
        if !has_uvs {
            attributes.uvs = Vec::new();
        }
        (key, mesh)
    }
}
