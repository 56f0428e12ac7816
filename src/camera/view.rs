//! Turns places in a picture into rays.

use std::f32::consts::{PI, TAU};

use glam::{DVec3, UVec2, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::filter::FilterSampler;
use super::{Camera, Projection};
use crate::geometry::Ray;
use crate::sampling::warp;

/// A camera in the traced space, for a picture of one size.
#[derive(Clone, Debug)]
pub(crate) struct View {
    origin: Vec3,
    forward: Vec3,
    /// Unit vectors, towards the picture's right and its bottom.
    right: Vec3,
    down: Vec3,
    /// Where the axis meets the picture, in pixels from the top left corner.
    middle: Vec2,
    /// The size of a pixel: as a slope, in metres or in radians.
    pixel: Vec2,
    projection: Projection,
    /// The radius of the lens, and one over the depth that is sharp.
    lens: Option<(f32, f32)>,
    clip: [f32; 2],
    filter: FilterSampler,
    pub size: [u32; 2],
}

/// How wide a pixel is: at the camera, and more for each metre from it.
#[derive(Clone, Copy, Default)]
pub(crate) struct PixelCone {
    width: f32,
    spread: f32,
}

impl PixelCone {
    #[inline]
    pub fn width_at(self, distance: f32) -> f32 {
        self.width + self.spread * distance
    }
}

impl Camera {
    /// The camera for a picture of `size`, in a scene that was re-centred on `centre`.
    pub(crate) fn view(&self, centre: DVec3, size: [u32; 2]) -> View {
        let forward = (self.target - self.position).normalize();
        let (right, sides) = (forward.cross(self.up).normalize(), UVec2::from(size).as_vec2());
        let square = |height: f64| Vec2::splat(height as f32 / sides.y);
        View {
            origin: (self.position - centre).as_vec3(),
            forward: forward.as_vec3(),
            right: if self.mirrored { -right } else { right }.as_vec3(),
            down: forward.cross(right).as_vec3(),
            middle: sides / 2.0 + self.shift.as_vec2() * Vec2::new(-sides.y, sides.y),
            pixel: match self.projection {
                Projection::Perspective { field_of_view } => {
                    square(2.0 * (field_of_view.to_radians() / 2.0).tan())
                }
                Projection::Orthographic { height } => square(height),
                Projection::Fisheye { field_of_view } => square(field_of_view.to_radians()),
                Projection::Panorama => Vec2::new(TAU, PI) / sides,
            },
            projection: self.projection,
            lens: self.lens.map(|lens| (lens.radius as f32, lens.focus.recip() as f32)),
            clip: self.clip.map(|depth| depth as f32),
            filter: FilterSampler::new(self.filter),
            size,
        }
    }
}

impl View {
    /// `raster` is in pixels from the top left corner. `u` picks the point of the lens. Outside a fisheye's circle the ray has no length.
    #[inline]
    pub fn ray(&self, raster: Vec2, u: Vec2) -> Ray {
        let place = (raster - self.middle) * self.pixel;
        let aside = |offset: Vec2| self.right * offset.x + self.down * offset.y;
        // A step goes one unit of depth.
        let (mut origin, mut step) = match self.projection {
            Projection::Perspective { .. } => (self.origin, self.forward + aside(place)),
            Projection::Orthographic { .. } => (self.origin + aside(place), self.forward),
            Projection::Fisheye { field_of_view } => {
                let (sin, cos) = place.length().sin_cos();
                let direction = self.forward * cos + aside(place.normalize_or_zero() * sin);
                if place.length() > (field_of_view as f32).to_radians() / 2.0 {
                    return Ray { origin: self.origin, direction, t_max: 0.0 };
                }
                (self.origin, direction)
            }
            Projection::Panorama => {
                let [around, below] = place.to_array().map(Vec2::from_angle);
                (
                    self.origin,
                    self.forward * (around.x * below.x) + aside(Vec2::new(around.y * below.x, below.y)),
                )
            }
        };
        if let Some((radius, per_focus)) = self.lens {
            let on_lens = aside(warp::disc(u) * radius);
            (origin, step) = (origin + on_lens, step - on_lens * per_focus);
        }
        let ([near, far], length) = (self.clip, step.length());
        Ray { origin: origin + step * near, direction: step / length, t_max: (far - near) * length }
    }

    /// One of the rays of `pixel`, spread by the filter and the lens.
    #[inline]
    pub fn pixel_ray(&self, pixel: UVec2, u: Vec4) -> Ray {
        self.ray(pixel.as_vec2() + 0.5 + self.filter.offset(u.xy()), u.zw())
    }

    /// In metres: along the axis, or from the eye where the picture is no plane.
    pub fn depth_of(&self, position: Vec3) -> f32 {
        match self.projection {
            Projection::Perspective { .. } | Projection::Orthographic { .. } => {
                (position - self.origin).dot(self.forward)
            }
            Projection::Fisheye { .. } | Projection::Panorama => position.distance(self.origin),
        }
    }

    /// That in the middle of the picture.
    pub fn pixel_cone(&self) -> PixelCone {
        match self.projection {
            Projection::Orthographic { .. } => PixelCone { width: self.pixel.y, spread: 0.0 },
            _ => PixelCone { width: 0.0, spread: self.pixel.y },
        }
    }

    /// The part of its picture that starts at this `corner`, as a picture of its own.
    pub fn cropped(&self, corner: UVec2, size: UVec2) -> Self {
        Self { middle: self.middle - corner.as_vec2(), size: size.into(), ..self.clone() }
    }

    pub fn pixels(&self) -> u64 {
        u64::from(self.size[0]) * u64::from(self.size[1])
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec2;

    use super::*;
    use crate::camera::Lens;

    fn camera() -> Camera {
        Camera::look_at([0.0; 3], [0.0, 0.0, -5.0], 90.0)
    }

    #[test]
    fn a_shift_moves_the_window_and_not_the_axis() {
        let view = Camera { shift: DVec2::new(0.25, 0.5), ..camera() }.view(DVec3::ZERO, [200, 100]);
        // The frustum runs from −1.5 to 2.5 across and from 0 to 2 up, at a depth of 1.
        for (raster, corner) in [([0.0, 0.0], [-1.5, 2.0, -1.0]), ([200.0, 100.0], [2.5, 0.0, -1.0])] {
            let direction = view.ray(raster.into(), Vec2::ZERO).direction;
            assert!(direction.abs_diff_eq(Vec3::from(corner).normalize(), 1e-6), "{direction}");
        }
    }

    #[test]
    fn a_panorama_looks_all_round() {
        let view = Camera { projection: Projection::Panorama, ..camera() }.view(DVec3::ZERO, [8, 4]);
        let (slant, half) = (0.5f32.sqrt(), 0.5);
        for (raster, expected) in [
            ([4.0, 2.0], Vec3::NEG_Z),
            ([6.0, 2.0], Vec3::X),
            ([0.0, 2.0], Vec3::Z),
            ([1.0, 0.0], Vec3::Y),
            ([3.0, 3.0], Vec3::new(-half, -slant, -half)),
        ] {
            assert!(view.ray(raster.into(), Vec2::ZERO).direction.abs_diff_eq(expected, 1e-6), "{raster:?}");
        }
    }

    #[test]
    fn the_rays_of_a_lens_meet_in_the_plane_of_focus() {
        for projection in [camera().projection, Projection::Orthographic { height: 6.0 }] {
            let lens = Some(Lens { radius: 0.2, focus: 3.0 });
            let view = Camera { lens, projection, ..camera() }.view(DVec3::ZERO, [100; 2]);
            let rays = [[0.5, 0.5], [1.0, 0.5], [0.1, 0.2]].map(|u| view.ray(Vec2::new(75.0, 0.0), u.into()));
            assert!(
                rays.iter()
                    .all(|ray| ray.at(-3.0 / ray.direction.z).abs_diff_eq([1.5, 3.0, -3.0].into(), 1e-5))
            );
            assert!((rays[0].origin.distance(rays[1].origin) - 0.2).abs() < 1e-6);
        }
    }
}
