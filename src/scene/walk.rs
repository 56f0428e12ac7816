//! Random walks through a scene, as photons and the probes of importance make them.

use super::{Medium, Meeting, Scene};
use crate::geometry::Ray;
use crate::material::{Bsdf, Carrier, Lobe, Scatter};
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
    /// There, if there is a meeting.
    pub bsdf: Option<&'a Bsdf<'a>>,
    /// As it was when `ray` set out.
    pub throughput: Throughput,
    /// What `ray` runs through, and the share of light that is left at its end.
    pub medium: Medium,
    pub passage: Rgb,
    /// The bounce that sent `ray`; `None` for the first.
    pub last: Option<Scatter>,
}

impl Visit<'_> {
    pub fn last_lobe(&self) -> Option<Lobe> {
        self.last.map(|scatter| scatter.lobe)
    }
}

impl Scene {
    /// Follows `ray`, whose first meeting is `meeting`, from bounce to bounce, until roulette ends it or
    /// `goes_on` returns `false`.
    #[inline]
    pub(crate) fn walk<'a>(
        &'a self,
        mut ray: Ray,
        mut meeting: Option<Meeting<'a>>,
        carrier: Carrier,
        sampler: &mut Sampler,
        mut goes_on: impl FnMut(&Visit) -> bool,
    ) {
        let (mut throughput, mut medium, mut last) = (Throughput::FULL, self.medium_at(ray.origin), None);
        loop {
            let passage =
                self.passage(&ray, meeting.map_or(f32::INFINITY, |meeting| meeting.distance), medium);
            let bsdf = meeting.as_ref().map(|meeting| meeting.bsdf(ray.direction));
            let visit = Visit { ray, meeting, bsdf: bsdf.as_ref(), throughput, medium, passage, last };
            let (true, Some(bsdf), Some(Meeting { point, object, .. })) = (goes_on(&visit), &bsdf, meeting)
            else {
                return;
            };
            let u = sampler.draw();
            let Some(scatter) = bsdf.sample(u, carrier) else { return };
            throughput.value *= passage;
            // Photons of even strength are best, but roulette at every tinted pane would speckle a caustic.
            let floor = if scatter.lobe == Lobe::Sharp { 0.25 } else { 1.0 };
            if !throughput.bounce(&scatter, floor, u.w) {
                return;
            }
            if scatter.direction.dot(point.normal) < 0.0 {
                medium = medium.beyond(&object.material, point.front);
            }
            (ray, last) = (point.ray(scatter.direction), Some(scatter));
            meeting = self.trace(&ray);
        }
    }
}
