//! Starts photons from every kind of light.

use std::f32::consts::PI;

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

use crate::geometry::{Ray, SurfacePoint};
use crate::light::{LightSample, Source};
use crate::math::{Ball, Frame, Rgb, luminance};
use crate::sampling::{Discrete, warp};
use crate::scene::Scene;

#[derive(Clone)]
pub(crate) struct Emitter<'a> {
    pub scene: &'a Scene,
    choice: Discrete,
    /// Where most photons from the sun and the sky are sent, and the whole scene, which gets the rest.
    targets: [(Ball, f32); 2],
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
/// This is the share for the second, by the balance heuristic, where `photons_per_sample` photons are
/// expected on the area that one such point stands for.
pub(crate) fn sampled_share(photons_per_sample: f32) -> f32 {
    1.0 / (1.0 + photons_per_sample)
}

impl<'a> Emitter<'a> {
    /// `focus` is the part of the scene in which light matters.
    pub fn new(scene: &'a Scene, focus: Ball) -> Self {
        let whole = scene.ball();
        let focus = if focus.radius < 0.7 * whole.radius { focus } else { whole };
        let flux = |source: &Source| luminance(source.flux(focus.cross_section()));
        let choice = Discrete::new(scene.lights.sources().iter().map(flux));
        Self { scene, choice, targets: [(focus, 0.875), (whole, 0.125)] }
    }

    pub fn focus(&self) -> Ball {
        self.targets[0].0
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
                (
                    point.ray(Frame::around(point.normal).to_world(warp::cosine_hemisphere(first))),
                    light.flux(),
                )
            }
        };
        Some(Emission { ray, flux: flux / choice.probability, source: choice.index, origin })
    }

    /// A ray from outside the scene, and its flux.
    fn beam(&self, direction: Vec3, irradiance: Rgb, u: Vec2) -> (Ray, Rgb) {
        let [(focus, chance), (whole, _)] = self.targets;
        let (ball, x) =
            if u.x < chance { (focus, u.x / chance) } else { (whole, (u.x - chance) / (1.0 - chance)) };
        let through = ball.centre
            + Frame::around(direction).to_world((warp::disc(u.with_x(x)) * ball.radius).extend(0.0));
        let origin = through - direction * ((through - whole.centre).dot(direction) + 1.01 * whole.radius);
        (Ray::new(origin, direction), irradiance / self.beam_pdf_area(through, direction))
    }

    /// The density of beams along one line, per unit of area across them.
    fn beam_pdf_area(&self, through: Vec3, direction: Vec3) -> f32 {
        let [(focus, focus_chance), (whole, whole_chance)] = self.targets;
        let in_focus = (through - focus.centre).cross(direction).length() <= focus.radius;
        // A line that misses the whole scene lights nothing, so its density does not matter.
        whole_chance / whole.cross_section()
            + if in_focus { focus_chance / focus.cross_section() } else { 0.0 }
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
