//! The report of the shipped office, beside its areas measured one by one as `relume measure` does by default.

mod support;

use relume::{Meter, Points, Report, Result, Sensor, SensorKind};
use serde_json::Value;
use support::{Cost, Table, is_full_run, rounded, shipped};

/// The report's own points of an `area` of the office.
fn sensors(area: &Value) -> Vec<Sensor> {
    let vector = |value: &Value| [0, 1, 2].map(|axis| value[axis].as_f64().unwrap_or_default());
    let points = area["points"].as_array().into_iter().flatten();
    points.map(|point| Sensor::new(vector(&point["position"]), vector(&point["normal"]))).collect()
}

fn main() -> Result<()> {
    let (scene, mut report, mut meter) = (shipped("office-at-night"), Report::default(), Meter::default());
    if !is_full_run() {
        (report.time, meter.time) = (Some(std::time::Duration::ZERO), Some(std::time::Duration::ZERO));
    }
    let mut reported = None;
    let whole = Cost::of(|| reported = Some(report.run(&scene, &()))).seconds;
    let json = reported.transpose()?.map(|own| own.json()).unwrap_or_default();
    let figures: Value = serde_json::from_str(&json).unwrap_or_default();
    let areas = figures["rooms"][0]["areas"].as_array().cloned().unwrap_or_default();
    let mut apart = 0.0;
    for area in areas.iter().take(if is_full_run() { usize::MAX } else { 1 }) {
        meter.kind =
            if area["sensor"] == "cylindrical" { SensorKind::Cylindrical } else { SensorKind::Planar };
        let mut outcome = Ok(());
        apart +=
            Cost::of(|| outcome = meter.measure(&scene, &Points::new(&sensors(area)), &()).map(drop)).seconds;
        outcome?;
    }
    let mut table = Table::new(&[
        "Areas",
        "Seconds one by one",
        "For the report, with glare and pictures",
        "Share; at most a third",
    ]);
    table.add(&[areas.len().to_string(), rounded(apart), rounded(whole), format!("{:.2}", whole / apart)]);
    table.publish("report");
    Ok(())
}
