//! Encodes pictures.

use std::collections::HashMap;
use std::io::Cursor;
use std::path::Path;

use exr::prelude::{
    AnyChannel, AnyChannels, AttributeValue, Encoding, FlatSamples, Image, Layer, LayerAttributes, Text,
    WritableImage,
};
use image::RgbImage;
use image::codecs::hdr::HdrEncoder;
use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use rayon::prelude::*;

use super::{grading, group_layers, pass_layers, straight_alpha};
use crate::camera::{Grade, Presentation};
use crate::chart::{self, Field};
use crate::error::{Error, Result};
use crate::file_name::extension;
use crate::film::Part;
use crate::math::luminance;
use crate::render::Picture;
use crate::settings::Quantity;
use crate::stored::Stamp;

const JPEG_QUALITY: u8 = 92;
const HDR_SIGNATURE: &str = "#?RADIANCE\n";
/// Radiance's unit is 179 cd/m², and its primaries are not those of sRGB.
const RADIANCE_UNITS: &str = "EXPOSURE=179\nPRIMARIES= 0.64 0.33 0.3 0.6 0.15 0.06 0.3127 0.329\n";
const METHOD_ATTRIBUTE: &str = "relume.method";
pub(super) const NO_ALPHA: &str = "the picture is transparent, and only .png and .exr files hold alpha";

#[derive(Clone, Copy)]
pub(super) enum Format {
    Png,
    Jpeg,
    Exr,
    Hdr,
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        match extension(path).as_str() {
            "png" => Ok(Self::Png),
            "jpg" | "jpeg" => Ok(Self::Jpeg),
            "exr" => Ok(Self::Exr),
            "hdr" => Ok(Self::Hdr),
            _ => Err(Error::output(path, "a picture's name must end in .png, .jpg, .exr or .hdr")),
        }
    }

    /// As JPEG, or else as PNG.
    pub fn encode_shown(self, image: &RgbImage, bytes: &mut Vec<u8>) -> image::ImageResult<()> {
        match self {
            Self::Jpeg => image.write_with_encoder(JpegEncoder::new_with_quality(bytes, JPEG_QUALITY)),
            _ => image.write_with_encoder(PngEncoder::new(bytes)),
        }
    }

    pub fn encode(self, picture: &Picture) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
        let [columns, rows] = picture.size().map(|side| side as usize);
        let mut bytes = Vec::new();
        match self {
            Self::Jpeg | Self::Hdr if picture.transparency().is_some() => return Err(NO_ALPHA.into()),
            Self::Png if let (Some(alpha), None) = (picture.transparency(), &picture.false_color) => {
                let (size, exposure) = (picture.size(), picture.statistics().exposure);
                let show = |colors: &[[f32; 3]]| shown(colors, size, exposure, &picture.presentation);
                straight_alpha::shown(picture.pixels(), alpha, size, show)
                    .write_with_encoder(PngEncoder::new(&mut bytes))?
            }
            Self::Png | Self::Jpeg => self.encode_shown(&picture.shown(), &mut bytes)?,
            Self::Hdr => {
                let pixels: Vec<_> = picture.pixels().iter().map(|&pixel| image::Rgb(pixel)).collect();
                HdrEncoder::new(&mut bytes).encode(&pixels, columns, rows)?;
                let view = picture.radiance_view.iter().map(|view| format!("VIEW= {view}\n"));
                let header: String = view.chain([RADIANCE_UNITS.into()]).collect();
                bytes.splice(HDR_SIGNATURE.len()..HDR_SIGNATURE.len(), header.into_bytes());
            }
            Self::Exr => match &picture.stored {
                Some(stored) => return stored.encode(picture.pixels(), attributes(picture)),
                None => write_exr(picture, &mut bytes)?,
            },
        }
        picture.stamp.iter().for_each(|stamp| insert_stamp(stamp, self, &mut bytes));
        Ok(bytes)
    }
}

/// There are no `chromaticities`, which to EXR means the primaries and the white of sRGB.
fn attributes(picture: &Picture) -> LayerAttributes {
    let is_lux = matches!(picture.false_color, Some((Quantity::Illuminance, _)));
    LayerAttributes { white_luminance: (!is_lux).then_some(1.0), ..LayerAttributes::default() }
}

fn write_exr(picture: &Picture, bytes: &mut Vec<u8>) -> exr::error::UnitResult {
    let channel = |name: &str, samples: Vec<f32>| AnyChannel::new(name, FlatSamples::F32(samples));
    let mut channels = Vec::new();
    for (index, color) in ["R", "G", "B"].into_iter().enumerate() {
        channels.push(channel(color, picture.pixels().iter().map(|pixel| pixel[index]).collect()));
        for part in Part::ALL.into_iter().filter(|_| !picture.parts.is_empty()) {
            let samples = picture.parts.iter().map(|pixel| pixel[part as usize][index]).collect();
            channels.push(channel(&format!("{}.{color}", part.name()), samples));
        }
    }
    channels.extend(picture.groups.iter().flat_map(|(name, pixels)| group_layers::channels(name, pixels)));
    channels.extend(picture.passes().into_iter().flat_map(pass_layers::channels));
    let mut attributes = attributes(picture);
    let method = picture.statistics().method.to_string();
    let method = (METHOD_ATTRIBUTE.into(), AttributeValue::Text(method.as_str().into()));
    attributes.other =
        in_order(picture.passes().map(pass_layers::attribute).into_iter().chain([method]).collect());
    attributes.comments = picture.stamp.as_ref().map(|stamp| stamp.0.as_str().into());
    let [width, height] = picture.size().map(|side| side as usize);
    // Noisy floats hardly compress, and trying would take a tenth of a second out of a time budget.
    let layer =
        Layer::new((width, height), attributes, Encoding::UNCOMPRESSED, AnyChannels::sort(channels.into()));
    let mut image = Image::from_layer(layer);
    if picture.false_color.is_none() {
        grading::note(picture.presentation, picture.statistics.exposure, &mut image.attributes);
    }
    image.write().non_parallel().to_buffered(Cursor::new(bytes))
}

/// Attributes are written as their hash map lists them, and a picture must have the same bytes every time. Each new map
/// has another order, so that of two names comes right at every other try.
fn in_order(mut attributes: HashMap<Text, AttributeValue>) -> HashMap<Text, AttributeValue> {
    while !attributes.keys().map(Text::as_slice).is_sorted() {
        attributes = attributes.into_iter().collect();
    }
    attributes
}

/// The method that an EXR file says it was rendered by, if relume wrote it.
pub(crate) fn method_of(path: &Path) -> Option<String> {
    let headers = exr::meta::MetaData::read_from_file(path, false).ok()?.headers;
    match headers.first()?.own_attributes.other.get(METHOD_ATTRIBUTE.as_bytes())? {
        AttributeValue::Text(method) => Some(method.to_string()),
        _ => None,
    }
}

/// Radiance as a screen is to show it, at `exposure`. Where the `presentation` sets one, each pixel depends on its own
/// radiance alone, so that it can be compared with a linear file.
pub(crate) fn shown(
    pixels: &[[f32; 3]],
    [width, height]: [u32; 2],
    exposure: f32,
    presentation: &Presentation,
) -> RgbImage {
    let (grade, mut image) = (Grade::new(presentation, exposure), RgbImage::new(width, height));
    let gain = exposure.exp2();
    image.as_mut().as_chunks_mut().0.par_iter_mut().enumerate().for_each(|(index, levels)| {
        let shown = match presentation.exposure {
            Some(_) => grade.shown(pixels[index].into()),
            None => super::highlights::shown(pixels, width as usize, index, gain, &grade),
        };
        *levels = shown.to_array().map(|level| (level * 255.0 + 0.5) as u8)
    });
    image
}

impl Picture {
    pub(crate) fn shown(&self) -> RgbImage {
        let Some((quantity, levels)) = &self.false_color else {
            return shown(self.pixels(), self.size(), self.statistics().exposure, &self.presentation);
        };
        let values = self.pixels().iter().map(|&pixel| luminance(pixel.into()).into()).collect();
        let field = Field { size: self.size().map(|side| side as usize), values };
        chart::picture(&field, levels, if *quantity == Quantity::Luminance { "cd/m²" } else { "lx" }).pixels()
    }
}

/// As JPEG if `path` says so, and else as PNG.
pub(crate) fn save_shown(image: &RgbImage, path: &Path) -> Result<()> {
    let mut bytes = Vec::new();
    Format::of(path)
        .unwrap_or(Format::Png)
        .encode_shown(image, &mut bytes)
        .map_err(|cause| Error::output(path, cause))?;
    crate::atomic::write(path, &bytes)
}

/// Adds a comment to an encoded picture, since the encoders offer none. That of EXR does.
fn insert_stamp(Stamp(mark): &Stamp, format: Format, bytes: &mut Vec<u8>) {
    let (place, comment) = match format {
        // After the signature and the first chunk.
        Format::Png => {
            let (chunk, mut check) = (format!("tEXtComment\0{mark}").into_bytes(), flate2::Crc::new());
            check.update(&chunk);
            (33, [&(chunk.len() as u32 - 4).to_be_bytes(), &chunk[..], &check.sum().to_be_bytes()].concat())
        }
        // After the JFIF segment, which must come first.
        Format::Jpeg => (
            4 + usize::from(u16::from_be_bytes([bytes[4], bytes[5]])),
            [&[0xff, 0xfe], &(mark.len() as u16 + 2).to_be_bytes(), mark.as_bytes()].concat(),
        ),
        Format::Hdr => (HDR_SIGNATURE.len(), format!("# {mark}\n").into_bytes()),
        Format::Exr => return,
    };
    bytes.splice(place..place, comment);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Budget, Light, Method, SceneBuilder, Settings, Solution};

    #[test]
    fn an_exr_file_says_that_white_is_one_candela_a_square_metre_unless_it_holds_lux() {
        let mut builder = SceneBuilder::new();
        builder.add_light(Light::sky([1.0; 3])).unwrap();
        let scene = builder.build();
        for (false_color, white) in [(None, Some(1.0)), (Some(Quantity::Illuminance), None)] {
            let (method, budget, size) = (Method::Whitted, Budget::Samples(1), Some([3, 2]));
            let settings = Settings { method, budget, size, false_color, ..Settings::default() };
            let picture = Solution::for_camera(&scene, &settings, &()).unwrap().render(&()).unwrap();
            let bytes = Format::Exr.encode(&picture).unwrap();
            let header = exr::meta::MetaData::read_from_buffered(&bytes[..], true).unwrap().headers.remove(0);
            assert_eq!(header.own_attributes.white_luminance, white);
            assert_eq!(header.data_window(), header.shared_attributes.display_window);
        }
    }
}
