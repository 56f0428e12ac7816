//! A picture that stops by its quality has no false light, no rough edges and the brightness of an even render.

use relume::{Budget, Method, Picture, Quality, Scene};

use crate::support::*;

fn at(quality: Quality, scene: &Scene, side: u32) -> Picture {
    let mut settings = settings(Method::Hybrid, side, 0);
    settings.budget = Budget::Quality(quality);
    render_with(scene, &settings)
}

#[test]
fn there_is_no_light_outside_the_cone_of_a_spot() {
    for (floor, margin) in [("color = 0.5", 1.5), ("type = 'plastic', roughness = 0.5", 3.0)] {
        let lit = scene(&format!(
            "{}materials.floor = {{ {floor} }}\nspot_light = [{{ position = [0, 1, 0], look_at = [0, 0, 0], intensity = 500, angle = 45 }}]\n{}",
            plan_view(2.0, 6.0),
            level_square("floor", 0.0, 5.0)
        ));
        for (index, pixel) in (0..).zip(regions(&at(Quality::Good, &lit, 96), 1).remove(0)) {
            // The pool of light has a radius of 16 pixels.
            let distance = (f64::from(index % 96) - 47.5).hypot(f64::from(index / 96) - 47.5);
            assert!(
                if distance > 16.0 + margin { pixel == 0.0 } else { distance > 15.0 || pixel > 0.0 },
                "{floor}: {pixel} at {distance}"
            );
        }
    }
}

#[test]
fn an_edge_is_anti_aliased_at_every_quality() {
    let slanted = scene(&format!(
        "{}sky.radiance = 0.8\nmaterials.black.color = 0\nquad = [{{ material = 'black', corners = [[-9,0,9], [-1.8,0,9], [1.8,0,-9], [-9,0,-9]] }}]",
        plan_view(1.0, 2.0)
    ));
    let truth = regions(&render(&slanted, Method::Path, 64, 1024), 1).remove(0);
    // With one sample a pixel it is 0.35; n stratified ones leave about 0.3 n^−0.75.
    for (quality, allowed) in [(Quality::Draft, 0.07), (Quality::Good, 0.04), (Quality::Best, 0.02)] {
        let own = regions(&at(quality, &slanted, 64), 1).remove(0);
        let on_edge = own.iter().zip(&truth).filter(|&(_, truth)| (0.08..0.72).contains(truth));
        let error = mean(&on_edge.map(|(own, truth)| (own - truth).powi(2)).collect::<Vec<_>>()).sqrt() / 0.8;
        assert!(error < allowed, "{quality:?}: {error}");
    }
}

#[test]
fn sampling_by_noise_leaves_a_room_as_bright_as_it_is_and_with_no_specks() {
    let plain = scene(&format!(
        "{INSIDE}materials.wall.color = 0.7\npoint_light = [{{ position = [0.3, 0.6, 0.8], intensity = 10 }}]\n{}
        [[box]]\nmin = [-0.7, -1, -0.7]\nmax = [-0.2, -0.5, -0.2]",
        room("wall")
    ));
    let (picture, truth) = (at(Quality::Good, &plain, 128), render(&plain, Method::Path, 128, 128));
    let error = picture.statistics().brightness_error.unwrap();
    assert_within(2.5 * error, brightness(&picture), brightness(&truth), picture.statistics());
    // The middle of the far wall.
    let wall = region(&picture, 56..88, 32..64);
    for run in wall.chunks(32).flat_map(|row| row.windows(3)) {
        assert_within(0.04, run[1], run[0].midpoint(run[2]), run);
    }
}
