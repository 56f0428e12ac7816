//! A coarse grid of rays through a camera, by which its view is judged.

use glam::{IVec3, Vec2, Vec3};

use crate::camera::Camera;
use crate::geometry::Ray;
use crate::sampling::Seed;
use crate::scene::Scene;
use crate::world::Intersection;

/// Of every staged picture.
pub(super) const SIZE: [u32; 2] = [960, 720];
pub(super) const ASPECT: f32 = SIZE[0] as f32 / SIZE[1] as f32;

pub(super) const COLUMNS: usize = 28;
pub(super) const ROWS: usize = 21;

/// A perspective camera with no roll, in the traced space.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pose {
    pub position: Vec3,
    pub target: Vec3,
    /// Across the picture's height, in degrees.
    pub field_of_view: f32,
    /// Upwards, in heights of the picture. It frames the subject and keeps its verticals upright.
    pub shift: f32,
}

impl Pose {
    pub fn camera(self, scene: &Scene) -> Camera {
        let place = |point: Vec3| (scene.centre + point.as_dvec3()).to_array();
        let camera = Camera::look_at(place(self.position), place(self.target), self.field_of_view.into());
        Camera {
            shift: glam::DVec2::new(0.0, self.shift.into()),
            size: SIZE,
            ..camera.with_up(scene.up.into())
        }
    }
}

/// One ray, and the first surface along it that is no glass.
#[derive(Clone, Copy)]
pub(super) struct Glimpse<'a> {
    pub ray: Ray,
    pub hit: Option<Intersection<'a>>,
}

impl Glimpse<'_> {
    pub fn distance(&self) -> f32 {
        self.hit.map_or(f32::INFINITY, |hit| hit.point.position.distance(self.ray.origin))
    }
}

pub(super) struct Sight<'a> {
    /// Row by row from the top.
    pub glimpses: Vec<Glimpse<'a>>,
}

impl<'a> Sight<'a> {
    pub fn through(camera: &Camera, scene: &'a Scene) -> Self {
        let view = camera.view(scene.centre, camera.size);
        let cell = Vec2::new(camera.size[0] as f32 / COLUMNS as f32, camera.size[1] as f32 / ROWS as f32);
        let glimpse = |index: usize| {
            let place = Vec2::new((index % COLUMNS) as f32, (index / COLUMNS) as f32) + 0.5;
            let ray = view.ray(place * cell, Vec2::splat(0.5));
            Glimpse {
                ray,
                hit: first_opaque(
                    scene,
                    scene.world.trace_camera_ray(&ray, Seed::new(index as u64), 0),
                    ray.direction,
                ),
            }
        };
        Self { glimpses: (0..COLUMNS * ROWS).map(glimpse).collect() }
    }

    pub fn hits(&self) -> impl Iterator<Item = &Intersection<'a>> + Clone {
        self.glimpses.iter().filter_map(|glimpse| glimpse.hit.as_ref())
    }

    /// Of the whole picture.
    pub fn share(&self, counts: impl Fn(&Glimpse) -> bool) -> f32 {
        self.glimpses.iter().filter(|glimpse| counts(glimpse)).count() as f32 / self.glimpses.len() as f32
    }

    /// Of the part of the picture that shows a surface.
    pub fn share_of_surfaces(&self, counts: impl Fn(&Intersection) -> bool) -> f32 {
        self.hits().filter(|hit| counts(hit)).count() as f32 / self.hits().count().max(1) as f32
    }

    /// How much there is to see, in bits: the entropy of the planes in view, which count as one within about `grain`.
    pub fn variety(&self, grain: f32) -> f32 {
        let plane = |hit: &Intersection| {
            let facing = (hit.point.normal * 1.6).round();
            let depth = (hit.point.position.dot(hit.point.normal) / grain + 0.37).floor() as i32;
            let IVec3 { x, y, z } = facing.as_ivec3();
            (hit.side.object, [x, y, z, depth])
        };
        let mut planes: Vec<_> = self.hits().map(plane).collect();
        planes.sort_unstable();
        let shares = planes.chunk_by(|a, b| a == b).map(|same| same.len() as f32 / planes.len() as f32);
        shares.map(|share| -share * share.log2()).sum()
    }
}

/// `first` and what lies behind it along `direction`, until a surface lets no light through.
fn first_opaque<'a>(
    scene: &'a Scene,
    first: Option<Intersection<'a>>,
    direction: Vec3,
) -> Option<Intersection<'a>> {
    scene.world.hits_along(first, direction).take(16).find(|hit| !hit.object.material.traits().transmits)
}

/// Whether `ray` leaves the model, through glass if need be.
pub(super) fn escapes(scene: &Scene, ray: &Ray) -> bool {
    first_opaque(scene, scene.world.trace(ray), ray.direction).is_none()
}
