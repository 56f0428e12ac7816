//! The rooms that a report finds, its areas and its verdicts.

use std::f64::consts::PI;

use relume::{Report, Result, Scene};
use serde_json::Value;

use crate::offices::*;
use crate::support::*;

fn report(scene: &Scene) -> Result<Value> {
    let mut report = Report::default();
    report.pictures = false;
    Ok(serde_json::from_str(&report.run(scene, &())?.json()).unwrap())
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// Every surface emits 100 cd/m² and reflects half, so any sensor in it reads 200π lx.
fn furnace(areas: &str) -> Scene {
    with_luminaires(&format!(
        "area = [{areas}]\nmaterials.glow = {{ color = 0.5, emission = 100 }}\n{}",
        boxes(&[("room", [[0.0; 3], [3.0, 2.0, 2.5]])], "flip = true\nmaterial = 'glow'")
    ))
}

#[test]
fn every_kind_of_area_reads_the_light_of_a_furnace_and_is_judged_by_it() {
    let truth = 200.0 * PI;
    let figures = report(&furnace(&format!(
        "{{ name = 'a', lux = 600, uniformity = 0.9, spacing = 0.7 }},
        {{ name = 'b', over = 'walls', lux = 650, spacing = 0.7 }},
        {{ name = 'c', over = 'ceiling', lux = {truth}, spacing = 0.7 }},
        {{ name = 'd', sensor = 'cylindrical', lux = 620, spacing = 2 }},
        {{ name = 'e', sensor = 'semicylindrical', facing = [1, 1, 0], lux = 637, spacing = 2 }},
        {{ name = 'f', corners = [[1, 0.7, 1], [2, 0.7, 1], [2, 1.3, 1]], spacing = 0.4, surround = {{ lux = 700 }} }}"
    )))
    .unwrap();
    let areas = list(&figures["rooms"][0]["areas"]);
    for area in areas {
        let mean = &area["checks"][0];
        assert!((number(&mean["low"])..number(&mean["high"])).contains(&truth), "{}: {mean}", area["name"]);
    }
    let verdicts: Vec<_> =
        areas.iter().map(|area| area["checks"][0]["verdict"].as_str().unwrap_or("none")).collect();
    assert_eq!(verdicts, ["pass", "fail", "too_close_to_call", "pass", "fail", "none", "fail"]);
    assert_eq!((&figures["verdict"], &areas[0]["checks"][1]["verdict"]), (&"fail".into(), &"pass".into()));
    assert_within(1e-3, number(&areas[6]["square_metres"]), 2.0 * 1.6 - 0.6, "surround");
}

#[test]
fn rooms_are_found_one_by_one_through_an_open_door_and_on_two_storeys_however_they_turn() {
    for degrees in [0f64, 27.0] {
        let turn = format!("transform = [{{ rotate_z = {degrees} }}]");
        let at = |x: f64, y: f64, z: f64| {
            let (sin, cos) = degrees.to_radians().sin_cos();
            [x * cos - y * sin, x * sin + y * cos, z]
        };
        let inside = [
            ("slab", [[0.0, 0.0, 2.6], [7.0, 4.0, 2.9]]),
            ("partition", [[4.0, 0.0, 0.0], [4.1, 3.0, 2.6]]),
            ("lintel", [[4.0, 3.0, 2.1], [4.1, 4.0, 2.6]]),
            ("desk", [[0.5, 0.5, 0.7], [2.1, 1.3, 0.74]]),
            ("desk", [[0.5, 2.5, 0.7], [2.1, 3.3, 0.74]]),
        ];
        let hung = [at(2.0, 2.0, 2.6), at(1.0, 2.0, 2.6), at(5.5, 2.0, 2.6), at(3.0, 2.0, 5.4)];
        let luminaires =
            hung.map(|position| format!("{{ file = 'flat.ldt', position = {position:?} }}")).join(", ");
        let house = with_luminaires(&format!(
            "luminaire = [{luminaires}]\nroom = [{{ name = 'Study', position = {:?} }}]
            area = [{{ name = 'Desk', surface = 'desk', spacing = 0.4 }}, {{ name = 'Plane', spacing = 2 }}]\n{}{}",
            at(1.0, 1.0, 1.0),
            solids([7.0, 4.0, 5.4], &turn),
            boxes(&inside, &turn)
        ));
        let figures = report(&house).unwrap();
        let mut rooms: Vec<_> = list(&figures["rooms"]).iter().collect();
        rooms.sort_by(|a, b| number(&a["square_metres"]).total_cmp(&number(&b["square_metres"])));
        assert_eq!(rooms.len(), 3);
        for (room, (size, watts)) in
            rooms.iter().zip([([2.9, 4.0, 2.6], 20.0), ([4.0, 4.0, 2.6], 40.0), ([7.0, 4.0, 2.5], 20.0)])
        {
            (0..3).for_each(|axis| {
                assert_within(1e-3, number(&room["size"][axis]), size[axis], (degrees, size))
            });
            assert_within(
                2e-3,
                number(&room["watts_per_square_metre"]),
                watts / (size[0] * size[1]),
                (degrees, size),
            );
        }
        let names: Vec<_> =
            list(&rooms[1]["areas"]).iter().map(|area| area["name"].as_str().unwrap()).collect();
        assert_eq!((names, &rooms[1]["name"]), (vec!["Desk 1", "Desk 2", "Plane"], &"Study".into()));
        // A grid that turns with a desk fills it.
        assert_eq!(list(&rooms[1]["areas"][0]["points"]).len(), 8);
        assert_within(1e-3, number(&rooms[1]["areas"][0]["square_metres"]), 1.28, degrees);
    }
}

#[test]
fn an_l_shaped_room_has_its_own_area_and_its_eaves_are_no_room() {
    let corner = boxes(
        &[
            ("corner", [[2.0, 2.0, 0.0], [5.2, 4.2, 2.5]]),
            ("eaves", [[-2.0, -2.0, 2.7], [7.0, 6.0, 2.8]]),
            ("yard", [[-9.0, -9.0, -0.3], [9.0, 9.0, -0.2]]),
        ],
        "",
    );
    let house = with_luminaires(&format!(
        "luminaire = [{{ file = 'flat.ldt', position = [1, 1, 2.5] }}]
        area = [{{ name = 'Walls', over = 'walls', margin = 0, spacing = 1 }}]\n{}{corner}",
        solids([5.0, 4.0, 2.5], "")
    ));
    let figures = report(&house).unwrap();
    assert_eq!(list(&figures["rooms"]).len(), 1);
    // The floor is counted in 128 by 128 cells, and a wall may run on for a cell of 0.1 m at each of the inner corner's ends.
    assert_within(0.005, number(&figures["rooms"][0]["square_metres"]), 14.0, "floor");
    assert_within(0.03, number(&figures["rooms"][0]["areas"][0]["square_metres"]), 45.0, "walls");
}

#[test]
fn with_no_areas_a_room_gets_its_work_plane_on_the_standard_grid() {
    let room = with_luminaires(&format!(
        "luminaire = [{{ file = 'flat.ldt', position = [2, 1.5, 2.5], factor = 0.8 }}]\n{}",
        sheets([4.0, 3.0, 2.5], [0.0; 3], "")
    ));
    let figures = report(&room).unwrap();
    let points = list(&figures["rooms"][0]["areas"][0]["points"]);
    // 3.1 by 2.1 m are left within the margin, and a cell may be 0.44 m.
    assert_eq!(points.len(), 8 * 5);
    for point in points {
        let [x, y, z] = [0, 1, 2].map(|axis| number(&point["position"][axis]));
        let squared = |cell: u32| {
            (x - 1.865 - 0.03 * f64::from(cell % 10)).powi(2)
                + (y - 1.23 - 0.06 * f64::from(cell / 10)).powi(2)
                + 1.7 * 1.7
        };
        let exact = (0..100).map(|cell| 0.8 * 20.0 / PI * 1.7 * 1.7 / squared(cell).powi(2)).sum();
        assert_within(0.003, number(&point["lux"]), exact, [x, y, z]);
    }
    assert_eq!(
        (&figures["verdict"], &figures["assumptions"]["maintenance_factor"]),
        (&Value::Null, &0.8.into())
    );
}

#[test]
fn daylight_factors_are_of_the_sky_alone_and_lux_of_the_lamps_alone() {
    // A quarter of the area is under a black roof that it nearly touches.
    let yard = with_luminaires(&format!(
        "daylight = {{ sky = 'clear', altitude = 40, azimuth = 0, ground = 0 }}
        point_light = [{{ position = [0, 0, 100], intensity = 1e6 }}]
        materials.black.color = 0
        area = [{{ name = 'a', corners = [[-1, 0, 0], [3, 0, 0], [3, 1, 0], [-1, 1, 0]], spacing = 1, daylight_factor = 50, share = 0.7 }}]\n{}",
        boxes(&[("roof", [[-9.0, -9.0, 0.001], [0.0, 9.0, 0.002]])], "material = 'black'")
    ));
    let area = &report(&yard).unwrap()["rooms"][0]["areas"][0];
    for (index, truth, share) in [(0, 75.0, 0.002), (2, 100.0, 0.06), (3, 0.75, 1e-6)] {
        assert_within(share, number(&area["checks"][index]["value"]), truth, &area["checks"][index]);
    }
    assert_eq!(area["checks"][3]["verdict"], "pass");
}

#[test]
fn an_area_that_cannot_be_judged_is_refused_by_name() {
    for (area, cause) in [
        ("surface = 'rom'", "did you mean `room`"),
        ("room = 'Hall'", "unknown room `Hall`"),
        ("daylight_factor = 2", "no sky"),
        ("corners = [[0, 0, 1], [1, 0, 1], [2, 0, 1]]", "no area"),
        ("corners = [[0, 0, 1], [1, 0, 1], [1, 1, 2], [0, 1, 1]]", "one plane"),
        ("margin = 2", "no point"),
        ("spacing = 1e-5", "widen the `spacing`"),
    ] {
        let error = report(&furnace(&format!("{{ name = 'Till', {area} }}"))).unwrap_err().to_string();
        assert!(error.contains("`Till`") && error.contains(cause), "{error}");
    }
}

#[test]
fn a_target_that_gets_no_points_is_named_and_does_not_pass() {
    let house = |area: &str| {
        let inside = [
            ("partition", [[4.0, 0.0, 0.0], [4.1, 4.0, 2.6]]),
            ("desk", [[0.5, 0.5, 0.7], [1.5, 1.0, 0.74]]),
            ("desk", [[0.5, 2.5, 0.7], [1.5, 3.0, 0.74]]),
            ("crate", [[0.3, 2.3, 0.0], [1.7, 3.2, 1.2]]),
        ];
        with_luminaires(&format!(
            "luminaire = [{{ file = 'flat.ldt', position = [2, 2, 2.6] }}]\narea = [{{ name = 'A', spacing = 2, {area} }}]
            materials.black.color = 0\n{}{}",
            solids([5.6, 4.0, 2.6], "material = 'black'"),
            boxes(&inside, "material = 'black'")
        ))
    };
    let whole_room = "corners = [[0, 0, 2], [4, 0, 2], [4, 4, 2], [0, 4, 2]]";
    for (area, name, passes) in [
        ("margin = 1, lux = 1", "`A`", false),
        ("surface = 'desk', lux = 1", "`A 2`", false),
        (&format!("{whole_room}, surround = {{ width = 0.05, lux = 1 }}"), "`A, surround`", false),
        ("margin = 1", "`A`", true),
    ] {
        let mut report = Report::default();
        report.pictures = false;
        let reported = report.run(&house(area), &()).unwrap();
        assert_says(reported.warnings(), &format!("{name} has no point"));
        let verdict = serde_json::from_str::<Value>(&reported.json()).unwrap()["verdict"].take();
        assert_eq!((reported.passes(), verdict == "not_judged"), (passes, !passes), "{area}: {reported}");
    }
}

#[test]
fn a_report_passes_on_the_warnings_of_its_pictures() {
    let unlit = with_luminaires(&format!(
        "point_light = [{{ position = [2, 1.5, 9], intensity = 1 }}]\n{}",
        small_room()
    ));
    let mut report = Report::default();
    report.time = Some(std::time::Duration::ZERO);
    assert_says(
        report.run(&unlit, &()).unwrap().warnings(),
        "in a picture of `Room 1`, the picture is black",
    );
}
