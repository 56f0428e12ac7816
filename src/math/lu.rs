//! faer's dense LU and product, on one thread. Its own methods would follow faer's global setting, which is the calling
//! program's, and the rounding would follow the threads.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::{factor, solve};
use faer::perm::PermRef;
use faer::{Accum, Mat, MatMut, MatRef, Par};

pub(crate) struct Lu {
    /// Both triangles.
    factors: Mat<f64>,
    order: Vec<usize>,
    inverse: Vec<usize>,
}

impl Lu {
    pub fn new(mut matrix: Mat<f64>) -> Self {
        let size = matrix.nrows();
        let mut memory = MemBuffer::new(factor::lu_in_place_scratch::<usize, f64>(
            size,
            size,
            Par::Seq,
            Default::default(),
        ));
        let (stack, mut order, mut inverse) = (MemStack::new(&mut memory), vec![0; size], vec![0; size]);
        factor::lu_in_place(matrix.as_mut(), &mut order, &mut inverse, Par::Seq, stack, Default::default());
        Self { factors: matrix, order, inverse }
    }

    /// Turns each column b into the x of Ax = b.
    pub fn solve(&self, mut columns: Mat<f64>) -> Mat<f64> {
        let (factors, mut memory) = (self.factors.as_ref(), self.scratch(columns.ncols()));
        solve::solve_in_place(
            factors,
            factors,
            self.rows(),
            columns.as_mut(),
            Par::Seq,
            MemStack::new(&mut memory),
        );
        columns
    }

    /// As `solve`, for Aᵀx = b.
    pub fn solve_transposed(&self, mut columns: Mat<f64>) -> Mat<f64> {
        let (factors, mut memory) = (self.factors.as_ref(), self.scratch(columns.ncols()));
        let stack = MemStack::new(&mut memory);
        solve::solve_transpose_in_place(factors, factors, self.rows(), columns.as_mut(), Par::Seq, stack);
        columns
    }

    fn rows(&self) -> PermRef<'_, usize> {
        PermRef::new_checked(&self.order, &self.inverse, self.order.len())
    }

    fn scratch(&self, columns: usize) -> MemBuffer {
        MemBuffer::new(solve::solve_in_place_scratch::<usize, f64>(self.order.len(), columns, Par::Seq))
    }
}

pub(crate) fn add_product(sum: MatMut<f64>, left: MatRef<f64>, right: MatRef<f64>) {
    faer::linalg::matmul::matmul(sum, Accum::Add, left, right, 1.0, Par::Seq);
}
