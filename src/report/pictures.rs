//! A room in true and in false colour.

use std::time::Duration;

use glam::{DVec2, DVec3};
use image::RgbImage;

use super::room::Room;
use crate::camera::{Camera, Projection};
use crate::error::{Error, Result};
use crate::geometry::Ray;
use crate::measure::grid::is_buried;
use crate::progress::Monitor;
use crate::render::{Shot, Solution};
use crate::scene::Scene;
use crate::settings::{Budget, Quality, Quantity, Settings};

const SIZE: [u32; 2] = [640, 400];
const TRIAL_SIZE: [u32; 2] = [160, 100];

/// A room whose trial draft takes no more samples a pixel than this is rendered at `good`. Others could take minutes.
const FEW_SAMPLES: f64 = 12.0;

/// The second shows the lux on its surfaces. What is wrong with them goes to `warnings`.
pub(super) fn of(
    scene: &Scene,
    room: &Room,
    seed: u64,
    time: Option<Duration>,
    monitor: &dyn Monitor,
    warnings: &mut Vec<String>,
) -> Result<[RgbImage; 2]> {
    let is_in_it = |camera: &&Camera| {
        matches!(camera.projection, Projection::Perspective { .. })
            && room.holds(scene, camera.position - scene.centre)
    };
    let own = scene.cameras.iter().find(is_in_it).cloned();
    let camera = own.or_else(|| from_a_corner(scene, room)).unwrap_or_else(|| scene.cameras[0].clone());
    let render = |size, quality, false_color| {
        let budget = time
            .map_or(Budget::Quality(quality), |time| Budget::Time((time / 2).min(Duration::from_secs(5))));
        let settings = Settings { budget, size: Some(size), false_color, seed, ..Settings::default() };
        let solution = Solution::for_cameras(scene, std::slice::from_ref(&camera), &settings, monitor)?;
        let picture =
            solution.render_shot(&Shot { camera: Some(camera.clone()), ..Shot::default() }, monitor)?;
        let warnings = [solution.warnings(), picture.warnings()].concat();
        if picture.is_interrupted() { Err(Error::Cancelled) } else { Ok((picture, warnings)) }
    };
    let is_easy = time.is_none()
        && render(TRIAL_SIZE, Quality::Draft, None)?.0.statistics().samples_per_pixel <= FEW_SAMPLES;
    let true_color = render(SIZE, if is_easy { Quality::Good } else { Quality::Draft }, None)?;
    let pictures = [true_color, render(SIZE, Quality::Draft, Some(Quantity::Illuminance))?];
    for warning in pictures.iter().flat_map(|(_, warnings)| warnings) {
        let warning = format!("in a picture of `{}`, {warning}", room.name);
        warnings.extend((!warnings.contains(&warning)).then_some(warning));
    }
    Ok(pictures.map(|(picture, _)| picture.shown()))
}

/// From where a person sees furthest into it.
fn from_a_corner(scene: &Scene, room: &Room) -> Option<Camera> {
    let inner = room.sheet_at(1.6).inset((0.1 * room.sheet.extent().min_element()).min(0.4));
    let at = |x: f64, y: f64| inner.at(inner.corners[0] + DVec2::new(x, y) * inner.extent());
    let target = at(0.5, 0.5) - 0.25 * scene.up;
    let depth = |eye: &DVec3| {
        let towards = |cell: usize| {
            (inner.at(inner.middle_of(cell, [6; 2])) - scene.up * (cell % 3) as f64 * 0.4 - eye)
                .normalize_or(scene.up)
        };
        let hits = (0..36)
            .filter_map(|cell| scene.world.intersect(&Ray::new(eye.as_vec3(), towards(cell).as_vec3())));
        hits.map(|hit| hit.distance.min(10.0)).sum::<f32>()
    };
    let eyes =
        [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [0.5, 0.0], [0.0, 0.5], [0.5, 1.0], [1.0, 0.5]]
            .map(|[x, y]| at(x, y));
    let free = eyes.into_iter().filter(|&eye| room.covers(scene, eye) && !is_buried(scene, eye, scene.up));
    let eye = free.max_by(|a, b| depth(a).total_cmp(&depth(b)))?;
    Some(
        Camera::look_at((eye + scene.centre).into(), (target + scene.centre).into(), 62.0)
            .with_up(scene.up.into()),
    )
}
