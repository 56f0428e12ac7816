//! Alpha and passes in files.

use std::collections::BTreeMap;
use std::fs;

use exr::prelude::AttributeValue;

use crate::desk::*;

/// The ball glows, and reflects nothing of a sky that is a thousand times as bright.
const BALL: &str = "camera = { position = [0, 0, 4], look_at = [0, 0, 0], size = [24, 16] }
sky.radiance = [0, 0, 1000]
picture.exposure = 0
materials.glow = { color = 0, emission = [1, 0.2159, 0] }
sphere = [{ name = 'boule à facettes', center = [0, 0, 0], radius = 1, material = 'glow' }]";

fn with_ball() -> Desk {
    let desk = Desk::new();
    fs::write(desk.path("ball.toml"), BALL).unwrap();
    desk
}

/// With the attribute that explains them.
fn channels(desk: &Desk, name: &str) -> (BTreeMap<String, Vec<f32>>, serde_json::Value) {
    let layer = exr::prelude::read_first_flat_layer_from_file(desk.path(name)).unwrap().layer_data;
    let AttributeValue::Text(note) = &layer.attributes.other[&b"relume.passes"[..]] else {
        panic!("no text")
    };
    let list = layer.channel_data.list.iter();
    let channels = list.map(|own| (own.name.to_string(), own.sample_data.values_as_f32().collect()));
    (channels.collect(), serde_json::from_slice(note.as_slice()).unwrap())
}

#[test]
fn a_png_has_straight_alpha_with_no_fringe_and_develop_keeps_it() {
    let desk = with_ball();
    desk.run(&["render", "ball.toml", "--spp", "16", "--transparent", "-o", "a.png", "-o", "a.exr"])
        .expect(0, "");
    let (channels, png) = (channels(&desk, "a.exr").0, image::open(desk.path("a.png")).unwrap().into_rgba8());
    assert!(channels.keys().eq(["A", "B", "G", "R"]));
    assert!(channels["A"].iter().filter(|&&alpha| 0.0 < alpha && alpha < 1.0).count() > 20);
    for (pixel, &alpha) in
        png.pixels().zip(&channels["A"]).filter(|(pixel, alpha)| pixel[3] > 0 || **alpha > 0.0)
    {
        assert_eq!(pixel.0, [255, 128, 0, (255.0 * alpha).round() as u8]);
    }
    desk.run(&["develop", "a.exr", "-o", "b.png"]).expect(0, "");
    assert!(desk.read("a.png") == desk.read("b.png"));
    desk.run(&["develop", "a.exr", "-o", "b.jpg"]).expect(1, "only .png and .exr files hold alpha");

    // With passes alone the sky is in the picture, and stays there.
    desk.run(&["render", "ball.toml", "--spp", "1", "--passes", "-o", "c.png", "-o", "c.exr"]).expect(0, "");
    desk.run(&["develop", "c.exr", "-o", "d.png"]).expect(0, "");
    assert!(
        desk.read("c.png") == desk.read("d.png") && !image::open(desk.path("d.png")).unwrap().has_alpha()
    );
}

#[test]
fn passes_are_the_same_on_any_number_of_threads_and_from_shards() {
    let desk = with_ball();
    let render = |options: &[&str]| {
        desk.run(&[&["render", "ball.toml", "--passes", "--transparent", "--noisy"], options].concat())
            .expect(0, "")
    };
    render(&["--quality", "draft", "-o", "first.exr"]);
    // So many that attributes in a chance order would show.
    for threads in 1..=8 {
        render(&["--quality", "draft", "-o", "again.exr", "--threads", &threads.to_string()]);
        assert!(desk.read("again.exr") == desk.read("first.exr"));
    }
    render(&["--spp", "8", "-o", "whole.exr"]);
    render(&["--spp", "8", "-o", "0.exr", "--shard", "0/2"]);
    render(&["--spp", "8", "-o", "1.exr", "--shard", "1/2"]);
    desk.run(&["merge", "0.exr", "1.exr", "-o", "sum.exr"]).expect(0, "");
    let [(whole, note), (sum, of_sum)] = ["whole.exr", "sum.exr"].map(|name| channels(&desk, name));
    let names = "A B G R Z albedo.B albedo.G albedo.R normal.X normal.Y normal.Z object";
    assert!(whole.keys().eq(names.split(' ')) && sum.keys().eq(whole.keys()));
    assert!(note == of_sum && note["objects"][0] == "boule à facettes");
    for (own, other) in whole.values().flatten().zip(sum.values().flatten()) {
        assert!(own == other || (own - other).abs() < 1e-6, "{own} and {other}");
    }
    assert_eq!([whole["object"][0], whole["object"][8 * 24 + 12], whole["Z"][0]], [0.0, 1.0, f32::INFINITY]);

    desk.run(&["merge", "0.exr", "1.exr", "-o", "sum.hdr"]).expect(1, "only .png and .exr files hold alpha");
    desk.run(&["render", "ball.toml", "--spp", "8", "-o", "plain.exr", "--shard", "1/2"]).expect(0, "");
    desk.run(&["merge", "0.exr", "plain.exr", "-o", "sum.exr"]).expect(1, "other settings");
}

#[test]
fn outputs_that_would_lose_them_are_refused_before_the_render() {
    let desk = with_ball();
    desk.run(&["render", "ball.toml", "--passes"]).expect(2, "--passes needs an output that ends in .exr");
    desk.run(&["render", "ball.toml", "--transparent", "-o", "a.png", "-o", "a.jpg"])
        .expect(2, "hold no alpha");
    desk.run(&["render", "ball.toml", "--transparent", "--false-color", "luminance"])
        .expect(2, "cannot be used");
    assert_eq!(desk.files(), ["ball.toml"]);
}

#[test]
fn a_damaged_picture_is_not_said_to_lack_light_groups() {
    let desk = with_ball();
    desk.run(&[
        "render",
        "ball.toml",
        "--spp",
        "2",
        "--transparent",
        "--layers",
        "-o",
        "a.exr",
        "-o",
        "a.png",
    ])
    .expect(0, "");
    desk.run(&["develop", "a.exr", "-o", "b.png", "--mix", "sky=0"]).expect(0, "");
    assert!(desk.read("a.png") == desk.read("b.png"));
    let whole = desk.read("a.exr");
    fs::write(desk.path("cut.exr"), &whole[..whole.len() / 2]).unwrap();
    desk.run(&["develop", "cut.exr", "-o", "c.png", "--mix", "sky=0"]).expect(1, "cannot read the picture");
}
