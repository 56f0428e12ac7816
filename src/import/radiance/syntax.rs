//! Splits the text of a scene into primitives and commands.

use crate::error::{Error, Result, require};
use crate::import::statements;

/// `modifier kind name`, then counted strings, integers and reals. No kind has any use for the integers.
#[derive(Default)]
pub(super) struct Primitive<'a> {
    pub modifier: &'a str,
    pub kind: &'a str,
    pub name: &'a str,
    /// An alias has the name that it stands for.
    pub strings: Vec<&'a str>,
    pub reals: Vec<f64>,
}

pub(super) enum Statement<'a> {
    Primitive(Primitive<'a>),
    /// Without its `!`. It may run over several lines.
    Command(&'a str),
}

pub(super) struct Words<'a> {
    rest: &'a str,
    /// Where `rest` starts, from 1.
    pub line: usize,
}

pub(super) fn finite(word: &str) -> Result<f64> {
    let number = statements::number(word)?;
    if number.is_finite() { Ok(number) } else { Err(Error::Invalid(format!("`{word}` is no finite number"))) }
}

/// `reals`, if they are as many as `what` takes.
pub(super) fn exactly<const N: usize>(reals: &[f64], what: &str) -> Result<[f64; N]> {
    let cause = || Error::Invalid(format!("`{what}` takes {N} numbers, and this one has {}", reals.len()));
    reals.try_into().map_err(|_| cause())
}

impl<'a> Words<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        self.rest = rest;
        taken
    }

    fn take_until(&mut self, ends: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(ends).unwrap_or(self.rest.len()))
    }

    /// Passes over spaces and comments, and says whether anything follows.
    pub fn has_more(&mut self) -> bool {
        loop {
            self.take_until(|letter| !letter.is_whitespace());
            if !self.rest.starts_with('#') {
                return !self.rest.is_empty();
            }
            self.take_until(|letter| letter == '\n');
        }
    }

    fn word(&mut self) -> Result<&'a str> {
        require(self.has_more(), "the file ends too early")?;
        let Some(quote) = self.rest.chars().next().filter(|letter| matches!(letter, '"' | '\'')) else {
            return Ok(self.take_until(char::is_whitespace));
        };
        self.take(1);
        let word = self.take_until(|letter| letter == quote);
        require(!self.rest.is_empty(), "a quote is not closed")?;
        self.take(1);
        Ok(word)
    }

    pub fn number(&mut self) -> Result<f64> {
        finite(self.word()?)
    }

    pub fn count(&mut self) -> Result<usize> {
        let word = self.word()?;
        word.parse().map_err(|_| Error::Invalid(format!("expected a count, and found `{word}`")))
    }

    /// It grows as it is read, whatever the count promises.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.count()?).map(|_| item(self)).collect()
    }

    /// To be called if it `has_more`.
    pub fn statement(&mut self) -> Result<Statement<'a>> {
        if self.rest.starts_with('!') {
            let is_last =
                |&(end, _): &(usize, &str)| !self.rest[..end].trim_end_matches([' ', '\t']).ends_with('\\');
            let end = self.rest.match_indices('\n').find(is_last).map_or(self.rest.len(), |(end, _)| end);
            return Ok(Statement::Command(&self.take(end)[1..]));
        }
        let (modifier, kind, name) = (self.word()?, self.word()?, self.word()?);
        let mut arguments = || {
            if kind == "alias" {
                return Ok((vec![self.word()?], Vec::new()));
            }
            let strings = self.list(Self::word)?;
            self.list(Self::number)?;
            Ok((strings, self.list(Self::number)?))
        };
        let (strings, reals) = arguments().map_err(|cause: Error| {
            Error::Invalid(format!("in `{modifier} {kind} {name}`: {cause}; check its counts of arguments"))
        })?;
        Ok(Statement::Primitive(Primitive { modifier, kind, name, strings, reals }))
    }
}
