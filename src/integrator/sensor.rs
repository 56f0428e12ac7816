//! Samples of the irradiance at a sensor, and estimates of the bias of the solution that they look up.

use std::f32::consts::{FRAC_1_PI, PI};

use glam::Quat;

use super::eye_path::{CacheLookup, EyePath};
use super::methods::Integrator;
use super::residual::ResidualWalk;
use crate::film::{Estimator, SampleKind};
use crate::geometry::SurfacePoint;
use crate::math::{Rgb, luminance};
use crate::path::Vertex;
use crate::photon::CausticMap;
use crate::sampling::{Sampler, Seed};
use crate::solution::{Defect, LightSolution, Response};
use crate::world::Medium;

/// The gathers that find a walk's first lookups, and those that estimate each residual. More make one walk less
/// noisy, and fewer walks fit the time. Set by hand.
const FIRST_GATHERS: u64 = 4;
const GATHERS_PER_LOOKUP: u64 = 4;

/// A sensor in the traced space.
#[derive(Clone, Copy)]
pub(crate) struct PlacedSensor {
    pub point: SurfacePoint,
    pub medium: Medium,
    pub response: Response,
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
        let mut point = placed.point;
        if let Response::Swept(sector) = placed.response {
            let normal = Quat::from_scaled_axis(sector * (path.sampler.draw().x - 0.5)) * point.normal;
            point = SurfacePoint::free(point.position, normal, point.clearance);
        }
        self.integrator().follow_from_sensor(&mut path, &mut Vertex::sensor(point), SampleKind::ALL);
        let mut radiance = path.sample.radiance();
        if placed.response == Response::Indirect && radiance != Rgb::ZERO {
            radiance *=
                (1.0 - path.sample.by_estimator[Estimator::Direct as usize] / luminance(radiance)).max(0.0);
        }
        let read =
            [Estimator::Radiosity, Estimator::GlobalMap].map(|own| path.sample.by_estimator[own as usize]);
        *lookups = path.lookups;
        Gathered { irradiance: radiance * PI, cached: (read[0] + read[1]) * PI }
    }

    /// `lux` is roughly what the sensor gets. `note` is told what each patch on the way got wrong.
    pub fn estimate_residual(
        &self,
        placed: &PlacedSensor,
        lux: f32,
        stream: Seed,
        index: u64,
        note: &mut dyn FnMut(Defect),
    ) -> ResidualEstimate {
        let (mut estimate, mut lookups) =
            (ResidualEstimate { gathers: FIRST_GATHERS, ..ResidualEstimate::default() }, Some(Vec::new()));
        for gather in index * FIRST_GATHERS..(index + 1) * FIRST_GATHERS {
            let gathered = self.gather_with_lookups(placed, Sampler::new(stream, gather), &mut lookups);
            estimate.cached += gathered.cached / FIRST_GATHERS as f32;
        }
        let scale = PI / FIRST_GATHERS as f32;
        let walk =
            ResidualWalk { scale, radiance: FRAC_1_PI * lux, gathers: GATHERS_PER_LOOKUP, stream, index };
        self.integrator().walk(walk, lookups.unwrap_or_default(), &mut |step| {
            estimate.residual += luminance(step.residual);
            estimate.gathers += GATHERS_PER_LOOKUP;
            if let Some(patch) = step.lookup.patch {
                note(Defect { patch, weight: step.weight / lux, residual: step.residual / lux });
            }
        });
        estimate
    }
}
