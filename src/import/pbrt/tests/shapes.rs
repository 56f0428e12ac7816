//! Shapes, their sides and their texture coordinates.

use std::f32::consts::PI;

use glam::{Vec2, Vec3};

use super::{BALL, TRIANGLE, assert_near, assert_warns, v3, v4};
use crate::Scene;
use crate::geometry::Triangle;
use crate::import::tests::{meet, triangles};

fn uv_at(scene: &Scene, from: [f64; 3], direction: Vec3) -> Vec2 {
    let hit = meet(scene, from, direction).unwrap();
    hit.object.geometry.texture_point(&hit.point).uv[0]
}

fn area(scene: &Scene) -> f32 {
    triangles(scene).into_iter().map(|corners| Triangle(corners).area()).sum()
}

#[test]
fn normals_and_reverse_orientation_decide_the_front() {
    let faces_up = |world: &str| meet(&v4(world), [0.2, 0.2, 5.0], Vec3::NEG_Z).unwrap().point.front;
    let against = format!("{TRIANGLE} 'normal N' [0 0 -1  0 0 -1  0 0 -1]");
    let patch = "Shape 'bilinearmesh' 'point3 P' [0 0 0  1 0 0  0 1 0  1 1 0]";
    for (shape, up) in
        [(TRIANGLE, true), (&against, false), (BALL, true), ("Shape 'disk'", true), (patch, true)]
    {
        assert_eq!(faces_up(shape), up, "{shape}");
        assert_eq!(faces_up(&format!("ReverseOrientation {shape}")), !up, "{shape}");
    }
    assert!(!faces_up(&format!("Scale 1 1 -1 {TRIANGLE}")) && faces_up(&format!("Scale 1 1 -1 {against}")));
}

#[test]
fn round_shapes_have_their_areas_and_face_outwards() {
    for (shape, expected) in [
        ("'disk' 'float radius' 2 'float innerradius' 1", 3.0 * PI),
        ("'cylinder' 'float zmin' 0 'float zmax' 3 'float phimax' 90", 1.5 * PI),
        ("'sphere' 'float zmin' 0", 2.0 * PI),
        ("'cone'", 2f32.sqrt() * PI),
        ("'paraboloid'", (5f32.powf(1.5) - 1.0) * PI / 6.0),
    ] {
        let scene = v4(&format!("Shape {shape}"));
        assert!((area(&scene) / expected - 1.0).abs() < 1e-3, "{shape}");
        assert!(meet(&scene, [5.0, 0.3, 0.4], Vec3::NEG_X).is_none_or(|hit| hit.point.front), "{shape}");
        assert_warns(&scene, &[]);
    }
}

#[test]
fn shapes_have_the_texture_coordinates_of_pbrt() {
    let checks = "Texture 't' 'spectrum' 'checkerboard' Material 'diffuse' 'texture reflectance' 't'";
    let height = 0.5f64.sqrt();
    for (shape, from, direction, expected) in [
        (BALL, [0.0, 5.0, height], Vec3::NEG_Y, [0.25, 0.75]),
        ("Shape 'sphere' 'float phimax' 180", [0.0, 5.0, height], Vec3::NEG_Y, [0.5, 0.75]),
        ("Shape 'cylinder'", [0.0, 5.0, 0.5], Vec3::NEG_Y, [0.25, 0.75]),
        ("Shape 'disk' 'float height' 9", [0.0, 0.25, 5.0], Vec3::Z, [0.25, 0.75]),
        (TRIANGLE, [0.25, 0.5, 5.0], Vec3::NEG_Z, [0.75, 0.5]),
        (&format!("{TRIANGLE} 'point2 uv' [0 0 2 0 0 4]"), [0.25, 0.5, 5.0], Vec3::NEG_Z, [0.5, 2.0]),
        (
            "Shape 'bilinearmesh' 'point3 P' [0 0 0  2 0 0  0 4 0  2 4 0]",
            [0.5, 3.0, 5.0],
            Vec3::NEG_Z,
            [0.25, 0.75],
        ),
    ] {
        let uv = uv_at(&v4(&format!("{checks} {shape}")), from, direction);
        assert!(uv.abs_diff_eq(expected.into(), 1e-3), "{shape}: {uv}");
    }
}

#[test]
fn a_bent_patch_is_split_and_a_cage_is_smoothed() {
    let saddle = v4("Shape 'bilinearmesh' 'point3 P' [0 0 0  1 0 0  0 1 0  1 1 1]");
    assert!((meet(&saddle, [0.5, 0.5, 1.0], Vec3::NEG_Z).unwrap().distance - 0.75).abs() < 3e-3);
    let roof = v3("Shape 'loopsubdiv' 'integer nlevels' 3 'point P' [0 -1 1  0 1 1  1 0 0  -1 0 0]
        'integer indices' [0 2 1  0 1 3]");
    assert_near(
        meet(&roof, [1e-3, 0.0, 5.0], Vec3::NEG_Z).unwrap().point.shading_normal,
        [0.0, 0.0, 1.0],
        2e-3,
    );
    assert_warns(&roof, &["cage"]);
}

#[test]
fn alpha_is_a_share_in_v4_and_a_hole_at_zero_in_v3() {
    let faint = format!("{TRIANGLE} 'float alpha' 0.25");
    assert_eq!(
        [v4(&faint), v3(&faint)].map(|scene| scene.world.objects[0].material.opacity.mean().x),
        [0.25, 1.0]
    );
    assert!(v3(&format!("{TRIANGLE} 'float alpha' 0")).world.objects.is_empty());
}

#[test]
fn a_large_mesh_is_read_whole() {
    let points: String = (0..20_000).map(|x| format!("{x} 0 0  {x}.5 0 0  {x} 1 0\n")).collect();
    let indices: String = (0..60_000).map(|index| format!("{index} ")).collect();
    assert_eq!(
        area(&v4(&format!("Shape 'trianglemesh' 'point3 P' [{points}] 'integer indices' [{indices}]"))),
        5000.0
    );
}
