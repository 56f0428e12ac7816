//! Renders a scene by every method, measures each against a reference, and writes a page about them.

mod page;
mod plot;
mod reference;
mod report;
mod request;
mod sheet;
mod trial;
mod views;
mod watch;

use std::path::{Path, PathBuf};
use std::time::Duration;

use image::RgbImage;

use self::reference::Reference;
use self::report::Report;
pub use self::request::Comparison;
use self::watch::Step;
use crate::error::{Error, Result, require};
use crate::film::Part;
use crate::progress::Monitor;
use crate::scene::Scene;
use crate::settings::{Method, Settings};
use crate::solution::choose_view;
use crate::{atomic, export};

/// From the least light to the most.
const METHODS: [Method; 5] =
    [Method::Whitted, Method::Radiosity, Method::Path, Method::Photon, Method::Hybrid];

/// The whole time, in units of one method's picture. Each method also has shorter runs, which take as long again.
const FOR_METHODS_AND_FILES: f64 = 11.0;
const FOR_EACH_HALF_OF_THE_REFERENCE: f64 = 3.5;

/// What a [`Comparison`] wrote.
#[derive(Clone, Debug)]
pub struct Compared {
    page: PathBuf,
    warnings: Vec<String>,
}

impl Compared {
    /// The file to open in a browser.
    pub fn page(&self) -> &Path {
        &self.page
    }

    /// Those that the page shows, besides the scene's own. One sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl Comparison {
    /// Writes `index.html` and its files into `folder`, which is made if need be.
    ///
    /// # Errors
    /// [`Error::Input`] for a reference that cannot serve, [`Error::Output`], and those of
    /// [`Solution::for_camera`](crate::Solution::for_camera). No file is written until all is rendered.
    pub fn run(&self, scene: &Scene, folder: impl AsRef<Path>, monitor: &dyn Monitor) -> Result<Compared> {
        let folder = folder.as_ref();
        require(self.references.len() <= 2, "a comparison takes at most two references")?;
        let given = reference::read(&self.references)?;
        let mut settings = Settings {
            size: self.size.or(given.first().map(|plate| plate.size)),
            camera: self.camera.clone(),
            exposure: self.exposure.or(scene.presentation.exposure),
            seed: self.seed,
            ..Settings::default()
        };
        settings.validate()?;
        let size = choose_view(scene, &settings)?.size;
        given
            .iter()
            .zip(&self.references)
            .try_for_each(|(plate, path)| plate.require_size(path, size, "the picture"))?;
        self.prepare(scene, folder)?;

        let halves = if given.is_empty() { 2.0 * FOR_EACH_HALF_OF_THE_REFERENCE } else { 0.0 };
        let each = self.time.div_f64(FOR_METHODS_AND_FILES + halves);
        let mut reference = match given.is_empty() {
            true => {
                Reference::render(scene, &settings, each.mul_f64(FOR_EACH_HALF_OF_THE_REFERENCE), monitor)?
            }
            false => Reference::of(given, settings.exposure),
        };
        settings.exposure = Some(reference.exposure);
        let trial = |&method: &Method| {
            trial::run(scene, &Settings { method, ..settings.clone() }, each, &reference, monitor)
        };
        let trials: Vec<_> = METHODS.iter().map(trial).collect::<Result<_>>()?;
        let traced = trials.iter().find(|trial| trial.figures.method == Method::Path);
        if let Some(runs) = traced.and_then(|trial| Some([&trial.picture, trial.runner_up.as_ref()?])) {
            reference.judge_noise_by(runs);
        }

        let step = Step::new(monitor, "files", Duration::ZERO);
        let report = Report::new(self, scene, each, &reference, &trials);
        let mut images = vec![("reference".to_owned(), reference.shown(&scene.presentation))];
        for trial in &trials {
            images.extend(trial.images());
        }
        let sheet = sheet::draw(&report, &images);
        images.push(("contact-sheet".into(), sheet));
        step.require_going()?;
        let halves = reference.rendered.iter().zip(["reference-a", "reference-b"].map(String::from));
        for (picture, name) in
            trials.iter().map(|trial| (&trial.picture, trial.figures.method.to_string())).chain(halves)
        {
            picture.save(folder.join(name + ".exr"))?;
        }
        write(folder, &report, &images)?;
        Ok(Compared { page: folder.join("index.html"), warnings: report.warnings })
    }

    /// Makes the folder, and checks that each file can be written and is none of the inputs.
    fn prepare(&self, scene: &Scene, folder: &Path) -> Result<()> {
        std::fs::create_dir_all(folder).map_err(|cause| Error::output(folder, cause))?;
        let of_methods = METHODS
            .iter()
            .flat_map(|method| [".png", ".exr", "-error.png"].map(|end| format!("{method}{end}")));
        let others =
            ["reference", "contact-sheet"].into_iter().chain(views::NAMES).chain(Part::ALL.map(Part::name));
        let halves =
            ["reference-a.exr", "reference-b.exr"].into_iter().filter(|_| self.references.is_empty());
        let names = of_methods
            .chain(others.map(|name| format!("{name}.png")))
            .chain(halves.chain(["figures.json", "index.html"]).map(String::from));
        let inputs: Vec<_> = scene
            .files()
            .iter()
            .chain(&self.references)
            .filter_map(|path| path.canonicalize().ok())
            .collect();
        names.map(|name| folder.join(name)).try_for_each(|path| {
            if path.canonicalize().is_ok_and(|path| inputs.contains(&path)) {
                return Err(Error::output(&path, "the comparison reads that file; choose another folder"));
            }
            atomic::check(&path)
        })
    }
}

/// The page comes last, so that it never points to files that are missing.
fn write(folder: &Path, report: &Report, images: &[(String, RgbImage)]) -> Result<()> {
    images
        .iter()
        .try_for_each(|(name, image)| export::save_shown(image, &folder.join(format!("{name}.png"))))?;
    let path = folder.join("figures.json");
    let json = serde_json::to_string_pretty(report).map_err(|cause| Error::output(&path, cause))?;
    atomic::write(&path, (json + "\n").as_bytes())?;
    atomic::write(&folder.join("index.html"), page::html(report).as_bytes())
}
