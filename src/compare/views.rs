//! Pictures of a solution itself: its patches, and the photons of its two maps.

use glam::{UVec2, Vec2, Vec3};
use image::RgbImage;
use rayon::prelude::*;

use crate::math::{Rgb, luminance, quantile, srgb_encode};
use crate::photon::PointTree;
use crate::render::Solution;
use crate::world::Intersection;

pub(super) const NAMES: [&str; 3] = ["patches", "photons", "caustic-photons"];

/// More photons would cover the picture.
const MAX_PHOTONS_PER_PIXEL: f32 = 0.2;

/// Each with its name.
pub(super) fn of(solution: &Solution) -> Vec<(String, RgbImage)> {
    let caustics = solution.light.caustic_map(0);
    let images = [
        patches(solution),
        photons(solution, solution.light.global_map.iter().flat_map(|map| map.photons()).collect()),
        photons(solution, caustics.iter().flat_map(|map| map.photons()).collect()),
    ];
    NAMES.map(String::from).into_iter().zip(images).collect()
}

/// What the middle of the lens sees at a place in the picture, and how squarely.
fn seen<'a>(solution: &Solution<'a>, raster: Vec2) -> Option<(Intersection<'a>, f32)> {
    let ray = solution.view.ray(raster, Vec2::splat(0.5));
    let hit = solution.scene.world.trace_camera_ray(&ray, solution.light.seed, 0)?;
    Some((hit, -ray.direction.dot(hit.point.normal)))
}

/// `color` is given the middle of each pixel, and returns linear light.
fn draw(solution: &Solution, color: impl Fn(Vec2) -> Rgb + Sync) -> RgbImage {
    let [width, height] = solution.view.size;
    let mut image = RgbImage::new(width, height);
    image.as_mut().par_chunks_mut(3).enumerate().for_each(|(index, levels)| {
        let color = color(UVec2::new(index as u32 % width, index as u32 / width).as_vec2() + 0.5);
        levels.copy_from_slice(&color.to_array().map(|value| (255.0 * srgb_encode(value) + 0.5) as u8));
    });
    image
}

/// Each patch is outlined, and shaded by its irradiance. One that is not trusted is red, and what has none is blue.
fn patches(solution: &Solution) -> RgbImage {
    let Some(lit) = &solution.light.patches else { return draw(solution, |_| Rgb::ZERO) };
    let levels = lit.irradiance.iter().map(|cached| luminance(cached.irradiance));
    let usual = quantile(&mut levels.filter(|&level| level > 0.0).collect::<Vec<_>>(), 0.5).unwrap_or(1.0);
    let patch_of = |(hit, _): (Intersection, f32)| lit.mesh.locate(hit.side, hit.point.position);
    let color = |raster: Vec2| {
        let Some(here) = seen(solution, raster) else { return Rgb::ZERO };
        let (patch, facing) = (patch_of(here), 0.4 + 0.6 * here.1);
        let fill = match patch.map(|patch| &lit.irradiance[patch]) {
            None => Rgb::new(0.05, 0.12, 0.3) * facing,
            Some(cached) if cached.min_width.is_none() => Rgb::new(0.7, 0.08, 0.05) * facing,
            Some(cached) => 0.08 + 0.9 * cached.irradiance / (luminance(cached.irradiance) + 1.5 * usual),
        };
        let differs = |step: Vec2| seen(solution, raster + 0.7 * step).and_then(patch_of) != patch;
        fill * if Vec2::AXES.into_iter().any(differs) { 0.2 } else { 1.0 }
    };
    draw(solution, |raster| {
        [Vec2::splat(-0.25), Vec2::splat(0.25)].map(|by| color(raster + by)).iter().sum::<Rgb>() / 2.0
    })
}

/// A dot in the hue of each photon, on dimly shaded surfaces. Each has a position and a flux.
fn photons(solution: &Solution, all: Vec<(Vec3, Vec3)>) -> RgbImage {
    let most = (MAX_PHOTONS_PER_PIXEL * solution.view.pixels() as f32).ceil() as usize;
    let photons: Vec<_> = all.iter().step_by(all.len().div_ceil(most).max(1)).collect();
    let tree = PointTree::new(&photons, |photon| photon.0);
    draw(solution, |raster| {
        let Some((hit, facing)) = seen(solution, raster) else { return Rgb::ZERO };
        let beside = solution.view.ray(raster + Vec2::Y, Vec2::splat(0.5)).at(hit.distance);
        let radius = 0.6 * beside.distance(hit.point.position);
        match tree.nearest(hit.point.position).filter(|found| found.distance_squared < radius * radius) {
            Some(found) => {
                Rgb::from(photons[found.index].1 / photons[found.index].1.max_element().max(1e-30))
            }
            None => Rgb::splat(0.004 + 0.025 * facing),
        }
    })
}
