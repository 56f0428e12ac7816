//! Where level planes cut the model's triangles: the walls, windows and furniture of a plan.

use std::collections::HashMap;

use glam::Vec3;

use crate::geometry::{Geometry, Triangle};
use crate::scene::Scene;

#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub ends: [Vec3; 2],
    pub is_glazing: bool,
}

/// Each is kept, since the rooms of a storey share one.
pub(super) struct Sections<'a> {
    scene: &'a Scene,
    known: HashMap<i64, Vec<Cut>>,
}

impl<'a> Sections<'a> {
    pub fn new(scene: &'a Scene) -> Self {
        Self { scene, known: HashMap::new() }
    }

    /// At about this `height`, in the traced space.
    pub fn at(&mut self, height: f64) -> &[Cut] {
        let (scene, centimetres) = (self.scene, (100.0 * height).round());
        // Off the round heights at which faces end.
        let level = (centimetres / 100.0 + 0.0013) as f32;
        self.known.entry(centimetres as i64).or_insert_with(|| {
            let mut cuts = Vec::new();
            for object in scene.model() {
                let Geometry::Mesh(mesh) = &object.geometry else { continue };
                let is_glazing = object.material.traits().transmits || object.material.has_holes();
                let ends =
                    mesh.triangles().filter_map(|triangle| crossing(triangle, scene.up.as_vec3(), level));
                cuts.extend(ends.map(|ends| Cut { ends, is_glazing }));
            }
            cuts
        })
    }
}

fn crossing(Triangle([a, b, c]): Triangle, up: Vec3, level: f32) -> Option<[Vec3; 2]> {
    let mut points = [(a, b), (b, c), (c, a)].into_iter().filter_map(|(from, to)| {
        let [start, end] = [from, to].map(|corner| corner.dot(up) - level);
        ((start > 0.0) != (end > 0.0)).then(|| from.lerp(to, start / (start - end)))
    });
    Some([points.next()?, points.next()?])
}
