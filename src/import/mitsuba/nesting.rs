//! Refuses plugins that refer to themselves, lie too deep or double at each level, before any is read.

use super::document::{Document, Value};
use crate::error::{Result, require};
use crate::limits;

/// In one BSDF, texture or the like. Each use counts, since each is work for every ray.
const MAX_PLUGINS: usize = 256;

#[derive(Clone, Copy)]
enum Visit {
    NotYet,
    Open,
    /// The levels below it, and the plugins that it is made of.
    Done {
        height: usize,
        size: usize,
    },
}

pub(super) fn check(document: &Document) -> Result<()> {
    measure(document, 0, 0, &mut vec![Visit::NotYet; document.plugins.len()]).map(drop)
}

/// The height and the size of the plugin `index`, which lies `depth` levels below the scene.
fn measure(document: &Document, index: usize, depth: usize, visits: &mut [Visit]) -> Result<(usize, usize)> {
    let plugin = &document.plugins[index];
    let mut measured = || {
        if let Visit::Done { height, size } = visits[index] {
            return limits::DEPTH.require((depth + height) as f64).map(|()| (height, size));
        }
        require(matches!(visits[index], Visit::NotYet), "a plugin cannot refer to itself")?;
        limits::DEPTH.require(depth as f64)?;
        visits[index] = Visit::Open;
        let (mut height, mut size) = (0, 1);
        for property in &plugin.properties {
            if let Value::Plugin(child) = property.value {
                let (below, within) = measure(document, child, depth + 1, visits)?;
                (height, size) = (height.max(below + 1), size + within);
            }
        }
        size = match (&*plugin.tag, &*plugin.kind) {
            // These are limited by the objects that they make.
            ("scene" | "shape", _) => 1,
            // A second relief holds its base twice.
            (_, "bumpmap" | "normalmap") => 2 * size,
            _ => size,
        };
        require(
            size <= MAX_PLUGINS,
            &format!("this is made of too many plugins: the limit is {MAX_PLUGINS}"),
        )?;
        visits[index] = Visit::Done { height, size };
        Ok((height, size))
    };
    measured().map_err(|error| error.at(&plugin.path, Some(plugin.line)))
}
