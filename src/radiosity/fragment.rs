//! Convex pieces of primitives, which patches are made of.

use glam::Vec3;
use smallvec::SmallVec;

use crate::geometry::{Quadric, Sphere, Triangle};
use crate::math::Plane;

#[derive(Clone)]
pub(super) struct Fragment {
    pub corners: SmallVec<[Vec3; 4]>,
    pub primitive: u32,
}

impl Fragment {
    pub fn of_triangle(triangle: Triangle, primitive: u32) -> Self {
        Self { corners: triangle.0.into_iter().collect(), primitive }
    }

    /// A flat stand-in for one cell.
    pub fn of_cell(quadric: &Quadric, primitive: u32) -> Self {
        Self { corners: quadric.corners(primitive).into(), primitive }
    }

    /// Flat stand-ins for the part of `sphere` that faces one of six directions, on a `steps` by `steps` grid.
    pub fn of_sphere(sphere: &Sphere, direction: usize, steps: u32) -> impl Iterator<Item = Self> {
        let (axis, sign) = (direction / 2, if direction.is_multiple_of(2) { 1.0 } else { -1.0 });
        let at = move |[i, j]: [u32; 2]| {
            let mut on_cube = Vec3::splat(sign);
            on_cube[(axis + 1) % 3] = 2.0 * i as f32 / steps as f32 - 1.0;
            on_cube[(axis + 2) % 3] = 2.0 * j as f32 / steps as f32 - 1.0;
            sphere.centre + on_cube.normalize() * sphere.radius
        };
        (0..steps * steps).flat_map(move |cell| {
            let (i, j) = (cell % steps, cell / steps);
            let halves = [[[i, j], [i + 1, j], [i + 1, j + 1]], [[i, j], [i + 1, j + 1], [i, j + 1]]];
            halves.map(|half| Self::of_triangle(Triangle(half.map(at)), 0))
        })
    }

    pub fn triangles(&self) -> impl Iterator<Item = Triangle> {
        self.corners[1..].windows(2).map(|edge| Triangle([self.corners[0], edge[0], edge[1]]))
    }

    /// Adds its part below `plane` to the first list, and its part above to the second.
    pub fn divide(self, plane: Plane, parts: &mut [Vec<Self>; 2]) {
        let heights: SmallVec<[f32; 8]> = self.corners.iter().map(|&corner| plane.height(corner)).collect();
        if heights.iter().all(|&height| height <= 0.0) {
            return parts[0].push(self);
        }
        if heights.iter().all(|&height| height >= 0.0) {
            return parts[1].push(self);
        }
        let mut sides = [SmallVec::new(), SmallVec::new()];
        for from in 0..heights.len() {
            let to = (from + 1) % heights.len();
            let above = heights[from] > 0.0;
            sides[usize::from(above)].push(self.corners[from]);
            if above != (heights[to] > 0.0) {
                let crossing =
                    self.corners[from].lerp(self.corners[to], heights[from] / (heights[from] - heights[to]));
                sides.iter_mut().for_each(|side| side.push(crossing));
            }
        }
        for (part, corners) in parts.iter_mut().zip(sides) {
            part.push(Self { corners, primitive: self.primitive });
        }
    }
}

/// The area of some fragments, and their centroid.
pub(super) fn measure(fragments: &[Fragment]) -> (f32, Vec3) {
    let (mut area, mut moment) = (0.0, glam::DVec3::ZERO);
    for triangle in fragments.iter().flat_map(Fragment::triangles) {
        let own = f64::from(triangle.area());
        area += own;
        moment += triangle.centroid().as_dvec3() * own;
    }
    (area as f32, (moment / area.max(f64::MIN_POSITIVE)).as_vec3())
}
