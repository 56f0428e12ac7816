//! Chooses the radius of caustic estimates from a pilot map: small where photons are dense, large where sparse.
//!
//! The pilot's photons are never counted, so the radius does not depend on the photons that it is used on.

use std::f32::consts::PI;

use glam::Vec3;
use rayon::prelude::*;

use super::PointTree;

/// How many photons a density estimate covers in the first pass. More trades noise for blur. Set by hand.
pub(super) const PHOTONS_PER_ESTIMATE: usize = 48;
/// One radius is found for so many pilot photons. Fewer follow a caustic more closely, and take longer. Set by hand.
const PHOTONS_PER_SITE: usize = 32;

pub(super) struct Bandwidth {
    sites: Vec<Local>,
    tree: PointTree,
    widest: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Local {
    pub radius: f32,
    /// Roughly how bright the caustic is, in lux.
    pub illuminance: f32,
}

impl Bandwidth {
    /// `pilot` holds each photon's position and luminous flux.
    pub fn new(pilot: &[(Vec3, f32)], widest: f32) -> Self {
        let photons = PointTree::new(pilot, |photon| photon.0);
        let positions: Vec<Vec3> = pilot.iter().step_by(PHOTONS_PER_SITE).map(|photon| photon.0).collect();
        let measure = |&position: &Vec3| {
            let neighbours = photons.nearest_n(position, PHOTONS_PER_ESTIMATE);
            let farthest =
                neighbours.get(PHOTONS_PER_ESTIMATE - 1).map_or(widest, |last| last.distance_squared.sqrt());
            // A lens can bring many photons to a single point.
            let radius = farthest.max(widest / 256.0);
            let flux: f32 = neighbours.iter().map(|neighbour| pilot[neighbour.index].1).sum();
            Local { radius, illuminance: flux / (PI * radius * radius) }
        };
        Self {
            sites: positions.par_iter().map(measure).collect(),
            tree: PointTree::new(&positions, |&position| position),
            widest,
        }
    }

    pub fn at(&self, position: Vec3) -> Local {
        let Some(nearest) = self.tree.nearest(position) else {
            return Local { radius: self.widest, illuminance: 0.0 };
        };
        let (site, distance) = (self.sites[nearest.index], nearest.distance_squared.sqrt());
        // Outside a caustic the radius grows more slowly than the distance to it, so that no halo forms.
        let radius = site.radius.max(0.5 * (site.radius + distance));
        Local {
            radius: radius.min(self.widest),
            illuminance: site.illuminance * (site.radius / radius).powi(4),
        }
    }
}
