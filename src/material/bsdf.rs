//! Scattering at one point, for eye rays, photons and patches alike.

use glam::{Vec3, Vec4, Vec4Swizzles};

use super::ggx::Ggx;
use super::{Material, Specular, fresnel};
use crate::geometry::SurfacePoint;
use crate::math::{Frame, Rgb};
use crate::sampling::warp;

/// The classes by which light paths are shared out between the solvers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lobe {
    Diffuse,
    /// Gloss that is wide enough for light sampling.
    Rough,
    /// Mirrors, glass and gloss that is nearly a mirror: what casts caustics.
    Sharp,
}

/// What a path carries. Refraction and shading normals treat the two differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Carrier {
    /// An eye ray.
    Radiance,
    /// A photon.
    Flux,
}

/// One lobe's response in a given direction.
pub(crate) struct Response {
    pub lobe: Lobe,
    /// The BSDF times the cosine at the shading normal.
    pub value: Rgb,
    /// The density with which `sample` picks this lobe and this direction.
    pub pdf_solid_angle: f32,
}

pub(crate) struct Scatter {
    pub lobe: Lobe,
    pub direction: Vec3,
    /// What the path's throughput is multiplied by.
    pub weight: Rgb,
    /// Infinite for a mirror or glass.
    pub pdf_solid_angle: f32,
    /// The part of `weight` that only reflects a change of medium, and will be undone on the way out.
    pub compression: f32,
}

/// A material at a point, reached by a path.
///
/// Light never passes between directions that the true and the shading normal put on different sides.
#[derive(Clone, Copy)]
pub(crate) struct Bsdf {
    diffuse: Rgb,
    specular: Specular,
    shading: Frame,
    normal: Vec3,
    front: bool,
    /// Towards where the path came from, in the shading frame.
    back: Vec3,
}

/// Grazing directions below this cosine carry nothing, and would overflow.
const LEAST_COSINE: f32 = 1e-6;

impl Bsdf {
    /// `point` is on the side that the path, travelling along `arriving`, meets.
    #[inline(always)]
    pub fn new(material: &Material, point: &SurfacePoint, arriving: Vec3) -> Self {
        let shading = Frame::around(point.shading_normal);
        Self {
            diffuse: material.reflectance(point.uv),
            specular: material.specular,
            shading,
            normal: point.normal,
            front: point.front,
            back: shading.to_local(-arriving),
        }
    }

    /// The diffuse reflectance.
    pub fn diffuse(&self) -> Rgb {
        if self.back.z > LEAST_COSINE { self.diffuse } else { Rgb::ZERO }
    }

    pub fn without_diffuse(self) -> Self {
        Self { diffuse: Rgb::ZERO, ..self }
    }

    pub fn specular_lobe(&self) -> Option<Lobe> {
        self.specular.lobe()
    }

    /// Whether any lobe responds to light from a given direction, as mirrors and glass never do.
    pub fn spreads(&self) -> bool {
        self.diffuse != Rgb::ZERO || matches!(self.specular, Specular::Gloss { .. })
    }

    /// Calls `visit` for each lobe that sends light from `direction` back along an eye ray.
    #[inline(always)]
    pub fn respond(&self, direction: Vec3, mut visit: impl FnMut(Response)) {
        let next = self.shading.to_local(direction);
        if self.back.z.min(next.z) <= LEAST_COSINE || direction.dot(self.normal) <= 0.0 {
            return;
        }
        let diffuse_chance = self.diffuse_chance();
        if diffuse_chance > 0.0 {
            let pdf = warp::cosine_hemisphere_pdf(next.z);
            visit(Response {
                lobe: Lobe::Diffuse,
                value: self.diffuse * pdf,
                pdf_solid_angle: diffuse_chance * pdf,
            });
        }
        if let (Specular::Gloss { reflectance, alpha }, Some(lobe)) = (self.specular, self.specular.lobe()) {
            let reflection = Ggx { alpha }.reflection(self.back, next);
            let pdf_solid_angle = (1.0 - diffuse_chance) * reflection.pdf_solid_angle;
            visit(Response { lobe, value: reflectance * reflection.value, pdf_solid_angle });
        }
    }

    /// Picks a lobe with `u.z` and a direction with `u.x` and `u.y`. `None` ends the path.
    #[inline(always)]
    pub fn sample(&self, u: Vec4, carrier: Carrier) -> Option<Scatter> {
        if self.back.z <= LEAST_COSINE {
            return None;
        }
        let diffuse_chance = self.diffuse_chance();
        let (mut scatter, chance) = if u.z < diffuse_chance {
            let direction = warp::cosine_hemisphere(u.xy());
            let pdf_solid_angle = warp::cosine_hemisphere_pdf(direction.z);
            let lobe = Lobe::Diffuse;
            (
                Scatter { lobe, direction, weight: self.diffuse, pdf_solid_angle, compression: 1.0 },
                diffuse_chance,
            )
        } else {
            (self.sample_specular(u, carrier)?, 1.0 - diffuse_chance)
        };
        scatter.weight /= chance;
        scatter.pdf_solid_angle *= chance;

        let cos_shading = scatter.direction.z;
        scatter.direction = self.shading.to_world(scatter.direction);
        let cos_true = scatter.direction.dot(self.normal);
        if cos_shading * cos_true <= 0.0 {
            return None;
        }
        if carrier == Carrier::Flux && self.shading.z != self.normal {
            // Veach's adjoint of a BSDF with shading normals.
            let back_true = self.shading.to_world(self.back).dot(self.normal).max(LEAST_COSINE);
            scatter.weight *= self.back.z * cos_true / (back_true * cos_shading);
        }
        Some(scatter)
    }

    /// Its direction is still in the shading frame.
    fn sample_specular(&self, u: Vec4, carrier: Carrier) -> Option<Scatter> {
        let lobe = self.specular.lobe()?;
        let perfect = |direction, weight| Scatter {
            lobe,
            direction,
            weight,
            pdf_solid_angle: f32::INFINITY,
            compression: 1.0,
        };
        let mirrored = self.back * Vec3::new(-1.0, -1.0, 1.0);
        match self.specular {
            Specular::None => None,
            Specular::Mirror { reflectance } => Some(perfect(mirrored, reflectance)),
            Specular::Gloss { reflectance, alpha } => {
                let ggx = Ggx { alpha };
                let direction = Some(ggx.sample(self.back, u.xy())).filter(|next| next.z > LEAST_COSINE)?;
                let reflection = ggx.reflection(self.back, direction);
                let weight = reflectance * (reflection.value / reflection.pdf_solid_angle);
                Some(Scatter { pdf_solid_angle: reflection.pdf_solid_angle, ..perfect(direction, weight) })
            }
            Specular::Glass { ior, tint } => {
                let eta = if self.front { ior } else { ior.recip() };
                let boundary = fresnel::boundary(self.back.z, eta);
                if u.x < boundary.reflectance {
                    return Some(perfect(mirrored, Rgb::ONE));
                }
                let direction = (mirrored.truncate() / eta).extend(-boundary.cos_refracted);
                // Radiance over the squared index is what stays the same across a boundary.
                let compression = if carrier == Carrier::Radiance { (eta * eta).recip() } else { 1.0 };
                Some(Scatter { compression, ..perfect(direction, tint * compression) })
            }
        }
    }

    fn diffuse_chance(&self) -> f32 {
        let diffuse = self.diffuse.element_sum();
        if diffuse > 0.0 { diffuse / (diffuse + self.specular.albedo().element_sum()) } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sampling::chi_square::assert_directions;
    use crate::sampling::{Sampler, Seed};

    fn tilted(degrees: f32) -> Vec3 {
        Vec3::new(degrees.to_radians().sin(), 0.0, degrees.to_radians().cos())
    }

    fn seen_from(material: &Material, back: Vec3) -> Bsdf {
        Bsdf::new(material, &SurfacePoint::free(Vec3::ZERO, Vec3::Z, 0.0).met_by(-back), -back)
    }

    fn total(bsdf: &Bsdf, direction: Vec3, part: impl Fn(&Response) -> f32) -> f32 {
        let mut sum = 0.0;
        bsdf.respond(direction, |response| sum += part(&response));
        sum
    }

    fn albedo(bsdf: &Bsdf) -> f32 {
        let weight =
            |index| bsdf.sample(Sampler::new(Seed::new(0), index).draw(), Carrier::Flux).map(|s| s.weight.x);
        (0..16384).filter_map(weight).sum::<f32>() / 16384.0
    }

    fn spreading_materials() -> [Material; 4] {
        [
            Material::diffuse([1.0; 3]),
            Material::glossy([0.0; 3], [1.0; 3], 0.4),
            Material::glossy([0.0; 3], [1.0; 3], 1.0),
            Material::glossy([0.6; 3], [0.4; 3], 0.5),
        ]
    }

    #[test]
    fn samples_follow_the_stated_density() {
        for material in spreading_materials() {
            for degrees in [20.0, 75.0, 130.0] {
                let bsdf = seen_from(&material, tilted(degrees));
                assert_directions(
                    &format!("{material:?} from {degrees}"),
                    |u| bsdf.sample(u, Carrier::Radiance).map(|scatter| scatter.direction),
                    |direction| total(&bsdf, direction, |response| response.pdf_solid_angle),
                );
            }
        }
    }

    #[test]
    fn a_sample_weighs_its_value_over_its_density() {
        for material in spreading_materials() {
            let bsdf = seen_from(&material, tilted(50.0));
            let samples = (0..256).map(|index| Sampler::new(Seed::new(0), index).draw());
            for scatter in samples.filter_map(|u| bsdf.sample(u, Carrier::Radiance)) {
                let own =
                    |r: &Response| if r.lobe == scatter.lobe { r.value.x / r.pdf_solid_angle } else { 0.0 };
                assert!((total(&bsdf, scatter.direction, own) / scatter.weight.x - 1.0).abs() < 1e-3);
            }
        }
    }

    #[test]
    fn reflection_is_reciprocal() {
        let (a, b) = (tilted(25.0), Vec3::new(-0.6, 0.48, 0.64));
        for material in spreading_materials() {
            let brdf = |from: Vec3, to: Vec3| total(&seen_from(&material, from), to, |r| r.value.x) / to.z;
            assert!((brdf(a, b) / brdf(b, a) - 1.0).abs() < 1e-5);
        }
    }

    #[test]
    fn nothing_gains_light_and_lossless_materials_lose_none() {
        for degrees in [0.0, 45.0, 85.0, 120.0, 170.0] {
            for material in spreading_materials() {
                assert!(albedo(&seen_from(&material, tilted(degrees))) <= 1.0 + 1e-3);
            }
            for material in [Material::diffuse([1.0; 3]), Material::mirror([1.0; 3]), Material::glass(1.5)] {
                assert_eq!(albedo(&seen_from(&material, tilted(degrees))), 1.0);
            }
        }
    }

    #[test]
    fn glass_bends_by_snells_law() {
        let refracted =
            seen_from(&Material::glass(1.5), tilted(60.0)).sample(Vec4::splat(0.9), Carrier::Flux);
        let sine = 60f32.to_radians().sin() / 1.5;
        assert!(refracted.unwrap().direction.abs_diff_eq(-tilted(sine.asin().to_degrees()), 1e-6));
    }
}
