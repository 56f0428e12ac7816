//! Scattering at one point, for eye rays, photons and patches alike.

use glam::{Vec3, Vec4, Vec4Swizzles};

use super::layers::Layers;
use super::matte::Matte;
use super::scatter::{BsdfSample, Lobe, LobeEval, MIN_COSINE, TransportMode};
use crate::geometry::SurfacePoint;
use crate::math::{BELOW_ONE, Frame, Rgb, with_every_channel};
use crate::sampling::warp;

/// A material at a point, reached by a path.
///
/// Light never passes between directions that the true and the shading normal put on different sides.
#[derive(Clone, Copy)]
pub(crate) struct Bsdf<'a> {
    layers: Layers<'a>,
    /// The probabilities of sampling the diffuse lobe, the microfacet lobe, the sheen and the clear coat.
    chances: Vec4,
    /// That of sampling diffuse transmission.
    chance_behind: f32,
    shading: Frame,
    normal: Vec3,
    /// Towards where the path came from, in the shading frame.
    back: Vec3,
    /// The diffuse lobe's profile in that direction, and 0 below the horizon.
    outgoing: f32,
}

/// The strengths of lobes are only estimates, so none is sampled much less often than this. More wastes samples on
/// faint lobes; less gives fireflies where an estimate is too low. Set by hand.
const MIN_CHANCE: f32 = 0.02;

/// Added to a tint, which the denoiser divides by.
const TINT_FLOOR: f32 = 0.01;

impl<'a> Bsdf<'a> {
    /// `normal` is the geometric one, on the side that the path, travelling along `arriving`, hits.
    #[inline(always)]
    pub(super) fn new(layers: Layers<'a>, shading: Frame, normal: Vec3, arriving: Vec3) -> Self {
        let back = shading.to_local(-arriving);
        let outgoing = if back.z > MIN_COSINE { layers.matte.profile(back.z) } else { 0.0 };
        let mut bsdf = Self { layers, chances: Vec4::X, chance_behind: 0.0, shading, normal, back, outgoing };
        if bsdf.has_non_diffuse_lobe() || bsdf.diffuse() == Rgb::ZERO {
            bsdf.weigh_lobes();
        }
        bsdf
    }

    /// A white diffuse surface, seen from above.
    pub fn white(point: &SurfacePoint) -> Self {
        let layers = Layers::of(Matte::lambert(Rgb::ONE), None);
        Self::new(layers, Frame::around(point.shading_normal), point.normal, -point.normal)
    }

    fn weigh_lobes(&mut self) {
        let (layers, cos) = (&self.layers, self.back.z);
        if cos <= MIN_COSINE {
            (self.chances, self.chance_behind) = (Vec4::ZERO, 0.0);
            return;
        }
        let strengths = [
            Some(self.diffuse().element_sum()).filter(|&sum| sum > 0.0),
            layers.facets.as_ref().map(|facets| facets.tint(cos).element_sum()),
            layers.sheen_lobe.as_ref().map(|sheen_lobe| sheen_lobe.strength(cos)),
            layers.clearcoat.map(|coat| coat.strength(cos)),
        ];
        let behind = self.diffused().element_sum();
        let least = (MIN_CHANCE * (strengths.iter().flatten().sum::<f32>() + behind)).max(1e-9);
        let weights =
            Vec4::from(strengths.map(|strength| strength.map_or(0.0, |strength| strength.max(least))));
        let behind = if behind > 0.0 { behind.max(least) } else { 0.0 };
        let total = (weights.element_sum() + behind).max(1e-9);
        (self.chances, self.chance_behind) = (weights / total, behind / total);
    }

    /// The diffuse lobe's radiance back along the path is this, times what it takes in, over π.
    #[inline(always)]
    pub fn diffuse(&self) -> Rgb {
        self.layers.matte.color * self.outgoing
    }

    /// As `diffuse`, for the light that falls on the other side and is transmitted diffusely.
    pub fn diffused(&self) -> Rgb {
        self.layers.diffused * self.outgoing
    }

    /// What the diffuse lobe takes in, for each lux that falls on the surface from `direction`. It is 1 for
    /// a flat Lambertian surface; a coat or a shading normal changes it.
    pub fn intake(&self, direction: Vec3) -> f32 {
        self.intake_up_to(MIN_COSINE.recip(), direction)
    }

    /// As `intake`, where one random sample must not count for too much. A shading normal that leans towards grazing
    /// light multiplies it by `max_tilt` at most.
    pub fn intake_up_to(&self, max_tilt: f32, direction: Vec3) -> f32 {
        let cos = direction.dot(self.shading.z);
        let tilt = cos / direction.dot(self.normal).max(cos / max_tilt);
        if cos > MIN_COSINE { self.layers.matte.intake(cos) * tilt } else { 0.0 }
    }

    /// Raises each channel of the diffuse lobe to a trace of the greatest, so that all light that falls on it
    /// can be told from what it reflects.
    #[inline(always)]
    pub fn keep_every_channel(&mut self) {
        self.layers.matte.color = with_every_channel(self.layers.matte.color);
    }

    /// Roughly the colour of the lobes that are not diffuse; above zero in every channel if there are any.
    #[inline(always)]
    pub fn tint(&self) -> Rgb {
        if !self.has_non_diffuse_lobe() {
            return Rgb::ZERO;
        }
        let of_facets = self.layers.facets.as_ref().map(|facets| facets.tint(self.back.z.max(0.0)));
        of_facets.unwrap_or_default() + self.diffused() + TINT_FLOOR
    }

    /// Roughly all that it reflects and transmits of light from every side.
    pub fn albedo(&self) -> Rgb {
        self.diffuse() + (self.tint() - TINT_FLOOR).max(Rgb::ZERO)
    }

    /// With its relief, on the side that the path hit.
    pub fn shading_normal(&self) -> Vec3 {
        self.shading.z
    }

    pub fn transmits(&self) -> bool {
        self.chance_behind > 0.0 || self.layers.facets.as_ref().is_some_and(|facets| facets.transmits())
    }

    /// Whether it transmits, and only diffusely.
    pub fn only_diffuses(&self) -> bool {
        self.chance_behind > 0.0 && !self.layers.facets.as_ref().is_some_and(|facets| facets.transmits())
    }

    /// Makes a path that comes from behind the shading normal graze it instead.
    #[inline(always)]
    pub fn look_from_above(&mut self) {
        const GRAZING: f32 = 0.02;
        if self.back.z <= MIN_COSINE {
            self.back = self.back.with_z(0.0).normalize_or_zero().with_z(GRAZING).normalize();
            self.outgoing = self.layers.matte.profile(self.back.z);
            self.weigh_lobes();
        }
    }

    /// For a vertex that samples the diffuse lobe with one ray and the others with a second: `sample` then gives the
    /// first, and `eval` the pdf of the ray that each lobe has.
    #[inline(always)]
    pub fn split_rays(&mut self) {
        let others = self.chances.with_x(0.0).element_sum() + self.chance_behind;
        if self.chances.x > 0.0 && others > 0.0 {
            (self.chances, self.chance_behind) =
                ((self.chances / others).with_x(1.0), self.chance_behind / others);
        }
    }

    /// After `split_rays`, it makes `sample` give the second ray.
    #[inline(always)]
    pub fn turn_to_second_ray(&mut self) {
        self.chances.x = 0.0;
    }

    pub fn drop_diffuse(&mut self) {
        self.layers.matte = match self.layers.diffused == Rgb::ZERO {
            true => Matte::BLACK,
            false => Matte { color: Rgb::ZERO, ..self.layers.matte },
        };
        self.weigh_lobes();
    }

    /// Drops diffuse transmission too.
    pub fn keep_only_facets(&mut self) {
        (self.layers.matte, self.layers.diffused) = (Matte::BLACK, Rgb::ZERO);
        self.weigh_lobes();
    }

    pub fn keep_only_diffuse(&mut self) {
        self.layers = Layers::of(self.layers.matte, None);
        self.weigh_lobes();
    }

    pub fn keep_only_diffused(&mut self) {
        let matte = Matte { color: Rgb::ZERO, ..self.layers.matte };
        self.layers = Layers { diffused: self.layers.diffused, ..Layers::of(matte, None) };
        self.weigh_lobes();
    }

    #[inline(always)]
    pub fn has_non_diffuse_lobe(&self) -> bool {
        self.layers.facets.is_some() || self.layers.diffused != Rgb::ZERO
    }

    /// Whether it has a lobe of this class besides the diffuse one.
    pub fn has_lobe(&self, lobe: Lobe) -> bool {
        let Layers { facets, sheen_lobe, clearcoat, .. } = &self.layers;
        facets.as_ref().is_some_and(|facets| facets.lobe() == lobe)
            || self.chance_behind > 0.0 && lobe == Lobe::Specular
            || sheen_lobe.is_some() && lobe == Lobe::Glossy
            || clearcoat.is_some_and(|coat| coat.lobe() == lobe)
    }

    /// Whether any lobe can be evaluated for a given direction, as the delta lobes of mirrors and smooth glass
    /// cannot.
    #[inline]
    pub fn has_non_delta_lobe(&self) -> bool {
        self.chances.with_y(0.0) != Vec4::ZERO
            || self.chance_behind > 0.0
            || self.layers.facets.as_ref().is_some_and(|facets| !facets.shape.is_smooth())
    }

    /// Whether it responds to light from behind the surface too.
    #[inline]
    pub fn has_non_delta_transmission(&self) -> bool {
        self.chance_behind > 0.0
            || self
                .layers
                .facets
                .as_ref()
                .is_some_and(|facets| facets.transmits() && !facets.shape.is_smooth())
    }

    /// The direction in which smooth glass passes a ray on, and the share of its flux.
    pub fn refraction(&self) -> Option<(Vec3, Rgb)> {
        let facets = self.layers.facets.as_ref().filter(|own| own.transmits() && own.shape.is_smooth())?;
        let (next, mut passed) = (facets.passed_on(self.back, Vec3::Z), facets.transmitted(self.back.z));
        self.layers.cover.iter().for_each(|cover| passed *= cover.between(self.back, next));
        let direction = self.shading.to_world(next);
        let goes_through = self.back.z.min(-next.z) > MIN_COSINE && direction.dot(self.normal) < 0.0;
        (goes_through && passed != Rgb::ZERO).then_some((direction, passed))
    }

    /// The share of its flux that a smooth surface mirrors.
    pub fn reflection(&self) -> Option<Rgb> {
        let facets =
            self.layers.facets.as_ref().filter(|own| own.shape.is_smooth() && self.back.z > MIN_COSINE)?;
        let covered = self.layers.cover.map_or(1.0, |cover| cover.through(self.back.z));
        Some(facets.reflected(self.back.z) * covered)
    }

    /// Evaluates the BSDF: calls `visit` for each lobe that sends light from `direction` back along an eye ray.
    #[inline(always)]
    pub fn eval(&self, direction: Vec3, mut visit: impl FnMut(LobeEval)) {
        let (back, next, layers) = (self.back, self.shading.to_local(direction), &self.layers);
        if back.z.min(next.z.abs()) <= MIN_COSINE || next.z * direction.dot(self.normal) <= 0.0 {
            return;
        }
        let mut chosen = |chance: f32, lobe_eval: LobeEval| {
            visit(LobeEval { pdf_solid_angle: chance * lobe_eval.pdf_solid_angle, ..lobe_eval });
        };
        if next.z > 0.0 && self.chances.x > 0.0 {
            let pdf_solid_angle = warp::cosine_hemisphere_pdf(next.z);
            let value = self.diffuse() * (layers.matte.intake(next.z) * pdf_solid_angle);
            chosen(self.chances.x, LobeEval { lobe: Lobe::Diffuse, value, pdf_solid_angle });
        }
        if next.z < 0.0 && self.chance_behind > 0.0 {
            chosen(self.chance_behind, self.eval_behind(-next.z));
        }
        let Some(facets) = &layers.facets else { return };
        if let Some(mut lobe_eval) = facets.eval(back, next) {
            layers.cover.iter().for_each(|cover| lobe_eval.value *= cover.between(back, next));
            chosen(self.chances.y, lobe_eval);
        }
        if let Some(sheen_lobe) = layers.sheen_lobe.as_ref().filter(|_| next.z > 0.0) {
            chosen(self.chances.z, sheen_lobe.eval(back, next));
        }
        if let Some(lobe_eval) =
            layers.clearcoat.filter(|_| next.z > 0.0).and_then(|coat| coat.eval(back, next))
        {
            chosen(self.chances.w, lobe_eval);
        }
    }

    /// Diffuse transmission. It is classed with all other transmission, as patches and photons count one side only.
    #[cold]
    fn eval_behind(&self, cos: f32) -> LobeEval {
        let pdf_solid_angle = warp::cosine_hemisphere_pdf(cos);
        let value = self.diffused() * (self.layers.matte.profile(cos) * pdf_solid_angle);
        LobeEval { lobe: Lobe::Specular, value, pdf_solid_angle }
    }

    /// Picks a lobe with `u.z` and a direction with `u.x` and `u.y`. `None` ends the path.
    #[inline(always)]
    pub fn sample(&self, u: Vec4, mode: TransportMode) -> Option<BsdfSample> {
        let (mut scatter, chance) = if u.z < self.chances.x {
            let direction = warp::cosine_hemisphere(u.xy());
            let pdf_solid_angle = warp::cosine_hemisphere_pdf(direction.z);
            let matte = &self.layers.matte;
            let weight = match mode {
                TransportMode::Radiance => self.diffuse() * matte.intake(direction.z),
                TransportMode::Importance => {
                    matte.color * matte.intake(self.back.z) * matte.profile(direction.z)
                }
            };
            (
                BsdfSample {
                    lobe: Lobe::Diffuse,
                    direction,
                    weight,
                    pdf_solid_angle,
                    eta_scale: 1.0,
                    is_diffused: false,
                },
                self.chances.x,
            )
        } else {
            self.sample_non_diffuse(u, mode)?
        };
        scatter.weight /= chance;
        scatter.pdf_solid_angle *= chance;

        let cos_shading = scatter.direction.z;
        scatter.direction = self.shading.to_world(scatter.direction);
        let cos_true = scatter.direction.dot(self.normal);
        if cos_shading * cos_true <= 0.0 {
            return None;
        }
        if mode == TransportMode::Importance && self.shading.z != self.normal {
            // Veach's adjoint of a BSDF with shading normals.
            let back_true = self.shading.to_world(self.back).dot(self.normal).max(MIN_COSINE);
            scatter.weight *= self.back.z * cos_true / (back_true * cos_shading);
        }
        Some(scatter)
    }

    /// With the probability of its lobe. Its direction is still in the shading frame.
    fn sample_non_diffuse(&self, u: Vec4, mode: TransportMode) -> Option<(BsdfSample, f32)> {
        let (back, chances, left) = (self.back, self.chances, u.z - self.chances.x);
        if left < chances.y {
            let u = u.with_z((left / chances.y).min(BELOW_ONE));
            let mut scatter = self.layers.facets.as_ref()?.sample(back, u, mode)?;
            self.layers
                .cover
                .iter()
                .for_each(|cover| scatter.weight *= cover.between(back, scatter.direction));
            return Some((scatter, chances.y));
        }
        let (direction, lobe_eval, chance) = if left < chances.y + chances.z {
            let direction = warp::cosine_hemisphere(u.xy());
            (direction, self.layers.sheen_lobe.as_ref()?.eval(back, direction), chances.z)
        } else if self.chance_behind > 0.0 && left >= chances.y + chances.z + chances.w {
            let direction = Some(-warp::cosine_hemisphere(u.xy())).filter(|next| next.z < -MIN_COSINE)?;
            let sample = self.eval_behind(-direction.z).into_sample(direction);
            return Some((BsdfSample { is_diffused: self.only_diffuses(), ..sample }, self.chance_behind));
        } else {
            let coat = self.layers.clearcoat.filter(|_| chances.w > 0.0)?;
            let direction = Some(coat.sample(back, u.xy())).filter(|next| next.z > MIN_COSINE)?;
            (direction, coat.eval(back, direction)?, chances.w)
        };
        Some((lobe_eval.into_sample(direction), chance))
    }
}
