//! F times many vectors in one pass. faer's own sparse product reads F once for each vector.

use std::ops::{AddAssign, Mul};

use faer::sparse::SparseRowMat;
use rayon::prelude::*;

use super::form_factors::BLOCK;

/// Sets each lane of `products` to some `blocks` of F times that lane of `vectors`. `narrow` turns a form factor into
/// a `T`.
pub(super) fn multiply<T, const LANES: usize>(
    blocks: &[SparseRowMat<u32, f64>],
    vectors: &[[T; LANES]],
    products: &mut [[T; LANES]],
    narrow: impl Fn(f64) -> T + Copy + Sync,
) where
    T: Copy + Default + Send + Sync + AddAssign + Mul<Output = T>,
{
    let processor = pulp::Arch::new();
    let blocks = products.par_chunks_mut(BLOCK).zip(blocks).with_min_len(4);
    blocks
        .for_each(|(products, block)| processor.dispatch(BlockProduct { block, vectors, products, narrow }));
}

/// Not a closure, which `dispatch` would call without inlining it, and so without the wide vectors.
struct BlockProduct<'a, T, N, const LANES: usize> {
    block: &'a SparseRowMat<u32, f64>,
    vectors: &'a [[T; LANES]],
    products: &'a mut [[T; LANES]],
    narrow: N,
}

impl<T, N, const LANES: usize> pulp::WithSimd for BlockProduct<'_, T, N, LANES>
where
    T: Copy + Default + AddAssign + Mul<Output = T>,
    N: Fn(f64) -> T,
{
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let (pattern, factors) = (self.block.symbolic(), self.block.val());
        let columns = pattern.col_idx();
        for (product, ends) in self.products.iter_mut().zip(pattern.row_ptr().windows(2)) {
            let (links, mut sums) = (ends[0] as usize..ends[1] as usize, [T::default(); LANES]);
            for (&column, &factor) in columns[links.clone()].iter().zip(&factors[links]) {
                let (vector, factor) = (&self.vectors[column as usize], (self.narrow)(factor));
                for lane in 0..LANES {
                    sums[lane] += factor * vector[lane];
                }
            }
            *product = sums;
        }
    }
}
