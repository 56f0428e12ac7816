//! EnergyPlus weather files: a header of named lines, then a record for each hour or part of one.

use std::path::Path;

use super::table::{Light, MAX_STEPS_PER_HOUR, Record, Site, Table, amount, number, whole};
use crate::error::{Error, Result, require};
use crate::light::perez::USUAL_DEW_POINT;

/// Those up to the diffuse irradiance. Old files have fewer than today's 35.
const FIELDS: usize = 16;

pub(super) fn parse(text: &str, path: &Path) -> Result<Table> {
    let lines = (1..).zip(text.lines());
    let mut lines =
        lines.filter(|(_, text)| text.contains(char::is_alphanumeric) && !text.starts_with("sep="));
    let (line, first) = lines.next().ok_or_else(|| Error::Invalid("the file is empty".into()))?;
    // A spreadsheet may have saved it with a separator of its own.
    let separator = first.chars().find(|mark| [',', ';', '\t'].contains(mark)).unwrap_or(',');
    let site = site(&Vec::from_iter(fields(first, separator))).map_err(|error| error.at(path, Some(line)))?;

    let (mut records, mut stated_steps) = (Vec::<Record>::new(), None);
    for (line, text) in lines {
        let cells: Vec<&str> = fields(text, separator).take(FIELDS + 3).collect();
        if cells[0].eq_ignore_ascii_case("DATA PERIODS") {
            stated_steps = cells.get(2).and_then(|cell| cell.parse::<f64>().ok());
        } else if !records.is_empty() || cells[0].parse::<f64>().is_ok() && cells.len() > 4 {
            records.push(record(line, &cells).map_err(|error| error.at(path, Some(line)))?);
        }
    }

    // The minute may be that of a record's start, or of its end, or always 0. So their order places them.
    let is_same_hour = |a: &Record, b: &Record| (a.month, a.day, a.hour) == (b.month, b.day, b.hour);
    let steps_per_hour = records.chunk_by(is_same_hour).next().map_or(1, <[Record]>::len);
    require(steps_per_hour <= MAX_STEPS_PER_HOUR, "records may be a minute apart at the least")?;
    for hour in records.chunk_by_mut(is_same_hour) {
        if hour.len() != steps_per_hour {
            let cause = format!("this hour has {} records, and the first has {steps_per_hour}", hour.len());
            return Err(Error::input(path, Some(hour[0].line), cause));
        }
        (0..).zip(hour).for_each(|(step, own)| own.hour += (f64::from(step) + 0.5) / steps_per_hour as f64);
    }
    let remark = stated_steps.filter(|&stated| stated != steps_per_hour as f64).map(|stated| {
        format!("its header says {stated} records an hour; the {steps_per_hour} that it has are used")
    });
    Ok(Table { site, steps_per_hour, records, remarks: remark.into_iter().collect() })
}

/// Only comments and names hold a separator between quotes, and neither is needed whole.
fn fields(line: &str, separator: char) -> impl Iterator<Item = &str> {
    line.split(separator).map(|field| field.trim().trim_matches('"').trim())
}

fn site(fields: &[&str]) -> Result<Site> {
    require(fields[0].eq_ignore_ascii_case("LOCATION"), "this is no EPW file, which starts with `LOCATION`")?;
    let filled = fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1);
    require(
        filled >= 9,
        "`LOCATION` must end with the latitude, the longitude, the time zone and the elevation",
    )?;
    // A name may hold commas, and a header may have extra fields at its end. Only the station's number precedes these.
    let is_place = |at: &usize| {
        let is_within =
            |field: usize, most: f64| number(fields[field], "").is_ok_and(|own| own.abs() <= most);
        is_within(*at, 90.0) && is_within(at + 1, 360.0) && is_within(at + 2, 14.0)
    };
    let at = (6..filled - 2).find(is_place).unwrap_or(6);
    Ok(Site {
        name: fields[1].into(),
        latitude: number(fields[at], "latitude")?,
        longitude: number(fields[at + 1], "longitude")?,
        zone: number(fields[at + 2], "time zone")?,
    })
}

/// Its hour is still that of the start of the hour.
fn record(line: usize, cells: &[&str]) -> Result<Record> {
    if cells.len() < FIELDS {
        return Err(Error::Invalid(format!("this record ends after {} of its 35 fields", cells.len())));
    }
    let watts = |field: usize, what| amount(cells[field], what, 1.0);
    let lux = |field: usize| amount(cells.get(field)?, "illuminance", 100.0).ok()?;
    let dew_point = number(cells[7], "dew point").ok().filter(|degrees| (-70.0..=40.0).contains(degrees));
    let dew_point = dew_point.unwrap_or(USUAL_DEW_POINT);
    let light = match (
        watts(13, "global irradiance")?,
        watts(14, "direct irradiance")?,
        watts(15, "diffuse irradiance")?,
    ) {
        (_, Some(direct), Some(diffuse)) => Light::Watts { direct, diffuse, dew_point },
        (Some(global), None, Some(diffuse)) => Light::WattsWithoutDirect { global, diffuse, dew_point },
        (Some(global), Some(direct), None) => Light::WattsWithoutDiffuse { global, direct, dew_point },
        _ => lux(17)
            .zip(lux(18))
            .filter(|&(_, diffuse)| diffuse > 0.0)
            .map_or(Light::Missing, |(direct, diffuse)| Light::Lux { direct, diffuse }),
    };
    Ok(Record {
        line,
        month: whole(cells[1], "month", 12)?,
        day: whole(cells[2], "day", 31)?,
        hour: f64::from(whole(cells[3], "hour", 24)? - 1),
        light,
    })
}
