//! Renders a picture in rounds, until its budget is spent.
//!
//! A round resolves the film, estimates its noise, and then does up to as much work again as has been done.

use std::time::{Duration, Instant};

use super::edges::Edges;
use super::film::Film;
use super::passes::{Goal, Passes, Share};
use super::review::Review;
use super::sharing::Care;
use super::stored::{Keeper, Label, Look, Negative, Place};
use super::subject::Subject;
use super::{Picture, Shard};
use crate::error::{Error, Result};
use crate::photon::Caustics;
use crate::progress::{self, Monitor, Stage};
use crate::settings::{Budget, Quality, Technique};
use crate::solution::Solution;
use crate::statistics::Statistics;

/// A lightmap is looked at closely, and a texel of a small chart has few neighbours to ask.
const LEAST_SAMPLES_A_TEXEL: u32 = 4;

/// With no neighbours to ask, fewer samples than this say nothing of a pixel's noise.
const LEAST_SAMPLES_TO_JUDGE: u32 = 8;

/// The last review and the making of the picture take about as long as this many rough reviews.
const REVIEWS_TO_FINISH: f32 = 1.6;

/// In dB. A shard has seen less of the noise than one render would have, and places its samples less well.
const SHARD_MARGIN: f64 = 1.0;

/// What a quality asks for, and where it gives up.
#[derive(Clone, Copy)]
struct Target {
    /// In dB.
    psnr: f64,
    /// For the average pixel. A count stops most hopeless scenes, and at the same place on every machine.
    most_samples: f32,
    longest: Duration,
}

impl Target {
    /// A shard stops where the sum of all would reach the quality.
    fn of(quality: Quality, film: &Film, shard: Shard) -> Self {
        // A lightmap has many times the pixels of a picture, and most of them are never looked at.
        let (most_samples, minutes_a_megapixel) = match (quality, film.lightmap.is_some()) {
            (Quality::Draft, false) => (128.0, 2.0),
            (Quality::Good, false) => (1024.0, 15.0),
            (Quality::Best, false) => (8192.0, 120.0),
            (Quality::Draft, true) => (2.0, 0.25),
            (Quality::Good, true) => (16.0, 1.0),
            (Quality::Best, true) => (128.0, 8.0),
        };
        Self {
            psnr: quality.psnr() + if shard.count > 1 { SHARD_MARGIN } else { 0.0 },
            most_samples: (most_samples / shard.count as f32).ceil(),
            longest: Duration::from_secs_f64(
                60.0 * minutes_a_megapixel * (film.pixels() as f64 / 1e6).max(1.0),
            ),
        }
    }
}

pub(super) struct Task<'a> {
    pub subject: Subject<'a>,
    /// A time is for the rendering alone.
    pub budget: Budget,
    pub shard: Shard,
    pub look: Look,
    pub keeper: Option<Keeper<'a>>,
}

/// Each way of spending a budget ends in a review, and returns whether all its work was done, which in a
/// time it never is.
pub(super) struct Job<'a> {
    solution: &'a Solution<'a>,
    monitor: &'a dyn Monitor,
    budget: Budget,
    shard: Shard,
    start: Instant,
    passes: Passes<'a>,
    review: Review,
    warnings: Vec<String>,
}

impl<'a> Job<'a> {
    pub fn new(solution: &'a Solution<'a>, task: Task<'a>, monitor: &'a dyn Monitor) -> Result<Self> {
        monitor.progress(Stage::Render, 0.0);
        let (Task { subject, budget, shard, look, keeper }, start) = (task, Instant::now());
        let share = match budget {
            // The very samples of one render, which are spread more evenly than independent runs would be.
            Budget::Samples(count) => {
                Share { first_sample: shard.of(count).start.into(), turn: Shard::WHOLE }
            }
            Budget::Time(_) | Budget::Quality(_) => Share { first_sample: 0, turn: shard },
        };
        let passes = Passes::new(solution, subject, share, keeper, monitor)?;
        let mut review = Review::new(&passes.film, look);
        review.shards = shard.count;
        Ok(Self { solution, monitor, budget, shard, start, passes, review, warnings: Vec::new() })
    }

    /// With the `label` of a shard, the picture keeps its film.
    pub fn run(mut self, label: Option<Label>) -> Result<Picture> {
        let is_whole = match self.budget {
            Budget::Samples(count) => self.take(count),
            Budget::Time(time) => self.fill(time.saturating_sub(self.time_before())),
            Budget::Quality(quality) => self.reach(Target::of(quality, &self.passes.film, self.shard)),
        };
        if self.passes.film.mean_counts()[0] == 0.0 {
            return Err(Error::Cancelled);
        }
        let interrupted = !is_whole && self.monitor.cancelled();
        if interrupted {
            self.passes.keep();
        }
        // With no time in it, so that a shard's bytes are the same every time.
        let place = Place { seconds: 0.0, ..self.passes.place };
        let negative = label
            .filter(|_| !interrupted)
            .map(|label| Negative::of(&mut self.passes.film, label, place, true));
        Ok(Picture { negative, ..self.into_picture(interrupted) })
    }

    /// What it took up to the checkpoint that it resumed.
    fn time_before(&self) -> Duration {
        Duration::from_secs_f32(self.passes.place.seconds)
    }

    fn take(&mut self, samples: u32) -> bool {
        let own = self.shard.of(samples);
        self.passes.goal = Goal::Work(own.len() as f32 * self.passes.sample_cost());
        self.passes.sample_evenly(own.clone());
        self.review(Care::Full);
        self.passes.film.mean_counts()[0] == own.len() as f64
    }

    fn fill(&mut self, time: Duration) -> bool {
        let end = progress::deadline(self.start, time);
        self.passes.deadline = Some(end);
        // What was planned before a stop may not fit the time that is left.
        self.passes.place.round.passes_left = 0;
        let mut clock = Instant::now();
        self.begin();
        let mut seconds_a_unit = self.passes.place_now().seconds / self.passes.place.work;
        // A guess, until one has been timed. With nothing to share, a review costs less than one sample.
        let share = if self.passes.film.has_layers() { 4 } else { 8 * LEAST_SAMPLES_TO_JUDGE };
        let (mut reviewing, mut reviewed_at) = (clock.elapsed().min(time) / share, None);
        loop {
            let set_deadline = |passes: &mut Passes, reviewing: Duration| {
                let deadline = end - reviewing.mul_f32(REVIEWS_TO_FINISH).min(time);
                passes.deadline = Some(deadline);
                deadline.saturating_duration_since(Instant::now())
            };
            let mut left = set_deadline(&mut self.passes, reviewing);
            // What is too short for a review of its own follows the last one.
            if left > reviewing * if reviewed_at.is_some() { 4 } else { 1 } && !self.passes.must_stop() {
                clock = Instant::now();
                self.review(Care::Rough);
                (reviewing, reviewed_at) = (clock.elapsed(), Some(self.passes.place.passes));
                left = set_deadline(&mut self.passes, reviewing);
            }
            // If the review itself took the time that was left, its rough picture must do.
            if reviewed_at == Some(self.passes.place.passes) && Instant::now() + reviewing > end {
                return false;
            }
            if reviewed_at.is_none() || left <= (time / 100).max(reviewing / 8) || self.passes.must_stop() {
                break;
            }
            let (work, before) = (left.as_secs_f32() / seconds_a_unit, self.passes.place.work);
            clock = Instant::now();
            // The deadline may cut the last round short, which must not leave whole rows out of it.
            self.round(work, 3, None);
            seconds_a_unit =
                clock.elapsed().as_secs_f32() / (self.passes.place.work - before).max(0.01 * before);
        }
        self.review(Care::Full);
        false
    }

    fn reach(&mut self, target: Target) -> bool {
        self.passes.deadline = Some(self.start + target.longest.saturating_sub(self.time_before()));
        self.passes.goal = Goal::Work(f32::INFINITY);
        self.begin();
        let most_work = target.most_samples * self.passes.sample_cost();
        loop {
            self.review(Care::Full);
            let (psnr, done) = (self.review.noise.psnr(), self.passes.place.work);
            let excess = 10f32.powf((target.psnr - psnr) as f32 / 10.0);
            let is_spent = done > 0.99 * most_work;
            let may_go_on = !is_spent && !self.passes.must_stop();
            // An edge may be as far off as the average pixel.
            let edges = self.review.edges(&self.passes.film, 10f32.powf(-target.psnr as f32 / 20.0));
            let is_jagged = edges.as_ref().is_some_and(|edges| edges.are_jagged(&self.passes.film));
            // One render nearly always plans a round, which mends the worst pixels. Shards must not all skip it.
            let is_first_of_a_shard = self.shard.count > 1 && self.passes.place.round.first_pass == 0;
            let owes_a_round = (is_jagged || is_first_of_a_shard) && may_go_on;
            // Cut short, it may be clean enough, but it is not the picture that it would have been.
            if excess < 1.05 && !owes_a_round || self.monitor.cancelled() {
                return !self.monitor.cancelled();
            }
            if !may_go_on {
                let limit = match is_spent {
                    true => format!("{} samples a pixel", target.most_samples),
                    false => {
                        humantime::format_duration(Duration::from_secs(target.longest.as_secs())).to_string()
                    }
                };
                self.warnings.push(format!(
                    "stopped at the limit of {limit}, with noise at {psnr:.1} dB and not {} dB; ask for more samples \
                     or time",
                    target.psnr
                ));
                return is_spent;
            }
            self.passes.goal = Goal::Work((done * excess).min(most_work));
            // Samples that go where the noise is may lower it as fast as 1/n².
            self.round((done * (excess.sqrt() - 1.0).max(0.15)).min(most_work - done), 1, edges.as_ref());
        }
    }

    /// The fewest samples that give a picture and its noise, or else what is left of a round that is resumed.
    fn begin(&mut self) {
        let film = &self.passes.film;
        if film.lightmap.is_some() {
            let is_hurried = matches!(self.budget, Budget::Time(_) | Budget::Quality(Quality::Draft));
            let samples = if is_hurried { 1 } else { LEAST_SAMPLES_A_TEXEL };
            if let Budget::Quality(_) = self.budget {
                self.passes.goal = Goal::Work(samples as f32 * self.passes.sample_cost());
            }
            self.passes.sample_evenly(0..samples);
        } else if film.has_layers() && self.solution.settings.uses(Technique::Sharing) {
            self.passes.sample_sparsely();
        } else {
            self.passes.sample_evenly(0..LEAST_SAMPLES_TO_JUDGE);
        }
        self.passes.finish_round();
    }

    /// Does the `work` that is left, or as much of it as one review can plan.
    fn round(&mut self, work: f32, least_passes: u32, edges: Option<&Edges>) {
        let (done, is_last) = (self.passes.place.work, work < 1.4 * self.passes.place.work);
        let noise = self.solution.settings.uses(Technique::Planning).then_some(&self.review.resolved.noise);
        let (work, least_passes) = if is_last { (work, least_passes) } else { (done, 1) };
        self.passes.sample_by(noise, edges, self.review.noise, work, least_passes);
    }

    fn review(&mut self, care: Care) {
        let care = if self.solution.settings.uses(Technique::Sharing) { care } else { Care::None };
        // A shard's maps have the radii of a render that is so many times as long.
        let shards = self.shard.count;
        let variance =
            Caustics::relative_variance(self.passes.place.passes * u64::from(shards)) * shards as f32;
        self.review.update(&self.passes.film, care, variance);
    }

    fn into_picture(mut self, interrupted: bool) -> Picture {
        let (solution, Passes { film, place, keeper, .. }) = (self.solution, self.passes);
        let caustic_photons =
            solution.caustics.as_ref().map_or(0, |caustics| caustics.emitted * place.passes);
        let mut picture =
            self.review.into_picture(&film, Statistics { caustic_photons, ..solution.statistics.clone() });
        picture.statistics.finish(Stage::Render, &mut self.start);
        let is_black = picture.pixels.iter().all(|&pixel| pixel == [0.0; 3]);
        if is_black && !solution.scene.lights.sources().is_empty() {
            let warning = "the picture is black: no light reaches the camera by this method; a lamp shines \
                           only from its front, and not through walls";
            self.warnings.push(warning.into());
        }
        let mut warnings = if interrupted { Vec::new() } else { self.warnings };
        // Tests must not pass over it.
        debug_assert_eq!(film.faults(), None);
        warnings.extend(film.faults().map(|faults| faults.warning()));
        warnings.extend(
            keeper.and_then(|keeper| keeper.failure).map(|failure| format!("no checkpoint: {failure}")),
        );
        Picture { interrupted, warnings, ..picture }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Scene, Settings};

    #[test]
    fn a_hopeless_quality_stops_at_either_limit_and_says_what_it_reached() {
        let scene = Scene::load(concat!(env!("CARGO_MANIFEST_DIR"), "/scenes/cornell-box.toml")).unwrap();
        let settings = Settings { size: Some([24; 2]), budget: Budget::Samples(16), ..Settings::default() };
        let solution = Solution::for_camera(&scene, &settings, &()).unwrap();
        let limits = [(16.0, Duration::from_secs(3600), "16 samples a pixel"), (1e6, Duration::ZERO, "0s")];
        for (most_samples, longest, limit) in limits {
            let (subject, look) = (Subject::View(&solution.view), solution.look(None));
            let task = Task { subject, budget: settings.budget, shard: Shard::WHOLE, look, keeper: None };
            let mut job = Job::new(&solution, task, &()).unwrap();
            job.reach(Target { psnr: 100.0, most_samples, longest });
            let picture = job.into_picture(false);
            let Statistics { estimated_psnr, gathers_per_pixel, .. } = picture.statistics;
            let told = format!("limit of {limit}, with noise at {:.1} dB", estimated_psnr.unwrap());
            assert!(
                matches!(picture.warnings(), [warning] if warning.contains(&told)),
                "{:?}",
                picture.warnings()
            );
            assert!(gathers_per_pixel > 0.0 && gathers_per_pixel < 17.0);
        }
    }
}
