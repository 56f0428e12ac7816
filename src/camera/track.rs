//! A value that changes with time, given at keys.

use glam::{DQuat, DVec4};

use crate::error::{Result, require};

/// What happens between two keys.
#[derive(Clone, Debug)]
pub(crate) enum Between {
    Step,
    Line,
    /// The values are unit quaternions, which turn the shorter way at an even rate.
    Arc,
    /// A Hermite spline, with the rate of change for each second before and after each key.
    Spline(Vec<[DVec4; 2]>),
}

/// It holds its first value before the first key, and its last after the last.
#[derive(Clone, Debug)]
pub(crate) struct Track {
    /// In seconds.
    times: Vec<f64>,
    values: Vec<DVec4>,
    between: Between,
}

impl Track {
    pub fn new(times: Vec<f64>, values: Vec<DVec4>, between: Between) -> Result<Self> {
        require(!times.is_empty() && times.len() == values.len(), "each key needs a time and a value")?;
        let rises = times.is_sorted_by(|earlier, later| earlier < later);
        require(rises && times.iter().all(|time| time.is_finite()), "the times of the keys must rise")?;
        require(values.iter().all(|value| value.is_finite()), "the values of the keys must be finite")?;
        Ok(Self { times, values, between })
    }

    /// The same keys, passed without a jolt. The speed at a key is the harmonic mean of those on its two sides, so
    /// that a pause stays still and a slow leg does not swing out after a fast one.
    pub fn smoothed(self) -> Self {
        let legs = self.times.len() - 1;
        if legs == 0 {
            return self;
        }
        let rate =
            |leg: usize| (self.values[leg + 1] - self.values[leg]) / (self.times[leg + 1] - self.times[leg]);
        let at_key = |key: usize| {
            let (before, after) = (rate(key.saturating_sub(1)), rate(key.min(legs - 1)));
            let (entry, exit) = (before.length(), after.length());
            [(before * exit + after * entry) / (entry + exit).max(f64::MIN_POSITIVE); 2]
        };
        Self { between: Between::Spline((0..=legs).map(at_key).collect()), ..self }
    }

    /// The times of its first key and its last.
    pub fn span(&self) -> [f64; 2] {
        [self.times[0], self.times[self.times.len() - 1]]
    }

    pub fn at(&self, time: f64) -> DVec4 {
        // Files keep times in single precision, which must not put a step just after its frame.
        let next = self.times.partition_point(|&key| key <= time + 1e-7 * time.abs());
        if next == 0 || next == self.times.len() {
            return self.values[next.saturating_sub(1)];
        }
        let (from, to, length) =
            (self.values[next - 1], self.values[next], self.times[next] - self.times[next - 1]);
        let t = ((time - self.times[next - 1]) / length).max(0.0);
        match &self.between {
            Between::Step => from,
            Between::Line => from + (to - from) * t,
            Between::Arc => {
                let [from, to] = [from, to].map(|end| DQuat::from_vec4(end.normalize_or(DVec4::W)));
                from.slerp(to, t).into()
            }
            Between::Spline(rates) => {
                let swing = (rates[next - 1][1] * (1.0 - t) - rates[next][0] * t) * (length * t * (1.0 - t));
                from + (to - from) * (t * t * (3.0 - 2.0 * t)) + swing
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn smooth(times: &[f64], values: &[f64]) -> Track {
        let values = values.iter().map(|&x| DVec4::X * x).collect();
        Track::new(times.to_vec(), values, Between::Line).unwrap().smoothed()
    }

    #[test]
    fn a_smooth_track_keeps_its_keys_its_pauses_and_an_even_speed() {
        let track = smooth(&[0.0, 1.0, 3.0, 4.0, 9.0], &[0.0, 5.0, 5.0, 15.0, 16.0]);
        assert_eq!(
            [-1.0, 1.0, 1.5, 2.9, 4.0, 20.0].map(|time| track.at(time).x),
            [0.0, 5.0, 5.0, 5.0, 15.0, 16.0]
        );
        let places: Vec<f64> = (0..=9000).map(|step| track.at(f64::from(step) / 1000.0).x).collect();
        assert!(places.is_sorted(), "it swings past a key");
        // In a millisecond, a jolt would change the step by a hundredth.
        assert!(places.windows(3).all(|three| (three[0] - 2.0 * three[1] + three[2]).abs() < 1e-4));
        assert!((smooth(&[0.0, 1.0, 4.0], &[0.0, 2.0, 8.0]).at(2.2).x - 4.4).abs() < 1e-12);
    }
}
