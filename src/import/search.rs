//! Finds the file that a scene names, though the name was written on another machine.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use unicode_normalization::UnicodeNormalization;

use crate::error::{Error, Result};

/// Gives each file by the path by which it was first found. A path can be written in endless ways, and each would
/// have its file read anew. Clones share what they have found.
#[derive(Clone, Default)]
pub(super) struct Finder(Rc<RefCell<HashMap<PathBuf, PathBuf>>>);

impl Finder {
    /// As `search`.
    pub fn find(&self, referrer: &Path, written: &str) -> Result<PathBuf> {
        search(referrer, written).map(|path| self.first(path))
    }

    /// A link keeps its own name and folder, which say how the file is read and where its paths start.
    pub fn first(&self, path: PathBuf) -> PathBuf {
        let folder = Path::new(".").join(path.with_file_name("")).canonicalize();
        let Some((folder, name)) = folder.ok().zip(path.file_name()) else { return path };
        self.0.borrow_mut().entry(folder.join(name)).or_insert(path).clone()
    }
}

/// The file that `written` names from inside `referrer`. The error lists the places that were searched.
pub(super) fn search(referrer: &Path, written: &str) -> Result<PathBuf> {
    let folder = referrer.parent().unwrap_or(Path::new(""));
    let repaired = with_slashes(written);
    let places = places(&repaired);
    places.iter().find_map(|place| loosely(folder, place)).ok_or_else(|| {
        let searched: Vec<_> = places.iter().map(|place| folder.join(place).display().to_string()).collect();
        Error::Invalid(match searched.is_empty() {
            true => format!("cannot find `{repaired}`, which is no file's name"),
            false => format!("cannot find {} (in any letter case)", searched.join(" or ")),
        })
    })
}

/// No name holds a tab or a line break: `tex\new.png` gets one where a backslash starts an escape.
fn with_slashes(written: &str) -> String {
    let escapes = [
        ('\\', "/"),
        ('\t', "/t"),
        ('\n', "/n"),
        ('\r', "/r"),
        ('\x08', "/b"),
        ('\x0c', "/f"),
        ('\x1b', "/e"),
    ];
    escapes.into_iter().fold(written.to_owned(), |name, (escape, meant)| name.replace(escape, meant))
}

/// The path as it is, and then with ever fewer of its folders, which may be those of its author's machine.
fn places(written: &str) -> Vec<PathBuf> {
    /// A message should not list thousands of places.
    const MAX_TAILS: usize = 4;
    // Windows would open a connection to look at `//server/share`.
    let is_remote = written.starts_with("//");
    let mut places: Vec<PathBuf> = if is_remote { Vec::new() } else { vec![written.into()] };
    let names = written.rsplit('/').filter(|name| !matches!(*name, "" | "."));
    let names: Vec<&str> =
        names.take_while(|name| *name != ".." && !name.ends_with(':')).take(MAX_TAILS).collect();
    for length in (1..=names.len()).rev() {
        let tail: PathBuf = names[..length].iter().rev().collect();
        if !places.contains(&tail) {
            places.push(tail);
        }
    }
    places
}

/// An ordinary file, and so no pipe or device that would never end.
fn loosely(folder: &Path, relative: &Path) -> Option<PathBuf> {
    // macOS writes an accent apart from its letter.
    let folded = |name: &OsStr| name.to_string_lossy().to_lowercase().nfc().collect::<String>();
    let step = |path: PathBuf, component: Component| {
        let exact = path.join(component);
        if exact.exists() {
            return Some(exact);
        }
        let wanted = folded(component.as_os_str());
        let names = Path::new(".").join(&path).read_dir().ok()?.flatten().map(|entry| entry.file_name());
        names.filter(|name| folded(name) == wanted).min().map(|name| path.join(name))
    };
    relative.components().try_fold(folder.to_owned(), step).filter(|path| path.is_file())
}
