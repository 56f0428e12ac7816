//! The final gather of the `hybrid` and `photon` methods.
//!
//! An eye ray follows specular bounces. At the first diffuse or glossy lobe it adds direct light and caustics, and
//! goes on as a gather ray. That ends at a diffuse lobe, with a lookup in a patch or the global photon map, and
//! traces on where neither is fine enough. After a specular bounce a gather ray ignores emission: the caustic map
//! holds exactly those paths, and the photons' share of glossy caustics. Diffuse transmission is the exception:
//! the lights behind a sheet are sampled.

mod lookup;
mod ray_cone;

use self::ray_cone::RayCone;
use super::eye_path::EyePath;
use crate::film::{Estimator, Layer, SampleKind};
use crate::material::Lobe;
use crate::math::{Rgb, with_every_channel};
use crate::path::{Arrival, Vertex};
use crate::photon::{CausticMap, GlobalMap};
use crate::solution::LitPatches;

pub(super) struct Gather<'a> {
    pub patches: Option<&'a LitPatches>,
    pub global_map: Option<&'a GlobalMap>,
    pub caustics: Option<&'a CausticMap>,
}

impl<'a> Gather<'a> {
    /// Adds the light that leaves `vertex`, by layer, and records the first non-specular surface for the denoiser.
    #[inline(always)]
    pub fn follow(&self, path: &mut EyePath<'a>, vertex: &mut Vertex<'a>, kind: SampleKind) {
        path.crosses_slabs = true;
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
            *vertex = next.vertex();
        }
        vertex.bsdf.keep_every_channel();
        path.state.throughput = with_every_channel(path.state.throughput);
        path.sample.surface.albedo = path.state.throughput * vertex.bsdf.diffuse();
        path.sample.surface.tint = path.state.throughput * vertex.bsdf.tint();

        let u = path.sampler.draw();
        path.sample_light_by_layer(vertex, u, kind);
        if kind.gather {
            self.gather(path, vertex, u.w);
        }
    }

    /// Adds all but the direct light at the first non-specular vertex.
    #[inline(always)]
    fn gather(&self, path: &mut EyePath<'a>, vertex: &Vertex<'a>, u: f32) {
        let has_use = self.caustics.is_some() || self.patches.is_some_and(|lit| !lit.bright.is_empty());
        let patch = if has_use && vertex.bsdf.diffuse() != Rgb::ZERO { self.patch_at(vertex) } else { None };
        let cached = patch.map(|(lit, index)| &lit.irradiance[index]);
        let ([diffuse, gloss], radius) = self.caustics_at(path, vertex, cached, u);
        for (layer, radiance) in [(Layer::Caustic, diffuse), (Layer::Gloss, gloss)] {
            path.layer = layer;
            path.add(Estimator::CausticMap, radiance);
        }
        path.layer = Layer::Indirect;
        let bright = self.sample_bright_patch(path, vertex, cached);
        let Some(bounce) = path.bounce(vertex) else { return };
        let before = path.sample.layers[Layer::Indirect as usize];
        if bounce.lobe != Lobe::Diffuse {
            path.layer = Layer::Gloss;
        }
        path.take_sky_in_glass(vertex, &bounce);
        let next = path.advance(vertex, &bounce, true);
        path.sample.origins.found = path.sample.layers[Layer::Indirect as usize] - before;
        if let Some(next) = next {
            self.go_on(path, next, RayCone::START.after(&bounce, next.hit.distance, bright, Some(radius)));
        }
    }

    #[inline(always)]
    fn go_on(&self, path: &mut EyePath<'a>, mut arrival: Arrival<'a>, mut cone: RayCone<'a>) {
        loop {
            let mut vertex = arrival.vertex();
            let gathering = path.non_specular_bounces > 0;
            path.beam_holder = self.caustics.filter(|_| gathering);
            let is_diffuse = vertex.bsdf.diffuse() != Rgb::ZERO;
            let patch = if is_diffuse { self.patch_at(&vertex) } else { None };
            if gathering && is_diffuse && self.look_up_cache(path, &vertex, patch, cone) {
                if !vertex.bsdf.has_non_diffuse_lobe() {
                    return;
                }
                vertex.bsdf.drop_diffuse();
            }
            path.glossy_split = self
                .caustics
                .filter(|_| gathering)
                .and_then(|map| map.glossy_split_on(arrival.hit.side.object))
                .map(|split| split.seen_from(cone.reader, cone.distance_from_reader));
            let (mut bright, mut radius) = (None, 0.0);
            if vertex.bsdf.has_non_delta_lobe() {
                let (u, cached) = (path.sampler.draw(), patch.map(|(lit, index)| &lit.irradiance[index]));
                path.sample_light(&vertex, u, |lobe| !gathering || lobe != Lobe::Specular);
                let caustics;
                (caustics, radius) = self.caustics_at(path, &vertex, cached, u.w);
                path.add(Estimator::CausticMap, caustics[0] + caustics[1]);
                bright = self.sample_bright_patch(path, &vertex, cached);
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
