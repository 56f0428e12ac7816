//! The objects of one name, apart from the rest of the scene.

use glam::{DVec3, Vec2, Vec3};

use crate::error::Result;
use crate::geometry::{AreaSampler, Geometry, Ray, SurfacePoint};
use crate::kernel::{Kernel, Precedence};
use crate::scene::Scene;

const SAMPLES: u32 = 512;

pub(super) struct Named<'a> {
    pub parts: Vec<&'a Geometry>,
    pub kernel: Kernel,
    /// On their fronts.
    pub samples: Vec<Sample>,
}

/// A point, and the area that it stands for.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub point: SurfacePoint,
    pub area: f32,
}

impl<'a> Named<'a> {
    pub fn find(scene: &'a Scene, name: &str) -> Result<Self> {
        let objects = &scene.world.objects;
        let parts: Vec<&Geometry> =
            scene.objects_named(name)?.into_iter().map(|index| &objects[index].geometry).collect();
        let per_part = (SAMPLES / parts.len() as u32).max(1);
        let sample = |part: &&Geometry| {
            let surface = AreaSampler::new(part);
            let u = move |index: u32| {
                Vec2::new((index as f32 + 0.5) / per_part as f32, (index as f32 * 0.618_034 + 0.3).fract())
            };
            (0..per_part).filter_map(move |index| {
                Some(Sample { point: surface.sample(u(index))?, area: surface.area() })
            })
        };
        let kernel = Kernel::new(&parts.iter().map(|&part| (part, Precedence::Level)).collect::<Vec<_>>());
        Ok(Self { samples: parts.iter().flat_map(sample).collect(), kernel, parts })
    }

    /// The triangles whose middles are `wanted`. The box of a round primitive stands in for it.
    pub fn corners_where(&self, wanted: impl Fn(&SurfacePoint) -> bool) -> Vec<[Vec3; 3]> {
        let mut corners = Vec::new();
        for part in &self.parts {
            if let Geometry::Mesh(mesh) = part {
                let is_wanted =
                    |index, [a, b, c]: [Vec3; 3]| wanted(&part.point_near(index, (a + b + c) / 3.0));
                corners.extend(
                    (0..)
                        .zip(mesh.triangles())
                        .filter(|(index, own)| is_wanted(*index, own.0))
                        .map(|(_, own)| own.0),
                );
                continue;
            }
            for (index, bounds) in (0..).zip(part.primitive_bounds()) {
                if bounds.corners().iter().any(|&corner| wanted(&part.point_near(index, corner))) {
                    corners.extend(bounds.corners().windows(3).map(|three| [three[0], three[1], three[2]]));
                }
            }
        }
        corners
    }

    /// The position and the normal of the first point that a ray against `normal` hits within `reach`, from `clearance`
    /// above `place`.
    pub fn below(&self, place: DVec3, normal: DVec3, clearance: f64, reach: f32) -> Option<(DVec3, DVec3)> {
        let above = place + normal * clearance;
        let ray = Ray { origin: above.as_vec3(), direction: -normal.as_vec3(), t_max: reach };
        let hit = self.kernel.closest(&ray, &|_| true)?;
        let point =
            self.parts[hit.object as usize].point_near(hit.primitive, ray.at(hit.t)).hit_by(ray.direction);
        let depth = (above - point.position.as_dvec3()).dot(normal);
        Some((above - normal * depth, point.normal.as_dvec3()))
    }
}
