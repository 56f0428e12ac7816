//! Luminaires in pictures and in ceilings, their sets of lamps, and tinted panes.

use relume::{Meter, Sensor};

use crate::offices::*;
use crate::support::*;

const UPWARDS: [f64; 3] = [0.0, 0.0, 1.0];

fn lux_below(toml: &str) -> f64 {
    let mut meter = Meter::default();
    meter.tolerance = 0.004;
    read(&with_luminaires(toml), &[Sensor::new([2.0, 1.5, 0.5], UPWARDS)], &meter)[0].lux
}

#[test]
fn a_camera_and_a_mirror_see_the_luminance_of_an_opening_unless_it_is_hidden() {
    let view = |look_at: [f64; 3], more: &str| {
        with_luminaires(&format!(
            "camera = {{ position = [-1, 0, 1], look_at = {look_at:?}, fov = 0.5 }}
            luminaire = [{{ file = 'flat.ldt', position = [0, 0, 2], count = [3, 3], spacing = [2, 2]{more} }}]
            materials = {{ mirror = {{ type = 'mirror', color = 0.5 }}, black.color = 0 }}
            quad = [
              {{ material = 'mirror', corners = [[-9, -9, 0], [9, -9, 0], [9, 9, 0], [-9, 9, 0]] }},
              {{ material = 'black', corners = [[-9, -9, 2], [9, -9, 2], [9, 9, 2], [-9, 9, 2]] }},
              {{ material = 'black', corners = [[0.4, -0.1, 1.5], [0.6, -0.1, 1.5], [0.6, 0.1, 1.5], [0.4, 0.1, 1.5]] }},
            ]"
        ))
    };
    for (look_at, more, share) in [
        ([0.0, 0.0, 2.0], "", 1.0),
        ([0.0, 0.0, -2.0], "", 0.5),
        ([0.0, 0.0, 2.0], ", visible_to_camera = false", 0.0),
        ([0.0, 0.0, -2.0], ", visible_to_camera = false", 0.0),
        ([0.3, 0.0, 2.0], "", 0.0),
        // Behind the small black sheet.
        ([2.0, 0.0, 2.0], "", 0.0),
    ] {
        for method in EVERY_METHOD {
            // The table is linear between its angles.
            assert_within(
                0.002,
                brightness(&render(&view(look_at, more), method, 4, 4)),
                share * LUMINANCE,
                (look_at, more, method),
            );
        }
    }
}

#[test]
fn a_luminaire_that_is_seen_gives_no_more_light() {
    let room = |is_visible| {
        format!(
            "luminaire = [{{ file = 'flat.ldt', position = [2, 1.5, 2.5], visible_to_camera = {is_visible} }}]
            camera = {{ position = [2, 1.5, 2], look_at = [2, 1.5, 0] }}
            {}[materials.gloss]\ntype = 'plastic'\nroughness = 0.15\n{}",
            small_room(),
            boxes(&[("mat", [[0.0; 3], [4.0, 3.0, 0.1]])], "material = 'gloss'")
        )
    };
    for method in COMPLETE {
        let [seen, hidden] =
            [true, false].map(|is_visible| render(&with_luminaires(&room(is_visible)), method, 8, 16));
        assert_eq!(seen.pixels(), hidden.pixels(), "{method}");
    }
}

#[test]
fn a_luminaire_in_a_ceiling_gives_all_its_light_or_a_warning() {
    let room = |file: &str, height: f64| {
        format!("luminaire = [{{ file = '{file}.ldt', position = [2, 1.5, {height}] }}]\n{}", small_room())
    };
    // Its middle comes 1 cm lower, which gives 1% more direct light.
    assert_within(0.015, lux_below(&room("deep", 2.501)), lux_below(&room("flat", 2.5)), "sunk");
    for (file, height, is_buried) in
        [("deep", 2.501, false), ("flat", 2.5, false), ("flat", 2.501, true), ("deep", 2.55, true)]
    {
        let warnings = with_luminaires(&room(file, height)).warnings().concat();
        assert_eq!(warnings.contains("above a ceiling"), is_buried, "{file} at {height}: {warnings}");
    }
}

#[test]
fn every_set_of_lamps_is_named_and_a_key_chooses() {
    let hung = |more: &str| format!("luminaire = [{{ file = 'two.ldt', position = [2, 1.5, 20.5]{more} }}]");
    let (first, second) = (with_luminaires(&hung("")), with_luminaires(&hung(", lamp_set = 2")));
    assert_says(first.warnings(), "1: 1 x LED, 2000 lm, 20 W; 2: 1 x LED, 3000 lm, 30 W");
    assert!(second.warnings().is_empty());
    assert!(
        second.to_string().contains("`Panel <b>`, 30 W, opening of [0.300, 0.600, 0.000], lamp set 2"),
        "{second}"
    );
    assert_within(0.002, lux_below(&hung(", lamp_set = 2")), 3000.0 / std::f64::consts::PI / 400.0, "second");
}

#[test]
fn a_tinted_pane_absorbs_along_the_path_through_it() {
    // As Radiance's `glass` with a transmissivity of 0.654.
    for (degrees, lux) in [(0f64, 600.0), (45.0, 557.0), (60.0, 499.0), (75.0, 339.0)] {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let glazed = scene(&format!(
            "directional_light = [{{ direction = [{}, {}, 0], irradiance = 1000 }}]
            materials.pane = {{ type = 'glass', thin = true, ior = 1.52, color = 0.654 }}\n{}",
            -sin,
            -cos,
            level_square("pane", 1.0, 50.0)
        ));
        assert_within(
            0.002,
            read(&glazed, &[Sensor::new([0.0; 3], [sin, cos, 0.0])], &Meter::default())[0].lux,
            lux,
            degrees,
        );
    }
}

#[test]
fn a_luminaire_is_moved_out_of_a_ceiling_and_past_nothing_else() {
    let mut meter = Meter::default();
    meter.tolerance = 0.015;
    let lux_below =
        |toml: &str| read(&with_luminaires(toml), &[Sensor::new([2.0, 1.5, 0.5], UPWARDS)], &meter)[0].lux;
    let black = sheets([4.0, 3.0, 2.5], [0.0; 3], "");
    let lux = |height: f64, solids: &[(&str, [[f64; 3]; 2])]| {
        let hung = format!("luminaire = [{{ file = 'deep.ldt', position = [2, 1.5, {height}] }}]");
        lux_below(&format!("{hung}\n{black}{}", boxes(solids, "material = 'wall'")))
    };
    // The opening is 40 mm deep. All that is left of it lies 5 mm below the ceiling, or 1.995 m from the sensor.
    let clear = lux(2.51, &[]);
    assert_within(0.03, clear, 2000.0 / std::f64::consts::PI / 1.995f64.powi(2), "sunk");
    let (baffle, desk) = ([[1.9, 1.4, 2.484], [2.1, 1.6, 2.486]], [[1.0, 0.5, 0.984], [3.0, 2.5, 0.986]]);
    // It hides 0.04 of 0.18 m², of the three quarters of the opening that lie above it.
    assert_within(0.03, lux(2.5, &[("baffle", baffle)]), clear * (1.0 - 0.75 * 0.04 / 0.18), "baffle");
    // Only the tenth of the opening that sticks out below the desk shines there.
    let flat =
        lux_below(&format!("luminaire = [{{ file = 'flat.ldt', position = [2, 1.5, 0.982] }}]\n{black}"));
    assert_within(0.03, lux(1.0, &[("desk", desk)]), 0.1 * flat, "desk");
}
