//! Choosing among weighted items.

use crate::math::BELOW_ONE;

/// A shorter list is quickest to scan whole, since no load then waits for another.
const MIN_GUIDED: usize = 128;

/// So many lie in about one line of the cache.
const ITEMS_PER_STEP: usize = 8;

/// A distribution over indices. It inverts the cumulative sum, which keeps samples stratified.
#[derive(Clone, Debug, Default)]
pub(crate) struct Discrete {
    /// The probability of each index and all before it. Empty if nothing has weight.
    cumulative: Vec<f32>,
    /// The index that each of a number of even steps from 0 to 1 leads to. It spares a long list most of its search.
    guide: Box<[u32]>,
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
        let cumulative: Vec<f32> = sums.iter().map(|sum| (sum / total) as f32).collect();
        Self { guide: guide_to(&cumulative), cumulative, total: total as f32 }
    }

    /// 0 if nothing has weight.
    pub fn len(&self) -> usize {
        self.cumulative.len()
    }

    /// The sum of the weights.
    pub fn total(&self) -> f32 {
        self.total
    }

    #[inline]
    pub fn probability(&self, index: usize) -> f32 {
        self.cumulative.get(index).map_or(0.0, |end| end - self.start(index))
    }

    /// `None` if nothing has weight.
    #[inline(always)]
    pub fn sample(&self, u: f32) -> Option<Choice> {
        if let [only] = self.cumulative[..] {
            return (u < only).then_some(Choice { index: 0, probability: only, remainder: u });
        }
        self.search(u)
    }

    #[inline]
    fn search(&self, u: f32) -> Option<Choice> {
        let [first, last] = match self.guide.len().checked_sub(1) {
            Some(steps) => {
                let step = ((u * steps as f32) as usize).min(steps - 1);
                [self.guide[step] as usize, self.guide[step + 1] as usize]
            }
            None => [0, self.cumulative.len()],
        };
        let ends = &self.cumulative[first..last];
        let index = first
            + match ends.len() < MIN_GUIDED {
                true => ends.iter().map(|&end| u32::from(end <= u)).sum::<u32>() as usize,
                false => ends.partition_point(|&end| end <= u),
            };
        let start = self.start(index);
        let probability = self.cumulative.get(index)? - start;
        Some(Choice { index, probability, remainder: ((u - start) / probability).min(BELOW_ONE) })
    }

    /// The probability of all indices before `index`.
    #[inline]
    pub fn start(&self, index: usize) -> f32 {
        self.cumulative.get(index.wrapping_sub(1)).copied().unwrap_or(0.0)
    }
}

fn guide_to(cumulative: &[f32]) -> Box<[u32]> {
    if cumulative.len() < MIN_GUIDED {
        return Box::default();
    }
    // A power of two, so that no product or quotient rounds.
    let (steps, mut index) = ((cumulative.len() / ITEMS_PER_STEP).next_power_of_two().min(1 << 24), 0);
    let advance = |step: usize| {
        index += cumulative[index..].iter().take_while(|&&end| end <= step as f32 / steps as f32).count();
        index as u32
    };
    (0..=steps).map(advance).collect()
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
    fn a_long_list_gives_what_a_plain_search_does() {
        let mut rng = Seed::new(2).rng();
        let uneven = (0..3000).map(|_| (rng.random::<f32>() - 0.5).max(0.0).powi(8)).collect::<Vec<_>>();
        for discrete in [Discrete::new(uneven), Discrete::new([1.0; 1024])] {
            let edges = discrete.cumulative.iter().flat_map(|&end| [end.next_down().max(0.0), end]);
            for u in edges.chain((0..=4096).map(|step| step as f32 / 4096.0)) {
                let expected = discrete.cumulative.iter().position(|&end| end > u);
                assert_eq!(discrete.sample(u).map(|choice| choice.index), expected, "{u}");
            }
        }
    }

    #[test]
    fn nothing_is_chosen_without_weight() {
        assert!(Discrete::new([0.0, 0.0]).sample(0.5).is_none());
    }
}
