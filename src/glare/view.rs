//! The glare of one view, from a fisheye picture of it.

use std::path::Path;

use glam::DVec2;
use serde_json::json;

use super::formulas::{dgp, eye_from_world, position_index, ugr};
use super::lamps::{Observer, warning_of_points};
use super::sources::Field;
use crate::atomic;
use crate::camera::{Camera, Filter, Projection};
use crate::chart::significant;
use crate::error::{Error, Result, require};
use crate::export::save_shown;
use crate::file_name::extension;
use crate::light::Source;
use crate::measure::{Meter, Stragglers};
use crate::progress::Monitor;
use crate::render::{Picture, Shot, Solution};
use crate::scene::Scene;
use crate::settings::{Budget, Settings};

/// In pixels. The sun's disc is two of them across.
const SIDE: u32 = 720;

/// Rates the glare of a view. Start from [`Glare::default`] and change fields.
///
/// The eye stands where the camera does, looks the same way, and sees the whole hemisphere, whatever the camera's field.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Glare {
    /// The name of the camera, in place of the scene's first.
    pub camera: Option<String>,
    /// For each pixel. The default is 8.
    pub samples: u32,
    /// Chooses the random numbers.
    pub seed: u64,
}

impl Default for Glare {
    fn default() -> Self {
        Self { camera: None, samples: 8, seed: 0 }
    }
}

/// What [`Glare`] found.
#[non_exhaustive]
pub struct GlareRating {
    /// The daylight glare probability, up to 1.
    pub dgp: f64,
    /// The unified glare rating: of the lamps by CIE 117, or in a scene with daylight of the picture's sources. `None` if
    /// there is no source in view.
    pub ugr: Option<f64>,
    /// The illuminance at the eye.
    pub eye_lux: f64,
    picture: Picture,
    field: Field,
    json: String,
    warnings: Vec<String>,
}

impl std::fmt::Debug for GlareRating {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("GlareRating")
            .field("dgp", &self.dgp)
            .field("ugr", &self.ugr)
            .finish_non_exhaustive()
    }
}

impl Glare {
    /// Renders the view, and rates it.
    ///
    /// # Errors
    /// [`Error::Invalid`] for an unknown camera, [`Error::Input`] for a model with no light of its own, [`Error::NoFiniteSolution`], or
    /// [`Error::Cancelled`].
    pub fn rate(&self, scene: &Scene, monitor: &dyn Monitor) -> Result<GlareRating> {
        scene.require_complete()?;
        require(!scene.has_stand_in_sky, "the scene has no light of its own, so nothing glares")
            .map_err(|error| scene.blame(error))?;
        let camera = fisheye(scene.camera(self.camera.as_deref())?);
        let settings =
            Settings { budget: Budget::Samples(self.samples), seed: self.seed, ..Settings::default() };
        let solution = Solution::for_cameras(scene, std::slice::from_ref(&camera), &settings, monitor)?;
        let mut picture =
            solution.render_shot(&Shot { camera: Some(camera.clone()), ..Shot::default() }, monitor)?;
        picture.stamp = None;
        let field = Field::of(picture.pixels(), SIDE as usize);
        let (sum, of_sources) =
            field.sources.iter().fold((0.0, 0.0), |(sum, lux), own| (sum + own.term(), lux + own.lux));
        let of_picture = Some(ugr(sum, field.eye_lux - of_sources)).filter(|rating| rating.is_finite());
        let has_daylight = scene.lights.sources().iter().any(Source::is_distant);
        let (rating, of_background) =
            if has_daylight { (of_picture, Vec::new()) } else { self.ugr_of_lamps(scene, &camera, monitor)? };
        if monitor.cancelled() {
            return Err(Error::Cancelled);
        }

        let world_from_eye = eye_from_world(camera.target - camera.position, camera.up).transpose();
        let sources = field.sources.iter().map(|source| {
            json!({
                "direction": (world_from_eye * source.direction()).to_array().map(|part| (part * 1e4).round() / 1e4),
                "luminance": significant(source.luminance(), 5),
                "solid_angle": significant(source.solid_angle, 4),
                "position_index": significant(position_index(source.direction()), 4),
            })
        });
        let (dgp, eye_lux, rounded) =
            (dgp(sum, field.eye_lux), field.eye_lux, |own: Option<f64>| own.map(|own| significant(own, 4)));
        let json = json!({
            "dgp": significant(dgp, 4),
            "ugr": rounded(rating),
            "eye_lux": significant(eye_lux, 5),
            "ugr_of_picture": rounded(of_picture),
            "sources": sources.collect::<Vec<_>>(),
        });
        let mut warnings = [solution.warnings(), picture.warnings(), &warnings_of_unseen(scene)].concat();
        for warning in of_background {
            warnings.extend((!warnings.contains(&warning)).then_some(warning));
        }
        Ok(GlareRating { dgp, ugr: rating, eye_lux, picture, field, json: format!("{json:#}\n"), warnings })
    }

    /// With the warnings of its measurement.
    fn ugr_of_lamps(
        &self,
        scene: &Scene,
        camera: &Camera,
        monitor: &dyn Monitor,
    ) -> Result<(Option<f64>, Vec<String>)> {
        let (observer, sight) = (
            Observer::at(scene, (camera.position - scene.centre).as_vec3()),
            camera.target - camera.position,
        );
        let meter = Meter { tolerance: 0.03, seed: self.seed, ..Meter::default() };
        let (background, warnings) =
            meter.read(scene, &[vec![observer.background(scene, sight)]], Stragglers::Refined, monitor)?;
        let rating = ugr(observer.sum(sight, camera.up), background[0].lux);
        Ok((Some(rating).filter(|rating| rating.is_finite()), warnings))
    }
}

fn fisheye(camera: &Camera) -> Camera {
    Camera {
        projection: Projection::Fisheye { field_of_view: 180.0 },
        shift: DVec2::ZERO,
        lens: None,
        mirrored: false,
        clip: [0.0, f64::INFINITY],
        filter: Filter::PIXEL,
        size: [SIDE; 2],
        motion: None,
        ..camera.clone()
    }
}

/// Of the lights that a picture cannot show.
fn warnings_of_unseen(scene: &Scene) -> Vec<String> {
    let has_beam = scene.lights.sources().iter().any(|source| source.is_distant() && source.is_singular());
    let is_hidden = scene.lights.luminaires().any(|own| !own.product.is_visible)
        || scene.world.objects.iter().any(|own| own.emits && own.material.is_unseen);
    let warnings = [
        warning_of_points(scene),
        has_beam.then(|| {
            "a directional light has no disc, so its glare is not counted; use the sun of `[daylight]`".into()
        }),
        is_hidden.then(|| {
            "lamps that are not `visible_to_camera` are missing from the DGP and the lux at the eye".into()
        }),
    ];
    warnings.into_iter().flatten().collect()
}

impl GlareRating {
    /// The ratings, and the direction, luminance, solid angle and position index of each source.
    pub fn json(&self) -> &str {
        &self.json
    }

    /// What the ratings leave out. One sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Writes what the extension of `path` names: `.json`, the picture with its sources marked as `.png` or `.jpg`, or its
    /// radiance as `.exr` or `.hdr`.
    ///
    /// # Errors
    /// [`Error::Output`]. A file that was at `path` is then as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        match &*extension(path) {
            "json" => atomic::write(path, self.json.as_bytes()),
            "png" | "jpg" | "jpeg" => save_shown(&self.marked(), path),
            _ => self.picture.save(path),
        }
    }

    /// Checks, before the work, that [`GlareRating::save`] could write to `path`.
    ///
    /// # Errors
    /// [`Error::Output`].
    pub fn check_path(path: impl AsRef<Path>) -> Result<()> {
        if extension(path.as_ref()) == "json" {
            atomic::check(path.as_ref())
        } else {
            Picture::check_path(path)
        }
    }

    /// Each source has a colour of its own.
    fn marked(&self) -> image::RgbImage {
        let (mut image, colors) = (self.picture.shown(), colorous::SET1);
        let pixels = image.as_mut().as_chunks_mut::<3>().0;
        for (source, color) in self.field.sources.iter().zip(colors[..8].iter().cycle()) {
            source.pixels.iter().for_each(|&index| pixels[index] = color.into_array());
        }
        image
    }
}
