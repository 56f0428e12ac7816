//! Everything that emits, and how a point finds the light that reaches it directly.

mod area;
mod source;
#[cfg(test)]
mod tests;

use glam::{Vec3, Vec4, Vec4Swizzles};

pub(crate) use area::AreaLight;
pub(crate) use source::{Source, Spot};

use crate::geometry::{Ray, SurfacePoint};
use crate::math::{Rgb, luminance};
use crate::sampling::{Discrete, warp};

/// Light that would reach a receiver if nothing were in the way.
pub(crate) struct LightSample {
    /// The index of the source.
    pub source: usize,
    /// From the receiver towards the light.
    pub direction: Vec3,
    /// Radiance over density: times the receiver's cosine, an estimate of the irradiance.
    pub weight: Rgb,
    /// Infinite for a light without size.
    pub pdf_solid_angle: f32,
    /// Where the shadow ray ends; `None` at infinity.
    end: Option<Vec3>,
}

impl LightSample {
    pub fn shadow_ray(&self, receiver: &SurfacePoint) -> Ray {
        match self.end {
            Some(end) => Ray::between(receiver.lifted(), end),
            None => Ray::new(receiver.lifted(), self.direction),
        }
    }

    /// The density with which a cosine-weighted ray from `receiver` would find this light.
    pub fn cosine_pdf(&self, receiver: &SurfacePoint) -> f32 {
        warp::cosine_hemisphere_pdf(self.direction.dot(receiver.normal))
    }

    fn chosen_with(self, source: usize, probability: f32) -> Self {
        Self {
            source,
            weight: self.weight / probability,
            pdf_solid_angle: self.pdf_solid_angle * probability,
            ..self
        }
    }
}

pub(crate) struct Lights {
    sources: Vec<Source>,
    choice: Discrete,
    sky: Option<usize>,
}

impl Lights {
    /// `cross_section` is the area over which the sun and the sky shine on the scene.
    pub fn new(sources: Vec<Source>, cross_section: f32) -> Self {
        let flux: Vec<f32> = sources.iter().map(|source| luminance(source.flux(cross_section))).collect();
        let mean = flux.iter().sum::<f32>() / flux.len() as f32;
        // Half by flux and half evenly: a weak lamp may be the only one that a point can see.
        let choice = Discrete::new(flux.iter().map(|flux| flux + mean));
        let sky = sources.iter().position(|source| matches!(source, Source::Sky { .. }));
        Self { sources, choice, sky }
    }

    pub fn sources(&self) -> &[Source] {
        &self.sources
    }

    /// Picks a source with `u.z` and a point of it with `u.x` and `u.y`. `None` if that lights nothing here.
    #[inline(always)]
    pub fn sample(&self, receiver: &SurfacePoint, u: Vec4) -> Option<LightSample> {
        let choice = self.choice.sample(u.z)?;
        let sample = self.sources[choice.index].sample(receiver, u.xy())?;
        (sample.direction.dot(receiver.normal) > 0.0)
            .then(|| sample.chosen_with(choice.index, choice.probability))
    }

    /// What `sample` would have returned for light that was found some other way. It comes from
    /// `direction`, and from the point `emitter` if the source has a surface.
    pub fn resample(
        &self,
        source: usize,
        receiver: &SurfacePoint,
        direction: Vec3,
        emitter: Option<&SurfacePoint>,
    ) -> Option<LightSample> {
        let sample = self.sources[source].resample(receiver, direction, emitter)?;
        Some(sample.chosen_with(source, self.choice.probability(source)))
    }

    /// The index and radiance of the sky.
    pub fn sky(&self) -> Option<(usize, Rgb)> {
        match self.sources[self.sky?] {
            Source::Sky { radiance } => Some((self.sky?, radiance)),
            _ => None,
        }
    }
}
