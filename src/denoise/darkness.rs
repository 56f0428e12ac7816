//! Finds where a layer has no light at all, so that the filter spreads none to there.
//!
//! Black samples alone prove nothing, since light may be rare. But rare light shows as lone hits. So darkness is a
//! square of black samples with no lone hit anywhere near.

use rayon::prelude::*;

use crate::film::LayerSums;

/// In cells: half the side of a square, and how far a lone hit casts doubt. A cell that is lit half of the time makes
/// a false square once in 30 million.
const SQUARE_REACH: usize = 2;
const DOUBT_REACH: usize = 16;

pub(super) struct Darkness {
    /// That of a cell, in pixels.
    side: usize,
    is_dark: Cells,
}

/// A count for each cell, row by row.
struct Cells {
    width: usize,
    counts: Vec<u8>,
}

impl Darkness {
    /// For a layer that has a sample in each square of this `side`. `None` if no part of it is dark.
    pub fn find(rows: &[&[LayerSums]], side: usize) -> Option<Self> {
        let width = rows[0].len().div_ceil(side);
        let mut states = vec![0u8; width * rows.len().div_ceil(side)];
        states.par_chunks_mut(width).zip(rows.par_chunks(side)).for_each(|(states, band)| {
            for (x, sums) in band.iter().flat_map(|row| row.iter().enumerate()) {
                states[x / side] |= u8::from(sums.count() > 0.0) | u8::from(sums.has_light()) << 1;
            }
        });
        let cells = |test: fn(u8) -> bool| Cells {
            width,
            counts: states.iter().map(|&state| test(state).into()).collect(),
        };
        let near_other = cells(|state| state != 1).around(SQUARE_REACH);
        if !near_other.counts.contains(&0) {
            return None;
        }
        let lit = cells(|state| state > 1);
        let doubted = lit.with(&lit.around(1), |own, near| own > 0 && near <= 2).around(DOUBT_REACH);
        let middles = near_other.with(&doubted, |others, doubts| others == 0 && doubts == 0);
        Some(Self { side, is_dark: middles.around(SQUARE_REACH) })
    }

    #[inline]
    pub fn covers(&self, x: usize, y: usize) -> bool {
        self.is_dark.counts[y / self.side * self.is_dark.width + x / self.side] > 0
    }
}

impl Cells {
    fn with(&self, other: &Self, test: impl Fn(u8, u8) -> bool) -> Self {
        Self {
            width: self.width,
            counts: self
                .counts
                .iter()
                .zip(&other.counts)
                .map(|(&own, &other)| test(own, other).into())
                .collect(),
        }
    }

    /// The sums over squares, up to 255.
    fn around(&self, reach: usize) -> Self {
        let add = |sums: &mut [u8], more: &[u8]| {
            sums.iter_mut().zip(more).for_each(|(sum, &more)| *sum = sum.saturating_add(more))
        };
        let (width, mut sums) = (self.width, vec![0; self.counts.len()]);
        sums.par_chunks_mut(width).enumerate().with_min_len(32).for_each(|(y, sums)| {
            let mut columns = vec![0; width + 2 * reach];
            for row in self.counts.chunks(width).take(y + reach + 1).skip(y.saturating_sub(reach)) {
                add(&mut columns[reach..], row);
            }
            (0..=2 * reach).for_each(|shift| add(sums, &columns[shift..]));
        });
        Self { width, counts: sums }
    }
}
