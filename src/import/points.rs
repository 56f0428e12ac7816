//! Lists of points: the six columns that Radiance's `rtrace -I` takes, or a table from a spreadsheet.

use std::path::Path;

use glam::DVec3;

use super::files;
use crate::error::{Error, Result, require};
use crate::math::require_place;

pub(crate) const MOST_POINTS: usize = 1_000_000;

const COLUMNS: [&str; 6] = ["x", "y", "z", "nx", "ny", "nz"];

#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub position: DVec3,
    pub normal: DVec3,
    pub name: Option<String>,
}

/// Where a header puts the columns.
struct Header {
    numbers: [usize; 6],
    name: Option<usize>,
}

pub(crate) fn parse(bytes: &[u8], path: &Path) -> Result<Vec<Point>> {
    let text = files::decode(bytes, path)?;
    let is_remark =
        |line: &str| ["#", "sep="].iter().any(|mark| line.trim_start_matches([' ', '"']).starts_with(mark));
    let lines = || (1..).zip(text.lines()).filter(|(_, line)| !is_remark(line));
    let sample =
        lines().map(|(_, line)| line).filter(|line| line.contains(|mark: char| mark.is_ascii_digit())).last();
    let separator = sample.and_then(separator_of);

    let (mut points, mut header, mut is_first, mut decimal_marks) = (Vec::new(), None, true, [false; 2]);
    for (line, text) in lines() {
        let cells = cells(text, separator);
        if cells.is_empty() {
            continue;
        }
        if std::mem::take(&mut is_first) && cells.iter().all(|cell| number(cell).is_none()) {
            header = Header::of(&cells);
            continue;
        }
        let point =
            require(points.len() < MOST_POINTS, &format!("there may be at most {MOST_POINTS} points"))
                .and_then(|()| point(&cells, header.as_ref(), &mut decimal_marks));
        points.push(point.map_err(|error| error.at(path, Some(line)))?);
    }
    if points.is_empty() { Err(Error::input(path, None, "there are no points")) } else { Ok(points) }
}

/// `None` for runs of blanks.
fn separator_of(line: &str) -> Option<u8> {
    let is_plain = line.split_whitespace().all(|word| number(word).is_some() && !word.ends_with(','));
    let splits =
        |mark: &u8| line.contains(char::from(*mark)) && (*mark != b'\t' || line.split('\t').count() >= 6);
    [b';', b'\t', b','].into_iter().find(splits).filter(|_| !is_plain)
}

/// Without the empty ones at the end.
fn cells(line: &str, separator: Option<u8>) -> Vec<String> {
    let mut cells: Vec<String> = match separator {
        None => line.split_whitespace().map(str::to_owned).collect(),
        Some(separator) if line.contains('"') => {
            let mut reader = csv::ReaderBuilder::new()
                .delimiter(separator)
                .has_headers(false)
                .from_reader(line.as_bytes());
            let record = reader.records().next().and_then(|record| record.ok()).unwrap_or_default();
            record.iter().map(|cell| cell.trim().to_owned()).collect()
        }
        Some(separator) => line.split(char::from(separator)).map(|cell| cell.trim().to_owned()).collect(),
    };
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

fn number(cell: &str) -> Option<f64> {
    cell.replace(',', ".").replace('−', "-").parse().ok()
}

impl Header {
    /// `None` if it does not name all six, which are then taken in their usual order.
    fn of(cells: &[String]) -> Option<Self> {
        // Without a unit after it.
        let titles: Vec<String> = cells
            .iter()
            .map(|cell| cell.split(['(', '[']).next().unwrap_or_default().trim().to_lowercase())
            .collect();
        let column = |name: &str| titles.iter().position(|title| title == name);
        let numbers: Vec<usize> = COLUMNS.into_iter().map(column).collect::<Option<_>>()?;
        Some(Self { numbers: numbers.try_into().ok()?, name: column("name") })
    }
}

/// `decimal_marks` notes whether any number so far had a point, and a comma.
fn point(cells: &[String], header: Option<&Header>, decimal_marks: &mut [bool; 2]) -> Result<Point> {
    let found = format!("expected the six numbers x y z nx ny nz, and found {} values", cells.len());
    require(header.is_some() || cells.len() == 6, &found)?;
    let mut numbers = [0.0; 6];
    for (index, name) in COLUMNS.iter().enumerate() {
        let cell = cells.get(header.map_or(index, |header| header.numbers[index])).map_or("", |cell| cell);
        numbers[index] = number(cell)
            .filter(|number| number.is_finite())
            .ok_or_else(|| Error::Invalid(format!("expected a number for {name}, and found `{cell}`")))?;
        *decimal_marks = [decimal_marks[0] || cell.contains('.'), decimal_marks[1] || cell.contains(',')];
    }
    // One of them would then mark thousands.
    require(
        *decimal_marks != [true; 2],
        "some numbers have a point and some a comma; use one as the decimal mark",
    )?;
    let (position, normal) = (DVec3::from_slice(&numbers), DVec3::from_slice(&numbers[3..]));
    require_place(position)?;
    require(normal.try_normalize().is_some(), "a sensor needs a direction to face")?;
    let name =
        header.and_then(|header| header.name).map(|column| cells.get(column).cloned().unwrap_or_default());
    Ok(Point { position, normal, name })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<Point>> {
        parse(text.as_bytes(), Path::new("points"))
    }

    #[test]
    fn a_table_reads_the_same_however_it_was_saved() {
        let variants = [
            "1.5 -2 0.85 0 0 1\n3e0 4 5 1 0 0",
            "# desks\n 1.5\t-2  0.85\t0 0 1 \r\r3 4 5 1 0 0\r",
            "1,5 -2 0,85 0 0 1\n3 4 5 1 0 0\n",
            "\u{feff}x,y,z,nx,ny,nz\r\n1.5,-2,0.85,0,0,1\r\n,,,,,\r\n\r\n3, 4, 5, 1, 0, 0,\r\n,,,,,\r\n",
            "sep=;\nX [m];Y [m];Z [m];Richtung X;Richtung Y;Richtung Z\n1,5;−2;0,85;0;0;1\n;;;;;\n3;4;5;1;0;0\n",
            "\"1,5\",\"-2\",\"0,85\",\"0\",\"0\",\"1\"\n3,4,5,1,0,0\n",
            "Name\tnx\tny\tnz\tx (m)\ty (m)\tz (m)\tlux\ndesk 1\t0\t0\t1\t1,5\t-2\t0,85\t\nwall, north\t1\t0\t0\t3\t4\t5\t7\n",
        ];
        for text in variants {
            let points = read(text).unwrap_or_else(|error| panic!("{text}: {error}"));
            let found: Vec<_> = points.iter().map(|point| [point.position, point.normal]).collect();
            assert_eq!(
                found,
                [[DVec3::new(1.5, -2.0, 0.85), DVec3::Z], [DVec3::new(3.0, 4.0, 5.0), DVec3::X]],
                "{text}"
            );
        }
        assert_eq!(read(variants[6]).unwrap()[1].name.as_deref(), Some("wall, north"));
    }

    #[test]
    fn a_fault_is_refused_with_its_line() {
        for (text, message) in [
            ("0 0 0 0 0 1\n\n1 2 3\n", "points:3: expected the six numbers"),
            ("1,5,2,0,0,0,1\n", "points:1: expected the six numbers"),
            ("0 0 0 0 0 1\n0 O 0 0 0 1\n", "points:2: expected a number for y, and found `O`"),
            ("0 0 nan 0 0 1\n", "points:1: expected a number for z"),
            ("0 0 0 0 0 0\n", "points:1: a sensor needs a direction"),
            ("0,5;0;0;0;0;1\n1.200;0;0;0;0;1\n", "points:2: some numbers have a point and some a comma"),
            ("x y z nx ny nz\n", "points: there are no points"),
        ] {
            let error = read(text).unwrap_err().to_string();
            assert!(error.starts_with(message), "{error}");
        }
    }
}
