//! Prepares a file's text for the XML parser, which is stricter than Mitsuba's and slow on some oddities.

use std::path::Path;

use crate::error::{Error, Result};
use crate::import::files;

/// Of one element; and of namespaces in one file. The parser compares each with all the others.
const MAX_ATTRIBUTES: usize = 256;

/// Each line keeps its number.
pub(super) fn read(path: &Path) -> Result<String> {
    let text = without_remarks(&files::read_text(path)?);
    let fault =
        |at: usize, cause: String| Err(Error::input(path, Some(1 + text[..at].matches('\n').count()), cause));
    // A few of them can stand for any amount of text.
    if let Some(at) = text.find("<!ENTITY") {
        return fault(at, "XML entities are not supported; use <default>".into());
    }
    let is_crowded = |&at: &usize| {
        text[at + 1..].split('<').next().is_some_and(|tag| tag.matches('=').count() > MAX_ATTRIBUTES)
    };
    let crowded = text.match_indices('<').map(|(at, _)| at).find(is_crowded);
    match crowded.or(text.match_indices("xmlns:").nth(MAX_ATTRIBUTES).map(|(at, _)| at)) {
        Some(at) => {
            fault(at, format!("there are too many attributes or namespaces: the limit is {MAX_ATTRIBUTES}"))
        }
        None => Ok(text),
    }
}

/// Without its comments and its declaration. Mitsuba allows `--` inside the first, and blanks before the second.
fn without_remarks(mut text: &str) -> String {
    let mut kept = String::with_capacity(text.len());
    let remark = |text: &str| {
        text.match_indices('<').find_map(|(at, _)| {
            let marks = [("<!--", "-->"), ("<?", "?>")];
            marks.into_iter().find(|(open, _)| text[at..].starts_with(open)).map(|marks| (at, marks))
        })
    };
    while let Some((at, (open, close))) = remark(text)
        && let Some((inside, rest)) = text[at + open.len()..].split_once(close)
    {
        kept.push_str(&text[..at]);
        kept.extend(inside.matches('\n'));
        text = rest;
    }
    kept + text
}
