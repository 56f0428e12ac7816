//! Lights that have no surface, as users give them.

use glam::DVec3;

use crate::error::{Result, require};
use crate::light::{Source, Spot};
use crate::math::{Rgb, require_light, require_place};

/// A light that has no surface. For one that has, see [`Material::emitting`](crate::Material::emitting).
///
/// Values are checked when the light is added to a scene.
#[derive(Clone, Debug)]
pub struct Light {
    pub(super) kind: Kind,
    pub(super) amount: Rgb,
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Point { position: DVec3 },
    Spot { position: DVec3, direction: DVec3, inner_degrees: f32, outer_degrees: f32 },
    Directional { direction: DVec3 },
    Sky,
}

impl Light {
    /// A point at `position`, in metres, that shines all round with `intensity` in candela.
    pub fn point(position: [f64; 3], intensity: [f32; 3]) -> Self {
        Self { kind: Kind::Point { position: position.into() }, amount: intensity.into() }
    }

    /// A point that shines along `direction`, with the full `intensity` in candela up to `inner_angle`
    /// from that axis, and fades smoothly to nothing at `outer_angle`. Both are in degrees.
    pub fn spot(
        position: [f64; 3],
        direction: [f64; 3],
        intensity: [f32; 3],
        inner_angle: f32,
        outer_angle: f32,
    ) -> Self {
        let (position, direction) = (position.into(), direction.into());
        let kind = Kind::Spot { position, direction, inner_degrees: inner_angle, outer_degrees: outer_angle };
        Self { kind, amount: intensity.into() }
    }

    /// Parallel light that travels along `direction`, with `irradiance` in lux across the beam.
    pub fn directional(direction: [f64; 3], irradiance: [f32; 3]) -> Self {
        Self { kind: Kind::Directional { direction: direction.into() }, amount: irradiance.into() }
    }

    /// The same `radiance`, in cd/m², from every direction, below the horizon too.
    pub fn sky(radiance: [f32; 3]) -> Self {
        Self { kind: Kind::Sky, amount: radiance.into() }
    }

    pub(super) fn validate(&self) -> Result<()> {
        let require_direction =
            |direction: DVec3| require(direction.try_normalize().is_some(), "a light needs a direction");
        require_light(self.amount, "the strength of a light")?;
        match self.kind {
            Kind::Point { position } => require_place(position),
            Kind::Spot { position, direction, inner_degrees, outer_degrees } => {
                require_place(position)?;
                require_direction(direction)?;
                require(
                    (0.01..=180.0).contains(&outer_degrees),
                    "a spot's angle must be from 0.01 to 180 degrees",
                )?;
                require(
                    (0.0..=outer_degrees).contains(&inner_degrees),
                    "a spot's inner angle must be from 0 to its angle",
                )
            }
            Kind::Directional { direction } => require_direction(direction),
            Kind::Sky => Ok(()),
        }
    }

    /// The light in a scene that was re-centred on `centre`.
    pub(super) fn source(&self, centre: DVec3) -> Source {
        let point = |position: DVec3, spot| Source::Point {
            position: (position - centre).as_vec3(),
            intensity: self.amount,
            spot,
        };
        match self.kind {
            Kind::Point { position } => point(position, None),
            Kind::Spot { position, direction, inner_degrees, outer_degrees } => {
                let axis = direction.normalize().as_vec3();
                point(position, Some(Spot::new(axis, inner_degrees.to_radians(), outer_degrees.to_radians())))
            }
            Kind::Directional { direction } => {
                Source::Directional { direction: direction.normalize().as_vec3(), irradiance: self.amount }
            }
            Kind::Sky => Source::Sky { radiance: self.amount },
        }
    }
}
