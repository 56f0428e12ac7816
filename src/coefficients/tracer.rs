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
use crate::material::TransportMode;
use crate::math::{BELOW_ONE, Rgb, luminance};
use crate::path::{Arrival, PathState, Roulette, Vertex};
use crate::sampling::{Sampler, Seed};
use crate::world::{Medium, World};

/// More launches from one point tell little more of its patch.
const MAX_SPLIT: f32 = 8.0;

/// Past so many bounces a path is no longer split, and ends one time in fifty. That bounds it in a white room.
const LONG_PATH: u32 = 200;

/// Bounds what a shading normal multiplies a grazing ray by. It loses 0.1% where the normal leans by 20 degrees.
const MAX_TILT: f32 = 32.0;

/// A ray that has lost this much to gloss or glass plays Russian roulette.
const FAINT: f32 = 0.25;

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
    vertex: Vertex<'a>,
    key: Key,
    node: usize,
    medium: Medium,
    /// Of each launch.
    weight: Rgb,
    launches: u32,
    bounces: u32,
}

/// What a ray has met since its launch.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    /// So many faces of smooth glass, and nothing else.
    Through(u32),
    /// One of the zone's flat mirrors.
    Mirrored,
    Scattered,
}

impl<'a> Tracer<'a> {
    /// Number `index` of so many `batches`.
    pub fn batch(&self, index: u64, batches: u64) -> Batch {
        let (mut batch, mut pending) = (Batch::default(), Vec::new());
        for (sensor, (point, start)) in self.sensors.iter().zip(&self.plan.starts).enumerate() {
            let (node, medium) = (self.patches.len + sensor, self.world.medium_at(point.position));
            let (vertex, weight) = (Vertex::sensor(*point), Rgb::splat(start.weight));
            let first = Source { vertex, key: [0.0; 7], node, medium, weight, launches: 1, bounces: 0 };
            for path in start.paths * index / batches..start.paths * (index + 1) / batches {
                let mut sampler = Sampler::new(self.seed.child(sensor as u64), path);
                self.launch(&first, &mut sampler, &mut pending, &mut batch);
                while let Some(source) = pending.pop() {
                    (0..source.launches).for_each(|_| self.launch(&source, &mut sampler, &mut pending, &mut batch));
                }
            }
            batch.ends_of_sensors.push(batch.records.len());
        }
        batch
    }

    fn ends(&self) -> Ends {
        Ends { patches: self.patches.len }
    }

    fn launch(&self, source: &Source, sampler: &mut Sampler, pending: &mut Vec<Source<'a>>, batch: &mut Batch) {
        if source.bounces > 0 && sampler.uniform() < self.site_share {
            batch.sites.push((source.key, batch.records.len()));
        }
        source.record(self.ends().launch(), Rgb::ONE, batch);
        let u = sampler.draw();
        self.aim_at_sky(source, u.zw(), sampler, batch);
        self.bounce(source, source.vertex.point.cosine_direction(u.xy()), sampler, pending, batch);
    }

    /// Shadow rays, which are stratified over the guide.
    fn aim_at_sky(&self, source: &Source, u: Vec2, sampler: &mut Sampler, batch: &mut Batch) {
        let (point, own) = (&source.vertex.point, &self.plan.nodes[source.node]);
        let count = (own.shadow_rays + u.y) as u32;
        for ray in 0..count {
            let Some(patch) = own.guide.sample(((ray as f32 + u.x) / count as f32).min(BELOW_ONE)) else { return };
            let (direction, cell) = DOME.sample(patch.index, Vec2::new(patch.remainder, sampler.uniform()));
            let direction = self.world_from_sky * direction;
            if direction.dot(point.normal) <= 0.0 {
                continue;
            }
            let ray = point.ray(direction);
            let passed = self.world.transmittance(&ray, source.medium)
                + self.world.through_slabs(&ray, source.medium).unwrap_or_default();
            if passed != Rgb::ZERO {
                let intake = source.vertex.bsdf.intake_up_to(MAX_TILT, direction);
                self.see_sky(source, direction, cell, passed * intake, batch);
            }
        }
    }

    /// Records the sky along a `direction` that both kinds of ray can find, by the balance heuristic.
    #[inline]
    fn see_sky(&self, source: &Source, direction: Vec3, cell: usize, kept: Rgb, batch: &mut Batch) {
        let (own, patch) = (&self.plan.nodes[source.node], cell / CELLS_PER_PATCH);
        let cos = direction.dot(source.vertex.point.normal).max(1e-9);
        let density = cos * FRAC_1_PI + own.shadow_rays * own.guide.probability(patch) / DOME.solid_angle(patch);
        let end = if source.bounces == 0 { self.ends().sky(patch) } else { self.ends().cell(cell) };
        source.record(end, kept * (cos / density), batch);
    }

    fn bounce(
        &self,
        source: &Source,
        heading: Vec3,
        sampler: &mut Sampler,
        pending: &mut Vec<Source<'a>>,
        batch: &mut Batch,
    ) {
        let mut state = PathState::new(TransportMode::Radiance, source.medium);
        state.throughput = Rgb::splat(source.vertex.bsdf.intake_up_to(MAX_TILT, heading));
        let (mut ray, mut way) = (source.vertex.point.ray(heading), Way::Through(0));
        loop {
            let hit = self.world.trace(&ray);
            state.travel(self.world, &ray, hit.as_ref());
            let Some(hit) = hit else { break };
            let mut vertex = Arrival { hit, direction: ray.direction }.vertex();
            self.arrive(source, &vertex, state.throughput, state.medium, sampler, pending, batch);
            if !vertex.bsdf.has_non_diffuse_lobe() {
                return;
            }
            vertex.bsdf.drop_diffuse();
            let Some(next) = state.scatter(self.world, &vertex, sampler.draw(), Roulette::Below(FAINT)) else { return };
            let is_smooth = next.pdf_solid_angle == f32::INFINITY;
            way = match way {
                Way::Through(faces) if is_smooth && next.direction.dot(hit.point.normal) < 0.0 => Way::Through(faces + 1),
                Way::Through(0) if is_smooth && source.bounces == 0 && self.mirrors.holds(&hit) => Way::Mirrored,
                _ => Way::Scattered,
            };
            ray = hit.point.ray(next.direction);
        }
        let (ends, kept) = (self.ends(), state.throughput);
        match (DOME.cell_at(self.world_from_sky.transpose() * ray.direction), way) {
            (None, _) => source.record(ends.sky(GROUND), kept * PI, batch),
            (Some(cell), Way::Through(faces)) if faces == 0 || self.world.is_undeviated(heading, ray.direction, faces) => {
                self.see_sky(source, heading, cell, kept, batch);
            }
            (Some(cell), Way::Mirrored) => source.record(ends.sky(cell / CELLS_PER_PATCH), kept * PI, batch),
            (Some(cell), _) => {
                source.record(ends.cell(cell), kept * PI, batch);
                batch.glints.push((source.node as u16, luminance(source.weight * kept) * PI));
            }
        }
    }

    /// Leaves what the diffuse lobe of `vertex` takes on its patch, and decides how many launches follow from there.
    #[inline]
    #[expect(clippy::too_many_arguments, reason = "it is the middle of `bounce`")]
    fn arrive(
        &self,
        source: &Source,
        vertex: &Vertex<'a>,
        kept: Rgb,
        medium: Medium,
        sampler: &mut Sampler,
        pending: &mut Vec<Source<'a>>,
        batch: &mut Batch,
    ) {
        let kept = kept * vertex.bsdf.diffuse();
        let Some(side) = vertex.side.filter(|_| kept != Rgb::ZERO) else { return };
        let key = key_of(&vertex.point, side.object);
        let (node, weight, bounces) = (self.patches.locate(&key), source.weight * kept, source.bounces + 1);
        source.record(node, kept, batch);
        let most = if bounces > LONG_PATH { 0.98 } else { MAX_SPLIT };
        let expected = (luminance(weight) * self.plan.nodes[node].launches_per_weight).min(most);
        let launches = (expected + sampler.uniform()) as u32;
        if launches > 0 && expected > 0.0 {
            pending.push(Source { vertex: *vertex, key, node, medium, weight: weight / expected, launches, bounces });
        }
    }
}

impl Source<'_> {
    #[inline]
    fn record(&self, end: usize, kept: Rgb, batch: &mut Batch) {
        batch.records.push(Record { node: self.node as u16, end: end as u16, weight: luminance(self.weight * kept) });
    }
}
