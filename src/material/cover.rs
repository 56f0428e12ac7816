//! What may lie over a metallic-roughness material: a clear coat, and under that the sheen of cloth.
//!
//! Each has a lobe of its own, and dims what lies beneath by what it reflects. A matt base is dimmed on the way in and
//! again on the way out, and other lobes by the worse of the two ways, so all stay reciprocal.

use std::f32::consts::TAU;
use std::sync::LazyLock;

use glam::{Vec2, Vec3, Vec4};

use super::facets::Facets;
use super::fresnel::{Fresnel, schlick_weight};
use super::microfacet::{MIRROR_ALPHA, Microfacets};
use super::parameters::{Distribution, Masking};
use super::scatter::{Lobe, LobeEval};
use super::table::{Table, mean_over_square, mean_over_views};
use crate::math::Rgb;
use crate::sampling::warp;

const COAT_HEAD_ON: f32 = 0.04;

/// A little under the coat's mean reflectance of 0.086, since the base takes in most where the coat passes most.
const COAT_MEAN: f32 = 0.07;

/// Narrower fibres gather their light into a rim too thin for rays that are drawn by the cosine.
const MIN_SHEEN_ALPHA: f32 = 0.05;

/// x is the albedo of a white sheen, and y its mean over views.
static SHEEN_ALBEDOS: LazyLock<Table> = LazyLock::new(|| {
    Table::new([MIN_SHEEN_ALPHA, 1.0], |alpha| {
        let albedo = move |back: Vec3| {
            // Even in solid angle, which finds the rim.
            let weighted = |next: Vec3| Vec4::X * (charlie(alpha, back, next) * next.z * TAU);
            mean_over_square(|u| weighted(warp::cone(u, 1.0)))
        };
        let mean = mean_over_views(|back| albedo(back).min(Vec4::ONE)).x;
        move |back| albedo(back).with_y(mean)
    })
});

/// The BRDF of white fibres: the distribution of Estevez and Kulla (2017) with Ashikhmin's visibility, as in glTF.
fn charlie(alpha: f32, back: Vec3, next: Vec3) -> f32 {
    let sin2 = (back + next).normalize_or_zero().truncate().length_squared();
    let density = (2.0 + alpha.recip()) * sin2.powf(0.5 / alpha) / TAU;
    density / (4.0 * (back.z + next.z - back.z * next.z))
}

/// How much the two layers hide of what lies under them.
#[derive(Clone, Copy)]
pub(super) struct Cover {
    coat: f32,
    /// The greatest channel of the sheen.
    sheen: f32,
    sheen_alpha: f32,
}

impl Cover {
    /// `None` if there is neither layer.
    pub fn new(coat: f32, sheen: Rgb, sheen_alpha: f32) -> Option<Self> {
        let (sheen, sheen_alpha) = (sheen.max_element(), sheen_alpha.max(MIN_SHEEN_ALPHA));
        (coat > 0.0 || sheen > 0.0).then_some(Self { coat, sheen, sheen_alpha })
    }

    fn sheen_albedos(self, cos: f32) -> Vec4 {
        if self.sheen > 0.0 { SHEEN_ALBEDOS.row(self.sheen_alpha).at(cos) } else { Vec4::ZERO }
    }

    fn through_coat(self, cos: f32) -> f32 {
        1.0 - self.coat * (COAT_HEAD_ON + (1.0 - COAT_HEAD_ON) * schlick_weight(cos))
    }

    /// The share of light that gets through both at this angle.
    pub fn through(self, cos: f32) -> f32 {
        self.through_coat(cos) * (1.0 - self.sheen * self.sheen_albedos(cos).x.min(1.0))
    }

    /// What a matt base is divided by, for the light that is sent back down to it.
    pub fn mean_through(self) -> f32 {
        (1.0 - self.coat * COAT_MEAN) * (1.0 - 0.7 * self.sheen * self.sheen_albedos(1.0).y)
    }

    /// What a lobe that is not matt keeps.
    pub fn between(self, back: Vec3, next: Vec3) -> f32 {
        self.through(back.z).min(self.through(next.z.abs()))
    }

    /// Roughly the albedo of a sheen of this `color`, summed over the channels.
    pub fn sheen_strength(self, color: Rgb, cos: f32) -> f32 {
        color.element_sum() * self.sheen_albedos(cos).x.min(1.0)
    }

    /// A sheen of this `color`, which is sampled by the cosine.
    pub fn sheen_response(self, color: Rgb, back: Vec3, next: Vec3) -> LobeEval {
        // The model gains light at grazing angles, where it is scaled down.
        let albedo = self.sheen_albedos(back.z).x.max(self.sheen_albedos(next.z).x).max(1.0);
        let kept = self.through_coat(back.z.min(next.z)) / albedo;
        let value = color * (charlie(self.sheen_alpha, back, next) * next.z * kept);
        LobeEval { lobe: Lobe::Glossy, value, pdf_solid_angle: warp::cosine_hemisphere_pdf(next.z) }
    }
}

/// A smooth coat keeps the least width that can be evaluated, so that it is sampled as a rough one is.
pub(super) fn coat_width(alpha: f32) -> Vec2 {
    Vec2::splat(alpha.max(2.0 * MIRROR_ALPHA))
}

/// The lobe of a whole coat.
pub(super) fn coat_facets(alpha: f32) -> Facets {
    let shape = Microfacets {
        alpha: coat_width(alpha),
        distribution: Distribution::Ggx,
        masking: Masking::Correlated,
    };
    let head_on = Rgb::splat(COAT_HEAD_ON);
    Facets::opaque(
        Fresnel::Schlick { head_on, grazing: 1.0, metal: head_on, metallic: 0.0, clear: 0.0 },
        shape,
        1.0,
    )
}
