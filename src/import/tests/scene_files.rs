//! TOML scenes: faults, placed meshes and the examples of the manual.

use glam::Vec3;

use super::{TRIANGLE, assert_refused, load, load_text, meet, triangles};
use crate::geometry::Geometry;

#[test]
fn toml_errors_give_the_line_and_the_nearest_name() {
    let ball = "[[sphere]]\ncenter = [0, 0, 0]\nradius = 1\n";
    let cases = [
        ("\n[camara]".to_owned(), 2, "did you mean `camera`?"),
        ("[materials.a]\n\ncolour = 1".to_owned(), 3, "did you mean `color`?"),
        ("[materials.a]\ntype = 'glas'".to_owned(), 2, "did you mean `glass`?"),
        ("[materials.a]\nior = 1.5".to_owned(), 2, "`ior` has no effect"),
        ("\n[materials.a]\ncolor = 2".to_owned(), 2, "from 0 to 1"),
        ("[materials.a]\ncolor = [1, 1]".to_owned(), 2, "three numbers"),
        ("[materials.a]\ncolor = 'none.png'".to_owned(), 2, "cannot find"),
        (format!("materials.white = {{}}\n{ball}material = 'wite'"), 5, "did you mean `white`?"),
        (format!("{ball}transform = [{{ rotate = 3 }}]"), 4, "did you mean `rotate_"),
        (format!("{ball}{ball}transform = [{{ scale = 0 }}]"), 4, "flatten"),
        (format!("\n{}", ball.replace("= 1", "= -1")), 2, "radius"),
        (ball.replace("0, 0, 0", "0, 0, 0, 5"), 2, "expected 3 values"),
        ("[[sphere]]\nradius = 1".to_owned(), 1, "missing key `center`"),
        ("[[mesh]]\nfile = 'none.obj'".to_owned(), 2, "cannot find"),
        ("[[mesh]]\npositions = [[0, 0, 0]]\nfaces = [[0, 1, 2]]".to_owned(), 1, "vertex 1"),
    ];
    for (toml, line, cause) in cases {
        assert_refused(load_text("a.toml", &toml), Some(line), cause);
    }
}

#[test]
fn transforms_apply_in_order_and_mirrors_keep_the_front() {
    let toml = "unit = 'cm'\n[[mesh]]\nfile = 'a.obj'
        transform = [{ scale = [-100, 200, 100] }, { rotate_z = 90 }, { matrix = [[1,0,0,0], [0,1,0,0], [0,0,1,300], [0,0,0,1]] }]";
    let scene = load(&[("a.toml", toml.as_bytes()), ("a.obj", TRIANGLE.as_bytes())]).unwrap();
    let expected = [Vec3::new(0.0, 0.0, 3.0), Vec3::new(-2.0, 0.0, 3.0), Vec3::new(0.0, -1.0, 3.0)];
    assert!(
        triangles(&scene)[0]
            .iter()
            .zip(expected)
            .all(|(corner, expected)| corner.abs_diff_eq(expected, 1e-6))
    );
}

#[test]
fn a_face_survives_a_scale_of_zero_across_it() {
    let toml = "mesh = [{ file = 'a.obj', transform = [{ scale = [2, 1, 0] }] }]";
    let scene = load(&[("a.toml", toml.as_bytes()), ("a.obj", TRIANGLE.as_bytes())]).unwrap();
    assert_eq!(triangles(&scene), [[Vec3::ZERO, 2.0 * Vec3::X, Vec3::Y]]);
}

#[test]
fn copies_of_a_file_share_its_triangles() {
    let strip: String =
        (0..100).map(|x| format!("v {x} 0 0\nv {x}.9 0 0\nv {x} 1 0\nf -3 -2 -1\n")).collect();
    let toml = "mesh = [{ file = 'a.obj' }, { file = 'a.obj', transform = [{ scale = [-1, 1, 1] }, { translate = [0, 0, 2] }] }]";
    let scene = load(&[("a.toml", toml.as_bytes()), ("a.obj", strip.as_bytes())]).unwrap();
    assert!(
        scene
            .objects
            .iter()
            .all(|object| matches!(&object.geometry, Geometry::Mesh(mesh) if mesh.instance.is_some()))
    );
    for (x, distance) in [(50.2, 5.0), (-50.2, 3.0)] {
        let meeting = meet(&scene, [x, 0.2, 5.0], -Vec3::Z).unwrap();
        assert!(meeting.point.front && (meeting.distance - distance).abs() < 1e-5);
    }
}

#[test]
fn the_examples_of_the_scene_format_load() {
    let page =
        [include_str!("../../../docs/scene-format.md"), include_str!("../../../docs/materials.md")].concat();
    let examples: Vec<&str> =
        page.split("```toml\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(!examples.is_empty());
    for example in examples {
        assert!(load_text("a.toml", example).unwrap().warnings().is_empty());
    }
}
