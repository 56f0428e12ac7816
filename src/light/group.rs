//! Light groups: the lights that are switched, dimmed or replaced together.

use std::sync::Arc;

use super::source::Source;

/// A source, and the name of its group.
pub(crate) struct GroupedSource {
    pub source: Source,
    pub group: Arc<str>,
    /// The index of the emitting object, for an area light.
    pub object: Option<u32>,
}

/// In the group of its kind: `sky`, `sun` or `lamps`.
impl From<Source> for GroupedSource {
    fn from(source: Source) -> Self {
        let group = match source {
            Source::Sky(_) => "sky",
            Source::Directional { .. } => "sun",
            Source::Point { .. } | Source::Luminaire(_) | Source::Area(_) => "lamps",
        };
        Self { source, group: group.into(), object: None }
    }
}
