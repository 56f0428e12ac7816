//! What a stored film says of itself, besides its sums.

use super::recipe::Recipe;
use super::shard::Shard;
use super::strip::StripFigures;
use crate::camera::{Gamma, Presentation, ToneCurve, WhiteBalance};
use crate::chart::require_levels;
use crate::error::{Result, require};
use crate::film::{CheckSums, Checks, Faults};
use crate::photon::PhotonNoise;
use crate::settings::{Method, Quantity};

/// What is known of a film before its first sample.
#[derive(Clone, Debug)]
pub(crate) struct Metadata {
    pub recipe: Recipe,
    /// Its index, and the number of shards.
    pub shard: Option<[u32; 2]>,
    pub method: Method,
    pub display: DisplaySettings,
    pub global_photons: u64,
    /// Emitted in each pass.
    pub caustic_photons: u64,
    pub photon_noise: PhotonNoise,
    /// For a shard with passes, since a merge has no scene to take them from.
    pub object_names: Vec<String>,
    /// For a shard, likewise: as `Camera::radiance_view`.
    pub radiance_view: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Header {
    pub metadata: Metadata,
    pub is_finished: bool,
    pub state: RenderState,
    /// Of rendering so far. It is 0 in a finished shard, whose bytes are then the same every time.
    pub seconds: f32,
    pub size: [u32; 2],
    pub scale: f32,
    /// The rows that have had the pass which `state` is about to make.
    pub rows_ahead: Vec<usize>,
    pub light_by_estimator: [f64; 5],
    pub faults: Option<Faults>,
    pub checks: Checks,
    /// Those before the film, if it is itself a strip.
    pub strips: Vec<StripFigures>,
    pub checksum: String,
}

/// How the picture is shown.
#[derive(Clone, Debug, Default)]
pub(crate) struct DisplaySettings {
    pub exposure: Option<f32>,
    pub gamma: Option<Gamma>,
    pub tone_curve: Option<ToneCurve>,
    pub white_balance: Option<WhiteBalance>,
    pub false_color: Option<Quantity>,
    pub levels: Vec<f64>,
}

/// The state needed to resume a render, besides its film.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RenderState {
    pub passes: u64,
    /// On the average pixel's samples.
    pub work: f32,
    pub round: Round,
    /// That of the solution.
    pub generation: u32,
}

/// Passes that bring each pixel to its target counts.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Round {
    pub first_pass: u64,
    pub passes_left: u32,
    pub work_per_pass: f32,
    /// Those that the film has at its end.
    pub checks: u64,
    pub checks_per_pass: u64,
}

impl Round {
    /// Brings a film that has so many checks `now` to at least `wanted`.
    pub fn ask_for_checks(&mut self, now: u64, wanted: u64) {
        self.checks = self.checks.max(wanted);
        self.checks_per_pass = self.checks.saturating_sub(now) / u64::from(self.passes_left.max(1));
    }
}

impl DisplaySettings {
    pub fn presentation(&self) -> Presentation {
        let Self { exposure, gamma, tone_curve, white_balance, .. } = *self;
        Presentation { exposure, gamma, tone_curve, white_balance, ..Presentation::default() }
    }
}

impl Header {
    pub const FORMAT: u32 = 1;

    pub(super) fn validate(&self) -> Result<()> {
        let (RenderState { passes, work, round, generation }, seconds) = (self.state, self.seconds);
        let is_sound = self.scale.is_normal()
            && self.scale > 0.0
            && self.rows_ahead.iter().all(|&row| row < self.size[1] as usize)
            && self.faults.is_none_or(|faults| faults.first_row < self.size[1] as usize)
            && [passes, round.first_pass, self.metadata.caustic_photons]
                .iter()
                .all(|&count| count <= u32::MAX.into())
            && generation <= 16
            && [round.checks, round.checks_per_pass, self.checks.count].iter().all(|&count| count < 1 << 40)
            && self.checks.cells.iter().all(CheckSums::is_finite)
            && [self.metadata.photon_noise.dense, self.metadata.photon_noise.sparse]
                .iter()
                .all(|noise| *noise >= 0.0)
            && [work, round.work_per_pass, seconds]
                .into_iter()
                .chain(self.strips.iter().map(|strip| strip.seconds))
                .all(|amount| (0.0..1e15).contains(&amount));
        // It becomes a line of an `.hdr` file's header.
        let is_a_line =
            self.metadata.radiance_view.as_ref().is_none_or(|view| !view.contains(char::is_control));
        require(is_sound, "a number in its header is out of range")
            .and(require(is_a_line, "its view is more than one line"))
            .and(require_levels(&self.metadata.display.levels))
            .and(self.metadata.display.presentation().validate())
            .and(self.metadata.shard.map_or(Ok(()), |[index, count]| Shard::new(index, count).map(drop)))
    }

    pub fn shard(&self) -> Option<Shard> {
        self.metadata.shard.map(|[index, count]| Shard { index, count })
    }
}
