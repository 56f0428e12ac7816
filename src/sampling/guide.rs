//! Guided sampling: for each region of a scene, a mixture of sampling techniques that is learned from trial samples.
//!
//! The regions are the leaves of a kd-tree over positions and normals, which is grown from the top. Each node draws its
//! trials from its parent's mixture, and fits its own by expectation maximisation to all trials that fell within it.

use glam::{Vec2, Vec3, Vec4Swizzles};

use super::{Discrete, Sampler, Seed};

/// A region with fewer sites is not split. Fewer give regions that differ by chance.
const MIN_SITES: usize = 256;

/// Drawn in each node. More fit each mixture better, and buy fewer regions. At an eighth of this, windows that few
/// points of a region see were missed, and showed as fireflies.
const TRIALS_PER_NODE: u64 = 1536;

/// The trials that each site costs, over all nodes.
pub(crate) const TRIALS_PER_SITE: f64 = 3.0 * TRIALS_PER_NODE as f64 / MIN_SITES as f64;

/// Of expectation maximisation, in each node. They only move weight between techniques that overlap.
const ITERATIONS: u32 = 3;

/// A parent's mixture counts as so many trials of equal weight.
const INERTIA: f32 = 16.0;

/// The prior's share of the trials, and of the samples of a render. It bounds the variance where the trials have
/// missed some light.
const EXPLORATION: f32 = 0.25;
const DEFENCE: f32 = 0.1;

/// A region that finds less than this share of its light takes so many fewer samples, down to the second figure. They
/// would add to its time, and hardly to its noise. Set by hand.
const FULL_SHARE: f32 = 0.15;
const MIN_CHANCE: f32 = 0.125;

/// A region is split by its normals while one of their components has a greater variance than this.
const MAX_NORMAL_VARIANCE: f32 = 0.1;

/// The techniques that can find one direction, each with its pdf by solid angle.
#[derive(Clone, Copy, Default)]
pub(crate) struct Densities(pub [(usize, f32); 3]);

impl Densities {
    /// The pdf of their `mixture`.
    #[inline]
    pub fn under(&self, mixture: &Discrete) -> f32 {
        self.0.iter().map(|&(technique, pdf)| mixture.probability(technique) * pdf).sum()
    }
}

/// A trial sample that has found light.
#[derive(Clone, Copy)]
pub(crate) struct Finding {
    /// The integrand, which the mixture's pdf is to follow.
    pub value: f32,
    pub densities: Densities,
    /// That of the BSDF sample, with which it shares the light by MIS.
    pub rival_pdf: f32,
}

/// A position, then a normal.
type Key = [f32; 6];

fn key_of(position: Vec3, normal: Vec3) -> Key {
    [position.x, position.y, position.z, normal.x, normal.y, normal.z]
}

enum Node {
    Split { axis: usize, at: f32, sides: Box<[Node; 2]> },
    Leaf(Region),
}

#[derive(Clone)]
struct Region {
    mixture: Discrete,
    /// That of the integral at its sites.
    mean: f32,
}

/// A node in an array, which stays in the cache.
#[derive(Clone, Copy, Default)]
struct Fork {
    /// `LEAF` for a leaf.
    axis: u32,
    at: f32,
    /// The index of its lower child, which the upper one follows, or of its region.
    next: u32,
}

const LEAF: u32 = 6;

#[derive(Clone)]
pub(crate) struct Guide {
    /// The root comes first.
    forks: Vec<Fork>,
    regions: Vec<Region>,
}

/// What is to be learned.
pub(crate) trait Lesson: Sync {
    /// A point whose light matters.
    type Site: Sync;

    /// Its position and its normal.
    fn place(site: &Self::Site) -> (Vec3, Vec3);

    /// The weight of each technique, where nothing is known.
    fn prior(&self) -> Vec<f32>;

    /// `None` if the sample finds no light.
    fn trial(&self, site: &Self::Site, technique: usize, u: Vec2) -> Option<Finding>;

    /// The pdf with which a direction is sampled if there is no guide.
    fn unguided_pdf(&self, densities: &Densities) -> f32;
}

impl Guide {
    /// `None` unless it divides the mean square of a sample by `min_gain`.
    pub fn learn<L: Lesson>(lesson: &L, sites: &[L::Site], min_gain: f64, seed: Seed) -> Option<Self> {
        let with_key = |site| {
            let (position, normal) = L::place(site);
            (key_of(position, normal), site)
        };
        let (sites, prior): (Vec<_>, _) = (sites.iter().map(with_key).collect(), normalised(lesson.prior())?);
        let learner = Learner { lesson, prior: &prior };
        let (root, [guided, unguided]) =
            (!sites.is_empty()).then(|| learner.grow(sites, Vec::new(), &prior, seed))?;
        let mut guide = Self { forks: vec![Fork::default()], regions: Vec::new() };
        guide.store(root, 0);
        (unguided > min_gain * guided).then_some(guide)
    }

    /// The choice of a technique at a point. It may be one past the last, which stands for no sample.
    #[inline]
    pub fn at(&self, position: Vec3, normal: Vec3) -> &Discrete {
        &self.regions[self.region_at(position, normal)].mixture
    }

    /// Makes a region often take no sample, if it finds little beside the `whole` that is known at some points.
    pub fn thin(&mut self, wholes: impl Iterator<Item = (Vec3, Vec3, f32)>) {
        let mut sums = vec![(0.0, 0.0); self.regions.len()];
        for (position, normal, whole) in wholes {
            let index = self.region_at(position, normal);
            let (count, chances) = &mut sums[index];
            *count += 1.0;
            *chances += (self.regions[index].mean / (FULL_SHARE * whole).max(f32::MIN_POSITIVE)).min(1.0);
        }
        for (Region { mixture, .. }, (count, chances)) in self.regions.iter_mut().zip(sums) {
            // As if one more point had called for every sample.
            let chance = ((chances + 1.0) / (count + 1.0)).max(MIN_CHANCE);
            let techniques = (0..mixture.len()).map(|technique| chance * mixture.probability(technique));
            *mixture = Discrete::new(techniques.chain([1.0 - chance]));
        }
    }

    #[inline]
    fn region_at(&self, position: Vec3, normal: Vec3) -> usize {
        let (key, mut fork) = (key_of(position, normal), self.forks[0]);
        while let Some(&value) = key.get(fork.axis as usize) {
            fork = self.forks[fork.next as usize + usize::from(value > fork.at)];
        }
        fork.next as usize
    }

    fn store(&mut self, node: Node, slot: usize) {
        match node {
            Node::Leaf(region) => {
                self.forks[slot] = Fork { axis: LEAF, at: 0.0, next: self.regions.len() as u32 };
                self.regions.push(region);
            }
            Node::Split { axis, at, sides } => {
                let next = self.forks.len();
                self.forks[slot] = Fork { axis: axis as u32, at, next: next as u32 };
                self.forks.extend([Fork::default(); 2]);
                (next..).zip(*sides).for_each(|(slot, side)| self.store(side, slot));
            }
        }
    }
}

struct Learner<'a, L> {
    lesson: &'a L,
    prior: &'a [f32],
}

/// A finding at a site, and the pdf with which it was drawn.
struct Record {
    key: Key,
    finding: Finding,
    pdf: f32,
}

impl<L: Lesson> Learner<'_, L> {
    /// With the sums of a sample's mean square over the sites: guided, and not. Only trials that a mixture has not
    /// been fitted to judge it.
    fn grow(
        &self,
        sites: Vec<(Key, &L::Site)>,
        mut records: Vec<Record>,
        parent: &[f32],
        seed: Seed,
    ) -> (Node, [f64; 2]) {
        let (explorer, inherited) = (Discrete::new(blend(parent, self.prior, EXPLORATION)), records.len());
        records.extend((0..TRIALS_PER_NODE).filter_map(|index| {
            let u = Sampler::new(seed, index).draw();
            let (key, site) = sites[((u.z * sites.len() as f32) as usize).min(sites.len() - 1)];
            let choice = explorer.sample(u.x)?;
            let finding = self.lesson.trial(site, choice.index, u.xy().with_x(choice.remainder))?;
            let pdf = finding.densities.under(&explorer);
            (pdf > 0.0 && (finding.value / pdf).is_finite()).then_some(Record { key, finding, pdf })
        }));
        let own = fit(&records, parent, self.prior);
        let Some((axis, at)) = split(&sites) else {
            let squares = self.mean_squares(&records[inherited..], parent);
            let squares = squares.map(|sum| sum * sites.len() as f64);
            let sum: f32 = records[inherited..].iter().map(|own| own.finding.value / own.pdf).sum();
            let mixture = Discrete::new(blend(&own, self.prior, DEFENCE));
            return (Node::Leaf(Region { mixture, mean: sum / TRIALS_PER_NODE as f32 }), squares);
        };
        let (upper_sites, lower_sites) = sites.into_iter().partition(|(key, _)| key[axis] > at);
        let (upper_records, lower_records) = records.into_iter().partition(|record| record.key[axis] > at);
        let ((lower, below), (upper, above)) = rayon::join(
            || self.grow(lower_sites, lower_records, &own, seed.child(0)),
            || self.grow(upper_sites, upper_records, &own, seed.child(1)),
        );
        (
            Node::Split { axis, at, sides: Box::new([lower, upper]) },
            [below[0] + above[0], below[1] + above[1]],
        )
    }

    /// Under `mixture`, and with no guide. Both are over the region's mean, since the eye sees noise beside the light.
    fn mean_squares(&self, records: &[Record], mixture: &[f32]) -> [f64; 2] {
        let mixture = Discrete::new(blend(mixture, self.prior, DEFENCE));
        let (mut mean, mut squares) = (f64::MIN_POSITIVE, [0.0; 2]);
        for &Record { finding: Finding { value, densities, rival_pdf }, pdf, .. } in records {
            mean += f64::from(value / pdf);
            for (sum, own) in
                squares.iter_mut().zip([densities.under(&mixture), self.lesson.unguided_pdf(&densities)])
            {
                *sum += f64::from(value / pdf) * f64::from(value) / f64::from(own + rival_pdf).max(1e-30);
            }
        }
        squares.map(|sum| sum / mean)
    }
}

/// The mixture under which the `records` are likeliest, drawn towards the `parent` as far as they are few.
fn fit(records: &[Record], parent: &[f32], prior: &[f32]) -> Vec<f32> {
    let mut mixture: Vec<f32> = blend(parent, prior, EXPLORATION).collect();
    let most =
        records.iter().map(|record| record.finding.value / record.pdf).fold(f32::MIN_POSITIVE, f32::max);
    let mut effective_count = 0.0;
    for _ in 0..ITERATIONS {
        let (mut shares, mut sum, mut squares) = (vec![0.0; mixture.len()], 0.0, f32::MIN_POSITIVE);
        for Record { finding, pdf, .. } in records {
            let parts = finding.densities.0.map(|(technique, pdf)| (technique, mixture[technique] * pdf));
            let whole = parts.iter().map(|part| part.1).sum::<f32>().max(f32::MIN_POSITIVE);
            let weight = finding.value / pdf / most;
            parts.iter().for_each(|&(technique, part)| shares[technique] += weight * (part / whole));
            (sum, squares) = (sum + weight, squares + weight * weight);
        }
        let Some(fitted) = normalised(shares) else { return parent.to_vec() };
        (mixture, effective_count) = (fitted, sum * sum / squares);
    }
    blend(&mixture, parent, INERTIA / (INERTIA + effective_count)).collect()
}

/// The axis of the keys along which a region is halved, and where. `None` for a leaf.
fn split<S>(sites: &[(Key, S)]) -> Option<(usize, f32)> {
    let moments: [_; 6] = std::array::from_fn(|axis| {
        let values = || sites.iter().map(|(key, _)| f64::from(key[axis]));
        let mean = values().sum::<f64>() / sites.len() as f64;
        let variance = values().map(|value| (value - mean).powi(2)).sum::<f64>() / sites.len() as f64;
        (axis, mean as f32, variance)
    });
    let widest = |axes: &[(usize, f32, f64)]| axes.iter().copied().max_by(|a, b| a.2.total_cmp(&b.2));
    let by_normal = widest(&moments[3..]).filter(|own| own.2 > f64::from(MAX_NORMAL_VARIANCE));
    let (axis, at, _) = by_normal.or(widest(&moments[..3]))?;
    let above = sites.iter().filter(|(key, _)| key[axis] > at).count();
    (sites.len() >= MIN_SITES && above > 0 && above < sites.len()).then_some((axis, at))
}

/// With this `share` of `second`.
fn blend<'a>(first: &'a [f32], second: &'a [f32], share: f32) -> impl Iterator<Item = f32> + 'a {
    first.iter().zip(second).map(move |(first, second)| first + (second - first) * share)
}

fn normalised(mut weights: Vec<f32>) -> Option<Vec<f32>> {
    let total: f32 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    total.is_normal().then_some(weights)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Along a line of sites, each quarter is lit by one of four techniques, or else all are lit by all.
    struct Quarters {
        is_even: bool,
    }

    impl Lesson for Quarters {
        type Site = f32;

        fn place(&x: &f32) -> (Vec3, Vec3) {
            (Vec3::X * x, Vec3::Y)
        }

        fn prior(&self) -> Vec<f32> {
            vec![1.0; 4]
        }

        fn trial(&self, &x: &f32, technique: usize, _: Vec2) -> Option<Finding> {
            let densities = Densities([(technique, 1.0), (0, 0.0), (0, 0.0)]);
            (self.is_even || technique == x as usize).then_some(Finding {
                value: 1.0,
                densities,
                rival_pdf: 0.0,
            })
        }

        fn unguided_pdf(&self, _: &Densities) -> f32 {
            0.25
        }
    }

    #[test]
    fn a_region_that_finds_little_of_its_light_takes_few_samples_and_one_that_is_unknown_takes_all() {
        let sites: Vec<f32> = (0..4096).map(|index| (index as f32 + 0.5) / 1024.0).collect();
        let mut guide = Guide::learn(&Quarters { is_even: false }, &sites, 2.0, Seed::new(0)).unwrap();
        // Each finds 1.
        let wholes = [1.0, 2.0 / FULL_SHARE, 1000.0];
        guide.thin(sites.iter().filter_map(|&x| Some((Vec3::X * x, Vec3::Y, *wholes.get(x as usize)?))));
        for (x, expected) in [(0.4, 1.0), (1.4, 0.5), (2.4, MIN_CHANCE), (3.4, 1.0)] {
            let chance = 1.0 - guide.at(Vec3::X * x, Vec3::Y).probability(4);
            assert!((chance - expected).abs() < 0.02, "{x}: {chance}");
        }
    }

    #[test]
    fn each_region_learns_what_lights_it_and_keeps_a_share_of_the_rest() {
        let sites: Vec<f32> = (0..4096).map(|index| (index as f32 + 0.5) / 1024.0).collect();
        let guide = Guide::learn(&Quarters { is_even: false }, &sites, 2.0, Seed::new(0)).unwrap();
        for (quarter, technique) in (0..16).map(|index| (index / 4, index % 4)) {
            let probability = guide.at(Vec3::X * (quarter as f32 + 0.5), Vec3::Y).probability(technique);
            let expected = DEFENCE / 4.0 + if technique == quarter { 1.0 - DEFENCE } else { 0.0 };
            assert!((probability - expected).abs() < 1e-3, "{quarter} {technique} {probability}");
        }
        assert!(Guide::learn(&Quarters { is_even: true }, &sites, 1.05, Seed::new(0)).is_none());
        assert!(Guide::learn(&Quarters { is_even: false }, &[], 0.0, Seed::new(0)).is_none());
    }
}
