//! Values at the nodes of a grid.

use glam::DVec2;

#[derive(Clone)]
pub(crate) struct Field {
    /// Columns and rows.
    pub size: [usize; 2],
    /// Row by row from the top left. NaN where there is none.
    pub values: Vec<f64>,
}

impl Field {
    pub fn from_fn([columns, rows]: [usize; 2], value: impl Fn(isize, isize) -> f64) -> Self {
        let values =
            (0..columns * rows).map(|node| value((node % columns) as isize, (node / columns) as isize));
        Self { size: [columns, rows], values: values.collect() }
    }

    /// Beyond the edge, that of the nearest node.
    pub(super) fn node(&self, x: isize, y: isize) -> f64 {
        let [x, y] = [(x, 0), (y, 1)].map(|(at, axis)| (at.max(0) as usize).min(self.size[axis] - 1));
        self.values[y * self.size[0] + x]
    }

    /// Bilinear between the nodes that have a value. `None` if the nearest has none.
    pub fn at(&self, place: DVec2) -> Option<f64> {
        let (corner, share) = (place.floor(), place - place.floor());
        let (mut sum, mut total) = (0.0, 0.0);
        for (right, down) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
            let value = self.node(corner.x as isize + right, corner.y as isize + down);
            let weight = (share - DVec2::new((1 - right) as f64, (1 - down) as f64)).abs().element_product();
            if !value.is_nan() {
                (sum, total) = (sum + weight * value, total + weight);
            }
        }
        let nearest = place.round();
        (!self.node(nearest.x as isize, nearest.y as isize).is_nan()).then(|| sum / total)
    }

    /// Each value becomes a mean of the three by three around it.
    pub(super) fn blurred(&self) -> Self {
        let across = |x, y| (self.node(x - 1, y) + 2.0 * self.node(x, y) + self.node(x + 1, y)) / 4.0;
        Self::from_fn(self.size, |x, y| (across(x, y - 1) + 2.0 * across(x, y) + across(x, y + 1)) / 4.0)
    }
}
