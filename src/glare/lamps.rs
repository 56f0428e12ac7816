//! The luminaires and emitting surfaces that an observer sees, as the sources of UGR.

use glam::{DVec3, Vec3, Vec4Swizzles};

use super::formulas::{eye_from_world, weight_of_lamp};
use crate::geometry::{Ray, SurfacePoint};
use crate::light::{Luminaire, Source};
use crate::math::luminance;
use crate::sampling::{Sampler, Seed};
use crate::scene::Scene;
use crate::solution::{Response, Sensor};

/// A luminaire is cut into this many parts for each radian that it spans, so that it may be partly hidden.
const PARTS_PER_RADIAN: f32 = 48.0;
const MAX_PARTS: f32 = 32.0;

/// Of emitting surfaces, above the eye and below it.
const SAMPLES: u64 = 2048;

pub(crate) struct Observer {
    /// In the traced space.
    eye: Vec3,
    /// The direction of each part of a lamp, and its L²ω.
    parts: Vec<(Vec3, f64)>,
}

impl Observer {
    pub fn at(scene: &Scene, eye: Vec3) -> Self {
        let mut observer = Self { eye, parts: Vec::new() };
        scene.lights.luminaires().for_each(|luminaire| observer.see_luminaire(scene, luminaire));
        if scene.lights.sources().iter().any(|source| matches!(source, Source::Area(_))) {
            [scene.up, -scene.up].into_iter().for_each(|side| observer.see_surfaces(scene, side.as_vec3()));
        }
        observer
    }

    /// Σ L²ω/p², for an eye that looks along `sight`.
    pub fn sum(&self, sight: DVec3, up: DVec3) -> f64 {
        let eye_from_world = eye_from_world(sight, up);
        self.parts
            .iter()
            .map(|(direction, term)| term * weight_of_lamp(eye_from_world * direction.as_dvec3()))
            .sum()
    }

    /// It reads the light of the background.
    pub fn background(&self, scene: &Scene, sight: DVec3) -> Sensor {
        Sensor { position: scene.centre + self.eye.as_dvec3(), normal: sight, response: Response::Indirect }
    }

    fn see_luminaire(&mut self, scene: &Scene, luminaire: &Luminaire) {
        let angle = luminaire.product.aperture.size.length() / luminaire.centre.distance(self.eye);
        let count = (PARTS_PER_RADIAN * angle).clamp(1.0, MAX_PARTS) as u64;
        let medium = scene.world.medium_at(self.eye);
        let part = |index: u64| {
            let point = if count == 1 {
                luminaire.centre
            } else {
                luminaire.point(Sampler::new(Seed::new(0), index).draw().xy())
            };
            let (direction, distance) = (point - self.eye).normalize_and_length();
            let radiance = luminaire.radiance(-direction).filter(|radiance| radiance.max_element() > 0.0)?;
            let passed = scene.world.transmittance(&Ray::between(self.eye, point), medium);
            let [seen, intensity] =
                [radiance, luminaire.intensity(-direction)].map(|own| f64::from(luminance(own * passed)));
            (seen > 0.0)
                .then(|| (direction, seen * intensity / f64::from(distance * distance) / count as f64))
        };
        self.parts.extend((0..count).filter_map(part));
    }

    fn see_surfaces(&mut self, scene: &Scene, side: Vec3) {
        let (receiver, medium) = (SurfacePoint::free(self.eye, side, 0.0), scene.world.medium_at(self.eye));
        let part = |index: u64| {
            let light = scene.lights.sample(&receiver, Sampler::new(Seed::new(0), index).draw(), None)?;
            matches!(scene.lights.sources()[light.source], Source::Area(_)).then_some(())?;
            let weight = f64::from(luminance(
                light.weight * scene.world.transmittance(&light.shadow_ray(&receiver), medium),
            ));
            (weight > 0.0).then(|| {
                (light.direction, weight * weight * f64::from(light.pdf_solid_angle) / SAMPLES as f64)
            })
        };
        self.parts.extend((0..SAMPLES).filter_map(part));
    }
}

/// Set if the scene has lamps that have no luminance, and so count for nothing.
pub(crate) fn warning_of_points(scene: &Scene) -> Option<String> {
    let has_no_area = |source: &&Source| {
        matches!(source, Source::Point { .. })
            || source.as_luminaire().is_some_and(|own| !own.product.aperture.has_area())
    };
    let count = scene.lights.sources().iter().filter(has_no_area).count();
    (count > 0).then(|| format!("{count} of the lamps have no luminous area, so their glare is not counted; use luminaires that have a `size`, or emitting surfaces"))
}
