//! Groups an object's triangles into charts: connected, without creases, and facing roughly one way.
//!
//! A chart never folds over itself, so cutting space into cells cuts it into patches that are each one
//! piece of surface, however large or small its triangles are.

use std::collections::HashMap;

use glam::Vec3;
use rayon::prelude::*;

use crate::geometry::{Geometry, Mesh, Quadric};

/// Triangles whose normals agree by less than this cosine meet in a crease. More keeps patches flatter, and makes
/// more charts too small for one. Set by hand.
const MIN_AGREEMENT: f32 = 0.8;

/// Normals are stretched by this, or rounding would scatter a wall at exactly 45 degrees between two directions.
const SKEW: Vec3 = Vec3::new(1.0, 1.031, 1.017);

pub(super) const DIRECTIONS: usize = 6;

/// Which of the six axis directions `normal` is nearest to.
pub(super) fn direction_of(normal: Vec3) -> usize {
    let axis = normal.abs().max_position();
    2 * axis + usize::from(normal[axis] < 0.0)
}

#[derive(Default)]
pub(super) struct Charts {
    /// The chart of each primitive. A sphere has none: its charts are the faces of a cube.
    pub of_primitive: Vec<u32>,
    /// The way that each chart faces.
    pub directions: Vec<usize>,
}

impl Charts {
    pub fn new(geometry: &Geometry) -> Self {
        match geometry {
            Geometry::Sphere(_) => Self { of_primitive: Vec::new(), directions: (0..DIRECTIONS).collect() },
            Geometry::Mesh(placed) => Self::of_mesh(&placed.mesh),
            Geometry::Quadric(quadric) => Self::of_quadric(quadric),
        }
    }

    #[inline]
    pub fn at(&self, geometry: &Geometry, primitive: u32, position: Vec3) -> usize {
        match geometry {
            Geometry::Sphere(sphere) => direction_of(position - sphere.centre),
            Geometry::Mesh(_) | Geometry::Quadric(_) => self.of_primitive[primitive as usize] as usize,
        }
    }

    /// A sheet is smooth and convex, so the cells of it that face one way are a chart.
    fn of_quadric(quadric: &Quadric) -> Self {
        let (mut charts, mut known) = (Self::default(), HashMap::new());
        for cell in 0..quadric.len() {
            let direction = direction_of(SKEW * quadric.middle(cell).normal);
            let chart = known.entry((quadric.sheet_of(cell), direction)).or_insert_with(|| {
                charts.directions.push(direction);
                charts.directions.len() as u32 - 1
            });
            charts.of_primitive.push(*chart);
        }
        charts
    }

    fn of_mesh(mesh: &Mesh) -> Self {
        let count = mesh.indices.len() as u32;
        let normal = |triangle: u32| mesh.faces[triangle as usize].normal;
        let direction = |triangle: u32| direction_of(SKEW * normal(triangle));

        let mut sets = DisjointSets((0..count).collect());
        for sharing in edges(mesh).chunk_by(|a, b| a.0 == b.0) {
            for pair in sharing.windows(2) {
                let (a, b) = (pair[0].1, pair[1].1);
                if direction(a) == direction(b) && normal(a).dot(normal(b)) >= MIN_AGREEMENT {
                    sets.join(a, b);
                }
            }
        }

        let mut charts = Self::default();
        for triangle in 0..count {
            // A set's root is its first triangle, so the root's chart is known by now.
            let chart = charts.of_primitive.get(sets.root(triangle) as usize).copied().unwrap_or_else(|| {
                charts.directions.push(direction(triangle));
                charts.directions.len() as u32 - 1
            });
            charts.of_primitive.push(chart);
        }
        charts
    }
}

/// Every edge of every triangle, sorted so that shared edges are together. Vertices at one position count
/// as one, since files split them wherever normals or texture coordinates differ.
fn edges(mesh: &Mesh) -> Vec<(u64, u32)> {
    let mut by_position: Vec<([u32; 3], u32)> = mesh
        .positions
        .iter()
        .map(|&position| (position + 0.0).to_array().map(f32::to_bits))
        .zip(0..)
        .collect();
    by_position.par_sort_unstable();
    let mut welded = vec![0; by_position.len()];
    for same in by_position.chunk_by(|a, b| a.0 == b.0) {
        same.iter().for_each(|&(_, vertex)| welded[vertex as usize] = u64::from(same[0].1));
    }
    let sides = |(corners, triangle): (&[u32; 3], u32)| {
        let [a, b, c] = corners.map(|vertex| welded[vertex as usize]);
        [(a, b), (b, c), (c, a)].map(|(from, to)| (from.min(to) << 32 | from.max(to), triangle))
    };
    let mut edges: Vec<_> = mesh.indices.iter().zip(0..).flat_map(sides).collect();
    edges.par_sort_unstable();
    edges
}

/// Each element's parent, which is never greater than itself.
struct DisjointSets(Vec<u32>);

impl DisjointSets {
    fn root(&mut self, mut element: u32) -> u32 {
        while self.0[element as usize] != element {
            let grandparent = self.0[self.0[element as usize] as usize];
            self.0[element as usize] = grandparent;
            element = grandparent;
        }
        element
    }

    fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b) as usize] = a.min(b);
    }
}
