//! Modifiers: materials, and the patterns and textures that are chained to them.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::rc::Rc;

use glam::DAffine3;

use super::syntax::Primitive;
use crate::error::{Error, Result, unknown};
use crate::import::expansion::shortened;
use crate::limits;

#[rustfmt::skip]
pub(super) const SURFACES: [&str; 11] =
    ["polygon", "sphere", "bubble", "ring", "cylinder", "tube", "cone", "cup", "source", "instance", "mesh"];

#[rustfmt::skip]
const MATERIALS: [&str; 33] = [
    "plastic", "metal", "trans", "glass", "mirror", "light", "glow", "illum", "spotlight", "plastic2", "metal2",
    "trans2", "dielectric", "interface", "mist", "antimatter", "prism1", "prism2", "ashik2", "plasfunc", "metfunc",
    "transfunc", "plasdata", "metdata", "transdata", "BRTDfunc", "BSDF", "aBSDF", "WGMDfunc", "mixfunc", "mixdata",
    "mixpict", "mixtext",
];

#[rustfmt::skip]
const PATTERNS: [&str; 15] = [
    "alias", "texfunc", "texdata", "brightfunc", "brightdata", "brighttext", "colorfunc", "colordata", "colorpict",
    "colortext", "spectrum", "specfile", "specfunc", "specdata", "specpict",
];

/// The kind of one that is used, and defined nowhere.
pub(super) const UNDEFINED: &str = "undefined";

#[derive(Clone)]
pub(super) struct Place {
    pub path: Rc<Path>,
    pub line: usize,
}

impl Place {
    pub fn blame(&self, error: Error) -> Error {
        error.at(&self.path, Some(self.line))
    }
}

#[derive(Clone)]
pub(super) struct Modifier {
    pub name: String,
    pub kind: &'static str,
    pub strings: Rc<[String]>,
    pub reals: Rc<[f64]>,
    /// Its own modifier.
    pub parent: Option<Rc<Self>>,
    /// What a mirror or an illum is seen as, or the first part of a mixture.
    pub alternate: Option<Rc<Self>>,
    /// What moved the file that defines it.
    pub frame: DAffine3,
    pub place: Place,
    /// The same for equal definitions, wherever they were moved.
    pub key: u64,
    depth: u32,
}

impl Modifier {
    /// `find` gives the modifiers that it names, and `None` for `void`.
    pub fn new(
        primitive: &Primitive,
        frame: DAffine3,
        place: &Place,
        mut find: impl FnMut(&str) -> Option<Rc<Self>>,
    ) -> Result<Rc<Self>> {
        let known = || MATERIALS.into_iter().chain(PATTERNS);
        let lacking = || Error::Invalid(unknown("type", primitive.kind, known().chain(SURFACES)));
        let kind = known().find(|&kind| kind == primitive.kind).ok_or_else(lacking)?;
        let names_another = matches!(kind, "alias" | "mirror" | "illum") || kind.starts_with("mix");
        let named = primitive.strings.first().filter(|_| names_another).and_then(|name| find(name));
        let inherits = kind == "alias" && primitive.modifier == "inherit";
        let mut own = Self {
            kind,
            strings: primitive.strings.iter().map(|&string| string.into()).collect(),
            reals: primitive.reals[..].into(),
            parent: if inherits { None } else { find(primitive.modifier) },
            frame,
            ..Self::undefined(primitive.name, place)
        };
        match named {
            Some(original) if kind == "alias" && original.kind == UNDEFINED => own.parent = Some(original),
            Some(original) if kind == "alias" => {
                let parent = if inherits { original.parent.clone() } else { own.parent };
                own = Self { name: own.name, parent, ..(*original).clone() };
            }
            alternate => own.alternate = alternate,
        }
        let others = || own.parent.iter().chain(&own.alternate);
        let (depth, keys) =
            (others().map(|other| other.depth).max(), others().map(|other| other.key).collect::<Vec<_>>());
        own.depth = depth.unwrap_or(0) + 1;
        limits::DEPTH.require(own.depth.into())?;
        own.key = hash((
            &own.name,
            own.kind,
            &own.strings,
            own.reals.iter().map(|real| real.to_bits()).collect::<Vec<_>>(),
            keys,
        ));
        Ok(Rc::new(own))
    }

    pub fn undefined(name: &str, place: &Place) -> Self {
        Self {
            name: shortened(name).into(),
            kind: UNDEFINED,
            strings: Rc::default(),
            reals: Rc::default(),
            parent: None,
            alternate: None,
            frame: DAffine3::IDENTITY,
            place: place.clone(),
            key: hash(name),
            depth: 0,
        }
    }

    /// It and its ancestors, as their material and all the rest. A pattern may stand on either side of the material.
    pub fn resolved(self: &Rc<Self>) -> (Option<&Rc<Self>>, Vec<&Rc<Self>>) {
        let chain = || std::iter::successors(Some(self), |own| own.parent.as_ref());
        let material = chain().find(|own| !PATTERNS.contains(&own.kind));
        let is_pattern = |own: &&Rc<Self>| own.kind != "alias" && !MATERIALS.contains(&own.kind);
        let is_other = |own: &&Rc<Self>| material.is_none_or(|material| !Rc::ptr_eq(own, material));
        (material, chain().filter(is_pattern).filter(is_other).collect())
    }

    pub fn emits(&self) -> bool {
        matches!(self.kind, "light" | "glow" | "illum" | "spotlight")
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The last modifier of each name.
#[derive(Default)]
pub(in crate::import) struct Modifiers {
    by_name: HashMap<String, Rc<Modifier>>,
    /// How often a name has got another meaning.
    pub redefinitions: u64,
}

impl Modifiers {
    pub(super) fn get(&self, name: &str) -> Option<&Rc<Modifier>> {
        self.by_name.get(name)
    }

    pub(super) fn define(&mut self, name: &str, modifier: Rc<Modifier>) {
        let key = modifier.key;
        let old = self.by_name.insert(name.into(), modifier);
        self.redefinitions += u64::from(old.is_some_and(|old| old.key != key));
    }
}
