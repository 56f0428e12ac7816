//! The beam of a spot light.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec4};

use crate::math::Frame;
use crate::sampling::warp;

/// How a beam fades from its inner angle to its outer. t runs from 1 to 0 between them.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Fade {
    /// 3t² − 2t³, with t even in the cosine, as in pbrt-v4.
    #[default]
    Smooth,
    /// t, even in the angle, as in Mitsuba.
    Linear,
    /// t², even in the cosine, as in glTF.
    Squared,
    /// t⁴, even in the cosine, as in pbrt-v3.
    Quartic,
}

/// Its angles are kept as 1 − cos, which stays exact when they are narrow.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub axis: Vec3,
    inner_height: f32,
    outer_height: f32,
    fade: Fade,
    /// Above 0, it is also dimmed by this power of the cosine to its axis.
    exponent: f32,
    pub flaps: Option<Flaps>,
}

/// Warn's flaps (1983): a lamp lights only the surfaces that lie inside six planes. A point is inside where the
/// product of each with (x, y, z, 1) is at least 0.
#[derive(Clone, Copy)]
pub(crate) struct Flaps(pub [Vec4; 6]);

impl Flaps {
    pub fn admit(&self, position: Vec3) -> bool {
        self.0.iter().all(|plane| plane.dot(position.extend(1.0)) >= 0.0)
    }
}

fn angle(height: f32) -> f32 {
    2.0 * (height / 2.0).sqrt().min(1.0).asin()
}

impl Spot {
    /// The angles are from the axis, in radians.
    pub fn new(axis: Vec3, inner: f32, outer: f32, fade: Fade) -> Self {
        let height = |angle: f32| 2.0 * (angle / 2.0).sin().powi(2);
        Self {
            axis,
            inner_height: height(inner),
            outer_height: height(outer),
            fade,
            exponent: 0.0,
            flaps: None,
        }
    }

    pub fn with_exponent(self, exponent: f32) -> Self {
        Self { exponent, ..self }
    }

    /// A direction of the beam, and its falloff over its density.
    pub fn sample(&self, u: Vec2) -> (Vec3, f32) {
        let (local, solid_angle) = if self.exponent > 0.0 {
            let whole = warp::cosine_power_integral(self.outer_height, self.exponent);
            (warp::cosine_power_cone(u, self.exponent, self.outer_height), whole)
        } else {
            (warp::cone(u, self.outer_height), TAU * self.outer_height)
        };
        (
            Frame::around(self.axis).to_world(local),
            solid_angle * self.fade_at(local.distance_squared(Vec3::Z) / 2.0),
        )
    }

    pub(super) fn outer_angle(&self) -> f32 {
        angle(self.outer_height)
    }

    /// Whether it fills less than a hundredth of a steradian.
    pub(super) fn is_narrow(&self) -> bool {
        TAU * self.outer_height.min(self.exponent.recip()) < 0.01
    }

    /// Flaps aside.
    pub fn falloff(&self, direction: Vec3) -> f32 {
        let height = direction.distance_squared(self.axis) / 2.0;
        self.fade_at(height)
            * if self.exponent > 0.0 { warp::cosine_power(height, self.exponent) } else { 1.0 }
    }

    fn fade_at(&self, height: f32) -> f32 {
        let (inner, outer) = (self.inner_height, self.outer_height);
        if height >= outer || height <= inner {
            return f32::from(height < outer);
        }
        let t = (outer - height) / (outer - inner);
        match self.fade {
            Fade::Smooth => t * t * (3.0 - 2.0 * t),
            Fade::Linear => (angle(outer) - angle(height)) / (angle(outer) - angle(inner)).max(1e-12),
            Fade::Squared => t * t,
            Fade::Quartic => t.powi(4),
        }
    }

    /// The integral of `falloff`.
    pub(super) fn solid_angle(&self) -> f32 {
        const STEPS: u32 = 128;
        let within = |height| match self.exponent > 0.0 {
            true => warp::cosine_power_integral(height, self.exponent),
            false => TAU * height,
        };
        let height =
            |step: f32| self.inner_height + step * (self.outer_height - self.inner_height) / STEPS as f32;
        let ring = |k: f32| self.fade_at(height(k + 0.5)) * (within(height(k + 1.0)) - within(height(k)));
        within(self.inner_height) + (0..STEPS).map(|k| ring(k as f32)).sum::<f32>()
    }
}
