//! A scene that is ready to trace.

use std::path::PathBuf;
use std::sync::Arc;

use glam::{DVec3, Vec4};

use super::brief::Brief;
use super::losses::Losses;
use super::units::Convention;
use crate::camera::{Camera, Presentation};
use crate::error::Error;
use crate::geometry::SurfacePoint;
use crate::light::{LightSample, Lights};
use crate::math::{Aabb, Rgb};
use crate::world::{Medium, World};

/// Surfaces, lights and cameras, checked and ready to trace.
///
/// Make one with [`Scene::load`] or a [`SceneBuilder`](crate::SceneBuilder). Its `Display` form lists what it holds.
pub struct Scene {
    pub(crate) world: Arc<World>,
    pub(crate) lights: Arc<Lights>,
    /// Never empty.
    pub(crate) cameras: Vec<Camera>,
    /// The point of the user's space that is the origin of the traced `f32` space.
    pub(crate) centre: DVec3,
    pub(crate) presentation: Presentation,
    pub(crate) up: DVec3,
    /// The length of the file's unit, in metres.
    pub(crate) unit: f64,
    /// Whether its only light is a sky that was added to make pictures of it possible.
    pub(crate) has_stand_in_sky: bool,
    /// Of the content of its files; `None` if it was built in code.
    pub(crate) fingerprint: Option<u128>,
    /// Its unit and its up axis, as far as they were named.
    pub(crate) convention: Convention,
    /// As far as its user named them apart from its file.
    pub(crate) overrides: Convention,
    pub(crate) staging: Option<Staging>,
    /// The index of the last object, if that is the ground of its daylight and no part of the model.
    pub(crate) ground: Option<u32>,
    /// Without that ground.
    pub(crate) model_bounds: Aabb,
    pub(crate) brief: Arc<Brief>,
    pub(super) losses: Arc<Losses>,
    pub(super) warnings: Vec<String>,
    pub(super) files: Vec<PathBuf>,
}

/// How a bare model was staged.
#[derive(Clone)]
pub(crate) struct Staging {
    /// A TOML scene that includes the model, and gives the same pictures.
    pub script: String,
    pub notes: Vec<String>,
}

/// A sample of direct light that reaches a point.
pub(crate) struct DirectLight {
    pub light: LightSample,
    /// The share of it that gets there.
    pub passed: Rgb,
    /// Its estimate of the irradiance.
    pub irradiance: Rgb,
}

impl Scene {
    /// What was wrong with the input but could be worked around, and what was assumed. One sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What was chosen for a bare model that a [`Loader`](crate::Loader) staged. One sentence each; the wording may change.
    pub fn staging(&self) -> &[String] {
        self.staging.as_ref().map_or(&[], |staging| &staging.notes)
    }

    /// Every file that the scene was read from, textures included.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The length in metres of the unit that its file is written in. The library itself always takes metres.
    pub fn unit(&self) -> f64 {
        self.unit
    }

    /// A copy that shares the world and the lights.
    pub(crate) fn share(&self) -> Self {
        Self {
            world: Arc::clone(&self.world),
            lights: Arc::clone(&self.lights),
            brief: Arc::clone(&self.brief),
            losses: Arc::clone(&self.losses),
            cameras: self.cameras.clone(),
            staging: self.staging.clone(),
            warnings: self.warnings.clone(),
            files: self.files.clone(),
            ..*self
        }
    }

    /// Fails if an importer lost a surface, a material or a light. Every measurement starts with this.
    pub(crate) fn require_complete(&self) -> Result<(), Error> {
        self.losses.list.first().map_or(Ok(()), |loss| Err(loss.refusal()))
    }

    /// The same, where materials do not matter.
    pub(crate) fn require_all_surfaces(&self) -> Result<(), Error> {
        self.losses
            .list
            .iter()
            .find(|loss| loss.material.is_none())
            .map_or(Ok(()), |loss| Err(loss.refusal()))
    }

    /// Names the scene's file in `error`, if it has one.
    pub(crate) fn blame(&self, error: Error) -> Error {
        match self.files.first() {
            Some(path) => error.at(path, None),
            None => error,
        }
    }

    /// Next-event estimation: one sample of the direct light on `receiver`. `None` in shadow.
    pub(crate) fn direct_light(
        &self,
        receiver: &SurfacePoint,
        medium: Medium,
        slabs: Slabs,
        u: Vec4,
    ) -> Option<DirectLight> {
        self.reaching(receiver, self.lights.sample(receiver, u, None)?, medium, slabs)
    }

    /// As `direct_light`, for a `light` that has been sampled.
    pub(crate) fn reaching(
        &self,
        receiver: &SurfacePoint,
        light: LightSample,
        medium: Medium,
        slabs: Slabs,
    ) -> Option<DirectLight> {
        let mut passed = self.world.transmittance(&light.shadow_ray(receiver), medium);
        if slabs == Slabs::Crossed {
            passed += self.through_slabs(receiver, &light, medium).unwrap_or_default();
        }
        let irradiance = light.weight * passed * light.direction.dot(receiver.normal);
        (passed != Rgb::ZERO).then_some(DirectLight { light, passed, irradiance })
    }

    /// What all its lights emit, in lumens. Distant ones count as far as they meet its ball.
    pub(crate) fn flux(&self) -> Rgb {
        let cross_section = self.world.ball().cross_section();
        self.lights.sources().iter().map(|source| source.flux(cross_section)).sum()
    }

    /// As `World::through_slabs`, for any `light`.
    #[inline]
    pub(crate) fn through_slabs(
        &self,
        receiver: &SurfacePoint,
        light: &LightSample,
        medium: Medium,
    ) -> Option<Rgb> {
        let is_possible = self.world.has_slabs() && self.lights.sources()[light.source].is_distant();
        is_possible.then(|| self.world.through_slabs(&light.shadow_ray(receiver), medium))?
    }

    /// Whether it has a sky that rays find well enough by way of mirrors and glass.
    pub(crate) fn has_smooth_sky(&self) -> bool {
        self.lights.sky().is_some_and(|(_, sky)| sky.is_smooth())
    }

    /// Whether a lamp that no ray can hit can shine by way of a perfect mirror or glass.
    pub(crate) fn has_light_beyond_path_tracing(&self) -> bool {
        self.lights.sources().iter().any(|source| source.is_singular())
            && self.world.objects.iter().any(|object| object.material.traits().perfect)
    }
}

/// Whether daylight that comes through slabs counts as direct.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Slabs {
    Opaque,
    Crossed,
}
