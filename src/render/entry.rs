//! The ways to ask a solution for a picture.

use std::sync::Arc;
use std::time::Instant;

use super::centres;
use super::checkpoint::CheckpointWriter;
use super::driver::Driver;
use super::exposure;
use super::job::RenderJob;
use super::picture::Picture;
use super::shot::Shot;
use super::solution::Solution;
use super::strips::Strips;
use super::subject::{Subject, Texels};
use crate::camera::View;
use crate::error::{Error, Result};
use crate::progress::Monitor;
use crate::settings::Budget;
use crate::stored::{DisplaySettings, Metadata, Recipe, Shard};

impl Solution<'_> {
    /// Renders the picture. If `monitor` cancels it, the result is the picture so far, marked as interrupted.
    ///
    /// # Errors
    /// [`Error::Cancelled`](crate::Error::Cancelled) if it was cancelled before the first sample.
    pub fn render(&self, monitor: &dyn Monitor) -> Result<Picture> {
        self.render_shot(&Shot::default(), monitor)
    }

    /// As [`Solution::render`], for any camera, a shard, or with a checkpoint.
    ///
    /// Unless the budget is a time, a render that is resumed gives the same picture as one that was never stopped.
    /// If it is a time, the rendering before the stop counts towards it.
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid) for a shot that makes no sense, [`Error::Input`](crate::Error::Input)
    /// for a checkpoint that is damaged or of another render, or [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn render_shot(&self, shot: &Shot, monitor: &dyn Monitor) -> Result<Picture> {
        self.render_in(|view| Strips::of(view), shot, monitor)
    }

    /// As `render_shot`, in the `strips` of its view if it can be.
    pub(super) fn render_in(
        &self,
        strips: fn(&View) -> Option<Strips>,
        shot: &Shot,
        monitor: &dyn Monitor,
    ) -> Result<Picture> {
        let (scene, settings, start) = (self.scene, &self.light.settings, Instant::now());
        let view = match &shot.camera {
            Some(camera) => camera.validate().map(|()| settings.view(scene, camera))?,
            None => self.view.clone(),
        };
        let recipe = match Recipe::new(scene, settings, shot.camera.as_ref(), shot.shard) {
            Err(error) if shot.shard.is_some() || shot.checkpoint.is_some() => return Err(error),
            recipe => recipe.ok(),
        };
        let display = self.display(self.presentation.exposure.or_else(|| exposure::beforehand(self, &view)));
        let camera = shot.camera.as_ref().map_or_else(|| scene.camera(settings.camera.as_deref()), Ok)?;
        let radiance_view = camera.radiance_view(view.size, scene.unit);
        let metadata =
            recipe.clone().map(|recipe| self.metadata(recipe, shot.shard, display.clone(), &radiance_view));
        metadata.iter().try_for_each(Metadata::require_room)?;
        let time = if let Budget::Time(time) = settings.budget {
            Some(shot.time.unwrap_or(time.saturating_sub(self.spent)))
        } else {
            None
        };
        let share = if shot.shard.is_some() { 1.0 } else { self.share_of_picture() };
        let budget = time.map_or(settings.budget, |time| {
            Budget::Time(if share < 1.0 { time.mul_f64(share) } else { time })
        });
        let file = shot.checkpoint.as_ref().zip(metadata.clone());
        let mut writer = file.map(|(file, own)| CheckpointWriter::new(file, own));
        let earlier = writer.as_mut().map_or(Ok(None), CheckpointWriter::read)?;
        let job = |view: View, display: DisplaySettings| {
            let (subject, shard) = (Subject::View(view.into()), shot.shard.unwrap_or(Shard::WHOLE));
            RenderJob::new(Arc::clone(&self.light), subject, budget.into(), shard, display)
        };
        let needs_one_film = shot.shard.is_some()
            || shot.preview.is_some()
            || settings.layers
            || settings.has_passes()
            || earlier.as_ref().is_some_and(|earlier| earlier.size() == view.size);
        let mut picture = if let Some(strips) = strips(&view).filter(|_| !needs_one_film) {
            // All need one exposure, before any is rendered.
            let stops =
                display.exposure.unwrap_or_else(|| exposure::previewed(self, std::slice::from_ref(&view)));
            let job = |view| job(view, self.display(Some(stops)));
            let picture = strips.render(job, (budget, start), writer.as_mut(), earlier, monitor)?;
            Picture { presentation: display.presentation(), ..picture }
        } else {
            let mut job = job(view, display)?;
            job.preview.clone_from(&shot.preview);
            let driver = Driver::new(job, start, monitor).keeping(writer.as_mut(), earlier, &[])?;
            driver.run(budget, metadata.filter(|_| shot.shard.is_some()))?
        };
        picture.warn_if_blank(self.has_lights());
        let is_frame = shot.camera.is_some() && !picture.interrupted;
        picture.stamp = recipe.filter(|_| is_frame).map(|recipe| recipe.stamp(None));
        picture.radiance_view = radiance_view;
        if settings.layers && shot.shard.is_none() && !picture.interrupted {
            match self.split_by_group(
                &mut picture,
                camera,
                time.map(|time| time.saturating_sub(start.elapsed())),
                monitor,
            ) {
                Err(Error::Cancelled) => (picture.interrupted, picture.stamp) = (true, None),
                other => other?,
            }
        }
        Ok(picture)
    }

    /// The irradiance of each of `texels`. Its noise is judged as a screen would show it at `exposure`.
    pub(crate) fn render_texels(
        &self,
        texels: Arc<dyn Texels>,
        budget: Budget,
        exposure: f32,
        monitor: &dyn Monitor,
    ) -> Result<Picture> {
        let (start, display, subject) =
            (Instant::now(), self.display(Some(exposure)), Subject::Texels(texels));
        let job = RenderJob::new(Arc::clone(&self.light), subject, budget.into(), Shard::WHOLE, display)?;
        let mut picture = Driver::new(job, start, monitor).run(budget, None)?;
        picture.warn_if_blank(self.has_lights());
        Ok(picture)
    }

    fn has_lights(&self) -> bool {
        !self.light.scene.lights.sources().is_empty()
    }

    fn display(&self, exposure: Option<f32>) -> DisplaySettings {
        DisplaySettings {
            exposure,
            gamma: self.presentation.gamma,
            tone_curve: self.presentation.tone_curve,
            white_balance: self.presentation.white_balance,
            false_color: self.light.settings.false_color,
            levels: self.light.settings.levels.clone(),
        }
    }

    fn metadata(
        &self,
        recipe: Recipe,
        shard: Option<Shard>,
        display: DisplaySettings,
        radiance_view: &Option<String>,
    ) -> Metadata {
        let needs_names = shard.is_some() && self.light.settings.has_passes();
        Metadata {
            recipe,
            radiance_view: shard.and(radiance_view.clone()),
            object_names: if needs_names { centres::object_names(self.scene) } else { Vec::new() },
            shard: shard.map(|shard| [shard.index, shard.count]),
            method: self.light.settings.method,
            display,
            global_photons: self.light.statistics.global_photons,
            caustic_photons: self.light.caustics.as_ref().map_or(0, |caustics| caustics.emitted),
            photon_noise: self.light.photon_noise(),
        }
    }
}
