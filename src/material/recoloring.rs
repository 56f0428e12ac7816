//! Changes the base colour and the emission of a material that is already made.

use std::collections::HashMap;
use std::sync::Arc;

use super::fresnel::head_on;
use super::model::{Finish, Material, Model};
use super::parameters::Pbr;
use crate::math::{Rgb, luminance};
use crate::texture::Texture;

impl Material {
    /// The same material with a `change` to the colour of its base, and to those of its parts.
    pub(crate) fn recolored(&self, change: &dyn Fn(&Texture) -> Texture) -> Self {
        let mut model = self.model().clone();
        if let Model::Blend { parts, .. } | Model::Sided(parts) = &mut model {
            parts.iter_mut().for_each(|part| *part = part.recolored(change));
        }
        model.base_color().into_iter().for_each(|color| *color = change(color));
        Self { finish: Self::from(model).finish, ..self.clone() }
    }

    /// Glass and mirrors are not paint.
    fn paint(&self) -> Option<Texture> {
        let traits = self.traits();
        (!traits.transmits && (traits.diffuse || traits.glossy))
            .then(|| self.model().clone().base_color().cloned())?
    }

    /// The mean colour of its base, if it has one.
    pub(crate) fn mean_color(&self) -> Option<Rgb> {
        self.model().clone().base_color().map(|color| color.mean())
    }

    /// The mean luminance of its paint; 0 if it has none.
    pub(crate) fn paint_reflectance(&self) -> f32 {
        self.paint().map_or(0.0, |color| luminance(color.mean()))
    }

    /// The most that its paint reflects anywhere, in any channel.
    pub(crate) fn greatest_paint_reflectance(&self) -> f32 {
        self.paint().map_or(0.0, |color| color.greatest().max_element().min(1.0)).max(self.rough_highlight())
    }

    /// The mean reflectance head on of a rough highlight that is no metal's. Specular-glossiness files often leave it
    /// at 1, and a room of that would lose almost no light.
    fn rough_highlight(&self) -> f32 {
        match self.model() {
            Model::Pbr(pbr)
                if self.traits().glossy && !self.traits().transmits && pbr.metallic.is_black() =>
            {
                (head_on(pbr.ior) * pbr.specular_color.mean().max_element()).min(1.0) * pbr.specular.mean().x
            }
            _ => 0.0,
        }
    }

    /// The same material, reflecting `share` as much.
    fn darkened(&self, share: f32, max_highlight: f32) -> Self {
        let highlight = self.rough_highlight();
        match self.model() {
            Model::Pbr(pbr) if highlight > max_highlight => {
                // The base gets what the highlight leaves, and must not gain by its loss.
                let of_base = share * (1.0 - highlight) / (1.0 - share * highlight);
                let (color, specular) = (pbr.color.clone().times(of_base), pbr.specular.clone().times(share));
                Model::Pbr(Box::new(Pbr { color, specular, ..(**pbr).clone() })).into()
            }
            _ => self.recolored(&|color| color.clone().times(share)),
        }
    }
}

/// What is done to every material of a file that another takes in.
pub(crate) struct Retouch {
    /// Multiplies emission.
    pub light_scale: Rgb,
    /// Paint that reflects more in any channel is darkened, and keeps its hue.
    max_reflectance: Option<f32>,
    /// By the address of each finish that has been seen: that finish, which keeps the address taken, and what it became.
    /// Objects that shared a finish then still share its table of albedos.
    known: HashMap<usize, [Arc<Finish>; 2]>,
}

impl Retouch {
    pub fn new(light_scale: Rgb, max_reflectance: Option<f32>) -> Self {
        Self { light_scale, max_reflectance, known: HashMap::new() }
    }

    pub fn apply(&mut self, material: &mut Material) {
        material.emission = material.emission.clone().times(self.light_scale);
        material.lumens = material.lumens.map(|lumens| lumens * luminance(self.light_scale));
        let Some(most) = self.max_reflectance else { return };
        let [_, held] = self.known.entry(Arc::as_ptr(&material.finish).addr()).or_insert_with(|| {
            let greatest = material.greatest_paint_reflectance();
            let darkened = || material.darkened(most / greatest, most).finish;
            let held = if greatest > most * (1.0 + 1e-5) { darkened() } else { Arc::clone(&material.finish) };
            [Arc::clone(&material.finish), held]
        });
        material.finish = Arc::clone(held);
    }
}
