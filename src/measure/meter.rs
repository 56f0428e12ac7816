//! The two ways to measure: many sensors to a tolerance, or one with a solution that is already there.

use std::time::Duration;

use rayon::prelude::*;

use super::job::SensorJob;
use super::plan::Goal;
use super::refinement::{Refinement, Stragglers};
use super::{Irradiance, Points, Readings, SensorKind, deadline_after};
use crate::chart::require_levels;
use crate::error::{Error, Result, require};
use crate::integrator::PlacedSensor;
use crate::progress::Monitor;
use crate::render::Solution;
use crate::scene::Scene;
use crate::settings::{Budget, Method, Quality};
use crate::solution::Sensor;

/// Measures illuminance, with an error that covers the noise and the bias of the solution. Start from
/// [`Meter::default`] and change fields.
///
/// Unless time ends the job, the same scene and settings give the same result on any number of threads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Meter {
    /// How light is carried. The errors say nothing of light that the method leaves out.
    pub method: Method,
    /// Three standard errors, as a share of each value. The default is 0.01.
    pub tolerance: f64,
    /// When to stop, even if the tolerance is not met. With `None` a hopeless point is given up after some seconds,
    /// and the job after 15 minutes.
    pub time: Option<Duration>,
    /// Chooses the random numbers.
    pub seed: u64,
    /// Whether to give daylight factors too. The scene's only light must then be a sky.
    pub daylight_factor: bool,
    /// Where a grid's plan has its lines: up to 24 values in lux, or in percent for daylight factors. With none, round
    /// values are chosen.
    pub levels: Vec<f64>,
    /// The shape of every sensor.
    pub kind: SensorKind,
}

impl Default for Meter {
    fn default() -> Self {
        Self {
            method: Method::default(),
            tolerance: 0.01,
            time: None,
            seed: 0,
            daylight_factor: false,
            levels: Vec::new(),
            kind: SensorKind::Planar,
        }
    }
}

impl Meter {
    /// Measures the light on `points`, caustics included. If `monitor` cancels it, the result is the values so far,
    /// marked as interrupted.
    ///
    /// # Errors
    /// [`Error::Invalid`] for settings or sensors that make no sense, [`Error::Input`] for a scene whose file holds what
    /// relume had to leave out, [`Error::NoFiniteSolution`], or [`Error::Cancelled`] before there are any values.
    pub fn measure(&self, scene: &Scene, points: &Points, monitor: &dyn Monitor) -> Result<Readings> {
        require((1e-5..=1.0).contains(&self.tolerance), "the tolerance must be from 0.001% to 100%")?;
        require_levels(&self.levels)?;
        scene.require_complete()?;
        let outdoors = self.daylight_factor.then(|| open_sky(scene)).transpose()?;
        let sectors: Vec<Vec<Sensor>> =
            points.sensors().map(|sensor| self.kind.sectors(sensor, scene.up)).collect::<Result<_>>()?;
        // The noise of a point's sectors averages out.
        let tolerance =
            if self.kind == SensorKind::Planar { self.tolerance } else { (1.5 * self.tolerance).min(1.0) };
        let (values, warnings) =
            Self { tolerance, ..self.clone() }.read(scene, &sectors, Stragglers::Refined, monitor)?;
        let mut readings =
            Readings::new(points.clone(), values, self.tolerance, outdoors, warnings, monitor.cancelled());
        readings.levels.clone_from(&self.levels);
        Ok(readings)
    }

    /// The mean of each set of sensors, all from one job, and the warnings of its solutions.
    pub(crate) fn read(
        &self,
        scene: &Scene,
        sets: &[Vec<Sensor>],
        stragglers: Stragglers,
        monitor: &dyn Monitor,
    ) -> Result<(Vec<Irradiance>, Vec<String>)> {
        let (deadline, sensors) = (deadline_after(self.time), sets.concat());
        require(!sensors.is_empty(), "there must be at least one sensor")?;
        let placed_sensors = sensors.par_iter().map(|sensor| placed(sensor, scene)).collect::<Vec<_>>();
        let placed_sensors: Vec<PlacedSensor> = placed_sensors.into_iter().collect::<Result<_>>()?;
        if scene.has_stand_in_sky {
            let warning = "the scene has no light of its own, so it stays dark";
            return Ok((vec![Irradiance::default(); sets.len()], vec![warning.into()]));
        }
        let (values, warnings) = Refinement {
            method: self.method,
            tolerance: self.tolerance,
            is_timed: self.time.is_some(),
            stragglers,
            seed: self.seed,
            scene,
            sensors: &sensors,
            placed_sensors: &placed_sensors,
            rooms: super::groups::rooms(&scene.world, &placed_sensors),
            deadline,
            monitor,
        }
        .run()?;
        let mut values = values.into_iter().map(|value| (value, 1.0));
        Ok((sets.iter().map(|set| Irradiance::mean(values.by_ref().take(set.len()))).collect(), warnings))
    }
}

fn placed(sensor: &Sensor, scene: &Scene) -> Result<PlacedSensor> {
    sensor.place(scene).map(|point| PlacedSensor {
        point,
        medium: scene.world.medium_at(point.position),
        response: sensor.response,
    })
}

/// The lux on open, level ground, which a daylight factor is a share of.
pub(crate) fn open_sky(scene: &Scene) -> Result<f64> {
    let sky = scene.lights.sky().filter(|_| !scene.has_stand_in_sky);
    let lux = sky.map_or(0.0, |(_, sky)| sky.illuminance(scene.up.as_vec3()));
    require(lux > 0.0, "a daylight factor needs a sky; add `[daylight]` to the scene")?;
    let others = scene.lights.sources().len() - 1;
    let cause =
        format!("a daylight factor is of the sky alone, and the scene has {others} more: a sun or lamps");
    require(others == 0, &cause).map(|()| lux)
}

impl Solution<'_> {
    /// Measures the light on `sensor`, caustics included, with the budget of the settings. For many sensors a
    /// [`Meter`] is far quicker.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the sensor makes no sense, [`Error::Input`] as for a [`Meter`], or [`Error::Cancelled`].
    pub fn irradiance(&self, sensor: Sensor, monitor: &dyn Monitor) -> Result<Irradiance> {
        self.scene.require_complete()?;
        let placed_sensors = [placed(&sensor, self.scene)?];
        if self.scene.has_stand_in_sky {
            return Ok(Irradiance::default());
        }
        let to_within = |tolerance| (Goal::Tolerance { tolerance, is_timed: false }, None);
        let (goal, time) = match self.light.settings.budget {
            Budget::Quality(Quality::Draft) => to_within(0.03),
            Budget::Quality(Quality::Good) => to_within(0.01),
            Budget::Quality(Quality::Best) => to_within(0.003),
            Budget::Samples(count) => (Goal::Samples(count.into()), Some(Duration::MAX)),
            Budget::Time(time) => {
                (Goal::Tolerance { tolerance: 1e-5, is_timed: true }, Some(time.saturating_sub(self.spent)))
            }
        };
        let states =
            SensorJob::new(&[&self.light], &placed_sensors, 1, deadline_after(time), monitor).run(goal)?;
        if monitor.cancelled() { Err(Error::Cancelled) } else { Ok(states[0].estimate.value) }
    }
}
