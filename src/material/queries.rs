//! What the solvers may ask of a whole material.

use glam::Vec2;

use super::model::{Material, Model};
use super::parameters::Relief;
use super::traits::Traits;
use crate::math::Rgb;
use crate::texture::Texture;

impl Material {
    pub(crate) fn traits(&self) -> Traits {
        let mut traits = self.finish.traits.with(&self.emission).with(&self.opacity).with(&self.filter);
        match &self.relief {
            Some(Relief::Bump(height)) => traits = traits.with(height),
            Some(Relief::Normals { .. }) => (traits.textured, traits.uses_uv) = (true, true),
            None => {}
        }
        traits
    }

    #[inline]
    pub(crate) fn is_diffuse(&self) -> bool {
        self.finish.traits.diffuse
    }

    /// Whether it has any lobe besides a diffuse one.
    #[inline]
    pub(crate) fn has_non_diffuse_lobes(&self) -> bool {
        self.finish.traits.glossy || self.finish.traits.specular
    }

    /// Whether it has a lobe that reads the caustic map.
    #[inline]
    pub(crate) fn catches_caustics(&self) -> bool {
        self.finish.traits.diffuse || self.finish.traits.glossy
    }

    #[inline]
    pub(crate) fn is_textured(&self) -> bool {
        self.traits().textured
    }

    /// The greatest of its textures, its relief aside.
    pub(crate) fn frequency(&self) -> Vec2 {
        let of_model = self.model().textures().into_iter().map(|(_, texture, _)| texture);
        let own = of_model.chain([&self.emission, &self.opacity, &self.filter]).map(Texture::frequency);
        own.chain(self.model().parts().iter().map(Self::frequency)).fold(Vec2::ZERO, Vec2::max)
    }

    pub(crate) fn has_relief(&self) -> bool {
        self.relief.is_some()
    }

    pub(crate) fn refracts(&self) -> bool {
        self.finish.traits.refracts
    }

    /// Whether it is smooth thin glass, which every ray may cross as it would a hole. So a window needs no
    /// photons. Glass that emits, has relief or bounds a medium is hit by every ray instead.
    #[inline]
    pub(crate) fn is_pane(&self) -> bool {
        self.finish.traits.pane && self.relief.is_none() && !self.emits() && !self.bounds_a_medium()
    }

    /// Whether any ray may go straight on through it.
    #[inline]
    pub(crate) fn has_holes(&self) -> bool {
        self.opacity.least().x < 1.0 || self.is_pane()
    }

    /// Whether the light that goes straight on may change its colour.
    pub(crate) fn tints(&self) -> bool {
        let is_grey = |color: &Texture| {
            color.constant().is_some_and(|color| color.min_element() == color.max_element())
        };
        !is_grey(&self.filter)
            || self.is_pane()
                && match self.model() {
                    Model::Glass { transmittance, .. } => !is_grey(transmittance),
                    Model::Pbr(pbr) => !is_grey(&pbr.color),
                    _ => false,
                }
    }

    #[inline]
    pub(crate) fn emits(&self) -> bool {
        !self.emission.is_black()
    }

    /// Whether light that crosses it enters or leaves something that absorbs.
    pub(crate) fn bounds_a_medium(&self) -> bool {
        self.finish.traits.transmits && (self.absorption != Rgb::ZERO || self.absorption_outside.is_some())
    }

    pub(crate) fn has_two_different_sides(&self) -> bool {
        self.emits() && !self.emits_both_sides
            || self.refracts()
            || self.culls_back
            || matches!(self.model(), Model::Sided(_))
    }
}
