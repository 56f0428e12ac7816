//! Light by way of mirrors and glass, from lamps that no path tracer can find.

use std::f64::consts::PI;

use relume::{Method, Sensor, Solution};

use crate::estimates::*;
use crate::support::*;

/// The dim floor shows a caustic in a picture, and sends too little light back up to matter.
const MATERIALS: &str = "
    materials.black.color = 0
    materials.dim.color = 0.001
    materials.grey.color = 0.5
    materials.mirror.type = 'mirror'
    materials.glass = { type = 'glass', ior = 1.5 }
";

/// The floor around the origin must get `lux`: at a sensor on a black floor, and in a picture of a dim one.
fn assert_on_the_floor(lighting: &str, lux: f64) {
    let camera = "camera = { position = [0, 0.1, 0], look_at = [0, 0, 0], up = [0, 0, 1], fov = 30 }\n";
    let with_floor =
        |floor| scene(&format!("{camera}{MATERIALS}{lighting}\n{}", level_square(floor, 0.0, 3.0)));
    for method in WITH_PHOTONS {
        assert_within(
            0.01,
            measure(&with_floor("black"), method, Sensor::new([0.0; 3], UP), 1 << 19).lux,
            lux,
            method,
        );
        assert_uniform(&estimate(&with_floor("dim"), method, 16, 8192), 0.001 * lux / PI);
    }
}

#[test]
#[ignore = "slow"]
fn a_caustic_stays_on_its_side_of_a_sheet() {
    // The sky lights the sheet's top. A lamp beneath it shines down on a mirror, and so on its underside.
    let sheet = |lamp: f64| {
        scene(&format!(
            "camera = {{ position = [0, 1, 0], look_at = [0, 0, 0], up = [0, 0, 1], fov = 60 }}
            {MATERIALS}sky.radiance = 1
            spot_light = [{{ position = [0, -0.2, 0], look_at = [0, -1, 0], angle = 30, intensity = {lamp} }}]
            {}{}",
            level_square("grey", 0.0, 1.0),
            level_square("mirror", -0.6, 0.3)
        ))
    };
    for method in COMPLETE_IF_DIFFUSE {
        assert_uniform(&estimate(&sheet(1000.0 * PI), method, 16, 1024), 0.5);
    }
    let underside = Sensor::new([0.0; 3], [0.0, -1.0, 0.0]);
    // The lamp's image, 1 m away, lights a disc of radius tan 30°, which sees its own image 1.2 m away.
    let from_ring = |ring: u32| {
        let (width, squared) = (1.0 / 300.0, (f64::from(ring) + 0.5) / 300.0);
        500.0 * (1.0 + squared).powf(-1.5) * 1.44 / (1.44 + squared).powi(2) * PI * width
    };
    // The middle of the sheet gets back 0.24 of its light and its rim less, so each later bounce adds about 0.09 of
    // the last. Guessing that wrong by a third would move the sum by 0.3%.
    let bounced = (0..100).map(from_ring).sum::<f64>() / (1.0 - 0.09);
    let lux = measure(&sheet(1000.0 * PI), Method::Hybrid, underside, 1 << 21).lux;
    assert_within(0.01, lux, 1000.0 * PI + bounced + 0.76 * PI, "the underside");
}

#[test]
#[ignore = "slow"]
fn a_glass_slab_passes_0_923_of_a_beam() {
    // With all inner reflections, (1 − R) / (1 + R) for R = 0.04.
    let slab = "directional_light = [{ direction = [0, -1, 0], irradiance = 100 }]
                box = [{ material = 'glass', min = [-0.032, 0.5, -0.032], max = [0.032, 0.52, 0.032] }]";
    assert_on_the_floor(slab, 100.0 * 0.96 / 1.04);
}

#[test]
#[ignore = "slow"]
fn a_mirror_adds_the_image_of_a_point_light() {
    let lamp = "point_light = [{ position = [0, 1, 0], intensity = 9 }]\n";
    assert_on_the_floor(&format!("{lamp}{}", level_square("mirror", 2.0, 0.04)), 10.0);
}

#[test]
#[ignore = "slow"]
fn a_mirrored_beam_falls_by_its_cosine() {
    // The beam runs level, so it misses the floor. The mirror sends it down at 60 degrees from the vertical.
    let beam = "directional_light = [{ direction = [1, 0, 0], irradiance = 100 }]
        [[quad]]
        material = 'mirror'
        corners = [[0, -0.03, -0.05], [0, -0.03, 0.05], [0, 0.03, 0.05], [0, 0.03, -0.05]]
        transform = [{ rotate_z = 15 }, { translate = [0.8660254, 0.5, 0] }]";
    assert_on_the_floor(beam, 50.0);
}

#[test]
#[ignore = "slow"]
fn a_caustic_keeps_its_flux_and_noise_as_its_lamp_shrinks() {
    // 10 cd in each case. The camera is below the ball, and sees the whole caustic inside the ball's shadow.
    let ball_under = |radius: f64| {
        let lamp = match radius {
            0.0 => "[[point_light]]\nposition = [0, 3, 0]\nintensity = 10".to_owned(),
            _ => format!(
                "[[sphere]]\nmaterial = 'lamp'\ncenter = [0, 3, 0]\nradius = {radius}\n[materials.lamp]\nemission = {}",
                10.0 / (PI * radius * radius)
            ),
        };
        scene(&format!(
            "camera = {{ position = [0, 0.3, 0], look_at = [0, 0, 0], up = [0, 0, 1], fov = 70 }}
            {MATERIALS}{}
            [[sphere]]\nmaterial = 'glass'\ncenter = [0, 0.6, 0]\nradius = 0.25\n{lamp}",
            level_square("dim", 0.0, 3.0)
        ))
    };
    for method in WITH_PHOTONS {
        let flux_and_noise = |radius: f64| {
            let lit = ball_under(radius);
            let [a, b] = [1, 2].map(|seed| {
                let mut settings = settings(method, 32, 256);
                settings.seed = seed;
                regions(&render_with(&lit, &settings), 1).remove(0)
            });
            let differences: Vec<f64> = a.iter().zip(&b).map(|(a, b)| a - b).collect();
            (mean(&a), deviation(&differences))
        };
        let (flux, noise) = flux_and_noise(0.05);
        for radius in [0.005, 0.00005, 0.0] {
            let (smaller_flux, smaller_noise) = flux_and_noise(radius);
            assert_within(0.01, smaller_flux, flux, (method, radius));
            // Some fifty bright pixels decide each noise figure, so their ratio is good to about 15%.
            assert!(smaller_noise < 1.6 * noise, "{method:?} {radius}: noise {smaller_noise} after {noise}");
        }
    }
}

#[test]
fn path_tracing_warns_of_light_that_it_cannot_find() {
    let lamp = "point_light = [{ position = [0, 1, 0], intensity = 9 }]\n";
    let mirrored = scene(&format!("{MATERIALS}{lamp}{}", level_square("mirror", 2.0, 0.3)));
    let warnings =
        |method| Solution::for_camera(&mirrored, &settings(method, 8, 1), &()).unwrap().warnings().len();
    assert_eq!((warnings(Method::Path), warnings(Method::Hybrid)), (1, 0));
}
