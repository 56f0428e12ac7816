//! A Mitsuba file as a list of plugins, which remembers the properties that were read so that the rest can be named.

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use glam::{DAffine3, DVec3};

use crate::error::{Error, Result, require};
use crate::import::context::Import;
use crate::import::read_ahead::Wanted;
use crate::import::search::{Finder, search};
use crate::import::tabulated::Tabulated;
use crate::math::Rgb;

#[derive(Default)]
pub(super) struct Document {
    /// The scene is the first.
    pub plugins: Vec<Plugin>,
    /// Each `<path>`, the latest first: its file, and the folder as written there.
    pub search_paths: Vec<(PathBuf, String)>,
    /// After those, paths are tried from beside each of these files.
    pub referrers: Vec<PathBuf>,
    pub finder: Finder,
}

pub(super) struct Plugin {
    /// Such as `bsdf`, and such as `diffuse`.
    pub tag: String,
    pub kind: String,
    pub id: Option<String>,
    pub properties: Vec<Property>,
    pub path: Rc<Path>,
    pub line: usize,
    /// Whether it is in the dialect of version 0.6.
    pub is_old: bool,
    pub was_read: Cell<bool>,
}

pub(super) struct Property {
    /// In snake case. Empty for a plugin that is nested without a name.
    pub name: String,
    pub value: Value,
    pub line: usize,
    pub was_read: Cell<bool>,
}

pub(super) enum Value {
    Boolean(bool),
    Number(f64),
    Text(String),
    Vector(DVec3),
    Transform(DAffine3),
    Color(Rgb),
    /// A spectrum with one value at every wavelength.
    Even(f64),
    Spectrum(Tabulated),
    Plugin(usize),
    /// Becomes a `Plugin` once the whole file is read.
    Reference(String),
}

/// A plugin in its document.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    document: &'a Document,
    pub index: usize,
}

impl Document {
    pub fn node(&self, index: usize) -> Node<'_> {
        Node { document: self, index }
    }

    /// The error names every place that was searched.
    pub fn find(&self, written: &str) -> Result<PathBuf> {
        let in_folder = |(file, folder): &(PathBuf, String)| {
            let path = search(file, &Path::new(folder).join(written.replace('\\', "/")).to_string_lossy())?;
            // `search` falls back on a file of that name beside the scene, which must not hide a later folder.
            let is_fallback = path.parent() == file.parent() && !matches!(&**folder, "" | ".");
            require(!is_fallback, &format!("cannot find {written} in {folder}")).map(|()| path)
        };
        let beside = self.referrers.iter().map(|referrer| search(referrer, written));
        let mut misses = Vec::new();
        for found in self.search_paths.iter().map(in_folder).chain(beside) {
            match found {
                Ok(path) => return Ok(self.finder.first(path)),
                Err(miss) => misses.push(miss.to_string()),
            }
        }
        Err(Error::Invalid(misses.join("; ")))
    }

    /// The images and PLY meshes that it names.
    pub fn files(&self) -> impl Iterator<Item = Wanted> {
        (0..self.plugins.len()).map(|index| self.node(index)).filter_map(|node| match node.kind() {
            "bitmap" | "envmap" => node.file().ok().map(Wanted::Image),
            "ply" => node.file().ok().map(Wanted::Ply),
            _ => None,
        })
    }

    /// Names each property that was not read, of each plugin that was.
    pub fn warn_of_unread(&self, import: &mut Import) {
        for plugin in self.plugins.iter().filter(|plugin| plugin.was_read.get()) {
            for property in plugin.properties.iter().filter(|property| !property.was_read.get()) {
                let what = match property.value {
                    Value::Plugin(index) => self.plugins[index].title(),
                    _ => format!("`{}`", property.name),
                };
                import.warn(
                    &plugin.path,
                    Some(property.line),
                    format!("{what} is ignored in {}", plugin.title()),
                );
            }
        }
    }
}

impl Plugin {
    pub fn title(&self) -> String {
        if self.kind.is_empty() {
            format!("the {}", self.tag)
        } else {
            format!("{} `{}`", self.tag, self.kind)
        }
    }

    pub fn warn(&self, import: &mut Import, warning: impl std::fmt::Display) {
        import.warn(&self.path, Some(self.line), warning);
    }

    /// Says that it is not supported, and what happens `instead`. That covers its properties.
    pub fn unsupported(&self, import: &mut Import, instead: &str) {
        self.warn(import, format!("{} is not supported, so {instead}", self.title()));
        self.properties.iter().for_each(|property| property.was_read.set(true));
    }
}

impl std::ops::Deref for Node<'_> {
    type Target = Plugin;

    fn deref(&self) -> &Plugin {
        self.plugin()
    }
}

impl<'a> Node<'a> {
    fn plugin(self) -> &'a Plugin {
        &self.document.plugins[self.index]
    }

    pub fn kind(self) -> &'a str {
        &self.plugin().kind
    }

    /// Runs `read` on it, and gives an error its place.
    pub fn read<T>(self, read: impl FnOnce() -> Result<T>) -> Result<T> {
        self.was_read.set(true);
        read().map_err(|error| error.at(&self.path, Some(self.line)))
    }

    fn property(self, name: &str) -> Option<&'a Property> {
        let property = self.plugin().properties.iter().find(|property| property.name == name)?;
        property.was_read.set(true);
        Some(property)
    }

    pub fn value(self, name: &str) -> Option<&'a Value> {
        self.property(name).map(|property| &property.value)
    }

    /// For properties that cannot change the converged picture.
    pub fn ignore(self, names: &[&str]) {
        names.iter().for_each(|name| _ = self.property(name));
    }

    /// `convert` gives `None` for a value that is not `expected`.
    pub fn get<T>(
        self,
        name: &str,
        expected: &str,
        convert: impl FnOnce(&'a Value) -> Option<T>,
    ) -> Result<Option<T>> {
        let wrong = |line| Error::input(&self.path, Some(line), format!("`{name}` must be {expected}"));
        self.property(name)
            .map(|property| convert(&property.value).ok_or_else(|| wrong(property.line)))
            .transpose()
    }

    pub fn number(self, name: &str) -> Result<Option<f64>> {
        self.get(name, "a number", |value| {
            if let Value::Number(x) | Value::Even(x) = value { Some(*x) } else { None }
        })
    }

    pub fn float(self, name: &str, default: f32) -> Result<f32> {
        Ok(self.number(name)?.map_or(default, |number| number as f32))
    }

    pub fn flag(self, name: &str, default: bool) -> Result<bool> {
        let flag =
            self.get(
                name,
                "a boolean",
                |value| if let Value::Boolean(flag) = value { Some(*flag) } else { None },
            );
        Ok(flag?.unwrap_or(default))
    }

    pub fn text(self, name: &str) -> Result<Option<&'a str>> {
        self.get(name, "a string", |value| if let Value::Text(text) = value { Some(&**text) } else { None })
    }

    /// The meaning of one of several words.
    pub fn choice<T: Copy>(self, name: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let words: Vec<&str> = choices.iter().map(|&(word, _)| word).collect();
        self.get(name, &format!("one of {}", words.join(", ")), |value| {
            let Value::Text(text) = value else { return None };
            choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(text)).map(|&(_, meaning)| meaning)
        })
    }

    pub fn vector(self, name: &str) -> Result<Option<DVec3>> {
        self.get(
            name,
            "a point or a vector",
            |value| if let Value::Vector(v) = value { Some(*v) } else { None },
        )
    }

    /// The identity if there is none.
    pub fn transform(self, name: &str) -> Result<DAffine3> {
        let transform = self
            .get(name, "a transform", |value| if let Value::Transform(t) = value { Some(*t) } else { None });
        Ok(transform?.unwrap_or_default())
    }

    /// The file that its `filename` names.
    pub fn file(self) -> Result<PathBuf> {
        let written = self
            .text("filename")?
            .ok_or_else(|| Error::Invalid(format!("{} needs a `filename`", self.title())))?;
        self.document.find(written)
    }

    /// The plugin that is its property `name`, if that is one.
    pub fn child(self, name: &str) -> Option<Self> {
        if let Value::Plugin(index) = self.value(name)? { Some(self.document.node(*index)) } else { None }
    }

    /// The name under which it holds `child`; empty if there is none.
    pub fn name_of(self, child: Self) -> &'a str {
        let is_it =
            |property: &&Property| matches!(property.value, Value::Plugin(index) if index == child.index);
        self.plugin().properties.iter().find(is_it).map_or("", |property| &property.name)
    }

    /// The plugins with this tag that it holds or refers to, whatever their names.
    pub fn children(self, tag: &'a str) -> impl Iterator<Item = Self> {
        self.plugin().properties.iter().filter_map(move |property| {
            let Value::Plugin(index) = property.value else { return None };
            let child = Some(self.document.node(index)).filter(|child| child.tag == tag)?;
            property.was_read.set(true);
            Some(child)
        })
    }
}
