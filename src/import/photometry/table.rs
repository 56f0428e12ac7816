//! What a photometric file says of its luminaire.

use crate::light::Product;

#[derive(Clone, Debug)]
pub(in crate::import) struct Photometry {
    pub product: Product,
    /// Degrees from straight down, rising, and what the lamp's flux is multiplied by when it is tilted so.
    pub tilt: Vec<[f64; 2]>,
}

impl Photometry {
    pub fn tilt_factor(&self, degrees: f64) -> f32 {
        let after = self.tilt.partition_point(|entry| entry[0] <= degrees);
        match (self.tilt[..after].last(), self.tilt.get(after)) {
            (Some([from, first]), Some([to, second])) => {
                first + (second - first) * (degrees - from) / (to - from)
            }
            (Some([_, factor]), None) | (None, Some([_, factor])) => *factor,
            (None, None) => 1.0,
        }
        .max(0.0) as f32
    }
}
