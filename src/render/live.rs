//! Renders for a live view: a rough picture at once, or one that is stepped towards `good` and looked at on the way.

use std::sync::Arc;

use glam::UVec2;
use rayon::prelude::*;

use super::incident;
use super::job::{Goal, RenderJob, Status};
use super::subject::Subject;
use super::target::Target;
use crate::camera::View;
use crate::denoise::Strength;
use crate::error::{Error, Result};
use crate::film::SampleKind;
use crate::integrator::{Integrator, solve_and_audit};
use crate::math::{Rgb, decibels, from_decibels, luminance};
use crate::photon::CausticMap;
use crate::progress::Monitor;
use crate::sampling::{Sampler, Seed};
use crate::scene::Scene;
use crate::settings::{Quality, Settings};
use crate::solution::{LightSolution, Receivers};
use crate::stored::{DisplaySettings, Shard};
use crate::world::Intersection;

/// In dB. A job ends a little short of its target.
const DRAFT_MARGIN: f64 = 0.5;

/// A solution with its first caustic map, which every new picture starts from.
#[derive(Clone)]
pub(crate) struct LiveSolution {
    light: Arc<LightSolution>,
    first_map: Option<Arc<CausticMap>>,
    can_refine: bool,
}

impl LiveSolution {
    /// Unless it `can_refine`, it frees its form factors and keeps its size.
    pub fn new(
        scene: &Scene,
        view: &View,
        settings: &Settings,
        can_refine: bool,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let light = solve_and_audit(scene, &Receivers::Views(vec![view.clone()]), settings, monitor)?;
        let light = if can_refine { light } else { light.without_transport() };
        Ok(Self { first_map: light.caustic_map(0).map(Arc::new), light: Arc::new(light), can_refine })
    }

    /// The cheapest whole picture. `stops` is about its exposure.
    pub fn preview(&self, view: &View, stops: f32, monitor: &dyn Monitor) -> Result<Vec<Rgb>> {
        let is_denoised = self.light.settings.method.gathers();
        let job = self.start(view, if is_denoised { Goal::Open } else { Goal::Samples(1) }, stops)?;
        let mut render = LiveRender { job, later: None };
        while !render.step(f32::INFINITY, monitor) && !monitor.cancelled() {}
        if monitor.cancelled() {
            return Err(Error::Cancelled);
        }
        Ok(render.resolve(true).0)
    }

    /// One of so many `layers`, whose sum is to be as clean as `good`. It aims at `draft` first, since a round towards
    /// `good` would keep the picture just short of that for seconds.
    pub fn render(&self, view: &View, stops: f32, layers: usize) -> Result<LiveRender> {
        let mut job = self.start(view, Goal::Open, stops)?;
        let [draft, good] = [Quality::Draft, Quality::Good]
            .map(|quality| Target::of(quality, &job.film, Shard::WHOLE).raised_by(decibels(layers as f64)));
        job.target = Some(draft.raised_by(DRAFT_MARGIN));
        Ok(LiveRender { job, later: Some(good) })
    }

    /// The exposure that an incident-light meter gives.
    pub fn metered(&self, view: &View) -> Option<f32> {
        incident::exposure(&self.integrator(), &[view])
    }

    /// The mean of `samples` of the irradiance at `hit`, and the variance of its luminance.
    pub fn irradiance(&self, hit: &Intersection, samples: u64) -> (Rgb, f32) {
        let sample = |index| {
            self.integrator().irradiance(
                Sampler::new(Seed::new(0), index),
                hit.point,
                hit.side,
                SampleKind::ALL,
            )
        };
        let samples: Vec<Rgb> = (0..samples).into_par_iter().map(|index| sample(index).radiance()).collect();
        let (count, sum) = (samples.len() as f32, samples.iter().sum::<Rgb>());
        let squares: f32 = samples.iter().map(|&own| luminance(own - sum / count).powi(2)).sum();
        (sum / count, squares / (count * count))
    }

    /// The mean of `samples` of the radiance in one `pixel`.
    pub fn radiance(&self, view: &View, pixel: UVec2, samples: u64) -> Rgb {
        let sample = |index| self.integrator().sample(view, pixel, index, SampleKind::ALL).radiance();
        (0..samples).into_par_iter().map(sample).collect::<Vec<_>>().iter().sum::<Rgb>() / samples as f32
    }

    fn integrator(&self) -> Integrator<'_> {
        Integrator { solution: &self.light, caustics: self.first_map.as_deref() }
    }

    fn start(&self, view: &View, goal: Goal, stops: f32) -> Result<RenderJob> {
        let display = DisplaySettings { exposure: Some(stops), ..DisplaySettings::default() };
        let subject = Subject::View(view.clone().into());
        let job = RenderJob::new(Arc::clone(&self.light), subject, goal, Shard::WHOLE, display)?;
        Ok(job.live(self.first_map.clone(), self.can_refine))
    }
}

pub(crate) struct LiveRender {
    job: RenderJob,
    /// What it goes on to, once it has the noise of its present target.
    later: Option<Target>,
}

impl LiveRender {
    /// Takes about so many `samples`, or resolves and plans a round. Returns whether it is finished.
    pub fn step(&mut self, samples: f32, monitor: &dyn Monitor) -> bool {
        let status = self.job.step(samples / self.job.film.pixels() as f32, monitor);
        let is_met = self
            .job
            .target
            .is_some_and(|target| self.job.last_psnr().is_some_and(|psnr| psnr >= target.psnr));
        match self.later.take_if(|_| is_met || status == Status::Finished) {
            Some(later) => {
                self.job.target = Some(later);
                false
            }
            None => status == Status::Finished,
        }
    }

    /// Whether every pixel has a sample.
    pub fn is_whole(&self) -> bool {
        self.job.state.passes > 0
    }

    /// Whether `resolve` would cost nothing, since the last step did that.
    pub fn is_resolved(&self) -> bool {
        self.job.resolved().is_some()
    }

    /// Its noise is to be judged at another exposure, and under a `backdrop` of other light.
    pub fn show_at(&mut self, stops: f32, backdrop: Vec<Rgb>) {
        self.job.show_at(stops, backdrop);
    }

    /// Its radiance, and the mean square of its noise on a screen.
    pub fn resolve(&mut self, is_hurried: bool) -> (Vec<Rgb>, f64) {
        let usual = if is_hurried { Strength::Quick } else { Strength::Full };
        let psnr = self.job.resolve(self.job.resolved().unwrap_or(usual));
        (self.job.radiance(), from_decibels(-psnr))
    }
}
