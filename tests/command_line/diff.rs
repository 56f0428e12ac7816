//! `diff`.

use crate::desk::*;

/// Greys of these levels, 8 by 6, and the same as linear light.
fn desk_with_greys() -> Desk {
    let desk = Desk::new();
    for (name, level, linear) in [("dark", 102, 0.132_868_32f32), ("light", 153, 0.318_546_8)] {
        image::GrayImage::from_pixel(8, 6, image::Luma([level]))
            .save(desk.path(&format!("{name}.png")))
            .unwrap();
        exr::prelude::write_rgb_file(desk.path(&format!("{name}.exr")), 8, 6, |_, _| {
            (linear, linear, linear)
        })
        .unwrap();
    }
    desk
}

#[test]
fn the_figures_are_the_same_for_a_screens_values_and_for_linear_ones() {
    let desk = desk_with_greys();
    let figures = |arguments: &[&str]| {
        let outcome = desk.run(&[&["diff", "--json"], arguments].concat());
        assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
        serde_json::from_str::<serde_json::Value>(&outcome.stdout).unwrap()
    };
    let shown = figures(&["dark.png", "light.png"]);
    for found in [
        &shown,
        &figures(&["dark.exr", "light.exr", "--exposure", "0"]),
        &figures(&["dark.exr", "light.png"]),
    ] {
        for (key, exact) in [
            ("psnr", 13.9794),
            ("rmse", 0.185_678),
            ("relative_mse", 0.309_283),
            ("brightness_ratio", 0.417_108),
            ("flip", shown["flip"].as_f64().unwrap()),
        ] {
            assert!((found[key].as_f64().unwrap() / exact - 1.0).abs() < 1e-4, "{key}: {found}");
        }
    }
    assert_eq!(figures(&["dark.exr", "light.exr"])["flip_is_hdr"], true);
    assert!(desk.run(&["diff", "dark.png", "light.png"]).stdout.starts_with("PSNR: 13.98 dB\n"));
}

#[test]
fn a_threshold_sets_the_status_and_the_map_is_still_written() {
    let desk = desk_with_greys();
    for (threshold, status) in [
        (["--min-psnr", "13"], 0),
        (["--min-psnr", "14"], 1),
        (["--max-flip", "0.9"], 0),
        (["--max-flip", "0.1"], 1),
    ] {
        let outcome =
            desk.run(&[&["diff", "dark.png", "light.png", "--map", "map.png"], &threshold[..]].concat());
        assert_eq!((outcome.status, outcome.stdout.lines().count()), (Some(status), 5));
        assert_eq!(image::image_dimensions(desk.path("map.png")).unwrap(), (8, 6));
        std::fs::remove_file(desk.path("map.png")).unwrap();
    }
    assert_eq!(desk.run(&["diff", "dark.png", "light.png", "--min-psnr", "nan"]).status, Some(2));
}

#[test]
fn pictures_that_cannot_be_compared_get_a_clear_error() {
    let desk = desk_with_greys();
    image::GrayImage::new(6, 8).save(desk.path("tall.png")).unwrap();
    let spoilt = |x, y| (0.5f32, if (x, y) == (3, 4) { f32::NAN } else { 0.5 }, 0.5f32);
    exr::prelude::write_rgb_file(desk.path("spoilt.exr"), 8, 6, spoilt).unwrap();
    for (arguments, cause) in [
        (&["tall.png", "light.png"][..], "tall.png: its size is 6x8, and that of light.png is 8x6"),
        (&["dark.exr", "spoilt.exr"], "spoilt.exr: the pixel in column 3 of row 4 is NaN"),
        (&["none.png", "light.png"], "none.png: cannot read"),
        (&["dark.png", "light.png", "--map", "./light.png"], "the job reads that file"),
        (&["dark.png", "light.png", "--map", "map.exr"], "must end in .png"),
    ] {
        let outcome = desk.run(&[&["diff"], arguments].concat());
        assert!(outcome.status == Some(1) && outcome.stderr.contains(cause), "{}", outcome.stderr);
    }
}

#[test]
fn pictures_that_both_clip_are_compared_where_they_can_be_seen() {
    let desk = Desk::new();
    for (name, linear) in [("a.exr", 124f32), ("b.exr", 100.0)] {
        exr::prelude::write_rgb_file(desk.path(name), 8, 6, |_, _| (linear, linear, linear)).unwrap();
    }
    // The reference is brought to 0.16, and 24% more is 0.046 on the screen.
    let outcome =
        desk.run(&["diff", "a.exr", "b.exr", "--min-psnr", "40"]).expect(1, "the PSNR is that at -9.3");
    assert!(outcome.stdout.starts_with("PSNR: 26."), "{}", outcome.stdout);
    desk.run(&["diff", "a.exr", "b.exr", "--exposure", "0"]).expect(0, "100% of the reference is clipped");
}
