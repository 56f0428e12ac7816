//! Turns counts of rays into view factors that are reciprocal, and that account for every ray.
//!
//! The exchange AᵢFᵢⱼ is estimated from both ends, as (nᵢⱼ + nⱼᵢ) / (dᵢ + dⱼ), where d is a surface's rays for each
//! unit of its area. Each row, with what it loses, should then sum to Aᵢ. The least change that makes it so, measured
//! in variances Vᵢⱼ, is Vᵢⱼ(λᵢ + λⱼ). A row that loses no ray is thereby closed.

use faer::Mat;
use faer::linalg::solvers::{PartialPivLu, Solve};

/// The rays from one surface: how many hit the front of each surface, and last, how many hit none.
pub(super) type Row<'a> = &'a [u64];

pub(super) struct Closure<'a> {
    areas: &'a [f64],
    /// Of the exchanges; a row's last is that of its loss.
    variances: Vec<f64>,
    /// The roots of the system's diagonal, by which it is scaled.
    scales: Vec<f64>,
    system: PartialPivLu<f64>,
}

impl<'a> Closure<'a> {
    /// `rows` hold all the rays. The same closure then serves any part of them.
    pub fn new(areas: &'a [f64], rows: &[Row]) -> Self {
        let count = areas.len();
        let variances = pooled(areas, rows, |rays, density| rays / (density * density));
        let entry = |i: usize, j: usize| {
            let row = &variances[i * (count + 1)..][..=count];
            if i == j { row.iter().sum() } else { row[j] }
        };
        let scales: Vec<f64> = (0..count).map(|i| f64::sqrt(entry(i, i))).collect();
        // Surfaces that fall into two sets, each of which sees only the other, would make it singular.
        let scaled =
            |i: usize, j: usize| if i == j { 1.0 + 1e-10 } else { entry(i, j) / (scales[i] * scales[j]) };
        let system = Mat::from_fn(count, count, scaled).partial_piv_lu();
        Self { areas, variances, scales, system }
    }

    /// Row by row, each with its loss last.
    pub fn factors(&self, rows: &[Row]) -> Vec<f64> {
        let width = self.areas.len() + 1;
        let mut exchanges = pooled(self.areas, rows, |rays, density| rays / density);
        let deficit = |i: usize, _| {
            (self.areas[i] - exchanges[i * width..][..width].iter().sum::<f64>()) / self.scales[i]
        };
        let scaled = self.system.solve(Mat::from_fn(width - 1, 1, deficit));
        let multiplier = |i: usize| self.scales.get(i).map_or(0.0, |scale| scaled[(i, 0)] / scale);
        for (index, (exchange, variance)) in exchanges.iter_mut().zip(&self.variances).enumerate() {
            let (i, j) = (index / width, index % width);
            let change = variance * (multiplier(i) + if i == j { 0.0 } else { multiplier(j) });
            *exchange = (*exchange + change) / self.areas[i];
        }
        exchanges
    }
}

/// `of` the rays and the density behind each exchange.
fn pooled(areas: &[f64], rows: &[Row], of: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    let count = areas.len();
    let densities: Vec<f64> =
        rows.iter().zip(areas).map(|(row, area)| row.iter().sum::<u64>() as f64 / area).collect();
    let entry = |index: usize| match (index / (count + 1), index % (count + 1)) {
        (i, j) if j == i || j == count => of(rows[i][j] as f64, densities[i]),
        (i, j) => of((rows[i][j] + rows[j][i]) as f64, densities[i] + densities[j]),
    };
    (0..count * (count + 1)).map(entry).collect()
}
