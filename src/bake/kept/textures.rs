//! Samples textures of any kind into the images of a glTF file.

use glam::{UVec2, Vec2, Vec4, Vec4Swizzles};
use image::RgbaImage;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::bake::document::{CLAMP_TO_EDGE, Document, EncodedImage};
use crate::bake::pages::Coat;
use crate::error::{Error, Result};
use crate::geometry::TexturePoint;
use crate::math::{Rgb, srgb_encode};
use crate::sampling::{Sampler, Seed};
use crate::texture::Texture;

/// The side that all graphics cards take.
const MAX_SIDE: f32 = 4096.0;

/// A coarser texture is sampled several times for each of its details, so that the edges of checks stay sharp.
const MIN_SIDE: f32 = 256.0;

const TRANSFORM: &str = "KHR_texture_transform";

/// The least and the greatest texture coordinates.
pub(super) type UvBounds = [Vec2; 2];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// It is stored as sRGB.
    Color,
    Numbers,
}

/// For the textures of one material.
#[derive(Clone, Copy)]
pub(super) struct Sampling {
    pub bounds: UvBounds,
}

/// One value for a whole texture. The colours of vertices count as white, since a viewer multiplies by those itself.
pub(super) fn typical(texture: &Texture) -> Rgb {
    if texture.frequency() == Vec2::ZERO { texture.at(&TexturePoint::at(Vec2::ZERO)) } else { texture.mean() }
}

impl Sampling {
    /// What `texel` makes of one or two `sources`, as glTF's factor, and its texture if any of them varies.
    pub fn add(
        self,
        document: &mut Document,
        role: Role,
        sources: &[&Texture],
        texel: impl Fn([Rgb; 2]) -> Vec4 + Sync,
    ) -> Result<(Vec4, Option<Value>)> {
        let pair = [sources[0], sources[sources.len() - 1]];
        let fixed = pair.map(|own| (!own.uses_uv()).then(|| typical(own)));
        let at = |uv: Vec2| {
            let values = [0, 1].map(|own| fixed[own].unwrap_or_else(|| pair[own].at(&TexturePoint::at(uv))));
            texel(values).clamp(Vec4::ZERO, Vec4::ONE)
        };
        let frequency = pair[0].frequency().x.max(pair[1].frequency().x);
        if frequency == 0.0 {
            return Ok((at(Vec2::ZERO), None));
        }
        let period = self.period(frequency, &at);
        let [low, high] = period.map_or_else(|| self.window(), |period| [Vec2::ZERO, period]);
        let details = ((high - low) * frequency).round().max(Vec2::ONE);
        let size = (details * (MIN_SIDE / details).ceil()).min(Vec2::splat(MAX_SIDE)).as_uvec2();
        let mut image = RgbaImage::new(size.x, size.y);
        image.as_mut().as_chunks_mut::<4>().0.par_iter_mut().enumerate().for_each(|(index, bytes)| {
            // An image's rows run down, and v runs up.
            let place = UVec2::new(index as u32 % size.x, size.y - 1 - index as u32 / size.x);
            let value = at(low + (high - low) * (place.as_vec2() + 0.5) / size.as_vec2());
            let stored = if role == Role::Color { value.map(srgb_encode).with_w(value.w) } else { value };
            *bytes = stored.to_array().map(|level| (level * 255.0 + 0.5) as u8);
        });
        let coat = match role {
            _ if image.pixels().any(|pixel| pixel[3] < 255) => Coat::Clear,
            Role::Color if details.max_element() > MIN_SIDE => Coat::Textured,
            Role::Color | Role::Numbers => Coat::Plain,
        };
        let encoded = EncodedImage::new(coat, &image).map_err(|cause| Error::Invalid(cause.to_string()))?;
        let mut texture = json!({ "source": document.image(encoded) });
        if period.is_none() {
            texture["sampler"] =
                document.push("samplers", json!({ "wrapS": CLAMP_TO_EDGE, "wrapT": CLAMP_TO_EDGE })).into();
        }
        let mut usage = json!({ "index": document.push("textures", texture) });
        if [low, high] != [Vec2::ZERO, Vec2::ONE] {
            let scale = (high - low).recip();
            let offset = Vec2::new(-low.x, high.y - 1.0) * scale;
            usage["extensions"] =
                json!({ TRANSFORM: { "offset": offset.to_array(), "scale": scale.to_array() } });
            document.declare(TRANSFORM);
        }
        Ok((Vec4::ONE, Some(usage)))
    }

    /// The part of the texture that is used. All of an image is worth more than a little of it sampled off its texels.
    fn window(self) -> UvBounds {
        let [low, high] = self.bounds;
        let is_within = low.min_element() > -1e-3 && high.max_element() < 1.001;
        if is_within {
            [Vec2::ZERO, Vec2::ONE]
        } else {
            [low, high.max(low + 1e-3 * low.abs().max(Vec2::ONE))]
        }
    }

    /// A step along u and along v after which the texture repeats. A shorter one than 1 is looked for only where the
    /// image would be too large, since a texture that is nearly plain seems to have any.
    fn period(self, frequency: f32, at: &impl Fn(Vec2) -> Vec4) -> Option<Vec2> {
        const PROBES: u64 = 4096;
        let [low, high] = self.window();
        let repeats_after = |step: Vec2| {
            let differs = |&index: &u64| {
                let uv = low + (high - low) * Sampler::new(Seed::new(0), index).draw().xy();
                !at(uv).abs_diff_eq(at(uv + step), 0.02)
            };
            // Rounding may put a probe on the other side of an edge.
            (0..PROBES).filter(differs).nth(4).is_none()
        };
        let most = if frequency > MAX_SIDE { 64 } else { 1 };
        let [u, v] = Vec2::AXES.map(|axis| {
            (1..=most).rev().map(|count| (count as f32).recip()).find(|&step| repeats_after(axis * step))
        });
        Some(Vec2::new(u?, v?))
    }
}
