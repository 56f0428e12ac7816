//! Learns which patches of the sky each node sees, so that its shadow rays go out through the windows.

use super::dome::{DOME, GROUND};
use super::patches::{Node, Patches};
use super::tally::Tally;
use crate::sampling::Discrete;

/// What a larger region has seen counts as so many of a node's own escapes.
const INERTIA: f32 = 12.0;

/// What a patch of the sky passes on to each that touches it, since few rays miss the edge of a window.
const BLUR: f32 = 0.06;

/// Escapes by patch of the sky, scaled so that they sum to their number.
type Counts = [f32; GROUND];

pub(super) fn uniform() -> Discrete {
    Discrete::new((0..GROUND).map(|patch| DOME.solid_angle(patch)))
}

/// One for each node. Each patch of the sky is chosen by what it gives, times its `emphasis`.
pub(super) fn learn(tally: &Tally, patches: &Patches, emphasis: &[f64]) -> Vec<Discrete> {
    let mut counts = vec![[0.0; GROUND]; patches.nodes.len()];
    for (index, node) in patches.nodes.iter().enumerate().rev() {
        counts[index] = match *node {
            Node::Patch(patch) => counts_of(tally, patch.into()),
            Node::Split { below, .. } => sum(&counts[below as usize], &counts[below as usize + 1]),
        };
    }
    let (mut guides, even) =
        (vec![Discrete::default(); patches.len], std::array::from_fn(|patch| DOME.solid_angle(patch)));
    counts[0] = drawn_towards(&counts[0], &even);
    for (index, node) in patches.nodes.iter().enumerate() {
        match *node {
            Node::Patch(patch) => guides[usize::from(patch)] = blurred(&counts[index], emphasis),
            Node::Split { below, .. } => {
                for side in [below as usize, below as usize + 1] {
                    counts[side] = drawn_towards(&counts[side], &counts[index]);
                }
            }
        }
    }
    let of_sensors: Vec<Counts> =
        (patches.len..tally.nodes.len()).map(|node| counts_of(tally, node)).collect();
    let of_all = of_sensors.iter().fold(even, |all, own| sum(&all, own));
    guides.extend(of_sensors.iter().map(|own| blurred(&drawn_towards(own, &of_all), &[1.0; GROUND])));
    guides
}

fn counts_of(tally: &Tally, node: usize) -> Counts {
    let weights: Counts = std::array::from_fn(|patch| tally.of_sky(node, patch).iter().sum::<f64>() as f32);
    let scale = tally.nodes[node].escapes as f32 / weights.iter().sum::<f32>().max(1e-20);
    weights.map(|weight| weight * scale)
}

fn sum(first: &Counts, second: &Counts) -> Counts {
    std::array::from_fn(|patch| first[patch] + second[patch])
}

fn drawn_towards(own: &Counts, prior: &Counts) -> Counts {
    let scale = INERTIA / prior.iter().sum::<f32>();
    std::array::from_fn(|patch| own[patch] + scale * prior[patch])
}

fn blurred(counts: &Counts, emphasis: &[f64]) -> Discrete {
    let around = |patch: usize| DOME.neighbours(patch).iter().map(|&other| counts[other]).sum::<f32>();
    Discrete::new((0..GROUND).map(|patch| (counts[patch] + BLUR * around(patch)) * emphasis[patch] as f32))
}
