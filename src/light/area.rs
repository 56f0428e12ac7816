//! Surfaces that emit.

use std::f32::consts::PI;

use glam::{Vec2, Vec3};

use super::LightSample;
use super::tree::LightBounds;
use crate::geometry::{AreaSampler, Geometry, Quadric, Sphere, SurfacePoint};
use crate::kernel::Precedence;
use crate::material::Material;
use crate::math::{Aabb, Frame, Rgb, luminance};
use crate::sampling::{Sampler, Seed, warp};

/// A flat mesh of up to this many triangles is sampled as one piece, which keeps its samples stratified. A larger one
/// goes into the light BVH by triangle, which favours the near ones. Set by hand.
const MAX_TRIANGLES_PER_PIECE: u32 = 4;

#[derive(Clone)]
pub(crate) struct AreaLight {
    surface: AreaSampler,
    /// Its emission may have been scaled since the world was built.
    material: Material,
    /// Whether each primitive is a piece of its own in the light tree.
    is_divided: bool,
    /// Over the surface, holes included. For a texture it is an estimate, which only steers the sampling.
    mean_radiance: Rgb,
}

impl AreaLight {
    pub fn new(geometry: &Geometry, material: &Material) -> Self {
        let is_divided = match geometry {
            Geometry::Sphere(_) => false,
            Geometry::Quadric(quadric) => quadric.face(0).is_none(),
            Geometry::Mesh(placed) => {
                let faces = &placed.mesh.faces;
                placed.len() > MAX_TRIANGLES_PER_PIECE
                    || faces.iter().any(|face| face.normal.dot(faces[0].normal) < 0.9999)
            }
        };
        let (surface, material) = (AreaSampler::new(geometry), material.clone());
        let mut light = Self { surface, material, is_divided, mean_radiance: Rgb::ZERO };
        light.mean_radiance = light.mean_over(256, |u| light.surface.sample(u));
        light
    }

    /// Never zero, since the samples may have missed a small bright spot.
    fn mean_over(&self, samples: u64, point: impl Fn(Vec2) -> Option<SurfacePoint>) -> Rgb {
        let Material { emission, opacity, .. } = &self.material;
        if let Some((emission, opacity)) = emission.constant().zip(opacity.constant()) {
            return emission * opacity.x;
        }
        let at = |index| {
            Some(self.radiance(&point(Sampler::new(Seed::new(0), index).draw().truncate().truncate())?))
        };
        let least = emission.mean().max(1e-3 * emission.greatest()) * 0.02;
        ((0..samples).filter_map(at).sum::<Rgb>() / samples as f32).max(least)
    }

    pub(super) fn scale(&mut self, factor: Rgb) {
        self.material.emission = self.material.emission.clone().times(factor);
        self.mean_radiance *= factor;
    }

    /// What a ray that has hit `point` finds.
    #[inline]
    pub(super) fn emitted(&self, point: &SurfacePoint) -> Rgb {
        self.material.emitted(self.surface.geometry(), point)
    }

    /// Averaged over the chance of hitting a hole.
    #[inline]
    pub fn radiance(&self, point: &SurfacePoint) -> Rgb {
        self.emitted(point) * self.material.opacity_at(self.surface.geometry(), point)
    }

    /// Of all the sides that emit.
    fn area(&self) -> f32 {
        self.surface.area() * if self.material.emits_both_sides { 2.0 } else { 1.0 }
    }

    pub fn flux(&self) -> Rgb {
        self.mean_radiance * (PI * self.area())
    }

    /// A point that is uniform over the sides that emit, and the flux that it stands for.
    pub fn start(&self, u: Vec2) -> Option<(SurfacePoint, Rgb)> {
        let (front, x) =
            if self.material.emits_both_sides { (u.x < 0.5, (2.0 * u.x).fract()) } else { (true, u.x) };
        let point = clear_of_its_mount(self.surface.sample(u.with_x(x))?).on_side(front);
        Some((point, self.radiance(&point) * (PI * self.area())))
    }

    pub(super) fn pieces(&self) -> usize {
        match self.surface.geometry() {
            Geometry::Mesh(mesh) if self.is_divided => mesh.len() as usize,
            _ => 1,
        }
    }

    /// The piece that `point` lies on.
    pub(super) fn piece_at(&self, point: &SurfacePoint) -> u32 {
        if self.is_divided { point.primitive } else { 0 }
    }

    /// The bounds of each piece, for the light BVH.
    pub(super) fn light_bounds(&self) -> Vec<LightBounds> {
        let flat = |bounds, normal, radiance, area: f32| {
            let spread = if self.material.emits_both_sides { PI } else { 0.0 };
            LightBounds::of_surface(bounds, normal, spread, luminance(radiance) * area)
        };
        let mesh = match self.surface.geometry() {
            Geometry::Mesh(mesh) => mesh,
            Geometry::Sphere(sphere) => {
                let intensity = luminance(self.mean_radiance) * sphere.area() / 4.0;
                return vec![LightBounds::of_surface(sphere.bounds(), Vec3::Z, PI, intensity)];
            }
            Geometry::Quadric(disk) if !self.is_divided => {
                return vec![flat(
                    disk.bounds(),
                    disk.middle(0).normal,
                    self.mean_radiance,
                    self.surface.area(),
                )];
            }
            Geometry::Quadric(quadric) => {
                return (0..quadric.len()).map(|cell| self.bounds_of_cell(quadric, cell)).collect();
            }
        };
        let normal = |primitive| mesh.point(primitive, Vec2::splat(0.3)).normal;
        if !self.is_divided {
            let bounds = Aabb::of(mesh.triangles().flat_map(|triangle| triangle.0));
            return vec![flat(bounds, normal(0), self.mean_radiance, self.surface.area())];
        }
        let of_triangle = |primitive| {
            let radiance = self.mean_over(16, |u| Some(mesh.point(primitive, warp::triangle(u))));
            let triangle = mesh.triangle(primitive);
            flat(Aabb::of(triangle.0), normal(primitive), radiance, triangle.area())
        };
        (0..mesh.len()).map(of_triangle).collect()
    }

    fn bounds_of_cell(&self, quadric: &Quadric, cell: u32) -> LightBounds {
        let outline: [SurfacePoint; 9] =
            std::array::from_fn(|k| quadric.sample(cell, Vec2::new((k % 3) as f32, (k / 3) as f32) / 2.0));
        let axis = quadric.middle(cell).normal;
        let bend = outline.iter().map(|point| point.normal.angle_between(axis)).fold(0.0, f32::max);
        let spread = if self.material.emits_both_sides { PI } else { bend };
        let radiance = self.mean_over(16, |u| Some(quadric.sample(cell, u)));
        let bounds = Aabb::of(outline.map(|point| point.position));
        LightBounds::of_surface(bounds, axis, spread, luminance(radiance) * quadric.area(cell))
    }

    /// A point of `piece` to light `receiver` from: uniform by area, or by solid angle on a sphere's outside.
    #[inline(always)]
    pub(super) fn point_for(&self, piece: u32, receiver: &SurfacePoint, u: Vec2) -> Option<SurfacePoint> {
        let point = match self.surface.geometry() {
            Geometry::Mesh(mesh) if self.is_divided => mesh.point(piece, warp::triangle(u)),
            Geometry::Sphere(sphere) => match Cone::around(sphere, receiver) {
                Some(cone) => return Some(cone.point(sphere, receiver, u)),
                None => self.surface.sample(u)?,
            },
            Geometry::Quadric(quadric) if self.is_divided => quadric.sample(piece, u),
            Geometry::Mesh(_) | Geometry::Quadric(_) => self.surface.sample(u)?,
        };
        Some(clear_of_its_mount(point).hit_by(point.position - receiver.position))
    }

    /// `emitter` is on the side that faces `receiver`.
    #[inline(always)]
    pub(super) fn eval_direct(&self, receiver: &SurfacePoint, emitter: &SurfacePoint) -> Option<LightSample> {
        let offset = emitter.position - receiver.position;
        let direction = offset.try_normalize()?;
        let by_area = |area: f32| offset.length_squared() / (-direction.dot(emitter.normal) * area);
        let pdf_solid_angle = match self.surface.geometry() {
            Geometry::Sphere(sphere) => match Cone::around(sphere, receiver) {
                None => by_area(sphere.area()),
                Some(cone) if emitter.front => warp::cone_pdf(cone.height),
                // No sample finds the far side, which a ray may see through a hole.
                Some(_) => return None,
            },
            Geometry::Mesh(mesh) if self.is_divided => by_area(mesh.triangle(emitter.primitive).area()),
            Geometry::Quadric(quadric) if self.is_divided => by_area(quadric.area_around(emitter)),
            Geometry::Mesh(_) | Geometry::Quadric(_) => by_area(self.surface.area()),
        };
        LightSample::of_surface(direction, self.radiance(emitter), pdf_solid_angle, emitter.lifted())
    }
}

/// Rays to and from a lamp must also clear a ceiling that lies in its plane, whose error may be larger.
fn clear_of_its_mount(point: SurfacePoint) -> SurfacePoint {
    SurfacePoint { clearance: point.clearance * Precedence::MARGIN, ..point }
}

/// The directions in which a receiver sees a sphere.
struct Cone {
    sine: f32,
    /// 1 − cos.
    height: f32,
}

impl Cone {
    /// `None` from inside.
    fn around(sphere: &Sphere, receiver: &SurfacePoint) -> Option<Self> {
        let sine = sphere.radius / sphere.centre.distance(receiver.lifted());
        (sine < 1.0).then(|| Self { sine, height: sine * sine / (1.0 + (1.0 - sine * sine).sqrt()) })
    }

    fn point(&self, sphere: &Sphere, receiver: &SurfacePoint, u: Vec2) -> SurfacePoint {
        let ray = warp::cone(u, self.height);
        // The normal where that ray hits the sphere, from angles alone so that a tiny sphere stays exact.
        let sideways = ray.truncate() / self.sine;
        let cos_incidence = (1.0 - sideways.length_squared()).max(0.0).sqrt();
        let normal = (sideways * ray.z - ray.truncate() * cos_incidence)
            .extend(-sideways.dot(ray.truncate()) - ray.z * cos_incidence);
        let axis = (sphere.centre - receiver.position).normalize();
        sphere.point(Frame::around(axis).to_world(normal).normalize())
    }
}
