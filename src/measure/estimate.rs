//! The sums behind a sensor's value, and the error that they imply.
//!
//! A sensor is measured by several independent replicates, each with a solution of its own. Their spread shows all
//! noise, that of the solutions too, but from few values. So the error is never taken as less than what the samples
//! themselves show.

use glam::DVec3;

use super::{Irradiance, variance_of_mean};
use crate::integrator::ResidualEstimate;
use crate::math::luminance;
use crate::photon::DiscCount;

/// More give a steadier error bar, and each costs a solution. Set by hand.
pub(super) const REPLICATES: usize = 8;

/// Each replicate has two streams of gathers and of photons, whose difference is their noise.
pub(super) const STREAMS: usize = 2 * REPLICATES;

/// A group of sensors shares one bias correction, of which this much may not hold for any one of them. More is safer,
/// and splits groups sooner. Set by hand; the tests of error bars check the coverage.
const GROUP_ERROR_SHARE: f64 = 0.5;

/// A variance from eight values is often too small, and that is when a sensor stops. With this factor two errors cover
/// 95% of values; Student's t for one such variance would ask for 1.39.
const FEW_REPLICATES: f64 = 1.3;

/// What `f32` leaves of a value.
const ROUNDING: f64 = 1e-6;

/// In standard errors: blur that counts in the error, so that more photons settle it, and blur that narrows the disc.
const LIKELY: f64 = 2.0;
const CERTAIN: f64 = 4.0;

/// A disc's radius halves at most this often.
const MAX_HALVINGS: u8 = 6;

fn lux_of(rgb: DVec3) -> f64 {
    luminance(rgb.as_vec3a()).into()
}

#[derive(Clone, Copy, Default)]
pub(super) struct Gathers {
    /// Of each stream.
    pub count: u64,
    lux: [f64; STREAMS],
    irradiance: DVec3,
    cached: f64,
}

impl Gathers {
    /// Takes the irradiance, and the lux from cache lookups, of `count` more gathers from each stream.
    pub fn add(&mut self, count: u64, sums: &[(DVec3, f64)]) {
        self.count += count;
        for (lux, &(irradiance, cached)) in self.lux.iter_mut().zip(sums) {
            *lux += lux_of(irradiance);
            self.irradiance += irradiance;
            self.cached += cached;
        }
    }

    /// Of all streams together.
    pub fn total(&self) -> f64 {
        (self.count * STREAMS as u64) as f64
    }

    pub fn lux(&self) -> f64 {
        lux_of(self.irradiance) / (self.count.max(1) * STREAMS as u64) as f64
    }
}

/// The residual estimates of a group of sensors, each as a share of its sensor's light.
#[derive(Clone, Copy, Default)]
pub(super) struct Residuals {
    /// Of each replicate.
    pub count: u64,
    pub gathers: u64,
    cached: f64,
    residual: [f64; REPLICATES],
    squares: f64,
}

impl Residuals {
    pub fn note(&mut self, replicate: usize, estimate_residual: ResidualEstimate, lux: f64) {
        let residual = f64::from(estimate_residual.residual) / lux;
        self.gathers += estimate_residual.gathers;
        self.cached += f64::from(estimate_residual.cached) / lux;
        self.residual[replicate] += residual;
        self.squares += residual * residual;
    }

    pub fn add(&mut self, other: &Self) {
        self.gathers += other.gathers;
        self.cached += other.cached;
        self.squares += other.squares;
        self.residual.iter_mut().zip(other.residual).for_each(|(own, more)| *own += more);
    }

    /// For each lux from cache lookups: what each replicate should add, and the variance of their mean.
    fn corrections(&self) -> ([f64; REPLICATES], f64) {
        if self.cached == 0.0 {
            return Default::default();
        }
        let per_cached_lux = self.residual.map(|residual| residual * REPLICATES as f64 / self.cached);
        (per_cached_lux, self.squares / self.cached.powi(2))
    }
}

/// The caustic on a sensor's disc. Each pass counts as much as it had photons.
#[derive(Clone, Copy, Default)]
pub(super) struct Photons {
    /// Of each stream.
    pub count: u64,
    pub halvings: u8,
    lux: [f64; STREAMS],
    blurs: [f64; STREAMS],
    irradiance: DVec3,
}

impl Photons {
    pub fn add(&mut self, count: u64, passes: [DiscCount; STREAMS]) {
        self.count += count;
        for (stream, pass) in passes.into_iter().enumerate() {
            self.lux[stream] += count as f64 * lux_of(pass.irradiance);
            self.blurs[stream] += count as f64 * pass.blur;
            self.irradiance += count as f64 * pass.irradiance;
        }
    }

    /// The blur bias in lux: as much of it as so many `errors` do not explain. Doubling the radius adds as much again
    /// at a crease in the light, and three times as much where it is smooth.
    fn blur(&self, errors: f64) -> f64 {
        let mean = self.blurs.iter().sum::<f64>() / STREAMS as f64;
        // Where few photons cross, their differences may agree by chance.
        let variance = variance_of_mean(self.blurs).max(variance_of_mean(self.lux));
        0.5 * (mean * mean - errors * errors * variance).max(0.0).sqrt() / self.count.max(1) as f64
    }

    /// Starts afresh with half the radius, if there is blur beyond doubt.
    pub fn halve_if_blurred(&mut self) {
        if self.blur(CERTAIN) > 0.0 && self.halvings < MAX_HALVINGS {
            *self = Self { halvings: self.halvings + 1, ..Self::default() };
        }
    }
}

/// A value, and the parts of its squared error that more samples would lower.
#[derive(Clone, Copy, Default)]
pub(super) struct Estimate {
    pub value: Irradiance,
    pub of_gathers: f64,
    pub of_residuals: f64,
    pub of_photons: f64,
    pub of_blur: f64,
    /// What the replicates' solutions add to the spread of their gathers. By chance it may be negative.
    pub of_solutions: f64,
    /// Only residual estimates of its own, or a better solution, lower this part.
    pub of_grouping: f64,
}

impl Estimate {
    pub fn new(gathers: &Gathers, residuals: &Residuals, shares_residuals: bool, photons: &Photons) -> Self {
        let (per_gather, per_photon) = (1.0 / gathers.count.max(1) as f64, 1.0 / photons.count.max(1) as f64);
        let halves = gathers.lux.as_chunks::<2>().0;
        let differences: f64 = halves.iter().map(|[first, second]| (first - second).powi(2)).sum();
        let of_gathers = differences * (per_gather / STREAMS as f64).powi(2);

        let of_replicates: [f64; REPLICATES] =
            std::array::from_fn(|replicate| halves[replicate][0].midpoint(halves[replicate][1]) * per_gather);
        let of_solutions = variance_of_mean(of_replicates) - of_gathers;

        let cached = gathers.cached * per_gather / STREAMS as f64;
        let (corrections, variance) = residuals.corrections();
        let correction = cached * corrections.iter().sum::<f64>() / REPLICATES as f64;
        let of_residuals = cached * cached * variance;
        let proven =
            if shares_residuals { (correction * correction - 2.0 * of_residuals).max(0.0) } else { 0.0 };
        let of_grouping = GROUP_ERROR_SHARE * GROUP_ERROR_SHARE * proven;

        let of_photons = variance_of_mean(photons.lux) * per_photon * per_photon;
        let of_blur = photons.blur(LIKELY).powi(2);
        let replicates: [f64; REPLICATES] = std::array::from_fn(|replicate| {
            of_replicates[replicate]
                + cached * corrections[replicate]
                + photons.lux[2 * replicate].midpoint(photons.lux[2 * replicate + 1]) * per_photon
        });
        let noise = FEW_REPLICATES * variance_of_mean(replicates).max(of_gathers + of_residuals + of_photons);

        let raw = gathers.irradiance * (per_gather / STREAMS as f64)
            + photons.irradiance * (per_photon / STREAMS as f64);
        let lux = (lux_of(raw) + correction).max(0.0);
        let value = Irradiance {
            rgb: (raw * (lux / lux_of(raw).max(f64::MIN_POSITIVE))).into(),
            lux,
            lux_error: (noise + of_grouping + of_blur + (ROUNDING * lux).powi(2)).sqrt(),
            correction: lux - lux_of(raw),
            own_error: (FEW_REPLICATES * of_gathers).sqrt(),
        };
        Self { value, of_gathers, of_residuals, of_photons, of_blur, of_solutions, of_grouping }
    }
}
