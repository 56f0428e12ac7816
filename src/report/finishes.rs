//! What a scene's main materials reflect and transmit, for the assumptions of a page.

use std::collections::BTreeMap;

use glam::Vec4Swizzles;
use rayon::prelude::*;
use serde::Serialize;

use crate::export::markup::{escaped, table};
use crate::geometry::AreaSampler;
use crate::material::TransportMode;
use crate::math::luminance;
use crate::sampling::{Sampler, Seed};
use crate::scene::Scene;
use crate::world::Object;

/// Only the largest are listed.
const MAX_MATERIALS: usize = 24;

#[derive(Serialize)]
pub(crate) struct Finishes(Vec<Finish>);

/// For light that falls on it head on.
#[derive(Serialize)]
struct Finish {
    /// Its own, or else that of its object.
    name: String,
    reflectance: f64,
    transmittance: f64,
}

impl Finishes {
    pub fn of(scene: &Scene) -> Self {
        let mut by_name: BTreeMap<&str, (f32, &Object, f32)> = BTreeMap::new();
        let areas: Vec<f32> =
            scene.world.objects.par_iter().map(|object| AreaSampler::new(&object.geometry).area()).collect();
        for (object, area) in scene.world.objects.iter().zip(areas) {
            let (total, largest, most) = by_name
                .entry(object.material_name.as_ref().unwrap_or(&object.name))
                .or_insert((0.0, object, area));
            *total += area;
            if area > *most {
                (*largest, *most) = (object, area);
            }
        }
        let mut largest: Vec<_> = by_name.into_iter().collect();
        largest.sort_by(|a, b| b.1.0.total_cmp(&a.1.0));
        Self(largest.par_iter().take(MAX_MATERIALS).map(|(name, own)| Finish::of(name, own.1)).collect())
    }

    pub fn table(&self) -> String {
        let row = |own: &Finish| {
            let passed =
                if own.transmittance > 0.0 { format!("{:.2}", own.transmittance) } else { String::new() };
            format!(
                "<tr><th>{}</th><td>{:.2}</td><td>{passed}</td></tr>\n",
                escaped(&own.name),
                own.reflectance
            )
        };
        table(&["Material", "Reflectance", "Transmittance"], &self.0.iter().map(row).collect::<String>())
    }
}

impl Finish {
    fn of(name: &str, object: &Object) -> Self {
        const SAMPLES: u64 = 2048;
        let (surface, mut sums) = (AreaSampler::new(&object.geometry), [0.0; 2]);
        for mut sampler in (0..SAMPLES).map(|index| Sampler::new(Seed::new(0), index)) {
            let Some(point) = surface.sample(sampler.draw().xy()) else { continue };
            let passed = object.material.passed(&object.geometry, &point, -point.normal);
            sums[1] += luminance(passed);
            if let Some(sample) =
                object.bsdf(&point, -point.normal).sample(sampler.draw(), TransportMode::Importance)
            {
                sums[usize::from(sample.direction.dot(point.normal) < 0.0)] +=
                    (1.0 - passed.max_element()) * luminance(sample.weight);
            }
        }
        let [reflectance, transmittance] =
            sums.map(|sum| (100.0 * f64::from(sum) / SAMPLES as f64).round() / 100.0);
        Self { name: name.into(), reflectance, transmittance }
    }
}
