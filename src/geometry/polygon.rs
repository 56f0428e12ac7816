//! Triangulation of polygons that may be concave or not quite flat.

use glam::DVec3;

/// Appends triangles that cover the polygon with these `corners` of `positions`, wound as it is.
pub(crate) fn triangulate(positions: &[DVec3], corners: &[u32], triangles: &mut Vec<[u32; 3]>) {
    if let [a, b, c] = *corners {
        triangles.push([a, b, c]);
        return;
    }
    let count = corners.len();
    let point = |k: usize| positions[corners[k % count] as usize] - positions[corners[0] as usize];
    let normal: DVec3 = (0..count).map(|k| point(k).cross(point(k + 1))).sum();
    let turns_left =
        |k: usize| (point(k + 1) - point(k)).cross(point(k + 2) - point(k + 1)).dot(normal) > 0.0;
    if normal == DVec3::ZERO || (0..count).all(turns_left) {
        triangles.extend((2..count).map(|k| [corners[0], corners[k - 1], corners[k]]));
        return;
    }

    let (x, y) = normal.normalize().any_orthonormal_pair();
    let mut ears: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut((0..count).map(|k| [point(k).dot(x), point(k).dot(y)]), &[], &mut ears);
    triangles.extend(ears.chunks_exact(3).map(|ear| {
        let [a, b, c] = [ear[0], ear[1], ear[2]];
        let forwards = (point(b) - point(a)).cross(point(c) - point(a)).dot(normal) >= 0.0;
        if forwards { [a, b, c] } else { [a, c, b] }.map(|k| corners[k])
    }));
}
