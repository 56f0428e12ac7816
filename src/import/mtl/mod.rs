//! Wavefront MTL material libraries. Exporters disagree on what the statements mean, so each is read in its own way.

mod blender;
mod entry;
mod exporter;
mod literal;
mod maps;
mod modellers;

use std::path::Path;

use glam::Vec2;

use self::entry::Entry;
pub(super) use self::exporter::Exporter;
use super::context::Import;
use super::expansion::shortened;
use super::{files, statements};
use crate::error::{Error, Result, location};
use crate::material::{Material, Relief};
use crate::math::Rgb;
use crate::texture::{Channel, Texture};

/// A material before it meets a mesh.
#[derive(Clone)]
pub(super) struct Definition {
    pub plain: Material,
    /// For a mesh whose vertices have colours.
    pub painted: Material,
}

/// `of_obj` is the exporter that the OBJ file names, which counts if the library names none.
pub(super) fn read(
    path: &Path,
    of_obj: Option<Exporter>,
    import: &mut Import,
) -> Result<Vec<(String, Definition)>> {
    import.builder.files.push(path.into());
    let (text, mut entries) = (files::read_text(path)?, Vec::<Entry>::new());
    statements::for_each(path, &text, |statement| {
        if statement.keyword.eq_ignore_ascii_case("newmtl") {
            entries.push(Entry::new(shortened(statement.rest), statement.line));
            return Ok(());
        }
        match entries.last_mut() {
            Some(entry) => entry.add(statement, path, import),
            None => Err(Error::Invalid(format!("`{}` comes before any `newmtl`", statement.keyword))),
        }
    })?;

    let exporter = Exporter::of_library(&text, of_obj, &entries);
    let convert = |entry: Entry| {
        let mut warnings = Vec::new();
        let definition = define(&entry, exporter, &mut warnings);
        for warning in warnings {
            import.builder.warn(format!("{}: {warning}", location(path, Some(entry.line))));
        }
        definition.plain.validate().map_err(|error| error.at(path, Some(entry.line)))?;
        Ok((entry.name, definition))
    };
    entries.into_iter().map(convert).collect()
}

fn define(entry: &Entry, exporter: Option<Exporter>, warnings: &mut Vec<String>) -> Definition {
    let material = match exporter {
        Some(Exporter::Blender(release)) => blender::material(entry, release, warnings),
        _ if entry.has_pbr_extension() => modellers::material(entry, exporter),
        Some(_) if !entry.is_mirror() => modellers::material(entry, exporter),
        _ => literal::material(entry, warnings),
    };
    if material.opacity.is_black() {
        warnings.push(format!("`{}` has d 0, so it is invisible", entry.name));
    }
    let emission = match (&entry.emission_map, entry.emission) {
        (Some(map), black) if black == Rgb::ZERO => map.clone(),
        (Some(map), radiance) => map.clone().times(radiance),
        (None, radiance) => radiance.into(),
    };
    let normals = |(map, strength)| Relief::Normals { map, scale: Vec2::splat(strength), follows_v: true };
    let plain = Material { emission, relief: entry.normal_map.clone().map(normals), ..material };

    // A scan may have its colours both in a texture and at its vertices. Blender leaves its default grey in `Kd` when
    // the vertices give the colour.
    let is_placeholder =
        matches!(exporter, Some(Exporter::Blender(_))) && entry.diffuse == Some(Rgb::splat(0.8));
    let of_vertices = Texture::vertex(Channel::Color);
    let painted = match entry.color_map {
        Some(_) => plain.clone(),
        None if is_placeholder => plain.recolored(&|_| of_vertices.clone()),
        None => plain.recolored(&|color| color.clone().times(of_vertices.clone())),
    };
    Definition { plain, painted }
}
