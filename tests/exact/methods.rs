//! The methods agree with path tracing, and each part of `hybrid` does its share.

use relume::{Method, Scene};

use crate::estimates::*;
use crate::support::*;

/// The Cornell box with another material on the tall block and the floor, and a ball of `ball`.
/// The camera looks below the lamp, whose edges would otherwise be most of the noise.
fn cornell_with(block: &str, floor: &str, ball: &str) -> Scene {
    let toml = CORNELL_BOX
        .replace("tall block\"\nmaterial = \"white\"", "tall block\"\nmaterial = \"block\"")
        .replace("floor\"\nmaterial = \"white\"", "floor\"\nmaterial = \"floor\"")
        .replace("look_at = [278, 273, 0]\nfov = 39.3077", "look_at = [278, 225, 0]\nfov = 30")
        .replace(
            "[materials]",
            &format!("[materials]\nblock = {{ {block} }}\nfloor = {{ {floor} }}\nball = {{ {ball} }}"),
        );
    scene(&format!("{toml}\n[[sphere]]\nmaterial = 'ball'\ncenter = [420, 90, 120]\nradius = 80"))
}

fn assert_agrees_with_path(scene: &Scene) {
    let reference = estimate(scene, Method::Path, 48, 1024);
    for method in WITH_PHOTONS {
        assert_alike(&estimate(scene, method, 48, 512), &reference, 6, 0.02);
    }
}

#[test]
#[ignore = "slow"]
fn diffuse_rooms_agree() {
    let room = cornell_with("", "", "");
    assert_agrees_with_path(&room);
    // Patches blur the edge of the ball's shadow: by 9% of its darkest region with 4,000, and 3% with 17,000.
    let mut fine = settings(Method::Radiosity, 48, 128);
    fine.patches = Some(17_000);
    assert_alike(&estimate_with(&room, &fine), &estimate(&room, Method::Path, 48, 1024), 6, 0.04);
}

#[test]
#[ignore = "slow"]
fn mirrors_and_glass_agree() {
    assert_agrees_with_path(&cornell_with("type = 'mirror', color = 0.9", "", "type = 'glass'"));
}

#[test]
#[ignore = "slow"]
fn specular_and_rough_gloss_agree() {
    let gloss =
        |roughness: f64| format!("type = 'glossy', color = 0.4, specular = 0.5, roughness = {roughness}");
    assert_agrees_with_path(&cornell_with(&gloss(0.15), &gloss(0.4), "type = 'glass'"));
}

#[test]
#[ignore = "slow"]
fn cut_outs_agree() {
    assert_agrees_with_path(&cornell_with("opacity = 0.4", "", "type = 'mirror', opacity = 0.6"));
}

#[test]
#[ignore = "slow"]
fn a_room_lit_by_the_sky_agrees() {
    let open = CORNELL_BOX.replace(", emission = [17, 12, 4]", "") + "\n[sky]\nradiance = 1";
    assert_agrees_with_path(&scene(&open));
}

#[test]
fn patches_carry_the_bounced_light_of_a_diffuse_room() {
    let room = cornell_with("", "", "");
    let [hybrid, photon, path] =
        [Method::Hybrid, Method::Photon, Method::Path].map(|method| render(&room, method, 48, 128));
    let (shares, indirect) = (hybrid.statistics().shares, path.statistics().shares.traced);
    assert!(shares.radiosity > 0.8 * indirect, "{shares:?}");
    assert_within(0.02, shares.radiosity + shares.global_map + shares.traced, indirect, shares);
    assert!(hybrid.statistics().radiosity.as_ref().unwrap().residual < 1e-5);

    let shares = photon.statistics().shares;
    assert!(shares.radiosity == 0.0 && shares.global_map > 0.3 * indirect, "{shares:?}");
}

/// With no patch to bin photons into, all of the map's share comes from lookups in it.
#[test]
fn the_global_map_stands_in_for_patches_that_are_not_trusted() {
    let doubled = scene(&format!(
        "{INSIDE}materials.white.color = 0.8
        point_light = [{{ position = [0, 0.3, 0], intensity = 1 }}]\n{}",
        room("white").repeat(2)
    ));
    let [hybrid, photon] = [Method::Hybrid, Method::Photon].map(|method| render(&doubled, method, 32, 64));
    let shares = hybrid.statistics().shares;
    // Four fifths of the light has bounced, and the map is to end the paths of most of that.
    assert!(shares.radiosity == 0.0 && shares.global_map > 0.4, "{shares:?}");
    assert_within(0.02, brightness(&hybrid), brightness(&photon), shares);
}

#[test]
fn all_three_solutions_carry_light_among_mirrors_and_glass() {
    let room = cornell_with("type = 'mirror'", "", "type = 'glass'");
    let shares = render(&room, Method::Hybrid, 48, 64).statistics().shares;
    assert!(shares.radiosity > 0.1 && shares.global_map > 0.02 && shares.caustic_map > 0.02, "{shares:?}");
}

#[test]
fn whitted_shows_the_direct_light_alone() {
    let room = cornell_with("type = 'mirror'", "", "");
    let [whitted, path] = [Method::Whitted, Method::Path].map(|method| render(&room, method, 48, 256));
    assert_eq!(whitted.statistics().shares.direct, 1.0);
    let diffuse = cornell_with("", "", "");
    assert!(brightness(&whitted) < 0.7 * brightness(&path));
    let [whitted, path] = [Method::Whitted, Method::Path].map(|method| render(&diffuse, method, 48, 256));
    let luminance = |picture: &relume::Picture| {
        picture.pixels().iter().map(|&[r, g, b]| f64::from(0.2126 * r + 0.7152 * g + 0.0722 * b)).sum::<f64>()
    };
    assert_within(
        0.01,
        luminance(&whitted),
        luminance(&path) * path.statistics().shares.direct,
        "direct light",
    );
}
