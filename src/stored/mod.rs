//! Films in files: shards and checkpoints. `docs/farm.md` describes the format, which users keep.

mod channels;
mod container;
mod file;
mod header;
mod json;
mod recipe;
mod shard;
mod strip;
#[cfg(test)]
mod tests;
mod words;

pub(crate) use file::StoredFilm;
pub(crate) use header::{DisplaySettings, Header, Metadata, RenderState, Round};
pub(crate) use recipe::{Recipe, Stamp};
pub use shard::Shard;
pub(crate) use strip::{Strip, StripFigures};
pub(crate) use words::Word;
