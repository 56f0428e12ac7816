//! Walks a ray through a tree, nearest child first.

use std::mem::MaybeUninit;

use glam::{Vec2, Vec3};

use super::Hit;
use super::lanes::{InstructionSet, Lanes, Portable, Row, WIDTH};
use super::packet::ShearedRay;
use super::tree::{Link, MAX_DEPTH, Node, Solid, Target, Tree};
use crate::geometry::Ray;
use crate::math::ROUNDOFF;

/// The nearest accepted hit, or with `ANY` the first one found. `instance` names the object of a shared tree.
#[inline]
pub(super) fn cast<const ANY: bool>(
    instruction_set: InstructionSet,
    tree: &Tree,
    ray: &Ray,
    instance: Option<u32>,
    accept: &impl Fn(&Hit) -> bool,
) -> Option<Hit> {
    #[cfg(target_arch = "x86_64")]
    if instruction_set.has_avx2() {
        #[target_feature(enable = "avx2,fma,bmi1")]
        fn with_avx2<const ANY: bool>(walk: Walk<'_, impl Fn(&Hit) -> bool>) -> Option<Hit> {
            walk.run::<super::lanes::Avx2, ANY>()
        }
        // SAFETY: the processor has all three features.
        return unsafe { with_avx2::<ANY>(Walk { instruction_set, tree, ray, instance, accept }) };
    }
    #[inline(never)]
    fn portable<const ANY: bool>(walk: Walk<'_, impl Fn(&Hit) -> bool>) -> Option<Hit> {
        walk.run::<Portable, ANY>()
    }
    portable::<ANY>(Walk { instruction_set, tree, ray, instance, accept })
}

struct Walk<'a, F> {
    instruction_set: InstructionSet,
    tree: &'a Tree,
    ray: &'a Ray,
    instance: Option<u32>,
    accept: &'a F,
}

impl<F: Fn(&Hit) -> bool> Walk<'_, F> {
    #[inline(always)]
    fn run<L: Lanes, const ANY: bool>(&self) -> Option<Hit> {
        let slabs = SlabRay::<L>::new(self.ray);
        let sheared = ShearedRay::<L>::new(self.ray);
        let mut entries = [MaybeUninit::uninit(); MAX_DEPTH * WIDTH];
        let mut stack = Stack { entries: &mut entries, len: 0 };
        let mut limit = self.ray.t_max;
        let mut nearest = None;
        let mut link = Link::to(Target::Node(0));
        loop {
            let hit = match link.target() {
                Target::Node(index) => {
                    let node = &self.tree.nodes[index];
                    let (entered, distances) = slabs.enter(node, limit);
                    if entered != 0 {
                        link = stack.descend::<ANY>(node, entered, &distances);
                        continue;
                    }
                    None
                }
                Target::Packet(index) => self.tree.packets[index].intersect::<L, ANY>(
                    &sheared,
                    &mut limit,
                    self.instance,
                    self.accept,
                ),
                Target::Solid(index) => {
                    let hit = self.solid::<ANY>(&self.tree.solids[index], limit);
                    limit = hit.map_or(limit, |hit| hit.t);
                    hit
                }
            };
            if hit.is_some() {
                if ANY {
                    return hit;
                }
                nearest = hit;
            }
            match stack.pop_within(limit * WIDEN) {
                Some(next) => link = next,
                None => return nearest,
            }
        }
    }

    #[inline(never)]
    fn solid<const ANY: bool>(&self, solid: &Solid, t_max: f32) -> Option<Hit> {
        match solid {
            Solid::Sphere { object, sphere } => {
                let ray = Ray { t_max, ..*self.ray };
                std::iter::successors(sphere.intersect(&ray, 0.0), |&t| sphere.intersect(&ray, t))
                    .map(|t| Hit { t, object: *object, primitive: 0, barycentric: Vec2::ZERO })
                    .find(self.accept)
            }
            Solid::Instance { object, tree, object_from_world, .. } => {
                let ray = Ray {
                    origin: object_from_world.transform_point3(self.ray.origin),
                    direction: object_from_world.transform_vector3(self.ray.direction),
                    t_max,
                };
                cast::<ANY>(self.instruction_set, tree, &ray, Some(*object), self.accept)
            }
        }
    }
}

/// Covers the part of the slab test's rounding that grows with distance. Padded boxes cover the rest.
const WIDEN: f32 = 1.0 + 16.0 * ROUNDOFF;

/// A ray in the form that the box test needs.
struct SlabRay<L> {
    per_direction: [L; 3],
    offset: [L; 3],
    /// For each axis, whether the ray enters through the upper plane.
    descends: [bool; 3],
}

impl<L: Lanes> SlabRay<L> {
    #[inline(always)]
    fn new(ray: &Ray) -> Self {
        // A component of exactly zero would give 0 times infinity.
        let speed = ray.direction.abs().max(Vec3::splat(1e-20));
        let per = speed.copysign(ray.direction).recip();
        let offset = -ray.origin * per;
        Self {
            per_direction: [L::splat(per.x), L::splat(per.y), L::splat(per.z)],
            offset: [L::splat(offset.x), L::splat(offset.y), L::splat(offset.z)],
            descends: [per.x < 0.0, per.y < 0.0, per.z < 0.0],
        }
    }

    #[inline(always)]
    fn crossing(&self, node: &Node, axis: usize, leaving: bool) -> L {
        let plane = &node.planes[axis][usize::from(self.descends[axis] != leaving)];
        L::load(plane).mul_add(self.per_direction[axis], self.offset[axis])
    }

    /// The children that the ray enters before `limit`, and where.
    #[inline(always)]
    fn enter(&self, node: &Node, limit: f32) -> (u32, Row) {
        let near = self.crossing(node, 0, false).max(self.crossing(node, 1, false));
        let near = near.max(L::splat(0.0).max(self.crossing(node, 2, false)));
        let far = self.crossing(node, 0, true).min(self.crossing(node, 1, true));
        let far = far.min(self.crossing(node, 2, true).min(L::splat(limit)));
        // `max` passes on a NaN in its second operand, so that not even a broken ray enters an unused slot.
        (near.lt(far * L::splat(WIDEN)), near.store())
    }
}

#[derive(Clone, Copy)]
struct Pending {
    link: Link,
    distance: f32,
}

/// Children still to visit. Clearing it for every ray would cost as much as a short traversal.
struct Stack<'a> {
    entries: &'a mut [MaybeUninit<Pending>; MAX_DEPTH * WIDTH],
    len: usize,
}

impl Stack<'_> {
    #[inline(always)]
    fn get(&self, index: usize) -> Pending {
        debug_assert!(index < self.len);
        // SAFETY: every entry below `len` has been written, and no caller asks for another.
        unsafe { self.entries[index].assume_init() }
    }

    /// Returns the nearest of the `entered` children and stacks the others, nearer ones on top.
    /// With `ANY` the order does not matter.
    #[inline(always)]
    fn descend<const ANY: bool>(&mut self, node: &Node, mut entered: u32, distances: &Row) -> Link {
        let child = |mask: u32| {
            let slot = mask.trailing_zeros() as usize % WIDTH;
            Pending { link: node.children[slot], distance: distances.0[slot] }
        };
        let base = self.len;
        let mut nearest = child(entered);
        entered &= entered - 1;
        while entered != 0 {
            let mut other = child(entered);
            entered &= entered - 1;
            let mut slot = self.len;
            if !ANY {
                let closer = other.distance < nearest.distance;
                (nearest, other) = (
                    std::hint::select_unpredictable(closer, other, nearest),
                    std::hint::select_unpredictable(closer, nearest, other),
                );
                while slot > base && self.get(slot - 1).distance < other.distance {
                    self.entries[slot] = self.entries[slot - 1];
                    slot -= 1;
                }
            }
            self.entries[slot].write(other);
            self.len += 1;
        }
        nearest.link
    }

    #[inline(always)]
    fn pop_within(&mut self, limit: f32) -> Option<Link> {
        while self.len > 0 {
            let top = self.get(self.len - 1);
            self.len -= 1;
            if top.distance <= limit {
                return Some(top.link);
            }
        }
        None
    }
}
