//! The parts of the light, as the layers of an EXR file.

use std::f64::consts::PI;

use crate::desk::*;

const PARTS: [&str; 5] = ["emission", "direct", "interreflection", "caustics", "specular"];

/// The mean of each part. It checks that they add up to the picture, which is the one that a plain render gives.
fn parts_of(scene: &str, options: &[&str]) -> [f64; 5] {
    let desk = Desk::new();
    for output in [&["-o", "plain.exr"][..], &["-o", "parts.exr", "--layers"]] {
        let outcome = desk.run(&[&["render", scene, "--size", "32x32"], options, output].concat());
        assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    }
    let whole = read_exr(&desk.path("parts.exr"));
    assert!(whole == read_exr(&desk.path("plain.exr")));
    let file = exr::prelude::read_first_flat_layer_from_file(desk.path("parts.exr")).unwrap();
    let channel = |name: String| -> Vec<f32> {
        let named = file.layer_data.channel_data.list.iter().find(|channel| channel.name.to_string() == name);
        named.unwrap().sample_data.values_as_f32().collect()
    };
    let mut means = [0.0; 5];
    for (index, color) in ["R", "G", "B"].into_iter().enumerate() {
        let parts = PARTS.map(|part| channel(format!("{part}.{color}")));
        for (pixel, whole) in whole.iter().enumerate() {
            let values = parts.each_ref().map(|part| part[pixel]);
            let adds_up = (values.iter().sum::<f32>() - whole[index]).abs() <= 1e-5 * whole[index];
            assert!(adds_up && values.iter().all(|&value| value >= 0.0), "{values:?} and {whole:?}");
            means.iter_mut().zip(values).for_each(|(mean, value)| *mean += f64::from(value) / 3072.0);
        }
    }
    means
}

#[test]
fn each_part_has_its_exact_light() {
    let level = |material, height, radius| {
        format!(
            "[[disk]]\nmaterial = '{material}'\ncenter = [0, {height}, 0]\nnormal = [0, 1, 0]\nradius = {radius}\n"
        )
    };
    let (floor, sun) = (
        level("floor", 0, 3.0),
        format!("directional_light = [{{ direction = [0, -1, 0], irradiance = {PI} }}]"),
    );
    let furnace = "materials.glow = { color = 0.5, emission = 1 }
        [[box]]\nmin = [-4, -1, -4]\nmax = [4, 3, 4]\nmaterial = 'glow'\nflip = true\n";
    // Each has the side of the square that is seen from above.
    for (toml, side, exact) in [
        (furnace.to_owned(), 5.0, [1.0, 0.5, 0.5, 0.0, 0.0]),
        (format!("materials.floor.type = 'mirror'\n{furnace}{floor}"), 4.0, [0.0, 0.0, 0.0, 0.0, 2.0]),
        (
            format!("materials.floor.color = 0.5\nsky.radiance = 1\n{sun}\n{floor}"),
            4.0,
            [0.0, 1.0, 0.0, 0.0, 0.0],
        ),
        (
            format!(
                "materials.floor = {{ type = 'phong', color = 0.5, specular = 0.2, exponent = 8 }}\n{sun}\n{floor}"
            ),
            4.0,
            [0.0, 0.5, 0.0, 0.0, 1.0],
        ),
        // The lamp's image is 3 m away. The floor is dark, so that next to nothing comes back from it.
        (
            format!(
                "materials = {{ floor.color = 0.001, mirror.type = 'mirror' }}
                point_light = [{{ position = [0, 1, 0], intensity = {} }}]\n{floor}{}",
                1000.0 * PI,
                level("mirror", 2, 0.03)
            ),
            0.1,
            [0.0, 1.0, 0.0, 1.0 / 9.0, 0.0],
        ),
    ] {
        let from_above = format!(
            "camera = {{ position = [0, 0.5, 0], look_at = [0, 0, 0], orthographic_height = {side} }}"
        );
        let desk = Desk::new();
        std::fs::write(desk.path("a.toml"), format!("{from_above}\n{toml}")).unwrap();
        let found = parts_of(desk.path("a.toml").to_str().unwrap(), &["--spp", "128"]);
        let is_right = |(found, exact): (&f64, f64)| (found - exact).abs() < 0.01 * exact.max(0.2);
        assert!(found.iter().zip(exact).all(is_right), "{toml}: {found:?}");
    }
}

#[test]
fn the_parts_of_a_rich_scene_add_up_where_samples_are_few_and_uneven() {
    for method in ["hybrid", "photon"] {
        let found = parts_of(
            &shipped("sunlit-room.toml"),
            &["--camera", "all_round", "--quality", "draft", "--method", method],
        );
        assert!(found.iter().all(|&mean| mean > 0.0), "{found:?}");
    }
    for options in [&["-o", "a.png"][..], &["-o", "a.exr", "--method", "path"]] {
        assert_eq!(Desk::new().render_cornell(&[&["--layers"], options].concat()).status, Some(2));
    }
}

#[test]
fn light_groups_are_mixed_again_as_a_fresh_render_would_light_them() {
    let desk = Desk::new();
    let lights = "point_light = [{ position = [0.1, 0.4, 0.1], intensity = 0.03, group = 'écran.1' }]\npicture.exposure = 0\n";
    desk.write_scene("a.toml", lights);
    desk.write_scene("b.toml", &format!("{lights}light_groups = {{ 'écran.1' = [3, 1, 0], lamp = 0.25 }}"));
    for (scene, output) in [("a.toml", &["-o", "a.exr", "--layers"][..]), ("b.toml", &["-o", "fresh.png"])] {
        desk.run(&[&["render", scene, "--size", "48x48"], output].concat()).expect(0, "");
    }
    desk.run(&["develop", "a.exr", "-o", "mixed.png", "--mix", "écran.1=3,1,0", "--mix", "lamp=0.25"])
        .expect(0, "");
    desk.run(&["diff", "mixed.png", "fresh.png", "--min-psnr", "35"]).expect(0, "");

    for (output, mix) in [("whole.png", &[][..]), ("sum.png", &["--mix", "lamp=1"])] {
        desk.run(&[&["develop", "a.exr", "-o", output], mix].concat()).expect(0, "");
    }
    desk.run(&["diff", "sum.png", "whole.png", "--min-psnr", "70"]).expect(0, "");
    desk.run(&["develop", "a.exr", "-o", "c.png", "--mix", "lammp=1"]).expect(2, "did you mean `lamp`");
    desk.write_scene("c.toml", "light_groups.lammp = 0");
    desk.run(&["check", "c.toml"]).expect(1, "did you mean `lamp`");
}
