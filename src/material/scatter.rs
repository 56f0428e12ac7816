//! The records that evaluating and sampling a lobe return.

use glam::Vec3;

use crate::math::Rgb;

/// Grazing directions below this cosine carry nothing, and would overflow.
pub(super) const MIN_COSINE: f32 = 1e-6;

/// The classes by which light paths are divided between the solvers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lobe {
    Diffuse,
    /// Gloss that is wide enough for light sampling.
    Glossy,
    /// Mirrors, gloss that is nearly a mirror, and all transmission, even if it is diffuse: what casts caustics.
    Specular,
}

/// What a path carries. Refraction and shading normals treat the two differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TransportMode {
    /// An eye ray.
    Radiance,
    /// A photon.
    Importance,
}

/// One lobe, evaluated for a given direction.
pub(crate) struct LobeEval {
    pub lobe: Lobe,
    /// The BSDF times the cosine at the shading normal.
    pub value: Rgb,
    /// The pdf with which `Bsdf::sample` picks this lobe and this direction.
    pub pdf_solid_angle: f32,
}

#[derive(Clone, Copy)]
pub(crate) struct BsdfSample {
    pub lobe: Lobe,
    pub direction: Vec3,
    /// What the path's throughput is multiplied by.
    pub weight: Rgb,
    /// Infinite for a mirror or smooth glass.
    pub pdf_solid_angle: f32,
    /// The part of `weight` that only reflects a change of medium, and will be undone on the way out.
    pub eta_scale: f32,
    /// Whether it went through a surface that `Bsdf::only_diffuses`. Light samples find that, so it is no caustic.
    pub is_diffused: bool,
}

impl LobeEval {
    /// The BSDF sample that picked `direction`, and stays in its medium.
    #[inline(always)]
    pub(super) fn into_sample(self, direction: Vec3) -> BsdfSample {
        let Self { lobe, value, pdf_solid_angle } = self;
        BsdfSample {
            lobe,
            direction,
            weight: value / pdf_solid_angle,
            pdf_solid_angle,
            eta_scale: 1.0,
            is_diffused: false,
        }
    }
}
