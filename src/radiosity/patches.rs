//! The patch mesh, and the map from a point of a surface to its patch.
//!
//! Patches are not triangles: each is the part of one side of a chart that lies in one cell of space. So a
//! wall of two triangles becomes many patches, and a teapot of a hundred thousand becomes few.

use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};
use rayon::prelude::*;

use super::charts::Charts;
use super::fragment::{self, Fragment};
use crate::geometry::{Geometry, SurfacePoint, Triangle};
use crate::math::Plane;
use crate::sampling::{Discrete, Sampler, Seed, warp};
use crate::world::{Object, PrimitiveSide, World};

pub(crate) struct Patch {
    /// The object and side.
    pub side: PrimitiveSide,
    pieces: Vec<(u32, Triangle)>,
    choice: Discrete,
    /// In square metres, less the holes of a cut-out.
    pub area: f32,
    pub centroid: Vec3,
    /// The diagonal of its bounds.
    pub size: f32,
    /// Whether it is one piece of surface with nothing standing on it.
    pub trusted: bool,
    /// Its share of the importance, and of the light.
    pub importance: f32,
    pub light: f32,
}

impl Patch {
    pub(super) fn new(
        world: &World,
        side: PrimitiveSide,
        fragments: &[Fragment],
        centroid: Vec3,
        size: f32,
    ) -> Self {
        let object = &world.objects[side.object as usize];
        let pieces: Vec<_> =
            fragments.iter().flat_map(|part| part.triangles().map(|piece| (part.primitive, piece))).collect();
        let choice = Discrete::new(pieces.iter().map(|(primitive, piece)| match &object.geometry {
            Geometry::Mesh(_) => piece.area(),
            Geometry::Sphere(sphere) => sphere.area_behind(*piece),
            Geometry::Quadric(quadric) => {
                let flat = fragment::measure(&[Fragment::of_cell(quadric, *primitive)]).0;
                piece.area() / flat.max(f32::MIN_POSITIVE) * quadric.area(*primitive)
            }
        }));
        let area = choice.total();
        let mut patch =
            Self { side, pieces, choice, area, centroid, size, trusted: false, importance: 0.0, light: 0.0 };
        patch.area *=
            object.material.opacity.constant().map_or_else(|| patch.mean_opacity(world), |opacity| opacity.x);
        patch
    }

    /// Holes included.
    pub fn whole_area(&self) -> f32 {
        self.choice.total()
    }

    /// Never zero, since the samples may have missed something.
    fn mean_opacity(&self, world: &World) -> f32 {
        const SAMPLES: u64 = 64;
        let at = |index| {
            let point = self.sample(world, Sampler::new(Seed::new(0), index).draw().xy());
            world.objects[self.side.object as usize].opacity_at(&point)
        };
        (0..SAMPLES).map(at).sum::<f32>().max(0.5) / SAMPLES as f32
    }

    /// A point that is uniform by area.
    pub fn sample(&self, world: &World, u: Vec2) -> SurfacePoint {
        let (piece, x) = self.choice.sample(u.x).map_or((0, u.x), |choice| (choice.index, choice.remainder));
        let (primitive, triangle) = self.pieces[piece];
        world.point_near(PrimitiveSide { primitive, ..self.side }, triangle.at(warp::triangle(u.with_x(x))))
    }
}

pub(super) enum Subtree {
    Patch(Patch),
    /// What lies below the plane, then what lies above.
    Split(Plane, Box<[Subtree; 2]>),
}

#[derive(Clone, Copy)]
enum Link {
    None,
    Patch(u32),
    Split(u32),
}

/// Two levels of the tree. Their planes are tested at once, which halves the chain of loads in a lookup.
struct Split {
    /// The x, y and z of the normals, and the offsets: of the first plane, of the one below it and of the one above.
    planes: [Vec4; 4],
    /// By the side of the first plane, and then of the second. Below comes first.
    sides: [Link; 4],
}

impl Split {
    #[inline]
    fn towards(&self, position: Vec3) -> Link {
        let [x, y, z, offset] = self.planes;
        let is_above = (x * position.x + y * position.y + z * position.z).cmpgt(offset).bitmask() as usize;
        let first = is_above & 1;
        self.sides[2 * first + (is_above >> (1 + first) & 1)]
    }
}

pub(crate) struct Patches {
    pub world: Arc<World>,
    pub list: Vec<Patch>,
    /// By object; empty for one that is not meshed.
    pub(super) charts: Vec<Charts>,
    /// For each object, the index in `roots` of the back of its first chart. The front follows each back.
    first_root: Vec<usize>,
    roots: Vec<Link>,
    splits: Vec<Split>,
}

impl Patches {
    /// With charts for the objects that are `chosen`, and no patches yet.
    pub(super) fn unmeshed(world: &Arc<World>, chosen: &[bool]) -> Self {
        let chart = |(object, &is_chosen): (&Object, &bool)| {
            if is_chosen { Charts::new(&object.geometry) } else { Charts::default() }
        };
        let charts: Vec<Charts> = world.objects.par_iter().zip(chosen).map(chart).collect();
        let (mut first_root, mut roots) = (Vec::new(), Vec::new());
        for own in &charts {
            first_root.push(roots.len());
            roots.extend(std::iter::repeat_n(Link::None, 2 * own.directions.len()));
        }
        Self { world: Arc::clone(world), list: Vec::new(), charts, first_root, roots, splits: Vec::new() }
    }

    /// The index of the patch at a point, if it has one.
    #[inline]
    pub fn locate(&self, side: PrimitiveSide, position: Vec3) -> Option<usize> {
        let mut link = self.roots[self.root_at(side, position)?];
        loop {
            match link {
                Link::None => return None,
                Link::Patch(index) => return Some(index as usize),
                Link::Split(index) => link = self.splits[index as usize].towards(position),
            }
        }
    }

    pub(super) fn root_index(&self, side: PrimitiveSide, chart: usize) -> usize {
        self.first_root[side.object as usize] + 2 * chart + usize::from(side.front)
    }

    #[inline]
    pub(super) fn root_at(&self, side: PrimitiveSide, position: Vec3) -> Option<usize> {
        let charts =
            Some(&self.charts[side.object as usize]).filter(|charts| !charts.directions.is_empty())?;
        Some(self.root_index(
            side,
            charts.at(&self.world.objects[side.object as usize].geometry, side.primitive, position),
        ))
    }

    pub(super) fn chart_sides(&self) -> usize {
        self.roots.len()
    }

    /// Makes `subtree` the patches of these `charts`, on the object and side of `side`.
    pub(super) fn attach(&mut self, side: PrimitiveSide, charts: &[usize], subtree: Subtree) {
        let link = self.store(subtree);
        for &chart in charts {
            let root = self.root_index(side, chart);
            self.roots[root] = link;
        }
    }

    fn store(&mut self, subtree: Subtree) -> Link {
        match subtree {
            Subtree::Patch(patch) => {
                self.list.push(patch);
                Link::Patch(self.list.len() as u32 - 1)
            }
            Subtree::Split(plane, sides) => {
                let [(below, [a, b]), (above, [c, d])] = sides.map(|side| match side {
                    Subtree::Split(plane, sides) => (plane, sides.map(|side| self.store(side))),
                    Subtree::Patch(_) => (plane, [self.store(side); 2]),
                });
                let planes = [plane, below, above, plane].map(|plane| plane.normal.extend(plane.offset));
                let planes = std::array::from_fn(|part| Vec4::from_array(planes.map(|plane| plane[part])));
                self.splits.push(Split { planes, sides: [a, b, c, d] });
                Link::Split(self.splits.len() as u32 - 1)
            }
        }
    }
}
