//! One figure of an area beside its target.

use serde::Serialize;

use crate::chart::significant;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Figure {
    MeanLux,
    Uniformity,
    /// The worst, so its target is an upper limit.
    Ugr,
    /// In percent.
    MedianDaylightFactor,
    /// The share of the area that reaches a daylight factor.
    DaylightShare,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Verdict {
    Pass,
    /// Of a room or a whole report, in which an area with targets got no points.
    NotJudged,
    TooCloseToCall,
    Fail,
}

impl Verdict {
    pub fn words(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::NotJudged => "not judged",
            Self::TooCloseToCall => "too close to call",
            Self::Fail => "fail",
        }
    }
}

#[derive(Clone, Copy, Serialize)]
pub(super) struct Check {
    pub figure: Figure,
    /// The daylight factor of a share.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub level: Option<f64>,
    pub value: f64,
    /// What it would be if every value were off by three standard errors.
    pub low: f64,
    pub high: f64,
    pub target: Option<f64>,
    pub verdict: Option<Verdict>,
}

impl Check {
    /// `at` gives the figure when the values are so many errors more favourable.
    pub fn new(figure: Figure, target: Option<f64>, at: impl Fn(f64) -> f64) -> Self {
        let [worst, value, best] = [-3.0, 0.0, 3.0].map(at);
        let meets =
            |value: f64, target: f64| if figure == Figure::Ugr { value <= target } else { value >= target };
        let verdict = target.map(|target| match (meets(worst, target), meets(best, target)) {
            (true, _) => Verdict::Pass,
            (_, true) => Verdict::TooCloseToCall,
            _ => Verdict::Fail,
        });
        let [low, value, high] = [worst.min(best), value, worst.max(best)].map(|own| significant(own, 5));
        Self { figure, level: None, value, low, high, target, verdict }
    }

    pub fn is_open(&self) -> bool {
        self.verdict == Some(Verdict::TooCloseToCall)
    }
}
