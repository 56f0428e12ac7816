//! `compare`, and its page.

use std::fs;

use serde_json::Value;

use crate::browser::probed;
use crate::desk::*;

const MARKUP: &str = "<img src=x onerror=alert(1)>&amp;{title}";

/// A glowing room, whose radiance is 0.4, or 0.3 with one bounce. Its camera and a warning hold markup.
fn desk_with_room() -> Desk {
    let desk = Desk::new();
    let toml = format!(
        "materials.glow = {{ color = 0.5, emission = 0.2 }}
        cameras.'{MARKUP}' = {{ position = [0, 0, 0], look_at = [0, 0, -1], size = [48, 32] }}
        box = [{{ min = [-1, -1, -1], max = [1, 1, 1], material = 'glow', flip = true }}]
        sphere = [{{ name = '{MARKUP}', center = [0.5, 0.5, 0.5], radius = 1e-12 }}]"
    );
    fs::write(desk.path("a & b.toml"), toml).unwrap();
    desk
}

fn compare(desk: &Desk, options: &[&str]) -> Outcome {
    desk.run(&[&["compare", "a & b.toml", "--time", "1s", "--exposure", "0"], options].concat())
}

fn figures(desk: &Desk, folder: &str) -> Value {
    serde_json::from_slice(&fs::read(desk.path(folder).join("figures.json")).unwrap()).unwrap()
}

/// Only what holds however slow the machine is.
#[test]
fn a_comparison_finds_what_whitted_lacks_and_its_page_has_all_that_it_points_to() {
    let desk = desk_with_room();
    let outcome = compare(&desk, &["-o", "new/folder"]);
    assert_eq!((outcome.status, &*outcome.stdout), (Some(0), ""), "{}", outcome.stderr);
    assert!(["reference: ", "whitted: ", "hybrid: "].iter().all(|step| outcome.stderr.contains(step)));

    let found = figures(&desk, "new/folder");
    let methods = found["methods"].as_array().unwrap();
    assert!(methods.len() == 5 && found["reference"]["noise_is_cancelled"] == true);
    for figures in methods {
        let is_whitted = figures["method"] == "whitted";
        let (brightness, psnr) =
            (figures["brightness_ratio"].as_f64().unwrap(), figures["psnr"].as_f64().unwrap());
        assert!((brightness - if is_whitted { 0.75 } else { 1.0 }).abs() < 0.03, "{figures}");
        // The sRGB values of 0.3 and 0.4 differ by 0.0813.
        assert!(if is_whitted { (psnr - 21.8).abs() < 1.5 } else { psnr > 24.0 }, "{figures}");
        assert!(figures["stages"].as_array().unwrap().iter().all(|stage| stage["peak_bytes"].is_u64()));
    }

    let page = fs::read_to_string(desk.path("new/folder/index.html")).unwrap();
    assert!(!page.contains("<img src=x") && !page.contains("//www") && !page.contains("http"));
    assert_eq!(page.matches("&lt;img src=x onerror=alert(1)&gt;&amp;amp;{title}").count(), 2);
    let targets = [" src=\"", "<a href=\""].into_iter().flat_map(|opening| page.split(opening).skip(1));
    let names: Vec<&str> = targets.filter_map(|rest| rest.split('"').next()).collect();
    assert!(
        names.len() >= 22 && names.iter().all(|name| desk.path("new/folder").join(name).is_file()),
        "{names:?}"
    );
}

#[test]
fn a_reference_is_taken_only_if_it_can_judge_and_is_never_written_over() {
    let desk = desk_with_room();
    let render = |name, method, seed| {
        desk.run(&[
            "render",
            "a & b.toml",
            "-o",
            name,
            "--method",
            method,
            "--seed",
            seed,
            "--spp",
            "64",
            "--size",
            "24x16",
        ])
    };
    for (name, method, seed) in [
        ("path.exr", "path", "0"),
        ("b.exr", "path", "1"),
        ("b.png", "path", "1"),
        ("own.exr", "hybrid", "0"),
    ] {
        assert_eq!(render(name, method, seed).status, Some(0));
    }
    for (options, cause) in [
        (&["-o", "out", "--reference", "own.exr"][..], "rendered by hybrid"),
        (&["-o", "out", "--reference", "b.png"], "linear radiance"),
        (&["-o", "out", "--reference", "b.exr", "--reference", "b.exr"], "the same picture"),
        (&["-o", "out", "--reference", "b.exr", "--size", "8x8"], "its size is 24x16"),
        (&["-o", ".", "--reference", "path.exr"], "reads that file"),
        (&["-o", "b.exr"], "cannot write b.exr"),
    ] {
        let outcome = compare(&desk, options);
        assert!(outcome.status == Some(1) && outcome.stderr.contains(cause), "{}", outcome.stderr);
    }
    for references in [&["b.exr"][..], &["b.exr", "path.exr"]] {
        let options: Vec<&str> =
            references.iter().flat_map(|name| ["--reference", name]).chain(["-o", "out"]).collect();
        assert_eq!(compare(&desk, &options).status, Some(0));
        let found = figures(&desk, "out");
        assert_eq!(found["size"], serde_json::json!([24, 16]));
        assert_eq!(found["reference"]["noise_is_cancelled"], references.len() == 2);
    }
}

#[test]
#[ignore = "needs Chromium: `.ci/run` installs it and runs this"]
fn the_page_works_in_a_browser_at_desktop_and_phone_widths() {
    let desk = desk_with_room();
    assert_eq!(compare(&desk, &["-o", "out"]).status, Some(0));
    for width in [1280, 360] {
        let shown = probed(&desk, "out/index.html", include_str!("probe.js"), width);
        assert!(shown.contains("all 12 checks passed"), "at {width}: {shown}");
    }
}
