//! What the paths of a zone have found, summed by where each ray set out and where it ended.
//!
//! A **node** is a patch or, after all patches, a sensor. A **launch** is one bounce ray from a node with its shadow
//! rays. Weights are luminances of a path's throughput, so colour needs no channels here.

use std::ops::Range;

use faer::Mat;

use super::dome::{CELLS_PER_PATCH, MeanSky, SKY_PATCHES, SUN_CELLS};
use super::patches::Key;

/// The ends that a ray can have, as rows of a tally.
#[derive(Clone, Copy)]
pub(super) struct Ends {
    pub patches: usize,
}

impl Ends {
    /// The ground, or the sky along a way by which `beams` traces the sun.
    pub fn sky(self, patch: usize) -> usize {
        self.patches + patch
    }

    /// The sky and the sun.
    pub fn cell(self, cell: usize) -> usize {
        self.sky(SKY_PATCHES) + cell
    }

    /// No end, but the launch itself.
    pub fn launch(self) -> usize {
        self.cell(SUN_CELLS)
    }

    /// Those of `sky` and of `cell`.
    pub fn outdoors(self) -> Range<usize> {
        self.patches..self.launch()
    }

    /// The luminance of each of those `outdoors`.
    pub fn luminances(sky: &MeanSky) -> impl Iterator<Item = f64> {
        let cells = sky.cells.iter().enumerate().map(|(cell, sun)| sun + sky.patches[cell / CELLS_PER_PATCH]);
        sky.patches.iter().copied().chain(cells)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Record {
    pub node: u16,
    pub end: u16,
    /// For a patch, times its reflectance; for the sky, times π.
    pub weight: f32,
}

/// A share of every sensor's paths.
#[derive(Default)]
pub(super) struct Batch {
    /// Each launch is followed by its ends.
    pub records: Vec<Record>,
    /// Where those of each sensor end.
    pub ends_of_sensors: Vec<usize>,
    /// Some of the launches from patches, with the index of their record.
    pub sites: Vec<(Key, usize)>,
    /// The number of shadow rays from each node.
    pub attempts: Vec<u32>,
    /// The nodes and weights of the escapes by way of gloss or mirrors, which no shadow ray finds.
    pub glints: Vec<(u16, f32)>,
}

pub(super) struct Tally {
    pub ends: Ends,
    /// A column for each node.
    pub sums: Mat<f64>,
    pub nodes: Vec<NodeSums>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct NodeSums {
    pub launches: u64,
    /// The number of rays that found the sky.
    pub escapes: u64,
    pub attempts: u64,
    /// Of the weights that ended in cells, each times the emphasis of its patch, and of their squares.
    pub in_cells: [f64; 2],
    pub glints: f64,
}

impl Tally {
    pub fn new(patches: usize, sensors: usize) -> Self {
        let ends = Ends { patches };
        Self {
            ends,
            sums: Mat::zeros(ends.launch() + 1, patches + sensors),
            nodes: vec![NodeSums::default(); patches + sensors],
        }
    }

    pub fn add(&mut self, batch: &Batch, emphasis: &[f64]) {
        let ends = self.ends;
        let (skies, cells) = (ends.sky(0)..ends.sky(SKY_PATCHES - 1), ends.cell(0)..ends.launch());
        for &Record { node, end, weight } in &batch.records {
            let (node, end, weight) = (usize::from(node), usize::from(end), f64::from(weight));
            self.sums[(end, node)] += weight;
            let (own, is_in_cell) = (&mut self.nodes[node], cells.contains(&end));
            own.launches += u64::from(end == ends.launch());
            own.escapes += u64::from(is_in_cell | skies.contains(&end));
            let emphasised =
                weight * emphasis.get(end.wrapping_sub(cells.start) / CELLS_PER_PATCH).unwrap_or(&0.0);
            own.in_cells = [own.in_cells[0] + emphasised, own.in_cells[1] + emphasised * emphasised];
        }
        self.nodes.iter_mut().zip(&batch.attempts).for_each(|(own, &more)| own.attempts += u64::from(more));
        batch
            .glints
            .iter()
            .for_each(|&(node, weight)| self.nodes[usize::from(node)].glints += f64::from(weight));
    }

    pub fn sensors(&self) -> usize {
        self.nodes.len() - self.ends.patches
    }

    /// What turns a node's sums into means.
    pub fn per_launched(&self, node: usize) -> f64 {
        let launched = self.sums[(self.ends.launch(), node)];
        if launched > 0.0 { launched.recip() } else { 0.0 }
    }

    /// A node's sums for a `patch` of the sky: without the sun, and with it.
    pub fn of_sky(&self, node: usize, patch: usize) -> [f64; 2] {
        let (sums, first) = (self.sums.col_as_slice(node), self.ends.cell(patch * CELLS_PER_PATCH));
        [sums[self.ends.sky(patch)], sums[first..first + CELLS_PER_PATCH].iter().sum()]
    }
}
