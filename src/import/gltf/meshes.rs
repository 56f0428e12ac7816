//! Meshes. Each primitive becomes a part, in the mesh's own space.

use glam::{DAffine3, DVec4, Vec2, Vec4};

use super::cache::{Recipe, Surface, Topology};
use super::draco::Decoded;
use super::reader::{Reader, entry, within};
use super::schema::{self, Primitive, Whole};
use crate::error::{Error, Result};
use crate::geometry::{Attributes, Provenance};
use crate::import::content::Part;
use crate::import::expansion::shortened;
use crate::limits::require_mesh_memory;
use crate::scene::{MeshData, Shape};

/// The triangles of a primitive.
pub(super) struct Faces<'a> {
    /// As in a `Provenance`.
    pub accessors: (usize, Option<usize>),
    pub decoded: Option<Decoded<'a>>,
    /// Of the vertices in the file.
    count: usize,
    /// Into `vertices`, which are those of the file that are used.
    indices: Vec<[u32; 3]>,
    pub vertices: Vec<u32>,
}

impl Topology {
    /// `None` for points and lines.
    pub fn of(primitive: &Primitive) -> Result<Option<Self>> {
        match primitive.mode.map_or(4, |mode| mode.0) {
            0..=3 => Ok(None),
            4 => Ok(Some(Self::Triangles)),
            5 => Ok(Some(Self::Strip)),
            6 => Ok(Some(Self::Fan)),
            mode => Err(Error::Invalid(format!("{mode} is no primitive mode"))),
        }
    }
}

pub(super) fn mesh_name(mesh: &schema::Mesh, index: Whole) -> String {
    if mesh.name.is_empty() { format!("mesh {index}") } else { shortened(&mesh.name).into() }
}

impl<'a> Reader<'a> {
    /// Each part, and whether it has joints that a skin can move.
    pub(super) fn mesh(&mut self, index: Whole) -> Result<Vec<(Part, bool)>> {
        let mesh = entry(&self.document.meshes, "mesh", index)?;
        let name = mesh_name(mesh, index);
        let mut parts = Vec::new();
        for primitive in &mesh.primitives {
            let part = self.part(primitive, &name).map_err(within("mesh", index))?;
            parts.extend(part.map(|part| (part, primitive.attributes.contains_key("JOINTS_0"))));
        }
        Ok(parts)
    }

    fn part(&mut self, primitive: &'a Primitive, name: &str) -> Result<Option<Part>> {
        let Some(topology) = Topology::of(primitive)? else {
            self.has_points_or_lines = true;
            self.warn("points and lines have no area, so they are left out");
            return Ok(None);
        };
        if !primitive.targets.is_empty() {
            self.warn("morph targets are not supported, so each mesh keeps its base shape");
        }
        let coating = self.coating(primitive.material)?;
        let (attributes, uv_sets) = (&primitive.attributes, coating.uv_sets.both());
        if coating.uv_sets.count() > 1 && !attributes.contains_key(&uv_name(uv_sets[1])) {
            let [first, second] = uv_sets.map(uv_name);
            self.warn(format!("a mesh lacks the {second} that its material asks for, so {first} is used"));
        }
        let draco = primitive.extensions.draco.as_ref();
        let recipe = Recipe { attributes, indices: primitive.indices, draco, topology, uv_sets };
        if !self.shapes.contains_key(&recipe) {
            let surface = self.surface(recipe)?;
            self.shapes.insert(recipe, surface);
        }
        let Some(Surface { shape, darkest }) = self.shapes[&recipe].clone() else {
            self.warn("primitives with no positions or no triangles are left out");
            return Ok(None);
        };
        let material = coating.material(darkest);
        Ok(Some(Part { name: name.into(), shape, material, material_name: coating.name.clone() }))
    }

    /// `None` if there are no triangles.
    pub(super) fn faces(
        &mut self,
        attributes: &schema::Attributes,
        indices: Option<Whole>,
        draco: Option<&'a schema::Draco>,
        topology: Topology,
    ) -> Result<Option<Faces<'a>>> {
        let Some(&positions) = attributes.get("POSITION") else { return Ok(None) };
        let decoded = draco.map(|draco| self.decode_draco(draco, attributes, indices)).transpose()?;
        let (count, corners, topology) = match &decoded {
            // A stream holds a list of triangles, whatever it was made from.
            Some(decoded) => (decoded.vertex_count(), decoded.corners(), Topology::Triangles),
            None => {
                let count = self.accessor(positions, &[3])?.count;
                (count, self.corners(indices, count)?, topology)
            }
        };
        // Its triangles, and its vertices with all their attributes.
        require_mesh_memory(
            12.0 * corners.len() as f64 + 100.0 * count.min(corners.len()) as f64,
            corners.len() / 3,
        )?;
        let accessors = (positions.0, indices.map(|indices| indices.0));
        let mut indices = triangles(&checked(corners, count, topology)?, topology);
        let vertices = keep_used(indices.as_flattened_mut(), count);
        Ok((!indices.is_empty()).then_some(Faces { accessors, decoded, count, indices, vertices }))
    }

    /// The one of this `name` at each vertex of `faces`. Empty if there is none.
    pub(super) fn attribute(
        &mut self,
        faces: &Faces,
        attributes: &schema::Attributes,
        name: &str,
        widths: &[usize],
    ) -> Result<Vec<DVec4>> {
        let Faces { decoded, count, vertices, .. } = faces;
        let Some(&index) = attributes.get(name) else { return Ok(Vec::new()) };
        let written = entry(&self.document.accessors, "accessor", index)?;
        if let Some(values) = decoded.as_ref().and_then(|decoded| decoded.values(name, written, vertices)) {
            return values;
        }
        let accessor = self.accessor(index, widths)?;
        if accessor.count != *count {
            let found = accessor.count;
            return Err(Error::Invalid(format!("{name} has {found} elements, but POSITION has {count}")));
        }
        Ok(vertices.iter().map(|&vertex| accessor.get(vertex as usize)).collect())
    }

    fn surface(&mut self, recipe: Recipe<'a>) -> Result<Option<Surface>> {
        let Some(faces) = self.faces(recipe.attributes, recipe.indices, recipe.draco, recipe.topology)?
        else {
            return Ok(None);
        };
        let mut values =
            |name: &str, widths: &[usize]| self.attribute(&faces, recipe.attributes, name, widths);
        let positions = values("POSITION", &[3])?.iter().map(|position| position.truncate()).collect();
        let normals: Vec<_> = values("NORMAL", &[3])?.iter().map(|n| n.truncate().as_vec3()).collect();
        // Tangents count only beside the normals that they were made for.
        let tangents = if normals.is_empty() { Vec::new() } else { values("TANGENT", &[4])? };
        let [uvs, second_uvs] = recipe.uv_sets.map(|set| values(&uv_name(set), &[2]));
        // glTF's v runs down the image.
        let upright = |uv: &DVec4| Vec2::new(uv.x as f32, (1.0 - uv.y) as f32);
        let mut attributes = Attributes {
            normals,
            uvs: uvs?.iter().map(upright).collect(),
            second_uvs: second_uvs?.iter().map(upright).collect(),
            colors: values("COLOR_0", &[3, 4])?.into_iter().map(DVec4::as_vec4).collect(),
            tangents: tangents.into_iter().map(DVec4::as_vec4).collect(),
            has_poles: false,
        };
        for uv in attributes.uvs.iter_mut().chain(&mut attributes.second_uvs).filter(|uv| !uv.is_finite()) {
            self.warn("some texture coordinates are not finite, so 0 is used");
            *uv = Vec2::ZERO;
        }
        if recipe.attributes.contains_key("COLOR_1") {
            self.warn("of several sets of vertex colours, only COLOR_0 is used");
        }
        let darkest = attributes.colors.iter().copied().fold(Vec4::ONE, Vec4::min);
        let (Faces { accessors, indices, .. }, file) = (faces, self.absolute_path.clone());
        let provenance = Some(Provenance { file, accessors, world_from_mesh: DAffine3::IDENTITY });
        let shape =
            Shape::of_mesh(MeshData { positions, indices, attributes, provenance, ..MeshData::default() });
        shape.validate()?;
        Ok(Some(Surface { shape, darkest }))
    }

    /// The vertices in the order in which they are drawn. There are `count`.
    fn corners(&mut self, indices: Option<Whole>, count: usize) -> Result<Vec<u32>> {
        match indices {
            Some(indices) => self.indices(indices),
            None => self.buffers.spend(count).map(|()| (0..count as u32).collect()),
        }
    }
}

/// The `corners`, if each is below `count` and they make whole triangles.
fn checked(corners: Vec<u32>, count: usize, topology: Topology) -> Result<Vec<u32>> {
    if let Some(corner) = corners.iter().find(|&&corner| corner as usize >= count) {
        return Err(Error::Invalid(format!(
            "vertex {corner} is out of range: the primitive has {count}, counted from 0"
        )));
    }
    if topology == Topology::Triangles && !corners.len().is_multiple_of(3) {
        let cause = format!("a list of triangles has {} corners, which is no multiple of 3", corners.len());
        return Err(Error::Invalid(cause));
    }
    Ok(corners)
}

fn uv_name(set: usize) -> String {
    format!("TEXCOORD_{set}")
}

/// The vertices to read, out of `count`. `corners` are renumbered to match.
fn keep_used(corners: &mut [u32], count: usize) -> Vec<u32> {
    // The usual case, in which a search would save little or nothing.
    if count <= corners.len() {
        return (0..count as u32).collect();
    }
    let mut used = corners.to_vec();
    used.sort_unstable();
    used.dedup();
    corners.iter_mut().for_each(|corner| *corner = used.partition_point(|vertex| vertex < corner) as u32);
    used
}

fn triangles(corners: &[u32], topology: Topology) -> Vec<[u32; 3]> {
    let triangle = |(place, run): (usize, &[u32])| match topology {
        Topology::Fan => [corners[0], run[1], run[2]],
        // Every other triangle of a strip runs the other way round.
        _ if place % 2 == 1 => [run[0], run[2], run[1]],
        _ => [run[0], run[1], run[2]],
    };
    // Strips are joined by repeating a corner, which is no fault to report.
    let is_whole = |[a, b, c]: &[u32; 3]| a != b && b != c && c != a;
    match topology {
        Topology::Triangles => corners.as_chunks().0.to_vec(),
        _ => corners.windows(3).enumerate().map(triangle).filter(is_whole).collect(),
    }
}
