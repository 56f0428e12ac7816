//! Finds the surfaces that cast caustics, and how many photons each part of them deserves.
//!
//! Each side of a caster is cut into cells, by its triangles and by the light that is sampled from it. Trial photons
//! from each cell show what it brings to the receivers, so glass that nobody sees gets few.

use glam::{Vec2, Vec4, Vec4Swizzles};
use rayon::prelude::*;

use super::importance::defensive_mixture;
use super::{Emitter, GlossyCausticSplit};
use crate::geometry::{AreaSampler, Ray, SurfacePoint};
use crate::light::LightSample;
use crate::material::{BsdfSample, Lobe, TransportMode};
use crate::math::{BELOW_ONE, Rgb, luminance};
use crate::path::Walk;
use crate::sampling::{Discrete, Purpose, Sampler, Seed};
use crate::scene::{DirectLight, Scene, Slabs};
use crate::world::{Intersection, PrimitiveSide};

/// Fewer tell cells apart more finely, and more often take a useful one for useless. Set by hand.
const TRIALS_PER_CELL: u64 = 16;

/// A lamp beside the sun and the sky has a sixth of the light samples or more, and so most of one such stratum.
const LIGHT_STRATA: u64 = 4;

/// The shares of the photons that ignore importance: among all sides, and among the cells of one. More is safer where
/// trials missed a caustic, and costs those that they found that much. Set by hand.
const DEFENSIVE_SHARES: [f32; 2] = [0.1, 0.2];

pub(super) struct Casters {
    /// In the order of their objects.
    pub list: Vec<Caster>,
    /// Over the back and the front of each.
    pub choice: Discrete,
    /// Roughly how many lumens they pass on.
    pub flux: f32,
}

pub(super) struct Caster {
    pub object: u32,
    pub surface: AreaSampler,
    /// Set if its gloss casts caustics.
    pub glossy_split: Option<GlossyCausticSplit>,
    /// Each side has so many cells along the surface, and so many by light.
    strata: [u64; 2],
    cells: [Discrete; 2],
}

/// A point of a caster, and a sample of the light on it.
pub(super) struct Incidence<'a> {
    pub hit: Intersection<'a>,
    pub light: LightSample,
    /// In lumens, as if the whole side were lit like it.
    pub flux: Rgb,
}

/// Sums over trial photons.
#[derive(Clone, Copy, Default)]
struct Trials {
    /// The flux that they pass on: specular, and glossy.
    passed: Vec2,
    /// Their squared flux, times the importance of where they land.
    squared_worth: f64,
}

impl Casters {
    /// `emitted` is the number of photons in a pass, which the trials stay well below.
    pub fn find(
        emitter: &Emitter,
        glossy_split: Option<GlossyCausticSplit>,
        emitted: u64,
        seed: Seed,
    ) -> Self {
        let objects = &emitter.scene.world.objects;
        let may_cast = |&object: &u32| {
            let traits = objects[object as usize].material.traits();
            traits.casts_caustics() || traits.glossy && glossy_split.is_some()
        };
        let candidates: Vec<u32> = (0..objects.len() as u32).filter(may_cast).collect();
        let trials = (32_768 / candidates.len().max(1) as u64).clamp(4, (emitted / 32).clamp(512, 4096));
        let try_out = |object: u32| {
            let (caster, sides) = Caster::tried(emitter, object, glossy_split, trials, seed);
            (caster.glossy_split.is_some() || objects[object as usize].material.traits().casts_caustics())
                .then_some((caster, sides))
        };
        let (list, sides): (Vec<Caster>, Vec<[[f32; 2]; 2]>) =
            candidates.into_par_iter().filter_map(try_out).unzip();
        let (flux, worth): (Vec<f32>, Vec<f32>) =
            sides.as_flattened().iter().map(|&[flux, worth]| (flux, worth)).unzip();
        let choice = Discrete::new(defensive_mixture(&worth, &flux, DEFENSIVE_SHARES[0]));
        Self { list, choice, flux: flux.iter().sum() }
    }
}

impl Caster {
    /// With the flux that each side passes on, and the worth of its photons.
    fn tried(
        emitter: &Emitter,
        object: u32,
        glossy_split: Option<GlossyCausticSplit>,
        trials: u64,
        seed: Seed,
    ) -> (Self, [[f32; 2]; 2]) {
        let (scene, cells) = (&*emitter.scene, (trials / TRIALS_PER_CELL).max(1));
        let by_light = if scene.lights.sources().len() > 1 { LIGHT_STRATA.min(cells) } else { 1 };
        let surface = AreaSampler::new(&scene.world.objects[object as usize].geometry);
        let mut caster = Self {
            object,
            surface,
            glossy_split,
            strata: [cells / by_light, by_light],
            cells: Default::default(),
        };
        let cells = caster.strata[0] * by_light;
        let (per_cell, mut is_glossy) = (trials / cells, false);
        let sides = [false, true].map(|front| {
            let of_cell = |cell: u64| {
                let stream = seed.of(Purpose::CausticTargets).child(object.into()).child(cell);
                let mut sums = Trials::default();
                for trial in 0..per_cell {
                    caster.try_once(emitter, front, cell, Sampler::new(stream, trial), &mut sums);
                }
                sums
            };
            let tried: Vec<Trials> = (0..cells).into_par_iter().map(of_cell).collect();
            let passed = tried.iter().map(|cell| cell.passed).sum::<Vec2>() / (cells * per_cell) as f32;
            let worth = |cell: &Trials| (cell.squared_worth / per_cell as f64).sqrt() as f32 / cells as f32;
            let worth: Vec<f32> = tried.iter().map(worth).collect();
            is_glossy |= passed.y > 0.0;
            caster.cells[usize::from(front)] =
                Discrete::new(defensive_mixture(&worth, &vec![1.0; worth.len()], DEFENSIVE_SHARES[1]));
            [passed.element_sum(), worth.iter().sum()]
        });
        caster.glossy_split.take_if(|_| !is_glossy);
        (caster, sides)
    }

    fn try_once(&self, emitter: &Emitter, front: bool, cell: u64, mut sampler: Sampler, sums: &mut Trials) {
        const MAX_BOUNCES: u32 = 12;
        let world = &emitter.scene.world;
        let Some(Incidence { hit, light, flux }) =
            self.in_cell(&emitter.scene, front, cell, sampler.draw(), &mut sampler)
        else {
            return;
        };
        let mut bsdf = hit.bsdf(-light.direction);
        bsdf.drop_diffuse();
        let Some(scatter) = bsdf.sample(sampler.draw(), TransportMode::Importance) else { return };
        let flux =
            flux * scatter.weight * caustic_share(&hit.point, Some(&light), &scatter, self.glossy_split);
        sums.passed += Vec2::AXES[usize::from(scatter.lobe == Lobe::Glossy)] * luminance(flux);
        let Some(importance) = emitter.importance.as_ref().filter(|_| flux != Rgb::ZERO) else { return };
        let (ray, is_distant) =
            (hit.point.ray(scatter.direction), emitter.scene.lights.sources()[light.source].is_distant());
        Walk::PHOTON.run(world, ray, world.trace(&ray), &mut sampler, |visit, _| {
            let Some(hit) = visit.hit.filter(|_| visit.last_lobe() != Some(Lobe::Diffuse)) else {
                return false;
            };
            let is_undeviated = is_distant
                && world.is_undeviated(-light.direction, visit.ray.direction, visit.state.bounces + 1);
            if hit.object.material.catches_caustics() && !is_undeviated {
                let flux = f64::from(luminance(flux * visit.state.throughput));
                sums.squared_worth += flux * flux * f64::from(importance.at(world, &hit.point));
            }
            visit.state.bounces < MAX_BOUNCES && visit.bsdf.is_some_and(|bsdf| bsdf.has_non_diffuse_lobe())
        });
    }

    /// `u.x` picks a cell of the side and, with `u.y`, a point of it.
    pub fn sample<'a>(
        &self,
        scene: &'a Scene,
        front: bool,
        u: Vec4,
        sampler: &mut Sampler,
    ) -> Option<Incidence<'a>> {
        let cell = self.cells[usize::from(front)].sample(u.x)?;
        let incidence = self.in_cell(scene, front, cell.index as u64, u.with_x(cell.remainder), sampler)?;
        let relative_chance = cell.probability * (self.strata[0] * self.strata[1]) as f32;
        Some(Incidence { flux: incidence.flux / relative_chance, ..incidence })
    }

    fn in_cell<'a>(
        &self,
        scene: &'a Scene,
        front: bool,
        cell: u64,
        u: Vec4,
        sampler: &mut Sampler,
    ) -> Option<Incidence<'a>> {
        let ([along, by_light], world) = (self.strata, &scene.world);
        let within = |index: u64, count: u64, u: f32| ((index as f32 + u) / count as f32).min(BELOW_ONE);
        let point = self.surface.sample(u.xy().with_x(within(cell / by_light, along, u.x)))?.on_side(front);
        let u = Vec4::new(u.z, u.w, within(cell % by_light, by_light, sampler.uniform()), 0.0);
        let DirectLight { light, irradiance, .. } =
            scene.direct_light(&point, world.medium_at(point.lifted()), Slabs::Opaque, u)?;
        // No light reaches the part of a caster that lies in a floor or a wall.
        world.is_exposed(self.object, &point, -light.direction).then_some(())?;
        let object = &world.objects[self.object as usize];
        // What goes straight on through a hole or a pane is direct light.
        let stopped = 1.0 - object.material.passed(&object.geometry, &point, light.direction).max_element();
        let side = PrimitiveSide { object: self.object, primitive: point.primitive, front };
        let hit = Intersection { point, side, object, distance: 0.0 };
        Some(Incidence { hit, light, flux: irradiance * (self.surface.area() * stopped) })
    }
}

impl Incidence<'_> {
    /// The ray that arrives.
    pub fn ray(&self) -> Ray {
        Ray::new(self.hit.point.lifted(), -self.light.direction)
    }
}

/// The share of `light` on `point` that is a caustic after its first bounce.
pub(super) fn caustic_share(
    point: &SurfacePoint,
    light: Option<&LightSample>,
    scatter: &BsdfSample,
    glossy_split: Option<GlossyCausticSplit>,
) -> f32 {
    match (scatter.lobe, glossy_split.zip(light)) {
        (Lobe::Specular, _) => f32::from(!scatter.is_diffused),
        (Lobe::Glossy, Some((glossy_split, light))) => {
            // What an eye ray would make of the same bounce.
            let turned = light.direction.dot(point.normal) / scatter.direction.dot(point.normal);
            1.0 - glossy_split.gathered_share(scatter.weight * (scatter.pdf_solid_angle * turned), light)
        }
        _ => 0.0,
    }
}
