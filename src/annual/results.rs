//! What a year of daylight gives, and its files: CSV, JSON and the page.

use std::io::Write;
use std::path::Path;

use serde_json::{Map, Value, json};

use super::Annual;
use super::metrics::{RoomYear, SensorYear};
use super::page::{self, Backdrop};
use super::rooms::Group;
use super::skies::Skies;
use crate::atomic;
use crate::chart::significant;
use crate::error::{Error, Result};
use crate::export::table::{cell, table};
use crate::file_name::extension;
use crate::import::weather::Weather;
use crate::measure::Points;
use crate::scene::Scene;

/// The figures of one weather file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Year {
    /// The file's name, without its folder and extension.
    pub weather: String,
    /// All sensors as one room.
    pub overall: RoomYear,
    /// Sensors that share a name are a room. Others are grouped by the rooms that they lie in.
    pub rooms: Vec<RoomYear>,
    /// In the order of the points.
    pub sensors: Vec<SensorYear>,
    pub(super) series: Series,
}

/// Lux at each step that has light.
#[derive(Clone, Debug)]
pub(super) struct Series {
    pub weather: Weather,
    /// For each step of the calendar, its place among those.
    places: Vec<Option<u32>>,
    /// The mean of each room.
    pub rooms: Vec<Vec<f32>>,
    /// Empty unless they were asked for.
    pub sensors: Vec<Vec<f32>>,
}

impl Series {
    pub fn new(skies: &Skies, sensors: usize) -> Self {
        let mut places = vec![None; skies.weather.steps.len()];
        (0..).zip(&skies.lit).for_each(|(place, step)| places[step.index] = Some(place));
        Self { weather: skies.weather.clone(), places, rooms: Vec::new(), sensors: vec![Vec::new(); sensors] }
    }

    /// One of `lux`. `None` where the weather is missing.
    pub fn at(&self, lux: &[f32], step: usize) -> Option<f32> {
        self.weather.steps[step].map(|_| self.places[step].map_or(0.0, |place| lux[place as usize]))
    }
}

impl Year {
    /// The lux of a sensor at each hour from 1 January, or each part of one if the weather's records are shorter. It is NaN
    /// where the weather is missing. `None` unless [`Annual::hourly`] was set and there is such a sensor.
    pub fn lux(&self, sensor: usize) -> Option<Vec<f32>> {
        let (series, lux) = (&self.series, self.series.sensors.get(sensor)?);
        Some((0..series.places.len()).map(|step| series.at(lux, step).unwrap_or(f32::NAN)).collect())
    }
}

/// What [`Annual::run`] found. Its `Display` form has a line for each weather file.
pub struct AnnualResults {
    pub(super) settings: Annual,
    pub(super) points: Points,
    pub(super) backdrop: Backdrop,
    years: Vec<Year>,
    warnings: Vec<String>,
    is_interrupted: bool,
}

enum Format {
    Csv,
    Json,
    Page,
}

impl Format {
    fn of(path: &Path) -> Result<Self> {
        match extension(path).as_str() {
            "csv" => Ok(Self::Csv),
            "json" => Ok(Self::Json),
            "html" | "htm" => Ok(Self::Page),
            _ => Err(Error::output(path, "the name of a year's results must end in .csv, .json or .html")),
        }
    }
}

impl AnnualResults {
    pub(super) fn new(
        settings: &Annual,
        scene: &Scene,
        points: &Points,
        rooms: Vec<Group>,
        years: Vec<Year>,
        warnings: Vec<String>,
        is_interrupted: bool,
    ) -> Self {
        let backdrop = Backdrop { scene: scene.share(), north: settings.north_of(scene), rooms };
        Self { settings: settings.clone(), points: points.clone(), backdrop, years, warnings, is_interrupted }
    }

    /// One for each weather file, in order.
    pub fn years(&self) -> &[Year] {
        &self.years
    }

    /// What is doubtful, besides what the scene and the weather say of themselves. One sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whether the [`Monitor`](crate::Monitor) stopped the work early.
    pub fn is_interrupted(&self) -> bool {
        self.is_interrupted
    }

    /// A header, and a row for each sensor in order, for one weather file after another. The names of the columns hold
    /// their thresholds, as in `da300`.
    pub fn csv(&self) -> String {
        let rows = self.years.iter().flat_map(|year| {
            self.rows(year).map(|row| {
                row.into_iter().chain([("weather".into(), json!(year.weather))]).collect::<Vec<_>>()
            })
        });
        let mut rows = rows.peekable();
        let header = rows.peek().into_iter().flatten().map(|(title, _)| title.clone()).collect();
        table(
            std::iter::once(header).chain(rows.map(|row| row.iter().map(|(_, value)| cell(value)).collect())),
        )
    }

    /// Writes what the extension of `path` names: `.csv`, `.json` with the rooms too, or a page as `.html`.
    ///
    /// # Errors
    /// [`Error::Output`]. A file that was at `path` is then as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let text = match Format::of(path.as_ref())? {
            Format::Csv => self.csv(),
            Format::Json => self.json(),
            Format::Page => page::html(self),
        };
        atomic::write(path.as_ref(), text.as_bytes())
    }

    /// Checks, before the work, that [`AnnualResults::save`] could write to `path`.
    ///
    /// # Errors
    /// [`Error::Output`].
    pub fn check_path(path: impl AsRef<Path>) -> Result<()> {
        Format::of(path.as_ref()).and_then(|_| atomic::check(path.as_ref()))
    }

    /// Writes CSV with a row for each record of the weather: `weather,month,day,hour`, and each sensor's lux under its
    /// number from 1. The hour is the record's middle, in standard time.
    ///
    /// # Errors
    /// [`Error::Output`], also if [`Annual::hourly`] was not set.
    pub fn save_hours(&self, path: impl AsRef<Path>) -> Result<()> {
        if !self.settings.hourly {
            return Err(Error::output(path.as_ref(), "the hours were not kept; set `hourly`"));
        }
        atomic::write_with(path.as_ref(), |file| {
            write!(file, "weather,month,day,hour")?;
            (1..=self.points.list.len()).try_for_each(|number| write!(file, ",{number}"))?;
            for Year { weather, series, .. } in &self.years {
                let (name, calendar) =
                    (table(std::iter::once(vec![cell(&json!(weather))])), series.weather.calendar);
                for step in (0..series.places.len()).filter(|&step| series.weather.steps[step].is_some()) {
                    let ((month, day), hour) =
                        (calendar.date_of(step), significant(calendar.hour_of(step), 6));
                    write!(file, "\n{},{month},{day},{hour}", name.trim_end_matches('\n'))?;
                    for lux in series.sensors.iter().filter_map(|lux| series.at(lux, step)) {
                        write!(file, ",{}", (10.0 * lux).round() / 10.0)?;
                    }
                }
            }
            writeln!(file)
        })
    }

    pub(crate) fn rows<'a>(&'a self, year: &'a Year) -> impl Iterator<Item = Vec<(String, Value)>> + 'a {
        let Annual { threshold, useful: [low, high], .. } = self.settings;
        let mut rooms = vec![""; year.sensors.len()];
        year.rooms.iter().for_each(|room| room.sensors.iter().for_each(|&own| rooms[own] = &room.name));
        let has_names = self.points.list.iter().any(|point| point.name.is_some());
        self.points.list.iter().zip(&year.sensors).zip(rooms).map(move |((point, own), room)| {
            let place = point.position.to_array().into_iter().chain(point.normal.to_array());
            let place = ["x", "y", "z", "nx", "ny", "nz"].map(String::from).into_iter().zip(place);
            let figures = [
                (format!("da{threshold}"), points(own.da)),
                (format!("cda{threshold}"), points(own.cda)),
                (format!("udi_below_{low}"), points(own.udi[0])),
                (format!("udi_{low}_{high}"), points(own.udi[1])),
                (format!("udi_above_{high}"), points(own.udi[2])),
                ("ase_hours".into(), points(own.ase_hours)),
                ("mean_lux".into(), significant(own.mean_lux, 5)),
                ("median_lux".into(), significant(own.median_lux, 5)),
                ("da_error".into(), points(own.da_error)),
                ("cda_error".into(), points(own.cda_error)),
                ("udi_error".into(), points(own.udi_error)),
                ("mean_lux_error".into(), significant(own.mean_lux_error, 3)),
            ];
            let name = has_names.then(|| ("name".into(), json!(point.name.as_deref().unwrap_or_default())));
            let numbers = place.chain(figures).map(|(title, number)| (title, json!(number)));
            numbers.chain([("room".into(), json!(room))]).chain(name).collect()
        })
    }

    fn json(&self) -> String {
        let year = |year: &Year| {
            let site = &year.series.weather.site;
            json!({
                "weather": year.weather,
                "site": { "name": site.name, "latitude": site.latitude, "longitude": site.longitude, "time_zone": site.zone },
                "overall": year.overall.figures(),
                "rooms": Vec::from_iter(year.rooms.iter().map(RoomYear::figures)),
                "sensors": Vec::from_iter(self.rows(year).map(Map::from_iter)),
            })
        };
        let Annual { occupied, threshold, useful, blinds, .. } = &self.settings;
        let whole = json!({
            "occupied": occupied,
            "threshold": threshold,
            "useful": useful,
            "north": self.backdrop.north_degrees(),
            "blinds": blinds,
            "warnings": Vec::from_iter(self.all_warnings()),
            "years": Vec::from_iter(self.years.iter().map(year)),
        });
        format!("{whole:#}\n")
    }

    /// With those of the scene and of the weather.
    pub(super) fn all_warnings(&self) -> impl Iterator<Item = &String> {
        let of_weather = self.years.iter().flat_map(|year| year.series.weather.warnings());
        self.backdrop.scene.warnings().iter().chain(of_weather).chain(&self.warnings)
    }
}

impl RoomYear {
    /// As files have them.
    pub(crate) fn figures(&self) -> Value {
        json!({
            "name": self.name,
            "sensors": self.sensors.len(),
            "sda": points(self.sda),
            "sda_error": points(self.sda_error),
            "ase": points(self.ase),
            "leed_points": self.leed_points,
            "en17037": self.en17037.map(|level| level.to_string()),
            "en17037_lux": self.en17037_lux.map(|lux| significant(lux, 4)),
            "mean_da": points(self.mean_da),
            "mean_udi": points(self.mean_udi),
            "mean_lux": significant(self.mean_lux, 5),
            "blinds_closed": self.blinds_closed.map(points),
        })
    }
}

/// A percentage, to two decimals.
fn points(share: f64) -> f64 {
    (100.0 * share).round() / 100.0 + 0.0
}

/// For people to read; the wording may change.
impl std::fmt::Display for AnnualResults {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let line = |Year { weather, overall, rooms, .. }: &Year| {
            let RoomYear { sda, sda_error, ase, leed_points, en17037, .. } = overall;
            let leed = leed_points.map(|points| format!(", LEED points {points}")).unwrap_or_default();
            let level = en17037.map(|level| format!(", EN 17037 {level}")).unwrap_or_default();
            let rooms = if rooms.len() > 1 {
                format!(" (all {} rooms together)", rooms.len())
            } else {
                String::new()
            };
            format!("{weather}: sDA {sda:.1}% ±{sda_error:.1}, ASE {ase:.1}%{leed}{level}{rooms}")
        };
        write!(formatter, "{}", Vec::from_iter(self.years.iter().map(line)).join("\n"))
    }
}

impl std::fmt::Debug for AnnualResults {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("AnnualResults").field("years", &self.years.len()).finish_non_exhaustive()
    }
}
