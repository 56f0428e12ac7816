//! The irradiance at a sensor.

use std::f64::consts::PI;
use std::time::Instant;

use glam::{DVec3, Vec4Swizzles};
use rayon::prelude::*;

use super::Integrator;
use super::eye_path::{EyePath, Vertex};
use super::sample::Halves;
use crate::error::{Error, Result};
use crate::geometry::SurfacePoint;
use crate::math::{luminance, quantile};
use crate::progress::{Monitor, Stage};
use crate::sampling::{Purpose, Sampler, Seed};
use crate::settings::{Budget, Quality};
use crate::solution::{Sensor, Solution};

/// The noise is judged from the spread of independent passes, which takes at least this many.
const LEAST_PASSES: u64 = 16;
const MOST_SAMPLES_A_PASS: u64 = 1 << 16;
const USUAL_SAMPLES_A_PASS: u64 = 1 << 13;

/// Where a quality is out of reach.
const MOST_PASSES: u64 = 2048;

/// The light that falls on a [`Sensor`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Irradiance {
    /// For each of red, green and blue.
    pub rgb: [f64; 3],
    /// The illuminance: the luminance of `rgb`.
    pub lux: f64,
    /// One standard error of `lux` from the noise of this measurement. The solution's bias is not in it.
    pub lux_error: f64,
}

impl Quality {
    /// Three standard errors, as a share of the value.
    fn tolerance(self) -> f64 {
        match self {
            Self::Draft => 0.03,
            Self::Good => 0.01,
            Self::Best => 0.003,
        }
    }
}

impl Solution<'_> {
    /// Measures the light on `sensor`, caustics included, with the budget of the settings.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the sensor makes no sense, or [`Error::Cancelled`].
    pub fn irradiance(&self, sensor: Sensor, monitor: &dyn Monitor) -> Result<Irradiance> {
        let (start, point) = (Instant::now(), sensor.place(self.scene)?);
        let samples = match self.settings.budget {
            Budget::Samples(count) => u64::from(count).div_ceil(LEAST_PASSES).min(MOST_SAMPLES_A_PASS),
            _ => USUAL_SAMPLES_A_PASS,
        };
        let widest = self.settings.caustic_radius.unwrap_or_else(|| self.widest_disc(&point));
        let radius = self.caustics.as_ref().map_or(widest, |caustics| caustics.sensor_radius(&point, widest));
        let mut passes = Vec::new();
        loop {
            if monitor.cancelled() {
                return Err(Error::Cancelled);
            }
            passes.push(self.measure_pass(&point, radius, passes.len() as u64, samples));
            let (done, result) = (passes.len() as f64, summarise(&passes));
            let fraction = match self.settings.budget {
                Budget::Samples(count) => done * samples as f64 / f64::from(count),
                Budget::Time(time) => {
                    (self.spent + start.elapsed()).as_secs_f64() / time.as_secs_f64().max(1e-9)
                }
                Budget::Quality(quality) => {
                    let excess =
                        3.0 * result.lux_error / (quality.tolerance() * result.lux).max(f64::MIN_POSITIVE);
                    done / (done * excess * excess).clamp(LEAST_PASSES as f64, MOST_PASSES as f64)
                }
            };
            monitor.progress(Stage::Measure, fraction.min(1.0));
            if fraction >= 1.0 && passes.len() >= 2 {
                return Ok(result);
            }
        }
    }

    fn measure_pass(&self, point: &SurfacePoint, radius: f32, pass: u64, samples: u64) -> DVec3 {
        const BATCH: u64 = 512;
        let integrator = Integrator::for_pass(self, pass);
        let (stream, vertex) = (self.seed.of(Purpose::Sensor).child(pass), Vertex::sensor(*point));
        let medium = self.scene.medium_at(point.position);
        let radiance = |index| {
            let mut path = EyePath::new(self.scene, Sampler::new(stream, index), medium);
            integrator.follow(&mut path, &mut { vertex }, Halves::BOTH);
            path.sample.radiance().as_dvec3()
        };
        let batch_sum = |batch: u64| (batch * BATCH..samples.min((batch + 1) * BATCH)).map(radiance).sum();
        let sums: Vec<DVec3> = (0..samples.div_ceil(BATCH)).into_par_iter().map(batch_sum).collect();
        let caustic =
            self.caustics.as_ref().map(|caustics| caustics.irradiance(point, radius, pass).as_dvec3());
        sums.iter().sum::<DVec3>() * (PI / samples as f64) + caustic.unwrap_or_default()
    }

    /// The sensor's disc is small beside the distance to what it sees.
    fn widest_disc(&self, point: &SurfacePoint) -> f32 {
        let distance = |index| {
            let direction = point.cosine_direction(Sampler::new(Seed::new(0), index).draw().xy());
            Some(self.scene.trace(&point.ray(direction))?.distance)
        };
        let mut distances: Vec<f32> = (0..1024).filter_map(distance).collect();
        0.06 * quantile(&mut distances, 0.5).unwrap_or(self.scene.ball().radius)
    }
}

fn summarise(passes: &[DVec3]) -> Irradiance {
    let lux_of = |rgb: &DVec3| f64::from(luminance(rgb.as_vec3a()));
    let count = passes.len() as f64;
    let mean = passes.iter().sum::<DVec3>() / count;
    let lux = lux_of(&mean);
    let variance =
        passes.iter().map(|pass| (lux_of(pass) - lux).powi(2)).sum::<f64>() / (count - 1.0).max(1.0);
    Irradiance { rgb: mean.into(), lux, lux_error: (variance / count).sqrt() }
}
