//! The patch mesh, and the map from a point of a surface to its patch.
//!
//! Patches are not triangles: each is the part of one side of a chart that lies in one cell of space. So a
//! wall of two triangles becomes many patches, and a teapot of a hundred thousand becomes few.

use glam::{Vec2, Vec3, Vec4Swizzles};
use rayon::prelude::*;

use super::charts::Charts;
use super::fragment::{self, Fragment};
use crate::geometry::{Geometry, SurfacePoint, Triangle};
use crate::math::Plane;
use crate::sampling::{Discrete, Sampler, Seed, warp};
use crate::scene::{Object, Scene, Site};

pub(crate) struct Patch {
    /// The object and side.
    pub site: Site,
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
    pub(super) fn new(scene: &Scene, site: Site, fragments: &[Fragment], centroid: Vec3, size: f32) -> Self {
        let object = &scene.objects[site.object as usize];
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
            Self { site, pieces, choice, area, centroid, size, trusted: false, importance: 0.0, light: 0.0 };
        patch.area *=
            object.material.opacity.constant().map_or_else(|| patch.mean_opacity(scene), |opacity| opacity.x);
        patch
    }

    /// Holes included.
    pub fn whole_area(&self) -> f32 {
        self.choice.total()
    }

    /// Never zero, since the samples may have missed something.
    fn mean_opacity(&self, scene: &Scene) -> f32 {
        const SAMPLES: u64 = 64;
        let at = |index| {
            let point = self.sample(scene, Sampler::new(Seed::new(0), index).draw().xy());
            scene.objects[self.site.object as usize].opacity_at(&point)
        };
        (0..SAMPLES).map(at).sum::<f32>().max(0.5) / SAMPLES as f32
    }

    /// A point that is uniform by area.
    pub fn sample(&self, scene: &Scene, u: Vec2) -> SurfacePoint {
        let (piece, x) = self.choice.sample(u.x).map_or((0, u.x), |choice| (choice.index, choice.remainder));
        let (primitive, triangle) = self.pieces[piece];
        scene.point_near(Site { primitive, ..self.site }, triangle.at(warp::triangle(u.with_x(x))))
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

struct Split {
    plane: Plane,
    /// Below, then above.
    sides: [Link; 2],
}

pub(crate) struct Patches<'a> {
    pub(super) scene: &'a Scene,
    pub list: Vec<Patch>,
    /// By object; empty for one that has no diffuse lobe.
    pub(super) charts: Vec<Charts>,
    /// For each object, the index in `roots` of the back of its first chart. The front follows each back.
    first_root: Vec<usize>,
    roots: Vec<Link>,
    splits: Vec<Split>,
}

impl<'a> Patches<'a> {
    /// With charts, and no patches yet.
    pub(super) fn unmeshed(scene: &'a Scene) -> Self {
        let chart = |object: &Object| {
            if object.material.is_diffuse() { Charts::new(&object.geometry) } else { Charts::default() }
        };
        let charts: Vec<Charts> = scene.objects.par_iter().map(chart).collect();
        let (mut first_root, mut roots) = (Vec::new(), Vec::new());
        for own in &charts {
            first_root.push(roots.len());
            roots.extend(std::iter::repeat_n(Link::None, 2 * own.directions.len()));
        }
        Self { scene, list: Vec::new(), charts, first_root, roots, splits: Vec::new() }
    }

    /// The index of the patch at a point, if it has one.
    #[inline]
    pub fn locate(&self, site: Site, position: Vec3) -> Option<usize> {
        let mut link = self.roots[self.root_at(site, position)?];
        loop {
            match link {
                Link::None => return None,
                Link::Patch(index) => return Some(index as usize),
                Link::Split(index) => {
                    let split = &self.splits[index as usize];
                    link = split.sides[usize::from(split.plane.height(position) > 0.0)];
                }
            }
        }
    }

    pub(super) fn root_index(&self, site: Site, chart: usize) -> usize {
        self.first_root[site.object as usize] + 2 * chart + usize::from(site.front)
    }

    #[inline]
    pub(super) fn root_at(&self, site: Site, position: Vec3) -> Option<usize> {
        let charts =
            Some(&self.charts[site.object as usize]).filter(|charts| !charts.directions.is_empty())?;
        Some(self.root_index(
            site,
            charts.at(&self.scene.objects[site.object as usize].geometry, site.primitive, position),
        ))
    }

    pub(super) fn chart_sides(&self) -> usize {
        self.roots.len()
    }

    /// Makes `subtree` the patches of these `charts`, on the object and side of `site`.
    pub(super) fn attach(&mut self, site: Site, charts: &[usize], subtree: Subtree) {
        let link = self.store(subtree);
        for &chart in charts {
            let root = self.root_index(site, chart);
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
                let sides = sides.map(|side| self.store(side));
                self.splits.push(Split { plane, sides });
                Link::Split(self.splits.len() as u32 - 1)
            }
        }
    }
}
