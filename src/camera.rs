//! The pinhole camera.

use glam::{DVec3, Vec2, Vec3};

use crate::error::{Result, require};
use crate::geometry::Ray;

/// Where a picture is taken from.
#[derive(Clone, Debug)]
pub struct Camera {
    pub(crate) name: String,
    pub(crate) position: DVec3,
    pub(crate) target: DVec3,
    pub(crate) up: DVec3,
    /// Across the picture's height, in degrees.
    pub(crate) field_of_view: f64,
    /// Width and height in pixels, unless the settings give others.
    pub(crate) size: [u32; 2],
}

/// The longest side of a picture, in pixels.
const LONGEST_SIDE: u32 = 16384;

pub(crate) fn require_size(size: [u32; 2]) -> Result<()> {
    let fits = size.iter().all(|side| (1..=LONGEST_SIDE).contains(side));
    require(fits, &format!("each side of a picture must be from 1 to {LONGEST_SIDE} pixels"))
}

impl Camera {
    /// A camera at `position` that looks at `target`, both in metres, with +y up, or −z if it looks
    /// straight up or down.
    /// `field_of_view` is the angle across the picture's height, in degrees.
    pub fn look_at(position: [f64; 3], target: [f64; 3], field_of_view: f64) -> Self {
        let (position, target) = (DVec3::from(position), DVec3::from(target));
        let is_vertical = (target - position).normalize_or_zero().cross(DVec3::Y).length() <= 1e-6;
        let up = if is_vertical { DVec3::NEG_Z } else { DVec3::Y };
        Self { name: "camera".into(), position, target, up, field_of_view, size: [640, 480] }
    }

    /// The same camera, turned so that `up` points up in the picture.
    #[must_use]
    pub fn with_up(self, up: [f64; 3]) -> Self {
        Self { up: up.into(), ..self }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        crate::math::require_place(self.position)?;
        let forward = (self.target - self.position).try_normalize();
        require(forward.is_some(), "a camera must look at a point other than its own position")?;
        let right = forward.unwrap_or_default().cross(self.up.normalize_or_zero());
        require(right.length() > 1e-6, "a camera's `up` must not lie along its line of sight")?;
        let angle = self.field_of_view;
        require(angle > 0.0 && angle < 180.0, "a field of view must be between 0 and 180 degrees")?;
        require_size(self.size)
    }

    /// The camera for a picture of `size`, in a scene that was re-centred on `centre`.
    pub(crate) fn view(&self, centre: DVec3, size: [u32; 2]) -> View {
        let forward = (self.target - self.position).normalize();
        let right = forward.cross(self.up).normalize();
        let pixel = 2.0 * (self.field_of_view.to_radians() / 2.0).tan() / f64::from(size[1]);
        let (across, down) = (right * pixel, forward.cross(right) * pixel);
        let corner = forward - (across * f64::from(size[0]) + down * f64::from(size[1])) / 2.0;
        View {
            origin: (self.position - centre).as_vec3(),
            corner: corner.as_vec3(),
            across: across.as_vec3(),
            down: down.as_vec3(),
            size,
        }
    }
}

/// Turns places in a picture into rays.
#[derive(Clone, Copy, Debug)]
pub(crate) struct View {
    origin: Vec3,
    /// Towards the picture's top left corner.
    corner: Vec3,
    across: Vec3,
    down: Vec3,
    pub size: [u32; 2],
}

impl View {
    /// `raster` is in pixels from the top left corner.
    pub fn ray(&self, raster: Vec2) -> Ray {
        Ray::new(self.origin, (self.corner + self.across * raster.x + self.down * raster.y).normalize())
    }

    pub fn pixels(&self) -> u64 {
        u64::from(self.size[0]) * u64::from(self.size[1])
    }
}
