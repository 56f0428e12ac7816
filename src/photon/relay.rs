//! Brings in the daylight that has bounced outside the region that matters.
//!
//! Photons from the sun and the sky seldom find a window after a bounce on the ground, and those from far ground
//! are few and strong. So such light starts afresh at the openings, with a radiance found by tracing a path
//! outwards. It stands for every path that first passes an opening after one or more bounces, none of them
//! sharp; ordinary photons of that kind end there.

use std::f32::consts::PI;

use glam::{Vec3, Vec4Swizzles};
use rayon::prelude::*;

use crate::geometry::{Ray, SurfacePoint};
use crate::light::{Enclosure, FACES, Openings};
use crate::material::{Carrier, Lobe};
use crate::math::{Rgb, luminance};
use crate::sampling::{Purpose, Sampler, Seed};
use crate::scene::{Meeting, Scene};

/// The share of the points that may lie beyond each face. The box is to fit a room, and leave out the ground.
const LEFT_OUT: f32 = 0.06;

/// A face is used if its paths, whose radiance varies, count for this share of as many even ones.
const LEAST_EVENNESS: f32 = 0.15;

#[derive(Clone)]
pub(super) struct Relay(Openings);

/// A photon as it leaves an opening.
pub(super) struct Relayed<'a> {
    pub ray: Ray,
    /// In lumens, if this were the only one.
    pub flux: Rgb,
    /// Its last bounce, and whether that was diffuse and nothing has coloured it since.
    pub origin: Meeting<'a>,
    pub is_diffuse: bool,
}

impl Relay {
    /// `None` if the `points` that matter see no daylit surface outside, or only spots of one.
    pub fn find(scene: &Scene, points: &[SurfacePoint], seed: Seed) -> Option<Self> {
        const TRIALS: u64 = 8192;
        scene.lights.sources().iter().find(|source| source.is_distant())?;
        let positions: Vec<Vec3> = points.iter().map(|point| point.position).collect();
        let enclosure = Enclosure::around(&positions, LEFT_OUT)?;
        let trial = |index: u64| {
            let point = Some(&points[index as usize % points.len()])
                .filter(|point| enclosure.holds(point.position))?;
            let mut sampler = Sampler::new(seed.of(Purpose::Relay).child(0), index);
            let ray = point.ray(point.cosine_direction(sampler.draw().xy()));
            let entry = enclosure.entry(ray.origin, -ray.direction)?;
            let outside = scene.trace(&ray).filter(|meeting| meeting.distance > -entry.distance)?;
            Some((
                entry,
                luminance(daylight_off(scene, outside, ray.direction, &mut sampler, None).iter().sum()),
            ))
        };
        let found: Vec<_> = (0..TRIALS).into_par_iter().filter_map(trial).collect();
        let is_even: [bool; FACES] = std::array::from_fn(|face| {
            let values =
                || found.iter().filter(|(entry, _)| entry.face == face).map(|&(_, value)| f64::from(value));
            let (sum, squares) = (values().sum::<f64>(), values().map(|value| value * value).sum::<f64>());
            sum * sum > f64::from(LEAST_EVENNESS) * squares * values().count() as f64
        });
        let entries = found.iter().map(|&(entry, _)| entry).filter(|entry| is_even[entry.face]);
        Openings::new(enclosure, &entries.collect::<Vec<_>>()).map(Self)
    }

    /// Whether a photon's `ray` passes an opening within `distance`.
    pub fn is_passed_by(&self, ray: &Ray, distance: f32) -> bool {
        self.0.distance_to(ray.origin, ray.direction).is_some_and(|t| (0.0..=distance).contains(&t))
    }

    /// `None` if it would carry no light.
    pub fn start<'a>(&self, scene: &'a Scene, sampler: &mut Sampler) -> Option<Relayed<'a>> {
        let (point, pdf_area) = self.0.sample_point(sampler.draw().xy())?;
        let direction = point.cosine_direction(sampler.draw().xy());
        let back = Ray::new(point.position, -direction);
        let origin = scene.trace(&back)?;
        let passage = scene.passage(&back, origin.distance, scene.medium_at(point.position));
        let [diffuse, glossy] = daylight_off(scene, origin, back.direction, sampler, Some(self));
        let flux = (diffuse + glossy) * passage * (PI / pdf_area);
        let is_diffuse =
            passage == Rgb::ONE && sampler.uniform() * luminance(diffuse + glossy) < luminance(diffuse);
        (flux != Rgb::ZERO).then_some(Relayed {
            ray: Ray::new(point.position, direction),
            flux,
            origin,
            is_diffuse,
        })
    }
}

/// One sample of the radiance that daylight, with no sharp bounce, sends from `meeting` against `direction`: off
/// its diffuse lobe, and off its gloss. Light that has already passed an opening of `relay` is left out.
fn daylight_off<'a>(
    scene: &'a Scene,
    mut meeting: Meeting<'a>,
    mut direction: Vec3,
    sampler: &mut Sampler,
    relay: Option<&Relay>,
) -> [Rgb; 2] {
    /// Paths weaker than this play roulette; so do all, slightly, so that none is endless.
    const FLOOR: f32 = 0.25;
    const MOST_SURVIVAL: f32 = 0.98;
    let medium = scene.medium_at(meeting.point.lifted());
    let (mut radiance, mut throughput, mut first_lobe) = ([Rgb::ZERO; 2], Rgb::ONE, None);
    loop {
        let (point, bsdf) = (meeting.point, meeting.bsdf(direction));
        let has_passed = |towards: Vec3, distance: f32| {
            let opening = relay.and_then(|relay| relay.0.distance_to(point.position, -towards));
            opening.is_some_and(|t| (-distance..=0.0).contains(&t))
        };
        if let Some(direct) = scene.direct_light(&point, medium, sampler.draw())
            && scene.lights.sources()[direct.light.source].is_distant()
            && !has_passed(direct.light.direction, f32::INFINITY)
        {
            bsdf.respond(direct.light.direction, |response| {
                if response.lobe != Lobe::Sharp {
                    radiance[usize::from(first_lobe.unwrap_or(response.lobe) == Lobe::Rough)] +=
                        throughput * response.value * direct.light.weight * direct.passed;
                }
            });
        }
        let u = sampler.draw();
        let Some(scatter) = bsdf.sample(u, Carrier::Radiance).filter(|scatter| scatter.lobe != Lobe::Sharp)
        else {
            return radiance;
        };
        first_lobe.get_or_insert(scatter.lobe);
        (direction, throughput) = (scatter.direction, throughput * scatter.weight);
        let (survival, ray) = ((throughput.max_element() / FLOOR).min(MOST_SURVIVAL), point.ray(direction));
        let next = (u.w < survival).then(|| scene.trace(&ray)).flatten();
        let Some(next) = next.filter(|next| !has_passed(direction, next.distance)) else { return radiance };
        throughput *= scene.passage(&ray, next.distance, medium) / survival;
        meeting = next;
    }
}
