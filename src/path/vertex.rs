//! The vertices of a path.

use glam::Vec3;

use crate::geometry::SurfacePoint;
use crate::material::Bsdf;
use crate::world::{Intersection, PrimitiveSide};

#[derive(Clone, Copy)]
pub(crate) struct Vertex<'a> {
    pub point: SurfacePoint,
    pub bsdf: Bsdf<'a>,
    /// `None` for a sensor.
    pub side: Option<PrimitiveSide>,
    /// The ray that arrived: its direction and length.
    pub direction: Vec3,
    pub distance: f32,
}

/// The end of a ray. It is far smaller than a `Vertex`, and so cheaper to pass on.
#[derive(Clone, Copy)]
pub(crate) struct Arrival<'a> {
    pub hit: Intersection<'a>,
    pub direction: Vec3,
}

impl<'a> Arrival<'a> {
    #[inline(always)]
    pub fn vertex(&self) -> Vertex<'a> {
        let Intersection { point, side, distance, .. } = self.hit;
        Vertex {
            point,
            bsdf: self.hit.bsdf(self.direction),
            side: Some(side),
            direction: self.direction,
            distance,
        }
    }
}

impl Vertex<'_> {
    /// A white diffuse surface, whose radiance is its irradiance over π.
    pub fn sensor(point: SurfacePoint) -> Self {
        let bsdf = Bsdf::white(&point);
        Self { point, bsdf, side: None, direction: -point.normal, distance: 0.0 }
    }
}
