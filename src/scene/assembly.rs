//! Makes a scene's objects and lights ready to trace.

use std::sync::Arc;

use glam::Vec3;

use super::assembled::Scene;
use super::ground::{Ground, ground_under};
use super::lamp::Light;
use crate::geometry::Ray;
use crate::kernel::Precedence;
use crate::light::{AreaLight, GroupedSource, Lights, Luminaire, Source};
use crate::math::Aabb;
use crate::sampling::{Sampler, Seed, warp};
use crate::world::{Object, World};

impl Scene {
    /// Builds the BVH over `objects`, and over a `ground` beneath them.
    pub(super) fn set_world(&mut self, mut objects: Vec<Object>, ground: Option<Ground>) {
        if let Some(Ground { reflectance, through }) = ground.filter(|_| !objects.is_empty()) {
            let bounds = objects.iter().flat_map(|object| object.geometry.primitive_bounds());
            self.model_bounds = bounds.fold(Aabb::EMPTY, Aabb::union);
            self.ground = Some(objects.len() as u32);
            let through =
                through.map_or(self.model_bounds.min.into(), |point| (point - self.centre).as_vec3());
            objects.push(ground_under(self.model_bounds, through, self.up.as_vec3(), reflectance));
        }
        self.world = Arc::new(World::new(objects, self.ground));
        if self.ground.is_none() {
            self.model_bounds = self.world.kernel.bounds();
        }
    }

    pub(super) fn set_lights(&mut self, sources: Vec<GroupedSource>) {
        self.lights = Arc::new(Lights::new(sources, self.world.ball().cross_section()).among(&self.world));
    }

    /// `light` in the traced space, fitted to the surfaces around it.
    pub(super) fn place_light(&mut self, light: &Light) -> GroupedSource {
        let mut placed = light.grouped_source(self.centre);
        match &mut placed.source {
            Source::Luminaire(luminaire) => mount(luminaire, &self.world),
            &mut Source::Point { position, radius, .. }
                if radius > 0.0 && cuts_ball(&self.world, position, radius) =>
            {
                let place = (self.centre + position.as_dvec3()) / self.unit;
                self.warnings.push(format!(
                    "a surface lies within the radius of the lamp at [{:.3}, {:.3}, {:.3}], and hides some of its light",
                    place.x, place.y, place.z
                ));
            }
            _ => {}
        }
        placed
    }
}

/// The light of object `index`. Those of one material form a group.
pub(super) fn area_light(index: u32, object: &Object) -> GroupedSource {
    GroupedSource {
        source: Source::Area(Arc::new(AreaLight::new(&object.geometry, &object.material))),
        group: object.material_name.as_deref().unwrap_or(&object.name).into(),
        object: Some(index),
    }
}

fn cuts_ball(world: &World, centre: Vec3, radius: f32) -> bool {
    let direction = |index| warp::sphere(Sampler::new(Seed::new(0), index).draw().truncate().truncate());
    (0..32).any(|index| {
        world.occluded(&Ray { origin: centre, direction: direction(index), t_max: 0.9 * radius })
    })
}

/// Keeps the opening of a luminaire clear of the ceiling or the wall that it lies in, or is half sunk into.
fn mount(luminaire: &mut Luminaire, world: &World) {
    let (axis, doubt) = (luminaire.axis(), world.rounding_at(luminaire.centre));
    let backwards = Ray {
        origin: luminaire.centre + axis * doubt,
        direction: -axis,
        t_max: 2.0 * doubt + luminaire.height() / 2.0,
    };
    if let Some(behind) = world.intersect(&backwards) {
        luminaire.cut_at(doubt - behind.distance + 4.0 * Precedence::MARGIN * behind.point.clearance);
    }
}
