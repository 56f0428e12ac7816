//! A room's light at every hour of the year: days across, and hours up.

use image::{Rgb, RgbImage};

use super::bands::Bands;
use crate::annual::results::Series;
use crate::chart::data_url;
use crate::import::weather::Calendar;

/// In the units of the drawing.
const DAY: f64 = 2.0;
const HOUR: f64 = 8.0;

const MISSING: [u8; 3] = [200; 3];

pub(super) fn svg(series: &Series, room: usize, occupied: [f64; 2], bands: &Bands) -> String {
    let calendar = series.weather.calendar;
    let (days, per_day) = (calendar.days(), calendar.steps_per_day());
    let image = RgbImage::from_fn(days as u32, per_day as u32, |day, row| {
        let lux = series.at(&series.rooms[room], (day as usize + 1) * per_day - 1 - row as usize);
        Rgb(lux.map_or(MISSING, |lux| bands.color(bands.band(lux.into())).into_array()))
    });
    let (width, height, y) = (DAY * days as f64, 24.0 * HOUR, |hour: f64| (24.0 - hour) * HOUR);
    let month = |(month, name): (u8, &str)| {
        let x = DAY * calendar.first_day_of(month) as f64;
        format!(r#"<path d="M{x} {height}v6"/><text x="{}" y="{}">{name}</text>"#, x + 4.0, height + 19.0)
    };
    let hour =
        |hour: f64| format!(r#"<text x="-6" y="{}" text-anchor="end">{hour}:00</text>"#, y(hour) + 4.0);
    format!(
        r#"<svg class="hours" role="img" aria-label="Illuminance by day and hour" viewBox="-56 -6 {} {}"><image width="{width}" height="{height}" preserveAspectRatio="none" href="{}"/>{}{}{}</svg>"#,
        width + 56.0,
        height + 32.0,
        data_url(&image.into(), false),
        occupied.map(|hour| format!(r#"<path class="occupied" d="M0 {}h{width}"/>"#, y(hour))).concat(),
        (1..).zip(Calendar::MONTHS).map(month).collect::<String>(),
        [6.0, 12.0, 18.0].map(hour).concat(),
    )
}
