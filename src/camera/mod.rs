//! Cameras, and the rays that they send.

mod filter;
mod frames;
mod grade;
mod presentation;
mod radiance_view;
mod track;
mod view;

use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3};

pub(crate) use self::filter::Filter;
pub(crate) use self::grade::Grade;

pub use self::presentation::{Gamma, ToneCurve, WhiteBalance};
pub(crate) use self::presentation::{Metering, Presentation};
pub(crate) use self::track::{Between, Track};
pub(crate) use self::view::{PixelCone, View};
use crate::error::{Result, require};

/// Where a picture is taken from.
#[derive(Clone, Debug)]
pub struct Camera {
    pub(crate) name: String,
    pub(crate) position: DVec3,
    pub(crate) target: DVec3,
    pub(crate) up: DVec3,
    pub(crate) projection: Projection,
    /// How far the picture's middle lies to the right of the axis and above it, in heights of the picture.
    pub(crate) shift: DVec2,
    /// `None` for a pinhole.
    pub(crate) lens: Option<Lens>,
    /// Whether left and right are swapped, as in a left-handed space.
    pub(crate) mirrored: bool,
    /// It sees only what lies between these depths along its axis, and the sky.
    pub(crate) clip: [f64; 2],
    pub(crate) filter: Filter,
    /// Width and height in pixels, unless the settings give others.
    pub(crate) size: [u32; 2],
    /// `None` if it stands still. A single picture is taken from where it stands at rest.
    pub(crate) motion: Option<Motion>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Projection {
    /// The angle across the picture's height, in degrees.
    Perspective { field_of_view: f64 },
    /// Parallel rays, from a picture of this height in metres.
    Orthographic { height: f64 },
    /// Equiangular, in a circle that fills the picture's height and spans this angle in degrees.
    Fisheye { field_of_view: f64 },
    /// Longitude by latitude, all round.
    Panorama,
}

impl Projection {
    pub(crate) fn field_of_view(self) -> Option<f64> {
        match self {
            Self::Perspective { field_of_view } | Self::Fisheye { field_of_view } => Some(field_of_view),
            Self::Orthographic { .. } | Self::Panorama => None,
        }
    }

    /// With another `field_of_view`. A fisheye stays one, and any other becomes a perspective.
    pub fn spanning(self, field_of_view: f64) -> Self {
        match self {
            Self::Fisheye { .. } => Self::Fisheye { field_of_view },
            _ => Self::Perspective { field_of_view },
        }
    }
}

/// A thin lens. Lengths are in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lens {
    pub radius: f64,
    /// The depth along the axis that is sharp.
    pub focus: f64,
}

/// The path of a camera that moves.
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

/// The longest side of a picture, in pixels.
const LONGEST_SIDE: u32 = 16384;

pub(crate) fn require_size(size: [u32; 2]) -> Result<()> {
    let fits = size.iter().all(|side| (1..=LONGEST_SIDE).contains(side));
    require(fits, &format!("each side of a picture must be from 1 to {LONGEST_SIDE} pixels"))
}

/// What is up in the picture of a camera that looks along `sight`, in a scene where `up` is +y or +z.
pub(crate) fn upright(sight: DVec3, up: DVec3) -> DVec3 {
    let is_vertical = sight.normalize_or_zero().cross(up).length() <= 1e-6;
    if is_vertical { up.cross(DVec3::X) } else { up }
}

impl Camera {
    /// A camera at `position` that looks at `target`, both in metres, with +y up, or −z if it looks
    /// straight up or down.
    /// `field_of_view` is the angle across the picture's height, in degrees.
    pub fn look_at(position: [f64; 3], target: [f64; 3], field_of_view: f64) -> Self {
        let (position, target) = (DVec3::from(position), DVec3::from(target));
        let up = upright(target - position, DVec3::Y);
        Self {
            name: "camera".into(),
            position,
            target,
            up,
            projection: Projection::Perspective { field_of_view },
            shift: DVec2::ZERO,
            lens: None,
            mirrored: false,
            clip: [0.0, f64::INFINITY],
            filter: Filter::PIXEL,
            size: [640, 480],
            motion: None,
        }
    }

    /// The same camera, turned so that `up` points up in the picture.
    #[must_use]
    pub fn with_up(self, up: [f64; 3]) -> Self {
        Self { up: up.into(), ..self }
    }

    /// The same camera, with the scene around it moved by `transform`. It still shows the same picture, unless
    /// the transform stretches the scene.
    pub(crate) fn transformed(self, transform: DAffine3) -> Self {
        let determinant = transform.matrix3.determinant();
        let scale = determinant.abs().cbrt();
        let projection = match self.projection {
            Projection::Orthographic { height } => Projection::Orthographic { height: height * scale },
            other => other,
        };
        Self {
            position: transform.transform_point3(self.position),
            target: transform.transform_point3(self.target),
            up: transform.transform_vector3(self.up),
            projection,
            lens: self
                .lens
                .map(|Lens { radius, focus }| Lens { radius: radius * scale, focus: focus * scale }),
            mirrored: self.mirrored != (determinant < 0.0),
            clip: self.clip.map(|depth| depth * scale),
            motion: self.motion.map(|Motion { span, rate, pose }| Motion {
                span,
                rate,
                pose: Arc::new(move |time| Ok(pose(time)?.transformed(transform))),
            }),
            ..self
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        crate::math::require_place(self.position)?;
        let forward = (self.target - self.position).try_normalize();
        require(forward.is_some(), "a camera must look at a point other than its own position")?;
        let right = forward.unwrap_or_default().cross(self.up.normalize_or_zero());
        require(right.length() > 1e-6, "a camera's `up` must not lie along its line of sight")?;
        match self.projection {
            Projection::Perspective { field_of_view: angle } => {
                require(angle > 0.0 && angle < 180.0, "a field of view must be between 0 and 180 degrees")?;
            }
            Projection::Orthographic { height } => {
                require(
                    height > 0.0 && height < 1e12,
                    "an orthographic camera's height must be between 0 and 1e12",
                )?;
            }
            Projection::Fisheye { field_of_view: angle } => {
                require(
                    angle > 0.0 && angle <= 360.0,
                    "a fisheye's field of view must be above 0 and up to 360 degrees",
                )?;
                require(
                    self.lens.is_none() && self.shift == DVec2::ZERO,
                    "a fisheye has no aperture and no shift",
                )?;
            }
            Projection::Panorama => {
                require(
                    self.lens.is_none() && self.shift == DVec2::ZERO,
                    "a panorama has no aperture and no shift",
                )?;
            }
        }
        require(
            self.shift.abs().cmple(DVec2::splat(1e3)).all(),
            "a camera's shift must be from -1000 to 1000",
        )?;
        if let Some(Lens { radius, focus }) = self.lens {
            require((0.0..1e12).contains(&radius), "a camera's aperture must be from 0 to 1e12")?;
            require((1e-12..=1e30).contains(&focus), "a camera's focus distance must be above 0")?;
        }
        let [near, far] = self.clip;
        require(
            (0.0..1e12).contains(&near) && near < far,
            "a camera's near clip must be from 0 to below its far clip",
        )?;
        require(
            self.filter.is_valid(),
            "a pixel filter's size must be from 0.01 to 64 pixels, or 1 to 64 points",
        )?;
        self.motion.iter().try_for_each(|path| require_rate(path.rate))?;
        require_size(self.size)
    }
}
