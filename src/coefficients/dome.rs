//! The sky in patches for its own light, and in smaller cells for the sun's. +y is up.
//!
//! A patch is 7.5° high and about 15° wide, since the sky changes fastest with height. It holds two rows of four cells.

use std::f32::consts::{FRAC_PI_2, PI, TAU};
use std::sync::LazyLock;

use glam::{Vec2, Vec3, Vec4};

use crate::light::perez::{PerezSky, gradation, indicatrix};
use crate::math::atan2;

const ROW_LENGTHS: [usize; 12] = [24, 24, 23, 22, 20, 18, 16, 13, 11, 8, 5, 2];
const ROW_HEIGHT: f32 = FRAC_PI_2 / ROW_LENGTHS.len() as f32;

/// All that lies below the horizon is one more patch, the last.
pub(super) const GROUND: usize = 186;
pub(crate) const SKY_PATCHES: usize = GROUND + 1;
pub(super) const CELLS_PER_PATCH: usize = 8;
pub(super) const SUN_CELLS: usize = GROUND * CELLS_PER_PATCH;

pub(crate) static DOME: LazyLock<Dome> = LazyLock::new(Dome::new);

pub(crate) struct Dome {
    /// The first patch of each row.
    starts: [usize; ROW_LENGTHS.len()],
    patches: Vec<SkyPatch>,
}

struct SkyPatch {
    row: usize,
    /// Its lower, middle and upper heights, as sines of the altitude.
    heights: [f32; 3],
    /// The azimuth at which it starts, and its width, in radians.
    span: [f32; 2],
    centre: Vec3,
    solid_angle: f32,
    /// Those that touch it.
    neighbours: Vec<usize>,
}

/// The four cells around the sun, with bilinear weights.
#[derive(Clone, Copy)]
pub(crate) struct SunCells(pub(super) [(u16, f32); 4]);

/// A mean of many hours, in cd/m².
#[derive(Clone)]
pub(crate) struct MeanSky {
    pub(super) patches: Vec<f64>,
    /// The suns alone, each spread over its cells.
    pub(super) cells: Vec<f64>,
}

impl MeanSky {
    pub fn dark() -> Self {
        Self { patches: vec![0.0; SKY_PATCHES], cells: vec![0.0; SUN_CELLS] }
    }

    /// What it gives level ground.
    pub fn level_lux(&self) -> f64 {
        let of_patch = |(index, own): (usize, &SkyPatch)| {
            let suns = self.cells[index * CELLS_PER_PATCH..][..CELLS_PER_PATCH].iter().sum::<f64>();
            (self.patches[index] + suns / CELLS_PER_PATCH as f64) * f64::from(own.solid_angle * own.centre.y)
        };
        DOME.patches.iter().enumerate().map(of_patch).sum()
    }

    /// Adds a `share` of one hour.
    pub fn add(&mut self, share: f64, patches: &[f64], sun: &SunCells, sun_lux: f32) {
        self.patches.iter_mut().zip(patches).for_each(|(sum, own)| *sum += share * own);
        for (cell, weight) in sun.0.map(|(cell, weight)| (usize::from(cell), weight)) {
            self.cells[cell] += share * f64::from(sun_lux * weight / DOME.cell_solid_angle(cell));
        }
    }
}

impl Dome {
    fn new() -> Self {
        let mut dome = Self { starts: [0; ROW_LENGTHS.len()], patches: Vec::with_capacity(GROUND) };
        for (row, length) in ROW_LENGTHS.into_iter().enumerate() {
            dome.starts[row] = dome.patches.len();
            let heights = [0.0, 0.5, 1.0].map(|part| ((row as f32 + part) * ROW_HEIGHT).sin());
            let width = TAU / length as f32;
            dome.patches.extend((0..length).map(|column| SkyPatch {
                row,
                heights,
                span: [column as f32 * width, width],
                centre: direction((column as f32 + 0.5) * width, (heights[0] + heights[2]) / 2.0),
                solid_angle: width * (heights[2] - heights[0]),
                neighbours: Vec::new(),
            }));
        }
        for index in 0..GROUND {
            let own = &dome.patches[index];
            let touches = |other: &usize| {
                let SkyPatch { row, span: [start, width], .. } = dome.patches[*other];
                let apart = (start + width / 2.0 - own.span[0] - own.span[1] / 2.0 + PI).rem_euclid(TAU) - PI;
                *other != index && row.abs_diff(own.row) <= 1 && apart.abs() <= 0.501 * (width + own.span[1])
            };
            dome.patches[index].neighbours = (0..GROUND).filter(touches).collect();
        }
        dome
    }

    /// `None` below the horizon. Its patch is the cell over `CELLS_PER_PATCH`.
    #[inline]
    pub(super) fn cell_at(&self, direction: Vec3) -> Option<usize> {
        let Vec2 { x: turns, y: rows } = place(direction);
        let row = (rows as usize).min(2 * ROW_LENGTHS.len() - 1);
        (direction.y > 0.0).then(|| self.cell(row, (turns * (4 * ROW_LENGTHS[row / 2]) as f32) as usize))
    }

    /// By its row of cells and its column, which goes round.
    #[inline]
    fn cell(&self, row: usize, column: usize) -> usize {
        let columns = 4 * ROW_LENGTHS[row / 2];
        let column = if column >= columns { column - columns } else { column };
        (self.starts[row / 2] + column / 4) * CELLS_PER_PATCH + row % 2 * 4 + column % 4
    }

    /// A direction that is uniform over a `patch`, and its cell. `u.x` alone picks the cell.
    #[inline]
    pub(super) fn sample(&self, patch: usize, u: Vec2) -> (Vec3, usize) {
        let SkyPatch { heights: [low, middle, high], span: [start, width], .. } = self.patches[patch];
        let lower = (middle - low) / (high - low);
        let (row, along, height) = match u.x < lower {
            true => (0, u.x / lower, low + u.y * (middle - low)),
            false => (1, (u.x - lower) / (1.0 - lower), middle + u.y * (high - middle)),
        };
        (
            direction(start + along * width, height),
            patch * CELLS_PER_PATCH + 4 * row + ((4.0 * along) as usize).min(3),
        )
    }

    #[inline]
    pub(super) fn solid_angle(&self, patch: usize) -> f32 {
        self.patches[patch].solid_angle
    }

    /// The sine of its altitude.
    pub(super) fn height(&self, patch: usize) -> f32 {
        self.patches[patch].centre.y
    }

    pub(super) fn cell_solid_angle(&self, cell: usize) -> f32 {
        let (patch, row) = (&self.patches[cell / CELLS_PER_PATCH], cell % CELLS_PER_PATCH / 4);
        patch.span[1] / 4.0 * (patch.heights[row + 1] - patch.heights[row])
    }

    pub(super) fn neighbours(&self, patch: usize) -> &[usize] {
        &self.patches[patch].neighbours
    }

    pub fn cells_around(&self, sun: Vec3) -> SunCells {
        let Vec2 { x: turns, y: rows } = place(sun);
        let last = 2 * ROW_LENGTHS.len() - 1;
        let rows = (rows - 0.5).clamp(0.0, last as f32);
        SunCells(std::array::from_fn(|corner| {
            let row = (rows as usize + corner / 2).min(last);
            let count = (4 * ROW_LENGTHS[row / 2]) as f32;
            let columns = (turns * count - 0.5).rem_euclid(count) % count;
            let share = |along: f32, side: usize| if side == 0 { 1.0 - along.fract() } else { along.fract() };
            let cell = self.cell(row, columns as usize + corner % 2);
            (cell as u16, share(rows, corner / 2) * share(columns, corner % 2))
        }))
    }

    /// Fills in the luminance of each patch, so that level ground gets the sky's lux. The ground below the horizon has
    /// this `reflectance`.
    pub fn luminances(&self, sky: &PerezSky, sun: Vec3, reflectance: f32, patches: &mut [f64]) {
        let by_row = self.starts.map(|start| gradation(sky.distribution, self.patches[start].centre.y));
        let mut level = 0.0;
        for (own, luminances) in self.patches.chunks(4).zip(patches[..GROUND].chunks_mut(4)) {
            let cos = Vec4::from_array(std::array::from_fn(|lane| own[lane % own.len()].centre.dot(sun)));
            let angles = atan2((1.0 - cos * cos).max(Vec4::ZERO).map(f32::sqrt), cos);
            for (lane, (own, luminance)) in own.iter().zip(luminances).enumerate() {
                let relative = by_row[own.row] * indicatrix(sky.distribution, angles[lane], cos[lane]);
                level += relative * own.centre.y * own.solid_angle;
                *luminance = relative.into();
            }
        }
        let scale = f64::from(sky.sky_lux / level.max(f32::MIN_POSITIVE));
        patches[..GROUND].iter_mut().for_each(|luminance| *luminance *= scale);
        patches[GROUND] = (reflectance * (sky.sky_lux + sky.sun_lux * sun.y.max(0.0)) / PI).into();
    }
}

#[inline]
fn direction(azimuth: f32, height: f32) -> Vec3 {
    let Vec2 { x, y: z } = Vec2::from_angle(azimuth) * (1.0 - height * height).max(0.0).sqrt();
    Vec3::new(x, height, z)
}

/// Its azimuth in turns from 0 to 1, and its altitude in rows of cells.
#[inline]
fn place(direction: Vec3) -> Vec2 {
    let Vec3 { x, y, z } = direction;
    let angles = atan2(Vec4::new(z, y, 0.0, 0.0), Vec4::new(x, (x * x + z * z).sqrt(), 1.0, 1.0));
    Vec2::new(angles.x / TAU + f32::from(angles.x < 0.0), angles.y * (2.0 / ROW_HEIGHT))
}

#[cfg(test)]
mod tests {
    use glam::Vec4Swizzles;

    use super::*;
    use crate::sampling::chi_square::assert_counts;
    use crate::sampling::{Sampler, Seed, warp};

    #[test]
    fn cells_tile_the_sky_and_are_sampled_by_their_solid_angles() {
        assert_eq!(ROW_LENGTHS.iter().sum::<usize>(), GROUND);
        const SAMPLES: u32 = 400_000;
        let expected = |cell| f64::from(SAMPLES as f32 * DOME.cell_solid_angle(cell) / TAU);
        let expected: Vec<f64> = (0..SUN_CELLS).map(expected).collect();
        let patches = crate::sampling::Discrete::new((0..GROUND).map(|patch| DOME.solid_angle(patch)));
        let (mut found, mut sampled, mut strays) = (vec![0.0; SUN_CELLS], vec![0.0; SUN_CELLS], 0);
        for index in 0..SAMPLES {
            let u = Sampler::new(Seed::new(index.into()), 0).draw();
            let direction = warp::sphere(u.xy());
            found[DOME.cell_at(direction.with_y(direction.y.abs().max(1e-9))).unwrap()] += 1.0;
            let (direction, cell) = DOME.sample(patches.sample(u.z).unwrap().index, u.xy());
            sampled[cell] += 1.0;
            strays += u32::from(DOME.cell_at(direction) != Some(cell));
        }
        assert_counts("directions", &found, &expected);
        assert_counts("samples", &sampled, &expected);
        // Rounding moves only those on an edge.
        assert!(strays < SAMPLES / 2000, "{strays}");
    }

    #[test]
    fn the_cells_around_the_sun_interpolate_its_direction() {
        let middle = |cell: usize| {
            let SkyPatch { row, span: [start, width], .. } = DOME.patches[cell / CELLS_PER_PATCH];
            let altitude = (row as f32 + 0.25 + 0.5 * (cell % CELLS_PER_PATCH / 4) as f32) * ROW_HEIGHT;
            direction(start + width * ((cell % 4) as f32 + 0.5) / 4.0, altitude.sin())
        };
        // Chords lie within their arcs: most in the last row but one, which has 8 cells, and a little between two rows.
        let sag = (0.75 * ROW_HEIGHT).sin() * (1.0 - (PI / 8.0).cos()) + 1.0 - (ROW_HEIGHT / 4.0).cos();
        for index in 0..4000 {
            let u = Sampler::new(Seed::new(0), index).draw();
            let sun = direction(TAU * u.x, 0.04 + 0.958 * u.y);
            let mean: Vec3 =
                DOME.cells_around(sun).0.iter().map(|&(cell, weight)| middle(cell.into()) * weight).sum();
            assert!(mean.distance(sun) < sag, "{sun} {mean}");
        }
    }
}
