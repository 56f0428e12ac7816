//! The caustics on sensors, which need not lie on a surface. Each is a disc that counts the photons crossing it
//! and does not stop them.

use std::cell::RefCell;

use glam::{DVec3, Vec2, Vec3};

use super::footprint::Footprint;
use crate::geometry::{Geometry, Mesh, PlacedMesh, Ray, SurfacePoint};
use crate::kernel::{Kernel, Precedence};
use crate::math::{Frame, Rgb, luminance};
use crate::path::Visit;
use crate::world::World;

#[derive(Clone, Copy)]
pub(crate) struct Disc {
    pub sensor: SurfacePoint,
    pub radius: f32,
}

/// One estimate of the caustic on a disc.
#[derive(Clone, Copy, Default)]
pub(crate) struct DiscCount {
    pub irradiance: DVec3,
    /// The lux that a disc of twice the radius has more.
    pub blur: f64,
}

pub(crate) struct Discs {
    list: Vec<Disc>,
    /// A triangle around twice the radius of each.
    kernel: Kernel,
}

/// What one photon adds to one disc.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    disc: u32,
    irradiance: Vec3,
    blur: f32,
}

impl Disc {
    /// Slightly raised, so that a photon crosses it before the floor on which it may lie.
    fn centre(&self) -> Vec3 {
        self.sensor.lifted() + self.sensor.normal * (1e-3 * self.radius)
    }

    /// How far along a path segment it passes through the front of the disc's plane.
    fn crossed_by(&self, visit: &Visit) -> Option<f32> {
        let approach = visit.ray.direction.dot(self.sensor.normal);
        let t = (self.centre() - visit.ray.origin).dot(self.sensor.normal) / approach;
        (approach < 0.0 && t > 0.0 && visit.hit.is_none_or(|hit| t < hit.distance)).then_some(t)
    }
}

impl Discs {
    pub fn new(list: Vec<Disc>) -> Self {
        let corners = |disc: &Disc| {
            let (frame, centre) = (Frame::around(disc.sensor.normal), disc.centre());
            let around = [Vec2::new(2.0, 0.0), Vec2::new(-1.0, 1.75), Vec2::new(-1.0, -1.75)];
            around.map(|corner| centre + frame.to_world(corner.extend(0.0)) * (2.0 * disc.radius))
        };
        let indices = (0..list.len() as u32).map(|disc| [3 * disc, 3 * disc + 1, 3 * disc + 2]).collect();
        let mesh =
            Geometry::Mesh(PlacedMesh::in_world(Mesh::new(list.iter().flat_map(corners).collect(), indices)));
        Self { kernel: Kernel::new(&[(&mesh, Precedence::Level)]), list }
    }

    /// Of each disc: that of twice its radius, and its own. `turn` is as for `Footprint::fit`.
    pub(super) fn footprints(&self, world: &World, turn: f32) -> Vec<[Footprint; 2]> {
        let fitted = |disc: &Disc, share: f32| {
            let mut footprint = Footprint::disc(&disc.sensor, share * disc.radius);
            footprint.fit(world, &disc.sensor, false, turn);
            footprint
        };
        self.list.iter().map(|disc| [fitted(disc, 2.0), fitted(disc, 1.0)]).collect()
    }

    /// Adds the crossings of one path segment, which set out with `flux`.
    pub(super) fn cross(
        &self,
        world: &World,
        footprints: &[[Footprint; 2]],
        visit: &Visit,
        flux: Rgb,
        crossings: &mut Vec<Crossing>,
    ) {
        let ray = Ray { t_max: visit.hit.map_or(f32::INFINITY, |hit| 1.01 * hit.distance), ..visit.ray };
        let crossings = RefCell::new(crossings);
        self.kernel.any(&ray, &|hit| {
            let disc = &self.list[hit.primitive as usize];
            let Some(t) = disc.crossed_by(visit) else { return false };
            let density =
                |footprint: &Footprint| footprint.weight(ray.at(t), disc.sensor.normal) / footprint.area;
            let [wide, own] = footprints[hit.primitive as usize].each_ref().map(density);
            if wide > 0.0 {
                let flux = flux * world.attenuation(&visit.ray, t, visit.state.medium);
                let (irradiance, blur) = ((flux * own).into(), luminance(flux) * (wide - own));
                crossings.borrow_mut().push(Crossing { disc: hit.primitive, irradiance, blur });
            }
            false
        });
    }

    pub(super) fn add_up(&self, crossings: &[Crossing]) -> Vec<DiscCount> {
        let mut counts = vec![DiscCount::default(); self.list.len()];
        for crossing in crossings {
            let count = &mut counts[crossing.disc as usize];
            count.irradiance += crossing.irradiance.as_dvec3();
            count.blur += f64::from(crossing.blur);
        }
        counts
    }
}
