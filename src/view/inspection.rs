//! Says what a person has clicked on, how much light it has, and where a lamp beside it would hang.

use std::f32::consts::PI;

use glam::{UVec2, Vec2};
use serde_json::{Value, json};

use super::hub::Wish;
use super::layer::Layer;
use crate::camera::View;
use crate::chart::significant;
use crate::math::{Rgb, luminance, srgb_encode};
use crate::sampling::Seed;
use crate::scene::Scene;

/// Over all layers. They take a few hundredths of a second.
const SAMPLES: u64 = 8192;

/// A new lamp's distance from the surface, its radius, and how far off it lights paint to middle grey, each as a share of
/// the distance from the eye. So it is seen to work in a scene of any size and brightness.
const CLEARANCE: f32 = 0.1;
const RADIUS: f32 = 0.012;
const REACH: f32 = 0.4;

/// `at` is in shares of the picture's width and height, and `stops` is its exposure before the person's own.
pub(super) fn answer(
    at: [f32; 2],
    view: &View,
    scene: &Scene,
    layers: &[Layer],
    wish: &Wish,
    stops: f32,
) -> Value {
    let pixel =
        (Vec2::from(at) * UVec2::from(view.size).as_vec2()).as_uvec2().min(UVec2::from(view.size) - 1);
    let ray = view.ray(pixel.as_vec2() + 0.5, Vec2::splat(0.5));
    // A pane is to be picked, and a surface that the camera looks through is not.
    let first = scene.world.intersect(&ray).filter(|hit| hit.object.material.is_pane());
    let Some(hit) = first.or_else(|| scene.world.trace_camera_ray(&ray, Seed::new(0), 0)) else {
        return json!({ "type": "inspected", "surface": null });
    };
    let layers = Vec::from_iter(layers.iter().filter(|layer| !layer.recipe.is_wiped));
    let (mut lux, mut variance, mut radiance, samples) =
        (0.0, 0.0, 0.0, SAMPLES / layers.len().max(1) as u64);
    for layer in layers {
        let (gain, (irradiance, own)) =
            (wish.edits.gain(&layer.recipe.set.key), layer.solution.irradiance(&hit, samples));
        (lux, variance) = (lux + luminance(gain * irradiance), variance + own * luminance(gain).powi(2));
        radiance += luminance(gain * layer.solution.radiance(view, pixel, samples / 2));
    }
    let (object, point) = (hit.object, hit.point);
    let is_model = Some(hit.side.object) != scene.ground;
    let free = scene.world.intersect(&point.ray(point.normal)).map_or(f32::INFINITY, |other| other.distance);
    let clearance = (CLEARANCE * hit.distance).min(free / 2.0);
    let lumens = 4.0 * PI * PI * 0.3 * (REACH * hit.distance).powi(2) / (stops + wish.edits.exposure).exp2();
    let color = object.material.mean_color().filter(|&own| own != Rgb::ZERO).unwrap_or(Rgb::ONE);
    let rounded = |value: f32, digits| significant(value.into(), digits);
    let position = (point.position.as_dvec3() + scene.centre) / scene.unit;
    json!({
        "type": "inspected",
        "surface": {
            "name": object.name,
            "material": object.material_name,
            "model": object.material.model().name(),
            "is_editable": is_model,
            "namesakes": scene.model().iter().filter(|other| other.name == object.name).count(),
            "is_glass": object.material.traits().transmits && !object.material.is_diffuse(),
            "is_textured": object.material.is_textured(),
            "color": color.to_array().map(|part| (255.0 * srgb_encode(part) + 0.5) as u8),
            "position": position.to_array().map(|part| (part * 1e3).round() / 1e3 + 0.0),
            "unit": scene.convention.unit.unwrap_or_default().symbol(),
            // Layers of lux have no radiance to give.
            "luminance": (!wish.showing.shows_lux()).then(|| rounded(radiance, 3)),
            "lux": rounded(lux, 3),
            "lux_error": rounded(variance.sqrt(), 1),
            "lamp": {
                "position": ((point.position + point.normal * clearance).as_dvec3() + scene.centre).to_array(),
                "radius": rounded((RADIUS * hit.distance).min(clearance / 2.0), 2),
                "lumens": rounded(lumens.clamp(1e-9, 1e12), 2),
            },
        },
    })
}
