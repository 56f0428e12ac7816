//! Single stages of the pipeline, for the benchmarks. **Unstable**: any release may change or remove it.

use glam::{UVec2, Vec3, Vec4Swizzles};
use rayon::prelude::*;

use crate::geometry::{Geometry, Mesh, PlacedMesh, Ray};
use crate::kernel::{Hit, Kernel, Precedence};
use crate::math::Rgb;
use crate::photon::{Emitter, GlobalPhotons, PointTree, Reach};
use crate::progress::{Stage, Ticker};
use crate::radiosity::{Coverage, Patch, Patches, Transport};
use crate::sampling::{Sampler, Seed, warp};
use crate::scene::Slabs;
pub use crate::settings::Technique;
use crate::world::Medium;
use crate::{Light, Result, Scene, Settings, Solution, Statistics};

/// First-bounce diffuse rays from what the camera sees, in no coherent order.
pub struct DiffuseRays<'a> {
    scene: &'a Scene,
    rays: Vec<Ray>,
}

impl<'a> DiffuseRays<'a> {
    /// `count` rays, or fewer if the camera sees hardly anything.
    pub fn new(scene: &'a Scene, count: usize) -> Self {
        let view = scene.cameras[0].view(scene.centre, scene.cameras[0].size);
        let bounce = |index: u64| {
            let u = Sampler::new(Seed::new(0), index).draw();
            let point =
                scene.world.trace(&view.ray(u.xy() * UVec2::from(view.size).as_vec2(), u.zw()))?.point;
            Some(point.ray(point.cosine_direction(u.zw())))
        };
        Self { scene, rays: (0..16 * count as u64).filter_map(bounce).take(count).collect() }
    }

    /// Each as an origin and a direction.
    pub fn list(&self) -> Vec<[[f32; 3]; 2]> {
        self.rays.iter().map(|ray| [ray.origin.into(), ray.direction.into()]).collect()
    }

    /// Counts those that hit anything, on one thread. With `any` they are shadow rays, and stop at their first hit.
    pub fn hits(&self, any: bool) -> usize {
        self.hits_of(&self.rays, any)
    }

    fn hits_of(&self, rays: &[Ray], any: bool) -> usize {
        let kernel = &self.scene.world.kernel;
        // All of the hit is used, so that none of its work is optimised away.
        let is_whole =
            |hit: Hit| hit.t + hit.barycentric.element_sum() + (hit.object ^ hit.primitive) as f32 > 0.0;
        match any {
            true => rays.iter().filter(|ray| kernel.any(ray, &|_| true)).count(),
            false => rays.iter().filter(|ray| kernel.closest(ray, &|_| true).is_some_and(is_whole)).count(),
        }
    }

    /// As `hits`.
    pub fn hits_on_all_threads(&self, any: bool) -> usize {
        self.rays.par_chunks(4096).map(|rays| self.hits_of(rays, any)).sum()
    }

    /// Where they land.
    pub fn ends(&self) -> Vec<[f32; 3]> {
        self.rays
            .par_iter()
            .filter_map(|ray| Some(self.scene.world.trace(ray)?.point.position.into()))
            .collect()
    }
}

/// Every triangle in the space of the rays, instances written out. `None` if the scene has an exact shape.
pub fn triangles(scene: &Scene) -> Option<Vec<[[f32; 3]; 3]>> {
    let mut triangles = Vec::new();
    for object in &scene.world.objects {
        let Geometry::Mesh(mesh) = &object.geometry else { return None };
        triangles.extend(mesh.triangles().map(|triangle| triangle.0.map(<[f32; 3]>::from)));
    }
    Some(triangles)
}

/// The same settings, with one technique turned off.
pub fn without(settings: Settings, technique: Option<Technique>) -> Settings {
    Settings { without: technique, ..settings }
}

/// The kd-tree of the photon maps, over some points.
pub struct PointsInKdTree(PointTree);

impl PointsInKdTree {
    /// Builds it on all threads.
    pub fn new(points: &[[f32; 3]]) -> Self {
        Self(PointTree::new(points, |&point| point.into()))
    }

    /// Finds so many neighbours of each query, on all threads, and counts them.
    pub fn nearest(&self, queries: &[[f32; 3]], count: usize) -> usize {
        queries.par_iter().map(|&query| self.0.nearest_n(query.into(), count).len()).sum()
    }

    /// Counts the points within `radius` of `centre`.
    pub fn within(&self, centre: [f32; 3], radius: f32) -> usize {
        let mut count = 0;
        self.0.within(centre.into(), radius, |_| count += 1);
        count
    }
}

/// The ray kernel's BVH, over a small triangle around each of some points.
pub struct PointsInBvh(#[expect(dead_code, reason = "only building it is timed")] Kernel);

impl PointsInBvh {
    /// Builds it on all threads.
    pub fn new(points: &[[f32; 3]], radius: f32) -> Self {
        let corners = |&point: &[f32; 3]| {
            [Vec3::NEG_ONE, Vec3::X, Vec3::ONE].map(|way| Vec3::from(point) + way * radius)
        };
        let indices =
            (0..points.len() as u32).map(|index| [0, 1, 2].map(|corner| 3 * index + corner)).collect();
        let mesh = PlacedMesh::in_world(Mesh::new(points.iter().flat_map(corners).collect(), indices));
        Self(Kernel::new(&[(&Geometry::Mesh(mesh), Precedence::Level)]))
    }
}

/// Patches of equal area.
pub struct EvenPatches(Patches);

/// Patches, their reflectances and their form factors.
pub struct Linked(Transport);

/// Right-hand sides: the irradiance of each patch from outside the system.
pub struct Sources(Vec<Vec<Rgb>>);

impl EvenPatches {
    /// About `count` patches, over both sides of every surface.
    pub fn new(scene: &Scene, count: usize) -> Result<Self> {
        Patches::mesh(&scene.world, &[], &[], count, Coverage::Everywhere, &()).map(Self)
    }

    /// Shoots `rays` from each patch, and samples its reflectance as `hybrid` does.
    pub fn link(self, rays: u32) -> Result<Linked> {
        let rays = vec![rays; self.0.list.len()];
        Transport::new(self.0, rays, 2, Seed::new(0), &()).map(Linked)
    }
}

impl Linked {
    /// The direct light of `scene`, which has the same world, from 16 light samples on each patch.
    pub fn direct_light(&self, scene: &Scene) -> Sources {
        let irradiance = |patch: &Patch| {
            let sample = |index| {
                let mut sampler = Sampler::new(Seed::new(0).mixed_with(patch.centroid), index);
                let point = patch.sample(&scene.world, sampler.draw().xy());
                Some(scene.direct_light(&point, Medium::default(), Slabs::Opaque, sampler.draw())?.irradiance)
            };
            (0..16).filter_map(sample).sum::<Rgb>() / 16.0
        };
        Sources(vec![self.0.patches.list.iter().map(irradiance).collect()])
    }

    /// The light of so many skies, each brightest in another direction.
    pub fn skies(&self, count: u64) -> Sources {
        let sky = |index| {
            let peak = warp::sphere(Sampler::new(Seed::new(0), index).draw().xy());
            self.0.sky_source(|direction| Rgb::new(0.8, 0.9, 1.0) * (8.0 * (direction.dot(peak) - 1.0)).exp())
        };
        Sources((0..count).map(sky).collect())
    }

    /// Solves three channels of each source, and returns the worst residual.
    pub fn solve(&self, sources: &Sources) -> Result<f64> {
        let solved = self.0.solve(&|_| true, &sources.0, &Ticker::start(&(), Stage::Solve, 1))?;
        Ok(solved.iter().map(|solved| solved.residual).fold(0.0, f64::max))
    }
}

/// `scene` with `lights` in the place of a `group`, or as a new one.
pub fn with_light_group(scene: &Scene, group: &str, lights: &[Light]) -> Result<Scene> {
    scene.with_light_group(group, lights)
}

/// Where the first camera is, in metres.
pub fn eye(scene: &Scene) -> [f64; 3] {
    scene.cameras[0].position.into()
}

/// `scene` under each of its light groups alone.
pub fn by_light_group(scene: &Scene) -> Result<Vec<Scene>> {
    scene.lights.groups().iter().map(|group| scene.lit_only_by(&[group])).collect()
}

/// Solves `scenes`, which are that of `solution` under other lights, with its patches and form factors.
pub fn relight(solution: &Solution, scenes: &[Scene]) -> Result<Vec<Statistics>> {
    Ok(solution.light.relit(scenes, None, &())?.into_iter().map(|relit| relit.statistics).collect())
}

/// Emits `count` photons for the global map, and returns how many it stores.
pub fn trace_photons(scene: &Scene, count: u64) -> Result<usize> {
    let emitter = Emitter::new(scene.share().into(), scene.world.ball());
    Ok(GlobalPhotons::trace(&emitter, count, Reach::AllBounces, Seed::new(0), &())?.photons.len())
}
