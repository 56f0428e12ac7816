//! Decodes images: PNG, JPEG, WebP, TGA, BMP, HDR, EXR and PFM.

use std::collections::{BTreeMap, HashMap};
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use exr::meta::attribute::Chromaticities;
use exr::prelude::{AnyChannels, FlatSamples, Layer, ReadChannels, ReadLayers};
use glam::{Mat3, Vec3, Vec4};
use image::ImageDecoder;

use super::files;
use crate::error::{Error, Result, require};
use crate::limits;
use crate::math::spectrum;
use crate::texture::{Encoding, Image};

/// A pixel takes at least a bit before it is packed.
const MAX_TEXELS_PER_BYTE: f64 = 8.0 * limits::TIGHTEST_DEFLATE as f64;

const EXR_MARK: &[u8] = &[0x76, 0x2f, 0x31, 0x01];

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

/// The pixels of a file, before it is known what their whole numbers stand for.
pub(super) enum Pixels {
    Stored(image::DynamicImage),
    /// `None` if there are none.
    Linear(Option<Image>),
}

/// Decodes each image once, however many materials use it.
#[derive(Default)]
pub(super) struct Images {
    known: BTreeMap<PathBuf, Vec<(Encoding, Arc<Image>)>>,
    pub read_ahead: HashMap<PathBuf, Pixels>,
}

impl Images {
    pub fn doubts(&self) -> impl Iterator<Item = String> {
        self.known.iter().filter_map(|(path, images)| doubt_about(path, &images.first()?.1))
    }

    pub fn into_paths(self) -> impl Iterator<Item = PathBuf> {
        self.known.into_keys()
    }

    /// `path` is as a `Finder` gives it.
    pub fn load(&mut self, path: PathBuf, encoding: Encoding) -> Result<Arc<Image>> {
        let forms = self.known.get(&path).map_or(&[][..], Vec::as_slice);
        if let Some((_, image)) = forms.iter().find(|own| own.0 == encoding) {
            return Ok(Arc::clone(image));
        }
        limits::IMAGE_ENCODINGS.require(forms.len() as f64 + 1.0)?;
        let image = (self.read_ahead.remove(&path).map_or_else(|| Pixels::read(&path), Ok))
            .and_then(|pixels| pixels.into_image(encoding))
            .map_err(|cause| Error::Invalid(format!("cannot read {}: {cause}", path.display())))?;
        self.known.entry(path).or_default().push((encoding, Arc::clone(&image)));
        Ok(image)
    }
}

pub(super) fn doubt_about(path: &Path, image: &Image) -> Option<String> {
    let (index, width) = (image.first_mended?, image.size[0] as usize);
    Some(format!(
        "{}: some values are not finite, the first at pixel ({}, {}); NaN is read as 0, and infinity as 65504",
        path.display(),
        index % width,
        index / width
    ))
}

/// Turned upright, as the camera's note in it says. A texture's note is not heeded, since modelling programs ignore it.
pub(super) fn photograph(path: &Path) -> Result<Arc<Image>> {
    let read = || {
        let mut pixels = Pixels::read(path)?;
        if let Pixels::Stored(stored) = &mut pixels {
            let note =
                || image::ImageReader::open(path)?.with_guessed_format()?.into_decoder()?.orientation();
            note().into_iter().for_each(|orientation| stored.apply_orientation(orientation));
        }
        pixels.into_image(Encoding::Srgb)
    };
    read().map_err(|cause| Error::Invalid(format!("cannot read {}: {cause}", path.display())))
}

/// A picture to be measured, and whether its file holds linear light and not values for a screen.
pub(crate) fn picture(path: &Path) -> Result<(Arc<Image>, bool)> {
    let read = || {
        let pixels = Pixels::read(path)?;
        let is_linear = !matches!(&pixels, Pixels::Stored(stored) if stored.as_rgb32f().is_none());
        Ok::<_, Error>((pixels.into_image(Encoding::Srgb)?, is_linear))
    };
    read().map_err(|cause| Error::input(path, None, format!("cannot read the picture: {cause}")))
}

/// The first layer of an EXR picture, with all its channels. `None` for a file of another format.
pub(crate) fn exr_layer(path: &Path) -> Result<Option<Layer<AnyChannels<FlatSamples>>>> {
    let read = || -> Fallible<_> {
        let bytes = std::fs::read(path)?;
        Ok(bytes.starts_with(EXR_MARK).then(|| exr_file(&bytes)).transpose()?.map(|file| file.layer_data))
    };
    read().map_err(|cause| Error::input(path, None, format!("cannot read the picture: {cause}")))
}

pub(super) fn decode(bytes: &[u8], extension: &str, encoding: Encoding) -> Result<Arc<Image>> {
    Pixels::of(bytes, extension)?.into_image(encoding)
}

impl Pixels {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(|cause| Error::Invalid(cause.to_string()))?;
        Self::of(&bytes, &files::extension(path))
    }

    /// The bytes tell the format. Only TGA has no mark, and needs the file's `extension`.
    fn of(bytes: &[u8], extension: &str) -> Result<Self> {
        let pixels = match bytes {
            _ if bytes.starts_with(EXR_MARK) => exr(bytes).map(Self::Linear),
            [b'P', b'F' | b'f', space, ..] if space.is_ascii_whitespace() => pfm(bytes).map(Self::Linear),
            _ => common(bytes, extension).map(Self::Stored),
        };
        pixels.map_err(|cause| Error::Invalid(cause.to_string()))
    }

    fn into_image(self, encoding: Encoding) -> Result<Arc<Image>> {
        let image = match self {
            Self::Stored(stored) => Image::new(stored, encoding),
            Self::Linear(image) => image,
        };
        image.map(Arc::new).ok_or_else(|| Error::Invalid("it has no pixels".into()))
    }
}

fn common(bytes: &[u8], extension: &str) -> Fallible<image::DynamicImage> {
    let format = image::guess_format(bytes).ok().or(image::ImageFormat::from_extension(extension));
    let format = format.filter(image::ImageFormat::reading_enabled);
    let format = format.ok_or("it is no PNG, JPEG, WebP, TGA, BMP, HDR, EXR or PFM image")?;
    let mut reader = image::ImageReader::with_format(Cursor::new(bytes), format);
    // Its own would refuse an environment map of 16K.
    reader.no_limits();
    let decoder = reader.into_decoder()?;
    let (width, height) = decoder.dimensions();
    let is_jpeg = format == image::ImageFormat::Jpeg;
    let max_per_byte = match format {
        // A JPEG spends at least a bit on each block of 8 by 8.
        image::ImageFormat::Jpeg => 512.0,
        // A plain WebP of any size takes a few bytes. Its sides end at 16,384.
        image::ImageFormat::WebP => f64::INFINITY,
        _ => MAX_TEXELS_PER_BYTE,
    };
    let color = decoder.color_type();
    let as_kept = if color.bytes_per_pixel() == color.channel_count() { 4 } else { 32 };
    let size = [width as usize, height as usize];
    require_room(size, bytes.len() as f64 * max_per_byte, (color.bytes_per_pixel() + as_kept).into())?;
    // Its decoder would fill what is missing with grey.
    if is_jpeg && ends_early(bytes) {
        return Err("the file ends early".into());
    }
    Ok(image::DynamicImage::from_decoder(decoder)?)
}

/// Whether a JPEG lacks its last marker. A thumbnail in the header has one of its own, so the header is skipped.
fn ends_early(jpeg: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xda;
    let mut rest = jpeg.get(2..).unwrap_or_default();
    while let &[0xff, marker @ 0..=0xfe, high, low, ..] = rest
        && marker != START_OF_SCAN
    {
        rest = rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..).unwrap_or_default();
    }
    !rest.windows(2).rev().any(|pair| pair == [0xff, 0xd9])
}

/// Refuses an image by its header, before memory is spent on it.
fn require_room([width, height]: [usize; 2], max_in_file: f64, bytes_per_texel: f64) -> Result<()> {
    let texels = width as f64 * height as f64;
    limits::TEXELS.require(texels)?;
    let promise =
        format!("its header promises {width}x{height} pixels, which is more than the file can hold");
    require(texels <= max_in_file, &promise)?;
    limits::require_memory(texels * bytes_per_texel, format_args!("an image of {width}x{height}"))
}

fn exr_file(bytes: &[u8]) -> Fallible<exr::prelude::Image<Layer<AnyChannels<FlatSamples>>>> {
    for header in exr::meta::MetaData::read_from_buffered(bytes, false)?.headers {
        let channels = header.channels.list.len() as f64;
        let max_in_file = bytes.len() as f64 * MAX_TEXELS_PER_BYTE / channels;
        require_room([header.layer_size.0, header.layer_size.1], max_in_file, 4.0 * channels + 16.0)?;
    }
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels();
    Ok(reader.first_valid_layer().all_attributes().from_buffered(Cursor::new(bytes))?)
}

fn exr(bytes: &[u8]) -> Fallible<Option<Image>> {
    let file = exr_file(bytes)?;
    let layer = &file.layer_data;
    let channels = &layer.channel_data.list;
    let named = |wanted: &str| {
        let is_wanted =
            |name: String| name.rsplit('.').next().is_some_and(|last| last.eq_ignore_ascii_case(wanted));
        let candidates = channels.iter().filter(|channel| is_wanted(channel.name.to_string()));
        candidates.min_by_key(|channel| channel.name.bytes().len()).map(|channel| &channel.sample_data)
    };
    let grey = named("Y").or((channels.len() == 1).then(|| &channels[0].sample_data));
    let colors = ["R", "G", "B"].map(|name| named(name).or(grey));
    let count = layer.size.area();
    if colors.iter().any(|color| color.is_none_or(|samples| samples.len() != count)) {
        return Err("it has neither R, G and B channels nor a grey one".into());
    }
    let mut texels = vec![Vec4::ONE; count];
    for (channel, samples) in colors.into_iter().chain([named("A")]).enumerate() {
        let values = samples.into_iter().flat_map(FlatSamples::values_as_f32);
        texels.iter_mut().zip(values).for_each(|(texel, value)| texel[channel] = value);
    }
    if let Some(matrix) = file.attributes.chromaticities.and_then(srgb_from) {
        texels.iter_mut().for_each(|texel| *texel = (matrix * texel.truncate()).extend(texel.w));
    }
    Ok(Image::of_floats([layer.size.0.try_into()?, layer.size.1.try_into()?], texels))
}

/// From an EXR's own primaries; `None` if they are those of sRGB, or make no sense.
fn srgb_from(own: Chromaticities) -> Option<Mat3> {
    let xyz = |at: exr::prelude::Vec2<f32>| Vec3::new(at.0, at.1, 1.0 - at.0 - at.1);
    let primaries = Mat3::from_cols(xyz(own.red), xyz(own.green), xyz(own.blue));
    let amounts = primaries.try_inverse()? * (xyz(own.white) / own.white.1);
    let matrix = spectrum::RGB_FROM_XYZ.as_mat3() * primaries * Mat3::from_diagonal(amounts);
    (matrix.is_finite() && !matrix.abs_diff_eq(Mat3::IDENTITY, 0.01)).then_some(matrix)
}

/// Four words, then floats row by row from the bottom. The fourth is a scale, negative for little-endian.
fn pfm(bytes: &[u8]) -> Fallible<Option<Image>> {
    let mut rest = bytes;
    let mut word = || {
        let start = rest.trim_ascii_start();
        let word;
        (word, rest) = start.split_at(start.iter().position(u8::is_ascii_whitespace).unwrap_or(start.len()));
        String::from_utf8_lossy(word)
    };
    let channels = if word() == "PF" { 3 } else { 1 };
    let (width, height, scale): (u32, u32, f32) = (word().parse()?, word().parse()?, word().parse()?);
    let length = (width as usize).saturating_mul(height as usize).saturating_mul(4 * channels);
    // Counted from the end, since the header may end in one byte or two.
    let data = rest.len().checked_sub(length).filter(|&start| start > 0).ok_or("the file ends early")?;
    let from_bytes = if scale < 0.0 { f32::from_le_bytes } else { f32::from_be_bytes };
    let values = rest[if data > 2 { 1 } else { data }..][..length].as_chunks::<4>().0;
    let texel = |pixel: &[[u8; 4]]| {
        Vec3::from_array([0, 1, 2].map(|channel| from_bytes(pixel[channel % channels]) * scale.abs()))
            .extend(1.0)
    };
    let rows = values.rchunks((width as usize * channels).max(1));
    Ok(Image::of_floats([width, height], rows.flat_map(|row| row.chunks(channels).map(texel)).collect()))
}
