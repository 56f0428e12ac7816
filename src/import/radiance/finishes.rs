//! Decides what the surfaces of a modifier are made of, and names what that loses.

use std::rc::Rc;

use super::materials;
use super::modifiers::{Modifier, UNDEFINED};
use super::reader::Reader;
use crate::error::Result;
use crate::import::files;
use crate::material::Material;

const REPLACE: &str = "include the file in a TOML scene whose `materials` replace it";

impl Reader<'_> {
    /// The index of `material` among the meshes. `None` if its surfaces are left out.
    pub fn finish_of(
        &mut self,
        material: &Rc<Modifier>,
        patterns: &[&Rc<Modifier>],
    ) -> Result<Option<usize>> {
        let is_stand_in = is_stand_in(material, patterns);
        for pattern in patterns.iter().filter(|_| !is_stand_in) {
            self.leave_out(pattern, material);
        }
        if let Some(&known) = self.finishes.get(&material.key) {
            return Ok(known);
        }
        let converted = self.convert(material, is_stand_in).map_err(|error| material.place.blame(error))?;
        let index = converted.map(|converted| self.meshes.add_material(&material.name, converted));
        self.finishes.insert(material.key, index);
        Ok(index)
    }

    fn leave_out(&mut self, pattern: &Modifier, material: &Modifier) {
        let (Modifier { kind, place, .. }, name) = (pattern, &material.name);
        let what = match *kind {
            UNDEFINED => format!("the modifier `{}` is not defined", pattern.name),
            _ => format!("`{kind}` is not supported"),
        };
        match material.emits() {
            true => self.lose_of(material, format!("{what}, so `{name}` emits evenly; {REPLACE}")),
            false => self.import.warn(&place.path, Some(place.line), format!("{what}, so `{name}` is plain")),
        }
    }

    /// Records what is wrong with the surfaces of `material`, unless another takes its place.
    pub fn lose_of(&mut self, material: &Modifier, cause: String) {
        self.content.losses.add(&material.place.path, Some(material.place.line), cause, Some(&material.name));
    }

    fn convert(&mut self, modifier: &Modifier, is_stand_in: bool) -> Result<Option<Material>> {
        let Modifier { name, kind, place, .. } = modifier;
        let mut warn =
            |warning: &str| self.import.warn(&place.path, Some(place.line), format!("`{name}` {warning}"));
        if is_stand_in {
            warn(
                "is an illum that stands in for light from behind it; it emits nothing, since that light is traced",
            );
        }
        if is_stand_in || *kind == "mirror" && !modifier.strings.is_empty() {
            return self.alternate(modifier);
        }
        if let Some(material) = materials::convert(kind, &modifier.reals, &mut warn)? {
            return Ok(Some(Material { is_unseen: *kind == "illum", ..material }));
        }
        let (stand_in, instead) = match *kind {
            "mist" | "antimatter" => (None, "left out"),
            _ if modifier.alternate.is_some() => (self.alternate(modifier)?, "its first part"),
            _ => {
                let (material, instead) = materials::stand_in(kind);
                (Some(material), instead)
            }
        };
        let cause = match *kind {
            UNDEFINED => format!(
                "the modifier `{name}` is not defined, so it is grey; put `!xform FILE` with the file that defines it \
                 before this line, or include that file first in a TOML scene"
            ),
            _ => format!(
                "`{kind}` is not supported, so `{name}` is {instead}; make it plastic, glass or trans, or {REPLACE}"
            ),
        };
        self.lose_of(modifier, cause);
        Ok(stand_in)
    }

    fn alternate(&mut self, modifier: &Modifier) -> Result<Option<Material>> {
        let Some((Some(material), patterns)) = modifier.alternate.as_ref().map(Modifier::resolved) else {
            return Ok(None);
        };
        Ok(self.finish_of(material, &patterns)?.map(|index| self.meshes.material(index).clone()))
    }
}

/// Whether it is an illum that only helps Radiance to find the light of a window.
pub(super) fn is_stand_in(material: &Modifier, patterns: &[&Rc<Modifier>]) -> bool {
    let is_of_a_lamp = |pattern: &&Rc<Modifier>| uses(pattern, "source");
    material.kind == "illum"
        && !patterns.iter().any(is_of_a_lamp)
        && (material.alternate.is_some() || !patterns.is_empty())
}

/// Whether a pattern names the function file of this `stem`.
pub(super) fn uses(pattern: &Modifier, stem: &str) -> bool {
    let is_it = |path: &std::path::Path| {
        files::extension(path) == "cal" && files::stem(path).eq_ignore_ascii_case(stem)
    };
    pattern.strings.iter().any(|string| is_it(string.replace('\\', "/").as_ref()))
}
