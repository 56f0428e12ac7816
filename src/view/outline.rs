//! What the page needs to know of a scene: its light groups, its cameras and its size.

use glam::{DVec3, Vec2, Vec3, Vec4Swizzles};
use serde::Serialize;

use super::edits::{Daylight, Edits};
use super::model::Model;
use super::viewpoint::Viewpoint;
use crate::camera::{Camera, Projection, ToneCurve, WhiteBalance};
use crate::geometry::Ray;
use crate::math::quantile;
use crate::sampling::{Sampler, Seed, warp};
use crate::scene::Scene;

/// Each has a solution and a film of its own.
const MAX_LAYERS: usize = 8;

/// The key of the layer that the weakest groups share.
const MERGED: &str = "*";

/// In degrees: that of a camera that has none, once it is moved.
const USUAL_FOV: f64 = 55.0;

#[derive(Clone, Serialize)]
pub(super) struct Outline {
    title: String,
    up: [f64; 3],
    /// Whether left and right are swapped.
    mirrored: bool,
    pub lights: Vec<LightSet>,
    cameras: Vec<NamedPose>,
    plan: Viewpoint,
    /// The lowest and the highest that a plan may be cut at.
    heights: [f64; 2],
    /// What the controls start from.
    daylight: Daylight,
    tone_curve: ToneCurve,
    white_balance: Option<f32>,
    warnings: Vec<String>,
}

/// The groups of one layer.
#[derive(Clone, Default, PartialEq, Serialize)]
pub(super) struct LightSet {
    pub key: String,
    pub groups: Vec<String>,
}

/// The free viewpoint that is nearest to a camera.
#[derive(Clone, Serialize)]
struct NamedPose {
    name: String,
    pose: Viewpoint,
}

impl Outline {
    /// `scene` is the `model` with its `edits`.
    pub fn of(model: &Model, scene: &Scene, edits: &Edits) -> Self {
        let set = |groups: Vec<&str>| LightSet {
            key: if let [name] = groups[..] { name } else { MERGED }.into(),
            groups: groups.into_iter().map(String::from).collect(),
        };
        let (cameras, presentation) = (&model.scene.cameras, scene.presentation);
        let (plan, heights) = plan_around(scene, &cameras[0]);
        let mut lights: Vec<LightSet> = scene
            .light_sets(MAX_LAYERS, |name| edits.lamps.contains_key(name))
            .into_iter()
            .map(set)
            .collect();
        // By name, so that a lamp's controls stay where they are.
        lights.sort_by_key(|own| {
            (own.key == MERGED, edits.lamps.contains_key(&own.key), own.key.to_lowercase())
        });
        Self {
            title: crate::file_name::stem(&model.path),
            up: scene.up.into(),
            mirrored: cameras[0].mirrored,
            lights,
            cameras: cameras
                .iter()
                .map(|camera| NamedPose { name: camera.name.clone(), pose: pose_of(camera, scene) })
                .collect(),
            plan,
            heights,
            daylight: Daylight::USUAL,
            tone_curve: presentation.tone_curve.unwrap_or_default(),
            white_balance: presentation
                .white_balance
                .and_then(|own| if let WhiteBalance::Kelvin(kelvin) = own { Some(kelvin) } else { None }),
            warnings: scene
                .warnings()
                .iter()
                .filter(|own| !own.contains("stand-in"))
                .take(20)
                .cloned()
                .collect(),
        }
    }
}

/// It orbits the usual depth of what it sees, since a file's own target may be any point of the axis.
fn pose_of(camera: &Camera, scene: &Scene) -> Viewpoint {
    let view = camera.view(scene.centre, [16, 12]);
    let depth = |cell: u8| {
        let ray = view.ray(Vec2::new(f32::from(cell % 8) + 4.5, f32::from(cell / 8) + 3.5), Vec2::splat(0.5));
        scene
            .world
            .intersect(&ray)
            .filter(|hit| Some(hit.side.object) != scene.ground)
            .map(|hit| hit.distance)
    };
    let (direction, distance) = (camera.target - camera.position).normalize_and_length();
    let distance = quantile(&mut Vec::from_iter((0..48).filter_map(depth)), 0.4)
        .map_or(distance, |own| f64::from(own).max(1e-3));
    let fov = if let Projection::Perspective { field_of_view } = camera.projection {
        field_of_view
    } else {
        USUAL_FOV
    };
    let (position, target) = (camera.position.into(), (camera.position + direction * distance).into());
    Viewpoint::Free { position, target, fov, shift: camera.shift.into() }
}

/// Over what `camera` has around it, which leaves a vast ground out. With the heights of that.
fn plan_around(scene: &Scene, camera: &Camera) -> (Viewpoint, [f64; 2]) {
    let eye = (camera.position - scene.centre).as_vec3();
    let hit = |probe| {
        let hit = scene
            .world
            .intersect(&Ray::new(eye, warp::sphere(Sampler::new(Seed::new(0), probe).draw().xy())))?;
        (Some(hit.side.object) != scene.ground).then_some(hit.point.position)
    };
    let mut hits: Vec<Vec3> = (0..2048).filter_map(hit).collect();
    let is_indoors = hits.len() > 1400;
    if !is_indoors && !scene.model_bounds.is_empty() {
        hits = scene.model_bounds.corners().into();
    }
    let along = |axis: usize, share| {
        quantile(&mut Vec::from_iter(hits.iter().map(|hit| hit[axis])), share).unwrap_or(0.0)
    };
    let [low, high] = [0.01, 0.99]
        .map(|share| DVec3::from([0, 1, 2].map(|axis| f64::from(along(axis, share)))) + scene.centre);
    let heights = [low, high].map(|corner| corner.dot(scene.up));
    // Above a door's handle and below its lintel.
    let cut =
        heights[0] + (0.7 * (heights[1] - heights[0])).min(if is_indoors { 1.9 } else { f64::INFINITY });
    let centre = low.midpoint(high).reject_from(scene.up) + scene.up * cut;
    let height = 1.2 * (high - low).reject_from(scene.up).max_element();
    (Viewpoint::Plan { centre: centre.into(), height: height.clamp(1e-3, 1e8) }, heights)
}
