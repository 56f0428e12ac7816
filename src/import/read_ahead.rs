//! Decodes the files that a scene names on all threads, before its importer asks for them one by one.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::path::PathBuf;

use rayon::iter::{Either, ParallelBridge, ParallelIterator};

use super::context::Import;
use super::images::Pixels;
use super::ply;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Wanted {
    Image(PathBuf),
    Ply(PathBuf),
}

impl Import {
    /// A file with a fault is left for the importer, which knows where it is used and whether that matters.
    pub(super) fn read_ahead(&mut self, files: impl Iterator<Item = Wanted>) {
        let with_size = |file: Wanted| {
            let (Wanted::Image(path) | Wanted::Ply(path)) = &file;
            Some((Reverse(path.metadata().ok()?.len()), file))
        };
        // The largest start first, so that the threads finish together.
        let queue: BTreeSet<_> = files.filter_map(with_size).collect();
        let read = |(_, file)| match file {
            Wanted::Image(path) => Pixels::read(&path).ok().map(|pixels| Either::Left((path, pixels))),
            Wanted::Ply(path) => ply::parse(&path).ok().map(|mesh| Either::Right((path, mesh))),
        };
        let (images, meshes): (Vec<_>, Vec<_>) = queue.into_iter().par_bridge().filter_map(read).collect();
        self.images.read_ahead.extend(images);
        self.meshes_read_ahead.extend(meshes);
    }
}
