//! The typed parameters that follow a statement. Each remembers whether it was asked for.

use std::cell::Cell;
use std::rc::Rc;

use glam::DVec3;

use super::place::Place;
use super::tokens::{Token, Tokens, unescaped};
use crate::error::{Error, Result};

/// Far more than any statement takes. They are searched one by one.
const MAX_PARAMETERS: usize = 100;

/// About what a parameter takes in memory, without its values.
const PARAMETER_BYTES: usize = 256;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// Integers, floats, points, vectors and normals.
    Numbers,
    Rgb,
    Xyz,
    Blackbody,
    /// A table of numbers, or a name.
    Spectrum,
    Bool,
    Text,
    Texture,
}

pub(super) struct Parameter {
    /// The type as written.
    type_name: String,
    pub name: String,
    pub kind: Kind,
    pub place: Place,
    pub numbers: Vec<f64>,
    pub words: Vec<String>,
    used: Cell<bool>,
}

impl std::fmt::Display for Parameter {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{} {}", self.type_name, self.name)
    }
}

impl Parameter {
    fn parse(declaration: &str, tokens: &mut Tokens) -> Result<Self> {
        let place = tokens.place.clone();
        let [type_name, name] = declaration.split_whitespace().collect::<Vec<_>>()[..] else {
            return Err(place.error(format!("expected a type and a name, but found \"{declaration:.40}\"")));
        };
        let kind = match type_name {
            "integer" | "float" | "point" | "point2" | "point3" | "vector" | "vector2" | "vector3"
            | "normal" | "normal3" => Kind::Numbers,
            "rgb" | "color" => Kind::Rgb,
            "xyz" => Kind::Xyz,
            "blackbody" => Kind::Blackbody,
            "spectrum" => Kind::Spectrum,
            "bool" => Kind::Bool,
            "string" => Kind::Text,
            "texture" => Kind::Texture,
            _ => return Err(place.error(format!("`{type_name:.40}` is no type of parameter"))),
        };
        let (mut numbers, mut words) = (Vec::new(), Vec::new());
        let is_list = tokens.skip(Token::Open)?;
        loop {
            match (tokens.take()?, kind) {
                (Token::Close, _) if is_list => break,
                (Token::End, _) => return Err(place.error(format!("the file ends inside `{declaration}`"))),
                (
                    Token::Word(word @ ("true" | "false")) | Token::Quoted(word @ ("true" | "false")),
                    Kind::Bool,
                )
                | (Token::Quoted(word), Kind::Text | Kind::Texture | Kind::Spectrum) => {
                    words.push(unescaped(word).into_owned());
                }
                (token, Kind::Bool | Kind::Text | Kind::Texture) => {
                    return Err(tokens.place.error(format!("{token} is no value for `{declaration}`")));
                }
                (token, _) => numbers.push(tokens.number(token)?),
            }
            if !is_list {
                break;
            }
        }
        let (type_name, name) = (type_name.into(), name.into());
        Ok(Self { type_name, name, kind, place, numbers, words, used: Cell::new(false) })
    }

    pub fn needs(&self, what: impl std::fmt::Display) -> Error {
        self.place.error(format!("`{self}` needs {what}"))
    }

    pub fn array<const N: usize>(&self) -> Result<[f64; N]> {
        let needed = || self.needs(if N == 1 { "one number".into() } else { format!("{N} numbers") });
        self.numbers[..].try_into().map_err(|_| needed())
    }

    pub fn word(&self) -> Result<&str> {
        if let [word] = &self.words[..] { Ok(word) } else { Err(self.needs("one value")) }
    }
}

/// The last in the file comes first, since it counts where a name is given twice.
#[derive(Clone, Default)]
pub(super) struct Parameters(Vec<Rc<Parameter>>);

impl Parameters {
    pub fn parse(tokens: &mut Tokens) -> Result<Self> {
        let mut parameters = Self::default();
        while let Token::Quoted(declaration) = tokens.peek()? {
            tokens.take()?;
            parameters.0.insert(0, Rc::new(Parameter::parse(declaration, tokens)?));
            parameters.require_few().map_err(|error| tokens.place.locate(error))?;
        }
        Ok(parameters)
    }

    pub fn require_few(&self) -> Result<()> {
        match self.0.len() > MAX_PARAMETERS {
            true => Err(Error::Invalid(format!("a statement may have at most {MAX_PARAMETERS} parameters"))),
            false => Ok(()),
        }
    }

    /// These, and those of `defaults` that these do not name.
    pub fn or(&self, defaults: &Self) -> Self {
        let missing = defaults.0.iter().filter(|default| !self.has(&default.name));
        Self(self.0.iter().chain(missing).cloned().collect())
    }

    /// About what they take in memory.
    pub fn bytes(&self) -> usize {
        let of_one = |own: &Rc<Parameter>| {
            let words: usize = own.words.iter().map(|word| size_of::<String>() + word.len()).sum();
            PARAMETER_BYTES + size_of_val(&own.numbers[..]) + words
        };
        self.0.iter().map(of_one).sum()
    }

    /// This does not count as a use.
    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|parameter| parameter.name == name)
    }

    /// One of another kind stays unused, and so is reported.
    pub fn find(&self, name: &str, kinds: &[Kind]) -> Option<&Parameter> {
        let found = self.0.iter().find(|own| own.name == name && kinds.contains(&own.kind))?;
        found.used.set(true);
        Some(found)
    }

    /// For parameters that do not change the picture that pbrt converges to.
    pub fn ignore(&self, names: &[&str]) {
        self.0.iter().filter(|own| names.contains(&&*own.name)).for_each(|own| own.used.set(true));
    }

    pub fn ignore_rest(&self) {
        self.0.iter().for_each(|parameter| parameter.used.set(true));
    }

    pub fn unused(&self) -> impl Iterator<Item = &Parameter> {
        self.0.iter().rev().filter(|parameter| !parameter.used.get()).map(Rc::as_ref)
    }

    pub fn array<const N: usize>(&self, name: &str) -> Result<Option<[f64; N]>> {
        self.find(name, &[Kind::Numbers]).map(Parameter::array).transpose()
    }

    pub fn number(&self, name: &str, default: f64) -> Result<f64> {
        Ok(self.array(name)?.map_or(default, |[number]| number))
    }

    pub fn float(&self, name: &str, default: f32) -> Result<f32> {
        Ok(self.number(name, default.into())? as f32)
    }

    pub fn point(&self, name: &str, default: DVec3) -> Result<DVec3> {
        Ok(self.array(name)?.map_or(default, DVec3::from_array))
    }

    /// A list in groups of `N`; empty if there is none.
    pub fn groups<const N: usize>(&self, name: &str) -> Result<&[[f64; N]]> {
        let Some(parameter) = self.find(name, &[Kind::Numbers]) else { return Ok(&[]) };
        match parameter.numbers.as_chunks() {
            (groups, []) => Ok(groups),
            _ => Err(parameter.needs(format!("a multiple of {N} numbers"))),
        }
    }

    pub fn flag(&self, name: &str, default: bool) -> Result<bool> {
        self.find(name, &[Kind::Bool]).map_or(Ok(default), |parameter| Ok(parameter.word()? == "true"))
    }

    pub fn text(&self, name: &str) -> Result<Option<&str>> {
        self.find(name, &[Kind::Text]).map(Parameter::word).transpose()
    }

    pub fn required_text(&self, name: &str) -> Result<&str> {
        self.text(name)?.ok_or_else(|| Error::Invalid(format!("`string {name}` is missing")))
    }
}
