//! Polygons that share their points, and how they join. No rule here depends on the winding of a face.

use glam::DVec4;
use rayon::prelude::*;

/// A position, or attributes: subdivision only takes weighted sums of them.
pub(super) type Value = DVec4;

pub(super) struct Net {
    pub points: Vec<Value>,
    /// The point at each corner, face by face.
    pub corners: Vec<u32>,
    /// Where each face's corners start, and where the last face's end.
    pub starts: Vec<u32>,
}

/// The edge of a face that runs from one of its corners to the next.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub face: u32,
    pub corner: u32,
}

pub(super) struct Edge {
    pub ends: [u32; 2],
    /// `None` for a border. An edge of three faces or more is one too.
    pub sides: Option<[Side; 2]>,
}

/// The edges of a net.
pub(super) struct Joints {
    pub edges: Vec<Edge>,
    /// The edge that starts at each corner.
    pub edge_at: Vec<u32>,
    /// For each point.
    pub stars: Vec<Star>,
}

/// The points that share an edge with one point.
#[derive(Clone, Copy, Default)]
pub(super) struct Star {
    pub sum: Value,
    pub count: u32,
    /// The same, for those along a border.
    pub border_sum: Value,
    pub border_count: u32,
}

impl Star {
    /// Whether a border runs through the point, with no corner or fork there.
    pub fn is_on_smooth_border(&self) -> bool {
        self.border_count == 2 && self.count > 2
    }
}

impl Net {
    pub fn faces(&self) -> impl Iterator<Item = &[u32]> {
        self.starts.windows(2).map(|span| &self.corners[span[0] as usize..span[1] as usize])
    }

    pub fn is_all_quads(&self) -> bool {
        self.faces().all(|face| face.len() == 4)
    }

    #[inline]
    pub fn point(&self, index: u32) -> Value {
        self.points[index as usize]
    }

    pub fn centroids(&self) -> Vec<Value> {
        let mean =
            |face: &[u32]| face.iter().map(|&index| self.point(index)).sum::<Value>() / face.len() as f64;
        self.faces().map(mean).collect()
    }

    pub fn midpoint(&self, edge: &Edge) -> Value {
        (self.point(edge.ends[0]) + self.point(edge.ends[1])) / 2.0
    }

    /// Each side, with the corner that follows its own.
    fn sides(&self) -> impl Iterator<Item = (Side, u32)> {
        (0..).zip(self.starts.windows(2)).flat_map(|(face, span)| {
            let next = |corner| if corner + 1 == span[1] { span[0] } else { corner + 1 };
            (span[0]..span[1]).map(move |corner| (Side { face, corner }, next(corner)))
        })
    }

    pub fn joints(&self) -> Joints {
        let with_ends = |(side, next): (Side, u32)| {
            let [from, to] = [side.corner, next].map(|corner| self.corners[corner as usize]);
            ([from.min(to), from.max(to)], side)
        };
        let mut sides: Vec<_> = self.sides().map(with_ends).collect();
        sides.par_sort_unstable_by_key(|(ends, side)| (*ends, side.corner));
        let (edge_at, stars) = (vec![0; sides.len()], vec![Star::default(); self.points.len()]);
        let mut joints = Joints { edges: Vec::new(), edge_at, stars };
        for same in sides.chunk_by(|a, b| a.0 == b.0) {
            same.iter()
                .for_each(|(_, side)| joints.edge_at[side.corner as usize] = joints.edges.len() as u32);
            let ([from, to], sides) = (same[0].0, (same.len() == 2).then(|| [same[0].1, same[1].1]));
            for (own, other) in [(from, to), (to, from)] {
                let star = &mut joints.stars[own as usize];
                (star.sum, star.count) = (star.sum + self.point(other), star.count + 1);
                if sides.is_none() {
                    (star.border_sum, star.border_count) =
                        (star.border_sum + self.point(other), star.border_count + 1);
                }
            }
            joints.edges.push(Edge { ends: [from, to], sides });
        }
        joints
    }

    /// One quad for each corner, in their order. `points` holds a point for each old one, each edge and each face.
    pub fn split(&self, joints: &Joints, points: [Vec<Value>; 3]) -> Self {
        let (first_edge, first_face) = (points[0].len() as u32, (points[0].len() + points[1].len()) as u32);
        let on_edge = |corner: u32| first_edge + joints.edge_at[corner as usize];
        let mut corners = vec![[0; 4]; self.corners.len()];
        for (side, next) in self.sides() {
            corners[next as usize] =
                [self.corners[next as usize], on_edge(next), first_face + side.face, on_edge(side.corner)];
        }
        let starts = (0..=corners.len() as u32).map(|face| 4 * face).collect();
        Self { points: points.concat(), corners: corners.into_flattened(), starts }
    }

    /// Split, with the shape that it has.
    pub fn split_evenly(&self) -> Self {
        let joints = self.joints();
        let midpoints = joints.edges.iter().map(|edge| self.midpoint(edge)).collect();
        self.split(&joints, [self.points.clone(), midpoints, self.centroids()])
    }
}
