//! The small lobes beside a base and its highlight: light sent back by a rough base, sheen, and a clear coat.

use std::f32::consts::{FRAC_1_PI, PI, TAU};

use glam::{Vec2, Vec3};

use super::cover::{Cover, coat_facets};
use super::fresnel::schlick_weight;
use super::matte::Headroom;
use super::microfacet::{Microfacets, SPECULAR_ALPHA};
use super::parameters::{Distribution, Masking};
use super::scatter::{Lobe, LobeEval};
use crate::math::Rgb;
use crate::sampling::warp;

/// Wide lobes at grazing angles, sampled by the cosine.
#[derive(Clone, Copy)]
pub(super) enum Sheen<'a> {
    /// The retro-reflection and the sheen of the principled model.
    Burley { color: Rgb, sheen: Rgb, roughness: f32, room: Headroom<'a> },
    /// The sheen of glTF.
    Charlie { color: Rgb, cover: Cover },
}

/// The retro-reflection of a white base and a white sheen, each as a BRDF times π.
pub(super) fn sheen_lobe(roughness: f32, back: Vec3, next: Vec3) -> Vec2 {
    let cos2_half = (1.0 + back.dot(next)) / 2.0;
    let (first, second, retro) =
        (schlick_weight(back.z), schlick_weight(next.z), 2.0 * roughness * cos2_half);
    let sheen = PI * schlick_weight(cos2_half.max(0.0).sqrt());
    Vec2::new(retro * (first + second + first * second * (retro - 1.0)), sheen)
}

impl Sheen<'_> {
    pub fn strength(&self, cos: f32) -> f32 {
        match *self {
            Self::Burley { color, sheen, room, .. } => {
                let albedos = room.row.at(cos);
                (color * albedos.w + sheen * albedos.z).element_sum()
            }
            Self::Charlie { color, cover } => cover.sheen_strength(color, cos),
        }
    }

    pub fn eval(&self, back: Vec3, next: Vec3) -> LobeEval {
        match *self {
            Self::Burley { color, sheen, roughness, room } => {
                let parts = sheen_lobe(roughness, back, next) * (room.dimming(back.z) * room.dimming(next.z));
                let value = (color * parts.x + sheen * parts.y) * (FRAC_1_PI * next.z);
                LobeEval { lobe: Lobe::Glossy, value, pdf_solid_angle: warp::cosine_hemisphere_pdf(next.z) }
            }
            Self::Charlie { color, cover } => cover.sheen_response(color, back, next),
        }
    }
}

pub(super) fn coat_alpha(gloss: f32) -> f32 {
    0.1 - 0.099 * gloss.clamp(0.0, 1.0)
}

/// A colourless highlight.
#[derive(Clone, Copy)]
pub(super) struct Clearcoat {
    pub amount: f32,
    pub alpha: f32,
    /// Whether it is glTF's, and not Burley's with its long tails and a quarter of the strength.
    pub is_ggx: bool,
}

impl Clearcoat {
    /// None of Burley's reflects more.
    pub const MAX_ALBEDO: f32 = 0.045;

    pub fn lobe(self) -> Lobe {
        if self.alpha < SPECULAR_ALPHA { Lobe::Specular } else { Lobe::Glossy }
    }

    /// Roughly its albedo, summed over the channels.
    pub fn strength(self, cos: f32) -> f32 {
        self.amount
            * if self.is_ggx {
                coat_facets(self.alpha).tint(cos).element_sum()
            } else {
                3.0 * Self::MAX_ALBEDO
            }
    }

    /// `None` where no facet joins the directions.
    pub fn eval(self, back: Vec3, next: Vec3) -> Option<LobeEval> {
        if self.is_ggx {
            let whole = coat_facets(self.alpha).eval(back, next)?;
            return Some(LobeEval { value: whole.value * self.amount, ..whole });
        }
        const MASKS: Microfacets = Microfacets {
            alpha: Vec2::splat(0.25),
            distribution: Distribution::Ggx,
            masking: Masking::Separable,
        };
        let (facet, alpha2) = ((back + next).normalize(), self.alpha * self.alpha);
        let spread = facet.truncate().length_squared() + alpha2 * facet.z * facet.z;
        let (density, cos) = ((alpha2 - 1.0) / (PI * alpha2.ln() * spread), back.dot(facet));
        let reflected =
            (0.04 + 0.96 * schlick_weight(cos)) * MASKS.seen_by_both(MASKS.hidden(back), MASKS.hidden(next));
        Some(LobeEval {
            lobe: self.lobe(),
            value: Rgb::splat(0.25 * self.amount * reflected * density * next.z),
            pdf_solid_angle: density * facet.z / (4.0 * cos),
        })
    }

    /// The result may point below the surface.
    pub fn sample(self, back: Vec3, u: Vec2) -> Vec3 {
        if self.is_ggx {
            return (-back).reflect(coat_facets(self.alpha).shape.sample(back, u));
        }
        let alpha2 = self.alpha * self.alpha;
        let sin2 = ((alpha2.powf(u.x) - alpha2) / (1.0 - alpha2)).clamp(0.0, 1.0);
        (-back).reflect((Vec2::from_angle(TAU * u.y) * sin2.sqrt()).extend((1.0 - sin2).sqrt()))
    }
}
