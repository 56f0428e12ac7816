//! Makes a scene's objects and lights ready to trace.

use std::sync::Arc;

use glam::{Vec3, Vec4Swizzles};
use rayon::prelude::*;

use super::assembled::Scene;
use super::ground::{Ground, ground_under};
use super::lamp::Light;
use super::mounting::mount;
use crate::geometry::Ray;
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

    pub(super) fn warn_of_buried_luminaires(&mut self) {
        let luminaires: Vec<&Luminaire> = self.lights.luminaires().collect();
        let buried: Vec<_> = luminaires.into_par_iter().filter(|own| is_buried(own, &self.world)).collect();
        if let Some(first) = buried.first() {
            let place = (self.centre + first.centre.as_dvec3()) / self.unit;
            let others = if buried.len() > 1 {
                format!(" ({} more are like it)", buried.len() - 1)
            } else {
                String::new()
            };
            self.warnings.push(format!(
                "much of the light of the luminaire at [{:.3}, {:.3}, {:.3}] hits a surface at once; it may lie above a \
                 ceiling or in a wall{others}",
                place.x, place.y, place.z
            ));
        }
    }

    pub(super) fn warn_of_double_panes(&mut self) {
        let pairs = self.world.double_panes();
        let Some([first, twin]) = pairs.first() else { return };
        let what = match std::ptr::eq(*first, *twin) {
            true => format!("`{}` has a pane that is drawn twice", first.name),
            false => format!("`{}` and `{}` draw one pane twice", first.name, twin.name),
        };
        let more = pairs
            .iter()
            .filter(|[pane, _]| ![first, twin].iter().any(|own| std::ptr::eq(**own, *pane)))
            .count();
        let others = if more > 0 { format!(" ({more} more are like it)") } else { String::new() };
        self.warnings.push(format!(
            "{what}, so light is dimmed twice{others}; keep one face, unless they are the sheets of double glazing"
        ));
    }

    /// `light` in the traced space, fitted to the surfaces around it.
    pub(super) fn place_light(&mut self, light: &Light) -> GroupedSource {
        let mut placed = light.grouped_source(self.centre);
        match &mut placed.source {
            Source::Luminaire(luminaire) => mount(luminaire, &self.world),
            // It may lie in the plane of a ceiling.
            Source::Panel(panel) => panel.centre += panel.normal * self.world.rounding_at(panel.centre),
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

/// Whether much of its light hits something opaque at once, as above a ceiling or in a wall.
fn is_buried(luminaire: &Luminaire, world: &World) -> bool {
    const PHOTONS: u64 = 32;
    // In metres. The ceiling of a cove is further off.
    let reach = 0.05 + luminaire.height();
    let is_stopped = |&index: &u64| {
        let u = Sampler::new(Seed::new(0), index).draw();
        let hit =
            luminaire.emit(u.xy(), u.zw()).and_then(|(ray, _)| world.trace(&Ray { t_max: reach, ..ray }));
        hit.is_some_and(|hit| hit.object.material.is_diffuse())
    };
    (0..PHOTONS).filter(is_stopped).count() as f32 > 0.4 * PHOTONS as f32
}
