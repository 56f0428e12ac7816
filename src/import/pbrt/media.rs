//! Named media. Of all that they do, only even absorption is kept.

use super::colors::Role;
use super::parameters::Parameters;
use super::reader::Reader;
use crate::error::{Error, Result};
use crate::math::{Rgb, require_light};

impl Reader<'_> {
    pub(super) fn define_medium(&mut self, name: &str, parameters: &Parameters) -> Result<()> {
        let absorption = match (parameters.required_text("type")?, parameters.text("preset")?) {
            ("homogeneous", None) => self.absorption(parameters)?,
            (kind, preset) => {
                let medium = format!("the medium `{}`", preset.unwrap_or(kind));
                self.substitute(parameters, medium, "a clear one is used");
                Rgb::ZERO
            }
        };
        require_light(absorption, "absorption")?;
        self.media.insert(name.into(), absorption);
        Ok(())
    }

    fn absorption(&mut self, parameters: &Parameters) -> Result<Rgb> {
        let scale = parameters.float("scale", 1.0)?;
        // Both versions scatter by default.
        if self.color(parameters, "sigma_s", Role::Ratio)?.unwrap_or(Rgb::ONE) * scale != Rgb::ZERO {
            self.warn("scattering in a medium is not supported, so it only absorbs");
        }
        parameters.ignore(&["g"]);
        let default = self.version.choose(Rgb::new(0.0011, 0.0024, 0.014), Rgb::ONE);
        Ok(self.color(parameters, "sigma_a", Role::Ratio)?.unwrap_or(default) * scale)
    }

    /// `names` are the inside and the outside, or one for both. An empty name is empty space.
    pub(super) fn set_media(&mut self, names: &[String]) -> Result<()> {
        let absorption = |name: &String| match self.media.get(name) {
            Some(&absorption) => Ok(absorption),
            None if name.is_empty() => Ok(Rgb::ZERO),
            None => Err(Error::Invalid(format!("there is no medium `{name}`"))),
        };
        let sides = [absorption(&names[0])?, absorption(&names[names.len() - 1])?];
        self.state.media = (sides != [Rgb::ZERO; 2]).then_some(sides);
        Ok(())
    }
}
