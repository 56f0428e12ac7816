//! `relume report`, `relume glare`, a luminaire's table of UGR, and `.hdr` files for Radiance.

use std::fs;

use serde_json::Value;

use crate::browser::{chromium, probed};
use crate::desk::{Desk, shipped};

/// `study.toml`, whose desk must get so many `lux`.
fn desk_with_study(lux: u32) -> Desk {
    let (desk, panel) = (Desk::new(), shipped("assets/panel.ies"));
    let study = format!(
        "up = 'z'
        camera = {{ position = [0.3, 0.3, 1.2], look_at = [4, 3, 1.2] }}
        luminaire = [{{ file = {panel:?}, position = [2, 1.5, 2.5], count = [2, 1], spacing = [2, 1], name = '<i>Panel' }}]
        box = [{{ name = '<i>', min = [0, 0, 0], max = [4, 3, 2.5], flip = true }}, {{ name = 'desk', min = [1, 1, 0.7], max = [2, 2, 0.74] }}]
        room = [{{ name = '<i>Study</i> & co', position = [1, 1, 1] }}]
        area = [{{ name = '<i>Desk', surface = 'desk', lux = {lux} }}, {{ name = 'Plane', lux = 100 }}]"
    );
    fs::write(desk.path("study.toml"), study).unwrap();
    desk
}

#[test]
fn a_missed_target_fails_only_when_asked_to_and_the_report_is_still_written() {
    for (lux, strict, status, verdict) in
        [(100, true, 0, "pass"), (9000, false, 0, "fail"), (9000, true, 1, "fail")]
    {
        let desk = desk_with_study(lux);
        desk.run(&["report", "study.toml", "-o", "a.json", if strict { "--strict" } else { "--quiet" }])
            .expect(status, "");
        assert_eq!(serde_json::from_slice::<Value>(&desk.read("a.json")).unwrap()["verdict"], verdict);
    }
    desk_with_study(100)
        .run(&["report", "study.toml", "-o", "a.pdf"])
        .expect(1, "must end in .html or .json");
}

#[test]
#[ignore = "needs Chromium: `.ci/run` installs it and runs this"]
fn the_report_shows_in_a_browser_and_prints_on_a4() {
    let desk = desk_with_study(9000);
    desk.run(&["report", "study.toml", "--title", "<i>"]).expect(0, "wrote study.html");
    for width in [1280, 360] {
        let shown = probed(&desk, "study.html", include_str!("report_probe.js"), width);
        assert!(shown.contains("all is well"), "{width}: {shown}");
    }
    chromium(&desk)
        .arg(format!("--print-to-pdf={}", desk.path("a.pdf").display()))
        .arg(desk.path("study.html"))
        .output()
        .unwrap();
    // In points, A4 is 595 by 842.
    let pdf = String::from_utf8_lossy(&desk.read("a.pdf")).into_owned();
    let widths: Vec<f64> = pdf
        .split("/MediaBox [0 0 ")
        .skip(1)
        .map(|rest| rest.split(' ').next().unwrap().parse().unwrap())
        .collect();
    assert!(
        (1..=4).contains(&widths.len()) && widths.iter().all(|width| (width - 595.0).abs() < 1.0),
        "{widths:?}"
    );
}

#[test]
fn glare_prints_its_ratings_marks_its_sources_and_writes_a_view_that_radiance_reads() {
    let desk = desk_with_study(100);
    let outcome =
        desk.run(&["glare", "study.toml", "--spp", "1", "-o", "a.png", "-o", "a.hdr"]).expect(0, "");
    let rating: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert!(["dgp", "ugr", "eye_lux"].iter().all(|field| rating[field].as_f64().unwrap() > 0.0), "{rating}");
    let marked = image::open(desk.path("a.png")).unwrap().into_rgb8();
    let colors: std::collections::BTreeSet<_> =
        marked.pixels().map(|pixel| pixel.0).filter(|[red, _, blue]| red.abs_diff(*blue) > 50).collect();
    assert!(!colors.is_empty() && colors.len() == rating["sources"].as_array().unwrap().len(), "{colors:?}");
    let header = String::from_utf8_lossy(&desk.read("a.hdr")[..400]).into_owned();
    assert!(
        header.contains("\nVIEW= -vta -vp 0.3 0.3 1.2 -vd 0.807791 0.589469 0 -vu 0 0 1 -vh 180 -vv 180"),
        "{header}"
    );
}

#[test]
fn an_hdr_file_keeps_its_pixels_and_gives_radiance_their_unit_and_their_view() {
    let desk = Desk::new();
    fs::write(desk.path("sky.toml"), "sky.radiance = 1000\ncamera = { position = [0, 0, 0], look_at = [0, 0, -1], fov = 90, size = [16, 8] }").unwrap();
    desk.run(&["render", "sky.toml", "--spp", "1", "-o", "a.hdr"]).expect(0, "");
    let header = String::from_utf8_lossy(&desk.read("a.hdr")).into_owned();
    assert!(
        header.contains(
            "\nVIEW= -vtv -vp 0 0 0 -vd 0 0 -1 -vu 0 1 0 -vh 126.869898 -vv 90 -vs 0 -vl 0\nEXPOSURE=179\n"
        ),
        "{header}"
    );
    assert!(image::open(desk.path("a.hdr")).unwrap().into_rgb32f().iter().all(|&value| value == 1000.0));

    desk.run(&["render", "sky.toml", "--spp", "1", "--shard", "0/1", "-o", "a.exr"]).expect(0, "");
    desk.run(&["merge", "a.exr", "-o", "b.hdr"]).expect(0, "");
    let view = header.lines().find(|line| line.starts_with("VIEW="));
    assert!(String::from_utf8_lossy(&desk.read("b.hdr")).lines().any(|line| Some(line) == view));
}

#[test]
fn a_table_of_ugr_is_nineteen_rows_of_ten_numbers() {
    let table = Desk::new().run(&["check", &shipped("assets/panel.ies"), "--ugr"]).expect(0, "").stdout;
    let count = |row: &str| {
        row.split(',').filter(|cell| (10.0..25.0).contains(&cell.parse::<f64>().unwrap())).count()
    };
    assert_eq!(table.lines().map(count).collect::<Vec<_>>(), [10; 19]);
    Desk::new().run(&["check", &shipped("cornell-box.toml"), "--ugr"]).expect(1, "one kind of luminaire");
}
