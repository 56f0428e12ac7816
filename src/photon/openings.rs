//! Finds where the light of the sun or the sky enters the region that matters, so that photons can be sent there.
//!
//! Shadow rays from that region which reach the light are followed to a box around it. Where they leave the
//! box are its openings: the windows of a room, or all the top of a landscape.

use glam::{Vec2, Vec3};

use crate::math::quantile;
use crate::sampling::Discrete;

/// Along each side of a face of the box.
const CELLS: usize = 24;
const FACES: usize = 6;

/// With fewer lines than this, too little is known of the openings.
const LEAST_LINES: usize = 16;

#[derive(Clone)]
pub(super) struct Openings {
    low: Vec3,
    extent: Vec3,
    /// Over the cells of each face: the lower, then the upper, for each axis.
    faces: [Discrete; FACES],
}

impl Openings {
    /// `points` fill the region. Each of the `lines` is a point of it and the direction towards the light.
    pub fn new(points: &[Vec3], lines: &[(Vec3, Vec3)]) -> Option<Self> {
        let corner = |fraction| {
            let along = |axis: usize| {
                quantile(&mut points.iter().map(|point| point[axis]).collect::<Vec<_>>(), fraction)
            };
            Some(Vec3::new(along(0)?, along(1)?, along(2)?))
        };
        let (low, high) = (corner(0.02)?, corner(0.98)?);
        let margin = Some(0.01 * low.distance(high)).filter(|&margin| margin > 0.0)?;
        let mut openings =
            Self { low: low - margin, extent: high - low + 2.0 * margin, faces: Default::default() };

        let mut counts = vec![[0.0; CELLS * CELLS]; FACES];
        let entries: Vec<_> =
            lines.iter().filter_map(|&(point, towards)| openings.entry(point, -towards)).collect();
        for &(face, [x, y]) in &entries {
            // The cells around get a share too, as the lines may have missed the edge of an opening.
            let around = |cell: usize| cell.saturating_sub(1)..(cell + 2).min(CELLS);
            for (i, j) in around(x).flat_map(|i| around(y).map(move |j| (i, j))) {
                counts[face][j * CELLS + i] += if (i, j) == (x, y) { 1.0 } else { 0.125 };
            }
        }
        openings.faces = std::array::from_fn(|face| Discrete::new(counts[face]));
        (entries.len() >= LEAST_LINES).then_some(openings)
    }

    /// The face and the cell by which the line through `point` along `direction` enters the box.
    fn entry(&self, point: Vec3, direction: Vec3) -> Option<(usize, [usize; 2])> {
        let (start, step) = ((point - self.low) / self.extent, direction / self.extent);
        let reach = |axis: usize| (f32::from(step[axis] < 0.0) - start[axis]) / step[axis];
        let axis = (0..3).filter(|&axis| step[axis] != 0.0).max_by(|&a, &b| reach(a).total_cmp(&reach(b)))?;
        let place = start + step * reach(axis);
        let cell = |turn: usize| {
            let along = place[(axis + turn) % 3];
            (0.0..=1.0).contains(&along).then(|| ((along * CELLS as f32) as usize).min(CELLS - 1))
        };
        Some((2 * axis + usize::from(step[axis] < 0.0), [cell(1)?, cell(2)?]))
    }

    /// For each axis, the face that light along `direction` enters by, and how much of it does.
    fn lit_faces(&self, direction: Vec3) -> [(usize, f32); 3] {
        std::array::from_fn(|axis| {
            let face = 2 * axis + usize::from(direction[axis] < 0.0);
            (face, self.faces[face].total() * direction[axis].abs())
        })
    }

    /// Whether any opening faces light along `direction`.
    pub fn admit(&self, direction: Vec3) -> bool {
        self.lit_faces(direction).iter().any(|&(_, weight)| weight > 0.0)
    }

    /// A point of an opening, for light that they `admit`.
    pub fn sample(&self, direction: Vec3, u: Vec2) -> Option<Vec3> {
        let lit = self.lit_faces(direction);
        let mut left = u.y * lit.iter().map(|(_, weight)| weight).sum::<f32>();
        let (face, weight) = lit.into_iter().find(|&(_, weight)| {
            left -= weight;
            left < 0.0
        })?;
        let (axis, cell) = (face / 2, self.faces[face].sample(u.x)?);
        // Not quite on a cell's edge, where rounding could give it the density of its neighbour.
        let along = |index: usize, within: f32| (index as f32 + within.clamp(1e-3, 0.999)) / CELLS as f32;
        let mut place = Vec3::splat((face % 2) as f32);
        place[(axis + 1) % 3] = along(cell.index % CELLS, cell.remainder);
        place[(axis + 2) % 3] = along(cell.index / CELLS, -left / weight);
        Some(self.low + place * self.extent)
    }

    /// The density with which `sample` picks the line through `point`, per unit of area across it.
    pub fn pdf_area(&self, point: Vec3, direction: Vec3) -> f32 {
        let Some((face, [x, y])) = self.entry(point, direction) else { return 0.0 };
        let cell_area = self.extent.element_product() / self.extent[face / 2] / (CELLS * CELLS) as f32;
        let total: f32 = self.lit_faces(direction).iter().map(|(_, weight)| weight).sum();
        self.faces[face].total() * self.faces[face].probability(y * CELLS + x)
            / (cell_area * total).max(f32::MIN_POSITIVE)
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec4Swizzles;

    use super::*;
    use crate::math::Frame;
    use crate::sampling::chi_square::assert_points;
    use crate::sampling::{Sampler, Seed, warp};

    #[test]
    fn beams_follow_their_density() {
        let draws = (0..300).map(|index| Sampler::new(Seed::new(0), index).draw());
        let points: Vec<Vec3> = draws.clone().map(|u| u.xyz() * Vec3::new(1.0, 0.5, 0.8)).collect();
        let lines: Vec<_> =
            points.iter().zip(draws).map(|(&point, u)| (point, warp::sphere(u.wx()))).collect();
        let openings = Openings::new(&points, &lines).unwrap();
        let frame = Frame::around(Vec3::new(0.48, -0.6, 0.64));
        let flatten = |point: Vec3| frame.to_local(point - 0.4).truncate() / 2.0 + 0.5;
        let lift = |place: Vec2| frame.to_world((2.0 * place - 1.0).extend(3.0)) + 0.4;
        assert_points(
            "openings",
            |u| openings.sample(frame.z, u.xy()).map(flatten),
            |place| 4.0 * openings.pdf_area(lift(place), frame.z),
        );
    }
}
