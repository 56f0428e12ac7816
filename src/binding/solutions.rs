//! Solves a scene's light, renders it and relights it.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::cameras::Camera;
use super::errors::invalid;
use super::lights::Light;
use super::options::{Options, Value, read};
use super::pictures::Picture;
use super::scenes::Scene;
use super::work::Runner;
use crate::camera::{Presentation, View};
use crate::integrator::relight_and_audit;
use crate::render::Preview;
use crate::solution::LightSolution;
use crate::stored::Word;
use crate::{Budget, Quality, Quantity, SceneBuilder, Settings, Shot, ToneCurve, WhiteBalance};

/// A [`crate::Solution`] that borrows no scene.
#[pyclass(frozen, module = "relume._core")]
pub(super) struct Solution {
    light: Arc<LightSolution>,
    view: View,
    presentation: Presentation,
    #[pyo3(get)]
    warnings: Vec<String>,
}

enum CameraChoice {
    Named(String),
    Given(Py<Camera>),
}

impl Value for CameraChoice {
    const EXPECTED: &str = "a Camera, or the name of one";

    fn read(given: &Bound<PyAny>) -> PyResult<Self> {
        given
            .cast::<Camera>()
            .map(|camera| Self::Given(camera.clone().unbind()))
            .or_else(|_| given.extract().map(Self::Named))
    }
}

impl CameraChoice {
    fn of(&self, scene: &crate::Scene) -> PyResult<crate::Camera> {
        match self {
            Self::Named(name) => Ok(scene.camera(Some(name))?.clone()),
            Self::Given(camera) => Ok(camera.get().placed(scene.up)),
        }
    }
}

fn settings(options: &Options) -> PyResult<Settings> {
    let budgets = [
        options.choice("quality", Quality::WORDS)?.map(Budget::Quality),
        options.get("time")?.map(Budget::Time),
        options.get("samples")?.map(Budget::Samples),
    ];
    let mut budgets = budgets.into_iter().flatten();
    let (budget, None) = (budgets.next(), budgets.next()) else {
        return Err(invalid("give only one of `quality`, `time` and `samples`"));
    };
    let settings = Settings {
        method: options.method()?,
        budget: budget.unwrap_or_default(),
        size: options.get("size")?,
        seed: options.or("seed", 0)?,
        exposure: options.get("exposure")?,
        tone_curve: options.choice("tone_curve", ToneCurve::WORDS)?,
        white_balance: options.get("white_balance")?.map(WhiteBalance::Kelvin),
        false_color: options.choice("false_color", Quantity::WORDS)?,
        levels: options.or("levels", Vec::new())?,
        passes: options.or("passes", false)?,
        transparent: options.or("transparent", false)?,
        noisy: options.or("noisy", false)?,
        ..Settings::default()
    };
    Ok(settings.validate().map(|()| settings)?)
}

#[pymethods]
impl Solution {
    #[new]
    fn new(scene: &Scene, spent: f64, options: Bound<PyDict>) -> PyResult<Self> {
        let (options, mut scene) = (Options::new(options), scene.0.share());
        let (mut settings, runner) = (settings(&options)?, Runner::of(&options)?);
        settings.spent = Duration::try_from_secs_f64(spent).unwrap_or_default();
        match options.get("camera")? {
            Some(CameraChoice::Named(name)) => settings.camera = Some(name),
            Some(given) => (scene.cameras, scene.fingerprint) = (vec![given.of(&scene)?], None),
            None => {}
        }
        options.finish()?;
        runner.run(options.py(), move |watch| {
            let crate::Solution { light, view, presentation, .. } =
                crate::Solution::for_camera(&scene, &settings, &**watch)?;
            Ok(Self { warnings: light.warnings.clone(), light, view, presentation })
        })
    }

    /// So many seconds of a time budget are gone.
    fn render(&self, spent: f64, options: Bound<PyDict>) -> PyResult<Picture> {
        let options = Options::new(options);
        let (mut runner, camera) = (Runner::of(&options)?, options.get::<CameraChoice>("camera")?);
        let camera = camera.map(|camera| camera.of(&self.light.scene)).transpose()?;
        if let Some(callback) = options.get::<Py<PyAny>>("preview")? {
            runner.preview =
                Some(Box::new(move |py, picture| callback.call1(py, (Picture(picture.into()),)).map(drop)));
        }
        let (light, view, presentation) = (Arc::clone(&self.light), self.view.clone(), self.presentation);
        let (spent, is_watched) =
            (Duration::try_from_secs_f64(spent).unwrap_or_default(), runner.preview.is_some());
        runner.run(options.py(), move |watch| {
            let (scene, shown_to) = (Arc::clone(&light.scene), Arc::clone(watch));
            let (path, path_exposure) = (Vec::new(), OnceLock::new());
            let solution =
                crate::Solution { scene: &scene, light, view, path, path_exposure, presentation, spent };
            let preview = is_watched.then(|| Preview(Arc::new(move |picture| shown_to.show(picture))));
            let picture = solution.render_shot(&Shot { camera, preview, ..Shot::default() }, &**watch)?;
            Ok(Picture(picture.into()))
        })
    }

    /// With `factors` for some of its light groups, and `lights` besides.
    fn relight(
        &self,
        factors: &Bound<PyDict>,
        lights: Vec<Py<Light>>,
        options: Bound<PyDict>,
    ) -> PyResult<Self> {
        let options = Options::new(options);
        let factor = |(group, factor): (Bound<PyAny>, Bound<PyAny>)| {
            read("a light group", &group)
                .and_then(|group: String| Ok((group.clone(), read(&group, &factor)?)))
        };
        let factors: BTreeMap<_, _> = factors.iter().map(factor).collect::<PyResult<_>>()?;
        let mut additions = SceneBuilder::with_up(self.light.scene.convention.up.unwrap_or_default());
        lights.iter().try_for_each(|light| light.get().add_to(&mut additions))?;
        if additions.ground.is_some() && self.light.scene.ground.is_none() {
            return Err(invalid(
                "relighting cannot lay the ground of a `natural` daylight; build the scene with it",
            ));
        }
        let (first, view, presentation) = (Arc::clone(&self.light), self.view.clone(), self.presentation);
        Runner::of(&options)?.run(options.py(), move |watch| {
            let scene = first.scene.dimmed(&factors, &additions)?;
            let mut warnings =
                [&additions.warnings, &scene.warnings()[first.scene.warnings().len()..]].concat();
            let light = Arc::new(relight_and_audit(&first, scene, &**watch)?);
            warnings.extend(light.warnings.iter().cloned());
            Ok(Self { light, view, presentation, warnings })
        })
    }

    fn light_groups(&self) -> Vec<&str> {
        self.light.scene.lights.groups()
    }
}
