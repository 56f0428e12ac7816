//! The checks of a picture: sums of residual walks, on a coarse grid.
//!
//! A picture's grid lies on the screen. A lightmap's lies in space, since its neighbouring charts have nothing in common.

use glam::{UVec2, UVec3, Vec3, Vec3A};

use crate::math::{Aabb, Rgb, luminance};

/// More cells resolve finer errors once there are millions of checks, and make a shard's header larger.
const CELLS_OF_A_PICTURE: UVec3 = UVec3::new(16, 16, 1);
const CELLS_OF_A_LIGHTMAP: UVec3 = UVec3::splat(12);

/// A place so many times as bright as the typical one counts half. The view from a window must not hide the room in
/// its noise. Set by hand.
const HALF_WEIGHT_AT: f32 = 4.0;

/// A lightmap's cell holds both sides of a wall, and the noise of the dark side must not correct the lit one. So a place
/// with this share of the typical light counts half there, and a black one as much as the second figure. Set by hand.
const DARK_HALF_WEIGHT_AT: f32 = 0.05;
const WEIGHT_OF_BLACK: f32 = 0.002;

/// A few gathers at one place, and a residual walk from them. Scalars are luminances.
#[derive(Clone, Copy, Default)]
pub(crate) struct Check {
    /// A sample of the light there that is independent of all the rest.
    pub guide: f32,
    /// The mean of the gathers, and their standard deviation.
    pub light: f32,
    pub deviation: f32,
    /// The part of it in the layers that look up the solution.
    pub gathered: Rgb,
    /// What should be added to that.
    pub residual: Rgb,
}

/// Weighted sums over the checks of one cell, in the film's scale.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct CheckSums {
    pub light: f32,
    pub gathered: Rgb,
    pub residual: Rgb,
    pub squared_residual: f32,
    pub squared_deviation: f32,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Checks {
    pub count: u64,
    /// By x, then y, then z.
    pub cells: Vec<CheckSums>,
}

/// Gives a pixel its place in the grid, on which the middles of the cells are whole numbers.
#[derive(Clone, Copy)]
pub(crate) enum Grid {
    Screen(UVec2),
    Space(Aabb),
}

impl Grid {
    pub fn size(self) -> UVec3 {
        if let Self::Screen(_) = self { CELLS_OF_A_PICTURE } else { CELLS_OF_A_LIGHTMAP }
    }

    /// `position` is the point that `pixel` shows.
    #[inline]
    pub fn place(self, pixel: UVec2, position: Vec3A) -> Vec3 {
        let share = match self {
            Self::Screen(size) => ((pixel.as_vec2() + 0.5) / size.as_vec2()).extend(0.0),
            Self::Space(bounds) => {
                Vec3::from(position - bounds.min) / bounds.extent().max(Vec3::splat(1e-20))
            }
        };
        (share * self.size().as_vec3() - 0.5).clamp(Vec3::ZERO, (self.size() - 1).as_vec3())
    }

    /// That of a check at a place with so many times the typical `light`.
    fn weight(self, light: f32) -> f32 {
        let of_dark = match self {
            Self::Screen(_) => 1.0,
            Self::Space(_) => (light / (light + DARK_HALF_WEIGHT_AT)).max(WEIGHT_OF_BLACK),
        };
        of_dark / (1.0 + light / HALF_WEIGHT_AT)
    }

    #[inline]
    pub fn index(self, cell: UVec3) -> usize {
        ((cell.z * self.size().y + cell.y) * self.size().x + cell.x) as usize
    }

    /// In the order of their indices.
    pub fn cells(self) -> impl Iterator<Item = UVec3> {
        let UVec3 { x, y, z } = self.size();
        (0..x * y * z).map(move |index| UVec3::new(index % x, index / x % y, index / (x * y)))
    }
}

impl CheckSums {
    /// Adds `other` with a `weight`.
    #[inline]
    pub fn add(&mut self, other: &Self, weight: f32) {
        self.light += other.light * weight;
        self.gathered += other.gathered * weight;
        self.residual += other.residual * weight;
        self.squared_residual += other.squared_residual * weight * weight;
        self.squared_deviation += other.squared_deviation * weight * weight;
    }

    pub fn is_finite(&self) -> bool {
        (self.gathered + self.residual + self.light + self.squared_residual + self.squared_deviation)
            .is_finite()
    }
}

impl Checks {
    pub fn new(grid: Grid) -> Self {
        Self { count: 0, cells: grid.cells().map(|_| CheckSums::default()).collect() }
    }

    /// `scale` is the film's.
    pub fn add(&mut self, grid: Grid, cell: usize, check: &Check, scale: f32) {
        let weight = scale * grid.weight(check.guide * scale);
        let residual = check.residual * weight;
        let sums = CheckSums {
            light: check.light * weight,
            gathered: check.gathered * weight,
            residual,
            squared_residual: luminance(residual).powi(2).min(super::layer_sums::GREATEST_SQUARE),
            squared_deviation: (check.deviation * weight).powi(2).min(super::layer_sums::GREATEST_SQUARE),
        };
        if sums.is_finite() {
            self.cells[cell].add(&sums, 1.0);
        }
        self.count += 1;
    }

    /// Adds those of another film, whose light is to be multiplied by `gain`.
    pub fn merge(&mut self, other: &Self, gain: f32) {
        self.count = self.count.saturating_add(other.count);
        self.cells.iter_mut().zip(&other.cells).for_each(|(own, other)| own.add(other, gain));
    }

    pub fn total(&self) -> CheckSums {
        let mut total = CheckSums::default();
        self.cells.iter().for_each(|cell| total.add(cell, 1.0));
        total
    }
}
