//! The mean length of photon paths in a scene.

use super::Emitter;
use crate::error::{Error, Result};
use crate::path::{Roulette, Walk};
use crate::sampling::{Purpose, Sampler, Seed};

/// Follows a few photons to their end, and returns how many a path stores on average.
///
/// Fails if light is shut in with nothing to absorb it, which no method could render.
pub(crate) fn survey(emitter: &Emitter, seed: Seed) -> Result<f32> {
    const PATHS: u64 = 512;
    let stored = |index| stored_by_one(emitter, Sampler::new(seed.of(Purpose::Survey), index));
    Ok((0..PATHS).map(stored).sum::<Result<u32>>()? as f32 / PATHS as f32)
}

fn stored_by_one(emitter: &Emitter, mut sampler: Sampler) -> Result<u32> {
    /// At a reflectance of 0.999, one photon in 500 million lasts as long.
    const ENDLESS: u32 = 20_000;
    let Some(emission) = emitter.emit(sampler.draw()) else { return Ok(0) };
    let (world, throughput) = (&emitter.scene.world, emission.flux / emission.flux.max_element());
    let (mut stored, mut reflector, mut is_endless) = (0, None, false);
    let walk = Walk { roulette: Roulette::Analog, throughput, ..Walk::PHOTON };
    walk.run(world, emission.ray, world.trace(&emission.ray), &mut sampler, |visit, _| {
        let Some(hit) = &visit.hit else { return false };
        stored += u32::from(hit.object.material.is_diffuse());
        // Light that total internal reflection shuts inside glass is never seen, and does no harm.
        if visit.state.bounces > ENDLESS / 2 && !hit.object.material.refracts() {
            reflector = Some(hit.side.object as usize);
        }
        is_endless = visit.state.bounces == ENDLESS;
        !is_endless
    });
    match reflector.filter(|_| is_endless) {
        Some(object) => Err(Error::NoFiniteSolution { object: Some(world.objects[object].name.clone()) }),
        None => Ok(stored),
    }
}
