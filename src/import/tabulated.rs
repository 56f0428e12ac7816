//! Spectra that files give as tables. Wavelengths are in nanometres.

use std::path::Path;

use super::files;
use crate::error::{Error, Result, require};

/// Values at rising wavelengths.
pub(super) struct Tabulated(Vec<[f64; 2]>);

impl Tabulated {
    /// `numbers` are wavelengths and values in turn.
    pub fn new(numbers: &[f64]) -> Result<Self> {
        let (pairs, rest) = numbers.as_chunks::<2>();
        require(rest.is_empty() && !pairs.is_empty(), "a spectrum needs pairs of a wavelength and a value")?;
        require(numbers.iter().all(|number| number.is_finite()), "a spectrum needs finite numbers")?;
        require(pairs.is_sorted_by_key(|pair| pair[0]), "the wavelengths of a spectrum must rise")?;
        Ok(Self(pairs.to_vec()))
    }

    /// A text file of such numbers, in which `#` starts a comment.
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&files::read_text(path)?, path)
    }

    /// As `read`, for a `text` that came from `path`.
    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        let mut numbers = Vec::new();
        for (line, content) in (1..).zip(text.lines()) {
            for word in content.split('#').next().unwrap_or_default().split_whitespace() {
                numbers.push(
                    word.parse()
                        .map_err(|_| Error::input(path, Some(line), format!("`{word}` is not a number")))?,
                );
            }
        }
        Self::new(&numbers).map_err(|error| error.at(path, None))
    }

    /// Linear between its values, and 0 beyond them.
    pub fn at(&self, wavelength: f64) -> f64 {
        let is_within = self.0[0][0] <= wavelength && wavelength <= self.0[self.0.len() - 1][0];
        if is_within { self.extended_at(wavelength) } else { 0.0 }
    }

    /// As `at`, but its first and last values go on for ever, as suits an index of refraction.
    pub fn extended_at(&self, wavelength: f64) -> f64 {
        let after = self.0.partition_point(|pair| pair[0] <= wavelength);
        let [[from, first], [to, second]] =
            [after.saturating_sub(1), after.min(self.0.len() - 1)].map(|k| self.0[k]);
        if to > from { first + (second - first) * (wavelength - from) / (to - from) } else { first }
    }
}
