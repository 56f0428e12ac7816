//! Finds a camera for a scene that has none and is not staged, by probing it with rays. Stored renders name the camera,
//! so what it finds must not change.

use glam::{Vec2, Vec3, Vec4Swizzles};

use super::assembled::Scene;
use crate::camera::Camera;
use crate::geometry::{AreaSampler, Ray};
use crate::math::{Aabb, quantile};
use crate::sampling::{Discrete, Sampler, Seed, warp};
use crate::scene::Slabs;
use crate::world::{Intersection, Medium};

const PROBES: u64 = 256;

/// The scene's up, and the usual line of sight: the level one that has +x on its right.
fn axes(scene: &Scene) -> (Vec3, Vec3) {
    let up = scene.up.as_vec3();
    (up, up.cross(Vec3::X))
}

struct Shot {
    position: Vec3,
    target: Vec3,
    field_of_view: f32,
    /// Width over height.
    aspect: f32,
}

pub(super) fn camera_for(scene: &Scene) -> Camera {
    let bounds = subject(scene);
    let shot = through_any_open_side(scene, bounds)
        .or_else(|| from_inside(scene, bounds))
        .unwrap_or_else(|| from_outside(scene, bounds));
    camera_of(scene, &shot)
}

/// For a box with one side missing, such as the Cornell box: a view that its opening fills.
pub(crate) fn camera_for_open_box(scene: &Scene) -> Option<Camera> {
    through_any_open_side(scene, scene.model_bounds).map(|shot| camera_of(scene, &shot))
}

fn through_any_open_side(scene: &Scene, bounds: Aabb) -> Option<Shot> {
    let (_, ahead) = axes(scene);
    [ahead, -ahead, Vec3::NEG_X, Vec3::X]
        .into_iter()
        .find_map(|heading| through_open_side(scene, bounds, heading))
}

fn camera_of(scene: &Scene, shot: &Shot) -> Camera {
    let place = |point: Vec3| (scene.centre + point.as_dvec3()).to_array();
    let height = if shot.aspect < 1.3 { 512 } else { 480 };
    Camera {
        name: "automatic".into(),
        size: [(height as f32 * shot.aspect / 8.0).round() as u32 * 8, height],
        ..Camera::look_at(place(shot.position), place(shot.target), shot.field_of_view.into())
            .with_up(scene.up.into())
    }
}

/// The bounds of what is worth seeing: without a vast ground, and without specks far from the rest.
fn subject(scene: &Scene) -> Aabb {
    let union = |bounds: &mut dyn Iterator<Item = Aabb>| bounds.fold(Aabb::EMPTY, Aabb::union);
    let mut objects: Vec<_> = scene
        .model()
        .iter()
        .map(|object| (&object.geometry, union(&mut object.geometry.primitive_bounds())))
        .collect();
    let size = |bounds: Aabb| bounds.extent().length();
    objects.sort_by(|a, b| size(a.1).total_cmp(&size(b.1)));
    if let [rest @ .., (_, largest)] = &objects[..] {
        let is_flat = largest.extent().dot(axes(scene).0) < 0.02 * size(*largest);
        if is_flat
            && !rest.is_empty()
            && size(*largest) > 4.0 * size(union(&mut rest.iter().map(|object| object.1)))
        {
            objects.pop();
        }
    }

    // Points that are even by area land on everything but specks.
    let surfaces: Vec<AreaSampler> = objects.iter().map(|object| AreaSampler::new(object.0)).collect();
    let by_area = Discrete::new(surfaces.iter().map(AreaSampler::area));
    let point = |index| {
        let u = Sampler::new(Seed::new(0), index).draw();
        Some(surfaces[by_area.sample(u.x)?.index].sample(u.yz())?.position)
    };
    let core = Aabb::of((0..PROBES).filter_map(point)).ball();
    let primitives = objects.iter().flat_map(|object| object.0.primitive_bounds());
    union(&mut primitives.filter(|bounds| bounds.centre().distance(core.centre) <= 3.0 * core.radius))
}

fn probe(scene: &Scene, ray_for: impl Fn(Vec2) -> Ray) -> Vec<Intersection<'_>> {
    (0..PROBES)
        .filter_map(|index| scene.world.trace(&ray_for(Sampler::new(Seed::new(0), index).draw().xy())))
        .collect()
}

fn most_of_the_probes(count: usize, share: f32) -> bool {
    count as f32 >= share * PROBES as f32
}

/// A box with one side missing: parallel rays go deep and nearly all hit, and there are walls all around.
fn through_open_side(scene: &Scene, bounds: Aabb, heading: Vec3) -> Option<Shot> {
    const FIELD_OF_VIEW: f32 = 40.0;
    let (extent, (up, _)) = (bounds.extent(), axes(scene));
    let right = heading.cross(up);
    let (width, height, depth) = (extent.dot(right.abs()), extent.dot(up), extent.dot(heading.abs()));
    let opening = bounds.centre() - heading * depth / 2.0;
    if bounds.is_empty() || depth < 0.2 * width.min(height) || width.min(height) < 0.1 * depth {
        return None;
    }
    let across = |u: Vec2| right * width * (u.x - 0.5) + up * height * (u.y - 0.5);
    let hits = probe(scene, |u| Ray::new(opening - heading * depth + across(u), heading));
    let deep = hits.iter().filter(|hit| hit.distance > 1.25 * depth).count();
    let walled = [right, -right, -up]
        .into_iter()
        .all(|side| scene.world.occluded(&Ray::new(opening + heading * 0.1 * depth, side)));
    if !(most_of_the_probes(hits.len(), 0.9) && most_of_the_probes(deep, 0.6) && walled) {
        return None;
    }
    // The opening fills the picture, with a little cropped so that ragged edges do not show.
    let aspect = (width / height).clamp(0.5, 2.0);
    let distance = 0.96 * height.max(width / aspect) / 2.0 / (FIELD_OF_VIEW.to_radians() / 2.0).tan();
    Some(Shot {
        position: opening - heading * distance,
        target: opening,
        field_of_view: FIELD_OF_VIEW,
        aspect,
    })
}

/// A room or a courtyard: from its middle nearly all rays hit, and what they hit is no solid's inside.
fn from_inside(scene: &Scene, bounds: Aabb) -> Option<Shot> {
    let extent = Some(bounds.extent()).filter(|extent| extent.min_element() > 0.02 * extent.max_element())?;
    let mut hits = probe(scene, |u| Ray::new(bounds.centre(), warp::sphere(u)));
    // The middle of a row of things may well lie in a glass or a lamp.
    hits.retain(|hit| hit.point.front || !(hit.object.material.refracts() || hit.object.material.emits()));
    let fronts = hits.iter().filter(|hit| hit.point.front).count();
    let is_lit = hits.iter().any(|hit| {
        scene.direct_light(&hit.point, Medium::default(), Slabs::Opaque, glam::Vec4::splat(0.4)).is_some()
    });
    if !most_of_the_probes(hits.len(), 0.75) || !(is_lit || fronts > hits.len() / 2) {
        return None;
    }

    let reach = |from: Vec3, direction: Vec3| {
        // A bundle of rays, so that a pillar or a doorway does not decide.
        let spread = |u: Vec2| (direction + 0.1 * warp::sphere(u)).normalize();
        let mut distances: Vec<f32> =
            probe(scene, |u| Ray::new(from, spread(u))).iter().map(|hit| hit.distance).collect();
        quantile(&mut distances, 0.4).unwrap_or(extent.dot(direction.abs()) / 2.0)
    };
    let (middle, (up, ahead)) = (bounds.centre(), axes(scene));
    let (below, above) = (reach(middle, -up), reach(middle, up));
    let span = |heading: &Vec3| reach(middle, *heading) + reach(middle, -*heading);
    // A niche with an open side is one of several things to see, and no room.
    let is_small = span(&Vec3::X).max(span(&ahead)) < extent.max_element() / 3.0;
    if is_small && !most_of_the_probes(hits.len(), 0.9) {
        return None;
    }
    let heading = if span(&Vec3::X) > 1.05 * span(&ahead) { Vec3::NEG_X } else { ahead };
    // Half-way up a room; in a tall space, a third as high as it is wide.
    let height = ((below + above) / 2.0).min(span(&heading.cross(up)) / 3.0);
    let eye = middle + up * (height - below);
    let position = eye - heading * 0.8 * reach(eye, -heading);
    Some(Shot {
        position,
        target: position + heading * extent.length(),
        field_of_view: 60.0,
        aspect: 4.0 / 3.0,
    })
}

/// An object: seen whole, from the front, a little above and to the right.
fn from_outside(scene: &Scene, bounds: Aabb) -> Shot {
    const FIELD_OF_VIEW: f32 = 35.0;
    let (ball, (up, ahead)) = (bounds.ball(), axes(scene));
    let distance = ball.radius / (FIELD_OF_VIEW.to_radians() / 2.0).sin();
    let position = ball.centre + (0.5 * Vec3::X + 0.4 * up - ahead).normalize() * distance;
    Shot { position, target: ball.centre, field_of_view: FIELD_OF_VIEW, aspect: 4.0 / 3.0 }
}
