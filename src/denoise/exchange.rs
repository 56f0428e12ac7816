//! One pass of the à-trous filter: each pixel exchanges samples with eight others.
//!
//! Two pixels swap the same fraction of their samples, so energy is conserved and no firefly is clamped. It is their
//! weight over the greater of their sums of weights (Metropolis weights), so a pixel on a thin line takes in full from
//! the few that are like it.
//!
//! Rows that lie a pass's distance apart form a chain, which depends on no other. It is filtered from the top, with
//! three rows of weights at hand.

use rayon::prelude::*;

use super::features::{Estimate, Features, Light, Surfaces};
use super::planes::Strip;
use super::weights::{EdgeStopping, Side};
use super::wide::{Wide, Wide3};
use crate::film::NEIGHBOURS;

/// A black pixel that exchanges nothing, since no neighbour's variance makes up for its own.
pub(super) const SHUT: [f32; 5] = [0.0, 0.0, 0.0, 1.0, -1e26];

/// The first of `NEIGHBOURS` that comes after its pixel, and what the weights of it and of the rest are multiplied by.
const FIRST_FORWARD: usize = 4;
const NEARNESS: [f32; 4] = [1.0, 0.45, 1.0, 0.45];

/// The rows of a chain that one thread takes. It finds the weights of three more.
const ROWS_PER_RUN: usize = 48;

#[derive(Clone, Copy)]
pub(super) struct Exchange<'a> {
    pub surfaces: Surfaces<'a>,
    /// To the neighbours, in pixels.
    pub distance: isize,
    pub stopping: EdgeStopping,
    /// The square root is taken so often of a pixel's count, to give its mass. Adaptive sampling favours corners, and
    /// whole counts would spread their shade over the walls.
    pub roots: u32,
    /// A pixel's sum of weights counts as at least this.
    pub min_weight_sum: f32,
    /// How far the variance exceeds that of independent samples, since earlier passes have correlated the neighbours.
    pub overlap: f32,
}

impl Exchange<'_> {
    /// With the widest vectors that the processor has.
    pub fn run(self, light: &mut Light, spare: &mut Light) {
        let (distance, processor) = (self.distance as usize, pulp::Arch::new());
        let mut chains: Vec<Vec<_>> = (0..distance).map(|_| Vec::new()).collect();
        spare.rows.iter_mut().enumerate().for_each(|(y, row)| chains[y % distance].push((y, row)));
        let runs: Vec<_> = chains.iter_mut().flat_map(|chain| chain.chunks_mut(ROWS_PER_RUN)).collect();
        runs.into_par_iter().for_each(|to| processor.dispatch(Run { pass: self, from: light, to }));
        std::mem::swap(light, spare);
    }
}

/// Not a closure, which `dispatch` would call without inlining it, and so without the wide vectors.
struct Run<'a, 'b> {
    pass: Exchange<'a>,
    from: &'a Light,
    to: &'a mut [(usize, &'b mut Strip<5>)],
}

/// What a pass finds for one row. All is 0 for one outside the picture.
struct Links {
    /// As in `Side`.
    around: Strip<2>,
    /// Towards the neighbours that come after each pixel.
    weights: [Strip<1>; 4],
    /// One over the sum of a pixel's weights, and its mass.
    scales: Strip<2>,
}

impl pulp::WithSimd for Run<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let Self { pass, from, to } = self;
        let cells = from.rows[0].0.len();
        let links = |_| Links {
            around: Strip::new(cells),
            weights: std::array::from_fn(|_| Strip::new(cells)),
            scales: Strip::new(cells),
        };
        // Those of the rows from two above the current one to the one below it.
        let mut window: [Links; 4] = std::array::from_fn(links);
        let (first, mut columns) = (to[0].0, Strip::new(cells));
        for step in -3..=to.len() as isize {
            let y = first.wrapping_add_signed(step * pass.distance);
            window.rotate_left(1);
            let [higher, above, current, below] = &mut window;
            pass.look_around(from, y.wrapping_add_signed(pass.distance), &mut columns, &mut below.around);
            if step >= -2 {
                pass.weigh(from, y, current, &below.around);
                pass.sum_weights(from, y, above, current);
            }
            if let Some((y, to)) = to.get_mut((step - 1) as usize) {
                pass.exchange(from, *y, [higher, above, current], to);
            }
        }
    }
}

impl Exchange<'_> {
    /// The row that lies `down` times its distance below `y`, which may itself lie outside.
    #[inline(always)]
    fn row<'b>(&self, from: &'b Light, y: usize, down: isize) -> Option<&'b Strip<5>> {
        from.rows.get(y.wrapping_add_signed(down * self.distance))
    }

    #[inline(always)]
    fn look_around(&self, from: &Light, y: usize, columns: &mut Strip<3>, around: &mut Strip<2>) {
        columns.0.fill([Wide::ZERO; 3]);
        for down in -1..=1 {
            let Some(row) = self.row(from, y, down) else { continue };
            for ([light, variance, weight], &[red, green, blue, count, own]) in
                columns.0.iter_mut().zip(&row.0)
            {
                let known = (count * 20.0).at_most(1.0);
                *light = *light + (red + green + blue) * known;
                (*variance, *weight) = (*variance + own.at_least(0.0) * known.squared(), *weight + known);
            }
        }
        let (mut spare, mut other_spare) = ([Wide::ZERO; 3], [Wide::ZERO; 3]);
        for (x, (around, own)) in (0..).zip(around.0.iter_mut().zip(&columns.0)) {
            let left = columns.cell(x - self.distance, &mut spare);
            let right = columns.cell(x + self.distance, &mut other_spare);
            let share = Wide::splat(1.0) / (left[2] + own[2] + right[2] + 1e-9);
            *around =
                [(left[0] + own[0] + right[0]) * share, (left[1] + own[1] + right[1]) * share.squared()];
        }
    }

    #[inline(always)]
    fn weigh(&self, from: &Light, y: usize, links: &mut Links, below: &Strip<2>) {
        let (guide, mut spares) =
            (&self.surfaces.guide.rows, ([Wide::ZERO; 7], [Wide::ZERO; 5], [Wide::ZERO; 2]));
        for (way, (weights, nearness)) in (FIRST_FORWARD..).zip(links.weights.iter_mut().zip(NEARNESS)) {
            let (across, down) = NEIGHBOURS[way];
            let Some((row, other_row)) = from.rows.get(y).zip(self.row(from, y, down)) else {
                weights.0.fill([Wide::ZERO]);
                continue;
            };
            let other_guide = &guide[y.wrapping_add_signed(down * self.distance)];
            let other_around = if down == 0 { &links.around } else { below };
            let own = guide[y].0.iter().zip(&row.0).zip(&links.around.0);
            for (x, ([weight], ((features, estimate), &around))) in weights.0.iter_mut().zip(own).enumerate()
            {
                let column = x as isize + across * self.distance;
                let own = Side { features: Features::of(features), estimate: Estimate::of(estimate), around };
                let other = Side {
                    features: Features::of(other_guide.cell(column, &mut spares.0)),
                    estimate: Estimate::of(other_row.cell(column, &mut spares.1)),
                    around: *other_around.cell(column, &mut spares.2),
                };
                let open = self.stopping.weight(&own, &other) * nearness;
                *weight = self.surfaces.if_connected(open, [x, y], self.distance, way);
            }
        }
    }

    /// That between cell `x` of the `own` row and its neighbour along `way`.
    #[inline(always)]
    fn weight(&self, above: &Links, own: &Links, x: isize, way: usize) -> Wide {
        let ((across, down), mut spare) = (NEIGHBOURS[way], [Wide::ZERO]);
        match way.checked_sub(FIRST_FORWARD) {
            Some(forward) => own.weights[forward].0[x as usize][0],
            None => {
                let weights = &if down == 0 { own } else { above }.weights[FIRST_FORWARD - 1 - way];
                weights.cell(x + across * self.distance, &mut spare)[0]
            }
        }
    }

    #[inline(always)]
    fn sum_weights(&self, from: &Light, y: usize, above: &Links, own: &mut Links) {
        let Some(row) = from.rows.get(y) else { return own.scales.0.fill([Wide::ZERO; 2]) };
        for (x, cell) in row.0.iter().enumerate() {
            let (mut sum, count) = (Wide::splat(1.0), Estimate::of(cell).count);
            for way in 0..NEIGHBOURS.len() {
                sum = sum + self.weight(above, own, x as isize, way);
            }
            let mut mass = count;
            for _ in 0..self.roots {
                mass = mass.sqrt();
            }
            own.scales.0[x] =
                [Wide::splat(1.0) / sum.at_least(self.min_weight_sum), mass * (count * 20.0).at_most(1.0)];
        }
    }

    /// `links` are those of the row above `y`, its own, and those of the row below.
    #[inline(always)]
    fn exchange(&self, from: &Light, y: usize, links: [&Links; 3], to: &mut Strip<5>) {
        let (row, mut spares) = (&from.rows[y], ([Wide::ZERO; 5], [Wide::ZERO; 2]));
        // A row outside has no weight, so any other may stand in for it.
        let rows = [self.row(from, y, -1).unwrap_or(row), row, self.row(from, y, 1).unwrap_or(row)];
        for (x, ((to, own), &[scale, mass])) in (0..).zip(to.0.iter_mut().zip(&row.0).zip(&links[1].scales.0))
        {
            let (own, mut kept, mut samples) = (Estimate::of(own), Wide::splat(1.0), Wide::ZERO);
            let (mut taken, mut light, mut variance) = (Wide::ZERO, Wide3([Wide::ZERO; 3]), Wide::ZERO);
            for (way, &(across, down)) in NEIGHBOURS.iter().enumerate() {
                let (column, index) = (x + across * self.distance, (down + 1) as usize);
                let &[other_scale, other_mass] = links[index].scales.cell(column, &mut spares.1);
                let other = Estimate::of(rows[index].cell(column, &mut spares.0));
                let share = self.weight(links[0], links[1], x, way) * scale.min(other_scale);
                let weight = share * other_mass;
                (kept, samples, taken) = (kept - share, samples + share * other.count, taken + weight);
                light = light.plus(other.light.times(weight));
                variance = variance + weight.squared() * other.variance;
            }
            let per_mass = Wide::splat(1.0) / (taken + kept * mass).at_least(1e-15);
            let independent = (variance + (kept * mass).squared() * own.variance) * per_mass.squared();
            let estimate = Estimate {
                light: light.plus(own.light.times(kept * mass)).times(per_mass),
                count: samples + kept * own.count,
                variance: independent * (taken * per_mass * self.overlap + 1.0),
            };
            *to = estimate.cell();
        }
    }
}
