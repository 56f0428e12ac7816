//! What the filter knows of a pixel, and how far two pixels' surfaces differ.

use super::planes::{Cell, Planes};
use super::wide::{Wide, Wide3};
use crate::film::Connectivity;

/// The guide buffers: each pixel's mean position and mean normal, and one over the number of samples behind them. That
/// is 0 if it shows no surface.
pub(super) type Guide = Planes<7>;

/// An `Estimate` for each pixel.
pub(super) type Light = Planes<5>;

/// The variance of a pixel that has no samples, so that any neighbour is accepted.
pub(super) const UNKNOWN: f32 = 1e12;

/// How far two normals may differ for nothing, over the variance of their means.
const CHANCE_BEND: f32 = 2.7;

/// What it costs two pixels that their surfaces differ. A penalty of 1 leaves a quarter of their weight.
#[derive(Clone, Copy)]
pub(super) struct Penalties {
    /// For each unit of the squared distance between their normals.
    pub bend: f32,
    /// For each unit of the squared sine of the angle by which one lies off the other's plane.
    pub step: f32,
    /// A pixel on a crease has a short mean normal, and this share of its shortfall in common with both sides.
    pub crease: f32,
}

/// The surfaces of eight pixels.
#[derive(Clone, Copy)]
pub(super) struct Features {
    position: Wide3,
    normal: Wide3,
    per_sample: Wide,
}

impl Features {
    #[inline(always)]
    pub fn of(&[x, y, z, i, j, k, per_sample]: &Cell<7>) -> Self {
        Self { position: Wide3([x, y, z]), normal: Wide3([i, j, k]), per_sample }
    }

    /// 1 where both show a surface, and else 0.
    #[inline(always)]
    pub fn exists_with(self, other: Self) -> Wide {
        (self.per_sample * other.per_sample * 1e20).at_most(1.0)
    }

    /// It is symmetric.
    #[inline(always)]
    pub fn penalty(self, other: Self, Penalties { bend, step, crease }: Penalties) -> Wide {
        let chord = self.position.minus(other.position);
        // On a smooth curve, the chord is perpendicular to the sum of the normals.
        let off_plane = chord.dot(self.normal.plus(other.normal)).squared();
        let excused = self.excused(crease) + other.excused(crease);
        let bent = (self.normal.minus(other.normal).length_squared() - excused).at_least(0.0);
        bent * bend + off_plane * step * chord.length_squared().rough_recip()
    }

    #[inline(always)]
    fn excused(self, crease: f32) -> Wide {
        (Wide::splat(1.0) - self.normal.length_squared()).at_least(0.0)
            * (self.per_sample * CHANCE_BEND + crease)
    }
}

/// The radiance estimates of eight pixels.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub light: Wide3,
    /// The number of samples behind each.
    pub count: Wide,
    /// Summed over the channels.
    pub variance: Wide,
}

impl Estimate {
    #[inline(always)]
    pub fn of(&[red, green, blue, count, variance]: &Cell<5>) -> Self {
        Self { light: Wide3([red, green, blue]), count, variance }
    }

    #[inline(always)]
    pub fn cell(self) -> Cell<5> {
        let unknown = (Wide::splat(1.0) - self.count * 1e12).at_least(0.0) * UNKNOWN;
        let [red, green, blue] = self.light.0;
        [red, green, blue, self.count, self.variance.at_most(1e24) + unknown]
    }
}

/// The surfaces that a film shows.
#[derive(Clone, Copy)]
pub(super) struct Surfaces<'a> {
    pub guide: &'a Guide,
    pub connectivity: Option<&'a Connectivity>,
}

impl Surfaces<'_> {
    /// `weights` of cell `x` of row `y`, or 0 for a texel that is cut off from its neighbour at `distance` along `way`.
    #[inline(always)]
    pub fn if_connected(self, weights: Wide, [x, y]: [usize; 2], distance: isize, way: usize) -> Wide {
        let Some(connectivity) = self.connectivity else { return weights };
        let (masks, span) = (connectivity.row(distance, y), self.guide.rows[y].0.len());
        let is_open = |lane: usize| masks.get(lane * span + x).map_or(0.0, |mask| f32::from(mask >> way & 1));
        weights * Wide(std::array::from_fn(is_open))
    }
}
