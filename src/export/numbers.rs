//! Writes measurements as CSV, JSON and plans, and view factors as CSV.

use std::path::Path;

use serde_json::{Map, Value, json};

use super::save_shown;
use super::table::{as_text, cell, table};
use crate::atomic;
use crate::chart::{self, Drawing, Field, significant};
use crate::error::{Error, Result};
use crate::file_name::extension;
use crate::measure::{Points, Readings, Summary, ViewFactors};

const NO_GRID: &str = "a plan needs a grid, over a plane or a surface";

#[derive(Clone, Copy)]
enum Format {
    Csv,
    Json,
    Svg,
    Png,
}

impl Format {
    fn of(path: &Path) -> Result<Self> {
        match extension(path).as_str() {
            "csv" => Ok(Self::Csv),
            "json" => Ok(Self::Json),
            "svg" => Ok(Self::Svg),
            "png" => Ok(Self::Png),
            _ => Err(Error::output(path, "a measurement's name must end in .csv, .json, .svg or .png")),
        }
    }
}

impl Readings {
    /// A header, and a row for each point in order: `x,y,z,nx,ny,nz,lux,lux_error`, with positions in the unit that
    /// they were given in. Then come `daylight_factor` and `daylight_factor_error` in percent, and `name`, where
    /// there are any.
    pub fn csv(&self) -> String {
        let header = self.row(0).into_iter().map(|(title, _)| title.into()).collect();
        let rows = (0..self.values().len())
            .map(|point| self.row(point).iter().map(|(_, value)| cell(value)).collect());
        table(std::iter::once(header).chain(rows))
    }

    /// Writes what the extension of `path` names: `.csv`, `.json` with the summary too, or a grid's plan in false
    /// colour as `.svg` or `.png`.
    ///
    /// # Errors
    /// [`Error::Output`]. A file that was at `path` is then as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let plan = || self.plan().ok_or_else(|| Error::output(path, NO_GRID));
        let text = match Format::of(path)? {
            Format::Png => return save_shown(&plan()?.pixels(), path),
            Format::Svg => plan()?.svg(),
            Format::Csv => self.csv(),
            Format::Json => self.json(),
        };
        atomic::write(path, text.as_bytes())
    }

    /// Checks, before a long job, that [`Readings::save`] could write those of `points` to `path`.
    ///
    /// # Errors
    /// [`Error::Output`].
    pub fn check_path(path: impl AsRef<Path>, points: &Points) -> Result<()> {
        match Format::of(path.as_ref())? {
            Format::Svg | Format::Png if points.layout.is_none() => {
                Err(Error::output(path.as_ref(), NO_GRID))
            }
            _ => atomic::check(path.as_ref()),
        }
    }

    pub(crate) fn row(&self, index: usize) -> Vec<(&'static str, Value)> {
        let (point, value) = (&self.points.list[index], self.values()[index]);
        let place = point.position.to_array().into_iter().chain(point.normal.to_array());
        let mut row: Vec<_> = ["x", "y", "z", "nx", "ny", "nz"].into_iter().zip(place).collect();
        row.extend([("lux", significant(value.lux, 7)), ("lux_error", significant(value.lux_error, 3))]);
        if let Some(outdoors) = self.summary().outdoors {
            row.push(("daylight_factor", significant(100.0 * value.lux / outdoors, 6)));
            row.push(("daylight_factor_error", significant(100.0 * value.lux_error / outdoors, 3)));
        }
        let name = point.name.as_ref().map(|name| ("name", json!(name)));
        row.into_iter().map(|(title, number)| (title, json!(number))).chain(name).collect()
    }

    fn json(&self) -> String {
        let point = |index| self.row(index).into_iter().map(|(title, value)| (title.into(), value)).collect();
        let points: Vec<Map<String, Value>> = (0..self.values().len()).map(point).collect();
        let share = |&level: &f64| json!({ "level": level, "share": self.share_above(level) });
        let shares: Vec<Value> = self.levels.iter().map(share).collect();
        format!("{:#}\n", json!({ "summary": self.summary(), "shares_above": shares, "points": points }))
    }

    fn plan(&self) -> Option<Drawing> {
        let layout = self.points.layout.as_ref()?;
        let (unit, per_lux) =
            self.summary().outdoors.map_or(("lx", 1.0), |outdoors| ("DF %", 100.0 / outdoors));
        let [columns, rows] = layout.size;
        let mut field = Field { size: layout.size, values: vec![f64::NAN; columns * rows] };
        for (cell, value) in layout.cells.iter().zip(self.values()) {
            field.values[(rows - 1 - cell / columns) * columns + cell % columns] = value.lux * per_lux;
        }
        let caption = self.summary().to_string();
        Some(chart::plan(&field, &layout.axes, &self.levels, unit, caption.lines().last()?))
    }
}

/// For people to read; the wording may change.
impl std::fmt::Display for Summary {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let line = |per_lux: f64, unit: &str| {
            let [mean, median, minimum, maximum] =
                [self.mean, self.median, self.minimum, self.maximum].map(|lux| significant(lux * per_lux, 4));
            let uniformity =
                self.uniformity.map(|share| format!(", uniformity {share:.3}")).unwrap_or_default();
            format!(
                "mean {mean}{unit}, minimum {minimum}{unit}, maximum {maximum}{unit}{uniformity}, median {median}{unit}"
            )
        };
        write!(formatter, "{}", line(1.0, " lx"))?;
        self.outdoors.map_or(Ok(()), |lux| write!(formatter, "\ndaylight factor: {}", line(100.0 / lux, "%")))
    }
}

impl ViewFactors {
    /// The header `from,area,NAME,…`, and a row for each surface.
    pub fn csv(&self) -> String {
        let header =
            ["from".into(), "area".into()].into_iter().chain(self.names().iter().map(|name| as_text(name)));
        let row = |(from, (name, area)): (usize, (&String, &f64))| {
            let factors =
                self.row(from).unwrap_or_default().iter().map(|&factor| significant(factor, 9).to_string());
            [as_text(name), significant(*area, 9).to_string()].into_iter().chain(factors).collect()
        };
        table(
            std::iter::once(header.collect())
                .chain(self.names().iter().zip(self.areas()).enumerate().map(row)),
        )
    }
}
