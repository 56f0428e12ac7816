//! The kinds of light.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

use super::{AreaLight, LightSample};
use crate::geometry::SurfacePoint;
use crate::math::{Rgb, smoothstep};
use crate::sampling::warp;

pub(crate) enum Source {
    /// A point of `intensity` in candela, which shines all round or, with `spot`, in a cone.
    Point {
        position: Vec3,
        intensity: Rgb,
        spot: Option<Spot>,
    },
    /// Parallel light that travels along `direction`, with `irradiance` in lux across the beam.
    Directional {
        direction: Vec3,
        irradiance: Rgb,
    },
    /// The same `radiance` from every direction.
    Sky {
        radiance: Rgb,
    },
    Area(AreaLight),
}

/// A cone that fades smoothly between two angles. They are kept as 1 − cos, which stays exact when narrow.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub axis: Vec3,
    inner_height: f32,
    pub outer_height: f32,
}

impl Spot {
    /// The angles are from the axis, in radians.
    pub fn new(axis: Vec3, inner: f32, outer: f32) -> Self {
        let height = |angle: f32| 2.0 * (angle / 2.0).sin().powi(2);
        Self { axis, inner_height: height(inner), outer_height: height(outer) }
    }

    pub fn falloff(&self, direction: Vec3) -> f32 {
        1.0 - smoothstep(self.inner_height, self.outer_height, direction.distance_squared(self.axis) / 2.0)
    }

    /// The integral of `falloff`.
    fn solid_angle(&self) -> f32 {
        TAU * (self.inner_height + self.outer_height) / 2.0
    }
}

impl Source {
    /// In lumens. The sun and the sky count what falls on a ball with this `cross_section`.
    pub fn flux(&self, cross_section: f32) -> Rgb {
        match self {
            Self::Point { intensity, spot, .. } => {
                *intensity * spot.map_or(4.0 * PI, |spot| spot.solid_angle())
            }
            Self::Directional { irradiance, .. } => *irradiance * cross_section,
            Self::Sky { radiance } => *radiance * (4.0 * PI * cross_section),
            Self::Area(light) => light.flux(),
        }
    }

    /// Whether it has no size, so that no ray can hit it.
    pub fn is_singular(&self) -> bool {
        matches!(self, Self::Point { .. } | Self::Directional { .. })
    }

    #[inline(always)]
    pub(super) fn sample(&self, receiver: &SurfacePoint, u: Vec2) -> Option<LightSample> {
        match self {
            Self::Area(light) => light.resample(receiver, &light.point_for(receiver, u)?),
            Self::Sky { .. } => self.resample(receiver, receiver.cosine_direction(u), None),
            Self::Point { .. } | Self::Directional { .. } => self.resample(receiver, Vec3::ZERO, None),
        }
    }

    /// Only the sky needs `direction`, and only an area light needs `emitter`.
    #[inline]
    pub(super) fn resample(
        &self,
        receiver: &SurfacePoint,
        direction: Vec3,
        emitter: Option<&SurfacePoint>,
    ) -> Option<LightSample> {
        let sample = |direction, weight, pdf_solid_angle, end| {
            Some(LightSample { source: 0, direction, weight, pdf_solid_angle, end })
        };
        match *self {
            Self::Area(ref light) => light.resample(receiver, emitter?),
            Self::Point { position, intensity, spot } => {
                let offset = position - receiver.position;
                let direction = offset.try_normalize()?;
                let falloff = Some(spot.map_or(1.0, |spot| spot.falloff(-direction))).filter(|&f| f > 0.0)?;
                sample(
                    direction,
                    intensity * (falloff / offset.length_squared()),
                    f32::INFINITY,
                    Some(position),
                )
            }
            Self::Directional { direction, irradiance } => {
                sample(-direction, irradiance, f32::INFINITY, None)
            }
            Self::Sky { radiance } => {
                let pdf =
                    Some(warp::cosine_hemisphere_pdf(direction.dot(receiver.normal))).filter(|&p| p > 0.0)?;
                sample(direction, radiance / pdf, pdf, None)
            }
        }
    }
}
