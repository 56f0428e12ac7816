//! The light BVH: picks one of many lamps in proportion to its estimated contribution (Conty Estevez and Kulla,
//! 2018).
//!
//! Each node has four children, whose importance is found at once from their boxes and orientation cones.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{BVec4A, Vec2, Vec3, Vec4};
use smallvec::SmallVec;

use crate::geometry::{Ray, SurfacePoint};
use crate::math::{Aabb, BELOW_ONE, Frame, partition};
use crate::sampling::warp;

const WIDTH: usize = 4;

/// These shares of the first choice and of later ones are uniform, because a weak lamp may be the only one that a
/// point can see. More guards against occlusion, and adds noise in the open. Set by hand.
const FIRST_EVEN_SHARE: f32 = 0.35;
const LATER_EVEN_SHARE: f32 = 0.08;

/// Beyond its reach, a lamp counts this much. Less wastes fewer samples on other rooms, and leaves more noise in light
/// that the trial rays missed. Set by hand.
const BEYOND_REACH: f32 = 1.0 / 32.0;

/// Deeper groups are halved by count, so that no arrangement of lamps makes the tree a chain.
const MAX_SPATIAL_DEPTH: u32 = 16;

/// Bounds on the light of one lamp or several.
#[derive(Clone, Copy)]
pub(super) struct LightBounds {
    pub bounds: Aabb,
    axis: Vec3,
    /// The angle from `axis` within which it may be at its brightest.
    spread: f32,
    /// The further angle over which it fades, by the cosine.
    fade: f32,
    /// At its brightest, in candela.
    intensity: f32,
}

impl LightBounds {
    pub fn of_surface(bounds: Aabb, axis: Vec3, spread: f32, intensity: f32) -> Self {
        // The margin covers a mesh that is only nearly flat.
        Self { bounds, axis, spread: (spread + 0.015).min(PI), fade: FRAC_PI_2, intensity }
    }

    pub fn of_point(position: Vec3, axis: Vec3, spread: f32, intensity: f32) -> Self {
        Self { bounds: Aabb::of([position]), axis, spread, fade: 0.01, intensity }
    }

    pub fn padded(self, margin: f32) -> Self {
        Self { bounds: self.bounds.padded(margin), ..self }
    }

    /// Uniform over those in which it may shine.
    pub fn direction(&self, u: Vec2) -> Vec3 {
        Frame::around(self.axis).to_world(warp::cone(u, 1.0 - (self.spread + self.fade).min(PI).cos()))
    }

    fn union(self, other: Self) -> Self {
        let (wide, narrow) = if self.spread >= other.spread { (self, other) } else { (other, self) };
        let apart = wide.axis.cross(narrow.axis).length().atan2(wide.axis.dot(narrow.axis));
        let spread = ((wide.spread + apart + narrow.spread) / 2.0).max(wide.spread);
        let sideways =
            narrow.axis.reject_from_normalized(wide.axis).normalize_or(wide.axis.any_orthonormal_vector());
        let (sin, cos) = (spread - wide.spread).sin_cos();
        Self {
            bounds: self.bounds.union(other.bounds),
            axis: (wide.axis * cos + sideways * sin).normalize(),
            spread: spread.min(PI),
            fade: self.fade.max(other.fade),
            intensity: self.intensity + other.intensity,
        }
    }
}

#[derive(Clone, Copy)]
enum Link {
    Lamp(u32),
    Node(u32),
}

/// A node, and one of its children.
#[derive(Clone, Copy, Default)]
struct Slot {
    node: u32,
    child: u8,
}

/// An unused child has no intensity.
struct Node {
    centre: [Vec4; 3],
    radius_squared: Vec4,
    axis: [Vec4; 3],
    /// The cosine and the sine.
    spread: [Vec4; 2],
    cos_fade: Vec4,
    intensity: Vec4,
    /// The low and the high corner of the box that its light stays in.
    reach: [[Vec4; 3]; 2],
    children: [Link; WIDTH],
    even_share: f32,
    /// Not used at the root.
    parent: Slot,
}

pub(super) struct LightTree {
    /// The root is the first. One lamp needs none.
    nodes: Vec<Node>,
    /// Each lamp's slot.
    slots: Vec<Slot>,
}

impl LightTree {
    pub fn new(light_bounds: Vec<LightBounds>) -> Self {
        let mut tree = Self { nodes: Vec::new(), slots: vec![Slot::default(); light_bounds.len()] };
        if light_bounds.len() > 1 {
            tree.add(&mut (0..).zip(light_bounds).collect::<Vec<_>>(), Slot::default(), 0);
        }
        tree
    }

    fn add(&mut self, lamps: &mut [(u32, LightBounds)], parent: Slot, depth: u32) -> (Link, LightBounds) {
        if let [(lamp, light_bounds)] = *lamps {
            self.slots[lamp as usize] = parent;
            return (Link::Lamp(lamp), light_bounds);
        }
        let node = self.nodes.len() as u32;
        self.nodes.push(Node::new(&[], parent, depth));
        let mut groups = vec![lamps];
        while let Some(largest) = (0..groups.len())
            .max_by_key(|&k| groups[k].len())
            .filter(|&k| groups.len() < WIDTH && groups[k].len() > 1)
        {
            let halves = halve(groups.remove(largest), depth);
            groups.splice(largest..largest, halves);
        }
        let children: Vec<_> = (0..)
            .zip(groups)
            .map(|(child, group)| self.add(group, Slot { node, child }, depth + 1))
            .collect();
        self.nodes[node as usize] = Node::new(&children, parent, depth);
        (Link::Node(node), children[1..].iter().fold(children[0].1, |all, child| all.union(child.1)))
    }

    /// `reaches` has a box for each lamp.
    pub fn set_reaches(&mut self, reaches: &[Aabb]) {
        let mut of_nodes = vec![Aabb::EMPTY; self.nodes.len()];
        // A node comes before its children.
        for (index, node) in self.nodes.iter_mut().enumerate().rev() {
            for child in (0..WIDTH).filter(|&child| node.intensity[child] > 0.0) {
                let reach = match node.children[child] {
                    Link::Lamp(lamp) => reaches[lamp as usize],
                    Link::Node(node) => of_nodes[node as usize],
                };
                for axis in 0..3 {
                    (node.reach[0][axis][child], node.reach[1][axis][child]) =
                        (reach.min[axis], reach.max[axis]);
                }
                of_nodes[index] = of_nodes[index].union(reach);
            }
        }
    }

    /// A lamp and its probability. `None` if none can light `receiver`.
    #[inline]
    pub fn sample(&self, receiver: &SurfacePoint, mut u: f32) -> Option<(usize, f32)> {
        let Some(mut node) = self.nodes.first() else { return self.slots.first().map(|_| (0, 1.0)) };
        let mut probability = 1.0;
        loop {
            let chances = node.chances(receiver).to_array();
            let starts = [0.0, chances[0], chances[0] + chances[1], chances[0] + chances[1] + chances[2]];
            let child = starts[1..].iter().filter(|&&start| start <= u).count();
            let chance = Some(chances[child]).filter(|&chance| chance > 0.0)?;
            (probability, u) = (probability * chance, ((u - starts[child]) / chance).min(BELOW_ONE));
            match node.children[child] {
                Link::Lamp(lamp) => return Some((lamp as usize, probability)),
                Link::Node(next) => node = &self.nodes[next as usize],
            }
        }
    }

    /// Calls `visit` with each lamp that `ray`, whose direction is a unit vector, may pass through.
    pub fn near_ray(&self, ray: &Ray, mut visit: impl FnMut(usize)) {
        let root = if self.nodes.is_empty() { Link::Lamp(0) } else { Link::Node(0) };
        let mut open: SmallVec<[Link; 32]> = self.slots.first().map(|_| root).into_iter().collect();
        while let Some(link) = open.pop() {
            match link {
                Link::Lamp(lamp) => visit(lamp as usize),
                Link::Node(node) => {
                    let node = &self.nodes[node as usize];
                    let crossed = node.crossed_by(ray);
                    open.extend(
                        (0..WIDTH).filter(|&child| crossed.test(child)).map(|child| node.children[child]),
                    );
                }
            }
        }
    }

    /// The probability that `sample` picks `lamp`.
    #[inline]
    pub fn probability(&self, receiver: &SurfacePoint, lamp: usize) -> f32 {
        let (mut slot, mut probability) = (self.slots[lamp], 1.0);
        while let Some(node) = self.nodes.get(slot.node as usize) {
            probability *= node.chances(receiver)[usize::from(slot.child)];
            if slot.node == 0 {
                break;
            }
            slot = node.parent;
        }
        probability
    }
}

/// Splits two or more lamps across the middle of their longest extent.
fn halve(lamps: &mut [(u32, LightBounds)], depth: u32) -> [&mut [(u32, LightBounds)]; 2] {
    let centres = Aabb::of(lamps.iter().map(|(_, light_bounds)| light_bounds.bounds.centre()));
    let axis = centres.extent().max_position();
    let along = |(_, light_bounds): &(u32, LightBounds)| light_bounds.bounds.centre()[axis];
    let mut low = partition(lamps, |lamp| along(lamp) < centres.centre()[axis]);
    if depth >= MAX_SPATIAL_DEPTH || low == 0 || low == lamps.len() {
        low = lamps.len() / 2;
        lamps.select_nth_unstable_by(low, |a, b| along(a).total_cmp(&along(b)));
    }
    lamps.split_at_mut(low).into()
}

impl Node {
    fn new(children: &[(Link, LightBounds)], parent: Slot, depth: u32) -> Self {
        let each = |value: &dyn Fn(&LightBounds) -> f32| {
            Vec4::from_array(std::array::from_fn(|child| {
                children.get(child).map_or(0.0, |(_, light_bounds)| value(light_bounds))
            }))
        };
        Self {
            centre: [0, 1, 2].map(|axis| each(&|light_bounds| light_bounds.bounds.centre()[axis])),
            radius_squared: each(&|light_bounds| light_bounds.bounds.ball().radius.powi(2)),
            axis: [0, 1, 2].map(|axis| each(&|light_bounds| light_bounds.axis[axis])),
            spread: [
                each(&|light_bounds| light_bounds.spread.cos()),
                each(&|light_bounds| light_bounds.spread.sin().max(0.0)),
            ],
            cos_fade: each(&|light_bounds| light_bounds.fade.cos().max(0.0)),
            intensity: each(&|light_bounds| light_bounds.intensity),
            reach: [[Vec4::NEG_INFINITY; 3], [Vec4::INFINITY; 3]],
            children: std::array::from_fn(|child| {
                children.get(child).map_or(Link::Lamp(0), |&(link, _)| link)
            }),
            even_share: if depth == 0 { FIRST_EVEN_SHARE } else { LATER_EVEN_SHARE },
            parent,
        }
    }

    /// The children whose balls `ray` meets.
    fn crossed_by(&self, ray: &Ray) -> BVec4A {
        let offset = [0, 1, 2].map(|axis| self.centre[axis] - ray.origin[axis]);
        let along: Vec4 = (0..3).map(|axis| offset[axis] * ray.direction[axis]).sum();
        let along = along.clamp(Vec4::ZERO, Vec4::splat(ray.t_max));
        let aside = [0, 1, 2].map(|axis| offset[axis] - along * ray.direction[axis]);
        let distance_squared: Vec4 = aside.iter().map(|aside| aside * aside).sum();
        distance_squared.cmple(self.radius_squared * 1.01) & self.intensity.cmpgt(Vec4::ZERO)
    }

    /// The probability of each child. One that could light the receiver at all never gets 0.
    #[inline]
    fn chances(&self, receiver: &SurfacePoint) -> Vec4 {
        let offset = [0, 1, 2].map(|axis| self.centre[axis] - receiver.position[axis]);
        let dot = |with: [Vec4; 3]| offset[0] * with[0] + offset[1] * with[1] + offset[2] * with[2];
        let distance_squared = dot(offset).max(Vec4::splat(1e-20));
        let per_distance = distance_squared.sqrt().recip();
        let sin_size = (self.radius_squared.sqrt() * per_distance).min(Vec4::ONE);
        let is_within = distance_squared.cmple(self.radius_squared);
        let size = [Vec4::select(is_within, Vec4::NEG_ONE, other_leg(sin_size)), sin_size];
        let angle = |cos: Vec4| [cos, other_leg(cos)];

        let leaving = less(less(angle(-dot(self.axis) * per_distance), self.spread), size)[0];
        let arriving = less(angle(dot(receiver.normal.to_array().map(Vec4::splat)) * per_distance), size)[0];
        let lights =
            leaving.cmpgt(self.cos_fade) & arriving.cmpgt(Vec4::ZERO) & self.intensity.cmpgt(Vec4::ZERO);
        let illuminance = self.intensity * leaving * arriving / distance_squared.max(self.radius_squared);
        let [x, y, z] = [0, 1, 2].map(|axis| {
            let place = Vec4::splat(receiver.position[axis]);
            self.reach[0][axis].cmple(place) & self.reach[1][axis].cmpge(place)
        });
        let even =
            Vec4::select(lights, Vec4::select(x & y & z, Vec4::ONE, Vec4::splat(BEYOND_REACH)), Vec4::ZERO);
        let weights = illuminance.clamp(Vec4::splat(1e-28), Vec4::splat(1e30)) * even;
        weights * ((1.0 - self.even_share) / weights.element_sum().max(1e-30))
            + even * (self.even_share / even.element_sum().max(1e-30))
    }
}

/// The sine for a cosine, or the cosine for a sine.
#[inline]
fn other_leg(leg: Vec4) -> Vec4 {
    (1.0 - leg * leg).max(Vec4::ZERO).sqrt()
}

/// One angle less another, or 0 if that is negative. Each is a cosine and a sine.
#[inline]
fn less([cos, sin]: [Vec4; 2], [by_cos, by_sin]: [Vec4; 2]) -> [Vec4; 2] {
    let is_covered = cos.cmpge(by_cos) | by_cos.cmple(Vec4::NEG_ONE);
    [
        Vec4::select(is_covered, Vec4::ONE, cos * by_cos + sin * by_sin),
        Vec4::select(is_covered, Vec4::ZERO, sin * by_cos - cos * by_sin),
    ]
}
