//! Image textures: bilinear, repeating, with v running up the image.

use std::sync::{Arc, LazyLock};

use glam::Vec2;

use crate::math::{Rgb, srgb_decode};

static LINEAR_FROM_BYTE: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| srgb_decode(byte as f32 / 255.0)));

/// Reflectances, stored as sRGB bytes to keep them small.
#[derive(Debug)]
pub(crate) struct Image(image::RgbImage);

impl Image {
    /// `None` if the image has no pixels.
    pub fn new(decoded: image::DynamicImage) -> Option<Self> {
        let srgb = match decoded {
            image::DynamicImage::ImageRgb32F(mut linear) => {
                linear.iter_mut().for_each(|value| *value = crate::math::srgb_encode(*value));
                image::DynamicImage::from(linear).into_rgb8()
            }
            other => other.into_rgb8(),
        };
        (!srgb.is_empty()).then_some(Self(srgb))
    }

    fn texel(&self, x: u32, y: u32) -> Rgb {
        self.0.get_pixel(x, y).0.map(|byte| LINEAR_FROM_BYTE[usize::from(byte)]).into()
    }
}

#[derive(Debug)]
pub(crate) struct Texture {
    pub image: Arc<Image>,
    pub scale: Vec2,
    pub offset: Vec2,
}

impl Texture {
    pub fn at(&self, uv: Vec2) -> Rgb {
        let uv = uv * self.scale + self.offset;
        let (left, right, across) = neighbours(uv.x, self.image.0.width());
        let (top, bottom, down) = neighbours(-uv.y, self.image.0.height());
        let row = |y| self.image.texel(left, y).lerp(self.image.texel(right, y), across);
        row(top).lerp(row(bottom), down)
    }
}

/// The two texels around a repeating coordinate, and the weight of the second.
fn neighbours(coordinate: f32, size: u32) -> (u32, u32, f32) {
    // Truncation is far cheaper than `floor` on processors that the build cannot assume SSE4 of.
    let fraction = coordinate - coordinate as i64 as f32;
    let fraction = if fraction < 0.0 { fraction + 1.0 } else { fraction };
    let position = fraction * size as f32 + 0.5;
    let after = (position as u32).min(size);
    let weight = position - after as f32;
    let weight = if (0.0..=1.0).contains(&weight) { weight } else { 0.0 };
    (after.checked_sub(1).unwrap_or(size - 1), if after == size { 0 } else { after }, weight)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn texels_are_linear_upright_and_repeat() {
        let pixels = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [188, 188, 188]];
        let image = image::RgbImage::from_raw(2, 2, pixels.concat()).unwrap();
        let image = Arc::new(Image::new(image.into()).unwrap());
        let texture = Texture { image, scale: Vec2::ONE, offset: Vec2::ZERO };
        assert_eq!(texture.at(Vec2::new(0.25, 0.75)), Rgb::X);
        assert_eq!(texture.at(Vec2::new(-1.75, 3.25)), Rgb::Z);
        assert_eq!(texture.at(Vec2::new(0.0, 0.75)), Rgb::new(0.5, 0.5, 0.0));
        assert!(texture.at(Vec2::new(0.75, 0.25)).abs_diff_eq(Rgb::splat(0.503), 1e-3));
        assert!(texture.at(Vec2::splat(f32::MAX)).is_finite());
    }
}
