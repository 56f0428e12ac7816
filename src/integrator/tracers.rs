//! The three methods that need no final gather.

use std::f32::consts::FRAC_1_PI;

use super::eye_path::EyePath;
use super::gouraud;
use crate::film::Estimator;
use crate::material::Lobe;
use crate::path::Vertex;
use crate::solution::{LitPatches, Smoothing};

/// Unbiased path tracing, with next-event estimation and MIS at every vertex.
pub(super) fn path<'a>(path: &mut EyePath<'a>, mut vertex: Vertex<'a>) {
    // With no solution to end in, a weak path may yet find most of a room's light.
    path.roulette_threshold = 0.1;
    loop {
        path.sample_all_light(&vertex);
        let Some(next) = path.step(&vertex) else {
            return;
        };
        vertex = path.vertex_at(&next);
    }
}

/// Direct light, and whatever is seen in mirrors, gloss and glass, through at most `depth` of them.
pub(super) fn whitted<'a>(path: &mut EyePath<'a>, mut vertex: Vertex<'a>, depth: Option<u32>) {
    for left in (0..=depth.unwrap_or(u32::MAX)).rev() {
        let is_lit = gouraud::light(path, &vertex);
        if !is_lit {
            path.sample_each_light(&vertex);
        }
        let Some(bounce) = path.bounce(&vertex) else { return };
        let (goes_on, is_perfect) =
            (left > 0 && bounce.lobe != Lobe::Diffuse, bounce.pdf_solid_angle.is_infinite());
        // The last ray is still traced, for its MIS share of the direct light.
        let takes_light = if is_perfect { goes_on } else { !is_lit };
        match path.advance(&vertex, &bounce, takes_light) {
            Some(next) if goes_on => vertex = path.vertex_at(&next),
            _ => return,
        }
    }
}

/// The patch solution. Eye rays go on through mirrors, gloss and glass, though no light does but what a sheet
/// diffuses.
pub(super) fn radiosity<'a>(
    path: &mut EyePath<'a>,
    mut vertex: Vertex<'a>,
    patches: &LitPatches,
    smoothing: &Smoothing,
) {
    // A sensor has no patch, so it gathers from the lamps and the patches that it sees.
    let is_sensor = vertex.side.is_none();
    loop {
        if let Some(side) = vertex.side {
            if let Some(patch) = patches.mesh.locate(side, vertex.point.position) {
                let irradiance = smoothing.irradiance(patches, patch, &vertex.point);
                path.add(Estimator::Radiosity, vertex.bsdf.diffuse() * irradiance * FRAC_1_PI);
            }
            vertex.bsdf.drop_diffuse();
            if is_sensor {
                vertex.bsdf.keep_only_diffused();
            }
            if !vertex.bsdf.has_non_diffuse_lobe() {
                return;
            }
        }
        path.sample_all_light(&vertex);
        let Some(next) = path.step(&vertex) else {
            return;
        };
        vertex = path.vertex_at(&next);
    }
}
