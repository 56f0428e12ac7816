//! Meshes as users give them, in `f64`, and the round shapes that are made into meshes.

use std::collections::HashMap;
use std::f64::consts::TAU;

use glam::{DVec3, Vec2, Vec3};

use crate::error::{Error, Result, require};
use crate::geometry::{Attributes, Provenance, polygon};
use crate::math::require_place;

/// A round shape has this many sides, which gets its area right to 0.04%.
const SECTORS: u32 = 192;

#[derive(Clone, Debug, Default)]
pub(crate) struct MeshData {
    pub positions: Vec<DVec3>,
    pub indices: Vec<[u32; 3]>,
    pub attributes: Attributes,
    /// The faces as they were added, for subdivision: each is its number of corners, then those.
    pub outlines: Vec<u32>,
    pub provenance: Option<Provenance>,
}

/// The same for equal positions, whatever the sign of a zero.
pub(crate) fn position_key(position: DVec3) -> [u64; 3] {
    (position + 0.0).to_array().map(f64::to_bits)
}

impl MeshData {
    /// Adds a face with three or more `corners`.
    pub fn add_polygon(&mut self, corners: &[u32]) -> Result<()> {
        require(corners.len() >= 3, "a face needs at least three corners")?;
        self.require_vertices(corners)?;
        polygon::triangulate(&self.positions, corners, &mut self.indices);
        self.outlines.push(corners.len() as u32);
        self.outlines.extend(corners);
        Ok(())
    }

    /// The corners of each face that `add_polygon` was given.
    pub fn polygons(&self) -> impl Iterator<Item = &[u32]> {
        let mut rest = &self.outlines[..];
        std::iter::from_fn(move || {
            let (&count, after) = rest.split_first()?;
            let corners;
            (corners, rest) = after.split_at(count as usize);
            Some(corners)
        })
    }

    /// Adds a face of its own four vertices, which shows the whole of a texture.
    pub fn add_quad(&mut self, corners: [DVec3; 4]) {
        let first = self.positions.len() as u32;
        self.positions.extend(corners);
        self.attributes.uvs.extend([Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y]);
        polygon::triangulate(&self.positions, &[0, 1, 2, 3].map(|corner| first + corner), &mut self.indices);
    }

    /// Swaps its front and its back.
    pub fn flip(&mut self) {
        self.indices.iter_mut().for_each(|corners| corners.swap(1, 2));
        self.attributes.normals.iter_mut().for_each(|normal| *normal = -*normal);
    }

    /// Winds each face so that its front is the side that its vertices' normals point to.
    pub fn face_its_normals(&mut self) {
        let (positions, normals) = (&self.positions, &self.attributes.normals);
        let agreement = |corners: [u32; 3]| {
            let [a, b, c] =
                corners.map(|corner| positions.get(corner as usize).zip(normals.get(corner as usize)));
            let (a, b, c) = (a?, b?, c?);
            Some((b.0 - a.0).cross(c.0 - a.0).dot((a.1 + b.1 + c.1).as_dvec3()))
        };
        for corners in
            self.indices.iter_mut().filter(|corners| agreement(**corners).is_some_and(|dot| dot < 0.0))
        {
            corners.swap(1, 2);
        }
    }

    /// Whether it is closed, with its front outside.
    pub fn is_solid(&self) -> bool {
        let (mut open_edges, mut volume) = (HashMap::<_, i32>::new(), 0.0);
        for corners in &self.indices {
            let [a, b, c] = corners.map(|corner| self.positions[corner as usize] - self.positions[0]);
            volume += a.cross(b).dot(c);
            for [from, to] in [[a, b], [b, c], [c, a]].map(|edge| edge.map(position_key)) {
                *open_edges.entry([from.min(to), from.max(to)]).or_default() += from.cmp(&to) as i32;
            }
        }
        volume > 0.0 && open_edges.values().all(|&count| count == 0)
    }

    /// Gives each vertex the mean normal of its faces, weighted by their angles there.
    pub fn smooth(&mut self) {
        self.attributes.normals =
            self.normal_sums().into_iter().map(|sum| sum.normalize_or(Vec3::Z)).collect();
    }

    /// As `smooth`, and vertices at one position count as one, so that a seam of the texture does not show.
    pub fn smooth_across_seams(&mut self) {
        let mut sums: HashMap<[u64; 3], Vec3> = HashMap::new();
        for (&position, sum) in self.positions.iter().zip(self.normal_sums()) {
            *sums.entry(position_key(position)).or_default() += sum;
        }
        let normal = |&position| sums[&position_key(position)].normalize_or(Vec3::Z);
        self.attributes.normals = self.positions.iter().map(normal).collect();
    }

    fn normal_sums(&self) -> Vec<Vec3> {
        let mut normals = vec![Vec3::ZERO; self.positions.len()];
        for corners in &self.indices {
            let corners = corners.map(|corner| corner as usize);
            let [Some(a), Some(b), Some(c)] = corners.map(|corner| self.positions.get(corner)) else {
                continue;
            };
            let edges = [b - a, c - b, a - c].map(|edge| edge.normalize_or_zero().as_vec3());
            let normal = edges[0].cross(edges[1]).normalize_or_zero();
            for (side, corner) in corners.into_iter().enumerate() {
                normals[corner] += normal * (-edges[side].dot(edges[(side + 2) % 3])).clamp(-1.0, 1.0).acos();
            }
        }
        normals
    }

    /// A ring in the plane z = 0 that faces +z. u runs anticlockwise from +x, and v from `first_radius` to
    /// `second_radius`, of which one may be 0.
    pub fn disk(first_radius: f64, second_radius: f64) -> Self {
        // Several rings, so that the texture coordinates stay true near the middle.
        let mut mesh =
            Self::revolved(4, |turn, v| (turn * (first_radius * (1.0 - v) + second_radius * v), None));
        if first_radius < second_radius {
            mesh.flip();
        }
        mesh
    }

    /// A smooth open tube around the z axis that faces outwards. u runs anticlockwise from +x, and v upwards.
    pub fn cylinder(radius: f64, bottom: f64, top: f64) -> Self {
        Self::revolved(1, |turn, v| ((turn * radius).with_z(bottom * (1.0 - v) + top * v), Some(turn)))
    }

    /// A grid of `SECTORS` by `rings`. `vertex` is given the cosine and sine of u's angle as a vector, and v.
    fn revolved(rings: u32, vertex: impl Fn(DVec3, f64) -> (DVec3, Option<DVec3>)) -> Self {
        let mut mesh = Self::default();
        for (ring, sector) in (0..=rings).flat_map(|ring| (0..=SECTORS).map(move |sector| (ring, sector))) {
            let (u, v) = (f64::from(sector) / f64::from(SECTORS), f64::from(ring) / f64::from(rings));
            // The two sides of the seam must come out exactly equal.
            let (position, normal) = vertex(glam::DVec2::from_angle(TAU * u.fract()).extend(0.0), v);
            mesh.positions.push(position);
            mesh.attributes.normals.extend(normal.map(DVec3::as_vec3));
            mesh.attributes.uvs.push(Vec2::new(u as f32, v as f32));
        }
        for below in (0..rings).flat_map(|ring| (0..SECTORS).map(move |sector| ring * (SECTORS + 1) + sector))
        {
            let above = below + SECTORS + 1;
            let is_open = |start: u32| mesh.positions[start as usize] != mesh.positions[start as usize + 1];
            let halves = [
                is_open(below).then_some([below, below + 1, above + 1]),
                is_open(above).then_some([below, above + 1, above]),
            ];
            mesh.indices.extend(halves.into_iter().flatten());
        }
        mesh
    }

    /// Checks it, and returns the corners of its bounds.
    pub fn validate(&self) -> Result<[DVec3; 2]> {
        let Attributes { normals, uvs, second_uvs, colors, tangents, .. } = &self.attributes;
        for (name, count) in [
            ("normal", normals.len()),
            ("uv", uvs.len()),
            ("second uv", second_uvs.len()),
            ("colour", colors.len()),
            ("tangent", tangents.len()),
        ] {
            let fits = count == 0 || count == self.positions.len();
            require(fits, &format!("a mesh needs one {name} for each position, or none"))?;
        }
        let are_finite = uvs.iter().chain(second_uvs).all(|uv| uv.is_finite());
        require(are_finite, "a texture coordinate must be a finite number")?;
        require(colors.iter().all(|color| color.is_finite()), "a vertex colour must be a finite number")?;
        self.require_vertices(self.indices.as_flattened())?;
        self.positions.iter().try_for_each(|&position| require_place(position))?;
        let extreme = |pick| self.positions.iter().copied().reduce(pick).unwrap_or_default();
        Ok([DVec3::min as fn(_, _) -> _, DVec3::max].map(extreme))
    }

    fn require_vertices(&self, indices: &[u32]) -> Result<()> {
        let count = self.positions.len();
        match indices.iter().find(|&&index| index as usize >= count) {
            Some(index) => Err(Error::Invalid(format!(
                "a face uses vertex {index}, but the mesh has {count} vertices, counted from 0"
            ))),
            None => Ok(()),
        }
    }
}
