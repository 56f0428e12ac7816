//! The patches of a zone: the leaves of a kd-tree over the places, normals and objects that its paths visit.
//!
//! They need no mesh, since a patch's means are over the points that paths really reach, each as often as it matters.
//! So the hidden part of a floor counts for nothing, and the edge of a slat for as much as is seen of it.

use rayon::prelude::*;

use crate::geometry::SurfacePoint;
use crate::math::partition;

/// A position, a normal and an object's number.
pub(super) type Key = [f32; 7];

/// The places along each axis at which a split is tried.
const BINS: usize = 12;

/// What a split is to even out, and how much each counts: distance, the way that surfaces face, and the logarithm of
/// their light, which parts the sunlit ground from the floor beside it. Set by hand.
const NORMAL_WEIGHT: f32 = 2.5;
const LIGHT_WEIGHT: f32 = 1.5;

#[inline]
pub(super) fn key_of(point: &SurfacePoint, object: u32) -> Key {
    let SurfacePoint { position, normal, .. } = point;
    [position.x, position.y, position.z, normal.x, normal.y, normal.z, object as f32]
}

/// A point from which a path went on.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub key: Key,
    /// The logarithm of one sample of its light.
    pub light: f32,
}

#[derive(Clone, Copy)]
pub(super) enum Node {
    Patch(u16),
    /// Its sides are the node `below` and the next. Both come after it.
    Split {
        axis: u8,
        at: f32,
        below: u32,
    },
}

pub(super) struct Patches {
    pub nodes: Vec<Node>,
    pub len: usize,
}

enum Subtree {
    Patch,
    Split(u8, f32, Box<[Subtree; 2]>),
}

impl Patches {
    /// One for everything.
    pub fn whole() -> Self {
        Self { nodes: vec![Node::Patch(0)], len: 1 }
    }

    #[inline]
    pub fn locate(&self, key: &Key) -> usize {
        let mut node = self.nodes[0];
        loop {
            match node {
                Node::Patch(patch) => return patch.into(),
                Node::Split { axis, at, below } => {
                    node = self.nodes[below as usize + usize::from(key[usize::from(axis)] > at)];
                }
            }
        }
    }

    /// Splits them into about `count` with equal shares of the `sites`, which are listed by patch. Returns the patch that
    /// each was a part of.
    pub fn refine(&mut self, mut sites: Vec<Vec<Site>>, count: usize) -> Vec<usize> {
        // A patch ends with half of this, on average.
        let most = (2 * sites.iter().map(Vec::len).sum::<usize>() / count).max(16);
        let subtrees: Vec<Subtree> = sites.par_iter_mut().map(|own| grow(own, most)).collect();
        let mut parents = Vec::new();
        for node in 0..self.nodes.len() {
            if let Node::Patch(old) = self.nodes[node] {
                self.graft(node, &subtrees[usize::from(old)], old.into(), &mut parents);
            }
        }
        self.len = parents.len();
        parents
    }

    fn graft(&mut self, node: usize, subtree: &Subtree, parent: usize, parents: &mut Vec<usize>) {
        match *subtree {
            Subtree::Patch => {
                self.nodes[node] = Node::Patch(parents.len() as u16);
                parents.push(parent);
            }
            Subtree::Split(axis, at, ref sides) => {
                let below = self.nodes.len();
                self.nodes.extend([Node::Patch(0); 2]);
                self.nodes[node] = Node::Split { axis, at, below: below as u32 };
                (below..).zip(&**sides).for_each(|(node, side)| self.graft(node, side, parent, parents));
            }
        }
    }
}

fn grow(sites: &mut [Site], most: usize) -> Subtree {
    let Some((axis, at)) = (sites.len() > most).then(|| best_split(sites, most / 4)).flatten() else {
        return Subtree::Patch;
    };
    let below = partition(sites, |site| site.key[axis] <= at);
    if below == 0 || below == sites.len() {
        return Subtree::Patch;
    }
    let (below, above) = sites.split_at_mut(below);
    Subtree::Split(axis as u8, at, Box::new([grow(below, most), grow(above, most)]))
}

/// As in a regression tree: the one that leaves the least squared deviation, with `least` sites on either side.
fn best_split(sites: &[Site], least: usize) -> Option<(usize, f32)> {
    /// More tell no more of where to split.
    const MAX_TRIED: usize = 512;
    let stride = sites.len().div_ceil(MAX_TRIED);
    let tried = || sites.iter().step_by(stride);
    let count = tried().len() as f32;
    let mut means = [0.0; 7];
    tried().for_each(|site| (0..7).for_each(|axis| means[axis] += site.key[axis] / count));
    // The mean distance, since the far hits on a vast ground would be all of a variance.
    let mut spreads = [0.0; 7];
    tried().for_each(|site| {
        (0..7).for_each(|axis| spreads[axis] += (site.key[axis] - means[axis]).abs() / count)
    });
    let per_metre = (spreads[0] + spreads[1] + spreads[2]).max(1e-20).recip();

    // The sums of each bin's features, and its count.
    let mut bins = [[[0.0f32; 8]; BINS]; 7];
    let scales = spreads.map(|spread| BINS as f32 / (4.0 * spread).max(1e-20));
    for Site { key, light } in tried() {
        let place = [0, 1, 2].map(|axis| ((key[axis] - means[axis]) * per_metre).clamp(-3.0, 3.0));
        let normal = [3, 4, 5].map(|axis| NORMAL_WEIGHT * key[axis]);
        let features =
            [place[0], place[1], place[2], normal[0], normal[1], normal[2], LIGHT_WEIGHT * light, 1.0];
        for (axis, bins) in bins.iter_mut().enumerate() {
            let bin = ((key[axis] - means[axis]) * scales[axis] + BINS as f32 / 2.0) as usize;
            bins[bin.min(BINS - 1)].iter_mut().zip(features).for_each(|(sum, own)| *sum += own);
        }
    }
    let mut best = (0.0, None);
    // Rounding is all that spreads the points of a plane along its normal.
    let is_spread = |axis: &usize| {
        spreads[*axis] > 1e-5 * (means[*axis].abs() + if *axis < 3 { per_metre.recip() } else { 1.0 })
    };
    for axis in (0..7).filter(is_spread) {
        let whole: [f32; 8] = std::array::from_fn(|feature| bins[axis].iter().map(|bin| bin[feature]).sum());
        let mut low = [0.0; 8];
        for (edge, bin) in (1..BINS).zip(&bins[axis]) {
            low.iter_mut().zip(bin).for_each(|(sum, own)| *sum += own);
            let [below, above] = [low[7], count - low[7]];
            let gap =
                |feature: usize| (low[feature] / below - (whole[feature] - low[feature]) / above).powi(2);
            let gain = below * above * (0..7).map(gap).sum::<f32>();
            if below.min(above) * stride as f32 >= least as f32 && gain > best.0 {
                best = (gain, Some((axis, means[axis] + (edge as f32 - BINS as f32 / 2.0) / scales[axis])));
            }
        }
    }
    best.1
}
