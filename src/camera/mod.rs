//! Cameras, and the rays that they send.

mod filter;

use glam::{DAffine3, DVec3, UVec2, Vec2, Vec3};

pub(crate) use self::filter::Filter;
use self::filter::FilterSampler;
use crate::error::{Result, require};
use crate::geometry::Ray;

/// Where a picture is taken from.
#[derive(Clone, Debug)]
pub struct Camera {
    pub(crate) name: String,
    pub(crate) position: DVec3,
    pub(crate) target: DVec3,
    pub(crate) up: DVec3,
    pub(crate) projection: Projection,
    /// Whether left and right are swapped, as in a left-handed space.
    pub(crate) mirrored: bool,
    /// It sees only what lies between these depths along its axis, and the sky.
    pub(crate) clip: [f64; 2],
    pub(crate) filter: Filter,
    /// Width and height in pixels, unless the settings give others.
    pub(crate) size: [u32; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Projection {
    /// The angle across the picture's height, in degrees.
    Perspective { field_of_view: f64 },
    /// Parallel rays, from a picture of this height in metres.
    Orthographic { height: f64 },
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
        Self {
            name: "camera".into(),
            position,
            target,
            up,
            projection: Projection::Perspective { field_of_view },
            mirrored: false,
            clip: [0.0, f64::INFINITY],
            filter: Filter::PIXEL,
            size: [640, 480],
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
            perspective => perspective,
        };
        Self {
            position: transform.transform_point3(self.position),
            target: transform.transform_point3(self.target),
            up: transform.transform_vector3(self.up),
            projection,
            mirrored: self.mirrored != (determinant < 0.0),
            clip: self.clip.map(|depth| depth * scale),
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
        }
        let [near, far] = self.clip;
        require(
            (0.0..1e12).contains(&near) && near < far,
            "a camera's near clip must be from 0 to below its far clip",
        )?;
        require(self.filter.is_valid(), "a pixel filter's size must be from 0.01 to 64 pixels")?;
        require_size(self.size)
    }

    /// The camera for a picture of `size`, in a scene that was re-centred on `centre`.
    pub(crate) fn view(&self, centre: DVec3, size: [u32; 2]) -> View {
        let forward = (self.target - self.position).normalize();
        let right = forward.cross(self.up).normalize();
        let height = match self.projection {
            Projection::Perspective { field_of_view } => 2.0 * (field_of_view.to_radians() / 2.0).tan(),
            Projection::Orthographic { height } => height,
        };
        let pixel = height / f64::from(size[1]);
        let (across, down) =
            (right * if self.mirrored { -pixel } else { pixel }, forward.cross(right) * pixel);
        View {
            origin: (self.position - centre).as_vec3(),
            forward: forward.as_vec3(),
            across: across.as_vec3(),
            down: down.as_vec3(),
            is_parallel: matches!(self.projection, Projection::Orthographic { .. }),
            clip: self.clip.map(|depth| depth as f32),
            filter: FilterSampler::new(self.filter),
            size,
        }
    }
}

/// Turns places in a picture into rays.
#[derive(Clone, Debug)]
pub(crate) struct View {
    origin: Vec3,
    forward: Vec3,
    /// From one pixel to the next.
    across: Vec3,
    down: Vec3,
    is_parallel: bool,
    clip: [f32; 2],
    filter: FilterSampler,
    pub size: [u32; 2],
}

impl View {
    /// `raster` is in pixels from the top left corner.
    #[inline]
    pub fn ray(&self, raster: Vec2) -> Ray {
        let from_middle = raster - UVec2::from(self.size).as_vec2() / 2.0;
        let offset = self.across * from_middle.x + self.down * from_middle.y;
        let (origin, step) = if self.is_parallel {
            (self.origin + offset, self.forward)
        } else {
            (self.origin, self.forward + offset)
        };
        let ([near, far], length) = (self.clip, step.length());
        Ray { origin: origin + step * near, direction: step / length, t_max: (far - near) * length }
    }

    /// One of the rays of `pixel`, spread by the filter.
    #[inline]
    pub fn pixel_ray(&self, pixel: UVec2, u: Vec2) -> Ray {
        self.ray(pixel.as_vec2() + 0.5 + self.filter.offset(u))
    }

    pub fn pixels(&self) -> u64 {
        u64::from(self.size[0]) * u64::from(self.size[1])
    }
}
