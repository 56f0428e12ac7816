//! The XML elements that stand for plain values and for the steps of a transform.

use glam::{DAffine3, DMat3, DMat4, DVec3};

use super::document::Value;
use crate::error::{Error, Result, require};
use crate::import::tabulated::Tabulated;
use crate::math::{spectrum, srgb_decode};

/// An element, with each `$name` in its attributes replaced.
pub(super) struct Element<'a> {
    pub tag: &'a str,
    attributes: Vec<(&'a str, String)>,
    is_old: bool,
}

impl<'a> Element<'a> {
    pub fn new(
        node: roxmltree::Node<'a, '_>,
        is_old: bool,
        mut substituted: impl FnMut(&str) -> Result<String>,
    ) -> Result<Self> {
        let attributes =
            node.attributes().map(|attribute| Ok((attribute.name(), substituted(attribute.value())?)));
        Ok(Self { tag: node.tag_name().name(), attributes: attributes.collect::<Result<_>>()?, is_old })
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| *own == name).map(|(_, value)| &**value)
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    pub fn required(&self, name: &str) -> Result<&str> {
        self.get(name).ok_or_else(|| Error::Invalid(format!("<{}> needs the attribute `{name}`", self.tag)))
    }

    fn number(&self, name: &str, default: f64) -> Result<f64> {
        self.get(name).map_or(Ok(default), number)
    }

    /// One number stands for three.
    fn triple(&self, name: &str) -> Result<DVec3> {
        match numbers(self.required(name)?)?[..] {
            [same] => Ok(DVec3::splat(same)),
            [x, y, z] => Ok(DVec3::new(x, y, z)),
            _ => Err(Error::Invalid(format!("`{name}` of <{}> needs one number or three", self.tag))),
        }
    }

    /// From `value`, or from `x`, `y` and `z`.
    fn vector(&self, default: f64) -> Result<DVec3> {
        if self.has("value") {
            return self.triple("value");
        }
        Ok(DVec3::new(self.number("x", default)?, self.number("y", default)?, self.number("z", default)?))
    }

    fn color(&self) -> Result<DVec3> {
        let hex = self.required("value")?.trim().strip_prefix('#').filter(|hex| hex.len() == 6);
        match hex.and_then(|hex| u32::from_str_radix(hex, 16).ok()) {
            Some(bits) => Ok(DVec3::from([16, 8, 0].map(|shift| f64::from(bits >> shift & 255) / 255.0))),
            None => self.triple("value"),
        }
    }

    pub fn value(&self) -> Result<Value> {
        Ok(match self.tag {
            "float" | "integer" => Value::Number(number(self.required("value")?)?),
            "string" => Value::Text(self.required("value")?.into()),
            "boolean" => {
                let flag = self.required("value")?.trim().to_lowercase().parse();
                Value::Boolean(flag.map_err(|_| Error::Invalid("a boolean must be true or false".into()))?)
            }
            "point" | "vector" => Value::Vector(self.vector(0.0)?),
            "rgb" => Value::Color(self.color()?.as_vec3a()),
            "srgb" => Value::Color(self.color()?.as_vec3a().map(srgb_decode)),
            "spectrum" => {
                let text = self.required("value")?;
                match numbers(text)?[..] {
                    ref pairs if text.contains(':') => Value::Spectrum(Tabulated::new(pairs)?),
                    [even] => Value::Even(even),
                    _ => Value::Color(self.color()?.as_vec3a()),
                }
            }
            "blackbody" => {
                let kelvin = number(self.required("temperature")?.trim_end_matches(['K', 'k']))?;
                require(kelvin > 0.0, "a temperature must be above 0")?;
                let scale = self.number("scale", 1.0)?;
                Value::Color(spectrum::light(|wavelength| scale * spectrum::blackbody(kelvin, wavelength)))
            }
            other => return Err(Error::Invalid(format!("<{other}> is no element of a Mitsuba scene"))),
        })
    }

    pub fn transform(&self) -> Result<DAffine3> {
        Ok(match self.tag {
            "translate" => DAffine3::from_translation(self.vector(0.0)?),
            "scale" => DAffine3::from_scale(self.vector(1.0)?),
            "rotate" => {
                let axis = self
                    .vector(0.0)?
                    .try_normalize()
                    .ok_or_else(|| Error::Invalid("<rotate> needs an axis".into()))?;
                DAffine3::from_axis_angle(axis, number(self.required("angle")?)?.to_radians())
            }
            "matrix" => match &numbers(self.required("value")?)?[..] {
                rows if rows.len() == 9 => DAffine3::from_mat3(DMat3::from_cols_slice(rows).transpose()),
                rows if rows.len() == 16 => DAffine3::from_mat4(DMat4::from_cols_slice(rows).transpose()),
                _ => return Err(Error::Invalid("a matrix needs 9 or 16 numbers".into())),
            },
            "lookat" | "lookAt" => {
                let origin = self.triple("origin")?;
                let ahead = (self.triple("target")? - origin).normalize_or_zero();
                let up = if self.has("up") { self.triple("up")? } else { DVec3::ZERO };
                require(ahead != DVec3::ZERO, "<lookat> needs a target other than its origin")?;
                let left = if up == DVec3::ZERO {
                    Some(self.any_left(ahead))
                } else {
                    up.cross(ahead).try_normalize()
                };
                let left = left.ok_or_else(|| {
                    Error::Invalid("the `up` of <lookat> lies along its line of sight".into())
                })?;
                DAffine3::from_cols(left, ahead.cross(left), ahead, origin)
            }
            other => return Err(Error::Invalid(format!("<{other}> is no step of a transform"))),
        })
    }

    /// The one that each version chooses for a `<lookat>` without an `up`.
    fn any_left(&self, ahead: DVec3) -> DVec3 {
        match self.is_old {
            false => -ahead.any_orthonormal_pair().1,
            true if ahead.x.abs() > ahead.y.abs() => ahead.cross(DVec3::Y).normalize(),
            true => DVec3::X.cross(ahead).normalize(),
        }
    }
}

fn number(word: &str) -> Result<f64> {
    let number = word.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| Error::Invalid(format!("`{word}` is not a finite number")))
}

pub(super) fn numbers(text: &str) -> Result<Vec<f64>> {
    text.split(|letter: char| letter.is_whitespace() || ",:".contains(letter))
        .filter(|word| !word.is_empty())
        .map(number)
        .collect()
}
