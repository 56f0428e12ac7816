//! Infinite lights. A scene has one sky, of longitude by latitude, so other layouts and sums are resampled.

use std::f32::consts::{FRAC_2_PI, PI, TAU};
use std::sync::Arc;

use glam::{DMat3, DVec3, Mat3, UVec2, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::dialect::Version;
use super::lights::target;
use super::parameters::Parameters;
use super::reader::Reader;
use super::state::Sky;
use crate::error::{Error, Result, require};
use crate::math::{Rgb, luminance};
use crate::scene::Light;
use crate::texture::{Encoding, Image, Wrap};

/// pbrt's maps have +z at the top, and longitude runs from +x at their left edge towards +y.
const LIGHT_FROM_MAP: DMat3 = DMat3::from_cols(DVec3::NEG_Y, DVec3::Z, DVec3::X);

/// The fewest keep the edges of large texels sharp, and the most keep the map within 128 MB.
const RESAMPLED_ROWS: [u32; 2] = [128, 2048];

/// A square with no more texels than this along a side keeps their edges.
const MAX_SHARP_TEXELS: u32 = 16;

/// Each may be resampled, and is looked up for every texel of their sum.
const MAX_MAPS: usize = 8;

impl Reader<'_> {
    pub(super) fn add_infinite_light(&mut self, parameters: &Parameters) -> Result<()> {
        // v3 takes the bytes of a map as they are.
        let (name, encoding) =
            self.version.choose(("mapname", Encoding::Linear), ("filename", Encoding::Srgb));
        let written = parameters.text(name)?.filter(|written| !written.is_empty());
        let mut image = written.and_then(|written| self.image(written, encoding, "a uniform sky is used"));
        let maps = self.skies.iter().filter(|sky| sky.image.is_some()).count() + usize::from(image.is_some());
        require(maps <= MAX_MAPS, &format!("at most {MAX_MAPS} infinite lights may have an image"))?;
        if self.version == Version::V4 {
            image = image.map(|image| self.unfolded(image)).transpose()?;
        }
        let mut scale = self.strength(parameters, "L")?;
        if let Some(illuminance) = target(parameters, "illuminance")? {
            // pbrt counts each texel of an image at half its solid angle, so such a sky gives twice the figure.
            let unscaled = image.as_deref().map_or(PI, |image| illuminance_from_above(image) / 2.0);
            require(unscaled > 0.0, "a sky whose upper half is black can give no illuminance")?;
            scale *= illuminance / unscaled;
        }
        let world_from_light = self.state.transform.matrix3;
        let is_placed = image.is_none() || world_from_light.determinant().is_normal();
        require(is_placed, "a sky's transform must be finite and must not flatten it")?;
        match self.skies.iter_mut().find(|sky| sky.image.is_none() && image.is_none()) {
            Some(uniform) => uniform.scale += scale,
            None => self.skies.push(Sky { place: self.place.clone(), scale, image, world_from_light }),
        }
        Ok(())
    }

    fn unfolded(&mut self, square: Arc<Image>) -> Result<Arc<Image>> {
        let [width, height] = square.size;
        if width != height {
            self.warn("a sky's image is no equal-area square, so it is read as longitude by latitude");
            return Ok(square);
        }
        resampled(height, |direction| {
            let place = on_square(direction);
            // pbrt's texels are squares. Small ones are interpolated, or a sun's power would depend on how
            // many samples happen to fall in it.
            if width > MAX_SHARP_TEXELS {
                return Rgb::from_vec4(square.bilinear(place, [Wrap::Clamp; 2]));
            }
            let texel = (place * width as f32).as_uvec2().min(UVec2::splat(width - 1));
            Rgb::from_vec4(square.texel(texel.x, texel.y))
        })
    }

    /// The sum of the infinite lights.
    pub(super) fn add_sky(&mut self) -> Result<()> {
        let Some(last) = self.skies.last() else { return Ok(()) };
        let mapped = self.skies.iter().filter_map(|sky| Some((sky, sky.image.as_ref()?)));
        let light = match mapped.max_by_key(|(_, image)| image.size[1]) {
            None => Light::sky(last.scale.into()),
            Some((sky, image)) if self.skies.len() == 1 => {
                Light::environment(Arc::clone(image), sky.scale, sky.world_from_light * LIGHT_FROM_MAP)
            }
            Some((finest, image)) => {
                let turn = |sky: &Sky| (sky.world_from_light.inverse() * finest.world_from_light).as_mat3();
                let turns: Vec<Mat3> = self.skies.iter().map(turn).collect();
                let sum = resampled(image.size[1], |direction| {
                    self.skies.iter().zip(&turns).map(|(sky, &turn)| sky.radiance(turn * direction)).sum()
                })?;
                Light::environment(sum, Rgb::ONE, finest.world_from_light * LIGHT_FROM_MAP)
            }
        };
        self.content.add_light(light).map_err(|error| last.place.locate(error))
    }
}

impl Sky {
    /// `direction` is in the light's space.
    fn radiance(&self, direction: Vec3) -> Rgb {
        let Some(image) = &self.image else { return self.scale };
        let place = Vec2::new(
            direction.y.atan2(direction.x) / TAU,
            direction.truncate().length().atan2(direction.z) / PI,
        );
        self.scale * Rgb::from_vec4(image.bilinear(place, [Wrap::Repeat, Wrap::Clamp]))
    }
}

/// Clarberg's (2008) equal-area map of a unit vector, from (0, 0) at the top left to (1, 1). +z is in the middle,
/// and −z in the corners.
fn on_square(direction: Vec3) -> Vec2 {
    let from_pole = (1.0 - direction.z.abs()).max(0.0).sqrt();
    let turned = direction.y.abs().atan2(direction.x.abs()) * FRAC_2_PI;
    let upper = Vec2::new(1.0 - turned, turned) * from_pole;
    let folded = if direction.z < 0.0 { 1.0 - Vec2::new(upper.y, upper.x) } else { upper };
    (folded.copysign(direction.truncate()) + 1.0) / 2.0
}

/// An image of longitude by latitude for a `radiance` whose source is `detail` texels high.
fn resampled(detail: u32, radiance: impl Fn(Vec3) -> Rgb + Sync) -> Result<Arc<Image>> {
    let rows = detail.clamp(RESAMPLED_ROWS[0], RESAMPLED_ROWS[1]);
    // Every texel of the source is met several times, so that a small sun keeps its power.
    let samples = (2 * detail.div_ceil(rows)).min(8);
    let turn = |step: u32| Vec2::from_angle(PI * (step as f32 + 0.5) / (rows * samples) as f32);
    let turns: Vec<Vec2> = (0..2 * rows * samples).map(turn).collect();
    let within = |texel: u32| &turns[(texel * samples) as usize..][..samples as usize];
    let texel = |index: u32| {
        let mut sum = Vec4::ZERO;
        for down in within(index / (2 * rows)) {
            for &around in within(index % (2 * rows)) {
                sum += radiance((around * down.y).extend(down.x)).extend(1.0) * down.y;
            }
        }
        sum / sum.w
    };
    let image = Image::of_floats([2 * rows, rows], (0..2 * rows * rows).into_par_iter().map(texel).collect());
    image.map(Arc::new).ok_or_else(|| Error::Invalid("a sky has no pixels".into()))
}

/// On a surface that faces the top of an image of longitude by latitude.
fn illuminance_from_above(image: &Image) -> f32 {
    let [width, height] = image.size;
    let within = |edge: u32| PI * (PI * (edge as f32 / height as f32).min(0.5)).sin().powi(2);
    let mean =
        |y| (0..width).map(|x| luminance(Rgb::from_vec4(image.texel(x, y)))).sum::<f32>() / width as f32;
    (0..height.div_ceil(2)).map(|y| mean(y) * (within(y + 1) - within(y))).sum()
}
