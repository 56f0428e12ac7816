//! Marks on a white page, which become SVG or pixels. Places are in pixels from the top left.

use std::convert::Infallible;

use embedded_graphics::mono_font::MonoTextStyle;
use embedded_graphics::mono_font::iso_8859_1::FONT_8X13;
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Polyline, PrimitiveStyle, Rectangle};
use embedded_graphics::text::{Baseline, Text};
use glam::DVec2;
use image::{Rgb, RgbImage, imageops};

use super::data_url::data_url;

/// The size of a letter.
pub(super) const LETTER: DVec2 = DVec2::new(8.0, 13.0);

pub(super) enum Mark {
    Image {
        corner: DVec2,
        image: RgbImage,
    },
    Box {
        corner: DVec2,
        size: DVec2,
        color: [u8; 3],
    },
    /// Thin and black. One of equal value has its `level`.
    Line {
        points: Vec<DVec2>,
        level: Option<f64>,
    },
    /// It never comes from a scene, so it holds no markup.
    Text {
        middle: DVec2,
        text: String,
    },
}

pub(crate) struct Drawing {
    pub(super) size: DVec2,
    pub(super) marks: Vec<Mark>,
}

pub(super) fn size_of_text(text: &str) -> DVec2 {
    LETTER * DVec2::new(text.chars().count() as f64, 1.0)
}

impl Drawing {
    pub fn svg(&self) -> String {
        let DVec2 { x: width, y: height } = self.size.ceil();
        let mut svg = format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="13" text-anchor="middle">
<rect width="{width}" height="{height}" fill="#fff"/>
"##
        );
        for mark in &self.marks {
            svg += &match mark {
                Mark::Image { corner: DVec2 { x, y }, image } => {
                    let ((width, height), url) = (image.dimensions(), data_url(&image.clone().into(), false));
                    format!(
                        r#"<image x="{x}" y="{y}" width="{width}" height="{height}" xlink:href="{url}"/>"#
                    )
                }
                Mark::Box {
                    corner: DVec2 { x, y },
                    size: DVec2 { x: width, y: height },
                    color: [r, g, b],
                } => {
                    format!(
                        r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="rgb({r},{g},{b})"/>"#
                    )
                }
                Mark::Line { points, level } => {
                    let points: Vec<String> =
                        points.iter().map(|DVec2 { x, y }| format!("{x:.2},{y:.2}")).collect();
                    let level = level.map(|level| format!(r#" data-level="{level}""#)).unwrap_or_default();
                    format!(r##"<polyline{level} points="{}" fill="none" stroke="#000"/>"##, points.join(" "))
                }
                Mark::Text { middle: DVec2 { x, y }, text } => {
                    format!(r#"<text x="{x:.1}" y="{:.1}">{text}</text>"#, y + 4.5)
                }
            };
            svg.push('\n');
        }
        svg + "</svg>\n"
    }

    pub fn pixels(&self) -> RgbImage {
        let size = self.size.ceil().as_uvec2();
        let mut canvas = Canvas(RgbImage::from_pixel(size.x, size.y, Rgb([255; 3])));
        let point = |place: DVec2| Point::new(place.x as i32, place.y as i32);
        for mark in &self.marks {
            let Ok(()) = match mark {
                Mark::Image { corner, image } => {
                    imageops::replace(&mut canvas.0, image, corner.x as i64, corner.y as i64);
                    Ok(())
                }
                Mark::Box { corner, size, color: [r, g, b] } => {
                    let area = Rectangle::with_corners(point(*corner), point(corner + size - 1.0));
                    canvas.fill_solid(&area, Rgb888::new(*r, *g, *b))
                }
                Mark::Line { points, .. } => {
                    let points: Vec<Point> = points.iter().copied().map(point).collect();
                    Polyline::new(&points)
                        .into_styled(PrimitiveStyle::with_stroke(Rgb888::BLACK, 1))
                        .draw(&mut canvas)
                }
                Mark::Text { middle, text } => {
                    let (corner, style) = (
                        point(middle - size_of_text(text) / 2.0),
                        MonoTextStyle::new(&FONT_8X13, Rgb888::BLACK),
                    );
                    Text::with_baseline(text, corner, style, Baseline::Top).draw(&mut canvas).map(drop)
                }
            };
        }
        canvas.0
    }
}

/// An image that text and lines can be drawn on.
pub(crate) struct Canvas(pub RgbImage);

impl OriginDimensions for Canvas {
    fn size(&self) -> Size {
        self.0.dimensions().into()
    }
}

impl DrawTarget for Canvas {
    type Color = Rgb888;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Rgb888>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        for Pixel(place, color) in pixels {
            if let Some(pixel) = self.0.get_pixel_mut_checked(place.x as u32, place.y as u32) {
                *pixel = Rgb([color.r(), color.g(), color.b()]);
            }
        }
        Ok(())
    }
}
