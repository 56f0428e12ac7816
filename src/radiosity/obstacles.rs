//! Finds what stands on a patch, for discontinuity meshing. A patch that runs under a wall would leak light to the
//! other side.

use std::f32::consts::FRAC_1_SQRT_2;

use glam::{Vec2, Vec3};
use smallvec::SmallVec;

use super::fragment::Fragment;
use crate::geometry::{Ray, SurfacePoint};

use crate::math::{Frame, Plane};
use crate::world::{Intersection, PrimitiveSide, World};

/// Probes stay this share of the way in from the outline, so that they do not hit a wall along it. An obstacle nearer
/// to the outline is missed. Set by hand.
const INSET: f32 = 2e-3;

pub(super) enum Obstacle {
    /// The plane of a surface that crosses the patch.
    Wall(Plane),
    /// Another face lies in the patch's own plane, and may take rays that are meant for it.
    Cover,
}

/// Traces rays around and across the outline of `fragments`, which lie on the object and side of `side`.
/// `is_own` tells a surface that merely continues them.
pub(super) fn find(
    world: &World,
    side: PrimitiveSide,
    fragments: &[Fragment],
    centroid: Vec3,
    is_own: impl Fn(&Intersection) -> bool,
) -> Option<Obstacle> {
    let outline = outline(world, side, fragments, centroid);
    let divides = |plane: &Plane| {
        let beyond = |sign: f32| {
            outline.iter().any(|corner| sign * plane.height(corner.position) > 8.0 * corner.clearance)
        };
        beyond(1.0) && beyond(-1.0)
    };
    let wall_between = |from: &SurfacePoint, to: &SurfacePoint| {
        let hit = world.intersect(&Ray::along_surface(from, to)).filter(|hit| !is_own(hit))?;
        Some(Plane::through(hit.point.position, hit.point.normal)).filter(divides)
    };
    let count = outline.len();
    let around = (0..count).map(|corner| (corner, (corner + 1) % count));
    let across = (0..count / 2).map(|corner| (corner, corner + count / 2));
    if let Some(wall) = around.chain(across).find_map(|(from, to)| wall_between(&outline[from], &outline[to]))
    {
        return Some(Obstacle::Wall(wall));
    }

    outline
        .iter()
        .step_by(2)
        .any(|corner| world.other_in_plane(corner, &is_own).is_some())
        .then_some(Obstacle::Cover)
}

/// The corners that lie farthest out in eight directions, in order.
fn outline(
    world: &World,
    side: PrimitiveSide,
    fragments: &[Fragment],
    centroid: Vec3,
) -> SmallVec<[SurfacePoint; 8]> {
    let on_surface = |primitive, position| world.point_near(PrimitiveSide { primitive, ..side }, position);
    let frame = Frame::around(on_surface(fragments[0].primitive, centroid).normal);
    // Off the axes, so that a square's sides do not tie.
    let first = Vec2::new(0.98, 0.2);
    let headings =
        std::iter::successors(Some(first), |heading| Some(heading.rotate(Vec2::splat(FRAC_1_SQRT_2))));
    let mut extremes: SmallVec<[(u32, Vec3); 8]> = SmallVec::new();
    for heading in headings.take(8).map(|heading| frame.to_world(heading.extend(0.0))) {
        let corners = fragments
            .iter()
            .flat_map(|fragment| fragment.corners.iter().map(|&corner| (fragment.primitive, corner)));
        let farthest =
            corners.max_by(|a, b| (a.1 - centroid).dot(heading).total_cmp(&(b.1 - centroid).dot(heading)));
        extremes.extend(farthest.filter(|new| extremes.iter().all(|known| known.1 != new.1)));
    }
    let inset = |&(primitive, corner): &(u32, Vec3)| {
        // Not `point_near` again, which would pull the point back into a triangle that may be tiny.
        let point = on_surface(primitive, corner);
        let inwards = (centroid - corner).reject_from_normalized(point.normal);
        SurfacePoint {
            position: corner
                + inwards * INSET
                + (point.position - corner).project_onto_normalized(point.normal),
            ..point
        }
    };
    extremes.iter().map(inset).collect()
}
