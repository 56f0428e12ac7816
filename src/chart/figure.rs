//! Lays a chart out: the field, its lines and their labels, the legend, and a plan's axes.

use glam::DVec2;
use image::{Rgb, RgbImage};

use super::Field;
use super::contours::{Contour, contours};
use super::drawing::{Drawing, LETTER, Mark, size_of_text};
use super::scale::{Scale, ticks};

/// In pixels.
const PLAN_SIDE: f64 = 720.0;
const GAP: f64 = 16.0;
const BAND: DVec2 = DVec2::new(20.0, 24.0);

/// Where a plan has no sensor.
const EMPTY: [u8; 3] = [200; 3];

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub name: &'static str,
    /// At the left and the right, or at the bottom and the top.
    pub ends: [f64; 2],
}

/// The part of the page that a field covers.
#[derive(Clone, Copy)]
struct Frame {
    corner: DVec2,
    size: DVec2,
}

/// Each value of `field` lies in the middle of its cell. `levels` may be empty.
pub(crate) fn plan(field: &Field, axes: &[Axis; 2], levels: &[f64], unit: &str, caption: &str) -> Drawing {
    let lengths = DVec2::from(axes.each_ref().map(|axis| (axis.ends[1] - axis.ends[0]).abs()));
    let size = (lengths * PLAN_SIDE / lengths.max_element()).round().max(DVec2::splat(GAP));
    let frame = Frame { corner: DVec2::new(6.0 * GAP, 3.0 * GAP), size };
    let (scale, cells) =
        (Scale::new(levels, &field.values, 0.0), DVec2::from(field.size.map(|side| side as f64)));
    let color = |x: u32, y: u32| {
        let value = field.at((DVec2::new(x.into(), y.into()) + 0.5) / size * cells - 0.5);
        Rgb(value.map_or(EMPTY, |value| scale.color(scale.band(value))))
    };
    let mut drawing = Drawing::of(RgbImage::from_fn(size.x as u32, size.y as u32, color), frame);
    drawing.add_axes(axes, frame);
    drawing.add_lines(field, &scale, frame, 0.0);
    drawing.add_legend(&scale, unit, frame);
    let width = size_of_text(caption).x;
    drawing.size.x = drawing.size.x.max(width + 2.0 * GAP);
    drawing.marks.push(Mark::Text { middle: DVec2::new(drawing.size.x / 2.0, GAP), text: caption.into() });
    drawing
}

/// `field` has a value for each pixel.
pub(crate) fn picture(field: &Field, levels: &[f64], unit: &str) -> Drawing {
    // Noise would otherwise break each line into specks.
    const SHORTEST: f64 = 24.0;
    let (scale, [width, height]) =
        (Scale::new(levels, &field.values, 0.02), field.size.map(|side| side as u32));
    let color = |x: u32, y: u32| Rgb(scale.color(scale.band(field.node(x as isize, y as isize))));
    let frame = Frame { corner: DVec2::ZERO, size: DVec2::new(width.into(), height.into()) };
    let mut drawing = Drawing::of(RgbImage::from_fn(width, height, color), frame);
    drawing.add_lines(&field.blurred(), &scale, frame, SHORTEST);
    drawing.add_legend(&scale, unit, frame);
    drawing
}

impl Drawing {
    fn of(image: RgbImage, frame: Frame) -> Self {
        Self { size: frame.corner + frame.size, marks: vec![Mark::Image { corner: frame.corner, image }] }
    }

    fn add_line(&mut self, points: &[DVec2]) {
        self.marks.push(Mark::Line { points: points.to_vec(), level: None });
    }

    /// Those of the `shortest` length or less are left out.
    fn add_lines(&mut self, field: &Field, scale: &Scale, frame: Frame, shortest: f64) {
        // A border of repeated values takes the lines on to the frame.
        let padded = Field::from_fn(field.size.map(|side| side + 2), |x, y| field.node(x - 1, y - 1));
        let cells = DVec2::from(field.size.map(|side| side as f64));
        let on_page =
            |node: &DVec2| frame.corner + ((node - 0.5) / cells).clamp(DVec2::ZERO, DVec2::ONE) * frame.size;
        let mut lines: Vec<(f64, Contour)> = Vec::new();
        for &level in &scale.levels {
            let placed = contours(&padded, level)
                .into_iter()
                .map(|line| Contour { points: line.points.iter().map(on_page).collect() });
            lines.extend(placed.filter(|line| line.length() > shortest).map(|line| (level, line)));
        }
        self.marks.extend(
            lines.iter().map(|(level, line)| Mark::Line { points: line.points.clone(), level: Some(*level) }),
        );

        lines.sort_by(|a, b| b.1.length().total_cmp(&a.1.length()));
        let mut labels: Vec<(DVec2, DVec2)> = Vec::new();
        for (level, line) in &lines {
            let (text, length) = (level.to_string(), line.length());
            let half = size_of_text(&text) / 2.0 + DVec2::new(2.0, 0.5);
            // Where lines crowd, as along the outline of an object, a label could be any one's.
            let is_alone = |middle: &DVec2| {
                [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y].iter().all(|&side| {
                    let near = field.at((middle + side * LETTER.x - frame.corner) / frame.size * cells - 0.5);
                    near.is_some_and(|near| scale.band(*level).wrapping_sub(scale.band(near)) <= 1)
                })
            };
            let is_free = |middle: &DVec2| {
                (middle - frame.corner - frame.size / 2.0).abs().cmple(frame.size / 2.0 - half).all()
                    && labels.iter().all(|(other, own_half)| {
                        (middle - other).abs().cmpgt(half + own_half + shortest / 2.0 + 3.0).any()
                    })
            };
            let mut places =
                [0.5, 0.35, 0.65, 0.2, 0.8, 0.1, 0.9].into_iter().filter_map(|share| line.at(share * length));
            if let Some(middle) = places
                .find(|middle| is_free(middle) && is_alone(middle))
                .filter(|_| length > 5.0 * half.x + 3.0 * shortest)
            {
                labels.push((middle, half));
                self.marks.push(Mark::Box { corner: middle - half, size: 2.0 * half, color: [255; 3] });
                self.marks.push(Mark::Text { middle, text });
            }
        }
    }

    fn add_legend(&mut self, scale: &Scale, unit: &str, frame: Frame) {
        let (left, bands) = (frame.corner.x + frame.size.x + GAP, scale.levels.len() + 1);
        let top = frame.corner.y + GAP + LETTER.y;
        self.marks.push(Mark::Text {
            middle: DVec2::new(left + size_of_text(unit).x / 2.0, top - LETTER.y),
            text: unit.into(),
        });
        let mut right = left + size_of_text(unit).x.max(BAND.x);
        for band in 0..bands {
            let corner = DVec2::new(left, top + (bands - 1 - band) as f64 * BAND.y);
            self.marks.push(Mark::Box { corner, size: BAND, color: scale.color(band) });
            if let Some(text) = scale.levels.get(band).map(f64::to_string) {
                let middle = corner + DVec2::X * (BAND.x + LETTER.x + size_of_text(&text).x / 2.0);
                right = right.max(middle.x + size_of_text(&text).x / 2.0);
                self.add_line(&[corner, corner + DVec2::X * (BAND.x + 4.0)]);
                self.marks.push(Mark::Text { middle, text });
            }
        }
        self.size = self.size.max(DVec2::new(right, top + bands as f64 * BAND.y) + GAP);
    }

    fn add_axes(&mut self, axes: &[Axis; 2], Frame { corner, size }: Frame) {
        let origin = corner + DVec2::Y * size.y;
        self.add_line(&[corner, corner + DVec2::X * size.x, corner + size, origin, corner]);
        let sides = [(DVec2::X * size.x, DVec2::Y), (DVec2::NEG_Y * size.y, DVec2::NEG_X)];
        for (Axis { name, ends: [from, to] }, (along, outwards)) in axes.iter().zip(sides) {
            for tick in ticks(from.min(*to), from.max(*to), (along.length() / 90.0).max(1.0)) {
                let (place, text) = (origin + along * (tick - from) / (to - from), tick.to_string());
                self.add_line(&[place, place + 4.0 * outwards]);
                self.marks.push(Mark::Text {
                    middle: place + outwards * (LETTER.x + size_of_text(&text) / 2.0),
                    text,
                });
            }
            let middle = origin + along / 2.0 + outwards * DVec2::new(5.0, 2.25) * GAP;
            self.marks.push(Mark::Text { middle, text: (*name).into() });
        }
        self.size.y += 3.25 * GAP;
    }
}
