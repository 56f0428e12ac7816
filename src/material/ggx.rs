//! The GGX microfacet reflector, in a frame whose z axis is the normal. Both directions point away from it.

use std::f32::consts::PI;

use glam::{Vec2, Vec3};

use crate::sampling::warp;

#[derive(Clone, Copy)]
pub(super) struct Ggx {
    pub alpha: f32,
}

pub(super) struct Reflection {
    /// The BRDF of perfectly reflecting facets, times the cosine of `next`.
    pub value: f32,
    pub pdf_solid_angle: f32,
}

impl Ggx {
    pub fn reflection(self, back: Vec3, next: Vec3) -> Reflection {
        let facets = self.distribution((back + next).normalize()) / (4.0 * back.z);
        let (hidden_back, hidden_next) = (self.smith_lambda(back), self.smith_lambda(next));
        Reflection {
            value: facets / (1.0 + hidden_back + hidden_next),
            pdf_solid_angle: facets / (1.0 + hidden_back),
        }
    }

    /// Reflects `back` in a facet that is visible from it, found by the spherical cap of Dupuy and
    /// Benyoub (2023). The result may point below the surface.
    pub fn sample(self, back: Vec3, u: Vec2) -> Vec3 {
        let stretch = Vec3::new(self.alpha, self.alpha, 1.0);
        let stretched = (back * stretch).normalize();
        let facet = ((warp::cone(u, 1.0 + stretched.z) + stretched) * stretch).normalize_or(Vec3::Z);
        (-back).reflect(facet)
    }

    fn distribution(self, facet: Vec3) -> f32 {
        let alpha2 = self.alpha * self.alpha;
        let spread = facet.truncate().length_squared() / alpha2 + facet.z * facet.z;
        1.0 / (PI * alpha2 * spread * spread)
    }

    fn smith_lambda(self, direction: Vec3) -> f32 {
        let tan2 = direction.truncate().length_squared() / (direction.z * direction.z);
        ((1.0 + self.alpha * self.alpha * tan2).sqrt() - 1.0) / 2.0
    }
}
