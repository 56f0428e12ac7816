//! Starts caustic photons on the surfaces that cast caustics.
//!
//! An aimed photon picks its point on glass or a mirror first, and samples the lights from there, so none
//! is wasted on a miss. That is noisy where a lamp is close or narrow, so some photons are emitted blindly
//! too, and the two kinds are weighted against each other.

use glam::{Vec4, Vec4Swizzles};
use rayon::prelude::*;

use super::{Emitter, sampled_share};
use crate::geometry::{AreaSampler, Ray, SurfacePoint};
use crate::material::{Carrier, Lobe};
use crate::math::{Rgb, luminance};
use crate::sampling::{Discrete, Purpose, Sampler, Seed};
use crate::scene::{DirectLight, Meeting, Scene, Site};

/// One photon in this many is emitted blindly.
const BLIND_EVERY: u64 = 4;

pub(super) struct Aim<'a> {
    pub emitter: Emitter<'a>,
    /// The objects with a sharp lobe, in order.
    casters: Vec<(u32, AreaSampler)>,
    /// Over the back and the front of each caster.
    choice: Discrete,
}

/// A photon as it first meets a caster.
pub(super) struct Start<'a> {
    pub ray: Ray,
    pub meeting: Meeting<'a>,
    /// In lumens.
    pub flux: Rgb,
    pub sampler: Sampler,
}

impl<'a> Aim<'a> {
    /// `None` if nothing casts caustics.
    pub fn new(emitter: &Emitter<'a>, seed: Seed) -> Option<Self> {
        let scene = emitter.scene;
        let casters: Vec<_> = (0..)
            .zip(&scene.objects)
            .filter(|(_, object)| object.material.traits().sharp)
            .map(|(index, object)| (index, AreaSampler::new(&object.geometry)))
            .collect();
        let trials = (65_536 / casters.len().max(1) as u64).clamp(4, 128);
        // Each side gets photons in proportion to the light that it passes on.
        let passed_on = |side: usize| {
            let (object, surface) = &casters[side / 2];
            let irradiance = |trial| {
                let mut sampler = Sampler::new(seed.of(Purpose::CausticTargets).child(side as u64), trial);
                let point = surface.sample(sampler.draw().xy())?.on_side(side % 2 == 1);
                let direct = light_on(scene, *object, &point, sampler.draw())?;
                let mut bsdf = scene.objects[*object as usize].bsdf(&point, -direct.light.direction);
                bsdf.drop_diffuse();
                let scatter = bsdf
                    .sample(sampler.draw(), Carrier::Flux)
                    .filter(|scatter| scatter.lobe == Lobe::Sharp)?;
                Some(
                    luminance(direct.irradiance * scatter.weight)
                        * met_share(scene, *object, &point, &direct),
                )
            };
            surface.area() * (0..trials).filter_map(irradiance).sum::<f32>()
        };
        let choice = Discrete::new((0..2 * casters.len()).into_par_iter().map(passed_on).collect::<Vec<_>>());
        (!casters.is_empty()).then(|| Self { emitter: emitter.clone(), casters, choice })
    }

    /// Photon `index` of `count`. `None` if it carries nothing to a caster.
    pub fn start(&self, seed: Seed, index: u64, count: u64) -> Option<Start<'a>> {
        let blind = if self.choice.total() > 0.0 { count.div_ceil(BLIND_EVERY) } else { count };
        let counts = Counts { blind: blind as f32, aimed: (count - blind) as f32 };
        match index.checked_sub(blind) {
            None => self.blind(Sampler::new(seed.child(0), index), counts),
            Some(index) => self.aimed(Sampler::new(seed.child(1), index), counts),
        }
    }

    fn aimed(&self, mut sampler: Sampler, counts: Counts) -> Option<Start<'a>> {
        let scene = self.emitter.scene;
        let u = sampler.draw();
        let choice = self.choice.sample(u.x)?;
        let (&(object, ref surface), front) = (&self.casters[choice.index / 2], choice.index % 2 == 1);
        let point = surface.sample(u.xy().with_x(choice.remainder))?.on_side(front);
        let direct = light_on(scene, object, &point, Vec4::new(u.z, u.w, sampler.uniform(), 0.0))?;

        let area_a_photon = surface.area() / (choice.probability * counts.aimed);
        let share = sampled_share(self.emitter.density(&point, &direct.light) * counts.blind * area_a_photon);
        let site = Site { object, primitive: point.primitive, front };
        let meeting = Meeting { point, site, object: &scene.objects[object as usize], distance: 0.0 };
        let flux = direct.irradiance * (area_a_photon * met_share(scene, object, &point, &direct) * share);
        Some(Start { ray: Ray::new(point.lifted(), -direct.light.direction), meeting, flux, sampler })
    }

    fn blind(&self, mut sampler: Sampler, counts: Counts) -> Option<Start<'a>> {
        let emission = self.emitter.emit(sampler.draw())?;
        let meeting = self.emitter.scene.trace(&emission.ray)?;
        let caster = self.casters.binary_search_by_key(&meeting.site.object, |(object, _)| *object).ok()?;
        let aimed_here = self.choice.probability(2 * caster + usize::from(meeting.site.front)) * counts.aimed;
        let light = self.emitter.as_sampled(&emission, &meeting.point).filter(|_| aimed_here > 0.0);
        let share_of_aimed = light.map_or(0.0, |light| {
            let area_a_photon = self.casters[caster].1.area() / aimed_here;
            sampled_share(self.emitter.density(&meeting.point, &light) * counts.blind * area_a_photon)
        });
        let flux = emission.flux * ((1.0 - share_of_aimed) / counts.blind);
        Some(Start { ray: emission.ray, meeting, flux, sampler })
    }
}

/// One sample of the direct light on a caster. None reaches the part of it that lies in a floor or a wall.
fn light_on(scene: &Scene, object: u32, point: &SurfacePoint, u: Vec4) -> Option<DirectLight> {
    let direct = scene.direct_light(point, scene.medium_at(point.lifted()), u)?;
    scene.is_exposed(object, point, -direct.light.direction).then_some(direct)
}

/// The share of that light which does not go straight on through a hole or a pane.
fn met_share(scene: &Scene, object: u32, point: &SurfacePoint, direct: &DirectLight) -> f32 {
    let object = &scene.objects[object as usize];
    1.0 - object.material.passed(&object.geometry, point, direct.light.direction).max_element()
}

#[derive(Clone, Copy)]
struct Counts {
    blind: f32,
    aimed: f32,
}
