//! Turns the ways of writing a colour into linear sRGB, as each version of pbrt does.

use std::path::PathBuf;
use std::rc::Rc;

use glam::DVec3;

use super::dialect::Version;
use super::parameters::{Kind, Parameter, Parameters};
use super::reader::Reader;
use crate::error::Result;
use crate::import::optics;
use crate::import::tabulated::Tabulated;
use crate::math::{Rgb, luminance, spectrum};

/// A plain number is a grey.
pub(super) const COLOR_KINDS: [Kind; 5] =
    [Kind::Rgb, Kind::Xyz, Kind::Blackbody, Kind::Spectrum, Kind::Numbers];

/// The CIE 1931 chromaticity of each.
const ILLUMINANTS: [(&str, [f64; 2]); 16] = [
    ("stdillum-A", [0.44757, 0.40745]),
    ("stdillum-D50", [0.34567, 0.35850]),
    ("stdillum-D65", [0.31271, 0.32902]),
    ("stdillum-F1", [0.31310, 0.33727]),
    ("stdillum-F2", [0.37208, 0.37529]),
    ("stdillum-F3", [0.40910, 0.39430]),
    ("stdillum-F4", [0.44018, 0.40329]),
    ("stdillum-F5", [0.31379, 0.34531]),
    ("stdillum-F6", [0.37790, 0.38835]),
    ("stdillum-F7", [0.31292, 0.32933]),
    ("stdillum-F8", [0.34588, 0.35875]),
    ("stdillum-F9", [0.37417, 0.37281]),
    ("stdillum-F10", [0.34609, 0.35986]),
    ("stdillum-F11", [0.38052, 0.37713]),
    ("stdillum-F12", [0.43695, 0.40441]),
    ("illum-acesD60", [0.32168, 0.33767]),
];

/// The index of each at 588 nm.
const GLASSES: [(&str, f32); 7] = [
    ("glass-BK7", 1.5168),
    ("glass-BAF10", 1.6700),
    ("glass-FK51A", 1.4866),
    ("glass-LASF9", 1.8503),
    ("glass-F5", 1.6727),
    ("glass-F10", 1.7283),
    ("glass-F11", 1.7847),
];

/// The eta and k of brass.
const BRASS: (Rgb, Rgb) = (Rgb::new(0.444, 0.527, 1.094), Rgb::new(3.695, 2.765, 1.829));

/// What a colour is for, which decides how v4 reads a spectrum.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// Only its hue counts: its luminance is 1.
    Light,
    /// A reflectance or the like, which is 0 beyond its table.
    Ratio,
    /// An index of refraction.
    Index,
}

impl Reader<'_> {
    pub(super) fn color(&mut self, parameters: &Parameters, name: &str, role: Role) -> Result<Option<Rgb>> {
        parameters.find(name, &COLOR_KINDS).map(|parameter| self.color_of(parameter, role)).transpose()
    }

    pub(super) fn color_of(&mut self, parameter: &Parameter, role: Role) -> Result<Rgb> {
        match parameter.kind {
            Kind::Rgb => Ok(DVec3::from(parameter.array()?).as_vec3a()),
            Kind::Xyz => Ok(spectrum::rgb_from_xyz(parameter.array()?.into())),
            Kind::Blackbody => {
                let (kelvin, scale) = match parameter.numbers[..] {
                    [kelvin] if kelvin > 0.0 => (kelvin, 1.0),
                    [kelvin, scale] if kelvin > 0.0 => (kelvin, scale as f32),
                    _ => return Err(parameter.needs("a temperature above 0, and at most a scale after it")),
                };
                // Both versions make the peak 1. Wien's law says where it lies.
                let peak = spectrum::blackbody(kelvin, 2.897_772e6 / kelvin);
                Ok(self.reduced(role, |wavelength| spectrum::blackbody(kelvin, wavelength) / peak) * scale)
            }
            Kind::Spectrum => self.spectrum(parameter, role).map_err(|error| parameter.place.locate(error)),
            _ => Ok(Rgb::splat(parameter.array::<1>()?[0] as f32)),
        }
    }

    fn spectrum(&mut self, parameter: &Parameter, role: Role) -> Result<Rgb> {
        let table = if parameter.words.is_empty() {
            Rc::new(Tabulated::new(&parameter.numbers)?)
        } else if let Some(color) = named(parameter.word()?) {
            return Ok(color);
        } else {
            self.spectrum_file(self.find(parameter.word()?)?)?
        };
        let goes_on = self.version == Version::V3 || role == Role::Index;
        let value = if goes_on { Tabulated::extended_at } else { Tabulated::at };
        Ok(self.reduced(role, |wavelength| value(&table, wavelength)))
    }

    fn spectrum_file(&mut self, path: PathBuf) -> Result<Rc<Tabulated>> {
        if let Some(table) = self.spectrum_files.get(&path) {
            return Ok(Rc::clone(table));
        }
        let table = Rc::new(Tabulated::read(&path)?);
        self.import.builder.files.push(path.clone());
        self.spectrum_files.insert(path, Rc::clone(&table));
        Ok(table)
    }

    fn reduced(&self, role: Role, value: impl Fn(f64) -> f64) -> Rgb {
        match (self.version, role) {
            // v3 reduces every spectrum as if it were a light, so a level one is slightly pink.
            (Version::V3, _) => spectrum::light(value),
            (Version::V4, Role::Light) => {
                let color = spectrum::light(value);
                color / luminance(color).max(f32::MIN_POSITIVE)
            }
            (Version::V4, _) => spectrum::ratio(value),
        }
    }
}

/// The eta and k of a metal in v4.
pub(super) fn metal(symbol: &str) -> Option<(Rgb, Rgb)> {
    // The table's spectra were reduced as lights.
    static LEVEL: std::sync::LazyLock<Rgb> = std::sync::LazyLock::new(|| spectrum::light(|_| 1.0));
    let tabled = optics::conductor(symbol).map(|(eta, k)| (eta / *LEVEL, k / *LEVEL));
    tabled.or((symbol == "CuZn").then_some(BRASS))
}

/// A spectrum that v4 has built in.
fn named(name: &str) -> Option<Rgb> {
    if let Some(&(_, [x, y])) = ILLUMINANTS.iter().find(|(own, _)| *own == name) {
        return Some(spectrum::rgb_from_xyz(DVec3::new(x, y, 1.0 - x - y) / y));
    }
    if let Some(&(_, ior)) = GLASSES.iter().find(|(own, _)| *own == name) {
        return Some(Rgb::splat(ior));
    }
    match name.strip_prefix("metal-")?.rsplit_once('-')? {
        (symbol, "eta") => metal(symbol).map(|(eta, _)| eta),
        (symbol, "k") => metal(symbol).map(|(_, k)| k),
        _ => None,
    }
}
