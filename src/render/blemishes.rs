//! The samples that single places need: edges that are aliased, and regions that are much noisier than the rest.
//!
//! A quality is a mean over the picture, which a plain one reaches while its few edges and its glass are still rough.

use glam::Vec3A;
use rayon::prelude::*;

use crate::denoise::{Denoiser, roughly_shown};
use crate::film::{Counts, Film, Pixel};
use crate::math::Rgb;

/// With n stratified samples, a pixel on an edge is off by about this share of the edge's contrast, times n^−0.75.
const ERROR_OF_ONE_SAMPLE: f32 = 0.3;

/// A contrast counts up to this, on a display whose white is 1. More smooths the edges of lamps further, at many
/// samples each. Set by hand.
const MAX_CONTRAST: f32 = 0.7;

/// A pixel that needs fewer samples than this is on no edge.
const MIN_EDGE_SAMPLES: u32 = 3;

/// The picture is aliased while this share of its edge pixels has under half the samples that it needs. Less costs
/// more rounds. Set by hand.
const ALIASED_SHARE: f32 = 0.02;

/// The side of a square of pixels, and the squared error that it may have, over that of the whole picture. Less gives
/// a more even picture, later. Set by hand.
const REGIONS: [(usize, f32); 2] = [(8, 3.5), (2, 14.0)];

/// A noisy region's samples grow by at most this factor in a round, and to this multiple of the picture's mean.
const MAX_GROWTH: f32 = 4.0;
const MAX_RATE: f32 = 128.0;

/// Every round finds a few new bright samples, so this share of the pixels may stay noisy.
const NOISY_SHARE: f32 = 5e-4;

/// Before any resolve, edges aim at this error, and get at most so many samples for each pixel of the picture. Set by hand.
const FIRST_TOLERANCE: f32 = 0.01;
const FIRST_SAMPLES: f32 = 0.08;

pub(super) struct Blemishes {
    /// What each pixel needs, row by row.
    needs: Vec<Counts>,
    pub are_left: bool,
}

impl Blemishes {
    /// On a screen that shows the `picture` times `gain`, for an error of `tolerance` in the mean of so many `films`.
    pub fn find(film: &Film, picture: &Denoiser, gain: f32, tolerance: f32, films: u32) -> Self {
        let shown: Vec<Rgb> = picture.pixels.par_iter().map(|pixel| roughly_shown(pixel * gain)).collect();
        let mut blemishes = Self::of_edges(film, for_edges(&shown, film.width, tolerance, films));
        for (side, excess) in REGIONS {
            blemishes.add_noisy(film, picture, side, excess * tolerance * tolerance);
        }
        blemishes
    }

    /// The edges of alpha, albedo and normal, which the light may not show. `None` if the film keeps no passes.
    pub fn of_passes(film: &Film, tolerance: f32, films: u32) -> Option<Self> {
        if !film.has_passes() {
            return None;
        }
        let passes = film.mean_passes();
        let needs_of = |pass: fn(&(f32, Rgb, Vec3A)) -> Rgb| {
            for_edges(&passes.par_iter().map(pass).collect::<Vec<_>>(), film.width, tolerance, films)
        };
        let [alpha, albedo, normal] =
            [needs_of(|own| Rgb::splat(own.0)), needs_of(|own| own.1), needs_of(|own| own.2 / 2.0)];
        let most = (0..passes.len()).map(|pixel| alpha[pixel].max(albedo[pixel]).max(normal[pixel]));
        Some(Self::of_edges(film, most.collect()))
    }

    /// The camera samples for each pixel on an edge of a lamp, a window or sunlight. They need no
    /// resolve, and are half the error of a first picture.
    pub fn first_edges(film: &Film, gain: f32, films: u32) -> Vec<u32> {
        let shown = |pixel: &Pixel| {
            roughly_shown(Rgb::from_vec4(pixel.own) * (gain / pixel.taken.camera_samples.max(1) as f32))
        };
        let shown: Vec<Rgb> =
            film.rows.par_iter().flat_map_iter(|row| row.pixels.iter().map(shown)).collect();
        let mut needs = for_edges(&shown, film.width, FIRST_TOLERANCE, films);
        let more: u64 = needs.iter().map(|&needed| u64::from(needed.saturating_sub(1))).sum();
        let share = (FIRST_SAMPLES * film.pixels() as f32 / more as f32).min(1.0);
        needs.iter_mut().for_each(|needed| *needed = 1 + (needed.saturating_sub(1) as f32 * share) as u32);
        needs
    }

    /// From the camera samples that each pixel needs.
    fn of_edges(film: &Film, on_edges: Vec<u32>) -> Self {
        let taken = film.rows.iter().flat_map(|row| &row.pixels).map(|pixel| pixel.taken.camera_samples);
        let edges = taken.zip(&on_edges).filter(|&(_, &needed)| needed >= MIN_EDGE_SAMPLES);
        let aliased = edges.clone().filter(|&(taken, &needed)| 2 * taken < needed).count();
        let are_left = aliased as f32 > ALIASED_SHARE * edges.count() as f32;
        let needs = on_edges
            .into_iter()
            .map(|camera_samples| Counts { camera_samples, ..Counts::default() })
            .collect();
        Self { needs, are_left }
    }

    /// Raises the pixels' target counts to what they need.
    pub fn add_to_plan(&self, film: &mut Film) {
        for (pixel, &needed) in film.rows.iter_mut().flat_map(|row| &mut row.pixels).zip(&self.needs) {
            pixel.wanted = pixel.wanted.max(needed);
        }
    }

    /// All pixels of a square get the same, so that no pixel's own samples decide much.
    fn add_noisy(&mut self, film: &Film, picture: &Denoiser, side: usize, allowed: f32) {
        let [camera_samples, gathers] = film.mean_counts().map(|mean| MAX_RATE * mean.max(1.0) as f32);
        let (width, most) = (film.width, Vec3A::new(camera_samples, gathers, gathers));
        let bands = self
            .needs
            .par_chunks_mut(width * side)
            .zip(picture.noise.pixels.par_chunks(width * side))
            .zip(film.rows.par_chunks(side));
        let noisy = bands.map(|((needs, noise), rows)| {
            let mut noisy = 0;
            for left in (0..width).step_by(side) {
                let places =
                    || (0..rows.len()).flat_map(move |y| (left..width.min(left + side)).map(move |x| (x, y)));
                let mean = |value: &dyn Fn((usize, usize)) -> Vec3A| {
                    places().map(value).sum::<Vec3A>() / places().count() as f32
                };
                let errors = mean(&|(x, y)| noise[y * width + x].of_samples()) / allowed;
                if errors.element_sum() > 1.0 {
                    let taken = mean(&|(x, y)| Vec3A::from(rows[y].pixels[x].taken)).max(Vec3A::ONE);
                    let wanted = (taken * (errors * 2.0).min(Vec3A::splat(MAX_GROWTH))).min(most);
                    let counts = Counts::covering(wanted.round().as_uvec3());
                    places().for_each(|(x, y)| needs[y * width + x] = needs[y * width + x].max(counts));
                    let is_left = errors.element_sum() > 1.5 && wanted.cmpgt(1.4 * taken).any();
                    noisy += usize::from(is_left) * places().count();
                }
            }
            noisy
        });
        self.are_left |= noisy.sum::<usize>() as f32 > NOISY_SHARE * film.pixels() as f32;
    }
}

/// The camera samples with which each pixel's edges are anti-aliased.
fn for_edges(shown: &[Rgb], width: usize, tolerance: f32, films: u32) -> Vec<u32> {
    let height = shown.len() / width;
    let at = |x: usize, y: usize| shown[y.min(height - 1) * width + x.min(width - 1)];
    let camera_samples = |index: usize| {
        let (x, y) = (index % width, index / width);
        let across = at(x.saturating_sub(1), y) + at(x + 1, y) - 2.0 * at(x, y);
        let down = at(x, y.saturating_sub(1)) + at(x, y + 1) - 2.0 * at(x, y);
        let excess =
            ERROR_OF_ONE_SAMPLE * across.abs().max(down.abs()).max_element().min(MAX_CONTRAST) / tolerance;
        if excess > 1.0 { (excess * excess.cbrt() / films as f32).ceil().min(255.0) as u32 } else { 0 }
    };
    (0..shown.len()).into_par_iter().map(camera_samples).collect()
}
