//! The `.wea` files of Radiance and Daysim: six named values, then a month, a day, an hour and two amounts a line.

use std::collections::HashMap;
use std::path::Path;

use super::table::{Light, MAX_STEPS_PER_HOUR, Record, Site, Table, amount, number, whole};
use crate::error::{Error, Result, require};
use crate::light::perez::USUAL_DEW_POINT;
use crate::math::quantile;

/// What `weather_data_file_units` says of the amounts.
#[derive(Clone, Copy, PartialEq)]
enum Units {
    Watts,
    LevelWatts,
    Lux,
}

pub(super) fn parse(text: &str, path: &Path) -> Result<Table> {
    let lines = (1..).zip(text.lines().map(str::trim));
    let mut lines = lines.filter(|(_, text)| !text.is_empty() && !text.starts_with('#')).peekable();
    let mut header = HashMap::new();
    while let Some((line, text)) = lines.next_if(|(_, text)| text.starts_with(char::is_alphabetic)) {
        let (key, value) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        header.insert(key.to_lowercase(), (line, value.trim()));
    }
    let value = |key: &str| {
        let &(line, text) =
            header.get(key).ok_or_else(|| Error::Invalid(format!("the header has no `{key}`")))?;
        number(text, key).map_err(|error| error.at(path, Some(line)))
    };
    let site = Site {
        name: header.get("place").map(|place| place.1.into()).unwrap_or_default(),
        latitude: value("latitude")?,
        // Both are in degrees west.
        longitude: -value("longitude")?,
        zone: -value("time_zone")? / 15.0,
    };
    let units = match value("weather_data_file_units")? {
        1.0 => Units::Watts,
        2.0 => Units::LevelWatts,
        3.0 => Units::Lux,
        _ => return Err(Error::Invalid("`weather_data_file_units` must be 1, 2 or 3".into())),
    };
    let read = |(line, text)| record(line, text, units).map_err(|error| error.at(path, Some(line)));
    let records: Vec<Record> = lines.map(read).collect::<Result<_>>()?;
    Ok(Table { site, steps_per_hour: steps_per_hour(&records)?, records, remarks: Vec::new() })
}

fn steps_per_hour(records: &[Record]) -> Result<usize> {
    let gaps =
        records.windows(2).filter(|pair| pair[0].day == pair[1].day).map(|pair| pair[1].hour - pair[0].hour);
    let gap = quantile(&mut Vec::from_iter(gaps.filter(|&gap| gap > 0.0)), 0.5).unwrap_or(1.0);
    // Times have two or three decimals, so the gaps of short steps are rough.
    let miss = |steps: &usize| (gap - 1.0 / *steps as f64).abs();
    let usual = (1..=MAX_STEPS_PER_HOUR).filter(|&steps| MAX_STEPS_PER_HOUR.is_multiple_of(steps));
    let steps = usual.min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(1);
    let cause = format!(
        "its records are {:.1} minutes apart; that must be an hour, or whole minutes that divide one",
        60.0 * gap
    );
    require(miss(&steps) < 0.011, &cause).map(|()| steps)
}

fn record(line: usize, text: &str, units: Units) -> Result<Record> {
    let cells: Vec<&str> = text.split_whitespace().take(5).collect();
    let &[month, day, hour, direct, diffuse] = &cells[..] else {
        return Err(Error::Invalid(
            "a record needs a month, a day, an hour, and the direct and diffuse light".into(),
        ));
    };
    let per_watt = if units == Units::Lux { 100.0 } else { 1.0 };
    let amounts = amount(direct, "direct light", per_watt)?.zip(amount(diffuse, "diffuse light", per_watt)?);
    let light = amounts.map_or(Light::Missing, |(direct, diffuse)| match units {
        Units::Watts => Light::Watts { direct, diffuse, dew_point: USUAL_DEW_POINT },
        Units::LevelWatts => Light::LevelWatts { direct, diffuse },
        Units::Lux => Light::Lux { direct, diffuse },
    });
    let hour = number(hour, "hour")?;
    require((0.0..=24.0).contains(&hour), "the hour must be from 0 to 24")?;
    Ok(Record { line, month: whole(month, "month", 12)?, day: whole(day, "day", 31)?, hour, light })
}
