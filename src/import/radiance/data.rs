//! Radiance's `.dat` files: values over a grid of one or two coordinates.

use std::path::Path;

use super::syntax::Words;
use crate::error::{Result, require};
use crate::import::files;

pub(super) struct Table {
    /// The coordinates along each axis, which rise or fall.
    pub axes: Vec<Vec<f64>>,
    /// The last axis changes fastest.
    values: Vec<f64>,
}

impl Table {
    pub fn read(path: &Path) -> Result<Self> {
        let text = files::read_text(path)?.replace(',', " ");
        let mut words = Words::new(&text);
        Self::parse(&mut words, text.len()).map_err(|error| error.at(path, Some(words.line)))
    }

    /// A text of so many `bytes` cannot hold more values.
    fn parse(words: &mut Words, bytes: usize) -> Result<Self> {
        let dimensions = words.count()?;
        require((1..=2).contains(&dimensions), "a lamp's table must have one or two dimensions")?;
        let mut axis = |_| {
            let (first, last, count) = (words.number()?, words.number()?, words.count()?);
            require(
                (2..=bytes).contains(&count),
                "an axis needs two or more values, and no more than the file holds",
            )?;
            let even = |index: usize| first + (last - first) * index as f64 / (count - 1) as f64;
            // Equal ends say that the coordinates are listed.
            let axis: Vec<f64> = (0..count)
                .map(|index| if first == last { words.number() } else { Ok(even(index)) })
                .collect::<Result<_>>()?;
            let is_ordered = axis.is_sorted() || axis.iter().rev().is_sorted();
            require(
                is_ordered && axis.iter().all(|angle| angle.abs() <= 720.0),
                "the angles must be in order, and in degrees",
            )?;
            Ok(axis)
        };
        let axes: Vec<Vec<f64>> = (0..dimensions).map(&mut axis).collect::<Result<_>>()?;
        let count = axes.iter().map(Vec::len).fold(1, usize::saturating_mul);
        Ok(Self { values: (0..count).map(|_| words.number()).collect::<Result<_>>()?, axes })
    }

    /// Linear between the values, and level beyond them.
    pub fn at(&self, coordinates: &[f64]) -> f64 {
        interpolated(&self.axes, &self.values, coordinates)
    }

    pub fn covers(&self, axis: usize, coordinate: f64) -> bool {
        let ends = [self.axes[axis][0], self.axes[axis][self.axes[axis].len() - 1]];
        (ends[0].min(ends[1]) - 1e-6..=ends[0].max(ends[1]) + 1e-6).contains(&coordinate)
    }
}

fn interpolated(axes: &[Vec<f64>], values: &[f64], coordinates: &[f64]) -> f64 {
    let ([axis, axes @ ..], [at, coordinates @ ..]) = (axes, coordinates) else { return values[0] };
    let (rises, stride) = (axis[0] < axis[axis.len() - 1], values.len() / axis.len());
    let after =
        axis.partition_point(|own| if rises { own <= at } else { own >= at }).clamp(1, axis.len() - 1);
    let step = axis[after] - axis[after - 1];
    let share = if step == 0.0 { 0.0 } else { ((at - axis[after - 1]) / step).clamp(0.0, 1.0) };
    let row = |index: usize| interpolated(axes, &values[index * stride..][..stride], coordinates);
    row(after - 1) * (1.0 - share) + row(after) * share
}
