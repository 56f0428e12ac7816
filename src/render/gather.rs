//! The final gather of the `hybrid` and `photon` methods.
//!
//! An eye ray passes through sharp lobes. At a lobe that spreads it adds direct light and caustics, and goes
//! on as a gather ray. That ends at a diffuse lobe, by reading a patch or the global photon map, and traces
//! on where neither is fine enough. After a sharp lobe a gather ray takes no light from a lamp or the sky:
//! the caustic map holds exactly those paths, and the glare of rough gloss.

use std::f32::consts::{FRAC_1_PI, PI};

use glam::Vec4Swizzles;

use super::eye_path::{Arrival, Bounce, EyePath, Vertex};
use super::sample::{Halves, Layer, Supplier};
use crate::geometry::Ray;
use crate::material::Lobe;
use crate::math::{Rgb, luminance, with_every_channel};
use crate::photon::{CausticMap, GlobalMap, share_beside_map};
use crate::sampling::power_heuristic;
use crate::solution::{LitPatches, Reading};

/// However faint a caustic seems, it is estimated at least this often.
const LEAST_CAUSTIC_CHANCE: f32 = 1.0 / 16.0;

pub(super) struct Gather<'a> {
    pub patches: Option<&'a LitPatches<'a>>,
    pub global_map: Option<&'a GlobalMap<'a>>,
    pub caustics: Option<&'a CausticMap<'a>>,
}

/// The gather ray that led to a vertex.
#[derive(Clone, Copy, Default)]
struct Leg {
    /// How fast neighbouring rays part: 1 off a diffuse lobe, less off gloss.
    spread: f32,
    /// How far apart they are by now. Detail finer than this averages out.
    reach: f32,
    /// The same, but counting every bounce since the first that spread.
    total_reach: f32,
    diffuse_bounces: u32,
    /// The ray's density, over the chance that a bright patch was sampled from where it began, if any.
    rival_pdf: Option<f32>,
}

impl Leg {
    fn after(self, bounce: &Bounce, distance: f32, bright_chance: f32) -> Self {
        let (spread, reach) = match bounce.lobe {
            Lobe::Diffuse => (1.0, 0.0),
            // The square of its width: gloss is seen over many pixels, so the noise of a few patches would show.
            Lobe::Rough => (self.spread.max((PI * bounce.pdf_solid_angle).recip().min(1.0)), self.reach),
            Lobe::Sharp => (self.spread, self.reach),
        };
        let is_diffuse = bounce.lobe == Lobe::Diffuse;
        Self {
            spread,
            reach: reach + spread * distance,
            total_reach: self.total_reach + spread * distance,
            diffuse_bounces: self.diffuse_bounces + u32::from(is_diffuse),
            rival_pdf: (bright_chance > 0.0 && is_diffuse).then(|| bounce.pdf_solid_angle / bright_chance),
        }
    }
}

impl Gather<'_> {
    /// Adds the light that leaves `vertex`, by layer, and notes the surface that first spreads the path.
    #[inline(always)]
    pub fn follow<'a>(&self, path: &mut EyePath<'a>, vertex: &mut Vertex<'a>, halves: Halves) {
        // Glass shows two surfaces at once, so its own shape is the better guide to sharing.
        let mut is_behind_glass = false;
        loop {
            if !is_behind_glass {
                path.sample.surface.position = vertex.point.position.into();
                path.sample.surface.normal = vertex.point.shading_normal.into();
            }
            if vertex.bsdf.spreads() {
                break;
            }
            path.sample.origins.is_mirrored = true;
            is_behind_glass |= vertex.bsdf.transmits();
            let Some(next) = path.bounce(vertex).and_then(|bounce| path.advance(vertex, &bounce, true))
            else {
                return;
            };
            *vertex = next.vertex();
        }
        vertex.bsdf.keep_every_channel();
        path.throughput.value = with_every_channel(path.throughput.value);
        path.sample.surface.albedo = path.throughput.value * vertex.bsdf.diffuse();
        path.sample.surface.tint = path.throughput.value * vertex.bsdf.tint();

        let u = path.sampler.draw();
        path.sample_light_by_layer(vertex, u, halves);
        if halves.gather {
            self.gather(path, vertex, u.w);
        }
    }

    /// Adds all but the direct light at the first surface that spreads the path.
    #[inline(always)]
    fn gather<'a>(&self, path: &mut EyePath<'a>, vertex: &Vertex<'a>, u: f32) {
        let has_use = self.caustics.is_some() || self.patches.is_some_and(|lit| !lit.bright.is_empty());
        let patch = if has_use && vertex.bsdf.diffuse() != Rgb::ZERO { self.patch_at(vertex) } else { None };
        let reading = patch.map(|(lit, index)| &lit.readings[index]);
        let [diffuse, gloss] = self.caustics_at(path, vertex, reading, u);
        for (layer, radiance) in [(Layer::Caustic, diffuse), (Layer::Gloss, gloss)] {
            path.layer = layer;
            path.add(Supplier::CausticMap, radiance);
        }
        path.layer = Layer::Indirect;
        let bright_chance = self.sample_bright_patch(path, vertex, reading);
        let Some(bounce) = path.bounce(vertex) else { return };
        if bounce.lobe != Lobe::Diffuse {
            path.layer = Layer::Gloss;
        }
        let before = path.sample.layers[Layer::Indirect as usize];
        let next = path.advance(vertex, &bounce, true);
        path.sample.origins.found = path.sample.layers[Layer::Indirect as usize] - before;
        if let Some(next) = next {
            self.go_on(path, next, Leg::default().after(&bounce, next.meeting.distance, bright_chance));
        }
    }

    #[inline(always)]
    fn go_on<'a>(&self, path: &mut EyePath<'a>, mut arrival: Arrival<'a>, mut leg: Leg) {
        loop {
            let mut vertex = arrival.vertex();
            let gathering = path.spreading_bounces > 0;
            let is_diffuse = vertex.bsdf.diffuse() != Rgb::ZERO;
            let patch = if is_diffuse { self.patch_at(&vertex) } else { None };
            if gathering && is_diffuse && self.read_solution(path, &vertex, patch, leg) {
                if !vertex.bsdf.has_specular_lobe() {
                    return;
                }
                vertex.bsdf.drop_diffuse();
            }
            path.glare =
                self.caustics.filter(|_| gathering).and_then(|map| map.glare_on(arrival.meeting.site.object));
            let mut bright_chance = 0.0;
            if vertex.bsdf.spreads() {
                let (u, reading) = (path.sampler.draw(), patch.map(|(lit, index)| &lit.readings[index]));
                path.sample_light(&vertex, u, |lobe| !gathering || lobe != Lobe::Sharp);
                let [diffuse, gloss] = self.caustics_at(path, &vertex, reading, u.w);
                path.add(Supplier::CausticMap, diffuse + gloss);
                bright_chance = self.sample_bright_patch(path, &vertex, reading);
            }
            let Some(bounce) = path.bounce(&vertex) else { return };
            path.sees_sky_in_glass &= bounce.lobe != Lobe::Diffuse;
            let Some(next) = path.advance(&vertex, &bounce, !gathering || bounce.lobe != Lobe::Sharp) else {
                return;
            };
            leg = leg.after(&bounce, next.meeting.distance, bright_chance);
            arrival = next;
        }
    }

    /// Adds all that the diffuse lobe of `vertex` reflects, if the solution can be trusted for it.
    fn read_solution(
        &self,
        path: &mut EyePath,
        vertex: &Vertex,
        patch: Option<(&LitPatches, usize)>,
        leg: Leg,
    ) -> bool {
        let brdf = vertex.bsdf.diffuse() * FRAC_1_PI;

        if let Some((lit, index)) = patch {
            let reading = &lit.readings[index];
            if path.sampler.uniform() < reading.chance(leg.reach) {
                let share = leg.rival_pdf.map_or(1.0, |pdf| {
                    let cos = -vertex.direction.dot(vertex.point.normal);
                    power_heuristic(
                        pdf,
                        lit.bright.pdf_solid_angle(&lit.mesh.list, index, vertex.distance, cos),
                    )
                });
                add_reading(path, brdf * reading.irradiance * share, reading.photon_share);
                path.claim(
                    (&vertex.point, vertex.site),
                    vertex.direction,
                    brdf * reading.irradiance,
                    Rgb::splat(share),
                );
                return true;
            }
        }

        // One more bounce is cheaper than a look-up, and will most likely end on a patch.
        if patch.is_some() && leg.diffuse_bounces < 2 {
            return false;
        }
        let Some(estimate) = self.global_map.and_then(|map| map.irradiance(&vertex.point)) else {
            return false;
        };
        // Many estimates must be averaged for the noise of each not to show as a blotch.
        if leg.total_reach < estimate.radius * (1.5 + 1.5 * path.sampler.uniform()) {
            return false;
        }
        path.add(Supplier::GlobalMap, brdf * estimate.irradiance);
        // The map leaves out the share of direct light that this sample finds.
        let (u, mut irradiance) = (path.sampler.draw(), estimate.irradiance);
        if let Some(direct) = path.scene.direct_light(&vertex.point, path.medium, u) {
            let share =
                vertex.bsdf.intake(direct.light.direction) * share_beside_map(&vertex.point, &direct.light);
            path.add(Supplier::Traced, brdf * direct.irradiance * share);
            irradiance += direct.irradiance * share;
        }
        path.claim((&vertex.point, vertex.site), vertex.direction, brdf * irradiance, Rgb::ONE);
        true
    }

    /// The patch of `vertex`, if it has one that can be trusted.
    fn patch_at(&self, vertex: &Vertex) -> Option<(&LitPatches<'_>, usize)> {
        let lit = self.patches?;
        let index = lit.mesh.locate(vertex.site?, vertex.point.position)?;
        lit.readings[index].size.map(|_| (lit, index))
    }

    /// Adds the light of one point of a bright patch, weighted against the gather ray that could read it too.
    /// Returns the chance of doing so, which is low where little of the light `here` comes from patches.
    fn sample_bright_patch(&self, path: &mut EyePath, vertex: &Vertex, here: Option<&Reading>) -> f32 {
        let Some(lit) =
            self.patches.filter(|lit| !lit.bright.is_empty() && vertex.bsdf.diffuse() != Rgb::ZERO)
        else {
            return 0.0;
        };
        let chance = here.map_or(1.0, |here| (1.5 * here.interreflected_share).min(1.0));
        let u = path.sampler.draw();
        let Some(choice) = (u.w < chance).then(|| lit.bright.choice.sample(u.x)).flatten() else {
            return chance;
        };
        let (patch, reading) = (&lit.mesh.list[choice.index], &lit.readings[choice.index]);
        let target = patch.sample(path.scene, u.yz());
        let (direction, distance) = (target.position - vertex.point.position).normalize_and_length();
        let cos = -direction.dot(target.normal);
        let pdf = chance * lit.bright.pdf_solid_angle(&lit.mesh.list, choice.index, distance, cos);
        let mut weight = Rgb::ZERO;
        vertex.bsdf.respond(direction, |response| {
            if response.lobe == Lobe::Diffuse && cos > 0.0 && pdf > 0.0 {
                weight = response.value
                    * (reading.chance(distance) * power_heuristic(pdf, response.pdf_solid_angle) / pdf);
            }
        });
        if weight != Rgb::ZERO {
            weight *=
                path.scene.transmittance(&Ray::between(vertex.point.lifted(), target.lifted()), path.medium);
        }
        if weight != Rgb::ZERO {
            let object = &path.scene.objects[patch.site.object as usize];
            // The patch's area leaves out its holes, and its samples do not.
            let solid = object.opacity_at(&target) * patch.whole_area() / patch.area;
            let radiance = object.bsdf(&target, direction).diffuse() * FRAC_1_PI * reading.irradiance;
            add_reading(path, weight * solid * radiance, reading.photon_share);
            path.claim((&target, Some(patch.site)), direction, radiance, weight * solid);
        }
        chance
    }

    /// On the diffuse lobe, and on gloss. Past the first spreading lobe only diffuse ones read the map: what reaches gloss there goes on as
    /// photons to the lobe that the gather ray came from.
    fn caustics_at(&self, path: &EyePath, vertex: &Vertex, here: Option<&Reading>, u: f32) -> [Rgb; 2] {
        let reads_gloss = path.spreading_bounces == 0 && vertex.bsdf.has_specular(Lobe::Rough);
        let has_reader = vertex.site.is_some() && (reads_gloss || vertex.bsdf.diffuse() != Rgb::ZERO);
        let Some(map) = self.caustics.filter(|_| has_reader) else { return [Rgb::ZERO; 2] };
        let response = |direction| {
            let mut values = [Rgb::ZERO; 2];
            vertex.bsdf.respond(direction, |response| {
                if response.lobe == Lobe::Diffuse || reads_gloss && response.lobe == Lobe::Rough {
                    values[usize::from(response.lobe == Lobe::Rough)] += response.value;
                }
            });
            values
        };
        // An estimate costs many rays, so it is made about as often as it matters.
        let all_light = here.map_or(0.0, |here| luminance(here.irradiance));
        let albedo = if reads_gloss { 1.0 } else { vertex.bsdf.diffuse().max_element() };
        let strength = (2.0 * path.throughput.strength() * albedo).min(1.0);
        let chance = |illuminance: f32| {
            let share = if all_light > 0.0 { (2.0 * illuminance / all_light).min(1.0) } else { 1.0 };
            (share * strength).max(LEAST_CAUSTIC_CHANCE)
        };
        map.radiance(&vertex.point, response, chance, u)
    }
}

fn add_reading(path: &mut EyePath, radiance: Rgb, photon_share: f32) {
    path.add(Supplier::Radiosity, radiance * (1.0 - photon_share));
    path.add(Supplier::GlobalMap, radiance * photon_share);
}
