//! Marks in frames and shards, by which a job that is run again knows the files that it has finished.

use std::io::Read;
use std::path::Path;

use super::images::Format;
use crate::render::{Recipe, Shot, Stamp};
use crate::scene::Scene;
use crate::settings::Settings;

/// Every format keeps its mark within this many bytes of its start.
const REACH: u64 = 1 << 14;

impl Shot {
    /// Whether `path` holds the finished picture of this shot, from the same files of a scene and the same settings.
    ///
    /// It knows a shot that has a camera or a shard, and the [`Merge`](crate::Merge) of all shards of one that has
    /// neither. Those files carry a mark in a comment.
    pub fn is_saved(&self, scene: &Scene, settings: &Settings, path: impl AsRef<Path>) -> bool {
        let Ok(recipe) = Recipe::new(scene, settings, self) else { return false };
        let (Stamp(mark), mut start) = (recipe.stamp(self.shard), Vec::new());
        path.as_ref().is_file()
            && std::fs::File::open(path).and_then(|file| file.take(REACH).read_to_end(&mut start)).is_ok()
            && start.windows(mark.len()).any(|window| window == mark.as_bytes())
    }
}

/// Adds a comment to an encoded picture, since the encoders offer none. That of EXR does.
pub(super) fn insert(Stamp(mark): &Stamp, format: Format, bytes: &mut Vec<u8>) {
    let (place, comment) = match format {
        // After the signature and the first chunk.
        Format::Png => {
            let (chunk, mut check) = (format!("tEXtComment\0{mark}").into_bytes(), flate2::Crc::new());
            check.update(&chunk);
            (33, [&(chunk.len() as u32 - 4).to_be_bytes(), &chunk[..], &check.sum().to_be_bytes()].concat())
        }
        // After the JFIF segment, which must come first.
        Format::Jpeg => (
            4 + usize::from(u16::from_be_bytes([bytes[4], bytes[5]])),
            [&[0xff, 0xfe], &(mark.len() as u16 + 2).to_be_bytes(), mark.as_bytes()].concat(),
        ),
        Format::Hdr => ("#?RADIANCE\n".len(), format!("# {mark}\n").into_bytes()),
        Format::Exr => return,
    };
    bytes.splice(place..place, comment);
}
