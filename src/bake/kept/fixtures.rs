//! Adds the scene's cameras, and the lamps whose direct light a game engine can draw itself.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{DAffine3, DQuat, DVec3, Vec3};
use serde_json::json;

use crate::bake::backdrop;
use crate::bake::document::{Document, append, member, placed};
use crate::bake::model::clipped;
use crate::import::Original;
use crate::light::{Source, Spot};
use crate::scene::Scene;

const PUNCTUAL: &str = "KHR_lights_punctual";

/// Where the file has lamps and cameras already. The scene has those too.
#[derive(Default)]
pub(super) struct Present {
    lamps: Vec<DAffine3>,
    cameras: Vec<DAffine3>,
}

impl Present {
    pub fn of(original: &Original) -> Self {
        Self { lamps: original.lamps.clone(), cameras: original.cameras.clone() }
    }

    pub fn add_cameras(
        &self,
        document: &mut Document,
        scene: &Scene,
        texel_size: f32,
        file_from_world: DAffine3,
    ) {
        for camera in &scene.cameras {
            let camera =
                clipped(scene, camera, texel_size, backdrop::ball(scene)).transformed(file_from_world);
            let forward = (camera.target - camera.position).normalize();
            if !is_among(&self.cameras, Some(camera.position), Some(forward)) {
                document.add_camera(&camera);
            }
        }
    }

    pub fn add_lamps(&self, document: &mut Document, scene: &Scene, file_from_traced: DAffine3) {
        // Lengths in the file may not be metres, and a lamp must give the same lux.
        let area_scale = file_from_traced.matrix3.determinant().abs().cbrt().powi(2) as f32;
        for lamp in scene.lights.grouped_sources() {
            let (mut light, color, position, axis) = match lamp.source {
                Source::Point { position, intensity, spot: Some(spot), .. } => {
                    let outer = angle_at(&spot, 0.0).clamp(1e-4, FRAC_PI_2 - 1e-6);
                    let cone = json!({ "innerConeAngle": angle_at(&spot, 0.999).min(0.999 * outer), "outerConeAngle": outer });
                    (
                        json!({ "type": "spot", "spot": cone }),
                        intensity * area_scale,
                        Some(position),
                        Some(spot.axis),
                    )
                }
                Source::Point { position, intensity, .. } => {
                    (json!({ "type": "point" }), intensity * area_scale, Some(position), None)
                }
                Source::Directional { direction, irradiance, .. } => {
                    (json!({ "type": "directional" }), irradiance, None, Some(direction))
                }
                _ => continue,
            };
            let position = position.map(|own| file_from_traced.transform_point3(own.into()));
            let axis = axis.map(|own| file_from_traced.transform_vector3(own.into()).normalize());
            let (name, intensity) = (&*lamp.group, color.max_element());
            if intensity <= 0.0 || is_among(&self.lamps, position, axis) {
                continue;
            }
            (light["name"], light["color"], light["intensity"]) =
                (name.into(), json!((color / intensity).to_array()), intensity.into());
            let index =
                append(member(member(member(&mut document.json, "extensions"), PUNCTUAL), "lights"), light);
            let turn = axis.map_or(DQuat::IDENTITY, |axis| DQuat::from_rotation_arc(DVec3::NEG_Z, axis));
            let place = DAffine3::from_rotation_translation(turn, position.unwrap_or_default());
            document.add_root(placed(
                json!({ "name": name, "extensions": { PUNCTUAL: { "light": index } } }),
                place,
            ));
            document.declare(PUNCTUAL);
        }
    }
}

/// Whether one of the `nodes` stands at `position` and looks along `axis`, as far as those are given.
fn is_among(nodes: &[DAffine3], position: Option<DVec3>, axis: Option<DVec3>) -> bool {
    nodes.iter().any(|node| {
        position.is_none_or(|own| own.distance(node.translation) < 1e-4 * (1.0 + own.length()))
            && axis.is_none_or(|own| own.distance(-node.matrix3.z_axis.normalize_or_zero()) < 1e-4)
    })
}

/// In radians from its axis: where a beam has faded to this `share`, however it fades.
fn angle_at(spot: &Spot, share: f32) -> f32 {
    let (aside, mut low, mut high): (Vec3, f32, f32) = (spot.axis.any_orthonormal_vector(), 0.0, PI);
    for _ in 0..24 {
        let middle = low.midpoint(high);
        let is_brighter = spot.falloff(spot.axis * middle.cos() + aside * middle.sin()) > share;
        *(if is_brighter { &mut low } else { &mut high }) = middle;
    }
    low
}
