//! The direct light on one patch, from light samples and BSDF samples. Photons bring the rest of it, by MIS.

use glam::{Vec2, Vec3, Vec4Swizzles};

use crate::geometry::SurfacePoint;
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
        let found =
            scene.lights.can_be_hit().then(|| light_along(scene, &point, direction, medium)).flatten();
        let glazed = scene.lights.sky().filter(|_| slabs == Slabs::Crossed).and_then(|(sky, _)| {
            let passed = world.through_slabs(&point.ray(direction), medium)?;
            Some((scene.lights.eval_direct(sky, &point, direction, None, None)?, passed))
        });
        solid += opacity;
        if sampled.is_none() && found.is_none() && glazed.is_none() {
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

/// The lamp or sky that a ray hits, as if a light sample had found it, and the attenuation of its light.
fn light_along(
    scene: &Scene,
    point: &SurfacePoint,
    direction: Vec3,
    medium: Medium,
) -> Option<(LightSample, Rgb)> {
    let ray = point.ray(direction);
    let hit = scene.world.trace(&ray);
    let (source, distance, opacity) = match &hit {
        Some(hit) => {
            (scene.lights.source_of_object(hit.side.object)?, hit.distance, hit.object.opacity_at(&hit.point))
        }
        None => (scene.lights.sky()?.0, f32::INFINITY, 1.0),
    };
    let light =
        scene.lights.eval_direct(source, point, direction, hit.as_ref().map(|hit| &hit.point), None)?;
    // The ray hit no hole in the lamp, and a light sample has allowed for those already.
    Some((light, scene.world.attenuation(&ray, distance, medium) / opacity.max(1e-6)))
}
