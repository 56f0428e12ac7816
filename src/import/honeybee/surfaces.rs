//! Adds the faces of rooms, with their apertures and doors.

use std::collections::HashMap;

use glam::DVec3;
use serde_json::Value;

use super::modifiers::{CEILING, CONTEXT, DOOR, FLOOR, INNER_WINDOW, OUTER_SHADE, OUTER_WINDOW, Slot, WALL};
use super::outlines::area;
use super::reader::{Reader, within};
use super::schema::{FaceType, Object, Outline, radiance};
use crate::error::{Error, Result};
use crate::import::content::Part;
use crate::import::expansion::shortened;
use crate::material::Model;
use crate::scene::{MeshData, Shape};

/// A face, with the modifier set of its room.
#[derive(Clone, Copy)]
struct Face<'a>(&'a Object, Option<&'a Value>);

impl<'a> Reader<'a> {
    pub fn add_surfaces(&mut self) -> Result<()> {
        let (model, mut faces) = (self.model, Vec::new());
        for room in model.rooms.iter().flatten() {
            let set = self.set(radiance(&room.properties).and_then(|own| own.modifier_set.as_ref()))?;
            faces.extend(room.faces.iter().map(|face| Face(face, set)));
            self.add_shades_of(&room.indoor_shades, &room.outdoor_shades, set)?;
        }
        faces.extend(model.orphaned_faces.iter().flatten().map(|face| Face(face, None)));
        let twins = self.twins(&faces);
        for (index, &face) in faces.iter().enumerate() {
            let twin = twins.get(&index).map(|&twin| (faces[twin], twin < index));
            self.add_face(face, twin).map_err(within(&face.0.identifier))?;
        }
        for (openings, is_door) in [(&model.orphaned_apertures, false), (&model.orphaned_doors, true)] {
            openings
                .iter()
                .flatten()
                .try_for_each(|opening| self.add_opening(opening, is_door, true, None))?;
        }
        for shade in model.orphaned_shades.iter().flatten() {
            self.add_shade(shade, None, if shade.is_detached == Some(true) { CONTEXT } else { OUTER_SHADE })?;
        }
        model
            .shade_meshes
            .iter()
            .flatten()
            .try_for_each(|mesh| self.add_mesh(mesh).map_err(within(&mesh.identifier)))
    }

    /// For each face that lies back to back with one of the same outline, the index of that one.
    fn twins(&self, faces: &[Face]) -> HashMap<usize, usize> {
        let (mut twins, mut by_name, mut by_place) = (HashMap::new(), HashMap::new(), HashMap::new());
        for (index, Face(face, _)) in faces.iter().enumerate() {
            let (bounds, own) = (face.geometry.bounds(), area(&face.geometry.boundary));
            let is_alike = |other: &Object| {
                let is_near = |(a, b): (DVec3, DVec3)| a.abs_diff_eq(b, 2.0 * self.tolerance);
                bounds.into_iter().zip(other.geometry.bounds()).all(is_near)
                    && (own + area(&other.geometry.boundary)).length() <= 0.01 * own.length()
            };
            // Rooms that were never told of each other share a face too, if there is nothing in it.
            let is_blank = face.openings().next().is_none() && face.geometry.holes.iter().all(Vec::is_empty);
            let place =
                bounds.map(|corner| (corner / self.tolerance).round().to_array().map(|cell| cell as i64));
            let met = is_blank.then(|| by_place.insert(place, index)).flatten();
            let named = face.neighbour().and_then(|name| by_name.get(name).copied());
            if let Some(twin) =
                named.or(met).filter(|twin| !twins.contains_key(twin) && is_alike(faces[*twin].0))
            {
                twins.extend([(index, twin), (twin, index)]);
            }
            by_name.insert(&*face.identifier, index);
        }
        twins
    }

    /// Its `twin` comes with whether that has been drawn. Two twins are one surface, with a modifier on each side.
    fn add_face(&mut self, face @ Face(object, set): Face<'a>, twin: Option<(Face<'a>, bool)>) -> Result<()> {
        let is_wall = object.face_type.is_none_or(|kind| kind == FaceType::Wall);
        for (openings, is_door) in [(&object.apertures, false), (&object.doors, true)] {
            openings
                .iter()
                .flatten()
                .try_for_each(|opening| self.add_opening(opening, is_door, is_wall, set))?;
        }
        self.add_shades_of(&object.indoor_shades, &object.outdoor_shades, set)?;
        let Some(own) = self.finish_of_face(face)? else { return Ok(()) };
        let other = twin.map(|(twin, _)| self.finish_of_face(twin)).transpose()?.flatten();
        // A floor lends its name to the slab, since that is what people measure on.
        let is_floor = |Face(object, _): Face| object.face_type == Some(FaceType::Floor);
        if other.is_some()
            && twin.is_some_and(|(twin, is_first)| (is_floor(twin), is_first) > (is_floor(face), false))
        {
            return Ok(());
        }
        let openings: Vec<&Outline> = object.openings().map(|opening| &opening.geometry).collect();
        let Some(mut part) = self.part(object.name(), &object.geometry, &openings, own)? else {
            return Ok(());
        };
        if let Some(front) =
            other.filter(|&other| other != own).map(|other| self.shades.material(other).clone())
        {
            // A face's normal points out of its room.
            let sides = [front, part.material.clone()];
            if sides.iter().all(|side| !(side.traits().transmits || side.has_holes() || side.emits())) {
                part.material = Model::Sided(Box::new(sides)).into();
            } else {
                self.warn(format!(
                    "`{}` has another modifier in the next room, and keeps its own on both sides",
                    part.name
                ));
            }
        }
        self.content.add_part(part)
    }

    /// `None` for an air boundary.
    fn finish_of_face(&mut self, Face(face, set): Face<'a>) -> Result<Option<usize>> {
        let key = if face.is_outdoors() { "exterior_modifier" } else { "interior_modifier" };
        let slot = match face.face_type.ok_or_else(|| Error::Invalid("a face needs a `face_type`".into()))? {
            FaceType::Wall => Slot("wall_set", key, WALL),
            FaceType::Floor => Slot("floor_set", key, FLOOR),
            FaceType::RoofCeiling => Slot("roof_ceiling_set", key, CEILING),
            FaceType::AirBoundary => return Ok(None),
        };
        self.finish(radiance(&face.properties).and_then(|own| own.modifier.as_ref()), set, slot).map(Some)
    }

    fn add_opening(
        &mut self,
        opening: &'a Object,
        is_door: bool,
        in_wall: bool,
        set: Option<&'a Value>,
    ) -> Result<()> {
        self.add_shades_of(&opening.indoor_shades, &opening.outdoor_shades, set)?;
        if self.drawn.contains(&*opening.identifier) {
            return Ok(());
        }
        self.drawn.extend(opening.neighbour());
        let slot = match (is_door, opening.is_glass == Some(true), opening.is_outdoors()) {
            (false, _, false) => Slot("aperture_set", "interior_modifier", INNER_WINDOW),
            (false, ..) if opening.is_operable == Some(true) => {
                Slot("aperture_set", "operable_modifier", OUTER_WINDOW)
            }
            (false, ..) if in_wall => Slot("aperture_set", "window_modifier", OUTER_WINDOW),
            (false, ..) => Slot("aperture_set", "skylight_modifier", OUTER_WINDOW),
            (true, true, true) => Slot("door_set", "exterior_glass_modifier", OUTER_WINDOW),
            (true, true, false) => Slot("door_set", "interior_glass_modifier", INNER_WINDOW),
            (true, false, false) => Slot("door_set", "interior_modifier", DOOR),
            (true, ..) if in_wall => Slot("door_set", "exterior_modifier", DOOR),
            (true, ..) => Slot("door_set", "overhead_modifier", DOOR),
        };
        let mut add = || {
            let finish = self.in_first_state(opening, set, slot)?;
            let part = self.part(opening.name(), &opening.geometry, &[], finish)?;
            part.map_or(Ok(()), |part| self.content.add_part(part))
        };
        add().map_err(within(&opening.identifier))
    }

    /// `None` if the `openings` leave nothing.
    fn part(
        &mut self,
        name: &str,
        outline: &Outline,
        openings: &[&Outline],
        finish: usize,
    ) -> Result<Option<Part>> {
        let mut mesh = MeshData::default();
        outline.add_to(&mut mesh, openings, &mut self.large_faces)?;
        let part = |mesh| Part {
            name: shortened(name).into(),
            ..self.shades.part(finish, name, Shape::of_mesh(mesh))
        };
        Ok((!mesh.indices.is_empty()).then(|| part(mesh)))
    }
}
