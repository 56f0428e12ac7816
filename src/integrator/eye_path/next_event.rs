//! Next-event estimation: light samples at a vertex, combined with BSDF samples by multiple importance sampling
//! (MIS).

use glam::{Vec4, Vec4Swizzles};

use super::EyePath;
use crate::film::{Estimator, Layer, SampleKind};
use crate::geometry::SurfacePoint;
use crate::light::LightSample;
use crate::material::{Lobe, LobeEval};
use crate::math::Rgb;
use crate::path::Vertex;
use crate::sampling::power_heuristic;
use crate::world::Medium;

impl EyePath<'_> {
    /// Adds one sample of the direct light on those lobes of `vertex` that `counts`, and on a sheet that only
    /// diffuses what falls on its other side.
    #[inline(always)]
    pub fn sample_light(&mut self, vertex: &Vertex, u: Vec4, counts: impl Fn(Lobe) -> bool) {
        self.sample_light_on(vertex, &vertex.point, self.state.medium, u, &counts);
        if vertex.bsdf.has_non_delta_transmission() {
            self.sample_light_behind(vertex, u, &|lobe| counts(lobe) || vertex.bsdf.only_diffuses());
        }
    }

    /// The same for all its lobes, unless they are all specular.
    #[inline(always)]
    pub fn sample_all_light(&mut self, vertex: &Vertex) {
        if vertex.bsdf.has_non_delta_lobe() {
            let u = self.sampler.draw();
            self.sample_light(vertex, u, |_| true);
        }
    }

    /// As `sample_all_light`, with a sample of every lamp if they are few, so that hard shadows have no noise.
    pub fn sample_each_light(&mut self, vertex: &Vertex) {
        let lights = &self.scene.lights;
        if !lights.are_few() || !vertex.bsdf.has_non_delta_lobe() {
            return self.sample_all_light(vertex);
        }
        let u = self.sampler.draw();
        for light in lights.sample_each(&vertex.point, u.xy()) {
            self.add_light(vertex, &vertex.point, self.state.medium, &light, |_| true);
        }
        if vertex.bsdf.has_non_delta_transmission() {
            self.sample_light_behind(vertex, u, &|_| true);
        }
    }

    /// Adds the direct light at the first non-specular vertex, lobe by lobe to the layers that `kind` asks for. The
    /// sun is always sampled here, since its shadows are too hard to denoise.
    #[inline(always)]
    pub fn sample_light_by_layer(&mut self, vertex: &Vertex, u: Vec4, kind: SampleKind) {
        let lights = &self.scene.lights;
        if kind.camera
            && let Some(sun) = lights.sun(&vertex.point, u.xy())
            && !self.omits(sun.source)
        {
            self.add_light(vertex, &vertex.point, self.state.medium, &sun, |_| true);
            if self.wants_parts {
                self.note_sunlit(vertex, &sun);
            }
        }
        if (kind.camera && vertex.bsdf.diffuse() != Rgb::ZERO
            || kind.gloss && vertex.bsdf.has_non_diffuse_lobe())
            && let Some(light) = &lights.sample_unless_sun(true, &vertex.point, u, self.sky_guide)
            && !self.omits(light.source)
        {
            let [mut diffuse, mut gloss] = [Rgb::ZERO; 2];
            vertex.bsdf.eval(light.direction, |lobe_eval| match lobe_eval.lobe {
                Lobe::Diffuse if kind.camera => diffuse += weighted(&lobe_eval, light),
                Lobe::Glossy | Lobe::Specular if kind.gloss => gloss += weighted(&lobe_eval, light),
                _ => {}
            });
            if diffuse + gloss != Rgb::ZERO && !self.leaves_to_photons(light) {
                let passed =
                    self.scene.world.transmittance(&light.shadow_ray(&vertex.point), self.state.medium);
                for (layer, reflected) in [(Layer::Direct, diffuse), (Layer::Gloss, gloss)] {
                    self.layer = layer;
                    self.add(Estimator::Direct, reflected * light.weight * passed);
                }
                self.add_through_slabs(
                    vertex,
                    light,
                    [kind.camera.then_some(Layer::Direct), kind.gloss.then_some(Layer::Gloss)],
                );
            }
        }
        if kind.gloss && vertex.bsdf.has_non_delta_transmission() {
            self.layer = Layer::Gloss;
            self.sample_light_behind(vertex, u, &|_| true);
        }
    }

    /// Notes how much of the `sun` that has just been added fell to the diffuse lobe.
    #[cold]
    fn note_sunlit(&mut self, vertex: &Vertex, sun: &LightSample) {
        let [mut diffuse, mut all] = [Rgb::ZERO; 2];
        vertex.bsdf.eval(sun.direction, |lobe_eval| {
            all += lobe_eval.value;
            diffuse += lobe_eval.value * f32::from(lobe_eval.lobe == Lobe::Diffuse);
        });
        let added = self.sample.layers[Layer::Unfiltered as usize] - self.sample.origins.emitted;
        self.sample.origins.sunlit = added * (diffuse / all.max(Rgb::splat(f32::MIN_POSITIVE)));
    }

    #[inline(never)]
    fn sample_light_behind(&mut self, vertex: &Vertex, u: Vec4, counts: &dyn Fn(Lobe) -> bool) {
        self.sample_light_on(
            vertex,
            &vertex.point.on_side(!vertex.point.front),
            self.state.medium_beyond(&self.scene.world, vertex),
            u,
            counts,
        );
    }

    #[inline(always)]
    fn sample_light_on(
        &mut self,
        vertex: &Vertex,
        side: &SurfacePoint,
        medium: Medium,
        u: Vec4,
        counts: impl Fn(Lobe) -> bool,
    ) {
        let lights = &self.scene.lights;
        let sun = self.is_final_gather.then(|| lights.sun(side, u.xy())).flatten();
        for light in
            [sun, lights.sample_unless_sun(self.is_final_gather, side, u, self.sky_guide)].iter().flatten()
        {
            self.add_light(vertex, side, medium, light, &counts);
        }
    }

    #[inline(always)]
    fn add_light(
        &mut self,
        vertex: &Vertex,
        side: &SurfacePoint,
        medium: Medium,
        light: &LightSample,
        counts: impl Fn(Lobe) -> bool,
    ) {
        let mut reflected = Rgb::ZERO;
        vertex.bsdf.eval(light.direction, |lobe_eval| {
            if counts(lobe_eval.lobe) {
                let glossy_split = self.glossy_split.filter(|_| lobe_eval.lobe == Lobe::Glossy);
                let rival =
                    self.survival.times_pdf(lobe_eval.lobe, lobe_eval.value, lobe_eval.pdf_solid_angle);
                reflected += lobe_eval.value
                    * power_heuristic(light.pdf_solid_angle, rival)
                    * glossy_split.map_or(1.0, |glossy_split| {
                        // Only a gather has a split, and photons must find the same share.
                        glossy_split
                            .gathered_share(lobe_eval.value, &self.scene.lights.among_all(side, light))
                    });
            }
        });
        if reflected != Rgb::ZERO && !self.leaves_to_photons(light) {
            let passed = self.scene.world.transmittance(&light.shadow_ray(side), medium);
            self.add_from_lamp(self.non_specular_bounces + 1, reflected * light.weight * passed);
            self.add_through_slabs(vertex, light, [Some(self.layer); 2]);
        }
    }
}

/// A lobe's value for a light sample, times its MIS weight against BSDF sampling.
#[inline(always)]
pub(super) fn weighted(lobe_eval: &LobeEval, light: &LightSample) -> Rgb {
    lobe_eval.value * power_heuristic(light.pdf_solid_angle, lobe_eval.pdf_solid_angle)
}
