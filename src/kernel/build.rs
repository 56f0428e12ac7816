//! Builds a tree top-down by the surface area heuristic (SAH), with leaves costed in whole packets.

use rayon::prelude::*;

use super::binning::Binning;
use super::hit::Precedence;
use super::item::{Item, PARALLEL_ITEMS, Primitive};
use super::lanes::WIDTH;
use super::packet::Packet;
use super::tree::{Link, MAX_DEPTH, Node, Solid, Tree};
use crate::geometry::Mesh;
use crate::math::{Aabb, partition};

/// As a share of the half area of the whole tree: see `Group::is_leaf`. Less gives the walls of a room leaves of
/// their own sooner, and a deeper tree. Set by hand.
const ROOMY: f32 = 0.04;

/// From here on groups are halved by count, which finishes any scene within `MAX_DEPTH`.
const SAH_DEPTH: usize = MAX_DEPTH - 31;

/// The mesh of each object whose triangles lie in the tree.
type Meshes<'a> = [Option<(&'a Mesh, Precedence)>];

impl Tree {
    pub fn of_mesh(mesh: &Mesh, precedence: Precedence) -> Self {
        Self::build(Item::triangles(0, mesh, precedence).collect(), &[Some((mesh, precedence))], Vec::new())
    }

    pub fn build(mut items: Vec<Item>, meshes: &Meshes, solids: Vec<Solid>) -> Self {
        let root = Group::new(&mut items);
        let bounds = root.bounds;
        let (mut nodes, mut leaves) = (Vec::new(), Vec::new());
        flatten(root.into_children(0, bounds.half_area() * ROOMY), &mut nodes, &mut leaves);
        // The items go before the packets come, which lowers the peak of memory by a quarter.
        let leaves: Vec<Leaf> = leaves.par_iter().with_min_len(256).map(|items| leaf_of(items)).collect();
        drop(items);
        nodes.shrink_to_fit();
        let packets = leaves.par_iter().with_min_len(256).map(|leaf| pack(leaf, meshes)).collect();
        Self { nodes, packets, solids, bounds }
    }
}

/// The object and the primitive in each lane. A lane that is not used has no such object.
type Leaf = [[u32; 2]; WIDTH];

fn leaf_of(items: &[Item]) -> Leaf {
    std::array::from_fn(|lane| match items.get(lane).map(|item| item.primitive) {
        Some(Primitive::Triangle { object, primitive }) => [object, primitive],
        _ => [u32::MAX; 2],
    })
}

fn pack(leaf: &Leaf, meshes: &Meshes) -> Packet {
    let mut packet = Packet::EMPTY;
    for (lane, &[object, primitive]) in leaf.iter().enumerate() {
        if let Some(&Some((mesh, precedence))) = meshes.get(object as usize) {
            packet.set(lane, mesh, precedence, object, primitive);
        }
    }
    packet
}

enum Subtree<'a> {
    Leaf(&'a [Item]),
    Branch(Vec<(Aabb, Subtree<'a>)>),
}

fn flatten<'a>(
    children: Vec<(Aabb, Subtree<'a>)>,
    nodes: &mut Vec<Node>,
    leaves: &mut Vec<&'a [Item]>,
) -> Link {
    let index = nodes.len();
    nodes.push(Node::EMPTY);
    for (slot, (bounds, child)) in children.into_iter().enumerate() {
        let link = match child {
            Subtree::Branch(grandchildren) => flatten(grandchildren, nodes, leaves),
            Subtree::Leaf([]) => continue,
            Subtree::Leaf(&[Item { primitive: Primitive::Solid(solid), .. }]) => {
                Link::to_solid(solid as usize)
            }
            Subtree::Leaf(triangles) => {
                leaves.push(triangles);
                Link::to_packet(leaves.len() - 1)
            }
        };
        nodes[index].set(slot, bounds, link);
    }
    Link::to_node(index)
}

/// Items that will share a child slot.
struct Group<'a> {
    items: &'a mut [Item],
    bounds: Aabb,
    centres: Aabb,
}

impl<'a> Group<'a> {
    fn new(items: &'a mut [Item]) -> Self {
        let (bounds, centres) = Self::extents(items);
        Self { items, bounds, centres }
    }

    fn extents(items: &[Item]) -> (Aabb, Aabb) {
        if items.len() > 8 * PARALLEL_ITEMS {
            let (low, high) = items.split_at(items.len() / 2);
            let (low, high) = rayon::join(|| Self::extents(low), || Self::extents(high));
            return (low.0.union(high.0), low.1.union(high.1));
        }
        items.iter().fold((Aabb::EMPTY, Aabb::EMPTY), |(bounds, centres), item| {
            (bounds.union(item.bounds), centres.including(item.centre()))
        })
    }

    /// Every ray that starts in a leaf's box must test it, so the walls of a room do not share one: a box whose
    /// longest side times its shortest exceeds `roomy` holds at most a quad.
    fn is_leaf(&self, roomy: f32) -> bool {
        let is_triangle = |item: &Item| matches!(item.primitive, Primitive::Triangle { .. });
        let extent = self.bounds.extent();
        let most = if extent.min_element() * extent.max_element() > roomy { 2 } else { WIDTH };
        self.items.len() <= 1 || self.items.len() <= most && self.items.iter().all(is_triangle)
    }

    /// Fills one node by splitting its largest child until no slot is left, then builds each child.
    fn into_children(self, depth: usize, roomy: f32) -> Vec<(Aabb, Subtree<'a>)> {
        let in_parallel = self.items.len() > PARALLEL_ITEMS;
        let mut groups = Vec::with_capacity(WIDTH);
        groups.push(self);
        while groups.len() < WIDTH {
            let splittable = (0..groups.len()).filter(|&index| !groups[index].is_leaf(roomy));
            let area = |&index: &usize| groups[index].bounds.half_area();
            let Some(largest) = splittable.max_by(|a, b| area(a).total_cmp(&area(b))) else { break };
            let halves = groups.swap_remove(largest).split(depth);
            groups.extend(halves);
        }
        // Children are tried in this order, and a ray is stopped soonest by a few large faces.
        let promise = |group: &Self| group.bounds.half_area() / group.items.len().div_ceil(WIDTH) as f32;
        groups.sort_by(|a, b| promise(b).total_cmp(&promise(a)));
        let finish = |group: Self| {
            let bounds = group.bounds;
            if group.is_leaf(roomy) {
                (bounds, Subtree::Leaf(group.items))
            } else {
                (bounds, Subtree::Branch(group.into_children(depth + 1, roomy)))
            }
        };
        if in_parallel {
            groups.into_par_iter().map(finish).collect()
        } else {
            groups.into_iter().map(finish).collect()
        }
    }

    fn split(self, depth: usize) -> [Self; 2] {
        let binning = Binning::over(self.centres);
        let plane = (depth < SAH_DEPTH).then(|| binning.best_plane(self.items)).flatten();
        let middle = match plane {
            Some((axis, bin)) => partition(self.items, |item| binning.bins_of(item)[axis] < bin),
            None => {
                let (axis, middle) = (self.centres.extent().max_position(), self.items.len() / 2);
                self.items
                    .select_nth_unstable_by(middle, |a, b| a.centre()[axis].total_cmp(&b.centre()[axis]));
                middle
            }
        };
        let (low, high) = self.items.split_at_mut(middle);
        [Self::new(low), Self::new(high)]
    }
}
