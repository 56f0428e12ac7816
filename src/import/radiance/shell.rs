//! Splits a command into the words of each program of its pipeline.
//!
//! A shell would drop the backslashes of a Windows path, so here one escapes only a space or the end of a line.

use std::path::Path;

use super::syntax::finite;
use crate::error::{Error, Result};

/// `None` if it needs a real shell: for a variable, a list of commands or a redirected output.
pub(super) fn pipeline(command: &str) -> Option<Vec<Vec<String>>> {
    let (mut stages, mut word) = (vec![Vec::new()], None::<String>);
    let mut letters = command.trim_end().trim_end_matches(';').chars().chain([' ']);
    while let Some(letter) = letters.next() {
        let ends_line = || letters.clone().find(|next| !matches!(next, ' ' | '\t')) == Some('\n');
        let letter = if letter == '\\' && ends_line() { ' ' } else { letter };
        match letter {
            '\\' if letters.clone().next() == Some(' ') => {
                word.get_or_insert_default().extend(letters.next())
            }
            '"' | '\'' => {
                word.get_or_insert_default().extend(letters.by_ref().take_while(|&next| next != letter))
            }
            '#' if word.is_none() => break,
            '$' | '`' | ';' | '&' | '>' | '(' | ')' => return None,
            // A file that is fed to a program is read as one that is named to it.
            '|' | '<' | ' ' | '\t' | '\n' => {
                stages.last_mut()?.extend(word.take());
                stages.extend((letter == '|').then(Vec::new));
            }
            _ => word.get_or_insert_default().push(letter),
        }
    }
    (word.is_none() && stages.iter().all(|stage| !stage.is_empty())).then_some(stages)
}

/// The name of a program, however its path was written.
pub(super) fn program(word: &str) -> String {
    let name = word.rsplit(['/', '\\']).next().unwrap_or(word);
    Path::new(name).file_stem().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The arguments of a program that are yet to be read.
pub(super) struct Arguments<'a>(pub &'a [String]);

impl<'a> Arguments<'a> {
    pub fn next(&mut self) -> Option<&'a str> {
        self.0.split_off_first().map(String::as_str)
    }

    pub fn word(&mut self) -> Result<&'a str> {
        self.next().ok_or_else(|| Error::Invalid("the command ends before its arguments do".into()))
    }

    pub fn number(&mut self) -> Result<f64> {
        finite(self.word()?)
    }

    pub fn numbers<const N: usize>(&mut self) -> Result<[f64; N]> {
        let mut numbers = [0.0; N];
        numbers.iter_mut().try_for_each(|number| self.number().map(|read| *number = read))?;
        Ok(numbers)
    }

    pub fn count(&mut self) -> Result<u32> {
        let word = self.word()?;
        word.parse().map_err(|_| Error::Invalid(format!("expected a count, and found `{word}`")))
    }
}

pub(super) fn unknown_option(program: &str, option: &str) -> Error {
    Error::Invalid(format!(
        "the option `{option}` of `{program}` is not known; run the command with Radiance, and paste what it prints"
    ))
}
