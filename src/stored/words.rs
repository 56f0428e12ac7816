//! How choices are spelled in files. They are written out here, so that renaming one in the code changes no file.

use crate::camera::{Gamma, ToneCurve, WhiteBalance};
use crate::settings::{Method, Quality, Quantity};

pub(crate) trait Word: Copy + 'static {
    /// Each with its value. Empty for a kind that is mostly numbers.
    const WORDS: &'static [(&'static str, Self)] = &[];

    fn word(self) -> String;

    fn from_word(word: &str) -> Option<Self>;
}

macro_rules! words {
    ($kind:ident { $($variant:ident => $word:literal),* }) => {
        impl Word for $kind {
            const WORDS: &'static [(&'static str, Self)] = &[$(($word, Self::$variant)),*];

            fn word(self) -> String {
                match self {
                    $(Self::$variant => $word.into()),*
                }
            }

            fn from_word(word: &str) -> Option<Self> {
                Self::WORDS.iter().find(|own| own.0 == word).map(|own| own.1)
            }
        }
    };
}

words!(Method {
    Hybrid => "hybrid", Radiosity => "radiosity", Photon => "photon", Path => "path", Whitted => "whitted"
});
words!(Quality { Draft => "draft", Good => "good", Best => "best" });
words!(Quantity { Luminance => "luminance", Illuminance => "illuminance" });
words!(ToneCurve { Linear => "linear", Filmic => "filmic", Agx => "agx", PbrNeutral => "pbr-neutral" });

impl Word for Gamma {
    fn word(self) -> String {
        match self {
            Self::Srgb => "srgb".into(),
            Self::Power(power) => power.to_string(),
        }
    }

    fn from_word(word: &str) -> Option<Self> {
        if word == "srgb" { Some(Self::Srgb) } else { word.parse().ok().map(Self::Power) }
    }
}

impl Word for WhiteBalance {
    fn word(self) -> String {
        match self {
            Self::Off => "off".into(),
            Self::Kelvin(kelvin) => kelvin.to_string(),
        }
    }

    fn from_word(word: &str) -> Option<Self> {
        if word == "off" { Some(Self::Off) } else { word.parse().ok().map(Self::Kelvin) }
    }
}
