//! Chooses among a scene's cameras.

use super::assembled::Scene;
use crate::camera::{Camera, require_rate};
use crate::error::{Error, Result, require};

impl Scene {
    /// The cameras of a walkthrough, one for each frame.
    ///
    /// They follow the path of the camera of this `name`, or else of the first camera that moves, at `fps` frames a
    /// second or else the path's own. If no camera moves and none is named, each camera gives one frame.
    ///
    /// # Errors
    /// [`Error::Invalid`] if there is no such camera, or `fps` makes no sense. [`Error::Input`] if a pose along the path
    /// makes none.
    pub fn frames(&self, name: Option<&str>, fps: Option<f64>) -> Result<Vec<Camera>> {
        let chosen = match name {
            Some(_) => Some(self.camera(name)?),
            None => self.cameras.iter().find(|camera| camera.motion.is_some()),
        };
        let moves = chosen.is_some_and(|camera| camera.motion.is_some());
        require(moves || fps.is_none(), "a rate of frames needs a camera that moves")?;
        fps.map_or(Ok(()), require_rate)?;
        chosen
            .map_or(Ok(self.cameras.clone()), |camera| camera.frames(fps).map_err(|error| self.blame(error)))
    }

    /// The one of this name, or else the first.
    pub(crate) fn camera(&self, name: Option<&str>) -> Result<&Camera> {
        let is_wanted = |camera: &&Camera| name.is_none_or(|name| name == camera.name);
        self.cameras.iter().find(is_wanted).ok_or_else(|| {
            let names: Vec<&str> = self.cameras.iter().map(|camera| &*camera.name).collect();
            let name = name.unwrap_or_default();
            Error::Invalid(format!("the scene has no camera `{name}`; it has: {}", names.join(", ")))
        })
    }
}
