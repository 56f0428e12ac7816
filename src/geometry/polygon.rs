//! Triangulation of polygons that may be concave, have holes, or be not quite flat.

use std::collections::HashMap;

use glam::{DVec2, DVec3};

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
    let flat: Vec<DVec2> = (0..count).map(|k| DVec2::new(point(k).dot(x), point(k).dot(y))).collect();
    for Region { outline, holes } in regions(&flat) {
        let (mut members, mut hole_starts, mut ears) = (outline, Vec::new(), Vec::<usize>::new());
        for hole in holes {
            hole_starts.push(members.len());
            members.extend(hole);
        }
        earcut::Earcut::new().earcut(members.iter().map(|&k| flat[k].to_array()), &hole_starts, &mut ears);
        triangles.extend(ears.chunks_exact(3).map(|ear| {
            let [a, b, c] = [ear[0], ear[1], ear[2]].map(|member| members[member]);
            let forwards = (flat[b] - flat[a]).perp_dot(flat[c] - flat[a]) >= 0.0;
            if forwards { [a, b, c] } else { [a, c, b] }.map(|k| corners[k])
        }));
    }
}

/// Rings of indices of corners.
struct Region {
    outline: Vec<usize>,
    holes: Vec<Vec<usize>>,
}

/// What the polygon covers by the even-odd rule. Modellers join a hole to the outline by a seam, and wind it either way.
fn regions(corners: &[DVec2]) -> Vec<Region> {
    let rings = rings(corners);
    let edges = |ring: usize| {
        let ring = &rings[ring];
        ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&from, &to)| [corners[from], corners[to]])
    };
    let holds = |ring: usize, point: DVec2| {
        let crosses = |&[a, b]: &[DVec2; 2]| {
            (a.y > point.y) != (b.y > point.y) && ((b - a).perp_dot(point - a) > 0.0) == (b.y > a.y)
        };
        edges(ring).filter(crosses).count() % 2 == 1
    };
    // The rings around each. Rings may touch, so most of its edges decide.
    let around = |own: usize| -> Vec<usize> {
        let middles: Vec<DVec2> = edges(own).take(3).map(|[a, b]| a.midpoint(b)).collect();
        let is_around = |&other: &usize| middles.iter().filter(|&&middle| holds(other, middle)).count() > 1;
        (0..rings.len()).filter(|&other| other != own).filter(is_around).collect()
    };
    let around: Vec<Vec<usize>> = (0..rings.len()).map(around).collect();
    let region = |own: usize| {
        let is_hole =
            |&other: &usize| around[other].len() == around[own].len() + 1 && around[other].contains(&own);
        let holes = (0..rings.len()).filter(is_hole).map(|hole| rings[hole].clone()).collect();
        Region { outline: rings[own].clone(), holes }
    };
    (0..rings.len()).filter(|&own| around[own].len().is_multiple_of(2)).map(region).collect()
}

/// Cuts off a ring wherever the walk round the corners comes back to a place. A seam gives one of two corners.
fn rings(corners: &[DVec2]) -> Vec<Vec<usize>> {
    let key = |k: usize| (corners[k] + 0.0).to_array().map(f64::to_bits);
    let (mut rings, mut walk, mut place_in_walk) = (Vec::new(), Vec::<usize>::new(), HashMap::new());
    for k in 0..corners.len() {
        if let Some(&start) = place_in_walk.get(&key(k)) {
            let ring = walk.split_off(start);
            for &left in &ring {
                place_in_walk.remove(&key(left));
            }
            rings.push(ring);
        }
        place_in_walk.insert(key(k), walk.len());
        walk.push(k);
    }
    rings.push(walk);
    rings.retain(|ring| ring.len() > 2);
    rings
}
