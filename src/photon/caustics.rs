//! The caustic map: light with no diffuse bounce, whose first bounce was specular, or glossy and very bright.
//! Daylight that slabs have not turned is left to shadow rays.
//!
//! Progressive photon mapping: each pass traces a fresh map of the same size and reads it with a smaller radius, so
//! bias and variance both vanish at constant memory (Knaus and Zwicker, 2011).

use std::sync::Arc;

use glam::Vec3;

use super::bandwidth::{Bandwidth, PhotonNoise, PilotPhoton, Place};
use super::casters::caustic_share;
use super::caustic_emitter::{CausticEmitter, Extras, Start};
use super::footprint::Footprint;
use super::undeviated::Undeviated;
use super::{DiscCount, Discs, Emitter, GlossyCausticSplit, MAX_TILT, PointTree, Reader, trace_all};
use crate::geometry::SurfacePoint;
use crate::material::{Bsdf, Lobe, LobeEval};
use crate::math::{Rgb, luminance};
use crate::path::{Visit, Walk};
use crate::sampling::{Purpose, Seed};

/// The largest radius, as a share of the size of the region that matters. More trades noise for blur in faint
/// caustics. Set by hand.
const WIDEST: f32 = 0.04;

/// A photon on gloss that trials found of little worth may be twenty times as strong as usual, and would land as a
/// blotch. So one over this multiple goes on as several, up to the second figure. Less and more cost more rays. Set by hand.
const SPLIT_ABOVE: f32 = 3.0;
const MAX_SPLITS: f32 = 16.0;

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
    /// From the gloss that cast it. Infinite if gather rays take none of its light.
    distance: f32,
    /// A glossy lobe has few photons within it, and its rays find such a sky easily.
    is_of_smooth_sky: bool,
}

/// A caustic photon at the start of a segment.
#[derive(Clone, Copy)]
struct Carried {
    flux: Rgb,
    /// As in `Photon`.
    distance: f32,
    is_of_smooth_sky: bool,
}

/// The radius of `pass` over that of the first. This power balances blur against noise.
fn shrinkage(pass: u64) -> f32 {
    ((pass + 1) as f32).powf(-1.0 / 6.0)
}

impl Caustics {
    /// `None` if nothing casts caustics. `widest` overrides the largest radius. Their noise is judged where they are
    /// `seen`.
    pub fn new(
        emitter: &Emitter,
        emitted: u64,
        widest: Option<f32>,
        extras: Extras,
        seen: &[SurfacePoint],
        seed: Seed,
    ) -> Option<Self> {
        let caustic_emitter = CausticEmitter::new(emitter, extras, emitted, seed)?;
        let pilot = trace(
            &caustic_emitter,
            (emitted, f32::INFINITY),
            seed.of(Purpose::CausticPilot),
            true,
            |visit, carried, pilot| {
                if let Some((photon, hit)) = land(visit, carried).zip(visit.hit) {
                    let SurfacePoint { position, normal, clearance, .. } = hit.point;
                    let place = Place { position, normal, clearance };
                    pilot.push(PilotPhoton { place, flux: luminance(photon.flux.into()) });
                }
            },
        );
        let importance = |point: &SurfacePoint| {
            emitter.importance.as_ref().map_or(1.0, |importance| importance.at(&emitter.scene.world, point))
        };
        let bandwidth =
            Bandwidth::new(&pilot, widest.unwrap_or(WIDEST * emitter.focus().radius), seen, importance);
        Some(Self { caustic_emitter, bandwidth, emitted, seed: seed.of(Purpose::CausticPhotons) })
    }

    /// Traces the photons of `pass`.
    pub fn map(self: &Arc<Self>, pass: u64) -> CausticMap {
        self.map_of(self.emitted, self.seed.child(pass), shrinkage(pass))
    }

    /// A cheaper map, which has no photon in common with any pass.
    pub fn rough_map(self: &Arc<Self>) -> CausticMap {
        self.map_of(self.emitted / 4, self.seed.of(Purpose::Audit), 1.0)
    }

    fn map_of(self: &Arc<Self>, emitted: u64, seed: Seed, shrinkage: f32) -> CausticMap {
        let photons = trace(
            &self.caustic_emitter,
            self.with_max_flux(emitted),
            seed,
            true,
            |visit, carried, photons| photons.extend(land(visit, carried)),
        );
        let tree = PointTree::new(&photons, |photon| photon.position);
        CausticMap { caustics: Arc::clone(self), photons, tree, shrinkage }
    }

    fn with_max_flux(&self, emitted: u64) -> (u64, f32) {
        let usual = self.bandwidth.photon_flux.map_or(f32::INFINITY, |_| self.flux() / emitted as f32);
        (emitted, SPLIT_ABOVE * usual)
    }

    pub fn noise(&self) -> PhotonNoise {
        self.bandwidth.noise
    }

    /// Roughly what a photon that matters would carry if it were the only one emitted, in lumens.
    pub fn flux(&self) -> f32 {
        self.bandwidth
            .photon_flux
            .map_or(self.caustic_emitter.casters.flux, |flux| flux * self.emitted as f32)
    }

    /// One estimate for each of `discs`, from `emitted` photons. Those of a smooth sky are left to the sensors' rays.
    pub fn on_discs(&self, discs: &Discs, emitted: u64, pass: u64) -> Vec<DiscCount> {
        let (scene, seed) = (&*self.caustic_emitter.emitter.scene, self.seed.of(Purpose::Sensor).child(pass));
        let footprints = discs.footprints(&scene.world, seed.fraction());
        let cross = |visit: &Visit, Carried { flux, .. }, crossings: &mut Vec<_>| {
            discs.cross(&scene.world, &footprints, visit, flux, crossings)
        };
        discs.add_up(&trace(
            &self.caustic_emitter,
            self.with_max_flux(emitted),
            seed,
            !scene.has_smooth_sky(),
            cross,
        ))
    }
}

/// Collects what `record` makes of each segment of each caustic path. A photon that brings gloss more than `max_flux`
/// is split.
fn trace<T: Send + Sync + Copy>(
    caustic_emitter: &CausticEmitter,
    (emitted, max_flux): (u64, f32),
    seed: Seed,
    with_sky: bool,
    record: impl Fn(&Visit, Carried, &mut Vec<T>) + Sync,
) -> Vec<T> {
    let trace_path = |index, records: &mut Vec<T>| {
        let is_wanted = |start: &Start| with_sky || !start.is_of_sky();
        let Some(mut start) = caustic_emitter.start(seed, index, emitted).filter(is_wanted) else { return };
        let spreads =
            !start.is_of_sky() && caustic_emitter.glossy_splits[start.hit.side.object as usize].is_some();
        let splits =
            if spreads { (luminance(start.flux) / max_flux).ceil().clamp(1.0, MAX_SPLITS) } else { 1.0 };
        start.flux /= splits;
        for _ in 0..splits as u32 {
            follow(caustic_emitter, &mut start, |visit, carried| record(visit, carried, records));
        }
    };
    trace_all(emitted, trace_path, |_| Ok(())).unwrap_or_default()
}

/// One path from `start`.
fn follow(caustic_emitter: &CausticEmitter, start: &mut Start, mut record: impl FnMut(&Visit, Carried)) {
    let (scene, mut flux, mut distance) = (&*caustic_emitter.emitter.scene, start.flux, f32::INFINITY);
    let (world, source) = (&*scene.world, &scene.lights.sources()[start.source]);
    let (mut undeviated, is_of_smooth_sky) =
        (Undeviated::new(source, start.ray.direction), start.is_of_sky() && scene.has_smooth_sky());
    Walk::PHOTON.run(world, start.ray, Some(start.hit), &mut start.sampler, |visit, _| {
        let is_undeviated = undeviated.follow(world, visit);
        if let Some(last) = &visit.last {
            let is_first = visit.state.bounces == 1;
            if is_first && !start.is_of_beam {
                distance = if last.lobe == Lobe::Glossy { 0.0 } else { distance };
                let glossy_split = caustic_emitter.glossy_splits[start.hit.side.object as usize];
                flux *= caustic_share(&start.hit.point, start.light.as_ref(), last, glossy_split);
            }
            if last.lobe == Lobe::Diffuse && !is_first || flux == Rgb::ZERO {
                return false;
            }
            if !is_undeviated {
                record(visit, Carried { flux: flux * visit.state.throughput, distance, is_of_smooth_sky });
            }
            distance += visit.hit.map_or(0.0, |hit| hit.distance);
        }
        start.is_of_beam && visit.last.is_none() || visit.bsdf.is_some_and(|bsdf| bsdf.has_non_diffuse_lobe())
    });
}

/// The photon that a segment deposits, if it ends on a lobe that reads the map.
fn land(visit: &Visit, Carried { flux, distance, is_of_smooth_sky }: Carried) -> Option<Photon> {
    let hit = visit.hit.as_ref()?;
    hit.object.material.catches_caustics().then(|| Photon {
        position: hit.point.position,
        normal: hit.point.normal,
        source: -visit.ray.direction,
        flux: (flux * visit.attenuation).into(),
        distance: distance + hit.distance,
        is_of_smooth_sky,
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

    /// Whether it holds the whole first bounce of this source's light.
    #[inline]
    pub fn holds_beam(&self, source: usize) -> bool {
        self.caustics.caustic_emitter.is_beam(source)
    }

    /// The radiance that caustics send from `point` along an eye ray, off its diffuse lobe and, if it `reads_gloss`,
    /// off its glossy ones; and the radius of the estimate.
    ///
    /// `chance` is given the rough illuminance of the caustic, and says how often it is worth estimating; `u` decides
    /// this time.
    pub fn radiance(
        &self,
        point: &SurfacePoint,
        bsdf: &Bsdf,
        reads_gloss: bool,
        chance: impl Fn(f32) -> f32,
        u: f32,
    ) -> ([Rgb; 2], f32) {
        let local = self.caustics.bandwidth.at(point.position);
        let (chance, radius) = (chance(local.illuminance), local.radius * self.shrinkage);
        if u >= chance {
            return ([Rgb::ZERO; 2], radius);
        }
        let sum_over = |footprint: &Footprint| {
            let mut sum = [Rgb::ZERO; 2];
            self.tree.within(point.position, footprint.radius, |neighbour| {
                let photon = &self.photons[neighbour.index];
                let weight = footprint.weight(photon.position, photon.normal);
                if weight > 0.0 {
                    // Density already holds the cosine where the photon landed, which on a curve is not the one here.
                    let cos = photon
                        .source
                        .dot(photon.normal)
                        .max(photon.source.dot(point.shading_normal) / MAX_TILT);
                    let flux = Rgb::from(photon.flux) * (weight / cos.max(1e-9));
                    bsdf.eval(photon.source, |LobeEval { lobe, value, pdf_solid_angle }| {
                        if lobe == Lobe::Diffuse
                            || reads_gloss && !photon.is_of_smooth_sky && lobe == Lobe::Glossy
                        {
                            let share =
                                Reader::new(lobe, pdf_solid_angle, radius).photon_share(photon.distance);
                            sum[usize::from(lobe == Lobe::Glossy)] += value * flux * share;
                        }
                    });
                }
            });
            sum
        };
        // Most points get no photons, and need no probes.
        let mut footprint = Footprint::disc(point, radius);
        let mut sum = sum_over(&footprint);
        if sum != [Rgb::ZERO; 2] {
            footprint.fit(&self.caustics.caustic_emitter.emitter.scene.world, point, true, u / chance);
            if footprint.is_cut() {
                sum = sum_over(&footprint);
            }
        }
        (sum.map(|sum| sum / (footprint.area * chance)), radius)
    }
}
