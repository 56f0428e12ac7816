//! Photon maps: light is emitted, stored where it lands, and estimated from its density.
//!
//! The global map holds every photon on a diffuse surface. The caustic map holds those with no diffuse bounce whose
//! first was specular, or glossy and very bright; it is traced afresh for each pass.

mod bandwidth;
mod casters;
mod caustic_emitter;
mod caustics;
mod discs;
mod emitter;
mod footprint;
mod global;
mod global_map;
mod glossy_split;
mod importance;
mod light_choice;
mod portal_emitter;
mod survey;
mod tree;
mod undeviated;

use rayon::prelude::*;

pub(crate) use bandwidth::PhotonNoise;
pub(crate) use caustic_emitter::Extras;
pub(crate) use caustics::{CausticMap, Caustics};
pub(crate) use discs::{Disc, DiscCount, Discs};
pub(crate) use emitter::{Emitter, sampled_share};
pub(crate) use global::{Arrival, GlobalPhotons, Photon, Reach, share_beside_map};
pub(crate) use global_map::GlobalMap;
pub(crate) use glossy_split::{GlossyCausticSplit, Reader};
pub(crate) use importance::ImportanceMap;
pub(crate) use survey::{Survey, survey};
pub(crate) use tree::PointTree;

use crate::error::Result;

/// The most that a shading normal multiplies a grazing photon by, once it has bounced. Without a bound, their variance
/// would be infinite; with it, only light within a degree of the true surface is under-counted.
const MAX_TILT: f32 = 64.0;

/// Paths that one thread traces at a time.
const BATCH: u64 = 1024;

/// Runs `trace` for each index below `count` on all threads, and joins what it stores in index order.
/// `after_batch` may stop the job.
fn trace_all<T: Send + Sync + Copy>(
    count: u64,
    trace: impl Fn(u64, &mut Vec<T>) + Sync,
    after_batch: impl Fn(usize) -> Result<()> + Sync,
) -> Result<Vec<T>> {
    let trace_batch = |batch: u64| {
        let mut stored = Vec::with_capacity(BATCH as usize);
        let indices = batch * BATCH..count.min((batch + 1) * BATCH);
        indices.clone().for_each(|index| trace(index, &mut stored));
        after_batch(indices.count()).map(|()| stored)
    };
    let batches: Vec<Vec<T>> =
        (0..count.div_ceil(BATCH)).into_par_iter().map(trace_batch).collect::<Result<_>>()?;
    Ok(batches.concat())
}
