//! The beam of a spot light.

use std::f32::consts::TAU;

use glam::Vec3;

/// How a beam fades from its inner angle to its outer. t runs from 1 to 0 between them.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Deserialize)]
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
    pub outer_height: f32,
    fade: Fade,
}

fn angle(height: f32) -> f32 {
    2.0 * (height / 2.0).sqrt().min(1.0).asin()
}

impl Spot {
    /// The angles are from the axis, in radians.
    pub fn new(axis: Vec3, inner: f32, outer: f32, fade: Fade) -> Self {
        let height = |angle: f32| 2.0 * (angle / 2.0).sin().powi(2);
        Self { axis, inner_height: height(inner), outer_height: height(outer), fade }
    }

    pub(super) fn outer_angle(&self) -> f32 {
        angle(self.outer_height)
    }

    pub fn falloff(&self, direction: Vec3) -> f32 {
        self.falloff_at(direction.distance_squared(self.axis) / 2.0)
    }

    fn falloff_at(&self, height: f32) -> f32 {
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
        let step = (self.outer_height - self.inner_height) / STEPS as f32;
        let faded: f32 =
            (0..STEPS).map(|k| self.falloff_at(self.inner_height + (k as f32 + 0.5) * step)).sum();
        TAU * (self.inner_height + faded * step)
    }
}
