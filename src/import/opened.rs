//! A file that has been read, and the ways in which it becomes a scene.

use std::path::{Path, PathBuf};

use super::content::Content;
use super::context::Import;
use super::orientation::{self, Outline};
use super::{files, formats, toml};
use crate::error::{Error, Result};
use crate::material::Retouch;
use crate::scene::{Convention, Light, Scene, SceneBuilder, Unit, Up};

#[derive(Clone)]
pub(crate) struct Opened {
    path: PathBuf,
    /// It holds the warnings and the names of the files.
    builder: SceneBuilder,
    content: Content,
    /// What the user said of the file.
    overrides: Convention,
    pub fingerprint: u128,
}

impl Opened {
    /// # Errors
    /// [`Error::Input`], or [`Error::Invalid`] if `overrides` contradict a TOML scene.
    pub fn read(path: &Path, overrides: Convention) -> Result<Self> {
        Self::read_by(Import::default(), path, overrides)
    }

    /// The TOML scene of a `script`, as if it were a file at `path`.
    pub fn of_script(script: &str, path: &Path) -> Result<Self> {
        let mut import = Import::default();
        let content = toml::read_script(script, path, formats::read_included, &mut import)?;
        Ok(Self::new(import, path, content, Convention::default()))
    }

    pub(super) fn read_by(mut import: Import, path: &Path, overrides: Convention) -> Result<Self> {
        let content = formats::read(path, overrides, &mut import).map_err(|error| error.at(path, None))?;
        let named = content.convention;
        if named.or(overrides) != overrides.or(named) {
            let key = if named.or(overrides).unit == overrides.or(named).unit { "up" } else { "unit" };
            return Err(Error::Invalid(format!(
                "{} names another `{key}` itself; change it there",
                path.display()
            )));
        }
        Ok(Self::new(import, path, content, overrides))
    }

    fn new(import: Import, path: &Path, content: Content, overrides: Convention) -> Self {
        let Import { mut builder, images, .. } = import;
        images.doubts().for_each(|doubt| builder.warn(doubt));
        builder.files.extend(images.into_paths());
        let fingerprint = files::fingerprint(&builder.files);
        Self { path: path.into(), builder, content, overrides, fingerprint }
    }

    /// Whether it is an OBJ, PLY or glTF file.
    pub fn is_bare_model(&self) -> bool {
        self.is_mesh_file() || self.is_gltf()
    }

    pub fn is_gltf(&self) -> bool {
        matches!(&*files::extension(&self.path), "gltf" | "glb")
    }

    fn is_mesh_file(&self) -> bool {
        matches!(&*files::extension(&self.path), "obj" | "ply")
    }

    /// As the file and its user have it. A doubt about its unit or its up axis is a warning.
    pub fn into_scene(mut self) -> Result<Scene> {
        let may_lack_light = self.is_bare_model() || files::is_for_daylight(&self.path);
        if may_lack_light && !self.content.has_light() && !self.builder.needs_no_light {
            let warning = format!(
                "{} has no light, so its pictures need a stand-in, such as a uniform sky",
                self.path.display()
            );
            self.builder.warn(warning);
            self.builder.has_stand_in_sky = true;
            self.content.add_light(Light::sky([1.0; 3]))?;
        }
        self.into_builder().map(SceneBuilder::build)
    }

    /// As `into_scene`, but it needs no light.
    pub fn into_unlit_scene(mut self) -> Result<Scene> {
        self.builder.needs_no_light = true;
        self.into_scene()
    }

    /// As `into_scene`, but it needs no light, and a face that an object has once for each side is kept twice.
    pub fn into_scene_for_view_factors(mut self) -> Result<Scene> {
        self.builder.is_for_view_factors = true;
        self.into_unlit_scene()
    }

    /// The unit and the up axis of a bare model: by the user's word, else the file's, else by its size and its shape.
    pub fn likely_convention(&self) -> (Unit, Up) {
        let is_known = self.is_gltf() || self.overrides.unit.and(self.overrides.up).is_some();
        let outline = (!is_known).then(|| Outline::of(&self.content)).flatten();
        let up = self.overrides.up.or(outline.as_ref().map(Outline::likely_up)).unwrap_or_default();
        let unit = self
            .overrides
            .unit
            .or(self.content.stated_unit)
            .or(outline.map(|outline| outline.likely_unit(up)));
        (unit.unwrap_or_default(), up)
    }

    /// A scene that is yet to be staged: it may have no light and no camera.
    pub fn into_unstaged(self, convention: Convention) -> Result<Scene> {
        self.filled(convention).map(SceneBuilder::build_without_stand_ins)
    }

    /// For more to be added to it. A doubt about its unit or its up axis is a warning.
    pub fn into_builder(mut self) -> Result<SceneBuilder> {
        for doubt in [self.unit_doubt(), self.up_doubt()].into_iter().flatten() {
            self.builder.warn(format!("{}: {doubt}", self.path.display()));
        }
        let overrides = self.overrides;
        self.filled(overrides)
    }

    /// What reading it has found.
    #[cfg_attr(not(feature = "python"), allow(dead_code, reason = "only Python uses it"))]
    pub fn warnings(&self) -> &[String] {
        &self.builder.warnings
    }

    /// `assumed` counts as far as the file names nothing.
    fn filled(mut self, assumed: Convention) -> Result<SceneBuilder> {
        let named = self.content.convention;
        if let (None, Some(unit)) = (named.unit, assumed.unit) {
            self.content = self.content.scaled_from(unit);
        }
        self.content.convention.up = named.up.or(assumed.up);
        (self.builder.overrides, self.builder.fingerprint) = (self.overrides, Some(self.fingerprint));
        self.content
            .add_to(&mut self.builder)
            .and_then(|()| self.builder.require_memory())
            .map_err(|error| error.at(&self.path, None))?;
        Ok(self.builder)
    }

    fn unit_doubt(&self) -> Option<String> {
        let remedy = |unit: &str| format!("give --unit {unit}, or --unit m if that is right");
        (self.is_mesh_file() && self.overrides.unit.is_none())
            .then(|| orientation::unit_doubt(&self.content, remedy))?
    }

    fn up_doubt(&self) -> Option<String> {
        let (content, is_toml) = (&self.content, files::extension(&self.path) == "toml");
        // Whoever placed a camera has seen which way is up.
        let is_open = (is_toml || self.is_mesh_file())
            && content.convention.or(self.overrides).up.is_none()
            && content.cameras.is_empty()
            && !self.builder.is_for_view_factors;
        let outline = is_open.then(|| Outline::of(content)).flatten()?;
        // A lone sheet is a wall, unless daylight would have it buried.
        let is_buried = || content.lights.iter().any(Light::is_standard_sky) && outline.is_underground();
        let remedy = if is_toml { "add `up = \"z\"`, or `up = \"y\"`" } else { "give --up z, or --up y" };
        (outline.surely_has_z_up() && (!outline.is_flat() || is_buried()))
            .then(|| format!("the model seems to have z up, and y is taken as up; {remedy} if that is right"))
    }
}

/// What the `script` of a staging adds to the model at `path`, and what it does to that model's materials.
pub(crate) fn staging_from(script: &str, path: &Path) -> Result<(SceneBuilder, Retouch)> {
    let (mut import, mut builder) = (Import::default(), SceneBuilder::new());
    let (content, retouch) = toml::read_staging(script, path, formats::read_included, &mut import)?;
    content.add_to(&mut builder).map(|()| (builder, retouch))
}
