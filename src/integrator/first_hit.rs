//! What a camera ray gives to alpha and to the passes of albedo and normal.

use glam::{Vec3, Vec3A};

use crate::film::FirstHit;
use crate::geometry::Ray;
use crate::material::TransportMode;
use crate::math::Rgb;
use crate::sampling::Sampler;
use crate::scene::Scene;
use crate::world::Intersection;

/// The albedo is followed through so many mirrors and faces of glass.
const MAX_BOUNCES: usize = 8;

/// For a ray along `direction` that ends on `hit`.
#[inline(never)]
pub(super) fn on_surface(scene: &Scene, hit: &Intersection, direction: Vec3, sampler: Sampler) -> FirstHit {
    let albedo = albedo(scene, *hit, direction, sampler).clamp(Rgb::ZERO, Rgb::ONE);
    FirstHit { albedo: albedo.extend(1.0), normal: hit.bsdf(direction).shading_normal().into() }
}

/// For a `ray` that hits no surface. A luminaire counts as white, and as facing the viewer.
#[inline(never)]
pub(super) fn in_the_open(scene: &Scene, ray: &Ray) -> FirstHit {
    let of_luminaire = |_| FirstHit { albedo: Rgb::ONE.extend(1.0), normal: Vec3A::from(-ray.direction) };
    nearest_luminaire(scene, ray).map(of_luminaire).unwrap_or_default()
}

/// The distance to the first opening that shines back along `ray`.
pub(crate) fn nearest_luminaire(scene: &Scene, ray: &Ray) -> Option<f32> {
    let mut nearest = None::<f32>;
    if scene.lights.has_visible_luminaires() && ray.t_max > 0.0 {
        scene.lights.luminaires_along(ray, |distance, radiance| {
            if radiance != Rgb::ZERO {
                nearest = Some(nearest.map_or(distance, |other| other.min(distance)));
            }
        });
    }
    nearest
}

/// A denoiser keeps the detail that it finds in the albedo, so a perfect mirror shows that of what it reflects. Where
/// that is the sky, it shows its own.
fn albedo<'a>(scene: &'a Scene, mut hit: Intersection<'a>, mut direction: Vec3, mut sampler: Sampler) -> Rgb {
    let mut throughput = Rgb::ONE;
    for _ in 0..MAX_BOUNCES {
        let bsdf = hit.bsdf(direction);
        if bsdf.has_non_delta_lobe() {
            return throughput * bsdf.albedo();
        }
        let Some(bounce) = bsdf.sample(sampler.draw(), TransportMode::Radiance) else { return Rgb::ZERO };
        throughput *= bounce.weight / bounce.eta_scale;
        let Some(next) = scene.world.trace(&hit.point.ray(bounce.direction)) else { break };
        (hit, direction) = (next, bounce.direction);
    }
    throughput
}
