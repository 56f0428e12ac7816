//! The photometric files of luminaires: IES LM-63 and EULUMDAT.

mod eulumdat;
mod ies;
mod numbers;
mod symmetry;
mod table;
#[cfg(test)]
mod tests;

use std::path::Path;

use glam::{DMat3, DVec3};

use self::numbers::read_text;
pub(super) use self::table::Photometry;
use super::content::Content;
use super::context::Import;
use super::files;
use crate::error::{Error, Result};
use crate::math::Rgb;
use crate::scene::Light;

impl Photometry {
    pub fn read(path: &Path, import: &mut Import) -> Result<Self> {
        import.builder.files.push(path.into());
        let photometry = match &*files::extension(path) {
            "ies" => read_text(path).and_then(|text| ies::parse(&text, path, import)),
            "ldt" => eulumdat::read(path, import),
            _ => return Err(Error::Invalid(format!("{} is no .ies or .ldt file", path.display()))),
        };
        let mut photometry = photometry.map_err(|error| error.at(path, None))?;
        if photometry.product.datasheet.name.is_empty() {
            photometry.product.datasheet.name = files::stem(path);
        }
        Ok(photometry)
    }

    /// From an IES file that the file at `path` holds.
    pub fn of_embedded_ies(bytes: &[u8], path: &Path, import: &mut Import) -> Result<Self> {
        // Its lines are not those of that file.
        ies::parse(&files::decode(bytes, path)?, path, import).map_err(|error| match error {
            Error::Input { cause, .. } => Error::Invalid(cause),
            other => other,
        })
    }
}

/// The file as a scene: one luminaire at the origin, which shines along −y with C0 along +x.
pub(super) fn read_scene(path: &Path, import: &mut Import) -> Result<Content> {
    let (photometry, mut content) = (Photometry::read(path, import)?, Content::default());
    let (color, turn) =
        (Rgb::splat(photometry.tilt_factor(0.0)), DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y));
    content.add_light(Light::luminaire(photometry.product.into(), color, DVec3::ZERO, turn))?;
    Ok(content)
}
