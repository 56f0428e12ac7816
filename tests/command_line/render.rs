//! `render`, `check` and `schema`.

use std::fs;
use std::path::Path;

use crate::desk::*;

#[test]
fn every_shipped_scene_renders_as_it_stands() {
    let scenes: Vec<_> =
        Path::new(&shipped("")).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(scenes.len() >= 10);
    for scene in scenes.iter().filter(|path| path.extension().is_some_and(|extension| extension == "toml")) {
        let desk = Desk::new();
        let outcome = desk.run(&[&["render", scene.to_str().unwrap(), "--quiet"], &SMALL[..]].concat());
        assert_eq!((outcome.status, &*outcome.stdout), (Some(0), ""));
        assert!(outcome.stderr.lines().all(|line| line.contains("Gouraud")), "{}", outcome.stderr);
        let picture = image::open(desk.0.path().join(scene.with_extension("png").file_name().unwrap()))
            .unwrap()
            .into_luma8();
        let mean = picture.iter().map(|&level| f64::from(level)).sum::<f64>() / picture.len() as f64;
        assert!((60.0..160.0).contains(&mean), "{scene:?} has a mean level of {mean}");
    }
}

#[test]
fn the_options_of_the_picture_reach_it_and_the_schema_is_printed() {
    let desk = Desk::new();
    std::fs::write(
        desk.0.path().join("grey.toml"),
        "sky.radiance = 2\npicture = { exposure = -3, gamma = 1 }",
    )
    .unwrap();
    let run = |options: &[&str]| {
        desk.run(&[&["render", "grey.toml", "--size", "2x2", "--spp", "1"], options].concat())
    };
    for (options, level) in [
        (&[][..], 64),
        (&["--gamma", "sRGB"], 137),
        (&["--gamma", "1.8", "--method", "whitted", "--depth", "0"], 118),
        (&["--exposure", "0", "--tone-curve", "filmic"], 222),
    ] {
        assert_eq!(run(options).status, Some(0));
        assert_eq!(image::open(desk.0.path().join("grey.png")).unwrap().as_bytes()[0], level, "{options:?}");
    }
    for options in [["--gamma", "0"], ["--gamma", "steep"], ["--depth", "3"]] {
        assert_eq!(run(&options).status, Some(2), "{options:?}");
    }
    assert_eq!(desk.run(&["schema"]).stdout, include_str!("../../docs/scene.schema.json"));
}

#[test]
fn the_four_formats_hold_the_same_picture() {
    let desk = Desk::new();
    let outputs =
        ["-o", "a.png", "-o", "a.JPG", "-o", "a.exr", "-o", "a.hdr", "--exposure", "-1", "--stats", "a.json"];
    let outcome = desk.render_cornell(&[&["--size", "64x48", "--spp", "16"], &outputs[..]].concat());
    assert_eq!(outcome.status, Some(0));
    assert_eq!(desk.files(), ["a.JPG", "a.exr", "a.hdr", "a.json", "a.png"]);
    for stage in ["load: ", "photons: ", "patches: ", "form factors: ", "solve: ", "render: ", "residual"] {
        assert!(
            outcome.stderr.contains(stage) && !outcome.stderr.contains(['\r', '\x1b']),
            "{}",
            outcome.stderr
        );
    }

    let linear = read_exr(&desk.path("a.exr"));
    assert!(
        linear.contains(&[0.0; 3]) && linear.iter().any(|pixel| pixel[0] > 17.0),
        "radiance, with no exposure"
    );
    let (left, right) = (linear[24 * 64 + 12], linear[24 * 64 + 51]);
    assert!(left[0] > 3.0 * left[1] && right[1] > right[0], "red on the left and green on the right");
    let open = |name| image::open(desk.path(name)).unwrap();
    let (hdr, png, jpeg) =
        (open("a.hdr").into_rgb32f(), open("a.png").into_rgb8(), open("a.JPG").into_rgb8());
    for ((linear, hdr), png) in linear.iter().zip(hdr.pixels()).zip(png.pixels()) {
        let brightest = linear.iter().copied().fold(0.0, f32::max);
        for channel in 0..3 {
            assert!((hdr[channel] - linear[channel]).abs() <= brightest / 100.0);
            let value = (linear[channel] / 2.0).min(1.0);
            let level = 255.0
                * if value < 0.003_130_8 { 12.92 * value } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 };
            assert!((f32::from(png[channel]) - level).abs() <= 0.51);
        }
    }
    assert!(
        png.iter().zip(jpeg.iter()).map(|(a, b)| usize::from(a.abs_diff(*b))).sum::<usize>() < 4 * png.len()
    );

    let statistics: serde_json::Value =
        serde_json::from_slice(&fs::read(desk.path("a.json")).unwrap()).unwrap();
    assert_eq!((&statistics["method"], &statistics["exposure"]), (&"hybrid".into(), &(-1.0).into()));
    assert!(statistics["radiosity"]["residual"].as_f64().unwrap() < 1e-5);
}

#[test]
fn files_are_identical_on_one_and_two_threads() {
    let desk = Desk::new();
    for threads in ["1", "2"] {
        let (exr, png) = (format!("{threads}.exr"), format!("{threads}.png"));
        let options = [
            "--size",
            "96x64",
            "--quality",
            "draft",
            "--seed",
            "3",
            "--threads",
            threads,
            "-o",
            &exr,
            "-o",
            &png,
        ];
        assert_eq!(desk.render_cornell(&options).status, Some(0));
    }
    let read = |name| fs::read(desk.path(name)).unwrap();
    assert!(read("1.exr") == read("2.exr") && read("1.png") == read("2.png"));
}

#[test]
fn every_method_and_form_of_time_is_accepted() {
    let desk = Desk::new();
    let times = ["0s", "20ms", "0.0625s", "0.03333333333333s", "0.001m"];
    for (method, time) in ["hybrid", "radiosity", "photon", "path", "whitted"].into_iter().zip(times) {
        let outcome = desk
            .render_cornell(&["--size", "16x16", "--method", method, "--time", time, "--stats", "s.json"]);
        assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
        assert!(
            fs::read_to_string(desk.path("s.json")).unwrap().contains(&format!("\"method\": \"{method}\""))
        );
    }
}

#[test]
fn a_path_that_cannot_be_written_fails_before_the_render() {
    let desk = Desk::new();
    fs::create_dir(desk.path("folder.png")).unwrap();
    for options in
        [["-o", "missing/a.png"], ["-o", "folder.png"], ["-o", "a.gif"], ["--stats", "missing/a.json"]]
    {
        let outcome = desk.render_cornell(&options);
        assert_eq!(outcome.status, Some(1));
        assert!(
            outcome.stderr.starts_with(&format!("error: cannot write {}", options[1])),
            "{}",
            outcome.stderr
        );
    }
    assert_eq!(desk.files(), ["folder.png"]);
}

#[test]
fn a_render_never_replaces_its_own_texture() {
    let desk = Desk::new();
    image::RgbImage::new(2, 2).save(desk.path("wood.png")).unwrap();
    fs::write(desk.path("wood.toml"), "materials.wood.color = 'wood.png'").unwrap();
    let outcome = desk.run(&["render", "wood.toml"]);
    assert!(outcome.status == Some(1) && outcome.stderr.contains("the job reads that file"));
    assert_eq!(image::open(desk.path("wood.png")).unwrap().width(), 2);
}

#[test]
fn bad_usage_exits_with_2() {
    let desk = Desk::new();
    let cases: [&[&str]; 8] = [
        &["--spp", "0"],
        &["--size", "0x4"],
        &["--size", "big"],
        &["--time", "soon"],
        &["--time", "1s", "--spp", "4"],
        &["--threads", "0"],
        &["--exposure", "nan"],
        &["--camera", "nobody"],
    ];
    for options in cases {
        let outcome = desk.render_cornell(options);
        assert!(
            outcome.status == Some(2) && outcome.stderr.contains("error: "),
            "{options:?}: {}",
            outcome.stderr
        );
    }
    assert!(desk.files().is_empty());
}

#[test]
fn check_lists_the_scene_and_its_faults() {
    let desk = Desk::new();
    let cornell = desk.run(&["check", &shipped("cornell-box.toml")]);
    assert_eq!((cornell.status, &*cornell.stderr), (Some(0), ""));
    assert!(
        cornell.stdout.contains("triangles: 32\n") && cornell.stdout.contains("tall block"),
        "{}",
        cornell.stdout
    );

    fs::write(desk.path("dark.toml"), "[[sphere]]\ncenter = [0, 0, 0]\nradius = 1").unwrap();
    let dark = desk.run(&["check", "dark.toml"]);
    assert!(dark.status == Some(0) && dark.stderr.starts_with("warning: the scene has no light"));

    fs::write(desk.path("typo.toml"), "[[sphere]]\ncenter = [0, 0, 0]\nraduis = 1").unwrap();
    for command in ["check", "render"] {
        let typo = desk.run(&[command, "typo.toml"]);
        assert_eq!(typo.status, Some(1));
        assert!(
            typo.stderr.starts_with("error: typo.toml:3: unknown key `raduis`; did you mean `radius`?"),
            "{}",
            typo.stderr
        );
    }
}
