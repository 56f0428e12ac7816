//! The final gather of the `hybrid` and `photon` methods.
//!
//! An eye ray follows specular bounces. At the first diffuse or glossy lobe it adds direct light and caustics, and
//! goes on as two gather rays: one from the diffuse lobe, and one from the others. Each ends at a diffuse lobe, with a
//! lookup in a patch or the global photon map, and traces on where neither is fine enough.
//!
//! After a specular bounce a gather ray ignores emission: the caustic map
//! holds exactly those paths, and the photons' share of glossy caustics. Diffuse transmission is the exception:
//! the lights behind a sheet are sampled.

mod lookup;
mod ray_cone;

use self::ray_cone::RayCone;
use super::eye_path::{EyePath, Survival};
use crate::camera::PixelCone;
use crate::film::{Estimator, Layer, SampleKind};
use crate::material::Lobe;
use crate::math::{Rgb, with_every_channel};
use crate::path::{Arrival, Vertex};
use crate::photon::{CausticMap, GlobalMap};
use crate::solution::LitPatches;

/// Behind a white surface. It falls with the root of the albedo, since a screen shows dark noise the more. Set by hand.
const ROULETTE_THRESHOLD: f32 = 0.35;

/// Gloss whose diffuse lobe was looked up goes on for certain if it has this share of the threshold. It costs a light
/// sample, and mostly adds little. Set by hand.
const CERTAIN_GLOSS: f32 = 0.5;

pub(super) struct Gather<'a> {
    pub patches: Option<&'a LitPatches>,
    pub global_map: Option<&'a GlobalMap>,
    pub caustics: Option<&'a CausticMap>,
    /// Without it, a ray from gloss is always taken as narrow.
    pub pixel_cone: Option<PixelCone>,
}

impl<'a> Gather<'a> {
    /// Adds the light that leaves `vertex`, by layer, and records the first non-specular surface for the denoiser.
    #[inline(always)]
    pub fn follow(&self, path: &mut EyePath<'a>, vertex: &mut Vertex<'a>, kind: SampleKind) {
        path.is_final_gather = true;
        // Glass shows two surfaces at once, so its own shape is the better guide for the denoiser.
        let mut is_behind_glass = false;
        loop {
            if !is_behind_glass {
                path.sample.surface.position = vertex.point.position.into();
                path.sample.surface.normal = vertex.point.shading_normal.into();
            }
            if vertex.bsdf.has_non_delta_lobe() {
                break;
            }
            path.sample.origins.is_mirrored = true;
            is_behind_glass |= vertex.bsdf.transmits();
            let Some(next) = path.step(vertex) else {
                return;
            };
            *vertex = path.vertex_at(&next);
        }
        vertex.bsdf.keep_every_channel();
        path.state.throughput = with_every_channel(path.state.throughput);
        path.sample.surface.albedo = path.state.throughput * vertex.bsdf.diffuse();
        path.sample.surface.tint = path.state.throughput * vertex.bsdf.tint();

        vertex.bsdf.split_rays();
        let u = path.sampler.draw();
        path.sample_light_by_layer(vertex, u, kind);
        let lobes = [
            kind.gather && vertex.bsdf.diffuse() != Rgb::ZERO,
            kind.gloss && vertex.bsdf.has_non_diffuse_lobe(),
        ];
        if lobes != [false; 2] {
            self.gather(path, vertex, u.w, lobes);
        }
    }

    /// Adds all but the direct light at the first non-specular vertex: with one ray for its diffuse lobe and one for the
    /// others, as far as those `lobes` are wanted.
    #[inline(always)]
    fn gather(&self, path: &mut EyePath<'a>, vertex: &mut Vertex<'a>, u: f32, lobes: [bool; 2]) {
        let has_use = self.caustics.is_some() || self.patches.is_some_and(|lit| !lit.bright.is_empty());
        let patch = if has_use && vertex.bsdf.diffuse() != Rgb::ZERO { self.patch_at(vertex) } else { None };
        let cached = patch.map(|(lit, index)| &lit.irradiance[index]);
        let (caustics, radius) = self.caustics_at(path, vertex, cached, u, lobes[1]);
        let mut fork = (lobes == [true; 2]).then(|| path.fork());
        for is_gloss in [false, true] {
            if !lobes[usize::from(is_gloss)] {
                continue;
            }
            let mut bright = None;
            if is_gloss {
                fork.take().into_iter().for_each(|fork| path.return_to(fork));
                vertex.bsdf.turn_to_second_ray();
                path.layer = Layer::Gloss;
                path.add(Estimator::CausticMap, caustics[1]);
            } else {
                path.layer = Layer::Caustic;
                path.add(Estimator::CausticMap, caustics[0]);
                path.layer = Layer::Indirect;
                bright = self.sample_bright_patch(path, vertex, cached);
            }
            let Some(bounce) = path.bounce(vertex) else { continue };
            path.roulette_threshold = ROULETTE_THRESHOLD * path.state.strength().min(1.0).sqrt();
            let before = path.sample.layers[Layer::Indirect as usize];
            path.take_sky_in_glass(vertex, &bounce);
            let next = path.advance(vertex, &bounce, true);
            path.sample.origins.found += path.sample.layers[Layer::Indirect as usize] - before;
            if let Some(next) = next {
                let start = match self.pixel_cone.filter(|_| bounce.lobe == Lobe::Glossy) {
                    Some(pixel) => RayCone::from_gloss(&path.scene.world, vertex, pixel, &bounce),
                    None => RayCone::START,
                };
                self.go_on(path, next, start.after(&bounce, next.hit.distance, bright, Some(radius)));
            }
        }
    }

    #[inline(always)]
    fn go_on(&self, path: &mut EyePath<'a>, mut arrival: Arrival<'a>, mut cone: RayCone<'a>) {
        loop {
            let mut vertex = path.vertex_at(&arrival);
            let gathering = path.non_specular_bounces > 0;
            path.beam_holder = self.caustics.filter(|_| gathering);
            let is_diffuse = vertex.bsdf.diffuse() != Rgb::ZERO;
            let patch = if is_diffuse { self.patch_at(&vertex) } else { None };
            let is_looked_up = gathering && is_diffuse && self.look_up_cache(path, &vertex, patch, cone);
            if is_looked_up {
                let gloss = path.state.strength() * vertex.bsdf.tint().max_element();
                let chance = (gloss / (CERTAIN_GLOSS * path.roulette_threshold)).min(1.0);
                if !vertex.bsdf.has_non_diffuse_lobe() || path.sampler.uniform() >= chance {
                    return;
                }
                path.state.throughput /= chance;
                vertex.bsdf.drop_diffuse();
            }
            path.glossy_split = self
                .caustics
                .filter(|_| gathering)
                .and_then(|map| map.glossy_split_on(arrival.hit.side.object))
                .map(|split| split.seen_from(cone.reader, cone.distance_from_reader));
            let (mut bright, mut radius) = (None, 0.0);
            if gathering {
                path.survival = Survival(path.state.strength() / path.roulette_threshold);
            }
            if vertex.bsdf.has_non_delta_lobe() {
                let (u, cached) = (path.sampler.draw(), patch.map(|(lit, index)| &lit.irradiance[index]));
                path.sample_light(&vertex, u, |lobe| !gathering || lobe != Lobe::Specular);
                if !is_looked_up {
                    let caustics;
                    (caustics, radius) = self.caustics_at(path, &vertex, cached, u.w, !gathering);
                    path.add(Estimator::CausticMap, caustics[0] + caustics[1]);
                    bright = self.sample_bright_patch(path, &vertex, cached);
                }
            }
            let Some(bounce) = path.bounce(&vertex) else { return };
            path.take_sky_in_glass(&vertex, &bounce);
            let takes_light = !gathering || bounce.lobe != Lobe::Specular || bounce.is_diffused;
            let Some(next) = path.advance(&vertex, &bounce, takes_light) else { return };
            let has_read = !gathering || bounce.lobe == Lobe::Diffuse;
            cone = cone.after(&bounce, next.hit.distance, bright, has_read.then_some(radius));
            arrival = next;
        }
    }
}
