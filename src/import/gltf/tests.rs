//! What the glTF tests share.

mod animation;
mod baking;
mod cameras_and_lights;
mod compression;
mod containers;
mod extensions;
mod faults;
mod limits;
mod materials;
mod meshes;
mod nodes;
mod textures;
mod writer;

use std::f64::consts::FRAC_1_SQRT_2;

use glam::{DVec3, Vec2, Vec3};

use crate::geometry::{Geometry, PlacedMesh, Ray, TexturePoint};
use crate::import::tests::triangles;
use crate::material::{Material, Model, Pbr};
use crate::math::Rgb;
use crate::texture::Texture;
use crate::{Budget, Method, Scene, Sensor, Settings, Solution};

/// Quarter turns.
const ABOUT_Z: [f64; 4] = [0.0, 0.0, FRAC_1_SQRT_2, FRAC_1_SQRT_2];
const FACING_DOWN: [f64; 4] = [-FRAC_1_SQRT_2, 0.0, 0.0, FRAC_1_SQRT_2];

/// Red and green above, blue and white below.
const QUARTERS: [&[[u8; 4]]; 2] = [&[[255, 0, 0, 255], [0, 255, 0, 255]], &[[0, 0, 255, 255], [255; 4]]];

fn pbr(material: &Material) -> &Pbr {
    let Model::Pbr(pbr) = material.model() else { panic!("{material:?}") };
    pbr
}

fn mesh(scene: &Scene, object: usize) -> &PlacedMesh {
    let Geometry::Mesh(mesh) = &scene.world.objects[object].geometry else { panic!("a sphere") };
    mesh
}

/// At glTF's texture coordinates, whose v runs down.
fn at(texture: &Texture, u: f32, v: f32) -> Rgb {
    texture.at(&TexturePoint::at(Vec2::new(u, 1.0 - v)))
}

fn down_onto(scene: &Scene, x: f64, y: f64) -> Ray {
    Ray::new((DVec3::new(x, y, 10.0) - scene.centre).as_vec3(), Vec3::NEG_Z)
}

/// Without the note on the sky.
fn warnings(scene: &Scene) -> Vec<&String> {
    scene.warnings().iter().filter(|warning| !warning.contains("uniform sky")).collect()
}

#[track_caller]
fn assert_warns_once(scene: &Scene, saying: &str) {
    assert!(
        matches!(warnings(scene)[..], [only] if only.contains(saying)),
        "{saying}: {:?}",
        scene.warnings()
    );
}

#[track_caller]
fn assert_triangles(scene: &Scene, expected: &[[[f32; 3]; 3]]) {
    let found = triangles(scene);
    let mut pairs = found.as_flattened().iter().zip(expected.as_flattened());
    assert!(found.len() == expected.len() && pairs.all(|(a, &b)| a.abs_diff_eq(b.into(), 1e-6)), "{found:?}");
}

fn settings(method: Method) -> Settings {
    Settings { method, budget: Budget::Samples(16), size: Some([16, 12]), ..Settings::default() }
}

fn lux(scene: &Scene, method: Method, position: [f64; 3]) -> f64 {
    let sensor = Sensor::new(position, [0.0, 1.0, 0.0]);
    let solution = Solution::for_sensors(scene, &[sensor], &settings(method), &()).unwrap();
    solution.irradiance(sensor, &()).unwrap().lux
}
