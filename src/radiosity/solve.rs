//! Solves (I − ρF)B = E with faer, for many right-hand sides at once.

use rayon::prelude::*;

use super::form_factors::FormFactors;
use super::system::{Solved, System};
use super::{dense, sparse};
use crate::error::Result;
use crate::math::Rgb;
use crate::progress::Ticker;

/// Sources that share one pass over F. More read F less often, and their vectors leave the cache: in a trial with
/// 20,000 patches, 8 were a quarter quicker than 16, and 5 were slower.
const SOURCES_PER_BLOCK: usize = 8;

/// A block costs about as much as three sources alone, however few it holds.
const MIN_SOURCES_PER_BLOCK: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Solver {
    DenseLu,
    SparseBicgstab,
}

impl Solver {
    /// LU grows with the cube of the size, so it is only for small systems.
    pub fn for_size(patches: usize) -> Self {
        if patches <= 400 { Self::DenseLu } else { Self::SparseBicgstab }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::DenseLu => "dense LU",
            Self::SparseBicgstab => "sparse BiCGSTAB",
        }
    }
}

/// A source is the irradiance that reaches each patch from outside the system, so E = ρ · source. Ticks once for each.
pub(super) fn solve(
    form_factors: &FormFactors,
    reflectance: &[Rgb],
    sources: &[Vec<Rgb>],
    solver: Solver,
    ticker: &Ticker,
) -> Result<Vec<Solved>> {
    let system = System { form_factors, reflectance };
    let solve_block = |block: &[Vec<Rgb>]| {
        let solved = match solver {
            Solver::DenseLu => dense::solve(system, block),
            Solver::SparseBicgstab if block.len() < MIN_SOURCES_PER_BLOCK => {
                block.chunks(1).flat_map(|source| sparse::solve::<4>(system, source)).collect()
            }
            Solver::SparseBicgstab => sparse::solve::<{ 3 * SOURCES_PER_BLOCK }>(system, block),
        };
        ticker.tick(block.len()).map(|()| solved)
    };
    let blocks: Vec<Result<Vec<Solved>>> = sources.par_chunks(SOURCES_PER_BLOCK).map(solve_block).collect();
    blocks.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().map(Solved::checked).collect()
}
