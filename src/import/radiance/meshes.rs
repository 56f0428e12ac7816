//! Gathers many small polygons into a few named meshes for each material.

use glam::DVec3;

use crate::geometry::polygon;
use crate::import::content::Part;
use crate::import::expansion::shortened;
use crate::material::Material;
use crate::scene::{MeshData, Shape};

/// Of one material. With more names than this they are shortened, since patches never span two objects.
const MAX_MESHES: usize = 32;

/// How much of a name tells objects apart.
#[derive(Clone, Copy, PartialEq)]
enum Detail {
    Whole,
    WithoutNumber,
    /// They are all named for their material.
    None,
}

struct Group {
    name: String,
    material: Material,
    detail: Detail,
    meshes: Vec<(String, MeshData)>,
}

#[derive(Default)]
pub(in crate::import) struct Meshes(Vec<Group>);

impl Meshes {
    /// Returns its index.
    pub fn add_material(&mut self, name: &str, material: Material) -> usize {
        self.0.push(Group {
            name: shortened(name).into(),
            material,
            detail: Detail::Whole,
            meshes: Vec::new(),
        });
        self.0.len() - 1
    }

    pub fn material(&self, index: usize) -> &Material {
        &self.0[index].material
    }

    /// The mesh for a face of this `name` and the material of this `index`.
    pub fn mesh(&mut self, index: usize, name: &str) -> &mut MeshData {
        let group = &mut self.0[index];
        while group.meshes.len() >= MAX_MESHES
            && group.position(name).is_none()
            && group.detail != Detail::None
        {
            group.coarsen();
        }
        group.mesh(name)
    }

    pub fn add_polygon(&mut self, index: usize, name: &str, corners: &[DVec3]) {
        let mesh = self.mesh(index, name);
        let first = mesh.positions.len() as u32;
        mesh.positions.extend(corners);
        let corners: Vec<u32> = (first..mesh.positions.len() as u32).collect();
        polygon::triangulate(&mesh.positions, &corners, &mut mesh.indices);
    }

    /// A shape that is an object of its own.
    pub fn part(&self, index: usize, name: &str, shape: Shape) -> Part {
        let group = &self.0[index];
        let (name, material_name) = (group.label(name, Detail::Whole).into(), Some(group.name.clone()));
        Part { name, shape, material: group.material.clone(), material_name }
    }

    pub fn into_parts(self) -> impl Iterator<Item = Part> {
        self.0.into_iter().flat_map(|Group { name: material_name, material, meshes, .. }| {
            meshes.into_iter().map(move |(name, mesh)| Part {
                name,
                shape: Shape::of_mesh(mesh),
                material: material.clone(),
                material_name: Some(material_name.clone()),
            })
        })
    }
}

impl Group {
    /// A name such as `f_12_0` says nothing, and gives way to the material's.
    fn label<'a>(&'a self, name: &'a str, detail: Detail) -> &'a str {
        let name = shortened(name);
        let stem = name.trim_end_matches(|letter: char| !letter.is_alphabetic());
        match detail {
            _ if stem.chars().filter(|letter| letter.is_alphabetic()).count() < 3 => &self.name,
            Detail::Whole => name,
            Detail::WithoutNumber => stem,
            Detail::None => &self.name,
        }
    }

    fn position(&self, name: &str) -> Option<usize> {
        let label = self.label(name, self.detail);
        self.meshes.iter().rposition(|(own, _)| own == label)
    }

    fn mesh(&mut self, name: &str) -> &mut MeshData {
        let index = self.position(name).unwrap_or_else(|| {
            self.meshes.push((self.label(name, self.detail).into(), MeshData::default()));
            self.meshes.len() - 1
        });
        &mut self.meshes[index].1
    }

    fn coarsen(&mut self) {
        self.detail = if self.detail == Detail::Whole { Detail::WithoutNumber } else { Detail::None };
        for (name, old) in std::mem::take(&mut self.meshes) {
            let mesh = self.mesh(&name);
            let first = mesh.positions.len() as u32;
            mesh.positions.extend(old.positions);
            mesh.indices.extend(old.indices.iter().map(|corners| corners.map(|corner| first + corner)));
        }
    }
}
