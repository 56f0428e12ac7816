//! Adds the surfaces that came from no glTF file: a node for each name, and a primitive for each material.

use std::collections::BTreeSet;

use glam::{DAffine3, Vec2, Vec3, Vec4};
use serde_json::{Value, json};

use super::faces::{Batch, Corner, Sides, lightmap_uvs};
use super::materials::{self, Converter};
use crate::bake::document::Document;
use crate::bake::facets::key;
use crate::error::Result;
use crate::geometry::{Geometry, TexturePoint};
use crate::scene::Scene;

/// All that `sides` still has.
pub(super) fn add_objects(
    document: &mut Document,
    scene: &Scene,
    mut sides: Sides,
    file_from_traced: DAffine3,
    warnings: &mut BTreeSet<String>,
) -> Result<()> {
    let objects: Vec<u32> = sides.objects().collect();
    let of = |object: u32| &scene.world.objects[object as usize];
    let mut converter = Converter::default();
    for &object in objects.iter().filter(|&&object| of(object).material.traits().uses_uv) {
        let corners = sides.faces_of(object).iter().flat_map(|face| face.corners());
        converter.cover(of(object), corners.map(|corner| texture_point(scene, &corner).uv[0]));
    }
    for parts in objects.chunk_by(|&a, &b| of(a).name == of(b).name) {
        let mut primitives = Vec::new();
        for &object in parts {
            let material = converter.material(document, of(object), warnings)?;
            for batch in sides.take(object, materials::is_double_sided(&of(object).material)) {
                let mut primitive = primitive(document, scene, object, &batch, file_from_traced);
                primitive["material"] =
                    json!(if batch.is_doubled { sides.twin(document, material) } else { material });
                primitives.push(primitive);
            }
        }
        let name = &of(parts[0]).name;
        let mesh = document.push("meshes", json!({ "name": name, "primitives": primitives }));
        // Far from the origin, vertices would lose their digits.
        document.add_root(
            json!({ "name": name, "mesh": mesh, "translation": file_from_traced.translation.to_array() }),
        );
    }
    Ok(())
}

fn texture_point(scene: &Scene, corner: &Corner) -> TexturePoint {
    let (facet, geometry) = (corner.facet, &corner.facet.object(scene).geometry);
    if let Geometry::Mesh(placed) = geometry {
        let weights = placed.triangle(facet.side.primitive).barycentric(corner.position);
        return placed.mesh.texture_point(facet.side.primitive, weights);
    }
    // A little way in, or a corner on the seam of a round shape might take the coordinates of its other side.
    let inside = corner.position.lerp(facet.position(Vec2::splat(1.0 / 3.0)), 0.01);
    geometry.texture_point(&scene.world.point_near(facet.side, inside))
}

fn primitive(
    document: &mut Document,
    scene: &Scene,
    object: u32,
    batch: &Batch,
    file_from_traced: DAffine3,
) -> Value {
    let (object, matrix) = (&scene.world.objects[object as usize], file_from_traced.matrix3.as_mat3());
    let normal = |corner: &Corner| scene.world.point_near(corner.facet.side, corner.position).shading_normal;
    // Normals and coordinates are found from within each facet, and differ in their last digits.
    let (corners, indices) = batch.welded(matrix.determinant() < 0.0, |corner| {
        let at = texture_point(scene, corner);
        let steps = if matches!(object.geometry, Geometry::Mesh(_)) { 65536.0 } else { 256.0 };
        let [normal, color] = [normal(corner), at.color.truncate()].map(|own| key((own * 64.0).round()));
        (key(corner.position), normal, color, key((at.uv[0] * steps).round()))
    });
    let (has_uvs, has_colors) = match &object.geometry {
        Geometry::Mesh(placed) => {
            (!placed.mesh.attributes.uvs.is_empty(), !placed.mesh.attributes.colors.is_empty())
        }
        Geometry::Sphere(_) | Geometry::Quadric(_) => (true, false),
    };
    let in_lightmap = lightmap_uvs(document, &corners);
    let mut attributes = json!({ "TEXCOORD_0": in_lightmap, "TEXCOORD_1": in_lightmap });
    let mut write = |name: &str, width: usize, value: &dyn Fn(&Corner) -> Vec4| {
        attributes[name] = document.attribute(name, width, &Vec::from_iter(corners.iter().map(value))).into();
    };
    let normal_matrix = matrix.inverse().transpose();
    write("POSITION", 3, &|corner| (matrix * corner.position).extend(0.0));
    write("NORMAL", 3, &|corner| (normal_matrix * normal(corner)).normalize_or(Vec3::Y).extend(0.0));
    if has_uvs || object.material.traits().uses_uv {
        // glTF's v runs down the image.
        write("TEXCOORD_0", 2, &|corner| {
            let uv = Some(texture_point(scene, corner).uv[0]).filter(|uv| uv.is_finite()).unwrap_or_default();
            Vec4::new(uv.x, 1.0 - uv.y, 0.0, 0.0)
        });
    }
    if has_colors && materials::takes_vertex_colors(&object.material) {
        write("COLOR_0", 4, &|corner| texture_point(scene, corner).color.clamp(Vec4::ZERO, Vec4::ONE));
    }
    json!({ "attributes": attributes, "indices": document.indices(&indices) })
}
