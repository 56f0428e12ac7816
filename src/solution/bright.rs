//! Patches that are bright enough to be sampled as virtual area lights.
//!
//! A gather ray seldom finds the spot that a lamp throws on a wall, yet a room may get most of its light
//! from there.

use crate::radiosity::Patch;
use crate::sampling::Discrete;

/// Where the variance of what gather rays find is below this multiple of its squared mean, the extra shadow ray does
/// not pay. Set by hand.
const MIN_VARIANCE: f32 = 0.25;

#[derive(Default)]
pub(crate) struct BrightPatches {
    /// Over all patches; empty if none is sampled.
    pub choice: Discrete,
}

impl BrightPatches {
    /// `radiosity` is the luminous exitance of each patch, `mean` its mean by importance, and `gathered` the
    /// share of the picture's gather rays that end on each.
    pub fn new(patches: &[Patch], radiosity: &[f32], mean: f32, gathered: &[f32]) -> Self {
        let excess = || radiosity.iter().map(|radiosity| (radiosity / mean - 1.0).max(0.0)).zip(patches);
        let variance: f32 = excess().map(|(excess, patch)| patch.importance * excess * excess).sum();
        // Importance rests on a few probes, and says little of a patch as small as the inside of a lamp shade.
        let weights = excess()
            .zip(gathered)
            .map(|((excess, patch), gathered)| excess * (patch.importance + 4.0 * gathered));
        Self { choice: if variance > MIN_VARIANCE { Discrete::new(weights) } else { Discrete::default() } }
    }

    pub fn is_empty(&self) -> bool {
        self.choice.total() == 0.0
    }

    /// The pdf by solid angle of sampling a point of a patch, which is seen at `distance` and at an angle with this
    /// cosine.
    pub fn pdf_solid_angle(&self, patches: &[Patch], index: usize, distance: f32, cos: f32) -> f32 {
        match self.choice.probability(index) {
            0.0 => 0.0,
            probability => probability * distance * distance / (patches[index].area * cos.max(1e-9)),
        }
    }
}
