//! Decides which chart sides get patches, and how many.

use std::sync::Arc;

use rayon::prelude::*;

use super::charts::DIRECTIONS;
use super::fragment::{self, Fragment};
use super::patches::{Patches, Subtree};
use super::refine::{Cell, Probe, Refiner, weight_of};
use crate::error::Result;
use crate::geometry::Geometry;
use crate::limits::require_memory;
use crate::progress::{Monitor, Stage, Ticker};
use crate::world::{Intersection, PrimitiveSide, World};

/// At the peak: a quarter more than the 210 that a large terrain takes.
const BYTES_PER_PRIMITIVE: f64 = 260.0;

/// What becomes of charts that are too unimportant for a patch of their own.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Coverage {
    /// They get none. Nor do the largest objects, as far as the scene has more than so many primitives.
    WhereItMatters { max_primitives: usize },
    /// Those of an object that face the same way share patches, which are not trusted.
    Everywhere,
}

/// Chart sides of one object that are refined together.
struct Group {
    side: PrimitiveSide,
    charts: Vec<usize>,
    /// Whether it is a single chart that matters enough to be on its own.
    is_single: bool,
    importance_probes: Vec<Probe>,
    light_probes: Vec<Probe>,
    importance: f32,
}

impl Patches {
    /// Meshes the diffuse surfaces into about `count` patches of equal `importance`, and more where the
    /// `light` changes or something stands on them. With no probes, patches have equal areas.
    pub fn mesh(
        world: &Arc<World>,
        importance: &[Probe],
        light: &[Probe],
        count: usize,
        coverage: Coverage,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let ticker = Ticker::start(monitor, Stage::Patches, count * 3 / 2);
        let mut patches = Self::unmeshed(world, &worth_meshing(world, coverage)?);
        let target = 1.0 / count as f32;
        let triangles: Vec<_> = (0..world.objects.len())
            .into_par_iter()
            .map(|object| patches.primitives_by_chart(object))
            .collect();
        let mut groups = patches.group(&triangles, importance, light, target, coverage);
        let refine = |group: &mut Group| {
            patches.refine(group, &triangles[group.side.object as usize], target, &ticker)
        };
        let subtrees: Vec<Subtree> = groups.par_iter_mut().map(refine).collect::<Result<_>>()?;
        for (group, subtree) in groups.iter().zip(subtrees) {
            patches.attach(group.side, &group.charts, subtree);
        }
        Ok(patches)
    }

    fn primitives_by_chart(&self, object: usize) -> Vec<Vec<u32>> {
        let charts = &self.charts[object];
        let mut primitives = vec![Vec::new(); charts.directions.len()];
        for (primitive, &chart) in (0..).zip(&charts.of_primitive) {
            primitives[chart as usize].push(primitive);
        }
        primitives
    }

    /// `steps` says how finely a sphere is approximated.
    fn fragments(&self, object: u32, chart: usize, primitives: &[u32], steps: u32) -> Vec<Fragment> {
        match &self.world.objects[object as usize].geometry {
            Geometry::Mesh(mesh) => {
                primitives.iter().map(|&index| Fragment::of_triangle(mesh.triangle(index), index)).collect()
            }
            Geometry::Sphere(sphere) => Fragment::of_sphere(sphere, chart, steps).collect(),
            Geometry::Quadric(quadric) => {
                primitives.iter().map(|&cell| Fragment::of_cell(quadric, cell)).collect()
            }
        }
    }

    /// The probes on each chart side, with weights that sum to 1 over the scene.
    fn sort_probes(&self, probes: &[Probe]) -> Vec<Vec<Probe>> {
        let total = weight_of(probes);
        let mut sorted = vec![Vec::new(); self.chart_sides()];
        for probe in probes.iter().filter(|probe| probe.weight > 0.0) {
            if let Some(root) = self.root_at(probe.side, probe.position) {
                sorted[root].push(Probe { weight: probe.weight / total, ..*probe });
            }
        }
        sorted
    }

    fn group(
        &self,
        primitives: &[Vec<Vec<u32>>],
        importance: &[Probe],
        light: &[Probe],
        target: f32,
        coverage: Coverage,
    ) -> Vec<Group> {
        // Area stands in for one probe, and so decides only where there are none.
        let by_area = 1.0 / (importance.len() + 1) as f32;
        let (mut importance, mut light) =
            rayon::join(|| self.sort_probes(importance), || self.sort_probes(light));
        let areas_of = |(object, charts): (usize, &Vec<Vec<u32>>)| -> Vec<f32> {
            let area = |(chart, own): (usize, &Vec<u32>)| {
                fragment::measure(&self.fragments(object as u32, chart, own, 4)).0
            };
            charts.iter().enumerate().map(area).collect()
        };
        let areas: Vec<Vec<f32>> = primitives.par_iter().enumerate().map(areas_of).collect();
        let total_area = 2.0 * areas.iter().flatten().sum::<f32>();

        let mut groups = Vec::new();
        for (object, front) in (0..self.charts.len()).flat_map(|object| [(object, false), (object, true)]) {
            let side = PrimitiveSide { object: object as u32, primitive: 0, front };
            let mut pools: [Option<Group>; DIRECTIONS] = Default::default();
            for (chart, &direction) in self.charts[object].directions.iter().enumerate() {
                let root = self.root_index(side, chart);
                let (importance_probes, light_probes) =
                    (std::mem::take(&mut importance[root]), std::mem::take(&mut light[root]));
                let importance = weight_of(&importance_probes) * (1.0 - by_area)
                    + by_area * areas[object][chart] / total_area;
                let is_single = importance.max(weight_of(&light_probes) / 4.0) >= target / 8.0;
                let group = Group {
                    side,
                    charts: vec![chart],
                    is_single,
                    importance_probes,
                    light_probes,
                    importance,
                };
                match &mut pools[direction] {
                    _ if is_single => groups.push(group),
                    Some(pool) => pool.absorb(group),
                    empty => *empty = Some(group),
                }
            }
            groups.extend(pools.into_iter().flatten().filter(|_| coverage == Coverage::Everywhere));
        }
        groups
    }

    fn refine(
        &self,
        group: &mut Group,
        primitives: &[Vec<u32>],
        target: f32,
        ticker: &Ticker,
    ) -> Result<Subtree> {
        let side = group.side;
        let steps = (3.0 * (group.importance / target).sqrt()).clamp(6.0, 128.0) as u32;
        let fragments = group
            .charts
            .iter()
            .flat_map(|&chart| self.fragments(side.object, chart, &primitives[chart], steps));
        // The charts of a pool lie far apart, so its cells must be small to hold ones that are lit alike.
        let target = if group.is_single { target } else { target / 32.0 };
        let own_root = self.root_index(side, group.charts[0]);
        let is_own = |hit: &Intersection| {
            let same_chart = || {
                self.root_at(PrimitiveSide { front: side.front, ..hit.side }, hit.point.position)
                    == Some(own_root)
            };
            hit.side.object == side.object
                && (matches!(hit.object.geometry, Geometry::Sphere(_)) || same_chart())
        };
        let cell = Cell {
            fragments: fragments.collect(),
            importance_probes: &mut group.importance_probes,
            light_probes: &mut group.light_probes,
            importance: group.importance,
        };
        Refiner { world: &self.world, side, target, is_own: group.is_single.then_some(&is_own), ticker }
            .refine(cell, 0)
    }
}

/// Which objects get charts. Fails if there is no memory for them.
fn worth_meshing(world: &World, coverage: Coverage) -> Result<Vec<bool>> {
    let most =
        if let Coverage::WhereItMatters { max_primitives } = coverage { max_primitives } else { usize::MAX };
    let diffuse = world.objects.iter().enumerate().filter(|(_, object)| object.material.is_diffuse());
    let mut by_size: Vec<(usize, usize)> =
        diffuse.map(|(index, object)| (object.geometry.primitives(), index)).collect();
    by_size.sort_unstable();
    let (mut chosen, mut total) = (vec![false; world.objects.len()], 0);
    for (primitives, index) in by_size {
        if total + primitives <= most {
            (chosen[index], total) = (true, total + primitives);
        }
    }
    require_memory(BYTES_PER_PRIMITIVE * total as f64, format_args!("meshing {total} triangles into patches"))
        .map(|()| chosen)
}

impl Group {
    fn absorb(&mut self, other: Self) {
        self.charts.extend(other.charts);
        self.importance_probes.extend(other.importance_probes);
        self.light_probes.extend(other.light_probes);
        self.importance += other.importance;
    }
}
