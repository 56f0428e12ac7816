//! Cache lookups: what a final gather takes from the patches and the photon maps.

use std::f32::consts::{FRAC_1_PI, PI};

use glam::Vec4Swizzles;

use super::Gather;
use super::ray_cone::{PatchSampling, RayCone};
use crate::film::Estimator;
use crate::geometry::Ray;
use crate::integrator::eye_path::EyePath;
use crate::material::Lobe;
use crate::math::{Rgb, luminance};
use crate::path::Vertex;
use crate::photon::share_beside_map;
use crate::sampling::power_heuristic;
use crate::scene::Slabs;
use crate::solution::{LitPatches, PatchIrradiance};

/// However faint a caustic seems, it is estimated with at least this probability. Less saves searches, and gives
/// rarer, brighter samples where the pilot map was wrong. Set by hand.
const MIN_CAUSTIC_CHANCE: f32 = 1.0 / 16.0;

impl<'a> Gather<'a> {
    /// Adds what the diffuse lobe of `vertex` reflects, if the solution can be trusted for it. Returns whether it did.
    pub(super) fn look_up_cache(
        &self,
        path: &mut EyePath,
        vertex: &Vertex,
        patch: Option<(&LitPatches, usize)>,
        cone: RayCone,
    ) -> bool {
        let brdf = vertex.bsdf.diffuse() * FRAC_1_PI;

        if let Some((lit, index)) = patch {
            let cached = &lit.irradiance[index];
            if path.sampler.uniform() < cached.chance(cone.width) {
                let share = cone.rival.map_or(1.0, |(sampling, pdf)| {
                    let cos = -vertex.direction.dot(vertex.point.normal);
                    power_heuristic(
                        pdf,
                        sampling.pdf_solid_angle(lit.bright.densities(index, vertex.distance, cos)),
                    )
                });
                add_cached(path, brdf * cached.irradiance * share, cached.photon_share);
                path.note_lookup(
                    (&vertex.point, vertex.side, Some(index)),
                    vertex.direction,
                    brdf * cached.irradiance,
                    Rgb::splat(share),
                );
                return true;
            }
        }

        // One more bounce is cheaper than a photon lookup, and will most likely end on a patch.
        if patch.is_some() && cone.diffuse_bounces < 2 {
            return false;
        }
        let Some(estimate) =
            self.global_map.zip(vertex.side).and_then(|(map, side)| map.irradiance(&vertex.point, side))
        else {
            return false;
        };
        // Many estimates must be averaged for the noise of each not to show as a blotch.
        if cone.total_width < estimate.radius * (1.5 + 1.5 * path.sampler.uniform()) {
            return false;
        }
        path.add(Estimator::GlobalMap, brdf * estimate.irradiance);
        // The map leaves out the share of direct light that this sample finds.
        let (u, mut irradiance) = (path.sampler.draw(), estimate.irradiance);
        let (scene, point) = (path.scene, &vertex.point);
        let light =
            scene.lights.sample(point, u, path.sky_guide).filter(|light| !path.leaves_to_photons(light));
        if let Some(direct) =
            light.and_then(|light| scene.reaching(point, light, path.state.medium, Slabs::Crossed))
        {
            let unguided = scene.lights.without_guide(point, direct.light, path.sky_guide);
            let share = vertex.bsdf.intake(direct.light.direction)
                * unguided.map_or(0.0, |light| share_beside_map(point, &light));
            path.add(Estimator::Traced, brdf * direct.irradiance * share);
            irradiance += direct.irradiance * share;
        }
        path.note_lookup((&vertex.point, vertex.side, None), vertex.direction, brdf * irradiance, Rgb::ONE);
        true
    }

    /// The patch of `vertex`, if it has one that can be trusted.
    pub(super) fn patch_at(&self, vertex: &Vertex) -> Option<(&LitPatches, usize)> {
        let lit = self.patches?;
        Some((lit, lit.trusted_at(vertex.side?, vertex.point.position)?))
    }

    /// Samples a bright patch as a virtual area light, under MIS with the gather ray that could hit it too. It seldom
    /// does so where little of the light `here` comes from patches.
    pub(super) fn sample_bright_patch(
        &self,
        path: &mut EyePath,
        vertex: &Vertex,
        here: Option<&PatchIrradiance>,
    ) -> Option<PatchSampling<'a>> {
        let lit = self.patches.filter(|lit| !lit.bright.is_empty() && vertex.bsdf.diffuse() != Rgb::ZERO)?;
        let chance = here.map_or(1.0, |here| (1.5 * here.interreflected_share).min(1.0));
        let (sampling, u) =
            (PatchSampling { chance, clusters: lit.bright.choice_at(&vertex.point) }, path.sampler.draw());
        let cluster = (u.w < chance).then(|| sampling.clusters.sample(u.x)).flatten();
        let Some((index, _)) = cluster.and_then(|own| lit.bright.sample_cluster(own.index, own.remainder))
        else {
            return Some(sampling);
        };
        let (patch, cached) = (&lit.mesh.list[index], &lit.irradiance[index]);
        let target = patch.sample(&path.scene.world, u.yz());
        let (direction, distance) = (target.position - vertex.point.position).normalize_and_length();
        let cos = -direction.dot(target.normal);
        let pdf = sampling.pdf_solid_angle(lit.bright.densities(index, distance, cos));
        let mut weight = Rgb::ZERO;
        vertex.bsdf.eval(direction, |lobe_eval| {
            if lobe_eval.lobe == Lobe::Diffuse && cos > 0.0 && pdf > 0.0 {
                weight = lobe_eval.value
                    * (cached.chance(distance) * power_heuristic(pdf, lobe_eval.pdf_solid_angle) / pdf);
            }
        });
        if weight != Rgb::ZERO {
            weight *= path
                .scene
                .world
                .transmittance(&Ray::between(vertex.point.lifted(), target.lifted()), path.state.medium);
        }
        if weight != Rgb::ZERO {
            let object = &path.scene.world.objects[patch.side.object as usize];
            // The patch's area leaves out its holes, and its samples do not.
            let solid = object.opacity_at(&target) * patch.whole_area() / patch.area;
            let radiance = object.bsdf(&target, direction).diffuse() * FRAC_1_PI * cached.irradiance;
            add_cached(path, weight * solid * radiance, cached.photon_share);
            path.note_lookup((&target, Some(patch.side), Some(index)), direction, radiance, weight * solid);
        }
        Some(sampling)
    }

    /// Caustics on the diffuse lobe and on the glossy one, and the radius of their estimate, which is 0 for a sensor.
    /// Past the first non-specular vertex only diffuse lobes read the map: what reaches gloss there goes on as photons
    /// to the lobe that the gather ray came from.
    pub(super) fn caustics_at(
        &self,
        path: &EyePath,
        vertex: &Vertex,
        here: Option<&PatchIrradiance>,
        u: f32,
        with_gloss: bool,
    ) -> ([Rgb; 2], f32) {
        let reads_gloss = with_gloss && vertex.bsdf.has_lobe(Lobe::Glossy);
        let has_reader = vertex.side.is_some() && (reads_gloss || vertex.bsdf.diffuse() != Rgb::ZERO);
        let Some(map) = self.caustics.filter(|_| has_reader) else { return ([Rgb::ZERO; 2], 0.0) };
        // A density estimate costs as much as many rays, so it is made with a probability that follows its
        // contribution.
        let usual = || self.patches.map_or(0.0, |lit| lit.mean_radiance * PI);
        let all_light = here.map_or_else(usual, |here| luminance(here.irradiance));
        let albedo = if reads_gloss { 1.0 } else { vertex.bsdf.diffuse().max_element() };
        let strength = (2.0 * path.state.strength() * albedo).min(1.0);
        let chance = |illuminance: f32| {
            let share = if all_light > 0.0 { (illuminance / all_light).min(1.0) } else { 1.0 };
            (share * strength).max(MIN_CAUSTIC_CHANCE)
        };
        map.radiance(&vertex.point, &vertex.bsdf, reads_gloss, chance, u)
    }
}

fn add_cached(path: &mut EyePath, radiance: Rgb, photon_share: f32) {
    path.add(Estimator::Radiosity, radiance * (1.0 - photon_share));
    path.add(Estimator::GlobalMap, radiance * photon_share);
}
