//! Light groups: the lights that are switched, dimmed or replaced together.

use std::sync::Arc;

use super::source::Source;

/// The groups of lights that name none.
pub(crate) const SKY: &str = "sky";
pub(crate) const SUN: &str = "sun";
pub(crate) const LAMPS: &str = "lamps";

/// A source, and the name of its group.
pub(crate) struct GroupedSource {
    pub source: Source,
    pub group: Arc<str>,
    /// The index of the emitting object, for an area light.
    pub object: Option<u32>,
}

/// In the group of its kind.
#[cfg(test)]
impl From<Source> for GroupedSource {
    fn from(source: Source) -> Self {
        let group = match source {
            Source::Sky(_) => SKY,
            Source::Directional { .. } => SUN,
            Source::Point { .. } | Source::Luminaire(_) | Source::Panel(_) | Source::Area(_) => LAMPS,
        };
        Self { source, group: group.into(), object: None }
    }
}
