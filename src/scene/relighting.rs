//! The same world under other lights. No geometry is copied or built again.

use std::collections::{BTreeMap, HashSet};

use super::assembled::Scene;
use super::builder::SceneBuilder;
use super::lamp::Light;
use crate::error::{Result, require, unknown};
use crate::light::{GroupedSource, Source};
use crate::math::{Rgb, luminance, require_light};

impl Scene {
    /// With every light but those of `groups` switched off.
    pub(crate) fn lit_only_by(&self, groups: &[&str]) -> Result<Self> {
        self.require_groups(groups.iter().copied())?;
        let wanted: HashSet<&str> = groups.iter().copied().collect();
        self.share()
            .lit_by(self.lights.grouped_sources().filter(|source| wanted.contains(&*source.group)).collect())
    }

    /// Its light groups in at most so many sets. The weakest share the last, but never the sun or the sky.
    pub(crate) fn light_sets(&self, most: usize, is_kept: impl Fn(&str) -> bool) -> Vec<Vec<&str>> {
        let mut flux: BTreeMap<&str, f32> =
            self.lights.groups().into_iter().map(|name| (name, 0.0)).collect();
        for GroupedSource { source, group, .. } in self.lights.grouped_sources() {
            let own = if source.is_distant() { f32::INFINITY } else { luminance(source.flux(0.0)) };
            flux.get_mut(&*group).into_iter().for_each(|sum| *sum += own);
        }
        let mut groups = Vec::from_iter(flux.keys().copied());
        let rank = |name: &str| if flux[name].is_finite() && is_kept(name) { f32::MAX } else { flux[name] };
        groups.sort_by(|a, b| rank(b).total_cmp(&rank(a)));
        let rest = groups.split_off(if groups.len() > most { most - 1 } else { groups.len() });
        groups.into_iter().map(|name| vec![name]).chain((!rest.is_empty()).then_some(rest)).collect()
    }

    /// With each of these groups multiplied by its factor. Those that become dark are gone, and the lights of
    /// `additions` join the rest.
    pub(crate) fn dimmed(&self, factors: &BTreeMap<String, Rgb>, additions: &SceneBuilder) -> Result<Self> {
        self.require_groups(factors.keys().map(String::as_str))?;
        factors.values().try_for_each(|&factor| require_light(factor, "the factor of a light group"))?;
        let dimmed = |own: GroupedSource| match factors.get(&*own.group) {
            Some(&factor) => {
                (factor != Rgb::ZERO).then(|| GroupedSource { source: own.source.scaled(factor), ..own })
            }
            None => Some(own),
        };
        self.lit_beside(additions, self.lights.grouped_sources().filter_map(dimmed))
    }

    /// With the lights of `additions`, and without the groups that they are said to have `replaced`.
    pub(crate) fn with_lights_of(&self, additions: &SceneBuilder, replaced: &[&str]) -> Result<Self> {
        self.lit_beside(
            additions,
            self.lights.grouped_sources().filter(|own| !replaced.contains(&&*own.group)),
        )
    }

    /// With `lights` in the place of `group`, which may be new. Surfaces that were in it stop emitting.
    #[cfg_attr(not(feature = "unstable"), expect(dead_code, reason = "only the benchmarks use it"))]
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

    fn require_groups<'a>(&self, mut groups: impl Iterator<Item = &'a str>) -> Result<()> {
        let known = self.lights.groups();
        groups.try_for_each(|group| {
            require(
                known.binary_search(&group).is_ok(),
                &unknown("light group", group, known.iter().copied()),
            )
        })
    }

    fn lit_beside(
        &self,
        additions: &SceneBuilder,
        kept: impl Iterator<Item = GroupedSource>,
    ) -> Result<Self> {
        let mut scene = self.share();
        let sources = kept.chain(additions.lights.iter().map(|light| scene.place_light(light))).collect();
        scene.lit_by(sources)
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
