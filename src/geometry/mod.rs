//! Surfaces in the scene's re-centred `f32` space, and points on them.

mod attributes;
mod mesh;
pub(crate) mod polygon;
mod provenance;
mod quadric;
mod round;
mod sphere;
mod surface;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use glam::{Vec2, Vec3};

pub(crate) use attributes::{Attributes, Tangents, TexturePoint};
pub(crate) use mesh::{Face, Mesh, PlacedMesh, Triangle};
pub(crate) use provenance::Provenance;
pub(crate) use quadric::Quadric;
pub(crate) use round::Round;
pub(crate) use sphere::Sphere;
pub(crate) use surface::{Ray, SurfacePoint};

use crate::math::Aabb;
use crate::sampling::{Discrete, warp};

/// The surface of one object. A mesh's primitives are its triangles, and a quadric's are its cells. A sphere is
/// its own only primitive.
#[derive(Clone, Debug)]
pub(crate) enum Geometry {
    Mesh(PlacedMesh),
    Sphere(Sphere),
    Quadric(Arc<Quadric>),
}

impl Geometry {
    /// Whether there is no area that `f32` can tell from none.
    pub fn is_empty(&self) -> bool {
        match self {
            Self::Mesh(mesh) => mesh.len() == 0,
            Self::Sphere(sphere) => sphere.radius <= 1e-6 * sphere.centre.abs().max_element().max(1e-6),
            Self::Quadric(quadric) => {
                quadric.bounds().half_area().sqrt() <= 2e-6 * quadric.bounds().magnitude().max(1e-6)
            }
        }
    }

    pub fn primitives(&self) -> usize {
        match self {
            Self::Mesh(placed) => placed.mesh.indices.len(),
            Self::Sphere(_) => 1,
            Self::Quadric(quadric) => quadric.len() as usize,
        }
    }

    /// The bounds of each primitive.
    pub fn primitive_bounds(&self) -> Box<dyn Iterator<Item = Aabb> + '_> {
        match self {
            Self::Mesh(mesh) => Box::new(mesh.triangles().map(|triangle| Aabb::of(triangle.0))),
            Self::Sphere(sphere) => Box::new(std::iter::once(sphere.bounds())),
            Self::Quadric(quadric) => {
                Box::new((0..quadric.len()).map(|cell| Aabb::of(quadric.corners(cell))))
            }
        }
    }

    /// The point of `primitive` at or next to `position`.
    pub fn point_near(&self, primitive: u32, position: Vec3) -> SurfacePoint {
        match self {
            Self::Mesh(mesh) => mesh.point(primitive, mesh.triangle(primitive).barycentric(position)),
            Self::Sphere(sphere) => sphere.point_near(position),
            Self::Quadric(quadric) => quadric.point_near(primitive, position),
        }
    }

    #[inline]
    pub fn texture_point(&self, point: &SurfacePoint) -> TexturePoint {
        match self {
            Self::Mesh(placed) => placed.mesh.texture_point(point.primitive, point.barycentric),
            Self::Sphere(sphere) => {
                TexturePoint { has_poles: true, ..TexturePoint::at(sphere.uv(point.on_side(true).normal)) }
            }
            Self::Quadric(quadric) => quadric.texture_point(point),
        }
    }

    /// Roughly how fast the shading normal turns at `point`, in radians a metre.
    pub fn curvature(&self, point: &SurfacePoint) -> f32 {
        match self {
            Self::Mesh(placed) => placed.curvature(point.primitive),
            Self::Sphere(sphere) => sphere.radius.recip(),
            Self::Quadric(quadric) => {
                let [a, b] =
                    [Vec2::new(0.0, 0.5), Vec2::new(1.0, 0.5)].map(|u| quadric.sample(point.primitive, u));
                a.normal.distance(b.normal) / a.position.distance(b.position).max(f32::MIN_POSITIVE)
            }
        }
    }

    /// `None` where the texture coordinates do not change.
    pub fn tangents(&self, point: &SurfacePoint) -> Option<Tangents> {
        match self {
            Self::Mesh(placed) => placed.tangents(point.primitive),
            Self::Sphere(sphere) => sphere.tangents(point.on_side(true).normal),
            Self::Quadric(quadric) => quadric.tangents(point),
        }
    }

    /// The directions of a normal map's x and y: the mesh's own, or else those of u and v.
    pub fn normal_map_axes(&self, point: &SurfacePoint) -> Option<Tangents> {
        let Self::Mesh(placed) = self else { return self.tangents(point) };
        placed.stored_tangents(point).or_else(|| self.tangents(point))
    }
}

/// Picks points uniformly by area.
#[derive(Clone, Debug)]
pub(crate) struct AreaSampler {
    geometry: Geometry,
    primitives: Discrete,
}

impl AreaSampler {
    pub fn new(geometry: &Geometry) -> Self {
        let primitives = match geometry {
            Geometry::Mesh(mesh) => Discrete::new(mesh.triangles().map(Triangle::area)),
            Geometry::Sphere(sphere) => Discrete::new([sphere.area()]),
            Geometry::Quadric(quadric) => Discrete::new((0..quadric.len()).map(|cell| quadric.area(cell))),
        };
        Self { geometry: geometry.clone(), primitives }
    }

    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    pub fn area(&self) -> f32 {
        self.primitives.total()
    }

    #[inline(always)]
    pub fn sample(&self, u: Vec2) -> Option<SurfacePoint> {
        let choice = self.primitives.sample(u.x)?;
        let (primitive, u) = (choice.index as u32, u.with_x(choice.remainder));
        Some(match &self.geometry {
            Geometry::Mesh(mesh) => mesh.point(primitive, warp::triangle(u)),
            Geometry::Sphere(sphere) => sphere.point(warp::sphere(u)),
            Geometry::Quadric(quadric) => quadric.sample(primitive, u),
        })
    }
}
