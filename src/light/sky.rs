//! Light from every direction: the same all round, from an environment map, or from a standard sky.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use glam::{Mat3, Vec2, Vec3, Vec4, Vec4Swizzles};
use rayon::prelude::*;

use super::StandardSky;
use crate::geometry::SurfacePoint;
use crate::math::{Rgb, atan2, luminance};
use crate::sampling::{Grid, Sampler, Seed, warp};
use crate::texture::{Image, Wrap};

/// A light sample of a large map mostly waits for memory. A coarse copy is at least this wide, so that a texel spans
/// little more than the sun does.
const MIN_COARSE_WIDTH: u32 = 512;

#[derive(Clone)]
pub(crate) struct Sky {
    /// Multiplies the map, if there is one.
    scale: Rgb,
    map: Option<Arc<Map>>,
}

/// An image of longitude by latitude. Its top is +y, its middle −z, and +x lies right of the middle.
struct Map {
    image: Arc<Image>,
    /// If there is one, it gives the radiance, and the image only steers the samples.
    formula: Option<Box<StandardSky>>,
    /// How far inside the image's top and bottom edges the poles lie, as a share of its height.
    inset: f32,
    /// It may mirror.
    world_from_map: Mat3,
    /// Over the image, by the light that each part of it sends.
    places: Grid,
    /// For a guide's samples, if the image is large and smooth: the means of its squares of texels.
    coarse: Option<Image>,
    mean: Rgb,
}

/// The sky in one direction.
pub(super) struct Look {
    pub radiance: Rgb,
    /// The values from which a sample with no receiver makes that direction.
    pub u: Vec2,
    /// By solid angle: of a sample with no receiver, and with one.
    pub pdf: f32,
    pub pdf_at_receiver: f32,
}

impl Sky {
    pub fn uniform(radiance: Rgb) -> Self {
        Self { scale: radiance, map: None }
    }

    /// With `rows_on_poles`, the middles of the first and last rows are the poles, and not the image's edges.
    pub fn mapped(scale: Rgb, image: Arc<Image>, world_from_map: Mat3, rows_on_poles: bool) -> Self {
        let inset = if rows_on_poles { 0.5 / image.size[1] as f32 } else { 0.0 };
        Self { scale, map: Some(Arc::new(Map { inset, ..Map::new(image, world_from_map) })) }
    }

    pub fn standard(scale: Rgb, formula: StandardSky, world_from_map: Mat3) -> Self {
        const SIZE: [u32; 2] = [64, 32];
        let texel = |index: u32| {
            let place = Vec2::new((index % SIZE[0]) as f32, (index / SIZE[0]) as f32) + 0.5;
            formula.radiance(direction_at(place / Vec2::new(SIZE[0] as f32, SIZE[1] as f32))).extend(1.0)
        };
        let image = Image::of_floats(SIZE, (0..SIZE[0] * SIZE[1]).map(texel).collect());
        let map =
            |image| Map { formula: Some(Box::new(formula)), ..Map::new(Arc::new(image), world_from_map) };
        Self { scale, map: image.map(map).map(Arc::new) }
    }

    pub(super) fn scale(&mut self, factor: Rgb) {
        self.scale *= factor;
    }

    /// Whether rays that are not aimed at it find its light with little noise.
    pub fn is_smooth(&self) -> bool {
        self.map.as_ref().is_none_or(|map| luminance(map.image.greatest()) < 64.0 * luminance(map.mean))
    }

    /// On an open surface that faces along `normal`, in lux.
    pub fn illuminance(&self, normal: Vec3) -> f64 {
        const SAMPLES: u64 = 1 << 16;
        let receiver = SurfacePoint::free(Vec3::ZERO, normal, 0.0);
        let estimate = |index| {
            let direction = self.sample(Some(&receiver), Sampler::new(Seed::new(0), index).draw().xy())?;
            let (radiance, pdf) = self.eval_direct(Some(&receiver), direction)?;
            Some(f64::from(luminance(radiance) * direction.dot(normal).max(0.0) / pdf))
        };
        (0..SAMPLES).filter_map(estimate).sum::<f64>() / SAMPLES as f64
    }

    /// What a ray along `direction` finds.
    #[inline]
    pub fn radiance(&self, direction: Vec3) -> Rgb {
        self.map.as_ref().map_or(self.scale, |map| self.scale * map.at(direction, || map.place(direction).0))
    }

    pub fn mean_radiance(&self) -> Rgb {
        self.map.as_ref().map_or(self.scale, |map| self.scale * map.mean)
    }

    /// A direction towards the sky. Without a `receiver`, it may lie anywhere.
    #[inline]
    pub fn sample(&self, receiver: Option<&SurfacePoint>, u: Vec2) -> Option<Vec3> {
        match &self.map {
            Some(map) => Some(map.world_from_map * direction_at(map.places.sample(u)?)),
            None => Some(receiver.map_or_else(|| warp::sphere(u), |receiver| receiver.cosine_direction(u))),
        }
    }

    /// The radiance from `direction`, and the density in solid angle with which `sample` picks it.
    #[inline]
    pub fn eval_direct(&self, receiver: Option<&SurfacePoint>, direction: Vec3) -> Option<(Rgb, f32)> {
        let (radiance, pdf) = match (&self.map, receiver) {
            (Some(map), _) => {
                let (place, sin) = map.place(direction);
                (self.scale * map.at(direction, || place), map.places.pdf_area(place) / (TAU * PI * sin))
            }
            (None, Some(receiver)) => {
                (self.scale, warp::cosine_hemisphere_pdf(direction.dot(receiver.normal)))
            }
            (None, None) => (self.scale, warp::cone_pdf(2.0)),
        };
        (pdf > 0.0 && pdf.is_finite()).then_some((radiance, pdf))
    }

    /// As `eval_direct`, with all that a guide needs.
    #[inline]
    pub(super) fn look(&self, receiver: &SurfacePoint, direction: Vec3) -> Option<Look> {
        let Some(map) = &self.map else {
            let pdf_at_receiver = warp::cosine_hemisphere_pdf(direction.dot(receiver.normal)).max(0.0);
            let u = warp::invert_sphere(direction);
            return Some(Look { radiance: self.scale, u, pdf: warp::cone_pdf(2.0), pdf_at_receiver });
        };
        let (place, sin) = map.place(direction);
        let (u, pdf_area) = map.places.invert(place);
        let pdf = Some(pdf_area / (TAU * PI * sin)).filter(|pdf| *pdf > 0.0 && pdf.is_finite())?;
        let radiance = match &map.coarse {
            Some(coarse) => Rgb::from_vec4(coarse.nearest(place, [Wrap::Clamp; 2])),
            None => map.at(direction, || place),
        };
        Some(Look { radiance: self.scale * radiance, u, pdf, pdf_at_receiver: pdf })
    }
}

impl Map {
    fn new(image: Arc<Image>, world_from_map: Mat3) -> Self {
        let [width, height] = image.size;
        let texel = |x: u32, y: u32| Rgb::from_vec4(image.texel(x % width, y)).max(Rgb::ZERO);
        // These weights give the mean of the interpolated image over a texel.
        let blurred = |[before, own, after]: [Rgb; 3]| 0.75 * own + 0.125 * (before + after);
        let row = |y: u32| {
            let rows = [y.saturating_sub(1), y, (y + 1).min(height - 1)];
            let line: Vec<Rgb> =
                (0..width + 2).map(|x| blurred(rows.map(|y| texel(x + width - 1, y)))).collect();
            let means = || line.windows(3).map(|near| blurred([near[0], near[1], near[2]]));
            let angle = |y: f32| PI * y / height as f32;
            let sin = angle(y as f32 + 0.5).sin();
            let share_of_sphere = sin * angle(0.5).sin() / width as f32;
            (means().map(|mean| luminance(mean) * sin).collect(), means().sum::<Rgb>() * share_of_sphere)
        };
        let (weights, parts): (Vec<Vec<f32>>, Vec<Rgb>) = (0..height).into_par_iter().map(row).unzip();
        let places = Grid::new(&weights);
        let level = places.level().min((width | height).trailing_zeros());
        let level = level.min((width / MIN_COARSE_WIDTH).max(1).ilog2());
        let (side, size) = (1 << level, [width >> level, height >> level]);
        let mean_of = |index: u32| {
            let (left, top) = (index % size[0] * side, index / size[0] * side);
            let texels = (top..top + side).flat_map(|y| (left..left + side).map(move |x| texel(x, y)));
            (texels.sum::<Rgb>() / (side * side) as f32).extend(1.0)
        };
        let coarse = || Image::of_floats(size, (0..size[0] * size[1]).into_par_iter().map(mean_of).collect());
        let coarse = (level > 0).then(coarse).flatten();
        Self { image, formula: None, inset: 0.0, world_from_map, places, coarse, mean: parts.iter().sum() }
    }

    /// From (0, 0) at the top left to (1, 1), with the sine of the angle from the top.
    fn place(&self, direction: Vec3) -> (Vec2, f32) {
        let local = self.world_from_map.transpose() * direction;
        let sin = local.with_y(0.0).length();
        let angles = atan2(Vec4::new(local.x, sin, 0.0, 0.0), Vec4::new(-local.z, local.y, 1.0, 1.0));
        (Vec2::new(0.5 + angles.x / TAU, angles.y / PI), sin)
    }

    #[inline]
    fn at(&self, direction: Vec3, place: impl FnOnce() -> Vec2) -> Rgb {
        if let Some(formula) = &self.formula {
            return formula.radiance(self.world_from_map.transpose() * direction);
        }
        let place = place();
        let place = place.with_y(place.y + self.inset * (1.0 - 2.0 * place.y));
        Rgb::from_vec4(self.image.bilinear(place, [Wrap::Repeat, Wrap::Clamp])).max(Rgb::ZERO)
    }
}

/// In the map's own space.
fn direction_at(place: Vec2) -> Vec3 {
    let ((sin, cos), (x, ahead)) = ((PI * place.y).sin_cos(), (TAU * (place.x - 0.5)).sin_cos());
    Vec3::new(sin * x, cos, -sin * ahead)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_guide_finds_the_same_light_in_the_coarse_copy_and_a_map_with_a_sun_has_none() {
        for sun in [0.0, 6e4] {
            let texel = |index: u32| {
                let grain = 0.3 * Seed::new(index.into()).fraction();
                Vec4::splat(if index == 100_300 { sun } else { 0.2 + (index % 1024) as f32 / 2048.0 + grain })
            };
            let image = Image::of_floats([1024, 512], (0..1024 * 512).map(texel).collect()).unwrap();
            let sky = Sky::mapped(Rgb::ONE, image.into(), Mat3::IDENTITY, false);
            assert_eq!(sky.map.as_ref().unwrap().coarse.is_some(), sun == 0.0);
            let receiver = SurfacePoint::free(Vec3::ZERO, Vec3::X, 0.0);
            let estimate = |index| {
                let direction = sky.sample(None, Sampler::new(Seed::new(0), index).draw().xy())?;
                let look = sky.look(&receiver, direction)?;
                Some(f64::from(look.radiance.y * direction.x.max(0.0) / look.pdf))
            };
            // These are the samples of `illuminance`, so only the grain differs: by 0.2 / √65,536.
            let lux = (0..1 << 16).filter_map(estimate).sum::<f64>() / 65_536.0;
            assert!((lux / sky.illuminance(Vec3::X) - 1.0).abs() < 0.003, "{lux}");
        }
    }
}
