//! The error of a zone's solution under one sky, from the rays that made it.
//!
//! A launch has a **residual**: what its rays found, less the light of its node. The residuals of a node sum to zero, and
//! their spread over the batches is its noise. Those along one sensor's own paths sum, on average, to what the patches
//! get wrong for that sensor. It is too noisy to use whole, so it is weighed against the bias that all sensors show.

use super::dome::MeanSky;
use super::patches::Site;
use super::system::{DIM, Solved};
use super::tally::{Batch, Ends, Record, Tally};

/// A residual of more standard errors is a bias of that sensor alone. With few batches, chance gives four now and then.
const OUTLIER: f64 = 6.0;

/// Of the light of one sensor but for its beams.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Doubt {
    /// What it is to be multiplied by.
    pub correction: f64,
    /// One standard error, as a share of it.
    pub error: f64,
}

/// Sums over batches.
pub(super) struct Review {
    /// Of each node's squared residual.
    squares: Vec<f64>,
    /// Of each sensor's residual, and of its square.
    residuals: Vec<[f64; 2]>,
    batches: f64,
}

/// Of a whole zone, as mean squares of shares of each sensor's light.
pub(super) struct Verdict {
    pub doubts: Vec<Doubt>,
    pub noise: f64,
    /// What is left after the corrections, as far as it stands out of the noise.
    pub bias: f64,
}

/// The value of each end of a ray, and of a launch from each node.
pub(super) struct Values<'a> {
    ends: Ends,
    of_ends: Vec<f64>,
    of_nodes: &'a [f64],
}

impl<'a> Values<'a> {
    /// `lux` is that of each node under `sky`.
    pub fn new(ends: Ends, sky: &MeanSky, lux: &'a [f64]) -> Self {
        let of_ends = lux[..ends.patches].iter().copied().chain(Ends::luminances(sky)).collect();
        Self { ends, of_ends, of_nodes: lux }
    }

    #[inline]
    fn of(&self, record: &Record) -> f64 {
        let launch = -self.of_nodes[usize::from(record.node)];
        f64::from(record.weight) * self.of_ends.get(usize::from(record.end)).copied().unwrap_or(launch)
    }

    /// Those of `batches`, by patch.
    pub fn sites(&self, batches: &[Batch]) -> Vec<Vec<Site>> {
        let mut sites = vec![Vec::new(); self.ends.patches];
        for Batch { records, sites: own, .. } in batches {
            for &(key, index) in own {
                let (launch, patch) = (&records[index], usize::from(records[index].node));
                let ends =
                    records[index + 1..].iter().take_while(|own| usize::from(own.end) != self.ends.launch());
                let found = ends.map(|own| self.of(own)).sum::<f64>() / f64::from(launch.weight);
                // One sample is often black, which says little.
                let light = (found / self.of_nodes[patch].max(1e-9) + 0.1).ln() as f32;
                sites[patch].push(Site { key, light });
            }
        }
        sites
    }
}

impl Review {
    pub fn new(tally: &Tally) -> Self {
        Self {
            squares: vec![0.0; tally.nodes.len()],
            residuals: vec![[0.0; 2]; tally.sensors()],
            batches: 0.0,
        }
    }

    pub fn add(&mut self, batch: &Batch, values: &Values) {
        let (mut of_nodes, mut start) = (vec![0.0; self.squares.len()], 0);
        for ((sensor, &end), [sum, squares]) in
            batch.ends_of_sensors.iter().enumerate().zip(&mut self.residuals)
        {
            let mut residual = 0.0;
            for record in &batch.records[start..end] {
                let value = values.of(record);
                of_nodes[usize::from(record.node)] += value;
                residual += value;
            }
            // Its own launches are noise, and no fault of the patches.
            residual -= of_nodes[values.ends.patches + sensor];
            (*sum, *squares, start) = (*sum + residual, *squares + residual * residual, end);
        }
        self.squares.iter_mut().zip(of_nodes).for_each(|(sum, residual)| *sum += residual * residual);
        self.batches += 1.0;
    }

    /// `lux` is that of each node.
    pub fn verdict(&self, tally: &Tally, solved: &Solved, lux: &[f64]) -> Verdict {
        let (first, bessel) = (tally.ends.patches, self.batches / (self.batches - 1.0).max(1.0));
        let variance = |(node, squares): (usize, &f64)| bessel * squares * tally.per_launched(node).powi(2);
        let noises = solved.spread(&Vec::from_iter(self.squares.iter().enumerate().map(variance)));
        let (lux, count) = (&lux[first..], self.residuals.len() as f64);
        // Each sensor's residual and its variance, as shares.
        let share = |(sensor, [sum, squares]): (usize, &[f64; 2])| {
            let scale = tally.per_launched(first + sensor) / lux[sensor].max(DIM);
            [sum * scale, bessel * (squares - sum * sum / self.batches).max(0.0) * scale * scale]
        };
        let shares: Vec<[f64; 2]> = self.residuals.iter().enumerate().map(share).collect();
        let usual = shares.iter().map(|own| own[1]).sum::<f64>() / count;
        let excess = |&[residual, variance]: &[f64; 2]| {
            (residual * residual).min(OUTLIER * OUTLIER * (variance + usual)) - variance
        };
        let pooled = shares.iter().map(excess).sum::<f64>() / count;
        let scatter = shares.iter().map(|own| (excess(own) - pooled).powi(2)).sum::<f64>().sqrt() / count;

        // Empirical Bayes, given the mean square of the sensors' biases: a correction, and the variance that it leaves.
        let weighed = |[residual, variance]: [f64; 2], bias: f64| {
            // Paths that all missed a rare bright one agree with each other.
            let variance = variance.max(usual / 2.0);
            let bias = bias.max(0.0)
                + (residual * residual - OUTLIER * OUTLIER * (variance + bias.max(0.0))).max(0.0);
            let trust = bias / (bias + variance).max(f64::MIN_POSITIVE);
            [trust * residual, trust * variance]
        };
        let mut verdict = Verdict { doubts: Vec::new(), noise: 0.0, bias: 0.0 };
        for ((&own, noise), &lux) in shares.iter().zip(noises).zip(lux) {
            // A correction that the noise alone has called for would only add to it.
            let ([shift, _], scale) = (weighed(own, pooled - scatter), lux.max(DIM));
            // A few sensors may well show no bias by chance, and what is held back of a correction is an error too.
            let [likely, unknown] = weighed(own, pooled.max(0.0) + scatter);
            let left = unknown + (likely - shift).powi(2);
            let per_lux = if lux > 0.0 { lux.recip() } else { 0.0 };
            verdict.doubts.push(Doubt {
                correction: (1.0 + shift * scale * per_lux).max(0.0),
                error: (noise + left * scale * scale).sqrt() * per_lux,
            });
            verdict.noise += noise / (scale * scale * count);
            verdict.bias += weighed(own, pooled - 2.0 * scatter)[1] / count;
        }
        verdict
    }
}
