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

/// The gathers of rays that go on and of residual walks, for each from what a picture shows. Set by hand.
const LATER_GATHERS: f32 = 0.5;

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
    /// The share of the gather rays that end on each patch, by the form factors. Those know of a patch as small as the
    /// inside of a lamp shade, which the importance probes may all have missed.
    pub gathered: Vec<f32>,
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
            gathered: Vec::new(),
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
        let light = light_probes(photons);
        let mesh = Patches::mesh(&scene.world, &importance.probes, &light, sizes.patches, coverage, monitor)?;
        let seen: Vec<usize> =
            importance.seen().filter_map(|probe| mesh.locate(probe.side, probe.position)).collect();
        let mut origins: Vec<f32> = mesh.list.iter().map(|patch| LATER_GATHERS * patch.importance).collect();
        seen.iter().for_each(|&patch| origins[patch] += 1.0 / seen.len() as f32);
        drop((importance, light));
        self.smoothing =
            (self.method == Method::Radiosity).then(|| Smoothing::new(&scene.world, &mesh).into());
        statistics.finish(Stage::Patches, &mut clock);

        let rays = sizes.rays(&mesh.list, coverage);
        let transport = Transport::new(mesh, rays, sizes.rays_per_light_sample, self.seed, monitor)?;
        (self.gathered, self.transport) = (transport.form_factors.spread(&origins), Some(transport));
        statistics.finish(Stage::FormFactors, &mut clock);
        Ok(())
    }
}

/// Each weighs half by its flux and half as one photon. Photons go where they matter, and by flux alone the ground
/// outside would leave no patches for the inside of a lamp shade.
fn light_probes(photons: &[Photon]) -> Vec<Probe> {
    let as_probe = |photon: &Photon| Probe {
        position: photon.position,
        side: photon.side,
        weight: luminance(photon.flux.into()),
    };
    let mut probes: Vec<Probe> = photons.iter().map(as_probe).filter(|probe| probe.weight > 0.0).collect();
    let mean = probes.iter().map(|probe| f64::from(probe.weight)).sum::<f64>() / probes.len() as f64;
    probes.iter_mut().for_each(|probe| probe.weight += mean as f32);
    probes
}

#[cfg(test)]
mod tests {
    use glam::Vec2;

    use super::*;
    use crate::solution::{Distrust, LightSolution};
    use crate::{Budget, Light, Material, SceneBuilder, Sensor, Shape};

    #[test]
    fn the_inside_of_a_lamp_shade_is_meshed_and_sampled_however_bright_the_day_outside() {
        let (mut builder, white) = (SceneBuilder::new(), Material::diffuse([0.8; 3]));
        let corner = |index: u32| {
            let [x, z] = [[-0.1, -0.1], [0.1, -0.1], [0.1, 0.1], [-0.1, 0.1]][index as usize % 4];
            [x, 2.1 + 0.2 * f64::from(index / 4), z]
        };
        let sides = (0..4).flat_map(|side| {
            [[side, (side + 1) % 4, side + 4], [(side + 1) % 4, (side + 1) % 4 + 4, side + 4]]
        });
        let shade = Shape::mesh(&Vec::from_iter((0..8).map(corner)), &Vec::from_iter(sides));
        builder.add_shape("shade", shade, &white).unwrap();
        builder.add_shape("room", Shape::cuboid([-3.0, 0.0, -3.0], [3.0, 2.7, 3.0]), &white).unwrap();
        builder.add_shape("ground", Shape::cuboid([-30.0, -1.0, -30.0], [30.0, -0.5, 30.0]), &white).unwrap();
        builder.add_light(Light::point([0.0, 2.2, 0.0], [100.0; 3])).unwrap();
        builder.add_light(Light::sky([5000.0; 3])).unwrap();
        let scene = builder.build();
        let receivers =
            Receivers::of_sensors(&scene, &[Sensor::new([2.0, 0.8, 1.0], [0.0, 1.0, 0.0])]).unwrap();
        for seed in 0..4 {
            let settings = Settings { budget: Budget::Samples(30_000), seed, ..Settings::default() };
            let solution =
                LightSolution::new(&scene, &receivers, &settings, |_, _, _, _| Distrust::default(), &());
            let (lit, mut area, mut chance) = (solution.unwrap().patches.unwrap(), 0.0, 0.0);
            for (index, patch) in lit.mesh.list.iter().enumerate().filter(|(_, own)| own.side.object == 0) {
                let point = patch.sample(&scene.world, Vec2::splat(0.5));
                if point.normal.dot(point.position + scene.centre.as_vec3()) < 0.0 {
                    let pdf = lit
                        .bright
                        .densities(index, 1.0, 1.0)
                        .map_or(0.0, |own| lit.bright.unguided_pdf(&own));
                    (area, chance) = (area + patch.area, chance + pdf * patch.area);
                }
            }
            // It takes over half of the lamp's light, and is some 200 times as bright as the room.
            assert!((area / 0.16 - 1.0).abs() < 0.01 && chance > 0.25, "{seed}: {area} m², {chance}");
        }
    }
}
