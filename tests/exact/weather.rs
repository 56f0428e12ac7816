//! Weather files, and the Perez skies that they give, as an open field receives them.

use relume::{Annual, Error, Meter, Method, Points, Result, SceneBuilder, Sensor, Weather};

use crate::support::*;

const DAYS: [u32; 12] = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/// The month, the day, the middle of the hour, and the sine of the sun's altitude on the meridian of Greenwich. The last
/// is by Spencer's series, which is good to a tenth of a degree in 2026.
pub fn hours_at(latitude: f64) -> impl Iterator<Item = (u32, u32, f64, f64)> {
    let days = (1..).zip(DAYS).flat_map(|(month, days)| (1..=days).map(move |day| (month, day)));
    (0..).zip(days).flat_map(move |(index, (month, day))| {
        (0..24).map(move |hour| {
            let hour = f64::from(hour) + 0.5;
            let year = std::f64::consts::TAU * (f64::from(index) + hour / 24.0 + 0.55) / 365.0;
            let series = |terms: &[[f64; 2]]| -> f64 {
                (0..)
                    .zip(terms)
                    .map(|(k, [a, b])| a * (f64::from(k) * year).cos() + b * (f64::from(k) * year).sin())
                    .sum()
            };
            let declination = series(&[
                [0.006_918, 0.0],
                [-0.399_912, 0.070_257],
                [-0.006_758, 0.000_907],
                [-0.002_697, 0.001_48],
            ]);
            let angle = (15.0 * (hour - 12.0)).to_radians()
                + series(&[[0.000_075, 0.0], [0.001_868, -0.032_077], [-0.014_615, -0.040_849]]);
            let (sin, cos) = latitude.to_radians().sin_cos();
            let height = sin * declination.sin() + cos * declination.cos() * angle.cos();
            // The air lifts it.
            (month, day, hour, height + 0.0003 / height.abs().max(0.04))
        })
    })
}

/// A year in which the sun and the sky give the same `lux` whenever the sun is up.
pub fn steady_year(latitude: f64, [sun, sky]: [f64; 2]) -> Weather {
    let record = |(month, day, hour, height): (u32, u32, f64, f64)| {
        let is_up = f64::from(u8::from(height > 0.0));
        format!("{month} {day} {hour} {} {}\n", sun * is_up, sky * is_up)
    };
    load("steady.wea", &(wea_header(latitude, 3) + &hours_at(latitude).map(record).collect::<String>()))
        .unwrap()
}

fn wea_header(latitude: f64, units: u8) -> String {
    format!(
        "place Here\nlatitude {latitude}\nlongitude 0\ntime_zone 0\nsite_elevation 9\nweather_data_file_units {units}\n"
    )
}

fn load(name: &str, text: &str) -> Result<Weather> {
    Weather::load(folder_of(&[(name, text)]).path().join(name))
}

/// Global, direct and diffuse irradiance.
fn watts(height: f64) -> [f64; 3] {
    let [direct, diffuse] = if height > 0.0 {
        [(900.0 * (-0.2 / height).exp()).round(), (150.0 * height).ceil()]
    } else {
        [0.0; 2]
    };
    [direct * height + diffuse, direct, diffuse]
}

const EPW_HEADER: &str = "LOCATION,Here,-,XYZ,TMY,123456,50.0,0.0,0.0,9.0\nDESIGN CONDITIONS,0\nTYPICAL/EXTREME PERIODS,0\n\
    GROUND TEMPERATURES,0\nHOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0\nCOMMENTS 1,\"a, b\nCOMMENTS 2,\nDATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31\n";

/// `change` is given each record's index and fields, and returns the records that stand for it.
fn epw(change: impl Fn(usize, Vec<String>) -> Vec<Vec<String>>) -> String {
    let record = |(index, (month, day, hour, height)): (usize, (u32, u32, f64, f64))| {
        let [global, direct, diffuse] = watts(height);
        let text = format!(
            "{},{month},{day},{},60,?9?9,15.0,11.0,80,101000,0,0,300,{global},{direct},{diffuse},999999,999999,999999{}",
            1990 + month,
            hour + 0.5,
            ",9".repeat(16)
        );
        change(index, text.split(',').map(String::from).collect())
    };
    hours_at(50.0)
        .enumerate()
        .flat_map(record)
        .fold(EPW_HEADER.into(), |text, fields| text + &fields.join(",") + "\n")
}

fn clean_epw() -> String {
    epw(|_, fields| vec![fields])
}

/// With these `fields` set to `value` in the records `at` those indices.
fn epw_with(at: impl Fn(usize) -> bool, fields: &[usize], value: &str) -> String {
    epw(|index, mut own| {
        fields.iter().filter(|_| at(index)).for_each(|&field| own[field] = value.into());
        vec![own]
    })
}

/// On open level ground, at each step.
fn level_lux(weather: &Weather) -> Vec<f32> {
    let mut annual = Annual::default();
    annual.hourly = true;
    let points = Points::new(&[Sensor::new([0.0; 3], UP)]);
    annual.run(&SceneBuilder::new().build(), &points, std::slice::from_ref(weather), &()).unwrap().years()[0]
        .lux(0)
        .unwrap()
}

fn total(lux: &[f32]) -> f64 {
    lux.iter().map(|&own| f64::from(own)).sum()
}

#[track_caller]
fn assert_refused(name: &str, text: &str, line: Option<usize>, saying: &str) {
    let Err(Error::Input { line: found, cause, .. }) = load(name, text) else {
        panic!("no refusal that says `{saying}`")
    };
    assert!(found == line && cause.contains(saying), "{found:?}: {cause}");
}

#[test]
fn the_same_year_gives_the_same_light_however_it_is_written() {
    let (clean, record) = (clean_epw(), |(month, day, hour, height): (u32, u32, f64, f64)| {
        format!("{month} {day} {hour:.3} {} {}\n", watts(height)[1], watts(height)[2])
    });
    let wea = |least: f64| {
        wea_header(50.0, 1) + &hours_at(50.0).filter(|own| own.3 > least).map(record).collect::<String>()
    };
    let mut lines: Vec<&str> = clean.lines().collect();
    lines[8..].rotate_left(24 * 200);
    let ways = [
        ("a.EPW", format!("\u{feff}{}\r\n\r\n", clean.replace('\n', "\r\n"))),
        ("a.epw", clean.replace(',', ";").replace('.', ",")),
        ("a.epw", clean.replace(',', "\t")),
        ("a.epw", clean.replace('\n', ",,,,\n") + ",,,,\n"),
        ("a.epw", clean.replace("LOCATION,Here", "\"LOCATION\",\"Here, São Paulo\"")),
        ("a.epw", clean.replace(",60,?", ",0,?").replace(",0,0,0,999999", ",0.00,-0.00,-3,999999")),
        ("a.epw", clean.replace(",11.0,", ",99.9,")),
        ("a.epw", lines.join("\n")),
        ("a.wea", wea(-1.0)),
        ("a.wea", wea(-0.02).replace(' ', "\t")),
    ];
    let expected = level_lux(&load("a.epw", &clean).unwrap());
    for (way, (name, text)) in ways.iter().enumerate() {
        let weather = load(name, text).unwrap();
        assert!(
            weather.warnings().is_empty() && level_lux(&weather) == expected,
            "{way}: {:?}",
            weather.warnings()
        );
    }
}

#[test]
fn leap_days_and_quarters_of_hours_are_steps_of_their_own() {
    let hourly = level_lux(&load("a.epw", &clean_epw()).unwrap());
    let quarters =
        load("a.epw", &epw(|_, fields| vec![fields; 4]).replace("PERIODS,1,1", "PERIODS,1,4")).unwrap();
    let lux = level_lux(&quarters);
    assert!(quarters.warnings().is_empty() && lux.len() == 4 * 8760);
    assert_within(0.005, total(&lux) / 4.0, total(&hourly), "quarters");
    // The same irradiance gives more as the morning sun climbs.
    assert!(lux[4 * (24 * 170 + 7)..][..4].is_sorted_by(|a, b| a < b));

    let clean = clean_epw();
    let extra = clean
        .lines()
        .filter(|line| line.starts_with("1992,2,28,"))
        .map(|line| line.replace(",2,28,", ",2,29,") + "\n");
    let leap = load("a.epw", &(clean.clone() + &extra.collect::<String>())).unwrap();
    let lux = level_lux(&leap);
    assert!(leap.warnings().is_empty() && lux.len() == 8784);
    assert_within(0.02, total(&lux[24 * 59..24 * 60]), total(&hourly[24 * 58..24 * 59]), "29 February");
}

#[test]
fn missing_light_is_derived_or_left_out_and_named() {
    let (noon, clean) = (24 * 100 + 12, level_lux(&load("a.epw", &clean_epw()).unwrap()));
    for field in [14, 15] {
        let weather = load("a.epw", &epw_with(|index| index == noon, &[field], "9999")).unwrap();
        assert_says(weather.warnings(), "a.epw:2421: 1 records lack the direct or the diffuse light");
        assert_within(0.01, level_lux(&weather)[noon].into(), clean[noon].into(), field);
    }
    let weather =
        load("a.epw", &epw_with(|index| index == noon || index == 0, &[13, 14, 15], "9999")).unwrap();
    assert_says(weather.warnings(), "a.epw:2421: 1 of the");
    assert!(level_lux(&weather)[noon].is_nan() && level_lux(&weather)[0] == 0.0);
    let june = load("a.epw", &epw(|_, fields| if fields[1] == "6" { vec![fields] } else { vec![] })).unwrap();
    assert_says(june.warnings(), "only 30 days");
    let points = Points::new(&[Sensor::new([0.0; 3], UP)]);
    let results = Annual::default().run(&SceneBuilder::new().build(), &points, &[june], &()).unwrap();
    let room = &results.years()[0].overall;
    assert_eq!((room.sda, room.leed_points, room.en17037), (100.0, None, None));
}

#[test]
fn a_clock_or_a_site_that_disagrees_with_the_light_is_named() {
    let at = |place: &str| clean_epw().replace("50.0,0.0,0.0", place);
    assert_says(load("a.epw", &at("50.0,0.0,1.0")).unwrap().warnings(), "minutes too early");
    assert_says(load("a.epw", &at("50.0,15.0,0.0")).unwrap().warnings(), "minutes too late");
    assert_says(load("a.epw", &at("-50.0,0.0,0.0")).unwrap().warnings(), "sign of its latitude");
    assert_refused("a.epw", &at("50.0,-45.0,3.0"), None, "check both and their signs");
    let summer_time = epw(|index, mut fields| {
        if (24 * 90..24 * 300).contains(&index) {
            fields[3] = ((index + 1) % 24 + 1).to_string();
        }
        vec![fields]
    });
    assert_says(load("a.epw", &summer_time).unwrap().warnings(), "summer time");
    assert!(
        steady_year(78.0, [3e4, 8e3]).warnings().is_empty()
            && steady_year(0.0, [0.0, 8e3]).warnings().is_empty()
    );
}

#[test]
fn a_file_that_makes_no_year_is_refused_with_its_line() {
    let (clean, first) = (clean_epw(), |index| index == 0);
    assert_refused("a.epw", &clean[..clean.len() - 70], Some(8768), "ends after");
    assert_refused("a.epw", &(clean.clone() + &clean[EPW_HEADER.len()..]), Some(8769), "one year at most");
    assert_refused("a.epw", &epw_with(first, &[3], "0"), Some(9), "hour must be from 1 to 24");
    assert_refused(
        "a.epw",
        &epw_with(|index| index == 24 * 40, &[2], "30"),
        Some(969),
        "no day 30 in month 2",
    );
    assert_refused("a.epw", &epw_with(first, &[14], "3600"), Some(9), "more than the sun gives");
    assert_refused(
        "a.epw",
        &epw_with(|_| true, &[13, 14], "9999"),
        Some(17),
        "lack the direct and the diffuse",
    );
    assert_refused("a.epw", &epw_with(|_| true, &[14, 15], "0"), None, "no record has any daylight");
    assert_refused(
        "a.epw",
        &epw(|index, own| vec![own; 1 + usize::from(index == 5)]),
        Some(14),
        "this hour has 2 records",
    );
    assert_refused(
        "a.epw",
        &epw(|index, own| vec![own; if index == 0 { 61 } else { 0 }]),
        None,
        "a minute apart",
    );
    assert_refused("a.epw", "<html>Not found</html>", Some(1), "no EPW file");
    assert_refused("a.zip", &clean, None, ".epw or .wea");
    assert_refused("a.wea", &wea_header(50.0, 1).replace("latitude", "lat"), None, "no `latitude`");
    assert_refused(
        "a.wea",
        &(wea_header(50.0, 1) + "1 1 9 0 50\n1 1 12 0 50\n1 1 15 0 50"),
        None,
        "180.0 minutes apart",
    );
}

/// In lux, from the `[daylight]` table.
fn measured(daylight: &str, files: &[(&str, &str)], normal: [f64; 3]) -> f64 {
    let lit = scene_in(folder_of(files).path(), &format!("daylight = {{ {daylight} }}"));
    let mut meter = Meter::default();
    (meter.method, meter.tolerance) = (Method::Path, 0.002);
    read(&lit, &[Sensor::new([0.0; 3], normal)], &meter)[0].lux
}

#[test]
fn a_perez_sky_has_the_light_that_radiance_gives_it() {
    // The sun's altitude, the irradiance, and the lux on level ground under `gendaylit -W`.
    for (altitude, direct, diffuse, lux) in
        [(29.7, 0, 109, 12_812.0), (34.4, 580, 198, 56_717.0), (20.2, 374, 128, 28_031.0)]
    {
        let sky = format!(
            "altitude = {altitude}, azimuth = 0, direct_normal = {direct}, diffuse_horizontal = {diffuse}"
        );
        assert_within(0.01, measured(&sky, &[], UP), lux, altitude);
    }
    let given =
        measured("sky = 'perez', altitude = 30, azimuth = 0, sun_lux = 40000, sky_lux = 12000", &[], UP);
    assert_within(0.003, given, 32_000.0, "lux");
}

#[test]
fn a_scene_takes_the_record_that_holds_its_time() {
    let clean = clean_epw();
    let (files, expected) = ([("a.epw", &*clean)], level_lux(&load("a.epw", &clean).unwrap())[24 * 171 + 7]);
    for time in ["1999-06-21T07:00:00", "'2026-06-21T07:59:00'", "2026-06-21T09:30:00+02:00"] {
        assert_within(
            0.01,
            measured(&format!("weather = 'a.epw', time = {time}"), &files, UP),
            expected.into(),
            time,
        );
    }
}
