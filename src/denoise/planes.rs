//! Pictures that are read eight pixels at a time.
//!
//! A row is cut into eight spans, and a cell holds one pixel of each. So the neighbours of a cell's pixels, at
//! any distance, are again one cell.

use rayon::prelude::*;

use super::wide::{LANES, Wide};

/// `N` channels of eight pixels.
pub(super) type Cell<const N: usize> = [Wide; N];

pub(super) struct Planes<const N: usize> {
    pub rows: Vec<Strip<N>>,
    width: usize,
}

/// One row. Pixels beyond its ends are zero.
pub(super) struct Strip<const N: usize>(pub Vec<Cell<N>>);

impl<const N: usize> Planes<N> {
    pub fn new(width: usize, height: usize) -> Self {
        let strip = |_| Strip::new(width.div_ceil(LANES));
        Self { rows: (0..height).into_par_iter().map(strip).collect(), width }
    }

    /// Sets each pixel to what `value` gives for its column and row.
    pub fn fill(&mut self, value: impl Fn(usize, usize) -> [f32; N] + Sync) {
        self.rows.par_iter_mut().enumerate().for_each(|(y, Strip(cells))| {
            let span = cells.len();
            for (index, cell) in cells.iter_mut().enumerate() {
                for lane in 0..LANES {
                    let x = lane * span + index;
                    let channels = if x < self.width { value(x, y) } else { [0.0; N] };
                    cell.iter_mut().zip(channels).for_each(|(wide, value)| wide.0[lane] = value);
                }
            }
        });
    }

    /// Sets the pixels that are `chosen` by their column and row to `value`.
    pub fn replace(&mut self, chosen: impl Fn(usize, usize) -> bool + Sync, value: [f32; N]) {
        self.rows.par_iter_mut().enumerate().for_each(|(y, Strip(cells))| {
            let span = cells.len();
            for x in (0..self.width).filter(|&x| chosen(x, y)) {
                cells[x % span].iter_mut().zip(value).for_each(|(wide, value)| wide.0[x / span] = value);
            }
        });
    }
}

impl<const N: usize> Strip<N> {
    pub fn new(cells: usize) -> Self {
        Self(vec![[Wide::ZERO; N]; cells])
    }

    /// Calls `visit` with each column below `width`, and its pixel.
    #[inline(always)]
    pub fn for_each(&self, width: usize, mut visit: impl FnMut(usize, [f32; N])) {
        for (index, cell) in self.0.iter().enumerate() {
            for lane in 0..LANES {
                let (x, mut pixel) = (lane * self.0.len() + index, [0.0; N]);
                pixel.iter_mut().zip(cell).for_each(|(value, wide)| *value = wide.0[lane]);
                if x < width {
                    visit(x, pixel);
                }
            }
        }
    }

    /// A cell past either end lies in the next span, and is put together in `spare`.
    #[inline(always)]
    pub fn cell<'a>(&'a self, index: isize, spare: &'a mut Cell<N>) -> &'a Cell<N> {
        if let Some(cell) = self.0.get(index as usize) {
            return cell;
        }
        let span = self.0.len() as isize;
        // A division is slow, and only a very narrow picture needs one.
        let spans = if (-span..2 * span).contains(&index) { index.signum() } else { index.div_euclid(span) };
        for (to, from) in spare.iter_mut().zip(&self.0[(index - spans * span) as usize]) {
            *to = from.shifted(spans);
        }
        spare
    }
}
