//! Gouraud's shading (1971): the direct light is found at a triangle's corners and interpolated between them.

use glam::Vec3;

use super::eye_path::EyePath;
use crate::geometry::{Geometry, SurfacePoint};
use crate::path::Vertex;

/// A corner on the outline may face away from the eye. It is lit as if it were seen at this cosine.
const MIN_COSINE: f32 = 0.05;

/// A corner is left along its own normal, by this many times its face's clearance, to clear the faces around it.
const LIFT: f32 = 64.0;

/// Adds the direct light on `vertex`, if its object is shaded this way, and returns whether it is.
pub(super) fn light(path: &mut EyePath, vertex: &Vertex) -> bool {
    let Some(side) = vertex.side else { return false };
    let object = &path.scene.world.objects[side.object as usize];
    let (true, Geometry::Mesh(mesh)) = (object.is_gouraud, &object.geometry) else { return false };
    let (hit, before) = (vertex.point, (path.state, path.non_specular_bounces));
    let eye = hit.position - vertex.direction * vertex.distance;
    let weights = [1.0 - hit.barycentric.element_sum(), hit.barycentric.x, hit.barycentric.y];
    for (corner, weight) in [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].into_iter().zip(weights) {
        let corner = mesh.point(side.primitive, corner.into()).on_side(side.front);
        let normal = corner.shading_normal;
        let back = (eye - corner.position).normalize_or(normal);
        let direction = -Vec3::normalize(back + normal * (MIN_COSINE - back.dot(normal)).max(0.0));
        // The texture is still that of the hit.
        let bsdf = object.bsdf(&SurfacePoint { normal, shading_normal: normal, ..hit }, direction);
        let point = SurfacePoint { normal, clearance: LIFT * corner.clearance, ..corner };
        let corner = Vertex { point, bsdf, direction, ..*vertex };

        path.state.throughput *= weight;
        path.sample_each_light(&corner);
        if let Some(bounce) = path.bounce(&corner).filter(|bounce| bounce.pdf_solid_angle.is_finite()) {
            path.advance(&corner, &bounce, true);
        }
        (path.state, path.non_specular_bounces) = before;
    }
    true
}
