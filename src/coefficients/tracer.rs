//! Traces paths from the sensors, and records each ray by its two ends.
//!
//! A ray goes on through gloss, mirrors and glass, and leaves a part at each diffuse lobe that it meets. From there the
//! path is split or ended, so that each patch launches as many rays as the plan asks.

use std::f32::consts::{FRAC_1_PI, PI};

use glam::{Mat3, Vec2, Vec3, Vec4Swizzles};

use super::beams::Mirrors;
use super::dome::{CELLS_PER_PATCH, DOME, GROUND};
use super::patches::{Key, Patches, key_of};
use super::plan::Plan;
use super::tally::{Batch, Ends, Record};
use crate::geometry::SurfacePoint;
use crate::material::{Bsdf, TransportMode};
use crate::math::{Rgb, luminance};
use crate::path::{Arrival, PathState, Roulette, Vertex};
use crate::sampling::{Sampler, Seed};
use crate::world::{Medium, World};

/// More launches from one point tell little more of its patch.
const MAX_SPLIT: f32 = 16.0;

/// Past so many bounces a path is no longer split, and ends one time in fifty. That bounds it in a white room.
const LONG_PATH: u32 = 200;

/// Bounds what a shading normal multiplies a grazing ray by. It loses 0.1% where the normal leans by 20 degrees.
const MAX_TILT: f32 = 32.0;

/// A ray that has lost this much to gloss or glass plays Russian roulette.
const FAINT: f32 = 0.25;

/// The golden ratio's fraction, of 2³². Its multiples cover the cells of the sky evenly.
const GOLDEN: u32 = 0x9e37_79b9;

pub(super) struct Tracer<'a> {
    pub world: &'a World,
    pub world_from_sky: Mat3,
    pub sensors: &'a [SurfacePoint],
    pub mirrors: &'a Mirrors,
    pub patches: &'a Patches,
    pub plan: &'a Plan,
    /// The share of the launches that are kept as sites.
    pub site_share: f32,
    pub seed: Seed,
}

/// A point with launches to make.
struct Source<'a> {
    /// On the side that they leave from.
    point: SurfacePoint,
    bsdf: Bsdf<'a>,
    /// Whether that is the far side of a sheet that transmits diffusely.
    is_behind: bool,
    key: Key,
    node: usize,
    medium: Medium,
    /// Of each launch.
    weight: Rgb,
    launches: u32,
    bounces: u32,
}

/// The work of one batch.
struct Walker<'a> {
    tracer: &'a Tracer<'a>,
    ends: Ends,
    /// Each node's place in its sequence of shadow rays, as a fraction of 2³², and the step to the next.
    phases: Vec<u32>,
    stride: u32,
    pending: Vec<Source<'a>>,
    batch: Batch,
}

/// What a ray has met since its launch.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    /// So many faces of smooth glass, and nothing else.
    Through(u32),
    /// One of the zone's flat mirrors, by its index.
    Mirrored(usize),
    Scattered,
}

impl Tracer<'_> {
    /// Number `index` of so many `batches`.
    pub fn batch(&self, index: u64, batches: u64) -> Batch {
        let ends = Ends { patches: self.patches.len };
        // The batches take turns, so that together they walk one sequence.
        let phase = |node: u64| {
            (self.seed.child(!node).bits() as u32).wrapping_add(GOLDEN.wrapping_mul(index as u32))
        };
        let (phases, stride) =
            ((0..self.plan.nodes.len() as u64).map(phase).collect(), GOLDEN.wrapping_mul(batches as u32));
        let mut walker = Walker {
            tracer: self,
            ends,
            phases,
            stride,
            pending: Vec::new(),
            batch: Batch { attempts: vec![0; self.plan.nodes.len()], ..Batch::default() },
        };
        for (sensor, (&point, start)) in self.sensors.iter().zip(&self.plan.starts).enumerate() {
            let first = Source {
                point,
                bsdf: Bsdf::white(&point),
                is_behind: false,
                key: [0.0; 7],
                node: ends.patches + sensor,
                medium: self.world.medium_at(point.position),
                weight: Rgb::splat(start.weight),
                launches: 1,
                bounces: 0,
            };
            for path in start.paths * index / batches..start.paths * (index + 1) / batches {
                let mut sampler = Sampler::new(self.seed.child(sensor as u64), path);
                walker.launch(&first, &mut sampler);
                while let Some(source) = walker.pending.pop() {
                    (0..source.launches).for_each(|_| walker.launch(&source, &mut sampler));
                }
            }
            walker.batch.ends_of_sensors.push(walker.batch.records.len());
        }
        walker.batch
    }
}

impl<'a> Walker<'a> {
    fn launch(&mut self, source: &Source, sampler: &mut Sampler) {
        if source.bounces > 0 && sampler.uniform() < self.tracer.site_share {
            self.batch.sites.push((source.key, self.batch.records.len()));
        }
        self.record(source, self.ends.launch(), Rgb::ONE);
        let u = sampler.draw();
        self.aim_at_sky(source, u.z, sampler);
        self.bounce(source, source.point.cosine_direction(u.xy()), sampler);
    }

    /// Shadow rays, which are stratified over the guide of their node. `u` rounds their number.
    fn aim_at_sky(&mut self, source: &Source, u: f32, sampler: &mut Sampler) {
        let (Tracer { world, world_from_sky, plan, .. }, point) = (self.tracer, &source.point);
        let own = &plan.nodes[source.node];
        for _ in 0..(own.shadow_rays + u) as u32 {
            let phase = &mut self.phases[source.node];
            *phase = phase.wrapping_add(self.stride);
            let Some(patch) = own.guide.sample((*phase >> 8) as f32 / (1 << 24) as f32) else { return };
            let (direction, cell) = DOME.sample(patch.index, Vec2::new(patch.remainder, sampler.uniform()));
            let direction = *world_from_sky * direction;
            if direction.dot(point.normal) <= 0.0 {
                continue;
            }
            self.batch.attempts[source.node] += 1;
            let ray = point.ray(direction);
            let passed = world.transmittance(&ray, source.medium)
                + world.through_slabs(&ray, source.medium).unwrap_or_default();
            if passed != Rgb::ZERO {
                self.see_sky(source, direction, cell, passed * source.intake(direction));
            }
        }
    }

    /// Records the sky along a `direction` that both kinds of ray can find, by the balance heuristic.
    #[inline]
    fn see_sky(&mut self, source: &Source, direction: Vec3, cell: usize, kept: Rgb) {
        let (own, patch) = (&self.tracer.plan.nodes[source.node], cell / CELLS_PER_PATCH);
        let cos = direction.dot(source.point.normal).max(1e-9);
        let density =
            cos * FRAC_1_PI + own.shadow_rays * own.guide.probability(patch) / DOME.solid_angle(patch);
        let end = if source.bounces == 0 { self.ends.sky(patch) } else { self.ends.cell(cell) };
        self.record(source, end, kept * (cos / density));
    }

    fn bounce(&mut self, source: &Source, heading: Vec3, sampler: &mut Sampler) {
        let Tracer { world, world_from_sky, mirrors, .. } = *self.tracer;
        let mut state = PathState::new(TransportMode::Radiance, source.medium);
        state.throughput = Rgb::splat(source.intake(heading));
        let (mut ray, mut way) = (source.point.ray(heading), Way::Through(0));
        loop {
            let hit = world.trace(&ray);
            state.travel(world, &ray, hit.as_ref());
            let Some(hit) = hit else { break };
            let mut vertex = Arrival { hit, direction: ray.direction }.vertex();
            self.arrive(source, &vertex, &state, false, sampler);
            if !vertex.bsdf.has_non_diffuse_lobe() {
                return;
            }
            self.arrive(source, &vertex, &state, true, sampler);
            vertex.bsdf.keep_only_facets();
            let Some(next) = state.scatter(world, &vertex, sampler.draw(), Roulette::Below(FAINT)) else {
                return;
            };
            let is_smooth = next.pdf_solid_angle == f32::INFINITY;
            way = match way {
                Way::Through(faces) if is_smooth && next.direction.dot(hit.point.normal) < 0.0 => {
                    Way::Through(faces + 1)
                }
                Way::Through(0) if is_smooth && source.bounces == 0 => {
                    mirrors.at(&hit).map_or(Way::Scattered, Way::Mirrored)
                }
                _ => Way::Scattered,
            };
            ray = hit.point.ray(next.direction);
        }
        let (ends, kept) = (self.ends, state.throughput);
        match (DOME.cell_at(world_from_sky.transpose() * ray.direction), way) {
            (None, _) => self.record(source, ends.sky(GROUND), kept * PI),
            (Some(cell), Way::Through(faces))
                if faces == 0 || world.is_undeviated(heading, ray.direction, faces) =>
            {
                self.see_sky(source, heading, cell, kept);
            }
            (Some(cell), Way::Mirrored(mirror)) if mirrors.shows(mirror, cell / CELLS_PER_PATCH) => {
                self.record(source, ends.sky(cell / CELLS_PER_PATCH), kept * PI)
            }
            (Some(cell), _) => {
                self.record(source, ends.cell(cell), kept * PI);
                self.batch.glints.push((source.node as u16, luminance(source.weight * kept) * PI));
            }
        }
    }

    /// Leaves what a diffuse lobe of `vertex` takes on its patch, and decides how many launches follow from there.
    #[inline(always)]
    fn arrive(
        &mut self,
        source: &Source,
        vertex: &Vertex<'a>,
        state: &PathState,
        is_behind: bool,
        sampler: &mut Sampler,
    ) {
        let Tracer { world, patches, plan, .. } = *self.tracer;
        let kept = state.throughput * if is_behind { vertex.bsdf.diffused() } else { vertex.bsdf.diffuse() };
        let Some(side) = vertex.side.filter(|_| kept != Rgb::ZERO) else { return };
        let point = if is_behind { vertex.point.on_side(!vertex.point.front) } else { vertex.point };
        let key = key_of(&point, side.object);
        let (node, weight, bounces) = (patches.locate(&key), source.weight * kept, source.bounces + 1);
        self.record(source, node, kept);
        let most = if bounces > LONG_PATH { 0.98 } else { MAX_SPLIT };
        let expected = (luminance(weight) * plan.nodes[node].launches_per_weight).min(most);
        let launches = (expected + sampler.uniform()) as u32;
        if launches > 0 && expected > 0.0 {
            let medium = if is_behind { state.medium_beyond(world, vertex) } else { state.medium };
            let (bsdf, weight) = (vertex.bsdf, weight / expected);
            self.pending.push(Source {
                point,
                bsdf,
                is_behind,
                key,
                node,
                medium,
                weight,
                launches,
                bounces,
            });
        }
    }

    #[inline]
    fn record(&mut self, source: &Source, end: usize, kept: Rgb) {
        let weight = luminance(source.weight * kept);
        self.batch.records.push(Record { node: source.node as u16, end: end as u16, weight });
    }
}

impl Source<'_> {
    #[inline]
    fn intake(&self, direction: Vec3) -> f32 {
        self.bsdf.intake_up_to(MAX_TILT, if self.is_behind { -direction } else { direction })
    }
}
