//! The solution of one replicate, which residual walks from the sensors correct where its noise holds them back.

use std::time::Instant;

use rayon::prelude::*;

use crate::error::Result;
use crate::integrator::{PlacedSensor, SensorIntegrator};
use crate::math::quantile;
use crate::progress::{Monitor, Stage};
use crate::sampling::Purpose;
use crate::solution::{Defects, LightSolution};

/// Those of the first round, for each patch. A solution that needs correcting is about as noisy as so many leave it.
const FIRST_WALKS_PER_PATCH: u64 = 4;

/// Those of a round. A deadline is overrun by one round at most.
const MAX_WALKS: u64 = 1 << 14;

/// For the guide of the sky, which takes about a tenth of the time of the first correction.
const TRIALS_PER_WALK: u64 = 32;
const MAX_TRIALS: u64 = 1 << 23;

/// Of the median sensor's light. A darker one counts as if it had this much, or its few walks would outweigh all others.
const DARKEST: f32 = 0.05;

/// What one thread does at a time.
const WALKS_PER_BATCH: u64 = 128;

/// Passes of caustic photons are numbered from here, so that no job repeats one.
const FIRST_PASS: u64 = 1 << 32;

pub(super) struct Replicate {
    pub solution: LightSolution,
    defects: Defects,
    /// Those that have corrected it, and in how many rounds.
    walks: u64,
    rounds: u64,
}

/// Divides the variance that `replicates` give `sensors` by about `gain`. Each of those comes with roughly its lux. No round
/// starts after the `deadline`.
pub(super) fn correct(
    replicates: &mut [Replicate],
    mut sensors: Vec<(PlacedSensor, f32)>,
    gain: f64,
    deadline: Instant,
    monitor: &dyn Monitor,
) -> Result<()> {
    sensors.retain(|&(_, lux)| lux > 0.0);
    let usual = quantile(&mut Vec::from_iter(sensors.iter().map(|&(_, lux)| lux)), 0.5).unwrap_or(0.0);
    sensors.iter_mut().for_each(|(_, lux)| *lux = lux.max(DARKEST * usual));
    let first = FIRST_WALKS_PER_PATCH * replicates[0].defects.patches() as u64;
    let start = replicates[0].walks;
    let goal = (start.max(first) as f64 * gain) as u64;
    // A guide adds no bias, so the replicates share one and stay independent.
    let trials = (TRIALS_PER_WALK * goal).min(MAX_TRIALS);
    if let Some(guide) = (start == 0).then(|| replicates[0].solution.finer_sky_guide(trials)).flatten() {
        replicates.iter_mut().for_each(|own| own.solution.sky_guide = Some(guide.clone()));
    }
    while replicates[0].walks < goal
        && !sensors.is_empty()
        && Instant::now() < deadline
        && !monitor.cancelled()
    {
        let done = replicates[0].walks;
        monitor.progress(Stage::Solve, (done - start) as f64 / (goal - start) as f64);
        let walks = (done / 2).max(first).min(MAX_WALKS).min(goal - done);
        replicates.par_iter_mut().try_for_each(|own| {
            own.defects.fade((done + walks) as f32 / done.max(first) as f32);
            own.walk(&sensors, walks, monitor);
            own.solution.correct(&mut own.defects)
        })?;
    }
    monitor.progress(Stage::Solve, 1.0);
    Ok(())
}

impl Replicate {
    pub fn new(solution: LightSolution) -> Self {
        let patches = solution.patches.as_ref().map_or(0, |lit| lit.irradiance.len());
        Self { solution, defects: Defects::new(patches), walks: 0, rounds: 0 }
    }

    fn walk(&mut self, sensors: &[(PlacedSensor, f32)], walks: u64, monitor: &dyn Monitor) {
        let integrator = SensorIntegrator::new(&self.solution, FIRST_PASS + self.rounds);
        let (seed, count) =
            (self.solution.seed.of(Purpose::Defects).child(self.rounds), sensors.len() as u64);
        let of_batch = |batch: u64| {
            let (start, mut found) = (batch * WALKS_PER_BATCH, Vec::new());
            for walk in (start..walks.min(start + WALKS_PER_BATCH)).take_while(|_| !monitor.cancelled()) {
                // Each sensor has a run of its own, which keeps its walks stratified and its patches in the cache.
                let sensor = ((walk * count + seed.bits() % count) / walks) as usize;
                let ((placed, lux), stream) = (&sensors[sensor], seed.child(sensor as u64));
                integrator.estimate_residual(placed, *lux, stream, walk, &mut |own| found.push(own));
            }
            found
        };
        let batches: Vec<Vec<_>> =
            (0..walks.div_ceil(WALKS_PER_BATCH)).into_par_iter().map(of_batch).collect();
        batches.iter().flatten().for_each(|defect| self.defects.add(defect));
        (self.walks, self.rounds) = (self.walks + walks, self.rounds + 1);
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::integrator::solve_and_audit;
    use crate::math::luminance;
    use crate::sampling::Seed;
    use crate::solution::Receivers;
    use crate::{Budget, Light, Material, SceneBuilder, Sensor, Settings, Shape};

    #[test]
    fn corrections_bring_wrong_patches_to_the_exact_light() {
        // Every point of a ball around a lamp has I / r² / (1 − ρ), and its middle sees ρ times that.
        let mut builder = SceneBuilder::new();
        builder.add_shape("ball", Shape::sphere([0.0; 3], 1.0), &Material::diffuse([0.8; 3])).unwrap();
        builder.add_light(Light::point([0.0; 3], [1.0; 3])).unwrap();
        let (scene, sensor) = (builder.build(), Sensor::new([0.0, 0.1, 0.0], [0.0, 1.0, 0.0]));
        let settings = Settings { budget: Budget::Samples(100_000), ..Settings::default() };
        let receivers = Receivers::of_sensors(&scene, &[sensor]).unwrap();
        let mut solution = solve_and_audit(&scene, &receivers, &settings, &()).unwrap();
        for (index, own) in solution.patches.as_mut().unwrap().irradiance.iter_mut().enumerate() {
            let error = if index % 2 == 0 { 0.4 } else { 1.1 };
            own.irradiance *= error;
        }
        let point = sensor.place(&scene).unwrap();
        let placed =
            PlacedSensor { point, medium: scene.world.medium_at(point.position), response: sensor.response };
        let read = |solution: &LightSolution| {
            let integrator = SensorIntegrator::new(solution, 0);
            let gather = |index| luminance(integrator.gather(&placed, Seed::new(1), index).irradiance);
            (0..8192).map(gather).sum::<f32>() / 8192.0
        };
        assert!(read(&solution) < 3.3);
        let mut replicates = [Replicate::new(solution)];
        correct(&mut replicates, vec![(placed, 4.0)], 16.0, Instant::now() + Duration::from_secs(3600), &())
            .unwrap();
        let lux = read(&replicates[0].solution);
        assert!((lux / 4.0 - 1.0).abs() < 0.005, "{lux}");
    }
}
