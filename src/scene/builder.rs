//! Collects the parts of a scene, checks them and assembles them.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use glam::DVec3;

use super::assembled::Scene;
use super::assembly::area_light;
use super::brief::Brief;
use super::ground::Ground;
use super::lamp::Light;
use super::narrow::{Repairs, distinct_triangles, narrow, robust_centre};
use super::{Convention, Losses, Shape, Up, framing};
use crate::camera::{Camera, Presentation};
use crate::error::Result;
use crate::geometry::Geometry;
use crate::light::{AreaLight, Lights};
use crate::material::Material;
use crate::math::{Aabb, luminance};
use crate::world::{Object, World};

pub(crate) const NO_LIGHT: &str = "the scene has no light, so it stays dark";

/// Builds a [`Scene`] in code. See the [crate's example](crate).
#[derive(Clone, Debug, Default)]
pub struct SceneBuilder {
    parts: Vec<Part>,
    pub(super) lights: Vec<Light>,
    pub(crate) cameras: Vec<Camera>,
    pub(crate) warnings: Vec<String>,
    warned: HashSet<String>,
    pub(crate) files: Vec<std::path::PathBuf>,
    pub(crate) presentation: Presentation,
    pub(crate) convention: Convention,
    pub(crate) overrides: Convention,
    pub(crate) ground: Option<Ground>,
    pub(crate) brief: Brief,
    pub(crate) losses: Losses,
    pub(crate) fingerprint: Option<u128>,
    pub(crate) has_stand_in_sky: bool,
    pub(crate) needs_no_light: bool,
    /// Only its shape matters, and a face counts apart from the same one turned over.
    pub(crate) is_for_view_factors: bool,
}

#[derive(Clone, Debug)]
struct Part {
    name: String,
    shape: Shape,
    material: Material,
    material_name: Option<String>,
}

impl SceneBuilder {
    /// An empty scene.
    pub fn new() -> Self {
        Self::default()
    }

    /// An empty scene in which this axis points up, in place of y. Daylight, luminaires and grids go by it.
    pub fn with_up(up: Up) -> Self {
        Self { convention: Convention { unit: None, up: Some(up) }, ..Self::default() }
    }

    pub(crate) fn up(&self) -> DVec3 {
        self.convention.up.unwrap_or_default().vector()
    }

    /// Adds a surface. Messages call it by `name`.
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid) if the shape or the material makes no sense.
    pub fn add_shape(&mut self, name: &str, shape: Shape, material: &Material) -> Result<&mut Self> {
        self.add_part(name.into(), shape, material.clone(), None).map(|()| self)
    }

    pub(crate) fn add_part(
        &mut self,
        name: String,
        shape: Shape,
        material: Material,
        material_name: Option<String>,
    ) -> Result<()> {
        shape.validate()?;
        material.validate()?;
        self.parts.push(Part { name, shape, material, material_name });
        Ok(())
    }

    /// Adds a light.
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid) if the light makes no sense, or is a second sky.
    pub fn add_light(&mut self, light: Light) -> Result<&mut Self> {
        light.validate_beside(&self.lights)?;
        if !light.is_dark() {
            self.lights.push(light);
        }
        Ok(self)
    }

    /// Adds a camera. The first is the default; a scene with none gets one that shows it well.
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid) if the camera makes no sense.
    pub fn add_camera(&mut self, camera: Camera) -> Result<&mut Self> {
        camera.validate()?;
        self.cameras.push(camera);
        Ok(self)
    }

    /// Records a warning, once however often it comes up.
    pub(crate) fn warn(&mut self, warning: String) {
        if self.warned.insert(warning.clone()) {
            self.warnings.push(warning);
        }
    }

    /// Fails if there is no memory to build it.
    pub(crate) fn require_memory(&self) -> Result<()> {
        /// For a mesh and its BVH at the peak: the 145 that ten million triangles take, rounded up.
        const BYTES_PER_TRIANGLE: f64 = 150.0;
        let triangles = distinct_triangles(self.parts.iter().map(|part| &part.shape));
        crate::limits::require_mesh_memory(BYTES_PER_TRIANGLE * triangles as f64, triangles)
    }

    /// Prepares the scene for tracing, on all threads.
    pub fn build(self) -> Scene {
        let needs_light = !self.needs_no_light;
        let mut scene = self.build_without_stand_ins();
        if scene.lights.sources().is_empty() && needs_light {
            scene.warnings.push(NO_LIGHT.into());
        }
        if scene.cameras.is_empty() {
            scene.cameras.push(framing::camera_for(&scene));
        }
        scene
    }

    /// As `build`, but the scene may be left with no camera.
    pub(crate) fn build_without_stand_ins(mut self) -> Scene {
        let centre = robust_centre(self.parts.iter().map(|part| &part.shape))
            .or(self.cameras.first().map(|camera| camera.position))
            .unwrap_or(DVec3::ZERO);
        let objects = self.objects(centre);
        // A luminaire alone is worth measuring.
        if objects.is_empty() && !matches!(&self.lights[..], [light] if light.is_luminaire()) {
            self.warn("the scene has no surfaces".into());
        }

        let mut scene = Scene {
            world: Arc::new(World::new(Vec::new(), None)),
            lights: Arc::new(Lights::new(Vec::new(), 0.0)),
            cameras: self.cameras,
            centre,
            presentation: self.presentation,
            up: self.convention.up.unwrap_or_default().vector(),
            unit: self.convention.unit.unwrap_or_default().metres(),
            convention: self.convention,
            overrides: self.overrides,
            staging: None,
            brief: Arc::new(self.brief),
            losses: Arc::new(self.losses),
            ground: None,
            model_bounds: Aabb::EMPTY,
            has_stand_in_sky: self.has_stand_in_sky,
            fingerprint: self.fingerprint,
            warnings: self.warnings,
            files: self.files,
        };
        scene.set_world(objects, self.ground.filter(|_| !self.is_for_view_factors));
        let mut sources: Vec<_> = self.lights.iter().map(|light| scene.place_light(light)).collect();
        let emitters = (0..).zip(&scene.world.objects).filter(|(_, object)| object.emits);
        sources.extend(emitters.map(|(index, object)| area_light(index, object)));
        scene.set_lights(sources);
        scene.warn_of_buried_luminaires();
        if !self.is_for_view_factors {
            scene.warn_of_double_panes();
        }
        scene
    }

    /// Turns the parts into objects in the traced space.
    fn objects(&mut self, centre: DVec3) -> Vec<Object> {
        let parts = std::mem::take(&mut self.parts);
        let shapes: Vec<_> = parts.iter().map(|part| (&part.shape, &part.material)).collect();
        let narrowed = narrow(&shapes, centre, self.is_for_view_factors);
        if let Some(warning) = repair_warning(parts.iter().zip(&narrowed).map(|(part, n)| (&*part.name, n.1)))
        {
            self.warn(warning);
        }
        let (mut objects, mut doubts) = (Vec::with_capacity(parts.len()), BTreeMap::new());

        for (Part { name, mut material, shape, material_name }, (geometry, _)) in
            parts.into_iter().zip(narrowed)
        {
            material.origin = centre;
            if let Some(doubt) = doubt_about(&geometry, &material) {
                doubts.entry(doubt).or_insert((name.clone(), 0)).1 += 1;
            }
            if material.opacity.is_black() || geometry.is_empty() {
                continue;
            }
            if let Some(lumens) = material.lumens.filter(|_| material.emits()) {
                let flux = luminance(AreaLight::new(&geometry, &material).flux());
                material.emission = material.emission.times(lumens / flux);
            }
            let emits = material.emits();
            objects.push(Object {
                name,
                material_name,
                geometry,
                material,
                emits,
                is_gouraud: shape.is_gouraud,
            });
        }
        for (doubt, (first, count)) in doubts {
            let others = if count > 1 { format!(" ({} more are like it)", count - 1) } else { String::new() };
            self.warn(format!("`{first}` {doubt}{others}"));
        }
        objects
    }
}

/// What a user is unlikely to have meant.
fn doubt_about(geometry: &Geometry, material: &Material) -> Option<&'static str> {
    const SHEET_OF_GLASS: &str = "is a single sheet of glass, so all that lies behind it counts as inside; a pane \
                                  needs a thickness, or thin glass";
    if material.bounds_a_medium() && material.has_holes() {
        return Some(
            "has holes and bounds a medium, which light that passes through a hole neither enters nor leaves",
        );
    }
    let mesh = match geometry {
        Geometry::Mesh(placed) => &placed.mesh,
        _ if geometry.is_empty() => return Some("is too small to trace, and is left out"),
        Geometry::Quadric(disk) if material.refracts() && disk.face(0).is_some() => {
            return Some(SHEET_OF_GLASS);
        }
        Geometry::Sphere(_) | Geometry::Quadric(_) => return None,
    };
    let first = mesh.faces.first()?;
    if material.traits().uses_uv && mesh.attributes.uvs.is_empty() {
        return Some(
            "has no texture coordinates, so its textures take one colour and any grain has no direction",
        );
    }
    (material.refracts() && mesh.faces.iter().all(|face| face.normal.dot(first.normal) > 0.9999))
        .then_some(SHEET_OF_GLASS)
}

/// One sentence on everything that was mended.
fn repair_warning<'a>(repairs: impl Iterator<Item = (&'a str, Repairs)>) -> Option<String> {
    let mended: Vec<_> = repairs.filter(|(_, repairs)| *repairs != Repairs::default()).collect();
    let (first, _) = mended.first()?;
    let total =
        |count: fn(&Repairs) -> usize| mended.iter().map(|(_, repairs)| count(repairs)).sum::<usize>();
    let actions = [
        ("triangles with no area left out", total(|repairs| repairs.without_area)),
        ("repeated triangles left out", total(|repairs| repairs.repeated)),
        ("normals with no length ignored", total(|repairs| repairs.bad_normals)),
    ];
    let actions: Vec<_> = actions
        .iter()
        .filter(|(_, count)| *count > 0)
        .map(|(what, count)| format!("{what}: {count}"))
        .collect();
    let others = if mended.len() > 1 { format!(" and {} more", mended.len() - 1) } else { String::new() };
    Some(format!("mended `{first}`{others} ({})", actions.join("; ")))
}
