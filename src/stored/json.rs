//! The JSON of format 1. Users keep these files, so no name or meaning here may change; a field may be added if it
//! has a default. Nothing in it is a type from elsewhere, whose form could change unnoticed.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::header::{DisplaySettings, Header, Metadata, RenderState, Round};
use super::recipe::Recipe;
use super::strip::StripFigures;
use super::words::Word;
use crate::error::{Error, Result};
use crate::film::{CheckSums, Checks, Faults};
use crate::math::Rgb;
use crate::photon::PhotonNoise;

#[derive(Serialize, Deserialize)]
pub(super) struct Json {
    format: u32,
    /// So that a later one can tell whether it takes its samples as the writer did.
    release: String,
    recipe: BTreeMap<String, String>,
    shard: Option<[u32; 2]>,
    finished: bool,
    pub size: [u32; 2],
    scale: f32,
    checksum: String,
    display: Display,
    progress: Progress,
    statistics: Statistics,
    #[serde(default, skip_serializing_if = "is_default")]
    checks: CheckGrid,
    #[serde(default, skip_serializing_if = "is_default")]
    objects: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    view: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    strips: Vec<StripFigures>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Default, PartialEq, Serialize, Deserialize)]
struct CheckGrid {
    count: u64,
    /// For 16 by 16 cells, row by row, or for none: the light, the gathered light and the residual in red, green and
    /// blue, the squared residual and the squared deviation.
    cells: Vec<[f32; 9]>,
}

#[derive(Serialize, Deserialize)]
struct Display {
    exposure: Option<f32>,
    gamma: Option<String>,
    tone_curve: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    white_balance: Option<String>,
    false_color: Option<String>,
    levels: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
struct Progress {
    passes: u64,
    work: f32,
    seconds: f32,
    round_first_pass: u64,
    round_passes_left: u32,
    round_work_per_pass: f32,
    rows_ahead: Vec<usize>,
    #[serde(default, skip_serializing_if = "is_default")]
    round_checks: u64,
    #[serde(default, skip_serializing_if = "is_default")]
    round_checks_per_pass: u64,
    #[serde(default, skip_serializing_if = "is_default")]
    generation: u32,
}

#[derive(Serialize, Deserialize)]
struct Statistics {
    method: String,
    global_photons: u64,
    caustic_photons_per_pass: u64,
    /// Of one map: where its photons are dense, and where they are sparse.
    #[serde(skip_serializing_if = "Option::is_none")]
    caustic_noise: Option<[f32; 2]>,
    light: Light,
    #[serde(skip_serializing_if = "Option::is_none")]
    not_finite: Option<NotFinite>,
}

#[derive(Serialize, Deserialize)]
struct NotFinite {
    samples: u64,
    first_row: usize,
}

#[derive(Serialize, Deserialize)]
struct Light {
    direct: f64,
    traced: f64,
    radiosity: f64,
    global_map: f64,
    caustic_map: f64,
}

impl From<Header> for Json {
    fn from(header: Header) -> Self {
        let (DisplaySettings { exposure, gamma, tone_curve, white_balance, false_color, levels }, state) =
            (header.metadata.display, header.state);
        let [direct, traced, radiosity, global_map, caustic_map] = header.light_by_estimator;
        Self {
            format: Header::FORMAT,
            release: env!("CARGO_PKG_VERSION").into(),
            recipe: header.metadata.recipe.0,
            shard: header.metadata.shard,
            finished: header.is_finished,
            size: header.size,
            scale: header.scale,
            checksum: header.checksum,
            display: Display {
                exposure,
                gamma: gamma.map(Word::word),
                tone_curve: tone_curve.map(Word::word),
                white_balance: white_balance.map(Word::word),
                false_color: false_color.map(Word::word),
                levels,
            },
            progress: Progress {
                passes: state.passes,
                work: state.work,
                seconds: header.seconds,
                round_first_pass: state.round.first_pass,
                round_passes_left: state.round.passes_left,
                round_work_per_pass: state.round.work_per_pass,
                rows_ahead: header.rows_ahead,
                round_checks: state.round.checks,
                round_checks_per_pass: state.round.checks_per_pass,
                generation: state.generation,
            },
            checks: CheckGrid::from(&header.checks),
            objects: header.metadata.object_names,
            view: header.metadata.radiance_view,
            strips: header.strips,
            statistics: Statistics {
                method: header.metadata.method.word(),
                global_photons: header.metadata.global_photons,
                caustic_photons_per_pass: header.metadata.caustic_photons,
                caustic_noise: Some(header.metadata.photon_noise)
                    .filter(|noise| !is_default(noise))
                    .map(|noise| [noise.dense, noise.sparse]),
                light: Light { direct, traced, radiosity, global_map, caustic_map },
                not_finite: header
                    .faults
                    .map(|Faults { count, first_row }| NotFinite { samples: count, first_row }),
            },
        }
    }
}

impl From<&Checks> for CheckGrid {
    fn from(checks: &Checks) -> Self {
        let numbers =
            |&CheckSums { light, gathered, residual, squared_residual, squared_deviation }: &CheckSums| {
                let ([a, b, c], [d, e, f]) = (gathered.into(), residual.into());
                [light, a, b, c, d, e, f, squared_residual, squared_deviation]
            };
        Self {
            count: checks.count,
            cells: checks.cells.iter().filter(|_| checks.count > 0).map(numbers).collect(),
        }
    }
}

impl From<CheckGrid> for Checks {
    fn from(CheckGrid { count, cells }: CheckGrid) -> Self {
        let sums = |[light, a, b, c, d, e, f, squared_residual, squared_deviation]: [f32; 9]| CheckSums {
            light,
            gathered: Rgb::new(a, b, c),
            residual: Rgb::new(d, e, f),
            squared_residual: squared_residual.max(0.0),
            squared_deviation: squared_deviation.max(0.0),
        };
        Self { count, cells: cells.into_iter().map(sums).collect() }
    }
}

impl TryFrom<Json> for Header {
    type Error = Error;

    fn try_from(json: Json) -> Result<Self> {
        let Json { display, progress, statistics, .. } = json;
        let Light { direct, traced, radiosity, global_map, caustic_map } = statistics.light;
        let round = Round {
            first_pass: progress.round_first_pass,
            passes_left: progress.round_passes_left,
            work_per_pass: progress.round_work_per_pass,
            checks: progress.round_checks,
            checks_per_pass: progress.round_checks_per_pass,
        };
        Ok(Self {
            metadata: Metadata {
                recipe: Recipe(json.recipe),
                shard: json.shard,
                method: choice(statistics.method)?,
                display: DisplaySettings {
                    exposure: display.exposure,
                    gamma: display.gamma.map(choice).transpose()?,
                    tone_curve: display.tone_curve.map(choice).transpose()?,
                    white_balance: display.white_balance.map(choice).transpose()?,
                    false_color: display.false_color.map(choice).transpose()?,
                    levels: display.levels,
                },
                global_photons: statistics.global_photons,
                caustic_photons: statistics.caustic_photons_per_pass,
                photon_noise: statistics
                    .caustic_noise
                    .map_or_else(PhotonNoise::default, |[dense, sparse]| PhotonNoise { dense, sparse }),
                object_names: json.objects,
                radiance_view: json.view,
            },
            is_finished: json.finished,
            state: RenderState {
                passes: progress.passes,
                work: progress.work,
                round,
                generation: progress.generation,
            },
            checks: json.checks.into(),
            seconds: progress.seconds,
            size: json.size,
            scale: json.scale,
            rows_ahead: progress.rows_ahead,
            light_by_estimator: [direct, traced, radiosity, global_map, caustic_map],
            faults: statistics
                .not_finite
                .map(|NotFinite { samples, first_row }| Faults { count: samples, first_row }),
            strips: json.strips,
            checksum: json.checksum,
        })
    }
}

fn choice<T: Word>(word: String) -> Result<T> {
    T::from_word(&word).ok_or_else(|| {
        Error::Invalid(format!("this version of relume does not know `{word}`; upgrade to read it"))
    })
}
