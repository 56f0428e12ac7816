//! Unfiltered sums of samples for each pixel and each layer of the light.

use glam::{UVec2, UVec3, Vec3A, Vec4};
use rayon::prelude::*;

use super::checks::{Checks, Grid};
use super::connectivity::Connectivity;
use super::correction::BrightnessVariance;
use super::layer_sums::{GREATEST_SQUARE, LayerSums, Sum};
use super::parts::PartSums;
use super::passes::PassSums;
use super::sample::{Layer, Sample, SampleKind};
use crate::math::Rgb;
use crate::statistics::Shares;

pub(crate) struct Film {
    pub rows: Vec<Row>,
    pub width: usize,
    /// Radiance is multiplied by this power of two, which keeps squares within the range of `f32`.
    pub scale: f32,
    /// `None` for a picture.
    pub lightmap: Option<Lightmap>,
    pub checks: Checks,
    pub grid: Grid,
}

/// What a film knows of its pixels, if they are texels.
pub(crate) struct Lightmap {
    pub connectivity: Connectivity,
    /// As `Texels::weight`, row by row.
    pub weights: Vec<f32>,
}

pub(crate) struct Row {
    pub pixels: Vec<Pixel>,
    /// By `Layer`; empty for one that the scene or the method does not have.
    pub layers: [Vec<LayerSums>; 4],
    /// Each pixel's glossy albedo, summed over its camera samples, if there is gloss.
    pub tints: Vec<Rgb>,
    /// Empty unless light path layers are wanted.
    pub parts: Vec<PartSums>,
    /// Empty unless alpha or passes are wanted.
    pub passes: Vec<PassSums>,
    /// Over the passes whose samples were spread evenly.
    pub by_estimator: [f64; 5],
    /// Whether it has had the pass that is under way.
    pub is_ahead: bool,
    /// Samples that were not finite, and were taken as black.
    pub faults: u64,
}

/// The samples of a film that were not finite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Faults {
    pub count: u64,
    pub first_row: usize,
}

impl Faults {
    pub fn warning(self) -> String {
        format!(
            "{} samples were not finite, the first in row {}, and their light is missing from the picture; \
             this is a fault in relume, or a value of the scene is extreme",
            self.count, self.first_row
        )
    }
}

/// A number of samples of each kind.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Counts {
    pub camera_samples: u32,
    /// Gathers from the diffuse lobe, and from the others.
    pub gathers: u32,
    pub gloss: u32,
}

impl Counts {
    /// The greater of each.
    #[inline]
    pub fn max(self, other: Self) -> Self {
        Self::covering(UVec3::from(self).max(other.into()))
    }

    /// Each gather traces a camera ray, so there are at least as many camera samples.
    #[inline]
    pub fn covering(counts: UVec3) -> Self {
        Self { camera_samples: counts.max_element(), gathers: counts.y, gloss: counts.z }
    }
}

impl From<Counts> for UVec3 {
    #[inline]
    fn from(counts: Counts) -> Self {
        Self::new(counts.camera_samples, counts.gathers, counts.gloss)
    }
}

impl From<Counts> for Vec3A {
    #[inline]
    fn from(counts: Counts) -> Self {
        UVec3::from(counts).as_vec3a()
    }
}

/// Sums over a pixel's camera samples.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pixel {
    /// The `Unfiltered` layer; w is its squared length.
    pub own: Vec4,
    /// w counts the camera samples that hit a surface.
    pub position: Vec4,
    /// w is the squared length of the albedo plus the tint.
    pub normal: Vec4,
    pub taken: Counts,
    /// The counts to reach by the end of this round.
    pub wanted: Counts,
}

impl Film {
    /// `has` says which of the denoised layers there are.
    pub fn new(size: [u32; 2], scale: f32, has: impl Fn(Layer) -> bool + Sync) -> Self {
        let width = size[0] as usize;
        let length = |layer| if has(layer) { width } else { 0 };
        let row = |_| Row {
            pixels: vec![Pixel::default(); width],
            layers: Layer::DENOISED.map(|layer| vec![LayerSums::default(); length(layer)]),
            tints: vec![Rgb::ZERO; length(Layer::Gloss)],
            parts: Vec::new(),
            passes: Vec::new(),
            by_estimator: [0.0; 5],
            is_ahead: false,
            faults: 0,
        };
        let (rows, grid) = ((0..size[1]).into_par_iter().map(row).collect(), Grid::Screen(size.into()));
        Self { rows, width, scale, lightmap: None, checks: Checks::new(grid), grid }
    }

    /// Call it before the first sample.
    pub fn keep_parts(&mut self) {
        self.rows.par_iter_mut().for_each(|row| row.parts = vec![PartSums::default(); self.width]);
    }

    pub fn has_parts(&self) -> bool {
        !self.rows[0].parts.is_empty()
    }

    /// Call it before the first sample.
    pub fn keep_passes(&mut self) {
        self.rows.par_iter_mut().for_each(|row| row.passes = vec![PassSums::default(); self.width]);
    }

    pub fn has_passes(&self) -> bool {
        !self.rows[0].passes.is_empty()
    }

    /// Each pixel's alpha, albedo and normal, row by row. Empty if it keeps no passes.
    pub fn mean_passes(&self) -> Vec<(f32, Rgb, Vec3A)> {
        let rows = self.rows.par_iter().map(|row| row.passes.iter().zip(&row.pixels));
        rows.flatten_iter().map(|(sums, pixel)| sums.mean(pixel.taken.camera_samples)).collect()
    }

    pub fn has(&self, layer: Layer) -> bool {
        !self.rows[0].layers[layer as usize].is_empty()
    }

    /// Whether any layer is to be denoised.
    pub fn has_layers(&self) -> bool {
        self.has(Layer::Direct)
    }

    pub fn connectivity(&self) -> Option<&Connectivity> {
        self.lightmap.as_ref().map(|lightmap| &lightmap.connectivity)
    }

    pub fn pixels(&self) -> usize {
        self.width * self.rows.len()
    }

    /// The camera samples of the average pixel, and the gathers of the lobe that has more.
    pub fn mean_counts(&self) -> [f64; 2] {
        let of_row = |row: &Row| {
            row.pixels.iter().fold((0, 0), |(camera_samples, gathers), pixel| {
                (
                    camera_samples + u64::from(pixel.taken.camera_samples),
                    gathers + u64::from(pixel.taken.gathers.max(pixel.taken.gloss)),
                )
            })
        };
        let (camera_samples, gathers) =
            self.rows.par_iter().map(of_row).reduce(|| (0, 0), |a, b| (a.0 + b.0, a.1 + b.1));
        [camera_samples, gathers].map(|count| count as f64 / self.pixels() as f64)
    }

    /// The pixels that count towards its noise: in a lightmap, those that lie on a surface.
    pub fn pixels_in_use(&self) -> usize {
        let of_row = |row: &Row| row.pixels.iter().filter(|pixel| pixel.position.w > 0.0).count();
        if self.lightmap.is_some() {
            self.rows.par_iter().map(of_row).sum::<usize>().max(1)
        } else {
            self.pixels()
        }
    }

    /// `None` if it has too few checks to tell.
    pub fn brightness_variance(&self) -> Option<BrightnessVariance> {
        BrightnessVariance::new(&self.checks, self.mean_counts()[1] * self.pixels() as f64)
    }

    pub fn faults(&self) -> Option<Faults> {
        let first_row = self.rows.iter().position(|row| row.faults > 0)?;
        Some(Faults { count: self.rows.iter().fold(0, |sum, row| row.faults.saturating_add(sum)), first_row })
    }

    pub fn light_by_estimator(&self) -> [f64; 5] {
        std::array::from_fn(|estimator| self.rows.iter().map(|row| row.by_estimator[estimator]).sum())
    }

    pub fn shares(&self) -> Shares {
        let sums = self.light_by_estimator();
        let total = sums.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let [direct, traced, radiosity, global_map, caustic_map] = sums.map(|sum| sum / total);
        Shares { direct, traced, radiosity, global_map, caustic_map }
    }
}

/// The denoiser would spread a sample that is not finite to its neighbours.
#[inline]
fn is_finite(sample: &Sample, scale: f32) -> bool {
    let surface = &sample.surface;
    let passes = Rgb::from_vec4(sample.first_hit.albedo) + sample.first_hit.normal;
    (sample.radiance() * scale + surface.albedo + surface.tint + surface.position + surface.normal + passes)
        .is_finite()
}

/// Where a row lies, and how a pass adds to it.
#[derive(Clone, Copy)]
pub(crate) struct RowPass {
    pub y: u32,
    pub scale: f32,
    /// Whether its samples are spread evenly, so that they may count towards each estimator's share.
    pub is_even: bool,
}

impl Row {
    /// Takes samples until each pixel has as many as `until` gives for it. `sample` is given the pixel and the
    /// sample's index; a camera sample and a gather sample with one index follow the same camera ray.
    pub fn add_samples(
        &mut self,
        RowPass { y, scale, is_even }: RowPass,
        until: impl Fn(UVec2, &Pixel) -> Counts,
        sample: impl Fn(UVec2, u32, SampleKind) -> Sample,
    ) {
        for x in 0..self.pixels.len() {
            let place = UVec2::new(x as u32, y);
            let (from, to) = (self.pixels[x].taken, until(place, &self.pixels[x]));
            let [first, end] = [from, to].map(UVec3::from);
            let is_due = |index: u32| first.cmple(UVec3::splat(index)) & end.cmpgt(UVec3::splat(index));
            let next = |index: u32| {
                let next = first.max(UVec3::splat(index));
                Some(UVec3::select(next.cmplt(end), next, UVec3::MAX).min_element())
                    .filter(|&own| own < u32::MAX)
            };
            for index in std::iter::successors(next(0), |index| next(index + 1)) {
                let [camera, gather, gloss] = is_due(index).into();
                let kind = SampleKind { camera, gather, gloss };
                let mut sample = sample(place, index, kind);
                if !is_finite(&sample, scale) {
                    (sample, self.faults) = (Sample::default(), self.faults + 1);
                }
                self.add(x, &sample, kind, scale);
                if is_even && (kind.gather || self.layers[0].is_empty()) {
                    let parts = self.by_estimator.iter_mut().zip(sample.by_estimator);
                    parts.for_each(|(total, part)| *total += f64::from(part));
                }
            }
            self.pixels[x].taken = to;
        }
    }

    #[inline]
    fn add(&mut self, x: usize, sample: &Sample, kind: SampleKind, scale: f32) {
        if let Some(parts) = self.parts.get_mut(x) {
            parts.add(sample, kind, scale);
        }
        let surface = &sample.surface;
        let mut add_to = |layer: Layer, color: Rgb| {
            if let Some(sums) = self.layers[layer as usize].get_mut(x) {
                sums.add(color, sample.layers[layer as usize] * scale);
            }
        };
        if kind.gather {
            add_to(Layer::Indirect, surface.albedo);
            add_to(Layer::Caustic, surface.albedo);
        }
        if kind.gloss {
            add_to(Layer::Gloss, surface.tint);
        }
        if kind.camera {
            add_to(Layer::Direct, surface.albedo);
            let (pixel, own) = (&mut self.pixels[x], sample.layers[Layer::Unfiltered as usize] * scale);
            pixel.own += own.extend(own.length_squared().min(GREATEST_SQUARE));
            pixel.position += surface.position.extend(f32::from(surface.normal != Vec3A::ZERO));
            pixel.normal += surface.normal.extend((surface.albedo + surface.tint).length_squared());
            if let Some(tint) = self.tints.get_mut(x) {
                *tint += surface.tint;
            }
            if let Some(passes) = self.passes.get_mut(x) {
                passes.add(&sample.first_hit);
            }
        }
    }

    /// Calls `visit` with each group of channels of pixel `x`, and its name in shards and checkpoints.
    pub fn visit_sums(&mut self, x: usize, mut visit: impl FnMut(&str, Sum, &mut [f32])) {
        let pixel = &mut self.pixels[x];
        visit(Layer::Unfiltered.names()[0], Sum::Light, pixel.own.as_mut());
        visit("position", Sum::Vector, pixel.position.as_mut());
        visit("normal", Sum::Vector, pixel.normal.as_mut());
        for (layer, sums) in Layer::DENOISED.into_iter().zip(&mut self.layers) {
            if let Some(sums) = sums.get_mut(x) {
                sums.visit_sums(layer.names(), &mut visit);
            }
        }
        if let Some(tint) = self.tints.get_mut(x) {
            visit("tint", Sum::Color, tint.as_mut());
        }
        if let Some(parts) = self.parts.get_mut(x) {
            parts.visit_sums(&mut visit);
        }
        if let Some(passes) = self.passes.get_mut(x) {
            passes.visit_sums(&mut visit);
        }
    }

    /// For each kind of sample: 1 if pixel `x` has shown a lobe for it, and else 0.
    #[inline]
    pub fn kinds_in_use(&self, x: usize) -> Vec3A {
        let has_gloss = self.tints.get(x).is_some_and(|tint| tint.x > 0.0);
        let has_diffuse = self.layers[0].get(x).is_some_and(|sums| sums.count() > 0.0 || !has_gloss);
        Vec3A::new(1.0, has_diffuse.into(), has_gloss.into())
    }

    /// The albedo that remodulates `layer` in pixel `x`.
    #[inline]
    pub fn color(&self, layer: Layer, x: usize) -> Rgb {
        let sum = match layer {
            Layer::Gloss => self.tints.get(x).copied(),
            _ => self.layers[Layer::Direct as usize].get(x).map(LayerSums::color),
        };
        sum.unwrap_or_default() / self.pixels[x].taken.camera_samples.max(1) as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_sample_takes_its_own_run_of_indices_and_shares_a_ray_where_they_meet() {
        let (mut film, taken) = (Film::new([1, 1], 1.0, |_| true), std::cell::RefCell::new(Vec::new()));
        film.rows[0].pixels[0].taken = Counts { camera_samples: 9, gathers: 1, gloss: 2 };
        let sample = |_, index, kind: SampleKind| {
            taken.borrow_mut().push((index, [kind.camera, kind.gather, kind.gloss].map(u8::from)));
            Sample::default()
        };
        let until = |_, _: &Pixel| Counts { camera_samples: 10, gathers: 3, gloss: 4 };
        film.rows[0].add_samples(RowPass { y: 0, scale: 1.0, is_even: false }, until, sample);
        assert_eq!(taken.take(), [(1, [0, 1, 0]), (2, [0, 1, 1]), (3, [0, 0, 1]), (9, [1, 0, 0])]);
    }

    #[test]
    fn a_sample_that_is_not_finite_is_kept_out_and_reported() {
        let mut film = Film::new([1, 2], 1.0, |_| false);
        let sample = |_, index: u32, _| {
            let mut sample = Sample::default();
            sample.layers[Layer::Unfiltered as usize] =
                Rgb::splat([1.0, f32::NAN, f32::INFINITY, 2.0][index as usize]);
            sample
        };
        let pass = RowPass { y: 1, scale: 1.0, is_even: true };
        film.rows[1].add_samples(pass, |_, _| Counts { camera_samples: 4, ..Counts::default() }, sample);
        assert_eq!(film.rows[1].pixels[0].own.x, 3.0);
        assert_eq!(film.faults(), Some(Faults { count: 2, first_row: 1 }));
    }
}
