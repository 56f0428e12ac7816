//! Reads the XML of a scene, with its defaults, includes and references, into a `Document`.

use std::cell::Cell;
use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;

use super::defaults::Defaults;
use super::document::{Document, Plugin, Property, Value};
use super::values::Element;
use crate::error::{Error, Result, require};
use crate::import::context::Import;
use crate::import::expansion::Expansion;
use crate::import::files;
use crate::import::tabulated::Tabulated;
use crate::limits;

/// About what an element takes in memory.
const ELEMENT_BYTES: usize = 512;

/// Every file is looked for in each.
const MAX_SEARCH_PATHS: usize = 64;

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
    let (defaults, expansion, ids) = Default::default();
    let document = Document { finder: import.finder.clone(), ..Document::default() };
    let mut parser = Parser { import, document, defaults, expansion, ids };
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
    defaults: Defaults,
    expansion: Expansion,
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
        let text = super::text::read(path)?;
        let is_new = self.expansion.enter(path, &text, self.import)?;
        let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
        let xml = roxmltree::Document::parse_with_options(&text, options).map_err(|error| {
            Error::input(path, Some(error.pos().row as usize), format!("this is not valid XML: {error}"))
        })?;
        let root = xml.root_element();
        let of_parent = parent.is_some_and(|parent| self.document.plugins[parent].is_old);
        let is_old = root.attribute("version").map_or(of_parent, |version| version.starts_with(['0', '1']));
        let file = File {
            path: path.into(),
            line_ends: text.match_indices('\n').map(|(at, _)| at).collect(),
            is_old,
        };
        if is_new && !self.document.referrers.iter().any(|known| known.parent() == path.parent()) {
            self.document.referrers.push(path.into());
        }
        let added = match (root.has_tag_name("scene"), parent) {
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
        };
        self.expansion.leave();
        added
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
        limits::DEPTH.require(depth as f64)?;
        let element = self.substituted(file, node)?;
        let value = match element.tag {
            "default" | "include" | "alias" | "path" => return self.directive(file, &element, parent, depth),
            "ref" => Value::Reference(element.required("id")?.into()),
            "spectrum" if element.has("filename") => {
                let path = self.document.find(element.required("filename")?)?;
                let text = files::read_text(&path)?;
                self.expansion.enter(&path, &text, self.import)?;
                self.expansion.leave();
                Value::Spectrum(Tabulated::parse(&text, &path)?)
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
            "default" => self.defaults.add(element.required("name")?, element.required("value")?),
            "alias" => {
                let id = element.required("id")?;
                let index =
                    *self.ids.get(id).ok_or_else(|| Error::Invalid(format!("nothing has the id `{id}`")))?;
                self.ids.insert(element.required("as")?.into(), index);
            }
            "path" => {
                let paths = &mut self.document.search_paths;
                let cause = format!("a scene may have at most {MAX_SEARCH_PATHS} search paths");
                require(paths.len() < MAX_SEARCH_PATHS, &cause)?;
                let folder = element.required("value")?.replace('\\', "/");
                paths.insert(0, (file.path.to_path_buf(), folder));
            }
            _ => {
                let path = self.document.find(element.required("filename")?)?;
                self.file(&path, Some(parent), depth)?;
            }
        }
        Ok(())
    }

    fn substituted<'a>(&mut self, file: &File, node: roxmltree::Node<'a, '_>) -> Result<Element<'a>> {
        self.expansion.spend(ELEMENT_BYTES)?;
        Element::new(node, file.is_old, |text| self.defaults.substituted(text, &mut self.expansion))
    }

    /// Each step applies after those above it.
    fn transform(&mut self, file: &File, node: roxmltree::Node) -> Result<glam::DAffine3> {
        node.children().filter(roxmltree::Node::is_element).try_fold(
            glam::DAffine3::IDENTITY,
            |before, step| {
                let transform = self.substituted(file, step).and_then(|step| step.transform());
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
