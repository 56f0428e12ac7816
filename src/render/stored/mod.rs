//! Films in files: shards and checkpoints. `docs/farm.md` describes the format, which users keep.

mod channels;
mod container;
mod file;
mod json;
mod keeper;
mod merge;
mod recipe;
#[cfg(test)]
mod tests;
mod words;

use file::Header;
pub(crate) use file::Negative;
pub(super) use file::{Label, Look, Place, Round};
pub(super) use keeper::Keeper;
pub use merge::Merge;
pub(crate) use recipe::{Recipe, Stamp};
pub(crate) use words::Word;
