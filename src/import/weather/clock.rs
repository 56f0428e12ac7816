//! Checks a weather file's clock and site against its own light: the middle of a day's light should be the sun's noon.

use std::f64::consts::TAU;

use glam::DVec2;

use super::Weather;
use crate::error::{Error, Result};

/// Light counts only up to so many lux, so that dawn and dusk decide, and not the clouds of an afternoon.
const CLIP: f32 = 5000.0;

/// In minutes. Sound files lie within 10, and one whose hours are labelled by the wrong end is off by 30 or 60.
const DOUBTFUL: f64 = 22.0;

/// In minutes. Greenwich time was taken for local time, or a sign is wrong, and no figure would mean anything.
const HOPELESS: f64 = 150.0;

/// A warning if the light is early or late, or if it is that of the other hemisphere.
pub(super) fn check(weather: &Weather) -> Result<Vec<String>> {
    let calendar = weather.calendar;
    // By month: the light's and the sun's own sums round the clock's face, and the hours of each.
    let (mut faces, mut hours) = ([[DVec2::ZERO; 2]; 12], [[0.0; 2]; 12]);
    for (month, (faces, hours)) in (1..).zip(faces.iter_mut().zip(&mut hours)) {
        let [first, end] =
            [month, month + 1].map(|own| calendar.first_day_of(own) * calendar.steps_per_day());
        for (index, step) in (first..end).filter_map(|index| Some((index, weather.steps[index]?))) {
            let height = step.sun.altitude.to_radians().sin() as f32;
            let light = step.sky.sky_lux + step.sky.sun_lux * height.max(0.0);
            // A usual sky reaches the clip with the sun some degrees up.
            for (kind, lux) in [light, 50_000.0 * height].into_iter().enumerate() {
                let weight = f64::from(lux.clamp(0.0, CLIP) / CLIP);
                faces[kind] += weight * DVec2::from_angle(TAU * calendar.hour_of(index) / 24.0);
                hours[kind] += weight;
            }
        }
    }
    // Under the midnight sun, or with hardly a day, there is no dawn to judge by.
    let has_dawn =
        |[light, sun]: &&[DVec2; 2]| light.length().min(sun.length()) > 3.0 * calendar.steps_per_hour as f64;
    let mut delays: Vec<f64> =
        faces.iter().filter(has_dawn).map(|[light, sun]| sun.angle_to(*light) / TAU * 1440.0).collect();
    delays.sort_by(|a, b| b.abs().total_cmp(&a.abs()));
    let mut doubts = Vec::new();
    // Summer time lasts more than a third of the year.
    if let Some(&delay) = delays.get(delays.len() / 3).filter(|delay| delay.abs() > DOUBTFUL) {
        let is_seasonal = delays.iter().any(|other| (delay - other).abs() > 35.0);
        let cause = format!(
            "its daylight comes about {:.0} minutes too {} for the sun at its longitude and time zone{}",
            delay.abs(),
            if delay > 0.0 { "late" } else { "early" },
            match is_seasonal {
                true =>
                    ", in some months only; they may have summer time, or come from another source".into(),
                false => format!(
                    "; check both and their signs: a zone of {:+.2} hours would fit",
                    (weather.site.zone + delay / 60.0 + 12.0).rem_euclid(24.0) - 12.0
                ),
            }
        );
        if delay.abs() > HOPELESS {
            return Err(Error::Invalid(cause));
        }
        doubts.push(cause);
    }
    // June's days are the longer in the north, and December's in the south.
    let [of_light, of_sun] = [0, 1].map(|kind| hours[5][kind] / hours[11][kind]);
    if of_light.ln() * of_sun.ln() < -0.02 {
        doubts
            .push("its days are longest when the sun's are shortest; check the sign of its latitude".into());
    }
    Ok(doubts)
}
