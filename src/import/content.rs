//! What a file holds, before it is a scene. A file that includes another may still change it.

use std::collections::HashSet;

use glam::{DAffine3, DVec3};

use crate::camera::{Camera, Presentation};
use crate::error::Result;
use crate::limits;
use crate::material::Material;
use crate::scene::brief::{Brief, SensorGrid};
use crate::scene::{Convention, Ground, Light, Losses, SceneBuilder, Shape, Unit};

/// One named surface.
#[derive(Clone)]
pub(super) struct Part {
    pub name: String,
    pub shape: Shape,
    pub material: Material,
    /// What the file calls the material, if anything.
    pub material_name: Option<String>,
}

impl Part {
    pub fn plain(name: &str, shape: Shape) -> Self {
        Self { name: name.into(), shape, material: Material::plain(), material_name: None }
    }

    /// A copy that shares its triangles.
    pub fn transformed(&self, transform: DAffine3) -> Self {
        Self { shape: self.shape.transformed(transform), ..self.clone() }
    }
}

/// Each `add_` method checks what it is given, so that the importer can say where a fault lies.
#[derive(Clone, Default)]
pub(super) struct Content {
    pub parts: Vec<Part>,
    pub lights: Vec<Light>,
    /// The first is the default.
    pub cameras: Vec<Camera>,
    pub presentation: Presentation,
    /// Its lengths have been turned from this unit into metres.
    pub convention: Convention,
    /// One that a comment names. It has not been applied, since scenes that include such a file apply their own.
    pub stated_unit: Option<Unit>,
    pub ground: Option<Ground>,
    pub brief: Brief,
    pub losses: Losses,
    /// Of the parts that `add_part` was given.
    pub triangles: u64,
    pub emitting_triangles: u64,
    /// Of the grids that `add_grids` was given.
    pub sensors: u64,
}

impl Content {
    pub fn add_part(&mut self, part: Part) -> Result<()> {
        part.shape.validate()?;
        part.material.validate()?;
        self.triangles += part.shape.triangle_count();
        limits::PLACED_TRIANGLES.require(self.triangles as f64)?;
        self.emitting_triangles += if part.material.emits() { part.shape.triangle_count() } else { 0 };
        limits::EMITTING_TRIANGLES.require(self.emitting_triangles as f64)?;
        limits::OBJECTS.require(self.parts.len() as f64 + 1.0)?;
        self.parts.push(part);
        Ok(())
    }

    pub fn add_light(&mut self, light: Light) -> Result<()> {
        light.validate_beside(&self.lights)?;
        limits::LIGHTS.require(self.lights.len() as f64 + 1.0)?;
        self.lights.push(light);
        Ok(())
    }

    /// A camera whose name is taken gets a number after it.
    pub fn add_camera(&mut self, mut camera: Camera) -> Result<()> {
        camera.validate()?;
        limits::CAMERAS.require(self.cameras.len() as f64 + 1.0)?;
        let numbered = (2..).map(|number| format!("{}-{number}", camera.name));
        let taken: HashSet<&String> = self.cameras.iter().map(|other| &other.name).collect();
        let is_free = |name: &String| !taken.contains(name);
        camera.name = std::iter::once(camera.name.clone()).chain(numbered).find(is_free).unwrap_or_default();
        self.cameras.push(camera);
        Ok(())
    }

    pub fn add_grids(&mut self, grids: Vec<SensorGrid>) -> Result<()> {
        self.sensors += grids.iter().map(|grid| grid.sensors.len() as u64).sum::<u64>();
        limits::SENSORS.require(self.sensors as f64)?;
        self.brief.grids.extend(grids);
        Ok(())
    }

    pub fn has_light(&self) -> bool {
        self.lights.iter().any(|light| !light.is_dark())
            || self.parts.iter().any(|part| part.material.emits())
    }

    /// The same, with lengths that were read as metres taken to be in `unit`.
    pub fn scaled_from(mut self, unit: Unit) -> Self {
        let transform = DAffine3::from_scale(DVec3::splat(unit.metres()));
        self.convention.unit = Some(unit);
        if unit != Unit::M {
            self.brief = self.brief.transformed(transform);
            self.ground = self.ground.map(|ground| ground.transformed(transform));
            self.parts.iter_mut().for_each(|part| part.shape = part.shape.transformed(transform));
            self.lights = self.lights.into_iter().map(|light| light.transformed(transform)).collect();
            self.cameras = self.cameras.into_iter().map(|camera| camera.transformed(transform)).collect();
        }
        self
    }

    pub fn add_to(self, builder: &mut SceneBuilder) -> Result<()> {
        (builder.presentation, builder.convention, builder.ground) =
            (self.presentation, self.convention, self.ground);
        self.losses.list.iter().for_each(|loss| builder.warn(loss.warning()));
        (builder.brief, builder.losses) = (self.brief, self.losses);
        for Part { name, shape, material, material_name } in self.parts {
            builder.add_part(name, shape, material, material_name)?;
        }
        self.lights.into_iter().try_for_each(|light| builder.add_light(light).map(drop))?;
        self.cameras.into_iter().try_for_each(|camera| builder.add_camera(camera).map(drop))
    }
}
