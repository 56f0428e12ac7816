//! The radiosity system, and what a solver returns.

use super::form_factors::FormFactors;
use crate::error::{Error, Result};
use crate::math::Rgb;

/// The matrix I − ρF, for each colour channel.
#[derive(Clone, Copy)]
pub(super) struct System<'a> {
    pub form_factors: &'a FormFactors,
    pub reflectance: &'a [Rgb],
}

pub(crate) struct Solved {
    /// F·B for each patch: the irradiance that comes from diffuse reflection at other patches.
    pub interreflection: Vec<Rgb>,
    /// ‖E − (I − ρF)B‖ / ‖E‖ in the worst channel.
    pub residual: f64,
}

impl Solved {
    /// A singular system does not converge, and is given an infinite residual if it comes out as NaN or as huge values.
    pub(super) fn checked(self) -> Result<Self> {
        if self.residual < 1e-3 { Ok(self) } else { Err(Error::NoFiniteSolution { object: None }) }
    }
}

impl System<'_> {
    pub fn len(&self) -> usize {
        self.reflectance.len()
    }

    /// One channel of E, divided by its norm so that every column is solved to the same relative error; and that norm.
    pub fn right_hand_side(&self, source: &[Rgb], channel: usize) -> (Vec<f64>, f64) {
        let emitted = |(light, rho): (&Rgb, &Rgb)| f64::from(light[channel]) * f64::from(rho[channel]);
        let emitted: Vec<f64> = source.iter().zip(self.reflectance).map(emitted).collect();
        let norm = emitted.iter().map(|value| value * value).sum::<f64>().sqrt();
        (emitted.iter().map(|value| value / norm.max(f64::MIN_POSITIVE)).collect(), norm)
    }
}

/// The square of one patch's part of the residual, for a right-hand side of norm 1.
pub(super) fn squared_misfit(misfit: f64, radiosity: f64) -> f64 {
    if radiosity.abs() < 1e7 && misfit.is_finite() { misfit * misfit } else { f64::INFINITY }
}
