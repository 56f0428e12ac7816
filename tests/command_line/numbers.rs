//! `measure`, `viewfactors`, false colour, and `check` on a luminaire.

use std::io::Write;
use std::process::Stdio;

use crate::desk::{Desk, SMALL, shipped};

/// 100 cd, 2 m above a black floor of 4 by 2 m.
const LAMP: &str = "unit = 'cm'\nup = 'z'\nmaterials.black = { color = 0 }
    point_light = [{ position = [100, 0, 200], intensity = 100 }]
    quad = [{ name = 'floor', material = 'black', corners = [[-100, -100, 0], [300, -100, 0], [300, 100, 0], [-100, 100, 0]] }]";

fn desk_with(files: &[(&str, &str)]) -> Desk {
    let desk = Desk::new();
    files.iter().for_each(|(name, text)| std::fs::write(desk.path(name), text).unwrap());
    desk
}

fn column(csv: &str, title: &str) -> Vec<f64> {
    let index = csv.lines().next().unwrap().split(',').position(|own| own == title).unwrap();
    csv.lines().skip(1).map(|row| row.split(',').nth(index).unwrap().parse().unwrap()).collect()
}

#[test]
fn points_come_from_standard_input_or_a_spreadsheet_and_keep_their_order() {
    let sheet =
        "\u{feff}Name;x;y;z;nx;ny;nz\r\n=1+1;100,0;0;0;0;0;1\r\n;;;;;;\r\nlow, left;100;0;100;0;0;1\r\n";
    let desk = desk_with(&[("a.toml", LAMP), ("p.csv", sheet)]);
    let mut child = desk.command(&["measure", "a.toml", "--points", "-"]);
    let mut child =
        child.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"100 0 0 0 0 1\n100 0 100 0 0 1\n").unwrap();
    let output = child.wait_with_output().unwrap();
    let (piped, said) =
        (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
    assert!(
        output.status.success() && piped.starts_with("x,y,z,nx,ny,nz,lux,lux_error\n100,0,0,0,0,1,"),
        "{piped}"
    );
    assert!(
        column(&piped, "lux").iter().zip([25.0, 100.0]).all(|(lux, exact)| (lux - exact).abs() < 1e-3),
        "{piped}"
    );
    assert!(said.contains("mean 62.5 lx, minimum 25 lx, maximum 100 lx, uniformity 0.400"), "{said}");

    let named = desk.run(&["measure", "a.toml", "--points", "p.csv", "--quiet"]);
    assert!(column(&named.stdout, "lux") == column(&piped, "lux") && named.stderr.is_empty());
    assert!(
        named.stdout.contains(",'=1+1\n") && named.stdout.ends_with(",\"low, left\"\n"),
        "{}",
        named.stdout
    );
}

#[test]
fn a_grid_gives_a_plan_whose_lines_lie_where_the_light_has_their_value() {
    let desk = desk_with(&[("a.toml", LAMP)]);
    let outputs = ["-o", "a.svg", "-o", "a.png", "-o", "a.json", "-o", "a.csv"];
    let outcome = desk.run(
        &[&["measure", "a.toml", "--surface", "floor", "--spacing", "5", "--levels", "20,15"], &outputs[..]]
            .concat(),
    );
    assert!(outcome.status == Some(0) && outcome.stdout.is_empty(), "{}", outcome.stderr);
    let read = |name| std::fs::read_to_string(desk.path(name)).unwrap();
    let json: serde_json::Value = serde_json::from_str(&read("a.json")).unwrap();
    assert!(column(&read("a.csv"), "lux").len() == 3200 && json["points"][3199]["lux"].is_f64());
    assert!((json["summary"]["maximum"].as_f64().unwrap() - 25.0).abs() < 0.02);

    let svg = read("a.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let image = document.descendants().find(|node| node.has_tag_name("image")).unwrap();
    let [left, top, width] =
        ["x", "y", "width"].map(|name| image.attribute(name).unwrap().parse::<f64>().unwrap());
    // The line of 15 lx leaves the floor at both sides.
    for (level, count) in [("20", 1), ("15", 2)] {
        let lines: Vec<_> =
            document.descendants().filter(|node| node.attribute("data-level") == Some(level)).collect();
        assert_eq!(lines.len(), count);
        for (x, y) in lines
            .iter()
            .flat_map(|line| line.attribute("points").unwrap().split(' '))
            .map(|point| point.split_once(',').unwrap())
        {
            let [x, y] = [(x, left + width / 2.0), (y, top + width / 4.0)]
                .map(|(at, middle)| (at.parse::<f64>().unwrap() - middle) * 4.0 / width);
            // The outermost half cell repeats its neighbour.
            assert!((200.0 / (4.0 + x * x + y * y).powf(1.5) - level.parse::<f64>().unwrap()).abs() < 0.25);
        }
        // Once in the legend, and once on each line.
        assert_eq!(
            document.descendants().filter(|node| node.is_text() && node.text() == Some(level)).count(),
            1 + count
        );
    }
    assert!(image::open(desk.path("a.png")).unwrap().width() > width as u32);
}

#[test]
fn a_daylight_factor_is_a_share_of_the_open_sky() {
    let desk = desk_with(&[
        ("a.toml", "daylight = { ground = 0 }"),
        ("lamp.toml", LAMP),
        ("p", "0 0 0 0 1 0\n0 0 0 1 0 0"),
    ]);
    let factors = column(
        &desk.run(&["measure", "a.toml", "--points", "p", "--daylight-factor"]).stdout,
        "daylight_factor",
    );
    assert!((factors[0] - 100.0).abs() < 0.5 && (factors[1] - 39.618).abs() < 0.2, "{factors:?}");
    let refused = desk.run(&["measure", "lamp.toml", "--points", "p", "--daylight-factor"]);
    assert!(refused.status == Some(2) && refused.stderr.contains("needs a sky"));
}

#[test]
fn a_model_with_no_light_measures_as_dark() {
    let desk = desk_with(&[("a.obj", "v 0 0 0\nv 1 0 0\nv 0 0 1\nf 1 2 3"), ("p", "0 1 0 0 1 0")]);
    let outcome = desk.run(&["measure", "a.obj", "--points", "p"]);
    assert!(
        outcome.status == Some(0)
            && column(&outcome.stdout, "lux") == [0.0]
            && outcome.stderr.contains("stays dark")
    );
}

#[test]
fn what_cannot_be_measured_is_refused_before_any_work() {
    let desk = desk_with(&[("a.toml", LAMP), ("p.csv", "0 0 0 0 0 1"), ("bad", "0 0 0 0 0 1\n0 0 0")]);
    for (options, status, message) in [
        ("", 2, "--points"),
        ("--points bad", 1, "bad:2: expected the six"),
        ("--points none", 1, "cannot read"),
        ("--points p.csv -o p.csv", 1, "reads that file"),
        ("--points p.csv -o a.svg", 1, "needs a grid"),
        ("--points p.csv --tolerance 1", 2, "0.01 or 1%"),
        ("--points p.csv --spacing 1", 2, "cannot be used"),
        ("--surface flor", 2, "did you mean `floor`"),
        ("--plane 0 --spacing 1e-4", 2, "may have 1000000"),
        ("--plane 0 --margin 150", 2, "leaves none"),
    ] {
        let outcome = desk
            .run(&["measure", "a.toml"].into_iter().chain(options.split_whitespace()).collect::<Vec<_>>());
        assert!(
            outcome.status == Some(status) && outcome.stderr.contains(message),
            "{options}: {}",
            outcome.stderr
        );
    }
    assert_eq!(desk.files(), ["a.toml", "bad", "p.csv"]);
}

#[test]
fn view_factors_are_a_table_whose_names_stay_text() {
    let squares = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1\no @low\nf 1 2 3 4\ng a, \"b\"\nf 8 7 6 5";
    let outcome =
        desk_with(&[("a.obj", squares)]).run(&["viewfactors", "a.obj", "--tolerance", "1e-3", "--quiet"]);
    let lines: Vec<&str> = outcome.stdout.lines().collect();
    assert_eq!((lines[0], lines.len(), &*outcome.stderr), ("from,area,'@low,\"a, \"\"b\"\"\"", 3, ""));
    assert!((lines[1].strip_prefix("'@low,1,0,").unwrap().parse::<f64>().unwrap() - 0.199_825).abs() < 1e-3);
}

#[test]
fn a_picture_in_false_colour_has_a_legend_beside_it() {
    let desk = Desk::new();
    assert_eq!(
        desk.render_cornell(&[&SMALL[..], &["--false-color", "luminance", "--levels", "1000"]].concat())
            .status,
        Some(0)
    );
    let picture = image::open(desk.path("cornell-box.png")).unwrap().into_rgb8();
    // All of it lies below the level, in the lowest colour: blue.
    assert!(
        picture.width() > 32 && (0..32).all(|x| picture[(x, 12)][2] > picture[(x, 12)][0].saturating_add(50))
    );
}

#[test]
fn check_gives_a_luminaire_s_flux_and_peak() {
    let desk = desk_with(&[("a.IES", "TILT=NONE\n1 1000 2 2 1 1 2 0 0 0 1 1 0 0 180 0 50 50")]);
    let outcome = desk.run(&["check", "a.IES"]);
    assert!(
        outcome.stdout.contains("luminaire, 1256.6 lm, peak 100.0 cd") && outcome.stderr.is_empty(),
        "{}",
        outcome.stdout
    );
    assert!(desk.run(&["check", &shipped("office-at-night.toml")]).stdout.contains("lights: 12"));
}

#[test]
fn a_name_stays_text_wherever_a_spreadsheet_splits_the_line() {
    let points = "name,x,y,z,nx,ny,nz\na;=1+1,0,0,0,0,0,1\n\"b\t@c; d\",0,0,0,0,0,1\n";
    let desk = desk_with(&[("a.toml", LAMP), ("p.csv", points)]);
    let csv = desk.run(&["measure", "a.toml", "--points", "p.csv"]).expect(0, "").stdout;
    assert!(csv.contains(",\"a;'=1+1\"\n") && csv.ends_with(",\"b\t'@c; d\"\n"), "{csv}");
}

#[test]
fn a_model_s_own_grids_are_measured_by_name() {
    let model = include_str!("../frozen/files/studio.hbjson");
    let desk =
        desk_with(&[("a.hbjson", model), ("a.toml", "daylight = {}\ninclude = [{ file = 'a.hbjson' }]")]);
    let dark = desk.run(&["measure", "a.hbjson"]).expect(0, "stays dark").stdout;
    assert!(dark.ends_with("\n3000,1000,800,0,0,1,0,0,desks\n"), "{dark}");
    let lit = desk.run(&["measure", "a.toml", "--tolerance", "20%"]).expect(0, "points: 2").stdout;
    assert!(lit.contains("\n1,1,0.8,0,0,1,") && !lit.contains(",0,0,desks"), "{lit}");
    desk.run(&["measure", "a.toml", "--spacing", "1"]).expect(2, "--plane");
}

#[test]
fn lost_geometry_is_a_warning_in_a_picture_and_an_error_in_a_measurement() {
    let scene = "void light m 0 0 3 1 1 1\nm sphere s 0 0 4 0 0 2 1\n!genworm m w t t t 1 9\n";
    let desk = desk_with(&[("a.rad", scene), ("p", "0 0 0 0 0 1")]);
    desk.run(&["render", "a.rad", "--size", "8x8", "--spp", "1"]).expect(0, "a.rad:3: the command `genworm`");
    for job in [
        &["measure", "a.rad", "--points", "p"][..],
        &["glare", "a.rad"],
        &["viewfactors", "a.rad"],
        &["report", "a.rad", "-o", "a.html"],
    ] {
        desk.run(job).expect(1, "a.rad:3: the scene is not complete");
    }
}
