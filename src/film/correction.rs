//! Turns a film's checks into a correction of its gathered light, and into the bias that may be left.
//!
//! Checks are far noisier than the picture. So they are averaged over ever smaller regions, and each average is shrunk
//! towards zero unless it stands out from its own noise. As checks grow in number, any error is corrected in full.

use glam::{UVec2, UVec3, Vec3A, Vec4};
use rayon::prelude::*;

use super::checks::{CheckSums, Checks, Grid};
use crate::math::{Rgb, luminance};

/// The radii of the tent filters, in cells, after the mean of the whole picture.
const RADII: [f32; 4] = [8.0, 4.0, 2.0, 1.0];

/// The radius at which the error that is left is judged: about a sixteenth of the picture.
const JUDGED_RADIUS: f32 = 3.0;

/// In standard errors: a residual that is corrected, and one that counts in the stated error.
const CERTAIN: f32 = 3.5;
const LIKELY: f32 = 2.0;

/// What the gathered light of a whole picture is usually off by, as a share of it. It is the prior for a mean residual
/// that is not certain. More corrects small errors sooner, and adds more noise to a right solution. From the generated
/// rooms.
const USUAL_ERROR: f32 = 0.007;

/// A ratio to a trace of light says nothing.
const MAX_GAIN: f32 = 8.0;

pub(crate) struct Correction {
    grid: Grid,
    /// For each cell, or one for all: the factor on gathered light, and in w the squared bias that may be left, over
    /// that of all the light.
    cells: Vec<Vec4>,
    /// The share of the picture's light that it adds.
    pub added: f32,
}

/// The variance of a picture's mean brightness, over its square.
#[derive(Clone, Copy)]
pub(crate) struct BrightnessVariance {
    /// From not knowing the solution's error better.
    pub of_checks: f32,
    pub of_gathers: f32,
}

impl BrightnessVariance {
    /// For a film with so many `gathers` in all. `None` with too few checks to tell.
    pub fn new(checks: &Checks, gathers: f64) -> Option<Self> {
        const MIN_CHECKS: u64 = 32;
        let total = checks.total();
        let relative = |square: f32| (square.sqrt() / total.light.max(f32::MIN_POSITIVE)).min(1.0).powi(2);
        (checks.count >= MIN_CHECKS).then(|| Self {
            of_checks: relative(total.squared_residual),
            of_gathers: relative(total.squared_deviation) * (checks.count as f64 / gathers.max(1.0)) as f32,
        })
    }
}

impl Correction {
    pub fn new(checks: &Checks, grid: Grid) -> Self {
        let total = checks.total();
        let prior = (USUAL_ERROR * luminance(total.gathered)).powi(2);
        let by_prior = prior / (prior + total.squared_residual).max(f32::MIN_POSITIVE);
        let first = step(&total, certainty(&total).max(by_prior));
        let (mut cells, mut left) = (vec![Vec4::ONE.with_w(0.0); checks.cells.len()], checks.cells.clone());
        apply(&vec![first; cells.len()], &mut cells, &mut left);
        for radius in RADII {
            let steps: Vec<Vec4> =
                filtered(&left, grid, radius).iter().map(|own| step(own, certainty(own))).collect();
            apply(&steps, &mut cells, &mut left);
        }
        for (cell, sums) in cells.iter_mut().zip(filtered(&left, grid, JUDGED_RADIUS)) {
            let proven = luminance(sums.residual).powi(2) - LIKELY * LIKELY * sums.squared_residual;
            cell.w += relative(proven.max(0.0), &sums);
        }
        let left: Rgb = left.iter().map(|sums| sums.residual).sum();
        let added = luminance(total.residual - left);
        if cells.iter().all(|&cell| cell == cells[0]) {
            cells.truncate(1);
        }
        Self { grid, cells, added: added / (total.light + added).max(f32::MIN_POSITIVE) }
    }

    /// The factor on the gathered light of a `pixel` that shows `position`, and its relative squared bias.
    #[inline]
    pub fn at(&self, pixel: UVec2, position: impl FnOnce() -> Vec3A) -> (Rgb, f32) {
        let value = if let [only] = self.cells[..] { only } else { self.interpolated(pixel, position()) };
        (Rgb::from_vec4(value), value.w)
    }

    fn interpolated(&self, pixel: UVec2, position: Vec3A) -> Vec4 {
        let place = self.grid.place(pixel, position);
        let (low, part) = (place.as_uvec3(), place.fract());
        let high = (low + 1).min(self.grid.size() - 1);
        let at = |x, y, z| self.cells[self.grid.index(UVec3::new(x, y, z))];
        let row = |y, z| at(low.x, y, z).lerp(at(high.x, y, z), part.x);
        let plane = |z| row(low.y, z).lerp(row(high.y, z), part.y);
        if part.z > 0.0 { plane(low.z).lerp(plane(high.z), part.z) } else { plane(low.z) }
    }
}

/// From 0, for a residual that may be chance, to 1.
fn certainty(sums: &CheckSums) -> f32 {
    let doubt =
        CERTAIN * sums.squared_residual.sqrt() / luminance(sums.residual).abs().max(f32::MIN_POSITIVE);
    if sums.squared_residual > 0.0 { 1.0 - doubt.min(1.0).powi(4) } else { 0.0 }
}

/// What a `share` of the residual adds to the factor, and to the relative squared error.
fn step(sums: &CheckSums, share: f32) -> Vec4 {
    let ratio = sums.residual * share / sums.gathered.max(Rgb::splat(f32::MIN_POSITIVE));
    ratio
        .clamp(Rgb::splat(-MAX_GAIN), Rgb::splat(MAX_GAIN))
        .extend(share * relative(sums.squared_residual, sums))
}

/// A squared error over that of the light.
fn relative(square: f32, sums: &CheckSums) -> f32 {
    (square.sqrt() / sums.light.max(f32::MIN_POSITIVE)).min(1.0).powi(2)
}

/// Adds `steps` to the `cells`, and takes what they correct from the residuals that are `left`.
fn apply(steps: &[Vec4], cells: &mut [Vec4], left: &mut [CheckSums]) {
    for ((step, cell), left) in steps.iter().zip(cells).zip(left) {
        let next = (*cell + step).clamp(Vec4::ZERO, Vec4::splat(MAX_GAIN));
        left.residual -= Rgb::from_vec4(next - *cell) * left.gathered;
        *cell = next;
    }
}

/// The sums around each cell, under a tent of this `radius`.
fn filtered(cells: &[CheckSums], grid: Grid, radius: f32) -> Vec<CheckSums> {
    let places: Vec<Vec3A> = grid.cells().map(UVec3::as_vec3a).collect();
    let around = |middle: &Vec3A| {
        let mut sums = CheckSums::default();
        for (place, cell) in places.iter().zip(cells) {
            sums.add(cell, (1.0 - (place - middle).abs() / radius).max(Vec3A::ZERO).element_product());
        }
        sums
    };
    places.par_iter().with_min_len(64).map(around).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::film::Check;
    use crate::sampling::Seed;

    /// The factors on the left and on the right of a picture whose left half is so much too dark, from checks with a
    /// deviation of 0.29.
    fn factors(error: f32, count: u64) -> [f32; 2] {
        let grid = Grid::Screen(UVec2::splat(16));
        let mut checks = Checks::new(grid);
        for index in 0..count {
            let cell = index as usize % 256;
            let residual =
                Seed::new(1).child(index).fraction() - 0.5 + if cell % 16 < 8 { error } else { 0.0 };
            checks.add(
                grid,
                cell,
                &Check { light: 1.0, gathered: Rgb::ONE, residual: Rgb::splat(residual), ..Check::default() },
                1.0,
            );
        }
        [2, 13].map(|x| Correction::new(&checks, grid).at(UVec2::new(x, 8), || Vec3A::ZERO).0.y)
    }

    #[test]
    fn the_dark_side_of_a_wall_does_not_correct_the_lit_side_in_a_lightmap() {
        let grid = Grid::Space(crate::math::Aabb { min: Vec3A::ZERO, max: Vec3A::ONE });
        let mut checks = Checks::new(grid);
        let lit = Check { guide: 1.0, light: 1.0, gathered: Rgb::ONE, ..Check::default() };
        for _ in 0..100 {
            checks.add(grid, 0, &lit, 1.0);
            checks.add(grid, 0, &Check { residual: Rgb::splat(-0.3), ..Check::default() }, 1.0);
        }
        let factor = Correction::new(&checks, grid).at(UVec2::ZERO, || Vec3A::ZERO).0.y;
        assert!((factor - 1.0).abs() < 0.002, "{factor}");
    }

    #[test]
    fn an_error_is_corrected_where_it_is_and_noise_is_not_taken_for_one() {
        let [left, right] = factors(0.2, 1 << 18);
        assert!((left - 1.2).abs() < 0.02 && (right - 1.0).abs() < 0.02, "{left} and {right}");
        // The mean of so few is off by 0.018, and that of a cell by 0.29.
        assert!(factors(0.0, 256).iter().all(|factor| (factor - 1.0).abs() < 0.007));
    }
}
