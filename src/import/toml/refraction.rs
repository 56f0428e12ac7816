//! Indices of refraction, as numbers or by name.

use serde::Deserialize;

use crate::error::unknown;

pub(super) const NAMED: [(&str, f32); 8] = [
    ("air", 1.0),
    ("ice", 1.31),
    ("water", 1.33),
    ("acrylic", 1.49),
    ("crown glass", 1.52),
    ("quartz", 1.54),
    ("flint glass", 1.61),
    ("diamond", 2.42),
];

#[derive(Deserialize, Clone, Copy)]
#[serde(try_from = "Written")]
pub(super) struct Ior(pub f32);

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a number, or a name such as \"water\"")]
enum Written {
    Number(f32),
    Name(String),
}

impl TryFrom<Written> for Ior {
    type Error = String;

    fn try_from(written: Written) -> Result<Self, String> {
        match written {
            Written::Number(ior) => Ok(Self(ior)),
            Written::Name(name) => {
                let plain = name.to_lowercase().replace(['_', '-'], " ");
                let known = NAMED.iter().find(|(own, _)| *own == plain).map(|&(_, ior)| Self(ior));
                known.ok_or_else(|| unknown("index of refraction", &name, NAMED.iter().map(|named| named.0)))
            }
        }
    }
}
