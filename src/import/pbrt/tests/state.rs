//! Handedness, transforms, blocks, names and includes.

use std::io::Write;

use glam::{Vec2, Vec3};

use super::{BALL, PLY, TRIANGLE, assert_near, assert_warns, open, open_with, v3, v4};
use crate::geometry::Geometry;
use crate::import::tests::{assert_refused, in_every_encoding, load, meet, png, triangles};
use crate::material::Model;
use crate::math::Rgb;
use crate::world::Intersection;

#[test]
fn red_is_on_the_right_and_mirrors_keep_the_sides() {
    let cube =
        "Shape 'trianglemesh' 'point3 P' [-1 -1 -1  1 -1 -1  -1 1 -1  1 1 -1  -1 -1 1  1 -1 1  -1 1 1  1 1 1]
        'integer indices' [4 5 7 4 7 6  1 0 2 1 2 3  5 1 3 5 3 7  0 4 6 0 6 2  6 7 3 6 3 2  0 1 5 0 5 4]";
    let scene = open(&format!(
        "LookAt 0 0 -5  0 0 0  0 1 0 Camera 'perspective' Film 'rgb' 'integer xresolution' 100 'integer yresolution' 100
        WorldBegin
        AttributeBegin Translate 2.5 0 0 Material 'diffuse' 'rgb reflectance' [1 0 0] {BALL} AttributeEnd
        Scale -1 1 1
        AttributeBegin Translate 0 10 0 Material 'dielectric' {cube} AttributeEnd
        Translate 0 20 0 AreaLightSource 'diffuse' 'rgb L' [1 2 3] {TRIANGLE}"
    ));
    let view = scene.cameras[0].view(scene.centre, [100, 100]);
    let seen = |x| {
        scene.world.trace(&view.ray(Vec2::new(x, 50.0), Vec2::ZERO)).map(|hit| hit.object.material.model())
    };
    assert!(
        matches!(seen(75.0), Some(Model::Diffuse { color }) if color.mean() == Rgb::X)
            && seen(25.0).is_none()
    );
    for direction in [Vec3::X, Vec3::NEG_Y, Vec3::Z] {
        assert!(!meet(&scene, [0.1, 10.2, 0.3], direction).unwrap().point.front);
    }
    let emitted = |z: f32| {
        let Intersection { object, point, .. } = meet(&scene, [-0.2, 20.2, z.into()], Vec3::Z * -z).unwrap();
        object.material.emitted(&object.geometry, &point)
    };
    assert_eq!([emitted(1.0), emitted(-1.0)], [Rgb::new(1.0, 2.0, 3.0), Rgb::ZERO]);
    assert_warns(&scene, &[]);
}

#[test]
fn transforms_apply_to_what_follows_and_end_with_their_block() {
    let shift = "[1 0 0 0  0 1 0 0  0 0 1 0  5 6 7 1]";
    let cases = [
        ("Translate 1 2 3 Rotate 90 0 0 2 Scale 2 1 1".to_owned(), [1.0, 4.0, 3.0]),
        (format!("Scale 2 2 2 Transform {shift}"), [6.0, 6.0, 7.0]),
        (format!("Scale 2 2 2 ConcatTransform {shift}"), [12.0, 12.0, 14.0]),
        ("LookAt 5 0 0  0 0 0  0 1 0".into(), [0.0, 0.0, 4.0]),
        (
            "Translate 0 1 0 CoordinateSystem 'a' Identity Scale 3 3 3 CoordSysTransform 'a'".into(),
            [1.0, 1.0, 0.0],
        ),
        ("CoordSysTransform 'camera'".into(), [1.0, 0.0, -9.0]),
        ("Translate 0 1 0 CoordSysTransform 'world'".into(), [1.0, 0.0, 0.0]),
        (
            "AttributeBegin Scale 2 2 2 AttributeEnd TransformBegin Scale 3 3 3 TransformEnd".into(),
            [1.0, 0.0, 0.0],
        ),
        ("ActiveTransform EndTime Scale 2 2 2 ActiveTransform All Translate 1 0 0".into(), [2.0, 0.0, 0.0]),
    ];
    for (transforms, expected) in cases {
        let scene = open(&format!("Translate 0 0 9 Camera 'perspective' WorldBegin {transforms} {TRIANGLE}"));
        assert_near(triangles(&scene)[0][1], expected, 1e-5);
    }
    let block = format!("TransformBegin Material 'mirror' TransformEnd {BALL}");
    assert_eq!(
        [v3(&block), v4(&block)].map(|scene| scene.world.objects[0].material.model().name()),
        ["mirror", "diffuse"]
    );
}

#[test]
fn included_files_are_found_from_the_main_one_and_recorded() {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(b"Translate 0 0 1 Shape \"plymesh\" \"string filename\" \"parts/c.ply\"").unwrap();
    let files: [(&str, &[u8]); 2] = [("parts/b.pbrt.gz", &packed.finish().unwrap()), ("parts/c.ply", PLY)];
    for (keyword, last) in [("Include", 1.0), ("Import", 0.0)] {
        let scene = open_with(&format!("WorldBegin {keyword} 'parts/b.pbrt.gz' {TRIANGLE}"), &files).unwrap();
        assert_eq!(triangles(&scene).iter().map(|corners| corners[0].z).collect::<Vec<_>>(), [1.0, last]);
        let names: Vec<_> = scene.files().iter().filter_map(|path| path.file_name()).collect();
        assert_eq!(names, ["a.pbrt", "b.pbrt.gz", "c.ply"]);
    }
    let cycle = open_with("Include 'b.pbrt'", &[("b.pbrt", b"\nInclude \"./a.pbrt\"")]);
    assert_refused(cycle, Some(2), "includes itself");
}

#[test]
fn copies_of_an_object_share_its_triangles() {
    let copies = "ObjectInstance 'a' Translate 10 0 0 ObjectInstance 'a'";
    let object = "ObjectBegin 'a' Translate 0 0 1 Material 'conductor' Shape 'disk' ObjectEnd";
    for scene in
        [v3(&format!("{object} {copies}")), v4(&format!("AttributeBegin {copies} AttributeEnd {object}"))]
    {
        let [Geometry::Mesh(first), Geometry::Mesh(second)] =
            [0, 1].map(|k| &scene.world.objects[k].geometry)
        else {
            panic!()
        };
        assert!(scene.world.objects.len() == 2 && std::sync::Arc::ptr_eq(&first.mesh, &second.mesh));
        let hit = meet(&scene, [10.1, 0.2, 5.0], Vec3::NEG_Z).unwrap();
        assert!((hit.distance - 4.0).abs() < 1e-5 && hit.object.material.model().name() == "metal");
    }
}

#[test]
fn names_hold_everywhere_in_v4_and_within_their_block_in_v3() {
    let late = v4(&format!(
        "NamedMaterial 'a' {BALL} AttributeBegin MakeNamedMaterial 'a' 'string type' 'diffuse' 'texture reflectance' 't'
        Texture 't' 'spectrum' 'constant' 'rgb value' [0 1 0] AttributeEnd"
    ));
    assert!(
        matches!(late.world.objects[0].material.model(), Model::Diffuse { color } if color.mean() == Rgb::Y)
    );
    let scoped = v3(&format!(
        "MakeNamedMaterial 'a' 'string type' 'mirror'
        AttributeBegin MakeNamedMaterial 'a' 'string type' 'glass' AttributeEnd NamedMaterial 'a' {BALL}"
    ));
    assert_eq!(scoped.world.objects[0].material.model().name(), "mirror");
}

#[test]
fn parameters_come_from_attributes_in_v4_and_from_shapes_in_v3() {
    let scene = v4(&format!("AttributeBegin Attribute 'shape' 'float radius' 3 {BALL} AttributeEnd {BALL}"));
    let radius = |k: usize| {
        if let Geometry::Sphere(ball) = scene.world.objects[k].geometry { ball.radius } else { 0.0 }
    };
    assert_eq!([radius(0), radius(1)], [3.0, 1.0]);
    let scene = v3(&format!("Material 'matte' 'color Kd' [1 0 0] {BALL} 'color Kd' [0 0 1]"));
    assert!(
        matches!(scene.world.objects[0].material.model(), Model::Diffuse { color } if color.mean() == Rgb::Z)
    );
    assert_warns(&scene, &[]);
}

#[test]
fn of_two_parameters_with_one_name_the_last_counts() {
    for version in [v3, v4] {
        let scene = version("Shape 'sphere' 'float radius' 2 'float radius' 3");
        assert!(matches!(scene.world.objects[0].geometry, Geometry::Sphere(ball) if ball.radius == 3.0));
    }
}

#[test]
fn a_missing_image_is_a_warning_that_names_both_folders() {
    let texture = b"Texture \"t\" \"float\" \"imagemap\" \"string filename\" \"no.png\"";
    let scene = open_with("WorldBegin Include 'parts/b.pbrt'", &[("parts/b.pbrt", texture)]).unwrap();
    let cause = scene.warnings()[0].split_once("b.pbrt:1").unwrap().1;
    assert!(cause.matches("cannot find").count() == 2 && cause.contains("parts"), "{cause}");
}

#[test]
fn encodings_line_ends_and_paths_from_windows_change_nothing() {
    let text = |mesh: &str, image: &str| {
        format!(
            "WorldBegin # é\nTexture 't' 'spectrum' 'imagemap' 'string filename' '{image}'\n\
            Material 'diffuse' 'texture reflectance' 't' 'float odd' 1\nShape 'plymesh' 'string filename' '{mesh}'
            'float\talpha' 1"
        )
        .replace('\'', "\"")
    };
    let red = png(1, &[[255, 0, 0, 255]]);
    let summary = |name, bytes: &[u8]| {
        let scene = load(&[(name, bytes), ("my art/thé.ply", PLY), ("my art/new.png", &red)]).unwrap();
        let Model::Diffuse { color } = scene.world.objects[0].material.model() else { panic!() };
        assert_warns(&scene, &[":3: `float odd`"]);
        (triangles(&scene), scene.world.objects[0].name.clone(), color.mean())
    };
    let clean = summary("a.pbrt", text("my art/thé.ply", "my art/new.png").as_bytes());
    assert_eq!((&*clean.1, clean.2), ("thé", Rgb::X));
    for (mesh, image) in [(r"my art\thé.ply", r"my art\new.png"), (r"My Art\\THÉ.PLY", r".\my art\NEW.png")]
    {
        for bytes in in_every_encoding(|_| text(mesh, image)) {
            assert_eq!(summary("A.PBRT", &bytes), clean);
        }
    }
}
