//! Scenes of any size.

use std::f64::consts::TAU;

use relume::{Camera, Light, Material, SceneBuilder, Shape};

/// A lit room whose floor is a bumpy landscape of about so many triangles.
pub fn hills(triangles: u32) -> SceneBuilder {
    let side = (triangles / 2).isqrt();
    let grid = |count: u32| (0..count).flat_map(move |row| (0..count).map(move |column| (row, column)));
    let vertex = |(row, column)| {
        let (x, z) = (f64::from(column) / f64::from(side), f64::from(row) / f64::from(side));
        [x, 0.15 + 0.1 * (3.0 * TAU * x).sin() * (2.0 * TAU * z).sin() + 0.01 * (40.0 * TAU * x * z).sin(), z]
    };
    let cell = |(row, column): (u32, u32)| {
        let (near, far) = (row * (side + 1) + column, (row + 1) * (side + 1) + column);
        [[near, far, near + 1], [near + 1, far, far + 1]]
    };
    let floor = Shape::mesh(
        &grid(side + 1).map(vertex).collect::<Vec<_>>(),
        &grid(side).flat_map(cell).collect::<Vec<_>>(),
    );
    let (mut builder, grey) = (SceneBuilder::new(), Material::diffuse([0.5; 3]));
    builder.add_shape("hills", floor, &grey).unwrap();
    builder.add_shape("room", Shape::cuboid([0.0; 3], [1.0, 0.6, 1.0]), &grey).unwrap();
    builder.add_light(Light::point([0.4, 0.5, 0.5], [0.2; 3])).unwrap();
    builder.add_camera(Camera::look_at([0.5, 0.5, 0.95], [0.5, 0.15, 0.4], 60.0)).unwrap();
    builder
}

/// A hall whose ceiling has so many small lamps, which together are always as bright.
pub fn hall(lamps: u32) -> SceneBuilder {
    let (mut builder, columns) = (SceneBuilder::new(), lamps.isqrt());
    let lamp = Material::diffuse([0.0; 3]).emitting([1e6 / lamps as f32; 3]);
    builder
        .add_shape("hall", Shape::cuboid([0.0; 3], [20.0, 4.0, 20.0]), &Material::diffuse([0.5; 3]))
        .unwrap();
    for index in 0..lamps {
        let x = 20.0 * (f64::from(index % columns) + 0.5) / f64::from(columns);
        let z = 20.0 * (f64::from(index / columns) + 0.5) / f64::from(lamps.div_ceil(columns));
        let corners = [[0.0, 0.0], [0.02, 0.0], [0.02, 0.02], [0.0, 0.02]].map(|[a, b]| [x + a, 3.9, z + b]);
        builder.add_shape("lamp", Shape::quad(corners), &lamp).unwrap();
    }
    builder.add_camera(Camera::look_at([10.0, 1.6, 19.0], [10.0, 0.0, 14.0], 40.0)).unwrap();
    builder
}
