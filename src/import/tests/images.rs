//! Image formats and colour spaces.

use glam::Vec3;

#[test]
fn images_of_every_format_come_out_linear_and_upright() {
    let (top, bottom) = ([1.0, 0.0, 0.0], [0.5, 0.5, 0.5]);
    let written = |image: image::DynamicImage, format| {
        let mut bytes = std::io::Cursor::new(Vec::new());
        image.write_to(&mut bytes, format).unwrap();
        bytes.into_inner()
    };
    let bytes =
        image::DynamicImage::from(image::RgbImage::from_raw(1, 2, vec![255, 0, 0, 188, 188, 188]).unwrap());
    let floats = image::Rgb32FImage::from_raw(1, 2, [top, bottom].concat()).unwrap();
    let pfm = |scale: &str, to_bytes: fn(f32) -> [u8; 4]| {
        format!("PF\n1 2\n{scale}\n")
            .into_bytes()
            .into_iter()
            .chain([bottom, top].concat().into_iter().flat_map(to_bytes))
            .collect()
    };
    let folder = tempfile::tempdir().unwrap();
    let exr = folder.path().join("a.exr");
    exr::prelude::write_rgb_file(&exr, 1, 2, |_, y| <(f32, f32, f32)>::from([top, bottom][y])).unwrap();
    for (extension, file) in [
        ("png", written(bytes.to_rgb16().into(), image::ImageFormat::Png)),
        ("tga", written(bytes, image::ImageFormat::Tga)),
        ("hdr", written(floats.into(), image::ImageFormat::Hdr)),
        ("pfm", pfm("-1.0", f32::to_le_bytes)),
        ("pfm", pfm("1.0", f32::to_be_bytes)),
        ("exr", std::fs::read(exr).unwrap()),
    ] {
        let decode = |file| crate::import::images::decode(file, extension, crate::texture::Encoding::Srgb);
        let image = decode(&file).unwrap();
        for (y, expected) in [(0, top), (1, bottom)] {
            assert!(image.texel(0, y).truncate().abs_diff_eq(expected.into(), 4e-3), "{extension}");
        }
        assert!(decode(&file[..file.len() / 3]).is_err(), "{extension}");
    }
}

#[test]
fn an_exr_in_aces_primaries_becomes_srgb() {
    use exr::prelude::{Image, SpecificChannels, WritableImage};
    let mut image = Image::from_channels((1, 1), SpecificChannels::rgb(|_| (0.3f32, 0.4f32, 0.6f32)));
    let [red, green, blue, white] =
        [(0.7347, 0.2653), (0.0, 1.0), (0.0001, -0.077), (0.32168, 0.33767)].map(Into::into);
    image.attributes.chromaticities = Some(exr::meta::attribute::Chromaticities { red, green, blue, white });
    let mut bytes = std::io::Cursor::new(Vec::new());
    image.write().to_buffered(&mut bytes).unwrap();
    let texel = crate::import::images::decode(bytes.get_ref(), "exr", crate::texture::Encoding::Srgb)
        .unwrap()
        .texel(0, 0);
    // By the published matrices: ACES to XYZ, then XYZ to sRGB.
    assert!(texel.truncate().abs_diff_eq(Vec3::new(0.0846, 0.4069, 0.5841), 2e-3), "{texel}");
}
