//! Walks a ray through a tree, nearest child first.

use std::mem::MaybeUninit;

use glam::{Vec2, Vec3A};

use super::hit::{Hit, Precedence};
use super::lanes::{InstructionSet, LEEWAY, Lanes, Portable, WIDTH};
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
        #[target_feature(enable = "avx2,fma,bmi1,popcnt")]
        fn with_avx2<const ANY: bool>(walk: Walk<'_, impl Fn(&Hit) -> bool>) -> Option<Hit> {
            walk.run::<super::lanes::Avx2, ANY>()
        }
        // SAFETY: the processor has all these features.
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
        // A component of exactly zero would give 0 times infinity.
        let direction = Vec3A::from(self.ray.direction);
        let per_direction = direction.abs().max(Vec3A::splat(1e-20)).copysign(direction).recip();
        let slabs = SlabRay::<L>::new(self.ray, per_direction);
        let sheared = ShearedRay::<L>::new(self.ray, per_direction);
        let (mut links, mut distances) = (MaybeUninit::uninit(), MaybeUninit::uninit());
        let mut stack = Stack { links: &mut links, distances: &mut distances, len: 0 };
        let mut limit = self.ray.t_max.min(FARTHEST);
        let (tree, mut nearest, mut link) = (self.tree, None, Link::ROOT);
        loop {
            // SAFETY: every link is the root or was read from one of the tree's nodes.
            match unsafe { link.target(tree) } {
                Target::Node(node) => {
                    let (near, far) = slabs.spans(node, limit);
                    let entered = near.nearly_below(far);
                    if entered != 0 {
                        // Usually there is one, and the search for the nearest need not be waited for.
                        if !ANY && entered & (entered - 1) == 0 {
                            link = node.children[entered.trailing_zeros() as usize % WIDTH];
                            continue;
                        }
                        let slot =
                            if ANY { entered.trailing_zeros() as usize % WIDTH } else { near.least_of(far) };
                        stack.push::<L, ANY>(node, near, entered ^ 1 << slot);
                        link = node.children[slot];
                        continue;
                    }
                }
                Target::Packet(packet) => {
                    if packet.intersect::<L, ANY>(
                        &sheared,
                        &mut limit,
                        &mut nearest,
                        self.instance,
                        self.accept,
                    ) && ANY
                    {
                        return nearest;
                    }
                }
                Target::Solid(solid) => {
                    if let Some((hit, rank)) = self.solid::<ANY>(solid, limit) {
                        (limit, nearest) = (rank, Some(hit));
                        if ANY {
                            return nearest;
                        }
                    }
                }
            }
            match stack.pop::<ANY>(limit * WIDEN) {
                Some(next) => link = next,
                None => return nearest,
            }
        }
    }

    /// With the `t` that the hit counts as having when hits are compared.
    #[inline(never)]
    fn solid<const ANY: bool>(&self, solid: &Solid, t_max: f32) -> Option<(Hit, f32)> {
        match solid {
            Solid::Sphere { object, sphere } => {
                let ray = Ray { t_max, ..*self.ray };
                std::iter::successors(sphere.intersect(&ray, 0.0), |&t| sphere.intersect(&ray, t))
                    .map(|t| Hit { t, object: *object, primitive: 0, barycentric: Vec2::ZERO })
                    .find(self.accept)
                    .map(|hit| (hit, hit.t))
            }
            Solid::Quadric { object, quadric, precedence } => {
                quadric.crossings(self.ray).find_map(|(t, primitive)| {
                    let face = (!ANY && *precedence != Precedence::Level).then(|| quadric.face(primitive));
                    let lead = face.flatten().map_or(0.0, |face| {
                        precedence.lead() * face.error / face.normal.dot(self.ray.direction).abs()
                    });
                    let hit = Hit { t, object: *object, primitive, barycentric: Vec2::ZERO };
                    (t - lead < t_max && (self.accept)(&hit)).then_some((hit, t - lead))
                })
            }
            Solid::Instance { object, tree, object_from_world, .. } => {
                let ray = Ray {
                    origin: object_from_world.transform_point3(self.ray.origin),
                    direction: object_from_world.transform_vector3(self.ray.direction),
                    t_max,
                };
                cast::<ANY>(self.instruction_set, tree, &ray, Some(*object), self.accept)
                    .map(|hit| (hit, hit.t))
            }
        }
    }
}

/// No ray goes further, even if its length is NaN. It is more than the leeway below infinity, where a ray enters an
/// unused slot: if its exit is ∞ − ∞, only x86 gives that NaN the sign that keeps it out.
const FARTHEST: f32 = 1e38;

/// No less than the leeway of `Lanes::nearly_below`.
const WIDEN: f32 = 1.0 + 2.0 * LEEWAY as f32 * ROUNDOFF;

/// A ray in the form that the box test needs.
struct SlabRay<L> {
    per_direction: [L; 3],
    offset: [L; 3],
    /// For each axis, whether the ray enters through the upper plane.
    descends: [bool; 3],
}

impl<L: Lanes> SlabRay<L> {
    #[inline(always)]
    fn new(ray: &Ray, per: Vec3A) -> Self {
        let offset = -Vec3A::from(ray.origin) * per;
        Self {
            per_direction: [L::splat(per.x), L::splat(per.y), L::splat(per.z)],
            offset: [L::splat(offset.x), L::splat(offset.y), L::splat(offset.z)],
            descends: ray.direction.to_array().map(f32::is_sign_negative),
        }
    }

    #[inline(always)]
    fn crossing(&self, node: &Node, axis: usize, leaving: bool) -> L {
        let plane = &node.planes[axis][usize::from(self.descends[axis] != leaving)];
        L::load(plane).mul_add(self.per_direction[axis], self.offset[axis])
    }

    /// Where the ray enters each child, and where it leaves it or reaches `limit`. Not even a broken ray enters
    /// an unused slot.
    #[inline(always)]
    fn spans(&self, node: &Node, limit: f32) -> (L, L) {
        let near = self.crossing(node, 0, false).max_by_bits(self.crossing(node, 1, false));
        let near = near.max_by_bits(self.crossing(node, 2, false).max_by_bits(L::splat(f32::MIN_POSITIVE)));
        let far = self.crossing(node, 0, true).min_by_bits(self.crossing(node, 1, true));
        let far = far.min_by_bits(self.crossing(node, 2, true).min_by_bits(L::splat(limit)));
        (near, far)
    }
}

/// Each level of a tree leaves up to seven children on the stack, and a push writes eight.
const STACK_SIZE: usize = MAX_DEPTH * WIDTH;

/// Children still to visit, and where the ray enters them. Clearing it for every ray would cost as much as a
/// short traversal.
struct Stack<'a> {
    links: &'a mut MaybeUninit<[Link; STACK_SIZE]>,
    distances: &'a mut MaybeUninit<[f32; STACK_SIZE]>,
    len: usize,
}

impl Stack<'_> {
    /// Stacks the children of `mask`, the first on top. Sorting them by distance would save a few visits, and
    /// cost more in branches that no processor can predict. With `ANY` their distances do not matter.
    #[inline(always)]
    fn push<L: Lanes, const ANY: bool>(&mut self, node: &Node, distances: L, mask: u32) {
        debug_assert!(self.len + WIDTH <= STACK_SIZE);
        // SAFETY: no tree is deeper than `MAX_DEPTH`, so there is room.
        unsafe {
            self.links
                .as_mut_ptr()
                .cast::<Link>()
                .add(self.len)
                .cast::<[Link; WIDTH]>()
                .write(L::pack(&node.children, mask));
            if !ANY {
                let top = self.distances.as_mut_ptr().cast::<f32>().add(self.len);
                top.cast::<[f32; WIDTH]>().write(L::pack(&distances.store().0, mask));
            }
        }
        self.len += mask.count_ones() as usize;
    }

    /// The next child that the ray enters within `limit`.
    #[inline(always)]
    fn pop<const ANY: bool>(&mut self, limit: f32) -> Option<Link> {
        loop {
            self.len = self.len.checked_sub(1)?;
            // SAFETY: `push` has written every entry up to this one.
            unsafe {
                if ANY || self.distances.as_ptr().cast::<f32>().add(self.len).read() <= limit {
                    return Some(self.links.as_ptr().cast::<Link>().add(self.len).read());
                }
            }
        }
    }
}
