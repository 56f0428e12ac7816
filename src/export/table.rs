//! CSV in which names stay text.

use serde_json::Value;

/// Where spreadsheets split a line besides commas. Some do so even between quotes.
const SEPARATORS: [char; 4] = [';', '\t', '\r', '\n'];

/// A spreadsheet would run a cell that starts like a formula.
pub(super) fn as_text(name: &str) -> String {
    let guarded = |cell: &str| {
        let is_formula = cell.trim_start().trim_start_matches('"').starts_with(['=', '+', '-', '@']);
        if is_formula { format!("'{cell}") } else { cell.into() }
    };
    let text: String = name.split_inclusive(SEPARATORS).map(guarded).collect();
    if name.starts_with(['\t', '\r']) { format!("'{text}") } else { text }
}

pub(crate) fn table(rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut text = Vec::new();
    for row in rows {
        let has_separator = row.iter().any(|cell| cell.contains(SEPARATORS));
        let style = if has_separator { csv::QuoteStyle::NonNumeric } else { csv::QuoteStyle::Necessary };
        // A row cannot fail to go into memory.
        drop(csv::WriterBuilder::new().quote_style(style).from_writer(&mut text).write_record(row));
    }
    String::from_utf8(text).unwrap_or_default()
}

/// Of a name or a number.
pub(crate) fn cell(value: &Value) -> String {
    match value {
        Value::String(name) => as_text(name),
        number => number.as_f64().map(|number| number.to_string()).unwrap_or_default(),
    }
}
