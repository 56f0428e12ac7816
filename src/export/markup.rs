//! Text and images for HTML and SVG.

use base64::Engine;

/// What the pages that are meant to be printed share.
pub(crate) const STYLE: &str = include_str!("document.css");

/// Whatever comes from a scene or a file name goes through here.
pub(crate) fn escaped(text: &str) -> String {
    [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;")]
        .iter()
        .fold(text.to_owned(), |text, (mark, entity)| text.replace(*mark, entity))
}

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

/// `rows` are markup.
pub(crate) fn table(headings: &[&str], rows: &str) -> String {
    let headings: String = headings.iter().map(|heading| format!("<th>{heading}</th>")).collect();
    format!(
        "<div class=\"scroll\"><table><thead><tr>{headings}</tr></thead>\n<tbody>{rows}</tbody></table></div>\n"
    )
}

/// Empty if there are none.
pub(crate) fn warning_list<'a>(warnings: impl Iterator<Item = &'a String>) -> String {
    let items: String = warnings.map(|warning| format!("<li>{}</li>", escaped(warning))).collect();
    if items.is_empty() { items } else { format!(r#"<ul class="warnings">{items}</ul>"#) }
}
