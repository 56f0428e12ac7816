//! The caustic map: light whose first bounce was sharp or is glare, and that has had no diffuse one.
//!
//! Each pass traces a fresh map of the same size and reads it with a smaller radius, so blur and noise both
//! vanish at constant memory (Knaus and Zwicker, 2011).

use glam::Vec3;

use super::aim::{Aim, caustic_share};
use super::bandwidth::{Bandwidth, PHOTONS_AN_ESTIMATE};
use super::footprint::Footprint;
use super::{Emitter, Glare, PointTree, trace_all};
use crate::geometry::SurfacePoint;
use crate::material::{Carrier, Lobe};
use crate::math::{Rgb, luminance};
use crate::sampling::{Purpose, Seed};
use crate::scene::{Scene, Visit};

/// The largest radius, as a share of the size of the region that matters.
const WIDEST: f32 = 0.04;

/// Traces the map of any pass.
pub(crate) struct Caustics<'a> {
    aim: Aim<'a>,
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

impl<'a> Caustics<'a> {
    /// `None` if nothing casts caustics. `widest` overrides the largest radius.
    pub fn new(
        emitter: &Emitter<'a>,
        emitted: u64,
        widest: Option<f32>,
        glare: Option<Glare>,
        seed: Seed,
    ) -> Option<Self> {
        let aim = Aim::new(emitter, glare, seed)?;
        let pilot = trace(&aim, emitted, seed.of(Purpose::CausticPilot), |visit, flux| {
            land(visit, flux).map(|photon| (photon.position, luminance(photon.flux.into())))
        });
        let bandwidth = Bandwidth::new(&pilot, widest.unwrap_or(WIDEST * emitter.focus().radius));
        Some(Self { aim, bandwidth, emitted, seed: seed.of(Purpose::CausticPhotons) })
    }

    pub fn map(&self, pass: u64) -> CausticMap<'_> {
        let photons = trace(&self.aim, self.emitted, self.seed.child(pass), land);
        let tree = PointTree::new(&photons, |photon| photon.position);
        CausticMap {
            scene: self.aim.emitter.scene,
            bandwidth: &self.bandwidth,
            glares: &self.aim.glares,
            photons,
            tree,
            shrinkage: shrinkage(pass),
        }
    }

    /// The variance of the mean of so many maps, over the square of the light, where photons are dense enough to
    /// set the radius. Neighbouring pixels see the same photons, so sharing does not lower it.
    pub fn relative_variance(passes: u64) -> f32 {
        // The kernel counts three photons in four, and the sum of the shrinking areas' inverses is 3/4 n^(4/3).
        (passes.max(1) as f32).powf(-2.0 / 3.0) / PHOTONS_AN_ESTIMATE as f32
    }

    /// The first radius of a sensor's disc: `widest`, or less where enough photons pass.
    pub fn sensor_radius(&self, sensor: &SurfacePoint, widest: f32) -> f32 {
        // Of more photons, some go to less noise and some to less blur, as with passes.
        let enough = (self.emitted as f32).powf(2.0 / 3.0) as usize;
        let mut distances =
            trace(&self.aim, self.emitted, self.seed.of(Purpose::CausticPilot), |visit, _| {
                Some(crossing(visit, sensor, widest)?.distance(sensor.position))
                    .filter(|&distance| distance < widest)
            });
        distances.sort_unstable_by(f32::total_cmp);
        distances.get(enough).map_or(widest, |distance| distance.max(widest / 64.0))
    }

    /// The caustic irradiance on a sensor, which need not lie on a surface: a disc that counts the photons
    /// crossing it and does not stop them. `radius` is that of the first pass.
    pub fn irradiance(&self, sensor: &SurfacePoint, radius: f32, pass: u64) -> Rgb {
        let seed = self.seed.child(pass);
        let mut disc = Footprint::disc(sensor, radius * shrinkage(pass));
        disc.fit(self.aim.emitter.scene, sensor, false, seed.fraction());
        let crossings = trace(&self.aim, self.emitted, seed, |visit, flux| {
            let position = crossing(visit, sensor, disc.radius)?;
            let weight = disc.weight(position, sensor.normal);
            let passage = || {
                self.aim.emitter.scene.passage(&visit.ray, position.distance(visit.ray.origin), visit.medium)
            };
            (weight > 0.0).then(|| flux * passage() * weight)
        });
        crossings.into_iter().sum::<Rgb>() / disc.area
    }
}

/// Where a leg passes through the front of the plane of a sensor's disc.
fn crossing(visit: &Visit, sensor: &SurfacePoint, radius: f32) -> Option<Vec3> {
    // Slightly raised, so that a photon crosses it before the floor on which it may lie.
    let centre = sensor.lifted() + sensor.normal * (1e-3 * radius);
    let approach = visit.ray.direction.dot(sensor.normal);
    let t = (centre - visit.ray.origin).dot(sensor.normal) / approach;
    let is_reached = t > 0.0 && visit.meeting.is_none_or(|meeting| t < meeting.distance);
    (approach < 0.0 && is_reached).then(|| visit.ray.at(t))
}

/// Collects what `record` makes of each leg of each caustic path, given the flux at its start.
fn trace<T: Send + Sync + Copy>(
    aim: &Aim,
    emitted: u64,
    seed: Seed,
    record: impl Fn(&Visit, Rgb) -> Option<T> + Sync,
) -> Vec<T> {
    let trace_path = |index, records: &mut Vec<T>| {
        let Some(mut start) = aim.start(seed, index, emitted) else { return };
        aim.emitter.scene.walk(start.ray, Some(start.meeting), Carrier::Flux, &mut start.sampler, |visit| {
            if let Some(last) = &visit.last {
                if visit.throughput.bounces == 1 {
                    let glare = aim.glares[start.meeting.site.object as usize];
                    start.flux *= caustic_share(&start.meeting.point, start.light.as_ref(), last, glare);
                }
                if last.lobe == Lobe::Diffuse || start.flux == Rgb::ZERO {
                    return false;
                }
                records.extend(record(visit, start.flux * visit.throughput.value));
            }
            visit.bsdf.is_some_and(|bsdf| bsdf.has_specular_lobe())
        });
    };
    trace_all(emitted, trace_path, |_| Ok(())).unwrap_or_default()
}

/// The photon that a leg leaves, if it ends on a lobe that reads the map.
fn land(visit: &Visit, flux: Rgb) -> Option<Photon> {
    let meeting = visit.meeting.as_ref()?;
    meeting.object.material.catches_caustics().then(|| Photon {
        position: meeting.point.position,
        normal: meeting.point.normal,
        source: -visit.ray.direction,
        flux: (flux * visit.passage).into(),
    })
}

/// The caustic photons of one pass.
pub(crate) struct CausticMap<'a> {
    scene: &'a Scene,
    bandwidth: &'a Bandwidth,
    glares: &'a [Option<Glare>],
    photons: Vec<Photon>,
    tree: PointTree,
    shrinkage: f32,
}

impl CausticMap<'_> {
    /// The position and the flux of each photon.
    pub fn photons(&self) -> impl ExactSizeIterator<Item = (Vec3, Vec3)> {
        self.photons.iter().map(|photon| (photon.position, photon.flux))
    }

    /// Above this, the map holds the direct light that the object's rough gloss sends on.
    #[inline]
    pub fn glare_on(&self, object: u32) -> Option<Glare> {
        self.glares[object as usize]
    }

    /// The radiance that caustics send from `point` along an eye ray, off each of two lobes.
    ///
    /// `response` gives each lobe times the shading cosine for light from a direction. `chance` is given the
    /// rough illuminance of the caustic, and says how often it is worth estimating; `u` decides this time.
    pub fn radiance(
        &self,
        point: &SurfacePoint,
        response: impl Fn(Vec3) -> [Rgb; 2],
        chance: impl Fn(f32) -> f32,
        u: f32,
    ) -> [Rgb; 2] {
        let local = self.bandwidth.at(point.position);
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
                    // Density already holds the true cosine. The bound keeps a grazing photon finite.
                    let cos =
                        photon.source.dot(point.normal).max(photon.source.dot(point.shading_normal) / 8.0);
                    let flux = Rgb::from(photon.flux) * (weight / cos.max(1e-9));
                    sum.iter_mut().zip(response(photon.source)).for_each(|(sum, value)| *sum += value * flux);
                }
            });
            sum
        };
        // Most points get no photons, and need no probes.
        let mut footprint = Footprint::disc(point, local.radius * self.shrinkage);
        let mut sum = sum_over(&footprint);
        if sum != [Rgb::ZERO; 2] {
            footprint.fit(self.scene, point, true, u / chance);
            if footprint.is_cut() {
                sum = sum_over(&footprint);
            }
        }
        sum.map(|sum| sum / (footprint.area * chance))
    }
}
