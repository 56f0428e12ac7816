//! Kobbelt's interpolating subdivision of quads (1996).
//!
//! An edge's new point is the four-point rule along it. Beyond each end the rule needs the next point in line, and
//! where a valence other than four or a border leaves none, a virtual one stands in. A face's new point is the same
//! rule across the new points of four edges.

use glam::{DVec3, Vec4Swizzles};

use super::net::{Edge, Joints, Net, Side, Value};

fn rule(before: Value, first: Value, second: Value, after: Value) -> Value {
    (9.0 * (first + second) - (before + after)) / 16.0
}

/// Every face of `net` must be a quad.
pub(super) fn step(net: &Net) -> Net {
    let mut diagonals = vec![Value::ZERO; net.points.len()];
    for (corner, &point) in net.corners.iter().enumerate() {
        diagonals[point as usize] += net.point(net.corners[corner ^ 2]);
    }
    let quads = Quads { net, joints: net.joints(), diagonals };
    let on_edge = |edge: &Edge| {
        let [from, to] = edge.ends;
        rule(quads.beyond(edge, from, to), net.point(from), net.point(to), quads.beyond(edge, to, from))
    };
    let on_edges: Vec<Value> = quads.joints.edges.iter().map(on_edge).collect();
    let on_side = |corner: u32| on_edges[quads.joints.edge_at[corner as usize] as usize];
    let past = |corner: u32| match quads.across(corner) {
        Some(other) => on_side(other ^ 2),
        None => 2.0 * on_side(corner) - on_side(corner ^ 2),
    };
    // The two ways across a face agree, except beside a border.
    let on_face = |face: u32| {
        let along = |corner: u32| rule(past(corner), on_side(corner), on_side(corner ^ 2), past(corner ^ 2));
        (along(4 * face) + along(4 * face + 1)) / 2.0
    };
    let on_faces = (0..net.corners.len() as u32 / 4).map(on_face).collect();
    net.split(&quads.joints, [net.points.clone(), on_edges, on_faces])
}

/// Corner c lies on face c / 4, opposite corner c ^ 2.
struct Quads<'a> {
    net: &'a Net,
    joints: Joints,
    /// For each point, the sum of those that are opposite it in a face.
    diagonals: Vec<Value>,
}

fn turned(corner: u32, steps: u32) -> u32 {
    corner & !3 | (corner + steps) & 3
}

impl Quads<'_> {
    /// The corner at which the same edge starts in the face on its other side.
    fn across(&self, corner: u32) -> Option<u32> {
        let sides = self.joints.edges[self.joints.edge_at[corner as usize] as usize].sides?;
        Some(sides[usize::from(sides[0].corner == corner)].corner)
    }

    /// For the edge that starts at `corner` and has an end at `point`: the face's other edge there, as its corner;
    /// that edge's far end; and the point that is opposite `point`.
    fn around(&self, corner: u32, point: u32) -> (u32, Value, Value) {
        let at = |steps| self.net.point(self.net.corners[turned(corner, steps) as usize]);
        match self.net.corners[corner as usize] == point {
            true => (turned(corner, 3), at(3), at(2)),
            false => (turned(corner, 1), at(2), at(3)),
        }
    }

    /// The point after `end`, on the line that comes from `other` along `edge`.
    fn beyond(&self, edge: &Edge, end: u32, other: u32) -> Value {
        let (star, point, other) =
            (&self.joints.stars[end as usize], self.net.point(end), self.net.point(other));
        match edge.sides {
            Some(sides) if star.border_count == 0 => {
                let (mut beside, mut diagonals) = (Value::ZERO, Value::ZERO);
                for Side { corner, .. } in sides {
                    let (next_edge, neighbour, diagonal) = self.around(corner, end);
                    beside += neighbour;
                    diagonals +=
                        diagonal + self.across(next_edge).map_or(diagonal, |next| self.around(next, end).2);
                }
                let share = 4.0 / f64::from(star.count);
                share * star.sum - other - beside + (diagonals - share * self.diagonals[end as usize]) / 9.0
            }
            Some(_) => 2.0 * point - (star.sum - star.border_sum) / f64::from(star.count - star.border_count),
            None if star.is_on_smooth_border() => star.border_sum - other,
            None => 2.0 * point - other,
        }
    }
}

/// Splits every face into quads. The new points lie on curves that are level at the old ones, since midpoints would
/// leave each old face showing as a flat.
pub(super) fn into_quads(net: &Net) -> Net {
    let (joints, centroids) = (net.joints(), net.centroids());
    let mut normals = vec![DVec3::ZERO; net.points.len()];
    for (face, centroid) in net.faces().zip(&centroids) {
        let spoke = |k: usize| (net.point(face[k % face.len()]) - centroid).xyz();
        let normal = (0..face.len()).map(|k| spoke(k).cross(spoke(k + 1))).sum::<DVec3>().normalize_or_zero();
        face.iter().for_each(|&point| normals[point as usize] += normal);
    }
    let bulge = |&Edge { ends: [from, to], .. }: &Edge| {
        let chord = (net.point(to) - net.point(from)).xyz();
        let rise = |end: u32| chord.project_onto_normalized(normals[end as usize].normalize_or_zero());
        ((rise(to) - rise(from)) / 8.0).extend(0.0)
    };
    let bulges: Vec<Value> = joints.edges.iter().map(bulge).collect();
    let on_edges = joints.edges.iter().zip(&bulges).map(|(edge, bulge)| net.midpoint(edge) + bulge).collect();
    let on_face = |(span, centroid): (&[u32], &Value)| {
        let edges = &joints.edge_at[span[0] as usize..span[1] as usize];
        let mean = edges.iter().map(|&edge| bulges[edge as usize]).sum::<Value>() / edges.len() as f64;
        // How much higher a sphere stands over the middle of a triangle, or a square, than over that of an edge.
        centroid + mean * if edges.len() == 3 { 4.0 / 3.0 } else { 2.0 }
    };
    let on_faces = net.starts.windows(2).zip(&centroids).map(on_face).collect();
    net.split(&joints, [net.points.clone(), on_edges, on_faces])
}
