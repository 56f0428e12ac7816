//! A year of weather at one site: EPW and `.wea` files become a sun and a Perez sky for each step of the year.

mod calendar;
mod clock;
mod epw;
mod table;
mod wea;

use std::path::{Path, PathBuf};

pub(crate) use self::calendar::Calendar;
pub(crate) use self::table::Site;
use self::table::{Light, Record, Table};
use super::files;
use super::sun::SunPosition;
use crate::error::{Error, Result, location, require};
use crate::light::perez::PerezSky;

/// With a greater share of its daylit records missing, a file is refused.
const MAX_MISSING: f64 = 0.5;

/// In degrees. Files may leave out the night, and each has its own idea of when that ends.
const TWILIGHT: f64 = 2.0;

/// The sun and the sky of a site through a year, from a weather file.
#[derive(Clone, Debug)]
pub struct Weather {
    pub(crate) path: PathBuf,
    pub(crate) site: Site,
    pub(crate) calendar: Calendar,
    /// One for each of the calendar's. `None` where the file does not say.
    pub(crate) steps: Vec<Option<Step>>,
    warnings: Vec<String>,
}

/// The mean light of an hour, or of a part of one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub sun: SunPosition,
    /// Its sun gives no light from below the horizon.
    pub sky: PerezSky,
}

impl Weather {
    /// Reads an EnergyPlus `.epw` or a Radiance `.wea` file, with records of an hour or less.
    ///
    /// # Errors
    /// [`Error::Input`], with the file, the line and the cause.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&files::read_text(path)?, path).map_err(|error| error.at(path, None))
    }

    /// Missing values, a short year, and a clock that disagrees with the sun. One sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whether so little of the year is missing that a standard may be judged by it.
    pub(crate) fn is_whole(&self) -> bool {
        50 * self.steps.iter().filter(|step| step.is_none()).count() < self.steps.len()
    }

    fn parse(text: &str, path: &Path) -> Result<Self> {
        let table = match files::extension(path).as_str() {
            "epw" => epw::parse(text, path)?,
            "wea" => wea::parse(text, path)?,
            _ => return Err(Error::Invalid("a weather file's name must end in .epw or .wea".into())),
        };
        let Table { site, records, steps_per_hour, .. } = &table;
        site.validate()?;
        require(!records.is_empty(), "there are no records")?;
        let is_leap = records.iter().any(|record| (record.month, record.day) == (2, 29));
        let calendar = Calendar { is_leap, steps_per_hour: *steps_per_hour };
        let mut weather =
            Self { path: path.into(), site: site.clone(), calendar, steps: Vec::new(), warnings: Vec::new() };
        table.remarks.iter().for_each(|remark| weather.warn(None, remark));
        let placed = weather.place(records)?;
        weather.fill(&placed)?;
        clock::check(&weather)?.into_iter().for_each(|doubt| weather.warn(None, doubt));
        Ok(weather)
    }

    fn warn(&mut self, line: Option<usize>, warning: impl std::fmt::Display) {
        self.warnings.push(format!("{}: {warning}", location(&self.path, line)));
    }

    /// The record of each step.
    fn place<'a>(&self, records: &'a [Record]) -> Result<Vec<Option<&'a Record>>> {
        let mut placed = vec![None; self.calendar.steps()];
        for record in records {
            let at_fault = |cause: String| Error::input(&self.path, Some(record.line), cause);
            let Record { month, day, hour, .. } = *record;
            let step = self.calendar.step_at(month, day, hour);
            let step = step.ok_or_else(|| at_fault(format!("there is no day {day} in month {month}")))?;
            if let Some(first) = placed[step].replace(record) {
                return Err(at_fault(format!(
                    "line {} has this day and hour already; a weather file may hold one year at most",
                    first.line
                )));
            }
        }
        Ok(placed)
    }

    fn fill(&mut self, placed: &[Option<&Record>]) -> Result<()> {
        let (mut missing, mut derived, mut daylit, mut days) = (Vec::new(), Vec::new(), 0, 0);
        let (per_day, mut steps) = (self.calendar.steps_per_day(), Vec::with_capacity(placed.len()));
        for (day, records) in placed.chunks(per_day).enumerate() {
            let Some(neighbour) = records.iter().flatten().next() else {
                steps.resize(steps.len() + per_day, None);
                continue;
            };
            days += 1;
            for (step, record) in (day * per_day..).zip(records) {
                // Midnight may be written as hour 24 of the day before.
                let hour = record.map_or(self.calendar.hour_of(step), |record| record.hour % 24.0);
                let sun = self.site.sun_at(self.calendar.days_since_2000(day), hour);
                let light = record.map_or(Light::Missing, |record| record.light);
                let (sky, is_up) = (light.sky(sun), sun.altitude > TWILIGHT);
                let line = record.unwrap_or(neighbour).line;
                daylit += usize::from(is_up);
                missing.extend((is_up && sky.is_none()).then_some(line));
                derived.extend((is_up && light.is_derived()).then_some(line));
                let sky = sky.or_else(|| Light::DARK.sky(sun).filter(|_| !is_up));
                steps.push(sky.map(|sky| Step { sun, sky }));
            }
        }
        self.steps = steps;
        let lacking = format!("{} of the {daylit} records between sunrise and sunset", missing.len());
        if missing.len() as f64 > MAX_MISSING * daylit as f64 {
            let cause = format!("{lacking} are missing, or lack the direct and the diffuse light");
            return Err(Error::input(&self.path, missing.first().copied(), cause));
        }
        if let Some(&line) = missing.first() {
            self.warn(Some(line), format!("{lacking} are missing or lack their light; they are left out"));
        }
        if let Some(&line) = derived.first() {
            let count = derived.len();
            let cause = "lack the direct or the diffuse light, which is taken from the global and the other";
            self.warn(Some(line), format!("{count} records {cause}"));
        }
        if days < self.calendar.days() {
            self.warn(
                None,
                format!("it has only {days} days of the year, and all figures are for those alone"),
            );
        }
        let is_lit = |step: &Step| step.sky.sky_lux + step.sky.sun_lux > 0.0;
        require(self.steps.iter().flatten().any(is_lit), "no record has any daylight")
    }
}
