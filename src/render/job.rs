//! A render that is advanced in steps, and resolved at will.
//!
//! It owns all that it needs and reads no clock. However it is stepped, paused or resolved, it ends with the same bytes.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::blemishes::Blemishes;
use super::centres;
use super::passes::{Asked, Passes};
use super::picture::Picture;
use super::resolve::Resolver;
use super::schedule::{CHECK_COST, FirstPasses, Pass, Schedule};
use super::shot::Preview;
use super::subject::Subject;
use super::target::Target;
use crate::denoise::Strength;
use crate::error::{Error, Result};
use crate::film::{Counts, Film, RowPass};
use crate::integrator::{Integrator, refine_and_audit};
use crate::math::{Rgb, decibels, from_decibels};
use crate::photon::CausticMap;
use crate::progress::{Monitor, Silent, Stage};
use crate::settings::{Quality, Technique};
use crate::solution::LightSolution;
use crate::statistics::Statistics;
use crate::stored::{DisplaySettings, RenderState, Shard};

/// The first samples of a texel, unless the bake is hurried. A lightmap is looked at closely, and in a small chart the
/// denoiser finds few neighbours. Set by hand.
const MIN_SAMPLES_PER_TEXEL: u32 = 4;

/// The first samples of a pixel that is not denoised. Fewer start adaptive sampling sooner, from a variance that is
/// mostly chance. Set by hand.
pub(super) const MIN_SAMPLES_FOR_VARIANCE: u32 = 8;

/// A solution is refined once the render has had so many times the gathers that it was sized for.
const OUTGROWN_AT: f64 = 4.0;

/// A round adds about this multiple of the work so far. More saves resolves, and places samples by a rougher estimate.
const ROUND_GROWTH: f32 = 2.0;

/// Those between two looks at the monitor.
const CHECKS_PER_BATCH: u64 = 1024;

/// That of the average pixel, on a screen whose white is 1.
fn error_at(psnr: f64) -> f32 {
    from_decibels(-psnr).sqrt() as f32
}

/// When a job is finished.
#[derive(Clone, Copy)]
pub(super) enum Goal {
    /// At so many samples for each pixel, over all shards.
    Samples(u32),
    /// At the noise of a quality. It plans its own rounds.
    Quality(Quality),
    /// When its driver plans no more rounds.
    Open,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Status {
    Running,
    Finished,
}

pub(super) struct RenderJob {
    solution: Arc<LightSolution>,
    subject: Subject,
    shard: Shard,
    schedule: Schedule,
    pub target: Option<Target>,
    pub film: Film,
    pub state: RenderState,
    /// That of the pass under way.
    caustics: Option<Arc<CausticMap>>,
    resolver: Resolver,
    /// How the resolver last saw the film, unless it has had samples since.
    resolved: Option<Strength>,
    /// For reports of progress.
    expected_work: f32,
    can_refine: bool,
    pub preview: Option<Preview>,
}

impl RenderJob {
    /// Fails if there is no memory for the film.
    pub fn new(
        solution: Arc<LightSolution>,
        subject: Subject,
        goal: Goal,
        shard: Shard,
        display: DisplaySettings,
    ) -> Result<Self> {
        solution.settings.require_room(&solution.scene, subject.size())?;
        let film = subject.film(&solution);
        let is_lightmap = film.lightmap.is_some();
        // With a count, shards take the very samples of one render, each a run of them.
        let turn = if let Goal::Samples(_) = goal { Shard::WHOLE } else { shard };
        let (first_passes, expected_samples) = match goal {
            Goal::Samples(count) => (FirstPasses::Uniform(shard.of(count)), shard.of(count).len() as f32),
            Goal::Open | Goal::Quality(Quality::Draft) if is_lightmap => (FirstPasses::Uniform(0..1), 1.0),
            _ if is_lightmap => {
                (FirstPasses::Uniform(0..MIN_SAMPLES_PER_TEXEL), MIN_SAMPLES_PER_TEXEL as f32)
            }
            _ if film.has_layers() && solution.settings.uses(Technique::Denoising) => {
                (FirstPasses::Sparse, f32::INFINITY)
            }
            _ => (FirstPasses::Uniform(0..MIN_SAMPLES_FOR_VARIANCE), f32::INFINITY),
        };
        let schedule = Schedule::new(&solution, &film, first_passes, turn);
        Ok(Self {
            target: if let Goal::Quality(quality) = goal {
                Some(Target::of(quality, &film, shard))
            } else {
                None
            },
            expected_work: expected_samples * schedule.sample_cost(),
            resolver: Resolver::new(&film, display, shard.count),
            state: RenderState::default(),
            caustics: None,
            resolved: None,
            can_refine: true,
            preview: None,
            solution,
            subject,
            shard,
            schedule,
            film,
        })
    }

    /// For a live view, whose pictures all start from one `first_map`.
    pub fn live(self, first_map: Option<Arc<CausticMap>>, can_refine: bool) -> Self {
        Self { caustics: first_map, can_refine, ..self }
    }

    /// As `Resolver::show_at`.
    pub fn show_at(&mut self, stops: f32, backdrop: Vec<Rgb>) {
        if self.resolver.show_at(stops, backdrop) {
            self.resolved = None;
        }
    }

    /// How the film was last resolved, unless it has had samples since.
    pub fn resolved(&self) -> Option<Strength> {
        self.resolved
    }

    /// In dB, if it has had no samples since it was last resolved.
    pub fn last_psnr(&self) -> Option<f64> {
        self.resolved.map(|_| self.resolver.noise.psnr())
    }

    /// That of each pixel at the last resolve.
    pub fn radiance(&self) -> Vec<Rgb> {
        self.resolver.denoiser.pixels.iter().map(|pixel| pixel / self.film.scale).collect()
    }

    /// Does about `work` more camera samples for the average pixel: at least one row, and at most the rest of a pass.
    /// It pauses early while `monitor` says that it is cancelled, and may then be stepped again.
    pub fn step(&mut self, work: f32, monitor: &dyn Monitor) -> Status {
        let pass = match (self.schedule.next_pass(&self.state), self.target) {
            (None, None) => return Status::Finished,
            _ if monitor.cancelled() => return Status::Running,
            (None, Some(target)) => return self.plan_for(target),
            (Some(pass), _) => pass,
        };
        if !self.refine_solution(monitor) {
            return Status::Running;
        }
        if self.caustics.is_none() {
            self.caustics = self.solution.caustic_map(pass.map).map(Arc::new);
        }
        if !self.check(&pass, work, monitor) {
            return Status::Running;
        }
        let rows = (work / pass.work * self.film.rows.len() as f32).ceil().max(1.0) as usize;
        self.sample_rows(&pass, rows, monitor);
        if self.film.rows.iter().all(|row| row.is_ahead) {
            self.end_pass();
        }
        Status::Running
    }

    /// Solves the generation that its state asks for, unless it has it. Returns `false` if that was cancelled.
    pub fn refine_solution(&mut self, monitor: &dyn Monitor) -> bool {
        if self.solution.settings.generation != self.state.generation {
            match refine_and_audit(&self.solution, self.state.generation, &Silent(monitor)) {
                Ok(refined) => self.solution = Arc::new(refined),
                Err(Error::Cancelled) => return false,
                // The one that it has will do, since it is checked.
                Err(_) => {
                    (self.state.generation, self.can_refine) = (self.solution.settings.generation, false)
                }
            }
        }
        true
    }

    /// Counts the pass under way as made, though some rows may have missed it.
    pub fn end_pass(&mut self) {
        let (rows, height) = (self.rows_ahead(), self.film.rows.len());
        if let Some(pass) = self.schedule.next_pass(&self.state).filter(|_| rows > 0) {
            self.film.rows.iter_mut().for_each(|row| row.is_ahead = false);
            self.state.passes += 1;
            self.state.work += pass.work * rows as f32 / height as f32;
            self.state.round.passes_left = self.state.round.passes_left.saturating_sub(1);
        }
        self.caustics = None;
    }

    /// Anti-aliases the edges of lamps and sunlight, for a picture that has too little time for a round.
    pub fn sample_first_edges(&mut self) {
        let Self { solution, subject, schedule, film, resolver, .. } = self;
        let Some(needs) = resolver.first_edges(film) else { return };
        let (integrator, scale) = (Integrator { solution, caustics: None }, film.scale);
        film.rows.par_iter_mut().zip(needs.par_chunks(film.width)).enumerate().for_each(
            |(y, (row, needs))| {
                row.add_samples(
                    RowPass { y: y as u32, scale, is_even: false },
                    |place, pixel| {
                        pixel.taken.max(Counts { camera_samples: needs[place.x as usize], ..pixel.taken })
                    },
                    |pixel, nth, kind| subject.sample(&integrator, pixel, schedule.sample_index(nth), kind),
                );
            },
        );
        self.resolved = None;
    }

    /// Denoises the film as it is now, and returns the PSNR of its noise in dB.
    pub fn resolve(&mut self, strength: Strength) -> f64 {
        let strength =
            if self.solution.settings.uses(Technique::Denoising) { strength } else { Strength::None };
        if self.resolved.replace(strength) != Some(strength) {
            // A shard's maps have the radii of a render that is so many times as long.
            let photons = self.solution.photon_noise().after(self.state.passes, self.shard.count);
            self.resolver.update(&self.film, strength, photons);
        }
        self.resolver.noise.psnr()
    }

    /// Plans `work` more by the noise of the last resolve, in at least `min_passes`. It plans less if that is many times
    /// the work so far, since the noise is then better known.
    pub fn plan_round(&mut self, work: f32, min_passes: u32) {
        if let Some(Preview(show)) = &self.preview {
            show(self.resolver.picture(&self.film, self.solution.statistics.clone()));
        }
        let most = ROUND_GROWTH * self.state.work;
        let (work, min_passes) = if work < 1.4 * most { (work, min_passes) } else { (most, 1) };
        let noise =
            self.solution.settings.uses(Technique::AdaptiveSampling).then_some(&self.resolver.denoiser.noise);
        self.schedule.plan_round(
            &mut self.film,
            &mut self.state,
            noise,
            self.resolver.noise,
            work,
            min_passes,
        );
        if self.target.is_none() {
            let edges = self.edges_of_passes(self.resolver.noise.psnr().min(Quality::Best.psnr()));
            edges.into_iter().for_each(|edges| edges.add_to_plan(&mut self.film));
        }
        self.caustics = None;
    }

    /// They may be as far off as the average pixel is at `psnr`.
    fn edges_of_passes(&self, psnr: f64) -> Option<Blemishes> {
        Blemishes::of_passes(&self.film, error_at(psnr), self.shard.count)
    }

    /// Whether it has had all the samples that its quality allows.
    pub fn is_at_sample_limit(&self) -> bool {
        self.target.is_some_and(|target| self.state.work > 0.99 * self.max_work(target))
    }

    /// The picture of the last resolve.
    pub fn picture(&mut self) -> Picture {
        let LightSolution { scene, settings, caustics, statistics, .. } = &*self.solution;
        let caustic_photons = caustics.as_ref().map_or(0, |caustics| caustics.emitted * self.state.passes);
        let mut picture =
            self.resolver.picture(&self.film, Statistics { caustic_photons, ..statistics.clone() });
        if settings.has_passes() {
            let asked = Asked { passes: settings.passes, transparent: settings.transparent };
            picture.passes = Passes::of(&self.film, &centres::object_names(scene), asked);
        }
        picture
    }

    fn max_work(&self, target: Target) -> f32 {
        target.max_samples * self.schedule.sample_cost()
    }

    /// Resolves the film, and plans another round unless it is clean enough.
    fn plan_for(&mut self, target: Target) -> Status {
        let psnr = self.resolve(Strength::Full);
        // An edge may be as far off as the average pixel will be after this round.
        let tolerance = error_at(target.psnr.min(psnr + decibels((1.0 + ROUND_GROWTH).into())));
        let blemishes = self.resolver.blemishes(&self.film, tolerance);
        let is_blemished = blemishes.as_ref().is_some_and(|blemishes| blemishes.are_left)
            && target.mends_blemishes(psnr, self.state.work / self.schedule.sample_cost());
        let edges = self.edges_of_passes(target.psnr);
        let is_blemished = is_blemished || edges.as_ref().is_some_and(|edges| edges.are_left);
        // One render nearly always plans a round, which mends the worst pixels. Shards must not all skip it.
        let is_first_of_a_shard = self.shard.count > 1 && self.state.round.first_pass == 0;
        let (done, max_work, checked) = (self.state.work, self.max_work(target), self.film.checks.count);
        let (checks, gathers) = (target.checks_needed(&self.film, done), target.gathers_needed(&self.film));
        let is_bright_enough = checks <= checked + checked / 8 && gathers < 1.1;
        if self.is_at_sample_limit()
            || target.is_met_by(psnr) && is_bright_enough && !is_blemished && !is_first_of_a_shard
        {
            return Status::Finished;
        }
        let excess = target.excess(psnr);
        self.expected_work = (done * excess.max(gathers)).min(max_work);
        // Adaptive sampling may lower the squared error as fast as 1/n².
        self.plan_round((done * (excess.sqrt().max(gathers) - 1.0).max(0.15)).min(max_work - done), 1);
        self.state.round.ask_for_checks(checked, checks.min(8 * checked.max(512)));
        let gathers = self.film.mean_counts()[1] * self.film.pixels() as f64 * f64::from(self.shard.count);
        self.state.generation +=
            u32::from(self.can_refine && gathers > OUTGROWN_AT * self.solution.sized_for());
        blemishes.into_iter().chain(edges).for_each(|blemishes| blemishes.add_to_plan(&mut self.film));
        // A round for rough places alone is work to come too.
        let round = &self.state.round;
        self.expected_work =
            self.expected_work.max(self.state.work + round.work_per_pass * round.passes_left as f32);
        Status::Running
    }

    /// Makes the checks of `pass`: at least a batch, and else about `work`. Returns whether they are all made.
    fn check(&mut self, pass: &Pass, work: f32, monitor: &dyn Monitor) -> bool {
        let Self { solution, subject, schedule, film, caustics, .. } = self;
        let integrator = Integrator { solution, caustics: caustics.as_deref() };
        let enough = film.checks.count.saturating_add((work * film.pixels() as f32 / CHECK_COST) as u64);
        while film.checks.count < pass.checks {
            let batch = film.checks.count..pass.checks.min(film.checks.count + CHECKS_PER_BATCH);
            let check = |nth| subject.check(&integrator, film.grid, schedule.check_index(nth));
            for (cell, check) in batch.into_par_iter().map(check).collect::<Vec<_>>() {
                film.checks.add(film.grid, cell, &check, film.scale);
            }
            self.resolved = None;
            if film.checks.count >= enough || monitor.cancelled() {
                break;
            }
        }
        film.checks.count >= pass.checks
    }

    fn rows_ahead(&self) -> usize {
        self.film.rows.iter().filter(|row| row.is_ahead).count()
    }

    /// Gives `pass` to up to `count` of the rows that have not had it.
    fn sample_rows(&mut self, pass: &Pass, count: usize, monitor: &dyn Monitor) {
        let (done, height, scale) =
            (AtomicUsize::new(self.rows_ahead()), self.film.rows.len(), self.film.scale);
        let Self { solution, subject, schedule, film, caustics, state, expected_work, .. } = self;
        let integrator = Integrator { solution, caustics: caustics.as_deref() };
        let mut rows: Vec<_> =
            (0..).zip(&mut film.rows).filter(|(_, row)| !row.is_ahead).take(count).collect();
        rows.par_iter_mut().with_max_len(4).for_each(|(y, row)| {
            if monitor.cancelled() {
                return;
            }
            row.add_samples(
                RowPass { y: *y, scale, is_even: pass.is_uniform() },
                |place, pixel| pass.counts(place, pixel),
                |pixel, nth, kind| subject.sample(&integrator, pixel, schedule.sample_index(nth), kind),
            );
            row.is_ahead = true;
            let work =
                state.work + pass.work * (done.fetch_add(1, Ordering::Relaxed) + 1) as f32 / height as f32;
            monitor.progress(Stage::Render, f64::from(work / *expected_work).min(1.0));
        });
        self.resolved = None;
    }
}
