//! Adds a staging to a scene that has been built, so that the model is loaded only once.

use std::sync::Arc;

use super::assembled::{Scene, Staging};
use super::assembly::area_light;
use super::builder::{NO_LIGHT, SceneBuilder};
use crate::light::GroupedSource;
use crate::material::Retouch;
use crate::math::Rgb;
use crate::world::World;

impl Scene {
    /// Takes the lights, the cameras, the ground and the presentation of `additions`, and retouches its own materials.
    pub(crate) fn stage(&mut self, additions: SceneBuilder, mut retouch: Retouch, staging: Staging) {
        let world = Arc::get_mut(&mut self.world).expect("a scene is staged before it is shared");
        world.objects.iter_mut().for_each(|object| retouch.apply(&mut object.material));
        let rescaled = |source: GroupedSource| match source.object {
            Some(index) if retouch.light_scale != Rgb::ONE => {
                area_light(index, &world.objects[index as usize])
            }
            _ => source,
        };
        let mut sources: Vec<_> = self.lights.grouped_sources().map(rescaled).collect();
        sources.extend(additions.lights.iter().map(|light| light.grouped_source(self.centre)));
        if additions.ground.is_some() {
            // The old BVH is freed first, so that it does not add to the peak of memory.
            let objects = std::mem::replace(world, World::new(Vec::new(), None)).objects;
            self.set_world(objects, additions.ground);
        }
        self.set_lights(sources);
        self.cameras.splice(..0, additions.cameras);
        self.presentation = additions.presentation.or(self.presentation);
        self.staging = Some(staging);
        if self.lights.sources().is_empty() {
            self.warnings.push(NO_LIGHT.into());
        }
    }
}
