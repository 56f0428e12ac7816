//! The light of a scene, worked out once for the places where it matters.

mod basis;
mod bright;
mod cautions;
mod defect_correction;
mod direct_source;
mod guiding;
mod light_solution;
mod lit_patches;
mod patch_solver;
mod photon_source;
mod receivers;
mod sizes;
mod smooth;

pub(crate) use defect_correction::{Defect, Defects};
pub(crate) use light_solution::{Distrust, LightSolution};
pub(crate) use lit_patches::{LitPatches, PatchIrradiance};
pub use receivers::Sensor;
pub(crate) use receivers::{Receiver, Receivers, Response};
pub(crate) use smooth::Smoothing;

use self::receivers::Importance;
use crate::camera::View;
use crate::error::Result;
use crate::math::Ball;
use crate::sampling::Seed;
use crate::scene::Scene;
use crate::settings::Settings;

pub(crate) fn choose_view(scene: &Scene, settings: &Settings) -> Result<View> {
    let camera = scene.camera(settings.camera.as_deref())?;
    Ok(settings.view(scene, camera))
}

/// The region whose light matters to the scene's cameras.
pub(crate) fn region_in_view(scene: &Scene) -> Ball {
    let views = scene.cameras.iter().map(|camera| camera.view(scene.centre, camera.size)).collect();
    Importance::trace(scene, &Receivers::Views(views), 4096, 0.0, Seed::new(0)).focus(scene)
}
