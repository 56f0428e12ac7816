//! PLY, as text and in binary.

use glam::Vec3;

use super::{TEXT_PLY, assert_refused, binary_ply, load, load_text, meet, triangles};
use crate::math::Rgb;

#[test]
fn every_form_of_ply_gives_the_same_triangles() {
    let expected = [[Vec3::ZERO, Vec3::X, Vec3::X + Vec3::Y], [Vec3::ZERO, Vec3::X + Vec3::Y, Vec3::Y]];
    assert_eq!(triangles(&load_text("a.ply", TEXT_PLY).unwrap()), expected);
    let untidy =
        TEXT_PLY.replace("element face", "comment caf#\n\nelement face").replace("1 0 0\n", "\n1. 0\t0 \r\n");
    let latin_1: Vec<u8> = untidy.bytes().map(|byte| if byte == b'#' { 0xe9 } else { byte }).collect();
    assert_eq!(triangles(&load(&[("a.ply", &latin_1)]).unwrap()), expected);
    for (order, line_end) in
        ["little", "big"].into_iter().flat_map(|order| ["\n", "\r\n", "\r"].map(|end| (order, end)))
    {
        assert_eq!(triangles(&load(&[("a.ply", &binary_ply(order, line_end))]).unwrap()), expected);
    }
}

#[test]
fn a_text_ply_is_read_as_people_save_it() {
    let clean = triangles(&load_text("a.ply", TEXT_PLY).unwrap());
    let text = TEXT_PLY
        .replace("element vertex", "Made by hand\ncomment café\nelement vertex")
        .replace("float z\n", "float z\nproperty float scan.angle (°)\n")
        .replace(" 0\n", " .0 nan\n");
    for text in ["\n", "\r", "\r\n"].map(|line_end| text.replace('\n', line_end)) {
        let marked = format!("\u{feff}{text}");
        let utf16 = |order: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(order).collect();
        let latin_1 = text.chars().map(|letter| letter as u8).collect();
        for bytes in [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), latin_1, marked.clone().into_bytes()]
        {
            assert_eq!(triangles(&load(&[("a.ply", &bytes)]).unwrap()), clean);
        }
    }
}

#[test]
fn rows_of_nothing_take_no_time() {
    let whole = binary_ply("little", "\n");
    let (start, rest) = whole.split_at("ply\n".len());
    let bytes = [start, b"element nothing 4000000000000000000\n", rest].concat();
    assert_eq!(triangles(&load(&[("a.ply", &bytes)]).unwrap()).len(), 2);
}

#[test]
fn a_ply_shows_the_colours_of_its_vertices() {
    let colored = TEXT_PLY
        .replace("float z\n", "float z\nproperty uchar red\nproperty uchar green\nproperty uchar blue\n");
    let scene = load_text("a.ply", &colored.replace(" 0\n", " 0 255 188 0\n")).unwrap();
    let hit = meet(&scene, [0.5, 0.2, 1.0], -Vec3::Z).unwrap();
    assert!(hit.bsdf(-Vec3::Z).diffuse().abs_diff_eq(Rgb::new(1.0, 0.503, 0.0), 1e-3));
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
    for (good, bad, line, cause) in [
        ("1 1 0", "1 one 0", Some(12), "`one` is not a number"),
        ("1 1 0", "1 0,5 0", Some(12), "`0,5` has a decimal comma"),
        ("1 1 0", "1 1", Some(12), "fewer values"),
        ("4 0 1", "4000000000 0 1", Some(14), "fewer values"),
        ("2 3\n", "2 2.5\n", Some(14), "`2.5` is not a whole number"),
        ("2 3\n", "2 -3\n", Some(14), "a vertex index must be"),
        ("4 0 1 2 3", &format!("10001{}", " 0".repeat(10_001)), None, "too long to split"),
        ("float z", "real z", Some(6), "`real` is no PLY type"),
        ("element face", "elemnt face", Some(7), "`elemnt` starts no line"),
        ("format ascii 1.0\n", "", None, "no `format`"),
        ("ply\n", "", None, "no PLY file"),
        ("face 1", "face 0", None, "no faces, only points"),
        ("face 1", "tristrips 1", None, "no faces, only triangle strips"),
    ] {
        assert_refused(load_text("a.ply", &TEXT_PLY.replace(good, bad)), line, cause);
    }
    let whole = binary_ply("little", "\n");
    assert!(load(&[("a.ply", &whole[..whole.len() - 3])]).is_err());
}
