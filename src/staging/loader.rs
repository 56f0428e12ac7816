//! Loads a scene with what its user says of it, and stages it if it is a bare model.

use std::path::{Path, PathBuf};

use glam::{DVec2, DVec3};

use super::plan::Plan;
use super::script;
use crate::camera::{Camera, upright};
use crate::error::{Result, require};
use crate::file_name::name_from;
use crate::import::{Opened, staging_from};
use crate::scene::{Convention, Scene, Staging, Unit, Up};
use crate::stored::Recipe;

/// How a bare model is lit: an OBJ, PLY or glTF file that is opened on its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lighting {
    /// It is staged: given cameras, and daylight, a ground and lamps unless its own lights suffice.
    Auto,
    /// It is not staged, as by [`Scene::load`]. If it has no light, a uniform sky stands in.
    #[default]
    Uniform,
    /// It is given cameras, and has only its own lights.
    None,
}

/// Reads a scene as [`Scene::load`] does, with more choices. Start from [`Loader::default`] and change fields.
///
/// ```
/// let mut loader = relume::Loader::default();
/// loader.lighting = relume::Lighting::Auto;
/// let scene = loader.load("scenes/assets/jack.obj")?;
/// assert!(scene.staging()[0].starts_with("staged"));
/// # Ok::<(), relume::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Loader {
    /// What the file's lengths are in. A TOML scene that names another is an error.
    pub unit: Option<Unit>,
    /// The axis that points up in it, likewise.
    pub up: Option<Up>,
    /// Of a bare model. Other scenes have their own.
    pub lighting: Lighting,
    /// The name of the camera that the next three change, in place of the first. If any is given, it is the only one.
    pub camera: Option<String>,
    /// Where it stands, in the file's unit.
    pub from: Option<[f64; 3]>,
    /// A point on its axis, in the file's unit.
    pub look_at: Option<[f64; 3]>,
    /// The angle across the picture's height, in degrees.
    pub field_of_view: Option<f64>,
    /// If this is a [`Checkpoint`](crate::Checkpoint) of a bare model, the model is lit as it was then, whatever
    /// `lighting` says.
    pub checkpoint: Option<PathBuf>,
}

impl Loader {
    /// # Errors
    /// [`Error::Input`](crate::Error::Input), with the file, the line and the cause, and
    /// [`Error::Invalid`](crate::Error::Invalid) for fields that make no sense.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Scene> {
        self.scene_of(self.open(path.as_ref())?, path.as_ref())
    }

    /// As `load`, for the file at `path` that has been read.
    pub(crate) fn scene_of(&self, opened: Opened, path: &Path) -> Result<Scene> {
        let earlier =
            self.checkpoint.as_ref().and_then(|file| Recipe::of_checkpoint(file, opened.fingerprint));
        let mut scene = match earlier.as_ref().map(Recipe::staging) {
            _ if !opened.is_bare_model() => opened.into_scene()?,
            Some(Some(script)) => restaged(opened, path, script)?,
            None if self.lighting != Lighting::Uniform => self.staged(opened, path)?,
            _ => opened.into_scene()?,
        };
        if self.from.is_some() || self.look_at.is_some() || self.field_of_view.is_some() {
            scene.cameras = vec![self.aimed(scene.camera(self.camera.as_deref())?, &scene)?];
        }
        Ok(scene)
    }

    /// As [`Scene::load_for_view_factors`], with the loader's unit.
    ///
    /// # Errors
    /// As [`Loader::load`].
    pub fn load_for_view_factors(&self, path: impl AsRef<Path>) -> Result<Scene> {
        self.open(path.as_ref())?.into_scene_for_view_factors()
    }

    /// For an [`Annual`](crate::Annual) study, which brings its own light: nothing is staged, and having no light is no
    /// cause for a warning.
    ///
    /// # Errors
    /// As [`Loader::load`].
    pub fn load_unlit(&self, path: impl AsRef<Path>) -> Result<Scene> {
        self.open(path.as_ref())?.into_unlit_scene()
    }

    /// The text of a TOML scene in `folder` that includes the bare `model`, with its staging written out.
    ///
    /// # Errors
    /// As [`Loader::load`], and [`Error::Invalid`](crate::Error::Invalid) if `model` is no bare model or the lighting is
    /// [`Lighting::Uniform`].
    pub fn scene_file(&self, model: impl AsRef<Path>, folder: impl AsRef<Path>) -> Result<String> {
        let (model, folder) = (model.as_ref(), folder.as_ref());
        require(self.lighting != Lighting::Uniform, "a model under a uniform sky has no staging to write")?;
        let opened = self.open(model)?;
        require(opened.is_bare_model(), "a model must be an .obj, .ply, .gltf or .glb file")?;
        let script = self.staged(opened, model)?.staging.map(|staging| staging.script).unwrap_or_default();
        Ok(script::including(&script, &name_from(folder, model)?))
    }

    pub(crate) fn open(&self, path: &Path) -> Result<Opened> {
        Opened::read(path, Convention { unit: self.unit, up: self.up })
    }

    fn staged(&self, opened: Opened, path: &Path) -> Result<Scene> {
        let ((unit, up), is_gltf) = (opened.likely_convention(), opened.is_gltf());
        let mut scene = opened.into_unstaged(Convention { unit: Some(unit), up: Some(up) })?;
        let own = match (scene.cameras.is_empty(), self.from) {
            (true, None) => Vec::new(),
            (true, Some(_)) => vec![self.aimed(&Plan::camera_towards(&scene), &scene)?],
            // The light must not depend on which of them is rendered.
            (false, None) => scene.cameras.clone(),
            (false, Some(_)) => vec![self.aimed(scene.camera(self.camera.as_deref())?, &scene)?],
        };
        let plan = Plan::new(&scene, own, self.lighting == Lighting::Auto);
        let (script, notes) = (script::of(&plan, &scene, is_gltf), plan.notes(&scene));
        let (additions, retouch) = staging_from(&script, path)?;
        scene.stage(additions, retouch, Staging { script, notes });
        Ok(scene)
    }

    /// `camera`, with what the fields change.
    fn aimed(&self, camera: &Camera, scene: &Scene) -> Result<Camera> {
        let in_metres = |place: Option<[f64; 3]>| place.map(|place| DVec3::from(place) * scene.unit);
        let mut camera = camera.clone();
        if self.from.is_some() || self.look_at.is_some() {
            camera.position = in_metres(self.from).unwrap_or(camera.position);
            camera.target = in_metres(self.look_at).unwrap_or(camera.target);
            camera.up = upright(camera.target - camera.position, scene.up);
            (camera.shift, camera.clip) = (DVec2::ZERO, [0.0, f64::INFINITY]);
            camera.lens.iter_mut().for_each(|lens| lens.focus = camera.position.distance(camera.target));
        }
        camera.projection =
            self.field_of_view.map_or(camera.projection, |angle| camera.projection.spanning(angle));
        camera.motion = None;
        camera.validate().map(|()| camera)
    }
}

/// By the `script` of an earlier staging.
fn restaged(opened: Opened, path: &Path, script: &str) -> Result<Scene> {
    let (additions, retouch) = staging_from(script, path)?;
    let mut scene = opened.into_unstaged(additions.convention)?;
    let notes = vec!["staged as it was when the checkpoint began".into()];
    scene.stage(additions, retouch, Staging { script: script.into(), notes });
    require(!scene.cameras.is_empty(), "the checkpoint's staging has no camera")
        .map_err(|error| error.at(path, None))?;
    Ok(scene)
}
