//! A path from a receiver, and the steps that every method builds it from.

mod next_event;
mod slabs;

use glam::Vec3;

use crate::film::{Estimator, Layer, Sample};
use crate::geometry::{Ray, SurfacePoint};
use crate::light::{LightSample, SkyGuide};
use crate::material::{BsdfSample, Lobe, TransportMode};
use crate::math::{Rgb, luminance};
use crate::path::{Arrival, PathState, Roulette, Vertex};
use crate::photon::{CausticMap, GlossyCausticSplit};
use crate::sampling::{Sampler, Seed, power_heuristic};
use crate::scene::Scene;
use crate::settings::BakedLight;
use crate::world::{Intersection, Medium, PrimitiveSide};

/// A cache lookup: the `radiance` that the solution says a diffuse lobe sends back along a ray.
#[derive(Clone, Copy)]
pub(super) struct CacheLookup {
    pub point: SurfacePoint,
    pub side: PrimitiveSide,
    /// `None` for the global map.
    pub patch: Option<usize>,
    pub direction: Vec3,
    pub medium: Medium,
    pub radiance: Rgb,
    /// The path's throughput at the lookup.
    pub weight: Rgb,
}

pub(super) struct EyePath<'a> {
    pub scene: &'a Scene,
    pub sampler: Sampler,
    pub state: PathState,
    pub sample: Sample,
    /// Where the light that it finds is added.
    pub layer: Layer,
    /// Non-specular bounces so far.
    pub non_specular_bounces: u32,
    /// After the first of those, Russian roulette applies to throughputs below this.
    pub roulette_threshold: f32,
    pub survival: Survival,
    /// Aims samples of the sky at where it is seen.
    pub sky_guide: Option<&'a SkyGuide>,
    /// Set while caustic photons carry some of the direct light on the current vertex's gloss.
    pub glossy_split: Option<GlossyCausticSplit>,
    /// Set once the path gathers: the map that may hold the first bounce of narrow beams.
    pub beam_holder: Option<&'a CausticMap>,
    /// Whether the sample's origins are wanted.
    pub wants_parts: bool,
    /// Whether a camera ray that hits nothing finds no light.
    pub hides_sky: bool,
    /// What the receiver is to get, if it is a texel.
    pub baked_light: BakedLight,
    /// Set while it takes a smooth sky's light after specular bounces, which neither a sensor's photon disc nor a
    /// glossy lobe reads from photons.
    pub sees_sky_in_glass: bool,
    /// In a final gather, the sun gets a light sample of its own at every vertex, and shadow rays take daylight through
    /// slabs, which the caustic map leaves out.
    pub is_final_gather: bool,
    /// Recorded only for a residual estimate.
    pub lookups: Option<Vec<CacheLookup>>,
}

/// The chance that the current vertex's glossy sample is traced, for each unit of its weight. MIS allows for it, and so
/// leaves to light samples what a survivor would find as a firefly.
#[derive(Clone, Copy)]
pub(super) struct Survival(pub f32);

impl Survival {
    const CERTAIN: Self = Self(f32::MAX);

    /// For a direction in which a lobe has this `value`.
    #[inline(always)]
    fn times_pdf(self, lobe: Lobe, value: Rgb, pdf_solid_angle: f32) -> f32 {
        if lobe == Lobe::Glossy { pdf_solid_angle.min(self.0 * value.max_element()) } else { pdf_solid_angle }
    }
}

/// What the first of two rays from one vertex changes of its path.
pub(super) struct Fork<'a> {
    sampler: Sampler,
    state: PathState,
    roulette_threshold: f32,
    beam_holder: Option<&'a CausticMap>,
    sees_sky_in_glass: bool,
}

impl<'a> EyePath<'a> {
    pub fn new(scene: &'a Scene, sampler: Sampler, medium: Medium) -> Self {
        Self {
            scene,
            sampler,
            state: PathState::new(TransportMode::Radiance, medium),
            sample: Sample::default(),
            layer: Layer::Unfiltered,
            non_specular_bounces: 0,
            roulette_threshold: 0.25,
            survival: Survival::CERTAIN,
            sky_guide: None,
            glossy_split: None,
            beam_holder: None,
            wants_parts: false,
            hides_sky: false,
            baked_light: BakedLight::All,
            sees_sky_in_glass: false,
            is_final_gather: false,
            lookups: None,
        }
    }

    /// At its first non-specular vertex.
    #[inline(always)]
    pub fn fork(&self) -> Fork<'a> {
        let Self { state, roulette_threshold, beam_holder, sees_sky_in_glass, .. } = *self;
        Fork { sampler: self.sampler.clone(), state, roulette_threshold, beam_holder, sees_sky_in_glass }
    }

    /// Goes back to its first non-specular vertex, and keeps the light that it has found.
    #[inline(always)]
    pub fn return_to(&mut self, fork: Fork<'a>) {
        Fork {
            sampler: self.sampler,
            state: self.state,
            roulette_threshold: self.roulette_threshold,
            beam_holder: self.beam_holder,
            sees_sky_in_glass: self.sees_sky_in_glass,
        } = fork;
        (self.non_specular_bounces, self.glossy_split, self.survival) = (0, None, Survival::CERTAIN);
    }

    /// Adds `radiance` that leaves the path's last vertex along it.
    #[inline]
    pub fn add(&mut self, estimator: Estimator, radiance: Rgb) {
        let radiance = radiance * self.state.throughput;
        self.sample.layers[self.layer as usize] += radiance;
        self.sample.by_estimator[estimator as usize] += luminance(radiance);
    }

    /// Records that the `radiance` of `point` of `side`, seen along `direction`, was looked up and added with a
    /// `weight`.
    #[inline(always)]
    pub fn note_lookup(
        &mut self,
        (point, side, patch): (&SurfacePoint, Option<PrimitiveSide>, Option<usize>),
        direction: Vec3,
        radiance: Rgb,
        weight: Rgb,
    ) {
        if let (Some(lookups), Some(side)) = (&mut self.lookups, side) {
            let weight = weight * self.state.throughput;
            lookups.push(CacheLookup {
                point: *point,
                side,
                patch,
                direction,
                medium: self.state.medium,
                radiance,
                weight,
            });
        }
    }

    /// Whether caustic photons carry what `light` gives the current vertex.
    #[inline]
    pub fn leaves_to_photons(&self, light: &LightSample) -> bool {
        self.beam_holder.is_some_and(|map| map.holds_beam(light.source))
    }

    /// Whether the light of `source` is left out, where it has come straight to the receiver. It has if the path has
    /// had at most one bounce, which was the receiver's own.
    #[inline]
    pub fn omits(&self, source: usize) -> bool {
        self.baked_light != BakedLight::All
            && self.state.bounces <= 1
            && self.baked_light.omits_direct_light_of(&self.scene.lights.sources()[source])
    }

    /// Adds emitted light that has had `bounces` non-specular bounces by the time it reaches the receiver.
    #[inline]
    fn add_from_lamp(&mut self, bounces: u32, radiance: Rgb) {
        self.add(if bounces <= 1 { Estimator::Direct } else { Estimator::Traced }, radiance);
    }

    /// Traces a ray from the camera: sample `index` of a `pixel`.
    #[inline(always)]
    pub fn start(&mut self, ray: &Ray, pixel: Seed, index: u64) -> Option<Arrival<'a>> {
        // It lies outside the circle of a fisheye.
        if ray.t_max == 0.0 {
            return None;
        }
        let hit = self.scene.world.trace_camera_ray(ray, pixel, index);
        if self.scene.lights.has_visible_luminaires() {
            self.see_luminaires(ray, hit.as_ref());
        }
        if hit.is_none() && self.hides_sky {
            return None;
        }
        let lights = &self.scene.lights;
        self.arrive(ray, hit, |source, _| f32::from(!lights.is_unseen(source)))
    }

    /// Adds the luminaires that lie before `hit`, on a ray that no light sample or photon stands in for.
    #[inline(never)]
    fn see_luminaires(&mut self, ray: &Ray, hit: Option<&Intersection>) {
        let (scene, ray) = (self.scene, Ray { t_max: hit.map_or(ray.t_max, |hit| hit.distance), ..*ray });
        scene.lights.luminaires_along(&ray, |distance, radiance| {
            self.add(
                Estimator::Direct,
                radiance * scene.world.attenuation(&ray, distance, self.state.medium),
            );
        });
    }

    /// No light leaves below a shading normal's horizon, but a picture must not be black there, in a mirror either.
    #[inline(always)]
    pub fn vertex_at(&self, arrival: &Arrival<'a>) -> Vertex<'a> {
        let mut vertex = arrival.vertex();
        if self.non_specular_bounces == 0 {
            vertex.bsdf.look_from_above();
        }
        vertex
    }

    /// Samples the BSDF at `vertex`. `None` ends the path.
    #[inline(always)]
    pub fn bounce(&mut self, vertex: &Vertex) -> Option<BsdfSample> {
        // Roulette on the first bounces would cost more in noise than it saves in time.
        let threshold = if self.non_specular_bounces == 0 { 0.02 } else { self.roulette_threshold };
        let sample =
            self.state.scatter(&self.scene.world, vertex, self.sampler.draw(), Roulette::Below(threshold))?;
        self.non_specular_bounces += u32::from(sample.lobe != Lobe::Specular);
        Some(sample)
    }

    /// Traces the ray of `bounce`. If it `takes_light`, it adds the emission that it hits, with the MIS weight that
    /// complements `sample_light`.
    #[inline(always)]
    pub fn advance(&mut self, from: &Vertex, bounce: &BsdfSample, takes_light: bool) -> Option<Arrival<'a>> {
        let (lights, ray) = (&self.scene.lights, from.point.ray(bounce.direction));

        let (sky_guide, glossy_split) =
            (self.sky_guide, self.glossy_split.filter(|_| bounce.lobe == Lobe::Glossy));
        let (sees_sky, value) = (self.sees_sky_in_glass, bounce.weight * bounce.pdf_solid_angle);
        let pdf_solid_angle = self.survival.times_pdf(bounce.lobe, value, bounce.pdf_solid_angle);
        let hit = self.scene.world.trace(&ray);
        if lights.has_visible_luminaires()
            && takes_light
            && self.non_specular_bounces == 0
            && bounce.pdf_solid_angle.is_infinite()
        {
            self.see_luminaires(&ray, hit.as_ref());
        }
        let share = |source: usize, emitter: Option<&SurfacePoint>| {
            if !takes_light || bounce.pdf_solid_angle.is_infinite() {
                return f32::from(
                    takes_light || sees_sky && lights.sky().is_some_and(|(sky, _)| sky == source),
                );
            }
            let receiver = from.point.hit_by(-bounce.direction);
            lights.eval_direct(source, &receiver, bounce.direction, emitter, sky_guide).map_or(1.0, |light| {
                power_heuristic(pdf_solid_angle, light.pdf_solid_angle)
                    * glossy_split.map_or(1.0, |glossy_split| glossy_split.gathered_share(value, &light))
            })
        };
        if lights.has_panels() && takes_light {
            self.cross_panels(&ray, hit.as_ref(), &share);
        }
        self.arrive(&ray, hit, share)
    }

    /// Adds the panels that lie before `hit`. `share` is as for `arrive`.
    #[inline(never)]
    fn cross_panels(
        &mut self,
        ray: &Ray,
        hit: Option<&Intersection>,
        share: &dyn Fn(usize, Option<&SurfacePoint>) -> f32,
    ) {
        let (scene, ray) = (self.scene, Ray { t_max: hit.map_or(ray.t_max, |hit| hit.distance), ..*ray });
        scene.lights.panels_along(&ray, |source, distance, point, radiance| {
            if self.omits(source) {
                return;
            }
            let passed = scene.world.attenuation(&ray, distance, self.state.medium);
            self.add_from_lamp(self.non_specular_bounces, radiance * passed * share(source, Some(point)));
        });
    }

    /// Samples the BSDF at `vertex` and traces the ray, which adds any emission that it hits under MIS.
    #[inline(always)]
    pub fn step(&mut self, vertex: &Vertex) -> Option<Arrival<'a>> {
        self.bounce(vertex).and_then(|bounce| self.advance(vertex, &bounce, true))
    }

    /// `share` gives the MIS weight of a source's light, from the point of it that was hit.
    #[inline(always)]
    fn arrive(
        &mut self,
        ray: &Ray,
        hit: Option<Intersection<'a>>,
        share: impl Fn(usize, Option<&SurfacePoint>) -> f32,
    ) -> Option<Arrival<'a>> {
        self.state.travel(&self.scene.world, ray, hit.as_ref());
        let Some(hit) = hit else {
            for (source, radiance) in self.scene.lights.discs_at(ray.direction) {
                if !self.omits(source) {
                    self.add_from_lamp(self.non_specular_bounces, radiance * share(source, None));
                }
            }
            let (source, sky) = self.scene.lights.sky().filter(|&(source, _)| !self.omits(source))?;
            self.add_from_lamp(self.non_specular_bounces, sky.radiance(ray.direction) * share(source, None));
            return None;
        };
        if hit.object.emits
            && let Some((source, radiance)) = self.scene.lights.emitted_by(hit.side.object, &hit.point)
            && !self.omits(source)
        {
            self.add_from_lamp(self.non_specular_bounces, radiance * share(source, Some(&hit.point)));
        }
        Some(Arrival { hit, direction: ray.direction })
    }
}
