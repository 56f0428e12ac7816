//! The `light_groups` tables, which dim, colour or switch off lights by the name of their group.

use std::collections::{BTreeMap, BTreeSet};

use super::source::Source;
use super::values::{Color, Spanned};
use crate::error::{Result, require, unknown};
use crate::import::content::{Content, Part};
use crate::light::{LAMPS, SKY, SUN};
use crate::material::Retouch;
use crate::math::{Rgb, require_light};

pub(super) type LightGroups = BTreeMap<String, Spanned<Color>>;

/// Multiplies each group of `content` that `table` names.
pub(super) fn apply(table: &LightGroups, source: &Source, content: &mut Content) -> Result<()> {
    let of_part = |part: &Part| part.material_name.as_ref().unwrap_or(&part.name).clone();
    let emitters = content.parts.iter().filter(|part| part.material.emits()).map(of_part);
    // The sun's group is there even at night.
    let of_lights = content.lights.iter().map(|light| light.group()).chain([SKY, SUN, LAMPS]);
    let known: BTreeSet<String> = emitters.chain(of_lights.map(String::from)).collect();
    let mut factors = BTreeMap::new();
    for (name, factor) in table {
        let checked = |factor: &Color| {
            require(known.contains(name), &unknown("light group", name, known.iter().map(String::as_str)))?;
            let factor = Rgb::from(factor.each());
            require_light(factor, "the factor of a light group").map(|()| factor)
        };
        factors.insert(&**name, source.with(factor, checked)?);
    }
    for light in &mut content.lights {
        if let Some(&factor) = factors.get(light.group()) {
            *light = light.clone().scaled(factor);
        }
    }
    for part in content.parts.iter_mut().filter(|part| part.material.emits()) {
        factors
            .get(&*of_part(part))
            .into_iter()
            .for_each(|&own| Retouch::new(own, None).apply(&mut part.material));
    }
    Ok(())
}
