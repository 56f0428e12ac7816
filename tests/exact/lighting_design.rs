//! Luminaires, lumens, daylight, glazing, grids and pictures of illuminance.

use std::f64::consts::PI;

use relume::{Grid, Meter, Method, Quantity, Scene, Sensor};

use crate::estimates::*;
use crate::support::*;

/// `table` holds the counts and the size, the angles and the intensities.
fn with_ies(multiplier: f64, table: &str, toml: &str) -> Scene {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("a.ies"),
        format!("IESNA:LM-63-2002\nTILT=NONE\n1 -1 {multiplier} {table}"),
    )
    .unwrap();
    scene_in(folder.path(), toml)
}

fn lux_at(scene: &Scene, position: [f64; 3], normal: [f64; 3]) -> f64 {
    read(scene, &[Sensor::new(position, normal)], &Meter::default())[0].lux
}

const TWO_METRES_UP: &str = "[[luminaire]]\nfile = 'a.ies'\nposition = [0, 2, 0]\n";

#[test]
fn candela_give_their_lux_in_every_method() {
    let floor = format!(
        "materials.floor = {{ color = 0.5 }}\n{}{}",
        plan_view(1.0, 1.0),
        level_square("floor", 0.0, 5.0)
    );
    let even = with_ies(1.0, "2 1 1 2 0 0 0 1 1 0 0 180 0 100 100", &format!("{floor}{TWO_METRES_UP}"));
    let in_lumens = scene(&format!(
        "{floor}[[point_light]]\nposition = [0, 2, 0]\nlumens = {}\ntemperature = 3000",
        400.0 * PI
    ));
    let falling =
        with_ies(2.0, "3 1 1 2 0 0 0 1 1 0 0 60 90 0 1000 500 0", &format!("{floor}{TWO_METRES_UP}"));
    for method in EVERY_METHOD {
        for (lit, x, lux) in [
            (&even, 0.0, 25.0),
            (&in_lumens, 0.0, 25.0),
            (&falling, 0.0, 500.0),
            (&falling, 12f64.sqrt(), 31.25),
        ] {
            assert_within(
                1e-4,
                measure(lit, method, Sensor::new([x, 0.0, 0.0], UP), 256).lux,
                lux,
                (method, x),
            );
        }
    }
    let [red, _, blue] = measure(&in_lumens, Method::Path, Sensor::new([0.0; 3], UP), 16).rgb;
    assert!(red > 4.0 * blue);
    let picture = render(&even, Method::Hybrid, 16, 4);
    assert!((0.05..0.5).contains(&(brightness(&picture) * f64::from(picture.statistics().exposure).exp2())));
}

#[test]
#[ignore = "slow"]
fn direct_light_and_photons_turn_with_the_luminaire() {
    // Towards C0, C90, C180 and C270 it has 400, 300, 200 and 100 cd, whatever the height.
    let table = "2 4 1 2 0 0 0 1 1 0 0 180 0 90 180 270 400 400 300 300 200 200 100 100";
    // Halfway between those planes:
    for (rotation, candela) in [(0, [350.0, 250.0, 150.0, 250.0]), (90, [250.0, 350.0, 250.0, 150.0])] {
        let mirror =
            format!("materials.mirror = {{ type = 'mirror' }}\n{}", level_square("mirror", 0.0, 1.5));
        let lit = with_ies(1.0, table, &format!("{mirror}{TWO_METRES_UP}rotation = {rotation}"));
        let places = [[1.0, 1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, 1.0, 1.0], [1.0, 1.0, 1.0]];
        // Those that face down get only the photons of the lamp's image, 3 m below.
        for (facing, per_candela) in [(1.0, 3f64.powf(-1.5)), (-1.0, 3.0 * 11f64.powf(-1.5))] {
            let values =
                read(&lit, &places.map(|place| Sensor::new(place, [0.0, facing, 0.0])), &Meter::default());
            for (value, candela) in values.iter().zip(candela) {
                assert_within(0.01, value.lux, candela * per_candela, (rotation, facing));
            }
        }
    }
}

#[test]
#[ignore = "slow"]
fn the_error_covers_the_blur_at_a_crease_in_a_caustic() {
    // 100 cd towards C270, and more on both sides of it.
    let table = "2 4 1 2 0 0 0 1 1 0 0 180 0 90 180 270 400 400 300 300 200 200 100 100";
    let mirror = format!("materials.mirror = {{ type = 'mirror' }}\n{}", level_square("mirror", 0.0, 1.5));
    let lit = with_ies(1.0, table, &format!("{mirror}{TWO_METRES_UP}"));
    let value = read(&lit, &[Sensor::new([0.0, 1.0, 1.0], [0.0, -1.0, 0.0])], &Meter::default())[0];
    assert!((value.lux - 300.0 * 10f64.powf(-1.5)).abs() <= 3.0 * value.lux_error, "{value:?}");
}

#[test]
#[ignore = "slow"]
fn a_recessed_lambertian_luminaire_is_an_emitting_panel_and_an_array_is_its_sum() {
    let angles = (0..=90).map(|angle| format!(" {angle}"));
    let cosines = (0..=90).map(|angle| format!(" {}", f64::from(angle).to_radians().cos()));
    let table =
        format!("91 1 1 2 0.4 0.8 0 1 1 0 {} 0 {}", angles.collect::<String>(), cosines.collect::<String>());
    let walls = format!(
        "materials.wall = {{ color = 0.6 }}\nmaterials.lamp = {{ color = 0.6, lumens = {PI} }}\n{}",
        room("wall")
    );
    let array = "[[luminaire]]\nfile = 'a.ies'\nposition = [0, 1, 0]\ncount = [1, 2]\nspacing = [0, 1]";
    let panel = |z: f64| {
        let corners = [[-0.4, 1.0, z - 0.2], [0.4, 1.0, z - 0.2], [0.4, 1.0, z + 0.2], [-0.4, 1.0, z + 0.2]];
        format!("[[quad]]\nmaterial = 'lamp'\ncorners = {corners:?}\n")
    };
    let (luminaires, panels) = (
        with_ies(1.0, &table, &format!("{walls}{array}")),
        scene(&format!("{walls}{}{}", panel(0.5), panel(-0.5))),
    );
    for sensor in [Sensor::new([0.3, 0.7, 0.5], UP), Sensor::new([0.0, -1.0, 0.0], UP)] {
        let truth = measure(&panels, Method::Path, sensor, 1 << 18).lux;
        for method in COMPLETE_IF_DIFFUSE {
            assert_within(
                0.01,
                measure_with(&luminaires, sensor, &with_fine_map(method, 1, 1 << 18)).lux,
                truth,
                (method, sensor),
            );
        }
    }
}

#[test]
fn every_standard_sky_has_its_level_illuminance_and_its_zenith() {
    // The lux on level ground for each cd/m² at the zenith, with the sun 60 degrees high.
    let ratios = [
        2.4495, 2.0860, 2.7700, 2.3154, PI, 2.5842, 2.4212, 2.3284, 3.4593, 3.1703, 2.9891, 3.1906, 3.0259,
        3.2170, 3.0159,
    ];
    let skies =
        (1..).map(|number: u8| number.to_string()).zip(ratios).chain([("'overcast'".into(), 7.0 * PI / 9.0)]);
    for (sky, ratio) in skies {
        let outdoors = scene(&format!(
            "camera = {{ position = [0, 0, 0], look_at = [0, 1, 0], fov = 0.1 }}
            daylight = {{ sky = {sky}, sky_lux = 1000, sun_lux = 0, altitude = 60, azimuth = 180, ground = 0.25 }}"
        ));
        assert_within(2e-4, brightness(&render(&outdoors, Method::Path, 2, 16)), 1000.0 / ratio, &sky);
        for (facing, lux) in [(1.0, 1000.0), (-1.0, 250.0)] {
            assert_within(
                0.002,
                measure(&outdoors, Method::Path, Sensor::new([0.0; 3], [0.0, facing, 0.0]), 1 << 16).lux,
                lux,
                &sky,
            );
        }
    }
}

#[test]
fn the_sun_has_its_place_and_its_size() {
    // In Golden, Colorado, it then stands 39.888 degrees high at a bearing of 194.340.
    let golden = "latitude = 39.742476, longitude = -105.1786, time = 2003-10-17T12:30:30-07:00";
    let day = scene(&format!(
        "up = 'z'\ndaylight = {{ {golden}, north = [1, 0, 0], sky_lux = 0, sun_lux = 1000, ground = 0 }}"
    ));
    let (altitude, bearing) = (39.888f64.to_radians(), 14.34f64.to_radians());
    let parts = [
        ([0.0, 0.0, 1.0], altitude.sin()),
        ([-1.0, 0.0, 0.0], altitude.cos() * bearing.cos()),
        ([0.0, 1.0, 0.0], altitude.cos() * bearing.sin()),
    ];
    parts.into_iter().for_each(|(facing, share)| {
        assert_within(0.002, lux_at(&day, [0.0; 3], facing), 1000.0 * share, facing)
    });

    // Below the edge of a roof 100 m up, a chord cuts the disc at half its radius.
    let roof = "materials.black = { color = 0 }
        quad = [{ material = 'black', corners = [[0, 100, -9], [9, 100, -9], [9, 100, 9], [0, 100, 9]] }]
        camera = { position = [-5, 0, 0], look_at = [-5, 1, 0], fov = 1 }
        daylight = { altitude = 90, azimuth = 0, sky_lux = 0, sun_lux = 1000, ground = 0 }";
    let (shaded, radius) = (scene(roof), 0.2665f64.to_radians().tan());
    let segment = 1000.0 * (PI / 3.0 - 0.75f64.sqrt() / 2.0) / PI;
    for method in EVERY_METHOD {
        assert_within(
            0.01,
            measure(&shaded, method, Sensor::new([50.0 * radius, 0.0, 0.0], UP), 1 << 16).lux,
            segment,
            method,
        );
        assert_within(
            0.01,
            brightness(&render(&shaded, method, 32, 64)) * 1f64.to_radians().powi(2),
            1000.0,
            method,
        );
    }
}

#[test]
#[ignore = "slow"]
fn daylight_passes_a_pane_and_a_slab_of_glass_alike() {
    let day = "daylight = { sky = 'uniform', sky_lux = 1000, sun_lux = 1000, altitude = 90, azimuth = 0, ground = 0 }
        materials = { pane = { type = 'glass', thin = true }, slab = { type = 'glass' }, black = { color = 0 } }\n";
    let floor = level_square("black", 0.0, 1.0);
    let pane = scene(&format!("{day}{floor}{}", level_square("pane", 0.1, 1.0)));
    let slab =
        scene(&format!("{day}{floor}[[box]]\nmaterial = 'slab'\nmin = [-1, 0.1, -1]\nmax = [1, 0.101, 1]"));
    let [through_pane, through_slab] = [pane, slab].map(|scene| lux_at(&scene, [0.0; 3], UP));
    // 12/13 of the sun, and about 85% of the sky.
    assert!((1760.0..1790.0).contains(&through_pane), "{through_pane}");
    assert_within(0.01, through_slab, through_pane, "the slab");
}

#[test]
fn a_grid_covers_the_room_or_the_surface_and_leaves_out_solids() {
    let office = Scene::load(concat!(env!("CARGO_MANIFEST_DIR"), "/scenes/office.toml")).unwrap();
    let points = |mut grid: Grid, change: fn(&mut Grid)| {
        grid.spacing = Some(0.2);
        change(&mut grid);
        grid.points(&office).unwrap().sensors().collect::<Vec<_>>()
    };
    let is_near =
        |found: [f64; 3], place: [f64; 3]| found.iter().zip(place).all(|(a, b)| (a - b).abs() < 1e-5);
    // The room is 44 by 29 cells. Two cupboards take 24 and 18 of them.
    for sensors in
        [points(Grid::plane(0.8), |_| ()), points(Grid::surface("floor"), |grid| grid.offset = 0.8)]
    {
        assert_eq!(sensors.len(), 44 * 29 - 42);
        assert!(
            is_near(sensors[0].position(), [0.1, 0.1, 0.8]) && sensors[0].normal() == [0.0, 0.0, 1.0],
            "{:?}",
            sensors[0]
        );
    }
    assert_eq!(points(Grid::plane(0.8), |grid| grid.margin = 0.4).len(), 1000);
    for (name, count, first, normal) in [("ceiling", 44 * 29, 2.8, -1.0), ("desk", 4 * 32, 0.74, 1.0)] {
        let sensors = points(Grid::surface(name), |_| ());
        assert_eq!(sensors.len(), count, "{name}");
        assert!(
            sensors
                .iter()
                .all(|sensor| (sensor.position()[2] - first).abs() < 1e-5 && sensor.normal()[2] == normal)
        );
    }
    assert!(
        points(Grid::surface("north wall"), |_| ()).iter().all(|sensor| sensor.normal() == [0.0, -1.0, 0.0])
    );
    assert!(Grid::surface("flor").points(&office).unwrap_err().to_string().contains("did you mean `floor`"));
}

#[test]
#[ignore = "slow"]
fn a_picture_of_illuminance_does_not_depend_on_the_surface_that_it_shows() {
    let ball = scene(
        "materials = { wall = { color = 0.5 }, pane = { type = 'glass', thin = true, ior = 1 } }
        camera = { position = [0, 0, 0.5], look_at = [0, 0, 1], fov = 40 }
        sphere = [{ material = 'wall', center = [0, 0, 0], radius = 1, flip = true }]
        disk = [{ material = 'pane', center = [0, 0, 0.6], normal = [0, 0, 1], radius = 0.1 }]
        point_light = [{ position = [0, 0, 0], intensity = 100 }]",
    );
    for method in COMPLETE_IF_DIFFUSE {
        let mut settings = with_fine_map(method, 16, 1024);
        settings.false_color = Some(Quantity::Illuminance);
        assert_uniform(&estimate_with(&ball, &settings), 200.0);
    }
}
