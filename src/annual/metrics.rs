//! The figures of a year: for a sensor from its hours, and for a room from its sensors.

use super::rooms::Group;
use super::skies::Skies;

/// By LM-83, a sensor is in the sun above so many lux of its beam, and overlit past so many hours of that.
pub(super) const BEAM_LUX: f32 = 1000.0;
pub(super) const SUNNY_HOURS: f64 = 250.0;

/// The sDA that earns each point of LEED v4.1, option 1.
const LEED: [f64; 3] = [40.0, 55.0, 75.0];

/// EN 17037's levels: the lux on half of the area, and on 95% of it.
const LEVELS: [(DaylightLevel, [f64; 2]); 3] = [
    (DaylightLevel::High, [750.0, 500.0]),
    (DaylightLevel::Medium, [500.0, 300.0]),
    (DaylightLevel::Minimum, [300.0, 100.0]),
];

#[derive(Clone, Copy, Debug)]
pub(super) struct Criteria {
    pub occupied: [f64; 2],
    pub threshold: f64,
    pub useful: [f64; 2],
}

impl Criteria {
    pub const STANDARD: Self = Self { occupied: [8.0, 18.0], threshold: 300.0, useful: [100.0, 3000.0] };

    /// Use may run past midnight.
    pub fn is_occupied(&self, hour: f64) -> bool {
        let [start, end] = self.occupied;
        if start < end { (start..end).contains(&hour) } else { !(end..start).contains(&hour) }
    }
}

/// One sensor at one step.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub lux: f32,
    pub error: f32,
    /// From the sun's beam alone, with the blinds open.
    pub unshaded_beam: f32,
}

/// One sensor through the occupied hours of a year. Shares are percentages, and each error is one standard error.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SensorYear {
    /// Daylight autonomy: the share of the hours that reach the threshold.
    pub da: f64,
    /// In percentage points.
    pub da_error: f64,
    /// Continuous daylight autonomy, in which an hour below the threshold counts in part.
    pub cda: f64,
    /// In percentage points.
    pub cda_error: f64,
    /// Useful daylight illuminance: the shares of the hours below its range, within it and above it.
    pub udi: [f64; 3],
    /// The greatest of the three, in percentage points.
    pub udi_error: f64,
    /// The hours with over 1000 lx from the sun's beam, with the blinds open. They have no noise.
    pub ase_hours: f64,
    /// Over the occupied hours.
    pub mean_lux: f64,
    /// In lux.
    pub mean_lux_error: f64,
    /// What it reaches in half of EN 17037's daylight hours, occupied or not.
    pub median_lux: f64,
}

/// A level of daylight provision by EN 17037, for openings in a façade.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum DaylightLevel {
    /// It does not reach the minimum.
    Below,
    /// 300 lx on half of the area and 100 lx on 95%, for half of the daylight hours.
    Minimum,
    /// 500 lx and 300 lx.
    Medium,
    /// 750 lx and 500 lx.
    High,
}

/// A room or a grid through a year. Shares are percentages of its area, and means are over that.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RoomYear {
    /// Of its grid or room.
    pub name: String,
    /// The indices of its sensors.
    pub sensors: Vec<usize>,
    /// Spatial daylight autonomy: the share with a daylight autonomy of 50% or more.
    pub sda: f64,
    /// What it would change by if all sensors were off by one standard error, the same way.
    pub sda_error: f64,
    /// Annual sunlight exposure: the share with over 250 hours in the sun.
    pub ase: f64,
    /// Of LEED v4.1, option 1. `None` unless the year is whole, and the hours and the threshold are LM-83's.
    pub leed_points: Option<u8>,
    /// `None` unless the year is whole.
    pub en17037: Option<DaylightLevel>,
    /// What half of the area, and 95% of it, reach in half of the daylight hours.
    pub en17037_lux: [f64; 2],
    /// Of its sensors' daylight autonomy.
    pub mean_da: f64,
    /// Of the share of the hours that are useful.
    pub mean_udi: f64,
    /// Over the occupied hours.
    pub mean_lux: f64,
    /// The share of the occupied hours in which its blinds are closed, if there are any.
    pub blinds_closed: Option<f64>,
}

impl SensorYear {
    /// There is a reading for each lit step of `skies`.
    pub(super) fn of(readings: &[Reading], criteria: &Criteria, skies: &Skies) -> Self {
        let (threshold, [low, high]) = (criteria.threshold as f32, criteria.useful.map(|lux| lux as f32));
        // With the lux an error lower, as found, and an error higher: DA, cDA, and the steps from and above the range.
        let (mut sums, mut sunny, mut lux) = ([[0.0f64; 4]; 3], 0, [0.0f64; 2]);
        for (reading, _) in readings.iter().zip(&skies.lit).filter(|(_, step)| step.is_occupied) {
            for (sums, sign) in sums.iter_mut().zip([-1.0, 0.0, 1.0]) {
                let own = (reading.lux + sign * reading.error).max(0.0);
                let parts = [
                    (own >= threshold).into(),
                    (own / threshold).min(1.0),
                    (own >= low).into(),
                    f32::from(own > high),
                ];
                sums.iter_mut().zip(parts).for_each(|(sum, part)| *sum += f64::from(part));
            }
            sunny += u32::from(reading.unshaded_beam > BEAM_LUX);
            lux = [lux[0] + f64::from(reading.lux), lux[1] + f64::from(reading.error)];
        }
        let occupied = skies.occupied as f64;
        let [lower, [da, cda, from_low, above], upper] =
            sums.map(|sums| sums.map(|sum| 100.0 * sum / occupied));
        let error = |figure: usize| (upper[figure] - lower[figure]) / 2.0;
        let by_day = readings.iter().zip(&skies.lit).filter(|(_, step)| step.is_daylight);
        let (mut by_day, rank) =
            (Vec::from_iter(by_day.map(|(own, _)| own.lux)), skies.daylight.saturating_sub(1) / 2);
        Self {
            da,
            da_error: error(0),
            cda,
            cda_error: error(1),
            udi: [100.0 - from_low, from_low - above, above],
            udi_error: error(2).max(error(3)),
            ase_hours: f64::from(sunny) * skies.weather.calendar.hours_per_step(),
            mean_lux: lux[0] / occupied,
            mean_lux_error: lux[1] / occupied,
            median_lux: match rank < by_day.len() {
                true => (*by_day.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1).into(),
                false => 0.0,
            },
        }
    }
}

impl RoomYear {
    pub(super) fn of(room: &Group, sensors: &[SensorYear], criteria: &Criteria, skies: &Skies) -> Self {
        let members = || room.members.iter().map(|&own| &sensors[own]).zip(&room.areas);
        let whole = room.areas.iter().sum::<f64>();
        let mean = |value: &dyn Fn(&SensorYear) -> f64| {
            members().map(|(own, area)| value(own) * area).sum::<f64>() / whole
        };
        let share = |holds: &dyn Fn(&SensorYear) -> bool| mean(&|own| if holds(own) { 100.0 } else { 0.0 });
        let [lower, sda, upper] =
            [-1.0, 0.0, 1.0].map(|sign| share(&|own| own.da + sign * own.da_error >= 50.0));
        let mut medians: Vec<(f64, f64)> =
            members().map(|(own, area)| (own.median_lux, area / whole)).collect();
        medians.sort_by(|a, b| b.0.total_cmp(&a.0));
        let en17037_lux = [0.5, 0.95].map(|mut left| {
            let is_enough = |&&(_, area): &&(f64, f64)| {
                left -= area;
                left <= 1e-9
            };
            medians.iter().find(is_enough).map_or(0.0, |own| own.0)
        });
        let level = LEVELS.iter().find(|(_, lux)| en17037_lux[0] >= lux[0] && en17037_lux[1] >= lux[1]);
        let is_whole = skies.weather.is_whole();
        let is_standard = (criteria.occupied, criteria.threshold)
            == (Criteria::STANDARD.occupied, Criteria::STANDARD.threshold);
        Self {
            name: room.name.clone(),
            sensors: room.members.clone(),
            sda,
            sda_error: (upper - lower) / 2.0,
            ase: share(&|own| own.ase_hours > SUNNY_HOURS),
            leed_points: (is_whole && is_standard)
                .then(|| LEED.partition_point(|&least| least <= sda + 1e-9) as u8),
            en17037: is_whole.then(|| level.map_or(DaylightLevel::Below, |own| own.0)),
            en17037_lux,
            mean_da: mean(&|own| own.da),
            mean_udi: mean(&|own| own.udi[1]),
            mean_lux: mean(&|own| own.mean_lux),
            blinds_closed: None,
        }
    }
}

impl std::fmt::Display for DaylightLevel {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(match self {
            Self::Below => "below minimum",
            Self::Minimum => "minimum",
            Self::Medium => "medium",
            Self::High => "high",
        })
    }
}
