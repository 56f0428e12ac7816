//! Finds the glTF file that most of a scene came from, and the object that each of its primitives became.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::path::Path;

use glam::DAffine3;

use crate::error::Result;
use crate::geometry::{Geometry, PlacedMesh, Provenance};
use crate::import::Original;
use crate::scene::Scene;

pub(super) struct Matched {
    pub original: Original,
    /// By the index of a placement and of a primitive.
    pub objects: HashMap<(usize, usize), u32>,
    /// A scene that includes the file may have moved it.
    pub file_from_world: DAffine3,
}

pub(super) fn provenance(scene: &Scene, object: u32) -> Option<(&PlacedMesh, &Provenance)> {
    let Geometry::Mesh(placed) = &scene.world.objects[object as usize].geometry else { return None };
    Some((placed, placed.provenance.as_deref()?))
}

impl Matched {
    /// It reads the file again, since a scene keeps only what it needs for light. `None` if there is no such file.
    pub fn find(scene: &Scene) -> Result<Option<Self>> {
        let from_gltf = || {
            (0..scene.world.objects.len() as u32)
                .filter_map(|object| Some((object, provenance(scene, object)?)))
        };
        let mut triangles = BTreeMap::<&Path, u64>::new();
        from_gltf()
            .for_each(|(_, (mesh, from))| *triangles.entry(&from.file).or_default() += u64::from(mesh.len()));
        let Some((path, _)) = triangles.into_iter().max_by_key(|own| own.1) else { return Ok(None) };
        let original = Original::read(path)?;

        let mut waiting = HashMap::<_, VecDeque<(usize, usize, DAffine3)>>::new();
        for (index, placement) in original.placements.iter().enumerate() {
            for (primitive, vertices) in original.meshes[&placement.mesh].iter().enumerate() {
                let Some(vertices) = vertices else { continue };
                let alike =
                    waiting.entry((&*placement.name, vertices.accessors, vertices.count)).or_default();
                alike.push_back((index, primitive, placement.file_from_mesh[primitive]));
            }
        }
        let (mut objects, mut world_from_file) = (HashMap::new(), None);
        for (object, (placed, from)) in from_gltf().filter(|(_, (_, from))| *from.file == *path) {
            let name = &*scene.world.objects[object as usize].name;
            let Some(alike) = waiting.get_mut(&(name, from.accessors, placed.mesh.positions.len())) else {
                continue;
            };
            // The first object says how the file was moved. Those of another copy of the file then do not fit.
            let fits = |&(.., file_from_mesh): &(usize, usize, DAffine3)| {
                is_flat(file_from_mesh) || {
                    let moved =
                        *world_from_file.get_or_insert(from.world_from_mesh * file_from_mesh.inverse());
                    are_alike(moved * file_from_mesh, from.world_from_mesh)
                }
            };
            if let Some((index, primitive, _)) = alike.iter().position(fits).and_then(|at| alike.remove(at)) {
                objects.insert((index, primitive), object);
            }
        }
        let file_from_world = world_from_file.unwrap_or(DAffine3::IDENTITY).inverse();
        Ok((!objects.is_empty()).then_some(Self { original, objects, file_from_world }))
    }
}

/// Whether a scale is 0, give or take rounding. Such a transform has gone into the mesh's vertices.
pub(super) fn is_flat(DAffine3 { matrix3: matrix, .. }: DAffine3) -> bool {
    matrix.determinant().abs()
        <= 1e-12 * matrix.x_axis.length() * matrix.y_axis.length() * matrix.z_axis.length()
}

fn are_alike(a: DAffine3, b: DAffine3) -> bool {
    let size = b.to_cols_array().into_iter().fold(0.0, |most: f64, number| most.max(number.abs()));
    a.abs_diff_eq(b, 1e-9 * size)
}
