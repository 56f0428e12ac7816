//! Tells open surfaces from buried ones by the light itself, since the winding of faces says nothing in many files.

use glam::{Vec3, Vec4Swizzles};
use rayon::prelude::*;

use super::charts::Chart;
use super::facets::Facet;
use super::raster::total_area;
use crate::error::Result;
use crate::geometry::{Ray, SurfacePoint};
use crate::integrator::{PlacedSensor, SensorIntegrator};
use crate::math::Rgb;
use crate::progress::Ticker;
use crate::render::Solution;
use crate::sampling::{Discrete, Sampler, Seed, warp};
use crate::scene::{Scene, Slabs};
use crate::world::Medium;

pub(super) struct Probes<'a> {
    scene: &'a Scene,
    seed: Seed,
    /// Of some of the cameras.
    eyes: Vec<Vec3>,
}

impl<'a> Probes<'a> {
    pub fn new(scene: &'a Scene, seed: Seed) -> Self {
        const MAX_EYES: usize = 16;
        let mut cameras = scene.cameras.clone();
        cameras.extend(scene.frames(None, None).unwrap_or_default());
        let some = cameras.iter().step_by(cameras.len().div_ceil(MAX_EYES));
        let mut eyes: Vec<Vec3> = some.map(|camera| (camera.position - scene.centre).as_vec3()).collect();
        eyes.dedup();
        Self { scene, seed, eyes }
    }

    /// Whether one random walk from `point` comes in sight of a lamp or a camera, or leaves the scene. None does from
    /// inside a solid.
    pub fn gets_out(&self, mut point: SurfacePoint, index: u64) -> bool {
        const STEPS: usize = 16;
        let mut sampler = Sampler::new(self.seed.mixed_with(point.position), index);
        for _ in 0..STEPS {
            if self.is_in_sight(point)
                || self.scene.direct_light(&point, Medium::default(), Slabs::Opaque, sampler.draw()).is_some()
            {
                return true;
            }
            let Some(nearest) =
                self.scene.world.trace(&point.ray(point.cosine_direction(sampler.draw().xy())))
            else {
                return true;
            };
            point = nearest.point.on_side(nearest.point.front != nearest.object.material.traits().transmits);
        }
        false
    }

    /// Whether a camera could turn to see it.
    fn is_in_sight(&self, point: SurfacePoint) -> bool {
        let sees = |&eye: &Vec3| {
            (eye - point.position).dot(point.normal) > 0.0
                && !self.scene.world.occluded(&Ray::between(point.lifted(), eye))
        };
        self.eyes.iter().any(sees)
    }

    /// The charts that have any light, and the facets that are drawn black. The rest are the dark insides of things,
    /// and are left out. `ticker` counts the charts.
    pub fn sort(
        &self,
        charts: Vec<Chart>,
        solution: &Solution,
        ticker: &Ticker,
    ) -> Result<(Vec<Chart>, Vec<Facet>)> {
        let (total, sensing) = (
            charts.iter().map(|chart| total_area(&chart.flats)).sum::<f32>(),
            SensorIntegrator::new(&solution.light, 0),
        );
        // A gather finds light even at the end of a maze. It may also read a patch that reaches into a closed space,
        // which only wastes texels.
        let finds_light = |point: SurfacePoint, index| {
            let placed = PlacedSensor {
                point,
                medium: self.scene.world.medium_at(point.lifted()),
                response: Default::default(),
            };
            sensing.gather(&placed, self.seed.mixed_with(point.position), index).irradiance != Rgb::ZERO
        };
        let judge = |chart: &Chart| {
            // A chart may be buried but for a corner.
            let count = 24 + (200_000.0 * total_area(&chart.flats) / total) as u64;
            let points = scattered(self.scene, std::slice::from_ref(chart), count, self.seed);
            let is_lit = |(index, &point): (u64, &SurfacePoint)| {
                let object = chart.facets[0].object(self.scene);
                object.material.emitted(&object.geometry, &point) != Rgb::ZERO || finds_light(point, index)
            };
            let is_lit = (0..).zip(&points).any(is_lit);
            ticker.tick(1).map(|()| (is_lit, is_lit || points.iter().any(|&point| self.is_in_sight(point))))
        };
        let verdicts: Vec<(bool, bool)> = charts.par_iter().map(judge).collect::<Result<_>>()?;
        if verdicts.iter().all(|&(is_lit, _)| !is_lit) {
            return Ok((charts, Vec::new()));
        }

        let drawn = charts
            .iter()
            .zip(&verdicts)
            .filter(|(_, verdict)| verdict.1)
            .flat_map(|(chart, _)| &chart.facets);
        let mut drawn: Vec<(u32, u32)> = drawn.map(|facet| (facet.side.object, facet.triangle)).collect();
        drawn.par_sort_unstable();
        let (mut lit, mut black) = (Vec::new(), Vec::new());
        for (chart, (is_lit, is_drawn)) in charts.into_iter().zip(verdicts) {
            // No triangle is lost: one that is dark on both sides keeps its front.
            let is_kept = |facet: &&Facet| {
                is_drawn
                    || facet.side.front && drawn.binary_search(&(facet.side.object, facet.triangle)).is_err()
            };
            if is_lit { lit.push(chart) } else { black.extend(chart.facets.iter().filter(is_kept)) }
        }
        Ok((lit, black))
    }
}

/// So many points, spread as the texels of `charts` will be.
pub(super) fn scattered(scene: &Scene, charts: &[Chart], count: u64, seed: Seed) -> Vec<SurfacePoint> {
    let facets: Vec<&Facet> = charts.iter().flat_map(|chart| &chart.facets).collect();
    let choice = Discrete::new(charts.iter().flat_map(|chart| &chart.flats).map(|flat| flat.area()));
    let point = |index| {
        let u = Sampler::new(seed, index).draw();
        facets[choice.sample(u.z).map_or(0, |choice| choice.index)].point(scene, warp::triangle(u.xy()))
    };
    (0..count).map(point).collect()
}
