//! What a scene holds, in words.

use std::fmt;

use glam::DVec3;

use super::assembled::Scene;
use super::inventory::Corners;
use crate::camera::Projection;
use crate::geometry::Geometry;
use crate::light::{Product, Source};
use crate::material::Material;
use crate::math::luminance;

/// Longer lists are cut short.
const MAX_ROWS: usize = 10_000;

impl fmt::Debug for Scene {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Scene").field("objects", &self.world.objects.len()).finish_non_exhaustive()
    }
}

/// For people to read; the wording may change.
impl fmt::Display for Scene {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let inventory = self.inventory();
        let (unit, Corners { min, max }) = (inventory.unit, &inventory.corners);
        let metres = (DVec3::from(*max) - DVec3::from(*min)) * self.unit;
        writeln!(formatter, "size: {} m", triple(metres.into()))?;
        writeln!(
            formatter,
            "corners: {} to {}, in {unit} as all places below; {} is up",
            triple(*min),
            triple(*max),
            inventory.up
        )?;
        writeln!(formatter, "triangles: {}", inventory.triangles)?;
        writeln!(
            formatter,
            "exact shapes: {}",
            inventory.objects.iter().filter(|entry| entry.triangles == 0).count()
        )?;
        list(formatter, "objects", self.model().iter().zip(&inventory.objects), |(object, entry)| {
            let shape = match &object.geometry {
                Geometry::Mesh(mesh) if mesh.instance.is_some() => format!("{} shared triangles", mesh.len()),
                Geometry::Mesh(mesh) => format!("{} triangles", mesh.len()),
                _ => entry.shape.into(),
            };
            let name = entry.material.map(|name| format!("; material `{name}`")).unwrap_or_default();
            let [position, min, max] = [entry.position, entry.corners.min, entry.corners.max].map(triple);
            format!(
                "{}: {shape}; {}{name}; at {position}, from {min} to {max}",
                entry.name,
                describe(&object.material)
            )
        })?;
        list(formatter, "lights", self.lights.sources().iter().zip(&inventory.lights), |(source, entry)| {
            let strength = entry.lumens.map_or_else(
                || format!("{:.1} lx", entry.lux.unwrap_or_default()),
                |flux| format!("{flux:.1} lm"),
            );
            let figures = match *source {
                Source::Luminaire(ref luminaire) => {
                    format!(
                        "{strength}, peak {:.1} cd, {}",
                        luminaire.peak(),
                        describe_product(&luminaire.product, self.unit)
                    )
                }
                Source::Directional { direction, height, .. } if height > 0.0 => {
                    let altitude = (-direction.as_dvec3().dot(self.up)).clamp(-1.0, 1.0).asin().to_degrees();
                    format!(
                        "{strength}, from {}, {altitude:.1} degrees high",
                        triple((-direction.as_dvec3()).into())
                    )
                }
                Source::Sky(ref sky) => {
                    format!("{:.1} cd/m2, {strength} on level ground", luminance(sky.mean_radiance()))
                }
                _ => strength,
            };
            let object = entry.object.map(|name| format!(", `{name}`")).unwrap_or_default();
            let place =
                entry.position.map(|position| format!(", at {}", triple(position))).unwrap_or_default();
            format!("{}, {figures}{object}{place}", entry.kind)
        })?;
        list(formatter, "cameras", self.cameras.iter().zip(&inventory.cameras), |(camera, entry)| {
            let (from, to, [width, height]) = (triple(entry.position), triple(entry.look_at), camera.size);
            let field = match camera.projection {
                Projection::Perspective { field_of_view } => format!("{field_of_view:.1} degrees"),
                Projection::Orthographic { height } => {
                    format!("orthographic, {:.3} {unit} high", height / self.unit)
                }
                Projection::Fisheye { field_of_view } => format!("fisheye of {field_of_view:.1} degrees"),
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
    items: impl ExactSizeIterator<Item = T>,
    row: impl Fn(T) -> String,
) -> fmt::Result {
    let count = items.len();
    writeln!(formatter, "{title}: {count}")?;
    items.take(MAX_ROWS).try_for_each(|item| writeln!(formatter, "  {}", row(item)))?;
    if count > MAX_ROWS {
        writeln!(formatter, "  and {} more, which the JSON lists", count - MAX_ROWS)?;
    }
    Ok(())
}

fn triple([x, y, z]: [f64; 3]) -> String {
    format!("[{x:.3}, {y:.3}, {z:.3}]")
}

fn describe_product(Product { aperture, datasheet, .. }: &Product, unit: f64) -> String {
    let watts = datasheet.watts.map_or("watts unknown".into(), |watts| format!("{watts} W"));
    let shape = if aperture.round_in.is_some() { "round opening" } else { "opening" };
    let lamps = match datasheet.lamp_sets.len() {
        0 => String::new(),
        _ => format!(", lamp set {} ({})", datasheet.lamp_set + 1, datasheet.list_of_lamp_sets()),
    };
    format!(
        "`{}`, {watts}, {shape} of {}{lamps}",
        datasheet.name,
        triple((aperture.size.as_dvec3() / unit).into())
    )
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
