//! The kinds of light.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::tree::LightBounds;
use super::{AreaLight, LightSample, Luminaire, Panel, Sky, SkyGuide, Spot};
use crate::geometry::SurfacePoint;
use crate::math::{Frame, Rgb, luminance};
use crate::sampling::{Seed, warp};

#[derive(Clone)]
pub(crate) enum Source {
    /// A point of `intensity` in candela, which shines all round or, with `spot`, in a cone.
    Point {
        position: Vec3,
        intensity: Rgb,
        spot: Option<Spot>,
        /// Above 0 its light comes from all over a ball, which softens shadows. No ray can hit that either.
        radius: f32,
        /// Whether it falls off by 1 / (d² + radius²), as Blender's lamps do, which dims what is close to it.
        is_softened: bool,
    },
    /// Parallel light that travels along `direction`, with `irradiance` in lux across the beam.
    Directional {
        direction: Vec3,
        irradiance: Rgb,
        /// 1 − cos of its angular radius. Above 0 it is a disc in the sky, which rays can hit.
        height: f32,
        /// Whether the camera looks past that disc.
        is_unseen: bool,
    },
    Luminaire(Box<Luminaire>),
    Panel(Box<Panel>),
    Sky(Sky),
    Area(Arc<AreaLight>),
}

impl Source {
    /// In lumens. The sun and the sky count what falls on a ball with this `cross_section`.
    pub fn flux(&self, cross_section: f32) -> Rgb {
        match self {
            Self::Point { intensity, spot, .. } => {
                *intensity * spot.map_or(4.0 * PI, |spot| spot.solid_angle())
            }
            Self::Directional { irradiance, .. } => *irradiance * cross_section,
            Self::Sky(sky) => sky.mean_radiance() * (4.0 * PI * cross_section),
            Self::Area(light) => light.flux(),
            Self::Luminaire(luminaire) => luminaire.flux(),
            Self::Panel(panel) => panel.flux(),
        }
    }

    /// The same source, `factor` times as strong.
    pub fn scaled(mut self, factor: Rgb) -> Self {
        match &mut self {
            Self::Point { intensity: amount, .. } | Self::Directional { irradiance: amount, .. } => {
                *amount *= factor;
            }
            Self::Luminaire(luminaire) => luminaire.scale(factor),
            Self::Panel(panel) => panel.radiance *= factor,
            Self::Sky(sky) => sky.scale(factor),
            Self::Area(light) => Arc::make_mut(light).scale(factor),
        }
        self
    }

    pub fn as_luminaire(&self) -> Option<&Luminaire> {
        if let Self::Luminaire(luminaire) = self { Some(luminaire) } else { None }
    }

    pub(super) fn as_visible_luminaire(&self) -> Option<&Luminaire> {
        self.as_luminaire().filter(|own| own.product.is_visible && own.product.aperture.has_area())
    }

    /// Whether it is a delta light, which no ray can hit.
    pub fn is_singular(&self) -> bool {
        matches!(self, Self::Point { .. } | Self::Luminaire(_) | Self::Directional { height: 0.0, .. })
    }

    /// Whether it is a spot so narrow that rays from a room hardly ever find what it lights: about 3 degrees.
    pub fn is_beam(&self) -> bool {
        matches!(self, Self::Point { spot: Some(spot), .. } if spot.is_narrow())
    }

    /// The triangles of a mesh that is sampled by triangle, and else 1.
    pub fn pieces(&self) -> usize {
        if let Self::Area(light) = self { light.pieces() } else { 1 }
    }

    /// Whether it lies beyond the scene.
    pub fn is_distant(&self) -> bool {
        matches!(self, Self::Directional { .. } | Self::Sky(_))
    }

    /// The bounds of each of its pieces, for the light BVH. A distant source has none.
    pub(super) fn light_bounds(&self) -> Vec<LightBounds> {
        match self {
            Self::Point { position, intensity, spot, radius, .. } => {
                let (axis, spread) = spot.map_or((Vec3::Z, PI), |spot| (spot.axis, spot.outer_angle()));
                vec![LightBounds::of_point(*position, axis, spread, luminance(*intensity)).padded(*radius)]
            }
            Self::Area(light) => light.light_bounds(),
            Self::Luminaire(luminaire) => vec![luminaire.light_bounds()],
            Self::Panel(panel) => vec![panel.light_bounds()],
            Self::Directional { .. } | Self::Sky(_) => Vec::new(),
        }
    }

    #[inline(always)]
    pub(super) fn sample(
        &self,
        piece: u32,
        receiver: &SurfacePoint,
        u: Vec2,
        sky_guide: Option<&SkyGuide>,
    ) -> Option<LightSample> {
        match self {
            Self::Area(light) => light.eval_direct(receiver, &light.point_for(piece, receiver, u)?),
            Self::Panel(panel) => panel.eval_direct(receiver, panel.point_for(receiver, u)?),
            Self::Sky(sky) => match sky_guide {
                Some(guide) => guide
                    .sample(sky, receiver, u)
                    .map(|(direction, radiance, pdf)| LightSample::of_sky(direction, radiance, pdf)),
                None => {
                    // The map is costly to read.
                    let direction =
                        sky.sample(Some(receiver), u).filter(|own| own.dot(receiver.normal) > 0.0)?;
                    self.eval_direct(receiver, direction, None, None)
                }
            },
            Self::Luminaire(luminaire) => self.eval_direct(
                receiver,
                Vec3::ZERO,
                Some(&SurfacePoint::free(luminaire.point(u), Vec3::Z, 0.0)),
                None,
            ),
            &Self::Directional { direction, height, .. } => {
                self.eval_direct(receiver, within_cone(-direction, height, u), None, None)
            }
            Self::Point { radius: 0.0, .. } => self.eval_direct(receiver, Vec3::ZERO, None, None),
            &Self::Point { position, radius, .. } => {
                let emitter = SurfacePoint::free(position + radius * within_lamp(u), Vec3::Z, 0.0);
                self.eval_direct(receiver, Vec3::ZERO, Some(&emitter), None)
            }
        }
    }

    /// Only a distant source needs `direction`, and only a lamp with a size needs `emitter`.
    #[inline]
    pub(super) fn eval_direct(
        &self,
        receiver: &SurfacePoint,
        direction: Vec3,
        emitter: Option<&SurfacePoint>,
        sky_guide: Option<&SkyGuide>,
    ) -> Option<LightSample> {
        let sample = |direction, weight, pdf_solid_angle, end| {
            Some(LightSample { source: 0, direction, weight, pdf_solid_angle, is_sky: false, end })
        };
        match *self {
            Self::Area(ref light) => light.eval_direct(receiver, emitter?),
            Self::Panel(ref panel) => panel.eval_direct(receiver, emitter?.position),
            Self::Point { position, intensity, ref spot, radius, is_softened } => {
                let intensity = match is_softened {
                    true => intensity * softening(position, radius, receiver.position),
                    false => intensity,
                };
                let position = emitter.map_or(position, |emitter| emitter.position);
                let offset = position - receiver.position;
                let direction = offset.try_normalize()?;
                let falloff_of =
                    |spot: &Spot| match spot.flaps.is_none_or(|flaps| flaps.admit(receiver.position)) {
                        true => spot.falloff(-direction),
                        false => 0.0,
                    };
                let falloff = Some(spot.as_ref().map_or(1.0, falloff_of)).filter(|&falloff| falloff > 0.0)?;
                sample(
                    direction,
                    intensity * (falloff / offset.length_squared()),
                    f32::INFINITY,
                    Some(position),
                )
            }
            Self::Luminaire(ref luminaire) => {
                let position = emitter?.position;
                let offset = position - receiver.position;
                let direction = offset.try_normalize()?;
                let intensity =
                    Some(luminaire.intensity(-direction)).filter(|&intensity| intensity != Rgb::ZERO)?;
                sample(direction, intensity / offset.length_squared(), f32::INFINITY, Some(position))
            }
            Self::Directional { direction, irradiance, height: 0.0, .. } => {
                sample(-direction, irradiance, f32::INFINITY, None)
            }
            Self::Directional { irradiance, height, .. } => {
                sample(direction, irradiance, warp::cone_pdf(height), None)
            }
            Self::Sky(ref sky) => {
                let (radiance, pdf) = match sky_guide {
                    Some(guide) => guide.eval_direct(sky, receiver, direction)?,
                    None => sky.eval_direct(Some(receiver), direction)?,
                };
                Some(LightSample::of_sky(direction, radiance, pdf))
            }
        }
    }
}

/// What is left at `point` of the light of a lamp that `is_softened`.
pub(crate) fn softening(centre: Vec3, radius: f32, point: Vec3) -> f32 {
    (1.0 + radius * radius / centre.distance_squared(point).max(f32::MIN_POSITIVE)).recip()
}

/// A direction that is uniform over a cone whose `height` is 1 − cos of its angle.
#[inline]
pub(crate) fn within_cone(axis: Vec3, height: f32, u: Vec2) -> Vec3 {
    if height > 0.0 { Frame::around(axis).to_world(warp::cone(u, height)) } else { axis }
}

/// A point of the unit ball, so spread that the ball looks evenly bright from every side: one that is uniform on the
/// 3-sphere, without its fourth coordinate.
#[inline]
pub(crate) fn within_lamp(u: Vec2) -> Vec3 {
    let (across, angle) = (warp::disc(u), TAU * Seed::new(0).mixed_with(u.extend(0.0)).fraction());
    across.extend((1.0 - across.length_squared()).max(0.0).sqrt() * angle.cos())
}
