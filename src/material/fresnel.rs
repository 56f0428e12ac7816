//! What happens to light at a smooth boundary, such as one facet of a rough surface.

use crate::math::Rgb;

/// How a facet divides light between reflection and what lies beneath it.
#[derive(Clone, Copy)]
pub(super) enum Fresnel {
    /// The same at every angle.
    Flat(Rgb),
    /// From this reflectance head on, along `polish`.
    Polished(Rgb),
    Conductor {
        eta: Rgb,
        k: Rgb,
        tint: Rgb,
    },
    Dielectric {
        tint: Rgb,
    },
    /// Two boundaries, with all the bounces between them.
    Pane {
        tint: Rgb,
    },
    /// The same, around glass that absorbs along the path through it: see `absorbing_pane`.
    AbsorbingPane {
        tint: Rgb,
    },
    /// Schlick's curve from `head_on` to `grazing` for a dielectric, mixed with that of a metal. The share
    /// `clear` of the dielectric is a boundary that light may hit from the denser side.
    Schlick {
        head_on: Rgb,
        grazing: f32,
        metal: Rgb,
        metallic: f32,
        clear: f32,
    },
    /// As `Schlick` with nothing clear, but the dielectric has the shape of its exact curve.
    Stretched {
        head_on: Rgb,
        grazing: f32,
        metal: Rgb,
        metallic: f32,
    },
    /// The share `exact` of a dielectric, plus Schlick's curve.
    Principled {
        exact: f32,
        head_on: Rgb,
        grazing: f32,
    },
}

impl Fresnel {
    /// What is reflected, and the share that goes on. `eta` is the index beyond over the index before.
    #[inline]
    pub fn split(&self, cos: f32, eta: f32) -> (Rgb, f32) {
        match *self {
            Self::Flat(reflectance) => (reflectance, 0.0),
            Self::Polished(head_on) => (head_on.lerp(Rgb::ONE, polish(cos)), 0.0),
            Self::Conductor { eta, k, tint } => (conductor(cos, eta, k) * tint, 0.0),
            Self::Dielectric { tint } => {
                let reflectance = boundary(cos, eta).reflectance;
                (tint * reflectance, 1.0 - reflectance)
            }
            Self::Pane { tint } | Self::AbsorbingPane { tint } => {
                let once = boundary(cos, eta).reflectance;
                let reflectance = 2.0 * once / (1.0 + once);
                (tint * reflectance, 1.0 - reflectance)
            }
            Self::Stretched { head_on: least, grazing, metal, metallic } => {
                let weight =
                    ((boundary(cos, eta).reflectance - head_on(eta)) / (1.0 - head_on(eta))).max(0.0);
                let of_metal = metal + (1.0 - metal) * schlick_weight(cos);
                ((least + (grazing - least) * weight).lerp(of_metal, metallic), 0.0)
            }
            Self::Schlick { head_on, grazing, metal, metallic, clear } => {
                let curve =
                    |head_on: Rgb, grazing: f32, cos| head_on + (grazing - head_on) * schlick_weight(cos);
                let outside = curve(head_on, grazing, cos);
                // The curve holds for the angle on the thinner side.
                let crossing = match (eta < 1.0).then(|| boundary(cos, eta).cos_refracted) {
                    None => outside,
                    Some(0.0) => Rgb::ONE,
                    Some(cos) => curve(head_on, grazing, cos),
                };
                (
                    outside.lerp(crossing, clear).lerp(curve(metal, 1.0, cos), metallic),
                    1.0 - crossing.max_element(),
                )
            }
            Self::Principled { exact, head_on, grazing } => {
                let reflectance = boundary(cos, eta).reflectance;
                (exact * reflectance + head_on + (grazing - head_on) * schlick_weight(cos), 1.0 - reflectance)
            }
        }
    }
}

#[inline]
pub(super) fn schlick_weight(cos: f32) -> f32 {
    (1.0 - cos).max(0.0).powi(5)
}

/// Radiance's estimate of what a smooth surface reflects of the light that it would take in head on.
#[inline]
pub(super) fn polish(cos: f32) -> f32 {
    (-5.85 * cos).exp() - 0.002_029_43
}

/// Its mean under light from all sides.
pub(super) const MEAN_POLISH: f32 = 0.055_259;

/// The share that one straight crossing leaves, in a pane that lets `transmittance` through head on. It is above 1 if
/// the faces alone reflect too much for that.
pub(crate) fn transmissivity(transmittance: f32, ior: f32) -> f32 {
    // The root of T = (1 − r)² t / (1 − r² t²), in the form that does not cancel.
    let (once, faces) = (head_on(ior), (1.0 - head_on(ior)).powi(2));
    2.0 * transmittance / (faces + faces.hypot(2.0 * once * transmittance))
}

/// The reflectance of a dielectric seen head on.
pub(crate) fn head_on(ior: f32) -> f32 {
    ((ior - 1.0) / (ior + 1.0)).powi(2)
}

/// The reflected share of unpolarised light, for the index `eta` + i`k`.
fn conductor(cos: f32, eta: Rgb, k: Rgb) -> Rgb {
    let sin2 = 1.0 - cos * cos;
    // With a + ib the root of (eta + ik)² − sin²: a² − b², then a² + b², then 2a cos.
    let difference = eta * eta - k * k - sin2;
    let sum = (difference * difference + 4.0 * (eta * k) * (eta * k)).map(f32::sqrt);
    let cross = (2.0 * (sum + difference)).max(Rgb::ZERO).map(f32::sqrt) * cos;
    let ratio = |base: Rgb, part: Rgb| (base - part + 1e-20) / (base + part + 1e-20);
    let s = ratio(sum + cos * cos, cross);
    s * (1.0 + ratio(sum * (cos * cos) + sin2 * sin2, cross * sin2)) / 2.0
}

/// What a pane reflects and transmits, if one straight crossing leaves the share `through`. Each polarisation bounces
/// between the faces on its own.
#[cold]
pub(super) fn absorbing_pane(cos: f32, eta: f32, through: Rgb) -> [Rgb; 2] {
    let cos_refracted = boundary(cos, eta).cos_refracted;
    if cos_refracted == 0.0 {
        return [Rgb::ONE, Rgb::ZERO];
    }
    let left = through.powf(cos_refracted.recip());
    let [s, p] = amplitudes(cos, cos_refracted, eta).map(|amplitude| {
        let once = amplitude * amplitude;
        let transmitted =
            (1.0 - once).powi(2) * left / (1.0 - once * once * left * left).max(Rgb::splat(1e-20));
        [once * (1.0 + left * transmitted), transmitted]
    });
    [0, 1].map(|part| (s[part] + p[part]) / 2.0)
}

/// Those of the reflected s and p waves.
#[inline]
fn amplitudes(cos_incident: f32, cos_refracted: f32, eta: f32) -> [f32; 2] {
    [
        (cos_incident - eta * cos_refracted) / (cos_incident + eta * cos_refracted),
        (eta * cos_incident - cos_refracted) / (eta * cos_incident + cos_refracted),
    ]
}

pub(super) struct Boundary {
    /// The reflected share of unpolarised light; 1 under total internal reflection.
    pub reflectance: f32,
    /// The cosine of the refracted ray, by Snell's law.
    pub cos_refracted: f32,
}

/// `eta` is the index beyond the boundary over the index before it.
pub(super) fn boundary(cos_incident: f32, eta: f32) -> Boundary {
    let sin2_refracted = (1.0 - cos_incident * cos_incident) / (eta * eta);
    if sin2_refracted >= 1.0 {
        return Boundary { reflectance: 1.0, cos_refracted: 0.0 };
    }
    let cos_refracted = (1.0 - sin2_refracted).sqrt();
    let [s, p] = amplitudes(cos_incident, cos_refracted, eta);
    Boundary { reflectance: (s * s + p * p) / 2.0, cos_refracted }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_angles_give_known_reflectances() {
        assert!((boundary(1.0, 1.5).reflectance - 0.04).abs() < 1e-6);
        // At Brewster's angle only the s wave is reflected: ((n² − 1) / (n² + 1))² / 2.
        let brewster = boundary(1.5f32.atan().cos(), 1.5);
        assert!((brewster.reflectance - (1.25f32 / 3.25).powi(2) / 2.0).abs() < 1e-6);
        assert!((brewster.cos_refracted - 1.5f32.atan().sin()).abs() < 1e-6);
    }

    #[test]
    fn a_conductor_without_absorption_is_a_dielectric() {
        for cos in [0.05, 0.4, 0.8, 1.0] {
            assert!(
                (conductor(cos, Rgb::splat(1.5), Rgb::ZERO).x - boundary(cos, 1.5).reflectance).abs() < 1e-6
            );
        }
        // Head on: ((n − 1)² + k²) / ((n + 1)² + k²).
        assert!((conductor(1.0, Rgb::splat(0.2), Rgb::splat(3.0)).x - 9.64 / 10.44).abs() < 1e-6);
    }

    #[test]
    fn a_pane_has_the_transmittance_that_its_transmissivity_came_from() {
        assert!((transmissivity(0.6, 1.52) - 0.654).abs() < 5e-4);
        for (transmittance, ior) in [(0.01, 1.52), (0.9, 1.52), (0.5, 2.4), (1.0, 1.0)] {
            let [_, passed] = absorbing_pane(1.0, ior, Rgb::splat(transmissivity(transmittance, ior)));
            assert!((passed.x - transmittance).abs() < 1e-6);
        }
    }

    #[test]
    fn reflection_is_total_beyond_the_critical_angle() {
        let critical = (1.0f32 / 1.5).asin();
        assert_eq!(boundary((critical + 0.001).cos(), 1.0 / 1.5).reflectance, 1.0);
        assert!(boundary((critical - 0.001).cos(), 1.0 / 1.5).reflectance < 0.9);
    }
}
