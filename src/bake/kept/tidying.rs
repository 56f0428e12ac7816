//! Clears out what a rewritten file no longer uses.
//!
//! New entries move into the places of dead ones. So every other old entry keeps its index, which an extension that
//! relume does not know may hold.

use std::collections::{BTreeSet, HashMap};

use serde_json::Value;

use super::pointers::{each, each_named, index, remove_extension};
use crate::bake::document::Document;

pub(super) const DRACO: &str = "KHR_draco_mesh_compression";
pub(super) const INSTANCING: &str = "EXT_mesh_gpu_instancing";
const MESHOPT: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];

const USES_OF_ACCESSORS: [&str; 7] = [
    "meshes/*/primitives/*/attributes/*",
    "meshes/*/primitives/*/indices",
    "meshes/*/primitives/*/targets/*/*",
    "animations/*/samplers/*/input",
    "animations/*/samplers/*/output",
    "skins/*/inverseBindMatrices",
    "nodes/*/extensions/EXT_mesh_gpu_instancing/attributes/*",
];

/// Visits every index into one list.
type Uses = fn(&mut Value, &mut dyn FnMut(&mut Value));

/// Accessors come first, since they use views.
const LISTS: [(&str, Uses); 2] = [
    ("accessors", |json, visit| USES_OF_ACCESSORS.iter().for_each(|pattern| each(json, pattern, visit))),
    ("bufferViews", |json, visit| each_named(json, "bufferView", visit)),
];

/// For each of the `LISTS` before the rewriting: its length, and the entries that were in use.
pub(super) struct Before([(usize, BTreeSet<usize>); 2]);

fn in_use(json: &mut Value, uses: Uses) -> BTreeSet<usize> {
    let mut used = BTreeSet::new();
    uses(json, &mut |value| used.extend(index(value)));
    used
}

impl Before {
    pub fn of(json: &mut Value) -> Self {
        Self(LISTS.map(|(list, uses)| (json[list].as_array().map_or(0, Vec::len), in_use(json, uses))))
    }

    pub fn tidy(self, Document { json, views }: &mut Document) {
        for ((list, uses), (length, before)) in LISTS.into_iter().zip(self.0) {
            let (after, mut moved) = (in_use(json, uses), HashMap::new());
            let Some(entries) = json[list].as_array_mut() else { continue };
            for &dead in before.difference(&after).filter(|&&dead| dead < length).take(entries.len() - length)
            {
                entries.swap_remove(dead);
                moved.insert(entries.len(), dead);
                if list == "bufferViews" {
                    views.swap_remove(dead);
                }
            }
            uses(json, &mut |value| {
                if let Some(&place) = index(value).and_then(|old| moved.get(&old)) {
                    *value = place.into();
                }
            });
        }
        each(json, "bufferViews/*", &mut |view| MESHOPT.iter().for_each(|name| remove_extension(view, name)));
        // The old buffers are not written.
        json["buffers"].take();
        for extension in [DRACO, INSTANCING].into_iter().chain(MESHOPT) {
            let mut is_used = false;
            each_named(json, extension, &mut |_| is_used = true);
            for list in ["extensionsUsed", "extensionsRequired"] {
                json[list]
                    .as_array_mut()
                    .into_iter()
                    .for_each(|names| names.retain(|name| is_used || name != extension));
            }
        }
    }
}
