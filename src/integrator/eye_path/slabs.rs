//! Daylight through slabs, on the lobes that would otherwise read it from the caustic map.

use super::EyePath;
use super::next_event::weighted;
use crate::film::Layer;
use crate::light::LightSample;
use crate::material::{BsdfSample, Lobe};
use crate::math::Rgb;
use crate::path::Vertex;
use crate::sampling::power_heuristic;
use crate::scene::Scene;

impl EyePath<'_> {
    /// Adds what `light` gives that way, to the `layers` of the diffuse and of the glossy lobes. Only the sky on the
    /// diffuse lobe has a BSDF sample to share it with.
    #[inline(always)]
    pub(super) fn add_through_slabs(
        &mut self,
        vertex: &Vertex,
        light: &LightSample,
        layers: [Option<Layer>; 2],
    ) {
        if self.is_final_gather
            && let Some(passed) = self.scene.through_slabs(&vertex.point, light, self.state.medium)
        {
            self.add_lobes(vertex, light, passed, layers);
        }
    }

    #[inline(never)]
    fn add_lobes(
        &mut self,
        vertex: &Vertex,
        light: &LightSample,
        passed: Rgb,
        [diffuse, glossy]: [Option<Layer>; 2],
    ) {
        let is_smooth = light.is_sky && self.scene.has_smooth_sky();
        let diffuse = diffuse.filter(|_| !(is_smooth && self.is_sensor_that_sees_sky(vertex)));
        let glossy = glossy.filter(|_| !is_smooth && self.non_specular_bounces == 0);
        vertex.bsdf.eval(light.direction, |lobe_eval| {
            let (layer, value) = match lobe_eval.lobe {
                Lobe::Diffuse if light.is_sky => (diffuse, weighted(&lobe_eval, light)),
                Lobe::Diffuse => (diffuse, lobe_eval.value),
                Lobe::Glossy => (glossy, lobe_eval.value),
                Lobe::Specular => return,
            };
            if let Some(layer) = layer {
                self.layer = layer;
                self.add_from_lamp(self.non_specular_bounces + 1, value * light.weight * passed);
            }
        });
    }

    /// After a `bounce` of a gather: a diffuse one takes its share of the sky through slabs, and a first glossy one a
    /// smooth sky through any glass.
    #[inline(always)]
    pub fn take_sky_in_glass(&mut self, vertex: &Vertex, bounce: &BsdfSample) {
        match bounce.lobe {
            Lobe::Diffuse => {
                self.find_sky_through_slabs(vertex, bounce);
                self.sees_sky_in_glass &= vertex.side.is_none();
            }
            Lobe::Glossy if self.non_specular_bounces == 1 => {
                self.sees_sky_in_glass = self.scene.has_smooth_sky()
            }
            Lobe::Glossy | Lobe::Specular => {}
        }
    }

    #[inline(always)]
    fn find_sky_through_slabs(&mut self, vertex: &Vertex, bounce: &BsdfSample) {
        let Scene { world, lights, .. } = self.scene;
        if let Some((source, sky)) = lights.sky().filter(|_| !self.is_sensor_that_sees_sky(vertex))
            && let Some(passed) = world.through_slabs(&vertex.point.ray(bounce.direction), self.state.medium)
            && !self.omits(source)
        {
            let light = lights.eval_direct(source, &vertex.point, bounce.direction, None, self.sky_guide);
            let share =
                light.map_or(1.0, |light| power_heuristic(bounce.pdf_solid_angle, light.pdf_solid_angle));
            self.add_from_lamp(self.non_specular_bounces, sky.radiance(bounce.direction) * passed * share);
        }
    }

    /// Its own rays take the sky through any glass.
    fn is_sensor_that_sees_sky(&self, vertex: &Vertex) -> bool {
        self.sees_sky_in_glass && vertex.side.is_none()
    }
}
