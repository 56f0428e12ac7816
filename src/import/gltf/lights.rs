//! The lights of `KHR_lights_punctual` and `EXT_lights_ies`. Their units are ours, and they shine along their node's −z.

use glam::{DAffine3, DMat3, DVec3};

use super::reader::{Reader, entry, within};
use super::schema::{NodeProfile, Whole};
use super::transforms::dimensions;
use super::uri::{self, Uri};
use crate::error::{Error, Result};
use crate::import::content::Content;
use crate::import::photometry::Photometry;
use crate::light::Fade;
use crate::math::Rgb;
use crate::scene::Light;

impl Reader<'_> {
    /// `None` if it needs a direction, and a scale of 0 leaves it none.
    pub(super) fn light(&mut self, index: Whole, world_from_node: DAffine3) -> Result<Option<Light>> {
        let written = entry(&self.document.extensions.punctual.lights, "light", index)?;
        if written.range.is_some() {
            self.warn("the range of a light is not supported, so it falls off by the inverse square alone");
        }
        let amount = self.not_negative("color", written.color.unwrap_or([1.0; 3]))
            * self.not_negative("intensity", [written.intensity.unwrap_or(1.0); 3]);
        let amount = amount.into();
        let (origin, direction) = ([0.0; 3], [0.0, 0.0, -1.0]);
        let light = match written.kind.as_str() {
            "point" => Light::point(origin, amount),
            "directional" => Light::directional(direction, amount),
            "spot" => {
                let outer = written.spot.outer_cone_angle.map_or(45.0, f64::to_degrees) as f32;
                let inner = written.spot.inner_cone_angle.to_degrees() as f32;
                let held_outer = outer.clamp(0.01, 180.0);
                let held_inner = inner.clamp(0.0, held_outer);
                if [held_inner, held_outer] != [inner, outer] {
                    self.warn("a spot's cones are clamped so that it fades within its outer one, of 0.01 to 180 degrees");
                }
                Light::spot(origin, direction, amount, held_inner, held_outer).fading(Fade::Squared)
            }
            kind => {
                let cause = format!("its `type` must be `point`, `spot` or `directional`, not `{kind}`");
                return Err(within("light", index)(Error::Invalid(cause)));
            }
        };
        let shines = written.kind == "point" || world_from_node.matrix3.z_axis != DVec3::ZERO;
        if !shines {
            self.warn("a light with a scale of 0 has no direction, so it is left out");
        }
        Ok(shines.then(|| light.transformed(world_from_node)))
    }

    /// `None` if a scale of 0 leaves it no direction.
    pub(super) fn luminaire(
        &mut self,
        usage: &NodeProfile,
        world_from_node: DAffine3,
    ) -> Result<Option<Light>> {
        let photometry = match self.luminaires.get(&usage.light) {
            Some(known) => known.clone(),
            None => self.photometry(usage.light).map_err(within("IES light", usage.light))?,
        };
        self.luminaires.insert(usage.light, photometry.clone());
        if dimensions(world_from_node.matrix3) < 3 {
            self.warn("a light with a scale of 0 has no direction, so it is left out");
            return Ok(None);
        }
        let tint = usage.color.unwrap_or([1.0; 3]).map(|channel| self.held("color", channel, [0.0, 1.0]));
        let color = Rgb::from(tint) * self.not_negative("multiplier", [usage.multiplier.unwrap_or(1.0); 3]);
        // The extension's lights are points.
        let product = crate::light::Product { aperture: Default::default(), ..photometry.product };
        let light = Light::luminaire(product.into(), color, DVec3::ZERO, DMat3::IDENTITY);
        Ok(Some(light.transformed(world_from_node)))
    }

    fn photometry(&mut self, index: Whole) -> Result<Photometry> {
        let written = entry(&self.document.extensions.ies.lights, "IES light", index)?;
        let bytes = match (written.uri.as_deref().map(Uri::parse).transpose()?, written.buffer_view) {
            (Some(Uri::File(name)), _) => {
                return Photometry::read(&self.import.finder.find(self.path, &name)?, self.import);
            }
            (Some(Uri::Data(data)), _) => uri::decode_data(data)?.into(),
            (None, Some(view)) => self.view(view)?,
            (None, None) => return Err(Error::Invalid("it has neither a `uri` nor a buffer view".into())),
        };
        Photometry::of_embedded_ies(&bytes, self.path, self.import)
    }

    /// Blender's default export multiplies lamps by 683 lm/W, and leaves emission as it is.
    pub(super) fn warn_of_blenders_emission(&mut self, content: &Content) {
        /// A point lamp of 1 W, in candela.
        const WEAKEST_SCALED_LAMP: f32 = 54.0;
        let document = self.document;
        let is_of_blender = document.asset.generator.as_str().is_some_and(|name| name.contains("Blender"));
        let has_scaled_lamp = !content.lights.is_empty()
            && document
                .extensions
                .punctual
                .lights
                .iter()
                .any(|light| light.intensity >= Some(WEAKEST_SCALED_LAMP));
        let peaks = content.parts.iter().map(|part| part.material.emission.greatest().max_element());
        let brightest = peaks.fold(0.0, f32::max);
        if is_of_blender && has_scaled_lamp && brightest > 0.0 && brightest < 683.0 {
            self.warn(
                "Blender's default export scales lamps by 683 and not emission, so emissive surfaces are 683 times \
                 weaker beside the lamps than in Blender; export with Lighting Mode set to Unitless, or multiply \
                 their emission strength by 683",
            );
        }
    }
}
