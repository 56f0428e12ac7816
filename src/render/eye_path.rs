//! A path from a receiver, and the steps that every method builds it from.

use glam::{Vec3, Vec4};

use crate::geometry::{Ray, SurfacePoint};
use crate::material::{Bsdf, Carrier, Lobe};
use crate::math::{Rgb, luminance};
use crate::sampling::{Sampler, power_heuristic};
use crate::scene::{Medium, Meeting, Scene, Site, Throughput};

/// The part of the engine that supplied some light.
#[derive(Clone, Copy)]
pub(super) enum Supplier {
    Direct,
    Traced,
    Radiosity,
    GlobalMap,
    CausticMap,
}

/// Radiance, with its luminance split by `Supplier`.
#[derive(Clone, Copy, Default)]
pub(super) struct Gathered {
    pub radiance: Rgb,
    pub by_supplier: [f32; 5],
}

#[derive(Clone, Copy)]
pub(super) struct Vertex<'a> {
    pub point: SurfacePoint,
    pub bsdf: Bsdf<'a>,
    /// `None` for a sensor.
    pub site: Option<Site>,
    /// The ray that arrived: its direction and length.
    pub direction: Vec3,
    pub distance: f32,
}

impl Vertex<'_> {
    /// A white diffuse surface, whose radiance is its irradiance over π.
    pub fn sensor(point: SurfacePoint) -> Self {
        let bsdf = Bsdf::white(&point);
        Self { point, bsdf, site: None, direction: -point.normal, distance: 0.0 }
    }
}

/// A bounce that has been chosen, and whose ray is yet to be traced.
pub(super) struct Bounce {
    pub lobe: Lobe,
    pub pdf_solid_angle: f32,
    direction: Vec3,
}

pub(super) struct EyePath<'a> {
    pub scene: &'a Scene,
    pub sampler: Sampler,
    pub throughput: Throughput,
    pub medium: Medium,
    pub gathered: Gathered,
    /// Bounces so far that were not sharp.
    pub spreading_bounces: u32,
    /// After the first of those, roulette plays with paths that are weaker than this.
    pub floor: f32,
}

impl<'a> EyePath<'a> {
    pub fn new(scene: &'a Scene, sampler: Sampler, medium: Medium) -> Self {
        Self {
            scene,
            sampler,
            throughput: Throughput::FULL,
            medium,
            gathered: Gathered::default(),
            spreading_bounces: 0,
            floor: 0.25,
        }
    }

    /// Adds `radiance` that leaves the path's last vertex along it.
    #[inline]
    pub fn add(&mut self, supplier: Supplier, radiance: Rgb) {
        let radiance = radiance * self.throughput.value;
        self.gathered.radiance += radiance;
        self.gathered.by_supplier[supplier as usize] += luminance(radiance);
    }

    /// Adds lamp light that has had `bounces` spreading bounces by the time it reaches the receiver.
    #[inline]
    pub fn add_from_lamp(&mut self, bounces: u32, radiance: Rgb) {
        self.add(if bounces <= 1 { Supplier::Direct } else { Supplier::Traced }, radiance);
    }

    /// Traces a ray from the camera.
    #[inline(always)]
    pub fn start(&mut self, ray: &Ray) -> Option<Vertex<'a>> {
        self.arrive(ray, self.scene.look(ray), |_, _| 1.0)
    }

    /// Adds one sample of the direct light on those lobes of `vertex` that `counts`.
    #[inline(always)]
    pub fn sample_light(&mut self, vertex: &Vertex, u: Vec4, counts: impl Fn(Lobe) -> bool) {
        self.sample_light_on(vertex, &vertex.point, self.medium, u, &counts);
        if vertex.bsdf.spreads_through() {
            self.sample_light_behind(vertex, u, &counts);
        }
    }

    #[inline(never)]
    fn sample_light_behind(&mut self, vertex: &Vertex, u: Vec4, counts: &dyn Fn(Lobe) -> bool) {
        self.sample_light_on(
            vertex,
            &vertex.point.on_side(!vertex.point.front),
            self.medium_beyond(vertex),
            u,
            counts,
        );
    }

    #[inline(always)]
    fn sample_light_on(
        &mut self,
        vertex: &Vertex,
        side: &SurfacePoint,
        medium: Medium,
        u: Vec4,
        counts: impl Fn(Lobe) -> bool,
    ) {
        let Some(light) = self.scene.lights.sample(side, u) else { return };
        let mut reflected = Rgb::ZERO;
        vertex.bsdf.respond(light.direction, |response| {
            if counts(response.lobe) {
                reflected +=
                    response.value * power_heuristic(light.pdf_solid_angle, response.pdf_solid_angle);
            }
        });
        if reflected != Rgb::ZERO {
            let passed = self.scene.transmittance(&light.shadow_ray(side), medium);
            self.add_from_lamp(self.spreading_bounces + 1, reflected * light.weight * passed);
        }
    }

    fn medium_beyond(&self, vertex: &Vertex) -> Medium {
        let beyond =
            |site: Site| self.medium.beyond(&self.scene.objects[site.object as usize].material, site.front);
        vertex.site.map_or(self.medium, beyond)
    }

    /// Chooses where the path goes from `vertex`. `None` ends it.
    #[inline(always)]
    pub fn bounce(&mut self, vertex: &Vertex) -> Option<Bounce> {
        let u = self.sampler.draw();
        let scatter = vertex.bsdf.sample(u, Carrier::Radiance)?;
        // Roulette on the first bounces would cost more in noise than it saves in time.
        let floor = if self.spreading_bounces == 0 { 0.02 } else { self.floor };
        self.spreading_bounces += u32::from(scatter.lobe != Lobe::Sharp);
        let bounce = Bounce {
            lobe: scatter.lobe,
            pdf_solid_angle: scatter.pdf_solid_angle,
            direction: scatter.direction,
        };
        self.throughput.bounce(&scatter, floor, u.w).then_some(bounce)
    }

    /// Traces the ray of `bounce`. If it `takes_light`, it adds the share of a lamp or the sky that
    /// `sample_light` left to it.
    #[inline(always)]
    pub fn advance(&mut self, from: &Vertex, bounce: &Bounce, takes_light: bool) -> Option<Vertex<'a>> {
        let (lights, ray) = (&self.scene.lights, from.point.ray(bounce.direction));
        if bounce.direction.dot(from.point.normal) < 0.0 {
            self.medium = self.medium_beyond(from);
        }
        self.arrive(&ray, self.scene.trace(&ray), |source, emitter| {
            if !takes_light || bounce.pdf_solid_angle.is_infinite() {
                return f32::from(takes_light);
            }
            let sampled =
                lights.resample(source, &from.point.met_by(-bounce.direction), bounce.direction, emitter);
            power_heuristic(bounce.pdf_solid_angle, sampled.map_or(0.0, |light| light.pdf_solid_angle))
        })
    }

    /// `share` says how much of a source's light the ray takes, given the point of it that was met.
    #[inline(always)]
    fn arrive(
        &mut self,
        ray: &Ray,
        meeting: Option<Meeting<'a>>,
        share: impl Fn(usize, Option<&SurfacePoint>) -> f32,
    ) -> Option<Vertex<'a>> {
        let distance = meeting.as_ref().map_or(ray.t_max, |meeting| meeting.distance);
        self.throughput.value *= self.scene.passage(ray, distance, self.medium);
        let Some(meeting) = meeting else {
            let (source, sky) = self.scene.lights.sky()?;
            self.add_from_lamp(self.spreading_bounces, sky.radiance(ray.direction) * share(source, None));
            return None;
        };
        if let Some(source) = meeting.object.source {
            let radiance = meeting.object.material.emitted(&meeting.object.geometry, &meeting.point);
            self.add_from_lamp(self.spreading_bounces, radiance * share(source, Some(&meeting.point)));
        }
        let direction = ray.direction;
        Some(Vertex {
            point: meeting.point,
            bsdf: meeting.bsdf(direction),
            site: Some(meeting.site),
            direction,
            distance,
        })
    }
}
