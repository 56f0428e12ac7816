//! Carries out statements, and keeps the state that they share: blocks, and objects with their copies.

use std::rc::Rc;

use glam::DAffine3;

use super::dialect::Version;
use super::reader::Reader;
use super::state::{Instance, Object};
use super::statements::Statement;
use crate::error::{Error, Result, require};
use crate::import::expansion::placed;
use crate::limits;

impl Reader<'_> {
    pub(super) fn carry_out(&mut self, statement: Statement) -> Result<()> {
        let (keyword, name, parameters) = (statement.keyword, statement.name(), &statement.parameters);
        if self.world.has_ended {
            self.warn("what follows `WorldEnd` is ignored");
            return Ok(());
        }
        match keyword {
            "Shape" | "LightSource" | "ObjectBegin" | "ObjectInstance" if !self.world.has_begun => {
                return Err(Error::Invalid(format!("`{keyword}` must come after `WorldBegin`")));
            }
            "Camera" | "Film" | "PixelFilter" | "WorldBegin" if self.world.has_begun => {
                return Err(Error::Invalid(format!("`{keyword}` cannot come after `WorldBegin`")));
            }
            "WorldBegin" => {
                self.world.has_begun = true;
                (self.state.transform, self.state.moves_end_only) = (DAffine3::IDENTITY, false);
                self.coordinate_systems.insert("world".into(), DAffine3::IDENTITY);
            }
            "WorldEnd" => self.world.has_ended = true,
            "AttributeBegin" | "TransformBegin" => self.world.saved.push(self.state.clone()),
            "AttributeEnd" | "TransformEnd" => self.end_block(keyword),
            "ObjectBegin" => self.begin_object(name)?,
            "ObjectEnd" => self.end_object()?,
            "ObjectInstance" => self.add_instance(name)?,
            "ReverseOrientation" => self.state.reversed ^= true,
            "CoordinateSystem" => drop(self.coordinate_systems.insert(name.into(), self.state.transform)),
            "ActiveTransform" => {
                self.state.moves_end_only = name == "EndTime";
                if name != "All" {
                    self.warn("motion is not supported, so everything stays where it starts");
                }
            }
            "Camera" => self.set_camera(name, parameters)?,
            "Film" => self.set_film(name, parameters)?,
            "PixelFilter" => self.set_filter(name, parameters)?,
            "Texture" => self.define_texture(&statement.names, parameters)?,
            "Material" => self.state.surface = Rc::new(self.surface(name, parameters)?),
            "MakeNamedMaterial" => self.define_material(name, parameters)?,
            "NamedMaterial" => self.state.surface = self.named_surface(name)?,
            "MakeNamedMedium" => self.define_medium(name, parameters)?,
            "MediumInterface" => self.set_media(&statement.names)?,
            "LightSource" => self.add_light(name, parameters)?,
            "AreaLightSource" => self.state.glow = self.glow(name, parameters)?.map(Rc::new),
            "Shape" => self.add_shape(name, parameters)?,
            "ColorSpace" if name != "srgb" => {
                self.warn(format!("the colour space `{name}` is not supported, so colours are read as sRGB"));
            }
            "Integrator" | "Sampler" | "Accelerator" => parameters.ignore_rest(),
            "Option" => parameters.ignore(&["seed", "rendercoordsys", "wavefront"]),
            // The statements that an attribute is meant for hold its parameters, and report them.
            "Attribute" if self.version == Version::V4 => return Ok(()),
            "Attribute" | "ColorSpace" | "TransformTimes" => {}
            _ => self.change_transform(&statement)?,
        }
        // Named by type, so that a thousand materials with the same fault give one warning.
        let kind = match keyword {
            "MakeNamedMaterial" | "MakeNamedMedium" => parameters.required_text("type")?,
            _ => statement.names.last().map_or("", String::as_str),
        };
        self.warn_of_unused(parameters, format_args!("{keyword} \"{kind}\""));
        Ok(())
    }

    fn end_block(&mut self, keyword: &str) {
        match self.world.saved.pop() {
            None => self.warn(format!("`{keyword}` closes no block, and is ignored")),
            Some(saved) if keyword == "TransformEnd" && self.version == Version::V3 => {
                (self.state.transform, self.state.moves_end_only) = (saved.transform, saved.moves_end_only);
            }
            Some(saved) => {
                self.textures.keep_first(saved.textures);
                self.materials.keep_first(saved.materials);
                self.state = saved;
            }
        }
    }

    fn begin_object(&mut self, name: &str) -> Result<()> {
        require(self.world.open_object.is_none(), "an object cannot be defined inside another")?;
        self.world.saved.push(self.state.clone());
        self.world.open_object =
            Some(Object { name: name.into(), place: self.place.clone(), parts: Vec::new() });
        Ok(())
    }

    fn end_object(&mut self) -> Result<()> {
        let object = self.world.open_object.take();
        let object = object.ok_or_else(|| Error::Invalid("`ObjectEnd` has no `ObjectBegin`".into()))?;
        self.world.objects.insert(object.name, object.parts.into());
        self.end_block("ObjectEnd");
        Ok(())
    }

    fn add_instance(&mut self, name: &str) -> Result<()> {
        require(self.world.open_object.is_none(), "an object cannot hold a copy of another")?;
        self.world.instances.push(Instance {
            name: name.into(),
            place: self.place.clone(),
            transform: self.state.transform,
            parts: self.world.objects.get(name).cloned(),
        });
        Ok(())
    }

    /// Places the copies of objects, now that all are defined.
    pub(super) fn close_world(&mut self) -> Result<()> {
        let world = &self.world;
        require(world.has_begun, "the scene has no `WorldBegin`")?;
        if let Some(object) = &world.open_object {
            return Err(object.place.error("`ObjectBegin` has no `ObjectEnd`"));
        }
        let mut copies = Vec::new();
        let (mut count, mut triangles) = (self.content.parts.len() as f64, self.content.triangles as f64);
        for Instance { name, place, transform, parts } in &world.instances {
            let parts = parts.as_ref().or(world.objects.get(name));
            let parts = parts.ok_or_else(|| place.error(format!("there is no object `{name}`")))?;
            count += parts.len() as f64;
            triangles += parts.iter().map(|part| part.shape.triangle_count() as f64).sum::<f64>();
            let is_allowed = limits::OBJECTS.require(count).and(limits::PLACED_TRIANGLES.require(triangles));
            is_allowed.map_err(|error| place.locate(error))?;
            copies.push((place, transform, parts));
        }
        for (place, &transform, parts) in copies {
            for part in parts.iter() {
                let copy = placed(part, transform, self.import);
                copy.and_then(|copy| self.content.add_part(copy)).map_err(|error| place.locate(error))?;
            }
        }
        Ok(())
    }
}
