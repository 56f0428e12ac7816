//! `render --shard`, `merge` and `--resume`.

use std::fs;
use std::process::Stdio;

use crate::desk::{Desk, SMALL, read_exr, wait_until};

fn shard(desk: &Desk, options: &[&str]) {
    desk.render_room(options).expect(0, "");
}

#[test]
fn merged_shards_are_the_picture_of_one_render_with_its_layers_in_any_order() {
    let desk = Desk::new();
    desk.write_scene("room.toml", "picture.tone_curve = 'filmic'");
    shard(&desk, &["--layers", "-o", "whole.exr", "-o", "whole.png"]);
    for index in ["0/3", "1/3", "2/3"] {
        shard(&desk, &["--layers", "--shard", index]);
    }
    let [a, b, c] = ["room.shard-0-of-3.exr", "room.shard-1-of-3.exr", "room.shard-2-of-3.exr"];
    desk.run(&["merge", c, a, b, "-o", "sum.exr", "-o", "sum.png"]).expect(0, "4 samples a pixel");
    desk.run(&["merge", a, b, c, "-o", "again.exr"]).expect(0, "");
    assert_eq!(desk.read("sum.exr"), desk.read("again.exr"));
    desk.run(&["diff", "sum.exr", "whole.exr", "--min-psnr", "100"]).expect(0, "");
    desk.run(&["diff", "sum.png", "whole.png", "--min-psnr", "70"]).expect(0, "");

    let header = |name| exr::meta::MetaData::read_from_file(desk.path(name), true).unwrap().headers.remove(0);
    // Shards hold the parts of the light, but not its groups.
    let mut parts = header("whole.exr").channels.list;
    parts.retain(|channel| !channel.name.to_string().starts_with("light."));
    assert_eq!(header("sum.exr").channels.list, parts);
    let attributes = header(b).own_attributes;
    assert!(attributes.comments.unwrap().to_string().starts_with("shard 1/3"));
    let exr::prelude::AttributeValue::Text(json) = &attributes.other[&b"relume.film"[..]] else { panic!() };
    let said: serde_json::Value = serde_json::from_slice(json.as_slice()).unwrap();
    assert!(said["shard"] == serde_json::json!([1, 3]) && said["recipe"]["budget"] == "4 samples", "{said}");
    assert!(read_exr(&desk.path(b))[12 * 32 + 16][0] > 0.0, "a shard is a picture too");
}

#[test]
fn merge_refuses_what_does_not_belong_and_names_what_is_missing() {
    let desk = Desk::new();
    desk.write_scene("room.toml", "");
    for (name, options) in [
        ("a.exr", &["--shard", "0/4"][..]),
        ("b.exr", &["--shard", "2/4"]),
        ("seed.exr", &["--shard", "1/4", "--seed", "7"]),
        ("method.exr", &["--shard", "1/4", "--method", "path"]),
        ("count.exr", &["--shard", "1/2"]),
        ("plain.exr", &[]),
    ] {
        shard(&desk, &[options, &["-o", name]].concat());
    }
    desk.write_scene("room.toml", "sky.radiance = 1");
    shard(&desk, &["--shard", "1/4", "-o", "scene.exr"]);
    let bytes = desk.read("b.exr");
    fs::write(desk.path("copy.exr"), desk.read("a.exr")).unwrap();
    fs::write(desk.path("cut.exr"), &bytes[..bytes.len() - 100]).unwrap();
    let (mut later, mut flipped) = (bytes.clone(), bytes.clone());
    later[bytes.windows(10).position(|text| text == b"\"format\":1").unwrap() + 9] = b'9';
    flipped[bytes.len() - 500] ^= 4;
    fs::write(desk.path("later.exr"), later).unwrap();
    fs::write(desk.path("flipped.exr"), flipped).unwrap();
    for (other, cause) in [
        ("scene.exr", "another scene"),
        ("seed.exr", "seed: 7, and not 0"),
        ("method.exr", "method: path, and not hybrid"),
        ("count.exr", "2 shards, and not 4"),
        ("copy.exr", "shard 0/4 is given twice"),
        ("plain.exr", "no shard"),
        ("cut.exr", "damaged"),
        ("flipped.exr", "damaged"),
        ("room.toml", "no EXR file"),
        ("later.exr", "a later version"),
    ] {
        desk.run(&["merge", "a.exr", other, "--allow-missing", "-o", "out.png"])
            .expect(1, cause)
            .expect(1, other);
    }
    desk.run(&["merge", "b.exr", "a.exr", "-o", "out.png"]).expect(1, "missing: 1/4, 3/4");
    desk.run(&["merge", "b.exr", "a.exr", "-o", "a.exr"]).expect(1, "the job reads that file");
    assert!(!desk.path("out.png").exists());
    desk.run(&["merge", "b.exr", "a.exr", "--allow-missing", "-o", "out.png"]).expect(0, "missing: 1/4, 3/4");

    for (options, cause) in [
        (&["--shard", "4/4"][..], "the last of 4 is 3"),
        (&["--shard", "0/8", "--spp", "4"], "4 samples are too few for 8 shards"),
        (&["--shard", "0/2", "-o", "a.png"], "must end in .exr"),
    ] {
        desk.render_cornell(options).expect(2, cause);
    }
}

#[test]
fn a_shard_starts_afresh_beside_a_checkpoint_that_does_not_fit() {
    let desk = Desk::new();
    fs::write(desk.path("a.checkpoint.exr"), "damaged").unwrap();
    let options = [&SMALL[..], &["--shard", "0/2", "-o", "a.exr"]].concat();
    desk.render_cornell(&[&options[..], &["--resume"]].concat()).expect(1, "a.checkpoint.exr: it is damaged");
    desk.render_cornell(&options).expect(0, "starting afresh").expect(0, "wrote a.exr");
}

#[test]
fn shards_of_a_time_merge_whatever_each_got_done() {
    let desk = Desk::new();
    for (index, name, threads) in [("0/2", "a.exr", "1"), ("1/2", "b.exr", "2")] {
        desk.render_cornell(&[
            "--size",
            "32x24",
            "--time",
            "0.5s",
            "--shard",
            index,
            "-o",
            name,
            "--threads",
            threads,
        ])
        .expect(0, "");
    }
    desk.run(&["merge", "a.exr", "b.exr", "-o", "sum.exr"]).expect(0, "");
    desk.run(&["diff", "sum.exr", "a.exr", "--min-psnr", "20"]).expect(0, "");
}

#[test]
fn a_render_that_is_killed_again_and_again_resumes_to_the_same_bytes() {
    let desk = Desk::new();
    desk.write_scene("room.toml", "");
    let common = ["render", "room.toml", "--size", "96x96", "--method", "path", "--spp", "400", "-o"];
    desk.run(&[&common[..], &["calm.exr"]].concat()).expect(0, "");
    let resumed = [&common[..], &["a.exr", "--resume", "--checkpoint-every", "0s"]].concat();
    let written = || desk.path("a.checkpoint.exr").metadata().and_then(|file| file.modified()).ok();
    // Some kills fall within the writing of a checkpoint.
    let is_drafting = || desk.files().iter().any(|name| name.starts_with(".relume-"));
    for round in 0..6 {
        let (before, mut child) = (written(), desk.command(&resumed).stderr(Stdio::null()).spawn().unwrap());
        wait_until(|| {
            written() != before && (round != 5 || is_drafting()) || child.try_wait().unwrap().is_some()
        });
        child.kill().unwrap();
        assert!(!child.wait().unwrap().success() && !desk.path("a.exr").exists());
    }

    let kept = desk.read("a.checkpoint.exr");
    desk.run(&[&resumed[..], &["--seed", "1"]].concat())
        .expect(1, "a checkpoint of other settings (seed: 0, and not 1)");
    desk.run(&["merge", "a.checkpoint.exr", "-o", "b.png"]).expect(1, "this is a checkpoint");
    desk.run(&[&["render", "room.toml", "-o", "a.exr"], &SMALL[..]].concat())
        .expect(0, "--resume would go on from it");
    assert!(desk.read("a.checkpoint.exr") == kept);

    desk.run(&resumed).expect(0, "resuming from a.checkpoint.exr");
    assert!(desk.read("a.exr") == desk.read("calm.exr") && !desk.path("a.checkpoint.exr").exists());
}
