//! What a person has changed, as the page sends it. Lengths are in metres.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::viewpoint::Viewpoint;
use crate::camera::{Presentation, ToneCurve, WhiteBalance};
use crate::error::{Result, require};
use crate::math::{Rgb, require_place, srgb_decode};
use crate::settings::{Method, Quantity};

/// Of lamps, of cameras, of finishes and of hidden names, each.
const MAX_ITEMS: usize = 256;

/// All that can be undone and saved.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Edits {
    /// By the key of a layer.
    pub dimmers: BTreeMap<String, Dimmer>,
    /// In place of the scene's sun and sky.
    pub daylight: Option<Daylight>,
    /// By the name of its group.
    pub lamps: BTreeMap<String, Lamp>,
    /// By the name of a material or an object.
    pub finishes: BTreeMap<String, Finish>,
    pub hidden: BTreeSet<String>,
    pub cameras: BTreeMap<String, Viewpoint>,
    /// In stops, on top of the scene's or the automatic one.
    pub exposure: f32,
    pub tone_curve: Option<ToneCurve>,
    /// In kelvin.
    pub white_balance: Option<f32>,
}

/// As a screen is sent it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Srgb(pub [u8; 3]);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Dimmer {
    pub on: bool,
    pub level: f32,
    pub color: Srgb,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Daylight {
    /// Of the year, from 0.
    pub day: u16,
    /// Of mean solar time.
    pub hour: f64,
    pub latitude: f64,
    /// Degrees anticlockwise from the scene's.
    pub north: f64,
    pub overcast: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Lamp {
    pub position: [f64; 3],
    pub radius: f64,
    pub lumens: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase", deny_unknown_fields)]
pub(super) enum Finish {
    Paint { color: Srgb, gloss: f64 },
    Glass { color: Srgb, transmittance: f64 },
}

/// How the light is shown. It is no part of the scene.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Showing {
    pub method: Method,
    pub false_color: Option<Quantity>,
    /// The share of the width beyond which pure ray tracing is shown.
    pub wipe: Option<f32>,
}

impl Srgb {
    pub fn linear(self) -> Rgb {
        self.0.map(|level| srgb_decode(f32::from(level) / 255.0)).into()
    }
}

impl Showing {
    /// Whether its layers hold irradiance, and not radiance.
    pub fn shows_lux(self) -> bool {
        self.false_color == Some(Quantity::Illuminance)
    }
}

impl Daylight {
    /// A spring morning, for a model that has no light of its own.
    pub const USUAL: Self = Self { day: 110, hour: 10.5, latitude: 45.0, north: 0.0, overcast: false };
}

impl Edits {
    /// What the layer of this `key` is multiplied by.
    pub fn gain(&self, key: &str) -> Rgb {
        self.dimmers
            .get(key)
            .map_or(Rgb::ONE, |own| own.color.linear() * if own.on { own.level } else { 0.0 })
    }

    /// `stops` is the exposure before the person's own.
    pub fn presentation(&self, of_scene: Presentation, stops: f32) -> Presentation {
        let (exposure, white_balance) =
            ((stops + self.exposure).clamp(-100.0, 100.0), self.white_balance.map(WhiteBalance::Kelvin));
        Presentation {
            exposure: Some(exposure),
            tone_curve: self.tone_curve,
            white_balance,
            ..Presentation::default()
        }
        .or(of_scene)
    }

    pub fn validate(&self) -> Result<()> {
        let counts = [
            self.dimmers.len(),
            self.lamps.len(),
            self.finishes.len(),
            self.hidden.len(),
            self.cameras.len(),
        ];
        require(
            counts.iter().all(|&count| count <= MAX_ITEMS),
            &format!("there may be {MAX_ITEMS} changes of each kind"),
        )?;
        require(
            self.dimmers.values().all(|own| (0.0..=1e4).contains(&own.level)),
            "a dimmer must be from 0 to 10000",
        )?;
        let is_sound = |&Daylight { day, hour, latitude, north, .. }: &Daylight| {
            day < 365 && (0.0..=24.0).contains(&hour) && latitude.abs() <= 90.0 && north.abs() <= 360.0
        };
        require(self.daylight.iter().all(is_sound), "there is no such day, hour, latitude or north")?;
        for Lamp { position, radius, lumens } in self.lamps.values() {
            require_place((*position).into())?;
            require(
                (0.0..1e9).contains(radius) && *lumens > 0.0 && *lumens < 1e15,
                "a lamp needs a size and some lumens",
            )?;
        }
        let amount = |&(Finish::Paint { gloss: amount, .. }
                      | Finish::Glass { transmittance: amount, .. }): &Finish| amount;
        require(
            self.finishes.values().map(amount).all(|own| (0.0..=1.0).contains(&own)),
            "gloss and transmittance must be from 0 to 1",
        )?;
        self.cameras.values().try_for_each(Viewpoint::validate)?;
        require(self.exposure.abs() <= 50.0, "the exposure must be from -50 to 50 stops")?;
        self.presentation(Presentation::default(), 0.0).validate()
    }
}
