//! Irradiance from the global photons.
//!
//! A density estimate costs as much as a hundred rays. So irradiance is precomputed, on first use, at one photon in
//! eight, and a gather ray looks up the nearest of those sites (Christensen, 1999).

use std::sync::{Arc, OnceLock};

use glam::Vec3;
use rand::RngExt;

use super::footprint::Footprint;
use super::{Arrival, GlobalPhotons, PointTree};
use crate::geometry::SurfacePoint;
use crate::math::Rgb;
use crate::sampling::Seed;
use crate::world::{PrimitiveSide, World};

/// Fewer follow the light more closely, and cost more estimates. At 8, an estimate's disc still holds several sites.
const PHOTONS_PER_SITE: usize = 8;
/// More trades noise, which shows as blotches, for blur. At 64 the noise is about 14% before the gather averages it.
/// Set by hand.
const PHOTONS_PER_ESTIMATE: usize = 64;

/// With less of its disc on the surface, an estimate rests on too few photons and probes. The gather then traces on,
/// which is slower. Set by hand.
const MIN_COVERAGE: f32 = 0.2;

/// Holds all the light except the share of direct light that light sampling finds.
pub(crate) struct GlobalMap {
    world: Arc<World>,
    photons: Vec<Stored>,
    tree: PointTree,
    sites: Vec<EstimateSite>,
    site_tree: PointTree,
    /// By object: whether checks have found the estimates on its back and on its front wrong.
    is_distrusted: Vec<[bool; 2]>,
}

struct Stored {
    position: Vec3,
    normal: Vec3,
    flux: Vec3,
}

struct EstimateSite {
    position: Vec3,
    side: PrimitiveSide,
    estimate: OnceLock<Option<Box<(Footprint, Rgb)>>>,
}

pub(crate) struct Estimate {
    pub irradiance: Rgb,
    /// The distance over which it is an average.
    pub radius: f32,
}

impl GlobalMap {
    pub fn new(world: Arc<World>, traced: &GlobalPhotons, seed: Seed) -> Self {
        let mut rng = seed.rng();
        let (mut photons, mut sites) = (Vec::new(), Vec::new());
        for photon in traced.photons.iter().filter(|photon| photon.flux != Vec3::ZERO) {
            // Russian roulette, so that the direct photons that stay are as strong as the others.
            if let Arrival::Direct { unsampled_share, .. } = photon.arrival
                && rng.random::<f32>() >= unsampled_share
            {
                continue;
            }
            let (position, normal, side) = (photon.position, photon.normal, photon.side);
            // A site that counted itself would always be too bright, so sites carry no flux.
            if rng.random_range(0..PHOTONS_PER_SITE) == 0 {
                sites.push(EstimateSite { position, side, estimate: OnceLock::new() });
            } else {
                let flux = photon.flux * (PHOTONS_PER_SITE as f32 / (PHOTONS_PER_SITE - 1) as f32);
                photons.push(Stored { position, normal, flux });
            }
        }
        let (tree, site_tree) = rayon::join(
            || PointTree::new(&photons, |photon| photon.position),
            || PointTree::new(&sites, |site| site.position),
        );
        Self { is_distrusted: vec![[false; 2]; world.objects.len()], world, photons, tree, sites, site_tree }
    }

    /// Gather rays will trace on from this side of its whole object.
    pub fn distrust(&mut self, side: PrimitiveSide) {
        self.is_distrusted[side.object as usize][usize::from(side.front)] = true;
    }

    /// The position and the flux of each photon.
    pub fn photons(&self) -> impl ExactSizeIterator<Item = (Vec3, Vec3)> {
        self.photons.iter().map(|photon| (photon.position, photon.flux))
    }

    /// `None` where no estimate can be trusted to stand for `point`.
    pub fn irradiance(&self, point: &SurfacePoint, side: PrimitiveSide) -> Option<Estimate> {
        if self.is_distrusted[side.object as usize][usize::from(side.front)] {
            return None;
        }
        let site = &self.sites[self.site_tree.nearest(point.position)?.index];
        let (footprint, irradiance) =
            site.estimate.get_or_init(|| self.estimate(site).map(Box::new)).as_deref()?;
        (footprint.weight(point.position, point.normal) > 0.0 && footprint.is_joined_to(&self.world, point))
            .then_some(Estimate { irradiance: *irradiance, radius: footprint.radius })
    }

    fn estimate(&self, site: &EstimateSite) -> Option<(Footprint, Rgb)> {
        let neighbours = self.tree.nearest_n(site.position, PHOTONS_PER_ESTIMATE);
        let radius = neighbours.get(PHOTONS_PER_ESTIMATE - 1)?.distance_squared.sqrt();
        let point = self.world.point_near(site.side, site.position);
        let mut footprint = Footprint::disc(&point, radius);
        footprint.fit(&self.world, &point, true, Seed::new(radius.to_bits().into()).fraction());
        let weighted = |photon: &Stored| photon.flux * footprint.weight(photon.position, photon.normal);
        let flux: Vec3 = neighbours.iter().map(|neighbour| weighted(&self.photons[neighbour.index])).sum();
        let irradiance = Rgb::from(flux) / footprint.area;
        (footprint.coverage() >= MIN_COVERAGE).then_some((footprint, irradiance))
    }
}
