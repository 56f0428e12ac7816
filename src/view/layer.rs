//! The light of some groups by one method: its solution, the render that converges, and the best picture so far.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::edits::{Daylight, Lamp};
use super::hub::LayerPicture;
use super::outline::LightSet;
use crate::camera::View;
use crate::error::Result;
use crate::limits::release_freed_memory;
use crate::math::Rgb;
use crate::progress::Monitor;
use crate::render::{LiveRender, LiveSolution};
use crate::scene::Scene;
use crate::settings::{Budget, Method, Quantity, Settings};

/// A rough solution is sized for one sample on each of so many pixels. It takes about a tenth of a second.
pub(super) const ROUGH_PIXELS: f64 = 60_000.0;

/// Between two looks at the wish: a few hundredths of a second.
const SAMPLES_PER_STEP: f32 = 30_000.0;

/// Resolves that are made only to be shown may take one part in so many of the time.
const WORK_PER_RESOLVE: u32 = 10;

/// That of `draft`, which is 32 dB, and the most that is spent on getting there.
const DRAFT_NOISE: f64 = 6.3e-4;
const DRAFT_TIME: Duration = Duration::from_secs(20);

/// All that a layer's light depends on, besides the surfaces.
#[derive(Clone, PartialEq)]
pub(super) struct Recipe {
    pub set: LightSet,
    pub daylight: Option<Daylight>,
    pub lamps: Vec<Lamp>,
    pub method: Method,
    pub shows_lux: bool,
    pub is_wiped: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fit {
    Rough,
    /// As `render` would make it, but for an earlier viewpoint.
    Elsewhere,
    Here,
}

pub(super) struct Layer {
    pub recipe: Recipe,
    pub solution: LiveSolution,
    pub fit: Fit,
    scene: Scene,
    render: Option<LiveRender>,
    /// `None` until there is one from this viewpoint.
    pub picture: Option<LayerPicture>,
    /// On its render: in all, when it was last resolved, and for that resolve.
    pub spent: Duration,
    resolved: [Duration; 2],
    pub is_finished: bool,
}

impl Recipe {
    fn settings(&self, budget: Budget) -> Settings {
        Settings {
            method: self.method,
            false_color: self.shows_lux.then_some(Quantity::Illuminance),
            budget,
            ..Settings::default()
        }
    }
}

impl Layer {
    /// With a rough solution, for a `view` of `ROUGH_PIXELS`.
    pub fn new(recipe: Recipe, whole: &Scene, view: &View) -> Result<Self> {
        let scene = whole.lit_only_by(&Vec::from_iter(recipe.set.groups.iter().map(String::as_str)))?;
        let solution = LiveSolution::new(&scene, view, &recipe.settings(Budget::Samples(1)), false, &())?;
        // These two have no solution to make finer.
        let fit =
            if matches!(recipe.method, Method::Path | Method::Whitted) { Fit::Here } else { Fit::Rough };
        Ok(Self::with(recipe, scene, solution, fit))
    }

    /// With all the lights of `scene`, solved for this `view`.
    pub fn solved(recipe: Recipe, scene: Scene, view: &View, monitor: &dyn Monitor) -> Result<Self> {
        let solution = LiveSolution::new(&scene, view, &recipe.settings(Budget::default()), false, monitor)?;
        Ok(Self::with(recipe, scene, solution, Fit::Here))
    }

    fn with(recipe: Recipe, scene: Scene, solution: LiveSolution, fit: Fit) -> Self {
        let (spent, resolved) = Default::default();
        Self {
            recipe,
            solution,
            fit,
            scene,
            render: None,
            picture: None,
            spent,
            resolved,
            is_finished: false,
        }
    }

    /// The mean square of its picture's noise. `None` for a preview.
    pub fn noise(&self) -> Option<f64> {
        self.picture.as_ref()?.noise
    }

    /// The pixels of its picture, or infinity if that is no preview.
    pub fn previewed(&self) -> f64 {
        let preview = self.picture.as_ref().filter(|own| own.noise.is_none());
        preview.map_or(f64::INFINITY, |own| f64::from(own.size[0]) * f64::from(own.size[1]))
    }

    /// Whether the sum of `layers` is as clean as `draft`, or has had the time for that.
    pub fn make_a_draft<'a>(layers: impl Iterator<Item = &'a Self> + Clone) -> bool {
        let noise = layers.clone().map(Self::noise).sum::<Option<f64>>();
        noise.is_some_and(|noise| {
            noise < DRAFT_NOISE || layers.map(|own| own.spent).sum::<Duration>() > DRAFT_TIME
        })
    }

    pub fn drop_render(&mut self) {
        self.render = None;
    }

    /// The viewpoint has changed.
    pub fn restart(&mut self) {
        if self.fit == Fit::Here && !matches!(self.recipe.method, Method::Path | Method::Whitted) {
            self.fit = Fit::Elsewhere;
        }
        (self.render, self.picture, self.spent, self.is_finished) = (None, None, Duration::ZERO, false);
    }

    pub fn preview(&mut self, view: &View, stops: f32, monitor: &dyn Monitor) -> Result<()> {
        self.show(view, self.solution.preview(view, stops, monitor)?, None);
        Ok(())
    }

    /// Solves it for this `view`. Its picture stays until the new render's is cleaner.
    pub fn solve(&mut self, view: &View, can_refine: bool, monitor: &dyn Monitor) -> Result<()> {
        self.solution = LiveSolution::new(
            &self.scene,
            view,
            &self.recipe.settings(Budget::default()),
            can_refine,
            monitor,
        )?;
        (self.fit, self.render, self.spent, self.is_finished) = (Fit::Here, None, Duration::ZERO, false);
        release_freed_memory();
        Ok(())
    }

    /// As `LiveRender::show_at`.
    pub fn show_at(&mut self, stops: f32, backdrop: Vec<Rgb>) {
        self.render.iter_mut().for_each(|render| render.show_at(stops, backdrop.clone()));
    }

    /// Takes one step, as one of so many `layers` that are summed. Returns whether it has a new picture.
    pub fn step(&mut self, view: &View, stops: f32, layers: usize, monitor: &dyn Monitor) -> Result<bool> {
        let start = Instant::now();
        if self.render.is_none() {
            (self.render, self.resolved) =
                (Some(self.solution.render(view, stops, layers)?), Default::default());
        }
        let Some(render) = &mut self.render else { return Ok(false) };
        self.is_finished = render.step(SAMPLES_PER_STEP, monitor);
        let (step, [last, cost]) = (start.elapsed(), self.resolved);
        self.spent += step;
        // The step after the first pass resolves it anyway.
        let is_due = !cost.is_zero() && self.spent > last + WORK_PER_RESOLVE * cost;
        if !render.is_whole() || monitor.cancelled() || !(render.is_resolved() || is_due) {
            return Ok(false);
        }
        let was_resolved = render.is_resolved();
        let (pixels, noise) = render.resolve(false);
        self.resolved = [self.spent, if was_resolved && !cost.is_zero() { cost } else { start.elapsed() }];
        let earlier = self.noise();
        // The estimate wavers, and changes with the exposure.
        let is_better = self.is_finished
            || earlier.is_none_or(|earlier| noise < 1.5 * earlier)
            || self.spent > Duration::from_secs(3);
        if is_better {
            self.show(view, pixels, Some(noise));
        }
        Ok(is_better)
    }

    fn show(&mut self, view: &View, pixels: Vec<Rgb>, noise: Option<f64>) {
        let (key, is_wiped) = (self.recipe.set.key.clone(), self.recipe.is_wiped);
        self.picture = Some(LayerPicture { key, is_wiped, size: view.size, pixels: Arc::new(pixels), noise });
    }
}
