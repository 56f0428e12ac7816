//! What one eye path brings to its pixel, split by how far each part may be shared with the neighbours.

use glam::Vec3A;

use super::parts::Origins;
use crate::math::Rgb;

/// A part of a pixel's light, by what happens at the first surface that spreads its eye path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layer {
    /// Light samples on the diffuse lobe.
    Direct,
    /// What a ray from the diffuse lobe finds.
    Indirect,
    /// The caustic map on the diffuse lobe.
    Caustic,
    /// All light on the other lobes.
    Gloss,
    /// Lamps and the sky in view, sunlight, and all of a method that shares nothing.
    Own,
}

impl Layer {
    pub const SHARED: [Self; 4] = [Self::Direct, Self::Indirect, Self::Caustic, Self::Gloss];

    /// Those of its light and of its colour, in shards and checkpoints.
    pub fn names(self) -> [&'static str; 2] {
        match self {
            Self::Direct => ["direct", "direct.color"],
            Self::Indirect => ["indirect", "indirect.color"],
            Self::Caustic => ["caustic", "caustic.color"],
            Self::Gloss => ["gloss", "gloss.color"],
            Self::Own => ["own", "own.color"],
        }
    }
}

/// The part of the engine that supplied some light.
#[derive(Clone, Copy)]
pub(super) enum Supplier {
    Direct,
    Traced,
    Radiosity,
    GlobalMap,
    CausticMap,
}

/// Which halves of a sample are wanted. Edges and shadows need many looks, which are cheap.
#[derive(Clone, Copy)]
pub(super) struct Halves {
    /// The surface, and the `Own` and `Direct` layers.
    pub look: bool,
    /// The other layers.
    pub gather: bool,
}

impl Halves {
    pub const BOTH: Self = Self { look: true, gather: true };
}

/// What an eye path met, apart from its light.
#[derive(Clone, Copy, Default)]
pub(super) struct Surface {
    pub position: Vec3A,
    /// Zero if there is no surface.
    pub normal: Vec3A,
    /// What light on the diffuse lobe is multiplied by, and roughly the same for the others. Each is zero in
    /// all channels or in none.
    pub albedo: Rgb,
    pub tint: Rgb,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Sample {
    /// Radiance by `Layer`.
    pub layers: [Rgb; 5],
    /// Its luminance by `Supplier`.
    pub by_supplier: [f32; 5],
    pub surface: Surface,
    pub origins: Origins,
}

impl Sample {
    pub fn radiance(&self) -> Rgb {
        self.layers.iter().sum()
    }
}
