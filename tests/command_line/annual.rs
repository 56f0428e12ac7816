//! `relume annual`.

use std::fs;

use serde_json::Value;

use crate::browser::probed;
use crate::desk::{Desk, Outcome, shipped};

fn office(desk: &Desk, options: &[&str]) -> Outcome {
    let (scene, weather) = (shipped("office-with-blinds.toml"), shipped("assets/invented.wea"));
    desk.run(&[&["annual", &scene, "--weather", &weather, "--tolerance", "30%"], options].concat())
}

/// Two grids of four points.
fn desk_with_points() -> Desk {
    let rows = (0..8).map(|index| {
        format!(
            "{},{},{},0.76,0,0,1\n",
            ["=<i>Front", "Back"][index / 4],
            3.4 + 0.5 * (index % 4) as f64,
            0.5 + 4.6 * (index / 4) as f64
        )
    });
    let desk = Desk::new();
    fs::write(desk.path("a.csv"), rows.fold("name,x,y,z,nx,ny,nz\n".to_owned(), |text, row| text + &row))
        .unwrap();
    desk
}

#[test]
fn a_year_is_a_row_for_each_sensor_and_its_hours_add_up_to_that() {
    let desk = desk_with_points();
    let table =
        office(&desk, &["--points", "a.csv", "--hourly", "hours.csv"]).expect(0, "invented: sDA").stdout;
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
    let header = "x,y,z,nx,ny,nz,da300,cda300,udi_below_100,udi_100_3000,udi_above_3000,ase_hours,mean_lux,";
    assert!(
        table.starts_with(header)
            && rows.len() == 9
            && rows[1].ends_with(&["'=<i>Front", "'=<i>Front", "invented"])
    );

    let hours = String::from_utf8(desk.read("hours.csv")).unwrap();
    assert!(
        hours.starts_with("weather,month,day,hour,1,2,3,4,5,6,7,8\ninvented,1,1,0.5,0,")
            && hours.lines().count() == 8761
    );
    let numbers = hours
        .lines()
        .skip(1)
        .map(|line| Vec::from_iter(line.split(',').skip(3).map(|cell| cell.parse::<f64>().unwrap())));
    let last: Vec<f64> = numbers.filter(|row| (8.0..18.0).contains(&row[0])).map(|row| row[8]).collect();
    let [da, mean] = [6, 12].map(|column| rows[8][column].parse::<f64>().unwrap());
    assert!((last.iter().sum::<f64>() / 3650.0 / mean - 1.0).abs() < 1e-3);
    assert!((last.iter().filter(|&&lux| lux >= 300.0).count() as f64 / 36.5 - da).abs() < 0.1);
}

#[test]
fn options_name_their_columns_and_reach_the_json() {
    let desk = desk_with_points();
    let options = "--points a.csv -o a.json --threshold 500 --useful 300-2000 --occupied 8:30-17 --north -20 --blinds blind";
    assert!(office(&desk, &Vec::from_iter(options.split(' '))).expect(0, "wrote a.json").stdout.is_empty());
    let json: Value = serde_json::from_slice(&desk.read("a.json")).unwrap();
    let (year, rooms) = (&json["years"][0], &json["years"][0]["rooms"]);
    assert!(
        json["north"] == -20.0 && json["occupied"][0] == 8.5 && year["sensors"][7]["udi_300_2000"].is_f64()
    );
    assert!(
        rooms[0]["name"] == "=<i>Front"
            && rooms[0]["leed_points"].is_null()
            && year["sensors"][0]["da500"].is_f64()
    );
    assert!(rooms[0]["blinds_closed"].as_f64() > rooms[1]["blinds_closed"].as_f64());
}

#[test]
fn what_cannot_be_done_is_refused_before_the_work() {
    let desk = desk_with_points();
    office(&desk, &[]).expect(2, "give --points, --plane or --surface");
    office(&desk, &["--points", "a.csv", "-o", "a.pdf"]).expect(1, ".csv, .json or .html");
    office(&desk, &["--points", "a.csv", "--hourly", "a.csv"]).expect(1, "the job reads that file");
    office(&desk, &["--points", "a.csv", "--weather", "none.epw"]).expect(1, "none.epw: cannot read");
    office(&desk, &["--points", "a.csv", "--occupied", "8-25"]).expect(2, "like 8-18");
    office(&desk, &["--plane", "0.8", "--spacing", "0.0153", "--hourly", "b.csv"]).expect(2, "the limit is");
    assert_eq!(desk.files(), ["a.csv"]);
}

#[test]
#[ignore = "needs Chromium: `.ci/run` installs it and runs this"]
fn the_page_of_a_year_shows_in_a_browser() {
    let desk = desk_with_points();
    office(&desk, &["--points", "a.csv", "--blinds", "blind", "--title", "<i>", "-o", "a.html"])
        .expect(0, "wrote a.html");
    for width in [1280, 360] {
        let shown = probed(&desk, "a.html", include_str!("annual_probe.js"), width);
        assert!(shown.contains("all is well"), "{width}: {shown}");
    }
}
