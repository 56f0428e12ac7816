//! A year of weather, laid out on the dome. Only the steps that have light are listed.

use faer::Mat;
use glam::Mat3;
use rayon::prelude::*;

use super::metrics::Criteria;
use crate::coefficients::{Beam, DOME, MeanSky, SKY_PATCHES, SunCells};
use crate::error::{Error, Result};
use crate::import::weather::Weather;
use crate::math::quantile;

pub(super) struct Skies<'a> {
    pub weather: &'a Weather,
    pub lit: Vec<LitStep>,
    /// A column of cd/m² for each.
    pub luminances: Mat<f64>,
    /// Over the occupied steps.
    pub mean: MeanSky,
    /// The numbers of steps, dark ones included, that are occupied, and that are daylight hours.
    pub occupied: usize,
    pub daylight: usize,
}

pub(super) struct LitStep {
    /// In the weather's calendar.
    pub index: usize,
    pub is_occupied: bool,
    /// Whether it is in the half of the year with most light from the sky: EN 17037's daylight hours.
    pub is_daylight: bool,
    pub sun_lux: f32,
    pub beam: Beam,
    pub cells: SunCells,
}

impl<'a> Skies<'a> {
    /// `ground` is the reflectance below the horizon.
    pub fn new(weather: &'a Weather, criteria: &Criteria, world_from_sky: Mat3, ground: f32) -> Result<Self> {
        let known = || weather.steps.iter().enumerate().filter_map(|(index, step)| Some((index, (*step)?)));
        let is_occupied = |index: usize| criteria.is_occupied(weather.calendar.hour_of(index));
        let occupied = known().filter(|&(index, _)| is_occupied(index)).count();
        if occupied == 0 {
            return Err(Error::input(&weather.path, None, "none of its records lies in the occupied hours"));
        }
        let median =
            quantile(&mut Vec::from_iter(known().map(|(_, step)| step.sky.sky_lux)), 0.5).unwrap_or(0.0);
        let steps: Vec<_> = known().filter(|(_, step)| step.sky.sky_lux + step.sky.sun_lux > 0.0).collect();
        let mut columns = vec![0.0; SKY_PATCHES * steps.len()];
        let lay_out = |(&(index, step), column): (&(usize, crate::import::weather::Step), &mut [f64])| {
            let sun = step.sun.direction().as_vec3();
            DOME.luminances(&step.sky, sun, ground, column);
            LitStep {
                index,
                is_occupied: is_occupied(index),
                is_daylight: step.sky.sky_lux >= median,
                sun_lux: step.sky.sun_lux,
                beam: Beam::new(sun, world_from_sky),
                cells: DOME.cells_around(sun),
            }
        };
        let lit: Vec<LitStep> =
            steps.par_iter().zip(columns.par_chunks_mut(SKY_PATCHES)).map(lay_out).collect();
        let mut mean = MeanSky::dark();
        for (step, column) in lit.iter().zip(columns.chunks(SKY_PATCHES)).filter(|(step, _)| step.is_occupied)
        {
            mean.add(1.0 / occupied as f64, column, &step.cells, step.sun_lux);
        }
        let daylight = (known().count() / 2).max(lit.iter().filter(|step| step.is_daylight).count());
        let luminances = faer::MatRef::from_column_major_slice(&columns, SKY_PATCHES, lit.len()).to_owned();
        Ok(Self { weather, lit, luminances, mean, occupied, daylight })
    }
}
