//! Audits a solution before it is used: residual walks from the receivers find the patches and the photon estimates
//! that are wrong, such as those that span the sunlit and the shaded strip of a slat.

use std::collections::{BTreeMap, BTreeSet};

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::methods::Integrator;
use super::residual::Step;
use crate::error::Result;
use crate::math::{luminance, quantile};
use crate::progress::Monitor;
use crate::radiosity::Patch;
use crate::sampling::{Sampler, Seed};
use crate::scene::Scene;
use crate::settings::Settings;
use crate::solution::{Distrust, LightSolution, LitPatches, Receivers};
use crate::world::PrimitiveSide;

/// In standard errors. Fresh gathers often miss rare light, so this is more than chance alone would ask for.
const SIGNIFICANCE: f64 = 4.0;

/// What is wrong by less than this share of its light is left to the checks of the picture. Distrust makes a render
/// slower. Set by hand, on generated rooms.
const TOLERANCE: f64 = 0.12;

/// A solution that has been audited.
pub(crate) fn solve_and_audit(
    scene: &Scene,
    receivers: &Receivers,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<LightSolution> {
    LightSolution::new(scene, receivers, settings, audit, monitor)
}

/// A later `generation` of `solution`, audited likewise.
pub(crate) fn refine_and_audit(
    solution: &LightSolution,
    generation: u32,
    monitor: &dyn Monitor,
) -> Result<LightSolution> {
    solution.refined(generation, audit, monitor)
}

/// `solution` for its own world under the lights of `scene`, audited likewise.
#[cfg(feature = "python")]
pub(crate) fn relight_and_audit(
    solution: &LightSolution,
    scene: Scene,
    monitor: &dyn Monitor,
) -> Result<LightSolution> {
    Ok(solution.relit(&[scene], Some(audit), monitor)?.remove(0))
}

/// One step of a walk, by luminance.
#[derive(Clone, Copy)]
struct Finding {
    side: PrimitiveSide,
    patch: Option<usize>,
    direction: Vec3,
    cached: f64,
    residual: f64,
}

/// Sums over the findings of one patch, or of a group.
#[derive(Clone, Copy, Default)]
struct Evidence {
    cached: f64,
    residual: f64,
    squares: f64,
    /// What `squares` would be on average if the solution were right.
    expected_squares: f64,
}

impl Evidence {
    /// `unevenness` is that of the finding's patch.
    fn add(&mut self, finding: &Finding, unevenness: f32) {
        self.expected_squares += f64::from(unevenness) * finding.cached * finding.cached;
        self.cached += finding.cached;
        self.residual += finding.residual;
        self.squares += finding.residual * finding.residual;
    }

    /// `excused` is a share of the cached light that is known to be noise.
    fn convicts(self, excused: f64) -> bool {
        // Findings that all missed a sliver of light agree with each other, and prove nothing.
        let squares =
            if self.residual < 0.0 { self.squares.max(self.expected_squares) } else { self.squares };
        self.residual.abs() > (SIGNIFICANCE * squares.sqrt()).max((TOLERANCE + excused) * self.cached)
    }
}

fn audit(solution: &LightSolution, receivers: &Receivers, walks: u64, stream: Seed) -> Distrust {
    let caustics = solution.caustics.as_ref().map(|caustics| caustics.rough_map());
    let integrator = Integrator { solution, caustics: caustics.as_ref() };
    let walk = |index: u64| {
        let (receiver, mut findings) =
            (receivers.sample(Sampler::new(stream.child(2), index).draw()), Vec::new());
        let check = integrator.check_by_step(
            &receiver,
            stream,
            index,
            &mut |&Step { lookup, cached, residual, .. }| {
                let [cached, residual] = [cached, residual].map(|light| f64::from(luminance(light)));
                findings.push(Finding {
                    side: lookup.side,
                    patch: lookup.patch,
                    direction: lookup.direction,
                    cached,
                    residual,
                });
            },
        );
        (check.light, findings)
    };
    let findings = relative((0..walks).into_par_iter().map(walk).collect());
    let patches = solution.patches.as_ref().map_or_else(Vec::new, |lit| {
        let mut unevenness = vec![0.0; lit.mesh.list.len()];
        let found: BTreeSet<usize> = findings.iter().filter_map(|finding| finding.patch).collect();
        let mut suspects = wrong_patches(lit, &findings, &unevenness);
        suspects.retain(|patch| found.contains(patch));
        let measure = |&patch: &usize| (patch, lit.unevenness(&solution.scene, patch, stream.child(3)));
        for (patch, own) in suspects.par_iter().map(measure).collect::<Vec<_>>() {
            unevenness[patch] = own;
        }
        if suspects.is_empty() { suspects } else { wrong_patches(lit, &findings, &unevenness) }
    });
    Distrust { patches, estimates: wrong_estimates(&findings) }
}

/// The findings of `walks`, as shares of the light at their receivers. A sunlit slat must not outvote a dim floor.
fn relative(walks: Vec<(f32, Vec<Finding>)>) -> Vec<Finding> {
    let mut lights: Vec<f32> = walks.iter().map(|walk| walk.0).filter(|&light| light > 0.0).collect();
    let dim = quantile(&mut lights, 0.15).unwrap_or(1.0);
    let shares = |(light, findings): (f32, Vec<Finding>)| {
        let whole = f64::from(light + dim);
        findings.into_iter().map(move |own| Finding {
            cached: own.cached / whole,
            residual: own.residual / whole,
            ..own
        })
    };
    walks.into_iter().flat_map(shares).collect()
}

/// Each of a thousand slats is checked too seldom to tell. So patches of about one area and shape are also judged
/// together: those on one side of an object, those that face one way, and those as they are seen from one side. A slat
/// may be too bright for the floor and too dark for the ceiling.
fn wrong_patches(lit: &LitPatches, findings: &[Finding], unevenness: &[f32]) -> Vec<usize> {
    let (patches, mut of_patches) = (&lit.mesh.list, vec![Evidence::default(); lit.mesh.list.len()]);
    let on_patches = || findings.iter().filter_map(|finding| Some((finding.patch?, finding)));
    on_patches().for_each(|(patch, finding)| of_patches[patch].add(finding, unevenness[patch]));
    // More photons are yet to come.
    let is_wrong =
        |patch: usize| of_patches[patch].convicts(3.0 * f64::from(lit.photon_variances[patch].sqrt()));
    let groups_of = |patch: &Patch| {
        let &Patch { side, area, size, .. } = patch;
        let form = [area, size * size / area].map(|value| (value.log2() / 3.0).floor() as i32);
        let facing = (2.0 * patch.sample(&lit.mesh.world, Vec2::splat(0.5)).normal).round().as_ivec3();
        [
            Group::Side { object: side.object, front: side.front, form },
            Group::Facing { way: facing.into(), form },
        ]
    };
    let groups: Vec<[Group; 2]> = patches.par_iter().map(groups_of).collect();
    let mut of_groups = BTreeMap::<_, Evidence>::new();
    for (patch, finding) in on_patches().filter(|&(patch, _)| !is_wrong(patch)) {
        let [side, facing] = groups[patch];
        let seen_from = (0..3).map(|axis| (facing, Some((axis, finding.direction[axis] > 0.0))));
        for key in [(side, None), (facing, None)].into_iter().chain(seen_from) {
            of_groups.entry(key).or_default().add(finding, unevenness[patch]);
        }
    }
    let wrong: BTreeSet<Group> =
        of_groups.into_iter().filter(|(_, own)| own.convicts(0.0)).map(|((group, _), _)| group).collect();
    (0..patches.len())
        .filter(|&patch| is_wrong(patch) || groups[patch].iter().any(|group| wrong.contains(group)))
        .collect()
}

/// Patches of one `form`: the class of their area, and of how long they are for it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    Side { object: u32, front: bool, form: [i32; 2] },
    Facing { way: [i32; 3], form: [i32; 2] },
}

fn wrong_estimates(findings: &[Finding]) -> Vec<PrimitiveSide> {
    let mut of_sides = BTreeMap::<_, Evidence>::new();
    for finding in findings.iter().filter(|finding| finding.patch.is_none()) {
        of_sides.entry((finding.side.object, finding.side.front)).or_default().add(finding, 0.0);
    }
    let wrong = of_sides.into_iter().filter(|(_, evidence)| evidence.convicts(0.0));
    wrong.map(|((object, front), _)| PrimitiveSide { object, primitive: 0, front }).collect()
}
