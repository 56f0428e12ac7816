//! The lobe of a smooth or rough interface: reflection, and transmission if there is any (Walter et al., 2007).
//!
//! Directions are in the shading frame, and `back` is above the surface.

use glam::{Vec3, Vec4, Vec4Swizzles};

use super::fresnel::{self, Fresnel};
use super::microfacet::{Microfacets, SPECULAR_ALPHA};
use super::phong;
use super::scatter::{BsdfSample, Lobe, LobeEval, MIN_COSINE, TransportMode};
use crate::math::Rgb;

#[derive(Clone, Copy)]
pub(super) struct Facets {
    pub fresnel: Fresnel,
    /// Scales the light that the facets let in and that goes on through; zero if it is opaque.
    pub through: Rgb,
    pub shape: Microfacets,
    /// The index beyond the surface over the index before it.
    pub eta: f32,
    /// Whether transmitted light leaves as the mirror image of a reflection, and is not refracted.
    pub thin: bool,
    pub law: FacetModel,
}

/// The microfacet distribution of a rough interface.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FacetModel {
    Smith,
    /// With the masking of Ashikhmin and Shirley, held below Smith's so that no light is gained.
    Substrate,
    /// It has no facets, and its shape only says how wide it is.
    Phong {
        exponent: f32,
    },
}

/// What one facet does.
struct Split {
    reflected: Rgb,
    transmitted: Rgb,
}

impl Split {
    fn reflection_chance(&self) -> f32 {
        let (reflected, transmitted) = (self.reflected.element_sum(), self.transmitted.element_sum());
        if transmitted > 0.0 { reflected / (reflected + transmitted) } else { 1.0 }
    }
}

impl Facets {
    pub fn opaque(fresnel: Fresnel, shape: Microfacets, eta: f32) -> Self {
        Self { fresnel, through: Rgb::ZERO, shape, eta, thin: false, law: FacetModel::Smith }
    }

    /// The coat of a substrate, which reflects `head_on` along its normal.
    #[inline]
    pub fn substrate(head_on: Rgb, shape: Microfacets) -> Self {
        let fresnel = Fresnel::Schlick { head_on, grazing: 1.0, metal: head_on, metallic: 0.0, clear: 0.0 };
        Self { law: FacetModel::Substrate, ..Self::opaque(fresnel, shape, 1.0) }
    }

    /// Whatever transmits is classed as specular: photons are counted only on the side of a surface that they reach.
    #[inline]
    pub fn lobe(&self) -> Lobe {
        if self.shape.alpha.min_element() < SPECULAR_ALPHA || self.transmits() {
            Lobe::Specular
        } else {
            Lobe::Glossy
        }
    }

    #[inline]
    pub fn transmits(&self) -> bool {
        self.through != Rgb::ZERO
    }

    #[inline]
    fn split(&self, cos: f32) -> Split {
        if let Fresnel::AbsorbingPane { tint } = self.fresnel {
            let [reflected, transmitted] = fresnel::absorbing_pane(cos, self.eta, self.through);
            return Split { reflected: tint * reflected, transmitted };
        }
        let (reflected, passed) = self.fresnel.split(cos, self.eta);
        Split { reflected, transmitted: self.through * passed }
    }

    /// What a smooth surface reflects.
    pub fn reflected(&self, cos: f32) -> Rgb {
        self.split(cos).reflected
    }

    /// What a smooth surface lets through.
    pub fn transmitted(&self, cos: f32) -> Rgb {
        self.split(cos).transmitted
    }

    /// Where the light goes that the `facet` lets through.
    #[inline]
    pub fn passed_on(&self, back: Vec3, facet: Vec3) -> Vec3 {
        if self.thin {
            let mirrored = (-back).reflect(facet);
            return mirrored.with_z(-mirrored.z);
        }
        let cos = back.dot(facet);
        (facet * cos - back) / self.eta - facet * fresnel::boundary(cos, self.eta).cos_refracted
    }

    /// Roughly the share of light that it passes on.
    #[inline]
    pub fn tint(&self, cos: f32) -> Rgb {
        // At a grazing angle, the facets that are seen face the viewer more than the surface does.
        let split = self.split(cos.max(0.5 * self.shape.alpha.max_element()).min(1.0));
        split.reflected + split.transmitted
    }

    /// `None` for a smooth surface, and where no facet joins the directions.
    pub fn eval(&self, back: Vec3, next: Vec3) -> Option<LobeEval> {
        if self.shape.is_smooth() || next.z < 0.0 && !self.transmits() {
            return None;
        }
        if let FacetModel::Phong { exponent } = self.law {
            let (value, pdf_solid_angle) = phong::eval(exponent, back, next);
            let value = self.split(1.0).reflected * value;
            return (pdf_solid_angle > 1e-20).then_some(LobeEval {
                lobe: self.lobe(),
                value,
                pdf_solid_angle,
            });
        }
        let is_refracted = next.z < 0.0 && !self.thin;
        let halfway = if is_refracted { back + next * self.eta } else { back + next.with_z(next.z.abs()) };
        let facet = (halfway * halfway.z.signum()).try_normalize()?;
        let (cos_back, cos_next) = (back.dot(facet), next.dot(facet));
        if cos_back <= 0.0 || is_refracted && cos_next >= 0.0 {
            return None;
        }
        let (facets_per_direction, eta_scale) = match is_refracted {
            true => (-cos_next * self.eta * self.eta / halfway.length_squared(), self.eta.powi(-2)),
            false => (0.25 / cos_back, 1.0),
        };
        let split = self.split(cos_back);
        let (color, chance) = match next.z > 0.0 {
            true => (split.reflected, split.reflection_chance()),
            false => (split.transmitted, 1.0 - split.reflection_chance()),
        };
        let facets = self.shape.density(facet) * cos_back / back.z * facets_per_direction;
        let hidden = [back, next].map(|direction| self.shape.hidden(direction));
        let seen = if self.law == FacetModel::Substrate {
            (back.z.min(next.z) / cos_back).min(1.0 / (1.0 + hidden[0].max(hidden[1])))
        } else {
            self.shape.seen_by_both(hidden[0], hidden[1])
        };
        let pdf_solid_angle = chance * facets / (1.0 + hidden[0]);
        let value = color * (facets * seen * eta_scale);
        (pdf_solid_angle > 0.0 && pdf_solid_angle.is_finite()).then_some(LobeEval {
            lobe: self.lobe(),
            value,
            pdf_solid_angle,
        })
    }

    /// Picks a facet with `u.x` and `u.y`, and reflects or transmits by `u.z`.
    pub fn sample(&self, back: Vec3, u: Vec4, mode: TransportMode) -> Option<BsdfSample> {
        if let FacetModel::Phong { exponent } = self.law {
            let direction = Some(phong::sample(exponent, back, u.xy())).filter(|next| next.z > MIN_COSINE)?;
            return Some(self.eval(back, direction)?.into_sample(direction));
        }
        let is_smooth = self.shape.is_smooth();
        let (facet, choice) = if is_smooth { (Vec3::Z, u.x) } else { (self.shape.sample(back, u.xy()), u.z) };
        let cos = back.dot(facet);
        let split = self.split(cos);
        let chance = split.reflection_chance();
        let (direction, weight, refraction_scale) = if choice < chance {
            ((-back).reflect(facet), split.reflected / chance, 1.0)
        } else {
            let refraction_scale = if self.thin { 1.0 } else { self.eta.powi(-2) };
            (self.passed_on(back, facet), split.transmitted / (1.0 - chance), refraction_scale)
        };
        if (if choice < chance { direction.z } else { -direction.z }) <= MIN_COSINE {
            return None;
        }
        let (weight, pdf_solid_angle) = if is_smooth {
            (weight, f32::INFINITY)
        } else {
            let lobe_eval = self.eval(back, direction)?;
            (lobe_eval.value / (lobe_eval.pdf_solid_angle * refraction_scale), lobe_eval.pdf_solid_angle)
        };
        // Radiance over the squared index is what stays the same across a boundary.
        let eta_scale = if mode == TransportMode::Radiance { refraction_scale } else { 1.0 };
        Some(BsdfSample {
            lobe: self.lobe(),
            direction,
            weight: weight * eta_scale,
            pdf_solid_angle,
            eta_scale,
            is_diffused: false,
        })
    }
}
