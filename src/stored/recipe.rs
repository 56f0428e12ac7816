//! What a picture is made from, so that work on one picture is never mixed with work on another.

use std::collections::BTreeMap;

use twox_hash::XxHash3_128;

use super::shard::Shard;
use super::words::Word;
use crate::camera::{Camera, Projection};
use crate::error::{Error, Result, require};
use crate::scene::Scene;
use crate::settings::{Budget, Quality, Settings};

/// It holds the whole script of a bare model's staging, so that any release can go on under the same light.
const STAGING: &str = "staging";

/// Each choice by the name of its option, as text. One that is not made is left out, so a later option does not outdate
/// old files. The marks of finished files follow from it, so no spelling may change.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Recipe(pub(super) BTreeMap<String, String>);

/// Marks a file as the finished result of one recipe.
#[derive(Clone, Debug)]
pub(crate) struct Stamp(pub String);

impl Recipe {
    /// With no `camera`, it is that of the settings.
    ///
    /// # Errors
    /// If the scene was built in code, which nothing tells from another.
    pub fn new(
        scene: &Scene,
        settings: &Settings,
        camera: Option<&Camera>,
        shard: Option<Shard>,
    ) -> Result<Self> {
        let fingerprint = scene.fingerprint.ok_or_else(|| {
            Error::Invalid("shards and checkpoints need a scene that was loaded from a file".into())
        })?;
        let camera = camera.map_or_else(|| scene.camera(settings.camera.as_deref()), Ok)?;
        let [width, height] = settings.size.unwrap_or(camera.size);
        if let (Some(shard), Budget::Samples(samples)) = (shard, settings.budget) {
            require(
                samples >= shard.count,
                &format!("{samples} samples are too few for {} shards", shard.count),
            )?;
        }
        let budget = match settings.budget {
            Budget::Quality(quality) => quality.word(),
            Budget::Time(time) => format!("{} s", time.as_secs_f64()),
            Budget::Samples(samples) => format!("{samples} samples"),
        };
        let levels: Vec<String> = settings.levels.iter().map(f64::to_string).collect();
        let choices = [
            ("scene", Some(format!("{fingerprint:032x}"))),
            ("camera", Some(describe(camera))),
            ("size", Some(format!("{width}x{height}"))),
            ("method", Some(settings.method.word())),
            ("budget", Some(budget)),
            ("seed", Some(settings.seed.to_string())),
            ("exposure", settings.exposure.map(|stops| stops.to_string())),
            ("gamma", settings.gamma.map(Word::word)),
            ("tone-curve", settings.tone_curve.map(Word::word)),
            ("white-balance", settings.white_balance.map(Word::word)),
            ("unit", scene.overrides.unit.map(|unit| unit.symbol().into())),
            ("up", scene.overrides.up.map(|up| up.symbol().into())),
            (STAGING, scene.staging.as_ref().map(|staging| staging.script.clone())),
            ("depth", settings.depth.map(|depth| depth.to_string())),
            ("layers", settings.layers.then(|| "yes".into())),
            ("passes", settings.passes.then(|| "yes".into())),
            ("transparent", settings.transparent.then(|| "yes".into())),
            ("noisy", settings.noisy.then(|| "yes".into())),
            ("false-color", settings.false_color.map(Word::word)),
            ("levels", (!levels.is_empty()).then(|| levels.join(","))),
            ("patches", settings.patches.map(|count| count.to_string())),
            ("photons", settings.photons.map(|count| count.to_string())),
            ("caustic-radius", settings.caustic_radius.map(|radius| radius.to_string())),
        ];
        Ok(Self(choices.into_iter().filter_map(|(name, value)| Some((name.into(), value?))).collect()))
    }

    /// The first way in which it differs from `other`, in words.
    pub fn difference(&self, other: &Self) -> Option<String> {
        if self.0.get("scene") != other.0.get("scene") {
            return Some("another scene, or one whose files have changed".into());
        }
        if self.0.get(STAGING) != other.0.get(STAGING) {
            let remedy =
                if self.0.contains_key(STAGING) { "" } else { " (it has that of --lighting uniform)" };
            return Some(format!("other lighting or another view of the model{remedy}"));
        }
        let name = self.0.keys().chain(other.0.keys()).find(|&name| self.0.get(name) != other.0.get(name))?;
        let [own, others] =
            [self, other].map(|recipe| recipe.0.get(name).map_or("the default", |value| value));
        Some(format!("other settings ({name}: {own}, and not {others})"))
    }

    /// The script of its staging, if it had one.
    pub fn staging(&self) -> Option<&str> {
        self.0.get(STAGING).map(String::as_str)
    }

    /// Whether an option that takes no value was given.
    pub fn has(&self, option: &str) -> bool {
        self.0.contains_key(option)
    }

    /// The one that it was asked to reach, if any.
    pub fn quality(&self) -> Option<Quality> {
        Quality::from_word(self.0.get("budget")?)
    }

    pub fn stamp(&self, shard: Option<Shard>) -> Stamp {
        let choices = self.0.iter().map(|(name, value)| format!("{name}={value}\n"));
        let text: String =
            choices.chain(shard.map(|Shard { index, count }| format!("{index}/{count}"))).collect();
        Stamp(format!("relume job {:032x}", XxHash3_128::oneshot(text.as_bytes())))
    }
}

/// All that a path or a program can change of it. Rounded, since machines differ in the last digits of a sine.
fn describe(camera: &Camera) -> String {
    let rounded = |value: f64| (value * 1e6).round() / 1e6 + 0.0;
    let [from, to, up] = [camera.position, camera.target, camera.up].map(|vector| {
        let [x, y, z] = vector.to_array().map(rounded);
        format!("[{x}, {y}, {z}]")
    });
    let angle = match camera.projection {
        Projection::Perspective { field_of_view } | Projection::Fisheye { field_of_view } => {
            format!(", {} degrees", rounded(field_of_view))
        }
        Projection::Orthographic { .. } | Projection::Panorama => String::new(),
    };
    format!("`{}` from {from} to {to}, up {up}{angle}", camera.name)
}
