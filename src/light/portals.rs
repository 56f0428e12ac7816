//! Finds where the light of the sun or the sky enters the region that matters, so that photons and
//! light samples can be sent there.
//!
//! Rays from that region which reach the light are followed to a box around it. The cells in which they leave the box
//! are its portals: the windows of a room, or all the top of a landscape.

use glam::{Vec2, Vec3};

use crate::geometry::SurfacePoint;
use crate::math::quantile;
use crate::sampling::Discrete;

/// Along each side of a face of the box. More fit a window more closely, and need more rays to find. Set by hand.
pub(super) const CELLS: usize = 24;
pub(crate) const FACES: usize = 6;

/// With fewer rays than this that reach the light, no portals are made: they would miss more than they find. Set by
/// hand.
const MIN_LINES: usize = 16;

/// A box around the region.
#[derive(Clone, Copy)]
pub(crate) struct Enclosure {
    low: Vec3,
    extent: Vec3,
}

/// Where a line enters an `Enclosure`.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    /// The lower, then the upper, for each axis.
    pub face: usize,
    cell: [usize; 2],
    /// Along the line, from the point that gave it.
    pub distance: f32,
}

impl Entry {
    /// Row by row, within its face.
    pub(super) fn cell_index(self) -> usize {
        self.cell[1] * CELLS + self.cell[0]
    }
}

impl Enclosure {
    /// The share `left_out` of the `points` may lie beyond each face.
    pub fn around(points: &[Vec3], left_out: f32) -> Option<Self> {
        let corner = |fraction| {
            let along = |axis: usize| {
                quantile(&mut points.iter().map(|point| point[axis]).collect::<Vec<_>>(), fraction)
            };
            Some(Vec3::new(along(0)?, along(1)?, along(2)?))
        };
        let (low, high) = (corner(left_out)?, corner(1.0 - left_out)?);
        let margin = Some(0.01 * low.distance(high)).filter(|&margin| margin > 0.0)?;
        Some(Self { low: low - margin, extent: high - low + 2.0 * margin })
    }

    pub fn holds(&self, point: Vec3) -> bool {
        point.cmpge(self.low).all() && point.cmple(self.low + self.extent).all()
    }

    /// Of the line through `point` along `direction`.
    pub fn entry(&self, point: Vec3, direction: Vec3) -> Option<Entry> {
        let (start, step) = ((point - self.low) / self.extent, direction / self.extent);
        let reach = |axis: usize| (f32::from(step[axis] < 0.0) - start[axis]) / step[axis];
        let axis = (0..3).filter(|&axis| step[axis] != 0.0).max_by(|&a, &b| reach(a).total_cmp(&reach(b)))?;
        let (face, distance) = (2 * axis + usize::from(step[axis] < 0.0), reach(axis));
        let place = start + step * distance;
        let cell = |turn: usize| {
            let along = place[(axis + turn) % 3];
            (0.0..=1.0).contains(&along).then(|| ((along * CELLS as f32) as usize).min(CELLS - 1))
        };
        Some(Entry { face, cell: [cell(1)?, cell(2)?], distance })
    }

    pub(super) fn point_in(&self, face: usize, cell: usize, within: Vec2) -> Vec3 {
        // Not quite on a cell's edge, where rounding could give it the density of its neighbour.
        let along = |index: usize, within: f32| (index as f32 + within.clamp(1e-3, 0.999)) / CELLS as f32;
        let mut place = Vec3::splat((face % 2) as f32);
        place[(face / 2 + 1) % 3] = along(cell % CELLS, within.x);
        place[(face / 2 + 2) % 3] = along(cell / CELLS, within.y);
        self.low + place * self.extent
    }

    pub(super) fn cell_area(&self, face: usize) -> f32 {
        self.extent.element_product() / self.extent[face / 2] / (CELLS * CELLS) as f32
    }
}

#[derive(Clone)]
pub(crate) struct Portals {
    pub(super) enclosure: Enclosure,
    /// Over the faces, and over the cells of each.
    face_choice: Discrete,
    faces: [Discrete; FACES],
}

impl Portals {
    /// `entries` are those of lines along which light reaches the region.
    pub fn new(enclosure: Enclosure, entries: &[Entry]) -> Option<Self> {
        let mut counts = vec![[0.0; CELLS * CELLS]; FACES];
        for &Entry { face, cell: [x, y], .. } in entries {
            // The cells around get a share too, as the rays may have missed the edge of a window.
            let around = |cell: usize| cell.saturating_sub(1)..(cell + 2).min(CELLS);
            for (i, j) in around(x).flat_map(|i| around(y).map(move |j| (i, j))) {
                counts[face][j * CELLS + i] += if (i, j) == (x, y) { 1.0 } else { 0.5 };
            }
        }
        let faces: [Discrete; FACES] = std::array::from_fn(|face| Discrete::new(counts[face]));
        let face_choice = Discrete::new(faces.iter().map(Discrete::total));
        (entries.len() >= MIN_LINES).then_some(Self { enclosure, face_choice, faces })
    }

    fn chance_within_face(&self, entry: Entry) -> f32 {
        self.faces[entry.face].probability(entry.cell_index())
    }

    /// That of one cell, in all the lines.
    pub(super) fn share(&self, face: usize, cell: usize) -> f32 {
        self.face_choice.probability(face) * self.faces[face].probability(cell)
    }

    /// How far along the line through `point` it passes inwards through a portal, if it does.
    pub fn distance_to(&self, point: Vec3, direction: Vec3) -> Option<f32> {
        let entry = self.enclosure.entry(point, direction)?;
        (self.chance_within_face(entry) > 0.0).then_some(entry.distance)
    }

    /// A point of any portal, facing inwards, and its pdf by area.
    pub fn sample_point(&self, u: Vec2) -> Option<(SurfacePoint, f32)> {
        let face = self.face_choice.sample(u.x)?;
        let cell = self.faces[face.index].sample(face.remainder)?;
        let position = self.enclosure.point_in(face.index, cell.index, u.with_x(cell.remainder));
        let normal = Vec3::AXES[face.index / 2] * if face.index % 2 == 0 { 1.0 } else { -1.0 };
        let pdf_area = face.probability * cell.probability / self.enclosure.cell_area(face.index);
        Some((SurfacePoint::free(position, normal, 0.0), pdf_area))
    }

    /// For each axis, the face that light along `direction` enters by, and how much of it does.
    fn lit_faces(&self, direction: Vec3) -> [(usize, f32); 3] {
        std::array::from_fn(|axis| {
            let face = 2 * axis + usize::from(direction[axis] < 0.0);
            (face, self.faces[face].total() * direction[axis].abs())
        })
    }

    /// Whether any portal faces light along `direction`.
    pub fn admit(&self, direction: Vec3) -> bool {
        self.lit_faces(direction).iter().any(|&(_, weight)| weight > 0.0)
    }

    /// A point of a portal, for light that they `admit`.
    pub fn sample(&self, direction: Vec3, u: Vec2) -> Option<Vec3> {
        let lit = self.lit_faces(direction);
        let mut left = u.y * lit.iter().map(|(_, weight)| weight).sum::<f32>();
        let (face, weight) = lit.into_iter().find(|&(_, weight)| {
            left -= weight;
            left < 0.0
        })?;
        let cell = self.faces[face].sample(u.x)?;
        Some(self.enclosure.point_in(face, cell.index, Vec2::new(cell.remainder, -left / weight)))
    }

    /// The density with which `sample` picks the line through `point`, per unit of area across it.
    pub fn pdf_area(&self, point: Vec3, direction: Vec3) -> f32 {
        let Some(entry) = self.enclosure.entry(point, direction) else { return 0.0 };
        let total: f32 = self.lit_faces(direction).iter().map(|(_, weight)| weight).sum();
        self.faces[entry.face].total() * self.chance_within_face(entry)
            / (self.enclosure.cell_area(entry.face) * total).max(f32::MIN_POSITIVE)
    }
}

#[cfg(test)]
mod tests {
    use glam::{Vec4, Vec4Swizzles};

    use super::*;
    use crate::math::Frame;
    use crate::sampling::chi_square::assert_points;
    use crate::sampling::{Sampler, Seed, warp};

    #[test]
    fn beams_follow_their_density() {
        let draws = (0..300).map(|index| Sampler::new(Seed::new(0), index).draw());
        let points: Vec<Vec3> = draws.clone().map(|u| u.xyz() * Vec3::new(1.0, 0.5, 0.8)).collect();
        let enclosure = Enclosure::around(&points, 0.02).unwrap();
        let entry = |(&point, u): (&Vec3, Vec4)| enclosure.entry(point, warp::sphere(u.wx()));
        let entries: Vec<_> = points.iter().zip(draws).filter_map(entry).collect();
        let portals = Portals::new(enclosure, &entries).unwrap();
        let frame = Frame::around(Vec3::new(0.48, -0.6, 0.64));
        let flatten = |point: Vec3| frame.to_local(point - 0.4).truncate() / 2.0 + 0.5;
        let lift = |place: Vec2| frame.to_world((2.0 * place - 1.0).extend(3.0)) + 0.4;
        assert_points(
            "portals",
            |u| portals.sample(frame.z, u.xy()).map(flatten),
            |place| 4.0 * portals.pdf_area(lift(place), frame.z),
        );
    }
}
