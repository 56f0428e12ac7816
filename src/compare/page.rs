//! The page of a comparison. It needs only the files beside it.

use super::report::{Report, Seconds};
use super::trial::Figures;
use super::{plot, views};
use crate::difference::ErrorMap;
use crate::export::markup::escaped;
use crate::film::Part;
use crate::settings::Method;

/// By `Part`.
const PARTS: [&str; 5] =
    ["emission", "direct light", "diffuse interreflection", "caustics", "specular and refracted light"];

/// By `views::NAMES`.
const VIEWS: [[&str; 2]; 3] = [
    ["patches", "shaded by their irradiance; red ones are not trusted, and blue surfaces have none"],
    ["global photons", "an even selection"],
    ["caustic photons", "from one pass"],
];

/// The script offers each of these to the wipe.
fn figure(name: &str, label: &str, note: &str) -> String {
    format!(
        r#"<figure><div class="frame"><img src="{name}.png" alt="{label}"></div><figcaption><b>{label}</b> {note}</figcaption></figure>
"#
    )
}

fn each_method(report: &Report, html: impl Fn(&Figures) -> String) -> String {
    report.methods.iter().map(html).collect()
}

fn table(headings: &[&str], rows: &str) -> String {
    let headings: String = headings.iter().map(|heading| format!("<th>{heading}</th>")).collect();
    format!("<div class=\"scroll\"><table><tr>{headings}</tr>\n{rows}</table></div>")
}

fn row(method: Method, cells: &[String]) -> String {
    format!("<tr><th><i class=\"{method}\"></i>{method}</th><td>{}</td></tr>\n", cells.join("</td><td>"))
}

fn reference(report: &Report) -> String {
    let reference = &report.reference;
    let source = match reference.samples_per_pixel {
        Some(samples) => {
            format!("two independent <code>path</code> renders, with {samples:.0} samples a pixel together")
        }
        None => escaped(&reference.files.join(" and ")),
    };
    let noise = reference.noise.map_or("unknown".into(), |noise| format!("at {noise}"));
    let effect = match reference.noise_is_cancelled {
        true => {
            "PSNR, RMSE and relative MSE cancel that noise, by taking the mean of (picture − a)(picture − b) for \
                 the two halves. FLIP and the maps still hold it."
        }
        false => {
            "That is as two runs of <code>path</code> judge it, and it counts as an error of every method. Give two \
                  independent references to cancel it."
        }
    };
    format!("The reference is {source}. Its own noise is {noise}. {effect}")
}

fn errors(report: &Report) -> String {
    let rows = each_method(report, |figures| {
        let brightness = figures.brightness_ratio.map_or("–".into(), |ratio| format!("{ratio:.3}"));
        let (rmse, relative) = (format!("{:.4}", figures.rmse), format!("{:.1e}", figures.relative_mse));
        let (flip, samples) = (format!("{:.3}", figures.flip), format!("{:.0}", figures.samples_per_pixel));
        row(figures.method, &[figures.run.score.to_string(), flip, brightness, rmse, relative, samples])
    });
    table(&["Method", "PSNR", "FLIP", "Brightness", "RMSE", "Relative MSE", "Samples a pixel"], &rows)
}

fn times(report: &Report) -> String {
    let rows = each_method(report, |figures| {
        let never = || format!("never: it levels off near {:.0} dB", figures.run.score.psnr);
        row(figures.method, &[figures.time_to_40_db.map_or_else(never, |arrival| arrival.to_string())])
    });
    table(&["Method", "Time to 40 dB"], &rows)
}

fn stages(report: &Report) -> String {
    let rows = each_method(report, |figures| {
        let of_stage = figures.stages.iter().map(|stage| {
            let memory = stage.peak_bytes.map_or("–".into(), |bytes| format!("{} MiB", bytes >> 20));
            row(figures.method, &[stage.stage.to_string(), Seconds(stage.seconds).to_string(), memory])
        });
        of_stage.collect()
    });
    table(&["Method", "Stage", "Time", "Memory"], &rows)
}

pub(super) fn html(report: &Report) -> String {
    let Report { size: [width, height], exposure, threads, .. } = report;
    let warnings = report.scene_warnings.iter().chain(&report.warnings);
    let pictures = each_method(report, |figures| {
        let name = figures.method.to_string();
        figure(&name, &name, &format!("{}, {}", Seconds(figures.run.seconds), figures.run.score))
    });
    let maps = each_method(report, |Figures { method, flip, .. }| {
        figure(&format!("{method}-error"), &format!("error of {method}"), &format!("{flip:.3}"))
    });
    format!(
        include_str!("page.html"),
        title = escaped(&report.title),
        camera = escaped(&report.camera),
        width = width,
        height = height,
        exposure = exposure,
        threads = threads,
        each = Seconds(report.seconds_each),
        warnings = warnings.map(|warning| format!("<li>{}</li>", escaped(warning))).collect::<String>(),
        pictures = pictures + &figure("reference", "reference", ""),
        reference = reference(report),
        errors = errors(report),
        scale = ErrorMap::COLORS.map(|[red, green, blue]| format!("rgb({red} {green} {blue})")).join(", "),
        maps = maps,
        plot = plot::svg(&report.methods),
        times = times(report),
        parts = Part::ALL.map(|part| figure(part.name(), PARTS[part as usize], "")).concat(),
        views = views::NAMES
            .iter()
            .zip(VIEWS)
            .map(|(name, [label, note])| figure(name, label, note))
            .collect::<String>(),
        stages = stages(report),
        style = include_str!("page.css"),
        script = include_str!("page.js"),
    )
}
