//! The depth and the object at each pixel's centre. They are not anti-aliased, since a mean of two would be neither.

use std::collections::HashMap;

use glam::Vec2;
use rayon::prelude::*;

use crate::camera::View;
use crate::film::Film;
use crate::geometry::Ray;
use crate::integrator::nearest_luminaire;
use crate::scene::Scene;

/// Luminaires are no surfaces, and have no names of their own.
const LUMINAIRES: &str = "luminaires";

/// The distinct names of a scene's objects, and each object's number: 1 more than the index of its name. The
/// luminaires come last in both.
fn numbered(scene: &Scene) -> (Vec<&str>, Vec<u32>) {
    let names = scene.world.objects.iter().map(|object| &*object.name);
    let (mut distinct, mut known) = (Vec::new(), HashMap::new());
    let numbers = names.chain(scene.lights.has_visible_luminaires().then_some(LUMINAIRES)).map(|name| {
        *known.entry(name).or_insert_with(|| {
            distinct.push(name);
            distinct.len() as u32
        })
    });
    let numbers = numbers.collect();
    (distinct, numbers)
}

pub(super) fn object_names(scene: &Scene) -> Vec<String> {
    numbered(scene).0.into_iter().map(Into::into).collect()
}

/// `film` must keep passes.
pub(super) fn fill(film: &mut Film, scene: &Scene, view: &View) {
    let numbers = numbered(scene).1;
    let seen_along = |ray: Ray| {
        let hit = scene.world.trace_centre_ray(&ray).map(|hit| (hit.distance, hit.side.object as usize));
        let before = Ray { t_max: hit.map_or(ray.t_max, |(distance, _)| distance), ..ray };
        let luminaire = nearest_luminaire(scene, &before).map(|distance| (distance, numbers.len() - 1));
        luminaire.or(hit).map_or([f32::INFINITY, 0.0], |(distance, object)| {
            [view.depth_of(ray.at(distance)), numbers[object] as f32]
        })
    };
    film.rows.par_iter_mut().enumerate().for_each(|(y, row)| {
        for (x, sums) in row.passes.iter_mut().enumerate() {
            sums.centre = seen_along(view.ray(Vec2::new(x as f32, y as f32) + 0.5, Vec2::splat(0.5)));
        }
    });
}
