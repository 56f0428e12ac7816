//! Residual walks: unbiased estimates of the error of a solution.
//!
//! A lookup in a patch or the global map has a residual: what a fresh gather there finds, less the cached value. A
//! residual walk gathers afresh at one lookup, then at one of the lookups that those gathers made, and so on until
//! Russian roulette ends it. On average its residuals sum to all that the first lookups were wrong by.

use std::f32::consts::{FRAC_1_PI, PI};

use super::eye_path::{CacheLookup, EyePath};
use super::methods::Integrator;
use crate::film::{Check, Layer, Sample, SampleKind};
use crate::material::Bsdf;
use crate::math::{Rgb, luminance};
use crate::path::Vertex;
use crate::sampling::{Sampler, Seed};
use crate::solution::Receiver;

/// A black lookup is chosen as often as one with this share of the receiver's own light. More finds light that the
/// solution missed sooner, and wastes walks on what really is dark. Set by hand.
const MIN_LOOKUP_WEIGHT: f32 = 0.1;

/// In a check: the gathers at the receiver, and at each lookup. More make one check less noisy, and fewer checks fit
/// the time. Set by hand.
const GATHERS_PER_STEP: u64 = 4;

#[derive(Clone, Copy)]
pub(super) struct ResidualWalk {
    /// What the weights of the first lookups are multiplied by.
    pub scale: f32,
    /// Roughly that of a white surface at the receiver.
    pub radiance: f32,
    /// For each lookup.
    pub gathers: u64,
    pub stream: Seed,
    pub index: u64,
}

/// One step of a walk. Its light is as the receiver gets it.
pub(super) struct Step<'a> {
    pub lookup: &'a CacheLookup,
    pub cached: Rgb,
    pub residual: Rgb,
    /// What the receiver gets of each lux at the lookup.
    pub weight: Rgb,
}

impl<'a> Integrator<'a> {
    /// Check `index` of a `stream`.
    pub fn check(&self, receiver: &Receiver, stream: Seed, index: u64) -> Check {
        let guide = self.sample_receiver(receiver, stream.child(1), index, &mut None);
        let check = self.check_by_step(receiver, stream, index, &mut |_| ());
        Check { guide: luminance(guide.radiance()), ..check }
    }

    pub(super) fn check_by_step(
        &self,
        receiver: &Receiver,
        stream: Seed,
        index: u64,
        visit: &mut dyn FnMut(&Step),
    ) -> Check {
        let gathers = GATHERS_PER_STEP;
        let (mut check, mut lookups, mut squares) = (Check::default(), Some(Vec::new()), 0.0);
        let scale = (gathers as f32).recip();
        for gather in index * gathers..(index + 1) * gathers {
            let sample = self.sample_receiver(receiver, stream, gather, &mut lookups);
            let light = luminance(sample.radiance());
            (check.light, squares) = (check.light + light * scale, squares + f64::from(light).powi(2));
            check.gathered +=
                (sample.layers[Layer::Indirect as usize] + sample.layers[Layer::Gloss as usize]) * scale;
        }
        let deviations = squares - gathers as f64 * f64::from(check.light).powi(2);
        check.deviation = (deviations.max(0.0) / (gathers - 1) as f64).sqrt() as f32;
        let radiance = match receiver {
            Receiver::Ray(_) => luminance(check.gathered),
            Receiver::Point(..) => luminance(check.gathered) * FRAC_1_PI,
        };
        let walk = ResidualWalk { scale, radiance, gathers, stream, index };
        self.walk(walk, lookups.unwrap_or_default(), &mut |step| {
            check.residual += step.residual;
            visit(step);
        });
        check
    }

    /// Walks on from one of `lookups`.
    pub(super) fn walk(
        &self,
        walk: ResidualWalk,
        mut lookups: Vec<CacheLookup>,
        visit: &mut dyn FnMut(&Step),
    ) {
        let ResidualWalk { gathers, stream, index, .. } = walk;
        let (mut scale, floor) = (Rgb::splat(walk.scale), (MIN_LOOKUP_WEIGHT * walk.radiance).max(1e-20));
        let (mut selector, mut first_weight) = (Sampler::new(stream.child(0).child(0), index), None);
        for depth in 1.. {
            let weight_of =
                |lookup: &CacheLookup| luminance(scale * lookup.weight * (lookup.radiance + floor));
            let weight: f32 = lookups.iter().map(weight_of).sum();
            // A walk that set out in the dark must not take light that it then finds as a reason never to end.
            let first = first_weight.get_or_insert(weight);
            *first = first.max(0.25 * weight);
            let survival = (weight / *first).min(if depth > 64 { 0.98 } else { 1.0 });
            let mut left = selector.uniform() / survival * weight;
            let chosen = lookups.iter().find(|lookup| {
                left -= weight_of(lookup);
                left < 0.0
            });
            let Some(&lookup) = chosen else { break };
            scale *= lookup.weight * (weight / (weight_of(&lookup) * survival));
            let object = &self.solution.scene.world.objects[lookup.side.object as usize];
            let mut bsdf = object.bsdf(&lookup.point, lookup.direction);
            bsdf.keep_only_diffuse();
            let found;
            (found, lookups) = self.regather(&lookup, bsdf, gathers, stream.child(0).child(depth), index);
            let (cached, residual) = (scale * lookup.radiance, scale * (found - lookup.radiance));
            visit(&Step { lookup: &lookup, cached, residual, weight: scale * bsdf.diffuse() * FRAC_1_PI });
            scale /= gathers as f32;
        }
    }

    /// The radiance that fresh `gathers` find in place of a lookup, whose diffuse lobe is `bsdf`, and the lookups that they make.
    fn regather(
        &self,
        lookup: &CacheLookup,
        bsdf: Bsdf<'a>,
        gathers: u64,
        stream: Seed,
        index: u64,
    ) -> (Rgb, Vec<CacheLookup>) {
        let scene = &self.solution.scene;
        let &CacheLookup { point, side, direction, .. } = lookup;
        let (mut sum, mut lookups) = (Rgb::ZERO, Some(Vec::new()));
        for gather in index * gathers..(index + 1) * gathers {
            let mut path = EyePath::new(scene, Sampler::new(stream, gather), lookup.medium);
            (path.lookups, path.beam_holder) = (lookups, self.caustics);
            let mut vertex = Vertex { point, bsdf, side: Some(side), direction, distance: 0.0 };
            self.follow_from_sensor(&mut path, &mut vertex, SampleKind::ALL);
            sum += path.sample.radiance();
            lookups = path.lookups;
        }
        (sum / gathers as f32, lookups.unwrap_or_default())
    }

    /// Adds to `lookups` those that it makes.
    fn sample_receiver(
        &self,
        receiver: &Receiver,
        stream: Seed,
        index: u64,
        lookups: &mut Option<Vec<CacheLookup>>,
    ) -> Sample {
        let (scene, sampler) = (&self.solution.scene, Sampler::new(stream, index));
        let origin = match receiver {
            Receiver::Ray(ray) => ray.origin,
            Receiver::Point(point, _) => point.lifted(),
        };
        let mut path = EyePath::new(scene, sampler, scene.world.medium_at(origin));
        (path.lookups, path.hides_sky) = (lookups.take(), self.solution.settings.transparent);
        let vertex = match *receiver {
            Receiver::Ray(ray) => path.start(&ray, stream, index).map(|arrival| path.vertex_at(&arrival)),
            Receiver::Point(point, side) => {
                path.state.throughput = Rgb::splat(PI);
                path.baked_light = self.solution.settings.baked_light;
                Some(Vertex { side, ..Vertex::sensor(point) })
            }
        };
        if let Some(mut vertex) = vertex {
            self.follow_from_sensor(&mut path, &mut vertex, SampleKind::ALL);
        }
        *lookups = path.lookups;
        path.sample
    }
}
