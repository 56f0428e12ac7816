//! The attributes in which an EXR file notes how its picture was shown, so that it can be developed the same way.

use std::path::Path;

use exr::prelude::{AttributeValue, LayerAttributes};

use crate::camera::Presentation;
use crate::render::Word;

const EXPOSURE: &str = "relume.exposure";
const TONE_CURVE: &str = "relume.toneCurve";
const WHITE_BALANCE: &str = "relume.whiteBalance";
const GAMMA: &str = "relume.gamma";

pub(super) fn note(presentation: Presentation, attributes: &mut LayerAttributes) {
    let words = [
        (EXPOSURE, presentation.exposure.map(|stops| stops.to_string())),
        (TONE_CURVE, presentation.tone_curve.map(Word::word)),
        (WHITE_BALANCE, presentation.white_balance.map(Word::word)),
        (GAMMA, presentation.gamma.map(Word::word)),
    ];
    let entry = |(name, word): (&str, Option<String>)| {
        Some((name.into(), AttributeValue::Text(word?.as_str().into())))
    };
    attributes.other.extend(words.into_iter().filter_map(entry));
}

/// Empty for a file that relume did not write.
pub(super) fn noted_in(path: &Path) -> Presentation {
    let headers =
        exr::meta::MetaData::read_from_file(path, false).map(|file| file.headers).unwrap_or_default();
    let word = |name: &str| match headers.first()?.own_attributes.other.get(name.as_bytes())? {
        AttributeValue::Text(word) => Some(word.to_string()),
        _ => None,
    };
    let noted = Presentation {
        exposure: word(EXPOSURE).and_then(|word| word.parse().ok()),
        tone_curve: word(TONE_CURVE).as_deref().and_then(Word::from_word),
        white_balance: word(WHITE_BALANCE).as_deref().and_then(Word::from_word),
        gamma: word(GAMMA).as_deref().and_then(Word::from_word),
        ..Presentation::default()
    };
    noted.validate().map_or(Presentation::default(), |()| noted)
}
