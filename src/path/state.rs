//! What a path carries from one vertex to the next, and the two halves of a step.

use glam::Vec4;

use super::vertex::Vertex;
use crate::geometry::Ray;
use crate::material::{BsdfSample, Lobe, TransportMode};
use crate::math::{ROUNDOFF, Rgb};
use crate::world::{Intersection, Medium, PrimitiveSide, World};

/// Past this many bounces, even a path that loses nothing survives each with `LONG_PATH_SURVIVAL` at most. That bounds
/// its expected length and adds no bias. At a reflectance of 0.99, one path in 170 gets so far.
const LONG_PATH: u32 = 512;
const LONG_PATH_SURVIVAL: f32 = 0.998;

/// When Russian roulette may end a path.
#[derive(Clone, Copy)]
pub(crate) enum Roulette {
    /// A path whose throughput falls below this ends, or is raised back to it.
    Below(f32),
    /// Keeps photons at their first power, which is best for density estimates. After a specular lobe the threshold is
    /// a quarter, since roulette at every tinted pane would speckle a caustic.
    EqualPower,
    /// A path ends exactly as often as its light is absorbed, so one that loses nothing never ends.
    Analog,
}

#[derive(Clone, Copy)]
pub(crate) struct PathState {
    pub throughput: Rgb,
    /// What the next ray runs through.
    pub medium: Medium,
    pub bounces: u32,
    mode: TransportMode,
    /// The part of the throughput that refraction will undo when the path leaves its medium.
    eta_scale: f32,
    /// One sample decides every round of roulette, so that path lengths are as well stratified as it is.
    u_roulette: f32,
}

impl PathState {
    #[inline(always)]
    pub fn new(mode: TransportMode, medium: Medium) -> Self {
        Self { throughput: Rgb::ONE, medium, bounces: 0, mode, eta_scale: 1.0, u_roulette: 0.0 }
    }

    /// The largest channel of the throughput, without the scaling by refraction.
    #[inline]
    pub fn strength(&self) -> f32 {
        self.throughput.max_element() / self.eta_scale
    }

    /// Goes along `ray` to `hit`, or out of the scene. Returns the attenuation by tinted panes and the medium.
    #[inline(always)]
    pub fn travel(&mut self, world: &World, ray: &Ray, hit: Option<&Intersection>) -> Rgb {
        let attenuation = world.attenuation(ray, hit.map_or(ray.t_max, |hit| hit.distance), self.medium);
        self.throughput *= attenuation;
        attenuation
    }

    /// Samples the BSDF with `u.xyz`, plays roulette with `u.w`, and enters the medium beyond a surface that it passes
    /// through. `None` ends the path.
    #[inline(always)]
    pub fn scatter(
        &mut self,
        world: &World,
        vertex: &Vertex,
        u: Vec4,
        roulette: Roulette,
    ) -> Option<BsdfSample> {
        let sample = vertex.bsdf.sample(u, self.mode)?;
        self.throughput *= sample.weight;
        self.eta_scale *= sample.eta_scale;
        self.bounces += 1;
        if !self.survives(roulette, sample.lobe, u.w) {
            return None;
        }
        if sample.direction.dot(vertex.point.normal) < 0.0 {
            self.medium = self.medium_beyond(world, vertex);
        }
        Some(sample)
    }

    /// The medium on the far side of `vertex`.
    pub fn medium_beyond(&self, world: &World, vertex: &Vertex) -> Medium {
        let beyond = |side: PrimitiveSide| {
            self.medium.beyond(&world.objects[side.object as usize].material, side.front)
        };
        vertex.side.map_or(self.medium, beyond)
    }

    #[inline(always)]
    fn survives(&mut self, roulette: Roulette, lobe: Lobe, u: f32) -> bool {
        let threshold = match roulette {
            Roulette::Below(threshold) => threshold,
            Roulette::EqualPower if lobe == Lobe::Specular => 0.25,
            Roulette::EqualPower | Roulette::Analog => 1.0,
        };
        let is_analog = matches!(roulette, Roulette::Analog);
        if self.bounces == 1 || is_analog {
            // Exactly 0 would never lose.
            self.u_roulette = u.max(ROUNDOFF);
        }
        let max_survival = if self.bounces > LONG_PATH && !is_analog { LONG_PATH_SURVIVAL } else { 1.0 };
        let survival = (self.strength() / threshold).min(max_survival);
        self.throughput /= survival;
        self.u_roulette /= survival;
        self.u_roulette < 1.0
    }
}
