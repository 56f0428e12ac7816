//! OBJ and MTL.

use glam::{Vec2, Vec3};

use super::{TRIANGLE, assert_refused, load, load_text, meet, png, triangles};
use crate::Scene;
use crate::geometry::{TexturePoint, Triangle};
use crate::import::tests::first_material;
use crate::material::{Material, Model, Relief};
use crate::math::Rgb;

fn with_mtl(mtl: &str, more: &[(&str, &[u8])]) -> Scene {
    let (obj, mtl) =
        (format!("mtllib a.mtl\nusemtl Material #1\n{TRIANGLE}"), format!("newmtl Material #1\n{mtl}"));
    load(&[&[("a.obj", obj.as_bytes()), ("a.mtl", mtl.as_bytes())], more].concat()).unwrap()
}

fn material(mtl: &str) -> Material {
    first_material(with_mtl(mtl, &[]))
}

#[test]
fn a_concave_face_keeps_its_area_and_its_front() {
    for (face, area) in [("f 1 2 3 4 5 6", 3.0), ("f 6 5 4 3 2 1", -3.0)] {
        let scene =
            load_text("l.obj", &format!("v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\n{face}"))
                .unwrap();
        let areas: Vec<f64> =
            triangles(&scene).into_iter().map(|corners| Triangle(corners).scaled_normal().z / 2.0).collect();
        assert_eq!(areas.iter().sum::<f64>(), area);
        assert!(areas.iter().all(|part| part * area > 0.0));
    }
}

#[test]
fn negative_indices_count_back_from_the_latest_vertex() {
    let obj = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf -3 -2 -1\nv 0 0 1\nv 1 0 1\nv 0 1 1\nf -3 -2 -1\n";
    let first = [Vec3::ZERO, Vec3::X, Vec3::Y];
    assert_eq!(triangles(&load_text("a.obj", obj).unwrap()), [first, first.map(|corner| corner + Vec3::Z)]);
    for face in ["f 0 1 2", "f 1 2 7", "f 1 2 -7"] {
        assert_refused(load_text("a.obj", &format!("{obj}{face}")), Some(9), "out of range");
    }
}

#[test]
fn a_broken_obj_is_refused_with_its_line() {
    for (line, cause) in [
        ("v 1 2", "needs 3"),
        ("v 1 two 3", "not a number"),
        ("v 1 2,5 3", "`2,5` has a decimal comma"),
        ("vt -1,5e-3 0", "decimal comma"),
        ("v 1, 2, 3", "`1,` is not a number"),
        ("v 1 nan 3", "finite"),
        ("f 1 2", "three corners"),
    ] {
        assert_refused(load_text("a.obj", &format!("{TRIANGLE}{line}")), Some(6), cause);
    }
    for (rest, instead) in [("p 1", "points"), ("l 1 1", "lines"), ("surf 0 1 0 1 1", "free-form surfaces")] {
        let loaded = load_text("a.obj", &format!("v 0 0 0\n{rest}"));
        assert_refused(loaded, None, &format!("no faces, only {instead}"));
    }
}

#[test]
fn text_is_read_as_people_save_it() {
    let clean = triangles(&load_text("a.obj", TRIANGLE).unwrap());
    let utf16: Vec<u8> = format!("\u{feff}{TRIANGLE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let variants = [
        format!("\u{feff}{TRIANGLE}").into_bytes(),
        TRIANGLE.replace('\n', "\r").into_bytes(),
        TRIANGLE.replace(' ', "\t").replace('\n', " # note\r\n").into_bytes(),
        TRIANGLE.replace("f 1/1 ", "f 1/1 \\\n").into_bytes(),
        [b"# caf\xe9\n", TRIANGLE.as_bytes()].concat(),
        utf16,
    ];
    for bytes in variants {
        assert_eq!(triangles(&load(&[("A.OBJ", &bytes)]).unwrap()), clean);
    }
}

/// The base, the highlight and its width.
fn gloss(material: &Material) -> (Rgb, Rgb, f32) {
    let Model::Glossy { color, specular, roughness, ior: None } = material.model() else {
        panic!("{material:?}")
    };
    (color.mean(), specular.mean(), roughness.alpha.mean().x)
}

/// The index and the tint.
fn glass(material: &Material) -> (f32, Rgb) {
    let Model::Glass { ior, transmittance, .. } = material.model() else { panic!("{material:?}") };
    (*ior, transmittance.mean())
}

#[test]
fn mtl_models_become_materials() {
    assert_eq!(material("Kd 0 0 0\nKs 0.9 0.9 0.9\nNs 5\nillum 3").model().name(), "mirror");
    assert!((gloss(&material("Kd 0.5\nKs 0.2\nNs 198\nillum 2")).2 - 0.1).abs() < 1e-6);
    assert_eq!(material("Kd 0.5\nKs 0.2\nillum 1").model().name(), "diffuse");
    for filter in ["0.1 0.1 0.1", "0 0 0", "1 1 1"] {
        let water = material(&format!("Kd 0.5\nNi 1.33\nTf {filter}\nd 0.2\nillum 7"));
        assert!(glass(&water) == (1.33, Rgb::ONE) && !water.has_holes());
    }
    assert_eq!(glass(&material("Tf 0.8 0.2 0.2\nillum 6")).1, Rgb::new(1.0, 0.5, 0.5));
    assert_eq!(
        ["d 0.25", "Tr 0.25", "d 1\nTr 1"].map(|line| material(line).opacity.mean().x),
        [0.25, 0.75, 1.0]
    );

    let too_bright = with_mtl("Kd 1 0.5 0.5\nKs 1 1 1\nNs 10\nKe 1 2 3", &[]);
    let scaled = &too_bright.world.objects[0].material;
    assert_eq!((gloss(scaled).0, gloss(scaled).1), (Rgb::new(0.5, 0.25, 0.25), Rgb::splat(0.5)));
    assert_eq!(scaled.emission.mean(), Rgb::new(1.0, 2.0, 3.0));
    assert!(matches!(too_bright.warnings(), [warning] if warning.contains("a.mtl:1: Kd + Ks")));
}

#[test]
fn a_texture_is_found_and_scaled_and_a_missing_one_is_a_warning() {
    let mut jpeg = std::io::Cursor::new(Vec::new());
    let red_above_blue =
        image::RgbImage::from_fn(32, 32, |_, y| [[255, 0, 0], [0, 0, 255]][y as usize / 16].into());
    red_above_blue.write_to(&mut jpeg, image::ImageFormat::Jpeg).unwrap();
    let mtl = "Ke 1\nmap_Kd -s 1 10 1 tex\\My Wood.JPG\nd 1\nTr 0";
    let scene = with_mtl(mtl, &[("tex/my wood.jpg", jpeg.get_ref())]);
    let material = &scene.world.objects[0].material;
    let Model::Diffuse { color } = material.model() else { panic!("{material:?}") };
    let at = |v| color.at(&TexturePoint::at(Vec2::new(0.5, v)));
    assert!(scene.warnings().is_empty() && !material.has_holes());
    // JPEG moves a pure colour by a level or two.
    assert!(at(0.025).abs_diff_eq(Rgb::Z, 0.02) && at(0.075).abs_diff_eq(Rgb::X, 0.02));
    assert!(matches!(with_mtl(mtl, &[]).warnings(), [warning] if warning.contains("a.mtl:3: cannot find")));
}

#[test]
fn a_mesh_file_with_no_light_gets_a_sky() {
    let scene = load_text("a.obj", TRIANGLE).unwrap();
    assert!(scene.lights.sky().is_some() && scene.warnings()[0].contains("sky"));
    assert!(with_mtl("Ke 1", &[]).lights.sky().is_none());
}

#[test]
fn likely_mistakes_are_warnings() {
    let sheet = with_mtl("Ke 1\nNi 0\nillum 7", &[]);
    assert!(
        matches!(sheet.warnings(), [index, sheet] if index.contains("Ni of") && sheet.contains("single sheet"))
    );
    let speck =
        load_text("a.toml", "sky.radiance = 1\nsphere = [{ center = [0, 0, 0], radius = 1e-30 }]").unwrap();
    assert!(speck.world.objects.is_empty() && speck.warnings()[0].contains("too small"));
}

#[test]
fn file_names_are_read_as_people_write_them() {
    let red = png(1, &[[255, 0, 0, 255]]);
    for (written, name) in [
        ("\t-s\t1\t1\t1\tmaps\\chêne clair.png", "maps/chêne clair.png"),
        (" -clamp on \\\r\n  \"old \\\n oak.png\" # note", "old oak.png"),
        (" Map #25.png", "Map #25.png"),
        (" -bm 1 01 oak.png", "01 oak.png"),
        (" -oak.png", "-oak.png"),
    ] {
        let mtl = format!("newmtl\tchêne\nmap_Kd{written}");
        let obj = format!("mtllib\tmes matériaux\\bois #2.mtl\nusemtl \\\n\tchêne\n{TRIANGLE}");
        let latin_1: Vec<u8> = obj.chars().map(|letter| letter as u8).collect();
        let image = format!("mes matériaux/{name}");
        let files = [("a.obj", &latin_1[..]), ("mes matériaux/bois #2.mtl", mtl.as_bytes()), (&image, &red)];
        let scene = load(&files).unwrap();
        let Model::Diffuse { color } = scene.world.objects[0].material.model() else { panic!("{written}") };
        assert_eq!(color.mean(), Rgb::X, "{written}: {:?}", scene.warnings());
    }
}

#[test]
fn each_library_is_read_once_and_a_missing_one_is_named_once() {
    let names = "mtllib \"a b.mtl\" \"c.mtl\"\nmtllib none.mtl\n".repeat(3);
    let obj = format!("{names}usemtl lamp\n{TRIANGLE}");
    let scene =
        load(&[("a.obj", obj.as_bytes()), ("a b.mtl", b"newmtl lamp\nKe 2"), ("c.mtl", b"")]).unwrap();
    assert_eq!((scene.world.objects[0].material.emission.mean(), scene.files().len()), (Rgb::splat(2.0), 3));
    assert!(matches!(scene.warnings(), [warning] if warning.contains("a.obj:2: cannot find")));
}

#[test]
fn what_is_left_out_is_named() {
    for (line, saying) in [
        ("Kd spectral oak.rfl", "`spectral` and `xyz` colours are ignored"),
        ("map_Kd -s 0,5 0,5 oak.png", "`0,5` has a decimal comma"),
    ] {
        let scene = with_mtl(&format!("Ke 1\n{line}"), &[]);
        assert!(matches!(scene.warnings(), [warning] if warning.contains(saying)), "{line}");
    }
}

#[test]
fn a_long_name_is_cut() {
    let scene = load_text("a.obj", &format!("g {}\n{TRIANGLE}", "a".repeat(1000))).unwrap();
    assert_eq!(scene.world.objects[0].name, "a".repeat(255));
}

#[test]
fn large_faces_are_refused_before_they_take_long() {
    let with_faces = |count: usize, corners: usize| {
        load_text("a.obj", &(TRIANGLE.to_owned() + &format!("f{}\n", " 1".repeat(corners)).repeat(count)))
    };
    assert_eq!(triangles(&with_faces(1, 10_000).unwrap()).len(), 1);
    assert_refused(with_faces(1, 10_001), Some(6), "face of 10001 corners");
    assert_refused(with_faces(5, 5000), Some(10), "too long to split");
}

#[test]
fn a_map_of_opacity_replaces_a_dissolve_of_0() {
    let scene = with_mtl(
        "Kd .3 .6 .3\nd 0\nillum 1\nmap_d leaf.png",
        &[("leaf.png", &png(2, &[[255; 4], [255, 255, 255, 0]]))],
    );
    let opacity = |u| scene.world.objects[0].material.opacity.at(&TexturePoint::at(Vec2::new(u, 0.5))).x;
    assert_eq!((triangles(&scene).len(), opacity(0.25), opacity(0.75)), (1, 1.0, 0.0));
}

#[test]
fn a_bump_map_is_read_if_it_holds_normals() {
    let with = |texel| with_mtl("Kd .5 .5 .5\nmap_Bump -bm 0.5 a.png", &[("a.png", &png(1, &[texel]))]);
    let normals = first_material(with([128, 140, 250, 255])).relief;
    assert!(matches!(normals, Some(Relief::Normals { scale, .. }) if scale == Vec2::splat(0.5)));
    let heights = with([128, 128, 128, 255]);
    assert!(
        heights.world.objects[0].material.relief.is_none() && heights.warnings()[0].contains("grey bump")
    );
}

#[test]
fn faces_are_smooth_within_a_smoothing_group() {
    let ridge = "v 0 1 0\nv 0 1 -2\nv -1 0 -1\nv 1 0 -1\n";
    for (first, second, lean) in
        [("1", "1", 0.0), ("1", "2", 0.707), ("off", "off", 0.707), ("0", "0", 0.707)]
    {
        let scene = load_text("a.obj", &format!("{ridge}s {first}\nf 1 2 3\ns {second}\nf 2 1 4\n")).unwrap();
        let normal = meet(&scene, [0.001, 5.0, -1.0], Vec3::NEG_Y).unwrap().point.shading_normal;
        assert!((normal.x - lean).abs() < 0.01, "{first}, {second}: {normal}");
    }
}

#[test]
fn vertices_have_srgb_colours() {
    let scene = load_text("a.obj", "v 0 0 0 1 .5 0\nv 1 0 0 1 .5 0\nv 0 1 0 1 .5 0\nf 1 2 3\n").unwrap();
    let color = meet(&scene, [0.2, 0.2, 1.0], Vec3::NEG_Z).unwrap().bsdf(Vec3::NEG_Z).diffuse();
    assert!(color.abs_diff_eq(Rgb::new(1.0, 0.214, 0.0), 1e-3), "{color}");
}
