//! The rows of a PLY file. `ply-rs-bw` reads the header and text; binary rows are read here, many times faster.

use std::path::Path;

use ply_rs_bw::parser::{ParseError, Parser, Reader};
use ply_rs_bw::ply::{
    ElementDef, Encoding, Header, Property, PropertyAccess, PropertyAccessResult, PropertyType, ScalarType,
};

use crate::error::{Error, Result};

/// The names that files use for each of a row's values.
pub(super) const FIELDS: [&[&str]; 12] = [
    &["x"],
    &["y"],
    &["z"],
    &["nx"],
    &["ny"],
    &["nz"],
    &["u", "s", "texture_u", "texture_s"],
    &["v", "t", "texture_v", "texture_t"],
    &["red", "r"],
    &["green", "g"],
    &["blue", "b"],
    &["alpha", "a"],
];
pub(super) const CORNER_FIELDS: [&str; 2] = ["vertex_indices", "vertex_index"];

fn field_of(name: &str) -> Option<usize> {
    FIELDS.iter().position(|names| names.contains(&name))
}

/// What is used of a vertex or a face.
#[derive(Default)]
pub(super) struct Row {
    pub values: [f64; FIELDS.len()],
    pub corners: Vec<f64>,
}

impl PropertyAccess for Row {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        fn widen(list: &[impl Into<f64> + Copy]) -> Vec<f64> {
            list.iter().map(|&value| value.into()).collect()
        }
        let numbers = match property {
            Property::Char(value) => widen(&[value]),
            Property::UChar(value) => widen(&[value]),
            Property::Short(value) => widen(&[value]),
            Property::UShort(value) => widen(&[value]),
            Property::Int(value) => widen(&[value]),
            Property::UInt(value) => widen(&[value]),
            Property::Float(value) => widen(&[value]),
            Property::Double(value) => widen(&[value]),
            Property::ListChar(list) => widen(&list),
            Property::ListUChar(list) => widen(&list),
            Property::ListShort(list) => widen(&list),
            Property::ListUShort(list) => widen(&list),
            Property::ListInt(list) => widen(&list),
            Property::ListUInt(list) => widen(&list),
            Property::ListFloat(list) => widen(&list),
            Property::ListDouble(list) => list,
        };
        match (field_of(name), &numbers[..]) {
            (Some(field), &[value]) => self.values[field] = value,
            _ if CORNER_FIELDS.contains(&name) => self.corners = numbers,
            _ => return PropertyAccessResult::Ignored,
        }
        PropertyAccessResult::Set
    }
}

/// What follows the header.
pub(super) enum Body<'a> {
    /// The lines that are not blank, with their numbers.
    Text(Box<dyn Iterator<Item = (usize, &'a [u8])> + 'a>),
    Binary(Numbers<'a>),
}

pub(super) struct Numbers<'a> {
    bytes: &'a [u8],
    is_big_endian: bool,
}

impl Numbers<'_> {
    #[inline(always)]
    fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (&(mut own), rest) = self.bytes.split_first_chunk()?;
        self.bytes = rest;
        if self.is_big_endian {
            own.reverse();
        }
        Some(own)
    }

    #[inline(always)]
    fn next(&mut self, kind: &ScalarType) -> Option<f64> {
        Some(match kind {
            ScalarType::Char => i8::from_le_bytes(self.bytes()?).into(),
            ScalarType::UChar => u8::from_le_bytes(self.bytes()?).into(),
            ScalarType::Short => i16::from_le_bytes(self.bytes()?).into(),
            ScalarType::UShort => u16::from_le_bytes(self.bytes()?).into(),
            ScalarType::Int => i32::from_le_bytes(self.bytes()?).into(),
            ScalarType::UInt => u32::from_le_bytes(self.bytes()?).into(),
            ScalarType::Float => f32::from_le_bytes(self.bytes()?).into(),
            ScalarType::Double => f64::from_le_bytes(self.bytes()?),
        })
    }

    /// `layout` has each property's type, its field, and whether it is the list of corners.
    #[inline(always)]
    fn fill(&mut self, row: &mut Row, layout: &[(&PropertyType, Option<usize>, bool)]) -> Option<()> {
        row.corners.clear();
        for &(kind, field, is_corners) in layout {
            match kind {
                PropertyType::Scalar(kind) => {
                    let value = self.next(kind)?;
                    field.into_iter().for_each(|field| row.values[field] = value);
                }
                PropertyType::List(count, kind) => {
                    for _ in 0..self.next(count)? as u32 {
                        let value = self.next(kind)?;
                        row.corners.extend(is_corners.then_some(value));
                    }
                }
            }
        }
        Some(())
    }
}

/// The parser's message, without its own line count and internals.
fn cause_of(error: &ParseError) -> String {
    let message = error.to_string();
    let message =
        message.split_once(": ").filter(|_| error.line().is_some()).map_or(&*message, |(_, cause)| cause);
    message
        .lines()
        .next()
        .unwrap_or_default()
        .split("ParseError")
        .next()
        .unwrap_or_default()
        .trim_end_matches([' ', ':'])
        .into()
}

/// The parser is strict, so comments and blank lines are made plain before it sees them.
pub(super) fn split<'a>(path: &Path, bytes: &'a [u8]) -> Result<(Header, Body<'a>)> {
    let mut rest = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let (mut text, mut count) = (String::new(), 0);
    while !text.ends_with("end_header\n") {
        let Some(raw) = rest.split_inclusive(|&byte| byte == b'\n').next() else {
            return Err(Error::input(path, None, "this is no PLY file: it has no `end_header`"));
        };
        (rest, count) = (&rest[raw.len()..], count + 1);
        let line = String::from_utf8_lossy(raw.trim_ascii());
        let is_remark = line.is_empty() || line.starts_with("comment") || line.starts_with("obj_info");
        text.extend([if is_remark { "comment none" } else { &line }, "\n"]);
    }
    let header = Parser::<Row>::new().read_header(&mut Reader::new(text.as_bytes()));
    let header = header.map_err(|error| Error::input(path, error.line(), cause_of(&error)))?;
    let lines = (count + 1..).zip(rest.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii));
    let body = match header.encoding {
        Encoding::Ascii => Body::Text(Box::new(lines.filter(|(_, line)| !line.is_empty()))),
        order => Body::Binary(Numbers { bytes: rest, is_big_endian: order == Encoding::BinaryBigEndian }),
    };
    Ok((header, body))
}

impl Body<'_> {
    /// Calls `visit` for each row of `element`.
    pub fn for_each(
        &mut self,
        path: &Path,
        element: &ElementDef,
        mut visit: impl FnMut(&Row) -> Result<()>,
    ) -> Result<()> {
        let fault = |line, cause: &str| Error::input(path, line, format!("in `{}`: {cause}", element.name));
        match self {
            Self::Binary(numbers) => {
                let properties = element.properties.iter();
                let layout: Vec<_> = properties
                    .map(|(name, own)| (&own.data_type, field_of(name), CORNER_FIELDS.contains(&&**name)))
                    .collect();
                let mut row = Row::default();
                (0..element.count).try_for_each(|_| {
                    numbers.fill(&mut row, &layout).ok_or_else(|| fault(None, "the file ends early"))?;
                    visit(&row)
                })
            }
            Self::Text(lines) => {
                let parser = Parser::<Row>::new();
                (0..element.count).try_for_each(|_| {
                    let (number, line) = lines.next().ok_or_else(|| fault(None, "the file ends early"))?;
                    // The parser knows `1.0` and `1`, but not `1.`.
                    let words: Vec<_> = line
                        .split(u8::is_ascii_whitespace)
                        .map(|word| word.strip_suffix(b".").unwrap_or(word))
                        .collect();
                    let row =
                        parser.read_ascii_element(&String::from_utf8_lossy(&words.join(&b' ')), element);
                    visit(&row.map_err(|error| fault(Some(number), &cause_of(&error)))?)
                })
            }
        }
    }
}
