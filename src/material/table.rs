//! Directional albedos that have no closed form, tabulated by the angle of view and the roughness.

use glam::{Vec2, Vec3, Vec4};

/// Columns are even in the square root of the cosine, since albedos change fastest at grazing angles.
const COLUMNS: usize = 24;
const MAX_ROWS: usize = 10;

/// Four albedos. What each means is up to the model.
#[derive(Debug)]
pub(super) struct Table {
    /// Rows are even in the square root of the width, between these.
    roots: [f32; 2],
    rows: Vec<[Vec4; COLUMNS]>,
}

/// A table at one roughness.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    rows: [&'a [Vec4; COLUMNS]; 2],
    weight: f32,
}

impl Table {
    /// `row` is given a width between the `bounds`, and returns the albedos for each direction of view.
    pub fn new<F: Fn(Vec3) -> Vec4>(bounds: [f32; 2], row: impl Fn(f32) -> F) -> Self {
        let roots = bounds.map(|alpha| alpha.clamp(0.0, 1.0).sqrt());
        let steps = ((roots[1] - roots[0]) * (MAX_ROWS - 1) as f32).ceil() as usize;
        let fill = |step: usize| {
            let albedos = row((roots[0] + (roots[1] - roots[0]) * step as f32 / steps.max(1) as f32).powi(2));
            std::array::from_fn(|column| {
                albedos(at_cosine((column as f32 / (COLUMNS - 1) as f32).powi(2).max(1e-4)))
            })
        };
        Self { roots, rows: (0..=steps).map(fill).collect() }
    }

    #[inline]
    pub fn row(&self, alpha: f32) -> Row<'_> {
        let last = self.rows.len() - 1;
        if last == 0 {
            return Row { rows: [&self.rows[0]; 2], weight: 0.0 };
        }
        let place =
            ((alpha.sqrt() - self.roots[0]) / (self.roots[1] - self.roots[0])).clamp(0.0, 1.0) * last as f32;
        let below = (place as usize).min(last - 1);
        Row { rows: [&self.rows[below], &self.rows[below + 1]], weight: place - below as f32 }
    }
}

impl Row<'_> {
    #[inline]
    pub fn at(&self, cos: f32) -> Vec4 {
        let place = cos.sqrt() * (COLUMNS - 1) as f32;
        // A cast to a narrow integer is quicker.
        let left = usize::from(place as u8).min(COLUMNS - 2);
        let along = |row: &[Vec4; COLUMNS]| row[left].lerp(row[left + 1], place - left as f32);
        along(self.rows[0]).lerp(along(self.rows[1]), self.weight)
    }

    /// For values that are the same at every angle.
    #[inline]
    pub fn constant(&self) -> Vec4 {
        self.rows[0][0].lerp(self.rows[1][0], self.weight)
    }
}

fn at_cosine(cos: f32) -> Vec3 {
    Vec3::new((1.0 - cos * cos).sqrt(), 0.0, cos)
}

/// The mean of `value` over the unit square, on a Fibonacci lattice.
pub(super) fn mean_over_square(value: impl Fn(Vec2) -> Vec4) -> Vec4 {
    const POINTS: u32 = 377;
    let point = |k: u32| (Vec2::new(k as f32, (k * 233 % POINTS) as f32) + 0.5) / POINTS as f32;
    (0..POINTS).map(|k| value(point(k))).sum::<Vec4>() / POINTS as f32
}

/// The mean of `value` under light from all sides.
pub(super) fn mean_over_views(value: impl Fn(Vec3) -> Vec4) -> Vec4 {
    const STEPS: u32 = 32;
    let weighted = |cos: f32| value(at_cosine(cos)) * (2.0 * cos);
    (0..STEPS).map(|step| weighted((step as f32 + 0.5) / STEPS as f32)).sum::<Vec4>() / STEPS as f32
}
