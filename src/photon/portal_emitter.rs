//! Brings in the daylight that has bounced outside the region that matters.
//!
//! Photons from the sun and the sky seldom find a window after a bounce on the ground, and those from far ground are
//! few and strong. So such light is emitted afresh at the portals, with a radiance found by tracing a path outwards.
//! It stands for every path that first passes a portal after one or more bounces, of which the first is not specular
//! and none is specular and rough; ordinary photons of that kind end there.

use std::f32::consts::PI;

use glam::{Vec3, Vec4Swizzles};
use rayon::prelude::*;

use crate::geometry::{Ray, SurfacePoint};
use crate::light::{Enclosure, FACES, Portals};
use crate::material::{BsdfSample, Lobe};
use crate::math::{Rgb, luminance};
use crate::path::{Roulette, Visit, Walk};
use crate::sampling::{Purpose, Sampler, Seed};
use crate::scene::{Scene, Slabs};
use crate::world::Intersection;

/// The share of the points that may lie beyond each face. The box is to fit a room, and leave out the ground. More
/// cuts off corners of the room. Set by hand.
const LEFT_OUT: f32 = 0.06;

/// A face is used if the effective sample size of its trial paths is this share of their number. Below it, re-emitted
/// photons vary too much in flux to help. Set by hand.
const MIN_EVENNESS: f32 = 0.15;

#[derive(Clone)]
pub(super) struct PortalEmitter(Portals);

/// A photon as it leaves a portal.
pub(super) struct PortalPhoton<'a> {
    pub ray: Ray,
    /// In lumens, if this were the only one.
    pub flux: Rgb,
    /// Its last bounce, and whether that was diffuse and nothing has coloured it since.
    pub origin: Intersection<'a>,
    pub is_diffuse: bool,
}

impl PortalEmitter {
    /// `None` if the `points` that matter see no daylit surface outside, or only spots of one.
    pub fn find(scene: &Scene, points: &[SurfacePoint], seed: Seed) -> Option<Self> {
        const TRIALS: u64 = 8192;
        scene.lights.sources().iter().find(|source| source.is_distant())?;
        let positions: Vec<Vec3> = points.iter().map(|point| point.position).collect();
        let enclosure = Enclosure::around(&positions, LEFT_OUT)?;
        let trial = |index: u64| {
            let point = Some(&points[index as usize % points.len()])
                .filter(|point| enclosure.holds(point.position))?;
            let mut sampler = Sampler::new(seed.of(Purpose::PortalPhotons).child(0), index);
            let ray = point.ray(point.cosine_direction(sampler.draw().xy()));
            let entry = enclosure.entry(ray.origin, -ray.direction)?;
            let first = scene.world.trace(&ray)?;
            let mut hits = scene.world.hits_along(Some(first), ray.direction).take(8);
            let beyond_glass = hits.find(|hit| !hit.object.material.refracts())?.point.position;
            (beyond_glass.distance(ray.origin) > -entry.distance).then_some(())?;
            Some((entry, luminance(bounced_daylight(scene, ray, first, &mut sampler, None).iter().sum())))
        };
        let found: Vec<_> = (0..TRIALS).into_par_iter().filter_map(trial).collect();
        let is_even: [bool; FACES] = std::array::from_fn(|face| {
            let values =
                || found.iter().filter(|(entry, _)| entry.face == face).map(|&(_, value)| f64::from(value));
            let (sum, squares) = (values().sum::<f64>(), values().map(|value| value * value).sum::<f64>());
            sum * sum > f64::from(MIN_EVENNESS) * squares * values().count() as f64
        });
        let entries = found.iter().map(|&(entry, _)| entry).filter(|entry| is_even[entry.face]);
        Portals::new(enclosure, &entries.collect::<Vec<_>>()).map(Self)
    }

    /// Whether a photon's `ray` passes a portal within `distance`.
    pub fn is_passed_by(&self, ray: &Ray, distance: f32) -> bool {
        self.0.distance_to(ray.origin, ray.direction).is_some_and(|t| (0.0..=distance).contains(&t))
    }

    /// `None` if it would carry no light.
    pub fn start<'a>(&self, scene: &'a Scene, sampler: &mut Sampler) -> Option<PortalPhoton<'a>> {
        let (point, pdf_area) = self.0.sample_point(sampler.draw().xy())?;
        let direction = point.cosine_direction(sampler.draw().xy());
        let back = Ray::new(point.position, -direction);
        let origin = scene.world.trace(&back)?;
        let attenuation =
            scene.world.attenuation(&back, origin.distance, scene.world.medium_at(point.position));
        let [diffuse, glossy] = bounced_daylight(scene, back, origin, sampler, Some(&self.0));
        let flux = (diffuse + glossy) * (PI / pdf_area);
        let is_diffuse =
            attenuation == Rgb::ONE && sampler.uniform() * luminance(diffuse + glossy) < luminance(diffuse);
        (flux != Rgb::ZERO).then_some(PortalPhoton {
            ray: Ray::new(point.position, direction),
            flux,
            origin,
            is_diffuse,
        })
    }
}

/// Whether the last bounce of a photon makes it one that portals do not stand for.
pub(super) fn is_exempt(visit: &Visit) -> bool {
    visit.last.as_ref().is_some_and(|last| {
        is_rough_specular(last) || last.lobe == Lobe::Specular && visit.state.bounces == 1
    })
}

fn is_rough_specular(bounce: &BsdfSample) -> bool {
    bounce.lobe == Lobe::Specular && bounce.pdf_solid_angle.is_finite()
}

/// One sample of the daylight that comes back along `ray` by such paths: off the diffuse lobe at `hit`, and off its
/// others. Light that has already passed one of `portals` is left out.
fn bounced_daylight<'a>(
    scene: &'a Scene,
    ray: Ray,
    hit: Intersection<'a>,
    sampler: &mut Sampler,
    portals: Option<&Portals>,
) -> [Rgb; 2] {
    let has_passed = |from: Vec3, towards: Vec3, distance: f32| {
        let entry = portals.and_then(|portals| portals.distance_to(from, -towards));
        entry.is_some_and(|t| (-distance..=0.0).contains(&t))
    };
    let (mut radiance, mut first_lobe) = ([Rgb::ZERO; 2], None);
    let walk = Walk { roulette: Roulette::Below(0.25), ..Walk::SURVEY };
    walk.run(&scene.world, ray, Some(hit), sampler, |visit, sampler| {
        let (Some(hit), Some(bsdf)) = (&visit.hit, visit.bsdf) else { return false };
        if let Some(last) = &visit.last {
            if is_rough_specular(last) || has_passed(visit.ray.origin, visit.ray.direction, hit.distance) {
                return false;
            }
            first_lobe.get_or_insert(last.lobe);
        }
        if let Some(direct) =
            scene.direct_light(&hit.point, visit.state.medium, Slabs::Opaque, sampler.draw())
            && scene.lights.sources()[direct.light.source].is_distant()
            && !has_passed(hit.point.position, direct.light.direction, f32::INFINITY)
        {
            let light = visit.state.throughput * visit.attenuation * direct.light.weight * direct.passed;
            bsdf.eval(direct.light.direction, |eval| {
                if eval.lobe != Lobe::Specular {
                    radiance[usize::from(first_lobe.unwrap_or(eval.lobe) != Lobe::Diffuse)] +=
                        eval.value * light;
                }
            });
        }
        true
    });
    radiance
}
