//! The small lobes of the principled model: light sent back by a rough base, sheen, and a clear coat.

use std::f32::consts::{FRAC_1_PI, PI, TAU};

use glam::{Vec2, Vec3};

use super::fresnel::schlick_weight;
use super::matte::Room;
use super::microfacet::{Microfacets, SHARP_ALPHA};
use super::{Distribution, Lobe, Masking, Response};
use crate::math::Rgb;
use crate::sampling::warp;

/// Wide lobes at grazing angles, sampled by the cosine.
#[derive(Clone, Copy)]
pub(super) struct Fuzz<'a> {
    pub color: Rgb,
    pub sheen: Rgb,
    pub roughness: f32,
    pub room: Room<'a>,
}

/// The retro-reflection of a white base and a white sheen, each as a BRDF times π.
pub(super) fn fuzz(roughness: f32, back: Vec3, next: Vec3) -> Vec2 {
    let cos2_half = (1.0 + back.dot(next)) / 2.0;
    let (first, second, retro) =
        (schlick_weight(back.z), schlick_weight(next.z), 2.0 * roughness * cos2_half);
    let sheen = PI * schlick_weight(cos2_half.max(0.0).sqrt());
    Vec2::new(retro * (first + second + first * second * (retro - 1.0)), sheen)
}

impl Fuzz<'_> {
    pub fn strength(&self, cos: f32) -> f32 {
        let albedos = self.room.row.at(cos);
        (self.color * albedos.w + self.sheen * albedos.z).element_sum()
    }

    pub fn respond(&self, back: Vec3, next: Vec3) -> Response {
        let parts =
            fuzz(self.roughness, back, next) * (self.room.dimming(back.z) * self.room.dimming(next.z));
        let value = (self.color * parts.x + self.sheen * parts.y) * (FRAC_1_PI * next.z);
        Response { lobe: Lobe::Rough, value, pdf_solid_angle: warp::cosine_hemisphere_pdf(next.z) }
    }
}

pub(super) fn coat_alpha(gloss: f32) -> f32 {
    0.1 - 0.099 * gloss.clamp(0.0, 1.0)
}

/// A colourless highlight with Burley's long-tailed distribution.
#[derive(Clone, Copy)]
pub(super) struct Clearcoat {
    pub amount: f32,
    pub alpha: f32,
}

impl Clearcoat {
    /// No coat of amount 1 reflects more.
    pub const MOST_ALBEDO: f32 = 0.045;

    pub fn lobe(self) -> Lobe {
        if self.alpha < SHARP_ALPHA { Lobe::Sharp } else { Lobe::Rough }
    }

    pub fn respond(self, back: Vec3, next: Vec3) -> Response {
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
        Response {
            lobe: self.lobe(),
            value: Rgb::splat(0.25 * self.amount * reflected * density * next.z),
            pdf_solid_angle: density * facet.z / (4.0 * cos),
        }
    }

    /// The result may point below the surface.
    pub fn sample(self, back: Vec3, u: Vec2) -> Vec3 {
        let alpha2 = self.alpha * self.alpha;
        let sin2 = ((alpha2.powf(u.x) - alpha2) / (1.0 - alpha2)).clamp(0.0, 1.0);
        (-back).reflect((Vec2::from_angle(TAU * u.y) * sin2.sqrt()).extend((1.0 - sin2).sqrt()))
    }
}
