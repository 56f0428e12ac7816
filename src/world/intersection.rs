//! Objects, and the points at which rays hit them.

use glam::Vec3;

use crate::geometry::{Geometry, SurfacePoint};
use crate::material::{Bsdf, Material};

#[derive(Clone)]
pub(crate) struct Object {
    pub name: String,
    /// What its file calls its material, if anything.
    pub material_name: Option<String>,
    pub geometry: Geometry,
    pub material: Material,
    /// Whether its material emits, so that most hits need not ask the lights.
    pub emits: bool,
    /// Whether `whitted` interpolates its light from its vertices.
    pub is_gouraud: bool,
}

/// Where a ray hit a surface.
#[derive(Clone, Copy)]
pub(crate) struct Intersection<'a> {
    /// On the side that the ray came from.
    pub point: SurfacePoint,
    pub side: PrimitiveSide,
    pub object: &'a Object,
    /// The ray's `t`.
    pub distance: f32,
}

/// One side of one primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PrimitiveSide {
    pub object: u32,
    pub primitive: u32,
    pub front: bool,
}

impl Object {
    /// `point` is on the side that a path travelling along `arriving` hits.
    #[inline(always)]
    pub fn bsdf(&self, point: &SurfacePoint, arriving: Vec3) -> Bsdf<'_> {
        self.material.bsdf(&self.geometry, point, arriving)
    }

    pub fn opacity_at(&self, point: &SurfacePoint) -> f32 {
        self.material.opacity_at(&self.geometry, point)
    }
}

impl<'a> Intersection<'a> {
    #[inline(always)]
    pub fn bsdf(&self, arriving: Vec3) -> Bsdf<'a> {
        self.object.bsdf(&self.point, arriving)
    }
}
