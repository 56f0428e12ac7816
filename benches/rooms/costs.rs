//! What many rooms and many triangles cost.

use std::time::{Duration, Instant};

use relume::{Budget, Material, Meter, Points, SceneBuilder, Sensor, Settings, Shape, Solution};

use super::trial::load;

/// The seconds that it takes to measure one sensor in each of so many like rooms, to 3%.
pub fn sensors_in(rooms: u32) -> f64 {
    let corner = |index: u32| [index % 7, index / 7].map(|along| 5.0 * f64::from(along));
    let room = |[x, z]: [f64; 2]| {
        format!(
            "[[box]]\nmin = {:?}\nmax = {:?}\n[[point_light]]\nposition = {:?}\nintensity = 80\n",
            [x, 0.0, z],
            [x + 4.5, 2.7, z + 4.5],
            [x + 3.0, 2.2, z + 2.0]
        )
    };
    let scene = load(&(0..rooms).map(corner).map(room).collect::<String>());
    let sensors: Vec<Sensor> =
        (0..rooms).map(corner).map(|[x, z]| Sensor::new([x + 1.0, 0.8, z + 1.0], [0.0, 1.0, 0.0])).collect();
    let (mut meter, start) = (Meter::default(), Instant::now());
    meter.tolerance = 0.03;
    meter.measure(&scene, &Points::new(&sensors), &()).expect("the rooms are measured");
    start.elapsed().as_secs_f64()
}

/// The seconds that a render with a budget of two takes, once hills of 2 × `side`² triangles have loaded.
pub fn two_seconds_on_hills(side: u32) -> f64 {
    let position = |index: u32| {
        let [x, z] =
            [index % (side + 1), index / (side + 1)].map(|along| 80.0 * f64::from(along) / f64::from(side));
        [x, (0.25 * x).cos() * (0.35 * z).sin(), z]
    };
    let halves = |cell: u32| {
        let first = cell + cell / side;
        [[first, first + side + 1, first + 1], [first + 1, first + side + 1, first + side + 2]]
    };
    let positions: Vec<_> = (0..(side + 1).pow(2)).map(position).collect();
    let triangles: Vec<_> = (0..side * side).flat_map(halves).collect();
    let mut builder = SceneBuilder::new();
    let grey = Material::diffuse([0.5; 3]);
    builder.add_shape("hills", Shape::mesh(&positions, &triangles), &grey).expect("the hills are sound");
    builder.add_light(relume::Light::sky([1.0; 3])).expect("the sky is sound");
    let (scene, mut settings) = (builder.build(), Settings::default());
    (settings.budget, settings.size) = (Budget::Time(Duration::from_secs(2)), Some([128, 96]));
    let start = Instant::now();
    Solution::for_camera(&scene, &settings, &())
        .and_then(|solution| solution.render(&()))
        .expect("they render");
    start.elapsed().as_secs_f64()
}
