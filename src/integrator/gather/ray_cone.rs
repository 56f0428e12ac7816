//! Ray cones: how far gather rays have spread, which decides how coarse a solution they may look up.

use std::f32::consts::PI;

use crate::material::{BsdfSample, Lobe};
use crate::photon::Reader;

/// The gather ray that led to a vertex.
#[derive(Clone, Copy)]
pub(super) struct RayCone {
    /// The cone's spread angle: 1 off a diffuse lobe, less off a glossy one.
    spread: f32,
    /// The cone's width at the vertex. Detail finer than this averages out.
    pub width: f32,
    /// The same, but summed over every bounce since the first non-specular one.
    pub total_width: f32,
    pub diffuse_bounces: u32,
    /// The ray's pdf, over the probability that a bright patch was sampled from its origin, if any. For MIS.
    pub mis_pdf: Option<f32>,
    /// The last lobe that read the caustic map, and the length of the path since.
    pub reader: Reader,
    pub distance_from_reader: f32,
}

impl RayCone {
    pub const START: Self = Self {
        spread: 0.0,
        width: 0.0,
        total_width: 0.0,
        diffuse_bounces: 0,
        mis_pdf: None,
        reader: Reader::DISC,
        distance_from_reader: 0.0,
    };

    /// `radius` is that with which the lobe of `bounce` has read the caustic map, if it has.
    #[inline]
    pub fn after(self, bounce: &BsdfSample, distance: f32, bright_chance: f32, radius: Option<f32>) -> Self {
        let (reader, before) = radius.map_or((self.reader, self.distance_from_reader), |radius| {
            (Reader::new(bounce.lobe, bounce.pdf_solid_angle, radius), 0.0)
        });
        let (spread, width) = match bounce.lobe {
            Lobe::Diffuse => (1.0, 0.0),
            // The square of its width: gloss is seen over many pixels, so the noise of a few patches would show.
            Lobe::Glossy => (self.spread.max((PI * bounce.pdf_solid_angle).recip().min(1.0)), self.width),
            Lobe::Specular => (self.spread, self.width),
        };
        let is_diffuse = bounce.lobe == Lobe::Diffuse;
        Self {
            reader,
            distance_from_reader: before + distance,
            spread,
            width: width + spread * distance,
            total_width: self.total_width + spread * distance,
            diffuse_bounces: self.diffuse_bounces + u32::from(is_diffuse),
            mis_pdf: (bright_chance > 0.0 && is_diffuse).then(|| bounce.pdf_solid_angle / bright_chance),
        }
    }
}
