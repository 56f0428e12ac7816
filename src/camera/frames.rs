//! The frames of a camera that moves.

use super::{Camera, Motion};
use crate::error::{Error, Result, require};

/// Eleven hours of film.
const MAX_FRAMES: f64 = 1e6;

impl Camera {
    /// The camera at each frame of its path, both ends included; itself alone if it stands still. `rate` has been
    /// checked.
    pub(crate) fn frames(&self, rate: Option<f64>) -> Result<Vec<Self>> {
        let Some(Motion { span: [start, end], rate: own_rate, pose }) = &self.motion else {
            return Ok(vec![self.clone()]);
        };
        let rate = rate.unwrap_or(*own_rate);
        // Rounding must not lose the frame at the last key.
        let last = ((end - start) * rate + 1e-2).floor();
        require(last < MAX_FRAMES, &format!("a path may have at most {MAX_FRAMES} frames"))?;
        let frame = |index: u32| {
            let camera =
                pose(start + f64::from(index) / rate).and_then(|camera| camera.validate().map(|()| camera));
            let camera = camera.map_err(|cause| {
                Error::Invalid(format!("camera `{}` at frame {index}: {cause}", self.name))
            })?;
            Ok(Self { name: self.name.clone(), ..camera })
        };
        (0..=last as u32).map(frame).collect()
    }
}
