//! Starts photons from every kind of light.

use std::f32::consts::PI;

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

use crate::geometry::{Ray, SurfacePoint};
use crate::light::{LightSample, Source};
use crate::math::{Ball, Frame, Rgb, luminance};
use crate::sampling::{Discrete, power_heuristic, warp};
use crate::scene::Scene;

#[derive(Clone)]
pub(crate) struct Emitter<'a> {
    pub scene: &'a Scene,
    choice: Discrete,
    /// Where photons from the sun and the sky are sent: the focus, its surroundings and the whole scene.
    targets: [Ball; 3],
    target_choice: Discrete,
}

pub(super) struct Emission {
    pub ray: Ray,
    /// In lumens, if this were the only photon.
    pub flux: Rgb,
    source: usize,
    /// The point that it left, if the light has a surface.
    origin: Option<SurfacePoint>,
}

/// Direct light can be found from both ends: by photons, or by sampling the lights from points of a surface.
/// This is the share for the second, where `photons_per_sample` photons are expected on the area that one
/// such point stands for. It is the power heuristic, leaning to the samples, whose number does not vary.
pub(crate) fn sampled_share(photons_per_sample: f32) -> f32 {
    power_heuristic(8.0, photons_per_sample)
}

impl<'a> Emitter<'a> {
    /// `focus` is the part of the scene in which light matters.
    pub fn new(scene: &'a Scene, focus: Ball) -> Self {
        let whole = scene.ball();
        let at_most_whole = |ball: Ball| if ball.radius < 0.7 * whole.radius { ball } else { whole };
        let (focus, surroundings) =
            (at_most_whole(focus), at_most_whole(Ball { radius: 4.0 * focus.radius, ..focus }));
        let flux = |source: &Source| luminance(source.flux(focus.cross_section()));
        let choice = Discrete::new(scene.lights.sources().iter().map(flux));
        Self {
            scene,
            choice,
            targets: [focus, surroundings, whole],
            target_choice: Discrete::new([0.6, 0.3, 0.1]),
        }
    }

    pub fn focus(&self) -> Ball {
        self.targets[0]
    }

    /// `None` if the scene has no light.
    pub(super) fn emit(&self, u: Vec4) -> Option<Emission> {
        let choice = self.choice.sample(u.x)?;
        let (first, second) = (Vec2::new(choice.remainder, u.y), u.zw());
        let mut origin = None;
        let (ray, flux) = match self.scene.lights.sources()[choice.index] {
            Source::Point { position, intensity, spot: None } => {
                (Ray::new(position, warp::sphere(first)), intensity * (4.0 * PI))
            }
            Source::Point { position, intensity, spot: Some(spot) } => {
                let direction = Frame::around(spot.axis).to_world(warp::cone(first, spot.outer_height));
                (
                    Ray::new(position, direction),
                    intensity * (spot.falloff(direction) / warp::cone_pdf(spot.outer_height)),
                )
            }
            Source::Directional { direction, irradiance } => self.beam(direction, irradiance, first),
            Source::Sky { radiance } => self.beam(warp::sphere(second), radiance * (4.0 * PI), first),
            Source::Area(ref light) => {
                let point = origin.insert(light.point(second)?);
                (point.ray(point.cosine_direction(first)), light.flux())
            }
        };
        Some(Emission { ray, flux: flux / choice.probability, source: choice.index, origin })
    }

    /// A ray from outside the scene, and its flux.
    fn beam(&self, direction: Vec3, irradiance: Rgb, u: Vec2) -> (Ray, Rgb) {
        let (target, x) =
            self.target_choice.sample(u.x).map_or((0, u.x), |choice| (choice.index, choice.remainder));
        let (ball, whole) = (self.targets[target], self.targets[2]);
        let through = ball.centre
            + Frame::around(direction).to_world((warp::disc(u.with_x(x)) * ball.radius).extend(0.0));
        let origin = through - direction * ((through - whole.centre).dot(direction) + 1.01 * whole.radius);
        (Ray::new(origin, direction), irradiance / self.beam_pdf_area(through, direction))
    }

    /// The density of beams along one line, per unit of area across them.
    fn beam_pdf_area(&self, through: Vec3, direction: Vec3) -> f32 {
        // A line that misses the whole scene lights nothing, so its density need only stay above zero.
        let is_crossed = |ball: Ball| (through - ball.centre).cross(direction).length() <= ball.radius;
        let crossed = (0..3).filter(|&target| target == 2 || is_crossed(self.targets[target]));
        crossed
            .map(|target| self.target_choice.probability(target) / self.targets[target].cross_section())
            .sum()
    }

    /// About how many photons land on each square metre at `receiver`, for each one emitted, judging by `light`.
    pub fn density(&self, receiver: &SurfacePoint, light: &LightSample) -> f32 {
        let irradiance = luminance(light.weight) * light.direction.dot(receiver.normal).max(0.0);
        let spread = match self.scene.lights.sources()[light.source] {
            Source::Directional { .. } | Source::Sky { .. } => {
                self.beam_pdf_area(receiver.position, light.direction) * self.focus().cross_section()
            }
            Source::Point { .. } | Source::Area(_) => 1.0,
        };
        irradiance * spread / self.choice.total()
    }

    /// As `density`, where each light sample is paired with a cosine-weighted ray, so that fewer photons count
    /// for as much as the pair.
    pub fn density_beside_pair(&self, receiver: &SurfacePoint, light: &LightSample) -> f32 {
        self.density(receiver, light) / (1.0 + light.cosine_pdf(receiver) / light.pdf_solid_angle)
    }

    /// The light sample that would have found the path of `emission` to `receiver`, if any could.
    pub(super) fn as_sampled(&self, emission: &Emission, receiver: &SurfacePoint) -> Option<LightSample> {
        self.scene.lights.resample(
            emission.source,
            receiver,
            -emission.ray.direction,
            emission.origin.as_ref(),
        )
    }
}
