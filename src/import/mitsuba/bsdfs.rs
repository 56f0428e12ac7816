//! BSDFs and media.

use glam::Vec2;

use super::document::{Node, Value};
use super::reader::{Reader, Use};
use crate::error::{Error, Result};
use crate::import::optics;
use crate::material::{Distribution, Masking, Material, Model, Principled, Relief, Roughness};
use crate::math::Rgb;

/// What a medium of version 0.6 absorbs and scatters by default: the first skin of Jensen and others (2001).
const SKIN: [Rgb; 2] = [Rgb::new(3.2, 17.0, 48.0), Rgb::new(74.0, 88.0, 101.0)];

impl Reader<'_> {
    pub fn material(&mut self, node: Node) -> Result<Material> {
        if let Some(known) = self.materials.get(&node.index) {
            return Ok(known.clone());
        }
        node.ignore(&["ensure_energy_conservation"]);
        let material = node.read(|| {
            let material = self.wrapper(node)?.map_or_else(|| self.model(node).map(Material::from), Ok)?;
            material.validate().map(|()| material)
        })?;
        self.materials.insert(node.index, material.clone());
        Ok(material)
    }

    /// A BSDF that is made of others; `None` if it is not.
    fn wrapper(&mut self, node: Node) -> Result<Option<Material>> {
        let inner: Vec<Material> =
            node.children("bsdf").map(|child| self.material(child)).collect::<Result<_>>()?;
        Ok(Some(match (node.kind(), &inner[..]) {
            ("null", []) => Material { opacity: 0.0.into(), ..Material::glass(1.0) },
            ("twosided", [both]) => both.clone(),
            ("twosided", [front, back]) => Model::Sided(Box::new([front.clone(), back.clone()])).into(),
            ("mask", [only]) => Material {
                opacity: self.amount(node, "opacity", 0.5)?.times(only.opacity.clone()),
                ..only.clone()
            },
            ("blendbsdf", [first, second]) => {
                Material::blend(first.clone(), second.clone(), self.amount(node, "weight", 0.5)?)
            }
            ("bumpmap" | "normalmap", [only]) => {
                let missing = || Error::Invalid(format!("{} needs a texture", node.title()));
                let texture = node.children("texture").next().ok_or_else(missing)?;
                let relief = match node.kind() {
                    "bumpmap" => Relief::Bump(
                        self.texture_plugin(texture, Use::Number)?.times(node.float("scale", 1.0)?),
                    ),
                    _ => Relief::Normals {
                        map: self.texture_plugin(texture, Use::Reflectance)?,
                        scale: Vec2::ONE,
                        follows_v: false,
                    },
                };
                // A material has one relief, so a second goes on a blend that is all the first.
                let base = if only.relief.is_some() {
                    Material::blend(only.clone(), only.clone(), 0.0.into())
                } else {
                    only.clone()
                };
                Material { relief: Some(relief), ..base }
            }
            ("twosided" | "mask" | "blendbsdf" | "bumpmap" | "normalmap", _) => {
                return Err(Error::Invalid(format!("{} cannot hold {} BSDFs", node.title(), inner.len())));
            }
            (_, [first, ..]) => {
                node.unsupported(self.import, "the first BSDF in it is used alone");
                first.clone()
            }
            (_, []) => return Ok(None),
        }))
    }

    fn model(&mut self, node: Node) -> Result<Model> {
        Ok(match node.kind() {
            "diffuse" => {
                let name = if node.value("diffuse_reflectance").is_some() {
                    "diffuse_reflectance"
                } else {
                    "reflectance"
                };
                Model::Diffuse { color: self.reflectance(node, name, 0.5)? }
            }
            "conductor" | "roughconductor" => self.conductor(node)?,
            "dielectric" | "roughdielectric" | "thindielectric" => Model::Glass {
                reflectance: self.reflectance(node, "specular_reflectance", 1.0)?,
                transmittance: self.reflectance(node, "specular_transmittance", 1.0)?,
                ior: self.relative_index(node, "bk7")?,
                roughness: self.roughness(node)?,
                thin: node.kind() == "thindielectric",
                absorbs: false,
            },
            "plastic" | "roughplastic" => Model::Plastic {
                color: self.reflectance(node, "diffuse_reflectance", 0.5)?,
                specular: self.reflectance(node, "specular_reflectance", 1.0)?,
                ior: self.relative_index(node, "polypropylene")?,
                roughness: self.roughness(node)?,
                nonlinear: node.flag("nonlinear", false)?,
            },
            "principled" => Model::Principled(Box::new(self.principled(node)?)),
            "phong" => {
                let [color, specular] =
                    self.reflectances(node, [("diffuse_reflectance", 0.5), ("specular_reflectance", 0.2)])?;
                let exponent = self.color(node, "exponent", Use::Number)?.map_or(30.0, |exponent| exponent.x);
                Model::Phong {
                    color,
                    specular,
                    exponent: self.held(node, "exponent", exponent.min(1e5), [0.0, 1e5]),
                }
            }
            "ward" => {
                let alpha = self.color(node, "alpha", Use::Number)?.map_or(0.1, |alpha| alpha.x);
                let [color, specular] =
                    self.reflectances(node, [("diffuse_reflectance", 0.5), ("specular_reflectance", 0.2)])?;
                node.unsupported(self.import, "a GGX highlight over a matt base is used");
                Model::Glossy { color, specular, roughness: Roughness::ggx(alpha.clamp(0.0, 1.0)), ior: None }
            }
            _ => {
                let name = ["diffuse_reflectance", "base_color", "albedo"]
                    .into_iter()
                    .find(|name| node.value(name).is_some());
                let color = self.reflectance(node, name.unwrap_or("reflectance"), 0.5)?;
                node.unsupported(self.import, "a diffuse one is used");
                Model::Diffuse { color }
            }
        })
    }

    fn roughness(&mut self, node: Node) -> Result<Roughness> {
        if !node.kind().starts_with("rough") {
            return Ok(Roughness::smooth());
        }
        node.ignore(&["sample_visible"]);
        // Version 0.6 gives its Phong distribution the width of a Beckmann one.
        let names = [
            ("beckmann", Distribution::Beckmann),
            ("ggx", Distribution::Ggx),
            ("phong", Distribution::Beckmann),
            ("as", Distribution::Beckmann),
        ];
        let distribution = node.choice("distribution", &names)?.unwrap_or(Distribution::Beckmann);
        let (alpha, alpha_v) = match node.value("alpha_u") {
            Some(_) => (self.amount(node, "alpha_u", 0.1)?, Some(self.amount(node, "alpha_v", 0.1)?)),
            None => (self.amount(node, "alpha", 0.1)?, None),
        };
        let alpha_v =
            alpha_v.filter(|along_v| along_v.constant().is_none() || along_v.constant() != alpha.constant());
        Ok(Roughness { alpha, alpha_v, distribution, masking: Masking::Separable })
    }

    fn conductor(&mut self, node: Node) -> Result<Model> {
        let (tint, roughness) = (self.reflectance(node, "specular_reflectance", 1.0)?, self.roughness(node)?);
        let (eta, k) = match node.text("material")?.unwrap_or(if node.is_old { "Cu" } else { "none" }) {
            // This index reflects everything at every angle.
            name if name.eq_ignore_ascii_case("none") => (Rgb::ZERO, Rgb::ONE),
            name => optics::conductor(name.trim_end_matches("_palik")).ok_or_else(|| {
                let known: Vec<_> = optics::conductor_symbols().collect();
                Error::Invalid(format!("unknown conductor `{name}` (valid: none, {})", known.join(", ")))
            })?,
        };
        let outside = if node.is_old { index(node, "ext_eta", "air")? } else { 1.0 };
        let eta = self.color(node, "eta", Use::Coefficient)?.unwrap_or(eta) / outside;
        let k = self.color(node, "k", Use::Coefficient)?.unwrap_or(k) / outside;
        let mut held = |name, index: Rgb| {
            Rgb::from(index.to_array().map(|value| self.held(node, name, value, [0.0, 1e4])))
        };
        Ok(Model::Metal { tint, eta: held("eta", eta), k: held("k", k), roughness })
    }

    /// The inner index over the outer one. `default` is the inner substance.
    fn relative_index(&mut self, node: Node, default: &str) -> Result<f32> {
        let ratio = index(node, "int_ior", default)? / index(node, "ext_ior", "air")?;
        Ok(self.held(node, "int_ior", ratio, [0.1, 10.0]))
    }

    fn principled(&mut self, node: Node) -> Result<Principled> {
        node.ignore(&[
            "diffuse_reflectance_sampling_rate",
            "main_specular_sampling_rate",
            "clearcoat_sampling_rate",
        ]);
        if node.float("flatness", 1.0).is_ok_and(|flatness| flatness != 0.0)
            && node.value("flatness").is_some()
        {
            node.warn(self.import, "`flatness` is not supported, so 0 is used");
        }
        let head_on = 0.08 * self.held(node, "specular", node.float("specular", 0.5)?, [0.0, 8.0]);
        let anisotropy = self.color(node, "anisotropic", Use::Number)?.map_or(0.0, |amount| amount.x);
        Ok(Principled {
            color: self.reflectance(node, "base_color", 0.5)?,
            metallic: self.amount(node, "metallic", 0.0)?,
            roughness: self.amount(node, "roughness", 0.5)?,
            anisotropy: self.held(node, "anisotropic", anisotropy, [0.0, 1.0]),
            ior: self.held(node, "eta", node.float("eta", 2.0 / (1.0 - head_on.sqrt()) - 1.0)?, [0.1, 10.0]),
            specular_tint: self.amount(node, "spec_tint", 0.0)?,
            transmission: self.amount(node, "spec_trans", 0.0)?,
            sheen: self.amount(node, "sheen", 0.0)?,
            sheen_tint: self.amount(node, "sheen_tint", 0.0)?,
            clearcoat: self.amount(node, "clearcoat", 0.0)?,
            clearcoat_gloss: self.amount(node, "clearcoat_gloss", 0.0)?,
        })
    }

    /// Of a medium, per unit of length.
    pub fn absorption(&mut self, node: Node) -> Result<Rgb> {
        node.read(|| {
            if node.tag != "medium" || node.kind() != "homogeneous" {
                node.unsupported(self.import, "clear air is used");
                return Ok(Rgb::ZERO);
            }
            if node.is_old && node.value("material").is_some() {
                node.warn(self.import, "the presets of a medium are not supported, so clear air is used");
                node.ignore(&["scale"]);
                return Ok(Rgb::ZERO);
            }
            node.ignore(&["sample_emitters", "has_spectral_extinction", "strategy"]);
            node.children("phase").for_each(drop);
            let [absorbs, scatters] = if node.is_old { SKIN } else { [0.25, 0.75].map(Rgb::splat) };
            let mut color = |name| self.color(node, name, Use::Coefficient);
            let (absorbed, scattered) = match (color("sigma_a")?, color("sigma_s")?) {
                (None, None) => {
                    let both = color("sigma_t")?.unwrap_or(absorbs + scatters);
                    let albedo = color("albedo")?.unwrap_or(scatters / (absorbs + scatters));
                    (both * (1.0 - albedo), both * albedo)
                }
                (absorbed, scattered) => (absorbed.unwrap_or(absorbs), scattered.unwrap_or(scatters)),
            };
            if scattered != Rgb::ZERO {
                node.warn(self.import, "scattering in a medium is not supported, so it only absorbs");
            }
            Ok((absorbed * node.float("scale", 1.0)?).max(Rgb::ZERO))
        })
    }
}

/// An index of refraction, given as a number or by the name of a substance.
fn index(node: Node, name: &str, default: &str) -> Result<f32> {
    let given = node.get(name, "a number, or a name such as water, bk7 or diamond", |value| match value {
        Value::Number(ior) => Some(*ior as f32),
        Value::Text(substance) => optics::dielectric(substance),
        _ => None,
    });
    Ok(given?.or(optics::dielectric(default)).unwrap_or(1.0))
}
