//! Adaptive subdivision of one side of a chart into patches.
//!
//! A cell is halved while much of the light that matters comes from it or much of all light falls on it, and
//! further where the light changes across it. Then it is cut along whatever stands on it.

use glam::Vec3;

use super::fragment::{self, Fragment};
use super::obstacles::{self, Obstacle};
use super::patches::{Patch, Subtree};
use crate::error::Result;
use crate::math::{Aabb, Plane};
use crate::progress::Ticker;
use crate::world::{Intersection, PrimitiveSide, World};

/// How often a cell is cut along obstacles before what is still crossed is distrusted. More cuts make slivers; fewer
/// send more gather rays on to the photon map. Set by hand.
const MAX_CUTS: u32 = 4;

/// A gradient of the light may make patches this many times less important than the rest. More sharpens shadows, and
/// takes patches from elsewhere. Set by hand.
const EXTRA_DETAIL: f32 = 8.0;

/// A cell with this share of all light is refined where the light changes, however unimportant it is. Less spends
/// more patches out of sight. Set by hand.
const BRIGHT_SHARE: f32 = 0.01;

/// No patch holds more than this many even shares of the light, as far as so many probes can tell. A few huge patches
/// in a bright room next door would misjudge what comes through the door. Less spends more patches out of sight. Set
/// by hand, on such a room.
const MAX_LIGHT: f32 = 4.0;
const MIN_LIGHT_PROBES: usize = 16;

/// When a cell's importance is divided, its area counts as much as this many probes. More evens out the noise of few
/// probes, and follows importance less closely. Set by hand.
const AREA_PRIOR: f32 = 6.0;

/// A sample of where light matters, or of where light is.
#[derive(Clone, Copy)]
pub(crate) struct Probe {
    pub position: Vec3,
    pub side: PrimitiveSide,
    pub weight: f32,
}

pub(super) struct Cell<'a> {
    pub fragments: Vec<Fragment>,
    /// Probe weights sum to 1 over the scene.
    pub importance_probes: &'a mut [Probe],
    pub light_probes: &'a mut [Probe],
    /// Its share of all importance, smoothed by area where probes are few.
    pub importance: f32,
}

pub(super) struct Refiner<'a> {
    pub world: &'a World,
    /// The object and side.
    pub side: PrimitiveSide,
    /// The importance that a typical patch should have.
    pub target: f32,
    /// Tells a surface of the same chart. `None` if the cells mix charts, and so can never be trusted.
    pub is_own: Option<&'a (dyn Fn(&Intersection) -> bool + Sync)>,
    pub ticker: &'a Ticker<'a>,
}

impl Refiner<'_> {
    pub fn refine(&self, cell: Cell, cuts: u32) -> Result<Subtree> {
        let bounds = Aabb::of(cell.fragments.iter().flat_map(|fragment| fragment.corners.iter().copied()));
        let size = bounds.extent().length();
        let (_, centroid) = fragment::measure(&cell.fragments);
        let light = weight_of(cell.light_probes);

        let may_follow_light = cell.importance * EXTRA_DETAIL > self.target || light > BRIGHT_SHARE;
        let wants_detail = cell.importance > 1.4 * self.target
            || light > MAX_LIGHT * self.target && cell.light_probes.len() > MIN_LIGHT_PROBES
            || may_follow_light && light_changes(cell.light_probes, centroid, size);
        // Much smaller patches would be lost in the rounding of their coordinates.
        let can_shrink = size > 1e-4 * bounds.magnitude() && size > 1e-12;
        let obstacle = || obstacles::find(self.world, self.side, &cell.fragments, centroid, self.is_own?);
        let (division, trusted) = if wants_detail && can_shrink && cuts == 0 {
            (Some((middle_plane(bounds), 0)), true)
        } else {
            match obstacle() {
                Some(Obstacle::Wall(plane)) if cuts < MAX_CUTS => (Some((plane, cuts + 1)), false),
                Some(_) => (None, false),
                None => (None, self.is_own.is_some()),
            }
        };

        let mut cell = cell;
        if let Some((plane, cuts)) = division {
            match cell.divide(plane) {
                Ok([below, above]) => {
                    let (below, above) =
                        rayon::join(|| self.refine(below, cuts), || self.refine(above, cuts));
                    return Ok(Subtree::Split(plane, Box::new([below?, above?])));
                }
                Err(whole) => cell = whole,
            }
        }
        self.ticker.tick(1)?;
        let mut patch = Patch::new(self.world, self.side, &cell.fragments, centroid, size);
        (patch.importance, patch.light, patch.trusted) = (cell.importance, light, trusted);
        Ok(Subtree::Patch(patch))
    }
}

impl<'a> Cell<'a> {
    /// Gives the cell back if one side would have no area.
    fn divide(self, plane: Plane) -> Result<[Self; 2], Self> {
        let mut parts = [Vec::new(), Vec::new()];
        self.fragments.into_iter().for_each(|fragment| fragment.divide(plane, &mut parts));
        let [area_below, area_above] = parts.each_ref().map(|part| fragment::measure(part).0);
        if area_below.min(area_above) < 1e-30 {
            return Err(Self { fragments: parts.concat(), ..self });
        }

        let (count, weight) = (self.importance_probes.len() as f32, weight_of(self.importance_probes));
        let (importance_below, importance_above) = divide_probes(self.importance_probes, plane);
        let (light_below, light_above) = divide_probes(self.light_probes, plane);
        let probes_below = if weight > 0.0 { count * weight_of(importance_below) / weight } else { 0.0 };
        let share =
            (probes_below + AREA_PRIOR * area_below / (area_below + area_above)) / (count + AREA_PRIOR);
        let cell = |fragments, importance_probes, light_probes, share: f32| Self {
            fragments,
            importance_probes,
            light_probes,
            importance: self.importance * share,
        };
        let [below, above] = parts;
        Ok([
            cell(below, importance_below, light_below, share),
            cell(above, importance_above, light_above, 1.0 - share),
        ])
    }
}

pub(super) fn weight_of(probes: &[Probe]) -> f32 {
    probes.iter().map(|probe| f64::from(probe.weight)).sum::<f64>() as f32
}

fn divide_probes(probes: &mut [Probe], plane: Plane) -> (&mut [Probe], &mut [Probe]) {
    let below = crate::math::partition(probes, |probe| plane.height(probe.position) <= 0.0);
    probes.split_at_mut(below)
}

/// Across the longest side. Slightly off the middle, where a modeller is likely to have put a face.
fn middle_plane(bounds: Aabb) -> Plane {
    let extent = bounds.extent();
    Plane::through(bounds.centre() - 0.0013 * extent, Vec3::AXES[extent.max_position()])
}

/// Whether the centre of the light lies clearly off the centre of the area, beyond what chance would give.
fn light_changes(probes: &[Probe], centroid: Vec3, size: f32) -> bool {
    let (mut weight, mut squared, mut moment) = (0.0, 0.0, Vec3::ZERO);
    for probe in probes {
        weight += probe.weight;
        squared += probe.weight * probe.weight;
        moment += (probe.position - centroid) * probe.weight;
    }
    // Evenly scattered points lie 0.29 of the diagonal from the middle, as a root mean square.
    let by_chance = 2.2 * 0.29 * squared.sqrt();
    moment.length() > size * by_chance.max(0.05 * weight)
}
