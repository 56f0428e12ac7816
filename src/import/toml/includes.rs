//! The `[[include]]` tables.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::rc::Rc;

use glam::{DAffine3, DMat3, DVec3};
use serde::Deserialize;
use wildmatch::WildMatch;

use super::light_groups::{self, LightGroups};
use super::reader::Reader;
use super::values::{Color, Spanned, Transform};
use crate::error::{Result, require, unknown};
use crate::import::content::{Content, Part};
use crate::import::expansion::placed;
use crate::import::{files, orientation};
use crate::limits;
use crate::material::Retouch;
use crate::math::{Rgb, require_light};
use crate::scene::Up;

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Include {
    /// A scene of any format.
    file: Spanned<String>,
    /// It moves the lights and the cameras too.
    #[serde(default)]
    transform: Transform,
    /// Multiplies its lights and its emission. Default: 1.
    light_scale: Option<Color>,
    /// For the name of one of its light groups, what that alone is multiplied by.
    #[serde(default)]
    light_groups: LightGroups,
    /// Its paint is darkened until no channel reflects more than this. Default: no limit.
    max_reflectance: Option<f32>,
    /// For the name of a material or an object there, the name of a material here. `*` and `?` are wildcards.
    #[serde(default)]
    materials: BTreeMap<String, Spanned<String>>,
    /// Names of objects or materials there, whose surfaces are left out. `*` and `?` are wildcards.
    #[serde(default)]
    hide: Vec<Spanned<String>>,
}

impl Include {
    /// The up axis that its format has, unless it is turned.
    pub fn up(&self) -> Option<Up> {
        let is_upright = self.transform.0.matrix3.z_axis.normalize_or_zero().z > 0.999;
        (files::is_for_daylight(self.file.get().as_ref()) && is_upright).then_some(Up::Z)
    }

    pub fn retouch(&self) -> Result<Retouch> {
        let light_scale = self.light_scale.map_or(Rgb::ONE, |scale| scale.each().into());
        require_light(light_scale, "`light_scale`")?;
        let is_share = self.max_reflectance.is_none_or(|most| (0.0..=1.0).contains(&most));
        require(is_share, "`max_reflectance` must be from 0 to 1")?;
        Ok(Retouch::new(light_scale, self.max_reflectance))
    }
}

/// What is written for the names of objects and materials, each with a value.
struct Patterns<'a, T> {
    exact: BTreeMap<&'a str, T>,
    /// The longest, which says most, comes first.
    wildcards: Vec<(WildMatch, T)>,
}

impl<'a, T: Copy> Patterns<'a, T> {
    /// What is one of the `names` means only that, even if it holds a wildcard.
    fn new(written: impl Iterator<Item = (&'a str, T)>, names: &BTreeSet<&str>) -> Self {
        let (exact, mut wild): (Vec<_>, Vec<_>) = written.partition(|(pattern, _)| names.contains(pattern));
        wild.sort_by_key(|(pattern, _)| Reverse(pattern.len()));
        let wildcards = wild.into_iter().map(|(pattern, value)| (WildMatch::new(pattern), value)).collect();
        Self { exact: exact.into_iter().collect(), wildcards }
    }

    /// A whole name counts before a wildcard, and the object's name before its material's.
    fn find(&self, part: &Part) -> Option<T> {
        let names = || std::iter::once(&part.name).chain(&part.material_name);
        let by_wildcard = |name: &String| self.wildcards.iter().find(|(pattern, _)| pattern.matches(name));
        let exact = names().find_map(|name| self.exact.get(&**name));
        exact.or_else(|| names().find_map(by_wildcard).map(|(_, value)| value)).copied()
    }
}

impl Reader<'_> {
    /// Each file is read once, unless a modifier that Radiance's files share has got another meaning since.
    fn content_of(&mut self, path: &Path) -> Result<Rc<Content>> {
        if let Some(known) = self.includes.get(path) {
            return Ok(Rc::clone(known));
        }
        let before = self.import.modifiers.redefinitions;
        let content = Rc::new((self.read_file)(path, self.import)?);
        if self.import.modifiers.redefinitions != before {
            self.includes.retain(|path, _| !matches!(&*files::extension(path), "rad" | "mat"));
        }
        self.includes.insert(path.into(), Rc::clone(&content));
        Ok(content)
    }

    /// Adds what another file holds. Its cameras follow those so far, and its sky and sun give way to a sky so far.
    pub fn include(&mut self, table: &Include) -> Result<()> {
        let path = self.source.with(&table.file, |file| self.import.finder.find(self.source.path, file))?;
        let knows_its_unit =
            matches!(&*files::extension(&path), "toml" | "gltf" | "glb" | "ies" | "ldt" | "hbjson");
        let transform = self.in_metres(table.transform)
            * DAffine3::from_scale(DVec3::splat(if knows_its_unit { self.metres.recip() } else { 1.0 }));
        let mut retouch = table.retouch()?;
        let mut content = self.content_of(&path)?;
        if !table.light_groups.is_empty() {
            light_groups::apply(&table.light_groups, self.source, Rc::make_mut(&mut content))?;
        }
        if table.up().is_some_and(|up| up.vector() != self.up) {
            let warning =
                "z is up in it, and y in the scene; write `up = \"z\"`, or turn it with `rotate_x = -90`";
            self.import.warn(&path, None, warning);
        }
        limits::OBJECTS.require((self.content.parts.len() + content.parts.len()) as f64)?;

        if table.transform.0.matrix3 == DMat3::IDENTITY && !self.names_its_unit && !knows_its_unit {
            let doubt =
                orientation::unit_doubt(&content, |unit| format!("add `unit = \"{unit}\"` to the scene"));
            doubt.into_iter().for_each(|doubt| self.import.warn(&path, None, doubt));
        }

        let names = content.parts.iter().flat_map(|part| part.material_name.iter().chain([&part.name]));
        let names: BTreeSet<&str> = names.map(String::as_str).collect();
        let replaced = table.materials.iter().map(|(old, new)| (&**old, new));
        let hidden = table.hide.iter().map(|name| (&**name.get(), name));
        for (written, place) in replaced.clone().chain(hidden.clone()) {
            let pattern = WildMatch::new(written);
            if !names.contains(written) && !names.iter().any(|name| pattern.matches(name)) {
                let cause = unknown("material or object", written, names.iter().copied());
                self.source.with(place, |_| require(false, &cause))?;
            }
        }
        let (replaced, hidden) = (Patterns::new(replaced, &names), Patterns::new(hidden, &names));
        for part in content.parts.iter().filter(|part| hidden.find(part).is_none()) {
            let mut part = placed(part, transform, self.import)?;
            match replaced.find(&part) {
                Some(new) => {
                    (part.material, part.material_name) = (self.material(new)?, Some(new.get().clone()))
                }
                None => retouch.apply(&mut part.material),
            }
            self.content.add_part(part)?;
        }
        let is_kept = |part: &&Part| hidden.find(part).is_none() && replaced.find(part).is_none();
        let kept: BTreeSet<_> =
            content.parts.iter().filter(is_kept).flat_map(|part| &part.material_name).collect();
        let is_mended = |material: &String| names.contains(&**material) && !kept.contains(material);
        self.content.losses.extend(
            content.losses.list.iter().filter(|loss| !loss.material.as_ref().is_some_and(is_mended)).cloned(),
        );
        let brief = content.brief.clone().transformed(transform);
        self.content.brief.areas.extend(brief.areas);
        self.content.brief.rooms.extend(brief.rooms);
        self.content.brief.ground = self.content.brief.ground.or(brief.ground);
        self.content.brief.north = self.content.brief.north.or(brief.north);
        self.content.add_grids(brief.grids)?;
        limits::AREAS.require((self.content.brief.areas.len() + self.content.brief.rooms.len()) as f64)?;
        self.content.presentation = self.content.presentation.or(content.presentation);
        let has_sky = self.content.lights.iter().any(|light| light.is_sky());
        if has_sky
            && files::is_for_daylight(&path)
            && content.lights.iter().any(|light| light.is_sky() || light.is_sun())
        {
            self.import.warn(
                &path,
                None,
                "its sky and its sun give way to the sky that the scene has already",
            );
        }
        let ground = content.ground.filter(|_| !has_sky).map(|ground| ground.transformed(transform));
        self.content.ground = self.content.ground.or(ground);
        for light in content.lights.iter().filter(|light| !(has_sky && (light.is_sky() || light.is_sun()))) {
            self.content.add_light(light.clone().transformed(transform).scaled(retouch.light_scale))?;
        }
        content
            .cameras
            .iter()
            .try_for_each(|camera| self.content.add_camera(camera.clone().transformed(transform)))
    }
}
