//! PLY, as text and in binary.

use glam::Vec3;

use super::{TEXT_PLY, assert_refused, binary_ply, load, load_text, meet, triangles};
use crate::math::Rgb;

#[test]
fn i4_every_form_of_ply_gives_the_same_triangles() {
    let expected = [[Vec3::ZERO, Vec3::X, Vec3::X + Vec3::Y], [Vec3::ZERO, Vec3::X + Vec3::Y, Vec3::Y]];
    assert_eq!(triangles(&load_text("a.ply", TEXT_PLY).unwrap()), expected);
    let untidy =
        TEXT_PLY.replace("element face", "comment caf#\n\nelement face").replace("1 0 0\n", "\n1. 0\t0 \r\n");
    let latin_1: Vec<u8> = untidy.bytes().map(|byte| if byte == b'#' { 0xe9 } else { byte }).collect();
    assert_eq!(triangles(&load(&[("a.ply", &latin_1)]).unwrap()), expected);
    for (order, line_end) in [("little", "\n"), ("little", "\r\n"), ("big", "\n"), ("big", "\r\n")] {
        assert_eq!(triangles(&load(&[("a.ply", &binary_ply(order, line_end))]).unwrap()), expected);
    }
}

#[test]
fn a_ply_shows_the_colours_of_its_vertices() {
    let colored = TEXT_PLY
        .replace("float z\n", "float z\nproperty uchar red\nproperty uchar green\nproperty uchar blue\n");
    let scene = load_text("a.ply", &colored.replace(" 0\n", " 0 255 188 0\n")).unwrap();
    let meeting = meet(&scene, [0.5, 0.2, 1.0], -Vec3::Z).unwrap();
    assert!(meeting.bsdf(-Vec3::Z).diffuse().abs_diff_eq(Rgb::new(1.0, 0.503, 0.0), 1e-3));
}

#[test]
fn a_broken_ply_is_refused() {
    assert_refused(
        load_text("a.ply", &TEXT_PLY.replace("2 3\n", "2 9\n")),
        None,
        "face 0: a face uses vertex 9",
    );
    assert_refused(
        load_text("a.ply", &TEXT_PLY.replace("vertex 4", "vertex 4000000000")),
        None,
        "more than the file holds",
    );
    assert_refused(load_text("a.ply", &TEXT_PLY.replace("1 1 0", "1 one 0")), Some(12), "");
    let whole = binary_ply("little", "\n");
    assert!(load(&[("a.ply", &whole[..whole.len() - 3])]).is_err());
}
