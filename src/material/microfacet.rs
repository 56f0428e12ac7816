//! Distributions of facets, in a frame whose z axis is the normal. Directions point away from the surface.

use std::f32::consts::{FRAC_2_SQRT_PI, PI};

use glam::{Vec2, Vec3};

use super::parameters::{Distribution, Masking};
use crate::sampling::warp;

/// Below this width a lobe is a mirror to `f32`.
pub(super) const MIRROR_ALPHA: f32 = 1e-3;

/// Below this width, light sampling finds too little of what a lobe casts, and photons take over. More trades
/// fireflies for the blur of the caustic map. Set by hand.
pub(super) const SPECULAR_ALPHA: f32 = 0.05;

/// Widths that can be computed with: both zero, or neither too small.
pub(super) fn floored(alpha: Vec2) -> Vec2 {
    if alpha.max_element() < MIRROR_ALPHA { Vec2::ZERO } else { alpha.max(Vec2::splat(MIRROR_ALPHA)) }
}

pub(super) fn principled_alpha(roughness: f32, anisotropy: f32) -> Vec2 {
    let aspect = (1.0 - 0.9 * anisotropy).sqrt();
    Vec2::new(aspect.recip(), aspect) * roughness.clamp(0.0, 1.0).powi(2)
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Microfacets {
    /// Along x and y, `floored`.
    pub alpha: Vec2,
    pub distribution: Distribution,
    pub masking: Masking,
}

impl Microfacets {
    pub fn is_smooth(self) -> bool {
        self.alpha.x == 0.0
    }

    /// D: the density of facets, per unit of solid angle and of the surface's area.
    #[inline]
    pub fn density(self, facet: Vec3) -> f32 {
        let (slope2, cos2) = ((facet.truncate() / self.alpha).length_squared(), facet.z * facet.z);
        let area = PI * self.alpha.element_product();
        match self.distribution {
            Distribution::Ggx => 1.0 / (area * (slope2 + cos2).powi(2)),
            Distribution::Beckmann if slope2 > 50.0 * cos2 => 0.0,
            Distribution::Beckmann => (-slope2 / cos2).exp() / (area * cos2 * cos2),
        }
    }

    /// Smith's Λ: the facets hidden from `direction`, for each one that is seen.
    #[inline]
    pub fn hidden(self, direction: Vec3) -> f32 {
        let tan2 = (direction.truncate() * self.alpha).length_squared() / (direction.z * direction.z);
        match self.distribution {
            Distribution::Ggx => ((1.0 + tan2).sqrt() - 1.0) / 2.0,
            Distribution::Beckmann if tan2 < 0.1 => 0.0,
            Distribution::Beckmann => {
                let cot = tan2.sqrt().recip();
                (FRAC_2_SQRT_PI / 2.0 * (-cot * cot).exp() / cot - libm::erfcf(cot)).max(0.0) / 2.0
            }
        }
    }

    /// G: the share of facets that both directions see, given Λ for each.
    #[inline]
    pub fn seen_by_both(self, first: f32, second: f32) -> f32 {
        let overlap = if self.masking == Masking::Separable { first * second } else { 0.0 };
        1.0 / (1.0 + first + second + overlap)
    }

    /// A facet, as often as it is seen from `back`.
    #[inline]
    pub fn sample(self, back: Vec3, u: Vec2) -> Vec3 {
        let stretch = self.alpha.extend(1.0);
        let stretched = (back * stretch).normalize();
        let facet = match self.distribution {
            // The spherical cap of Dupuy and Benyoub (2023).
            Distribution::Ggx => warp::cone(u, 1.0 + stretched.z) + stretched,
            Distribution::Beckmann => {
                let (heading, sin) = stretched.truncate().normalize_and_length();
                let tilt = Vec2::new(gaussian_tilt(stretched.z, sin, u.x), gaussian_tilt(1.0, 0.0, u.y));
                heading.rotate(tilt).extend(1.0)
            }
        };
        (facet * stretch).normalize_or(Vec3::Z)
    }
}

/// Inverts the distribution of a facet's tilt x towards a viewer, whose density is (cos + x sin) exp(−x²).
fn gaussian_tilt(cos: f32, sin: f32, u: f32) -> f32 {
    const REACH: f32 = 3.8;
    let (mut low, mut high) = ((-cos / sin).max(-REACH), REACH);
    // Twice the share above x, up to a constant, and how fast it falls.
    let above = |x: f32| {
        let bell = FRAC_2_SQRT_PI * (-x * x).exp();
        (cos * libm::erfcf(x) + sin * bell / 2.0, (cos + x * sin) * bell)
    };
    let total = above(low).0;
    // The logistic curve is close to the error function, and a slanting view shifts it.
    let mut x = (0.416 * (u / (1.0 - u)).ln() * (1.0 - 0.3 * sin) + 0.8 * sin * sin).clamp(low, high);
    for _ in 0..20 {
        let (share, fall) = above(x);
        let excess = share - (1.0 - u) * total;
        if excess.abs() < 2e-6 * total {
            break;
        }
        *(if excess > 0.0 { &mut low } else { &mut high }) = x;
        let newton = x + excess / fall;
        x = if newton > low && newton < high { newton } else { (low + high) / 2.0 };
    }
    x
}
