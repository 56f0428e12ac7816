//! The line syntax that OBJ and MTL share, and the numbers, names and faces of model files.

use std::path::Path;

use crate::error::{Error, Result};

/// One line: a keyword and what follows it.
pub(super) struct Statement<'a> {
    pub line: usize,
    pub keyword: &'a str,
    /// Without a comment or outer space.
    pub rest: &'a str,
}

/// Calls `handle` for each statement of `text`, and gives its errors their place in the file at `path`.
pub(super) fn for_each(
    path: &Path,
    text: &str,
    mut handle: impl FnMut(&Statement) -> Result<()>,
) -> Result<()> {
    let mut lines = (1..).zip(text.lines().map(without_comment));
    let mut joined = String::new();
    while let Some((line, mut content)) = lines.next() {
        if content.ends_with('\\') {
            joined.clear();
            while let Some(start) = content.strip_suffix('\\') {
                joined.extend([start.trim_end(), " "]);
                content = lines.next().map_or("", |(_, content)| content);
            }
            joined.push_str(content);
            content = joined.trim();
        }
        if !content.is_empty() {
            let (keyword, rest) = split_word(content);
            handle(&Statement { line, keyword, rest }).map_err(|error| error.at(path, Some(line)))?;
        }
    }
    Ok(())
}

/// A `#` inside a word is part of a name, as in `Material#2`; so is one before a number, as in `Material #2`.
fn without_comment(line: &str) -> &str {
    let line = line.trim();
    let is_name =
        || ["newmtl", "usemtl", "mtllib", "map_", "norm"].iter().any(|keyword| line.starts_with(keyword));
    let starts_comment = |&(at, _): &(usize, &str)| {
        let numbers_per_name = line[at + 1..].starts_with(|next: char| next.is_ascii_digit()) && is_name();
        at == 0 || line[..at].ends_with(char::is_whitespace) && !numbers_per_name
    };
    line.match_indices('#').find(starts_comment).map_or(line, |(at, _)| line[..at].trim_end())
}

/// What the comments before the first statement say.
pub(super) fn opening_comments(text: &str) -> impl Iterator<Item = &str> {
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    lines.map_while(|line| line.strip_prefix('#')).map(|comment| comment.trim_start_matches('#').trim_start())
}

/// The first word, and the rest.
pub(super) fn split_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

/// The work of splitting a file's large faces, which can grow as the square of their corners.
#[derive(Default)]
pub(super) struct LargeFaces(f64);

impl LargeFaces {
    const MIN_CORNERS: usize = 1000;
    /// In one face, which takes about two seconds at worst.
    const MAX_CORNERS: f64 = 10_000.0;

    /// To be called before a face is split.
    pub fn allow(&mut self, corners: usize) -> Result<()> {
        if corners > Self::MIN_CORNERS {
            self.0 += (corners as f64).powi(2);
        }
        if self.0 <= Self::MAX_CORNERS.powi(2) {
            return Ok(());
        }
        Err(Error::Invalid(format!(
            "with this face of {corners} corners, the faces would take too long to split: export them as triangles"
        )))
    }
}

pub(super) fn number(word: &str) -> Result<f64> {
    word.parse().map_err(|_| {
        Error::Invalid(if has_decimal_comma(word) {
            format!("`{word}` has a decimal comma, and needs a point: export the file again with English number formats")
        } else {
            format!("`{word}` is not a number")
        })
    })
}

pub(super) fn has_decimal_comma(word: &str) -> bool {
    word.contains(',') && !word.ends_with(',') && word.replace(',', ".").parse::<f64>().is_ok()
}

impl Statement<'_> {
    /// Up to `N` numbers, of which `least` must be there, and how many there were. Missing ones are 0.
    pub fn numbers<const N: usize>(&self, least: usize) -> Result<([f64; N], usize)> {
        let mut numbers = [0.0; N];
        let mut count = 0;
        for (place, word) in numbers.iter_mut().zip(self.rest.split_ascii_whitespace()) {
            *place = number(word)?;
            count += 1;
        }
        if count < least {
            return Err(Error::Invalid(format!("`{}` needs {least} numbers, and has {count}", self.keyword)));
        }
        Ok((numbers, count))
    }

    /// As `numbers`, but without NaN or infinity.
    pub fn finite_numbers<const N: usize>(&self, least: usize) -> Result<([f64; N], usize)> {
        let (numbers, count) = self.numbers(least)?;
        match numbers.iter().find(|&&number| !(number as f32).is_finite()) {
            Some(number) => {
                Err(Error::Invalid(format!("`{}` needs finite numbers, and has {number:e}", self.keyword)))
            }
            None => Ok((numbers, count)),
        }
    }
}
