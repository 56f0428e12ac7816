//! Choosing among weighted items.

use crate::math::BELOW_ONE;

/// A distribution over indices. It inverts the cumulative sum, which keeps samples stratified.
#[derive(Clone, Debug, Default)]
pub(crate) struct Discrete {
    /// The probability of each index and all before it. Empty if nothing has weight.
    cumulative: Vec<f32>,
    total: f32,
}

pub(crate) struct Choice {
    pub index: usize,
    pub probability: f32,
    /// What is left of the sample value, uniform in [0, 1) again.
    pub remainder: f32,
}

impl Discrete {
    pub fn new(weights: impl IntoIterator<Item = f32>) -> Self {
        let mut total = 0.0;
        let sums: Vec<f64> = weights
            .into_iter()
            .map(|weight| {
                total += f64::from(weight);
                total
            })
            .collect();
        if total <= 0.0 {
            return Self::default();
        }
        Self { cumulative: sums.iter().map(|sum| (sum / total) as f32).collect(), total: total as f32 }
    }

    /// The sum of the weights.
    pub fn total(&self) -> f32 {
        self.total
    }

    pub fn probability(&self, index: usize) -> f32 {
        self.cumulative.get(index).map_or(0.0, |end| end - self.start(index))
    }

    /// `None` if nothing has weight.
    #[inline]
    pub fn sample(&self, u: f32) -> Option<Choice> {
        let index = self.cumulative.partition_point(|&end| end <= u);
        let start = self.start(index);
        let probability = self.cumulative.get(index)? - start;
        Some(Choice { index, probability, remainder: ((u - start) / probability).min(BELOW_ONE) })
    }

    fn start(&self, index: usize) -> f32 {
        index.checked_sub(1).map_or(0.0, |before| self.cumulative[before])
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::sampling::Seed;
    use crate::sampling::chi_square::assert_counts;

    #[test]
    fn choices_follow_the_weights_and_leave_a_uniform_remainder() {
        let weights = [0.0, 3.0, 0.5, 0.0, 6.5, 0.0];
        let discrete = Discrete::new(weights);
        let mut rng = Seed::new(1).rng();
        let mut counts = [0.0; 24];
        for _ in 0..100_000 {
            let choice = discrete.sample(rng.random()).unwrap();
            assert_eq!(choice.probability, discrete.probability(choice.index));
            counts[choice.index * 4 + (choice.remainder * 4.0) as usize] += 1.0;
        }
        let expected: Vec<f64> = (0..24).map(|cell| f64::from(weights[cell / 4]) * 2500.0).collect();
        assert_counts("discrete", &counts, &expected);
    }

    #[test]
    fn nothing_is_chosen_without_weight() {
        assert!(Discrete::new([0.0, 0.0]).sample(0.5).is_none());
    }
}
