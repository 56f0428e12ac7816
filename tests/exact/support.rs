//! Builds scenes, renders them and compares the results.

use std::ops::Range;

use relume::{Budget, Irradiance, Meter, Method, Picture, Points, Scene, Sensor, Settings, Solution};

pub const CORNELL_BOX: &str = include_str!("../../scenes/cornell-box.toml");

/// The methods that carry all light, and those that do in a diffuse scene.
pub const COMPLETE: [Method; 3] = [Method::Path, Method::Photon, Method::Hybrid];
pub const COMPLETE_IF_DIFFUSE: [Method; 4] =
    [Method::Path, Method::Photon, Method::Hybrid, Method::Radiosity];

pub const EVERY_METHOD: [Method; 5] =
    [Method::Path, Method::Photon, Method::Hybrid, Method::Radiosity, Method::Whitted];

/// The methods that find caustics from a lamp without size.
pub const WITH_PHOTONS: [Method; 2] = [Method::Photon, Method::Hybrid];

pub const UP: [f64; 3] = [0.0, 1.0, 0.0];

pub fn scene(toml: &str) -> Scene {
    scene_in(tempfile::tempdir().unwrap().path(), toml)
}

/// For a scene that reads other files of `folder`.
pub fn scene_in(folder: &std::path::Path, toml: &str) -> Scene {
    let path = folder.join("scene.toml");
    std::fs::write(&path, toml).unwrap();
    Scene::load(path).unwrap()
}

/// A folder that holds these files.
pub fn folder_of(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

/// OBJ for an object that is a box with its fronts outside.
pub fn obj_box(name: &str, least: [f64; 3], most: [f64; 3]) -> String {
    let corner = |index: usize| {
        let [x, y, z] = [0, 1, 2].map(|axis| [least, most][index >> axis & 1][axis]);
        format!("v {x} {y} {z}\n")
    };
    let faces = "f -4 -3 -1 -2\nf -7 -8 -6 -5\nf -3 -7 -5 -1\nf -8 -4 -2 -6\nf -2 -1 -5 -6\nf -8 -7 -3 -4\n";
    format!("o {name}\n{}{faces}", (0..8).map(corner).collect::<String>())
}

#[track_caller]
pub fn assert_says(sentences: &[String], words: &str) {
    assert!(sentences.iter().any(|sentence| sentence.contains(words)), "no `{words}` in {sentences:?}");
}

/// TOML for a box from −1 to 1 whose faces are one quad each, with their fronts inside.
pub fn room(material: &str) -> String {
    format!(
        "[[mesh]]
        material = '{material}'
        positions = [[-1,-1,-1], [1,-1,-1], [-1,1,-1], [1,1,-1], [-1,-1,1], [1,-1,1], [-1,1,1], [1,1,1]]
        faces = [[6,7,5,4], [3,2,0,1], [7,3,1,5], [2,6,4,0], [2,3,7,6], [4,5,1,0]]
        "
    )
}

/// TOML for a camera inside the `room`.
pub const INSIDE: &str = "camera = { position = [0.1, 0.2, 0.9], look_at = [0, -0.3, -1], fov = 90 }\n";

/// A `room` whose walls emit 1 cd/m². Its `contents` may be of `mirror` or `glass`.
pub fn furnace(reflectance: f64, contents: &str) -> Scene {
    scene(&format!(
        "{INSIDE}
        [materials]
        wall = {{ color = {reflectance}, emission = 1 }}
        mirror = {{ type = 'mirror' }}
        glass = {{ type = 'glass' }}
        {}{contents}",
        room("wall")
    ))
}

/// TOML for a level square that faces up.
pub fn level_square(material: &str, height: f64, half_side: f64) -> String {
    let (y, s) = (height, half_side);
    format!(
        "[[quad]]\nmaterial = '{material}'\ncorners = [[-{s},{y},{s}], [{s},{y},{s}], [{s},{y},-{s}], [-{s},{y},-{s}]]\n"
    )
}

/// TOML for a camera that looks straight down on a square of this side, with +x to the right and −z at the top.
pub fn plan_view(height: f64, side: f64) -> String {
    format!(
        "camera = {{ position = [0, {height}, 0], look_at = [0, -1, 0], orthographic_height = {side} }}\n"
    )
}

pub fn settings(method: Method, side: u32, samples: u32) -> Settings {
    let mut settings = Settings::default();
    (settings.method, settings.size, settings.budget) = (method, Some([side; 2]), Budget::Samples(samples));
    settings
}

pub fn render_with(scene: &Scene, settings: &Settings) -> Picture {
    let picture = Solution::for_camera(scene, settings, &()).unwrap().render(&()).unwrap();
    assert!(picture.pixels().as_flattened().iter().all(|value| value.is_finite() && *value >= 0.0));
    picture
}

pub fn render(scene: &Scene, method: Method, side: u32, samples: u32) -> Picture {
    render_with(scene, &settings(method, side, samples))
}

/// The noise of the global map is the same in every sample. Close to a wall, the map that a small picture buys
/// leaves 0.5% of it in a region; this one leaves 0.2%.
pub fn with_fine_map(method: Method, side: u32, samples: u32) -> Settings {
    let mut settings = settings(method, side, samples);
    settings.photons = (method == Method::Photon).then_some(2_500_000);
    settings
}

pub fn measure(scene: &Scene, method: Method, sensor: Sensor, samples: u32) -> Irradiance {
    measure_with(scene, sensor, &settings(method, 1, samples))
}

/// The lux are the method's own, without the correction that would hide a fault of its solution.
pub fn measure_with(scene: &Scene, sensor: Sensor, settings: &Settings) -> Irradiance {
    uncorrected(&Solution::for_sensors(scene, &[sensor], settings, &()).unwrap(), sensor)
}

pub fn uncorrected(solution: &Solution, sensor: Sensor) -> Irradiance {
    let mut measured = solution.irradiance(sensor, &()).unwrap();
    let raw = measured.lux - measured.correction;
    measured.rgb = measured.rgb.map(|channel| channel * raw / measured.lux.max(f64::MIN_POSITIVE));
    measured.lux = raw;
    measured
}

pub fn read(scene: &Scene, sensors: &[Sensor], meter: &Meter) -> Vec<Irradiance> {
    meter.measure(scene, &Points::new(sensors), &()).unwrap().values().to_vec()
}

#[track_caller]
pub fn assert_within(share: f64, value: f64, truth: f64, what: impl std::fmt::Debug) {
    assert!((value - truth).abs() <= share * truth, "{what:?}: {value} is not within {share} of {truth}");
}

/// The mean of the three channels, for each pixel of a rectangle.
pub fn region(picture: &Picture, columns: Range<u32>, rows: Range<u32>) -> Vec<f64> {
    let grey = |x: u32, y: u32| {
        f64::from(picture.pixels()[(y * picture.size()[0] + x) as usize].iter().sum::<f32>()) / 3.0
    };
    rows.flat_map(|y| columns.clone().map(move |x| grey(x, y))).collect()
}

/// A square picture cut into `count` by `count` regions.
pub fn regions(picture: &Picture, count: u32) -> Vec<Vec<f64>> {
    let side = picture.size()[0] / count;
    let span = |index: u32| index * side..(index + 1) * side;
    (0..count * count).map(|index| region(picture, span(index % count), span(index / count))).collect()
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn deviation(values: &[f64]) -> f64 {
    let mean = mean(values);
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64).sqrt()
}

pub fn brightness(picture: &Picture) -> f64 {
    mean(&regions(picture, 1)[0])
}
