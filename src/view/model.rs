//! The scene as its files have it, and as edits change it.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::edits::{Daylight, Edits};
use super::script::{DAYLIGHT, Script};
use crate::error::Result;
use crate::file_name::name_from;
use crate::import::{Opened, staging_from};
use crate::scene::Scene;
use crate::staging::Loader;

pub(super) struct Model {
    pub path: PathBuf,
    pub loader: Loader,
    pub scene: Scene,
}

/// When each of a scene's files was written, and its length.
pub(super) type Stamps = Vec<Option<(SystemTime, u64)>>;

impl Model {
    pub fn load(loader: &Loader, path: &Path) -> Result<Self> {
        Ok(Self { path: path.into(), loader: loader.clone(), scene: loader.load(path)? })
    }

    pub fn stamps(&self) -> Stamps {
        let stamp =
            |path: &PathBuf| path.metadata().ok().and_then(|file| Some((file.modified().ok()?, file.len())));
        self.scene.files().iter().map(stamp).collect()
    }

    /// That which takes the place of the scene's own.
    pub fn daylight(&self, edits: &Edits) -> Option<Daylight> {
        edits.daylight.or(self.scene.has_stand_in_sky.then_some(Daylight::USUAL))
    }

    /// One for a file in `folder`, with no edits.
    pub fn script(&self, folder: &Path) -> Result<Script<'_>> {
        Ok(Script::including(&self.scene, &name_from(folder, &self.path)?))
    }

    /// That of its file.
    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// The scene of a `script` for its own folder.
    pub fn read(&self, script: &str) -> Result<Scene> {
        Opened::of_script(script, &self.folder().join("the changes.toml"))?.into_unlit_scene()
    }

    /// With the finishes of `edits`, and without what they hide. That reads its files again.
    pub fn with_surfaces(&self, edits: &Edits) -> Result<Scene> {
        if edits.finishes.is_empty() && edits.hidden.is_empty() {
            return Ok(self.scene.share());
        }
        self.read(&self.script(self.folder())?.with_surfaces(edits).text()?)
    }

    /// `scene`, which is from `with_surfaces`, with the daylight and the lamps of `edits`.
    pub fn with_lights(&self, scene: &Scene, edits: &Edits) -> Result<Scene> {
        let daylight = self.daylight(edits);
        if daylight.is_none() && edits.lamps.is_empty() {
            return Ok(scene.share());
        }
        let (additions, _) =
            staging_from(&Script::empty(&self.scene).with_lights(edits, daylight).text()?, &self.path)?;
        scene.with_lights_of(&additions, if daylight.is_some() { &DAYLIGHT } else { &[] })
    }
}
