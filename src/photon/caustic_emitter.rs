//! Starts caustic photons on the surfaces that cast caustics.
//!
//! An aimed photon picks its point on glass or a mirror first, and samples the lights from there, so none is wasted
//! on a miss. That is noisy where a lamp is close or narrow, so some photons are emitted from the lights as usual,
//! and the two techniques are combined by MIS.

use glam::{Vec2, Vec4, Vec4Swizzles};
use rayon::prelude::*;

use super::{Emitter, GlossyCausticSplit, sampled_share};
use crate::geometry::{AreaSampler, Ray, SurfacePoint};
use crate::light::LightSample;
use crate::material::{BsdfSample, Lobe, TransportMode};
use crate::math::{Rgb, luminance};
use crate::sampling::{Discrete, Purpose, Sampler, Seed};
use crate::scene::{DirectLight, Scene};
use crate::world::{Intersection, PrimitiveSide};

/// One photon in this many is emitted from a light. More of those help beside a lamp, and mostly miss elsewhere. Set
/// by hand.
const BLIND_EVERY: u64 = 4;

pub(super) struct CausticEmitter {
    pub emitter: Emitter,
    /// The objects that cast specular or glossy caustics, in order.
    casters: Vec<(u32, AreaSampler)>,
    /// By object.
    pub glossy_splits: Vec<Option<GlossyCausticSplit>>,
    /// Over the back and the front of each caster.
    choice: Discrete,
    /// Roughly how many lumens the casters pass on.
    pub flux: f32,
}

/// A photon as it first hits a caster.
pub(super) struct Start<'a> {
    pub ray: Ray,
    pub hit: Intersection<'a>,
    /// In lumens.
    pub flux: Rgb,
    pub sampler: Sampler,
    /// As a light sample would have found it, if any could.
    pub light: Option<LightSample>,
}

/// The share of `light` on `point` that is a caustic after its first bounce.
pub(super) fn caustic_share(
    point: &SurfacePoint,
    light: Option<&LightSample>,
    scatter: &BsdfSample,
    glossy_split: Option<GlossyCausticSplit>,
) -> f32 {
    match (scatter.lobe, glossy_split.zip(light)) {
        (Lobe::Specular, _) => 1.0,
        (Lobe::Glossy, Some((glossy_split, light))) => {
            // What an eye ray would make of the same bounce.
            let turned = light.direction.dot(point.normal) / scatter.direction.dot(point.normal);
            1.0 - glossy_split.gathered_share(scatter.weight * (scatter.pdf_solid_angle * turned), light)
        }
        _ => 0.0,
    }
}

impl CausticEmitter {
    /// `None` if nothing casts caustics.
    pub fn new(emitter: &Emitter, glossy_split: Option<GlossyCausticSplit>, seed: Seed) -> Option<Self> {
        let scene = &*emitter.scene;
        let may_cast = |&object: &u32| {
            let traits = scene.world.objects[object as usize].material.traits();
            traits.specular || traits.glossy && glossy_split.is_some()
        };
        let candidates: Vec<u32> = (0..scene.world.objects.len() as u32).filter(may_cast).collect();
        let trials = (32_768 / candidates.len().max(1) as u64).clamp(4, 512);
        let try_out = |object: u32| {
            let surface = AreaSampler::new(&scene.world.objects[object as usize].geometry);
            let stream = seed.of(Purpose::CausticTargets).child(object.into());
            let sides = [false, true].map(|front| {
                let trial = |trial| {
                    passed_on(scene, object, &surface, front, glossy_split, Sampler::new(stream, trial))
                };
                surface.area() * (0..trials).filter_map(trial).sum::<Vec2>()
            });
            (object, surface, sides)
        };
        let (mut casters, mut weights, mut glossy_splits) =
            (Vec::new(), Vec::new(), vec![None; scene.world.objects.len()]);
        for (object, surface, sides) in candidates.into_par_iter().map(try_out).collect::<Vec<_>>() {
            glossy_splits[object as usize] = glossy_split.filter(|_| sides.iter().any(|side| side.y > 0.0));
            if glossy_splits[object as usize].is_some()
                || scene.world.objects[object as usize].material.traits().specular
            {
                casters.push((object, surface));
                // Each side gets photons in proportion to the light that it passes on.
                weights.extend(sides.map(Vec2::element_sum));
            }
        }
        let choice = Discrete::new(weights);
        let flux = choice.total() / trials as f32;
        (!casters.is_empty()).then(|| Self { emitter: emitter.clone(), casters, glossy_splits, choice, flux })
    }

    /// Photon `index` of `count`. `None` if it carries nothing to a caster.
    pub fn start(&self, seed: Seed, index: u64, count: u64) -> Option<Start<'_>> {
        let blind = if self.choice.total() > 0.0 { count.div_ceil(BLIND_EVERY) } else { count };
        let counts = Counts { blind: blind as f32, aimed: (count - blind) as f32 };
        match index.checked_sub(blind) {
            None => self.blind(Sampler::new(seed.child(0), index), counts),
            Some(index) => self.aimed(Sampler::new(seed.child(1), index), counts),
        }
    }

    fn aimed(&self, mut sampler: Sampler, counts: Counts) -> Option<Start<'_>> {
        let scene = &*self.emitter.scene;
        let u = sampler.draw();
        let choice = self.choice.sample(u.x)?;
        let (&(object, ref surface), front) = (&self.casters[choice.index / 2], choice.index % 2 == 1);
        let point = surface.sample(u.xy().with_x(choice.remainder))?.on_side(front);
        let direct = light_on(scene, object, &point, Vec4::new(u.z, u.w, sampler.uniform(), 0.0))?;

        let area_per_photon = surface.area() / (choice.probability * counts.aimed);
        let share =
            sampled_share(self.emitter.density(&point, &direct.light) * counts.blind * area_per_photon);
        let side = PrimitiveSide { object, primitive: point.primitive, front };
        let hit = Intersection { point, side, object: &scene.world.objects[object as usize], distance: 0.0 };
        let flux = direct.irradiance * (area_per_photon * hit_share(scene, object, &point, &direct) * share);
        Some(Start {
            ray: Ray::new(point.lifted(), -direct.light.direction),
            hit,
            flux,
            sampler,
            light: Some(direct.light),
        })
    }

    fn blind(&self, mut sampler: Sampler, counts: Counts) -> Option<Start<'_>> {
        let emission = self.emitter.emit(sampler.draw())?;
        let hit = self.emitter.scene.world.trace(&emission.ray)?;
        let caster = self.casters.binary_search_by_key(&hit.side.object, |(object, _)| *object).ok()?;
        let aimed_here = self.choice.probability(2 * caster + usize::from(hit.side.front)) * counts.aimed;
        let light = self.emitter.as_sampled(&emission, &hit.point);
        let share_of_aimed = light.filter(|_| aimed_here > 0.0).map_or(0.0, |light| {
            let area_per_photon = self.casters[caster].1.area() / aimed_here;
            sampled_share(self.emitter.density(&hit.point, &light) * counts.blind * area_per_photon)
        });
        let flux = emission.flux * ((1.0 - share_of_aimed) / counts.blind);
        Some(Start { ray: emission.ray, hit, flux, sampler, light })
    }
}

/// One sample of the illuminance that a side of an object passes on as caustics: specular, and glossy.
fn passed_on(
    scene: &Scene,
    object: u32,
    surface: &AreaSampler,
    front: bool,
    glossy_split: Option<GlossyCausticSplit>,
    mut sampler: Sampler,
) -> Option<Vec2> {
    let point = surface.sample(sampler.draw().xy())?.on_side(front);
    let direct = light_on(scene, object, &point, sampler.draw())?;
    let mut bsdf = scene.world.objects[object as usize].bsdf(&point, -direct.light.direction);
    bsdf.drop_diffuse();
    let scatter = bsdf.sample(sampler.draw(), TransportMode::Importance)?;
    let share = hit_share(scene, object, &point, &direct)
        * caustic_share(&point, Some(&direct.light), &scatter, glossy_split);
    Some(
        Vec2::AXES[usize::from(scatter.lobe == Lobe::Glossy)]
            * luminance(direct.irradiance * scatter.weight)
            * share,
    )
}

/// One sample of the direct light on a caster. None reaches the part of it that lies in a floor or a wall.
fn light_on(scene: &Scene, object: u32, point: &SurfacePoint, u: Vec4) -> Option<DirectLight> {
    let direct = scene.direct_light(point, scene.world.medium_at(point.lifted()), u)?;
    scene.world.is_exposed(object, point, -direct.light.direction).then_some(direct)
}

/// The share of that light which does not go straight on through a hole or a pane.
fn hit_share(scene: &Scene, object: u32, point: &SurfacePoint, direct: &DirectLight) -> f32 {
    let object = &scene.world.objects[object as usize];
    1.0 - object.material.passed(&object.geometry, point, direct.light.direction).max_element()
}

#[derive(Clone, Copy)]
struct Counts {
    blind: f32,
    aimed: f32,
}
