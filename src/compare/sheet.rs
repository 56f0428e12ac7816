//! The contact sheet: every method's picture and the reference, labelled, in one image.

use embedded_graphics::mono_font::MonoTextStyle;
use embedded_graphics::mono_font::ascii::{FONT_9X18, FONT_9X18_BOLD};
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::text::{Baseline, Text};
use image::imageops::{self, FilterType};
use image::{Rgb, RgbImage};

use super::report::{Report, Seconds};
use crate::chart::Canvas;

const COLUMNS: u32 = 3;
const GAP: u32 = 8;
const LINE: u32 = 20;

/// A cell is wide enough for its label, and a large picture is shrunk to fit it.
const NARROWEST: u32 = 360;
const LARGEST: u32 = 640;

/// `images` holds one by the name of each method, and one called `reference`.
pub(super) fn draw(report: &Report, images: &[(String, RgbImage)]) -> RgbImage {
    let of_methods = report.methods.iter().map(|figures| {
        let run = figures.run;
        (
            figures.method.to_string(),
            format!("{}, {}, FLIP {:.3}", Seconds(run.seconds), run.score, figures.flip),
        )
    });
    let noise = report.reference.noise.map(|noise| format!("noise at {noise}")).unwrap_or_default();
    let cells: Vec<(String, String)> = of_methods.chain([("reference".into(), noise)]).collect();

    let longest = report.size[0].max(report.size[1]);
    let scale = f64::from(longest.clamp(NARROWEST, LARGEST)) / f64::from(longest);
    let [width, height] = report.size.map(|side| ((f64::from(side) * scale).round() as u32).max(1));
    let (across, down) = (width.max(NARROWEST) + GAP, height + 2 * LINE + 2 * GAP);
    let rows = (cells.len() as u32).div_ceil(COLUMNS);
    let mut sheet = Canvas(RgbImage::from_pixel(COLUMNS * across + GAP, rows * down + GAP, Rgb([24; 3])));
    for (index, (name, figures)) in (0..).zip(&cells) {
        let (left, top) = (GAP + index % COLUMNS * across, GAP + index / COLUMNS * down);
        for (_, image) in images.iter().filter(|(own, _)| own == name) {
            let filter = if scale > 1.0 { FilterType::Nearest } else { FilterType::Triangle };
            imageops::replace(
                &mut sheet.0,
                &imageops::resize(image, width, height, filter),
                left.into(),
                top.into(),
            );
        }
        for (line, (text, font)) in (0..).zip([(name, &FONT_9X18_BOLD), (figures, &FONT_9X18)]) {
            let place = Point::new(left as i32, (top + height + GAP / 2 + line * LINE) as i32);
            let style = MonoTextStyle::new(font, Rgb888::new(235, 235, 235));
            let Ok(_) = Text::with_baseline(text, place, style, Baseline::Top).draw(&mut sheet);
        }
    }
    sheet.0
}
