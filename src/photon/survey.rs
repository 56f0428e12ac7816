//! The length of photon paths in a scene.

use super::Emitter;
use crate::error::{Error, Result};
use crate::math::quantile;
use crate::path::{Roulette, Walk};
use crate::sampling::{Purpose, Sampler, Seed};

/// At a reflectance of 0.999, one photon in 500 million has so many bounces.
const ENDLESS: u32 = 20_000;

/// Between mirrors, a few paths circle for ever past all that would absorb them. Light is shut in only if so many are
/// endless, and they are most of the long ones.
const MIN_ENDLESS_PATHS: u32 = 4;
const LONG: u32 = ENDLESS / 20;

/// A budget allows for so many bounces for each photon that is stored, which few rooms come near.
const USUAL_BOUNCES: f32 = 8.0;

pub(crate) struct Survey {
    /// The photons that a path stores on average.
    pub stored_per_path: f32,
    /// How many times as dear as usual a photon is; at least 1. In a box of mirrors it is dozens.
    pub cost: f32,
}

/// Follows a few photons to their end.
///
/// Fails if light that matters is shut in with nothing to absorb it, which no method could render.
pub(crate) fn survey(emitter: &Emitter, seed: Seed) -> Result<Survey> {
    const PATHS: u64 = 512;
    let (mut stored, mut long, mut endless) = (0, 0, 0);
    let mut bounces = Vec::new();
    for index in 0..PATHS {
        let path = follow(emitter, Sampler::new(seed.of(Purpose::Survey), index));
        // Roulette ends a true photon after about `LONG` bounces.
        stored += path.stored.min(LONG);
        bounces.push(path.bounces.min(LONG) as f32);
        long += u32::from(path.is_long);
        endless += u32::from(path.trap.is_some());
        if let Some(object) = path.trap.filter(|_| endless >= MIN_ENDLESS_PATHS && 2 * endless > long) {
            return Err(Error::NoFiniteSolution {
                object: Some(emitter.scene.world.objects[object].name.clone()),
            });
        }
    }
    let (stored_per_path, median) =
        (stored as f32 / PATHS as f32, quantile(&mut bounces, 0.5).unwrap_or_default());
    Ok(Survey { stored_per_path, cost: (median / (USUAL_BOUNCES * stored_per_path.max(1.0))).max(1.0) })
}

#[derive(Default)]
struct Path {
    stored: u32,
    bounces: u32,
    is_long: bool,
    /// If it is endless, an object that keeps it in.
    trap: Option<usize>,
}

fn follow(emitter: &Emitter, mut sampler: Sampler) -> Path {
    let mut path = Path::default();
    let Some(emission) = emitter.emit(sampler.draw()) else { return path };
    let (world, throughput) = (&emitter.scene.world, emission.flux / emission.flux.max_element());
    let (walk, mut reflector) = (Walk { roulette: Roulette::Analog, throughput, ..Walk::PHOTON }, None);
    walk.run(world, emission.ray, world.trace(&emission.ray), &mut sampler, |visit, _| {
        let (Some(hit), bounces) = (&visit.hit, visit.state.bounces) else { return false };
        path.bounces = bounces;
        path.stored += u32::from(hit.object.material.is_diffuse());
        // Light that is shut inside glass by total internal reflection, or in a room out of sight, does no harm.
        let matters =
            || emitter.importance.as_ref().is_none_or(|importance| importance.reaches(world, &hit.point));
        if (LONG..LONG + 64).contains(&bounces)
            && reflector.is_none()
            && !hit.object.material.refracts()
            && matters()
        {
            (path.is_long, reflector) = (true, Some(hit.side.object as usize));
        }
        path.trap = reflector.filter(|_| bounces == ENDLESS);
        bounces < if path.is_long { ENDLESS } else { LONG + 64 }
    });
    path
}
