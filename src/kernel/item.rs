//! What the builder sorts: a triangle or a solid, with its bounds.

use glam::Vec3A;
use rayon::prelude::*;

use super::hit::Precedence;
use crate::geometry::Mesh;
use crate::math::{Aabb, ROUNDOFF};

/// Below this many items a job is not worth handing to another thread.
pub(super) const PARALLEL_ITEMS: usize = 4096;

#[derive(Clone, Copy)]
pub(super) enum Primitive {
    Triangle { object: u32, primitive: u32 },
    Solid(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Item {
    pub bounds: Aabb,
    pub primitive: Primitive,
}

impl Item {
    pub fn new(bounds: Aabb, primitive: Primitive) -> Self {
        Self { bounds, primitive }
    }

    pub fn triangles(object: u32, mesh: &Mesh, precedence: Precedence) -> impl ParallelIterator<Item = Self> {
        (0..mesh.indices.len() as u32).into_par_iter().with_min_len(PARALLEL_ITEMS).map(move |primitive| {
            let bounds = Aabb::of(mesh.triangle(primitive).0);
            let mut margin = 4.0 * ROUNDOFF * bounds.magnitude();
            if precedence == Precedence::InFront {
                margin += precedence.lead() * mesh.faces[primitive as usize].error;
            }
            Self::new(bounds.padded(margin), Primitive::Triangle { object, primitive })
        })
    }

    pub fn centre(&self) -> Vec3A {
        (self.bounds.min + self.bounds.max) * 0.5
    }
}
