//! The support of a density estimate: the piece of surface over which photons are counted.
//!
//! A plain disc reaches under walls, which leaks light, and over edges, which darkens them (boundary bias). Probe
//! rays find both: photons behind a wall are left out, and the sum is divided by the area that is really there. Two
//! more find any sheet close above or below, such as the other half of a thin wedge, whose far side faces the same
//! way and may be lit quite differently.

use std::f32::consts::{PI, SQRT_2, TAU};
use std::sync::LazyLock;

use glam::{Vec2, Vec3};
use smallvec::SmallVec;

use crate::geometry::{Ray, SurfacePoint};
use crate::kernel::Precedence;
use crate::math::{Frame, Plane};
use crate::world::{Intersection, World};

/// Surfaces whose normals agree by less than this cosine share no photons. More leaks less round corners, and leaves
/// fewer photons on curved surfaces. Set by hand.
const MIN_AGREEMENT: f32 = 0.7;

/// Probes run this share of the radius above the surface, to clear its own unevenness. Higher ones miss low
/// obstacles. Set by hand.
const PROBE_HEIGHT: f32 = 0.02;

/// Points of the unit disc, on a spiral, as dense as the kernel is high.
static KERNEL_POINTS: LazyLock<[Vec2; 32]> = LazyLock::new(|| {
    let golden_angle = PI * (3.0 - 5f32.sqrt());
    let radius = |share: f32| (1.0 - (1.0 - share).sqrt()).sqrt();
    std::array::from_fn(|k| Vec2::from_angle(k as f32 * golden_angle) * radius((k as f32 + 0.5) / 32.0))
});

pub(super) struct Footprint {
    centre: Vec3,
    normal: Vec3,
    clearance: f32,
    pub radius: f32,
    /// Each faces the centre.
    walls: SmallVec<[Plane; 2]>,
    /// Other sheets close above and below. What is nearer to one of them than to the disc is left out.
    layers: SmallVec<[Plane; 2]>,
    /// The integral of `weight` over the surface, in square metres.
    pub area: f32,
}

impl Footprint {
    /// A whole disc, not yet fitted to the scene.
    pub fn disc(point: &SurfacePoint, radius: f32) -> Self {
        let area = PI * radius * radius / 2.0;
        let (walls, layers) = Default::default();
        Self {
            centre: point.position,
            normal: point.normal,
            clearance: point.clearance,
            radius,
            walls,
            layers,
            area,
        }
    }

    /// The Epanechnikov kernel, for a photon on a surface with this `normal`; 0 outside the footprint.
    #[inline]
    pub fn weight(&self, position: Vec3, normal: Vec3) -> f32 {
        let height = 1.0 - position.distance_squared(self.centre) / (self.radius * self.radius);
        if self.is_level_with(position, normal) && self.is_within_walls(position) {
            height.max(0.0)
        } else {
            0.0
        }
    }

    /// Whether `point` lies on the same side of the same surface. The chord to it then runs above a hollow or below
    /// a bulge; the far side of another sheet cannot be reached either way.
    pub fn is_joined_to(&self, world: &World, point: &SurfacePoint) -> bool {
        let (offset, clearance) = (point.position - self.centre, self.clearance.max(point.clearance));
        let height = offset.dot(self.normal);
        let is_clear = |sign: f32| {
            let lift = 4.0 * clearance * sign;
            world
                .intersect(&Ray::between(
                    self.centre + self.normal * lift,
                    point.position + point.normal * lift,
                ))
                .is_none()
        };
        height.abs() <= clearance && point.normal.dot(self.normal) > 0.9999
            || is_clear(height.signum())
            || is_clear(-height.signum())
    }

    /// Whether fitting has changed which photons count.
    pub fn is_cut(&self) -> bool {
        !self.walls.is_empty() || !self.layers.is_empty()
    }

    /// The share of the whole disc that is left.
    pub fn coverage(&self) -> f32 {
        self.area / (PI * self.radius * self.radius / 2.0)
    }

    /// Cuts the disc at walls and, if it lies `on_surface`, at the surface's edges and holes.
    /// `turn`, from 0 to 1, rotates the probes.
    pub fn fit(&mut self, world: &World, point: &SurfacePoint, on_surface: bool, turn: f32) {
        let frame = Frame::around(self.normal);
        let rotation = Vec2::from_angle(TAU * turn) * self.radius;
        let offset = |local: Vec2| frame.to_world(rotation.rotate(local).extend(0.0));
        let start = point.lifted() + self.normal * PROBE_HEIGHT * self.radius;
        if on_surface {
            self.probe_for_layers(world, point);
        }
        let compass = [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y].map(offset);
        // Four probes of this length hit any straight wall that crosses the disc.
        for heading in compass {
            self.probe_for_walls(world, Ray { origin: start, direction: heading, t_max: SQRT_2 });
        }

        let is_partial = |offset: Vec3| {
            self.is_within_walls(self.centre + offset)
                && self
                    .ground(world, start + offset)
                    .is_none_or(|ground| ground.object.material.opacity.least().x < 1.0)
        };
        let has_gaps = on_surface && compass.into_iter().any(is_partial);
        if has_gaps || !self.walls.is_empty() {
            // A cut-out catches only some of the photons that reach it.
            let caught = |offset: Vec3| match has_gaps {
                true => self
                    .ground(world, start + offset)
                    .map_or(0.0, |ground| ground.object.opacity_at(&ground.point)),
                false => 1.0,
            };
            let offsets = KERNEL_POINTS.iter().map(|&local| offset(local));
            let total: f32 =
                offsets.filter(|&offset| self.is_within_walls(self.centre + offset)).map(caught).sum();
            self.area *= if total > 0.0 { total } else { 1.0 } / KERNEL_POINTS.len() as f32;
        }
    }

    fn probe_for_layers(&mut self, world: &World, point: &SurfacePoint) {
        for direction in [self.normal, -self.normal] {
            // Past any face that lies in the same plane, and as far as a wedge of 45 degrees may matter.
            let origin = point.position + direction * (4.0 * Precedence::MARGIN * point.clearance);
            let nearest = world
                .intersect(&Ray { origin, direction, t_max: SQRT_2 * self.radius })
                .map(|nearest| nearest.point);
            let layer = nearest.filter(|nearest| nearest.normal.dot(self.normal).abs() > 0.5);
            self.layers.extend(layer.map(|nearest| Plane::through(nearest.position, nearest.normal)));
        }
    }

    /// A probe bounces off a wall, so that one side of a corner cannot hide the other.
    fn probe_for_walls(&mut self, world: &World, mut ray: Ray) {
        for _ in 0..3 {
            let Some(hit) = world.intersect(&ray) else { return };
            let wall = Plane::through(hit.point.position, hit.point.normal);
            if wall.normal.dot(self.normal) >= MIN_AGREEMENT {
                return;
            }
            let is_known = |known: &Plane| {
                known.normal.dot(wall.normal) > 0.999
                    && known.height(hit.point.position).abs() < 0.01 * self.radius
            };
            if wall.height(self.centre) >= 0.0 && !self.walls.iter().any(is_known) {
                self.walls.push(wall);
            }
            let Some(outwards) = wall.normal.reject_from_normalized(self.normal).try_normalize() else {
                return;
            };
            ray = Ray {
                origin: hit.point.lifted(),
                direction: ray.direction.reflect(outwards),
                t_max: ray.t_max - hit.distance,
            };
        }
    }

    /// The surface, if it goes on below `above`, or over it where it curves upwards.
    fn ground<'a>(&self, world: &'a World, above: Vec3) -> Option<Intersection<'a>> {
        [-1.0, 1.0].into_iter().find_map(|sign: f32| {
            let ray = Ray { origin: above, direction: self.normal * sign, t_max: 0.5 * self.radius };
            world
                .intersect(&ray)
                .filter(|ground| self.is_level_with(ground.point.position, ground.point.normal * -sign))
        })
    }

    /// Allows for curvature, but not for another layer with the same normal.
    #[inline]
    fn is_level_with(&self, position: Vec3, normal: Vec3) -> bool {
        let offset = position - self.centre;
        let height = offset.dot(self.normal);
        let allowed = 0.15 * offset.length_squared() + (PROBE_HEIGHT * self.radius).powi(2);
        let remoteness =
            |height: f32, facing: Vec3| height.abs() + self.radius * (1.0 - normal.dot(facing).abs());
        let is_nearer = |layer: &Plane| {
            remoteness(layer.height(position), layer.normal) < remoteness(height, self.normal)
        };
        normal.dot(self.normal) >= MIN_AGREEMENT
            && height * height <= allowed
            && !self.layers.iter().any(is_nearer)
    }

    #[inline]
    fn is_within_walls(&self, position: Vec3) -> bool {
        self.walls.iter().all(|wall| wall.height(position) >= 0.0)
    }
}
