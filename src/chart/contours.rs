//! Lines of equal value, by marching squares.
//!
//! A node that equals the level counts as above it. Each segment runs with the higher values on the same hand, so
//! every crossed edge has at most one segment that leaves it and one that arrives.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec2;

use super::Field;

/// In columns and rows.
#[derive(Debug)]
pub(crate) struct Contour {
    /// A closed one ends with its first.
    pub points: Vec<DVec2>,
}

impl Contour {
    pub fn length(&self) -> f64 {
        self.points.windows(2).map(|pair| pair[0].distance(pair[1])).sum()
    }

    /// So far along it.
    pub fn at(&self, mut distance: f64) -> Option<DVec2> {
        self.points.windows(2).find_map(|pair| {
            distance -= pair[0].distance(pair[1]);
            (distance <= 0.0).then(|| pair[1].move_towards(pair[0], -distance))
        })
    }
}

/// Its two nodes, the lower index first.
type Edge = [usize; 2];

/// Cells that lack a value at any corner have none.
pub(crate) fn contours(field: &Field, level: f64) -> Vec<Contour> {
    let [columns, rows] = field.size;
    let mut onward: BTreeMap<Edge, Edge> = BTreeMap::new();
    for first in (0..columns * (rows - 1)).filter(|node| node % columns < columns - 1) {
        let corners = [first, first + 1, first + 1 + columns, first + columns];
        let heights = corners.map(|node| field.values[node] - level);
        if heights.iter().any(|height| height.is_nan()) {
            continue;
        }
        let is_above = |corner: usize| heights[corner % 4] >= 0.0;
        let edge = |side: usize| {
            let (from, to) = (corners[side % 4], corners[(side + 1) % 4]);
            [from.min(to), from.max(to)]
        };
        for falling in (0..4).filter(|&side| is_above(side) && !is_above(side + 1)) {
            // At a saddle of the bilinear surface, the diagonal with the greater product is the one that is joined.
            let product = |corner: usize| heights[corner % 4] * heights[(corner + 2) % 4];
            let steps = if product(falling) >= product(falling + 1) { [1, 2, 3] } else { [3, 2, 1] };
            let rising = steps
                .map(|step| falling + step)
                .into_iter()
                .find(|&side| !is_above(side) && is_above(side + 1));
            onward.extend(rising.map(|rising| (edge(falling), edge(rising))));
        }
    }

    let crossing = |[from, to]: Edge| {
        let place = |node: usize| DVec2::new((node % columns) as f64, (node / columns) as f64);
        place(from).lerp(place(to), (level - field.values[from]) / (field.values[to] - field.values[from]))
    };
    // Open lines are followed from their starts. What is then left is loops.
    let reached: BTreeSet<Edge> = onward.values().copied().collect();
    let (starts, others): (Vec<Edge>, Vec<Edge>) = onward.keys().partition(|edge| !reached.contains(*edge));
    let follow = |start: Edge| {
        let mut points: Vec<DVec2> =
            std::iter::successors(Some(start), |edge| onward.remove(edge)).map(crossing).collect();
        points.dedup();
        (points.len() > 1).then_some(Contour { points })
    };
    starts.into_iter().chain(others).filter_map(follow).collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    fn cell(corners: [f64; 4]) -> Field {
        Field { size: [2, 2], values: vec![corners[0], corners[1], corners[3], corners[2]] }
    }

    fn is_closed(contour: &Contour) -> bool {
        contour.points.first() == contour.points.last()
    }

    #[test]
    fn each_of_the_sixteen_cells_is_cut_between_its_high_and_low_corners() {
        for case in 0..16u32 {
            let field = cell([0, 1, 2, 3].map(|corner| if case >> corner & 1 == 1 { 4.0 } else { 0.0 }));
            let lines = contours(&field, 1.0);
            assert_eq!(
                lines.len(),
                match case {
                    0 | 15 => 0,
                    5 | 10 => 2,
                    _ => 1,
                },
                "case {case}"
            );
            let mut ends: Vec<DVec2> = lines.iter().flat_map(|line| line.points.clone()).collect();
            assert!(ends.iter().all(|&end| field.at(end) == Some(1.0)), "case {case}");
            ends.sort_by(|a, b| a.to_array().partial_cmp(&b.to_array()).unwrap());
            ends.dedup();
            assert_eq!(
                ends.len() as u32,
                ((case ^ (case >> 1 | case << 3)) & 15).count_ones(),
                "case {case}"
            );
            for line in &lines {
                let (middle, along) =
                    (line.points[0].midpoint(line.points[1]), line.points[1] - line.points[0]);
                assert!(
                    field.at(middle + 0.1 * along.perp()) > field.at(middle - 0.1 * along.perp()),
                    "case {case}"
                );
            }
        }
    }

    #[test]
    fn a_saddle_is_cut_as_its_bilinear_surface_is() {
        // The saddle point has the value 10/11, though the mean of the corners is 2.75.
        for (corners, high) in [
            ([10.0, 0.0, 1.0, 0.0], [DVec2::ZERO, DVec2::ONE]),
            ([0.0, 10.0, 0.0, 1.0], [DVec2::X, DVec2::Y]),
        ] {
            for (level, are_joined) in [(0.9, true), (0.92, false)] {
                let side = |line: &Contour, corner: DVec2| {
                    (line.points[1] - line.points[0]).perp_dot(corner - line.points[0]) > 0.0
                };
                let lines = contours(&cell(corners), level);
                assert!(
                    lines.len() == 2
                        && lines
                            .iter()
                            .all(|line| (side(line, high[0]) == side(line, high[1])) == are_joined)
                );
            }
        }
    }

    #[test]
    fn a_circle_is_closed_and_has_its_length() {
        // At 25, it passes through twenty nodes.
        for radius in [24.3, 25.0] {
            let field = Field::from_fn([64, 64], |x, y| (((x - 30).pow(2) + (y - 31).pow(2)) as f64).sqrt());
            let lines = contours(&field, radius);
            assert!(
                matches!(&lines[..], [line] if is_closed(line) && (line.length() / (TAU * radius) - 1.0).abs() < 3e-4)
            );
        }
    }

    #[test]
    fn every_separate_line_is_found_and_ends_at_an_edge_or_a_hole() {
        let hills = |x: isize, y: isize| f64::from(x % 4 == 2 && y % 4 == 2 || x == 12);
        let mut field = Field::from_fn([13, 9], hills);
        let count = |field: &Field| {
            let lines = contours(field, 0.5);
            [true, false].map(|closed| lines.iter().filter(|line| is_closed(line) == closed).count())
        };
        assert_eq!(count(&field), [6, 1]);
        field.values[13 + 1] = f64::NAN;
        field.values[4 * 13 + 12] = f64::NAN;
        assert_eq!(count(&field), [5, 3]);
    }

    #[test]
    fn values_that_equal_the_level_give_the_outline_of_their_plateau() {
        assert!(contours(&Field::from_fn([4, 4], |_, _| 1.0), 1.0).is_empty());
        assert!(contours(&Field::from_fn([3, 3], |x, y| f64::from(x == 1 && y == 1)), 1.0).is_empty());
        let plateau = Field::from_fn([5, 5], |x, y| f64::from((1..4).contains(&x) && (1..4).contains(&y)));
        assert!(matches!(&contours(&plateau, 1.0)[..], [line] if is_closed(line) && line.length() == 8.0));
        let ramp = contours(&Field::from_fn([5, 4], |x, _| x as f64), 2.0);
        assert!(
            matches!(&ramp[..], [line] if line.length() == 3.0 && line.points.iter().all(|point| point.x == 2.0))
        );
    }
}
