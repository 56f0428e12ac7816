//! A scene that is ready to trace, and the descriptions that it is built from.

mod assembly;
mod builder;
mod cameras;
pub(crate) mod framing;
mod inventory;
mod lamp;
mod mesh_data;
mod narrow;
mod overlaps;
mod passage;
mod shape;
mod summary;
mod units;
mod walk;

use std::path::PathBuf;

use glam::{DVec3, Vec3, Vec4};

pub(crate) use assembly::Ground;
pub use builder::SceneBuilder;
pub use lamp::Light;
pub(crate) use mesh_data::{MeshData, position_key};
pub(crate) use passage::Medium;
pub use shape::Shape;
pub(crate) use units::Convention;
pub use units::{Unit, Up};
pub(crate) use walk::{Throughput, Visit};

use crate::camera::{Camera, Presentation};
use crate::error::Error;
use crate::geometry::{Geometry, Ray, SurfacePoint};
use crate::kernel::{Hit, Kernel, Precedence};
use crate::light::{LightSample, Lights};
use crate::material::{Bsdf, Material};
use crate::math::{Aabb, Ball, ROUNDOFF, Rgb};
use crate::sampling::Seed;

/// Surfaces, lights and cameras, checked and ready to trace.
///
/// Make one with [`Scene::load`] or a [`SceneBuilder`]. Its `Display` form lists what it holds.
pub struct Scene {
    pub(crate) objects: Vec<Object>,
    pub(crate) lights: Lights,
    pub(crate) kernel: Kernel,
    /// Never empty.
    pub(crate) cameras: Vec<Camera>,
    /// The point of the user's space that is the origin of the traced `f32` space.
    pub(crate) centre: DVec3,
    pub(crate) presentation: Presentation,
    pub(crate) up: DVec3,
    /// The length of the file's unit, in metres.
    pub(crate) unit: f64,
    /// Whether its only light is a sky that was added to make pictures of it possible.
    pub(crate) has_stand_in_sky: bool,
    /// Of the content of its files; `None` if it was built in code.
    pub(crate) fingerprint: Option<u128>,
    /// Its unit and its up axis, as far as they were named.
    pub(crate) convention: Convention,
    /// As far as its user named them apart from its file.
    pub(crate) overrides: Convention,
    pub(crate) staging: Option<Staging>,
    /// The index of the last object, if that is the ground of its daylight and no part of the model.
    pub(crate) ground: Option<u32>,
    /// Without that ground.
    pub(crate) model_bounds: Aabb,
    hindrances: passage::Hindrances,
    hides_from_camera: bool,
    warnings: Vec<String>,
    files: Vec<PathBuf>,
}

/// How a bare model was staged.
pub(crate) struct Staging {
    /// A TOML scene that includes the model, and gives the same pictures.
    pub script: String,
    pub notes: Vec<String>,
}

pub(crate) struct Object {
    pub name: String,
    /// What its file calls its material, if anything.
    pub material_name: Option<String>,
    pub geometry: Geometry,
    pub material: Material,
    /// Its index among the light sources, if it emits.
    pub source: Option<usize>,
    /// Whether `whitted` interpolates its light from its vertices.
    pub is_gouraud: bool,
}

/// Where a ray met a surface.
#[derive(Clone, Copy)]
pub(crate) struct Meeting<'a> {
    /// On the side that the ray came from.
    pub point: SurfacePoint,
    pub site: Site,
    pub object: &'a Object,
    /// The ray's `t`.
    pub distance: f32,
}

/// A hit that is within this share of its triangle from an edge may belong to the adjoining face.
const EDGE_BAND: f32 = 3e-4;

/// One side of one primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Site {
    pub object: u32,
    pub primitive: u32,
    pub front: bool,
}

/// A sample of direct light that reaches a point.
pub(crate) struct DirectLight {
    pub light: LightSample,
    /// The share of it that gets there.
    pub passed: Rgb,
    /// Its estimate of the irradiance.
    pub irradiance: Rgb,
}

impl Object {
    /// `point` is on the side that a path travelling along `arriving` meets.
    #[inline(always)]
    pub fn bsdf(&self, point: &SurfacePoint, arriving: Vec3) -> Bsdf<'_> {
        self.material.bsdf(&self.geometry, point, arriving)
    }

    pub fn opacity_at(&self, point: &SurfacePoint) -> f32 {
        self.material.opacity_at(&self.geometry, point)
    }
}

impl<'a> Meeting<'a> {
    #[inline(always)]
    pub fn bsdf(&self, arriving: Vec3) -> Bsdf<'a> {
        self.object.bsdf(&self.point, arriving)
    }
}

impl Scene {
    /// What was wrong with the input but could be worked around, and what was assumed. One sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What was chosen for a bare model that a [`Loader`](crate::Loader) staged. One sentence each; the wording may change.
    pub fn staging(&self) -> &[String] {
        self.staging.as_ref().map_or(&[], |staging| &staging.notes)
    }

    /// Every file that the scene was read from, textures included.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The length in metres of the unit that its file is written in. The library itself always takes metres.
    pub fn unit(&self) -> f64 {
        self.unit
    }

    /// Lays a fault of its own at its file, if it has one.
    pub(crate) fn blame(&self, error: Error) -> Error {
        match self.files.first() {
            Some(path) => error.at(path, None),
            None => error,
        }
    }

    /// The first surface along `ray`.
    #[inline(always)]
    pub(crate) fn trace(&self, ray: &Ray) -> Option<Meeting<'_>> {
        let hit = self.kernel.closest(ray, &|hit| self.is_solid(ray, hit))?;
        let meeting = self.meet(ray, hit);
        let is_by_an_edge =
            hit.least_weight() < EDGE_BAND && matches!(meeting.object.geometry, Geometry::Mesh(_));
        Some(if is_by_an_edge { self.settle_at_edge(ray, meeting) } else { meeting })
    }

    /// Where two faces join, rounding or precedence may give a ray the far one, on the side that the near one hides.
    /// That would let light into a sealed room.
    #[cold]
    fn settle_at_edge<'a>(&'a self, ray: &Ray, meeting: Meeting<'a>) -> Meeting<'a> {
        let SurfacePoint { position, normal, .. } = meeting.point;
        let above = position + normal * self.rounding_at(position);
        let sight = Ray { origin: ray.origin, direction: above - ray.origin, t_max: 1.0 };
        // Holes have had their lots drawn.
        let nearer = self.kernel.some(&sight, &|hit| !self.objects[hit.object as usize].material.has_holes());
        nearer.map_or(meeting, |hit| Meeting { distance: hit.t * meeting.distance, ..self.meet(&sight, hit) })
    }

    /// As `trace`, for a ray from the camera, which looks through an unseen surface or a culled back. It is
    /// sample `index` of a `pixel`, whose samples pass each hole or pane in even turns and not at random.
    #[inline(always)]
    pub(crate) fn look(&self, ray: &Ray, pixel: Seed, index: u64) -> Option<Meeting<'_>> {
        if self.hides_from_camera || self.hindrances.holes {
            self.look_through(ray, pixel, index)
        } else {
            self.trace(ray)
        }
    }

    #[inline(never)]
    fn look_through(&self, ray: &Ray, pixel: Seed, index: u64) -> Option<Meeting<'_>> {
        let is_culled = |hit: &Hit| {
            let material = &self.objects[hit.object as usize].material;
            material.is_unseen || material.culls_back && !self.meet(ray, *hit).point.front
        };
        let is_seen = |hit: &Hit| !is_culled(hit) && self.is_solid_in_turn(ray, hit, pixel, index);
        Some(self.meet(ray, self.kernel.closest(ray, &is_seen)?))
    }

    /// `first`, and then every surface behind it along `direction`, as if glass bent nothing.
    pub(crate) fn straight_on<'a>(
        &'a self,
        first: Option<Meeting<'a>>,
        direction: Vec3,
    ) -> impl Iterator<Item = Meeting<'a>> {
        std::iter::successors(first, move |last| self.trace(&last.point.ray(direction)))
    }

    /// As `trace`, for rays that feel out the shape of things: a cut-out has no holes for them.
    pub(crate) fn feel(&self, ray: &Ray) -> Option<Meeting<'_>> {
        Some(self.meet(ray, self.kernel.closest(ray, &|_| true)?))
    }

    /// The side that `feel` meets. Of two faces that lie back to back, it takes the `front`, or else the back.
    pub(crate) fn feel_side(&self, ray: &Ray, front: bool) -> Option<Site> {
        let first = self.feel(ray)?;
        if first.site.front == front {
            return Some(first.site);
        }
        let through = first.point.piercing(-first.point.normal, 4.0 * Precedence::MARGIN);
        let is_twin = |hit: &Hit| {
            let point = self.meet(&through, *hit).point;
            point.front == front && point.normal.dot(first.point.normal) > 0.999
        };
        Some(self.kernel.closest(&through, &is_twin).map_or(first.site, |hit| self.meet(&through, hit).site))
    }

    #[inline(always)]
    fn meet(&self, ray: &Ray, hit: Hit) -> Meeting<'_> {
        let object = &self.objects[hit.object as usize];
        let point = match &object.geometry {
            Geometry::Mesh(mesh) => mesh.point(hit.primitive, hit.barycentric),
            Geometry::Sphere(sphere) => sphere.point_near(ray.at(hit.t)),
            Geometry::Quadric(quadric) => quadric.point_near(hit.primitive, ray.at(hit.t)),
        }
        .met_by(ray.direction);
        let site = Site { object: hit.object, primitive: point.primitive, front: point.front };
        Meeting { point, site, object, distance: hit.t }
    }

    /// Whether no light at all gets along `ray`.
    pub(crate) fn occluded(&self, ray: &Ray) -> bool {
        self.transmittance(ray, Medium::default()) == Rgb::ZERO
    }

    /// One sample of the light that reaches `receiver` straight from a source. `None` in shadow.
    pub(crate) fn direct_light(
        &self,
        receiver: &SurfacePoint,
        medium: Medium,
        u: Vec4,
    ) -> Option<DirectLight> {
        let light = self.lights.sample(receiver, u, None)?;
        let passed = self.transmittance(&light.shadow_ray(receiver), medium);
        let irradiance = light.weight * passed * light.direction.dot(receiver.normal);
        (passed != Rgb::ZERO).then_some(DirectLight { light, passed, irradiance })
    }

    /// Whether a ray along `direction` would meet this `point` of `object`, and not another face in its plane.
    pub(crate) fn is_exposed(&self, object: u32, point: &SurfacePoint, direction: Vec3) -> bool {
        let ray = point.piercing(direction, 2.0 * Precedence::MARGIN);
        self.kernel
            .closest(&ray, &|hit| hit.object == object || self.is_solid(&ray, hit))
            .is_none_or(|hit| hit.object == object)
    }

    /// The object of a face that is not `is_own` and lies in the plane of `point`, in front of it or behind.
    pub(crate) fn other_in_plane(
        &self,
        point: &SurfacePoint,
        is_own: impl Fn(&Meeting) -> bool,
    ) -> Option<u32> {
        let ray = point.piercing(-point.normal, 2.0 * Precedence::MARGIN);
        let is_rival = |meeting: Meeting| meeting.point.normal.dot(point.normal) > 0.999 && !is_own(&meeting);
        self.kernel.closest(&ray, &|hit| is_rival(self.meet(&ray, *hit))).map(|hit| hit.object)
    }

    /// The point of `site` at or next to `position`.
    pub(crate) fn point_near(&self, site: Site, position: Vec3) -> SurfacePoint {
        self.objects[site.object as usize].geometry.point_near(site.primitive, position).on_side(site.front)
    }

    /// How far rounding may have moved a point that was meant to lie in a surface.
    pub(crate) fn rounding_at(&self, position: Vec3) -> f32 {
        64.0 * ROUNDOFF * (position.abs().max_element() + self.ball().radius)
    }

    pub(crate) fn ball(&self) -> Ball {
        self.kernel.bounds().ball()
    }

    /// Whether it has a sky that rays find well enough by way of mirrors and glass.
    pub(crate) fn has_smooth_sky(&self) -> bool {
        self.lights.sky().is_some_and(|(_, sky)| sky.is_smooth())
    }

    /// Whether any surface is a mirror, gloss or glass.
    pub(crate) fn has_specular_lobes(&self) -> bool {
        self.objects.iter().any(|object| object.material.is_specular())
    }

    /// Whether a lamp that no ray can hit can shine by way of a perfect mirror or glass.
    pub(crate) fn has_light_beyond_path_tracing(&self) -> bool {
        self.lights.sources().iter().any(|source| source.is_singular())
            && self.objects.iter().any(|object| object.material.traits().perfect)
    }
}
