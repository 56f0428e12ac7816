//! Parses a scene's files into one list of statements, with included files in their places.

use std::ops::RangeInclusive;
use std::path::Path;

use super::parameters::Parameters;
use super::place::Place;
use super::tokens::{Token, Tokens, unescaped};
use crate::error::Result;
use crate::import::context::Import;
use crate::import::expansion::Expansion;
use crate::import::files;

/// About what a statement takes in memory, without its parameters.
const STATEMENT_BYTES: usize = 256;

pub(super) struct Statement {
    pub keyword: &'static str,
    pub place: Place,
    pub numbers: Vec<f64>,
    pub names: Vec<String>,
    pub parameters: Parameters,
}

/// What follows a keyword.
enum Syntax {
    Numbers(usize),
    Names(RangeInclusive<usize>),
    /// So many names, and then parameters.
    Described(usize),
}

const KEYWORDS: [(&[&str], Syntax); 11] = [
    (
        &["AttributeBegin", "AttributeEnd", "TransformBegin", "TransformEnd", "ObjectEnd"],
        Syntax::Names(0..=0),
    ),
    (&["WorldBegin", "WorldEnd", "Identity", "ReverseOrientation"], Syntax::Names(0..=0)),
    (
        &[
            "NamedMaterial",
            "ObjectBegin",
            "ObjectInstance",
            "Include",
            "Import",
            "CoordinateSystem",
            "CoordSysTransform",
            "ColorSpace",
        ],
        Syntax::Names(1..=1),
    ),
    (&["MediumInterface"], Syntax::Names(1..=2)),
    (
        &[
            "Shape",
            "Material",
            "MakeNamedMaterial",
            "MakeNamedMedium",
            "LightSource",
            "AreaLightSource",
            "Attribute",
            "Camera",
            "Film",
            "PixelFilter",
            "Sampler",
            "Integrator",
            "Accelerator",
        ],
        Syntax::Described(1),
    ),
    (&["Texture"], Syntax::Described(3)),
    (&["Option"], Syntax::Described(0)),
    (&["Translate", "Scale"], Syntax::Numbers(3)),
    (&["Rotate"], Syntax::Numbers(4)),
    (&["LookAt"], Syntax::Numbers(9)),
    (&["Transform", "ConcatTransform"], Syntax::Numbers(16)),
];

impl Statement {
    /// Its first name, which most often is a type; empty if it has none.
    pub fn name(&self) -> &str {
        self.names.first().map_or("", String::as_str)
    }

    fn bare(keyword: &'static str, place: Place) -> Self {
        Self { keyword, place, numbers: Vec::new(), names: Vec::new(), parameters: Parameters::default() }
    }

    /// `None` at the end of the file.
    fn parse(tokens: &mut Tokens) -> Result<Option<Self>> {
        let token = tokens.take()?;
        let place = tokens.place.clone();
        let known = KEYWORDS.iter().find_map(|(keywords, syntax)| {
            keywords.iter().find(|keyword| token == Token::Word(keyword)).map(|&keyword| (keyword, syntax))
        });
        let (keyword, syntax) = match (known, token) {
            (Some(known), _) => known,
            (_, Token::End) => return Ok(None),
            (_, Token::Word("TransformTimes")) => ("TransformTimes", &Syntax::Numbers(2)),
            (_, Token::Word("ActiveTransform")) => {
                let Token::Word(time @ ("All" | "StartTime" | "EndTime")) = tokens.take()? else {
                    return Err(place.error("`ActiveTransform` needs All, StartTime or EndTime"));
                };
                return Ok(Some(Self { names: vec![time.into()], ..Self::bare("ActiveTransform", place) }));
            }
            _ => return Err(place.error(format!("expected a statement, but found {token}"))),
        };
        let mut statement = Self::bare(keyword, place);
        match syntax {
            Syntax::Numbers(count) => statement.take_numbers(tokens, *count)?,
            Syntax::Names(counts) => statement.take_names(tokens, counts.clone())?,
            Syntax::Described(count) => {
                statement.take_names(tokens, *count..=*count)?;
                statement.parameters = Parameters::parse(tokens)?;
            }
        }
        Ok(Some(statement))
    }

    fn take_numbers(&mut self, tokens: &mut Tokens, count: usize) -> Result<()> {
        let miscounted = || self.place.error(format!("`{}` needs {count} finite numbers", self.keyword));
        let is_list = tokens.skip(Token::Open)?;
        for _ in 0..count {
            let token = tokens.take()?;
            self.numbers.push(tokens.number(token).map_err(|_| miscounted())?);
        }
        if is_list && !tokens.skip(Token::Close)? { Err(miscounted()) } else { Ok(()) }
    }

    fn take_names(&mut self, tokens: &mut Tokens, counts: RangeInclusive<usize>) -> Result<()> {
        while self.names.len() < *counts.end()
            && let Token::Quoted(name) = tokens.peek()?
        {
            self.names.push(unescaped(name).into_owned());
            tokens.take()?;
        }
        if counts.contains(&self.names.len()) {
            return Ok(());
        }
        let needed = if *counts.start() == 1 { "a name" } else { "a name and two types" };
        Err(self.place.error(format!("`{}` needs {needed} in quotes", self.keyword)))
    }
}

pub(super) fn read(root: &Path, expansion: &mut Expansion, import: &mut Import) -> Result<Vec<Statement>> {
    let mut parser = Parser { root, import, expansion, statements: Vec::new() };
    parser.add_file(root)?;
    Ok(parser.statements)
}

struct Parser<'a> {
    root: &'a Path,
    import: &'a mut Import,
    expansion: &'a mut Expansion,
    statements: Vec<Statement>,
}

impl Parser<'_> {
    fn add_file(&mut self, path: &Path) -> Result<()> {
        let text = files::read_text(path)?;
        self.expansion.enter(path, &text, self.import)?;
        let mut tokens = Tokens::new(&text, Place { file: path.into(), line: 1 });
        while let Some(statement) = Statement::parse(&mut tokens)? {
            let bytes = STATEMENT_BYTES + statement.parameters.bytes();
            self.expansion.spend(bytes).map_err(|error| statement.place.locate(error))?;
            match statement.keyword {
                "Include" => self.include(&statement)?,
                // What an imported file does to the state ends with it.
                "Import" => {
                    self.statements.push(Statement::bare("AttributeBegin", statement.place.clone()));
                    self.include(&statement)?;
                    self.statements.push(Statement::bare("AttributeEnd", statement.place));
                }
                _ => self.statements.push(statement),
            }
        }
        self.expansion.leave();
        Ok(())
    }

    fn include(&mut self, statement: &Statement) -> Result<()> {
        let place = &statement.place;
        let path = place.find(self.root, statement.name());
        path.and_then(|path| self.add_file(&path)).map_err(|error| place.locate(error))
    }
}
