//! Adds one primitive to the scene.

use std::rc::Rc;

use super::finishes::uses;
use super::modifiers::{Modifier, SURFACES};
use super::reader::Reader;
use super::surface::Surface;
use super::syntax::Primitive;
use super::xform::Placement;
use crate::error::Result;

impl Reader<'_> {
    pub fn add(&mut self, primitive: &Primitive, placement: &Placement) -> Result<()> {
        if !SURFACES.contains(&primitive.kind) {
            let place = self.place.clone();
            let modifier = Modifier::new(primitive, placement.transform, &place, |name| self.modifier(name))?;
            self.defines_sky |= primitive.name == "skyfunc";
            self.import.modifiers.define(primitive.name, modifier);
            return Ok(());
        }
        if let kind @ ("instance" | "mesh") = primitive.kind {
            let remedy = match kind {
                "mesh" => "include the OBJ file that it was made from in a TOML scene",
                _ => "put `!xform` with the files that its octree was made from in its place",
            };
            let file = primitive.strings.first().unwrap_or(&primitive.name);
            self.lose(format!("the {kind} `{file}` is binary, and is left out; {remedy}"));
            return Ok(());
        }
        let modifier = self.modifier(placement.modifier.as_deref().unwrap_or(primitive.modifier));
        let Some((Some(material), patterns)) = modifier.as_ref().map(Modifier::resolved) else {
            self.warn("a surface with no material is left out, as no ray of Radiance would hit it");
            return Ok(());
        };
        if primitive.kind == "source" {
            return self.add_source(&primitive.reals, placement.transform, material, &patterns);
        }
        let surface = Surface::new(primitive.kind, &primitive.reals)?;
        let surface = surface.transformed(placement.transform, placement.is_inverted);
        surface.bounds()?;
        let is_web = |pattern: &Rc<Modifier>| pattern.kind == "brightdata" && uses(pattern, "source");
        let web = patterns.iter().copied().find(|pattern| is_web(pattern));
        if material.kind == "spotlight" || material.emits() && web.is_some() {
            if patterns.len() > usize::from(web.is_some()) {
                let cause = format!(
                    "`{}` keeps its table of intensities and loses its other patterns, such as a tilt; remove them",
                    material.name
                );
                self.lose_of(material, cause);
            }
            return self.add_to_lamp(primitive.name, surface, material, web);
        }

        let Some(finish) = self.finish_of(material, &patterns)? else { return Ok(()) };
        // Generators number their polygons after a dot.
        let name = placement.name.as_deref().unwrap_or(primitive.name);
        let name = name.split('.').next().unwrap_or(name);
        if let Surface::Polygon(corners) = &surface {
            self.large_faces.allow(corners.len())?;
            self.meshes.add_polygon(finish, name, corners);
            return Ok(());
        }
        match surface.shape() {
            Some(shape) => self.content.add_part(self.meshes.part(finish, name, shape))?,
            None => self.warn(format!("a {} with no area is left out", primitive.kind)),
        }
        Ok(())
    }
}
