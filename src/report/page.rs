//! The page of a report. It needs no other file, and has no script.

use image::RgbImage;

use super::assumptions::Assumptions;
use super::figures::{AreaFigures, Figures, RoomFigures};
use super::polar;
use super::verdict::{Check, Figure, Verdict};
use crate::chart::{data_url, significant};
use crate::export::markup::{STYLE, escaped, table, warning_list};
use crate::measure::SensorKind;

const GENERAL: &str = "<li>Points lie on the grid of EN 12464-1, unless an area sets its own spacing. Those inside walls and \
    furniture are left out. Uniformity is the minimum over the mean.</li>\n<li>All bounces of light are counted. A target is passed or \
    failed only if that holds with the values off by three standard errors. These errors are the calculation's alone: real \
    luminaires and finishes differ from their data by more.</li>";

/// What a room has on the page besides its figures.
pub(super) struct Illustrations {
    pub plan: String,
    /// In true and in false colour.
    pub pictures: Option<[RgbImage; 2]>,
}

pub(super) fn html(figures: &Figures, illustrations: Vec<Illustrations>) -> String {
    let row = |(index, room): (usize, &RoomFigures)| {
        format!(
            r##"<tr><th><a href="#room-{index}">{}</a></th><td>{:.1} m²</td><td>{}</td><td>{}</td></tr>"##,
            escaped(&room.name),
            room.square_metres,
            load(room),
            badge(room.verdict)
        )
    };
    format!(
        include_str!("page.html"),
        title = escaped(&figures.title),
        style = [STYLE, include_str!("page.css")].concat(),
        outcome = escaped(&outcome(figures)),
        overview = table(
            &["Room", "Floor", "Load", "Verdict"],
            &(1..).zip(&figures.rooms).map(row).collect::<String>()
        ),
        warnings = warning_list(figures.warnings.iter()),
        rooms = (1..)
            .zip(&figures.rooms)
            .zip(illustrations)
            .map(|((number, own), shown)| room(number, own, shown))
            .collect::<String>(),
        assumptions = assumptions(&figures.assumptions),
        version = env!("CARGO_PKG_VERSION"),
    )
}

/// In one sentence.
pub(super) fn outcome(figures: &Figures) -> String {
    let count = |verdict| figures.checks().filter(|check| check.verdict == Some(verdict)).count();
    match [Verdict::Pass, Verdict::Fail, Verdict::TooCloseToCall].map(count) {
        [met, missed, open] if figures.not_judged > 0 => format!(
            "Targets met: {met}. Missed: {missed}. Too close to call: {open}. Areas not judged: {}.",
            figures.not_judged
        ),
        [0, 0, 0] => "No targets are set.".into(),
        [_, 0, 0] => "Every target is met.".into(),
        [met, missed, open] => format!("Targets met: {met}. Missed: {missed}. Too close to call: {open}."),
    }
}

fn badge(verdict: Option<Verdict>) -> String {
    verdict.map_or("–".into(), |own| {
        format!(r#"<span class="verdict {}">{}</span>"#, own.words().replace(' ', "-"), own.words())
    })
}

fn load(room: &RoomFigures) -> String {
    room.watts
        .zip(room.watts_per_square_metre)
        .map_or("–".into(), |(watts, density)| format!("{watts} W, {density:.1} W/m²"))
}

fn room(number: usize, room: &RoomFigures, Illustrations { plan, pictures }: Illustrations) -> String {
    let [length, width, height] = room.size;
    let figure = |(image, (is_photograph, caption)): (RgbImage, (bool, &str))| {
        format!(
            r#"<figure><img alt="{caption}" src="{}"><figcaption>{caption}</figcaption></figure>"#,
            data_url(&image.into(), is_photograph)
        )
    };
    let captions = [(true, "True colour"), (false, "The lux on each surface, in false colour")];
    format!(
        r#"<section class="room" id="room-{number}"><h2>{}</h2>
<p>{length:.2} × {width:.2} m and {height:.2} m high, with {:.1} m² of floor.</p>
{}<figure>{plan}<figcaption>Lux on the work plane, with isolux lines. Luminaires are yellow, windows blue and task areas dashed. The arrow is the view with the most glare.</figcaption></figure>
{}<div class="pictures">{}</div></section>
"#,
        escaped(&room.name),
        room.square_metres,
        results(&room.areas),
        luminaires(room),
        pictures.into_iter().flatten().zip(captions).map(figure).collect::<String>(),
    )
}

fn results(areas: &[AreaFigures]) -> String {
    let columns = [
        (Figure::MeanLux, "Mean, lx"),
        (Figure::Uniformity, "Uniformity"),
        (Figure::Ugr, "UGR"),
        (Figure::MedianDaylightFactor, "Median DF"),
        (Figure::DaylightShare, "Daylit area"),
    ];
    let check_of =
        |area: &AreaFigures, figure| area.checks.iter().copied().find(|check| check.figure == figure);
    let columns: Vec<_> =
        columns.into_iter().filter(|own| areas.iter().any(|area| check_of(area, own.0).is_some())).collect();
    let row = |area: &AreaFigures| {
        let kind = match area.sensor {
            SensorKind::Planar => "",
            SensorKind::Cylindrical => " <small>cylindrical</small>",
            SensorKind::Semicylindrical => " <small>semi-cylindrical</small>",
        };
        let cells: String = columns
            .iter()
            .map(|own| check_of(area, own.0).map_or("<td></td>".into(), |check| cell(&check)))
            .collect();
        let [least, most] = [area.minimum_lux, area.maximum_lux].map(|lux| significant(lux, 3));
        let verdict = badge(area.checks.iter().filter_map(|check| check.verdict).max());
        format!(
            "<tr><th>{}{kind}</th><td>{least} – {most}</td>{cells}<td>{verdict}</td></tr>\n",
            escaped(&area.name)
        )
    };
    let headings: Vec<&str> =
        ["Area", "Range, lx"].into_iter().chain(columns.iter().map(|own| own.1)).chain(["Verdict"]).collect();
    table(&headings, &areas.iter().map(row).collect::<String>())
}

fn cell(check: &Check) -> String {
    let shown = |value: f64| match check.figure {
        Figure::MeanLux if value < 100.0 => significant(value, 3).to_string(),
        Figure::MeanLux => format!("{value:.0}"),
        Figure::Uniformity => format!("{value:.2}"),
        Figure::Ugr => format!("{value:.1}"),
        Figure::MedianDaylightFactor => format!("{}%", significant(value, 2)),
        Figure::DaylightShare => format!("{:.0}%", 100.0 * value),
    };
    let value =
        if check.figure == Figure::Ugr && check.value < 10.0 { "&lt; 10".into() } else { shown(check.value) };
    let level = check.level.map(|level| format!(" <small>over {level}%</small>")).unwrap_or_default();
    let sign = if check.figure == Figure::Ugr { '≤' } else { '≥' };
    let target =
        check.target.map(|target| format!(" <small>{sign} {}</small>", shown(target))).unwrap_or_default();
    let range = if check.is_open() {
        format!("<br><small>{} to {}</small>", shown(check.low), shown(check.high))
    } else {
        String::new()
    };
    let class = check.verdict.map(|own| own.words().replace(' ', "-")).unwrap_or_default();
    format!(r#"<td class="{class}"><b>{value}</b>{level}{target}{range}</td>"#)
}

fn luminaires(room: &RoomFigures) -> String {
    let rows = room.luminaires.iter().map(|own| {
        format!(
            "<tr><th>{}</th><td>{}</td><td>{}</td><td>{}</td><td>{}</td><td>{}</td></tr>\n",
            escaped(&own.name),
            own.count,
            own.lumens,
            own.watts.map_or("unknown".into(), |watts| watts.to_string()),
            own.factor,
            polar::svg(&own.first.product.web)
        )
    });
    if room.luminaires.is_empty() {
        return String::new();
    }
    let table =
        table(&["Luminaire", "Count", "Lumens", "Watts", "Factor", "Intensity"], &rows.collect::<String>());
    let total = if room.watts.is_some() {
        format!("In all: {}.", load(room))
    } else {
        "The watts of some lamps are not known.".into()
    };
    format!(r#"<div class="luminaires">{table}<p>{total}</p></div>"#)
}

fn assumptions(assumptions: &Assumptions) -> String {
    let light = match assumptions.light {
        "lamps" => format!(
            "<li>Lux and pictures are of the lamps alone, with a maintenance factor of {}.</li>\n<li>UGR follows CIE 117, for new \
             luminaires in the room as it is modelled. It is the worst of eight directions from a grid of observers.</li>",
            assumptions.maintenance_factor
        ),
        _ => "<li>The scene has no lamps, so lux and pictures are of its daylight.</li>".into(),
    };
    let sky = assumptions.sky_lux.map(|lux| {
        format!("<li>Daylight factors (DF) are of the scene's sky, with no sun and no lamps. It gives open ground {lux:.0} lx.</li>")
    });
    format!("<ul>{light}\n{}\n{GENERAL}</ul>\n{}", sky.unwrap_or_default(), assumptions.materials.table())
}
