//! Gives the meshes of a glTF file their places in the lightmap, and leaves all the rest of it as it is.

use std::collections::HashSet;

use glam::{DMat4, Vec3, Vec4};
use serde_json::{Map, Value, json};

use super::faces::{Batch, Corner, Sides, lightmap_uvs};
use super::matching::{Matched, is_flat, provenance};
use super::pointers::{each, each_named, index, remove, remove_extension};
use super::tidying::{Before, DRACO, INSTANCING};
use crate::bake::document::{Document, append, member};
use crate::bake::facets::key;
use crate::geometry::PlacedMesh;
use crate::import::{Original, Placement, VertexData, Vertices};
use crate::scene::Scene;

/// It takes the file's objects out of `sides`.
pub(super) fn rewritten(scene: &Scene, matched: Matched, sides: &mut Sides) -> Document {
    let Original { mut json, views, roots, placements, meshes, .. } = matched.original;
    if json["scenes"].as_array().is_none_or(Vec::is_empty) {
        (json["scene"], json["scenes"]) = (0.into(), json!([{ "nodes": roots }]));
    }
    let before = Before::of(&mut json);
    free_second_set(&mut json);
    let (written, mut document) = (json["meshes"].clone(), Document { json, views });
    let mut is_taken = HashSet::new();
    for (number, placement) in placements.iter().enumerate() {
        let (mut mesh, mut primitives) = (written[placement.mesh].clone(), Vec::new());
        for (place, vertices) in meshes[&placement.mesh].iter().enumerate() {
            let (own, count) = (&mesh["primitives"][place], primitives.len());
            if let (Some(vertices), Some(&object)) = (vertices, matched.objects.get(&(number, place))) {
                let is_double_sided = index(&own["material"])
                    .is_some_and(|material| document.json["materials"][material]["doubleSided"] == true);
                for batch in sides.take(object, is_double_sided) {
                    primitives.extend(primitive(&mut document, sides, scene, own, vertices, &batch));
                }
            }
            primitives.extend((primitives.len() == count).then(|| own.clone()));
        }
        *member(&mut mesh, "primitives") = primitives.into();
        // Each copy has light of its own, and so needs a mesh of its own.
        let mesh = if is_taken.insert(placement.mesh) {
            document.json["meshes"][placement.mesh] = mesh;
            placement.mesh
        } else {
            document.push("meshes", mesh)
        };
        attach(&mut document, placement, mesh);
    }
    for placement in placements.iter().filter(|placement| placement.node_from_copy.is_some()) {
        let node = &mut document.json["nodes"][placement.node];
        remove_extension(node, INSTANCING);
        ["mesh", "skin", "weights"].into_iter().for_each(|name| drop(remove(node, name)));
    }
    before.tidy(&mut document);
    document
}

/// An instance becomes a child of its node.
fn attach(document: &mut Document, placement: &Placement, mesh: usize) {
    let node = &mut document.json["nodes"][placement.node];
    let Some(node_from_copy) = placement.node_from_copy else {
        *member(node, "mesh") = mesh.into();
        return;
    };
    let mut child = json!({ "mesh": mesh, "matrix": DMat4::from(node_from_copy).to_cols_array() });
    for name in ["name", "skin", "weights"] {
        node.get(name).into_iter().for_each(|value| child[name] = value.clone());
    }
    // glTF allows no matrix with a scale of 0.
    if !is_flat(node_from_copy) {
        let child = document.push("nodes", child);
        append(member(&mut document.json["nodes"][placement.node], "children"), child.into());
    }
}

/// What an attribute is called once `TEXCOORD_1` has been freed.
fn moved_up(name: &str) -> String {
    match name.strip_prefix("TEXCOORD_").and_then(|set| set.parse::<u16>().ok()) {
        Some(set @ 1..) => format!("TEXCOORD_{}", u32::from(set) + 1),
        _ => name.into(),
    }
}

/// The model's second and later sets of texture coordinates move up by one, in its meshes and in its materials.
fn free_second_set(json: &mut Value) {
    each(json, "materials", &mut |materials| {
        each_named(materials, "texCoord", &mut |set| {
            if let Some(old @ 1..) = index(set) {
                *set = old.saturating_add(1).into();
            }
        });
    });
    for place in ["attributes", "targets/*", &format!("extensions/{DRACO}/attributes")] {
        each(json, &format!("meshes/*/primitives/*/{place}"), &mut |attributes| {
            // The old second set stays too, since the sets of a primitive that is not baked may have no gap either.
            let Value::Object(members) = attributes else { return };
            let moved: Vec<_> = members.iter().map(|(name, own)| (moved_up(name), own.clone())).collect();
            members.extend(moved);
        });
    }
}

/// A vertex as a mixture of three of the mesh's own. Only a vast triangle, which is cut up, has others than its corners.
#[derive(Clone, Copy)]
struct Mixture {
    vertices: [u32; 3],
    weights: Vec3,
}

impl Mixture {
    fn of(placed: &PlacedMesh, corner: &Corner) -> Self {
        let primitive = corner.facet.side.primitive;
        let (triangle, vertices) = (placed.triangle(primitive), placed.mesh.indices[primitive as usize]);
        match triangle.0.iter().position(|&own| own == corner.position) {
            Some(own) => Self { vertices: [vertices[own]; 3], weights: Vec3::X },
            None => {
                let weights = triangle.barycentric(corner.position);
                Self { vertices, weights: Vec3::new(1.0 - weights.element_sum(), weights.x, weights.y) }
            }
        }
    }

    /// Numbers that name things, and the weights that go with joints, are those of the nearest corner.
    fn value(self, name: &str, values: &[Vec4]) -> Vec4 {
        let [a, b, c] = self.vertices.map(|vertex| values[vertex as usize]);
        if ["JOINTS_", "WEIGHTS_", "_"].iter().any(|start| name.starts_with(start)) {
            return [a, b, c][self.weights.max_position()];
        }
        a + (b - a) * self.weights.y + (c - a) * self.weights.z
    }
}

/// `own` with the faces of a `batch`.
fn primitive(
    document: &mut Document,
    sides: &mut Sides,
    scene: &Scene,
    own: &Value,
    vertices: &Vertices,
    batch: &Batch,
) -> Option<Value> {
    let (placed, from) = provenance(scene, batch.faces.first()?.facet.side.object)?;
    let (corners, indices) = batch.welded(from.world_from_mesh.matrix3.determinant() < 0.0, |corner| {
        (Mixture::of(placed, corner).vertices, key(corner.position))
    });
    let mixtures: Vec<Mixture> = corners.iter().map(|corner| Mixture::of(placed, corner)).collect();
    let mut write = |data: &VertexData, is_target: bool| -> Map<String, Value> {
        let attribute = |(name, (width, values)): (&String, &(usize, Vec<Vec4>))| {
            let is_direction = name == "NORMAL" || name == "TANGENT";
            let value = |(mixture, corner): (&Mixture, &Corner)| {
                let value = mixture.value(name, values);
                let value = if is_direction && !is_target { of_unit_length(value) } else { value };
                if is_direction && !corner.facet.side.front { -value } else { value }
            };
            let values: Vec<Vec4> = mixtures.iter().zip(&corners).map(value).collect();
            (moved_up(name), document.attribute(name, *width, &values).into())
        };
        data.iter().map(attribute).collect()
    };
    let mut attributes = write(&vertices.attributes, false);
    let targets: Vec<_> = vertices.targets.iter().map(|target| write(target, true)).collect();
    let in_lightmap = lightmap_uvs(document, &corners);
    attributes.insert("TEXCOORD_1".into(), in_lightmap.into());
    attributes.entry("TEXCOORD_0").or_insert(in_lightmap.into());

    let mut primitive = own.clone();
    *member(&mut primitive, "attributes") = attributes.into();
    primitive["indices"] = document.indices(&indices).into();
    each(&mut primitive, "targets", &mut |old| *old = json!(targets));
    remove(&mut primitive, "mode");
    remove_extension(&mut primitive, DRACO);
    if batch.is_doubled {
        // Its variants too.
        each_named(&mut primitive, "material", &mut |material| {
            index(material).into_iter().for_each(|old| *material = sides.twin(document, old).into());
        });
    }
    Some(primitive)
}

/// Floats must have it, and quantised or mixed directions do not. The others keep their very bits.
fn of_unit_length(direction: Vec4) -> Vec4 {
    let unit = direction.truncate().normalize_or(Vec3::Z).extend(direction.w.signum());
    if unit.abs_diff_eq(direction, 1e-5) { direction } else { unit }
}
