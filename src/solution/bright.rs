//! Patches that are bright enough to be sampled like lamps.
//!
//! A gather ray seldom finds the spot that a lamp throws on a wall, yet a room may get most of its light
//! from there.

use crate::radiosity::Patch;
use crate::sampling::Discrete;

/// Where the variance of what gather rays find is below this multiple of its squared mean, the extra shadow
/// ray does not pay.
const LEAST_VARIANCE: f32 = 0.25;

pub(crate) struct BrightPatches {
    /// Over all patches; empty if none is sampled.
    pub choice: Discrete,
}

impl BrightPatches {
    /// `radiosity` is the luminous exitance of each patch.
    pub fn new(patches: &[Patch], radiosity: &[f32]) -> Self {
        let pairs = || patches.iter().zip(radiosity);
        let mean: f32 = pairs().map(|(patch, radiosity)| patch.importance * radiosity).sum();
        let excess =
            || pairs().map(|(patch, radiosity)| (patch.importance, (radiosity / mean - 1.0).max(0.0)));
        let variance: f32 = excess().map(|(importance, excess)| importance * excess * excess).sum();
        let weights = excess().map(|(importance, excess)| importance * excess);
        Self { choice: if variance > LEAST_VARIANCE { Discrete::new(weights) } else { Discrete::default() } }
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
