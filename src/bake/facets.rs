//! An object's surface as flat triangles, each side apart.

use glam::{Vec2, Vec3};

use crate::geometry::{Attributes, Geometry, Sphere, SurfacePoint, Triangle};
use crate::math::{Ball, quantile};
use crate::scene::Scene;
use crate::solution::region_in_view;
use crate::world::{Object, PrimitiveSide};

/// Around a sphere.
const SECTORS: u32 = 64;

/// One side of a triangle that lies on, or stands for, a primitive.
#[derive(Clone, Copy)]
pub(super) struct Facet {
    pub side: PrimitiveSide,
    /// Anticlockwise as seen from its side.
    pub corners: [Vec3; 3],
    /// Counted within its object, and the same for both sides.
    pub triangle: u32,
    /// Its texels are four times as wide for each step of this.
    pub remoteness: u8,
}

impl Facet {
    pub fn area(&self) -> f32 {
        Triangle(self.corners).area()
    }

    pub fn normal(&self) -> Vec3 {
        Triangle(self.corners).scaled_normal().normalize_or_zero().as_vec3()
    }

    /// `barycentric` holds the weights of the second and third corners.
    pub fn position(&self, barycentric: Vec2) -> Vec3 {
        Triangle(self.corners).at(barycentric)
    }

    /// On the true surface.
    pub fn point(&self, scene: &Scene, barycentric: Vec2) -> SurfacePoint {
        scene.world.point_near(self.side, self.position(barycentric))
    }

    pub fn object<'a>(&self, scene: &'a Scene) -> &'a Object {
        &scene.world.objects[self.side.object as usize]
    }

    /// The attributes of its mesh, and both sets of their texture coordinates at each corner. `None` for an exact shape.
    pub fn own_uvs<'a>(&self, scene: &'a Scene) -> Option<(&'a Attributes, [[Vec2; 2]; 3])> {
        let Geometry::Mesh(placed) = &self.object(scene).geometry else { return None };
        let (primitive, triangle) = (self.side.primitive, placed.triangle(self.side.primitive));
        let uvs =
            self.corners.map(|corner| placed.mesh.texture_point(primitive, triangle.barycentric(corner)).uv);
        Some((&placed.mesh.attributes, uvs))
    }

    pub fn middle(&self, scene: &Scene) -> SurfacePoint {
        self.point(scene, Vec2::splat(1.0 / 3.0))
    }
}

/// The same for vectors that are equal.
pub(super) fn key<const N: usize>(vector: impl Into<[f32; N]>) -> [u32; N] {
    vector.into().map(|value| (value + 0.0).to_bits())
}

/// The region of interest, where texels are finest: what the cameras see, and most of what was modelled. A vast
/// ground plane lies beyond it.
pub(super) fn region_of_interest(scene: &Scene) -> Ball {
    let Ball { centre, radius } = region_in_view(scene);
    let primitives = scene.world.objects.iter().flat_map(|object| object.geometry.primitive_bounds());
    let reach =
        |corners: [Vec3; 8]| corners.map(|corner| corner.distance(centre)).into_iter().fold(0.0, f32::max);
    let mut reaches: Vec<f32> = primitives.map(|bounds| reach(bounds.corners())).collect();
    Ball { centre, radius: (1.25 * radius).max(1.5 * quantile(&mut reaches, 0.7).unwrap_or_default()) }
}

pub(super) fn of_object(scene: &Scene, object: u32, region: Ball) -> Vec<Facet> {
    let geometry = &scene.world.objects[object as usize].geometry;
    let mut facets = Vec::new();
    for (primitive, whole) in triangles(geometry).into_iter().filter(|(_, triangle)| triangle.area() > 0.0) {
        let front = geometry.point_near(primitive, whole.centroid()).normal;
        let ([a, b, c], is_turned) = (whole.0, whole.scaled_normal().dot(front.as_dvec3()) < 0.0);
        graded(if is_turned { [a, c, b] } else { [a, b, c] }, region, &mut |[a, b, c], remoteness| {
            let triangle = facets.len() as u32 / 2;
            facets.extend([(true, [a, b, c]), (false, [a, c, b])].map(|(front, corners)| Facet {
                side: PrimitiveSide { object, primitive, front },
                corners,
                triangle,
                remoteness,
            }));
        });
    }
    facets
}

/// Each with its primitive, and wound either way.
fn triangles(geometry: &Geometry) -> Vec<(u32, Triangle)> {
    let halves =
        |primitive, [a, b, c, d]: [Vec3; 4]| [[a, b, c], [a, c, d]].map(|half| (primitive, Triangle(half)));
    match geometry {
        Geometry::Mesh(mesh) => (0..).zip(mesh.triangles()).collect(),
        Geometry::Quadric(quadric) => {
            (0..quadric.len()).flat_map(|cell| halves(cell, quadric.corners(cell))).collect()
        }
        Geometry::Sphere(sphere) => {
            (0..SECTORS * SECTORS / 2).flat_map(|cell| halves(0, cell_of(sphere, cell))).collect()
        }
    }
}

fn cell_of(sphere: &Sphere, cell: u32) -> [Vec3; 4] {
    let turn =
        |steps: u32| Vec2::from_angle((steps % SECTORS) as f32 / SECTORS as f32 * std::f32::consts::TAU);
    [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(across, down)| {
        let (around, row) = (turn(cell % SECTORS + across), cell / SECTORS + down);
        let ring = if row == SECTORS / 2 { Vec2::NEG_X } else { turn(row) };
        sphere.centre + sphere.radius * Vec3::new(around.x * ring.y, ring.x, around.y * ring.y)
    })
}

/// Cuts a triangle that reaches far beyond the `region` into some that each have one remoteness. Whether an edge is
/// halved depends on that edge alone, so neighbours agree and leave no crack.
fn graded(corners: [Vec3; 3], region: Ball, add: &mut impl FnMut([Vec3; 3], u8)) {
    let ends = |edge: usize| {
        [edge, (edge + 1) % 3].map(|corner| corners[corner].as_dvec3() - region.centre.as_dvec3())
    };
    let length = |edge: usize| ends(edge)[0].distance(ends(edge)[1]);
    let (radius, distance) = (f64::from(region.radius), |edge: usize| {
        let [from, to] = ends(edge);
        from.lerp(to, (from.dot(from - to) / from.distance_squared(to)).clamp(0.0, 1.0)).length()
    });
    let is_long = |&edge: &usize| {
        ends(edge).iter().any(|end| end.length() > 2.0 * radius)
            && length(edge) > 1.01 * distance(edge).max(radius)
    };
    match (0..3).filter(is_long).max_by(|&a, &b| length(a).total_cmp(&length(b))) {
        Some(edge) => {
            let [a, b, c] = [0, 1, 2].map(|corner| corners[(edge + corner) % 3]);
            graded([a, a.midpoint(b), c], region, add);
            graded([a.midpoint(b), b, c], region, add);
        }
        None if Triangle(corners).area() > 0.0 => {
            add(corners, ((0..3).map(distance).fold(f64::INFINITY, f64::min) / radius).log2().ceil() as u8)
        }
        None => {}
    }
}
