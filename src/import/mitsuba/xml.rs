//! Reads the XML of a scene, with its defaults, includes and references, into a `Document`.

use std::cell::Cell;
use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;

use super::document::{Document, Plugin, Property, Value};
use super::values::Element;
use crate::error::{Error, Result, require};
use crate::import::spectrum::Tabulated;
use crate::import::{Import, files};

/// Of plugins and includes together. Only a file that includes itself goes deeper.
const MOST_DEPTH: usize = 64;

const PLUGIN_TAGS: [&str; 14] = [
    "bsdf",
    "emitter",
    "film",
    "integrator",
    "medium",
    "phase",
    "rfilter",
    "sampler",
    "sensor",
    "shape",
    "spectrum",
    "subsurface",
    "texture",
    "volume",
];

pub(super) fn parse(path: &Path, import: &mut Import) -> Result<Document> {
    let mut parser =
        Parser { import, document: Document::default(), defaults: Vec::new(), ids: HashMap::new() };
    parser.file(path, None, 0)?;
    let Parser { mut document, ids, .. } = parser;
    for plugin in &mut document.plugins {
        for property in &mut plugin.properties {
            if let Value::Reference(id) = &property.value {
                let unknown =
                    || Error::input(&plugin.path, Some(property.line), format!("nothing has the id `{id}`"));
                property.value = Value::Plugin(*ids.get(id).ok_or_else(unknown)?);
            }
        }
    }
    Ok(document)
}

struct Parser<'a> {
    import: &'a mut Import,
    document: Document,
    /// Longer names first, so that `$size` does not take the start of `$size_x`.
    defaults: Vec<(String, String)>,
    ids: HashMap<String, usize>,
}

struct File {
    path: Rc<Path>,
    line_ends: Vec<usize>,
    is_old: bool,
}

impl File {
    fn line_of(&self, node: roxmltree::Node) -> usize {
        1 + self.line_ends.partition_point(|&end| end < node.range().start)
    }
}

impl Parser<'_> {
    /// Adds what the file holds to the plugin `parent`, or makes it the scene.
    fn file(&mut self, path: &Path, parent: Option<usize>, depth: usize) -> Result<()> {
        let text = files::read_text(path)?;
        let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
        let xml = roxmltree::Document::parse_with_options(&text, options).map_err(|error| {
            Error::input(path, Some(error.pos().row as usize), format!("this is not valid XML: {error}"))
        })?;
        let root = xml.root_element();
        let is_old = root.attribute("version").is_some_and(|version| version.starts_with(['0', '1']));
        let file = File {
            path: path.into(),
            line_ends: text.match_indices('\n').map(|(at, _)| at).collect(),
            is_old,
        };
        if !self.document.referrers.iter().any(|known| known.parent() == path.parent()) {
            self.document.referrers.push(path.into());
        }
        match (root.has_tag_name("scene"), parent) {
            (true, _) => {
                let scene =
                    parent.unwrap_or_else(|| self.add_plugin(&file, root, "scene", String::new(), None));
                self.children(&file, root, scene, depth)
            }
            (false, Some(parent)) => self
                .element(&file, root, parent, depth)
                .map_err(|error| error.at(path, Some(file.line_of(root)))),
            (false, None) => {
                Err(Error::input(path, Some(file.line_of(root)), "a Mitsuba file must start with <scene>"))
            }
        }
    }

    fn children(&mut self, file: &File, node: roxmltree::Node, parent: usize, depth: usize) -> Result<()> {
        node.children().filter(roxmltree::Node::is_element).try_for_each(|child| {
            self.element(file, child, parent, depth + 1)
                .map_err(|error| error.at(&file.path, Some(file.line_of(child))))
        })
    }

    fn add_plugin(
        &mut self,
        file: &File,
        node: roxmltree::Node,
        tag: &str,
        kind: String,
        id: Option<String>,
    ) -> usize {
        let (path, line, is_old) = (Rc::clone(&file.path), file.line_of(node), file.is_old);
        let (tag, properties, was_read) = (tag.into(), Vec::new(), Cell::new(false));
        self.document.plugins.push(Plugin { tag, kind, id, properties, path, line, is_old, was_read });
        self.document.plugins.len() - 1
    }

    fn element(&mut self, file: &File, node: roxmltree::Node, parent: usize, depth: usize) -> Result<()> {
        require(depth < MOST_DEPTH, "this is nested too deeply; does a file include itself?")?;
        let element = Element::new(node, &self.defaults)?;
        let value = match element.tag {
            "default" | "include" | "alias" | "path" => return self.directive(file, &element, parent, depth),
            "ref" => Value::Reference(element.required("id")?.into()),
            "spectrum" if element.has("filename") => {
                let path = self.document.find(element.required("filename")?)?;
                self.import.builder.files.push(path.clone());
                Value::Spectrum(Tabulated::read(&path)?)
            }
            "transform" => Value::Transform(self.transform(file, node)?),
            "animation" => {
                self.import.warn(
                    &file.path,
                    Some(file.line_of(node)),
                    "animation is not supported, so its first frame is used",
                );
                Value::Transform(
                    node.first_element_child()
                        .map_or(Ok(Default::default()), |first| self.transform(file, first))?,
                )
            }
            tag if PLUGIN_TAGS.contains(&tag) && (tag != "spectrum" || element.has("type")) => {
                let id = element.get("id").map(str::to_owned);
                let index =
                    self.add_plugin(file, node, tag, element.required("type")?.to_lowercase(), id.clone());
                if let Some(id) = id {
                    require(
                        self.ids.insert(id.clone(), index).is_none(),
                        &format!("the id `{id}` is used twice"),
                    )?;
                }
                self.children(file, node, index, depth)?;
                Value::Plugin(index)
            }
            _ => element.value()?,
        };
        let name = element
            .get("name")
            .map_or(String::new(), |name| if file.is_old { snake_case(name) } else { name.into() });
        require(
            !name.is_empty() || matches!(value, Value::Plugin(_) | Value::Reference(_)),
            "a property needs a `name`",
        )?;
        let property = Property { name, value, line: file.line_of(node), was_read: Cell::new(false) };
        self.document.plugins[parent].properties.push(property);
        Ok(())
    }

    fn directive(&mut self, file: &File, element: &Element, parent: usize, depth: usize) -> Result<()> {
        match element.tag {
            "default" => {
                let (name, value) = (element.required("name")?, element.required("value")?);
                if self.defaults.iter().all(|(known, _)| known != name) {
                    self.defaults.push((name.into(), value.into()));
                    self.defaults.sort_by_key(|(name, _)| std::cmp::Reverse(name.len()));
                }
            }
            "alias" => {
                let id = element.required("id")?;
                let index =
                    *self.ids.get(id).ok_or_else(|| Error::Invalid(format!("nothing has the id `{id}`")))?;
                self.ids.insert(element.required("as")?.into(), index);
            }
            "path" => self
                .document
                .referrers
                .push(file.path.with_file_name(element.required("value")?).join("scene.xml")),
            _ => {
                let path = self.document.find(element.required("filename")?)?;
                self.import.builder.files.push(path.clone());
                self.file(&path, Some(parent), depth)?;
            }
        }
        Ok(())
    }

    /// Each step applies after those above it.
    fn transform(&self, file: &File, node: roxmltree::Node) -> Result<glam::DAffine3> {
        node.children().filter(roxmltree::Node::is_element).try_fold(
            glam::DAffine3::IDENTITY,
            |before, step| {
                let transform = Element::new(step, &self.defaults).and_then(|step| step.transform());
                Ok(transform.map_err(|error| error.at(&file.path, Some(file.line_of(step))))? * before)
            },
        )
    }
}

/// `intIOR` becomes `int_ior`.
pub(super) fn snake_case(name: &str) -> String {
    let (mut snake, mut after_lower) = (String::new(), false);
    for letter in name.chars() {
        snake.extend((after_lower && letter.is_ascii_uppercase()).then_some('_'));
        snake.push(letter.to_ascii_lowercase());
        after_lower = letter.is_ascii_lowercase();
    }
    snake
}
