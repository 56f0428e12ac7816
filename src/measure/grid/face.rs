//! One roughly flat part of what a grid covers, and the sensors in its cells.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::rooms;
use super::sheet::Sheet;
use crate::scene::Scene;

/// The position and the normal of the sensor for a place on a sheet, if that is part of the grid.
type Cover<'a> = Box<dyn Fn(DVec2) -> Option<(DVec3, DVec3)> + Sync + 'a>;

pub(crate) struct Face<'a> {
    pub sheet: Sheet,
    pub cover: Cover<'a>,
}

/// The sensor of one cell, in the traced space.
#[derive(Clone, Copy)]
pub(crate) struct Placed {
    pub cell: usize,
    pub position: DVec3,
    pub normal: DVec3,
    pub is_buried: bool,
}

impl<'a> Face<'a> {
    /// The sheet itself, at the places that it `holds`.
    pub fn flat(sheet: Sheet, holds: impl Fn(DVec2) -> bool + Sync + 'a) -> Self {
        Self { sheet, cover: Box::new(move |place| holds(place).then(|| (sheet.at(place), sheet.axes[2]))) }
    }

    /// In the middles of so many columns and rows within the `margin`, lifted by `offset`.
    pub fn sensors(&self, scene: &Scene, size: [usize; 2], margin: f64, offset: f64) -> Vec<Placed> {
        let sheet = self.sheet.inset(margin);
        let sensor = |cell: usize| {
            let place = sheet.middle_of(cell, size);
            let around = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y].map(|side| place + side * margin);
            let (position, normal) = (self.cover)(place)
                .filter(|_| margin == 0.0 || around.iter().all(|&near| (self.cover)(near).is_some()))?;
            let (position, normal) = if offset == 0.0 {
                (position, normal)
            } else {
                (position + sheet.axes[2] * offset, sheet.axes[2])
            };
            Some(Placed { cell, position, normal, is_buried: rooms::is_buried(scene, position, normal) })
        };
        (0..size[0] * size[1]).into_par_iter().filter_map(sensor).collect()
    }
}
