//! Judges whether a model's own lights are its lighting, or only things in it that glow.

use glam::Vec4Swizzles;
use rayon::prelude::*;

use super::sight::Sight;
use super::subject::Subject;
use crate::light::Source;
use crate::math::{Rgb, luminance, quantile, spectrum};
use crate::path::Walk;
use crate::sampling::{Sampler, Seed};
use crate::scene::{Scene, Slabs};
use crate::world::{Intersection, Medium};

/// In lux. Modellers take a radiance of 1 as white, and under this much a white wall is six stops darker.
const MIN_ILLUMINANCE: f32 = 0.05;

/// A lamp of this many lumens was put there to give light. An indicator has a tenth of it.
const MIN_FLUX: f32 = 1.0;

/// Light of one pure colour is a signal, unless it is this many times as strong.
const FOR_A_PURE_COLOR: f32 = 100.0;

/// The surfaces in view are metered in so many parts.
const PARTS: usize = 16;
const PATHS_PER_POINT: u64 = 2;

/// What the model's own lights give the surfaces in one view.
pub(super) struct OwnLight {
    /// That most of them reach, and their mean, in lux.
    typical: f32,
    pub mean: f32,
    /// The mean, without the colour that it has taken from the surfaces.
    color: Rgb,
    /// The share of them that emits.
    glowing: f32,
}

impl OwnLight {
    pub fn in_view(scene: &Scene, sight: &Sight) -> Self {
        let hits: Vec<&Intersection> = sight.hits().filter(|_| !scene.lights.sources().is_empty()).collect();
        let of_part = |(part, hits): (usize, &[&Intersection])| {
            let paths = (0..).zip(hits.iter().cycle().take(hits.len() * PATHS_PER_POINT as usize));
            let sum: Rgb = paths
                .map(|(index, hit)| falling_on(scene, hit, Sampler::new(Seed::new(part as u64), index)))
                .sum();
            sum / (hits.len() as u64 * PATHS_PER_POINT) as f32
        };
        let parts: Vec<Rgb> =
            hits.par_chunks(hits.len().div_ceil(PARTS).max(1)).enumerate().map(of_part).collect();
        let color = parts.iter().sum::<Rgb>() / parts.len().max(1) as f32;
        let typical = quantile(&mut parts.iter().map(|&part| luminance(part)).collect::<Vec<_>>(), 0.6)
            .unwrap_or_default();
        let glows = |hit: &Intersection| {
            luminance(hit.object.material.emitted(&hit.object.geometry, &hit.point)) > 0.01
        };
        Self { typical, mean: luminance(color), color, glowing: sight.share_of_surfaces(glows) }
    }

    /// Whether the view needs no other light.
    pub fn suffices(&self, scene: &Scene, subject: &Subject) -> bool {
        let flux_of = |counts: fn(&Source) -> bool| {
            strength(
                scene
                    .lights
                    .sources()
                    .iter()
                    .filter(|source| counts(source))
                    .map(|source| source.flux(0.0))
                    .sum(),
            )
        };
        scene.lights.sources().iter().any(Source::is_distant)
            || flux_of(Source::is_singular) >= MIN_FLUX
            || self.lights_the_view(scene)
            // Shadow rays do not find a lamp in a glass globe.
            || flux_of(|_| true) >= 100.0 * MIN_ILLUMINANCE * subject.area
            // Its light has been baked into its textures.
            || self.glowing > 0.5
    }

    fn lights_the_view(&self, scene: &Scene) -> bool {
        // What is no brighter than white is a screen or a sign, unless there is much of it.
        let least = MIN_ILLUMINANCE * if brightest_emitter(scene) <= 2.0 { 6.0 } else { 1.0 };
        self.mean > 0.0 && self.typical * strength(self.color) / self.mean >= least
    }

    /// The white balance that takes most of the light's tint away, and leaves its mood. `None` if it has little, or one
    /// that no lamp has.
    pub fn white_balance(&self) -> Option<f32> {
        /// In reciprocal megakelvins, in which equal steps look about equal.
        const DAYLIGHT: f32 = 154.0;
        const ADAPTATION: f32 = 0.75;
        let color = Some(self.color / self.mean).filter(|color| color.is_finite())?;
        let misfit = |mired: f32| spectrum::color_of_temperature((1e6 / mired).into()).distance(color);
        let fits = (8..=50).map(|step| (10.0 * step as f32, misfit(10.0 * step as f32)));
        let (mired, misfit) = fits.min_by(|a, b| a.1.total_cmp(&b.1))?;
        (misfit < 0.12 && (mired - DAYLIGHT).abs() > 20.0)
            .then(|| (1e4 / (DAYLIGHT + ADAPTATION * (mired - DAYLIGHT))).round() * 100.0)
    }
}

/// In cd/m², in its strongest channel.
pub(super) fn brightest_emitter(scene: &Scene) -> f32 {
    scene
        .world
        .objects
        .iter()
        .map(|object| object.material.emission.greatest().max_element())
        .fold(0.0, f32::max)
}

/// The luminance of `light`, or far less if it is of one pure colour.
fn strength(light: Rgb) -> f32 {
    let median = light.element_sum() - light.min_element() - light.max_element();
    let is_pure = median < 0.2 * light.max_element() || light.min_element() < 0.01 * light.max_element();
    luminance(light) / if is_pure { FOR_A_PURE_COLOR } else { 1.0 }
}

/// One sample of the irradiance, straight from the lights and after two bounces. Bounces dim it and do not tint it.
fn falling_on(scene: &Scene, hit: &Intersection, mut sampler: Sampler) -> Rgb {
    let direct = |hit: &Intersection, u| {
        scene
            .direct_light(&hit.point, Medium::default(), Slabs::Opaque, u)
            .map_or(Rgb::ZERO, |light| light.irradiance)
    };
    let mut sum = direct(hit, sampler.draw());
    let (ray, mut for_lights) = (
        hit.point.ray(hit.point.cosine_direction(sampler.draw().xy())),
        [sampler.draw(), sampler.draw()].into_iter(),
    );
    Walk::SURVEY.run(&scene.world, ray, scene.world.trace(&ray), &mut sampler, |visit, _| {
        let Some(((hit, bsdf), u)) = visit.hit.zip(visit.bsdf).zip(for_lights.next()) else {
            return false;
        };
        sum += direct(&hit, u) * luminance(visit.state.throughput * (bsdf.diffuse() + bsdf.tint()));
        true
    });
    if sum.is_finite() { sum } else { Rgb::ZERO }
}
