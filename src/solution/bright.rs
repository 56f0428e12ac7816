//! Patches that are bright enough to be sampled as virtual area lights.
//!
//! A gather ray seldom finds the spot that a lamp throws on a wall, yet a room may get most of its light
//! from there. The patches are in clusters, among which a guide chooses for each part of the room.

use glam::DVec3;

use crate::geometry::SurfacePoint;
use crate::radiosity::Patch;
use crate::sampling::{Densities, Discrete, Guide};

/// Where the variance of what gather rays find is below this multiple of its squared mean, the extra shadow ray does
/// not pay. Set by hand.
const MIN_VARIANCE: f32 = 0.25;

/// More let a guide choose more finely, and need more trials to tell apart.
const CLUSTERS: usize = 64;

#[derive(Default)]
pub(crate) struct BrightPatches {
    /// Empty if none is sampled.
    clusters: Vec<Cluster>,
    /// Among the clusters, where there is no guide.
    choice: Discrete,
    pub(super) guide: Option<Guide>,
    /// By patch: its cluster, and the pdf by area of that cluster's samples on it, which is 0 if it has none.
    members: Vec<(u32, f32)>,
}

struct Cluster {
    patches: Vec<u32>,
    choice: Discrete,
}

impl BrightPatches {
    /// `radiosity` is the luminous exitance of each patch, `mean` its mean by importance, and `gathered` the
    /// share of the gather rays that end on each.
    pub fn new(patches: &[Patch], radiosity: &[f32], mean: f32, gathered: &[f32]) -> Self {
        let excess = || radiosity.iter().map(|radiosity| (radiosity / mean - 1.0).max(0.0));
        let shares = || patches.iter().zip(gathered).map(|(patch, gathered)| (patch.importance, gathered));
        let variance: f32 =
            excess().zip(shares()).map(|(excess, (own, &found))| own.max(found) * excess * excess).sum();
        if variance <= MIN_VARIANCE {
            return Self::default();
        }
        // Importance rests on a few probes, so it counts for less.
        let weights: Vec<f32> =
            excess().zip(shares()).map(|(excess, (own, found))| excess * (own + 4.0 * found)).collect();
        let mut members = vec![(0, 0.0); patches.len()];
        let cluster = |(cluster, own): (u32, Vec<u32>)| {
            let choice = Discrete::new(own.iter().map(|&patch| weights[patch as usize]));
            for (nth, &patch) in own.iter().enumerate() {
                members[patch as usize] = (cluster, choice.probability(nth) / patches[patch as usize].area);
            }
            Cluster { patches: own, choice }
        };
        let clusters: Vec<Cluster> = (0..).zip(cluster_by_place(patches, &weights)).map(cluster).collect();
        let choice = Discrete::new(clusters.iter().map(|cluster| cluster.choice.total()));
        Self { clusters, choice, guide: None, members }
    }

    pub fn is_empty(&self) -> bool {
        self.choice.total() == 0.0
    }

    /// The choice of a cluster for `receiver`.
    #[inline]
    pub fn choice_at(&self, receiver: &SurfacePoint) -> &Discrete {
        self.guide.as_ref().map_or(&self.choice, |guide| guide.at(receiver.position, receiver.normal))
    }

    /// A patch of `cluster`, and what is left of `u`.
    #[inline]
    pub fn sample_cluster(&self, cluster: usize, u: f32) -> Option<(usize, f32)> {
        let Cluster { patches, choice } = &self.clusters[cluster];
        choice.sample(u).map(|choice| (patches[choice.index] as usize, choice.remainder))
    }

    /// Of a point of patch `index`, which is seen at `distance` and at an angle with this cosine. `None` if it is never
    /// sampled.
    #[inline]
    pub fn densities(&self, index: usize, distance: f32, cos: f32) -> Option<Densities> {
        let &(cluster, pdf_area) = self.members.get(index).filter(|member| member.1 > 0.0)?;
        Some(Densities([
            (cluster as usize, pdf_area * distance * distance / cos.max(1e-9)),
            (0, 0.0),
            (0, 0.0),
        ]))
    }

    pub(super) fn cluster_weights(&self) -> Vec<f32> {
        self.clusters.iter().map(|cluster| cluster.choice.total()).collect()
    }

    pub(super) fn unguided_pdf(&self, densities: &Densities) -> f32 {
        densities.under(&self.choice)
    }
}

/// The patches that have weight, in groups that lie together. The one whose weight is spread widest is halved first.
fn cluster_by_place(patches: &[Patch], weights: &[f32]) -> Vec<Vec<u32>> {
    let centroid = |patch: u32| patches[patch as usize].centroid.as_dvec3();
    let measure = |own: Vec<u32>| {
        let weighted = || own.iter().map(|&patch| (f64::from(weights[patch as usize]), centroid(patch)));
        let total: f64 = weighted().map(|(weight, _)| weight).sum();
        let mean = weighted().map(|(weight, at)| weight * at).sum::<DVec3>() / total;
        let spread = weighted().map(|(weight, at)| weight * (at - mean).abs()).sum::<DVec3>();
        (spread.max_element(), spread.max_position(), mean, own)
    };
    let lit = (0..patches.len() as u32).filter(|&patch| weights[patch as usize] > 0.0).collect();
    let (mut open, mut done) = (vec![measure(lit)], Vec::new());
    while open.len() + done.len() < CLUSTERS
        && let Some(widest) = (0..open.len()).max_by(|&a, &b| open[a].0.total_cmp(&open[b].0))
    {
        let (_, axis, mean, own) = open.remove(widest);
        let (upper, lower): (Vec<u32>, Vec<u32>) =
            own.iter().partition(|&&patch| centroid(patch)[axis] > mean[axis]);
        if upper.is_empty() || lower.is_empty() {
            done.push(own);
        } else {
            open.extend([lower, upper].map(measure));
        }
    }
    open.into_iter().map(|(.., own)| own).chain(done).collect()
}
