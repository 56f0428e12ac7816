//! Short files that ask for vast amounts.

use std::io::Write;

use super::{BALL, PLY, TRIANGLE, open_with, v3};
use crate::import::tests::{assert_refused, load, load_with_triangles_left, png};

#[test]
fn includes_may_not_double_or_nest_without_end() {
    for (levels, copies, cause) in [(30, 2, "repeated too often"), (70, 1, "levels of nesting")] {
        let text = |k: usize| {
            let includes = format!("Include \"{}.pbrt\"", k + 1).repeat(if k < levels { copies } else { 0 });
            (format!("{k}.pbrt"), includes + &" Identity".repeat(100))
        };
        let texts: Vec<_> = (0..=levels).map(text).collect();
        let files: Vec<_> = texts.iter().map(|(name, text)| (&**name, text.as_bytes())).collect();
        assert_refused(load(&files), Some(1), cause);
    }
}

#[test]
fn a_packed_file_counts_at_its_size_on_disk() {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packed.write_all("Identity ".repeat(1_200_000).as_bytes()).unwrap();
    let loaded = open_with("Include 'b.gz'", &[("b.gz", &packed.finish().unwrap())]);
    assert_refused(loaded, Some(1), "repeated too often");
}

#[test]
fn attributes_copies_and_skies_are_bounded() {
    let mesh = format!("'point3 P' [0 0 0  1 0 0  0 1 0] 'integer indices' [{}]", "0 1 2 ".repeat(20_000));
    let copies = "ObjectInstance 'a'".repeat(100_001);
    for (world, cause) in [
        (format!("Attribute 'shape' {mesh} {}", "Shape 'trianglemesh'".repeat(1000)), "repeated too often"),
        (
            format!("ObjectBegin 'a' Shape 'trianglemesh' {mesh} ObjectEnd {copies}"),
            "triangles, copies included",
        ),
        (format!("{BALL} {}", "'float a' 1 ".repeat(101)), "at most 100 parameters"),
        ("LightSource 'infinite' 'string mapname' 'a.png'".repeat(9), "at most 8 infinite lights"),
    ] {
        let files = [("a.png", &*png(1, &[[255; 4]]))];
        assert_refused(open_with(&format!("WorldBegin {world}"), &files), Some(1), cause);
    }
}

#[test]
fn what_is_made_anew_counts_as_made_triangles() {
    let ply = "Shape 'plymesh' 'string filename' 'a.ply'".repeat(3);
    for (world, triangles) in [
        ("Shape 'cylinder'".repeat(2), 768),
        ("Shape 'bilinearmesh' 'point3 P' [0 0 0  1 0 0  0 1 0  1 1 1]".into(), 242),
        (format!("Scale 1 1 0 {ply}"), 3),
        (format!("AreaLightSource 'diffuse' 'float power' 1 {ply}"), 2),
    ] {
        let text = format!("WorldBegin {world}").replace('\'', "\"");
        let with = |left| load_with_triangles_left(left, &[("a.pbrt", text.as_bytes()), ("a.ply", PLY)]);
        assert!(with(triangles).is_ok(), "{world}");
        assert_refused(with(triangles - 1), Some(1), "triangles made");
    }
}

#[test]
fn a_file_is_read_once_however_its_path_is_written() {
    let shapes =
        ["b/a.ply", "b/../b/a.ply"].map(|path| format!("Shape 'plymesh' 'string filename' '{path}'"));
    assert_eq!(
        open_with(&format!("WorldBegin {}", shapes.concat()), &[("b/a.ply", PLY)]).unwrap().files().len(),
        2
    );
}

#[test]
fn nested_definitions_and_long_names_stay_small() {
    let block =
        |k| format!("AttributeBegin Texture 't{k}' 'float' 'constant' 'float value' {}", u8::from(k > 0));
    let blocks: String = (0..30_000).map(|k| block(k) + " ").collect();
    let name = "é".repeat(1000);
    let scene = v3(&format!(
        "MakeNamedMaterial '{name}' 'string type' 'matte' NamedMaterial '{name}' {blocks} {TRIANGLE} 'texture alpha' 't0' {BALL}"
    ));
    assert_eq!(
        scene.world.objects.iter().map(|object| object.name.clone()).collect::<Vec<_>>(),
        ["é".repeat(127) + "-2"]
    );
}
