//! The caustic map: light with no diffuse bounce, whose first bounce was specular, or glossy and very bright.
//!
//! Progressive photon mapping: each pass traces a fresh map of the same size and reads it with a smaller radius, so
//! bias and variance both vanish at constant memory (Knaus and Zwicker, 2011).

use std::sync::Arc;

use glam::Vec3;

use super::bandwidth::{Bandwidth, PHOTONS_PER_ESTIMATE};
use super::caustic_emitter::{CausticEmitter, Start, caustic_share};
use super::footprint::Footprint;
use super::{DiscCount, Discs, Emitter, GlossyCausticSplit, MAX_TILT, PointTree, trace_all};
use crate::geometry::SurfacePoint;
use crate::material::Lobe;
use crate::math::{Rgb, luminance};
use crate::path::{Visit, Walk};
use crate::sampling::{Purpose, Seed};

/// The largest radius, as a share of the size of the region that matters. More trades noise for blur in faint
/// caustics. Set by hand.
const WIDEST: f32 = 0.04;

/// Traces the map of any pass.
pub(crate) struct Caustics {
    caustic_emitter: CausticEmitter,
    bandwidth: Bandwidth,
    /// Photons emitted in each pass.
    pub emitted: u64,
    seed: Seed,
}

#[derive(Clone, Copy)]
struct Photon {
    position: Vec3,
    normal: Vec3,
    /// Back along its path.
    source: Vec3,
    flux: Vec3,
}

/// The radius of `pass` over that of the first. This power balances blur against noise.
fn shrinkage(pass: u64) -> f32 {
    ((pass + 1) as f32).powf(-1.0 / 6.0)
}

impl Caustics {
    /// `None` if nothing casts caustics. `widest` overrides the largest radius.
    pub fn new(
        emitter: &Emitter,
        emitted: u64,
        widest: Option<f32>,
        glossy_split: Option<GlossyCausticSplit>,
        seed: Seed,
    ) -> Option<Self> {
        let caustic_emitter = CausticEmitter::new(emitter, glossy_split, seed)?;
        let pilot =
            trace(&caustic_emitter, emitted, seed.of(Purpose::CausticPilot), true, |visit, flux, pilot| {
                pilot
                    .extend(land(visit, flux).map(|photon| (photon.position, luminance(photon.flux.into()))));
            });
        let bandwidth = Bandwidth::new(&pilot, widest.unwrap_or(WIDEST * emitter.focus().radius));
        Some(Self { caustic_emitter, bandwidth, emitted, seed: seed.of(Purpose::CausticPhotons) })
    }

    /// Traces the photons of `pass`.
    pub fn map(self: &Arc<Self>, pass: u64) -> CausticMap {
        let photons = trace(
            &self.caustic_emitter,
            self.emitted,
            self.seed.child(pass),
            true,
            |visit, flux, photons| photons.extend(land(visit, flux)),
        );
        let tree = PointTree::new(&photons, |photon| photon.position);
        CausticMap { caustics: Arc::clone(self), photons, tree, shrinkage: shrinkage(pass) }
    }

    /// The relative variance of the mean of so many maps, where photons are dense enough to set the radius.
    /// Neighbouring pixels see the same photons, so denoising does not lower it.
    pub fn relative_variance(passes: u64) -> f32 {
        // The kernel counts three photons in four, and the sum of the shrinking areas' inverses is 3/4 n^(4/3).
        (passes.max(1) as f32).powf(-2.0 / 3.0) / PHOTONS_PER_ESTIMATE as f32
    }

    /// Roughly what all the photons of a pass carry, in lumens.
    pub fn flux(&self) -> f32 {
        self.caustic_emitter.flux
    }

    /// One estimate for each of `discs`, from `emitted` photons. Those of a smooth sky are left to the sensors' rays.
    pub fn on_discs(&self, discs: &Discs, emitted: u64, pass: u64) -> Vec<DiscCount> {
        let (scene, seed) = (&*self.caustic_emitter.emitter.scene, self.seed.of(Purpose::Sensor).child(pass));
        let footprints = discs.footprints(&scene.world, seed.fraction());
        let cross = |visit: &Visit, flux, crossings: &mut Vec<_>| {
            discs.cross(&scene.world, &footprints, visit, flux, crossings)
        };
        discs.add_up(&trace(&self.caustic_emitter, emitted, seed, !scene.has_smooth_sky(), cross))
    }
}

/// Collects what `record` makes of each segment of each caustic path, given the flux at its start.
fn trace<T: Send + Sync + Copy>(
    caustic_emitter: &CausticEmitter,
    emitted: u64,
    seed: Seed,
    with_sky: bool,
    record: impl Fn(&Visit, Rgb, &mut Vec<T>) + Sync,
) -> Vec<T> {
    let trace_path = |index, records: &mut Vec<T>| {
        let is_wanted = |start: &Start| with_sky || !start.light.is_some_and(|light| light.is_sky);
        let Some(mut start) = caustic_emitter.start(seed, index, emitted).filter(is_wanted) else { return };
        let world = &caustic_emitter.emitter.scene.world;
        Walk::PHOTON.run(world, start.ray, Some(start.hit), &mut start.sampler, |visit, _| {
            if let Some(last) = &visit.last {
                if visit.state.bounces == 1 {
                    let glossy_split = caustic_emitter.glossy_splits[start.hit.side.object as usize];
                    start.flux *= caustic_share(&start.hit.point, start.light.as_ref(), last, glossy_split);
                }
                if last.lobe == Lobe::Diffuse || start.flux == Rgb::ZERO {
                    return false;
                }
                record(visit, start.flux * visit.state.throughput, records);
            }
            visit.bsdf.is_some_and(|bsdf| bsdf.has_non_diffuse_lobe())
        });
    };
    trace_all(emitted, trace_path, |_| Ok(())).unwrap_or_default()
}

/// The photon that a segment deposits, if it ends on a lobe that reads the map.
fn land(visit: &Visit, flux: Rgb) -> Option<Photon> {
    let hit = visit.hit.as_ref()?;
    hit.object.material.catches_caustics().then(|| Photon {
        position: hit.point.position,
        normal: hit.point.normal,
        source: -visit.ray.direction,
        flux: (flux * visit.attenuation).into(),
    })
}

/// The caustic photons of one pass.
pub(crate) struct CausticMap {
    caustics: Arc<Caustics>,
    photons: Vec<Photon>,
    tree: PointTree,
    shrinkage: f32,
}

impl CausticMap {
    /// The position and the flux of each photon.
    pub fn photons(&self) -> impl ExactSizeIterator<Item = (Vec3, Vec3)> {
        self.photons.iter().map(|photon| (photon.position, photon.flux))
    }

    /// Above its threshold, the map holds the direct light that the object's glossy lobe reflects.
    #[inline]
    pub fn glossy_split_on(&self, object: u32) -> Option<GlossyCausticSplit> {
        self.caustics.caustic_emitter.glossy_splits[object as usize]
    }

    /// The radiance that caustics send from `point` along an eye ray, off each of two lobes.
    ///
    /// `lobe_eval` gives each lobe times the shading cosine for light from a direction. `chance` is given the
    /// rough illuminance of the caustic, and says how often it is worth estimating; `u` decides this time.
    pub fn radiance(
        &self,
        point: &SurfacePoint,
        lobe_eval: impl Fn(Vec3) -> [Rgb; 2],
        chance: impl Fn(f32) -> f32,
        u: f32,
    ) -> [Rgb; 2] {
        let local = self.caustics.bandwidth.at(point.position);
        let chance = chance(local.illuminance);
        if u >= chance {
            return [Rgb::ZERO; 2];
        }
        let sum_over = |footprint: &Footprint| {
            let mut sum = [Rgb::ZERO; 2];
            self.tree.within(point.position, footprint.radius, |neighbour| {
                let photon = &self.photons[neighbour.index];
                let weight = footprint.weight(photon.position, photon.normal);
                if weight > 0.0 {
                    // Density already holds the true cosine.
                    let cos = photon
                        .source
                        .dot(point.normal)
                        .max(photon.source.dot(point.shading_normal) / MAX_TILT);
                    let flux = Rgb::from(photon.flux) * (weight / cos.max(1e-9));
                    sum.iter_mut()
                        .zip(lobe_eval(photon.source))
                        .for_each(|(sum, value)| *sum += value * flux);
                }
            });
            sum
        };
        // Most points get no photons, and need no probes.
        let mut footprint = Footprint::disc(point, local.radius * self.shrinkage);
        let mut sum = sum_over(&footprint);
        if sum != [Rgb::ZERO; 2] {
            footprint.fit(&self.caustics.caustic_emitter.emitter.scene.world, point, true, u / chance);
            if footprint.is_cut() {
                sum = sum_over(&footprint);
            }
        }
        sum.map(|sum| sum / (footprint.area * chance))
    }
}
