//! The `[[luminaire]]` tables.

use std::collections::hash_map::Entry;

use glam::{DVec2, DVec3, Vec3};
use serde::Deserialize;

use super::lights::array_cells;
use super::reader::Reader;
use super::values::{Exactly, Kelvin, Point, Spanned};
use crate::error::{Result, require};
use crate::import::luminaire;
use crate::import::photometry::Photometry;
use crate::light::Product;

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Luminaire {
    /// An IES (.ies) or EULUMDAT (.ldt) file.
    file: Spanned<String>,
    /// The middle of its opening, or of the array.
    position: Point,
    /// A point on its axis. Default: it shines straight down.
    look_at: Option<Point>,
    /// Turns it about its axis, in degrees, anticlockwise as seen from behind. Default: 0.
    rotation: Option<f64>,
    /// What reports call it. Default: the file's.
    name: Option<String>,
    /// Which of the sets of lamps of an EULUMDAT file it has, from 1. Default: 1.
    lamp_set: Option<usize>,
    /// The power that each draws. Default: the file's.
    watts: Option<f32>,
    /// Whether pictures and their mirrors show its opening. Default: true.
    visible_to_camera: Option<bool>,
    /// The flux that leaves each. Default: the file's.
    lumens: Option<f32>,
    /// Multiplies its light, as a maintenance factor or a dimmer does. Default: 1.
    factor: Option<f32>,
    /// Its colour, in kelvin. Default: white.
    temperature: Option<Kelvin>,
    /// Its opening along C0, along C90 and along its axis. Default: the file's.
    size: Option<Point>,
    /// The name of its light group. Default: that of its file.
    group: Option<String>,
    /// Makes a level array: so many along x, and so many along the other level axis. Default: [1, 1].
    count: Option<Exactly<u32, 2>>,
    /// From one of the array to the next, each way.
    spacing: Option<Exactly<f64, 2>>,
}

impl Reader<'_> {
    pub fn add_luminaires(&mut self, table: &Luminaire) -> Result<()> {
        let photometry = self.source.with(&table.file, |name| {
            Ok(match self.photometries.entry(self.import.finder.find(self.source.path, name)?) {
                Entry::Occupied(entry) => entry.get().clone(),
                Entry::Vacant(entry) => {
                    let photometry = Photometry::read(entry.key(), self.import)?;
                    entry.insert(photometry).clone()
                }
            })
        })?;
        let luminaire = self.fitted(photometry, table)?;
        if let Some(doubt) = luminaire.doubt() {
            self.import.warn(self.source.path, Some(self.source.line_of(&table.file)), doubt);
        }
        let light_at = luminaire.hung(self.up)?;

        require(table.count.is_some() == table.spacing.is_some(), "`count` and `spacing` need each other")?;
        let spacing = table.spacing.map_or(DVec2::ZERO, |spacing| DVec2::from(spacing.0) * self.metres);
        let other_axis = self.up.cross(DVec3::X);
        array_cells(table.count)?.try_for_each(|cell| {
            let offset = cell * spacing;
            let position = self.place(table.position) + DVec3::X * offset.x + other_axis * offset.y;
            self.content.add_light(light_at(position))
        })
    }

    /// The file's luminaire as `table` has it.
    fn fitted(&self, mut photometry: Photometry, table: &Luminaire) -> Result<luminaire::Luminaire> {
        let Product { aperture, datasheet, is_visible, .. } = &mut photometry.product;
        aperture.size = table.size.map_or(aperture.size, |size| self.place(size).as_vec3());
        require(aperture.size.cmpge(Vec3::ZERO).all(), "a luminaire's size must be at least 0")?;
        require(table.watts.is_none_or(|watts| watts > 0.0 && watts < 1e9), "`watts` must be above 0")?;
        table.name.iter().for_each(|name| datasheet.name.clone_from(name));
        *is_visible = table.visible_to_camera.unwrap_or(true);

        let mut own = luminaire::Luminaire::of(photometry, table.file.get().as_ref());
        own.direction = table.look_at.map(|target| (target.vector() - table.position.vector()).into());
        (own.rotation, own.temperature) = (table.rotation.unwrap_or(0.0), table.temperature.map(|own| own.0));
        (own.lumens, own.factor, own.lamp_set, own.watts) =
            (table.lumens, table.factor, table.lamp_set, table.watts);
        table.group.iter().for_each(|group| own.group.clone_from(group));
        Ok(own)
    }
}
