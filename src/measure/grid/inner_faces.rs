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
        let held = |slab: &Slab| {
            inner
                .iter()
                .filter(|own| slab.holds(own.point.position, own.point.normal))
                .map(|own| own.area)
                .sum::<f32>()
        };
        let tried = inner.iter().step_by(inner.len().div_ceil(32)).map(slab_of);
        let Some(slab) = tried.max_by(|a, b| held(a).total_cmp(&held(b))) else { break };
        inner.retain(|own| !slab.holds(own.point.position, own.point.normal));
        slabs.push(slab);
    }
    // In turn round the room, as a plan unfolds them.
    let heading = |slab: &Slab| {
        slab.normal.dot(up.cross(Vec3::X)).atan2(slab.normal.x) + 10.0 * slab.normal.dot(up).abs().round()
    };
    slabs.sort_by(|a, b| heading(b).total_cmp(&heading(a)));
    (0..slabs.len()).map(|index| face(scene, Arc::clone(named), slabs[..=index].into(), other_side)).collect()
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

/// That of the last of `slabs`, without what the others hold.
fn face<'a>(scene: &Scene, named: Arc<Named<'a>>, mut slabs: Vec<Slab>, other_side: bool) -> Face<'a> {
    let slab = slabs.swap_remove(slabs.len() - 1);
    let corners = named.corners_where(|point| {
        [point.normal, -point.normal].iter().any(|&normal| slab.holds(point.position, normal))
    });
    let normal = slab.normal.as_dvec3() * if other_side { -1.0 } else { 1.0 };
    let sheet = Sheet {
        height: slab.through.as_dvec3().dot(normal),
        ..Sheet::around(corners.into_iter().flatten().chain([slab.through]), normal, scene.up)
    };
    let cover = move |place: DVec2| {
        let (position, found) =
            named.below(sheet.at(place), normal, slab.half_thickness.into(), 2.0 * slab.half_thickness)?;
        let inner = found.as_vec3() * if other_side { -1.0 } else { 1.0 };
        let holds = |slab: &Slab| slab.holds(position.as_vec3(), inner);
        (holds(&slab) && !slabs.iter().any(holds)).then_some((position, found))
    };
    Face { sheet, cover: Box::new(cover) }
}
