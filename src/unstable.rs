//! Single stages of the pipeline, for the benchmarks. **Unstable**: any release may change or remove it.

use glam::{Vec2, Vec4Swizzles};

use crate::geometry::Ray;
use crate::math::Rgb;
use crate::photon::{Emitter, GlobalPhotons, Reach};
use crate::progress::{Stage, Ticker};
use crate::radiosity::{self, Coverage, FormFactors, Patches, Solver};
use crate::sampling::{Sampler, Seed};
use crate::{Result, Scene};

/// First-bounce diffuse rays from what the camera sees, in no coherent order.
pub struct DiffuseRays<'a> {
    scene: &'a Scene,
    rays: Vec<Ray>,
}

impl<'a> DiffuseRays<'a> {
    /// `count` rays, or fewer if the camera sees hardly anything.
    pub fn new(scene: &'a Scene, count: usize) -> Self {
        let view = scene.cameras[0].view(scene.centre, [1, 1]);
        let bounce = |index: u64| {
            let u = Sampler::new(Seed::new(0), index).draw();
            let point = scene.trace(&view.ray(Vec2::new(u.x, u.y)))?.point;
            Some(point.ray(point.cosine_direction(u.zw())))
        };
        Self { scene, rays: (0..16 * count as u64).filter_map(bounce).take(count).collect() }
    }

    /// Finds the closest hit of each, on one thread, and counts the hits.
    pub fn closest_hits(&self) -> usize {
        self.rays.iter().filter_map(|ray| self.scene.kernel.closest(ray, &|_| true)).count()
    }

    /// Traces each as a shadow ray, on one thread, and counts those that are blocked.
    pub fn any_hits(&self) -> usize {
        self.rays.iter().filter(|ray| self.scene.occluded(ray)).count()
    }
}

/// Patches of equal area.
pub struct EvenPatches<'a>(Patches<'a>);

/// The form factors between patches.
pub struct Links(FormFactors);

impl<'a> EvenPatches<'a> {
    /// About `count` patches, over both sides of every surface.
    pub fn new(scene: &'a Scene, count: usize) -> Result<Self> {
        Patches::mesh(scene, &[], &[], count, Coverage::Everywhere, &()).map(Self)
    }

    /// Shoots `rays` from each patch.
    pub fn link(&self, rays: u32) -> Result<Links> {
        FormFactors::link(&self.0, &vec![rays; self.0.list.len()], Seed::new(0), &()).map(Links)
    }
}

impl Links {
    /// Solves three channels with one patch in seven lit, and returns the residual.
    pub fn solve(&self, dense: bool) -> Result<f64> {
        let reflectance = vec![Rgb::new(0.8, 0.7, 0.5); self.0.len()];
        let source: Vec<Rgb> = (0..self.0.len()).map(|patch| Rgb::splat(f32::from(patch % 7 == 0))).collect();
        let solver = if dense { Solver::DenseLu } else { Solver::SparseBicgstab };
        Ok(radiosity::solve(&self.0, &reflectance, &source, solver, &Ticker::start(&(), Stage::Solve, 3))?
            .residual)
    }
}

/// Emits `count` photons for the global map, and returns how many it stores.
pub fn trace_photons(scene: &Scene, count: u64) -> Result<usize> {
    let emitter = Emitter::new(scene, scene.ball());
    Ok(GlobalPhotons::trace(&emitter, count, Reach::AllBounces, Seed::new(0), &())?.photons.len())
}
