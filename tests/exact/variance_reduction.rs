//! The ways in which `hybrid` saves rays leave its picture as it is.

use relume::{Budget, Method, Quality, Sensor};

use crate::estimates::*;
use crate::support::*;

const INSIDE: &str = "camera = { position = [0.1, 0.2, 0.9], look_at = [0, 0.3, -1], fov = 90 }\n";

#[test]
#[ignore = "slow"]
fn photons_and_gather_rays_split_glossy_caustics_without_loss() {
    let lamps = [
        "spot_light = [{ position = [0.5, 0, 0], look_at = [0, -0.8, 0], angle = 12, intensity = 30 }]",
        "materials.lamp = { color = 0, emission = 300 }
        quad = [{ material = 'lamp', corners = [[0.1,-0.7,-0.03], [0.16,-0.7,-0.03], [0.16,-0.7,0.03], [0.1,-0.7,0.03]] }]",
    ];
    for lamp in lamps {
        // Its normals are tilted, so that photons and eye rays see different cosines.
        let plate = scene(&format!(
            "{INSIDE}materials.wall.color = 0.3
            materials.steel = {{ type = 'metal', metal = 'Al', roughness = 0.5 }}
            {lamp}
            [[mesh]]
            material = 'steel'
            positions = [[-0.3,-0.8,0.3], [0.3,-0.8,0.3], [0.3,-0.8,-0.3], [-0.3,-0.8,-0.3]]
            normals = [[0.2,1,0], [0.2,1,0], [0.2,1,0], [0.2,1,0]]
            faces = [[0,1,2,3]]
            {}",
            room("wall")
        ));
        let shares = render(&plate, Method::Hybrid, 32, 64).statistics().shares;
        assert!(shares.caustic_map > 0.2, "{shares:?}");
        let picture = estimate(&plate, Method::Hybrid, 32, 256);
        assert_alike(&picture, &estimate(&plate, Method::Path, 32, 4096), 4, 0.02);
    }
}

/// A black room, so that all its light comes straight through a skylight of side 0.2.
#[test]
fn samples_through_a_window_find_the_skys_exact_light() {
    let loft = scene(&format!(
        "{INSIDE}sky.radiance = 100
        materials.dim.color = 0.001
        [[mesh]]
        material = 'dim'
        positions = [[-1,-1,-1], [1,-1,-1], [-1,1,-1], [1,1,-1], [-1,-1,1], [1,-1,1], [-1,1,1], [1,1,1],
            [-0.1,1,-0.1], [0.1,1,-0.1], [-0.1,1,0.1], [0.1,1,0.1]]
        faces = [[6,7,5,4], [3,2,0,1], [7,3,1,5], [2,6,4,0], [4,5,1,0], [2,3,9,8], [3,7,11,9], [7,6,10,11], [6,2,8,10]]"
    ));
    // The view factor of a square of half side 0.1, from 2 below its middle.
    let tangent = 0.05 / 1.0025f64.sqrt();
    let lux = 100.0 * 4.0 * tangent * tangent.atan();
    let on_the_floor = Sensor::new([0.0, -1.0, 0.0], UP);
    let [hybrid, path] =
        [Method::Hybrid, Method::Path].map(|method| measure(&loft, method, on_the_floor, 1 << 18));
    assert_within(0.01, hybrid.lux, lux, "hybrid");
    assert!(hybrid.lux_error < path.lux_error / 2.0, "{hybrid:?} beside {path:?}");
}

#[test]
#[ignore = "slow"]
fn a_bright_room_next_door_gives_the_right_light_through_a_gap() {
    // The lamp shines at the far wall of its own room, so the other gets only what has bounced.
    let rooms = scene(&format!(
        "camera = {{ position = [0.95, 0, 0.1], look_at = [0.3, 0, -1], fov = 90 }}
        materials.white.color = 0.7
        spot_light = [{{ position = [-0.3, 0.5, 0.5], look_at = [-1, 0, 0], angle = 50, intensity = 30 }}]
        quad = [{{ material = 'white', corners = [[0,-1,-0.8], [0,1,-0.8], [0,1,1], [0,-1,1]] }}]
        {}",
        room("white")
    ));
    assert_alike(
        &estimate(&rooms, Method::Hybrid, 48, 1024),
        &estimate(&rooms, Method::Path, 48, 2048),
        4,
        0.01,
    );
}

#[test]
fn adaptive_sampling_keeps_a_furnace_at_5() {
    let furnace =
        scene(&format!("{INSIDE}materials.wall = {{ color = 0.8, emission = 1 }}\n{}", room("wall")));
    let mut settings = settings(Method::Hybrid, 96, 1);
    settings.budget = Budget::Quality(Quality::Best);
    // One sample has a deviation of 0.32. A pixel in a corner or at the border may be filtered with hardly any other, so
    // one in a region may keep that noise.
    for pixels in regions(&render_with(&furnace, &settings), 4) {
        assert_within(0.01, mean(&pixels), 5.0, "after the first pass");
        let beyond = |error: f64| pixels.iter().filter(|&pixel| (pixel - 5.0).abs() > error).count();
        assert!(beyond(0.32) <= 1 && beyond(3.0 * 0.32) == 0, "{pixels:?}");
    }
    // Exposed just under white, the first pass is far from clean enough, so further samples follow the noise.
    settings.exposure = Some(-2.5);
    let adapted = render_with(&furnace, &settings);
    assert!(adapted.statistics().gathers_per_pixel > 0.5);
    regions(&adapted, 4)
        .iter()
        .for_each(|pixels| assert_within(0.01, mean(pixels), 5.0, "after more rounds"));
}

#[test]
fn a_lamps_colour_and_strength_do_not_upset_the_denoiser() {
    let picture = |emission: &str| {
        let mut settings = settings(Method::Hybrid, 48, 1);
        settings.budget = Budget::Quality(Quality::Draft);
        brightness(&render_with(&scene(&CORNELL_BOX.replace("[17, 12, 4]", emission)), &settings))
    };
    let usual = picture("[8, 0, 0]");
    for (emission, factor) in [("[8e12, 0, 0]", 1e12), ("[8e-12, 0, 0]", 1e-12)] {
        // A draft this small is good to about 2%.
        assert_within(0.06, picture(emission), usual * factor, emission);
    }
}
