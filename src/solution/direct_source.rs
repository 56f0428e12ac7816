//! The direct light on one patch, from light samples and BSDF samples. Photons bring the rest of it, by MIS.

use glam::{Vec2, Vec3, Vec4Swizzles};
use smallvec::SmallVec;

use crate::geometry::{Ray, SurfacePoint};
use crate::light::LightSample;
use crate::math::Rgb;
use crate::photon::{Emitter, GlobalPhotons, Reach, sampled_share};
use crate::radiosity::Patch;
use crate::sampling::{Sampler, Seed};
use crate::scene::{Scene, Slabs};
use crate::world::Medium;

/// The samples' share of the direct irradiance that `patch` takes in, beside that of the `photons`.
pub(super) fn sample_direct(
    emitter: &Emitter,
    patch: &Patch,
    samples: u32,
    photons: &GlobalPhotons,
    stream: Seed,
) -> Rgb {
    let (scene, world) = (&*emitter.scene, &*emitter.scene.world);
    let object = &world.objects[patch.side.object as usize];
    let medium = world.medium_at(patch.sample(world, Vec2::splat(0.5)).lifted());
    // `radiosity` carries no light by way of glass.
    let slabs = if photons.reach == Reach::AllBounces { Slabs::Crossed } else { Slabs::Opaque };
    let (mut direct, mut solid) = (Rgb::ZERO, 0.0);
    for index in 0..samples {
        let mut sampler = Sampler::new(stream, index.into());
        let point = patch.sample(world, sampler.draw().xy());
        let sampled = scene
            .direct_light(&point, medium, slabs, sampler.draw())
            .map(|direct| (direct.light, direct.passed));
        let (direction, opacity) = (point.cosine_direction(sampler.draw().xy()), object.opacity_at(&point));
        let found = match scene.lights.can_be_hit() {
            true => lights_along(scene, &point, direction, medium),
            false => SmallVec::new(),
        };
        let glazed = scene.lights.sky().filter(|_| slabs == Slabs::Crossed).and_then(|(sky, _)| {
            let passed = world.through_slabs(&point.ray(direction), medium)?;
            Some((scene.lights.eval_direct(sky, &point, direction, None, None)?, passed))
        });
        solid += opacity;
        if sampled.is_none() && found.is_empty() && glazed.is_none() {
            continue;
        }
        let bsdf = object.bsdf(&point, -direction);
        // MIS between the two rays, by the balance heuristic.
        for (light, passed) in sampled.into_iter().chain(found).chain(glazed) {
            let irradiance = light.weight * passed * light.direction.dot(point.normal)
                / (1.0 + light.cosine_pdf(&point) / light.pdf_solid_angle);
            let density = emitter.density_beside_pair(&point, &light) * photons.emitted as f32;
            let share = sampled_share(density * patch.area / samples as f32);
            direct += irradiance * (bsdf.intake(light.direction) * opacity * share);
        }
    }
    if solid > 0.0 { direct / solid } else { Rgb::ZERO }
}

/// The lamps or the sky that a ray finds, each as if a light sample had, and the attenuation of its light.
fn lights_along(
    scene: &Scene,
    point: &SurfacePoint,
    direction: Vec3,
    medium: Medium,
) -> SmallVec<[(LightSample, Rgb); 1]> {
    let (ray, lights, mut found) = (point.ray(direction), &scene.lights, SmallVec::new());
    let mut add = |source: usize, distance: f32, emitter: Option<&SurfacePoint>, opacity: f32| {
        // The ray hit no hole in the lamp, and a light sample has allowed for those already.
        let passed = || scene.world.attenuation(&ray, distance, medium) / opacity.max(1e-6);
        found.extend(
            lights.eval_direct(source, point, direction, emitter, None).map(|light| (light, passed())),
        );
    };
    let hit = scene.world.trace(&ray);
    if lights.has_panels() {
        let before = Ray { t_max: hit.as_ref().map_or(ray.t_max, |hit| hit.distance), ..ray };
        lights
            .panels_along(&before, |source, distance, emitter, _| add(source, distance, Some(emitter), 1.0));
    }
    match &hit {
        Some(hit) => lights.source_of_object(hit.side.object).into_iter().for_each(|source| {
            add(source, hit.distance, Some(&hit.point), hit.object.opacity_at(&hit.point));
        }),
        None => lights.sky().into_iter().for_each(|(source, _)| add(source, f32::INFINITY, None, 1.0)),
    }
    found
}
