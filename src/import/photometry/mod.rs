//! The photometric files of luminaires: IES LM-63 and EULUMDAT.

mod eulumdat;
mod ies;
mod symmetry;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

use glam::{DMat3, DVec3};

use super::{Content, Import, files};
use crate::error::{Error, Result};
use crate::light::{Aperture, Web};
use crate::math::Rgb;
use crate::scene::Light;

/// The most intensities that a file may hold. One for every quarter of a degree each way is a million.
const MOST_VALUES: usize = 4_000_000;

#[derive(Clone)]
pub(super) struct Photometry {
    pub web: Arc<Web>,
    pub aperture: Aperture,
    /// Degrees from straight down, rising, and what the lamp's flux is multiplied by when it is tilted so.
    tilt: Vec<[f64; 2]>,
}

impl Photometry {
    pub fn read(path: &Path, import: &mut Import) -> Result<Self> {
        import.builder.files.push(path.into());
        let photometry = match &*files::extension(path) {
            "ies" => read_text(path).and_then(|text| ies::parse(&text, path, import)),
            "ldt" => eulumdat::read(path, import),
            _ => return Err(Error::Invalid(format!("{} is no .ies or .ldt file", path.display()))),
        };
        photometry.map_err(|error| error.at(path, None))
    }

    /// From an IES file that the file at `path` holds.
    pub fn of_embedded_ies(bytes: &[u8], path: &Path, import: &mut Import) -> Result<Self> {
        // Its lines are not those of that file.
        ies::parse(&files::decode(bytes, path)?, path, import).map_err(|error| match error {
            Error::Input { cause, .. } => Error::Invalid(cause),
            other => other,
        })
    }

    pub fn tilt_factor(&self, degrees: f64) -> f32 {
        let after = self.tilt.partition_point(|entry| entry[0] <= degrees);
        match (self.tilt[..after].last(), self.tilt.get(after)) {
            (Some([from, first]), Some([to, second])) => {
                first + (second - first) * (degrees - from) / (to - from)
            }
            (Some([_, factor]), None) | (None, Some([_, factor])) => *factor,
            (None, None) => 1.0,
        }
        .max(0.0) as f32
    }
}

/// The file as a scene: one luminaire at the origin, which shines along −y with C0 along +x.
pub(super) fn read_scene(path: &Path, import: &mut Import) -> Result<Content> {
    let (photometry, mut content) = (Photometry::read(path, import)?, Content::default());
    let (color, turn) =
        (Rgb::splat(photometry.tilt_factor(0.0)), DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y));
    content.add_light(Light::luminaire(photometry.web, photometry.aperture, color, DVec3::ZERO, turn))?;
    Ok(content)
}

/// To DOS a file ends at Ctrl-Z, whatever follows.
fn read_text(path: &Path) -> Result<String> {
    let mut text = files::read_text(path)?;
    text.truncate(text.find('\x1a').unwrap_or(text.len()));
    Ok(text)
}

/// With a decimal point or comma.
fn number(word: &str) -> Option<f32> {
    word.replace(',', ".").parse().ok().filter(|number: &f32| number.is_finite())
}

const SURPLUS: &str = "there are more numbers than the header promises; they are ignored";

/// The words of a file that should be numbers, each with its line.
struct Numbers<'a> {
    path: &'a Path,
    words: std::vec::IntoIter<(usize, &'a str)>,
    /// That of the last word.
    line: Option<usize>,
}

impl<'a> Numbers<'a> {
    fn new(path: &'a Path, words: Vec<(usize, &'a str)>) -> Self {
        Self { path, words: words.into_iter(), line: None }
    }

    fn fault(&self, cause: impl ToString) -> Error {
        Error::input(self.path, self.line, cause)
    }

    fn word(&mut self, what: &str) -> Result<&'a str> {
        let (line, word) =
            self.words.next().ok_or_else(|| self.fault(format!("the file ends where {what} should be")))?;
        self.line = Some(line);
        Ok(word)
    }

    fn next(&mut self, what: &str) -> Result<f32> {
        let word = self.word(what)?;
        number(word).ok_or_else(|| self.fault(format!("expected a number for {what}, and found `{word}`")))
    }

    /// The line of the next word, if that is a number.
    fn surplus(&self) -> Option<usize> {
        self.words.as_slice().first().filter(|(_, word)| number(word).is_some()).map(|&(line, _)| line)
    }

    fn count(&mut self, what: &str) -> Result<usize> {
        let count = self.next(what)?;
        let is_sound = count.fract() == 0.0 && (1.0..=MOST_VALUES as f32).contains(&count);
        is_sound.then_some(count as usize).ok_or_else(|| self.fault(format!("{what} cannot be {count}")))
    }

    fn list(&mut self, count: usize, what: &str) -> Result<Vec<f32>> {
        (0..count).map(|_| self.next(what)).collect()
    }

    /// One fan's intensities, times `factor`. A meter's noise may have put dark ones slightly below zero.
    fn intensities(&mut self, count: usize, factor: f32) -> Result<Vec<f32>> {
        let values = self.list(count, "an intensity")?;
        Ok(values.into_iter().map(|value| value.max(0.0) * factor).collect())
    }

    fn require_table(&self, horizontal: usize, vertical: usize) -> Result<()> {
        let fits = horizontal.saturating_mul(vertical) <= MOST_VALUES;
        fits.then_some(())
            .ok_or_else(|| self.fault(format!("a file may hold at most {MOST_VALUES} intensities")))
    }

    /// Before any of them is read, so that the blame falls on the count.
    fn require_left(&self, count: usize, what: &str) -> Result<()> {
        let left = self.words.len();
        let cause = || format!("{what} need {count} more values, and the file ends after {left}");
        (count <= left).then_some(()).ok_or_else(|| self.fault(cause()))
    }
}
