//! What one eye path contributes to its pixel, split into layers that are denoised separately.

use glam::Vec3A;

use super::passes::FirstHit;
use crate::math::Rgb;

/// A part of a pixel's light, by what happens at the first non-specular vertex of its eye path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layer {
    /// Next-event estimation on the diffuse lobe.
    Direct,
    /// What a ray from the diffuse lobe finds.
    Indirect,
    /// The caustic map on the diffuse lobe.
    Caustic,
    /// All light on the other lobes.
    Gloss,
    /// Lamps and the sky in view, sunlight, and all the light of a method that is not denoised.
    Unfiltered,
}

impl Layer {
    pub const DENOISED: [Self; 4] = [Self::Direct, Self::Indirect, Self::Caustic, Self::Gloss];

    /// The names of its radiance and albedo channels, in shards and checkpoints.
    pub fn names(self) -> [&'static str; 2] {
        match self {
            Self::Direct => ["direct", "direct.color"],
            Self::Indirect => ["indirect", "indirect.color"],
            Self::Caustic => ["caustic", "caustic.color"],
            Self::Gloss => ["gloss", "gloss.color"],
            Self::Unfiltered => ["own", "own.color"],
        }
    }
}

/// The estimator that some light came from.
#[derive(Clone, Copy)]
pub(crate) enum Estimator {
    Direct,
    Traced,
    Radiosity,
    GlobalMap,
    CausticMap,
}

/// Which stages of a sample are wanted. Edges and shadows need many camera samples, which are cheaper than gathers.
#[derive(Clone, Copy)]
pub(crate) struct SampleKind {
    /// The guide buffers, and the `Unfiltered` and `Direct` layers.
    pub camera: bool,
    /// The `Indirect` and `Caustic` layers.
    pub gather: bool,
    /// The `Gloss` layer.
    pub gloss: bool,
}

impl SampleKind {
    pub const ALL: Self = Self { camera: true, gather: true, gloss: true };
}

/// The geometry and albedo that an eye path found, which guide the denoiser.
#[derive(Clone, Copy, Default)]
pub(crate) struct Surface {
    pub position: Vec3A,
    /// Zero if there is no surface.
    pub normal: Vec3A,
    /// The albedo of the diffuse lobe, and roughly that of the other lobes. Each is zero in all channels or in none.
    pub albedo: Rgb,
    pub tint: Rgb,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Sample {
    /// Radiance by `Layer`.
    pub layers: [Rgb; 5],
    /// Its luminance by `Estimator`.
    pub by_estimator: [f32; 5],
    pub surface: Surface,
    pub origins: Origins,
    /// Only if passes are wanted.
    pub first_hit: FirstHit,
}

impl Sample {
    pub fn radiance(&self) -> Rgb {
        self.layers.iter().sum()
    }
}

/// What a sample's layers do not tell of its parts.
#[derive(Clone, Copy, Default)]
pub(crate) struct Origins {
    /// Of the `Unfiltered` layer: emission that the camera ray hit, and sunlight on the diffuse lobe.
    pub emitted: Rgb,
    pub sunlit: Rgb,
    /// Of the `Indirect` layer: emission that the diffuse lobe's BSDF sample hit.
    pub found: Rgb,
    /// Whether the path had a specular bounce before its first non-specular vertex.
    pub is_mirrored: bool,
}
