//! Meshes of triangles and of bilinear patches, with their fronts as pbrt defines them.

use std::ops::{Add, Mul};
use std::path::Path;

use glam::{DVec2, DVec3, Vec2, Vec3};

use super::dialect::Version;
use super::parameters::{Kind, Parameters};
use super::quadrics::add_grid;
use super::reader::Reader;
use super::state::{Figure, Treatment};
use crate::error::{Error, Result, require};
use crate::geometry::Attributes;
use crate::import::ply;
use crate::scene::MeshData;

/// How far the triangles of a bent patch may stray from it, as a share of its size.
const PATCH_TOLERANCE: f64 = 1e-3;

/// The patches of one mesh are not split into more cells than this.
const MAX_CELLS: usize = 1 << 18;

impl Reader<'_> {
    pub(super) fn triangle_mesh(&mut self, parameters: &Parameters, treatment: Treatment) -> Result<Figure> {
        let mut mesh = self.vertices(parameters)?;
        mesh.indices = faces(parameters, mesh.positions.len())?;
        Ok(self.finished(mesh, 1, treatment))
    }

    pub(super) fn subdivision_cage(
        &mut self,
        parameters: &Parameters,
        treatment: Treatment,
    ) -> Result<Figure> {
        let mut mesh = self.vertices(parameters)?;
        mesh.indices = faces(parameters, mesh.positions.len())?;
        mesh.smooth();
        parameters.ignore(&["levels", "nlevels"]);
        self.warn("subdivision is not supported, so the cage of a `loopsubdiv` is used, with smooth normals");
        Ok(self.finished(mesh, 1, treatment))
    }

    pub(super) fn ply_mesh(&mut self, path: &Path, treatment: Treatment) -> Result<Figure> {
        let key = (path.to_owned(), treatment);
        if let Some(figure) = self.mesh_files.get(&key) {
            // The area that a power is spread over depends on the transform.
            if !self.emits_by_power() {
                return Ok(figure.clone());
            }
            self.import.made_triangles.allow(figure.shape.triangle_count() as f64)?;
        }
        let mesh = ply::read(path, self.import)?;
        let figure = self.finished(mesh, 1, treatment);
        self.mesh_files.insert(key, figure.clone());
        Ok(figure)
    }

    pub(super) fn bilinear_mesh(&mut self, parameters: &Parameters, treatment: Treatment) -> Result<Figure> {
        let MeshData { positions, attributes: Attributes { normals, uvs, .. }, .. } =
            self.vertices(parameters)?;
        let patches: Vec<[u32; 4]> = faces(parameters, positions.len())?;
        // All are split alike, so that neighbours meet at the same points.
        let bend = patches
            .iter()
            .map(|patch| bend(patch.map(|corner| positions[corner as usize])))
            .fold(0.0, f64::max);
        let most = (MAX_CELLS / patches.len().max(1)).isqrt().clamp(1, 16) as u32;
        let cells = ((bend / PATCH_TOLERANCE).sqrt().ceil() as u32).clamp(1, most);
        if cells > 1 {
            self.import.made_triangles.allow(f64::from(2 * cells * cells) * patches.len() as f64)?;
        }

        let mut mesh = MeshData::default();
        for patch in &patches {
            let [a, b, c, d] = patch.map(|corner| positions[corner as usize]);
            add_grid(&mut mesh, [cells; 2], |at| {
                let own_normal = || {
                    (b - a).lerp(d - c, at.y).cross((c - a).lerp(d - b, at.x)).normalize_or_zero().as_vec3()
                };
                let normal = bilinear::<Vec3, _>(&normals, patch, at.as_vec2().into())
                    .or((cells > 1).then(own_normal));
                let uv = bilinear::<Vec2, _>(&uvs, patch, at.as_vec2().into()).unwrap_or(at.as_vec2());
                (bilinear(&positions, patch, at.into()).unwrap_or(a), normal, uv)
            });
        }
        Ok(self.finished(mesh, 2 * (cells * cells) as usize, treatment))
    }

    fn vertices(&mut self, parameters: &Parameters) -> Result<MeshData> {
        let positions: Vec<DVec3> = parameters.groups("P")?.iter().map(|&point| point.into()).collect();
        require(!positions.is_empty(), "a mesh needs its points, `P`")?;
        let normals = self.per_vertex(parameters, "N", positions.len())?;
        let uvs =
            self.per_vertex(parameters, if parameters.has("st") { "st" } else { "uv" }, positions.len())?;
        // Only Ptex reads them.
        parameters.ignore(&["faceIndices"]);
        let attributes = Attributes {
            normals: normals.iter().map(|&normal| DVec3::from(normal).as_vec3()).collect(),
            uvs: uvs.iter().map(|&uv| DVec2::from(uv).as_vec2()).collect(),
            ..Attributes::default()
        };
        Ok(MeshData { positions, attributes, ..MeshData::default() })
    }

    fn per_vertex<'p, const N: usize>(
        &mut self,
        parameters: &'p Parameters,
        name: &str,
        count: usize,
    ) -> Result<&'p [[f64; N]]> {
        let values = parameters.groups(name)?;
        if self.version == Version::V3 && matches!(name, "uv" | "st") && values.len() > count {
            return Ok(&values[..count]);
        }
        if values.len() == count || values.is_empty() {
            return Ok(values);
        }
        self.warn(format!("`{name}` does not have one value for each point, and is ignored"));
        Ok(&[])
    }

    fn emits_by_power(&self) -> bool {
        self.state.glow.as_ref().is_some_and(|glow| glow.is_power)
    }

    /// Each of pbrt's pieces is `piece_triangles` triangles in a row.
    fn finished(&mut self, mut mesh: MeshData, piece_triangles: usize, treatment: Treatment) -> Figure {
        if treatment.uses_uv && mesh.attributes.uvs.is_empty() {
            mesh = with_default_uvs(&mesh);
        }
        mesh.face_its_normals();
        if treatment.reversed {
            mesh.flip();
        }
        let piece_area = if self.emits_by_power() { self.piece_area(&mesh, piece_triangles) } else { 1.0 };
        Figure::of_mesh(mesh, piece_area)
    }

    fn piece_area(&mut self, mesh: &MeshData, piece_triangles: usize) -> f64 {
        let area = |corners: &[u32; 3]| {
            let [a, b, c] =
                corners.map(|corner| self.state.transform.matrix3 * mesh.positions[corner as usize]);
            (b - a).cross(c - a).length() / 2.0
        };
        let areas: Vec<f64> =
            mesh.indices.chunks(piece_triangles).map(|piece| piece.iter().map(area).sum()).collect();
        let mean = areas.iter().sum::<f64>() / areas.len() as f64;
        if areas.iter().any(|area| (area - mean).abs() > 0.01 * mean) {
            self.warn(
                "pbrt gives a light's `power` to each face of a mesh; their total is spread evenly over it",
            );
        }
        if mean > 0.0 { mean } else { 1.0 }
    }
}

/// A mesh with the points of just one face needs no `indices`.
fn faces<const N: usize>(parameters: &Parameters, points: usize) -> Result<Vec<[u32; N]>> {
    let Some(parameter) = parameters.find("indices", &[Kind::Numbers]) else {
        let only_face = (points == N).then(|| vec![std::array::from_fn(|corner| corner as u32)]);
        return only_face.ok_or_else(|| Error::Invalid("a mesh needs its `indices`".into()));
    };
    let is_point = |index: f64| f64::from(index as u32) == index && (index as usize) < points;
    if let Some(index) = parameter.numbers.iter().find(|&&index| !is_point(index)) {
        return Err(parameter.needs(format!("whole numbers from 0 to {}, not {index}", points - 1)));
    }
    Ok(parameters.groups("indices")?.iter().map(|face| face.map(|index| index as u32)).collect())
}

/// pbrt lays the same half of a texture on every triangle that has no coordinates.
fn with_default_uvs(mesh: &MeshData) -> MeshData {
    let corners = || mesh.indices.as_flattened().iter().map(|&corner| corner as usize);
    let attributes = Attributes {
        normals: corners().filter_map(|corner| mesh.attributes.normals.get(corner).copied()).collect(),
        uvs: [Vec2::ZERO, Vec2::X, Vec2::ONE].repeat(mesh.indices.len()),
        ..Attributes::default()
    };
    MeshData {
        positions: corners().map(|corner| mesh.positions[corner]).collect(),
        indices: (0..mesh.indices.len() as u32)
            .map(|face| [0, 1, 2].map(|corner| 3 * face + corner))
            .collect(),
        attributes,
        ..MeshData::default()
    }
}

/// How far a patch's middle lies from the plane of two triangles, as a share of its size.
fn bend([a, b, c, d]: [DVec3; 4]) -> f64 {
    let normal = (d - a).cross(c - b).normalize_or_zero();
    (a - b - c + d).dot(normal).abs() / (4.0 * a.distance(d).max(b.distance(c)))
}

/// A patch's corners are at (0, 0), (1, 0), (0, 1) and (1, 1). `None` if there are no `values`.
fn bilinear<T, F>(values: &[T], patch: &[u32; 4], [u, v]: [F; 2]) -> Option<T>
where
    T: Copy + Add<Output = T> + Mul<F, Output = T>,
    F: Copy + From<f32> + std::ops::Sub<Output = F>,
{
    let corner = |corner: usize| values.get(patch[corner] as usize).copied();
    let between = |from: T, to: T, share: F| from * (F::from(1.0) - share) + to * share;
    Some(between(between(corner(0)?, corner(1)?, u), between(corner(2)?, corner(3)?, u), v))
}
