//! Cameras that move, and their frames.

use std::sync::Arc;

use super::Camera;
use crate::error::{Error, Result, require};

/// Eleven hours of film.
const MOST_FRAMES: f64 = 1e6;

#[derive(Clone)]
pub(crate) struct Motion {
    /// When it starts and ends, in seconds.
    pub span: [f64; 2],
    /// Frames a second.
    pub rate: f64,
    /// The camera at a time. Each format has its own rules for that.
    pub pose: Arc<dyn Fn(f64) -> Result<Camera> + Send + Sync>,
}

impl Motion {
    pub const USUAL_RATE: f64 = 24.0;
}

impl std::fmt::Debug for Motion {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Motion").field("span", &self.span).finish_non_exhaustive()
    }
}

pub(crate) fn require_rate(rate: f64) -> Result<()> {
    require((1e-3..=1e3).contains(&rate), "there must be from 0.001 to 1000 frames a second")
}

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
        require(last < MOST_FRAMES, &format!("a path may have at most {MOST_FRAMES} frames"))?;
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
