//! The materials of pbrt-v3.

use super::materials::sum;
use super::parameters::Parameters;
use super::reader::Reader;
use crate::error::Result;
use crate::import::optics;
use crate::material::{Material, Model, Principled, Roughness};
use crate::texture::Texture;

/// v3 gives the highlight of plastic the Fresnel term of the inside of glass, which is total beyond 42 degrees.
const PLASTIC_IOR: f32 = 1.0 / 1.5;

/// v3's fit of the microfacet width to a roughness.
fn width(roughness: f32) -> f32 {
    let x = roughness.max(1e-3).ln();
    1.621_42 + x * (0.819_955 + x * (0.1734 + x * (0.017_120_1 + x * 0.000_640_711)))
}

impl Reader<'_> {
    /// A material that neither version has is grey.
    pub(super) fn material_v3(&mut self, kind: &str, parameters: &Parameters) -> Result<Material> {
        let model = match kind {
            "matte" => {
                if self.uniform(parameters, "sigma")?.is_some_and(|sigma| sigma.x > 0.0) {
                    self.warn("the `sigma` of a matte material is not supported, so it is Lambertian");
                }
                Model::Diffuse { color: self.reflectance(parameters, "Kd", 0.5)? }
            }
            "plastic" => Model::Glossy {
                color: self.reflectance(parameters, "Kd", 0.25)?,
                specular: self.reflectance(parameters, "Ks", 0.25)?,
                roughness: self.roughness_without(
                    &["uroughness", "vroughness"],
                    parameters,
                    "",
                    0.1,
                    width,
                )?,
                ior: Some(PLASTIC_IOR),
            },
            "mirror" => Model::Glossy {
                color: 0.0.into(),
                specular: self.reflectance(parameters, "Kr", 0.9)?,
                roughness: Roughness::smooth(),
                ior: None,
            },
            "metal" => {
                let (eta, k) = optics::conductor("Cu").unwrap_or_default();
                Model::Metal {
                    tint: 1.0.into(),
                    eta: self.metal_index(parameters, "eta", eta)?,
                    k: self.metal_index(parameters, "k", k)?,
                    roughness: self.roughness(parameters, "", 0.01, width)?,
                }
            }
            "glass" => Model::Glass {
                reflectance: self.reflectance(parameters, "Kr", 1.0)?,
                transmittance: self.reflectance(parameters, "Kt", 1.0)?,
                ior: self.eta_or_index(parameters)?,
                roughness: self.glass_roughness(parameters)?,
                thin: false,
                absorbs: false,
            },
            "substrate" => Model::Substrate {
                color: self.reflectance(parameters, "Kd", 0.5)?,
                specular: self.reflectance(parameters, "Ks", 0.5)?,
                roughness: self.roughness_without(&["roughness"], parameters, "", 0.1, width)?,
            },
            "disney" => {
                self.warn("the material `disney` is approximated by Mitsuba's form of it");
                Model::Principled(Box::new(self.disney(parameters)?))
            }
            "uber" => return self.uber(parameters),
            "translucent" => {
                let color = self.reflectance(parameters, "Kd", 0.25)?;
                let reflected = color.clone().times(self.reflectance(parameters, "reflect", 0.5)?);
                let transmitted = color.times(self.reflectance(parameters, "transmit", 0.5)?);
                if !self.reflectance(parameters, "Ks", 0.25)?.is_black() {
                    self.warn("the highlight of `translucent` is not supported, so it is matt");
                }
                parameters.ignore_rest();
                return Ok(self.translucent_sheet(reflected, transmitted));
            }
            _ => {
                self.substitute(parameters, format!("the material `{kind}`"), "a matt grey is used");
                Model::Diffuse { color: 0.5.into() }
            }
        };
        Ok(model.into())
    }

    /// Glass, and the surface of what scatters inside, are smooth where both roughnesses are 0.
    pub(super) fn glass_roughness(&mut self, parameters: &Parameters) -> Result<Roughness> {
        let smooth_at_zero = |roughness| if roughness > 0.0 { width(roughness) } else { 0.0 };
        match self.roughness_without(&["roughness"], parameters, "", 0.0, smooth_at_zero)? {
            round @ Roughness { alpha_v: None, .. } => Ok(round),
            _ => self.roughness_without(&["roughness"], parameters, "", 0.0, width),
        }
    }

    fn eta_or_index(&mut self, parameters: &Parameters) -> Result<f32> {
        self.ior(parameters, if parameters.has("eta") { "eta" } else { "index" }, 1.5)
    }

    fn disney(&mut self, parameters: &Parameters) -> Result<Principled> {
        Ok(Principled {
            color: self.reflectance(parameters, "color", 0.5)?,
            metallic: self.share(parameters, "metallic", 0.0)?,
            roughness: self.share(parameters, "roughness", 0.5)?,
            anisotropy: {
                let given = self.uniform(parameters, "anisotropic")?.unwrap_or_default();
                self.clamped(given.into(), "anisotropic").mean().x
            },
            ior: self.ior(parameters, "eta", 1.5)?,
            specular_tint: self.share(parameters, "speculartint", 0.0)?,
            transmission: self.share(parameters, "spectrans", 0.0)?,
            sheen: self.share(parameters, "sheen", 0.0)?,
            sheen_tint: self.share(parameters, "sheentint", 0.5)?,
            clearcoat: self.share(parameters, "clearcoat", 0.0)?,
            clearcoat_gloss: self.share(parameters, "clearcoatgloss", 1.0)?,
        })
    }

    /// The sum of a matt base, a highlight, a mirror image and a refraction.
    fn uber(&mut self, parameters: &Parameters) -> Result<Material> {
        let (base, highlight) =
            (self.reflectance(parameters, "Kd", 0.25)?, self.reflectance(parameters, "Ks", 0.25)?);
        let (mirror, through) =
            (self.reflectance(parameters, "Kr", 0.0)?, self.reflectance(parameters, "Kt", 0.0)?);
        let (ior, mut roughness) =
            (self.eta_or_index(parameters)?, self.roughness(parameters, "", 0.1, width)?);
        // In this material alone, `vroughness` follows `uroughness`.
        roughness.alpha_v.take_if(|_| !parameters.has("vroughness"));
        let exceeds =
            |a: &Texture, b: &Texture| a.greatest().max_element() + b.greatest().max_element() > 1.001;

        let material = if through.is_black() {
            if exceeds(&highlight, &mirror) {
                self.warn("`Ks` and `Kr` of an uber material are scaled down to a sum of 1");
            }
            let coated = |specular, roughness| {
                Material::from(Model::Glossy { color: base.clone(), specular, roughness, ior: Some(ior) })
            };
            sum((highlight, |ks| coated(ks, roughness)), (mirror, |kr| coated(kr, Roughness::smooth())))
        } else {
            if !base.is_black() || !highlight.is_black() {
                self.warn("an uber material with `Kt` is approximated by a blend of a glossy one and glass");
            }
            let glass = |transmittance| {
                let roughness = Roughness::smooth();
                Model::Glass {
                    reflectance: mirror,
                    transmittance,
                    ior,
                    roughness,
                    thin: false,
                    absorbs: false,
                }
                .into()
            };
            let opaque =
                |color| Model::Glossy { color, specular: highlight, roughness, ior: Some(ior) }.into();
            sum((base, opaque), (through, glass))
        };
        Ok(Material { opacity: self.grey(parameters, "opacity", 1.0)?, ..material })
    }
}
