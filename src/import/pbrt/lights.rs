//! Lights, and the glow that an area light gives to shapes.

use std::f32::consts::{PI, TAU};

use glam::DVec3;

use super::colors::Role;
use super::dialect::Version;
use super::parameters::Parameters;
use super::reader::Reader;
use super::state::Glow;
use crate::error::Result;
use crate::light::Fade;
use crate::math::{Rgb, luminance, require_light};
use crate::scene::Light;
use crate::texture::{Encoding, ImageMap, Texture, Wrap};

/// A flux or an illuminance, which only counts if it is above 0.
pub(super) fn target(parameters: &Parameters, name: &str) -> Result<Option<f32>> {
    Ok(Some(parameters.float(name, 0.0)?).filter(|&target| target > 0.0))
}

impl Reader<'_> {
    pub(super) fn add_light(&mut self, kind: &str, parameters: &Parameters) -> Result<()> {
        // They only guide the sampling.
        parameters.ignore(&["samples", "nsamples"]);
        let transform = self.state.transform;
        let light = match kind {
            "infinite" | "exinfinite" => return self.add_infinite_light(parameters),
            "point" | "goniometric" => {
                let per_candela = target(parameters, "power")?.map_or(1.0, |power| power / (4.0 * PI));
                let intensity = self.strength(parameters, "I")? * per_candela;
                let from = parameters.point("from", DVec3::ZERO)?;
                if kind == "goniometric" {
                    self.substitute(parameters, "the light `goniometric`", "a point light is used");
                }
                // v3 adds `from` after the transform.
                let position =
                    self.version.choose(transform.translation + from, transform.transform_point3(from));
                Light::point(position.into(), intensity.into())
            }
            "spot" => {
                let outer = parameters.float("coneangle", 30.0)?;
                let inner = outer - parameters.float("conedeltaangle", 5.0)?;
                self.spot(parameters, inner, outer)?.transformed(transform)
            }
            "projection" => {
                let angle = parameters.float("fov", self.version.choose(45.0, 90.0))? / 2.0;
                let spot = self.spot(parameters, angle, angle)?;
                self.substitute(parameters, "the light `projection`", "a plain spot is used");
                spot.transformed(transform)
            }
            "distant" => {
                let irradiance =
                    self.strength(parameters, "L")? * target(parameters, "illuminance")?.unwrap_or(1.0);
                let direction = parameters.point("to", DVec3::Z)? - parameters.point("from", DVec3::ZERO)?;
                Light::directional(direction.into(), irradiance.into()).transformed(transform)
            }
            _ => {
                self.substitute(parameters, format!("the light `{kind}`"), "it is left out");
                return Ok(());
            }
        };
        self.content.add_light(light)
    }

    /// The colour `name`, times the light's scale.
    pub(super) fn strength(&mut self, parameters: &Parameters, name: &str) -> Result<Rgb> {
        let color = self.color(parameters, name, Role::Light)?.unwrap_or(Rgb::ONE);
        let strength = color * self.color(parameters, "scale", Role::Ratio)?.unwrap_or(Rgb::ONE);
        if strength.min_element() < 0.0 {
            self.warn(format!("`{name}` of a light is negative in a channel, so 0 is used there"));
        }
        let strength = strength.max(Rgb::ZERO);
        require_light(strength, "the strength of a light").map(|()| strength)
    }

    fn spot(&mut self, parameters: &Parameters, inner: f32, outer: f32) -> Result<Light> {
        // Only the cosines count in pbrt, so a fade that is wider than the cone starts as far on the other side.
        let held_outer = outer.abs().clamp(0.01, 180.0);
        let held = [inner.abs().min(held_outer), held_outer];
        if held != [inner.abs(), outer] {
            self.warn("a spot's angles are clamped so that it fades within its cone, of 0.01 to 180 degrees");
        }
        let [inner, outer] = held;
        // The fade is even about its middle, so it counts as a sharp edge there.
        let solid_angle =
            TAU * held.iter().map(|angle| (angle.to_radians() / 2.0).sin().powi(2)).sum::<f32>();
        let intensity = self.strength(parameters, "I")?
            * target(parameters, "power")?.map_or(1.0, |power| power / solid_angle);
        let from = parameters.point("from", DVec3::ZERO)?;
        let direction = parameters.point("to", DVec3::Z)? - from;
        let spot = Light::spot(from.into(), direction.into(), intensity.into(), inner, outer);
        Ok(spot.fading(self.version.choose(Fade::Quartic, Fade::Smooth)))
    }

    pub(super) fn glow(&mut self, kind: &str, parameters: &Parameters) -> Result<Option<Glow>> {
        if !(kind == "diffuse" || kind == "area" && self.version == Version::V3) {
            self.substitute(parameters, format!("the area light `{kind}`"), "its shapes do not emit");
            return Ok(None);
        }
        parameters.ignore(&["samples", "nsamples"]);
        let written = parameters.text("filename")?;
        let image = written.and_then(|written| self.image(written, Encoding::Srgb, "the light is plain"));
        let pattern = image.map_or(1.0.into(), |image| {
            Texture::from(ImageMap { wrap: [Wrap::Clamp; 2], ..ImageMap::new(image) })
        });
        let (both_sides, power) = (parameters.flag("twosided", false)?, target(parameters, "power")?);
        let exitance = PI * luminance(pattern.mean()).max(1e-20) * if both_sides { 2.0 } else { 1.0 };
        let strength = self.strength(parameters, "L")? * power.map_or(1.0, |power| power / exitance);
        Ok(Some(Glow { radiance: pattern.times(strength), is_power: power.is_some(), both_sides }))
    }
}
