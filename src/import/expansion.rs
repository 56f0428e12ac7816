//! Keeps a short scene from growing past any memory by includes, substitutions and copies.

use std::path::Path;

use glam::DAffine3;

use super::nesting::Nesting;
use crate::error::{Error, Result};
use crate::import::content::Part;
use crate::import::context::Import;
use crate::import::files;
use crate::scene::Shape;

/// A scene may take so many bytes once it is parsed, and `GROWTH` more for each byte of its files.
const FREE_BYTES: usize = 256 << 20;

/// More than any text needs that is read once.
const GROWTH: usize = 128;

/// What opening a file costs, in bytes.
const BYTES_TO_OPEN: usize = 4096;

/// Each copy of a part holds its names.
const LONGEST_NAME: usize = 255;

#[derive(Default)]
pub(super) struct Expansion {
    nesting: Nesting,
    /// Of each file once, as it is stored.
    file_bytes: usize,
    spent: usize,
}

impl Expansion {
    /// Starts on a file that holds `text`, and says whether it is new. `leave` ends it.
    pub fn enter(&mut self, path: &Path, text: &str, import: &mut Import) -> Result<bool> {
        let is_included = !self.nesting.open.is_empty();
        let is_new = self.nesting.enter(path)?;
        if is_new {
            let packed = path.metadata().ok().filter(|_| files::extension(path) == "gz");
            self.file_bytes += packed.map_or(text.len(), |packed| packed.len() as usize);
            import.builder.files.extend(is_included.then(|| path.into()));
        }
        self.spend(text.len() + BYTES_TO_OPEN).map(|()| is_new)
    }

    pub fn leave(&mut self) {
        self.nesting.leave();
    }

    pub fn spend(&mut self, bytes: usize) -> Result<()> {
        self.spent = self.spent.saturating_add(bytes);
        if self.spent <= FREE_BYTES.saturating_add(GROWTH.saturating_mul(self.file_bytes)) {
            return Ok(());
        }
        Err(Error::Invalid(format!(
            "the same text is repeated too often: the scene grows past {} MiB plus {GROWTH} times the size of \
             its files; use instances for copies",
            FREE_BYTES >> 20
        )))
    }
}

pub(super) fn shortened(name: &str) -> &str {
    &name[..name.floor_char_boundary(LONGEST_NAME)]
}

/// `shape` after a `change`. Copies share their triangles, so a change that gives one its own counts them as made.
pub(super) fn changed(
    shape: Shape,
    change: impl FnOnce(Shape) -> Result<Shape>,
    import: &mut Import,
) -> Result<Shape> {
    let was_shared = shape.is_shared();
    let shape = change(shape)?;
    if was_shared && !shape.is_shared() {
        import.made_triangles.allow(shape.triangle_count() as f64)?;
    }
    Ok(shape)
}

/// A copy of `part`. It shares its triangles, unless the `transform` flattens them.
pub(super) fn placed(part: &Part, transform: DAffine3, import: &mut Import) -> Result<Part> {
    let shape = changed(part.shape.clone(), |shape| Ok(shape.transformed(transform)), import)?;
    Ok(Part { shape, ..part.clone() })
}
