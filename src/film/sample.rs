//! What one eye path brings to its pixel, split by how far each part may be shared with the neighbours.

use glam::Vec3A;

use crate::math::Rgb;

/// A part of a pixel's light, by what happens at the first surface that spreads its eye path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layer {
    /// Light samples on the diffuse lobe.
    Direct,
    /// What a ray from the diffuse lobe finds.
    Indirect,
    /// The caustic map on the diffuse lobe.
    Caustic,
    /// All light on the other lobes.
    Gloss,
    /// Lamps and the sky in view, sunlight, and all of a method that shares nothing.
    Unfiltered,
}

impl Layer {
    pub const DENOISED: [Self; 4] = [Self::Direct, Self::Indirect, Self::Caustic, Self::Gloss];

    /// Those of its light and of its colour, in shards and checkpoints.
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

/// The part of the engine that supplied some light.
#[derive(Clone, Copy)]
pub(crate) enum Estimator {
    Direct,
    Traced,
    Radiosity,
    GlobalMap,
    CausticMap,
}

/// Which halves of a sample are wanted. Edges and shadows need many looks, which are cheap.
#[derive(Clone, Copy)]
pub(crate) struct SampleKind {
    /// The surface, and the `Unfiltered` and `Direct` layers.
    pub camera: bool,
    /// The other layers.
    pub gather: bool,
}

impl SampleKind {
    pub const BOTH: Self = Self { camera: true, gather: true };
}

/// What an eye path met, apart from its light.
#[derive(Clone, Copy, Default)]
pub(crate) struct Surface {
    pub position: Vec3A,
    /// Zero if there is no surface.
    pub normal: Vec3A,
    /// What light on the diffuse lobe is multiplied by, and roughly the same for the others. Each is zero in
    /// all channels or in none.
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
}

impl Sample {
    pub fn radiance(&self) -> Rgb {
        self.layers.iter().sum()
    }
}

/// What a sample's layers do not tell of its parts.
#[derive(Clone, Copy, Default)]
pub(crate) struct Origins {
    /// Of the `Unfiltered` layer: what the camera's ray met, and sunlight on the diffuse lobe.
    pub emitted: Rgb,
    pub sunlit: Rgb,
    /// Of the `Indirect` layer: a lamp or the sky that the diffuse lobe's ray met.
    pub found: Rgb,
    /// Whether the path went through a mirror or glass before it spread.
    pub is_mirrored: bool,
}
