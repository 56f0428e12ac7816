//! The public `Solution`: a checked `LightSolution`, with the camera and the time budget that it was asked for.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::camera::{Camera, Presentation, View};
use crate::error::{Result, require};
use crate::geometry::SurfacePoint;
use crate::integrator::solve_and_audit;
use crate::progress::Monitor;
use crate::scene::Scene;
use crate::settings::Settings;
use crate::solution::{LightSolution, Receivers, Sensor, choose_view};

/// A scene with its light solved: patches and photon maps, as far as the method uses them.
///
/// The solution is finest where it was asked for, but it can be rendered and measured anywhere, any number
/// of times. All work runs on the current `rayon` thread pool.
pub struct Solution<'a> {
    pub(crate) scene: &'a Scene,
    pub(crate) light: Arc<LightSolution>,
    pub(crate) view: View,
    /// Views from all along a path, if it was solved for one, and the automatic exposure that they share.
    pub(crate) path: Vec<View>,
    pub(crate) path_exposure: OnceLock<f32>,
    pub(crate) presentation: Presentation,
    /// What solving took out of a time budget.
    pub(crate) spent: Duration,
}

impl std::fmt::Debug for Solution<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Solution").field("settings", &self.light.settings).finish_non_exhaustive()
    }
}

impl<'a> Solution<'a> {
    /// Solves the light for the camera of `settings`.
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid) for settings that make no sense,
    /// [`Error::NoFiniteSolution`](crate::Error::NoFiniteSolution), or [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn for_camera(scene: &'a Scene, settings: &Settings, monitor: &dyn Monitor) -> Result<Self> {
        Self::new(scene, settings, monitor, |view| {
            settings.require_room(scene, view.size).map(|()| Receivers::Views(vec![view]))
        })
    }

    /// Solves the light once for all `cameras`, such as those of [`Scene::frames`]. Render each with a
    /// [`Shot`](crate::Shot).
    ///
    /// If they all have one name, as the frames of a path do, their pictures share one automatic exposure.
    ///
    /// # Errors
    /// As [`Solution::for_camera`], and if there is no camera, or one makes no sense.
    pub fn for_cameras(
        scene: &'a Scene,
        cameras: &[Camera],
        settings: &Settings,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        /// More would each get too few probes to count.
        const MAX_VIEWS: usize = 1024;
        require(!cameras.is_empty(), "there must be at least one camera")?;
        settings.validate()?;
        cameras.iter().try_for_each(Camera::validate)?;
        let chosen = cameras.iter().step_by(cameras.len().div_ceil(MAX_VIEWS));
        let views: Vec<View> = chosen.map(|camera| settings.view(scene, camera)).collect();
        let mut solution = Self::new(scene, settings, monitor, |_| Ok(Receivers::Views(views.clone())))?;
        if cameras.len() > 1 && cameras.iter().all(|camera| camera.name == cameras[0].name) {
            solution.path = views;
        }
        Ok(solution)
    }

    /// Solves the light for a lightmap of so many `texels`, of which `points` are a fair sample.
    pub(crate) fn for_texels(
        scene: &'a Scene,
        points: Vec<SurfacePoint>,
        texels: u64,
        settings: &Settings,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        Self::new(scene, settings, monitor, |_| Ok(Receivers::Texels { points, texels }))
    }

    /// Solves the light for measurements at `sensors`.
    ///
    /// # Errors
    /// As [`Solution::for_camera`], and if there is no sensor, or one makes no sense.
    pub fn for_sensors(
        scene: &'a Scene,
        sensors: &[Sensor],
        settings: &Settings,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        Self::new(scene, settings, monitor, |_| Receivers::of_sensors(scene, sensors))
    }

    /// What this method cannot show of this scene. One sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.light.warnings
    }

    fn new(
        scene: &'a Scene,
        settings: &Settings,
        monitor: &dyn Monitor,
        receivers: impl FnOnce(View) -> Result<Receivers>,
    ) -> Result<Self> {
        let start = Instant::now();
        settings.validate()?;
        let view = choose_view(scene, settings)?;
        let light = Arc::new(solve_and_audit(scene, &receivers(view.clone())?, settings, monitor)?);
        let mut presentation = settings.presentation().or(scene.presentation);
        // In false colour the exposure only says which noise matters, and the scene's is meant for radiance.
        presentation.exposure.take_if(|_| settings.false_color.is_some());
        let spent = settings.spent.saturating_add(start.elapsed());
        Ok(Self { scene, light, view, path: Vec::new(), path_exposure: OnceLock::new(), presentation, spent })
    }
}
