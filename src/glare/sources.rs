//! Finds the sources of glare in a fisheye picture of 180 degrees, by the defaults of Radiance's `evalglare`.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DVec2, DVec3, IVec2};

use super::formulas::position_index;
use crate::math::luminance;

/// In cd/m²: a source, and a peak that stands apart from it.
const THRESHOLDS: [f64; 2] = [2000.0, 50_000.0];

/// In radians: the widest gap within one source. It is half of the 0.2 that `evalglare` calls its search angle.
const MAX_GAP: f64 = 0.1;

/// Pixels are merged in cells, of which so many span the picture.
const CELLS: f64 = 256.0;

/// What an eye gets from its hemisphere.
pub(super) struct Field {
    pub eye_lux: f64,
    /// The strongest comes first.
    pub sources: Vec<Source>,
}

#[derive(Default)]
pub(super) struct Source {
    pub pixels: Vec<usize>,
    pub solid_angle: f64,
    /// What it gives the eye.
    pub lux: f64,
    /// Σ Lω, and the same times each pixel's place in the picture.
    light: f64,
    moment: DVec2,
}

impl Source {
    /// The mean, in cd/m².
    pub fn luminance(&self) -> f64 {
        self.light / self.solid_angle
    }

    /// As in `formulas`.
    pub fn direction(&self) -> DVec3 {
        direction_at(self.moment / self.light)
    }

    /// L²ω/p².
    pub fn term(&self) -> f64 {
        (self.luminance() / position_index(self.direction())).powi(2) * self.solid_angle
    }

    fn absorb(&mut self, other: Self) {
        self.pixels.extend(other.pixels);
        self.solid_angle += other.solid_angle;
        self.lux += other.lux;
        self.light += other.light;
        self.moment += other.moment;
    }
}

/// `place` is in radians from the middle of the picture.
fn direction_at(place: DVec2) -> DVec3 {
    (place.normalize_or_zero() * place.length().sin()).extend(place.length().cos())
}

impl Field {
    /// The picture is a square of this `side`.
    pub fn of(pixels: &[[f32; 3]], side: usize) -> Self {
        let (step, mut eye_lux, mut cells) = (PI / side as f64, 0.0, [BTreeMap::new(), BTreeMap::new()]);
        for (index, &pixel) in pixels.iter().enumerate() {
            let place = (DVec2::new((index % side) as f64, (side - 1 - index / side) as f64) + 0.5) * step
                - FRAC_PI_2;
            let (angle, own) = (place.length().max(1e-9), f64::from(luminance(pixel.into())));
            if angle > FRAC_PI_2 {
                continue;
            }
            let solid_angle = step * step * angle.sin() / angle;
            let (light, lux) = (own * solid_angle, own * solid_angle * angle.cos());
            eye_lux += lux;
            if let Some(class) = THRESHOLDS.iter().rposition(|&threshold| own > threshold) {
                let cell: &mut Source =
                    cells[class].entry((place / PI * CELLS).floor().as_ivec2().to_array()).or_default();
                cell.absorb(Source { pixels: vec![index], solid_angle, lux, light, moment: place * light });
            }
        }
        let mut sources: Vec<Source> = cells.into_iter().flat_map(merged).collect();
        sources.sort_by(|a, b| b.term().total_cmp(&a.term()));
        Self { eye_lux, sources }
    }
}

/// Cells are one source if a chain of them has no gap over `MAX_GAP`.
fn merged(mut cells: BTreeMap<[i32; 2], Source>) -> Vec<Source> {
    // The rim of the picture is stretched by π/2.
    let (reach, mut sources) = ((MAX_GAP / 2.0 * CELLS).ceil() as i32, Vec::new());
    while let Some(first) = cells.pop_first() {
        let (mut source, mut open) = (Source::default(), vec![first]);
        while let Some((key, cell)) = open.pop() {
            let (low, high, direction) =
                (IVec2::from(key) - reach, IVec2::from(key) + reach, cell.direction());
            for x in low.x..=high.x {
                open.extend(cells.extract_if([x, low.y]..=[x, high.y], |_, other| {
                    other.direction().dot(direction) > MAX_GAP.cos()
                }));
            }
            source.absorb(cell);
        }
        sources.push(source);
    }
    sources
}
