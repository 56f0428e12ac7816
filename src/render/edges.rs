//! Anti-aliasing: the camera samples that each pixel needs for its edges to be smooth.
//!
//! A quality is a mean over the picture, which a plain one reaches while its few edges are still aliased.

use rayon::prelude::*;

use crate::denoise::roughly_shown;
use crate::film::Film;
use crate::math::Rgb;

/// With n stratified samples, a pixel on an edge is off by about this share of the edge's contrast, times n^−0.75.
const ERROR_OF_ONE_SAMPLE: f32 = 0.3;

/// A contrast counts up to this, on a display whose white is 1. More smooths the edges of lamps further, at many
/// samples each. Set by hand.
const MAX_CONTRAST: f32 = 0.4;

/// A pixel that needs fewer samples than this is on no edge.
const MIN_EDGE_SAMPLES: u8 = 3;

/// The picture is aliased while this share of its edge pixels has under half the samples that it needs. Less costs
/// more rounds. Set by hand.
const ALIASED_SHARE: f32 = 0.1;

pub(super) struct Edges {
    /// Row by row.
    camera_samples: Vec<u8>,
}

impl Edges {
    /// On a screen that shows `picture` times `gain`, for an error of `tolerance` in the mean of so many `films`.
    pub fn find(picture: &[Rgb], width: usize, gain: f32, tolerance: f32, films: u32) -> Self {
        let shown: Vec<Rgb> = picture.par_iter().map(|pixel| roughly_shown(pixel * gain)).collect();
        let height = shown.len() / width;
        let at = |x: usize, y: usize| shown[y.min(height - 1) * width + x.min(width - 1)];
        let camera_samples = |index: usize| {
            let (x, y) = (index % width, index / width);
            let across = at(x.saturating_sub(1), y) + at(x + 1, y) - 2.0 * at(x, y);
            let down = at(x, y.saturating_sub(1)) + at(x, y + 1) - 2.0 * at(x, y);
            let excess = ERROR_OF_ONE_SAMPLE * across.abs().max(down.abs()).max_element().min(MAX_CONTRAST)
                / tolerance;
            if excess > 1.0 { (excess * excess.cbrt() / films as f32).ceil() as u8 } else { 0 }
        };
        Self { camera_samples: (0..shown.len()).into_par_iter().map(camera_samples).collect() }
    }

    pub fn are_aliased(&self, film: &Film) -> bool {
        let pixels = film.rows.iter().flat_map(|row| &row.pixels).zip(&self.camera_samples);
        let on_edges = pixels.filter(|&(_, &camera_samples)| camera_samples >= MIN_EDGE_SAMPLES);
        let short = on_edges
            .clone()
            .filter(|&(pixel, &camera_samples)| 2 * pixel.taken.camera_samples < camera_samples.into())
            .count();
        short as f32 > ALIASED_SHARE * on_edges.count() as f32
    }

    /// Raises the pixels' target counts to what their edges need.
    pub fn add_to_plan(&self, film: &mut Film) {
        for (pixel, &camera_samples) in
            film.rows.iter_mut().flat_map(|row| &mut row.pixels).zip(&self.camera_samples)
        {
            pixel.wanted.camera_samples = pixel.wanted.camera_samples.max(camera_samples.into());
        }
    }
}
