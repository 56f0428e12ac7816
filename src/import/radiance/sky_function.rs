//! The two patterns that `gensky` and `gendaylit` call `skyfunc`. z is up.

use glam::DVec3;

pub(super) const CLEAR: f64 = 1.0;
pub(super) const OVERCAST: f64 = 2.0;
pub(super) const UNIFORM: f64 = 3.0;
pub(super) const INTERMEDIATE: f64 = 4.0;

#[derive(Clone, Copy)]
pub(super) struct SkyFunction {
    pub shape: Shape,
    pub scale: f64,
    pub ground: f64,
    /// Towards the sun.
    pub sun: DVec3,
}

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Clear,
    Overcast,
    Uniform,
    /// Matsuura's.
    Intermediate,
    Perez([f64; 5]),
}

impl SkyFunction {
    /// From the numbers of `skybr` in `skybright.cal`.
    pub fn of_gensky(reals: &[f64]) -> Option<Self> {
        let (shape, scale, ground, sun) = match *reals {
            [OVERCAST, zenith, ground, ..] => (Shape::Overcast, zenith, ground, DVec3::Z),
            [UNIFORM, zenith, ground, ..] => (Shape::Uniform, zenith, ground, DVec3::Z),
            [kind @ (CLEAR | INTERMEDIATE), zenith, ground, at_zenith, x, y, z] if at_zenith > 0.0 => {
                let shape = if kind == CLEAR { Shape::Clear } else { Shape::Intermediate };
                (shape, zenith / at_zenith, ground, DVec3::new(x, y, z))
            }
            _ => return None,
        };
        Some(Self { shape, scale, ground, sun })
    }

    /// From the numbers of `skybright` in `perezlum.cal`.
    pub fn of_gendaylit(reals: &[f64]) -> Option<Self> {
        let [scale, ground, a, b, c, d, e, x, y, z] = *reals else { return None };
        Some(Self { shape: Shape::Perez([a, b, c, d, e]), scale, ground, sun: DVec3::new(x, y, z) })
    }

    /// The sky fades into the ground over some ten degrees around the horizon.
    pub fn at(&self, direction: DVec3) -> f64 {
        let of_sky = (direction.z + 1.01).powi(20);
        ((of_sky * self.scale * self.shape.at(direction, self.sun) + self.ground) / (of_sky + 1.0)).max(0.0)
    }
}

impl Shape {
    /// Up to a factor.
    pub fn at(self, direction: DVec3, sun: DVec3) -> f64 {
        let (height, cos) = (direction.z, direction.dot(sun).clamp(-1.0, 1.0));
        match self {
            Self::Overcast => (1.0 + 2.0 * height) / 3.0,
            Self::Uniform => 1.0,
            Self::Clear => {
                (0.91 + 10.0 * (-3.0 * cos.acos()).exp() + 0.45 * cos * cos)
                    * (1.0 - (-0.32 / height.max(0.01)).exp())
            }
            Self::Intermediate => {
                let [down, sun_down] = [height, sun.z].map(|height| height.clamp(-1.0, 1.0).acos());
                let gradation = (1.35 * (5.631 - 3.59 * down).sin() + 3.12) * (4.396 - 2.6 * sun_down).sin()
                    + 6.37
                    - down;
                gradation / 2.326
                    * (-0.563 * cos.acos() * ((2.629 - down) * (1.562 - sun_down) + 0.812)).exp()
            }
            Self::Perez([a, b, c, d, e]) => {
                (1.0 + a * (b / height.max(0.01)).exp()) * (1.0 + c * (d * cos.acos()).exp() + e * cos * cos)
            }
        }
    }
}
