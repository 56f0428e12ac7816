//! The flat arrays that a hierarchy is stored in.

use std::sync::Arc;

use glam::Affine3A;

use super::lanes::{Row, WIDTH};
use super::packet::Packet;
use crate::geometry::Sphere;
use crate::math::{Aabb, ROUNDOFF};

/// No tree is deeper, which bounds the traversal stack.
pub(super) const MAX_DEPTH: usize = 48;

/// The root is node 0.
pub(super) struct Tree {
    pub nodes: Vec<Node>,
    pub packets: Vec<Packet>,
    pub solids: Vec<Solid>,
    pub bounds: Aabb,
}

/// Refers to a node, a packet or a solid: two bits of kind above the index.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Link(u32);

pub(super) enum Target {
    Node(usize),
    Packet(usize),
    Solid(usize),
}

impl Link {
    const INDEX_BITS: u32 = 30;

    pub fn to(target: Target) -> Self {
        let (kind, index) = match target {
            Target::Node(index) => (0, index),
            Target::Packet(index) => (1, index),
            Target::Solid(index) => (2, index),
        };
        Self(kind << Self::INDEX_BITS | index as u32)
    }

    #[inline(always)]
    pub fn target(self) -> Target {
        let index = (self.0 & ((1 << Self::INDEX_BITS) - 1)) as usize;
        match self.0 >> Self::INDEX_BITS {
            0 => Target::Node(index),
            1 => Target::Packet(index),
            _ => Target::Solid(index),
        }
    }
}

#[derive(Clone)]
#[repr(C, align(32))]
pub(super) struct Node {
    /// For each axis, the children's lower and upper planes.
    pub planes: [[Row; 2]; 3],
    pub children: [Link; WIDTH],
}

impl Node {
    /// Its boxes are inside out, so that no ray enters an unused slot.
    pub const EMPTY: Self = Self {
        planes: [[Row([f32::INFINITY; WIDTH]), Row([f32::NEG_INFINITY; WIDTH])]; 3],
        children: [Link(0); WIDTH],
    };

    pub fn set(&mut self, slot: usize, bounds: Aabb, child: Link) {
        for (axis, [lower, upper]) in self.planes.iter_mut().enumerate() {
            lower.0[slot] = bounds.min[axis];
            upper.0[slot] = bounds.max[axis];
        }
        self.children[slot] = child;
    }
}

/// A primitive that has a leaf to itself.
pub(super) enum Solid {
    Sphere { object: u32, sphere: Sphere },
    Instance { object: u32, tree: Arc<Tree>, world_from_object: Affine3A, object_from_world: Affine3A },
}

impl Solid {
    pub fn bounds(&self) -> Aabb {
        let bounds = match self {
            Self::Sphere { sphere, .. } => sphere.bounds(),
            Self::Instance { tree, world_from_object, .. } => {
                Aabb::of(tree.bounds.corners().map(|corner| world_from_object.transform_point3(corner)))
            }
        };
        bounds.padded(16.0 * ROUNDOFF * bounds.magnitude())
    }
}
