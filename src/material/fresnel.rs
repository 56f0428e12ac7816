//! What happens to light at the smooth boundary of a dielectric.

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
    let s = (cos_incident - eta * cos_refracted) / (cos_incident + eta * cos_refracted);
    let p = (eta * cos_incident - cos_refracted) / (eta * cos_incident + cos_refracted);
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
    fn reflection_is_total_beyond_the_critical_angle() {
        let critical = (1.0f32 / 1.5).asin();
        assert_eq!(boundary((critical + 0.001).cos(), 1.0 / 1.5).reflectance, 1.0);
        assert!(boundary((critical - 0.001).cos(), 1.0 / 1.5).reflectance < 0.9);
    }
}
