//! Random walks through a scene, as photons and the probes of importance make them.

use super::{Meeting, Scene};
use crate::geometry::Ray;
use crate::material::{Carrier, Lobe, Scatter};
use crate::math::Rgb;
use crate::sampling::Sampler;

/// The share of light that a path still carries, with Russian roulette to end it.
#[derive(Clone, Copy)]
pub(crate) struct Throughput {
    pub value: Rgb,
    pub bounces: u32,
    /// The part of `value` that is only due to the medium that the path is in.
    compression: f32,
    /// One value decides every round of roulette, so that path lengths are as well stratified as it is.
    lot: f32,
}

impl Throughput {
    pub const FULL: Self = Self { value: Rgb::ONE, bounces: 0, compression: 1.0, lot: 0.0 };

    /// Past this many bounces even a path that loses nothing has a small chance to end at each.
    const LONG: u32 = 512;

    /// Applies a bounce. A path that has fallen below `floor` ends or is raised back to it, by the `u`
    /// of its first bounce.
    /// Returns whether it goes on.
    pub fn bounce(&mut self, scatter: &Scatter, floor: f32, u: f32) -> bool {
        self.value *= scatter.weight;
        self.compression *= scatter.compression;
        if self.bounces == 0 {
            // Exactly 0 would never lose.
            self.lot = u.max(crate::math::ROUNDOFF);
        }
        self.bounces += 1;
        let most = if self.bounces > Self::LONG { 0.998 } else { 1.0 };
        let survival = (self.strength() / floor).min(most);
        self.value /= survival;
        self.lot /= survival;
        self.lot < 1.0
    }

    /// The largest channel, as it will be once the path is back in the medium that it began in.
    pub fn strength(&self) -> f32 {
        self.value.max_element() / self.compression
    }
}

/// One step of a walk.
pub(crate) struct Visit<'a> {
    pub ray: Ray,
    /// `None` where the ray leaves the scene.
    pub meeting: Option<Meeting<'a>>,
    pub throughput: Throughput,
    /// The lobe that sent `ray`; `None` for the first.
    pub last_lobe: Option<Lobe>,
}

impl Scene {
    /// Follows `ray`, whose first meeting is `first`, from bounce to bounce, until roulette ends it or
    /// `goes_on` returns `false`.
    #[inline]
    pub(crate) fn walk<'a>(
        &'a self,
        ray: Ray,
        first: Option<Meeting<'a>>,
        carrier: Carrier,
        sampler: &mut Sampler,
        mut goes_on: impl FnMut(&Visit) -> bool,
    ) {
        let mut visit = Visit { ray, meeting: first, throughput: Throughput::FULL, last_lobe: None };
        while let (true, Some(meeting)) = (goes_on(&visit), &visit.meeting) {
            let u = sampler.draw();
            let Some(scatter) = meeting.bsdf(visit.ray.direction).sample(u, carrier) else { return };
            if !visit.throughput.bounce(&scatter, 1.0, u.w) {
                return;
            }
            visit.ray = meeting.point.ray(scatter.direction);
            visit.last_lobe = Some(scatter.lobe);
            visit.meeting = self.trace(&visit.ray);
        }
    }
}
