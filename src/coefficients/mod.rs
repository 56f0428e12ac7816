//! Daylight coefficients: the lux that each sensor gets from each part of the sky, after any number of bounces.
//!
//! Paths from the sensors of a zone are tallied on `patches`, which gives the form factors F and each patch's view of
//! the sky S. faer solves (I − Fρ)H = S for all of the sky at once. The beam of the sun that reaches a sensor straight,
//! or by one flat mirror, is left to `beams`, which traces it for each hour.

mod beams;
mod design;
mod dome;
mod guides;
mod patches;
mod plan;
mod review;
mod system;
mod tally;
mod tracer;
mod zone;
mod zones;

use std::time::Instant;

use faer::Mat;
use glam::Mat3;
use rayon::prelude::*;

pub(crate) use self::beams::{Beam, Mirrors};
pub(crate) use self::dome::{DOME, MeanSky, SKY_PATCHES, SunCells};
pub(crate) use self::review::Doubt;
use self::zone::Zone;
pub(crate) use self::zones::connected;
use crate::error::Result;
use crate::geometry::SurfacePoint;
use crate::math::add_product;
use crate::progress::{Monitor, Stage};
use crate::sampling::{Purpose, Seed};
use crate::world::World;

/// What coefficients are wanted of.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub world: &'a World,
    /// In the sky's space +y is up, north is −z and east is +x.
    pub world_from_sky: Mat3,
    /// Those under which errors are wanted. The coefficients do not depend on them.
    pub skies: &'a [MeanSky],
    /// One standard error, as a share of a sensor's light.
    pub precision: f64,
    pub seed: Seed,
}

/// Those of one sensor.
pub(crate) struct Coefficients {
    /// Lux for each cd/m² of each patch of the sky, and of the ground.
    sky: Box<[f32]>,
    /// Lux for each lux of a sun in each cell of the dome, without the beams.
    sun: Box<[f32]>,
    /// Whether it was seen to get light straight from each patch of the sky.
    sees: Box<[bool]>,
    mirrors: Mirrors,
    /// For each of the skies of the request.
    pub doubts: Vec<Doubt>,
    /// Whether its zone reached the precision.
    pub is_precise: bool,
    /// The paths that set out from it.
    pub paths: u64,
}

impl Coefficients {
    /// The sunlight that has been scattered on its way, for each lux of the sun.
    #[inline]
    pub fn of_sun(&self, cells: &SunCells) -> f32 {
        cells.0.iter().map(|&(cell, weight)| self.sun[usize::from(cell)] * weight).sum()
    }

    /// The lux from each column of `skies`, whose rows are patches in cd/m². It has a column for each of `sensors`.
    pub fn of_skies(sensors: &[&Self], skies: &Mat<f64>) -> Mat<f64> {
        let coefficients =
            Mat::from_fn(SKY_PATCHES, sensors.len(), |patch, sensor| sensors[sensor].sky[patch].into());
        let mut lux = Mat::zeros(skies.ncols(), sensors.len());
        add_product(lux.as_mut(), skies.transpose(), coefficients.as_ref());
        lux
    }
}

impl Request<'_> {
    /// For each of `sensors`. Past the `deadline`, or once cancelled, what is left gets the least work that gives a
    /// value. `progress` is the part of its stage that this job is.
    pub fn solve(
        &self,
        sensors: &[SurfacePoint],
        deadline: Instant,
        progress: [f64; 2],
        monitor: &dyn Monitor,
    ) -> Result<Vec<Coefficients>> {
        let zones = zones::of(self.world, sensors);
        let (mut solved, mut done) = (Vec::from_iter(sensors.iter().map(|_| None)), 0);
        // No more at once, since each holds its matrices.
        for chunk in zones.chunks(rayon::current_num_threads()) {
            let (now, share) = (Instant::now(), chunk.len() as f64 / (zones.len() - done) as f64);
            let deadline = now + deadline.saturating_duration_since(now).mul_f64(share);
            let solve = |(index, members): (usize, &Vec<usize>)| {
                let report = |fraction: f64| {
                    let fraction = (done as f64 + fraction * chunk.len() as f64) / zones.len() as f64;
                    if index == 0 {
                        monitor.progress(
                            Stage::Coefficients,
                            progress[0] + fraction * (progress[1] - progress[0]),
                        );
                    }
                    !monitor.cancelled()
                };
                let seed = self.seed.of(Purpose::Coefficients).child(members[0] as u64);
                let points: Vec<_> = members.iter().map(|&member| sensors[member]).collect();
                Zone::new(Request { seed, ..*self }, &points).solve(deadline, &report)
            };
            let results: Vec<_> = chunk.par_iter().enumerate().map(solve).collect::<Result<_>>()?;
            for (&member, own) in chunk.iter().flatten().zip(results.into_iter().flatten()) {
                solved[member] = Some(own);
            }
            done += chunk.len();
        }
        Ok(solved.into_iter().flatten().collect())
    }
}
