//! Polygons and tetrahedra.

use glam::{DVec2, DVec3, Vec2};

use crate::error::{Result, require};
use crate::math::require_place;
use crate::scene::MeshData;

/// Corners may lie this share of a polygon's size off its plane, as those typed with three digits do.
const FLATNESS: f64 = 2e-3;

/// Every pair of edges is tested for a crossing.
const MAX_CORNERS: usize = 20_000;

/// Convex or concave. A texture fills the rectangle around it, with u along its first edge.
pub(crate) fn polygon(mut corners: Vec<DVec3>) -> Result<MeshData> {
    corners.iter().try_for_each(|&corner| require_place(corner))?;
    // Drawing programs repeat the first corner at the end.
    corners.dedup();
    if corners.len() > 1 && corners.first() == corners.last() {
        corners.pop();
    }
    let count = corners.len();
    require((3..=MAX_CORNERS).contains(&count), &format!("a polygon needs from 3 to {MAX_CORNERS} corners"))?;
    let offset = |k: usize| corners[k % count] - corners[0];
    let size = (0..count).map(|k| offset(k).length()).fold(0.0, f64::max);
    let normal: DVec3 = (0..count).map(|k| offset(k).cross(offset(k + 1))).sum();
    require(normal.length() > 1e-12 * size * size, "a polygon must have an area, and must not cross itself")?;
    let normal = normal.normalize();
    let is_flat = (0..count).all(|k| offset(k).dot(normal).abs() <= FLATNESS * size);
    require(is_flat, "a polygon's corners must lie in one plane; a `mesh` may bend")?;

    let across = offset(1).reject_from_normalized(normal).normalize_or(normal.any_orthonormal_vector());
    let flat: Vec<DVec2> =
        (0..count).map(|k| DVec2::new(offset(k).dot(across), offset(k).dot(normal.cross(across)))).collect();
    require(!crosses_itself(&flat, 1e-12 * size * size), "a polygon must not cross itself")?;
    let [low, high] = [DVec2::min, DVec2::max].map(|pick| flat.iter().copied().fold(DVec2::ZERO, pick));
    let mut mesh = MeshData { positions: corners, ..MeshData::default() };
    mesh.attributes.uvs = flat.iter().map(|&point| ((point - low) / (high - low)).as_vec2()).collect();
    mesh.add_polygon(&(0..count as u32).collect::<Vec<_>>())?;
    Ok(mesh)
}

/// Edges may touch, as they do along the cut to a hole. `rounding` is an area.
fn crosses_itself(corners: &[DVec2], rounding: f64) -> bool {
    let edge = |k: usize| [corners[k], corners[(k + 1) % corners.len()]];
    let straddles = |[from, to]: [DVec2; 2], ends: [DVec2; 2]| {
        let [first, second] = ends.map(|end| (to - from).perp_dot(end - from));
        first.min(second) < -rounding && first.max(second) > rounding
    };
    (0..corners.len()).any(|k| (0..k).any(|j| straddles(edge(k), edge(j)) && straddles(edge(j), edge(k))))
}

/// Its front is outside, whatever the order of the corners. Each face shows the same triangle of a texture.
pub(crate) fn tetrahedron([a, b, c, d]: [DVec3; 4]) -> Result<MeshData> {
    [a, b, c, d].into_iter().try_for_each(require_place)?;
    let volume = (b - a).cross(c - a).dot(d - a);
    let is_solid = volume.abs() > 1e-12 * a.distance(b) * a.distance(c) * a.distance(d);
    require(is_solid, "a tetrahedron's corners must not lie in one plane")?;
    let [b, c] = if volume > 0.0 { [b, c] } else { [c, b] };
    let mut mesh =
        MeshData { positions: [[a, c, b], [a, b, d], [b, c, d], [c, a, d]].concat(), ..MeshData::default() };
    mesh.attributes.uvs = [Vec2::ZERO, Vec2::X, Vec2::new(0.5, 1.0)].repeat(4);
    mesh.indices = (0..4).map(|face| [0, 1, 2].map(|corner| 3 * face + corner)).collect();
    Ok(mesh)
}
