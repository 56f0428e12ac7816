//! Mitsuba's own mesh files.

use std::io::Write;

use glam::{Vec2, Vec3};

use super::{document, meet};
use crate::import::tests::{assert_refused, load, load_with_triangles_left, triangles};
use crate::{Result, Scene};

fn packed(version: u8, flags: u32, counts: [u64; 2], numbers: &[f32], corners: &[u32]) -> Vec<u8> {
    let mut data = flags.to_le_bytes().to_vec();
    data.extend(if version > 3 { &b"name\0"[..] } else { b"" });
    data.extend(counts.iter().flat_map(|count| count.to_le_bytes()));
    match flags & 0x2000 {
        0 => data.extend(numbers.iter().flat_map(|x| x.to_le_bytes())),
        _ => data.extend(numbers.iter().flat_map(|&x| f64::from(x).to_le_bytes())),
    }
    data.extend(corners.iter().flat_map(|corner| corner.to_le_bytes()));
    let mut encoder =
        flate2::write::ZlibEncoder::new(vec![0x1c, 4, version, 0], flate2::Compression::default());
    encoder.write_all(&data).unwrap();
    encoder.finish().unwrap()
}

fn shape(version: &str, inside: &str) -> String {
    document(
        version,
        &format!("<shape type='serialized'><string name='filename' value='m.serialized'/>{inside}</shape>"),
    )
}

fn open(version: &str, inside: &str, file: &[u8]) -> Result<Scene> {
    load(&[("a.xml", shape(version, inside).as_bytes()), ("m.serialized", file)])
}

const CORNERS: [f32; 9] = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0];

/// The values are those that Mitsuba 3.9 gives.
#[test]
fn a_mesh_is_found_by_its_index_with_its_normals_and_texture_coordinates() {
    let numbers = [&CORNERS[..], &[0.6, 0.0, 0.8].repeat(3), &[0.0, 0.0, 2.0, 0.0, 0.0, 4.0]].concat();
    for (version, width, precision) in [(3, 4, 0x1000), (4, 8, 0x1000), (4, 8, 0x2000)] {
        let first = packed(version, precision, [3, 1], &CORNERS.map(|x| 5.0 * x), &[0, 1, 2]);
        let second = packed(version, precision | 0x3, [3, 1], &numbers, &[0, 1, 2]);
        let offsets = [0, first.len() as u64].map(|offset| offset.to_le_bytes()[..width].to_vec()).concat();
        let file = [first, second, offsets, vec![2, 0, 0, 0]].concat();
        assert_eq!(triangles(&open("3.0.0", "", &file).unwrap())[0][1], 5.0 * Vec3::X);

        let inside = "<integer name='shape_index' value='1'/>
            <bsdf type='diffuse'><texture type='checkerboard' name='reflectance'/></bsdf>";
        let scene = open("3.0.0", inside, &file).unwrap();
        let hit = meet(&scene, [0.2, 0.3, 5.0], Vec3::NEG_Z);
        assert!(hit.point.shading_normal.abs_diff_eq(Vec3::new(0.6, 0.0, 0.8), 1e-3));
        assert!(hit.object.geometry.texture_point(&hit.point).uv[0].abs_diff_eq(Vec2::new(0.4, 1.2), 1e-5));
        assert_eq!((&*hit.object.name, scene.files().len(), scene.warnings().len()), ("m-1", 2, 0));
        assert_refused(open("0.6.0", "<integer name='shapeIndex' value='2'/>", &file), Some(2), "below 2");
    }
}

#[test]
fn a_mirrored_mesh_keeps_its_front_in_the_old_dialect_only() {
    let file = packed(4, 0x1000, [3, 1], &CORNERS, &[0, 1, 2]);
    for (version, front) in [("0.6.0", true), ("3.0.0", false)] {
        let scene = open(version, "<transform name='to_world'><scale x='-1'/></transform>", &file).unwrap();
        assert_eq!(meet(&scene, [-0.2, 0.3, 5.0], Vec3::NEG_Z).point.front, front);
    }
}

#[test]
fn a_broken_or_inflating_mesh_is_refused() {
    for (file, cause) in [
        (b"ply\n".to_vec(), "no serialized mesh"),
        (packed(4, 0x1000, [u64::MAX, 1], &CORNERS, &[0, 1, 2]), "more than the file holds"),
        (packed(4, 0x1000, [3, 2], &CORNERS, &[0, 1, 2]), "ends early"),
        (packed(4, 0x1000, [3, 1], &CORNERS, &[0, 1, 3]), "uses vertex 3"),
    ] {
        assert_refused(open("3.0.0", "", &file), None, cause);
    }
    let inflating = packed(4, 0x1000, [3, 5000], &CORNERS, &[0, 1, 2].repeat(5000));
    let xml = shape("3.0.0", "");
    let files = [("a.xml", xml.as_bytes()), ("m.serialized", &inflating)];
    assert_refused(load_with_triangles_left(4999, &files), None, "triangles made");
}
