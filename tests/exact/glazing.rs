//! Glazing with a thickness passes daylight as a thin pane does, with shadows as sharp.

use std::f64::consts::PI;

use relume::{Method, Sensor};

use crate::support::*;

/// So low that the tile's own image in the glass, which rays seldom find, does not matter.
const TILE: f64 = 0.001;

/// A dim tile at the foot of a black shaft, whose left half has a black lid over the `glazing`.
fn under(glazing: &str, light: &str) -> relume::Scene {
    scene(&format!(
        "{}{light}\n[materials]\ndim.color = {TILE}\nblack.color = 0\nglass.type = 'glass'\npane = {{ type = 'glass', thin = true }}\n{}{}{glazing}
        [[quad]]\nmaterial = 'black'\ncorners = [[-1, 1, 1], [0, 1, 1], [0, 1, -1], [-1, 1, -1]]",
        plan_view(0.5, 0.1),
        level_square("dim", 0.0, 0.06),
        room("black").replace("[2,3,7,6], ", "")
    ))
}

const SLAB: &str = "[[box]]\nmaterial = 'glass'\nmin = [-1.1, 0.9, -1.1]\nmax = [1.1, 0.902, 1.1]";

#[test]
fn the_sun_casts_a_sharp_shadow_through_a_slab() {
    // A small one, so that many photons carry what is reflected inside it.
    let sunlit = under(
        &SLAB.replace("1.1", "0.08"),
        "directional_light = [{ direction = [0, -1, 0], irradiance = 100 }]",
    );
    let exact = 100.0 * 0.96 / 1.04;
    for method in WITH_PHOTONS {
        let picture = render(&sunlit, method, 16, 4);
        // All but 0.16% of the light goes straight through, and that much may be blurred or missed.
        assert!(
            region(&picture, 0..8, 0..16).iter().all(|&pixel| pixel < 0.003 * TILE * exact / PI),
            "{method:?}"
        );
        region(&picture, 8..16, 0..16)
            .iter()
            .for_each(|&pixel| assert_within(0.004, pixel, TILE * exact / PI, method));
        assert_within(
            0.004,
            measure(&sunlit, method, Sensor::new([0.001, 0.0, 0.0], UP), 4096).lux,
            exact,
            method,
        );
    }
}

#[test]
fn the_sky_is_counted_once_through_a_slab() {
    let truth = brightness(&render(
        &under(&level_square("pane", 0.9, 1.1), "sky.radiance = 1"),
        Method::Path,
        16,
        1024,
    ));
    let glazed = under(SLAB, "sky.radiance = 1");
    for method in WITH_PHOTONS {
        assert_within(0.01, brightness(&render(&glazed, method, 16, 1024)), truth, method);
        assert_within(
            0.01,
            measure(&glazed, method, Sensor::new([0.0; 3], UP), 1 << 18).lux,
            PI * truth / TILE,
            method,
        );
    }
}
