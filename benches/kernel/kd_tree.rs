//! A kd-tree over triangles, built by the surface area heuristic: the structure that the BVH is chosen over.

use glam::Vec3;

type Triangle = [Vec3; 3];

/// The cost of a step down the tree, over that of testing a triangle.
const STEP_COST: f32 = 0.5;
const BINS: usize = 32;

enum Node {
    /// What lies below the plane follows at once.
    Split {
        axis: u8,
        plane: f32,
        above: u32,
    },
    Leaf {
        start: u32,
        end: u32,
    },
}

#[derive(Clone, Copy)]
struct Bounds(Vec3, Vec3);

impl Bounds {
    fn half_area(self) -> f32 {
        let extent = self.1 - self.0;
        extent.dot(Vec3::new(extent.y, extent.z, extent.x))
    }

    fn split(self, axis: usize, plane: f32) -> [Self; 2] {
        let (mut below, mut above) = (self, self);
        (below.1[axis], above.0[axis]) = (plane, plane);
        [below, above]
    }
}

pub struct KdTree {
    nodes: Vec<Node>,
    /// A triangle is listed in every leaf that its bounds reach into.
    listed: Vec<u32>,
    triangles: Vec<Triangle>,
    bounds: Bounds,
}

impl KdTree {
    pub fn new(triangles: &[[[f32; 3]; 3]]) -> Self {
        let triangles: Vec<Triangle> = triangles.iter().map(|corners| corners.map(Vec3::from)).collect();
        let bounded =
            |(index, &[a, b, c]): (u32, &Triangle)| (index, Bounds(a.min(b).min(c), a.max(b).max(c)));
        let items: Vec<_> = (0..).zip(&triangles).map(bounded).collect();
        let all = items.iter().fold(items[0].1, |all, (_, own)| Bounds(all.0.min(own.0), all.1.max(own.1)));
        let margin = 1e-5 * all.0.distance(all.1);
        let (bounds, depth) = (Bounds(all.0 - margin, all.1 + margin), 8 + 4 * items.len().ilog2() / 3);
        let mut tree = Self { nodes: Vec::new(), listed: Vec::new(), triangles, bounds };
        tree.add(items, bounds, depth);
        tree
    }

    fn add(&mut self, items: Vec<(u32, Bounds)>, bounds: Bounds, depth_left: u32) {
        let node = self.nodes.len();
        let Some((axis, plane)) = (depth_left > 0).then(|| best_plane(&items, bounds)).flatten() else {
            let start = self.listed.len() as u32;
            self.listed.extend(items.iter().map(|item| item.0));
            return self.nodes.push(Node::Leaf { start, end: self.listed.len() as u32 });
        };
        let [below, above] = bounds.split(axis, plane);
        self.nodes.push(Node::Leaf { start: 0, end: 0 });
        self.add(
            items.iter().filter(|item| item.1.0[axis] <= plane).copied().collect(),
            below,
            depth_left - 1,
        );
        self.nodes[node] = Node::Split { axis: axis as u8, plane, above: self.nodes.len() as u32 };
        self.add(items.into_iter().filter(|item| item.1.1[axis] >= plane).collect(), above, depth_left - 1);
    }

    /// How many of the rays, each an origin and a direction, hit anything. `any` stops each at its first hit.
    pub fn hits(&self, rays: &[[[f32; 3]; 2]], any: bool) -> usize {
        let mut pending = Vec::new();
        rays.iter()
            .filter(|ray| self.cast(ray[0].into(), ray[1].into(), any, &mut pending).is_finite())
            .count()
    }

    fn cast(&self, origin: Vec3, direction: Vec3, any: bool, pending: &mut Vec<(usize, f32, f32)>) -> f32 {
        let (per, mut nearest) = (direction.recip(), f32::INFINITY);
        let leaves = ((self.bounds.0 - origin) * per).max((self.bounds.1 - origin) * per).min_element();
        pending.clear();
        pending.push((0, 0.0, leaves));
        while let Some((mut node, near, mut far)) = pending.pop().filter(|next| next.1 < nearest) {
            while let Node::Split { axis, plane, above } = self.nodes[node] {
                let (axis, mut sides) = (usize::from(axis), [node + 1, above as usize]);
                if direction[axis] < 0.0 {
                    sides.reverse();
                }
                let t = (plane - origin[axis]) * per[axis];
                node = sides[usize::from(t < near)];
                if t >= near && t <= far {
                    pending.push((sides[1], t, far));
                    far = t;
                }
            }
            let Node::Leaf { start, end } = self.nodes[node] else { unreachable!() };
            for &index in &self.listed[start as usize..end as usize] {
                nearest = nearest.min(distance_to(self.triangles[index as usize], origin, direction));
                if any && nearest.is_finite() {
                    return nearest;
                }
            }
        }
        nearest
    }
}

/// `None` if a leaf costs less.
fn best_plane(items: &[(u32, Bounds)], bounds: Bounds) -> Option<(usize, f32)> {
    let (mut best, mut least) = (None, items.len() as f32 - STEP_COST);
    for axis in 0..3 {
        let width = (bounds.1[axis] - bounds.0[axis]) / BINS as f32;
        let bin = |place: Vec3| (((place[axis] - bounds.0[axis]) / width) as usize).min(BINS - 1);
        let (mut starts, mut ends) = ([0.0; BINS], [0.0; BINS]);
        for (_, own) in items {
            starts[bin(own.0)] += 1.0;
            ends[bin(own.1)] += 1.0;
        }
        let (mut below, mut above) = (0.0, items.len() as f32);
        for bin in 1..BINS {
            (below, above) = (below + starts[bin - 1], above - ends[bin - 1]);
            let plane = bounds.0[axis] + width * bin as f32;
            let [low, high] = bounds.split(axis, plane);
            let cost = (below * low.half_area() + above * high.half_area()) / bounds.half_area();
            if cost < least {
                (best, least) = (Some((axis, plane)), cost);
            }
        }
    }
    best
}

/// By the test of Möller and Trumbore; infinite for a miss.
fn distance_to([a, b, c]: Triangle, origin: Vec3, direction: Vec3) -> f32 {
    let (first, second, offset) = (b - a, c - a, origin - a);
    let (across, along) = (direction.cross(second), offset.cross(first));
    let scaled = Vec3::new(offset.dot(across), direction.dot(along), second.dot(along));
    let Vec3 { x: u, y: v, z: t } = scaled / first.dot(across);
    if u >= 0.0 && v >= 0.0 && u + v <= 1.0 && t > 0.0 { t } else { f32::INFINITY }
}
