use glam::{DVec3, Vec2, Vec3};
use rand::RngExt;

use crate::geometry::{Geometry, Ray, TexturePoint, Triangle};
use crate::material::{Material, Model};
use crate::math::Rgb;
use crate::sampling::Seed;
use crate::scene::Meeting;
use crate::{Error, Result, Scene};

/// Loads the first of `files`.
pub(super) fn load(files: &[(&str, &[u8])]) -> Result<Scene> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    Scene::load(folder.path().join(files[0].0))
}

pub(super) fn load_text(name: &str, text: &str) -> Result<Scene> {
    load(&[(name, text.as_bytes())])
}

/// In the file's own coordinates.
pub(super) fn triangles(scene: &Scene) -> Vec<[Vec3; 3]> {
    let meshes = scene.objects.iter().filter_map(|object| match &object.geometry {
        Geometry::Mesh(mesh) => Some(mesh.triangles()),
        Geometry::Sphere(_) => None,
    });
    meshes
        .flatten()
        .map(|triangle| triangle.0.map(|corner| (corner.as_dvec3() + scene.centre).as_vec3()))
        .collect()
}

/// `from` is in the file's own coordinates.
pub(super) fn meet(scene: &Scene, from: [f64; 3], direction: Vec3) -> Option<Meeting<'_>> {
    scene.trace(&Ray::new((DVec3::from(from) - scene.centre).as_vec3(), direction))
}

#[track_caller]
pub(super) fn assert_refused(loaded: Result<Scene>, at: Option<usize>, saying: &str) {
    match loaded {
        Err(Error::Input { line, cause, .. }) => {
            assert!(line == at && cause.contains(saying), "line {line:?}: {cause}")
        }
        other => panic!("expected `{saying}`, got {other:?}"),
    }
}

/// `pixels` run row by row from the top.
pub(super) fn png(width: u32, pixels: &[[u8; 4]]) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    let image = image::RgbaImage::from_raw(width, pixels.len() as u32 / width, pixels.concat()).unwrap();
    image.write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    bytes.into_inner()
}

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n";

fn with_mtl(mtl: &str, more: &[(&str, &[u8])]) -> Scene {
    let (obj, mtl) =
        (format!("mtllib a.mtl\nusemtl Material #1\n{TRIANGLE}"), format!("newmtl Material #1\n{mtl}"));
    load(&[&[("a.obj", obj.as_bytes()), ("a.mtl", mtl.as_bytes())], more].concat()).unwrap()
}

fn material(mtl: &str) -> Material {
    with_mtl(mtl, &[]).objects.remove(0).material
}

#[test]
fn i1_a_concave_face_keeps_its_area_and_its_front() {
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
fn i2_negative_indices_count_back_from_the_latest_vertex() {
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
        ("v 1 nan 3", "finite"),
        ("f 1 2", "three corners"),
    ] {
        assert_refused(load_text("a.obj", &format!("{TRIANGLE}{line}")), Some(6), cause);
    }
    assert_refused(load_text("a.obj", "v 0 0 0"), None, "no faces");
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

    let too_bright = with_mtl("Kd 1 0.5 0.5\nKs 1 1 1\nKe 1 2 3", &[]);
    let scaled = &too_bright.objects[0].material;
    assert_eq!((gloss(scaled).0, gloss(scaled).1), (Rgb::new(0.5, 0.25, 0.25), Rgb::splat(0.5)));
    assert_eq!(scaled.emission.mean(), Rgb::new(1.0, 2.0, 3.0));
    assert!(matches!(too_bright.warnings(), [warning] if warning.contains("a.mtl:1: Kd + Ks")));
}

#[test]
fn i3_a_texture_is_found_and_scaled_and_a_missing_one_is_a_warning() {
    let mut jpeg = std::io::Cursor::new(Vec::new());
    let red_above_blue =
        image::RgbImage::from_fn(32, 32, |_, y| [[255, 0, 0], [0, 0, 255]][y as usize / 16].into());
    red_above_blue.write_to(&mut jpeg, image::ImageFormat::Jpeg).unwrap();
    let mtl = "Ke 1\nmap_Kd -s 1 10 1 tex\\My Wood.JPG\nd 1\nTr 0";
    let scene = with_mtl(mtl, &[("tex/my wood.jpg", jpeg.get_ref())]);
    let material = &scene.objects[0].material;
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

/// The first value starts with the byte of a line feed, in either byte order.
const PLY_CORNERS: [[f64; 3]; 4] =
    [[f64::from_bits(0x0a00_0000_0000_000a), 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];

fn binary_ply(order: &str, line_end: &str) -> Vec<u8> {
    let header = format!(
        "ply\nformat binary_{order}_endian 1.0\nelement vertex 4\nproperty double x\nproperty double y\n\
         property double z\nelement face 1\nproperty list uchar int vertex_index\nend_header\n"
    );
    let big = order == "big";
    let mut bytes = header.replace('\n', line_end).into_bytes();
    bytes.extend(
        PLY_CORNERS.as_flattened().iter().flat_map(|x| if big { x.to_be_bytes() } else { x.to_le_bytes() }),
    );
    bytes.push(4);
    bytes.extend((0..4i32).flat_map(|index| if big { index.to_be_bytes() } else { index.to_le_bytes() }));
    bytes
}

const TEXT_PLY: &str = "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n\
                        element face 1\nproperty list uchar uint vertex_indices\nend_header\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n4 0 1 2 3\n";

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
fn images_of_every_format_come_out_linear_and_upright() {
    let (top, bottom) = ([1.0, 0.0, 0.0], [0.5, 0.5, 0.5]);
    let written = |image: image::DynamicImage, format| {
        let mut bytes = std::io::Cursor::new(Vec::new());
        image.write_to(&mut bytes, format).unwrap();
        bytes.into_inner()
    };
    let bytes =
        image::DynamicImage::from(image::RgbImage::from_raw(1, 2, vec![255, 0, 0, 188, 188, 188]).unwrap());
    let floats = image::Rgb32FImage::from_raw(1, 2, [top, bottom].concat()).unwrap();
    let pfm = |scale: &str, to_bytes: fn(f32) -> [u8; 4]| {
        format!("PF\n1 2\n{scale}\n")
            .into_bytes()
            .into_iter()
            .chain([bottom, top].concat().into_iter().flat_map(to_bytes))
            .collect()
    };
    let folder = tempfile::tempdir().unwrap();
    let exr = folder.path().join("a.exr");
    exr::prelude::write_rgb_file(&exr, 1, 2, |_, y| <(f32, f32, f32)>::from([top, bottom][y])).unwrap();
    for (extension, file) in [
        ("png", written(bytes.to_rgb16().into(), image::ImageFormat::Png)),
        ("tga", written(bytes, image::ImageFormat::Tga)),
        ("hdr", written(floats.into(), image::ImageFormat::Hdr)),
        ("pfm", pfm("-1.0", f32::to_le_bytes)),
        ("pfm", pfm("1.0", f32::to_be_bytes)),
        ("exr", std::fs::read(exr).unwrap()),
    ] {
        let decode = |file| super::images::decode(file, extension, crate::texture::Encoding::Srgb);
        let image = decode(&file).unwrap();
        for (y, expected) in [(0, top), (1, bottom)] {
            assert!(image.texel(0, y).truncate().abs_diff_eq(expected.into(), 4e-3), "{extension}");
        }
        assert!(decode(&file[..file.len() / 3]).is_err(), "{extension}");
    }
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
fn an_exr_in_aces_primaries_becomes_srgb() {
    use exr::prelude::{Image, SpecificChannels, WritableImage};
    let mut image = Image::from_channels((1, 1), SpecificChannels::rgb(|_| (0.3f32, 0.4f32, 0.6f32)));
    let [red, green, blue, white] =
        [(0.7347, 0.2653), (0.0, 1.0), (0.0001, -0.077), (0.32168, 0.33767)].map(Into::into);
    image.attributes.chromaticities = Some(exr::meta::attribute::Chromaticities { red, green, blue, white });
    let mut bytes = std::io::Cursor::new(Vec::new());
    image.write().to_buffered(&mut bytes).unwrap();
    let texel =
        super::images::decode(bytes.get_ref(), "exr", crate::texture::Encoding::Srgb).unwrap().texel(0, 0);
    // By the published matrices: ACES to XYZ, then XYZ to sRGB.
    assert!(texel.truncate().abs_diff_eq(Vec3::new(0.0846, 0.4069, 0.5841), 2e-3), "{texel}");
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
fn a_scene_without_a_camera_gets_a_fitting_one() {
    let cornell = include_str!("../../scenes/cornell-box.toml");
    let without_camera = &cornell[cornell.find("[materials]").unwrap()..];
    let camera = load_text("a.toml", without_camera).unwrap().cameras.remove(0);
    assert!(camera.position.abs_diff_eq(DVec3::new(278.0, 274.0, -760.0), 50.0), "the open side: {camera:?}");

    let room = "box = [{ min = [0, 0, 0], max = [8, 3, 4] }]\n";
    let is_inside = |toml: &str| {
        let position = load_text("a.toml", toml).unwrap().cameras[0].position;
        position.cmpgt(DVec3::ZERO).all() && position.cmplt(DVec3::new(8.0, 3.0, 4.0)).all()
    };
    assert!(is_inside(&format!("{room}point_light = [{{ position = [4, 2, 2], intensity = 1 }}]")));
    assert!(!is_inside(&format!("{room}sky.radiance = 1")));

    let slab = |min: [f32; 3], max: [f32; 3]| format!("[[box]]\nmin = {min:?}\nmax = {max:?}\n");
    let dividers = [-4.8, -1.6, 1.5, 4.7].map(|x| slab([x, 0.0, 0.0], [x + 0.1, 3.0, 4.0])).concat();
    let boards = [-0.1, 3.0].map(|y| slab([-8.0, y, 0.0], [8.0, y + 0.1, 4.0])).concat();
    let shelf = [dividers, boards, slab([-5.0, 0.0, -0.1], [5.0, 3.0, 0.0])].concat();
    let position = load_text("a.toml", &format!("sky.radiance = 1\n{shelf}")).unwrap().cameras[0].position;
    assert!(position.z > 8.0, "a shelf is seen whole, and not from a compartment: {position}");

    let ball = "sphere = [{ center = [0, 1, 0], radius = 1 }]\n";
    let speck = "mesh = [{ positions = [[100,0,0], [100,0.01,0], [100,0,0.01]], faces = [[0,1,2]] }]";
    let ground = "quad = [{ corners = [[-99,0,99], [99,0,99], [99,0,-99], [-99,0,-99]] }]";
    let position_with = |more| load_text("a.toml", &format!("{ball}{more}")).unwrap().cameras[0].position;
    assert!([speck, ground].iter().all(|more| position_with(more).abs_diff_eq(position_with(&""), 1e-3)));
}

#[test]
fn likely_mistakes_are_warnings() {
    let sheet = with_mtl("Ke 1\nNi 0\nillum 7", &[]);
    assert!(
        matches!(sheet.warnings(), [index, sheet] if index.contains("Ni of") && sheet.contains("single sheet"))
    );
    let speck =
        load_text("a.toml", "sky.radiance = 1\nsphere = [{ center = [0, 0, 0], radius = 1e-30 }]").unwrap();
    assert!(speck.objects.is_empty() && speck.warnings()[0].contains("too small"));
}

#[test]
fn the_examples_of_the_scene_format_load() {
    let page = [include_str!("../../docs/scene-format.md"), include_str!("../../docs/materials.md")].concat();
    let examples: Vec<&str> =
        page.split("```toml\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(!examples.is_empty());
    for example in examples {
        assert!(load_text("a.toml", example).unwrap().warnings().is_empty());
    }
}

#[test]
fn damaged_files_give_a_scene_or_an_error_and_never_a_panic() {
    let obj = "v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nvt 0 1\nvn 0 0 1\ng a\nf 1/1/1 2/1/1 3/1/1 4/1/1 5/1/1 -1//1\n";
    let seeds = [
        ("a.obj", obj.as_bytes().to_vec()),
        ("a.ply", TEXT_PLY.as_bytes().to_vec()),
        ("a.ply", binary_ply("little", "\n")),
        ("a.toml", include_bytes!("../../scenes/caustics.toml").to_vec()),
    ];
    seeds.iter().for_each(|(name, whole)| assert_survives_damage(name, whole));
}

pub(super) fn assert_survives_damage(name: &str, whole: &[u8]) {
    assert_survives_edits(name, whole, b"0123456789-.e/ \n", *b"e11");
}

/// `common` holds the bytes that mean most in the format, and `exponent` makes a number huge.
pub(super) fn assert_survives_edits(name: &str, whole: &[u8], common: &[u8], exponent: [u8; 3]) {
    let mut rng = Seed::new(0).rng();
    let damage = |_| {
        let mut bytes = whole.to_vec();
        let at = rng.random_range(0..bytes.len());
        match rng.random_range(0..4) {
            0 => bytes[at] = rng.random(),
            1 => bytes.truncate(at),
            2 => bytes[at] = common[rng.random_range(0..common.len())],
            _ => drop(bytes.splice(at..at, exponent)),
        }
        load(&[(name, &bytes)]).is_ok()
    };
    let loaded = (0..400).map(damage).filter(|&loaded| loaded).count();
    assert!(loaded > 0 && loaded < 400, "{name}");
}
