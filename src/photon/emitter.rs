//! Starts photons from every kind of light.

use std::f32::consts::PI;
use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};
use rayon::prelude::*;

use super::importance::ImportanceMap;
use super::light_choice::{LightChoice, Stratum};
use super::portal_emitter::PortalEmitter;
use crate::geometry::{Ray, SurfacePoint};
use crate::light::{Enclosure, LightSample, Portals, Source, softening, within_cone, within_lamp};
use crate::math::{Ball, Frame, Rgb, luminance};
use crate::path::Walk;
use crate::sampling::{Discrete, Purpose, Sampler, Seed, power_heuristic, warp};
use crate::scene::Scene;
use crate::world::Medium;

/// The share of the photons of the sun or the sky that goes to their portals, where those are known. The rest cover
/// any portal that was missed. Set by hand.
const PORTAL_SHARE: f32 = 0.6;

#[derive(Clone)]
pub(crate) struct Emitter {
    pub scene: Arc<Scene>,
    choice: LightChoice,
    pub(super) importance: Option<Arc<ImportanceMap>>,
    /// Where photons from the sun and the sky are sent: the focus, its surroundings and the whole scene.
    targets: [Ball; 3],
    target_choice: Discrete,
    /// By source, for the first few that are distant.
    portals: Vec<(usize, Portals)>,
    pub(super) portal_emitter: Option<PortalEmitter>,
}

pub(super) struct Emission {
    pub ray: Ray,
    /// In lumens, if this were the only photon.
    pub flux: Rgb,
    pub source: usize,
    /// The point that it left, if the light has a surface or a portal.
    origin: Option<SurfacePoint>,
}

/// Direct light can be found from both ends: by photons, or by light samples from points of a surface. This is the
/// MIS weight of the second, where `photons_per_sample` photons are expected on the area that one such point stands
/// for. It is the power heuristic, leaning to the light samples, whose number does not vary.
pub(crate) fn sampled_share(photons_per_sample: f32) -> f32 {
    power_heuristic(8.0, photons_per_sample)
}

impl Emitter {
    /// `focus` is the part of the scene in which light matters.
    pub fn new(scene: Arc<Scene>, focus: Ball) -> Self {
        let whole = scene.world.ball();
        let at_most_whole = |ball: Ball| if ball.radius < 0.7 * whole.radius { ball } else { whole };
        let (focus, surroundings) =
            (at_most_whole(focus), at_most_whole(Ball { radius: 4.0 * focus.radius, ..focus }));
        let choice = LightChoice::by_flux(scene.lights.sources(), focus.cross_section());
        Self {
            scene,
            choice,
            importance: None,
            targets: [focus, surroundings, whole],
            target_choice: Discrete::new([0.6, 0.3, 0.1]),
            portals: Vec::new(),
            portal_emitter: None,
        }
    }

    /// Sends most photons from the sun and the sky to where their light gets to the `points` that matter.
    pub fn aimed_at(mut self, points: &[SurfacePoint], seed: Seed) -> Self {
        const TRIALS: u64 = 16_384;
        const MAX_SOURCES: usize = 4;
        let (scene, lights) = (&*self.scene, &self.scene.lights);
        let positions: Vec<Vec3> = points.iter().map(|point| point.position).collect();
        let Some(enclosure) = Enclosure::around(&positions, 0.02) else { return self };
        let distant = (0..lights.sources().len()).filter(|&source| lights.sources()[source].is_distant());
        for source in distant.take(MAX_SOURCES) {
            let line = |trial: u64| {
                let point = points.get(trial as usize % points.len())?;
                let u = Sampler::new(seed.of(Purpose::Portals), trial).draw();
                let light = lights.sample_distant(source, point, u.xy())?;
                let entry = enclosure.entry(point.position, -light.direction)?;

                (!scene.world.occluded(&light.shadow_ray(point))
                    || scene.through_slabs(point, &light, Medium::default()).is_some())
                .then_some(entry)
            };
            // The sun has only one line for each point, or nearly.
            let is_sun = matches!(lights.sources()[source], Source::Directional { .. });
            let trials = if is_sun { points.len() as u64 } else { TRIALS };
            let entries: Vec<_> = (0..trials).into_par_iter().filter_map(line).collect();
            let Some(portals) = Portals::new(enclosure, &entries) else { continue };
            self.portals.push((source, portals));
        }
        self.portal_emitter = PortalEmitter::find(scene, points, seed);
        self
    }

    /// Sends most photons from the lights whose trial photons land where the `importance` is.
    pub fn guided_by(mut self, importance: &Arc<ImportanceMap>, seed: Seed) -> Self {
        const ALL_TRIALS: u64 = 8192;
        let strata = &self.choice.strata;
        if strata.len() > 1 {
            let of_lamp = (ALL_TRIALS / strata.len() as u64).clamp(2, 128);
            let worth = |(index, &stratum): (usize, &Stratum)| {
                // Few photons of daylight get indoors.
                let is_distant = self.scene.lights.sources()[stratum.source].is_distant();
                let trials = if is_distant { 4 * of_lamp.max(16) } else { of_lamp };
                let stream = seed.of(Purpose::LightTrials).child(index as u64);
                let trial = |trial| self.squared_worth(stratum, importance, Sampler::new(stream, trial));
                ((0..trials).filter_map(trial).sum::<f64>() / trials as f64).sqrt() as f32
            };
            let worth: Vec<f32> = strata.par_iter().enumerate().map(worth).collect();
            self.choice = self.choice.by_worth(&worth);
        }
        self.importance = Some(Arc::clone(importance));
        self
    }

    /// What one photon adds to the variance of the light that matters: its squared flux, times the importance of the
    /// places where it lands.
    fn squared_worth(
        &self,
        stratum: Stratum,
        importance: &ImportanceMap,
        mut sampler: Sampler,
    ) -> Option<f64> {
        const MAX_BOUNCES: u32 = 16;
        let (Emission { ray, flux, .. }, world) =
            (self.emit_from(stratum, sampler.draw())?, &self.scene.world);
        let (mut sum, mut landings) = (0.0, 0);
        Walk::PHOTON.run(world, ray, world.trace(&ray), &mut sampler, |visit, _| {
            if let Some(hit) = visit.hit.filter(|hit| hit.object.material.catches_caustics()) {
                let flux = f64::from(luminance(flux * visit.state.throughput * visit.attenuation));
                sum += flux * flux * f64::from(importance.at(world, &hit.point));
                landings += 1;
            }
            landings < 4 && visit.state.bounces < MAX_BOUNCES
        });
        Some(sum)
    }

    pub fn focus(&self) -> Ball {
        self.targets[0]
    }

    /// `None` if it would carry no light.
    pub(super) fn emit(&self, u: Vec4) -> Option<Emission> {
        let (stratum, probability, u) = self.choice.sample(u)?;
        self.emit_from(stratum, u).map(|emission| Emission { flux: emission.flux / probability, ..emission })
    }

    fn emit_from(&self, stratum: Stratum, u: Vec4) -> Option<Emission> {
        let (source, first, second) = (stratum.source, u.xy(), stratum.narrow(u).zw());
        let mut origin = None;
        let (ray, flux) = match self.scene.lights.sources()[source] {
            Source::Point { position, intensity, ref spot, radius, is_softened } => {
                let (direction, solid_angle) =
                    spot.as_ref().map_or_else(|| (warp::sphere(first), 4.0 * PI), |spot| spot.sample(first));
                origin = (radius > 0.0)
                    .then(|| SurfacePoint::free(position + radius * within_lamp(second), direction, 0.0));
                let ray = Ray::new(origin.map_or(position, |origin| origin.position), direction);
                if let Some(flaps) = spot.as_ref().and_then(|spot| spot.flaps.as_ref()) {
                    self.scene.world.trace(&ray).filter(|first| flaps.admit(first.point.position))?;
                }
                let first = is_softened.then(|| self.scene.world.trace(&ray)).flatten();
                let left = first.map_or(1.0, |first| softening(position, radius, first.point.position));
                (ray, intensity * (solid_angle * left))
            }
            Source::Luminaire(ref luminaire) => {
                let (ray, flux) = luminaire.emit(first, second)?;
                origin = Some(SurfacePoint::free(ray.origin, ray.direction, 0.0));
                (ray, flux)
            }
            Source::Panel(ref panel) => {
                let (ray, flux) = panel.emit(first, second);
                origin = Some(SurfacePoint::free(ray.origin, panel.normal, 0.0));
                (ray, flux)
            }
            Source::Directional { direction, irradiance, height, .. } => {
                self.beam(source, within_cone(direction, height, second), irradiance, first)?
            }
            Source::Sky(ref sky) => {
                let towards = sky.sample(None, second)?;
                let (radiance, pdf) = sky.eval_direct(None, towards)?;
                self.beam(source, -towards, radiance / pdf, first)?
            }
            Source::Area(ref light) => {
                let (point, flux) = light.start(second)?;
                origin = Some(point);
                (point.ray(point.cosine_direction(first)), flux)
            }
        };
        (flux != Rgb::ZERO).then(|| Emission { ray, flux: flux * stratum.share(), source, origin })
    }

    /// Those of a distant `source`, if they are known.
    pub fn portals_of(&self, source: usize) -> Option<&Portals> {
        self.portals.iter().find(|(own, _)| *own == source).map(|(_, portals)| portals)
    }

    fn portals_for(&self, source: usize, direction: Vec3) -> Option<&Portals> {
        self.portals_of(source).filter(|portals| portals.admit(direction))
    }

    /// A ray from outside the scene, and its flux.
    fn beam(&self, source: usize, direction: Vec3, irradiance: Rgb, u: Vec2) -> Option<(Ray, Rgb)> {
        let through = match self.portals_for(source, direction) {
            Some(portals) if u.x < PORTAL_SHARE => portals.sample(direction, u.with_x(u.x / PORTAL_SHARE))?,
            Some(_) => {
                self.point_of_a_target(direction, u.with_x((u.x - PORTAL_SHARE) / (1.0 - PORTAL_SHARE)))?
            }
            None => self.point_of_a_target(direction, u)?,
        };
        let whole = self.targets[2];
        let origin = through - direction * ((through - whole.centre).dot(direction) + 1.01 * whole.radius);
        Some((Ray::new(origin, direction), irradiance / self.beam_pdf_area(source, through, direction)))
    }

    fn point_of_a_target(&self, direction: Vec3, u: Vec2) -> Option<Vec3> {
        let choice = self.target_choice.sample(u.x)?;
        let ball = self.targets[choice.index];
        let across = warp::disc(u.with_x(choice.remainder)) * ball.radius;
        Some(ball.centre + Frame::around(direction).to_world(across.extend(0.0)))
    }

    /// The density of beams along one line, per unit of area across them.
    fn beam_pdf_area(&self, source: usize, through: Vec3, direction: Vec3) -> f32 {
        // A line that misses the whole scene lights nothing, so its density need only stay above zero.
        let is_crossed = |ball: Ball| (through - ball.centre).cross(direction).length() <= ball.radius;
        let crossed = (0..3).filter(|&target| target == 2 || is_crossed(self.targets[target]));
        let by_targets: f32 = crossed
            .map(|target| self.target_choice.probability(target) / self.targets[target].cross_section())
            .sum();
        self.portals_for(source, direction).map_or(by_targets, |portals| {
            (1.0 - PORTAL_SHARE) * by_targets + PORTAL_SHARE * portals.pdf_area(through, direction)
        })
    }

    /// About how many photons land on each square metre at `receiver`, for each one emitted, judging by `light`.
    pub fn density(&self, receiver: &SurfacePoint, light: &LightSample) -> f32 {
        let irradiance = luminance(light.weight) * light.direction.dot(receiver.normal).max(0.0);
        let spread = match self.scene.lights.sources()[light.source] {
            Source::Directional { .. } | Source::Sky(_) => {
                self.beam_pdf_area(light.source, receiver.position, -light.direction)
                    * self.focus().cross_section()
            }
            Source::Point { .. } | Source::Luminaire(_) | Source::Panel(_) | Source::Area(_) => 1.0,
        };
        irradiance * spread * self.choice.photons_per_lumen(light.source)
    }

    /// As `density`, where each light sample is paired with a cosine-weighted ray, so that fewer photons count
    /// for as much as the pair.
    pub fn density_beside_pair(&self, receiver: &SurfacePoint, light: &LightSample) -> f32 {
        self.density(receiver, light) / (1.0 + light.cosine_pdf(receiver) / light.pdf_solid_angle)
    }

    /// The light sample that would have found the path of `emission` to `receiver`, if any could.
    pub(super) fn as_sampled(&self, emission: &Emission, receiver: &SurfacePoint) -> Option<LightSample> {
        self.scene.lights.eval_direct(
            emission.source,
            receiver,
            -emission.ray.direction,
            emission.origin.as_ref(),
            None,
        )
    }
}
