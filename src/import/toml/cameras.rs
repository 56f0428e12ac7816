//! The tables of cameras, and `[picture]`.

use std::collections::BTreeMap;

use glam::DVec2;
use serde::Deserialize;

use super::camera_paths::{Interpolation, Keyframe, Path};
use super::reader::Reader;
use super::values::{Exactly, Length, Point, Spanned};
use crate::camera::{
    Camera, Filter, Gamma, Lens, Metering, Motion, Presentation, Projection, ToneCurve, WhiteBalance, upright,
};
use crate::error::{Error, Result, require};

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct CameraTable {
    /// Where it stands.
    position: Point,
    /// A point on its axis.
    look_at: Point,
    /// The direction that is up in the picture. Default: the scene's.
    up: Option<Point>,
    /// The angle across the picture's height, in degrees. Default: 40.
    fov: Option<f64>,
    /// In place of `fov`: the height of a parallel view.
    orthographic_height: Option<Length>,
    /// In place of `fov`: 360 by 180 degrees, with `look_at` in the middle.
    #[serde(default)]
    panorama: bool,
    /// An equiangular circle that spans `fov`, which is then 180 by default.
    #[serde(default)]
    fisheye: bool,
    /// Moves the picture right and up from the axis, in heights of the picture. Default: [0, 0].
    shift: Option<Exactly<f64, 2>>,
    /// The diameter of the lens. Default: 0, a pinhole.
    aperture: Option<f64>,
    /// The depth that is sharp. Default: that of `look_at`.
    focus_distance: Option<Length>,
    /// Swaps left and right.
    #[serde(default)]
    mirrored: bool,
    /// The nearest and the farthest depth that is seen. Default: no limit.
    clip: Option<Exactly<f64, 2>>,
    /// How a pixel's rays are spread. Default: "box".
    #[serde(default)]
    filter: FilterName,
    /// In pixels. Default: 0.5 for a box, 1 for a tent, 2 for a gaussian.
    filter_radius: Option<f32>,
    /// The points along each side of a grid filter. Default: 2.
    grid_side: Option<u32>,
    /// Width and height in pixels. Default: [640, 480], [640, 640] for a fisheye, and [1024, 512] for a panorama.
    size: Option<Exactly<u32, 2>>,
    /// Its later poses, which `--frames` follows.
    #[serde(default)]
    keyframes: Vec<Spanned<Keyframe>>,
    /// How it gets from one keyframe to the next. Default: "smooth".
    interpolation: Option<Interpolation>,
    /// The frames of each second of its path. Default: 24.
    fps: Option<f64>,
}

#[derive(Deserialize, Default, Clone, Copy, PartialEq)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
enum FilterName {
    #[default]
    Box,
    Tent,
    Gaussian,
    Grid,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct PictureTable {
    /// In stops. Default: automatic.
    exposure: Option<f32>,
    /// The screen's gamma, such as 2.2. Default: the sRGB curve.
    gamma: Option<f32>,
    /// Default: "linear".
    tone_curve: Option<ToneCurve>,
    /// The temperature of the light that is shown as white, in kelvin. Default: none.
    white_balance: Option<f32>,
    /// What the automatic exposure goes by. Default: "average".
    metering: Option<Metering>,
    /// For the whitted method: the most reflections and refractions of a ray. Default: no limit.
    depth: Option<u32>,
}

impl Reader<'_> {
    pub fn set_picture(&mut self, table: &PictureTable) -> Result<()> {
        let PictureTable { exposure, gamma, tone_curve, white_balance, metering, depth } = *table;
        let (gamma, white_balance) = (gamma.map(Gamma::Power), white_balance.map(WhiteBalance::Kelvin));
        self.content.presentation =
            Presentation { exposure, gamma, tone_curve, white_balance, metering, depth };
        self.content.presentation.validate()
    }

    /// The `default` camera comes first, and the `named` ones in the file's order.
    pub fn add_cameras(
        &mut self,
        default: Option<&Spanned<CameraTable>>,
        named: &BTreeMap<String, Spanned<CameraTable>>,
    ) -> Result<()> {
        let mut named: Vec<_> = named.iter().map(|(name, table)| (&**name, table)).collect();
        named.sort_by_key(|(_, table)| table.start());
        default.map(|table| ("camera", table)).into_iter().chain(named).try_for_each(|(name, table)| {
            self.source.with(table, |table| self.content.add_camera(self.camera(name, table)?))
        })
    }

    fn camera(&self, name: &str, table: &CameraTable) -> Result<Camera> {
        let (position, target) = (self.place(table.position), self.place(table.look_at));
        let usual = Camera::look_at(position.into(), target.into(), table.fov.unwrap_or(40.0));
        let (projection, size) = match (table.fov, table.orthographic_height, table.panorama) {
            (angle, None, false) if table.fisheye => {
                (Projection::Fisheye { field_of_view: angle.unwrap_or(180.0) }, [640; 2])
            }
            _ if table.fisheye => {
                return Err(Error::Invalid(
                    "a fisheye takes no `orthographic_height` and no `panorama`".into(),
                ));
            }
            (_, None, false) => (usual.projection, usual.size),
            (None, Some(height), false) => {
                (Projection::Orthographic { height: height.0 * self.metres }, usual.size)
            }
            (None, None, true) => (Projection::Panorama, [1024, 512]),
            _ => {
                return Err(Error::Invalid(
                    "a camera takes only one of `fov`, `orthographic_height` and `panorama`".into(),
                ));
            }
        };
        require(
            table.aperture.is_some() || table.focus_distance.is_none(),
            "`focus_distance` needs an `aperture`",
        )?;
        let focus = table.focus_distance.map_or(position.distance(target), |depth| depth.0 * self.metres);
        let mut camera = Camera {
            name: name.into(),
            up: table.up.map_or(upright(target - position, self.up), Point::vector),
            projection,
            shift: table.shift.map_or(DVec2::ZERO, |shift| shift.0.into()),
            lens: table.aperture.map(|diameter| Lens { radius: diameter / 2.0 * self.metres, focus }),
            mirrored: table.mirrored,
            clip: table.clip.map_or(usual.clip, |clip| clip.0.map(|depth| depth * self.metres)),
            filter: table.filter()?,
            size: table.size.map_or(size, |size| size.0),
            ..usual
        };
        let is_still = table.keyframes.is_empty();
        require(
            !is_still || table.interpolation.is_none() && table.fps.is_none(),
            "`interpolation` and `fps` need `keyframes`",
        )?;
        if !is_still {
            camera.validate()?;
            let path = Path {
                keyframes: &table.keyframes,
                interpolation: table.interpolation.unwrap_or_default(),
                rate: table.fps.unwrap_or(Motion::USUAL_RATE),
                up: table.up.map(Point::vector),
                focuses_on_target: table.focus_distance.is_none(),
            };
            camera.motion = Some(self.motion(&camera, &path)?);
        }
        Ok(camera)
    }
}

impl CameraTable {
    fn filter(&self) -> Result<Filter> {
        let is_grid = self.filter == FilterName::Grid;
        require(is_grid || self.grid_side.is_none(), "`grid_side` needs `filter = \"grid\"`")?;
        require(!is_grid || self.filter_radius.is_none(), "`filter_radius` has no effect on a grid")?;
        let radius = |usual| self.filter_radius.unwrap_or(usual);
        Ok(match self.filter {
            FilterName::Box => Filter::Box { radius: radius(0.5) },
            FilterName::Tent => Filter::Tent { radius: radius(1.0) },
            FilterName::Gaussian => Filter::Gaussian { deviation: radius(2.0) / 4.0, radius: radius(2.0) },
            FilterName::Grid => Filter::Grid { side: self.grid_side.unwrap_or(2) },
        })
    }
}
