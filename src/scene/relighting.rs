//! The same world under other lights. No geometry is copied or built again.

use super::assembled::Scene;
use super::lamp::Light;
use crate::error::{Result, require, unknown};
use crate::light::{GroupedSource, Source};

impl Scene {
    /// With every light but those of `group` switched off.
    pub(crate) fn lit_only_by(&self, group: &str) -> Result<Self> {
        let groups = self.lights.groups();
        require(groups.contains(&group), &unknown("light group", group, groups.iter().copied()))?;
        let sources = self.lights.grouped_sources().filter(|source| &*source.group == group).collect();
        self.share().lit_by(sources)
    }

    /// With `lights` in the place of `group`, which may be new. Surfaces that were in it stop emitting.
    pub(crate) fn with_light_group(&self, group: &str, lights: &[Light]) -> Result<Self> {
        let mut scene = self.share();
        let mut sources: Vec<_> =
            self.lights.grouped_sources().filter(|source| &*source.group != group).collect();
        for light in lights {
            light.validate_beside(&[])?;
            if !light.is_dark() {
                sources.push(GroupedSource { group: group.into(), ..scene.place_light(light) });
                scene.has_stand_in_sky = false;
            }
        }
        scene.lit_by(sources)
    }

    /// With only the sources that are `wanted`. `None` if it has no such source of its own.
    pub(crate) fn lit_where(&self, wanted: impl Fn(&Source) -> bool) -> Option<Self> {
        let sources: Vec<_> = self.lights.grouped_sources().filter(|own| wanted(&own.source)).collect();
        (!sources.is_empty() && !self.has_stand_in_sky).then(|| self.share().lit_by(sources).ok())?
    }

    fn lit_by(mut self, sources: Vec<GroupedSource>) -> Result<Self> {
        let skies = sources.iter().filter(|grouped| matches!(grouped.source, Source::Sky(_)));
        require(skies.count() <= 1, "a scene can have only one sky")?;
        self.set_lights(sources);
        // It is no longer what its files describe, so it must not resume their checkpoints.
        self.fingerprint = None;
        Ok(self)
    }
}
