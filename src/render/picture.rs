//! A finished or interrupted picture.

use super::passes::Passes;
use crate::camera::Presentation;
use crate::math::Rgb;
use crate::settings::Quantity;
use crate::statistics::Statistics;
use crate::stored::{Stamp, StoredFilm};

/// Linear radiance in cd/m² for each pixel, in sRGB primaries. A picture of [`Quantity::Illuminance`] holds
/// irradiance in lux.
#[derive(Clone)]
pub struct Picture {
    pub(crate) pixels: Vec<[f32; 3]>,
    /// Each pixel by `Part`; empty unless the settings asked for layers.
    pub(crate) parts: Vec<[Rgb; 5]>,
    /// The same by the name of a light group.
    pub(crate) groups: Vec<(String, Vec<Rgb>)>,
    pub(super) passes: Option<Passes>,
    pub(crate) statistics: Statistics,
    pub(crate) presentation: Presentation,
    /// With its levels, which may be empty.
    pub(crate) false_color: Option<(Quantity, Vec<f64>)>,
    /// The film of a finished shard.
    pub(crate) stored: Option<StoredFilm>,
    pub(crate) stamp: Option<Stamp>,
    /// As `Camera::radiance_view`, where the camera is known.
    pub(crate) radiance_view: Option<String>,
    pub(super) interrupted: bool,
    pub(super) warnings: Vec<String>,
}

impl Picture {
    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.statistics.size
    }

    /// Row by row from the top left, with no exposure or tone curve.
    pub fn pixels(&self) -> &[[f32; 3]] {
        &self.pixels
    }

    /// `Some` if the settings asked for [`passes`](crate::Settings::passes) or for a
    /// [`transparent`](crate::Settings::transparent) picture.
    pub fn passes(&self) -> Option<&Passes> {
        self.passes.as_ref()
    }

    /// The alpha that its pixels are premultiplied by, if they are.
    pub(crate) fn transparency(&self) -> Option<&[f32]> {
        self.passes().filter(|passes| passes.asked.transparent).map(Passes::alpha)
    }

    /// Warns if it is finished and shows nothing, though its scene `has_lights`.
    pub(super) fn warn_if_blank(&mut self, has_lights: bool) {
        if self.interrupted {
            return;
        }
        if self.transparency().is_some_and(|alpha| alpha.iter().all(|&alpha| alpha == 0.0)) {
            self.warnings
                .push("the picture is empty: the camera sees only the sky, which is transparent".into());
        } else if has_lights && self.pixels.iter().all(|&pixel| pixel == [0.0; 3]) {
            let warning = "the picture is black: no light reaches the camera by this method; a lamp shines only \
                           from its front, and not through walls";
            self.warnings.push(warning.into());
        }
    }

    /// How the picture was made.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// Whether the render was cancelled before its budget was spent.
    pub fn is_interrupted(&self) -> bool {
        self.interrupted
    }

    /// Where the picture falls short of what was asked. One sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Picture").field("statistics", &self.statistics).finish_non_exhaustive()
    }
}
