//! Paints the model's textures: what each surface sends out, as a screen is to show it.

use std::f32::consts::FRAC_1_PI;
use std::time::{Duration, Instant};

use glam::{UVec2, Vec2, Vec4};
use image::RgbaImage;
use rayon::prelude::*;

use super::atlas::Island;
use super::matt::as_matt;
use super::pages::{Coat, Layout};
use super::raster::{self, Raster};
use super::seams::filtered;
use crate::camera::Grade;
use crate::error::Result;
use crate::math::Rgb;
use crate::progress::{Monitor, Stage, Ticker};
use crate::scene::Scene;

/// A turned grid, which suits level and upright edges.
const SAMPLES: [[f32; 2]; 4] = [[0.375, 0.125], [0.875, 0.375], [0.125, 0.625], [0.625, 0.875]];

pub(super) struct Painter<'a> {
    pub scene: &'a Scene,
    pub grade: Grade,
}

impl Painter<'_> {
    /// One image for each page. `lights` are those of the `islands`.
    pub fn paint(
        &self,
        islands: &[Island],
        lights: &[Raster<Rgb>],
        layout: &Layout,
        monitor: &dyn Monitor,
    ) -> Result<Vec<RgbaImage>> {
        let area = |index: usize| {
            (islands[index].texels.size * layout.panels[index].zoom).element_product() as usize
        };
        let ticker = Ticker::start(monitor, Stage::Paint, (0..islands.len()).map(area).sum());
        let page = |(page, &(_, size)): (usize, &(Coat, UVec2))| {
            let members =
                (0..islands.len()).into_par_iter().filter(|&index| layout.panels[index].slot.page == page);
            let paint = |index: usize| {
                let painted = self.paint_island(&islands[index], &lights[index], layout.panels[index].zoom);
                ticker.tick(area(index)).map(|()| (layout.panels[index].slot.origin, painted))
            };
            let mut image = RgbaImage::new(size.x, size.y);
            for (origin, painted) in members.map(paint).collect::<Result<Vec<_>>>()? {
                for texel in raster::texels(painted.size) {
                    image[(origin + texel).into()].0 = painted[texel].unwrap_or_default();
                }
            }
            Ok(image)
        };
        layout.pages.iter().enumerate().map(page).collect()
    }

    /// Roughly how long it takes to paint and store so many `texels`, from a trial of some facets.
    pub fn time_for(&self, islands: &[Island], texels: f64) -> Duration {
        const TRIALS: usize = 4096;
        /// Mending, padding and encoding, over the cost of one sample.
        const OTHER_WORK: f64 = 3.0;
        let start = Instant::now();
        for trial in 0..TRIALS {
            let island = &islands[trial * islands.len() / TRIALS];
            std::hint::black_box(self.sent_out(island, 0, island.texels.size.as_vec2() / 2.0, Rgb::ONE));
        }
        let samples = texels * (SAMPLES.len() as f64 / rayon::current_num_threads() as f64 + OTHER_WORK);
        start.elapsed().mul_f64(samples / TRIALS as f64)
    }

    fn paint_island(&self, island: &Island, light: &Raster<Rgb>, zoom: u32) -> Raster<Option<[u8; 4]>> {
        let (size, zoom) = (light.size * zoom, zoom as f32);
        let homes = raster::homes(island.flats.iter().map(|flat| flat.scaled(zoom)), size);
        let samples: &[[f32; 2]] = match island.facets[0].object(self.scene).material.is_textured() {
            true => &SAMPLES,
            false => &[[0.5; 2]],
        };
        let paint = |(index, home): (usize, &Option<u32>)| {
            let (facet, corner) =
                ((*home)? as usize, UVec2::new(index as u32 % size.x, index as u32 / size.x).as_vec2());
            let irradiance = filtered(light, (corner + 0.5) / zoom);
            let sample = |&within: &[f32; 2]| {
                self.sent_out(island, facet, (corner + Vec2::from(within)) / zoom, irradiance)
            };
            let sum: Vec4 = samples.iter().map(sample).sum();
            Some(self.shown(Rgb::from_vec4(sum) / sum.w, sum.w / samples.len() as f32))
        };
        let mut painted = Raster {
            size,
            values: homes.values.par_iter().enumerate().with_min_len(1024).map(paint).collect(),
        };
        painted.pad(usize::MAX, |_| true, |neighbours| neighbours[neighbours.len() / 2]);
        painted
    }

    pub fn shown(&self, radiance: Rgb, opacity: f32) -> [u8; 4] {
        let shown = self.grade.shown(radiance);
        shown.extend(opacity).to_array().map(|value| (value * 255.0 + 0.5) as u8)
    }

    /// The radiance at a `place` of the island times its opacity, and then that opacity, which is never 0.
    fn sent_out(&self, island: &Island, facet: usize, place: Vec2, irradiance: Rgb) -> Vec4 {
        let (object, point) = (island.facets[0].object(self.scene), island.point(self.scene, facet, place));
        let (reflectance, opacity) = as_matt(object, &point);
        let radiance =
            object.material.emitted(&object.geometry, &point) + reflectance * irradiance * FRAC_1_PI;
        radiance.extend(1.0) * opacity.max(1e-4)
    }
}
