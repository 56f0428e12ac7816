//! Sums of samples for each pixel, in tiles that threads work on.

use glam::{DVec3, UVec2};
use rayon::prelude::*;

use super::eye_path::Gathered;
use crate::math::Rgb;
use crate::statistics::Shares;

const TILE_SIDE: u32 = 8;

pub(super) struct Film {
    pub tiles: Vec<Tile>,
    size: UVec2,
}

pub(super) struct Tile {
    corner: UVec2,
    size: UVec2,
    /// In `f64`, so that a late sample still counts in full.
    sums: Vec<DVec3>,
    by_supplier: [f64; 5],
    /// For each of its pixels.
    pub samples: u32,
}

impl Film {
    pub fn new(size: [u32; 2]) -> Self {
        let size = UVec2::from(size);
        let starts = |length: u32| (0..length).step_by(TILE_SIDE as usize);
        let tile = |corner: UVec2| {
            let size = (size - corner).min(UVec2::splat(TILE_SIDE));
            let sums = vec![DVec3::ZERO; size.element_product() as usize];
            Tile { corner, size, sums, by_supplier: [0.0; 5], samples: 0 }
        };
        let corners = starts(size.y).flat_map(|y| starts(size.x).map(move |x| UVec2::new(x, y)));
        Self { tiles: corners.map(tile).collect(), size }
    }

    /// The mean of each pixel, row by row from the top; black where there is no sample yet.
    pub fn resolve(&self) -> Vec<Rgb> {
        let width = self.size.x as usize;
        let mut pixels = vec![Rgb::ZERO; width * self.size.y as usize];
        let bands = self.tiles.par_chunks(width.div_ceil(TILE_SIDE as usize));
        pixels.par_chunks_mut(width * TILE_SIDE as usize).zip(bands).for_each(|(band, tiles)| {
            for tile in tiles {
                for (pixel, mean) in tile.pixels().zip(tile.means()) {
                    let index = (pixel.y - tile.corner.y) as usize * width + pixel.x as usize;
                    band[index] = mean;
                }
            }
        });
        pixels
    }

    pub fn samples_per_pixel(&self) -> f64 {
        let samples: f64 =
            self.tiles.iter().map(|tile| f64::from(tile.samples) * tile.sums.len() as f64).sum();
        samples / self.size.as_dvec2().element_product()
    }

    pub fn shares(&self) -> Shares {
        let sums: [f64; 5] = std::array::from_fn(|supplier| {
            self.tiles.iter().map(|tile| tile.by_supplier[supplier] / f64::from(tile.samples.max(1))).sum()
        });
        let total = sums.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let [direct, traced, radiosity, global_map, caustic_map] = sums.map(|sum| sum / total);
        Shares { direct, traced, radiosity, global_map, caustic_map }
    }
}

impl Tile {
    fn pixels(&self) -> impl Iterator<Item = UVec2> + use<> {
        let (corner, size) = (self.corner, self.size);
        (0..size.y).flat_map(move |y| (0..size.x).map(move |x| corner + UVec2::new(x, y)))
    }

    pub fn means(&self) -> impl ExactSizeIterator<Item = Rgb> {
        self.sums.iter().map(|sum| (sum / f64::from(self.samples.max(1))).as_vec3a())
    }

    /// Adds `count` samples to each pixel. `sample` is given the pixel and the sample's index.
    pub fn expose(&mut self, count: u32, sample: impl Fn(UVec2, u32) -> Gathered) {
        for (pixel, sum) in self.pixels().zip(&mut self.sums) {
            for index in self.samples..self.samples + count {
                let gathered = sample(pixel, index);
                debug_assert!(
                    gathered.radiance.is_finite(),
                    "sample {index} of pixel {pixel} is {}",
                    gathered.radiance
                );
                *sum += gathered.radiance.as_dvec3();
                for (total, part) in self.by_supplier.iter_mut().zip(gathered.by_supplier) {
                    *total += f64::from(part);
                }
            }
        }
        self.samples += count;
    }
}
