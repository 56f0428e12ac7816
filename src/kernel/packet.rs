//! Eight triangles tested against a ray at once.
//!
//! The inside test is that of Woop, Benthin and Wald (2013). The corners are sheared so that the ray runs
//! along z. Two triangles then get the same value, with opposite signs, for the edge that they share, and
//! zero counts as inside, so no ray slips between them. The distance comes from the triangle's plane, whose
//! error does not grow with the triangle's size along that plane.

use glam::{Vec2, Vec3, Vec3A};

use super::hit::{Hit, Precedence};
use super::lanes::{Lanes, Row, WIDTH};
use crate::geometry::{Mesh, Ray};

#[derive(Clone)]
#[repr(C)]
pub(super) struct Packet {
    /// By axis, then by corner.
    corners: [[Row; 3]; 3],
    normal: [Row; 3],
    /// How far in front of its plane a triangle counts as lying when hits are compared.
    lead: Row,
    objects: [u32; WIDTH],
    primitives: [u32; WIDTH],
}

/// A ray in the form that the triangle test needs.
pub(super) struct ShearedRay<L> {
    /// The axes in an order that ends with the one along which the ray runs fastest.
    axes: [usize; 3],
    origin: [L; 3],
    direction: [L; 3],
    shear: [L; 2],
}

impl<L: Lanes> ShearedRay<L> {
    #[inline(always)]
    pub fn new(ray: &Ray, per_direction: Vec3A) -> Self {
        let Vec3 { x, y, z } = ray.direction.abs();
        let main = usize::from(y > x).max(2 * usize::from((z > x) & (z > y)));
        let axes = [(0b00_10_01 >> (2 * main) & 3).min(2), (0b01_00_10 >> (2 * main) & 3).min(2), main];
        let (origin, direction) = (ray.origin.to_array(), ray.direction.to_array());
        let [i, j, k] = axes;
        let per_step = -per_direction.to_array()[k];
        Self {
            axes,
            origin: [L::splat(origin[i]), L::splat(origin[j]), L::splat(origin[k])],
            direction: [L::splat(direction[i]), L::splat(direction[j]), L::splat(direction[k])],
            shear: [L::splat(direction[i] * per_step), L::splat(direction[j] * per_step)],
        }
    }

    /// One corner of each triangle, relative to the ray's origin.
    #[inline(always)]
    fn corner(&self, packet: &Packet, corner: usize) -> [L; 3] {
        let [i, j, k] = self.axes;
        [
            L::load(&packet.corners[i][corner]) - self.origin[0],
            L::load(&packet.corners[j][corner]) - self.origin[1],
            L::load(&packet.corners[k][corner]) - self.origin[2],
        ]
    }

    #[inline(always)]
    fn project(&self, [x, y, z]: [L; 3]) -> [L; 2] {
        [z.mul_add(self.shear[0], x), z.mul_add(self.shear[1], y)]
    }
}

/// Must not be fused: swapping the ends has to give exactly the opposite value.
#[inline(always)]
fn edge<L: Lanes>(from: [L; 2], to: [L; 2]) -> L {
    from[0] * to[1] - from[1] * to[0]
}

#[inline(always)]
fn dot<L: Lanes>(a: [L; 3], b: [L; 3]) -> L {
    a[0].mul_add(b[0], a[1].mul_add(b[1], a[2] * b[2]))
}

impl Packet {
    /// An unused lane has corners of NaN, which no ray lies inside.
    pub const EMPTY: Self = Self {
        corners: [[Row([f32::NAN; WIDTH]); 3]; 3],
        normal: [Row([0.0; WIDTH]); 3],
        lead: Row([0.0; WIDTH]),
        objects: [0; WIDTH],
        primitives: [0; WIDTH],
    };

    pub fn set(&mut self, lane: usize, mesh: &Mesh, precedence: Precedence, object: u32, primitive: u32) {
        let (triangle, face) = (mesh.triangle(primitive), mesh.faces[primitive as usize]);
        for axis in 0..3 {
            for corner in 0..3 {
                self.corners[axis][corner].0[lane] = triangle.0[corner][axis];
            }
            self.normal[axis].0[lane] = face.normal[axis];
        }
        self.lead.0[lane] = precedence.lead() * face.error;
        self.objects[lane] = object;
        self.primitives[lane] = primitive;
    }

    pub fn put_behind<'a>(&mut self, mesh_of: impl Fn(u32) -> Option<&'a Mesh>) {
        for lane in 0..WIDTH {
            if let Some(mesh) = mesh_of(self.objects[lane]) {
                self.lead.0[lane] =
                    Precedence::Covered.lead() * mesh.faces[self.primitives[lane] as usize].error;
            }
        }
    }

    /// Whether there is an accepted hit before `limit`. The nearest, or with `ANY` the first one found, lowers
    /// `limit` and becomes `nearest`.
    #[inline(always)]
    pub fn intersect<L: Lanes, const ANY: bool>(
        &self,
        ray: &ShearedRay<L>,
        limit: &mut f32,
        nearest: &mut Option<Hit>,
        instance: Option<u32>,
        accept: &impl Fn(&Hit) -> bool,
    ) -> bool {
        let zero = L::splat(0.0);
        let first = ray.corner(self, 0);
        let (a, b, c) =
            (ray.project(first), ray.project(ray.corner(self, 1)), ray.project(ray.corner(self, 2)));
        let (u, v, w) = (edge(b, c), edge(c, a), edge(a, b));
        let (least, most) = (u.min(v).min(w), u.max(v).max(w));
        let inside = zero.le(least.max(zero - most));
        if inside == 0 {
            return false;
        }

        let [i, j, k] = ray.axes;
        let normal = [L::load(&self.normal[i]), L::load(&self.normal[j]), L::load(&self.normal[k])];
        let per_approach = L::splat(1.0) / dot(normal, ray.direction);
        let t = dot(normal, first) * per_approach;
        let rank = if ANY { t } else { t - L::load(&self.lead) * per_approach.abs() };
        // A triangle that is seen edge on has no inside.
        let mut candidates =
            inside & zero.lt(most.max(zero - least)) & zero.lt(t) & rank.lt(L::splat(*limit));

        let mut found = false;
        while candidates != 0 {
            let lane = candidates.trailing_zeros() as usize % WIDTH;
            candidates &= candidates - 1;
            let (u, v, w) = (u.store().0[lane], v.store().0[lane], w.store().0[lane]);
            let hit = Hit {
                t: t.store().0[lane],
                object: instance.unwrap_or(self.objects[lane]),
                primitive: self.primitives[lane],
                barycentric: Vec2::new(v, w) / (u + v + w),
            };
            let rank = rank.store().0[lane];
            if rank < *limit && accept(&hit) {
                (*limit, *nearest, found) = (rank, Some(hit), true);
                if ANY {
                    break;
                }
            }
        }
        found
    }
}
