//! Learns where the samples of the sky and of the bright patches should go, from trials where a gather takes them.

use std::f32::consts::FRAC_1_PI;

use glam::{Vec2, Vec3, Vec4Swizzles};
use rayon::prelude::*;

use super::lit_patches::LitPatches;
use super::receivers::{Receiver, Receivers};
use crate::geometry::{Ray, SurfacePoint};
use crate::light::{Sky, SkyGuide, SkyTechniques};
use crate::material::{Bsdf, Lobe};
use crate::math::{Rgb, luminance};
use crate::path::Walk;
use crate::sampling::{Densities, Finding, Guide, Lesson, Purpose, Sampler, Seed, TRIALS_PER_SITE, warp};
use crate::scene::Scene;
use crate::world::{Medium, PrimitiveSide};

/// A guided sample is slower, and less well stratified. So a guide must divide the mean square by this much.
const MIN_GAIN: f64 = 1.2;

/// One of the first two non-specular vertices of a path from the receivers.
pub(super) struct Site {
    point: SurfacePoint,
    /// Its object, and the direction of the ray that hit it. `None` for a sensor.
    surface: Option<(u32, Vec3)>,
    medium: Medium,
}

impl Site {
    /// Enough for about so many `trials`.
    pub fn find(scene: &Scene, receivers: &Receivers, trials: u64, seed: Seed) -> Vec<Self> {
        const MAX_BOUNCES: u32 = 12;
        let world = &*scene.world;
        let of_path = |index: u64| {
            let (mut sampler, mut sites) = (Sampler::new(seed.of(Purpose::Guiding), index), Vec::new());
            let (ray, first) = match receivers.sample(sampler.draw()) {
                Receiver::Ray(ray) => (ray, world.trace_camera_ray(&ray, seed, index)),
                Receiver::Point(point, _) => {
                    let medium = world.medium_at(point.lifted());
                    sites.push(Self { point, surface: None, medium });
                    let ray = point.ray(point.cosine_direction(sampler.draw().xy()));
                    (ray, world.trace(&ray))
                }
            };
            Walk::SURVEY.run(world, ray, first, &mut sampler, |visit, _| {
                if let Some(hit) = visit.hit.filter(|_| visit.bsdf.is_some_and(Bsdf::has_non_delta_lobe)) {
                    let (point, surface) = (hit.point, Some((hit.side.object, visit.ray.direction)));
                    sites.push(Self { point, surface, medium: visit.state.medium });
                }
                sites.len() < 2 && visit.state.bounces < MAX_BOUNCES
            });
            sites
        };
        let paths = (trials as f64 / (1.5 * TRIALS_PER_SITE)) as u64;
        (0..paths).into_par_iter().flat_map_iter(of_path).collect()
    }

    /// A trial that has found `radiance` in a `direction`, for the lobes that `count`.
    fn finding(
        &self,
        scene: &Scene,
        direction: Vec3,
        radiance: Rgb,
        densities: Densities,
        counts: impl Fn(Lobe) -> bool,
    ) -> Finding {
        let bsdf = self.surface.map_or_else(
            || Bsdf::white(&self.point),
            |(object, arriving)| scene.world.objects[object as usize].bsdf(&self.point, arriving),
        );
        let mut response = 0.0;
        bsdf.eval(direction, |own| response += luminance(own.value) * f32::from(counts(own.lobe)));
        // Half way from the cosine to the BSDF, or a few highlights would decide a whole region's mixture.
        let rival_pdf = warp::cosine_hemisphere_pdf(direction.dot(self.point.normal));
        Finding { value: luminance(radiance) * (response * rival_pdf).sqrt(), densities, rival_pdf }
    }
}

/// `None` where the sky's own samples do nearly as well, as on open ground.
pub(super) fn guide_sky(
    scene: &Scene,
    techniques: SkyTechniques,
    sites: &[Site],
    seed: Seed,
) -> Option<SkyGuide> {
    let lesson = SkyLesson { scene, sky: scene.lights.sky()?.1, techniques };
    let guide = Guide::learn(&lesson, sites, MIN_GAIN, seed.of(Purpose::Guiding).child(0))?;
    Some(SkyGuide { techniques: lesson.techniques, guide })
}

struct SkyLesson<'a> {
    scene: &'a Scene,
    sky: &'a Sky,
    techniques: SkyTechniques,
}

impl Lesson for SkyLesson<'_> {
    type Site = Site;

    fn place(site: &Site) -> (Vec3, Vec3) {
        (site.point.position, site.point.normal)
    }

    fn prior(&self) -> Vec<f32> {
        self.techniques.prior()
    }

    fn trial(&self, site: &Site, technique: usize, u: Vec2) -> Option<Finding> {
        let (world, direction) =
            (&self.scene.world, self.techniques.sample(self.sky, technique, &site.point, u)?);
        let ray = site.point.ray(direction);
        let passed = Some(world.transmittance(&ray, site.medium))
            .filter(|&passed| passed != Rgb::ZERO)
            .or_else(|| world.through_slabs(&ray, site.medium))?;
        let (radiance, densities) = self.techniques.eval(self.sky, &site.point, direction)?;
        Some(site.finding(self.scene, direction, radiance * passed, densities, |_| true))
    }

    fn unguided_pdf(&self, densities: &Densities) -> f32 {
        SkyTechniques::unguided_pdf(densities)
    }
}

/// Over the clusters of `lit.bright`. `None` where all places see about the same ones.
pub(super) fn guide_bright_patches(
    scene: &Scene,
    lit: &LitPatches,
    sites: &[Site],
    seed: Seed,
) -> Option<Guide> {
    Guide::learn(&PatchLesson { scene, lit }, sites, MIN_GAIN, seed.of(Purpose::Guiding).child(1))
}

struct PatchLesson<'a> {
    scene: &'a Scene,
    lit: &'a LitPatches,
}

impl Lesson for PatchLesson<'_> {
    type Site = Site;

    fn place(site: &Site) -> (Vec3, Vec3) {
        (site.point.position, site.point.normal)
    }

    fn prior(&self) -> Vec<f32> {
        self.lit.bright.cluster_weights()
    }

    fn trial(&self, site: &Site, cluster: usize, u: Vec2) -> Option<Finding> {
        let (world, LitPatches { mesh, irradiance, bright, .. }) = (&self.scene.world, self.lit);
        let (index, remainder) = bright.sample_cluster(cluster, u.x)?;
        let patch = &mesh.list[index];
        let target = patch.sample(world, u.with_x(remainder));
        let (direction, distance) = (target.position - site.point.position).normalize_and_length();
        let (cos, chance) = (-direction.dot(target.normal), irradiance[index].chance(distance));
        (cos.min(direction.dot(site.point.normal)).min(chance) > 0.0).then_some(())?;
        let passed = world.transmittance(&Ray::between(site.point.lifted(), target.lifted()), site.medium);
        (passed != Rgb::ZERO).then_some(())?;
        let albedo = world.objects[patch.side.object as usize].bsdf(&target, direction).diffuse();
        let radiance = albedo * irradiance[index].irradiance * passed * (FRAC_1_PI * chance);
        let densities = bright.densities(index, distance, cos)?;
        Some(site.finding(self.scene, direction, radiance, densities, |lobe| lobe == Lobe::Diffuse))
    }

    fn unguided_pdf(&self, densities: &Densities) -> f32 {
        self.lit.bright.unguided_pdf(densities)
    }
}

/// Takes fewer samples of the sky where it gives little of the light.
pub(super) fn thin_sky(sky_guide: &mut SkyGuide, lit: &LitPatches, sites: &[Site]) {
    sky_guide.guide.thin(sites.iter().filter_map(|Site { point, surface, .. }| {
        let side = PrimitiveSide { object: (*surface)?.0, primitive: point.primitive, front: point.front };
        let patch = &lit.irradiance[lit.trusted_at(side, point.position)?];
        Some((point.position, point.normal, luminance(patch.irradiance) * FRAC_1_PI))
    }));
}
