//! A year of daylight, against exact answers and against path tracing under the sky of single hours.

use relume::{
    Annual, AnnualResults, DaylightLevel, Grid, Meter, Method, Monitor, Points, Scene, SceneBuilder, Sensor,
    Weather, Year,
};

use crate::support::*;
use crate::weather::{hours_at, steady_year};

const SUNNY: [f64; 2] = [60_000.0, 10_000.0];
const DOWN: [f64; 3] = [0.0, -1.0, 0.0];
const NORTH: [f64; 3] = [0.0, 0.0, -1.0];
const SOUTH: [f64; 3] = [0.0, 0.0, 1.0];

const INVENTED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/scenes/assets/invented.wea");

fn hourly() -> Annual {
    let mut annual = Annual::default();
    annual.hourly = true;
    annual
}

fn run(annual: &Annual, scene: &Scene, sensors: &[Sensor], weather: &Weather) -> AnnualResults {
    annual.run(scene, &Points::new(sensors), std::slice::from_ref(weather), &()).unwrap()
}

fn year(annual: &Annual, scene: &Scene, sensors: &[Sensor], weather: &Weather) -> Year {
    run(annual, scene, sensors, weather).years()[0].clone()
}

fn is_occupied(hour: f64) -> bool {
    (8.0..18.0).contains(&hour)
}

/// The occupied hours whose sun is at a height that `holds`.
fn hours_with(latitude: f64, holds: impl Fn(f64) -> bool) -> f64 {
    hours_at(latitude).filter(|&(.., hour, height)| is_occupied(hour) && holds(height)).count() as f64
}

/// `exact` gives the lux for the sine of the sun's altitude. The sun of `hours_at` may be 0.2° off.
#[track_caller]
fn assert_each_hour(lux: &[f32], latitude: f64, share: f64, exact: impl Fn(f64) -> f64) {
    for (&lux, (month, day, hour, height)) in
        lux.iter().zip(hours_at(latitude)).filter(|(_, own)| own.3.abs() > 0.1)
    {
        let [low, high] =
            [height - 0.0035, height + 0.0035].map(|own| if height > 0.0 { exact(own) } else { 0.0 });
        assert!(
            ((1.0 - share) * low..=(1.0 + share) * high).contains(&lux.into()),
            "{day}.{month}. {hour}: {lux} {low}"
        );
    }
}

#[test]
fn an_open_field_gets_the_light_of_its_weather() {
    let (mut annual, [sun, sky]) = (hourly(), SUNNY);
    (annual.threshold, annual.useful, annual.tolerance) = (40_000.0, [100.0, 25_000.0], 0.005);
    let sensors = [UP, DOWN].map(|normal| Sensor::new([0.0; 3], normal));
    let found = year(&annual, &SceneBuilder::new().build(), &sensors, &steady_year(52.0, SUNNY));
    assert_each_hour(&found.lux(0).unwrap(), 52.0, 0.005, |height| sky + sun * height);
    assert_each_hour(&found.lux(1).unwrap(), 52.0, 0.005, |height| 0.2 * (sky + sun * height));

    let (own, share) = (found.sensors[0], |least: f64| hours_with(52.0, |height| height > least) / 36.5);
    let partly: f64 = hours_at(52.0)
        .filter(|own| is_occupied(own.2) && own.3 > 0.0)
        .map(|own| ((sky + sun * own.3) / 4e4).min(1.0))
        .sum();
    let exact = [share(0.5), partly / 36.5, 100.0 - share(0.0), share(0.0) - share(0.25), share(0.25)];
    let figures = [own.da, own.cda, own.udi[0], own.udi[1], own.udi[2]];
    assert!(
        figures.iter().zip(exact).all(|(figure, exact)| (figure - exact).abs() < 0.4),
        "{figures:?} {exact:?}"
    );
    assert_within(0.005, own.ase_hours, hours_with(52.0, |height| sun * height > 1000.0), "hours of sun");
    assert_eq!((found.sensors[1].ase_hours, found.overall.ase, found.overall.leed_points), (0.0, 50.0, None));
}

#[test]
fn a_point_in_a_black_well_has_the_sun_only_while_it_is_high() {
    // It sees the sky from 30° up.
    let well = scene(
        "materials.soot.color = 0\ncylinder = [{ material = 'soot', start = [0, -1, 0], end = [0, 1, 0], radius = 1.7320508 }]",
    );
    let found = year(&hourly(), &well, &[Sensor::new([0.0; 3], UP)], &steady_year(40.0, [SUNNY[0], 0.0]));
    let lux = found.lux(0).unwrap();
    let is_in_part = |height: f64| (height - 0.5).abs() < 0.01;
    let mut in_part = 0;
    for (&lux, (.., height)) in lux.iter().zip(hours_at(40.0)) {
        let share = f64::from(lux) / (SUNNY[0] * height.max(1e-3));
        assert!(
            is_in_part(height) || (share - f64::from(u8::from(height > 0.5))).abs() < 0.012,
            "{height} {share}"
        );
        in_part += u32::from((0.1..0.9).contains(&share));
    }
    // The sun's disc is half a degree high, so the rim cuts it in some hours.
    assert!((12..60).contains(&in_part), "{in_part}");
    assert_within(0.01, found.sensors[0].ase_hours, hours_with(40.0, |height| height > 0.5), "hours of sun");
}

#[test]
fn in_the_south_the_sun_is_on_the_north_side_unless_north_is_turned() {
    let sensors = [NORTH, SOUTH, [1.0, 0.0, 0.0]].map(|normal| Sensor::new([0.0; 3], normal));
    let at = |latitude: f64, north: Option<f64>, scene: &Scene| {
        let mut annual = Annual::default();
        (annual.north, annual.occupied) = (north, [10.0, 12.0]);
        year(&annual, scene, &sensors, &steady_year(latitude, SUNNY))
            .sensors
            .iter()
            .map(|own| own.ase_hours)
            .collect::<Vec<_>>()
    };
    let open = SceneBuilder::new().build();
    assert_eq!(at(-40.0, None, &open), [730.0, 0.0, 730.0]);
    assert_eq!(at(40.0, None, &open), [0.0, 730.0, 730.0]);
    assert_eq!(at(-40.0, Some(180.0), &open), [0.0, 730.0, 0.0]);
    // Anticlockwise from above, so north is now −x, and the morning sun is on −z.
    assert_eq!(at(-40.0, Some(90.0), &open), [730.0, 0.0, 0.0]);
    assert_eq!(at(-40.0, None, &scene("daylight.north = [-1, 0, 0]")), [730.0, 0.0, 0.0]);
}

#[test]
fn a_floor_of_mirror_or_of_paint_sends_its_share_of_every_hour_up() {
    for (material, share) in [("{ type = 'mirror', color = 0.7 }", 0.005), ("{ color = 0.7 }", 0.06)] {
        let floor = scene(&format!(
            "daylight.ground = 0\nmaterials.floor = {material}\n{}",
            level_square("floor", 0.0, 1000.0)
        ));
        let mut annual = hourly();
        annual.tolerance = 0.005;
        let found = year(&annual, &floor, &[Sensor::new([0.0, 1.0, 0.0], DOWN)], &steady_year(35.0, SUNNY));
        assert_each_hour(&found.lux(0).unwrap(), 35.0, share, |height| 0.7 * (SUNNY[1] + SUNNY[0] * height));
        assert_eq!(found.sensors[0].ase_hours, 0.0);
    }
}

#[test]
fn a_pane_mirrors_the_sun_by_fresnel_s_share() {
    let pool = scene(&format!(
        "daylight.ground = 0\nmaterials.pane = {{ type = 'glass', thin = true }}\n{}",
        level_square("pane", 0.0, 1000.0)
    ));
    let found =
        year(&hourly(), &pool, &[Sensor::new([0.0, 1.0, 0.0], DOWN)], &steady_year(35.0, [SUNNY[0], 0.0]));
    for (&lux, (.., cos)) in found.lux(0).unwrap().iter().zip(hours_at(35.0)).filter(|(_, own)| own.3 > 0.4) {
        let inside = (1.25 + cos * cos).sqrt();
        let face = (((cos - inside) / (cos + inside)).powi(2)
            + ((2.25 * cos - inside) / (2.25 * cos + inside)).powi(2))
            / 2.0;
        assert_within(0.015, lux.into(), SUNNY[0] * cos * 2.0 * face / (1.0 + face), cos);
    }
}

#[test]
fn a_translucent_ball_holds_the_light_of_all_its_bounces() {
    let ball = scene(
        "daylight.ground = 0\nmaterials.shade = { type = 'translucent', color = [0.9, 0.6, 0.2], transmittance = 0.1 }
        sphere = [{ material = 'shade', center = [0, 0, 0], radius = 1 }]",
    );
    let (mut annual, sensors) = (Annual::default(), [UP, DOWN].map(|normal| Sensor::new([0.0; 3], normal)));
    annual.tolerance = 0.02;
    let found = year(&annual, &ball, &sensors, &steady_year(0.0, [SUNNY[0], 0.0]));
    // It takes in a quarter of the beam for each unit of area, and six sensors in its middle see that about evenly.
    let gain = 0.2126 / (1.0 - 0.9) + 0.7152 / (1.0 - 0.6) + 0.0722 / (1.0 - 0.2);
    let six = [[1.0, 0.0, 0.0], [-1.0, 0.0, 0.0], NORTH, SOUTH].map(|normal| Sensor::new([0.0; 3], normal));
    let all =
        [found.sensors, year(&annual, &ball, &six, &steady_year(0.0, [SUNNY[0], 0.0])).sensors].concat();
    assert_within(
        0.02,
        mean(&Vec::from_iter(all.iter().map(|own| own.mean_lux))),
        0.1 * gain * SUNNY[0] / 4.0,
        "ball",
    );
}

/// A room whose window faces south, with `more` in it, and sensors from that window to the back.
fn side_lit(more: &str) -> (String, Vec<Sensor>) {
    let room = format!(
        "box = [
          {{ material = 'floor', min = [-2, -0.2, -5], max = [2, 0, 0] }}, {{ material = 'wall', min = [-2, 3, -5], max = [2, 3.2, 0] }},
          {{ material = 'red', min = [-2.2, 0, -5], max = [-2, 3, 0] }}, {{ material = 'wall', min = [2, 0, -5], max = [2.2, 3, 0] }},
          {{ material = 'wall', min = [-2, 0, -5.2], max = [2, 3, -5] }}, {{ material = 'wall', min = [-2, 0, 0], max = [2, 0.9, 0.2] }},
          {{ material = 'wall', min = [-2, 2.6, 0], max = [2, 3, 0.2] }}, {{ material = 'wall', min = [-1.9, 0, -3], max = [0, 1.4, -2.95] }},
          {more}
        ]
        [materials]
        wall.color = 0.7
        red.color = [0.7, 0.2, 0.1]
        floor = {{ type = 'plastic', color = 0.3, roughness = 0.3 }}
        slab = {{ type = 'glass', absorption = [30, 10, 20] }}
        shelf = {{ type = 'metal', roughness = 0.15 }}
        shade = {{ type = 'translucent', color = 0.4, transmittance = 0.2 }}
        {}",
        level_square("wall", -0.3, 30.0)
    );
    (
        room,
        (0..16)
            .map(|index| {
                Sensor::new([f64::from(index % 4) - 1.5, 0.8, -0.6 - 1.3 * f64::from(index / 4)], UP)
            })
            .collect(),
    )
}

/// The root mean square of the errors of some hours, and their mean.
fn errors_of_hours(more: &str, tolerance: f64) -> [f64; 2] {
    let ((room, sensors), mut annual, mut meter) = (side_lit(more), hourly(), Meter::default());
    (annual.tolerance, meter.method, meter.tolerance) = (tolerance, Method::Path, 0.03);
    let found = year(&annual, &scene(&room), &sensors, &Weather::load(INVENTED).unwrap());
    let mut errors = Vec::new();
    for (date, day, hour) in [("01-20", 19, 13), ("04-10", 99, 9), ("06-21", 171, 18), ("09-02", 244, 12)] {
        let lit = scene(&format!(
            "daylight = {{ weather = {INVENTED:?}, time = 2026-{date}T{hour:02}:30:00 }}\n{room}"
        ));
        let tried = [1, 6, 11, 12];
        for (sensor, truth) in tried.iter().zip(read(&lit, &tried.map(|own| sensors[own]), &meter)) {
            errors.push(f64::from(found.lux(*sensor).unwrap()[24 * day + hour]) / truth.lux - 1.0);
        }
    }
    [mean(&Vec::from_iter(errors.iter().map(|own| own * own))).sqrt(), mean(&errors)]
}

#[test]
fn single_hours_of_a_room_agree_with_path_tracing() {
    let [rms, bias] = errors_of_hours("", 0.06);
    assert!(rms < 0.03 && bias.abs() < 0.012, "{rms} {bias}");
}

#[test]
#[ignore = "slow"]
fn so_do_those_behind_a_shade_and_a_polished_light_shelf() {
    let shade = "{ material = 'shade', min = [-2, 0.9, 0.05], max = [2, 2, 0.06] },";
    let [rms, bias] = errors_of_hours(
        &format!("{shade} {{ material = 'shelf', min = [-2, 2, -0.3], max = [2, 2.02, 0.7] }}"),
        0.03,
    );
    assert!(rms < 0.03 && bias.abs() < 0.012, "{rms} {bias}");
}

#[test]
fn a_slab_of_glass_passes_the_sun_as_a_pane_does() {
    let sensors = [Sensor::new([0.0; 3], UP)];
    let under = |glass: &str| year(&hourly(), &scene(glass), &sensors, &steady_year(30.0, SUNNY)).sensors[0];
    let slab = under(
        "materials.glass.type = 'glass'\nbox = [{ material = 'glass', min = [-99, 1, -99], max = [99, 1.01, 99] }]",
    );
    let pane = under(&format!(
        "materials.glass = {{ type = 'glass', thin = true }}\n{}",
        level_square("glass", 1.0, 99.0)
    ));
    assert_within(0.01, slab.mean_lux, pane.mean_lux, "mean");
    // What is reflected inside the slab is no beam to it, so a grazing sun counts a little later.
    let passed = |cos: f64| {
        let inside = (1.25 + cos * cos).sqrt();
        let reflected = [(cos - inside) / (cos + inside), (2.25 * cos - inside) / (2.25 * cos + inside)];
        (1.0 - (reflected[0].powi(2) + reflected[1].powi(2)) / 2.0).powi(2)
    };
    assert_within(
        0.005,
        slab.ase_hours,
        hours_with(30.0, |height| height > 0.0 && SUNNY[0] * height * passed(height) > 1000.0),
        "sun",
    );
}

#[test]
#[ignore = "slow"]
fn most_values_lie_within_two_errors() {
    let ((room, sensors), weather) = (side_lit(""), Weather::load(INVENTED).unwrap());
    let with = |seed, tolerance| {
        let mut annual = Annual::default();
        (annual.seed, annual.tolerance) = (seed, tolerance);
        year(&annual, &scene(&room), &sensors, &weather).sensors
    };
    let truth = with(0, 0.01);
    let scores = (1..=24).flat_map(|seed| with(seed, 0.06).into_iter().zip(&truth));
    let scores: Vec<f64> = scores
        .map(|(own, truth)| (own.mean_lux - truth.mean_lux) / own.mean_lux_error.hypot(truth.mean_lux_error))
        .collect();
    let within = scores.iter().filter(|score| score.abs() < 2.0).count() as f64 / scores.len() as f64;
    assert!(within > 0.9 && deviation(&scores) > 0.5, "{within} {}", deviation(&scores));
}

#[test]
fn blinds_close_in_the_room_that_has_sun_and_do_not_count_for_its_exposure() {
    // Two wells, and the sun only ever reaches into the wide one. A lid lies on each.
    let wells = scene(
        "materials.soot.color = 0
        materials.cloth = { color = 0, transparency = 0.001 }
        cylinder = [{ material = 'soot', start = [0, -1, 0], end = [0, 1, 0], radius = 1.7320508 },
                    { material = 'soot', start = [9, -1, 0], end = [9, 1, 0], radius = 0.3 }]
        disk = [{ name = 'lid 1', material = 'cloth', center = [0, 0.99, 0], normal = [0, 1, 0], radius = 1.75 },
                { name = 'lid 2', material = 'cloth', center = [9, 0.99, 0], normal = [0, 1, 0], radius = 0.32 }]",
    );
    let sensors: Vec<_> = [0.0, 9.0].iter().flat_map(|&x| [Sensor::new([x, 0.0, 0.0], UP); 4]).collect();
    let (mut annual, weather) = (Annual::default(), steady_year(55.0, SUNNY));
    annual.blinds = vec!["lid*".into()];
    let Year { rooms, sensors: found, .. } = year(&annual, &wells, &sensors, &weather);
    let [sunny, lit] = [0.5, 0.0].map(|least| hours_with(55.0, |height| height > least));
    assert_eq!(rooms.iter().map(|room| room.sensors.len()).collect::<Vec<_>>(), [4, 4]);
    assert_within(0.02, rooms[0].blinds_closed.unwrap(), sunny / 36.5, "closed");
    assert_within(0.02, found[0].ase_hours, sunny, "hours of sun");
    assert_within(0.02, found[0].da, (lit - sunny) / 36.5, "autonomy");
    assert_eq!((rooms[1].blinds_closed, rooms[0].ase, rooms[1].ase), (Some(0.0), 100.0, 0.0));

    annual.blinds = vec!["lids".into()];
    let refusal = annual.run(&wells, &Points::new(&sensors), &[weather], &()).unwrap_err();
    assert!(refusal.to_string().contains("did you mean `lid"), "{refusal}");
}

#[test]
fn points_and_levels_follow_the_share_of_the_area_that_is_lit() {
    // Under a steady sky, what faces down has a fifth of what faces up.
    let with = |sky: f64, facing_up: usize| {
        let sensors = Vec::from_iter(
            (0..20).map(|index| Sensor::new([0.0; 3], if index < facing_up { UP } else { DOWN })),
        );
        let room =
            year(&Annual::default(), &SceneBuilder::new().build(), &sensors, &steady_year(0.0, [0.0, sky]))
                .overall;
        (room.sda.round(), room.leed_points.unwrap(), room.en17037.unwrap())
    };
    assert_eq!(with(600.0, 7), (35.0, 0, DaylightLevel::Below));
    assert_eq!(with(600.0, 10), (50.0, 1, DaylightLevel::Minimum));
    assert_eq!(with(400.0, 11), (55.0, 2, DaylightLevel::Below));
    assert_eq!(with(600.0, 19), (95.0, 3, DaylightLevel::Medium));
    assert_eq!(with(2600.0, 10), (100.0, 3, DaylightLevel::High));
}

#[test]
fn a_sealed_white_room_is_dark_and_says_so() {
    let sealed = scene(&format!("materials.white.color = 1\n{}", room("white")));
    let sensors = [Sensor::new([0.0, 0.0, 0.9], UP), Sensor::new([0.0, 0.0, 1.1], UP)];
    let results = run(&Annual::default(), &sealed, &sensors, &steady_year(45.0, SUNNY));
    let [inside, outside] = results.years()[0].sensors[..] else { panic!() };
    assert!(
        inside.mean_lux == 0.0 && inside.mean_lux_error > 0.0 && inside.udi[0] == 100.0 && outside.da > 90.0
    );
    assert_says(results.warnings(), "no daylight was found at 1 of 2 sensors");
}

#[test]
fn results_do_not_depend_on_the_threads_or_on_other_weather() {
    let ((room, sensors), mut annual) = (side_lit(""), Annual::default());
    annual.tolerance = 0.2;
    let weather = [Weather::load(INVENTED).unwrap(), steady_year(-30.0, SUNNY)];
    let [alone, beside] = [(1, 1), (3, 2)].map(|(threads, files)| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| annual.run(&scene(&room), &Points::new(&sensors), &weather[..files], &())).unwrap()
    });
    assert_eq!(alone.years()[0].sensors, beside.years()[0].sensors);
    assert_eq!(beside.years()[1].overall.ase, 0.0);
}

#[test]
fn a_job_that_is_cancelled_gives_rough_values_and_says_so() {
    struct Impatient;
    impl Monitor for Impatient {
        fn cancelled(&self) -> bool {
            true
        }
    }
    let ((room, _), weather) = (side_lit(""), [Weather::load(INVENTED).unwrap()]);
    let (room, mut grid) = (scene(&room), Grid::plane(0.8));
    grid.spacing = Some(1.0);
    let points = grid.points(&room).unwrap();
    let [rough, fine] = [&Impatient as &dyn Monitor, &()]
        .map(|own| Annual::default().run(&room, &points, &weather, own).unwrap());
    assert!(rough.is_interrupted() && !fine.is_interrupted() && fine.warnings().is_empty());
    assert_says(rough.warnings(), "did not reach the tolerance");
    let mut pairs = rough.years()[0].sensors.iter().zip(&fine.years()[0].sensors);
    assert!(
        pairs.all(|(a, b)| (a.mean_lux - b.mean_lux).abs() < 5.0 * a.mean_lux_error.hypot(b.mean_lux_error))
    );
}
