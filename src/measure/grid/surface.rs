//! Drapes a grid over a named surface.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use glam::{DVec2, DVec3, Vec3};

use super::face::Face;
use super::inner_faces;
use super::named::{Named, Sample};
use super::sheet::Sheet;
use crate::error::Result;
use crate::scene::{Scene, position_key};

/// A piece with less than this share of the largest one's area is a foot or a trim.
const SMALLEST_PIECE: f32 = 0.05;

/// Every inner face of a surface that goes round a room, and else one face over its main side.
pub(super) fn lay<'a>(scene: &'a Scene, name: &str, other_side: bool) -> Result<Vec<Face<'a>>> {
    let named = Arc::new(Named::find(scene, name)?);
    let (way, area) = facing(scene, &named.samples);
    let inner = inner_faces::find(scene, &named, way.as_vec3(), area, other_side);
    if !inner.is_empty() {
        return Ok(inner);
    }
    let normal = if other_side { -way } else { way };
    let sheet = Sheet::around(named.corners_where(|_| true).into_iter().flatten(), normal, scene.up);
    Ok(vec![draped(named, sheet, f32::INFINITY)])
}

/// As `lay`, but each piece of the main side, such as each of four desks, is apart and has a sheet that turns with it.
pub(crate) fn pieces<'a>(scene: &'a Scene, name: &str) -> Result<Vec<Vec<Face<'a>>>> {
    let named = Arc::new(Named::find(scene, name)?);
    let (way, area) = facing(scene, &named.samples);
    let inner = inner_faces::find(scene, &named, way.as_vec3(), area, false);
    if !inner.is_empty() {
        return Ok(vec![inner]);
    }
    let triangles = named.corners_where(|point| point.normal.dot(way.as_vec3()) > 0.9);
    let area_of =
        |piece: &Vec<[Vec3; 3]>| piece.iter().map(|&[a, b, c]| (b - a).cross(c - a).length()).sum::<f32>();
    let mut pieces = connected(&triangles);
    let largest = pieces.iter().map(area_of).fold(0.0, f32::max);
    pieces.retain(|piece| area_of(piece) >= SMALLEST_PIECE * largest);
    let face = |piece: &Vec<[Vec3; 3]>| {
        let sheet = Sheet::turned_to(piece, way, scene.up);
        let depth = sheet.height + Sheet::around(piece.iter().flatten().copied(), -way, scene.up).height;
        vec![draped(Arc::clone(&named), sheet, depth as f32)]
    };
    Ok(pieces.iter().map(face).collect())
}

/// Over what lies up to `depth` beneath the `sheet`.
fn draped<'a>(named: Arc<Named<'a>>, sheet: Sheet, depth: f32) -> Face<'a> {
    let clearance = sheet.extent().length() / 8.0;
    let cover = move |place: DVec2| {
        named.below(sheet.at(place), sheet.axes[2], clearance, depth + 1.1 * clearance as f32)
    };
    Face { sheet, cover: Box::new(cover) }
}

/// The sets of triangles that share corners, in the order of their first.
fn connected(triangles: &[[Vec3; 3]]) -> Vec<Vec<[Vec3; 3]>> {
    let (mut parents, mut owners) = (Vec::from_iter(0..triangles.len()), HashMap::new());
    let root = |parents: &mut [usize], mut index: usize| {
        while parents[index] != index {
            parents[index] = parents[parents[index]];
            index = parents[index];
        }
        index
    };
    for (index, corner) in triangles.as_flattened().iter().enumerate() {
        let owner = *owners.entry(position_key(corner.as_dvec3())).or_insert(index / 3);
        let [first, second] = [owner, index / 3].map(|own| root(&mut parents, own));
        parents[first.max(second)] = first.min(second);
    }
    let mut pieces: BTreeMap<usize, Vec<_>> = BTreeMap::new();
    for (index, &triangle) in triangles.iter().enumerate() {
        pieces.entry(root(&mut parents, index)).or_default().push(triangle);
    }
    pieces.into_values().collect()
}

/// The way that most of a surface faces, and the weight of those samples. Of two opposite ways, it is the one towards the
/// middle of the scene.
fn facing(scene: &Scene, samples: &[Sample]) -> (DVec3, f32) {
    const TRIED: usize = 512;
    let alike = |way: Vec3| samples.iter().filter(move |own| own.point.normal.dot(way) > 0.9);
    let area_facing = |way: Vec3| alike(way).map(|own| own.area).sum::<f32>();
    let ways = samples.iter().step_by(samples.len().div_ceil(TRIED).max(1)).map(|own| own.point.normal);
    // Of equal sides, a level one is the likeliest to be meant.
    let up = scene.up.as_vec3();
    let rank = |way: &Vec3| area_facing(*way) * (1.0 + 0.2 * way.dot(up).abs());
    let way = ways.max_by(|a, b| rank(a).total_cmp(&rank(b))).unwrap_or(up);
    let middle = scene.model_bounds.centre().project_onto(up);
    let towards_middle: f32 =
        alike(way).chain(alike(-way)).map(|own| (middle - own.point.position).dot(way) * own.area).sum();
    let way = if area_facing(-way) > 0.8 * area_facing(way) && towards_middle < 0.0 { -way } else { way };
    let mean = alike(way).map(|own| own.point.normal.as_dvec3() * f64::from(own.area)).sum::<DVec3>();
    (mean.normalize_or(scene.up), area_facing(way))
}
