//! Lists of points: the six columns that Radiance's `rtrace -I` takes, or a table from a spreadsheet.

mod cells;

use std::path::Path;

use glam::DVec3;

use self::cells::{Marks, SEPARATORS, Separator, cells, cells_of_line, number, separator_of};
use super::files;
use crate::error::{Error, Result, require};
use crate::math::require_place;
use crate::scene::Unit;

pub(crate) const MAX_POINTS: usize = 1_000_000;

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
    width: usize,
    separator: Separator,
}

/// `unit` is the scene's, in metres.
pub(crate) fn parse(bytes: &[u8], path: &Path, unit: f64) -> Result<Vec<Point>> {
    let text = files::decode(bytes, path)?;
    let mut lines = (1..).zip(text.lines()).peekable();
    let at = |line| move |error: Error| error.at(path, Some(line));

    let (mut header, mut separator) = (None, None);
    // Above the first point there may be titles, and then a header.
    while let Some(&(line, text)) = lines.peek() {
        if is_units(text) {
            require_unit(text, unit).map_err(at(line))?;
        } else if !is_remark(text) {
            let found = if header.is_none() { Header::find(text, unit).map_err(at(line))? } else { None };
            if found.is_some() {
                header = found;
            } else if header.is_some() || !is_text(text) {
                let of_header = header.as_ref().and_then(|header: &Header| header.separator);
                separator =
                    of_header.filter(|&mark| text.contains([mark, '"'])).or_else(|| separator_of(text));
                break;
            }
        }
        lines.next();
    }

    let (mut points, mut marks) = (Vec::new(), Marks::default());
    while let Some((line, text)) = lines.find(|(_, text)| !is_remark(text)) {
        let cells = cells(text, separator, lines.by_ref().map(|(_, text)| text))
            .ok_or_else(|| Error::input(path, Some(line), "a quotation mark is never closed"))?;
        if points.len() == MAX_POINTS {
            return Err(Error::input(path, Some(line), format!("there may be at most {MAX_POINTS} points")));
        }
        points.push(point(&cells, header.as_ref(), |cell| marks.note(line, cell)).map_err(at(line))?);
    }
    if let Some((line, cell)) = marks.doubt(separator) {
        let cause = format!(
            "the mark in `{cell}` may be for decimals or for thousands; save the numbers without \
             thousands marks, or with another number of decimals"
        );
        return Err(Error::input(path, Some(line), cause));
    }
    if points.is_empty() { Err(Error::input(path, None, "there are no points")) } else { Ok(points) }
}

fn is_gap(mark: char) -> bool {
    mark.is_whitespace() || matches!(mark, ',' | ';' | '"')
}

/// Or an empty row.
fn is_remark(line: &str) -> bool {
    let line = line.trim_start_matches([' ', '\t', '"']);
    // A spreadsheet's faults look like `#DIV/0!`, `#NAME?` and `#N/A`, and their rows must not go missing.
    let first = line.split(is_gap).next().unwrap_or_default();
    let is_fault =
        (first.ends_with(['!', '?']) || first.starts_with("#N/") || first == "#NV") && !is_text(line);
    line.chars().all(is_gap) || line.starts_with('#') && !is_fault || line.starts_with("sep=")
}

/// A second row of a header, such as `-,m,m,m,-,-,-`.
fn is_units(line: &str) -> bool {
    words(line).all(|word| matches!(word, "" | "-") || Unit::of_symbol(word).is_some())
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|mark| is_gap(mark) || "()[]".contains(mark))
}

/// Refuses a `text` that names units of length, none of which is the scene's. They are not converted, since a model
/// that names no unit may well be in that of the table.
fn require_unit(text: &str, unit: f64) -> Result<()> {
    let named: Vec<_> =
        words(text).filter_map(|word| Some((word, Unit::of_symbol(word)?.metres()))).collect();
    let is_the_scene_s = |(_, length): &(&str, f64)| (length / unit - 1.0).abs() < 1e-6;
    match named.first().filter(|_| !named.iter().any(is_the_scene_s)) {
        Some((name, _)) => Err(Error::Invalid(format!(
            "the table is in {name}, and the scene's unit is {unit} m; convert the table, or give the scene its `unit`"
        ))),
        None => Ok(()),
    }
}

/// A title, or a header of other names, as opposed to a point with a fault in it.
fn is_text(line: &str) -> bool {
    let (numbers, words): (Vec<_>, Vec<_>) = line.split(is_gap).partition(|word| number(word).is_some());
    numbers.len() < 3 && words.iter().any(|word| word.contains(char::is_alphabetic))
}

impl Header {
    /// `None` if `line` does not name all six, which are then taken in their usual order.
    fn find(line: &str, unit: f64) -> Result<Option<Self>> {
        SEPARATORS.into_iter().find_map(|separator| Self::of(line, separator, unit).transpose()).transpose()
    }

    fn of(line: &str, separator: Separator, unit: f64) -> Result<Option<Self>> {
        let mut cells: Vec<String> = Vec::new();
        for cell in cells_of_line(line, separator) {
            match cells.last_mut().filter(|_| separator.is_none() && cell.starts_with(['(', '['])) {
                Some(title) => *title += &cell,
                None => cells.push(cell),
            }
        }
        // Without a unit after it.
        let titles: Vec<String> = cells
            .iter()
            .map(|cell| cell.split(['(', '[']).next().unwrap_or_default().trim().to_lowercase())
            .collect();
        let column = |name: &str| titles.iter().position(|title| title == name);
        let columns = COLUMNS.map(column);
        if let Some((missing, _)) = COLUMNS.iter().zip(columns).find(|(_, column)| column.is_none()) {
            let is_table = cells.len() >= 6 && columns[..3].iter().all(Option::is_some);
            let named = || titles.iter().filter(|title| !title.is_empty());
            let cause = format!("the header has no column `{missing}`; name all of x, y, z, nx, ny and nz");
            return require(!is_table || named().take(3).eq(&COLUMNS[..3]), &cause).map(|()| None);
        }
        let twice = COLUMNS.iter().find(|name| titles.iter().filter(|title| title == name).count() > 1);
        require(twice.is_none(), &format!("the header has two columns `{}`", twice.unwrap_or(&"")))?;
        columns[..3].iter().flatten().try_for_each(|&column| require_unit(&cells[column], unit))?;
        Ok(Some(Self {
            numbers: columns.map(Option::unwrap_or_default),
            name: column("name"),
            width: cells.len(),
            separator,
        }))
    }
}

/// `note` is given each number as it was written.
fn point(
    cells: &[String],
    header: Option<&Header>,
    mut note: impl FnMut(&str) -> Result<()>,
) -> Result<Point> {
    let is_filled = |cell: &String| !cell.is_empty();
    let (start, end) = (cells.iter().position(is_filled), cells.iter().rposition(is_filled));
    let (start, end) = (start.unwrap_or(0), end.map_or(0, |last| last + 1));
    match header {
        None if end - start != 6 => {
            let found = end - start;
            return Err(Error::Invalid(format!(
                "expected the six numbers x y z nx ny nz, and found {found} values"
            )));
        }
        Some(Header { width, .. }) if end > *width => {
            return Err(Error::Invalid(format!(
                "there are {end} values under {width} titles; a value with the separator in it needs quotation marks"
            )));
        }
        _ => {}
    }
    let mut numbers = [0.0; 6];
    for (index, name) in COLUMNS.iter().enumerate() {
        let cell =
            cells.get(header.map_or(start + index, |header| header.numbers[index])).map_or("", |cell| cell);
        numbers[index] = number(cell)
            .filter(|number| number.is_finite())
            .ok_or_else(|| Error::Invalid(format!("expected a number for {name}, and found `{cell}`")))?;
        note(cell)?;
    }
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
        parse(text.as_bytes(), Path::new("points"), 1.0)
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
            "name,x,y,z,nx,ny,nz\n2\" up,1.5,-2,0.85,0,0,1\n\"a;\n\n\"\"b\"\"\",3,4,5,1,0,0\x1a",
            "Sensors, floor 2\n\nz (m)\ty (m)\tx (m)\tnx\tny\tnz\n0.85\t-2\t1.5\t0\t0\t1\n5\t4\t3\t1\t0\t0\n\x1a",
            "y [m] x [m] z [m] nx ny nz\n[m],[m],[m],-,-,-\n#wow!\n-2,1.5,0.85,0,0,1\n4,3,5,1,0,0\n",
            "name,x,y,z,nx,ny,nz\n\"desk\n1\",1.5,-2,0.85,0,0,1\nwall,3,4,5,1,0,0\n",
            "Sensors;;;;;;\n;1,5;-2;0,85;0;0;1\n;3;4;5;1;0;0\n",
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
        assert_eq!(read(variants[7]).unwrap()[1].name.as_deref(), Some("a;\n\n\"b\""));
    }

    #[test]
    fn a_table_may_name_the_scene_s_unit_and_any_for_its_other_columns() {
        let text = b"x [mm];y [mm];z [mm];nx;ny;nz;depth [cm]\nmm;mm;mm;-;-;-;cm\n1500;2;3;0;0;1;4\n";
        assert_eq!(parse(text, Path::new("points"), 0.001).unwrap()[0].position.x, 1500.0);
    }

    #[test]
    fn thousands_are_read_where_they_leave_no_doubt() {
        for text in
            ["\"1,200.5\",0,0,0,0,1", "1.200,5;0;0;0;0;1", "1\u{a0}200,5;0;0;0;0;1", "1'200.5;0;0;0;0;1"]
        {
            assert_eq!(read(text).unwrap()[0].position.x, 1200.5, "{text}");
        }
        for text in ["1,200;0;0;0;0;1", "1.200,0,0,0,0,1", "1.200;0.5;0;0;0;1"] {
            assert_eq!(read(text).unwrap()[0].position.x, 1.2, "{text}");
        }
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
            ("#DIV/0!,0,0,0,0,1\n0,0,0,0,0,1\n", "points:1: expected a number for x, and found `#DIV/0!`"),
            ("0 O 0 0 0 1\n0 0 0 0 0 1\n", "points:1: expected a number for y"),
            ("0;0;0;0;0;1\n1.200;0;0;0;0;1\n", "points:2: the mark in `1.200` may be"),
            ("\"1,200\",0,0,0,0,1\n", "points:1: the mark in `1,200` may be"),
            ("x,y,z,nx,ny,nz\n1,5,2,0,0,1,0\n", "points:2: there are 7 values under 6 titles"),
            ("y,x,z,dx,dy,dz\n1,2,3,0,0,1\n", "points:1: the header has no column `nx`"),
            ("x,y,z,nx,ny,nz,x\n1,2,3,0,0,1,4\n", "points:1: the header has two columns `x`"),
            ("0,0,0,0,0,1\n\"0,0,0,0,0,1\n", "points:2: a quotation mark is never closed"),
            ("x [mm],y [mm],z [mm],nx,ny,nz\n1,2,3,0,0,1\n", "points:1: the table is in mm"),
            ("x (m) y (m) z (cm) nx ny nz\n1 2 3 0 0 1\n", "points:1: the table is in cm"),
            ("x,y,z,nx,ny,nz\nft,ft,ft,-,-,-\n1,2,3,0,0,1\n", "points:2: the table is in ft"),
            ("x y z nx ny nz\n", "points: there are no points"),
        ] {
            let error = read(text).unwrap_err().to_string();
            assert!(error.starts_with(message), "{error}");
        }
    }
}
