//! Lights each sensor with every step of a year, room by room.

use rayon::prelude::*;

use super::metrics::{BEAM_LUX, Criteria, Reading, RoomYear, SensorYear};
use super::results::{Series, Year};
use super::rooms::Group;
use super::skies::Skies;
use crate::coefficients::Coefficients;
use crate::file_name::stem;
use crate::geometry::SurfacePoint;
use crate::progress::Ticker;
use crate::world::World;

/// Sensors that share one product with the skies.
const CHUNK: usize = 16;

/// By LM-83, blinds close while more of a room than this is in the sun.
const MAX_SUNLIT: f64 = 0.02;

/// The building with its blinds open, or closed.
pub(super) struct State<'a> {
    pub world: &'a World,
    pub coefficients: Vec<Coefficients>,
}

pub(super) struct Building<'a> {
    pub sensors: &'a [SurfacePoint],
    /// Open, and then closed if there are blinds.
    pub states: Vec<State<'a>>,
    pub rooms: &'a [Group],
    pub criteria: Criteria,
    pub keeps_hours: bool,
}

impl Building<'_> {
    /// `index` is that of `skies` among those for which errors were found.
    pub fn year(&self, skies: &Skies, index: usize, ticker: &Ticker) -> Year {
        let mut sensors = vec![SensorYear::default(); self.sensors.len()];
        let mut series = Series::new(skies, if self.keeps_hours { sensors.len() } else { 0 });
        let mut rooms = Vec::new();
        for room in self.rooms {
            let closed = self.closed_steps(skies, room);
            let (whole_area, mut mean) = (room.areas.iter().sum::<f64>(), vec![0.0; skies.lit.len()]);
            let light_chunk = |members: &[usize]| {
                let lit = self.light(skies, index, members, &closed);
                // Never cancelled.
                drop(ticker.tick(members.len()));
                lit
            };
            // A part of a large room at a time, since each sensor's hours are held until they are summed.
            for (members, areas) in room.members.chunks(64 * CHUNK).zip(room.areas.chunks(64 * CHUNK)) {
                let lit: Vec<_> = members.par_chunks(CHUNK).flat_map_iter(light_chunk).collect();
                for ((&member, area), (figures, lux)) in members.iter().zip(areas).zip(lit) {
                    mean.iter_mut().zip(&lux).for_each(|(sum, own)| *sum += own * (area / whole_area) as f32);
                    sensors[member] = figures;
                    series.sensors.get_mut(member).into_iter().for_each(|kept| kept.clone_from(&lux));
                }
            }
            let mut figures = RoomYear::of(room, &sensors, &self.criteria, skies);
            let shut = skies
                .lit
                .iter()
                .zip(&closed)
                .filter(|&(step, &is_closed)| step.is_occupied && is_closed)
                .count();
            figures.blinds_closed =
                (self.states.len() > 1).then(|| 100.0 * shut as f64 / skies.occupied as f64);
            rooms.push(figures);
            series.rooms.push(mean);
        }
        let overall = RoomYear::of(&Group::of_all(self.rooms), &sensors, &self.criteria, skies);
        Year { weather: stem(&skies.weather.path), overall, rooms, sensors, series }
    }

    /// Whether the blinds of a `room` are closed, at each step.
    fn closed_steps(&self, skies: &Skies, room: &Group) -> Vec<bool> {
        let [open, _] = &self.states[..] else { return vec![false; skies.lit.len()] };
        let media =
            Vec::from_iter(room.members.iter().map(|&own| open.world.medium_at(self.sensors[own].position)));
        let most = MAX_SUNLIT * room.areas.iter().sum::<f64>();
        let is_closed = |step: &super::skies::LitStep| {
            let beam = |own: usize, medium| {
                step.beam.straight(open.world, &self.sensors[own], medium, &open.coefficients[own])
            };
            let mut sunlit = 0.0;
            step.sun_lux > BEAM_LUX
                && room.members.iter().zip(&room.areas).zip(&media).any(|((&own, area), &medium)| {
                    sunlit += if step.sun_lux * beam(own, medium) > BEAM_LUX { *area } else { 0.0 };
                    sunlit > most
                })
        };
        skies.lit.par_iter().map(is_closed).collect()
    }

    /// The figures of each of `members`, and its lux at each step.
    fn light(
        &self,
        skies: &Skies,
        index: usize,
        members: &[usize],
        closed: &[bool],
    ) -> Vec<(SensorYear, Vec<f32>)> {
        let of_sky = |state: &State| {
            Coefficients::of_skies(
                &Vec::from_iter(members.iter().map(|&own| &state.coefficients[own])),
                &skies.luminances,
            )
        };
        let of_sky: Vec<_> = self.states.iter().map(of_sky).collect();
        let light = |(column, &member): (usize, &usize)| {
            let sensor = &self.sensors[member];
            let medium = self.states[0].world.medium_at(sensor.position);
            let read = |(row, step): (usize, &super::skies::LitStep)| {
                let state = usize::from(closed[row]);
                let (world, own) = (self.states[state].world, &self.states[state].coefficients[member]);
                let (doubt, mut scattered) = (own.doubts[index], of_sky[state][(row, column)] as f32);
                let (mut beams, mut unshaded_beam) = (0.0, 0.0);
                if step.sun_lux > 0.0 {
                    let straight = |State { world, coefficients }: &State| {
                        step.sun_lux * step.beam.straight(world, sensor, medium, &coefficients[member])
                    };
                    unshaded_beam = straight(&self.states[0]);
                    beams = if state == 0 { unshaded_beam } else { straight(&self.states[state]) };
                    beams += step.sun_lux * step.beam.mirrored(world, sensor, medium, own);
                    scattered += step.sun_lux * own.of_sun(&step.cells);
                }
                Reading {
                    lux: scattered * doubt.correction as f32 + beams,
                    error: scattered * doubt.error as f32,
                    unshaded_beam,
                }
            };
            let readings: Vec<Reading> = skies.lit.iter().enumerate().map(read).collect();
            let mut figures = SensorYear::of(&readings, &self.criteria, skies);
            if figures.mean_lux == 0.0 {
                // What one more path might have found.
                figures.mean_lux_error =
                    skies.mean.level_lux() / self.states[0].coefficients[member].paths.max(1) as f64;
            }
            (figures, readings.iter().map(|own| own.lux).collect())
        };
        members.iter().enumerate().map(light).collect()
    }

    pub fn warnings(&self, years: &[Year]) -> Vec<String> {
        let count = self.sensors.len();
        let is_dark = |sensor: &usize| years.iter().all(|year| year.sensors[*sensor].mean_lux == 0.0);
        let dark: Vec<usize> = (0..count).filter(is_dark).collect();
        let rough = (0..count)
            .filter(|&own| self.states.iter().any(|state| !state.coefficients[own].is_precise))
            .count();
        let of_dark = dark.first().map(|first| {
            format!(
                "no daylight was found at {} of {count} sensors, such as number {}; they may lie in a solid or behind opaque windows, and count as 0 lx",
                dark.len(),
                first + 1
            )
        });
        let of_rough = (rough > 0).then(|| format!("{rough} of {count} sensors did not reach the tolerance in the time; their errors say how far they got"));
        of_dark.into_iter().chain(of_rough).collect()
    }
}
