//! What a picture is made from, so that work on one picture is never mixed with work on another.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_128;

use crate::camera::{Camera, Projection};
use crate::error::{Error, Result, require};
use crate::render::{Shard, Shot};
use crate::scene::Scene;
use crate::settings::{Budget, Quality, Settings};

/// Each choice by name, as text. One that is not made is left out, so a later option does not outdate old files.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Recipe(BTreeMap<String, String>);

/// Marks a file as the finished result of one recipe.
#[derive(Clone, Debug)]
pub(crate) struct Stamp(pub String);

impl Recipe {
    /// # Errors
    /// If the scene was built in code, which nothing tells from another.
    pub fn new(scene: &Scene, settings: &Settings, shot: &Shot) -> Result<Self> {
        let fingerprint = scene.fingerprint.ok_or_else(|| {
            Error::Invalid("shards and checkpoints need a scene that was loaded from a file".into())
        })?;
        let camera = shot.camera.as_ref().map_or_else(|| scene.camera(settings.camera.as_deref()), Ok)?;
        let [width, height] = settings.size.unwrap_or(camera.size);
        if let (Some(shard), Budget::Samples(samples)) = (shot.shard, settings.budget) {
            require(
                samples >= shard.count,
                &format!("{samples} samples are too few for {} shards", shard.count),
            )?;
        }
        let budget = match settings.budget {
            Budget::Quality(quality) => quality.to_string(),
            Budget::Time(time) => format!("{} s", time.as_secs_f64()),
            Budget::Samples(samples) => format!("{samples} samples"),
        };
        let choices = [
            ("scene", Some(format!("{fingerprint:032x}"))),
            ("camera", Some(describe(camera))),
            ("size", Some(format!("{width}x{height}"))),
            ("method", Some(settings.method.to_string())),
            ("budget", Some(budget)),
            ("seed", Some(settings.seed.to_string())),
            ("exposure", as_json(settings.exposure)),
            ("gamma", as_json(settings.gamma)),
            ("tone curve", as_json(settings.tone_curve)),
            ("depth", as_json(settings.depth)),
            ("layers", as_json(settings.layers.then_some(true))),
            ("false colour", as_json(settings.false_color)),
            ("levels", as_json(Some(&settings.levels).filter(|levels| !levels.is_empty()))),
            ("patches", as_json(settings.patches)),
            ("photons", as_json(settings.photons)),
            ("caustic radius", as_json(settings.caustic_radius)),
        ];
        Ok(Self(choices.into_iter().filter_map(|(name, value)| Some((name.into(), value?))).collect()))
    }

    /// The first way in which it differs from `other`, in words.
    pub fn difference(&self, other: &Self) -> Option<String> {
        if self.0.get("scene") != other.0.get("scene") {
            return Some("another scene, or one whose files have changed".into());
        }
        let name = self.0.keys().chain(other.0.keys()).find(|&name| self.0.get(name) != other.0.get(name))?;
        let [own, others] =
            [self, other].map(|recipe| recipe.0.get(name).map_or("the default", |value| value));
        Some(format!("other settings ({name}: {own}, and not {others})"))
    }

    /// The one that it was asked to reach, if any.
    pub fn quality(&self) -> Option<Quality> {
        [Quality::Draft, Quality::Good, Quality::Best]
            .into_iter()
            .find(|quality| self.0.get("budget") == Some(&quality.to_string()))
    }

    pub fn stamp(&self, shard: Option<Shard>) -> Stamp {
        let choices = self.0.iter().map(|(name, value)| format!("{name}={value}\n"));
        let text: String = choices.chain(shard.map(|shard| shard.to_string())).collect();
        Stamp(format!("relume job {:032x}", XxHash3_128::oneshot(text.as_bytes())))
    }
}

fn as_json(value: Option<impl Serialize>) -> Option<String> {
    serde_json::to_string(&value?).ok()
}

/// All that a path or a program can change of it. Rounded, since machines differ in the last digits of a sine.
fn describe(camera: &Camera) -> String {
    let rounded = |value: f64| (value * 1e6).round() / 1e6 + 0.0;
    let [from, to, up] = [camera.position, camera.target, camera.up].map(|vector| {
        let [x, y, z] = vector.to_array().map(rounded);
        format!("[{x}, {y}, {z}]")
    });
    let angle = match camera.projection {
        Projection::Perspective { field_of_view } => format!(", {} degrees", rounded(field_of_view)),
        Projection::Orthographic { .. } | Projection::Panorama => String::new(),
    };
    format!("`{}` from {from} to {to}, up {up}{angle}", camera.name)
}
