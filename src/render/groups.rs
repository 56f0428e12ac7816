//! Takes a picture apart by light group. Each group is solved and rendered alone, and has its share of every pixel.

use std::time::{Duration, Instant};

use super::picture::Picture;
use super::shot::Shot;
use super::solution::Solution;
use crate::camera::Camera;
use crate::error::Result;
use crate::math::Rgb;
use crate::progress::Monitor;
use crate::settings::{Budget, Settings};

/// Each costs a render. The weakest groups share the last.
const MAX_LAYERS: usize = 16;
const MERGED: &str = "other";

impl Solution<'_> {
    /// The share of a time budget that is left to the picture itself.
    pub(super) fn share_of_picture(&self) -> f64 {
        if self.light.settings.layers && self.scene.lights.groups().len() > 1 { 0.5 } else { 1.0 }
    }

    /// Gives `picture` its `groups`, unless that is cancelled. `time` is what a time budget has left.
    pub(super) fn split_by_group(
        &self,
        picture: &mut Picture,
        camera: &Camera,
        time: Option<Duration>,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        let (sets, start) = (self.scene.light_sets(MAX_LAYERS, |_| false), Instant::now());
        let mut lights: Vec<Vec<[f32; 3]>> = Vec::new();
        for set in sets.iter().filter(|_| sets.len() > 1) {
            let left =
                time.map(|time| time.saturating_sub(start.elapsed()) / (sets.len() - lights.len()) as u32);
            let settings = Settings {
                layers: false,
                passes: false,
                budget: left.map_or(self.light.settings.budget, Budget::Time),
                spent: Duration::ZERO,
                // A faint group may be turned up later, so each is as clean as if it were shown alone.
                exposure: None,
                ..self.light.settings.clone()
            };
            let mut scene = self.scene.lit_only_by(set)?;
            scene.presentation.exposure = None;
            let solution = Solution::for_cameras(&scene, std::slice::from_ref(camera), &settings, monitor)?;
            let own =
                solution.render_shot(&Shot { camera: Some(camera.clone()), ..Shot::default() }, monitor)?;
            if own.interrupted {
                return Err(crate::error::Error::Cancelled);
            }
            let name = if let [name] = set[..] { name } else { MERGED };
            // A group that lights nothing in view is no fault.
            let is_lit = own.pixels.iter().any(|&pixel| pixel != [0.0; 3]);
            picture
                .warnings
                .extend(own.warnings.iter().filter(|_| is_lit).map(|own| format!("layer `{name}`: {own}")));
            lights.push(own.pixels);
        }
        let layer = |(index, set): (usize, &Vec<&str>)| {
            let share = |pixel: usize| {
                let all: Rgb = lights.iter().map(|light| Rgb::from(light[pixel])).sum();
                let own = lights.get(index).map_or(Rgb::ZERO, |light| light[pixel].into());
                Rgb::select(all.cmpgt(Rgb::ZERO), own / all, Rgb::splat(1.0 / sets.len() as f32))
            };
            let pixels =
                picture.pixels.iter().enumerate().map(|(pixel, &whole)| Rgb::from(whole) * share(pixel));
            (if let [name] = set[..] { name } else { MERGED }.to_owned(), pixels.collect())
        };
        picture.groups = sets.iter().enumerate().map(layer).collect();
        let merged = sets.last().filter(|set| set.len() > 1);
        picture.warnings.extend(
            merged.map(|set| format!("the {} weakest light groups share the layer `{MERGED}`", set.len())),
        );
        Ok(())
    }
}
