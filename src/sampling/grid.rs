//! Choosing points of the unit square by a picture's weights.

use std::ops::Range;

use glam::{UVec2, Vec2};
use rayon::prelude::*;

use super::{Choice, Discrete};

/// So few stay in the cache, and gain nothing by being joined.
const FEW_CELLS: u32 = 4096;

/// Joining texels may add this share to the mean square of a sample. More gives smaller tables, which are quicker to
/// search, and noisier samples. Set by hand.
const TOLERATED_EXCESS: f64 = 0.08;

/// A density that is constant over each cell, a square of texels. Cells are as large as the picture's detail allows,
/// since a sample of a fine table spends most of its time waiting for memory.
pub(crate) struct Grid {
    cells: Cells,
    rows: Discrete,
    /// For each row.
    columns: Vec<Discrete>,
}

/// Those of the last row and column may be cut short.
#[derive(Clone, Copy)]
struct Cells {
    /// Of the picture, in texels.
    size: UVec2,
    /// The side of a cell is 2 to this power.
    level: u32,
}

impl Cells {
    fn counts(self) -> UVec2 {
        ((self.size - 1) >> self.level) + 1
    }

    /// The texels of cell `index` along an `axis`.
    fn span(self, axis: usize, index: usize) -> Range<usize> {
        index << self.level..((index + 1) << self.level).min(self.size[axis] as usize)
    }

    fn texels(self, weights: &[Vec<f32>], x: usize, y: usize) -> impl Iterator<Item = f32> {
        weights[self.span(1, y)].iter().flat_map(move |row| &row[self.span(0, x)]).copied()
    }

    /// Of a weight over its density, as a multiple of the sum of the weights. With a cell for each texel, it is that sum.
    fn mean_square(self, weights: &[Vec<f32>]) -> f64 {
        let of_cell = |x, y| {
            let add =
                |[count, sum, squares]: [f64; 3], own: f64| [count + 1.0, sum + own, squares + own * own];
            let [count, sum, squares] = self.texels(weights, x, y).map(f64::from).fold([0.0; 3], add);
            if sum > 0.0 { count * squares / sum } else { 0.0 }
        };
        let of_row = |y| (0..self.counts().x as usize).map(|x| of_cell(x, y)).sum();
        // Added in order, so that the threads do not change the result.
        (0..self.counts().y as usize).into_par_iter().map(of_row).collect::<Vec<f64>>().iter().sum()
    }
}

impl Grid {
    /// `weights` are rows of one length, with at least one texel.
    pub fn new(weights: &[Vec<f32>]) -> Self {
        let mut cells = Cells { size: UVec2::new(weights[0].len() as u32, weights.len() as u32), level: 0 };
        let most = (1.0 + TOLERATED_EXCESS) * weights.iter().flatten().copied().map(f64::from).sum::<f64>();
        while cells.counts().element_product() > FEW_CELLS
            && let larger = (Cells { level: cells.level + 1, ..cells })
            && larger.mean_square(weights) <= most
        {
            cells = larger;
        }
        let [width, height] = cells.counts().to_array().map(|count| count as usize);
        let row = |y| Discrete::new((0..width).map(|x| cells.texels(weights, x, y).sum()));
        let columns: Vec<Discrete> = (0..height).into_par_iter().map(row).collect();
        Self { cells, rows: Discrete::new(columns.iter().map(Discrete::total)), columns }
    }

    /// The side of a cell is 2 to this power, in texels.
    pub fn level(&self) -> u32 {
        self.cells.level
    }

    /// From (0, 0) at the first texel's corner to (1, 1). `None` if nothing has weight.
    #[inline]
    pub fn sample(&self, u: Vec2) -> Option<Vec2> {
        let row = self.rows.sample(u.y)?;
        let column = self.columns[row.index].sample(u.x)?;
        let along = |axis: usize, choice: &Choice| {
            let span = self.cells.span(axis, choice.index);
            // Not quite on a cell's edge, where rounding could give it the density of a far darker one.
            span.start as f32 + span.len() as f32 * choice.remainder.clamp(2e-3, 1.0 - 2e-3)
        };
        Some(Vec2::new(along(0, &column), along(1, &row)) / self.cells.size.as_vec2())
    }

    #[inline]
    pub fn pdf_area(&self, place: Vec2) -> f32 {
        self.invert(place).1
    }

    /// The values from which `sample` makes `place`, and its pdf by area.
    #[inline(always)]
    pub fn invert(&self, place: Vec2) -> (Vec2, f32) {
        let (Cells { size, level }, texel) = (self.cells, place * self.cells.size.as_vec2());
        let [x, y] = (texel.as_uvec2().min(size - 1) >> level).to_array().map(|index| index as usize);
        let along = |axis: usize, index: usize, choice: &Discrete| {
            let span = self.cells.span(axis, index);
            let per_texel = choice.probability(index) / span.len() as f32;
            (
                choice.start(index) + per_texel * (texel[axis] - span.start as f32),
                per_texel * size[axis] as f32,
            )
        };
        let ((across, of_column), (down, of_row)) = (along(0, x, &self.columns[y]), along(1, y, &self.rows));
        (Vec2::new(across, down), of_column * of_row)
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec4Swizzles;

    use super::*;
    use crate::sampling::chi_square::assert_points;
    use crate::sampling::{Sampler, Seed};

    /// A slope with a black corner. No power of two divides its sides.
    fn slope() -> Vec<Vec<f32>> {
        let weight = |x: u32, y: u32| if x < 90 && y < 50 { 0.0 } else { (20 + x + 2 * y) as f32 };
        (0..203).map(|y| (0..301).map(|x| weight(x, y)).collect()).collect()
    }

    #[test]
    fn points_follow_their_density_in_joined_and_in_short_cells() {
        let grid = Grid::new(&slope());
        assert_eq!(grid.cells.counts(), UVec2::new(76, 51));
        assert_points("grid", |u| grid.sample(u.xy()), |place| grid.pdf_area(place));
    }

    #[test]
    fn a_point_gives_back_the_values_that_made_it() {
        let grid = Grid::new(&slope());
        for index in 0..2000 {
            let u = Sampler::new(Seed::new(0), index).draw().xy();
            // A sample keeps 0.2% of a cell from its edges, and no cell has over 4% of its row or column.
            assert!(grid.invert(grid.sample(u).unwrap()).0.abs_diff_eq(u, 1e-4), "{u}");
        }
    }

    #[test]
    fn joining_adds_little_noise_and_leaves_a_sun_its_own_cell() {
        for sun in [0.0, 1e4, 1e5, 1e6, 1e8] {
            let mut weights = slope();
            weights[202][300] += sun;
            weights[100][100] += sun;
            let grid = Grid::new(&weights);
            let (mut mean, mut mean_square, count) = (0.0, 0.0, f64::from(301 * 203));
            for (x, y) in (0..301).flat_map(|x| (0..203).map(move |y| (x, y))) {
                let place = (Vec2::new(x as f32, y as f32) + 0.5) / Vec2::new(301.0, 203.0);
                let weight = f64::from(weights[y][x]);
                if weight > 0.0 {
                    mean += weight / count;
                    mean_square += weight * weight / f64::from(grid.pdf_area(place)) / count;
                }
            }
            assert!(mean_square / (mean * mean) < 1.0 + TOLERATED_EXCESS, "{sun}");
            assert_eq!(grid.cells.level == 0, sun >= 1e6, "{sun}");
        }
    }
}
