//! The materials of pbrt-v4, and those that both versions have.

use super::dialect::Version;
use super::parameters::Parameters;
use super::reader::Reader;
use super::{coat, colors};
use crate::error::Result;
use crate::material::{Material, Model, Pbr, Roughness};
use crate::math::Rgb;

/// What hair with pbrt's default pigment roughly reflects.
const BROWN: Rgb = Rgb::new(0.2, 0.1, 0.04);

fn width(roughness: f32) -> f32 {
    roughness.max(0.0).sqrt()
}

impl Reader<'_> {
    /// `None` if v4 has no such material.
    pub(super) fn material_v4(&mut self, kind: &str, parameters: &Parameters) -> Result<Option<Material>> {
        let model = match kind {
            "diffuse" => Model::Diffuse { color: self.reflectance(parameters, "reflectance", 0.5)? },
            "conductor" => self.conductor(parameters, "", 1.0, 1.0)?,
            "dielectric" | "thindielectric" => {
                let thin = kind == "thindielectric";
                Model::Glass {
                    absorbs: false,
                    reflectance: 1.0.into(),
                    transmittance: 1.0.into(),
                    ior: self.ior(parameters, "eta", 1.5)?,
                    roughness: if thin {
                        Roughness::smooth()
                    } else {
                        self.roughness(parameters, "", 0.0, width)?
                    },
                    thin,
                }
            }
            "coateddiffuse" => {
                let (color, ior) =
                    (self.reflectance(parameters, "reflectance", 0.5)?, self.ior(parameters, "eta", 1.5)?);
                let dimming = coat::dimming(color.mean(), ior, self.coat_thickness(parameters)?);
                let roughness = self.roughness(parameters, "", 0.0, width)?;
                Model::Plastic {
                    color: color.times(dimming),
                    specular: 1.0.into(),
                    ior,
                    roughness,
                    nonlinear: true,
                }
            }
            "coatedconductor" => return self.coated_conductor(parameters).map(Some),
            "diffusetransmission" => {
                let scale = parameters.float("scale", 1.0)?;
                let mut scaled = |name| {
                    let color = self.reflectance(parameters, name, 0.25)?.times(scale);
                    Result::<_>::Ok(self.clamped(color, name))
                };
                let (reflectance, transmittance) = (scaled("reflectance")?, scaled("transmittance")?);
                return Ok(Some(self.translucent_sheet(reflectance, transmittance)));
            }
            "subsurface" | "kdsubsurface" => {
                let color = self.reflectance(parameters, self.version.choose("Kd", "reflectance"), 0.5)?;
                let ior = self.ior(parameters, "eta", 1.33)?;
                let roughness = match self.version {
                    Version::V3 => self.glass_roughness(parameters)?,
                    Version::V4 => self.roughness(parameters, "", 0.0, width)?,
                };
                self.substitute(parameters, "subsurface scattering", "a coated matt surface is used");
                Model::Plastic { color, specular: 1.0.into(), ior, roughness, nonlinear: false }
            }
            "hair" => {
                let color = match ["reflectance", "color"].into_iter().find(|name| parameters.has(name)) {
                    Some(name) => self.reflectance(parameters, name, 0.5)?,
                    None => BROWN.into(),
                };
                self.substitute(parameters, "the material `hair`", "a matt one is used");
                Model::Diffuse { color }
            }
            _ => return Ok(None),
        };
        Ok(Some(model.into()))
    }

    /// A metal under a substance of index `outer_ior`, of whose light the share `kept` comes back out.
    fn conductor(
        &mut self,
        parameters: &Parameters,
        prefix: &str,
        outer_ior: f32,
        kept: f32,
    ) -> Result<Model> {
        let roughness = self.roughness(parameters, prefix, 0.0, width)?;
        let (eta, k) = if parameters.has("reflectance") {
            let color = self.reflectance(parameters, "reflectance", 1.0)?;
            let Some(head_on) = color.constant().map(|color| color.min(Rgb::splat(0.9999))) else {
                self.warn(
                    "a conductor with a textured reflectance has Schlick's Fresnel term, not the exact one",
                );
                let pbr = Pbr { color: color.times(kept), metallic: 1.0.into(), roughness, ..Pbr::default() };
                return Ok(Model::Pbr(Box::new(pbr)));
            };
            // With an eta of 1, the reflectance head on is k² / (4 + k²).
            (Rgb::ONE, 2.0 * (head_on / (1.0 - head_on)).map(f32::sqrt))
        } else {
            let (eta, k) = colors::metal("Cu").unwrap_or_default();
            (
                self.metal_index(parameters, &format!("{prefix}eta"), eta)?,
                self.metal_index(parameters, &format!("{prefix}k"), k)?,
            )
        };
        Ok(Model::Metal { tint: kept.into(), eta: eta / outer_ior, k: k / outer_ior, roughness })
    }

    /// The metal and the highlight of its coat, each as strong as it is head on.
    fn coated_conductor(&mut self, parameters: &Parameters) -> Result<Material> {
        let (ior, thickness) =
            (self.ior(parameters, "interface.eta", 1.5)?, self.coat_thickness(parameters)?);
        let metal = self.conductor(parameters, "conductor.", ior, (-2.0 * thickness).exp())?;
        let roughness = self.roughness(parameters, "interface.", 0.0, width)?;
        let highlight = Model::Glossy { color: 0.0.into(), specular: 1.0.into(), roughness, ior: None };
        self.warn(
            "the material `coatedconductor` is approximated by a blend of its metal and its coat's highlight",
        );
        Ok(Material::blend(metal.into(), highlight.into(), coat::reflected(1.0, ior).into()))
    }

    fn coat_thickness(&mut self, parameters: &Parameters) -> Result<f32> {
        if self.uniform(parameters, "albedo")?.is_some_and(|albedo| albedo != Rgb::ZERO) {
            self.warn("scattering inside a coat is not supported, so it only absorbs");
        }
        parameters.ignore(&["g", "maxdepth", "nsamples"]);
        Ok(self.uniform(parameters, "thickness")?.map_or(0.01, |thickness| thickness.x.abs()))
    }
}
