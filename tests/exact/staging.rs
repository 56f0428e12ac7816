//! A bare model gets a view and a light that show it.

use relume::{Budget, Lighting, Loader, Method, Picture, Quality, Scene, Settings, Solution, Unit, Up};
use serde_json::Value;

use crate::support::{assert_says, folder_of, obj_box, render, render_with, scene, settings};

const MTL: &str = "newmtl white\nKd 1 1 1\nnewmtl red\nKd .6 .02 .02\nnewmtl led\nKd 0 0 0\nKe 0 5 0\nnewmtl lamp\nKe 900 900 900";

fn part(material: &str, least: [f64; 3], most: [f64; 3]) -> String {
    format!("usemtl {material}\n{}", obj_box(material, least, most))
}

/// A white room with no opening, and a red desk against one wall.
fn sealed_room() -> String {
    let legs = [1.0, 2.5].map(|z| part("red", [0.0, 0.0, z], [0.8, 0.7, z + 0.06]));
    part("white", [0.0; 3], [4.0, 2.5, 5.0])
        + &part("red", [0.0, 0.7, 1.0], [0.8, 0.75, 2.56])
        + &legs.concat()
}

fn house() -> String {
    part("white", [0.0; 3], [7.0, 3.0, 5.0]) + &part("white", [2.0, 0.0, 5.0], [3.5, 2.2, 6.0])
}

fn load_with(obj: &str, choose: impl FnOnce(&mut Loader)) -> Scene {
    let folder = folder_of(&[("a.obj", &format!("{obj}\nmtllib a.mtl\n")), ("a.mtl", MTL)]);
    let mut loader = Loader::default();
    loader.lighting = Lighting::Auto;
    choose(&mut loader);
    loader.load(folder.path().join("a.obj")).unwrap()
}

fn staged(obj: &str) -> Scene {
    load_with(obj, |_| ())
}

fn inventory(scene: &Scene) -> Value {
    serde_json::from_str(&scene.json()).unwrap()
}

fn of_first_camera(scene: &Scene, key: &str) -> [f64; 3] {
    serde_json::from_value(inventory(scene)["cameras"][0][key].clone()).unwrap()
}

/// Small, and times its exposure.
fn exposed(scene: &Scene) -> Vec<[f32; 3]> {
    let mut settings = settings(Method::Hybrid, 1, 16);
    settings.size = Some([48, 36]);
    let picture = render_with(scene, &settings);
    let gain = picture.statistics().exposure.exp2();
    picture.pixels().iter().map(|pixel| pixel.map(|channel| channel * gain)).collect()
}

fn share(pixels: &[[f32; 3]], counts: impl Fn([f32; 3]) -> bool) -> f32 {
    pixels.iter().filter(|&&pixel| counts(pixel)).count() as f32 / pixels.len() as f32
}

fn is_red([red, green, _]: [f32; 3]) -> bool {
    red > 4.0 * green
}

#[test]
fn a_white_model_is_shaded_indoors_and_out() {
    let walls = [
        ([0.0, -0.1, 0.0], [4.0, 0.0, 5.0]),
        ([0.0; 3], [0.1, 2.5, 5.0]),
        ([0.0; 3], [4.0, 2.5, 0.1]),
        ([1.0, 0.0, 1.0], [2.0, 0.6, 2.0]),
    ];
    for obj in [house(), walls.map(|(least, most)| part("white", least, most)).concat()] {
        let scene = staged(&obj);
        assert_says(scene.staging(), "whites held at 0.8");
        let pixels = exposed(&scene);
        let [bright, dark] =
            [0.45..2.0, 0.0..0.22].map(|tones| share(&pixels, |pixel| tones.contains(&pixel[1])));
        assert!(bright > 0.08 && dark > 0.05, "{bright}, {dark}");
    }
}

#[test]
fn an_empty_shell_is_seen_from_outside_and_fills_the_frame() {
    let scene = staged(&house().replace("usemtl white", "usemtl red"));
    assert_says(scene.staging(), "from outside");
    let pixels = exposed(&scene);
    let (columns, rows): (Vec<usize>, Vec<usize>) = (0..pixels.len())
        .filter(|&index| is_red(pixels[index]))
        .map(|index| (index % 48, index / 48))
        .unzip();
    let span = |places: Vec<usize>, side: usize| {
        let (least, most) = (*places.iter().min().unwrap(), *places.iter().max().unwrap());
        assert!(least > 0 && most < side - 1, "it is cut off");
        (most - least + 1) as f32 / side as f32
    };
    assert!(span(columns, 48).max(span(rows, 36)) > 0.75);
}

#[test]
fn a_sealed_room_gets_lamps_and_shows_its_desk_from_eye_height() {
    let scene = staged(&sealed_room());
    assert_says(scene.staging(), "soft lamp");
    let [position, target] = ["position", "look_at"].map(|key| of_first_camera(&scene, key));
    assert!((1.2..1.7).contains(&position[1]) && position[1] == target[1], "{position:?}, {target:?}");
    let pixels = exposed(&scene);
    assert!(share(&pixels, is_red) > 0.02 && share(&pixels, |pixel| (0.2..1.2).contains(&pixel[1])) > 0.8);
    assert!(inventory(&scene)["cameras"][1].is_object());
}

#[test]
fn a_furnished_room_is_seen_from_inside_though_a_long_wall_runs_past_it() {
    let book = |index: u32| {
        let z = 1.02 + 0.038 * f64::from(index);
        part("red", [0.1, 0.75, z], [0.3, 1.0, z + 0.03])
    };
    let wall = part("white", [12.0, 0.0, -10.0], [12.1, 2.5, 15.0]);
    let obj = sealed_room() + &wall + &(0..40).map(book).collect::<String>();
    assert_says(staged(&obj).staging(), "from inside");
}

#[test]
fn unlit_it_is_exactly_black_whatever_the_seed() {
    let scene = load_with(&sealed_room(), |loader| {
        loader.lighting = Lighting::Uniform;
        (loader.from, loader.look_at) = (Some([3.5, 1.5, 4.5]), Some([0.4, 0.5, 1.8]));
    });
    for seed in 0..6 {
        let mut settings = Settings::default();
        (settings.seed, settings.size, settings.photons) = (seed, Some([160, 120]), Some(500_000));
        let picture = render_with(&scene, &settings);
        assert!(
            picture.pixels().iter().all(|&pixel| pixel == [0.0; 3])
                && picture.statistics().samples_per_pixel == 1.0,
            "seed {seed}"
        );
    }
}

#[test]
fn a_standby_light_is_not_lighting_and_a_ceiling_panel_is() {
    let led = part("led", [0.4, 0.75, 1.5], [0.41, 0.76, 1.51]);
    let [with, without] = [led, String::new()].map(|led| exposed(&staged(&(sealed_room() + &led))));
    for channel in 0..3 {
        let [a, b] = [&with, &without].map(|pixels| pixels.iter().map(|pixel| pixel[channel]).sum::<f32>());
        assert!((a / b - 1.0).abs() < 0.1, "{a}, {b}");
    }
    let lit = staged(&(sealed_room() + &part("lamp", [1.5, 2.4, 2.0], [2.5, 2.45, 3.0])));
    assert_says(lit.staging(), "from inside; its own lights");
}

#[test]
fn the_unit_and_the_up_axis_come_from_the_file_its_shape_or_the_user() {
    let placed = |place: fn([f64; 3]) -> [f64; 3]| {
        let line = |line: &str| match line.strip_prefix("v ") {
            Some(rest) => {
                let numbers: Vec<f64> = rest.split(' ').map(|number| number.parse().unwrap()).collect();
                let [x, y, z] = place(numbers.try_into().unwrap());
                format!("v {x} {y} {z}\n")
            }
            None => format!("{line}\n"),
        };
        sealed_room().lines().map(line).collect::<String>()
    };
    let convention = |scene: &Scene| (scene.unit(), inventory(scene)["up"].as_str().unwrap().to_owned());
    let in_feet = placed(|point| point.map(|metres| metres / 0.3048));
    assert_eq!(convention(&staged(&format!("# File units = feet\n{in_feet}"))), (0.3048, "y".into()));
    let from_cad = staged(&placed(|[x, y, z]| [x * 1e3, -z * 1e3, y * 1e3]));
    assert_eq!(convention(&from_cad), (0.001, "z".into()));
    assert!((1200.0..1700.0).contains(&of_first_camera(&from_cad, "position")[2]));
    let told = load_with(&sealed_room(), |loader| (loader.unit, loader.up) = (Some(Unit::Cm), Some(Up::Z)));
    assert_eq!(convention(&told), (0.01, "z".into()));
}

#[test]
fn the_exposure_goes_by_the_subject_and_not_by_how_much_of_the_frame_it_fills() {
    let stops = [30.0, 75.0].map(|fov| {
        let scene = load_with(&house(), |loader| {
            (loader.from, loader.field_of_view) = (Some([14.0, 4.0, 17.0]), Some(fov))
        });
        assert_eq!(of_first_camera(&scene, "position"), [14.0, 4.0, 17.0]);
        render(&scene, Method::Hybrid, 64, 4).statistics().exposure
    });
    assert!((stops[0] - stops[1]).abs() < 0.4, "{stops:?}");
}

#[test]
fn a_building_stands_on_the_ground_and_not_on_its_lowest_step() {
    let folder = folder_of(&[(
        "a.obj",
        &(obj_box("house", [0.0; 3], [9.0, 6.0, 7.0]) + &obj_box("pile", [1.0, -0.8, 1.0], [1.5, 0.0, 1.5])),
    )]);
    let mut loader = Loader::default();
    loader.lighting = Lighting::Auto;
    let text = loader.scene_file(folder.path().join("a.obj"), folder.path()).unwrap();
    assert!(text.contains("ground_level = 0.0\n"), "{text}");
}

#[test]
fn nothing_is_staged_unless_it_is_asked_for() {
    let folder = folder_of(&[("a.obj", &house())]);
    let loaded = Scene::load(folder.path().join("a.obj")).unwrap();
    assert!(loaded.staging().is_empty() && inventory(&loaded)["cameras"][1].is_null());
    assert_eq!(inventory(&loaded)["lights"].as_array().unwrap().len(), 1);
    assert_eq!(
        inventory(&load_with(&house(), |loader| loader.lighting = Lighting::None))["lights"],
        Value::Array(Vec::new())
    );
}

#[test]
fn odd_models_are_staged_too() {
    let sheet = |corners: &str| format!("{corners}f 1 2 3\n");
    for obj in [
        sheet("v 0 0 0\nv 1 0 0\nv 0 1 0\n"),
        sheet("v 0 0 0\nv 1e-6 0 0\nv 0 0 -1e-6\n"),
        sheet("v 5e6 0 5e6\nv 5000009 0 5e6\nv 5e6 9 5000001\n"),
        house() + &part("red", [9e4; 3], [9e4 + 0.1; 3]),
        part("red", [0.0; 3], [0.01, 50.0, 0.01]),
    ] {
        assert!(share(&exposed(&staged(&obj)), |pixel| pixel[0] > 0.02) > 0.5, "{obj}");
    }
}

#[test]
fn a_plain_picture_has_smooth_edges_at_every_quality() {
    let scene = scene(
        "sky.radiance = 1
        materials.dark = { type = 'diffuse', color = 0.1 }
        camera = { position = [0, 0, 5], look_at = [0, 0, 0], orthographic_height = 40 }
        quad = [{ corners = [[-2,-1,0], [1,-2,0], [2,1,0], [-1,2,0]], material = 'dark' }]",
    );
    let at = |method, budget| -> Picture {
        let mut settings = Settings::default();
        (settings.method, settings.budget, settings.size, settings.exposure) =
            (method, budget, Some([200; 2]), Some(0.0));
        Solution::for_camera(&scene, &settings, &()).unwrap().render(&()).unwrap()
    };
    let truth = at(Method::Path, Budget::Samples(256));
    // One camera sample leaves a pixel on an edge off by 0.35 of the contrast, and n samples by about 0.35 n^−0.75.
    for (quality, most) in [(Quality::Draft, 0.15), (Quality::Good, 0.06)] {
        let picture = at(Method::Hybrid, Budget::Quality(quality));
        let on_edges =
            picture.pixels().iter().zip(truth.pixels()).filter(|(_, truth)| (0.2..0.9).contains(&truth[0]));
        let squares: Vec<f32> = on_edges.map(|(pixel, truth)| (pixel[0] - truth[0]).powi(2)).collect();
        let error = (squares.iter().sum::<f32>() / squares.len() as f32).sqrt();
        assert!(squares.len() > 20 && error < most, "{quality:?}: {error}");
    }
}
