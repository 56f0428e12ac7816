//! All lit groups in one layer, at the dimmers as they stand. From a new viewpoint it is clean several times sooner than
//! the sum of their own layers, so it goes first, and is shown until they overtake it.

use std::collections::BTreeMap;

use super::edits::{Dimmer, Edits};
use super::hub::JointPicture;
use super::layer::{Fit, Layer, Recipe};
use super::outline::LightSet;
use crate::camera::View;
use crate::error::Result;
use crate::math::Rgb;
use crate::progress::Monitor;
use crate::scene::{Scene, SceneBuilder};

#[derive(Default)]
pub(super) struct Joint {
    layer: Option<Layer>,
    /// Those that the layer was solved for.
    dimmers: BTreeMap<String, Dimmer>,
    /// Whether several groups were lit at the last restart.
    has_use: bool,
    /// Whether it has work to do before the groups have theirs.
    pub is_due: bool,
}

impl Joint {
    /// The viewpoint has changed, and so all `groups` start again.
    pub fn restart(&mut self, groups: &[Layer], edits: &Edits) {
        let recipes = || groups.iter().map(|group| &group.recipe);
        let is_denoised = |own: &Recipe| own.method.gathers();
        self.layer.iter_mut().for_each(Layer::restart);
        self.has_use = recipes().all(is_denoised)
            && recipes().filter(|own| edits.gain(&own.set.key) != Rgb::ZERO).count() > 1;
        self.is_due = self.has_use;
    }

    /// Does a little towards a draft of `view`, whose exposure is `stops`. Returns whether it has a new picture.
    pub fn work(
        &mut self,
        (scene, groups): (&Scene, &[Layer]),
        edits: &Edits,
        (view, stops): (&View, f32),
        preview: Option<View>,
        monitor: &dyn Monitor,
    ) -> Result<bool> {
        let Some(layer) = self.layer.as_mut().filter(|_| self.dimmers == edits.dimmers) else {
            self.layer = None;
            let gains = groups.iter().map(|group| (&group.recipe.set, edits.gain(&group.recipe.set.key)));
            let factors: BTreeMap<String, Rgb> = gains
                .filter(|&(_, gain)| gain != Rgb::ONE)
                .flat_map(|(set, gain)| set.groups.iter().map(move |name| (name.clone(), gain)))
                .collect();
            let recipe = Recipe { set: LightSet::default(), ..groups[0].recipe.clone() };
            let scene = scene.dimmed(&factors, &SceneBuilder::new())?;
            self.layer = Some(Layer::solved(recipe, scene, view, monitor)?);
            self.dimmers.clone_from(&edits.dimmers);
            return Ok(false);
        };
        if let Some(preview) = preview.filter(|_| layer.picture.is_none()) {
            return layer.preview(&preview, stops, monitor).map(|()| true);
        }
        let is_new = layer.step(view, stops, 1, monitor)?;
        if layer.is_finished || Layer::make_a_draft([&*layer].into_iter()) {
            self.stop();
        }
        Ok(is_new)
    }

    /// It keeps its picture, and frees its film.
    pub fn stop(&mut self) {
        self.is_due = false;
        self.layer.iter_mut().for_each(Layer::drop_render);
    }

    /// Solves it for this `view`, if it was solved for another. Returns whether it was.
    pub fn follow(&mut self, view: &View, monitor: &dyn Monitor) -> Result<bool> {
        let stale = self.layer.as_mut().filter(|layer| self.has_use && layer.fit == Fit::Elsewhere);
        stale.map_or(Ok(false), |layer| layer.solve(view, false, monitor).map(|()| true))
    }

    pub fn picture(&self) -> Option<JointPicture> {
        Some(JointPicture { picture: self.layer.as_ref()?.picture.clone()?, dimmers: self.dimmers.clone() })
    }
}
