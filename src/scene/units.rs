//! The units of length and the up axes that a file or its user may name.

use glam::DVec3;
use serde::Deserialize;

/// What the lengths of a file are in.
#[derive(Deserialize, Default, Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Unit {
    /// Metres.
    #[default]
    M,
    /// Centimetres.
    Cm,
    /// Millimetres.
    Mm,
    /// Inches.
    In,
    /// Feet.
    Ft,
}

/// Each with its symbol, its name and its length in metres.
const UNITS: [(Unit, &str, &str, f64); 5] = [
    (Unit::M, "m", "metres", 1.0),
    (Unit::Cm, "cm", "centimetres", 0.01),
    (Unit::Mm, "mm", "millimetres", 0.001),
    (Unit::In, "in", "inches", 0.0254),
    (Unit::Ft, "ft", "feet", 0.3048),
];

impl Unit {
    pub(crate) fn of_symbol(symbol: &str) -> Option<Self> {
        UNITS.iter().find(|unit| unit.1 == symbol).map(|unit| unit.0)
    }

    /// From its symbol or its name, as an exporter spells it.
    pub(crate) fn spelled(word: &str) -> Option<Self> {
        let word = word.trim().to_ascii_lowercase().replace("meter", "metre");
        UNITS.iter().find(|unit| unit.1 == word || unit.2 == word).map(|unit| unit.0)
    }

    pub(crate) fn symbol(self) -> &'static str {
        UNITS[self as usize].1
    }

    /// In the plural.
    pub(crate) fn name(self) -> &'static str {
        UNITS[self as usize].2
    }

    pub(crate) fn metres(self) -> f64 {
        UNITS[self as usize].3
    }
}

/// The axis that points up. It turns nothing: daylight, luminaires, grids and cameras go by it.
#[derive(Deserialize, Default, Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Up {
    /// As in glTF.
    #[default]
    Y,
    /// As in most architects' programs.
    Z,
}

impl Up {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Y => "y",
            Self::Z => "z",
        }
    }

    pub(crate) fn vector(self) -> DVec3 {
        match self {
            Self::Y => DVec3::Y,
            Self::Z => DVec3::Z,
        }
    }
}

/// The unit and the up axis, as far as they are named.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Convention {
    pub unit: Option<Unit>,
    pub up: Option<Up>,
}

impl Convention {
    pub fn or(self, other: Self) -> Self {
        Self { unit: self.unit.or(other.unit), up: self.up.or(other.up) }
    }
}
