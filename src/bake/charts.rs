//! Lays an object's facets out flat, in charts that do not overlap themselves.

use std::collections::HashMap;

use glam::{Vec2, Vec3};

use super::facets::{Facet, key};
use super::raster::{Flat, Raster, total_area};
use crate::math::Frame;
use crate::scene::Scene;

/// A facet joins a chart if the cosine between their normals is above this. Its texels are stretched by the inverse.
/// More gives less stretch and more seams. Set by hand.
const MIN_AGREEMENT: f32 = 0.6;

/// A mesh's own layout is not worth its room unless it fills this share of its box.
const MIN_FILL: f32 = 0.15;

/// Facets of one object.
pub(super) struct Chart {
    pub facets: Vec<Facet>,
    /// One for each facet, between 0 and `extent`. In metres, where the remoteness is 0.
    pub flats: Vec<Flat>,
    pub extent: Vec2,
}

/// `facets` are all of one object.
pub(super) fn of_object(scene: &Scene, facets: Vec<Facet>) -> Vec<Chart> {
    if let [Some(front), Some(back)] = [true, false].map(|front| as_laid_out(scene, &facets, front)) {
        return vec![front, back];
    }
    let (mut pending, mut charts) = (grown(&facets), Vec::new());
    while let Some((normal, facets)) = pending.pop() {
        let mut chart = projected(facets, normal);
        if chart.overlaps() {
            // A spiral ramp. Its facets are in the order of their growth.
            pending.extend(
                [chart.facets.split_off(chart.facets.len() / 2), chart.facets].map(|half| (normal, half)),
            );
        } else {
            charts.push(chart);
        }
    }
    charts
}

/// One side in the mesh's second set of texture coordinates, if that is fit for a lightmap.
fn as_laid_out(scene: &Scene, facets: &[Facet], front: bool) -> Option<Chart> {
    let (attributes, _) = facets.first()?.own_uvs(scene)?;
    if attributes.second_uvs.is_empty() || facets.iter().any(|facet| facet.remoteness > 0) {
        return None;
    }
    let facets: Vec<Facet> = facets.iter().filter(|facet| facet.side.front == front).copied().collect();
    // An image's rows run down.
    let flat = |facet: &Facet| Some(Flat(facet.own_uvs(scene)?.1.map(|uv| uv[1] * Vec2::new(1.0, -1.0))));
    let flats: Vec<Flat> = facets.iter().map(flat).collect::<Option<_>>()?;
    let (area, flat_area) = (facets.iter().map(Facet::area).sum::<f32>(), total_area(&flats));
    let is_squeezed = |(facet, flat): &(&Facet, &Flat)| flat.area() / flat_area < 0.01 * facet.area() / area;
    let squeezed: f32 = facets.iter().zip(&flats).filter(is_squeezed).map(|(facet, _)| facet.area()).sum();
    let chart = Chart::new(facets, flats.iter().map(|flat| flat.scaled((area / flat_area).sqrt())).collect());
    let is_sound =
        flat_area > 0.0 && squeezed < 0.01 * area && area > MIN_FILL * chart.extent.element_product();
    (is_sound && !chart.overlaps()).then_some(chart)
}

/// Sets of facets that hang together and face about one way, each grown from the largest that is left.
fn grown(facets: &[Facet]) -> Vec<(Vec3, Vec<Facet>)> {
    let mut numbers = HashMap::new();
    let mut number = |corner: Vec3| {
        let next = numbers.len() as u32;
        *numbers.entry(key(corner)).or_insert(next)
    };
    let corners: Vec<[u32; 3]> = facets.iter().map(|facet| facet.corners.map(&mut number)).collect();
    let edges_of =
        |index: usize| [0, 1, 2].map(|edge| [corners[index][edge], corners[index][(edge + 1) % 3]]);
    let mut edges: Vec<([u32; 2], u32)> =
        (0..facets.len()).flat_map(|index| edges_of(index).map(|edge| (edge, index as u32))).collect();
    edges.sort_unstable();

    let mut seeds: Vec<usize> = (0..facets.len()).collect();
    seeds.sort_by_cached_key(|&index| !facets[index].area().to_bits());
    let normals: Vec<Vec3> = facets.iter().map(Facet::normal).collect();
    let (mut is_taken, mut sets) = (vec![false; facets.len()], Vec::new());
    for seed in seeds {
        if std::mem::replace(&mut is_taken[seed], true) {
            continue;
        }
        let (mut members, mut next) = (vec![seed], 0);
        while let Some(&member) = members.get(next) {
            next += 1;
            for [from, to] in edges_of(member) {
                let start = edges.partition_point(|(edge, _)| *edge < [to, from]);
                // A few at most, unless the mesh is a heap of copies.
                for &(_, other) in edges[start..].iter().take_while(|(edge, _)| *edge == [to, from]).take(16)
                {
                    let other = other as usize;
                    let fits = normals[other].dot(normals[seed]) > MIN_AGREEMENT
                        && facets[other].remoteness == facets[seed].remoteness;
                    if fits && !std::mem::replace(&mut is_taken[other], true) {
                        members.push(other);
                    }
                }
            }
        }
        sets.push((normals[seed], members.into_iter().map(|index| facets[index]).collect()));
    }
    sets
}

/// Seen along `normal`, lying down, and turned so that its box is small.
fn projected(facets: Vec<Facet>, normal: Vec3) -> Chart {
    const TURNS: u32 = 8;
    let (frame, first) = (Frame::around(normal), facets[0]);
    let shrink = 0.25f32.powi(first.remoteness.into());
    let flat = |facet: &Facet| {
        Flat(facet.corners.map(|corner| frame.to_local(corner - first.corners[0]).truncate() * shrink))
    };
    let flats: Vec<Flat> = facets.iter().map(flat).collect();
    let along_edges =
        [0, 1, 2].map(|edge| (flats[0].0[(edge + 1) % 3] - flats[0].0[edge]).normalize_or(Vec2::X));
    let turns =
        (1..TURNS).map(|turn| Vec2::from_angle(turn as f32 / TURNS as f32 * std::f32::consts::FRAC_PI_2));
    let axes = along_edges.into_iter().chain(turns.map(|turn| turn.rotate(along_edges[0])));
    let turned = |axis: Vec2| {
        flats
            .iter()
            .map(move |flat| Flat(flat.0.map(|corner| Vec2::new(corner.dot(axis), axis.perp_dot(corner)))))
    };
    let boxes = axes.map(|axis| (axis, bounds(turned(axis)))).map(|(axis, [low, high])| (axis, high - low));
    let (axis, extent) =
        boxes.min_by(|a, b| a.1.element_product().total_cmp(&b.1.element_product())).unwrap_or_default();
    let flats = turned(if extent.x >= extent.y { axis } else { axis.perp() }).collect();
    Chart::new(facets, flats)
}

fn bounds(flats: impl Iterator<Item = Flat>) -> [Vec2; 2] {
    let widen = |[low, high]: [Vec2; 2], corner: Vec2| [low.min(corner), high.max(corner)];
    flats.flat_map(|flat| flat.0).fold([Vec2::INFINITY, Vec2::NEG_INFINITY], widen)
}

impl Chart {
    fn new(facets: Vec<Facet>, mut flats: Vec<Flat>) -> Self {
        let [low, high] = bounds(flats.iter().copied());
        flats.iter_mut().flat_map(|flat| &mut flat.0).for_each(|corner| *corner -= low);
        Self { facets, flats, extent: high - low }
    }

    /// Whether one place of it stands for two that are apart.
    fn overlaps(&self) -> bool {
        let scale = (4.0 * (self.facets.len() as f32).sqrt()).min(1024.0) / self.extent.max_element();
        if self.facets.len() < 2 || !scale.is_finite() {
            return false;
        }
        let mut positions = Raster::from_fn((self.extent * scale).as_uvec2() + 1, |_| None);
        let tolerance = 0.05 / scale * 4f32.powi(self.facets[0].remoteness.into());
        self.facets.iter().zip(&self.flats).any(|(facet, flat)| {
            let inside = flat.scaled(scale).texels(positions.size, 1e-3);
            inside
                .filter(|(_, weights, _)| weights.min_element() > 1e-3 && weights.element_sum() < 0.999)
                .any(|(texel, weights, _)| {
                    let position = facet.position(weights);
                    positions[texel].get_or_insert(position).distance(position) > tolerance
                })
        })
    }
}
