//! `relume bake`.

use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::desk::{Desk, read_exr, shipped};

#[test]
fn a_bake_writes_an_unlit_model_and_its_lightmap_the_same_on_any_number_of_threads() {
    let desk = Desk::new();
    let options = ["bake", &shipped("caustics.toml"), "--lightmap-size", "128", "--spp", "2"];
    desk.run(&[&options[..], &["--threads", "1"]].concat()).expect(0, "mirrors and gloss are drawn matt");
    assert_eq!(desk.files(), ["caustics.baked.glb", "caustics.baked.lightmap.exr"]);
    desk.run(&[&options[..], &["--threads", "3", "-o", "b.GLB"]].concat()).expect(0, "");
    let model = desk.read("b.GLB");
    assert!(
        model == desk.read("caustics.baked.glb")
            && desk.read("b.lightmap.exr") == desk.read("caustics.baked.lightmap.exr")
    );
    assert_eq!(read_exr(&desk.path("b.lightmap.exr")).len(), 128 * 128);
    let document: Value =
        serde_json::Deserializer::from_slice(&model[20..]).into_iter().next().unwrap().unwrap();
    let materials = document["materials"].as_array().unwrap();
    assert!(materials.iter().all(|material| material["extensions"]["KHR_materials_unlit"].is_object()));
    desk.run(&["check", "b.GLB"]).expect(0, "");
}

#[test]
fn a_model_that_keeps_its_materials_is_the_same_on_any_number_of_threads() {
    let desk = Desk::new();
    let scene = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/frozen/files/scene.gltf");
    let files = ["1", "3"].map(|threads| {
        let options = ["--keep-materials", "--lightmap-size", "64", "--spp", "1", "--threads", threads];
        desk.run(&[&["bake", scene], &options[..]].concat()).expect(0, "");
        ["scene.baked.glb", "scene.baked.lightmap.exr"].map(|name| desk.read(name))
    });
    assert!(
        files[0] == files[1]
            && String::from_utf8_lossy(&files[0][0]).contains(r#""scene.baked.lightmap.exr""#)
    );
}

#[test]
fn a_bake_that_cannot_be_done_says_why_and_leaves_nothing() {
    let (desk, scene) = (Desk::new(), shipped("sunlit-room.toml"));
    fs::write(desk.path("void.toml"), "sky.radiance = 1").unwrap();
    desk.run(&["bake", "void.toml"]).expect(1, "void.toml: the scene has no surface to bake");
    desk.run(&["bake", &scene, "-o", "a.gltf"]).expect(1, "must end in .glb");
    desk.run(&["bake", &scene, "--lightmap-size", "8"]).expect(2, "from 16 to 8192");
    desk.run(&["bake", &scene, "--lightmap-size", "16"]).expect(2, "too small for the scene's");
    desk.run(&["bake", &scene, "--lightmap", "indirect"]).expect(2, "--keep-materials");
    assert_eq!(desk.files(), ["void.toml"]);
    fs::write(desk.path("dark.toml"), "box = [{ min = [0, 0, 0], max = [1, 1, 1] }]").unwrap();
    desk.run(&["bake", "dark.toml", "--lightmap-size", "32"]).expect(0, "no light");
}

/// Matt, so that a bake can match a render. It has z up, lies far from the origin and is seen in a mirror.
const YARD: &str = "up = 'z'
sky.radiance = [0.3, 0.4, 0.6]
directional_light = [{ direction = [1, 0.6, -1], irradiance = 2.5 }]
camera = { position = [5002, -4, 2], look_at = [5000, 0, 0.6], fov = 45, size = [400, 300], mirrored = true }
materials.tiles.color = { checks = [0.7, [0.5, 0.1, 0.1]], scale = [12, 12] }
materials.map.color = 'WORLD'
materials.lattice = { color = [0.1, 0.5, 0.1], opacity = { checks = [1, 0], scale = [5, 5] } }
sphere = [{ center = [5001, 0, 0.5], radius = 0.6, material = 'map' }]
box = [{ min = [4999, 0.5, -0.2], max = [5000, 1.5, 1.4] }]
cone = [{ start = [5000, -1, 0], end = [5000, -1, 0.8], radius = 0.3, capped = true }]
quad = [
    { corners = [[4997, -3, 0], [5003, -3, 0], [5003, 3, 0], [4997, 3, 0]], material = 'tiles' },
    { corners = [[4998.5, -1.5, 0], [4998.5, 0, 0], [4998.5, 0, 1.5], [4998.5, -1.5, 1.5]], material = 'lattice' },
]";

#[test]
#[ignore = "needs Chromium and the packages of viewer/package.json: `.ci/run` installs them and runs this"]
fn in_a_browser_a_baked_model_passes_the_validator_and_looks_like_the_render() {
    let desk = Desk::new();
    fs::write(desk.path("yard.toml"), YARD.replace("WORLD", &shipped("assets/world.png"))).unwrap();
    // What is left is at edges, which a browser samples four times and blends after the sRGB curve.
    for (scene, [width, height], least_psnr) in
        [(shipped("cornell-box.toml"), ["400", "400"], "34"), ("yard.toml".into(), ["400", "300"], "30")]
    {
        desk.run(&["bake", &scene, "-o", "a.glb", "--lightmap-size", "1024"]).expect(0, "");
        desk.run(&[
            "render",
            &scene,
            "-o",
            "own.png",
            "--size",
            &format!("{width}x{height}"),
            "--quality",
            "best",
        ])
        .expect(0, "");
        assert_looks_like_the_render(&desk, "a.glb", [width, height], least_psnr);
    }
}

/// Matt, with z up and far from the origin.
const ROOM: &str = "up = 'z'
picture.exposure = 0
point_light = [{ position = [5000.5, -0.5, 2], intensity = [3, 2.7, 2.2] }]
camera = { position = [5001.6, -1.8, 1.4], look_at = [4999.6, 0.6, 0.7], fov = 55, size = [320, 240] }
materials.tiles.color = { checks = [0.7, [0.5, 0.1, 0.1]], scale = [7, 7] }
materials.map.color = 'WORLD'
materials.green.color = [0.2, 0.6, 0.3]
sphere = [{ name = 'globe', center = [5000.5, 0.6, 0.5], radius = 0.5, material = 'map' }]
box = [
    { name = 'walls', min = [4998, -2, -0.1], max = [5002, 2, 2.5] },
    { name = 'crate', min = [4998.6, -0.4, 0], max = [4999.4, 0.4, 1], material = 'green' },
]
quad = [{ name = 'floor', corners = [[4998, -2, 0], [5002, -2, 0], [5002, 2, 0], [4998, 2, 0]], material = 'tiles' }]";

#[test]
#[ignore = "needs Chromium and the packages of viewer/package.json: `.ci/run` installs them and runs this"]
fn in_a_browser_a_model_that_keeps_its_materials_is_lit_by_its_lightmap_as_the_render_is() {
    let desk = Desk::new();
    fs::write(desk.path("room.toml"), ROOM.replace("WORLD", &shipped("assets/world.png"))).unwrap();
    desk.run(&["render", "room.toml", "-o", "own.png"]).expect(0, "");
    // The second bake is of a glTF file, and three.js draws its lamp, with a shadow map.
    for (scene, model, light) in [("room.toml", "all.glb", "all"), ("all.glb", "indirect.glb", "indirect")] {
        let options = ["--keep-materials", "--lightmap", light, "--lightmap-size", "512", "--exposure", "0"];
        desk.run(&[&["bake", scene, "-o", model], &options[..]].concat()).expect(0, "");
        assert_looks_like_the_render(&desk, model, ["320", "240"], "35");
    }
}

/// That is `own.png`. The model must pass Khronos's validator too.
#[track_caller]
fn assert_looks_like_the_render(desk: &Desk, model: &str, [width, height]: [&str; 2], least_psnr: &str) {
    let mut node = Command::new("node");
    node.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command_line/viewer/view.js"));
    let output = node.args([model, "seen.png", width, height]).current_dir(desk.path("")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(report["numErrors"] == 0 && report["numWarnings"] == 0, "{report}");
    let found =
        desk.run(&["diff", "seen.png", "own.png", "--json", "--min-psnr", least_psnr]).expect(0, "").stdout;
    let ratio = serde_json::from_str::<Value>(&found).unwrap()["brightness_ratio"].as_f64().unwrap();
    assert!((ratio - 1.0).abs() < 0.03, "{found}");
}
