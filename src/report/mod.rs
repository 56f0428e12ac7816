//! A lighting design beside its targets, room by room, as a page and as JSON.
//!
//! `storey` and `room` find the rooms, `layout` puts the scene's areas on the standard's grid, `survey` measures them, and
//! `figures` and `page` give the results.

mod assumptions;
mod figures;
mod finishes;
mod layout;
mod lighting;
mod observers;
mod page;
mod pictures;
mod plan;
mod polar;
mod room;
mod storey;
mod survey;
mod verdict;

use std::path::Path;
use std::time::{Duration, Instant};

use self::assumptions::Assumptions;
use self::figures::{Figures, RoomFigures};
pub(crate) use self::finishes::Finishes;
use self::layout::Gap;
use self::lighting::Lighting;
use self::page::Illustrations;
use self::plan::Plan;
pub(crate) use self::room::Room;
use self::survey::Survey;
use self::verdict::{Figure, Verdict};
use crate::error::{Error, Result, require};
use crate::file_name::extension;
use crate::light::{Luminaire, Source};
use crate::progress::{self, Monitor};
use crate::scene::Scene;
use crate::{atomic, glare};

/// Judges the areas that a scene names, or else each room's work plane. Start from [`Report::default`] and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The heading of the page.
    pub title: String,
    /// Whether each room is rendered for the page. The default is `true`.
    pub pictures: bool,
    /// About how long it may take, at the price of wider errors. With `None` the precision follows what the verdicts need.
    pub time: Option<Duration>,
    /// Chooses the random numbers.
    pub seed: u64,
}

impl Default for Report {
    fn default() -> Self {
        Self { title: "Lighting design".into(), pictures: true, time: None, seed: 0 }
    }
}

/// A finished [`Report`]. Its `Display` form says how many targets are met.
pub struct Reported {
    figures: Figures,
    html: String,
}

impl Report {
    /// Finds the rooms of `scene`, measures its areas and draws the page.
    ///
    /// # Errors
    /// [`Error::Input`] or [`Error::Invalid`] for an area or a room that cannot be found or judged,
    /// [`Error::NoFiniteSolution`], or [`Error::Cancelled`].
    pub fn run(&self, scene: &Scene, monitor: &dyn Monitor) -> Result<Reported> {
        scene.require_complete()?;
        let start = Instant::now();
        let until =
            |share: f64| self.time.map(|time| progress::deadline(start, time.mul_f64(share.min(0.999))));
        let mut warnings = Vec::new();
        let Prepared { lighting, rooms, mut surveys, mut gaps } =
            prepare(scene, &mut warnings).map_err(|error| scene.blame(error))?;
        warnings.extend(gaps.iter().map(|gap| gap.warning.clone()));
        gaps.retain(|gap| gap.has_targets);
        let deadline = until(if self.pictures { 0.7 } else { 1.0 });
        for warning in survey::measure(&mut surveys, &lighting, self.seed, deadline, monitor)? {
            warnings.extend((!warnings.contains(&warning)).then_some(warning));
        }

        let main = &lighting.main;
        let room_of =
            |position: glam::Vec3| rooms.iter().position(|room| room.holds(main, position.as_dvec3()));
        let luminaires: Vec<_> = main.lights.luminaires().map(|own| (room_of(own.centre), own)).collect();
        let with_other_lamps: Vec<_> = other_lamps(main).map(room_of).collect();
        let shown: Vec<usize> =
            (0..rooms.len()).filter(|&index| surveys.iter().any(|own| own.plot.room == index)).collect();
        let (mut figures, mut illustrations) = (Vec::new(), Vec::new());
        for (done, &index) in shown.iter().enumerate() {
            let room = &rooms[index];
            let own: Vec<&Survey> = surveys.iter().filter(|own| own.plot.room == index).collect();
            let luminaires: Vec<&Luminaire> =
                luminaires.iter().filter(|own| own.0 == Some(index)).map(|own| own.1).collect();
            let judged =
                RoomFigures::new(room, &own, &luminaires, with_other_lamps.contains(&Some(index)), &lighting);
            let of_gaps = gaps.iter().any(|gap| gap.room == Some(index)).then_some(Verdict::NotJudged);
            figures.push(RoomFigures { verdict: judged.verdict.max(of_gaps), ..judged });
            let worst =
                own.iter().filter_map(|own| own.worst_glance(&lighting)).max_by(|a, b| a.1.total_cmp(&b.1));
            let time = until(1.0)
                .map(|end| end.saturating_duration_since(Instant::now()) / (shown.len() - done) as u32);
            illustrations.push(Illustrations {
                plan: Plan::new(main, room).svg(&own, &luminaires, worst.map(|own| own.0)),
                pictures: self
                    .pictures
                    .then(|| pictures::of(main, room, self.seed, time, monitor, &mut warnings))
                    .transpose()?,
            });
        }

        let verdict = figures.iter().filter_map(|room| room.verdict).max();
        let (verdict, not_judged) = (verdict.max(gaps.first().map(|_| Verdict::NotJudged)), gaps.len());
        let assumptions = Assumptions::of(scene, &lighting);
        let mut figures =
            Figures { title: self.title.clone(), verdict, rooms: figures, assumptions, warnings, not_judged };
        if figures.checks().any(|check| check.figure == Figure::Ugr) {
            figures.warnings.extend(glare::warning_of_points(main));
        }
        Ok(Reported { html: page::html(&figures, illustrations), figures })
    }
}

/// All that is known before any light is measured.
struct Prepared {
    lighting: Lighting,
    rooms: Vec<Room>,
    surveys: Vec<Survey>,
    gaps: Vec<Gap>,
}

fn prepare(scene: &Scene, warnings: &mut Vec<String>) -> Result<Prepared> {
    require(!scene.model().is_empty(), "the scene has no surfaces, so there is nothing to report")?;
    // Whether a point is buried depends on all the scene's light.
    let (lighting, rooms) = (Lighting::of(scene)?, Room::find(scene)?);
    if rooms.len() == 1 {
        warnings.push("no room with a floor, walls and a ceiling was found, so the whole model counts as one; check its `unit` and `up`".into());
    }
    let (plots, gaps) = layout::plots(scene, &rooms)?;
    require(!plots.is_empty(), "no point of a work plane is clear of walls and furniture")?;
    let surveys = plots.into_iter().map(|plot| {
        let room = &rooms[plot.room];
        Survey::new(plot, room, &lighting)
    });
    let surveys = surveys.collect::<Result<_>>()?;
    Ok(Prepared { lighting, rooms, surveys, gaps })
}

/// Where the lamps are that are no luminaires.
fn other_lamps(scene: &Scene) -> impl Iterator<Item = glam::Vec3> {
    let points = scene.lights.sources().iter().filter_map(|source| {
        if let Source::Point { position, .. } = source { Some(*position) } else { None }
    });
    let emitters = scene.world.objects.iter().filter(|object| object.emits);
    points.chain(emitters.filter_map(|object| Some(object.geometry.primitive_bounds().next()?.centre())))
}

impl Reported {
    /// Whether every target is surely met. That of an area with no points is not.
    pub fn passes(&self) -> bool {
        self.figures.verdict.is_none_or(|verdict| verdict == Verdict::Pass)
    }

    /// What could not be judged. One sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.figures.warnings
    }

    /// All the figures of the page.
    pub fn json(&self) -> String {
        serde_json::to_string_pretty(&self.figures).unwrap_or_default() + "\n"
    }

    /// Writes what the extension of `path` names: the page as `.html`, or `.json`.
    ///
    /// # Errors
    /// [`Error::Output`]. A file that was at `path` is then as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if is_page(path)? {
            atomic::write(path, self.html.as_bytes())
        } else {
            atomic::write(path, self.json().as_bytes())
        }
    }

    /// Checks, before the work, that [`Reported::save`] could write to `path`.
    ///
    /// # Errors
    /// [`Error::Output`].
    pub fn check_path(path: impl AsRef<Path>) -> Result<()> {
        is_page(path.as_ref()).and_then(|_| atomic::check(path.as_ref()))
    }
}

fn is_page(path: &Path) -> Result<bool> {
    match &*extension(path) {
        "html" | "htm" => Ok(true),
        "json" => Ok(false),
        _ => Err(Error::output(
            path,
            "a report's name must end in .html or .json; a browser prints the page as PDF",
        )),
    }
}

/// For people to read; the wording may change.
impl std::fmt::Display for Reported {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "rooms: {}. {}", self.figures.rooms.len(), page::outcome(&self.figures))
    }
}

impl std::fmt::Debug for Reported {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Reported").field("passes", &self.passes()).finish_non_exhaustive()
    }
}
