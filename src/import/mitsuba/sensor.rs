//! Sensors, with their films and filters.

use glam::DVec2;

use super::document::{Node, Value};
use crate::camera::{Camera, Filter, Lens, Projection};
use crate::error::Result;
use crate::import::context::Import;

const DEFAULT_FILTER: Filter = Filter::Gaussian { deviation: 0.5, radius: 2.0 };

/// It looks along +z, with +y up and +x to the left.
pub(super) fn camera(node: Node, import: &mut Import) -> Result<Option<Camera>> {
    node.children("sampler").for_each(drop);
    node.ignore(&["shutter_open", "shutter_close"]);
    let (size, filter) = match node.children("film").next() {
        Some(film) => film.read(|| read_film(film, import))?,
        None => ([768, 576], DEFAULT_FILTER),
    };
    let (to_world, aspect) = (node.transform("to_world")?, f64::from(size[0]) / f64::from(size[1]));
    let projection = match node.kind() {
        "perspective" | "thinlens" | "perspective_rdist" => {
            Projection::Perspective { field_of_view: field_of_view(node, aspect)? }
        }
        "orthographic" | "telecentric" => {
            Projection::Orthographic { height: 2.0 * to_world.y_axis.length() / aspect }
        }
        _ => {
            node.unsupported(import, "it is left out");
            return Ok(None);
        }
    };
    let clip = [node.number("near_clip")?.unwrap_or(0.01), node.number("far_clip")?.unwrap_or(1e4)];
    if node.kind() == "perspective_rdist" {
        node.unsupported(import, "the picture is undistorted");
    }
    let focus = node.number("focus_distance")?.unwrap_or(clip[1]) * to_world.z_axis.length();
    let has_lens = matches!(node.kind(), "thinlens" | "telecentric");
    let radius = if has_lens { node.number("aperture_radius")? } else { None };
    if (to_world.x_axis.length() / to_world.y_axis.length() - 1.0).abs() > 1e-3 {
        node.warn(import, "a sensor that is scaled unevenly is not supported, so pixels stay square");
    }
    // In widths to the right, and in heights downwards.
    let offset = |name| node.number(name).map(Option::unwrap_or_default);
    let shift =
        DVec2::new(offset("principal_point_offset_x")? * aspect, -offset("principal_point_offset_y")?);
    let (position, target) = (to_world.translation, to_world.translation + to_world.z_axis);
    Ok(Some(Camera {
        name: node.id.clone().unwrap_or("camera".into()),
        projection,
        shift,
        lens: radius.map(|radius| Lens { radius: radius * to_world.y_axis.length(), focus }),
        mirrored: to_world.matrix3.determinant() < 0.0,
        clip: clip.map(|depth| depth * to_world.z_axis.length()),
        filter,
        size,
        ..Camera::look_at(position.into(), target.into(), 0.0).with_up(to_world.y_axis.into())
    }))
}

/// Across the picture's height, in degrees.
fn field_of_view(node: Node, aspect: f64) -> Result<f64> {
    let diagonal = DVec2::new(aspect, 1.0).length();
    let axes = [
        ("x", aspect),
        ("y", 1.0),
        ("diagonal", diagonal),
        ("smaller", aspect.min(1.0)),
        ("larger", aspect.max(1.0)),
    ];
    let heights_along_axis = node.choice("fov_axis", &axes)?.unwrap_or(aspect);
    let millimetres = node.get("focal_length", "a length such as 50mm", |value| match value {
        Value::Text(text) => text.trim_end_matches("mm").trim().parse().ok(),
        Value::Number(length) => Some(*length),
        _ => None,
    })?;
    let half_height = match node.number("fov")? {
        Some(angle) => (angle.to_radians() / 2.0).tan() / heights_along_axis,
        // For film of 36 by 24 mm.
        None => DVec2::new(18.0, 12.0).length() / millimetres.unwrap_or(50.0) / diagonal,
    };
    Ok(2.0 * half_height.atan().to_degrees())
}

fn read_film(film: Node, import: &mut Import) -> Result<([u32; 2], Filter)> {
    film.ignore(&[
        "pixel_format",
        "file_format",
        "component_format",
        "banner",
        "sample_border",
        "compensate",
        "attach_log",
        "high_quality_edges",
    ]);
    let size = [film.number("width")?.unwrap_or(768.0), film.number("height")?.unwrap_or(576.0)]
        .map(|side| side as u32);
    crate::camera::require_size(size)?;
    let Some(node) = film.children("rfilter").next() else { return Ok((size, DEFAULT_FILTER)) };
    let filter = node.read(|| {
        Ok(match node.kind() {
            "box" => Filter::Box { radius: node.float("radius", 0.5)? },
            "tent" => Filter::Tent { radius: node.float("radius", 1.0)? },
            "gaussian" => node
                .float("stddev", 0.5)
                .map(|deviation| Filter::Gaussian { deviation, radius: 4.0 * deviation })?,
            _ => {
                node.unsupported(import, "a tent filter is used");
                Filter::Tent { radius: 1.0 }
            }
        })
    })?;
    Ok((size, filter))
}
