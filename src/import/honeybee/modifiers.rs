//! Chooses each object's modifier, from its own, its room's set or Honeybee's defaults, and converts it.

use serde_json::Value;

use super::reader::{Reader, within};
use crate::error::{Error, Result, unknown};
use crate::import::radiance::materials;
use crate::material::{Material, transmissivity};
use crate::math::Rgb;

/// A place in a modifier set, and the modifier that Honeybee's generic set has there.
#[derive(Clone, Copy)]
pub(super) struct Slot(pub &'static str, pub &'static str, pub &'static str);

pub(super) const WALL: &str = "generic_wall_0.50";
pub(super) const FLOOR: &str = "generic_floor_0.20";
pub(super) const CEILING: &str = "generic_ceiling_0.80";
pub(super) const DOOR: &str = "generic_opaque_door_0.50";
pub(super) const OUTER_WINDOW: &str = "generic_exterior_window_vis_0.64";
pub(super) const INNER_WINDOW: &str = "generic_interior_window_vis_0.88";
pub(super) const OUTER_SHADE: Slot = Slot("shade_set", "exterior_modifier", "generic_exterior_shade_0.35");
pub(super) const INNER_SHADE: Slot = Slot("shade_set", "interior_modifier", "generic_interior_shade_0.50");
pub(super) const CONTEXT: Slot = Slot("", "", "generic_context_0.20");

impl<'a> Reader<'a> {
    /// The set that a room names or writes out.
    pub fn set(&self, written: Option<&'a Value>) -> Result<Option<&'a Value>> {
        let Some(Value::String(name)) = written else { return Ok(written) };
        let known = self.sets.get(&**name).copied();
        if known.is_none() && name != "Generic_Interior_Visible_Modifier_Set" {
            return Err(Error::Invalid(unknown("modifier set", name, self.sets.keys().copied())));
        }
        Ok(known)
    }

    /// The index among the `shades` of an object's `own` modifier, or else of that in a slot of its room's `set`.
    pub fn finish(
        &mut self,
        own: Option<&'a Value>,
        set: Option<&'a Value>,
        Slot(part, key, usual): Slot,
    ) -> Result<usize> {
        let written = own.or_else(|| set?.get(part)?.get(key)).filter(|written| !written.is_null());
        let name = written.map_or(Some(usual), |written| written.as_str().or(written["identifier"].as_str()));
        let name = name.ok_or_else(|| Error::Invalid("a modifier needs an `identifier`".into()))?;
        if let Some(&known) = self.finishes.get(name) {
            return Ok(known);
        }
        let material =
            match written.filter(|written| written.is_object()).or(self.modifiers.get(name).copied()) {
                Some(modifier) => self.convert(name, modifier).map_err(within(name))?,
                None => generic(name).ok_or_else(|| {
                    Error::Invalid(unknown("modifier", name, self.modifiers.keys().copied()))
                })?,
            };
        let index = self.shades.add_material(name, material);
        self.finishes.insert(name, index);
        Ok(index)
    }

    fn convert(&mut self, name: &str, modifier: &Value) -> Result<Material> {
        let written = modifier["type"].as_str().unwrap_or_default();
        let (kind, is_void) = (written.to_lowercase(), |own: &Value| {
            own["type"].as_str().is_some_and(|kind| kind.eq_ignore_ascii_case("void"))
        });
        if is_void(modifier) {
            return Ok(Material { opacity: 0.0.into(), ..Material::plain() });
        }
        if kind == "mirror" && modifier["alternate_material"].is_object() {
            return self.convert(name, &modifier["alternate_material"]);
        }
        if modifier["modifier"].is_object() && !is_void(&modifier["modifier"]) {
            self.warn(format!("patterns and textures are not supported, so `{name}` is plain"));
        }
        let (color, usual, others): (_, _, &[(&str, f64)]) = match &*kind {
            "plastic" => ("reflectance", 0.0, &[("specularity", 0.0), ("roughness", 0.0)]),
            "metal" => ("reflectance", 0.0, &[("specularity", 0.9), ("roughness", 0.0)]),
            "trans" => (
                "reflectance",
                0.0,
                &[
                    ("specularity", 0.0),
                    ("roughness", 0.0),
                    ("transmitted_diff", 0.0),
                    ("transmitted_spec", 0.0),
                ],
            ),
            "glass" => ("transmissivity", 0.0, &[("refraction_index", 1.52)]),
            "mirror" => ("reflectance", 1.0, &[]),
            "light" => ("emittance", 0.0, &[]),
            "glow" => ("emittance", 0.0, &[("max_radius", 0.0)]),
            _ => return Ok(self.stand_in(name, written)),
        };
        let number = |key: &str, usual: f64| match &modifier[key] {
            Value::Null => Ok(usual),
            value => value.as_f64().ok_or_else(|| Error::Invalid(format!("`{key}` must be a number"))),
        };
        let channels = ["r", "g", "b"].map(|channel| number(&format!("{channel}_{color}"), usual));
        let reals: Vec<f64> = channels
            .into_iter()
            .chain(others.iter().map(|&(key, usual)| number(key, usual)))
            .collect::<Result<_>>()?;
        let material =
            materials::convert(&kind, &reals, &mut |warning| self.warn(format!("`{name}` {warning}")))?;
        Ok(material.unwrap_or_else(|| self.stand_in(name, written)))
    }

    fn stand_in(&mut self, name: &str, kind: &str) -> Material {
        let (material, instead) = materials::stand_in(kind);
        let cause = format!(
            "`{kind}` is not supported, so `{name}` is {instead}; make it Plastic, Glass or Trans, or include the \
             model in a TOML scene whose `materials` replace it"
        );
        self.content.losses.add(self.path, None, cause, Some(name));
        material
    }
}

/// One of Honeybee's own, which a file need not list. Each is named for its reflectance or its transmittance.
fn generic(name: &str) -> Option<Material> {
    match name {
        "black" => return Some(Material::diffuse([0.0; 3])),
        "air_boundary" => return Some(Material { opacity: 0.0.into(), ..Material::plain() }),
        _ => {}
    }
    let (what, share) = name.strip_prefix("generic_")?.rsplit_once('_')?;
    let share = share.parse().ok().filter(|share| (0.0..0.9).contains(share))?;
    Some(match what.contains("window") {
        true => Material::pane(Rgb::splat(transmissivity(share, 1.52)), 1.52),
        false => Material::diffuse([share; 3]),
    })
}
