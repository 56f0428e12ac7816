//! Makes the triangles of a face, less its holes and its openings.
//!
//! A door reaches the edge of its wall, and rounding may take it past that, so they are cut by a boolean operation.

use glam::{DVec2, DVec3};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::single::SingleFloatOverlay;

use super::schema::{Mesh, Outline, Point};
use crate::error::{Error, Result, require};
use crate::geometry::polygon;
use crate::import::statements::LargeFaces;
use crate::math::require_place;
use crate::scene::MeshData;

type Ring = Vec<[f64; 2]>;

/// The normal of a polygon, times its area.
pub(super) fn area(corners: &[Point]) -> DVec3 {
    let from_first = |corner: Point| DVec3::from(corner) - DVec3::from(corners[0]);
    corners.windows(2).map(|ends| from_first(ends[0]).cross(from_first(ends[1]))).sum::<DVec3>() / 2.0
}

impl Mesh {
    pub fn corners(&self, face: &[usize]) -> Result<Vec<Point>> {
        let stray = |index| {
            Error::Invalid(format!("a face uses vertex {index}, but the mesh has {}", self.vertices.len()))
        };
        face.iter().map(|&index| self.vertices.get(index).copied().ok_or_else(|| stray(index))).collect()
    }
}

impl Outline {
    fn rings(&self) -> impl Iterator<Item = &Vec<Point>> {
        std::iter::once(&self.boundary).chain(self.holes.iter().flatten())
    }

    /// Its least and its greatest corner.
    pub fn bounds(&self) -> [DVec3; 2] {
        let corners = self.boundary.iter().map(|&corner| DVec3::from(corner));
        corners.fold([DVec3::MAX, DVec3::MIN], |[low, high], corner| [low.min(corner), high.max(corner)])
    }

    /// Adds to `mesh` what the `openings` leave of it.
    pub fn add_to(
        &self,
        mesh: &mut MeshData,
        openings: &[&Self],
        large_faces: &mut LargeFaces,
    ) -> Result<()> {
        let rings = || self.rings().chain(openings.iter().flat_map(|opening| opening.rings()));
        require(rings().all(|ring| ring.len() >= 3), "an outline needs at least three corners")?;
        let corners: Vec<DVec3> = rings().flatten().map(|&corner| corner.into()).collect();
        corners.iter().try_for_each(|&corner| require_place(corner))?;
        large_faces.allow(corners.len())?;
        let normal = area(&self.boundary);
        if corners.len() == self.boundary.len() || normal.length() < 1e-20 {
            let first = mesh.positions.len() as u32;
            mesh.positions.extend(&corners[..self.boundary.len()]);
            let own: Vec<u32> = (first..mesh.positions.len() as u32).collect();
            polygon::triangulate(&mesh.positions, &own, &mut mesh.indices);
            return Ok(());
        }

        let (origin, (x, y)) = (corners[0], normal.normalize().any_orthonormal_pair());
        let flat = |corner: DVec3| DVec2::new((corner - origin).dot(x), (corner - origin).dot(y));
        // Boundaries run anticlockwise and holes clockwise.
        let wound = |(index, ring): (usize, &Vec<Point>)| {
            let mut own: Ring = ring.iter().map(|&corner| flat(corner.into()).into()).collect();
            if (area(ring).dot(normal) > 0.0) != (index == 0) {
                own.reverse();
            }
            own
        };
        let subject: Vec<Ring> = self.rings().enumerate().map(wound).collect();
        let clip: Vec<Ring> =
            openings.iter().flat_map(|opening| opening.rings().enumerate().map(wound)).collect();
        require(
            crossings(subject.iter().chain(&clip)) <= 4 * corners.len(),
            "its outlines cross one another too often",
        )?;

        // The operation rounds, and faces that meet must keep their corners.
        let reach = 1e-7 * corners.iter().map(|&corner| flat(corner).length()).fold(0.0, f64::max);
        let lifted = |&point: &[f64; 2]| {
            let given = corners.iter().find(|&&corner| flat(corner).distance(point.into()) <= reach);
            given.copied().unwrap_or(origin + x * point[0] + y * point[1])
        };
        for piece in subject.overlay(&clip, OverlayRule::Difference, FillRule::NonZero) {
            let (first, points, mut ears) = (mesh.positions.len(), piece.concat(), Vec::<usize>::new());
            let starts = piece.iter().scan(0, |end, ring| Some(std::mem::replace(end, *end + ring.len())));
            earcut::Earcut::new().earcut(
                points.iter().copied(),
                &starts.skip(1).collect::<Vec<_>>(),
                &mut ears,
            );
            mesh.positions.extend(points.iter().map(lifted));
            for &[a, b, c] in ears.as_chunks().0 {
                let [from, to] = [b, c].map(|end| mesh.positions[first + end] - mesh.positions[first + a]);
                // Corners in a line are parted by rounding alone.
                let turn = from.cross(to).dot(x.cross(y));
                if turn.abs() > 1e-9 * from.length() * to.length() {
                    mesh.indices.push(
                        if turn > 0.0 { [a, b, c] } else { [a, c, b] }.map(|corner| (first + corner) as u32),
                    );
                }
            }
        }
        Ok(())
    }
}

/// How many pairs of edges cross. Each crossing would become a corner.
fn crossings<'a>(rings: impl Iterator<Item = &'a Ring>) -> usize {
    let edges_of = |ring: &'a Ring| {
        ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&from, &to)| [from, to].map(DVec2::from))
    };
    let edges: Vec<[DVec2; 2]> = rings.flat_map(edges_of).collect();
    let parts =
        |[a, b]: [DVec2; 2], [c, d]: [DVec2; 2]| (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) < 0.0;
    let with_earlier = |(index, &own): (usize, &[DVec2; 2])| {
        edges[..index].iter().filter(|&&other| parts(own, other) && parts(other, own)).count()
    };
    edges.iter().enumerate().map(with_earlier).sum()
}
