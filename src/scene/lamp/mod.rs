//! Lights that have no surface, as users give them.

mod sources;

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use crate::error::{Result, require};
use crate::light::{Fade, LAMPS, Product, SKY, SUN, StandardSky};
use crate::math::{Rgb, luminance, require_light, require_place};
use crate::texture::Image;

/// 1 − cos of the sun's angular radius, which is 0.2665 degrees.
const SUN_HEIGHT: f32 = 1.0817e-5;

/// A light that has no surface. For one that has, see [`Material::emitting`](crate::Material::emitting).
///
/// Values are checked when the light is added to a scene.
#[derive(Clone, Debug)]
pub struct Light {
    kind: Kind,
    amount: Rgb,
    /// `None` leaves it in the group of its kind.
    group: Option<Arc<str>>,
}

#[derive(Clone, Debug)]
enum Kind {
    Point {
        position: DVec3,
        radius: f64,
        is_softened: bool,
    },
    Spot {
        position: DVec3,
        radius: f64,
        is_softened: bool,
        direction: DVec3,
        inner_degrees: f32,
        outer_degrees: f32,
        fade: Fade,
        exponent: f32,
        flaps: Option<Box<LitBox>>,
    },
    Directional {
        direction: DVec3,
        /// 1 − cos of the angular radius of its disc.
        height: f32,
        /// Whether it is the sun of a daylight. The camera sees no other disc.
        is_sun: bool,
    },
    Panel {
        position: DVec3,
        half_axes: [DVec3; 2],
        is_round: bool,
        /// The whole angle of its beam, in degrees.
        spread: f32,
    },
    Luminaire {
        product: Arc<Product>,
        position: DVec3,
        turn: DMat3,
        /// Whether it grows with the scene, as an emitting surface would.
        keeps_radiance: bool,
    },
    StandardSky {
        sky: StandardSky,
        turn: DMat3,
    },
    Sky {
        map: Option<(Arc<Image>, DMat3)>,
        rows_on_poles: bool,
    },
}

/// The box outside which a lamp with flaps lights nothing. Its sides may lie at infinity.
#[derive(Clone, Debug)]
struct LitBox {
    corners: [DVec3; 2],
    world_from_box: DAffine3,
}

impl Light {
    /// A point at `position`, in metres, that shines all round with `intensity` in candela.
    pub fn point(position: [f64; 3], intensity: [f32; 3]) -> Self {
        Self {
            kind: Kind::Point { position: position.into(), radius: 0.0, is_softened: false },
            amount: intensity.into(),
            group: None,
        }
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
        let kind = Kind::Spot {
            position,
            radius: 0.0,
            is_softened: false,
            direction,
            inner_degrees: inner_angle,
            outer_degrees: outer_angle,
            fade: Fade::Smooth,
            exponent: 0.0,
            flaps: None,
        };
        Self { kind, amount: intensity.into(), group: None }
    }

    /// Parallel light that travels along `direction`, with `irradiance` in lux across the beam.
    pub fn directional(direction: [f64; 3], irradiance: [f32; 3]) -> Self {
        Self {
            kind: Kind::Directional { direction: direction.into(), height: 0.0, is_sun: false },
            amount: irradiance.into(),
            group: None,
        }
    }

    /// As `directional`, from a disc of the sun's size.
    pub(crate) fn sun(direction: DVec3, irradiance: Rgb) -> Self {
        let kind = Kind::Directional { direction, height: SUN_HEIGHT, is_sun: true };
        Self { kind, amount: irradiance, group: None }
    }

    /// A parallelogram, or the ellipse in it, which shines along the cross product of its `half_axes`, within half of
    /// `spread` degrees. It shades nothing, and only mirrors and gloss show it.
    #[cfg_attr(not(feature = "python"), allow(dead_code, reason = "only Python uses it"))]
    pub(crate) fn panel(
        position: DVec3,
        half_axes: [DVec3; 2],
        is_round: bool,
        spread: f32,
        radiance: Rgb,
    ) -> Self {
        Self { kind: Kind::Panel { position, half_axes, is_round, spread }, amount: radiance, group: None }
    }

    /// The same light; a directional one comes from a disc that is so many `degrees` wide.
    #[cfg_attr(not(feature = "python"), allow(dead_code, reason = "only Python uses it"))]
    pub(crate) fn with_width(mut self, degrees: f32) -> Result<Self> {
        require((0.0..=180.0).contains(&degrees), "a light's angle must be from 0 to 180 degrees")?;
        if let Kind::Directional { height, .. } = &mut self.kind {
            // No ray could be aimed at a smaller disc.
            *height = if degrees < 0.02 { 0.0 } else { 2.0 * (degrees.to_radians() / 4.0).sin().powi(2) };
        }
        Ok(self)
    }

    /// `color` times the web of a `product`, from an opening around `position`. `turn` takes the web's space to the scene's.
    pub(crate) fn luminaire(product: Arc<Product>, color: Rgb, position: DVec3, turn: DMat3) -> Self {
        Self {
            kind: Kind::Luminaire { product, position, turn, keeps_radiance: false },
            amount: color,
            group: None,
        }
    }

    /// `turn` takes the sky's space to the scene's.
    pub(crate) fn standard_sky(sky: StandardSky, turn: DMat3) -> Self {
        Self { kind: Kind::StandardSky { sky, turn }, amount: Rgb::ONE, group: None }
    }

    /// The same `radiance`, in cd/m², from every direction, below the horizon too.
    pub fn sky(radiance: [f32; 3]) -> Self {
        Self { kind: Kind::Sky { map: None, rows_on_poles: false }, amount: radiance.into(), group: None }
    }

    /// A sky of `scale` times an image of longitude by latitude. Before `world_from_map` turns or mirrors it,
    /// its top is +y, its middle is −z, and +x lies right of the middle.
    pub(crate) fn environment(image: Arc<Image>, scale: Rgb, world_from_map: DMat3) -> Self {
        Self {
            kind: Kind::Sky { map: Some((image, world_from_map)), rows_on_poles: false },
            amount: scale,
            group: None,
        }
    }

    /// The same light; the poles of a sky's image are the middles of its first and last rows, as in Mitsuba 3.
    pub(crate) fn with_rows_on_poles(mut self) -> Self {
        if let Kind::Sky { rows_on_poles, .. } = &mut self.kind {
            *rows_on_poles = true;
        }
        self
    }

    /// The same light; a point or a spot shines from all over a ball of this `size`, in metres.
    pub(crate) fn with_radius(mut self, size: f64) -> Self {
        if let Kind::Point { radius, .. } | Kind::Spot { radius, .. } = &mut self.kind {
            *radius = size;
        }
        self
    }

    /// The same light; a point or a spot that has a radius falls off by 1 / (d² + radius²).
    #[cfg_attr(not(feature = "python"), allow(dead_code, reason = "only Python uses it"))]
    pub(crate) fn softened(mut self) -> Self {
        if let Kind::Point { radius, is_softened, .. } | Kind::Spot { radius, is_softened, .. } =
            &mut self.kind
        {
            *is_softened = *radius > 0.0;
        }
        self
    }

    /// The same light; a spot fades by `curve`.
    pub(crate) fn fading(mut self, curve: Fade) -> Self {
        if let Kind::Spot { fade, .. } = &mut self.kind {
            *fade = curve;
        }
        self
    }

    /// The same light; a spot is also dimmed by this `power` of the cosine to its axis.
    pub(crate) fn with_exponent(mut self, power: f32) -> Self {
        if let Kind::Spot { exponent, .. } = &mut self.kind {
            *exponent = power;
        }
        self
    }

    /// The same light; a spot lights only what lies between the low and the high of these `corners`.
    pub(crate) fn with_flaps(mut self, corners: [DVec3; 2]) -> Self {
        if let Kind::Spot { flaps, .. } = &mut self.kind {
            *flaps = Some(Box::new(LitBox { corners, world_from_box: DAffine3::IDENTITY }));
        }
        self
    }

    /// The same light; a luminaire's opening is scaled with the scene, and its intensities with that area.
    pub(crate) fn keeping_its_radiance(mut self) -> Self {
        if let Kind::Luminaire { keeps_radiance, .. } = &mut self.kind {
            *keeps_radiance = true;
        }
        self
    }

    /// The same light, as a member of the light group `name`, or else that of its kind.
    pub(crate) fn in_group(self, name: Option<&str>) -> Self {
        Self { group: name.map(Arc::from), ..self }
    }

    pub(crate) fn group(&self) -> &str {
        match self.kind {
            _ if self.group.is_some() => self.group.as_deref().unwrap_or_default(),
            Kind::Sky { .. } | Kind::StandardSky { .. } => SKY,
            Kind::Directional { .. } => SUN,
            Kind::Point { .. } | Kind::Spot { .. } | Kind::Luminaire { .. } | Kind::Panel { .. } => LAMPS,
        }
    }

    /// The same light, `factor` times as strong.
    pub(crate) fn scaled(self, factor: Rgb) -> Self {
        Self { amount: self.amount * factor, ..self }
    }

    /// The same lamp, with a flux of so many `lumens`.
    pub(crate) fn with_flux(self, lumens: f32) -> Result<Self> {
        self.validate_beside(&[])?;
        let flux = luminance(self.source(DVec3::ZERO).flux(0.0));
        Ok(self.scaled(Rgb::splat(lumens / flux)))
    }

    /// Moved and turned. Its angles stay as they are, and so does its strength unless it keeps its radiance.
    pub(crate) fn transformed(mut self, transform: DAffine3) -> Self {
        let scale = transform.matrix3.determinant().abs().cbrt();
        match &mut self.kind {
            Kind::Point { radius, .. } | Kind::Spot { radius, .. } => *radius *= scale,
            Kind::Luminaire { product, keeps_radiance: true, .. } => {
                Arc::make_mut(product).aperture.size *= scale as f32;
                self.amount *= (scale * scale) as f32;
            }
            _ => {}
        }
        match &mut self.kind {
            Kind::Point { position, .. } => *position = transform.transform_point3(*position),
            Kind::Spot { position, direction, flaps, .. } => {
                flaps.iter_mut().for_each(|flaps| flaps.world_from_box = transform * flaps.world_from_box);
                (*position, *direction) =
                    (transform.transform_point3(*position), transform.matrix3 * *direction);
            }
            Kind::Directional { direction, .. } => *direction = transform.matrix3 * *direction,
            Kind::Panel { position, half_axes, .. } => {
                *position = transform.transform_point3(*position);
                *half_axes = half_axes.map(|axis| transform.matrix3 * axis);
                half_axes[0] *= transform.matrix3.determinant().signum();
            }
            Kind::Luminaire { position, turn, .. } => {
                (*position, *turn) = (transform.transform_point3(*position), transform.matrix3 * *turn);
            }
            Kind::StandardSky { turn, .. } => *turn = transform.matrix3 * *turn,
            Kind::Sky { map, .. } => map.iter_mut().for_each(|(_, turn)| *turn = transform.matrix3 * *turn),
        }
        self
    }

    pub(crate) fn is_luminaire(&self) -> bool {
        matches!(self.kind, Kind::Luminaire { .. })
    }

    pub(crate) fn is_sky(&self) -> bool {
        matches!(self.kind, Kind::Sky { .. } | Kind::StandardSky { .. })
    }

    pub(crate) fn is_standard_sky(&self) -> bool {
        matches!(self.kind, Kind::StandardSky { .. })
    }

    pub(crate) fn is_sun(&self) -> bool {
        matches!(self.kind, Kind::Directional { is_sun: true, .. })
    }

    pub(crate) fn is_dark(&self) -> bool {
        self.amount == Rgb::ZERO
    }

    /// Checks it, for a scene that has `others` already.
    pub(crate) fn validate_beside(&self, others: &[Self]) -> Result<()> {
        let is_lit_sky = |light: &Self| light.is_sky() && !light.is_dark();
        require(!(is_lit_sky(self) && others.iter().any(is_lit_sky)), "a scene can have only one sky")?;
        let require_direction =
            |direction: DVec3| require(direction.try_normalize().is_some(), "a light needs a direction");
        require_light(self.amount, "the strength of a light")?;
        let require_ball = |position: DVec3, radius: f64| {
            require_place(position)
                .and(require((0.0..=1e12).contains(&radius), "a lamp's radius must be from 0 to 1e12"))
        };
        match self.kind {
            Kind::Point { position, radius, .. } => require_ball(position, radius),
            Kind::Spot {
                position,
                radius,
                direction,
                inner_degrees,
                outer_degrees,
                exponent,
                ref flaps,
                ..
            } => {
                require_ball(position, radius)?;
                require((0.0..=1e6).contains(&exponent), "a light's exponent must be from 0 to 1000000")?;
                let are_in_order =
                    flaps.as_ref().is_none_or(|flaps| flaps.corners[0].cmplt(flaps.corners[1]).all());
                require(are_in_order, "the first of two flaps must lie below the second")?;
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
            Kind::Directional { direction, .. } => require_direction(direction),
            Kind::Panel { position, half_axes: [u, v], spread, .. } => {
                [position, u, v].into_iter().try_for_each(require_place)?;
                require(
                    (1e-15..1e15).contains(&u.cross(v).length()),
                    "an area lamp needs a size and a direction",
                )?;
                require(
                    (1.0..=180.0).contains(&spread),
                    "an area lamp's spread must be from 1 to 180 degrees",
                )
            }
            Kind::Luminaire { ref product, position, .. } => {
                require_light(self.amount * product.web.peak, "the peak of a luminaire")?;
                require_place(position).and(require_place(product.aperture.size.as_dvec3()))
            }
            Kind::Sky { map: None, .. } | Kind::StandardSky { .. } => Ok(()),
            Kind::Sky { map: Some((ref image, turn)), .. } => {
                require(
                    turn.determinant().is_normal(),
                    "a sky's transform must be finite and must not flatten it",
                )?;
                require_light(self.amount * image.greatest().max(Rgb::ZERO), "the brightest part of a sky")
            }
        }
    }
}
