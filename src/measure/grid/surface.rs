//! Drapes a grid over a named surface.

use std::collections::BTreeSet;

use glam::{DVec2, DVec3, Vec2, Vec3};

use super::sheet::{Cover, Sheet};
use crate::error::{Error, Result, unknown};
use crate::geometry::{AreaSampler, Geometry, Ray, SurfacePoint};
use crate::kernel::{Kernel, Precedence};
use crate::scene::Scene;

pub(super) fn lay<'a>(scene: &'a Scene, name: &str, other_side: bool) -> Result<(Sheet, Cover<'a>)> {
    let parts: Vec<&Geometry> =
        scene.world.objects.iter().filter(|own| own.name == name).map(|own| &own.geometry).collect();
    if parts.is_empty() {
        let names: BTreeSet<&str> = scene.world.objects.iter().map(|object| &*object.name).collect();
        return Err(Error::Invalid(unknown("surface", name, names.into_iter())));
    }
    let normal = facing(scene, &parts) * if other_side { -1.0 } else { 1.0 };
    let corners = parts.iter().flat_map(|part| match part {
        Geometry::Mesh(mesh) => mesh.triangles().flat_map(|triangle| triangle.0).collect::<Vec<_>>(),
        _ => part.primitive_bounds().flat_map(|bounds| bounds.corners()).collect(),
    });
    let sheet = Sheet::around(corners, normal, scene.up);
    let kernel = Kernel::new(&parts.iter().map(|&part| (part, Precedence::Level)).collect::<Vec<_>>());
    let clearance = (sheet.corners[1] - sheet.corners[0]).length() / 8.0;
    let cover = move |place: DVec2| {
        let above = sheet.at(place) + normal * clearance;
        let ray = Ray::new(above.as_vec3(), -normal.as_vec3());
        let hit = kernel.closest(&ray, &|_| true)?;
        let point = parts[hit.object as usize].point_near(hit.primitive, ray.at(hit.t)).hit_by(ray.direction);
        let depth = (above - point.position.as_dvec3()).dot(normal);
        Some((above - normal * depth, point.normal.as_dvec3()))
    };
    Ok((sheet, Box::new(cover)))
}

/// The way that most of these surfaces face. Of two opposite ways, it is the one towards the middle of the scene.
fn facing(scene: &Scene, parts: &[&Geometry]) -> DVec3 {
    const SAMPLES: u32 = 512;
    let per_part = (SAMPLES / parts.len() as u32).max(1);
    let sample = |part: &&Geometry| {
        let surface = AreaSampler::new(part);
        let u = move |index: u32| {
            Vec2::new((index as f32 + 0.5) / per_part as f32, (index as f32 * 0.618_034).fract())
        };
        (0..per_part).filter_map(move |index| Some((surface.sample(u(index))?, surface.area())))
    };
    let samples: Vec<(SurfacePoint, f32)> = parts.iter().flat_map(sample).collect();
    let alike = |way: Vec3| samples.iter().filter(move |(point, _)| point.normal.dot(way) > 0.9);
    let area_facing = |way: Vec3| alike(way).map(|(_, area)| area).sum::<f32>();
    let ways = samples
        .iter()
        .step_by(samples.len().div_ceil(SAMPLES as usize).max(1))
        .map(|(point, _)| point.normal);
    // Of equal sides, a level one is the likeliest to be meant.
    let up = scene.up.as_vec3();
    let rank = |way: &Vec3| area_facing(*way) * (1.0 + 0.2 * way.dot(up).abs());
    let way = ways.max_by(|a, b| rank(a).total_cmp(&rank(b))).unwrap_or(up);
    let middle = scene.model_bounds.centre().project_onto(up);
    let towards_middle: f32 =
        alike(way).chain(alike(-way)).map(|(point, area)| (middle - point.position).dot(way) * area).sum();
    let way = if area_facing(-way) > 0.8 * area_facing(way) && towards_middle < 0.0 { -way } else { way };
    alike(way)
        .map(|(point, area)| point.normal.as_dvec3() * f64::from(*area))
        .sum::<DVec3>()
        .normalize_or(scene.up)
}
