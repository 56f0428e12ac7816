//! A material at one point of a surface: its BSDF, its holes and its emission.

use glam::{Vec2, Vec3};

use super::bsdf::Bsdf;
use super::facets::Facets;
use super::fresnel::{Fresnel, polish};
use super::layers::Layers;
use super::matte::Matte;
use super::model::{Material, Model};
use super::parameters::Relief;
use crate::geometry::{Geometry, SurfacePoint, TexturePoint};
use crate::math::{Frame, Rgb};
use crate::sampling::Seed;

/// For materials that are the same everywhere.
const ANYWHERE: TexturePoint = TexturePoint::at(Vec2::ZERO);

impl Material {
    #[inline(always)]
    fn texture_point(&self, geometry: &Geometry, point: &SurfacePoint) -> TexturePoint {
        if self.is_textured() { self.locate(geometry, point) } else { ANYWHERE }
    }

    #[inline(always)]
    fn locate(&self, geometry: &Geometry, point: &SurfacePoint) -> TexturePoint {
        TexturePoint { place: self.origin + point.position.as_dvec3(), ..geometry.texture_point(point) }
    }

    /// `point` is on the side that the path, travelling along `arriving`, hits. For a pane, this is what
    /// happens to the light that does not pass straight through.
    #[inline(always)]
    pub(crate) fn bsdf(&self, geometry: &Geometry, point: &SurfacePoint, arriving: Vec3) -> Bsdf<'_> {
        if let (Model::Diffuse { color }, None) = (self.model(), &self.relief) {
            let at = if color.constant().is_some() { ANYWHERE } else { self.locate(geometry, point) };
            let layers = Layers::of(Matte::lambert(color.share_at(&at)), None);
            return Bsdf::new(layers, Frame::around(point.shading_normal), point.normal, arriving);
        }
        self.layered_bsdf(geometry, point, arriving)
    }

    fn layered_bsdf(&self, geometry: &Geometry, point: &SurfacePoint, arriving: Vec3) -> Bsdf<'_> {
        let at = self.texture_point(geometry, point);
        let (mut material, mut front, mut normal) = (self, point.front, point.shading_normal);
        for depth in 0.. {
            if let Some(relief) = &material.relief {
                normal = relief.tilt(geometry, &SurfacePoint { shading_normal: normal, ..*point }, &at);
            }
            material = match material.model() {
                Model::Sided(sides) => &sides[usize::from(!std::mem::replace(&mut front, true))],
                // One part is chosen stochastically, which is right on average and keeps a BSDF small.
                Model::Blend { parts, amount } => {
                    let amount = amount.share_at(&at).x;
                    let [first, second] = [0, 1].map(|part| parts[part].opacity.share_at(&at).x);
                    let lot = Seed::new(depth).mixed_with(point.position).mixed_with(arriving).fraction();
                    &parts[usize::from(lot * (first * (1.0 - amount) + second * amount) < second * amount)]
                }
                _ => break,
            };
        }

        let mut layers = material.finish.layers(&at, front);
        let mut shading = Frame::around(normal);
        if let Some(facets) = &mut layers.facets {
            let alpha = facets.shape.alpha;
            let tangents = (alpha.x != alpha.y).then(|| geometry.tangents(point)).flatten();
            if let Some(x) = tangents.and_then(|t| t.along_u.reject_from_normalized(normal).try_normalize()) {
                shading = Frame { x, y: normal.cross(x), z: normal };
            }
            if self.is_pane() {
                let cos = arriving.dot(normal).abs();
                let stopped = 1.0 - facets.transmitted(cos).max_element();
                let reflected = facets.reflected(cos) / stopped.max(1e-6);
                *facets = Facets::opaque(Fresnel::Flat(reflected), facets.shape, 1.0);
            } else if self.is_polished() && self.has_holes() {
                // What the polish keeps from the holes is mirrored too, so more rays hit than the opacity says.
                let (cos, solid) = (arriving.dot(normal).abs(), self.opacity.share_at(&at).x);
                let kept_out = (1.0 - solid) * polish(cos);
                let share = solid / (solid + kept_out);
                facets.fresnel = Fresnel::Flat(Rgb::ONE.lerp(facets.reflected(cos), share));
                layers.matte.color *= share;
                layers.diffused *= share;
            }
        }
        let is_like_cycles = matches!(material.model(), Model::Pbr(pbr) if pbr.like_cycles);
        let mut bsdf = Bsdf::new(layers, shading, point.normal, arriving);
        // A photon from there still carries next to nothing, by the adjoint's correction.
        if is_like_cycles {
            bsdf.look_from_above();
        }
        bsdf
    }

    /// The share of rays that hit the surface here, a pane's glass counted as solid.
    pub(crate) fn opacity_at(&self, geometry: &Geometry, point: &SurfacePoint) -> f32 {
        self.opacity.constant().unwrap_or_else(|| self.opacity.share_at(&self.locate(geometry, point))).x
    }

    /// The light along the unit vector `direction` that goes straight on, through holes or a pane.
    pub(crate) fn passed(&self, geometry: &Geometry, point: &SurfacePoint, direction: Vec3) -> Rgb {
        let at = self.texture_point(geometry, point);
        let facets = self.is_pane().then(|| self.finish.layers(&at, true).facets).flatten();
        let clear =
            facets.map_or(Rgb::ZERO, |facets| facets.transmitted(direction.dot(point.shading_normal).abs()));
        let filter = self.filter.share_at(&at).max(Rgb::splat(1e-12));
        let passed = (filter / filter.max_element()).lerp(clear, self.opacity.share_at(&at).x);
        if self.is_polished() {
            passed * (1.0 - polish(direction.dot(point.shading_normal).abs()))
        } else {
            passed
        }
    }

    fn is_polished(&self) -> bool {
        matches!(self.model(), Model::Sheet { polished: true, .. })
    }

    /// The radiance that leaves the side of `point`.
    #[inline]
    pub(crate) fn emitted(&self, geometry: &Geometry, point: &SurfacePoint) -> Rgb {
        if !point.front && !self.emits_both_sides {
            return Rgb::ZERO;
        }
        self.emission
            .constant()
            .unwrap_or_else(|| self.emission.at(&self.locate(geometry, point)).max(Rgb::ZERO))
    }
}

impl Relief {
    /// The shading normal on the side of `point`.
    fn tilt(&self, geometry: &Geometry, point: &SurfacePoint, at: &TexturePoint) -> Vec3 {
        let normal = point.on_side(true).shading_normal;
        let level = |direction: Vec3| direction.reject_from_normalized(normal);
        let tilted = || match self {
            Self::Bump(height) => {
                let by_uv = height.uses_uv().then(|| geometry.tangents(point)).flatten().map(|tangents| {
                    let slope = height.slope_at(at);
                    let tilted = (level(tangents.along_u) + normal * slope.x)
                        .cross(level(tangents.along_v) + normal * slope.y);
                    tilted / tilted.dot(normal)
                });
                (by_uv.unwrap_or(normal) - level(height.gradient_at(at))).try_normalize()
            }
            Self::Normals { map, scale, follows_v } => {
                let (axes, stored) = (geometry.normal_map_axes(point)?, 2.0 * map.at(at) - 1.0);
                let x = level(axes.along_u).try_normalize()?;
                let y = normal.cross(x);
                let y = if *follows_v && y.dot(axes.along_v) < 0.0 { -y } else { y };
                (x * (stored.x * scale.x) + y * (stored.y * scale.y) + normal * stored.z.max(1e-3))
                    .try_normalize()
            }
        };
        tilted().unwrap_or(normal) * if point.front { 1.0 } else { -1.0 }
    }
}
