//! Splits the text of one file into words, quoted strings and brackets.

use std::borrow::Cow;

use super::place::Place;
use crate::error::Result;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    /// A keyword or a number.
    Word(&'a str),
    /// Without its quotes, and with its escapes as written.
    Quoted(&'a str),
    Open,
    Close,
    End,
}

impl std::fmt::Display for Token<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Word(word) => write!(formatter, "`{word:.40}`"),
            Self::Quoted(text) => write!(formatter, "\"{text:.40}\""),
            Self::Open => formatter.write_str("`[`"),
            Self::Close => formatter.write_str("`]`"),
            Self::End => formatter.write_str("the end of the file"),
        }
    }
}

pub(super) struct Tokens<'a> {
    rest: &'a str,
    /// Of the token that was last taken or looked at.
    pub place: Place,
    ahead: Option<Token<'a>>,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, start: Place) -> Self {
        Self { rest: text, place: start, ahead: None }
    }

    pub fn peek(&mut self) -> Result<Token<'a>> {
        let token = self.take()?;
        self.ahead = Some(token);
        Ok(token)
    }

    pub fn take(&mut self) -> Result<Token<'a>> {
        if let Some(token) = self.ahead.take() {
            return Ok(token);
        }
        self.skip_blanks();
        let (token, length) = match self.rest.as_bytes().first() {
            None => (Token::End, 0),
            Some(b'[') => (Token::Open, 1),
            Some(b']') => (Token::Close, 1),
            Some(b'"') => {
                let end = self.closing_quote()?;
                (Token::Quoted(&self.rest[1..end]), end + 1)
            }
            Some(_) => {
                let ends = |byte: u8| byte.is_ascii_whitespace() || matches!(byte, b'[' | b']' | b'"' | b'#');
                let length = self.rest.bytes().position(ends).unwrap_or(self.rest.len());
                (Token::Word(&self.rest[..length]), length)
            }
        };
        self.rest = &self.rest[length..];
        Ok(token)
    }

    /// Takes the next token if it is `wanted`.
    pub fn skip(&mut self, wanted: Token) -> Result<bool> {
        let is_next = self.peek()? == wanted;
        self.ahead.take_if(|_| is_next);
        Ok(is_next)
    }

    pub fn number(&self, token: Token) -> Result<f64> {
        let number = if let Token::Word(word) = token { word.parse::<f64>().ok() } else { None };
        number
            .filter(|&number| (number as f32).is_finite())
            .ok_or_else(|| self.place.error(format!("expected a finite number, but found {token}")))
    }

    fn skip_blanks(&mut self) {
        let mut in_comment = false;
        let starts_token = |byte: u8| {
            self.place.line += usize::from(byte == b'\n');
            in_comment = byte == b'#' || in_comment && byte != b'\n';
            !in_comment && !byte.is_ascii_whitespace()
        };
        let start = self.rest.bytes().position(starts_token).unwrap_or(self.rest.len());
        self.rest = &self.rest[start..];
    }

    fn closing_quote(&self) -> Result<usize> {
        let mut is_escaped = false;
        for (index, byte) in self.rest.bytes().enumerate().skip(1).take_while(|&(_, byte)| byte != b'\n') {
            if byte == b'"' && !is_escaped {
                return Ok(index);
            }
            is_escaped = byte == b'\\' && !is_escaped;
        }
        Err(self.place.error("a string has no closing quote"))
    }
}

/// Only quotes and backslashes count as escaped, so that a path from Windows stays whole.
pub(super) fn unescaped(quoted: &str) -> Cow<'_, str> {
    if quoted.contains('\\') {
        quoted.replace("\\\"", "\"").replace("\\\\", "\\").into()
    } else {
        quoted.into()
    }
}
