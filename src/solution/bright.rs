//! Patches that are bright enough to be sampled like lamps.
//!
//! A gather ray seldom finds the spot that a lamp throws on a wall, yet a room may get most of its light
//! from there.

use crate::radiosity::Patch;
use crate::sampling::Discrete;

/// Gather rays do well enough on what is at most this many times brighter than their mean.
const ORDINARY: f32 = 4.0;

/// With a smaller share of the gathered light above that, the extra shadow ray does not pay.
const LEAST_SHARE: f32 = 0.15;

pub(crate) struct BrightPatches {
    /// Over all patches; empty if none is sampled.
    pub choice: Discrete,
}

impl BrightPatches {
    /// `radiosity` is the luminous exitance of each patch.
    pub fn new(patches: &[Patch], radiosity: &[f32]) -> Self {
        let pairs = || patches.iter().zip(radiosity);
        let mean: f32 = pairs().map(|(patch, radiosity)| patch.importance * radiosity).sum();
        let choice = Discrete::new(
            pairs().map(|(patch, radiosity)| patch.importance * (radiosity - ORDINARY * mean).max(0.0)),
        );
        Self { choice: if choice.total() > LEAST_SHARE * mean { choice } else { Discrete::default() } }
    }

    pub fn is_empty(&self) -> bool {
        self.choice.total() == 0.0
    }

    /// The density in solid angle of sampling a point of a patch, which is seen at `distance` and at an
    /// angle with this cosine.
    pub fn pdf_solid_angle(&self, patches: &[Patch], index: usize, distance: f32, cos: f32) -> f32 {
        match self.choice.probability(index) {
            0.0 => 0.0,
            probability => probability * distance * distance / (patches[index].area * cos.max(1e-9)),
        }
    }
}
