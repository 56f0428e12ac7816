//! The passes that filter one layer.
//!
//! The figures were fitted by least squares to references of six scenes, and checked on three others.

use super::darkness::Darkness;
use super::exchange::{Exchange, SHUT};
use super::features::{Light, Penalties, Surfaces};
use super::variance;
use super::weights::EdgeStopping;
use crate::film::{Layer, LayerSums};

/// How much work goes into a picture.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Strength {
    /// No denoising. For measuring what it buys.
    None,
    /// Enough to estimate the noise for adaptive sampling.
    Quick,
    Full,
}

/// A distance in pixels, and what a layer's terms are multiplied by there.
struct Level {
    distance: isize,
    contrast: f32,
    surfaces: f32,
    trend: f32,
}

/// The last two smooth away the lattice that wide passes leave around a bright sample.
const LEVELS: [Level; 7] = [
    Level { distance: 1, contrast: 0.73, surfaces: 0.55, trend: 0.033 },
    Level { distance: 2, contrast: 1.15, surfaces: 0.7, trend: 0.019 },
    Level { distance: 4, contrast: 0.8, surfaces: 0.4, trend: 0.033 },
    Level { distance: 8, contrast: 0.5, surfaces: 0.3, trend: 0.042 },
    Level { distance: 16, contrast: 0.27, surfaces: 0.13, trend: 0.13 },
    Level { distance: 2, contrast: 0.17, surfaces: 0.034, trend: 0.155 },
    Level { distance: 1, contrast: 2.5, surfaces: 0.085, trend: 0.022 },
];

/// As in `Penalties`, between adjacent pixels. Further off, the two faces of a crease are not lit alike.
const CREASE: f32 = 0.28;

/// As in `Exchange`, after the first pass.
const OVERLAP: f32 = 1.1;

/// Light changes over a share of a picture, however few pixels that has. So a pass that reaches further than this share
/// of its side exchanges less, down to what a tent filter does. In a picture of so few pixels, surfaces count double.
const FINE_DISTANCE: f32 = 1.0 / 40.0;
const TENT_WEIGHT_SUM: f32 = 8.0;
const THUMBNAIL_PIXELS: f32 = 225.0;

/// Direct light follows every bump of a surface, and gloss changes fast even where the surface hardly does.
fn terms_of(layer: Layer) -> EdgeStopping {
    let [bend, step, caution, contrast, relative, trend] = match layer {
        Layer::Direct | Layer::Caustic => [275.0, 2.3, 0.16, 12.0, 0.044, 2.4],
        Layer::Indirect => [4.2, 0.92, 0.83, 15.0, 0.31, 1.0],
        Layer::Gloss | Layer::Unfiltered => [6.4, 0.12, 6.7, 18.5, 0.49, 1.0],
    };
    EdgeStopping {
        penalties: Penalties { bend, step, crease: CREASE },
        strictness: 1.0,
        caution,
        contrast,
        relative,
        trend,
    }
}

/// Indices into `LEVELS`. Sharp light gains nothing from the widest.
fn levels_of(layer: Layer, strength: Strength) -> &'static [usize] {
    match (strength, layer) {
        (Strength::None, _) => &[],
        (Strength::Quick, Layer::Direct | Layer::Caustic) | (Strength::Full, Layer::Caustic) => &[0, 1, 2],
        (Strength::Quick, _) => &[0, 1, 2, 3],
        (Strength::Full, Layer::Direct) => &[0, 1, 2, 3, 6],
        (Strength::Full, _) => &[0, 1, 2, 3, 4, 5, 6],
    }
}

/// Filters the `rows` of sums as those of `layer`, and leaves the result in the first of the two `planes`.
pub(super) fn filter(
    rows: &[&[LayerSums]],
    layer: Layer,
    strength: Strength,
    surfaces: Surfaces,
    [light, spare]: &mut [Light; 2],
) {
    let (terms, pixels) = (terms_of(layer), (rows.len() * rows[0].len()) as f32);
    // Beside the edge of an island lie texels from anywhere, which tell nothing of the slope of its light.
    let terms = if surfaces.connectivity.is_some() { EdgeStopping { trend: 0.0, ..terms } } else { terms };
    light.fill(|x, y| {
        let sums = &rows[y][x];
        let light = sums.light();
        [light.x, light.y, light.z, sums.count(), sums.squared_deviations()]
    });
    // At first, only every other pixel of every other row has a gather.
    let spacing = if layer == Layer::Direct { 1 } else { 2 };
    variance::pool(surfaces, spacing, terms.penalties, light, spare);
    if let Some(darkness) =
        (strength == Strength::Full).then(|| Darkness::find(rows, spacing as usize)).flatten()
    {
        light.replace(|x, y| darkness.covers(x, y), SHUT);
    }
    for (nth, level) in (0..).zip(levels_of(layer, strength).iter().map(|&level| &LEVELS[level])) {
        let (crease, overlap) = if nth == 0 { (CREASE, 0.0) } else { (0.0, OVERLAP) };
        let strictness = level.surfaces * (1.0 + THUMBNAIL_PIXELS / pixels);
        let stopping = EdgeStopping {
            penalties: Penalties { crease, ..terms.penalties },
            strictness,
            caution: terms.caution * strictness,
            contrast: terms.contrast * level.contrast,
            trend: terms.trend * level.trend,
            ..terms
        };
        let coarseness = (level.distance as f32 / FINE_DISTANCE).powi(2) / pixels;
        let (roots, min_weight_sum) = (nth.min(2), coarseness.min(TENT_WEIGHT_SUM));
        Exchange { surfaces, distance: level.distance, stopping, roots, min_weight_sum, overlap }
            .run(light, spare);
    }
}
