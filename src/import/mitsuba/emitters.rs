//! Emitters that have no shape.

use std::f64::consts::PI;

use glam::{DMat3, DVec3};

use super::document::Node;
use super::reader::{Reader, Use};
use super::textures::encoding;
use crate::error::{Error, Result};
use crate::light::Fade;
use crate::math::Rgb;
use crate::scene::Light;

impl Reader<'_> {
    pub fn light(&mut self, node: Node) -> Result<Option<Light>> {
        node.ignore(&["sampling_weight", "mis_compensation", "cache"]);
        let to_world = node.transform("to_world")?;
        let mut strength =
            |name| Ok::<_, Error>(self.color(node, name, Use::Light)?.unwrap_or(Rgb::ONE).to_array());
        let light = match node.kind() {
            "point" => {
                Light::point(node.vector("position")?.unwrap_or_default().into(), strength("intensity")?)
            }
            "spot" => {
                let (intensity, outer) = (strength("intensity")?, node.float("cutoff_angle", 20.0)?);
                let outer = self.held(node, "cutoff_angle", outer, [0.01, 180.0]);
                let inner = node.float("beam_width", 0.75 * outer)?.abs().min(outer);
                Light::spot([0.0; 3], DVec3::Z.into(), intensity, inner, outer).fading(Fade::Linear)
            }
            "directional" => Light::directional(
                node.vector("direction")?.unwrap_or(DVec3::Z).into(),
                strength("irradiance")?,
            ),
            "constant" => Light::sky(strength("radiance")?),
            "envmap" => {
                let scale = Rgb::splat(self.held(node, "scale", node.float("scale", 1.0)?, [0.0, f32::MAX]));
                let encoding = encoding(node)?;
                match node.file().and_then(|path| self.import.images.load(path, encoding)) {
                    Ok(image) => {
                        // Its middle is at +z.
                        let sky = Light::environment(image, scale, DMat3::from_rotation_y(PI));
                        if node.is_old { sky } else { sky.with_rows_on_poles() }
                    }
                    Err(cause) => {
                        node.warn(self.import, format!("{cause}; a uniform sky is used"));
                        Light::sky(scale.into())
                    }
                }
            }
            // A shape may refer to it.
            "area" if node.id.is_some() => {
                node.was_read.set(false);
                return Ok(None);
            }
            "area" => return Err(Error::Invalid("an area emitter must be inside a shape".into())),
            _ => {
                node.unsupported(self.import, "it is left out");
                return Ok(None);
            }
        };
        Ok(Some(light.transformed(to_world)))
    }
}
