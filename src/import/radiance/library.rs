//! Finds a modifier that a scene uses and does not define. Radiance is given such files on its command line.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use glam::DAffine3;

use super::modifiers::{Modifier, Modifiers, Place, SURFACES};
use super::reader::Reader;
use super::syntax::{Statement, Words};
use crate::error::Result;
use crate::import::files;

impl Reader<'_> {
    /// `None` for `void`.
    pub fn modifier(&mut self, name: &str) -> Option<Rc<Modifier>> {
        if name == "void" {
            return None;
        }
        if let Some(known) = self.import.modifiers.get(name) {
            return Some(Rc::clone(known));
        }
        let found = self.beside(name).unwrap_or_else(|| Rc::new(Modifier::undefined(name, &self.place)));
        self.import.modifiers.define(name, Rc::clone(&found));
        Some(found)
    }

    /// From the `.mat` file of the same name as the file in hand, or else from the nearest folder whose files of
    /// materials agree on it.
    fn beside(&mut self, name: &str) -> Option<Rc<Modifier>> {
        for referrer in self.referrers(&self.place.path) {
            let folder = referrer.with_file_name("");
            let library = self.libraries.entry(folder).or_insert_with_key(|folder| library_in(folder));
            let found: Vec<(&PathBuf, &Rc<Modifier>)> =
                library.iter().filter_map(|(path, modifiers)| Some((path, modifiers.get(name)?))).collect();
            let Some(first) = found.first() else { continue };
            let twin = found.iter().find(|(path, _)| path.file_stem() == self.place.path.file_stem());
            let agree = found.iter().all(|(_, other)| other.key == first.1.key);
            let (path, modifier) =
                twin.or(agree.then_some(first)).map(|&(path, own)| (path.clone(), Rc::clone(own)))?;
            if twin.is_none() {
                let warning =
                    format!("materials that the scene does not define are taken from {}", path.display());
                self.warn(warning);
            }
            if !self.import.builder.files.contains(&path) {
                self.import.builder.files.push(path);
            }
            return Some(modifier);
        }
        None
    }
}

/// Those that end in `.mat`, and the `.rad` files that are named for materials. One that cannot be read offers nothing.
fn library_in(folder: &Path) -> Vec<(PathBuf, Modifiers)> {
    let is_library = |name: &str| {
        let name = name.to_lowercase();
        name.ends_with(".mat")
            || name.ends_with(".rad") && (name.contains("material") || name.starts_with("mat"))
    };
    let read = |path: PathBuf| modifiers_of(&path).ok().map(|modifiers| (path, modifiers));
    files::listed(folder, is_library).into_iter().filter_map(read).collect()
}

fn modifiers_of(path: &Path) -> Result<Modifiers> {
    let (text, mut modifiers) = (files::read_text(path)?, Modifiers::default());
    let (mut words, path) = (Words::new(&text), Rc::<Path>::from(path));
    while words.has_more() {
        let place = Place { path: Rc::clone(&path), line: words.line };
        if let Statement::Primitive(primitive) = words.statement()?
            && !SURFACES.contains(&primitive.kind)
        {
            let undefined = |name: &str| Rc::new(Modifier::undefined(name, &place));
            let find = |name: &str| {
                (name != "void").then(|| modifiers.get(name).cloned().unwrap_or_else(|| undefined(name)))
            };
            let modifier = Modifier::new(&primitive, DAffine3::IDENTITY, &place, find)?;
            modifiers.define(primitive.name, modifier);
        }
    }
    Ok(modifiers)
}
