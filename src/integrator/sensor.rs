//! Samples of the irradiance at a sensor, and estimates of the bias of the solution that they look up.
//!
//! A lookup in a patch or the global map has a residual: what a fresh gather there finds, less the cached value. A
//! residual estimate is a random walk that gathers afresh at one lookup, then at one of the lookups that those
//! gathers made, and so on. The sum of its residuals is an unbiased estimate of the solution's error.

use std::f32::consts::{FRAC_1_PI, PI};

use super::eye_path::{CacheLookup, EyePath};
use super::methods::Integrator;
use crate::film::{Estimator, SampleKind};
use crate::geometry::SurfacePoint;
use crate::math::{Rgb, luminance};
use crate::path::Vertex;
use crate::photon::CausticMap;
use crate::sampling::{Sampler, Seed};
use crate::solution::LightSolution;
use crate::world::Medium;

/// The gathers that find a walk's first lookups, and those that estimate each residual. More make one walk less
/// noisy, and fewer walks fit the time. Set by hand.
const FIRST_GATHERS: u64 = 4;
const GATHERS_PER_LOOKUP: u64 = 8;

/// A black lookup is chosen as often as one with this share of the sensor's own light. More finds light that the
/// solution missed sooner, and wastes walks on what really is dark. Set by hand.
const MIN_LOOKUP_WEIGHT: f32 = 0.1;

/// A sensor in the traced space.
#[derive(Clone, Copy)]
pub(crate) struct PlacedSensor {
    pub point: SurfacePoint,
    pub medium: Medium,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Gathered {
    /// Without the caustics that fall on the sensor itself.
    pub irradiance: Rgb,
    /// The lux of it that came from cache lookups.
    pub cached: f32,
}

/// In lux.
#[derive(Clone, Copy, Default)]
pub(crate) struct ResidualEstimate {
    pub cached: f32,
    /// The correction to add to that.
    pub residual: f32,
    pub gathers: u64,
}

/// A solution, with the caustic map of one pass.
pub(crate) struct SensorIntegrator<'a> {
    solution: &'a LightSolution,
    caustics: Option<CausticMap>,
    sees_sky_in_glass: bool,
}

impl<'a> SensorIntegrator<'a> {
    pub fn new(solution: &'a LightSolution, pass: u64) -> Self {
        Self {
            solution,
            caustics: solution.caustic_map(pass),
            sees_sky_in_glass: solution.scene.has_smooth_sky(),
        }
    }

    fn integrator(&self) -> Integrator<'_> {
        Integrator { solution: self.solution, caustics: self.caustics.as_ref() }
    }

    pub fn gather(&self, placed: &PlacedSensor, stream: Seed, index: u64) -> Gathered {
        self.gather_with_lookups(placed, Sampler::new(stream, index), &mut None)
    }

    fn gather_with_lookups(
        &self,
        placed: &PlacedSensor,
        sampler: Sampler,
        lookups: &mut Option<Vec<CacheLookup>>,
    ) -> Gathered {
        let mut path = EyePath::new(&self.solution.scene, sampler, placed.medium);
        (path.sees_sky_in_glass, path.lookups) = (self.sees_sky_in_glass, lookups.take());
        self.integrator().follow_from_sensor(&mut path, &mut Vertex::sensor(placed.point), SampleKind::BOTH);
        let read =
            [Estimator::Radiosity, Estimator::GlobalMap].map(|own| path.sample.by_estimator[own as usize]);
        *lookups = path.lookups;
        Gathered { irradiance: path.sample.radiance() * PI, cached: (read[0] + read[1]) * PI }
    }

    /// `lux` is roughly what the sensor gets.
    pub fn estimate_residual(
        &self,
        placed: &PlacedSensor,
        lux: f32,
        stream: Seed,
        index: u64,
    ) -> ResidualEstimate {
        let (mut estimate, mut lookups) =
            (ResidualEstimate { gathers: FIRST_GATHERS, ..ResidualEstimate::default() }, Some(Vec::new()));
        for gather in index * FIRST_GATHERS..(index + 1) * FIRST_GATHERS {
            let gathered = self.gather_with_lookups(placed, Sampler::new(stream, gather), &mut lookups);
            estimate.cached += gathered.cached / FIRST_GATHERS as f32;
        }
        // What the lookups' weights are multiplied by, to give irradiance at the sensor.
        let mut scale = Rgb::splat(PI / FIRST_GATHERS as f32);
        let (mut selector, mut first_weight) = (Sampler::new(stream.child(0).child(0), index), None);
        let mut lookups = lookups.unwrap_or_default();
        for depth in 1.. {
            let weight_of = |lookup: &CacheLookup| {
                luminance(scale * lookup.weight * (lookup.radiance + MIN_LOOKUP_WEIGHT * FRAC_1_PI * lux))
            };
            let weight: f32 = lookups.iter().map(weight_of).sum();
            let most = if depth > 64 { 0.98 } else { 1.0 };
            let survival = (weight / *first_weight.get_or_insert(weight)).min(most);
            let mut left = selector.uniform() / survival * weight;
            let chosen = lookups.iter().find(|lookup| {
                left -= weight_of(lookup);
                left < 0.0
            });
            let Some(&lookup) = chosen else { break };
            scale *= lookup.weight * (weight / (weight_of(&lookup) * survival));
            let found;
            (found, lookups) = self.regather(&lookup, stream.child(0).child(depth), index);
            estimate.residual += luminance(scale * (found - lookup.radiance));
            estimate.gathers += GATHERS_PER_LOOKUP;
            scale /= GATHERS_PER_LOOKUP as f32;
        }
        estimate
    }

    /// The radiance that fresh gathers find in place of a lookup, and the lookups that they make.
    fn regather(&self, lookup: &CacheLookup, stream: Seed, index: u64) -> (Rgb, Vec<CacheLookup>) {
        let scene = &self.solution.scene;
        let &CacheLookup { point, side, direction, .. } = lookup;
        let mut bsdf = scene.world.objects[side.object as usize].bsdf(&point, direction);
        bsdf.keep_only_diffuse();
        let (mut sum, mut lookups) = (Rgb::ZERO, Some(Vec::new()));
        for gather in index * GATHERS_PER_LOOKUP..(index + 1) * GATHERS_PER_LOOKUP {
            let mut path = EyePath::new(scene, Sampler::new(stream, gather), lookup.medium);
            path.lookups = lookups;
            let mut vertex = Vertex { point, bsdf, side: Some(side), direction, distance: 0.0 };
            self.integrator().follow_from_sensor(&mut path, &mut vertex, SampleKind::BOTH);
            sum += path.sample.radiance();
            lookups = path.lookups;
        }
        (sum / GATHERS_PER_LOOKUP as f32, lookups.unwrap_or_default())
    }
}
