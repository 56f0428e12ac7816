//! Starts caustic photons on the surfaces that cast caustics.
//!
//! An aimed photon picks its point on glass or a mirror first, and samples the lights from there, so none is wasted
//! on a miss. That is noisy where a lamp is close or narrow, so some photons are emitted from the lights as usual,
//! and the two techniques are combined by MIS.

use super::casters::Casters;
use super::{Emitter, GlossyCausticSplit};
use crate::geometry::{Ray, SurfacePoint};
use crate::light::{LightSample, Source};
use crate::math::Rgb;
use crate::sampling::{Sampler, Seed, power_heuristic};
use crate::world::Intersection;

/// One photon in this many is emitted from a light. More of those help beside a lamp, and mostly miss elsewhere. Set
/// by hand.
const BLIND_EVERY: u64 = 4;

/// What the caustic map holds besides the light of mirrors and glass, because gather rays would seldom find it.
#[derive(Clone, Copy)]
pub(crate) struct Extras {
    pub glossy_split: Option<GlossyCausticSplit>,
    /// The first bounce of a narrow beam, off any lobe. Bright patches do that better, where there are patches.
    pub beams: bool,
}

pub(super) struct CausticEmitter {
    pub emitter: Emitter,
    pub casters: Casters,
    /// By object.
    pub glossy_splits: Vec<Option<GlossyCausticSplit>>,
    pub has_beams: bool,
}

/// A photon as it first hits a caster.
pub(super) struct Start<'a> {
    pub ray: Ray,
    pub hit: Intersection<'a>,
    /// In lumens.
    pub flux: Rgb,
    pub sampler: Sampler,
    pub source: usize,
    /// As a light sample would have found it, if any could.
    pub light: Option<LightSample>,
    /// Whether all of its first bounce is a caustic.
    pub is_of_beam: bool,
}

impl Start<'_> {
    pub fn is_of_sky(&self) -> bool {
        self.light.is_some_and(|light| light.is_sky)
    }
}

/// The photons of each kind in a pass.
#[derive(Clone, Copy)]
struct Counts {
    blind: f32,
    aimed: f32,
}

impl CausticEmitter {
    /// `None` if nothing casts caustics.
    pub fn new(emitter: &Emitter, extras: Extras, emitted: u64, seed: Seed) -> Option<Self> {
        let casters = Casters::find(emitter, extras.glossy_split, emitted, seed);
        let mut glossy_splits = vec![None; emitter.scene.world.objects.len()];
        casters.list.iter().for_each(|caster| glossy_splits[caster.object as usize] = caster.glossy_split);
        let has_beams = extras.beams && emitter.scene.lights.sources().iter().any(Source::is_beam);
        (has_beams || !casters.list.is_empty()).then(|| Self {
            emitter: emitter.clone(),
            casters,
            glossy_splits,
            has_beams,
        })
    }

    /// Whether photons carry all of the first bounce of this source's light.
    #[inline]
    pub fn is_beam(&self, source: usize) -> bool {
        self.has_beams && self.emitter.scene.lights.sources()[source].is_beam()
    }

    /// Photon `index` of `count`. `None` if it carries nothing to a caster.
    pub fn start(&self, seed: Seed, index: u64, count: u64) -> Option<Start<'_>> {
        let blind = if self.casters.choice.total() > 0.0 { count.div_ceil(BLIND_EVERY) } else { count };
        let counts = Counts { blind: blind as f32, aimed: (count - blind) as f32 };
        match index.checked_sub(blind) {
            None => self.blind(Sampler::new(seed.child(0), index), counts),
            Some(index) => self.aimed(Sampler::new(seed.child(1), index), counts),
        }
    }

    fn aimed(&self, mut sampler: Sampler, counts: Counts) -> Option<Start<'_>> {
        let u = sampler.draw();
        let side = self.casters.choice.sample(u.x)?;
        let (caster, front) = (&self.casters.list[side.index / 2], side.index % 2 == 1);
        let incidence = caster.sample(&self.emitter.scene, front, u.with_x(side.remainder), &mut sampler)?;
        let (hit, light) =
            (incidence.hit, Some(incidence.light).filter(|light| !self.is_beam(light.source))?);
        let share = self.aimed_share(side.index, &hit.point, &light, counts);
        let flux = incidence.flux * (share / (side.probability * counts.aimed));
        Some(Start {
            ray: incidence.ray(),
            hit,
            flux,
            sampler,
            source: light.source,
            light: Some(light),
            is_of_beam: false,
        })
    }

    fn blind(&self, mut sampler: Sampler, counts: Counts) -> Option<Start<'_>> {
        let emission = self.emitter.emit(sampler.draw())?;
        let (ray, flux) = (emission.ray, emission.flux / counts.blind);
        let hit = self.emitter.scene.world.trace(&ray)?;
        if self.is_beam(emission.source) {
            return Some(Start {
                ray,
                hit,
                flux,
                sampler,
                source: emission.source,
                light: None,
                is_of_beam: true,
            });
        }
        let caster = self.casters.list.binary_search_by_key(&hit.side.object, |caster| caster.object).ok()?;
        let (side, light) =
            (2 * caster + usize::from(hit.side.front), self.emitter.as_sampled(&emission, &hit.point));
        let share = 1.0 - light.map_or(0.0, |light| self.aimed_share(side, &hit.point, &light, counts));
        Some(Start {
            ray,
            hit,
            flux: flux * share,
            sampler,
            source: emission.source,
            light,
            is_of_beam: false,
        })
    }

    /// The MIS weight of aimed photons for `light` on a `point` of a caster's `side`.
    fn aimed_share(&self, side: usize, point: &SurfacePoint, light: &LightSample, counts: Counts) -> f32 {
        let aimed_here = self.casters.choice.probability(side) * counts.aimed;
        let blind_here =
            self.emitter.density(point, light) * counts.blind * self.casters.list[side / 2].surface.area();
        if aimed_here > 0.0 { power_heuristic(aimed_here, blind_here) } else { 0.0 }
    }
}
