//! Honeybee's models, as its own translation to Radiance has them. `docs/honeybee.md` lists what is read.

mod modifiers;
mod outlines;
mod reader;
mod schema;
mod sensors;
mod shades;
mod surfaces;
#[cfg(test)]
mod tests;

use std::path::Path;

use self::reader::Reader;
use self::schema::Model;
use super::content::Content;
use super::context::Import;
use super::files;
use crate::error::{Error, Result, require, unknown};
use crate::scene::{Unit, Up};

pub(super) fn read(path: &Path, import: &mut Import) -> Result<Content> {
    let model: Model = serde_json::from_str(&files::read_text(path)?).map_err(|cause| {
        Error::input(path, Some(cause.line().max(1)), format!("this is no Honeybee model: {cause}"))
    })?;
    require(
        model.kind == "Model",
        &format!("the file holds a `{}`, and must hold a whole `Model`", model.kind),
    )?;
    let units = model.units.as_deref().unwrap_or("Meters");
    let known = ["Meters", "Centimeters", "Millimeters", "Inches", "Feet"];
    let unit =
        Unit::spelled(units).ok_or_else(|| Error::Invalid(unknown("unit", units, known.into_iter())))?;

    let mut reader = Reader::new(path, &model, unit, import);
    reader.add_surfaces()?;
    reader.add_grids()?;
    reader.add_views()?;
    if model.radiance().is_some_and(|radiance| radiance.luminaires.iter().flatten().next().is_some()) {
        reader.warn("its luminaires are left out; give their IES files to `[[luminaire]]` in a TOML scene");
    }
    let Reader { mut content, shades, .. } = reader;
    shades.into_parts().try_for_each(|part| content.add_part(part))?;
    content.convention.up = Some(Up::Z);
    Ok(content.scaled_from(unit))
}
