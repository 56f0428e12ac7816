//! The flat arrays that a hierarchy is stored in.

use std::sync::Arc;

use glam::Affine3A;

use super::hit::Precedence;
use super::lanes::{Row, WIDTH, Word};
use super::packet::Packet;
use crate::geometry::{Quadric, Sphere};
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

/// Refers to a node, a packet or a solid. Its lowest two bits say which, and the rest are the offset in its
/// array, in the unit that an address is quickest made from.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub(super) struct Link(u32);

impl Word for Link {}

pub(super) enum Target<'a> {
    Node(&'a Node),
    Packet(&'a Packet),
    Solid(&'a Solid),
}

impl Link {
    pub const ROOT: Self = Self(0);
    const UNIT: usize = 8;

    fn new(offset: usize, kind: u32) -> Self {
        Self(u32::try_from(offset).expect("no tree takes 32 GiB") | kind)
    }

    pub fn to_node(index: usize) -> Self {
        Self::new(index * size_of::<Node>() / Self::UNIT, 0)
    }

    pub fn to_packet(index: usize) -> Self {
        Self::new(index * size_of::<Packet>() / Self::UNIT, 1)
    }

    pub fn to_solid(index: usize) -> Self {
        Self::new(index * 4, 2)
    }

    /// # Safety
    /// It must be `ROOT`, or a child of one of the nodes of `tree`.
    #[inline(always)]
    pub unsafe fn target(self, tree: &Tree) -> Target<'_> {
        let link = self.0 as usize;
        // SAFETY: the builder links only to what it stores, and sizes are multiples of four units.
        unsafe {
            if link & 3 == 0 {
                Target::Node(&*tree.nodes.as_ptr().byte_add(link * Self::UNIT))
            } else if link & 2 == 0 {
                Target::Packet(&*tree.packets.as_ptr().byte_add((link - 1) * Self::UNIT))
            } else {
                Target::Solid(&tree.solids[link / 4])
            }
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
        children: [Link::ROOT; WIDTH],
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
    Quadric { object: u32, quadric: Arc<Quadric>, precedence: Precedence },
    Instance { object: u32, tree: Arc<Tree>, world_from_object: Affine3A, object_from_world: Affine3A },
}

impl Solid {
    pub fn bounds(&self) -> Aabb {
        let bounds = match self {
            Self::Sphere { sphere, .. } => sphere.bounds(),
            Self::Quadric { quadric, .. } => quadric.bounds(),
            Self::Instance { tree, world_from_object, .. } => {
                Aabb::of(tree.bounds.corners().map(|corner| world_from_object.transform_point3(corner)))
            }
        };
        bounds.padded(16.0 * ROUNDOFF * bounds.magnitude())
    }
}
