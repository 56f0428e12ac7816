//! What a scene holds, as figures: all that is needed to place a lamp in it or to replace a material.

use std::collections::BTreeSet;

use glam::{DVec3, Vec3};
use serde::Serialize;

use super::assembled::Scene;
use crate::camera::Camera;
use crate::error::{Error, Result, unknown};
use crate::geometry::{AreaSampler, Geometry};
use crate::light::{LampSet, Product, Source};
use crate::math::{Aabb, luminance};
use crate::world::Object;

/// Real white paint reflects up to about this much.
const WHITEST_PAINT: f32 = 0.9;

/// Places and lengths are in the scene's unit, as a scene file takes them.
#[derive(Serialize)]
pub(super) struct Inventory<'a> {
    pub unit: &'static str,
    pub up: &'static str,
    #[serde(flatten)]
    pub corners: Corners,
    pub triangles: u64,
    pub objects: Vec<ObjectEntry<'a>>,
    pub lights: Vec<LightEntry<'a>>,
    pub cameras: Vec<CameraEntry<'a>>,
    warnings: Vec<String>,
}

/// Of a box along the axes.
#[derive(Serialize)]
pub(super) struct Corners {
    pub min: [f64; 3],
    pub max: [f64; 3],
}

#[derive(Serialize)]
pub(super) struct ObjectEntry<'a> {
    pub name: &'a str,
    pub shape: &'static str,
    pub triangles: u32,
    #[serde(flatten)]
    pub corners: Corners,
    /// The middle of the corners.
    pub position: [f64; 3],
    pub material: Option<&'a str>,
    pub material_type: &'static str,
    pub emits: bool,
}

#[derive(Serialize)]
pub(super) struct LightEntry<'a> {
    #[serde(rename = "type")]
    pub kind: &'static str,
    /// The one that emits.
    pub object: Option<&'a str>,
    pub position: Option<[f64; 3]>,
    pub lumens: Option<f32>,
    /// Across the beam of a sun, and on level ground from a sky.
    pub lux: Option<f32>,
    #[serde(flatten)]
    pub luminaire: Option<LuminaireEntry<'a>>,
}

#[derive(Serialize)]
pub(super) struct LuminaireEntry<'a> {
    pub name: &'a str,
    pub watts: Option<f32>,
    /// Of its opening: along C0, along C90, and its height.
    pub size: [f32; 3],
    lamp_sets: &'a [LampSet],
    /// From 1.
    lamp_set: usize,
}

#[derive(Serialize)]
pub(super) struct CameraEntry<'a> {
    pub name: &'a str,
    pub position: [f64; 3],
    pub look_at: [f64; 3],
    pub fov: Option<f64>,
    pub size: [u32; 2],
}

impl Scene {
    /// What it holds and what is wrong with it, as JSON. Places are in its [unit](Scene::unit).
    pub fn json(&self) -> String {
        let warnings = [self.warnings(), &self.doubts()].concat();
        serde_json::to_string_pretty(&Inventory { warnings, ..self.inventory() }).unwrap_or_default() + "\n"
    }

    /// What is possible but unlike a real room, and would mislead a measurement. One sentence each.
    pub fn doubts(&self) -> Vec<String> {
        let is_too_white = |object: &&Object| object.material.paint_reflectance() > WHITEST_PAINT + 1e-3;
        if !self.world.objects.iter().any(|object| is_too_white(&object)) {
            return Vec::new();
        }
        let area = |object: &Object| f64::from(AreaSampler::new(&object.geometry).area());
        let white: Vec<_> =
            self.model().iter().filter(is_too_white).map(|object| (object, area(object))).collect();
        let share =
            white.iter().map(|(_, area)| area).sum::<f64>() / self.model().iter().map(area).sum::<f64>();
        let largest = white.iter().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|_| share > 0.2);
        let doubt = |&(object, _): &(&Object, f64)| {
            format!(
                "{:.0}% of the surfaces, such as `{}`, reflect almost everything ({:.2}), where white paint reflects \
                 about 0.8, so a room is far brighter than a real one; give them real materials, or include the model \
                 with `max_reflectance = 0.8`",
                100.0 * share,
                object.name,
                object.material.paint_reflectance()
            )
        };
        largest.map(doubt).into_iter().collect()
    }

    /// Its objects, without the ground of its daylight.
    pub(crate) fn model(&self) -> &[Object] {
        &self.world.objects[..self.ground.map_or(self.world.objects.len(), |ground| ground as usize)]
    }

    /// The indices of the objects of this `name`, or if there are none, of those whose material has it.
    pub(crate) fn objects_named(&self, name: &str) -> Result<Vec<usize>> {
        let objects = &self.world.objects;
        let with = |has: &dyn Fn(&Object) -> bool| {
            (0..objects.len()).filter(|&index| has(&objects[index])).collect()
        };
        let found: [Vec<usize>; 2] = [
            with(&|object| object.name == name),
            with(&|object| object.material_name.as_deref() == Some(name)),
        ];
        found.into_iter().find(|found| !found.is_empty()).ok_or_else(|| {
            let names = objects.iter().flat_map(|object| object.material_name.iter().chain([&object.name]));
            Error::Invalid(unknown(
                "surface",
                name,
                names.map(String::as_str).collect::<BTreeSet<_>>().into_iter(),
            ))
        })
    }

    /// With no warnings.
    pub(super) fn inventory(&self) -> Inventory<'_> {
        let bounds: Vec<Aabb> = self
            .model()
            .iter()
            .map(|object| object.geometry.primitive_bounds().fold(Aabb::EMPTY, Aabb::union))
            .collect();
        let objects: Vec<_> =
            self.model().iter().zip(&bounds).map(|(object, &own)| self.object_entry(object, own)).collect();
        let mut lights: Vec<_> =
            self.lights.sources().iter().map(|source| self.light_entry(source)).collect();
        for (source, entry) in (0..)
            .zip(&objects)
            .filter_map(|(object, entry)| Some((self.lights.source_of_object(object)?, entry)))
        {
            (lights[source].object, lights[source].position) = (Some(entry.name), Some(entry.position));
        }
        Inventory {
            unit: self.convention.unit.unwrap_or_default().symbol(),
            up: self.convention.up.unwrap_or_default().symbol(),
            corners: self.corners(bounds.into_iter().reduce(Aabb::union).unwrap_or(Aabb::of([Vec3::ZERO]))),
            triangles: objects.iter().map(|object| u64::from(object.triangles)).sum(),
            objects,
            lights,
            cameras: self.cameras.iter().map(|camera| self.camera_entry(camera)).collect(),
            warnings: Vec::new(),
        }
    }

    /// A `point` in metres, in the scene's unit and without the digits that tracing has rounded.
    fn written(&self, point: DVec3) -> [f64; 3] {
        let size =
            if self.model().is_empty() { 1.0 } else { self.model_bounds.magnitude().clamp(1e-20, 1e20) };
        let size = f64::from(size) / self.unit;
        let scale = 10f64.powi((5 - size.log10().floor() as i32).max(0));
        ((point / self.unit * scale).round() / scale + 0.0).into()
    }

    fn placed(&self, traced: Vec3) -> [f64; 3] {
        self.written(self.centre + traced.as_dvec3())
    }

    fn corners(&self, bounds: Aabb) -> Corners {
        Corners { min: self.placed(bounds.min.into()), max: self.placed(bounds.max.into()) }
    }

    fn object_entry<'a>(&self, object: &'a Object, bounds: Aabb) -> ObjectEntry<'a> {
        let (shape, triangles) = match &object.geometry {
            Geometry::Mesh(mesh) => ("mesh", mesh.len()),
            Geometry::Sphere(_) => ("sphere", 0),
            Geometry::Quadric(quadric) => (quadric.round.name(), 0),
        };
        ObjectEntry {
            name: &object.name,
            shape,
            triangles,
            corners: self.corners(bounds),
            position: self.placed(bounds.centre()),
            material: object.material_name.as_deref(),
            material_type: object.material.model().name(),
            emits: object.material.emits(),
        }
    }

    fn light_entry<'a>(&self, source: &'a Source) -> LightEntry<'a> {
        let (kind, position, lux) = match *source {
            Source::Point { position, spot: None, .. } => ("point", Some(position), None),
            Source::Point { position, .. } => ("spot", Some(position), None),
            Source::Luminaire(ref luminaire) => ("luminaire", Some(luminaire.centre), None),
            Source::Panel(ref panel) => ("panel", Some(panel.centre), None),
            Source::Area(_) => ("emitting surface", None, None),
            Source::Directional { irradiance, height: 0.0, .. } => {
                ("directional", None, Some(luminance(irradiance)))
            }
            Source::Directional { irradiance, .. } => ("sun", None, Some(luminance(irradiance))),
            Source::Sky(ref sky) => ("sky", None, Some(sky.illuminance(self.up.as_vec3()) as f32)),
        };
        let lumens = lux.is_none().then(|| luminance(source.flux(0.0)));
        let luminaire = source.as_luminaire().map(|luminaire| {
            let Product { aperture, datasheet, .. } = &*luminaire.product;
            LuminaireEntry {
                name: &datasheet.name,
                watts: datasheet.watts,
                size: (aperture.size / self.unit as f32).into(),
                lamp_sets: &datasheet.lamp_sets,
                lamp_set: datasheet.lamp_set + 1,
            }
        });
        LightEntry {
            luminaire,
            kind,
            object: None,
            position: position.map(|position| self.placed(position)),
            lumens,
            lux,
        }
    }

    fn camera_entry<'a>(&self, camera: &'a Camera) -> CameraEntry<'a> {
        let fov = camera.projection.field_of_view();
        let (position, look_at) = (self.written(camera.position), self.written(camera.target));
        CameraEntry { name: &camera.name, position, look_at, fov, size: camera.size }
    }
}
