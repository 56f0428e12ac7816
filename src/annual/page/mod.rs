//! The page of a year of daylight. It needs no other file, and has no script.

mod assumptions;
mod bands;
mod heat_map;
mod plan;
mod section;

use glam::DVec3;

use self::bands::Bands;
use self::plan::Plan;
use self::section::Sections;
use super::metrics::{RoomYear, SUNNY_HOURS, SensorYear};
use super::results::{AnnualResults, Year};
use super::rooms::Group;
use crate::chart::significant;
use crate::export::markup::{STYLE, escaped, table, warning_list};
use crate::scene::Scene;

/// Past this share of a room in the sun, LEED asks how glare is dealt with.
const MAX_ASE: f64 = 10.0;

/// What the plans are drawn on.
pub(super) struct Backdrop {
    pub scene: Scene,
    pub north: DVec3,
    pub rooms: Vec<Group>,
}

impl Backdrop {
    /// As `Annual::north` has it.
    pub fn north_degrees(&self) -> f64 {
        let degrees = (-self.north.x).atan2(self.north.dot(self.scene.up.cross(DVec3::X))).to_degrees();
        (100.0 * degrees).round() / 100.0 + 0.0
    }
}

pub(super) fn html(results: &AnnualResults) -> String {
    let backdrop = &results.backdrop;
    let positions: Vec<DVec3> =
        results.points.sensors().map(|own| own.position - backdrop.scene.centre).collect();
    let mut sections = Sections::new(&backdrop.scene);
    let plans: Vec<Plan> =
        backdrop.rooms.iter().map(|room| Plan::new(backdrop, room, &positions, &mut sections)).collect();
    let years = results.years().iter().enumerate();
    format!(
        include_str!("page.html"),
        title = escaped(&results.settings.title),
        style = [STYLE, include_str!("page.css")].concat(),
        warnings = warning_list(results.all_warnings()),
        overviews = years.clone().map(|(index, year)| overview(index, year, results)).collect::<String>(),
        outlines = plans.iter().enumerate().map(|(index, plan)| plan.outline(index)).collect::<String>(),
        rooms = years
            .flat_map(|(index, year)| plans.iter().enumerate().map(move |(own, plan)| room(
                [index, own],
                year,
                plan,
                results
            )))
            .collect::<String>(),
        assumptions = assumptions::of(results),
        version = env!("CARGO_PKG_VERSION"),
    )
}

fn headings(results: &AnnualResults) -> Vec<String> {
    let threshold = results.settings.threshold;
    vec![
        format!("sDA<sub>{threshold}/50%</sub>"),
        "ASE<sub>1000,250</sub>".into(),
        "LEED points".into(),
        "EN 17037".into(),
    ]
}

/// Under `headings`.
fn verdicts(room: &RoomYear) -> [String; 4] {
    let badge = |passes: bool, text: String| {
        format!(r#"<span class="verdict {}">{text}</span>"#, if passes { "pass" } else { "fail" })
    };
    let glare = if room.ase > MAX_ASE {
        r#" <span class="verdict too-close-to-call">explain glare</span>"#
    } else {
        ""
    };
    [
        format!("<b>{:.1}%</b> <small>±{:.1}</small>", room.sda, room.sda_error),
        format!("<b>{:.1}%</b>{glare}", room.ase),
        room.leed_points.map_or("–".into(), |points| badge(points > 0, format!("{points} of 3"))),
        room.en17037
            .map_or("–".into(), |level| badge(level > super::DaylightLevel::Below, level.to_string())),
    ]
}

fn overview(index: usize, year: &Year, results: &AnnualResults) -> String {
    let row = |name: String, room: &RoomYear| {
        let cells = verdicts(room).map(|cell| format!("<td>{cell}</td>")).concat();
        format!("<tr><th>{name}</th><td>{}</td>{cells}</tr>", room.sensors.len())
    };
    let link = |(own, room): (usize, &RoomYear)| {
        row(format!(r##"<a href="#room-{index}-{own}">{}</a>"##, escaped(&room.name)), room)
    };
    let overall = (year.rooms.len() > 1).then(|| row("<b>All together</b>".into(), &year.overall));
    let rows: String = year.rooms.iter().enumerate().map(link).chain(overall).collect();
    let headings = [vec!["Room".into(), "Sensors".into()], headings(results)].concat();
    format!(
        "<h2>{}</h2>\n{}",
        escaped(site_name(year)),
        table(&Vec::from_iter(headings.iter().map(String::as_str)), &rows)
    )
}

fn site_name(year: &Year) -> &str {
    let name = &year.series.weather.site.name;
    if name.len() < 2 || name.eq_ignore_ascii_case("unknown") { &year.weather } else { name }
}

fn room([of_year, index]: [usize; 2], year: &Year, plan: &Plan, results: &AnnualResults) -> String {
    let (own, settings) = (&year.rooms[index], &results.settings);
    let [half, most] = own.en17037_lux.map(|lux| significant(lux, 3));
    let more = [
        ("Mean daylight autonomy".to_owned(), format!("{:.1}%", own.mean_da)),
        ("Mean useful daylight".into(), format!("{:.1}%", own.mean_udi)),
        ("Mean illuminance".into(), format!("{} lx", significant(own.mean_lux, 3))),
        ("Median on 50%, 95% of it".into(), format!("{half} and {most} lx")),
    ];
    let blinds = own.blinds_closed.map(|share| ("Blinds closed".into(), format!("{share:.1}% of the hours")));
    let figures = headings(results).into_iter().zip(verdicts(own)).chain(more).chain(blinds);
    let figures: String =
        figures.map(|(name, value)| format!("<div><dt>{name}</dt><dd>{value}</dd></div>")).collect();

    let map = |caption: String, bands: Bands, value: fn(&SensorYear) -> f64| {
        let values = own.sensors.iter().map(|&sensor| value(&year.sensors[sensor]));
        format!(
            "<figure>{}{}<figcaption>{caption}</figcaption></figure>\n",
            plan.svg(index, &caption, &bands, values),
            bands.legend()
        )
    };
    let [low, high] = settings.useful;
    let maps = [
        map(
            format!("Daylight autonomy: the hours with {} lx or more", settings.threshold),
            Bands::shares(),
            |own| own.da,
        ),
        map(format!("Useful daylight: the hours from {low} to {high} lx"), Bands::shares(), |own| own.udi[1]),
        map(format!("Hours in the sun; ASE counts those over {SUNNY_HOURS}"), Bands::hours(), |own| {
            own.ase_hours
        }),
        map("Mean illuminance".into(), Bands::lux(), |own| own.mean_lux),
    ];
    let site = if results.years().len() > 1 {
        format!(" <small>{}</small>", escaped(site_name(year)))
    } else {
        String::new()
    };
    format!(
        "<section class=\"room\" id=\"room-{of_year}-{index}\">\n<h2>{}{site}</h2>\n<dl>{figures}</dl>\n<div class=\"maps\">{}</div>\n\
         <figure>{}{}<figcaption>The room's mean illuminance at every hour of the year. The lines mark the occupied hours.\
         </figcaption></figure>\n</section>\n",
        escaped(&own.name),
        maps.concat(),
        heat_map::svg(&year.series, index, settings.occupied, &Bands::lux()),
        Bands::lux().legend(),
    )
}
