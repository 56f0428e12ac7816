//! The light that the coat of a v4 material absorbs: it keeps exp(−thickness / cos) on each crossing.

use crate::math::Rgb;

/// What to multiply a base of this `color` by, so that it reflects as much under a clear coat as it does under
/// one that absorbs.
///
/// Summed over the bounces between base and coat, the light that leaves goes as `crossed` c / (1 − `returned` c).
pub(super) fn dimming(color: Rgb, ior: f32, thickness: f32) -> Rgb {
    let from_below = |cos| reflected(cos, ior.recip());
    let kept = |cos: f32| (-thickness / cos).exp();
    let clear_returned = cosine_mean(from_below);
    let returned = cosine_mean(|cos| from_below(cos) * kept(cos).powi(2));
    // The way in is the way out in reverse.
    let crossed = (cosine_mean(|cos| (1.0 - from_below(cos)) * kept(cos)) / (1.0 - clear_returned)).powi(2);
    let color = color.clamp(Rgb::ZERO, Rgb::ONE);
    (crossed / (1.0 + (crossed * clear_returned - returned) * color)).min(Rgb::ONE)
}

/// Fresnel's reflectance. `eta` is the index beyond the boundary over the index before it.
pub(super) fn reflected(cos: f32, eta: f32) -> f32 {
    let beyond = (1.0 - (1.0 - cos * cos) / (eta * eta)).max(0.0).sqrt();
    let share = |a: f32, b: f32| ((a - b) / (a + b)).powi(2);
    (share(cos, eta * beyond) + share(eta * cos, beyond)) / 2.0
}

/// Over the directions in which a matt surface sends light.
fn cosine_mean(value: impl Fn(f32) -> f32) -> f32 {
    const STEPS: u32 = 512;
    let cosines = (0..STEPS).map(|step| (step as f32 + 0.5) / STEPS as f32);
    cosines.map(|cos| 2.0 * cos * value(cos)).sum::<f32>() / STEPS as f32
}
