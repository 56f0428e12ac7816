//! Images inside SVG and HTML.

use base64::Engine;

/// A URL that holds `image`.
pub(crate) fn data_url(image: &image::DynamicImage, is_photograph: bool) -> String {
    let mut bytes = Vec::new();
    // An image cannot fail to go into memory.
    drop(match is_photograph {
        true => image.write_with_encoder(image::codecs::jpeg::JpegEncoder::new_with_quality(&mut bytes, 90)),
        false => image.write_with_encoder(image::codecs::png::PngEncoder::new(&mut bytes)),
    });
    let format = if is_photograph { "jpeg" } else { "png" };
    format!("data:image/{format};base64,{}", base64::prelude::BASE64_STANDARD.encode(bytes))
}
