//! The text of a photometric file, and the numbers in it.

use std::path::Path;

use crate::error::{Error, Result};
use crate::import::files;

/// The most intensities that a file may hold. One for every quarter of a degree each way is a million.
pub(super) const MAX_VALUES: usize = 4_000_000;

/// To DOS a file ends at Ctrl-Z, whatever follows.
pub(super) fn read_text(path: &Path) -> Result<String> {
    let mut text = files::read_text(path)?;
    text.truncate(text.find('\x1a').unwrap_or(text.len()));
    Ok(text)
}

/// With a decimal point or comma.
pub(super) fn number(word: &str) -> Option<f32> {
    word.replace(',', ".").parse().ok().filter(|number: &f32| number.is_finite())
}

pub(super) const SURPLUS: &str = "there are more numbers than the header promises; they are ignored";

/// The words of a file that should be numbers, each with its line.
pub(super) struct Numbers<'a> {
    pub path: &'a Path,
    pub words: std::vec::IntoIter<(usize, &'a str)>,
    /// That of the last word.
    pub line: Option<usize>,
}

impl<'a> Numbers<'a> {
    pub fn new(path: &'a Path, words: Vec<(usize, &'a str)>) -> Self {
        Self { path, words: words.into_iter(), line: None }
    }

    pub fn fault(&self, cause: impl ToString) -> Error {
        Error::input(self.path, self.line, cause)
    }

    pub fn word(&mut self, what: &str) -> Result<&'a str> {
        let (line, word) =
            self.words.next().ok_or_else(|| self.fault(format!("the file ends where {what} should be")))?;
        self.line = Some(line);
        Ok(word)
    }

    pub fn next(&mut self, what: &str) -> Result<f32> {
        let word = self.word(what)?;
        number(word).ok_or_else(|| self.fault(format!("expected a number for {what}, and found `{word}`")))
    }

    /// The line of the next word, if that is a number.
    pub fn surplus(&self) -> Option<usize> {
        self.words.as_slice().first().filter(|(_, word)| number(word).is_some()).map(|&(line, _)| line)
    }

    pub fn count(&mut self, what: &str) -> Result<usize> {
        let count = self.next(what)?;
        let is_sound = count.fract() == 0.0 && (1.0..=MAX_VALUES as f32).contains(&count);
        is_sound.then_some(count as usize).ok_or_else(|| self.fault(format!("{what} cannot be {count}")))
    }

    pub fn list(&mut self, count: usize, what: &str) -> Result<Vec<f32>> {
        (0..count).map(|_| self.next(what)).collect()
    }

    /// One fan's intensities, times `factor`. A meter's noise may have put dark ones slightly below zero.
    pub fn intensities(&mut self, count: usize, factor: f32) -> Result<Vec<f32>> {
        let values = self.list(count, "an intensity")?;
        Ok(values.into_iter().map(|value| value.max(0.0) * factor).collect())
    }

    pub fn require_table(&self, horizontal: usize, vertical: usize) -> Result<()> {
        let fits = horizontal.saturating_mul(vertical) <= MAX_VALUES;
        fits.then_some(())
            .ok_or_else(|| self.fault(format!("a file may hold at most {MAX_VALUES} intensities")))
    }

    /// Before any of them is read, so that the blame falls on the count.
    pub fn require_left(&self, count: usize, what: &str) -> Result<()> {
        let left = self.words.len();
        let cause = || format!("{what} need {count} more values, and the file ends after {left}");
        (count <= left).then_some(()).ok_or_else(|| self.fault(cause()))
    }
}
