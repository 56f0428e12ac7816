//! Ray cones: how far gather rays have spread, which decides how coarse a solution they may look up.

use std::f32::consts::PI;

use crate::camera::PixelCone;
use crate::material::{BsdfSample, Lobe};
use crate::math::{luminance, smoothstep};
use crate::path::Vertex;
use crate::photon::Reader;
use crate::sampling::{Densities, Discrete};
use crate::world::World;

/// The albedo of gloss over that of the diffuse lobe beneath, between which it ceases to be faint. Set by hand.
const FAINT: [f32; 2] = [0.1, 0.3];

/// How a vertex samples the bright patches.
#[derive(Clone, Copy)]
pub(super) struct PatchSampling<'a> {
    /// The probability that it does so at all.
    pub chance: f32,
    pub clusters: &'a Discrete,
}

impl PatchSampling<'_> {
    #[inline]
    pub fn pdf_solid_angle(self, densities: Option<Densities>) -> f32 {
        densities.map_or(0.0, |densities| self.chance * densities.under(self.clusters))
    }
}

/// The gather ray that led to a vertex.
#[derive(Clone, Copy)]
pub(super) struct RayCone<'a> {
    /// The cone's spread angle: 1 off a diffuse lobe, less off a glossy one.
    spread: f32,
    /// The cone's width at the vertex. Detail finer than this averages out.
    pub width: f32,
    /// The same, but summed over every bounce since the first non-specular one.
    pub total_width: f32,
    pub diffuse_bounces: u32,
    /// For MIS, if a bright patch may have been sampled from the ray's origin: how, and the ray's own pdf.
    pub rival: Option<(PatchSampling<'a>, f32)>,
    /// The last lobe that read the caustic map, and the length of the path since.
    pub reader: Reader,
    pub distance_from_reader: f32,
}

impl<'a> RayCone<'a> {
    pub const START: Self = Self {
        spread: 0.0,
        width: 0.0,
        total_width: 0.0,
        diffuse_bounces: 0,
        rival: None,
        reader: Reader::DISC,
        distance_from_reader: 0.0,
    };

    /// Before a `bounce` off the first gloss that a pixel shows. Where that curves, the pixel sees many patches at once.
    /// Where it is faint, the noise of a few does not show, and the lobe counts with all its width.
    #[inline]
    pub fn from_gloss(world: &World, vertex: &Vertex, pixel: PixelCone, bounce: &BsdfSample) -> Self {
        let geometry = vertex.side.map(|side| &world.objects[side.object as usize].geometry);
        let of_curve =
            geometry.map_or(0.0, |own| own.curvature(&vertex.point)) * pixel.width_at(vertex.distance);
        let strength =
            luminance(vertex.bsdf.tint()) / luminance(vertex.bsdf.diffuse()).max(f32::MIN_POSITIVE);
        let of_lobe = (1.0 - smoothstep(FAINT[0], FAINT[1], strength)) / (PI * bounce.pdf_solid_angle).sqrt();
        // A reflection turns twice as fast as the normal.
        Self { spread: (2.0 * of_curve).max(of_lobe).min(1.0), ..Self::START }
    }

    /// `radius` is that with which the lobe of `bounce` has read the caustic map, if it has.
    #[inline]
    pub fn after(
        self,
        bounce: &BsdfSample,
        distance: f32,
        bright: Option<PatchSampling<'a>>,
        radius: Option<f32>,
    ) -> Self {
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
            rival: bright.filter(|_| is_diffuse).map(|bright| (bright, bounce.pdf_solid_angle)),
        }
    }
}
