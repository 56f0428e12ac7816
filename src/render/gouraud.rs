//! Gouraud's shading (1971): the direct light is found at a triangle's corners and interpolated between them.

use glam::Vec3;

use super::eye_path::{EyePath, Vertex};
use crate::geometry::{Geometry, SurfacePoint};

/// A corner on the outline may face away from the eye. It is lit as if it were seen at this cosine.
const LEAST_COSINE: f32 = 0.05;

/// A corner is left along its own normal, by this many times its face's clearance, to clear the faces around it.
const LIFT: f32 = 64.0;

/// Adds the direct light on `vertex`, if its object is shaded this way, and returns whether it is.
pub(super) fn light(path: &mut EyePath, vertex: &Vertex) -> bool {
    let Some(site) = vertex.site else { return false };
    let object = &path.scene.objects[site.object as usize];
    let (true, Geometry::Mesh(mesh)) = (object.is_gouraud, &object.geometry) else { return false };
    let (hit, before) = (vertex.point, (path.throughput, path.medium, path.spreading_bounces));
    let eye = hit.position - vertex.direction * vertex.distance;
    let weights = [1.0 - hit.barycentric.element_sum(), hit.barycentric.x, hit.barycentric.y];
    for (corner, weight) in [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].into_iter().zip(weights) {
        let corner = mesh.point(site.primitive, corner.into()).on_side(site.front);
        let normal = corner.shading_normal;
        let back = (eye - corner.position).normalize_or(normal);
        let direction = -Vec3::normalize(back + normal * (LEAST_COSINE - back.dot(normal)).max(0.0));
        // The texture is still that of the hit.
        let bsdf = object.bsdf(&SurfacePoint { normal, shading_normal: normal, ..hit }, direction);
        let point = SurfacePoint { normal, clearance: LIFT * corner.clearance, ..corner };
        let corner = Vertex { point, bsdf, direction, ..*vertex };

        path.throughput.value *= weight;
        path.sample_each_light(&corner);
        if let Some(bounce) = path.bounce(&corner).filter(|bounce| bounce.pdf_solid_angle.is_finite()) {
            path.advance(&corner, &bounce, true);
        }
        (path.throughput, path.medium, path.spreading_bounces) = before;
    }
    true
}
