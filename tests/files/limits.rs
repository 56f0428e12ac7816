//! A small file that asks for too much is refused, by a process that may have 4 GiB.

use std::process::Command;

use crate::{Files, write};

/// Of the first of `files`.
#[track_caller]
fn assert_refused(files: Vec<(String, Vec<u8>)>, saying: &str) {
    let scene = files[0].0.clone();
    let files = Files::from_iter(files);
    let folder = write(&files);
    let mut command = Command::new(env!("CARGO_BIN_EXE_relume"));
    if cfg!(target_os = "linux") {
        command = Command::new("sh");
        command.args(["-c", "ulimit -v 4194304 && exec \"$0\" \"$@\"", env!("CARGO_BIN_EXE_relume")]);
    }
    let output = command
        .args(["render", &scene, "--threads", "2", "--spp", "1"])
        .current_dir(&folder)
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && said.contains(saying), "{:?}: {said}", output.status);
    assert_eq!(folder.path().read_dir().unwrap().count(), files.len());
}

fn file(name: &str, text: impl Into<Vec<u8>>) -> (String, Vec<u8>) {
    (name.into(), text.into())
}

/// `0.toml` includes `1.toml` so many times, which includes `2.toml`, and so on down to the `last`.
fn nested(levels: usize, copies: usize, last: &str) -> Vec<(String, Vec<u8>)> {
    let level =
        |k| file(&format!("{k}.toml"), format!("[[include]]\nfile = '{}.toml'\n", k + 1).repeat(copies));
    (0..levels).map(level).chain([file(&format!("{levels}.toml"), last)]).collect()
}

const BALL: &str = "[[sphere]]\ncenter = [0, 0, 0]\nradius = 1\n";

#[test]
fn includes_cannot_loop_or_multiply_without_end() {
    assert_refused(nested(3, 1, "include = [{ file = '1.toml' }]"), "includes itself");
    assert_refused(nested(70, 1, BALL), "levels of nesting, and the limit is 64");
    assert_refused(nested(40, 2, BALL), "objects, copies included, and the limit is 2000000");
    assert_refused(
        nested(40, 2, "point_light = [{ position = [0, 0, 0], intensity = 1 }]"),
        "lamps, and the limit",
    );
    assert_refused(
        nested(40, 2, "camera = { position = [0, 0, 1], look_at = [0, 0, 0] }"),
        "cameras, and the limit",
    );
    let twins = |k: usize| {
        let text = format!("include = [{{ file = 'a{0}.toml' }}, {{ file = 'b{0}.toml' }}]", k + 1);
        ["a", "b"].map(|side| file(&format!("{side}{k}.toml"), if k < 40 { &*text } else { "" }))
    };
    assert_refused((0..=40).flat_map(twins).collect(), "read before, and the limit");
}

#[test]
fn triangles_are_counted_after_copies_and_subdivision() {
    let mesh = format!("{BALL}triangles = 20000\n");
    assert_refused(nested(3, 100, &mesh), "triangles, copies included, and the limit");
    assert_refused(
        nested(2, 100, &format!("materials.a.emission = 1\n{mesh}material = 'a'")),
        "triangles that emit",
    );
    let cage = "[[mesh]]\npositions = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]\nfaces = [[0, 1, 2]]\nsubdivide = ";
    for levels in ["12", "4000000000"] {
        assert_refused(vec![file("a.toml", format!("{cage}{levels}"))], "made by subdivision");
    }
    assert_refused(vec![file("a.toml", format!("{mesh}{BALL}triangles = 19990000"))], "made by subdivision");
}

#[test]
fn materials_and_tables_cannot_nest_without_end() {
    let blend = |k| format!("m{:02} = {{ type = 'blend', parts = ['m{k:02}', 'm{k:02}'] }}\n", k + 1);
    let doubling = format!("[materials]\nm00 = {{}}\n{}", (0..60).map(blend).collect::<String>());
    assert_refused(vec![file("a.toml", doubling)], "materials mixed into one");
    assert_refused(vec![file("a.toml", format!("a = {}", "[".repeat(100_000)))], "recurs");
    assert_refused(vec![file("a.gltf", format!("{{\"nodes\": {}", "[".repeat(100_000)))], "a.gltf");
    let xml =
        format!("<scene version='3.0.0'>{}{}</scene>", "<bsdf>".repeat(100_000), "</bsdf>".repeat(100_000));
    assert_refused(vec![file("a.xml", xml)], "a.xml");
}

#[test]
fn the_light_of_a_scene_must_have_a_sum() {
    let vast = "[[sphere]]\ncenter = [0, 0, 0]\nradius = 1e11\nmaterial = 'a'\n[materials.a]\n";
    for light in ["emission = 1e15", "[sky]\nradiance = 1e15"] {
        assert_refused(vec![file("a.toml", format!("{vast}{light}"))], "more than 1e36 lumens");
    }
}

#[test]
fn a_picture_must_fit() {
    let camera =
        |side| format!("{BALL}[camera]\nposition = [0, 0, 3]\nlook_at = [0, 0, 0]\nsize = [{side}, {side}]");
    assert_refused(vec![file("a.toml", camera(100_000))], "from 1 to 16384 pixels");
    if cfg!(target_os = "linux") {
        assert_refused(vec![file("a.toml", camera(16_384))], "GB of memory");
    }
}

#[test]
fn an_image_cannot_promise_more_than_it_holds() {
    let saved = |format| {
        let mut bytes = std::io::Cursor::new(Vec::new());
        image::RgbImage::from_fn(64, 64, |x, y| [(x * y) as u8; 3].into())
            .write_to(&mut bytes, format)
            .unwrap();
        bytes.into_inner()
    };
    let patched = |mut bytes: Vec<u8>, mark: &[u8], skip: usize, new: &[u8]| {
        let at = bytes.windows(mark.len()).position(|run| run == mark).unwrap() + skip;
        bytes[at..at + new.len()].copy_from_slice(new);
        bytes
    };
    let exr =
        std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/frozen/pictures/sun.toml.exr")).unwrap();
    let jpeg = saved(image::ImageFormat::Jpeg);
    let cases = [
        (
            b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 16000 +X 16000\n1234".to_vec(),
            "more than the file can hold",
        ),
        (b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 60000 +X 60000\n1234".to_vec(), "pixels in one image"),
        (b"PF\n100000 100000\n-1\n1234".to_vec(), "ends early"),
        (patched(jpeg.clone(), &[0xff, 0xc0], 5, &[0x3e, 0x80, 0x3e, 0x80]), "more than the file can hold"),
        (jpeg[..jpeg.len() - 200].to_vec(), "ends early"),
        (
            patched(exr, b"dataWindow\0box2i\0", 29, &[20_000i32.to_le_bytes(); 2].concat()),
            "more than the file can hold",
        ),
    ];
    for (bytes, saying) in cases {
        assert_refused(vec![file("a.toml", "sky.map = 'sky'"), file("sky", bytes)], saying);
    }
}

#[test]
fn a_mesh_or_a_table_cannot_promise_more_than_it_holds() {
    let ply = "ply\nformat binary_little_endian 1.0\nelement vertex 4000000000\nproperty float x\nproperty float y\n\
               property float z\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n123";
    assert_refused(vec![file("a.ply", ply)], "a.ply");
    assert_refused(vec![file("a.ies", "TILT=NONE\n1 -1 1 2000000 2000000 1 2 0 0 0\n1 1 1\n0 90")], "a.ies");
}

#[cfg(unix)]
#[test]
fn a_scene_cannot_name_a_device_that_never_ends() {
    assert_refused(vec![file("a.toml", "sky.map = '/dev/zero'")], "cannot find");
}

#[test]
fn radiance_s_arrays_and_includes_cannot_multiply_without_end() {
    let ball = "void plastic m 0 0 5 .5 .5 .5 0 0\nm sphere s 0 0 4 0 0 0 1\n";
    let with = |scene: &str| {
        vec![file("a.rad", scene), file("ball.rad", ball), file("long.rad", " ".repeat(100_000))]
    };
    assert_refused(with("!xform -a 100000 -t 1 0 0 -a 100000 -t 0 1 0 ball.rad"), "and the limit is 2000000");
    assert_refused(with("!xform -a 100000 -t 1 0 0 long.rad"), "repeated too often");
    assert_refused(with("!genblinds m b 1 1 1 9000 0 | xform -a 9000 -t 1 0 0"), "repeated too often");
    assert_refused(with("!xform ball.rad a.rad"), "includes itself");
    assert_refused(with("m polygon p 0 0 999999999999 0 0 0"), "ends too early");
    assert_refused(with(&format!("{ball}{}", "m texfunc m 0 0 0\n".repeat(100))), "levels of nesting");
    let level = |k: usize| {
        file(&format!("{k}.rad"), if k < 40 { format!("!xform {0}.rad {0}.rad", k + 1) } else { "".into() })
    };
    assert_refused((0..=40).map(level).collect(), "repeated too often");
}

#[test]
fn a_honeybee_model_cannot_multiply_its_sensors_or_its_corners() {
    let sensors = [r#"{ "pos": [0, 0, 0] }"#; 1000].join(",");
    let grids = format!(
        r#"{{ "type": "Model", "properties": {{ "radiance": {{
            "sensor_grids": [{{ "identifier": "a", "sensors": [{sensors}] }}] }} }} }}"#
    );
    let mut files = nested(20, 2, "include = [{ file = 'a.hbjson' }]");
    files.push(file("a.hbjson", grids));
    assert_refused(files, "sensors in the grids of a scene, and the limit is 1000000");

    let star: Vec<_> =
        (0..3000).map(|k| f64::from(k) * 3.0).map(|angle| [angle.cos(), angle.sin(), 0.0]).collect();
    let outline = format!(r#"{{ "boundary": [[-2, -2, 0], [2, -2, 0], [0, 4, 0]], "holes": [{star:?}] }}"#);
    let model = format!(
        r#"{{ "type": "Model", "orphaned_shades": [{{ "identifier": "a", "geometry": {outline} }}] }}"#
    );
    assert_refused(vec![file("a.hbjson", model)], "cross one another too often");
}
