//! Chooses the radius of caustic estimates from a pilot map: small where photons are dense, large where sparse.
//!
//! The pilot's photons are never counted, so the radius does not depend on the photons that it is used on.

use std::f32::consts::PI;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::{DVec2, Vec3};
use rayon::prelude::*;

use super::PointTree;
use super::footprint::Footprint;
use crate::geometry::SurfacePoint;
use crate::sampling::Seed;

/// How many photons a density estimate covers in the first pass. More trades noise for blur. Set by hand.
const PHOTONS_PER_ESTIMATE: usize = 48;
/// One radius is found for so many pilot photons. Fewer follow a caustic more closely, and take longer. Set by hand.
const PHOTONS_PER_SITE: usize = 32;

/// The side of a cell of space, as a share of the widest radius. Where the radius is over twice this, the points of a cell
/// share one search for the nearest site.
const CELL_SIDE: f32 = 0.25;

/// Of the index into the cells that are remembered, and of a site's.
const SLOT_BITS: u32 = 16;
const SITE_BITS: u32 = 24;

pub(super) struct Bandwidth {
    sites: Vec<Local>,
    tree: PointTree,
    positions: Vec<Vec3>,
    /// The site that is nearest to the middle of a cell of space, under some of the bits of that cell's hash.
    nearest: Vec<AtomicU64>,
    widest: f32,
    pub noise: PhotonNoise,
    /// In lumens: that of the photons that matter, each counted by its own flux. `None` if the pilot has none.
    pub photon_flux: Option<f32>,
}

/// The variance of a density estimate from one map, where caustics matter. Neighbouring pixels see the same photons,
/// so their samples do not show it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PhotonNoise {
    /// Over the squared estimate, where photons are dense enough to set the radius.
    pub dense: f32,
    /// Over the estimate, where they are not: about what one photon adds to a white surface, in cd/m².
    pub sparse: f32,
}

impl Default for PhotonNoise {
    fn default() -> Self {
        // The kernel counts three photons in four.
        Self { dense: 4.0 / (3 * PHOTONS_PER_ESTIMATE) as f32, sparse: 0.0 }
    }
}

impl PhotonNoise {
    /// That of the mean of so many maps, which is one of so many `shards`.
    pub fn after(self, passes: u64, shards: u32) -> Self {
        // The sum of the shrinking areas' inverses is 3/4 n^(4/3).
        let factor = 0.75 * ((passes * u64::from(shards)).max(1) as f32).powf(-2.0 / 3.0) * shards as f32;
        Self { dense: self.dense * factor, sparse: self.sparse * factor }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Local {
    pub radius: f32,
    /// Roughly how bright the caustic is, in lux.
    pub illuminance: f32,
}

/// As much of a `SurfacePoint` as a ray from it needs.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub position: Vec3,
    pub normal: Vec3,
    pub clearance: f32,
}

#[derive(Clone, Copy)]
pub(super) struct PilotPhoton {
    pub place: Place,
    /// In lumens.
    pub flux: f32,
}

impl Bandwidth {
    pub fn new(
        pilot: &[PilotPhoton],
        widest: f32,
        seen: &[SurfacePoint],
        importance: impl Fn(&SurfacePoint) -> f32 + Sync,
    ) -> Self {
        let photons = PointTree::new(pilot, |photon| photon.place.position);
        let places: Vec<Place> = pilot.iter().step_by(PHOTONS_PER_SITE).map(|photon| photon.place).collect();
        let measure = |&Place { position, normal, clearance }: &Place| {
            let neighbours = photons.nearest_n(position, PHOTONS_PER_ESTIMATE);
            let farthest =
                neighbours.get(PHOTONS_PER_ESTIMATE - 1).map_or(widest, |last| last.distance_squared.sqrt());
            // A lens can bring many photons to a single point.
            let radius = farthest.max(widest / 256.0);
            let fluxes = || neighbours.iter().map(|neighbour| f64::from(pilot[neighbour.index].flux));
            let moments = DVec2::new(fluxes().sum(), fluxes().map(|flux| flux * flux).sum());
            let importance = f64::from(importance(&SurfacePoint::free(position, normal, clearance)));
            (Local { radius, illuminance: moments.x as f32 / (PI * radius * radius) }, moments * importance)
        };
        let (sites, moments): (Vec<Local>, Vec<DVec2>) = places.par_iter().map(measure).unzip();
        let [flux, squares] = moments.iter().sum::<DVec2>().into();
        let (tree, photon_flux) =
            (PointTree::new(&places, |place| place.position), (flux > 0.0).then(|| (squares / flux) as f32));
        let positions = places.iter().map(|place| place.position).collect();
        let nearest = std::iter::repeat_with(AtomicU64::default).take(1 << SLOT_BITS).collect();
        let bandwidth =
            Self { sites, tree, positions, nearest, widest, noise: PhotonNoise::default(), photon_flux };
        Self { noise: bandwidth.noise_at(seen, pilot, &photons), ..bandwidth }
    }

    /// From the pilot's own estimates at the `points`.
    fn noise_at(&self, points: &[SurfacePoint], pilot: &[PilotPhoton], photons: &PointTree) -> PhotonNoise {
        let moments = |point: &SurfacePoint| {
            let (disc, mut sums) = (Footprint::disc(point, self.at(point.position).radius), DVec2::ZERO);
            photons.within(point.position, disc.radius, |neighbour| {
                let PilotPhoton { place, flux } = pilot[neighbour.index];
                let weight = disc.weight(place.position, place.normal);
                let radiance = f64::from(flux * weight / (PI * disc.area));
                sums += DVec2::new(radiance, radiance * radiance);
            });
            let [radiance, variance] = sums.into();
            match disc.radius < self.widest {
                true => [DVec2::new(variance / radiance.max(f64::MIN_POSITIVE), radiance), DVec2::ZERO],
                false => [DVec2::ZERO, DVec2::new(variance, radiance)],
            }
        };
        let moments: Vec<[DVec2; 2]> = points.par_iter().map(moments).collect();
        let [dense, sparse] = [0, 1].map(|kind| {
            let sums: DVec2 = moments.iter().map(|own| own[kind]).sum();
            (sums.y > 0.0).then(|| (sums.x / sums.y) as f32)
        });
        PhotonNoise { dense: dense.unwrap_or(PhotonNoise::default().dense), sparse: sparse.unwrap_or(0.0) }
    }

    pub fn at(&self, position: Vec3) -> Local {
        let Some(roughly) = self.site_of_cell(position).map(|site| self.beside(site, position)) else {
            return Local { radius: self.widest, illuminance: 0.0 };
        };
        let is_fine = roughly.radius < 2.0 * CELL_SIDE * self.widest;
        let exactly = is_fine.then(|| self.tree.nearest(position)).flatten();
        exactly.map_or(roughly, |nearest| self.beside(nearest.index, position))
    }

    /// It depends on the cell alone, so the order in which threads ask changes nothing.
    fn site_of_cell(&self, position: Vec3) -> Option<usize> {
        let side = CELL_SIDE * self.widest;
        let middle = ((position / side + 0.5 * position.signum()).as_ivec3()).as_vec3() * side;
        let hash = Seed::new(0).mixed_with(middle).bits();
        let (slot, key) =
            (&self.nearest[hash as usize % (1 << SLOT_BITS)], (hash >> SITE_BITS | 1) << SITE_BITS);
        let stored = slot.load(Ordering::Relaxed) ^ key;
        if stored >> SITE_BITS == 0 {
            return Some(stored as usize);
        }
        let site = self.tree.nearest(middle)?.index;
        slot.store(key | site as u64, Ordering::Relaxed);
        Some(site)
    }

    fn beside(&self, site: usize, position: Vec3) -> Local {
        let (site, distance) = (self.sites[site], self.positions[site].distance(position));
        // Outside a caustic the radius grows more slowly than the distance to it, so that no halo forms.
        let radius = site.radius.max(0.5 * (site.radius + distance));
        Local {
            radius: radius.min(self.widest),
            illuminance: site.illuminance * (site.radius / radius).powi(4),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn remembered_cells_give_the_radius_of_a_search_where_it_is_fine_and_nearly_that_elsewhere() {
        let at = |index: u64, half_side: f32| {
            let [x, z] = [0, 1].map(|axis| half_side * (2.0 * Seed::new(axis).child(index).fraction() - 1.0));
            Vec3::new(x, 0.0, z)
        };
        let photon = |index| PilotPhoton {
            place: Place { position: at(index, 0.1), normal: Vec3::Y, clearance: 0.0 },
            flux: 1.0,
        };
        let bandwidth = Bandwidth::new(&Vec::from_iter((0..4096).map(photon)), 0.2, &[], |_| 1.0);
        // Twice, so that the second finds them remembered.
        for position in (0..4000).map(|index| at(10_000 + index % 2000, 0.6)) {
            let exact = bandwidth.beside(bandwidth.tree.nearest(position).unwrap().index, position).radius;
            let allowed = if exact < 0.05 { 0.0 } else { 0.2 * CELL_SIDE };
            assert!((bandwidth.at(position).radius - exact).abs() <= allowed, "{position}");
        }
    }
}
