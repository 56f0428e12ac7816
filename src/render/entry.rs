//! The ways to ask a solution for a picture.

use std::time::Instant;

use super::rounds::{Job, Task};
use super::stored::{Keeper, Label, Look, Recipe};
use super::subject::{Subject, Texels};
use super::{Picture, Shard, Shot, exposure};
use crate::error::Result;
use crate::progress::Monitor;
use crate::settings::Budget;
use crate::solution::Solution;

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
        let (Self { scene, settings, .. }, start) = (self, Instant::now());
        let view = match &shot.camera {
            Some(camera) => {
                camera.validate()?;
                settings.view(scene, camera)
            }
            None => self.view.clone(),
        };
        let look = self.look(self.presentation.exposure.or_else(|| exposure::beforehand(self, &view)));
        let needs_recipe = shot.shard.is_some() || shot.checkpoint.is_some();
        let recipe = match Recipe::new(scene, settings, shot) {
            Err(error) if needs_recipe => return Err(error),
            recipe => recipe.ok(),
        };
        let label = recipe.clone().map(|recipe| self.label(recipe, shot.shard, look.clone()));
        let task = Task {
            subject: Subject::View(&view),
            budget: self.budget_left(shot, start),
            shard: shot.shard.unwrap_or(Shard::WHOLE),
            look,
            keeper: shot.checkpoint.as_ref().zip(label.clone()).map(|(file, label)| Keeper::new(file, label)),
        };
        let mut picture = Job::new(self, task, monitor)?.run(label.filter(|_| shot.shard.is_some()))?;
        let is_frame = shot.camera.is_some() && !picture.interrupted;
        picture.stamp = recipe.filter(|_| is_frame).map(|recipe| recipe.stamp(None));
        Ok(picture)
    }

    /// The irradiance of each of `texels`. Its noise is judged as a screen would show it at `exposure`.
    pub(crate) fn render_texels(
        &self,
        texels: &dyn Texels,
        budget: Budget,
        exposure: f32,
        monitor: &dyn Monitor,
    ) -> Result<Picture> {
        let look = self.look(Some(exposure));
        let task = Task { subject: Subject::Texels(texels), budget, shard: Shard::WHOLE, look, keeper: None };
        Job::new(self, task, monitor)?.run(None)
    }

    pub(super) fn look(&self, exposure: Option<f32>) -> Look {
        Look {
            exposure,
            gamma: self.presentation.gamma,
            tone_curve: self.presentation.tone_curve,
            white_balance: self.presentation.white_balance,
            false_color: self.settings.false_color,
            levels: self.settings.levels.clone(),
        }
    }

    /// Of a shot that began at `start`.
    fn budget_left(&self, shot: &Shot, start: Instant) -> Budget {
        match self.settings.budget {
            Budget::Time(time) => Budget::Time(
                shot.time.unwrap_or(time.saturating_sub(self.spent)).saturating_sub(start.elapsed()),
            ),
            other => other,
        }
    }

    fn label(&self, recipe: Recipe, shard: Option<Shard>, look: Look) -> Label {
        Label {
            recipe,
            shard: shard.map(|shard| [shard.index, shard.count]),
            method: self.settings.method,
            look,
            global_photons: self.statistics.global_photons,
            caustic_photons: self.caustics.as_ref().map_or(0, |caustics| caustics.emitted),
        }
    }
}
