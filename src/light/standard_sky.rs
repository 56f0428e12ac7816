//! The luminance of the CIE's standard skies (ISO 15469), over a uniform ground. +y is up.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{Vec2, Vec3};

use crate::math::Rgb;

/// a and b of the gradation from zenith to horizon, and c, d and e of the brightening round the sun.
const GENERAL: [[f32; 5]; 15] = [
    [4.0, -0.7, 0.0, -1.0, 0.0],
    [4.0, -0.7, 2.0, -1.5, 0.15],
    [1.1, -0.8, 0.0, -1.0, 0.0],
    [1.1, -0.8, 2.0, -1.5, 0.15],
    [0.0, -1.0, 0.0, -1.0, 0.0],
    [0.0, -1.0, 2.0, -1.5, 0.15],
    [0.0, -1.0, 5.0, -2.5, 0.3],
    [0.0, -1.0, 10.0, -3.0, 0.45],
    [-1.0, -0.55, 2.0, -1.5, 0.15],
    [-1.0, -0.55, 5.0, -2.5, 0.3],
    [-1.0, -0.55, 10.0, -3.0, 0.45],
    [-1.0, -0.32, 10.0, -3.0, 0.45],
    [-1.0, -0.32, 16.0, -3.0, 0.3],
    [-1.0, -0.15, 16.0, -3.0, 0.3],
    [-1.0, -0.15, 24.0, -2.8, 0.15],
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SkyType {
    /// The traditional one, three times as bright at the zenith as at the horizon.
    Overcast,
    /// From 1 to 15.
    General(u8),
}

impl SkyType {
    /// Whether its luminance depends on where the sun is.
    pub fn follows_the_sun(self) -> bool {
        !matches!(self, Self::Overcast | Self::General(1 | 3 | 5))
    }

    /// Up to a factor, for a direction above the horizon.
    fn luminance(self, direction: Vec3, sun: Vec3) -> f32 {
        let Self::General(number) = self else { return 1.0 + 2.0 * direction.y };
        let [a, b, c, d, e] = GENERAL[usize::from(number) - 1];
        let cos = direction.dot(sun).clamp(-1.0, 1.0);
        let brightening = 1.0 + c * ((d * cos.acos()).exp() - (d * FRAC_PI_2).exp()) + e * cos * cos;
        (1.0 + a * (b / direction.y).exp()) * brightening
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct StandardSky {
    kind: SkyType,
    towards_sun: Vec3,
    /// Multiplies the luminance of its type.
    scale: Rgb,
    /// In cd/m².
    ground: Rgb,
}

impl StandardSky {
    /// It gives a level surface this `irradiance`.
    pub fn new(kind: SkyType, towards_sun: Vec3, irradiance: Rgb, ground: Rgb) -> Self {
        // Even steps of the height, since a clear sky changes fastest just above the horizon.
        const SIDE: u32 = 256;
        let at = |index: u32| {
            let u = (Vec2::new((index % SIDE) as f32, (index / SIDE) as f32) + 0.5) / SIDE as f32;
            let Vec2 { x, y: z } = Vec2::from_angle(TAU * u.x) * (1.0 - u.y * u.y).sqrt();
            f64::from(2.0 * u.y * kind.luminance(Vec3::new(x, u.y, z), towards_sun))
        };
        let mean = match kind {
            SkyType::Overcast => 7.0 / 3.0,
            SkyType::General(_) => (0..SIDE * SIDE).map(at).sum::<f64>() / f64::from(SIDE * SIDE),
        };
        Self { kind, towards_sun, scale: irradiance / (PI * mean as f32), ground }
    }

    #[inline]
    pub fn radiance(&self, direction: Vec3) -> Rgb {
        if direction.y > 0.0 {
            self.scale * self.kind.luminance(direction, self.towards_sun)
        } else {
            self.ground
        }
    }
}
