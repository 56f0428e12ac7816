//! A random walk: steps in a loop, with a visitor that sees each segment.

use super::state::{PathState, Roulette};
use super::vertex::Arrival;
use crate::geometry::Ray;
use crate::material::{Bsdf, BsdfSample, Lobe, TransportMode};
use crate::math::Rgb;
use crate::sampling::Sampler;
use crate::world::{Intersection, World};

/// How a walk is made.
#[derive(Clone, Copy)]
pub(crate) struct Walk {
    pub mode: TransportMode,
    pub roulette: Roulette,
    /// At its start.
    pub throughput: Rgb,
}

/// One segment of a walk.
pub(crate) struct Visit<'a> {
    pub ray: Ray,
    /// `None` where the ray leaves the scene.
    pub hit: Option<Intersection<'a>>,
    /// At the hit, if there is one.
    pub bsdf: Option<&'a Bsdf<'a>>,
    /// As it was when `ray` set out.
    pub state: PathState,
    /// The share of light that is left at the end of `ray`.
    pub attenuation: Rgb,
    /// The bounce that sent `ray`; `None` for the first.
    pub last: Option<BsdfSample>,
}

impl Visit<'_> {
    pub fn last_lobe(&self) -> Option<Lobe> {
        self.last.map(|sample| sample.lobe)
    }
}

impl Walk {
    pub const PHOTON: Self =
        Self { mode: TransportMode::Importance, roulette: Roulette::EqualPower, throughput: Rgb::ONE };

    /// From a receiver, to find where its light comes from.
    pub const SURVEY: Self = Self { mode: TransportMode::Radiance, ..Self::PHOTON };

    /// Follows `ray`, which ends at `hit`, until roulette ends the path or `goes_on` returns `false`.
    #[inline]
    pub fn run<'a>(
        self,
        world: &'a World,
        mut ray: Ray,
        mut hit: Option<Intersection<'a>>,
        sampler: &mut Sampler,
        mut goes_on: impl FnMut(&Visit, &mut Sampler) -> bool,
    ) {
        let (mut state, mut last) = (PathState::new(self.mode, world.medium_at(ray.origin)), None);
        state.throughput = self.throughput;
        loop {
            let before = state;
            let attenuation = state.travel(world, &ray, hit.as_ref());
            let vertex = hit.map(|hit| Arrival { hit, direction: ray.direction }.vertex());
            let bsdf = vertex.as_ref().map(|vertex| &vertex.bsdf);
            let visit = Visit { ray, hit, bsdf, state: before, attenuation, last };
            let (true, Some(vertex)) = (goes_on(&visit, sampler), &vertex) else { return };
            let Some(sample) = state.scatter(world, vertex, sampler.draw(), self.roulette) else { return };
            (ray, last) = (vertex.point.ray(sample.direction), Some(sample));
            hit = world.trace(&ray);
        }
    }
}
