//! The attribute in which an EXR file notes how its picture was shown, so that it can be developed the same way.

use std::path::Path;

use exr::prelude::{AttributeValue, ImageAttributes};
use serde::{Deserialize, Serialize};

use crate::camera::Presentation;
use crate::stored::Word;

const ATTRIBUTE: &str = "relume.grading";

#[derive(Serialize, Deserialize)]
struct Grading {
    exposure: Option<f32>,
    /// Whether the exposure was chosen from the picture.
    #[serde(default)]
    is_automatic: bool,
    tone_curve: Option<String>,
    white_balance: Option<String>,
    gamma: Option<String>,
}

/// It is the only one in the image's hash map, so that attributes are written in the same order every time.
pub(super) fn note(presentation: Presentation, exposure: f32, attributes: &mut ImageAttributes) {
    let grading = Grading {
        exposure: Some(exposure),
        is_automatic: presentation.exposure.is_none(),
        tone_curve: presentation.tone_curve.map(Word::word),
        white_balance: presentation.white_balance.map(Word::word),
        gamma: presentation.gamma.map(Word::word),
    };
    let json = serde_json::to_string(&grading).unwrap_or_default();
    attributes.other.insert(ATTRIBUTE.into(), AttributeValue::Text(json.as_str().into()));
}

/// With its exposure, which the presentation has only if it was set. `None` for a file that relume did not write.
pub(super) fn noted_in(path: &Path) -> Option<(Presentation, Option<f32>)> {
    let headers = exr::meta::MetaData::read_from_file(path, false).ok()?.headers;
    let AttributeValue::Text(json) = headers.first()?.own_attributes.other.get(ATTRIBUTE.as_bytes())? else {
        return None;
    };
    let grading: Grading = serde_json::from_slice(json.as_slice()).ok()?;
    let noted = Presentation {
        exposure: grading.exposure,
        tone_curve: grading.tone_curve.as_deref().and_then(Word::from_word),
        white_balance: grading.white_balance.as_deref().and_then(Word::from_word),
        gamma: grading.gamma.as_deref().and_then(Word::from_word),
        ..Presentation::default()
    };
    noted.validate().ok().map(|()| {
        (Presentation { exposure: noted.exposure.filter(|_| !grading.is_automatic), ..noted }, noted.exposure)
    })
}
