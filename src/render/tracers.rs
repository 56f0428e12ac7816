//! The three methods that need no final gather.

use std::f32::consts::FRAC_1_PI;

use super::eye_path::{EyePath, Vertex};
use super::sample::Supplier;
use crate::material::Lobe;
use crate::solution::{LitPatches, Smoothing};

/// Unbiased path tracing: a light sample and a bounce at every vertex, weighted against each other.
pub(super) fn path<'a>(path: &mut EyePath<'a>, vertex: Vertex<'a>) {
    // With no solution to end in, a weak path may yet find most of a room's light.
    path.floor = 0.1;
    trace_while(path, vertex, |_| true);
}

/// Direct light, and whatever is seen in mirrors and glass.
pub(super) fn whitted<'a>(path: &mut EyePath<'a>, vertex: Vertex<'a>) {
    trace_while(path, vertex, |lobe| lobe == Lobe::Sharp);
}

/// A bounce off a lobe that does not `go_on` is still traced, for its share of the direct light.
#[inline]
fn trace_while<'a>(path: &mut EyePath<'a>, mut vertex: Vertex<'a>, goes_on: impl Fn(Lobe) -> bool) {
    loop {
        if vertex.bsdf.spreads() {
            let u = path.sampler.draw();
            path.sample_light(&vertex, u, |_| true);
        }
        let Some(bounce) = path.bounce(&vertex) else { return };
        match path.advance(&vertex, &bounce, true) {
            Some(next) if goes_on(bounce.lobe) => vertex = next.vertex(),
            _ => return,
        }
    }
}

/// The patch solution. Eye rays go on through mirrors and glass, though no light does.
pub(super) fn radiosity<'a>(
    path: &mut EyePath<'a>,
    mut vertex: Vertex<'a>,
    patches: &LitPatches,
    smoothing: &Smoothing,
) {
    loop {
        if let Some(site) = vertex.site {
            if let Some(patch) = patches.mesh.locate(site, vertex.point.position) {
                let irradiance = smoothing.irradiance(patches, patch, &vertex.point);
                path.add(Supplier::Radiosity, vertex.bsdf.diffuse() * irradiance * FRAC_1_PI);
            }
            if path.spreading_bounces > 0 || !vertex.bsdf.has_specular(Lobe::Sharp) {
                return;
            }
            vertex.bsdf.drop_diffuse();
        }
        // A sensor has no patch, so it gathers from the lamps and the patches that it sees.
        if vertex.bsdf.spreads() {
            let u = path.sampler.draw();
            path.sample_light(&vertex, u, |_| true);
        }
        let Some(next) = path.bounce(&vertex).and_then(|bounce| path.advance(&vertex, &bounce, true)) else {
            return;
        };
        vertex = next.vertex();
    }
}
