//! The luminance of the CIE's standard skies (ISO 15469) and of Perez's, over a uniform ground. +y is up.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{DVec3, Vec2, Vec3};

use super::perez;
use crate::math::{Rgb, luminance};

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

/// The colours of a cloudless sky overhead, at the horizon and beside the sun, and of an overcast one. They were chosen
/// by eye, so that the whole gives level ground about the colour that the model of Hosek and Wilkie does.
const ZENITH: Rgb = Rgb::new(0.18, 0.44, 1.0);
const HORIZON: Rgb = Rgb::new(0.66, 0.83, 1.0);
const AUREOLE: Rgb = Rgb::new(1.0, 0.98, 0.95);
const CLOUD: Rgb = Rgb::new(0.95, 0.97, 1.0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SkyType {
    /// The traditional one, three times as bright at the zenith as at the horizon.
    Overcast,
    /// From 1 to 15.
    General(u8),
    /// With the `distribution` of a `PerezSky`.
    Perez([f32; 5]),
}

impl SkyType {
    /// Whether its luminance depends on where the sun is.
    pub fn follows_the_sun(self) -> bool {
        !matches!(self, Self::Overcast | Self::General(1 | 3 | 5))
    }

    /// The share of its light that comes from clear air, and not from cloud.
    fn clearness(self) -> f32 {
        match self {
            Self::Overcast | Self::General(..=5) => 0.0,
            Self::General(6..=10) => 0.45,
            Self::General(12 | 14) => 1.0,
            Self::General(_) => 0.8,
            // Haze and clear air have an aureole, which cloud lacks.
            Self::Perez([_, _, aureole, ..]) => (aureole / 15.0).clamp(0.0, 0.9),
        }
    }

    /// Its natural colour for a direction above the horizon, with a luminance of 1.
    fn color(self, direction: Vec3, sun: Vec3) -> Rgb {
        let clear = ZENITH
            .lerp(HORIZON, (1.0 - direction.y).powi(5))
            .lerp(AUREOLE, 0.7 * direction.dot(sun).max(0.0).powi(16));
        let color = CLOUD.lerp(clear, self.clearness());
        color / luminance(color)
    }

    /// Up to a factor, for a direction above the horizon.
    fn luminance(self, direction: Vec3, sun: Vec3) -> f32 {
        let cos = direction.dot(sun).clamp(-1.0, 1.0);
        match self {
            Self::Overcast => 1.0 + 2.0 * direction.y,
            Self::General(number) => {
                let [a, b, c, d, e] = GENERAL[usize::from(number) - 1];
                let brightening = 1.0 + c * ((d * cos.acos()).exp() - (d * FRAC_PI_2).exp()) + e * cos * cos;
                (1.0 + a * (b / direction.y).exp()) * brightening
            }
            Self::Perez(shape) => {
                perez::gradation(shape, direction.y) * perez::indicatrix(shape, cos.acos(), cos)
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct StandardSky {
    kind: SkyType,
    towards_sun: Vec3,
    /// Multiplies the luminance of its type.
    scale: Rgb,
    /// Whether its colour changes over it as a real sky's does.
    is_natural: bool,
    /// What it gives a level surface, in lux.
    irradiance: Rgb,
    /// In cd/m².
    ground: Rgb,
}

impl StandardSky {
    /// It gives a level surface this `irradiance`, or if it `is_natural` as many lux in its own colour. The ground is
    /// black.
    pub fn new(kind: SkyType, towards_sun: Vec3, irradiance: Rgb, is_natural: bool) -> Self {
        let mean_of = |side: u32, value: &dyn Fn(Vec3) -> Rgb| {
            // Even steps of the height, since a clear sky changes fastest just above the horizon.
            let at = |index: u32| {
                let u = (Vec2::new((index % side) as f32, (index / side) as f32) + 0.5) / side as f32;
                let Vec2 { x, y: z } = Vec2::from_angle(TAU * u.x) * (1.0 - u.y * u.y).sqrt();
                let direction = Vec3::new(x, u.y, z);
                (value(direction) * (2.0 * u.y * kind.luminance(direction, towards_sun))).as_dvec3()
            };
            ((0..side * side).map(at).sum::<DVec3>() / f64::from(side * side)).as_vec3a()
        };
        let mean = if kind == SkyType::Overcast { 7.0 / 3.0 } else { mean_of(256, &|_| Rgb::ONE).x };
        let color = is_natural.then(|| mean_of(64, &|direction| kind.color(direction, towards_sun)));
        Self {
            kind,
            towards_sun,
            scale: irradiance / (PI * mean),
            is_natural,
            irradiance: color.map_or(irradiance, |color| irradiance * color / luminance(color)),
            ground: Rgb::ZERO,
        }
    }

    /// The same sky over a ground of this `reflectance`, which it and a sun that gives level ground `sunlight` shine on.
    pub fn over_ground(self, reflectance: Rgb, sunlight: Rgb) -> Self {
        Self { ground: reflectance * (self.irradiance + sunlight) / PI, ..self }
    }

    pub fn is_dark(&self) -> bool {
        self.irradiance + self.ground == Rgb::ZERO
    }

    #[inline]
    pub fn radiance(&self, direction: Vec3) -> Rgb {
        if direction.y <= 0.0 {
            return self.ground;
        }
        let grey = self.scale * self.kind.luminance(direction, self.towards_sun);
        if self.is_natural { grey * self.kind.color(direction, self.towards_sun) } else { grey }
    }
}
