//! Finds the inner faces of a surface that goes round a room, such as four walls under one name.

use std::sync::Arc;

use glam::{DVec2, Vec3, Vec4Swizzles};
use rayon::prelude::*;

use super::face::Face;
use super::named::{Named, Sample};
use super::rooms;
use super::sheet::Sheet;
use crate::geometry::{Ray, SurfacePoint};
use crate::sampling::{Sampler, Seed};
use crate::scene::Scene;

/// A point is on the inside if so many of its probes hit the surface again. Two walls at a right angle get about 15%.
const PROBES: u64 = 32;
const MIN_HITS: usize = 2;

/// A face is as thick as this share of the surface's size, so that a curved wall has a few wide ones.
const THICKNESS: f32 = 0.04;
const MAX_FACES: usize = 256;

/// The points that lie about in one plane and face one way.
#[derive(Clone, Copy)]
struct Slab {
    through: Vec3,
    normal: Vec3,
    half_thickness: f32,
}

impl Slab {
    fn holds(&self, position: Vec3, normal: Vec3) -> bool {
        normal.dot(self.normal) > 0.9
            && (position - self.through).dot(self.normal).abs() < self.half_thickness
    }
}

/// Empty unless the surface is more of a room's shell than one side with this `area` that faces `way`.
pub(super) fn find<'a>(
    scene: &'a Scene,
    named: &Arc<Named<'a>>,
    way: Vec3,
    area: f32,
    other_side: bool,
) -> Vec<Face<'a>> {
    let inner_side = |(index, sample): (usize, &Sample)| {
        let sides = [true, false].map(|front| sample.point.on_side(front));
        let point = sides.into_iter().find(|point| is_inside(scene, named, point, index as u64))?;
        Some(Sample { point, ..*sample })
    };
    let mut inner: Vec<Sample> = named.samples.par_iter().enumerate().filter_map(inner_side).collect();
    let up = scene.up.as_vec3();
    let area_where = |holds: &dyn Fn(Vec3) -> bool| {
        inner.iter().filter(|own| holds(own.point.normal)).map(|own| own.area).sum::<f32>()
    };
    let upright = area_where(&|normal| normal.dot(up).abs() < 0.5);
    // A desk has inner faces too, between its legs.
    let is_whole_room =
        [up, -up].iter().all(|&level| area_where(&|normal| normal.dot(level) > 0.5) > 0.7 * area)
            && upright > 0.25 * area;
    let is_walls = way.dot(up).abs() < 0.5
        && upright > 0.8 * area
        && area_where(&|normal| normal.dot(way).abs() < 0.9) + area_where(&|normal| normal.dot(way) < -0.9)
            > 0.25 * area;
    if !(is_whole_room || is_walls) {
        return Vec::new();
    }

    let (half_thickness, mut slabs) = (THICKNESS * named.kernel.bounds().extent().length(), Vec::new());
    while !inner.is_empty() && slabs.len() < MAX_FACES {
        let slab_of =
            |own: &Sample| Slab { through: own.point.position, normal: own.point.normal, half_thickness };
        let holds = |slab: &Slab, own: &Sample| slab.holds(own.point.position, own.point.normal);
        let held = |slab: &Slab| inner.iter().filter(|own| holds(slab, own)).map(|own| own.area).sum::<f32>();
        let tried = inner.iter().step_by(inner.len().div_ceil(32)).map(slab_of);
        let Some(slab) = tried.max_by(|a, b| held(a).total_cmp(&held(b))) else { break };
        slabs.push((slab, Vec::from_iter(inner.extract_if(.., |own| holds(&slab, own)))));
    }
    // In turn round the room, as a plan unfolds them.
    let heading = |slab: &Slab| {
        slab.normal.dot(up.cross(Vec3::X)).atan2(slab.normal.x) + 10.0 * slab.normal.dot(up).abs().round()
    };
    slabs.sort_by(|a, b| heading(&b.0).total_cmp(&heading(&a.0)));
    let face = |(index, (slab, samples)): (usize, &(Slab, Vec<Sample>))| {
        let earlier = slabs[..index].iter().map(|own| own.0).collect();
        draped(Arc::clone(named), sheet(scene, named, slab, samples, other_side), *slab, earlier)
    };
    slabs.iter().enumerate().map(face).collect()
}

fn is_inside(scene: &Scene, named: &Named, point: &SurfacePoint, seed: u64) -> bool {
    let hits_itself = |&probe: &u64| {
        let ray = point.ray(point.cosine_direction(Sampler::new(Seed::new(seed), probe).draw().xy()));
        named.kernel.any(&ray, &|_| true)
    };
    // The outside of an L-shaped house sees itself too.
    let is_outdoors = || {
        let (position, up) =
            (point.position + point.normal * scene.world.rounding_at(point.position), scene.up.as_vec3());
        scene.world.intersect(&Ray::new(position, up)).is_none() && !rooms::is_walled_in(scene, position, up)
    };
    (0..PROBES).filter(hits_itself).count() >= MIN_HITS
        && !is_outdoors()
        && !rooms::is_buried(scene, point.position.as_dvec3(), point.normal.as_dvec3())
}

/// It ends where rays along it from its `samples` do, since a solid wall runs on into the next.
fn sheet(scene: &Scene, named: &Named, slab: &Slab, samples: &[Sample], other_side: bool) -> Sheet {
    let corners = named.corners_where(|point| {
        [point.normal, -point.normal].iter().any(|&normal| slab.holds(point.position, normal))
    });
    let normal = slab.normal.as_dvec3() * if other_side { -1.0 } else { 1.0 };
    let whole = Sheet::around(corners.into_iter().flatten().chain([slab.through]), normal, scene.up);
    let ends = samples.iter().flat_map(|Sample { point, .. }| {
        let origin = point.position + point.normal * scene.world.rounding_at(point.position);
        [whole.axes[0], whole.axes[1], -whole.axes[0], -whole.axes[1]].map(|way| {
            let free =
                scene.world.intersect(&Ray::new(origin, way.as_vec3())).map_or(f32::MAX, |hit| hit.distance);
            whole.place_of(origin.as_dvec3()) + whole.place_of(way).round() * f64::from(free)
        })
    });
    let [low, high] = ends.fold([DVec2::MAX, DVec2::MIN], |[low, high], end| [low.min(end), high.max(end)]);
    let is_flat = samples.iter().all(|own| own.point.normal.dot(slab.normal) > 0.999);
    let corners =
        if is_flat { [low.max(whole.corners[0]), high.min(whole.corners[1])] } else { whole.corners };
    Sheet { corners, height: slab.through.as_dvec3().dot(normal), ..whole }
}

/// Over what `slab` holds, and the `earlier` ones do not.
fn draped<'a>(named: Arc<Named<'a>>, sheet: Sheet, slab: Slab, earlier: Vec<Slab>) -> Face<'a> {
    let side = sheet.axes[2].as_vec3().dot(slab.normal).signum();
    let cover = move |place: DVec2| {
        let (position, normal) = named.below(
            sheet.at(place),
            sheet.axes[2],
            slab.half_thickness.into(),
            2.0 * slab.half_thickness,
        )?;
        let holds = |slab: &Slab| slab.holds(position.as_vec3(), normal.as_vec3() * side);
        (holds(&slab) && !earlier.iter().any(holds)).then_some((position, normal))
    };
    Face { sheet, cover: Box::new(cover) }
}
