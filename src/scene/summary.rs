//! What a scene holds, in words.

use std::fmt;

use glam::DVec3;

use super::Scene;
use crate::camera::Projection;
use crate::geometry::Geometry;
use crate::light::Source;
use crate::material::Material;
use crate::math::luminance;

/// Longer lists are cut short.
const MOST_ROWS: usize = 50;

impl fmt::Debug for Scene {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Scene").field("objects", &self.objects.len()).finish_non_exhaustive()
    }
}

/// For people to read; the wording may change.
impl fmt::Display for Scene {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let meshes = self.objects.iter().filter_map(|object| match &object.geometry {
            Geometry::Mesh(mesh) => Some(mesh.len() as usize),
            _ => None,
        });
        writeln!(formatter, "size: {} m", triple(self.kernel.bounds().extent().as_dvec3()))?;
        writeln!(formatter, "triangles: {}", meshes.clone().sum::<usize>())?;
        writeln!(formatter, "exact shapes: {}", self.objects.len() - meshes.count())?;
        list(formatter, "objects", &self.objects, |object| {
            let shape = match &object.geometry {
                Geometry::Mesh(mesh) if mesh.instance.is_some() => format!("{} shared triangles", mesh.len()),
                Geometry::Mesh(mesh) => format!("{} triangles", mesh.len()),
                Geometry::Sphere(_) => "sphere".into(),
                Geometry::Quadric(quadric) => quadric.round.name().into(),
            };
            format!("{}: {shape}; {}", object.name, describe(&object.material))
        })?;
        list(formatter, "lights", self.lights.sources(), |source| {
            let flux = luminance(source.flux(0.0));
            match *source {
                Source::Point { spot: None, .. } => format!("point, {flux:.1} lm"),
                Source::Point { .. } => format!("spot, {flux:.1} lm"),
                Source::Luminaire(ref luminaire) => {
                    format!("luminaire, {flux:.1} lm, peak {:.1} cd", luminaire.peak())
                }
                Source::Area(_) => format!("emitting surface, {flux:.1} lm"),
                Source::Directional { irradiance, height: 0.0, .. } => {
                    format!("directional, {:.1} lx", luminance(irradiance))
                }
                Source::Directional { irradiance, direction, .. } => {
                    let altitude = (-direction.as_dvec3().dot(self.up)).clamp(-1.0, 1.0).asin().to_degrees();
                    let from = triple(-direction.as_dvec3());
                    format!("sun, {:.1} lx, from {from}, {altitude:.1} degrees high", luminance(irradiance))
                }
                Source::Sky(ref sky) => {
                    let (mean, level) = (luminance(sky.mean_radiance()), sky.illuminance(self.up.as_vec3()));
                    format!("sky, {mean:.1} cd/m2, {level:.1} lx on level ground")
                }
            }
        })?;
        list(formatter, "cameras", &self.cameras, |camera| {
            let (from, to, [width, height]) = (triple(camera.position), triple(camera.target), camera.size);
            let field = match camera.projection {
                Projection::Perspective { field_of_view } => format!("{field_of_view:.1} degrees"),
                Projection::Orthographic { height } => format!("orthographic, {height:.3} m high"),
                Projection::Panorama => "360 degrees".into(),
            };
            let path = camera
                .motion
                .as_ref()
                .map(|path| format!("; moves for {:.2} s", path.span[1] - path.span[0]));
            format!(
                "{}: from {from} to {to}, {field}, {width}x{height}{}",
                camera.name,
                path.unwrap_or_default()
            )
        })
    }
}

fn list<T>(
    formatter: &mut fmt::Formatter<'_>,
    title: &str,
    items: &[T],
    row: impl Fn(&T) -> String,
) -> fmt::Result {
    writeln!(formatter, "{title}: {}", items.len())?;
    items.iter().take(MOST_ROWS).try_for_each(|item| writeln!(formatter, "  {}", row(item)))?;
    if items.len() > MOST_ROWS {
        writeln!(formatter, "  and {} more", items.len() - MOST_ROWS)?;
    }
    Ok(())
}

fn triple(value: DVec3) -> String {
    format!("[{:.3}, {:.3}, {:.3}]", value.x, value.y, value.z)
}

fn describe(material: &Material) -> String {
    let traits = [
        (material.model().name(), true),
        ("textured", material.is_textured()),
        ("emitting", material.emits()),
        ("see-through", material.opacity.least().x < 1.0),
        ("absorbing", material.absorption.max_element() > 0.0),
    ];
    let names: Vec<_> = traits.iter().filter(|(_, applies)| *applies).map(|(name, _)| *name).collect();
    names.join(", ")
}
