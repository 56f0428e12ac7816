//! The plot of each method's error against its time, as SVG. The page's style sheet gives it its colours.

use super::trial::{Figures, Run, TARGET_PSNR};

/// The plot's area within a picture of 480 by 320.
const LEFT: f64 = 44.0;
const RIGHT: f64 = 464.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = 276.0;

/// An extrapolation is drawn to at most this many times the longest run.
const FARTHEST: f64 = 100.0;

fn extremes(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}

pub(super) fn svg(methods: &[Figures]) -> String {
    let runs = || methods.iter().flat_map(|figures| &figures.runs);
    // Where its dashed line ends.
    let onward = |figures: &Figures| {
        let (last, arrival) = (figures.run, figures.time_to_40_db.filter(|arrival| arrival.is_extrapolated)?);
        let seconds = arrival.seconds.min(FARTHEST * last.seconds);
        Some((seconds, last.score.psnr + crate::math::decibels(seconds / last.seconds)))
    };
    let times = runs().map(|run| run.seconds).chain(methods.iter().filter_map(onward).map(|end| end.0));
    let [first, last] = extremes(times.map(|seconds| seconds.max(1e-6).log10()));
    let (first, last) = (first.floor() as i32, last.floor() as i32 + 1);
    let [low, high] = extremes(runs().map(|run| run.score.psnr / 10.0).chain([TARGET_PSNR / 10.0]));
    let (low, high) = (low.floor() as i32, high.floor() as i32 + 1);
    let x =
        |seconds: f64| LEFT + (RIGHT - LEFT) * (seconds.log10() - f64::from(first)) / f64::from(last - first);
    let y = |psnr: f64| BOTTOM - (BOTTOM - TOP) * (psnr / 10.0 - f64::from(low)) / f64::from(high - low);

    let mut svg = String::from(r#"<svg viewBox="0 0 480 320" role="img" aria-label="PSNR against time">"#);
    for seconds in (first..=last).map(|power| 1.0 / 10f64.powi(-power)) {
        let (x, decimals) = (x(seconds), (-seconds.log10()).round().max(0.0) as usize);
        svg += &format!(
            r#"<path class="rule" d="M{x:.1} {TOP}V{BOTTOM}"/><text x="{x:.1}" y="294">{seconds:.decimals$}</text>"#
        );
    }
    for psnr in (low..=high).map(|tens| 10.0 * f64::from(tens)) {
        let (y, class) = (y(psnr), if psnr == TARGET_PSNR { "target" } else { "rule" });
        svg += &format!(
            r#"<path class="{class}" d="M{LEFT} {y:.1}H{RIGHT}"/><text x="30" y="{:.1}">{psnr}</text>"#,
            y + 4.0
        );
    }
    svg += r#"<text x="254" y="314">seconds</text><text transform="translate(12 143) rotate(-90)">PSNR in dB</text>"#;
    for figures in methods {
        let place = |run: &Run| format!("{:.1} {:.1}", x(run.seconds), y(run.score.psnr));
        let line: Vec<String> = figures.runs.iter().map(place).collect();
        svg += &format!(r#"<g class="{}"><path class="curve" d="M{}"/>"#, figures.method, line.join("L"));
        if let Some((seconds, psnr)) = onward(figures) {
            svg += &format!(
                r#"<path class="curve onward" d="M{}L{:.1} {:.1}"/>"#,
                place(&figures.run),
                x(seconds),
                y(psnr)
            );
        }
        for run in &figures.runs {
            let (x, y, class) =
                (x(run.seconds), y(run.score.psnr), if run.score.is_lower_bound { "bound" } else { "" });
            svg += &format!(
                r#"<circle class="{class}" cx="{x:.1}" cy="{y:.1}" r="3.5"><title>{}</title></circle>"#,
                run.score
            );
        }
        svg += "</g>";
    }
    svg + "</svg>"
}
