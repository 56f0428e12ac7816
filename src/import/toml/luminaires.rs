//! The `[[luminaire]]` tables.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use glam::{DMat3, DQuat, DVec2, DVec3, Vec3};
use serde::Deserialize;

use super::lights::array_cells;
use super::reader::Reader;
use super::values::{Exactly, Kelvin, Point, Spanned};
use crate::error::{Error, Result, require};
use crate::import::files;
use crate::import::photometry::Photometry;
use crate::light::Product;
use crate::scene::Light;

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
        let axis = table.look_at.map_or(-self.up, |target| target.vector() - table.position.vector());
        let axis = axis.try_normalize().ok_or_else(|| Error::Invalid("a light needs a direction".into()))?;
        // Tilted like a floodlight on its bracket, it lifts the side of C0.
        let lifted = Some(self.up.reject_from_normalized(axis)).filter(|lifted| lifted.length() > 1e-9);
        let rotation = table.rotation.unwrap_or(0.0);
        require(rotation.is_finite(), "`rotation` must be a number")?;
        let c0 =
            DQuat::from_axis_angle(-axis, rotation.to_radians()) * lifted.map_or(DVec3::X, DVec3::normalize);
        let turn = DMat3::from_cols(c0, c0.cross(axis), -axis);

        let tilt = photometry.tilt_factor(axis.angle_between(-self.up).to_degrees());
        let (product, of_lamp_set) = self.fitted(photometry.product, table)?;
        // A rated flux is that of the lamp as it was measured, so it loses as much by a tilt as the file's does.
        let strength = tilt * table.lumens.map_or(of_lamp_set, |lumens| lumens / product.web.flux());
        let color = Kelvin::color(table.temperature) * strength * table.factor.unwrap_or(1.0);

        require(table.count.is_some() == table.spacing.is_some(), "`count` and `spacing` need each other")?;
        let spacing = table.spacing.map_or(DVec2::ZERO, |spacing| DVec2::from(spacing.0) * self.metres);
        let group = table.group.clone().unwrap_or_else(|| files::stem(table.file.get().as_ref()));
        let other_axis = self.up.cross(DVec3::X);
        array_cells(table.count)?.try_for_each(|cell| {
            let offset = cell * spacing;
            let position = self.place(table.position) + DVec3::X * offset.x + other_axis * offset.y;
            let light = Light::luminaire(Arc::clone(&product), color, position, turn);
            self.content.add_light(light.in_group(Some(&group)))
        })
    }

    /// The file's `product` as `table` has it, and the flux of its set of lamps over that of the first.
    fn fitted(&mut self, mut product: Product, table: &Luminaire) -> Result<(Arc<Product>, f32)> {
        let Product { aperture, datasheet, .. } = &mut product;
        aperture.size = table.size.map_or(aperture.size, |size| self.place(size).as_vec3());
        require(aperture.size.cmpge(Vec3::ZERO).all(), "a luminaire's size must be at least 0")?;
        require(table.watts.is_none_or(|watts| watts > 0.0 && watts < 1e9), "`watts` must be above 0")?;

        let (sets, list) = (&datasheet.lamp_sets, datasheet.list_of_lamp_sets());
        if sets.len() > 1 && table.lamp_set.is_none() {
            let doubt = format!(
                "`{}` has several sets of lamps ({list}); the first is used, and `lamp_set` chooses",
                table.file.get()
            );
            self.import.warn(self.source.path, Some(self.source.line_of(&table.file)), doubt);
        }
        let index = table.lamp_set.unwrap_or(1).wrapping_sub(1);
        let cause = if sets.is_empty() {
            "an IES file has only `lamp_set = 1`".into()
        } else {
            format!("`lamp_set` must name a set that has a flux ({list})")
        };
        require(index == 0 || sets.get(index).is_some_and(|set| set.lumens > 0.0), &cause)?;
        let of_lamp_set = sets.get(index).map_or(1.0, |set| set.lumens / sets[0].lumens);
        datasheet.watts = table.watts.or(sets.get(index).map_or(datasheet.watts, |set| set.watts));
        (datasheet.lamp_set, datasheet.factor) = (index, table.factor);
        table.name.iter().for_each(|name| datasheet.name.clone_from(name));
        product.is_visible = table.visible_to_camera.unwrap_or(true);
        Ok((product.into(), of_lamp_set))
    }
}
