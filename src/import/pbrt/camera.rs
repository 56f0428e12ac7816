//! The camera, its film and its pixel filter. They may come in any order, so the camera is made last.

use glam::{DAffine3, DMat3, DVec2};

use super::dialect::Version;
use super::parameters::Parameters;
use super::reader::Reader;
use super::state::{Lens, View};
use crate::camera::{self, Camera, Filter, Projection, require_size};
use crate::error::{Result, require};
use crate::math::Rgb;

impl View {
    pub fn new(version: Version) -> Self {
        let lens = Lens {
            place: None,
            world_from_camera: DAffine3::IDENTITY,
            field_of_view: Some(90.0),
            thin: None,
            aspect: None,
            window: None,
            shutter_time: 1.0,
        };
        let filter = version.choose(Filter::PIXEL, Filter::Gaussian { deviation: 0.5, radius: 1.5 });
        Self { lens, size: [1280, 720], filter, gain: 1.0, film_place: None }
    }
}

impl Reader<'_> {
    pub(super) fn set_camera(&mut self, kind: &str, parameters: &Parameters) -> Result<()> {
        let determinant = self.state.transform.matrix3.determinant();
        require(
            determinant.is_normal(),
            "a camera's transform must be finite and must not flatten the scene",
        )?;
        let world_from_camera = self.state.transform.inverse();
        self.coordinate_systems.insert("camera".into(), world_from_camera);
        let squared = world_from_camera.matrix3.transpose() * world_from_camera.matrix3;
        if !(squared / squared.x_axis.x).abs_diff_eq(DMat3::IDENTITY, 1e-2) {
            self.warn(
                "a camera that stretches its picture is not supported, so only its place and direction count",
            );
        }
        let (radius, focus) =
            (parameters.number("lensradius", 0.0)?, parameters.number("focaldistance", 1e6)?);
        if self.state.media.is_some_and(|[_, outside]| outside != Rgb::ZERO) {
            self.warn("the medium around the camera absorbs only as far as surfaces enclose it");
        }
        let shutter_time = parameters.float("shutterclose", 1.0)? - parameters.float("shutteropen", 0.0)?;
        // v3 also takes half the angle, which then counts.
        let half_angle = if self.version == Version::V3 { parameters.number("halffov", 0.0)? } else { 0.0 };
        let angle = || {
            parameters
                .number("fov", 90.0)
                .map(|whole| if half_angle > 0.0 { 2.0 * half_angle } else { whole })
        };
        self.view.lens = Lens {
            place: Some(self.place.clone()),
            world_from_camera,
            field_of_view: if kind == "orthographic" { None } else { Some(angle()?) },
            thin: (radius > 0.0).then_some(camera::Lens { radius, focus }),
            aspect: parameters.array("frameaspectratio")?.map(|[aspect]| aspect),
            window: parameters.array("screenwindow")?,
            shutter_time: self.version.choose(1.0, shutter_time.abs()),
        };
        if !matches!(kind, "perspective" | "orthographic") {
            self.substitute(parameters, format!("the camera `{kind}`"), "a perspective one is used");
        }
        Ok(())
    }

    pub(super) fn set_film(&mut self, kind: &str, parameters: &Parameters) -> Result<()> {
        let size = [parameters.number("xresolution", 1280.0)?, parameters.number("yresolution", 720.0)?];
        self.view.size = size.map(|side| side as u32);
        require_size(self.view.size)?;
        self.view.gain = match self.version {
            Version::V3 => parameters.float("scale", 1.0)?,
            Version::V4 => parameters.float("iso", 100.0)? / 100.0,
        };
        self.view.film_place = Some(self.place.clone());
        parameters.ignore(&["filename", "savefp16", "diagonal"]);
        if !matches!(kind, "image" | "rgb") {
            self.warn(format!("the film `{kind}` is not supported, so an RGB one is used"));
        }
        Ok(())
    }

    pub(super) fn set_filter(&mut self, kind: &str, parameters: &Parameters) -> Result<()> {
        let default = match kind {
            "box" => 0.5,
            "triangle" => 2.0,
            "gaussian" => self.version.choose(2.0, 1.5),
            _ => {
                self.substitute(parameters, format!("the filter `{kind}`"), "a triangle of radius 1 is used");
                self.view.filter = Filter::Tent { radius: 1.0 };
                return Ok(());
            }
        };
        let [across, down] = self.version.choose(["xwidth", "ywidth"], ["xradius", "yradius"]);
        let (across, down) = (parameters.float(across, default)?, parameters.float(down, default)?);
        if across != down {
            self.warn("a filter with two radii is not supported, so their mean is used");
        }
        let radius = self.filter_length((across + down) / 2.0);
        self.view.filter = match kind {
            "box" => Filter::Box { radius },
            "triangle" => Filter::Tent { radius },
            _ => {
                let deviation = match self.version {
                    // The bell is exp(−alpha x²).
                    Version::V3 => (2.0 * parameters.float("alpha", 2.0)?.max(0.0)).sqrt().recip(),
                    Version::V4 => parameters.float("sigma", 0.5)?,
                };
                Filter::Gaussian { deviation: self.filter_length(deviation), radius }
            }
        };
        Ok(())
    }

    fn filter_length(&mut self, pixels: f32) -> f32 {
        let held = pixels.clamp(0.01, 64.0);
        if held != pixels {
            self.warn("the size of the filter is clamped to between 0.01 and 64 pixels");
        }
        held
    }

    pub(super) fn add_camera(&mut self) -> Result<()> {
        let View { ref lens, size, filter, .. } = self.view;
        self.place = lens.place.clone().unwrap_or(self.place.clone());
        let film_aspect = f64::from(size[0]) / f64::from(size[1]);
        // The shorter side runs from −1 to 1.
        let aspect = lens.aspect.unwrap_or(film_aspect);
        let half = DVec2::new(aspect, 1.0) / aspect.min(1.0);
        let [left, right, bottom, top] = lens.window.unwrap_or([-half.x, half.x, -half.y, half.y]);
        let (extent, middle) =
            (DVec2::new(right - left, top - bottom), DVec2::new(right + left, top + bottom) / 2.0);

        let height = extent.y.abs();
        let projection = match lens.field_of_view {
            None => Projection::Orthographic { height },
            Some(degrees) if degrees > 0.0 && degrees < 180.0 => {
                let slope = (degrees.to_radians() / 2.0).tan() * height / 2.0;
                Projection::Perspective { field_of_view: 2.0 * slope.atan().to_degrees() }
            }
            Some(_) => return Err(self.place.error("a field of view must be between 0 and 180 degrees")),
        };
        // Looking along +z with +y up, pbrt has +x on the right: its pictures are left-handed.
        let camera = Camera {
            projection,
            shift: middle * extent.signum() / height,
            lens: lens.thin,
            mirrored: true,
            filter,
            size,
            ..Camera::look_at([0.0; 3], [0.0, 0.0, 1.0], 90.0)
        };
        let onto_window = DAffine3::from_scale(extent.signum().extend(1.0));
        let camera = camera.transformed(lens.world_from_camera * onto_window);
        self.content.add_camera(camera).map_err(|error| self.place.locate(error))?;

        if (extent.x.abs() / height / film_aspect - 1.0).abs() > 5e-3 {
            self.warn("pixels that are not square are not supported, so the picture's width follows from its height");
        }
        Ok(())
    }

    /// A camera has no exposure of its own here, so the lights take it.
    pub(super) fn apply_exposure(&mut self) -> Result<()> {
        let exposure = self.view.gain * self.view.lens.shutter_time;
        if exposure == 1.0 {
            return Ok(());
        }
        self.place = self.view.film_place.clone().unwrap_or(self.place.clone());
        if !(0.0..1e12).contains(&exposure) {
            return Err(self.place.error("the film's exposure must be from 0 to 1e12"));
        }
        self.warn(format!(
            "every light is multiplied by {exposure}, the film's exposure, in measurements too"
        ));
        for light in &mut self.content.lights {
            *light = light.clone().scaled(Rgb::splat(exposure));
        }
        for part in &mut self.content.parts {
            part.material.emission = part.material.emission.clone().times(exposure);
        }
        Ok(())
    }
}
