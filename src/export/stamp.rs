//! Marks in frames and shards, by which a job that is run again knows the files that it has finished.

use std::io::Read;
use std::path::Path;

use crate::render::Shot;
use crate::scene::Scene;
use crate::settings::Settings;
use crate::stored::{Recipe, Stamp};

/// Every format keeps its mark within this many bytes of its start.
const REACH: u64 = 1 << 14;

impl Shot {
    /// Whether `path` holds the finished picture of this shot, from the same files of a scene and the same settings.
    ///
    /// It knows a shot that has a camera or a shard, and the [`Merge`](crate::Merge) of all shards of one that has
    /// neither. Those files carry a mark in a comment.
    pub fn is_saved(&self, scene: &Scene, settings: &Settings, path: impl AsRef<Path>) -> bool {
        let Ok(recipe) = Recipe::new(scene, settings, self.camera.as_ref(), self.shard) else { return false };
        let (Stamp(mark), mut start) = (recipe.stamp(self.shard), Vec::new());
        path.as_ref().is_file()
            && std::fs::File::open(path).and_then(|file| file.take(REACH).read_to_end(&mut start)).is_ok()
            && start.windows(mark.len()).any(|window| window == mark.as_bytes())
    }
}
