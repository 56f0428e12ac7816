//! The channels of an EXR file that hold its alpha and its passes, and the attribute that explains them.

use std::path::Path;

use exr::prelude::{AnyChannel, AttributeValue, FlatSamples, Text};
use serde::{Deserialize, Serialize};

use crate::render::Passes;

const ATTRIBUTE: &str = "relume.passes";

#[derive(Serialize, Deserialize)]
struct Note {
    /// Whether the sky is left out of R, G and B, which are then premultiplied by A.
    transparent: bool,
    /// The names of objects 1, 2 and so on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    objects: Vec<String>,
}

pub(super) fn channels(passes: &Passes) -> Vec<AnyChannel<FlatSamples>> {
    let channel = |name: &str, samples: Vec<f32>| AnyChannel::new(name, FlatSamples::F32(samples));
    let mut channels = vec![channel("A", passes.alpha().to_vec())];
    if passes.asked.passes {
        for (layer, axes, pixels) in [("albedo", "RGB", passes.albedo()), ("normal", "XYZ", passes.normal())]
        {
            channels.extend(axes.chars().enumerate().map(|(index, axis)| {
                channel(&format!("{layer}.{axis}"), pixels.iter().map(|pixel| pixel[index]).collect())
            }));
        }
        channels.push(channel("Z", passes.depth().to_vec()));
        // Compositors work in floats, which hold whole numbers up to 2^24 exactly.
        channels.push(channel("object", passes.object().iter().map(|&number| number as f32).collect()));
    }
    channels
}

pub(super) fn attribute(passes: &Passes) -> (Text, AttributeValue) {
    let objects = if passes.asked.passes { passes.object_names().to_vec() } else { Vec::new() };
    let json =
        serde_json::to_vec(&Note { transparent: passes.asked.transparent, objects }).unwrap_or_default();
    (ATTRIBUTE.into(), AttributeValue::Text(Text::from_slice_unchecked(&json)))
}

/// Whether the file at `path` was rendered transparent. `None` unless relume gave it an alpha.
pub(super) fn is_transparent(path: &Path) -> Option<bool> {
    let headers = exr::meta::MetaData::read_from_file(path, false).ok()?.headers;
    let AttributeValue::Text(json) = headers.first()?.own_attributes.other.get(ATTRIBUTE.as_bytes())? else {
        return None;
    };
    serde_json::from_slice::<Note>(json.as_slice()).ok().map(|note| note.transparent)
}
