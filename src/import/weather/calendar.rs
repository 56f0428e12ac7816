//! A year in equal steps of standard time.

use crate::import::sun::days_since_2000;

/// A typical year mixes months of many years, so the sun is placed as in one. The first lies midway between leap years.
const COMMON_YEAR: u16 = 2026;
const LEAP_YEAR: u16 = 2024;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Calendar {
    pub is_leap: bool,
    pub steps_per_hour: usize,
}

impl Calendar {
    pub const MONTHS: [&str; 12] =
        ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

    pub fn days(self) -> usize {
        365 + usize::from(self.is_leap)
    }

    pub fn steps_per_day(self) -> usize {
        24 * self.steps_per_hour
    }

    pub fn steps(self) -> usize {
        self.days() * self.steps_per_day()
    }

    pub fn hours_per_step(self) -> f64 {
        1.0 / self.steps_per_hour as f64
    }

    /// The day of the year, from 0, on which a `month` from 1 to 13 starts.
    pub fn first_day_of(self, month: u8) -> usize {
        let (year, of_year) = if month > 12 { (self.year() + 1, 1) } else { (self.year(), month) };
        (days_since_2000(year, of_year, 1) - self.days_since_2000(0)) as usize
    }

    /// The one that holds this `hour`, from 0 to 24. `None` if there is no such day.
    pub fn step_at(self, month: u8, day: u8, hour: f64) -> Option<usize> {
        let first = (1..=12).contains(&month).then(|| self.first_day_of(month))?;
        let day = Some(first + usize::from(day.checked_sub(1)?))
            .filter(|&day| day < self.first_day_of(month + 1))?;
        // A time on the border of two steps may have been rounded down.
        let within = (hour * self.steps_per_hour as f64 + 0.006 * self.steps_per_hour as f64) as usize;
        Some((day * self.steps_per_day() + within) % self.steps())
    }

    /// The month and its day, both from 1.
    pub fn date_of(self, step: usize) -> (u8, u8) {
        let day = step / self.steps_per_day();
        let month = (1..=12).rfind(|&month| self.first_day_of(month) <= day).unwrap_or(1);
        (month, (day - self.first_day_of(month) + 1) as u8)
    }

    /// The hour of the day in the middle of a step.
    pub fn hour_of(self, step: usize) -> f64 {
        ((step % self.steps_per_day()) as f64 + 0.5) * self.hours_per_step()
    }

    /// From 1 January 2000 to a `day` of the year, counted from 0.
    pub(super) fn days_since_2000(self, day: usize) -> i64 {
        days_since_2000(self.year(), 1, 1) + day as i64
    }

    fn year(self) -> u16 {
        if self.is_leap { LEAP_YEAR } else { COMMON_YEAR }
    }
}
