//! Spheres, disks, cylinders, cones and paraboloids. They stand around the z axis, and u runs anticlockwise
//! from +x.

use std::f64::consts::{PI, TAU};

use glam::{DAffine3, DMat3, DVec2, DVec3, Vec2, Vec3};

use super::parameters::Parameters;
use super::state::Figure;
use crate::error::{Result, require};
use crate::scene::{MeshData, Shape};

const SECTORS: u32 = 192;

/// Turns our sphere, whose north is +y and whose seam is at −z, so that its texture lies as pbrt's does.
const PBRT_FROM_SPHERE: DMat3 = DMat3::from_cols(DVec3::NEG_Y, DVec3::Z, DVec3::NEG_X);

/// `None` if `kind` is no quadric.
pub(super) fn figure(kind: &str, parameters: &Parameters, reversed: bool) -> Result<Option<Figure>> {
    if !matches!(kind, "sphere" | "disk" | "cylinder" | "cone" | "paraboloid") {
        return Ok(None);
    }
    let radius = parameters.number("radius", 1.0)?;
    require(radius > 0.0, "a radius must be above 0")?;
    let sweep = parameters.number("phimax", 360.0)?.clamp(0.0, 360.0) / 360.0;
    let heights = |bottom, top| -> Result<[f64; 2]> {
        let (one, other) = (parameters.number("zmin", bottom)?, parameters.number("zmax", top)?);
        Ok([one.min(other), one.max(other)])
    };
    let mut mesh = match kind {
        "sphere" => {
            let ends = heights(-radius, radius)?.map(|z| (z / radius).clamp(-1.0, 1.0));
            if ends == [-1.0, 1.0] && sweep == 1.0 {
                return Ok(Some(whole_sphere(radius, reversed)));
            }
            let [south, north] = ends.map(f64::asin);
            revolved(SECTORS / 2, |v| {
                let z = (south * (1.0 - v) + north * v).sin();
                let normal = DVec2::new((1.0 - z * z).sqrt(), z);
                (normal * radius, normal)
            })
        }
        "disk" => {
            let (inner, height) = (parameters.number("innerradius", 0.0)?, parameters.number("height", 0.0)?);
            require(
                (0.0..radius).contains(&inner),
                "a disk's inner radius must be from 0 to below its radius",
            )?;
            let mut disk = MeshData::disk(radius, inner);
            disk.positions.iter_mut().for_each(|position| position.z = height);
            disk
        }
        "cylinder" => {
            let [bottom, top] = heights(-1.0, 1.0)?;
            MeshData::cylinder(radius, bottom, top)
        }
        "cone" => {
            let height = parameters.number("height", 1.0)?;
            revolved(16, |v| (DVec2::new(radius * (1.0 - v), height * v), DVec2::new(height, radius)))
        }
        _ => {
            let [bottom, top] = heights(0.0, 1.0)?;
            require(bottom >= 0.0 && top > 0.0, "a paraboloid must lie above z = 0")?;
            // The rings crowd at the bottom, where it curves most.
            let mut bowl = revolved(SECTORS / 4, |step| {
                let z = bottom + (top - bottom) * step * step;
                let width = radius * (z / top).sqrt();
                (DVec2::new(width, z), DVec2::new(2.0 * top * width, -radius * radius))
            });
            bowl.attributes.uvs.iter_mut().for_each(|uv| uv.y *= uv.y);
            bowl
        }
    };
    if sweep < 1.0 {
        fold_like_a_fan(&mut mesh, sweep);
    }
    if reversed {
        mesh.flip();
    }
    // pbrt measures a quadric before its transform.
    let area = |corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|corner| mesh.positions[corner as usize]);
        (b - a).cross(c - a).length() / 2.0
    };
    let piece_area = mesh.indices.iter().map(area).sum();
    Ok(Some(Figure::of_mesh(mesh, piece_area)))
}

fn whole_sphere(radius: f64, reversed: bool) -> Figure {
    let shape = Shape::sphere([0.0; 3], radius).transformed(DAffine3::from_mat3(PBRT_FROM_SPHERE));
    Figure { shape: if reversed { shape.flipped() } else { shape }, piece_area: 4.0 * PI * radius * radius }
}

/// `profile` gives the point and the normal at each v, as a distance from the axis and a height.
fn revolved(rings: u32, profile: impl Fn(f64) -> (DVec2, DVec2)) -> MeshData {
    let mut mesh = MeshData::default();
    add_grid(&mut mesh, [SECTORS, rings], |at| {
        // The two sides of the seam must come out exactly equal.
        let (turn, (point, normal)) = (DVec2::from_angle(TAU * at.x.fract()), profile(at.y));
        let turned = |flat: DVec2| (turn * flat.x).extend(flat.y);
        (turned(point), Some(turned(normal).normalize_or_zero().as_vec3()), at.as_vec2())
    });
    mesh
}

/// Turns each vertex back, so that u covers only the share `sweep` of a turn.
fn fold_like_a_fan(mesh: &mut MeshData, sweep: f64) {
    for (index, uv) in mesh.attributes.uvs.iter().enumerate() {
        let back = DMat3::from_rotation_z(TAU * f64::from(uv.x) * (sweep - 1.0));
        mesh.positions[index] = back * mesh.positions[index];
        if let Some(normal) = mesh.attributes.normals.get_mut(index) {
            *normal = back.as_mat3() * *normal;
        }
    }
}

/// Adds `columns` by `rows` cells over the unit square. `vertex` gives a position, a normal and a uv.
pub(super) fn add_grid(
    mesh: &mut MeshData,
    [columns, rows]: [u32; 2],
    vertex: impl Fn(DVec2) -> (DVec3, Option<Vec3>, Vec2),
) {
    let first = mesh.positions.len() as u32;
    for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
        let (position, normal, uv) =
            vertex(DVec2::new(column.into(), row.into()) / DVec2::new(columns.into(), rows.into()));
        mesh.positions.push(position);
        mesh.attributes.normals.extend(normal);
        mesh.attributes.uvs.push(uv);
    }
    for low in (0..rows).flat_map(|row| (0..columns).map(move |column| first + row * (columns + 1) + column))
    {
        let high = low + columns + 1;
        for corners in [[low, low + 1, high + 1], [low, high + 1, high]] {
            // At a pole, one half of each cell has no area.
            let [a, b, c] = corners.map(|corner| mesh.positions[corner as usize]);
            if a != b && b != c && c != a {
                mesh.indices.push(corners);
            }
        }
    }
}
