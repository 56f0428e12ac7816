//! Solves a tally with faer: for the light of the patches under a few skies, and for their importance to each sensor.
//!
//! With H the irradiance of the patches and L the luminance of the sky, H = FρH + SL, and the sensors read GH + DL. So
//! their coefficients are D + G(I − Fρ)⁻¹S, which takes one transposed solve for each sensor, however fine the sky is.

use faer::Mat;

use super::dome::MeanSky;
use super::tally::{Ends, Tally};
use crate::error::{Error, Result};
use crate::math::{Lu, add_product};

/// Noise may take a white patch's row past 1, and the system would then have no solution.
const MAX_ALBEDO: f64 = 0.9999;

/// In lux, under skies that give some 30,000. A darker sensor's error is judged as if it had this much.
pub(super) const DIM: f64 = 30.0;

pub(super) struct Solved {
    /// The lux at a sensor for each lux on a patch, with a column for each sensor.
    pub importance: Mat<f64>,
    /// For each sky, the lux of each node.
    pub lux: Vec<Vec<f64>>,
}

impl Solved {
    pub fn of(tally: &Tally, skies: &[MeanSky]) -> Result<Self> {
        let (patches, nodes) = (tally.ends.patches, tally.nodes.len());
        let links = |node: usize| &tally.sums.col_as_slice(node)[..patches];
        let scale = |node: usize| {
            let most =
                if node < patches { MAX_ALBEDO / links(node).iter().sum::<f64>() } else { f64::INFINITY };
            tally.per_launched(node).min(most)
        };
        let scales: Vec<f64> = (0..nodes).map(scale).collect();
        // Column by column, so this is the transpose.
        let lu = Lu::new(Mat::from_fn(patches, patches, |to, from| {
            f64::from(u8::from(to == from)) - tally.sums[(to, from)] * scales[from]
        }));
        let importance = lu.solve(Mat::from_fn(patches, tally.sensors(), |to, sensor| {
            tally.sums[(to, patches + sensor)] * scales[patches + sensor]
        }));

        // Each sky apart, so that its rounding is the same whichever others there are.
        let light = |sky: &MeanSky| {
            let luminances: Vec<f64> = Ends::luminances(sky).collect();
            let direct = |node: usize| {
                dot(&tally.sums.col_as_slice(node)[tally.ends.outdoors()], &luminances)
                    * tally.per_launched(node)
            };
            let solved = lu.solve_transposed(Mat::from_fn(patches, 1, |patch, _| direct(patch)));
            let of_patches = solved.col_as_slice(0);
            let of_sensors =
                (patches..nodes).map(|node| direct(node) + dot(links(node), of_patches) * scales[node]);
            of_patches
                .iter()
                .copied()
                .chain(of_sensors)
                .map(|lux| if lux < 0.0 { 0.0 } else { lux })
                .collect()
        };
        let lux: Vec<Vec<f64>> = skies.iter().map(light).collect();
        match lux.iter().flatten().all(|lux| lux.is_finite()) {
            true => Ok(Self { importance, lux }),
            false => Err(Error::NoFiniteSolution { object: None }),
        }
    }

    /// Lux for each cd/m² of each of the ends outdoors, with a column for each sensor.
    pub fn coefficients(&self, tally: &Tally) -> Mat<f64> {
        let (patches, outdoors) = (tally.ends.patches, tally.ends.outdoors());
        let sums = tally.sums.subrows(outdoors.start, outdoors.len());
        let scales: Vec<f64> = (0..tally.nodes.len()).map(|node| tally.per_launched(node)).collect();
        let scaled = Mat::from_fn(patches, tally.sensors(), |patch, sensor| {
            self.importance[(patch, sensor)] * scales[patch]
        });
        let mut whole = Mat::from_fn(outdoors.len(), tally.sensors(), |end, sensor| {
            sums[(end, patches + sensor)] * scales[patches + sensor]
        });
        add_product(whole.as_mut(), sums.subcols(0, patches), scaled.as_ref());
        whole
    }

    /// For each node, the sums over the sensors of its importance as a share of their light under the first sky, and of
    /// the square of that.
    pub fn relative_importance(&self) -> Vec<[f64; 2]> {
        let (first, lux) = (self.importance.nrows(), &self.lux[0]);
        let mut sums = vec![[0.0; 2]; lux.len()];
        for node in first..lux.len() {
            let per_lux = lux[node].max(DIM).recip();
            sums[node] = [per_lux, per_lux * per_lux];
            for (sums, own) in sums.iter_mut().zip(self.importance.col_as_slice(node - first)) {
                *sums = [sums[0] + own.max(0.0) * per_lux, sums[1] + (own * per_lux).powi(2)];
            }
        }
        sums
    }

    /// The variance of each sensor's lux, if that of each node's own samples is `variances`.
    pub fn spread(&self, variances: &[f64]) -> Vec<f64> {
        let (of_patches, of_sensors) = variances.split_at(self.importance.nrows());
        let of_sensor = |(sensor, own): (usize, &f64)| {
            let parts = self.importance.col_as_slice(sensor).iter().zip(of_patches);
            own + parts.map(|(importance, variance)| importance * importance * variance).sum::<f64>()
        };
        of_sensors.iter().enumerate().map(of_sensor).collect()
    }
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    faer::ColRef::from_slice(left).transpose() * faer::ColRef::from_slice(right)
}
