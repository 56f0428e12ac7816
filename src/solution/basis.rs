//! The part of a solution that no light changes: where light matters, how much work it gets, and the `Transport`.

use std::sync::Arc;
use std::time::Instant;

use super::guiding::Site;
use super::receivers::{Importance, Receivers};
use super::sizes::Sizes;
use super::smooth::Smoothing;
use crate::error::Result;
use crate::geometry::SurfacePoint;
use crate::math::{Ball, luminance};
use crate::photon::{ImportanceMap, Photon};
use crate::progress::{Monitor, Stage};
use crate::radiosity::{Coverage, Patches, Probe, Transport};
use crate::sampling::Seed;
use crate::scene::Scene;
use crate::settings::{Method, Settings};
use crate::statistics::Statistics;

pub(super) struct Basis {
    method: Method,
    seed: Seed,
    pub receivers: Receivers,
    /// Surface points from which light reaches the receivers, and a ball around nearly all of them.
    pub points: Vec<SurfacePoint>,
    pub focus: Ball,
    /// Some of the points whose light a picture or a lightmap shows.
    pub shown: Vec<SurfacePoint>,
    pub importance: Arc<ImportanceMap>,
    pub sizes: Sizes,
    /// For the methods that have patches.
    pub transport: Option<Transport>,
    /// The patches at some points of the picture.
    pub seen: Vec<usize>,
    /// For `radiosity`, which shows its patches.
    pub smoothing: Option<Arc<Smoothing>>,
}

impl Basis {
    /// Walks back from the `receivers`, and sizes the solution to the budget. It has no patches yet.
    pub fn survey(scene: &Scene, receivers: &Receivers, settings: &Settings) -> Self {
        let seed = Seed::new(settings.seed);
        let survey = Importance::trace(scene, receivers, 1024, 0.0, seed);
        let point = |probe: &Probe| scene.world.point_near(probe.side, probe.position);
        let points: Vec<SurfacePoint> = survey.probes.iter().map(point).collect();
        // What is seen has no weight for patches, but caustics are read there.
        let weights = survey.probes.iter().map(|probe| if probe.weight > 0.0 { probe.weight } else { 1.0 });
        Self {
            method: settings.method,
            seed,
            receivers: receivers.clone(),
            importance: ImportanceMap::new(&points, &Vec::from_iter(weights)).into(),
            points,
            focus: survey.focus(scene),
            shown: match receivers {
                Receivers::Texels { points, .. } => {
                    points.iter().step_by(points.len().div_ceil(1024).max(1)).copied().collect()
                }
                _ => survey.seen().map(point).collect(),
            },
            sizes: Sizes::new(scene, settings, receivers, survey.seconds_per_ray),
            transport: None,
            seen: Vec::new(),
            smoothing: None,
        }
    }

    /// Where the guides take their trials.
    pub fn sites(&self, scene: &Scene) -> Vec<Site> {
        Site::find(scene, &self.receivers, self.sizes.guide_trials, self.seed)
    }

    /// Meshes and links the patches. `photons` are only a hint, of where the mesh should be finer.
    pub fn build_transport(
        &mut self,
        scene: &Scene,
        photons: &[Photon],
        statistics: &mut Statistics,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        let (sizes, mut clock) = (&self.sizes, Instant::now());
        // Shown as they are, patches must be everywhere, and finest where they are seen.
        let (coverage, seen_weight) = match self.method {
            Method::Radiosity => (Coverage::Everywhere, 4.0),
            _ => (Coverage::WhereItMatters { max_primitives: sizes.meshed_primitives }, 0.0),
        };
        let importance =
            Importance::trace(scene, &self.receivers, 4 * sizes.patches as u64, seen_weight, self.seed);
        let as_probe = |photon: &Photon| Probe {
            position: photon.position,
            side: photon.side,
            weight: luminance(photon.flux.into()),
        };
        let light: Vec<Probe> = photons.iter().map(as_probe).filter(|probe| probe.weight > 0.0).collect();
        let mesh = Patches::mesh(&scene.world, &importance.probes, &light, sizes.patches, coverage, monitor)?;
        self.seen = importance.seen().filter_map(|probe| mesh.locate(probe.side, probe.position)).collect();
        drop((importance, light));
        self.smoothing =
            (self.method == Method::Radiosity).then(|| Smoothing::new(&scene.world, &mesh).into());
        statistics.finish(Stage::Patches, &mut clock);

        let rays = sizes.rays(&mesh.list, coverage);
        self.transport = Some(Transport::new(mesh, rays, sizes.rays_per_light_sample, self.seed, monitor)?);
        statistics.finish(Stage::FormFactors, &mut clock);
        Ok(())
    }
}
