//! Gives each shape its material, cut-outs, media and glow, and places it.

use std::rc::Rc;

use glam::DAffine3;

use super::dialect::Version;
use super::parameters::Parameters;
use super::reader::Reader;
use super::state::{Figure, Surface, Treatment};
use crate::error::Result;
use crate::import::content::Part;
use crate::import::expansion::placed;
use crate::import::files;
use crate::material::Material;
use crate::scene::{MeshData, Shape};

/// The parameters of v3's shapes. Any other is meant for the material.
const OWN_PARAMETERS: [&str; 20] = [
    "P",
    "N",
    "S",
    "uv",
    "st",
    "indices",
    "faceIndices",
    "filename",
    "alpha",
    "shadowalpha",
    "radius",
    "innerradius",
    "height",
    "zmin",
    "zmax",
    "phimax",
    "levels",
    "nlevels",
    "type",
    "splitdepth",
];

impl Figure {
    pub fn of_mesh(mesh: MeshData, piece_area: f64) -> Self {
        Self { shape: Shape::of_mesh(mesh), piece_area }
    }
}

impl Reader<'_> {
    pub(super) fn add_shape(&mut self, kind: &str, parameters: &Parameters) -> Result<()> {
        let surface = self.surface_for(parameters)?;
        let mut material = self.dressed(&surface, parameters)?;
        let glow = self.state.glow.clone();
        let uses_uv = material.traits().uses_uv || glow.as_ref().is_some_and(|glow| glow.radiance.uses_uv());
        let treatment = Treatment { reversed: self.state.reversed, uses_uv };
        let mut name = format!("{}-{}", surface.name.as_deref().unwrap_or(kind), self.place.line);
        let figure = match kind {
            "trianglemesh" => self.triangle_mesh(parameters, treatment)?,
            "loopsubdiv" => self.subdivision_cage(parameters, treatment)?,
            "bilinearmesh" => self.bilinear_mesh(parameters, treatment)?,
            "plymesh" => {
                let path = self.find(parameters.required_text("filename")?)?;
                let is_packed = files::extension(&path) == "gz";
                name = files::stem(&if is_packed { path.with_extension("") } else { path.clone() });
                self.ply_mesh(&path, treatment)?
            }
            _ => match super::quadrics::figure(kind, parameters, self.state.reversed)? {
                Some(figure) => {
                    // One quadric is small, so it can be counted once it is made.
                    self.import.made_triangles.allow(figure.shape.triangle_count() as f64)?;
                    figure
                }
                None => {
                    self.substitute(parameters, format!("the shape `{kind}`"), "it is left out");
                    return Ok(());
                }
            },
        };

        if let Some(glow) = glow {
            let per_area = if glow.is_power { figure.piece_area.recip() as f32 } else { 1.0 };
            // A v4 light with an alpha of 0 still shines.
            if material.opacity.is_black() && self.version == Version::V4 || surface.is_interface() {
                self.warn("an area light that rays pass through is not supported, so it is solid and black");
                material = Material::diffuse([0.0; 3]);
            }
            (material.emission, material.emits_both_sides) =
                (glow.radiance.clone().times(per_area), glow.both_sides);
        }
        let part = Part { name, shape: figure.shape, material, material_name: surface.name.clone() };
        self.place_part(&part, self.state.transform)
    }

    fn place_part(&mut self, part: &Part, transform: DAffine3) -> Result<()> {
        let part = placed(part, transform, self.import)?;
        let Some(object) = &mut self.world.open_object else { return self.content.add_part(part) };
        part.shape.validate()?;
        part.material.validate()?;
        object.parts.push(part);
        Ok(())
    }

    /// In v3 a shape may set parameters of its material.
    fn surface_for(&mut self, parameters: &Parameters) -> Result<Rc<Surface>> {
        let surface = Rc::clone(&self.state.surface);
        if self.version == Version::V4 || parameters.unused().all(|own| OWN_PARAMETERS.contains(&&*own.name))
        {
            return Ok(surface);
        }
        self.surface(&surface.kind, &parameters.or(&surface.parameters)).map(Rc::new)
    }

    /// The material with the shape's cut-outs and the current media.
    fn dressed(&mut self, surface: &Surface, parameters: &Parameters) -> Result<Material> {
        let mut material = surface.material.clone();
        let alpha = self.share(parameters, "alpha", 1.0)?;
        // v3 has a hole only where alpha is exactly 0.
        let alpha = if self.version == Version::V3 { alpha.step(1e-6) } else { alpha };
        material.opacity = material.opacity.times(alpha);
        if let Some([inside, outside]) = self.state.media {
            (material.absorption, material.absorption_outside) = (inside, Some(outside));
        }
        if surface.is_interface() && self.state.media.is_none_or(|[inside, outside]| inside == outside) {
            material.opacity = 0.0.into();
        }
        Ok(material)
    }
}
