//! What a year's figures rest on: the weather, the hours, the definitions and the materials.

use crate::annual::results::{AnnualResults, Year};
use crate::annual::{Annual, USUAL_GROUND};
use crate::export::markup::escaped;
use crate::report::Finishes;

const DEFINITIONS: &str = "<li>sDA is the share of the area that reaches the threshold in half of the occupied hours. ASE is the share \
    that has over 1000 lx from the sun's beam for more than 250 of them, with no blinds. Both follow IES LM-83.</li>\n\
    <li>LEED v4.1, option 1, gives a point for each of 40%, 55% and 75% of sDA. It is stated for a whole year, 300 lx and 8:00 to \
    18:00 only, and is awarded over all regularly occupied spaces together.</li>\n\
    <li>EN 17037's minimum, medium and high levels ask for 300, 500 and 750 lx on half of the area, and 100, 300 and 500 lx on 95%, in \
    half of the 4380 hours with most light from the sky. Its criteria for glare, view and sunlight are not judged.</li>\n\
    <li>Each hour has its own Perez sky. All bounces of light are counted, and no lamps. A ± is one standard error of the calculation \
    alone: real finishes, dirt and weather differ from their data by more.</li>\n";

pub(super) fn of(results: &AnnualResults) -> String {
    let (Annual { occupied, blinds, .. }, backdrop) = (&results.settings, &results.backdrop);
    let [start, end] =
        occupied.map(|hour| format!("{}:{:02}", hour as u32, (hour.fract() * 60.0).round() as u32));
    let axis = if backdrop.scene.up.z > 0.5 { "+y" } else { "−z" };
    let north = match backdrop.north_degrees() {
        0.0 => format!("along {axis}"),
        degrees => format!("{degrees}° anticlockwise from {axis}"),
    };
    let blinds = match &blinds[..] {
        [] => "Nothing moves: shades in the model are always there.".into(),
        names => format!(
            "The blinds ({}) of a room close while over 2% of it would get 1000 lx from the sun's beam.",
            escaped(&names.join(", "))
        ),
    };
    format!(
        "<ul>\n{}<li>Every day is occupied from {start} to {end}, in standard time. North is {north}. The ground beyond the model \
         reflects {:.0}%.</li>\n<li>{blinds}</li>\n{DEFINITIONS}</ul>\n{}",
        results.years().iter().map(weather).collect::<String>(),
        100.0 * backdrop.scene.brief.ground.unwrap_or(USUAL_GROUND),
        Finishes::of(&backdrop.scene).table(),
    )
}

fn weather(year: &Year) -> String {
    let (weather, site) = (&year.series.weather, &year.series.weather.site);
    let degrees =
        |value: f64, sides: [&str; 2]| format!("{:.2}° {}", value.abs(), sides[usize::from(value < 0.0)]);
    format!(
        "<li>Weather: {}, at {}, {}, UTC{:+}; {} records of {} minutes.</li>\n",
        escaped(&year.weather),
        degrees(site.latitude, ["N", "S"]),
        degrees(site.longitude, ["E", "W"]),
        site.zone + 0.0,
        weather.steps.iter().flatten().count(),
        60 / weather.calendar.steps_per_hour,
    )
}
