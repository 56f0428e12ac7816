//! Catmull and Clark's subdivision (1978), which tends to bicubic B-splines.

use super::net::{Edge, Net, Value};

/// What becomes of a net's borders.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Borders {
    /// They tend to cubic B-splines, between corners that stay.
    Curved,
    /// They stay, as the outline of a texture's island must.
    Kept,
}

pub(super) fn step(net: &Net, borders: Borders) -> Net {
    let (joints, centroids) = (net.joints(), net.centroids());
    let on_edge = |edge: &Edge| match edge.sides {
        Some(sides) => {
            net.midpoint(edge) / 2.0
                + sides.iter().map(|side| centroids[side.face as usize]).sum::<Value>() / 4.0
        }
        None => net.midpoint(edge),
    };
    let mut around = vec![Value::ZERO; net.points.len()];
    for (face, &centroid) in net.faces().zip(&centroids) {
        face.iter().for_each(|&point| around[point as usize] += centroid);
    }
    let moved = |index: usize| {
        let (point, star) = (net.points[index], &joints.stars[index]);
        let valence = f64::from(star.count);
        if star.border_count == 0 && star.count > 0 {
            (point * (valence - 2.0) + (star.sum + around[index]) / valence) / valence
        } else if star.is_on_smooth_border() && borders == Borders::Curved {
            (6.0 * point + star.border_sum) / 8.0
        } else {
            point
        }
    };
    let (old, on_edges) =
        ((0..net.points.len()).map(moved).collect(), joints.edges.iter().map(on_edge).collect());
    net.split(&joints, [old, on_edges, centroids])
}
