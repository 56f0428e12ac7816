//! A TOML file's text, which gives errors their line and a misspelt name its correction.

use std::path::Path;

use serde::de::DeserializeOwned;

use super::values::Spanned;
use crate::error::{Error, Result, unknown};
use crate::import::files;

pub(super) struct Source<'a> {
    pub path: &'a Path,
    text: String,
}

impl<'a> Source<'a> {
    pub fn read(path: &'a Path) -> Result<Self> {
        files::read_text(path).map(|text| Self::of(path, text))
    }

    pub fn of(path: &'a Path, text: String) -> Self {
        Self { path, text }
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        toml::from_str(&self.text).map_err(|error| {
            Error::input(
                self.path,
                error.span().map(|span| self.line_at(span.start)),
                reworded(error.message()),
            )
        })
    }

    /// Runs `convert` on a value, and gives its error the value's line.
    pub fn with<'v, T, R>(
        &self,
        value: &'v Spanned<T>,
        convert: impl FnOnce(&'v T) -> Result<R>,
    ) -> Result<R> {
        convert(value.get()).map_err(|error| error.at(self.path, Some(self.line_of(value))))
    }

    pub fn line_of<T>(&self, value: &Spanned<T>) -> usize {
        self.line_at(value.start())
    }

    fn line_at(&self, offset: usize) -> usize {
        1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }
}

/// Serde says "unknown field `x`, expected one of `a`, `b`"; users are better served by the nearest.
fn reworded(message: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    match quoted.next() {
        Some(key) if message.starts_with("unknown field") => unknown("key", key, quoted),
        Some(word) if message.starts_with("unknown variant") => unknown("name", word, quoted),
        _ if message.contains("escape") || message.contains("unicode value") => {
            format!(
                "{message}; a backslash starts an escape between double quotes, so write a path with / or in 'single quotes'"
            )
        }
        _ => message.replacen("missing field", "missing key", 1),
    }
}
