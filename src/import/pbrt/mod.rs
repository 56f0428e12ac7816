//! Scenes of pbrt-v3 and pbrt-v4. The files become one list of statements, which a `Reader` carries out.

mod camera;
mod coat;
mod colors;
mod dialect;
mod lights;
mod materials;
mod materials_v3;
mod materials_v4;
mod media;
mod meshes;
mod parameters;
mod place;
mod quadrics;
mod reader;
mod scoped;
mod shapes;
mod sky;
mod state;
mod statements;
#[cfg(test)]
mod tests;
mod textures;
mod tokens;
mod transforms;
mod world;

use std::collections::HashMap;
use std::path::Path;

use self::dialect::Version;
use self::place::Place;
use self::reader::Reader;
use self::scoped::Scoped;
use super::content::Content;
use super::context::Import;
use crate::error::Result;
use crate::import::expansion::Expansion;

pub(super) fn read(path: &Path, import: &mut Import) -> Result<Content> {
    let mut expansion = Expansion::default();
    let mut statements = statements::read(path, &mut expansion, import)?;
    let version = Version::of(&statements);
    if version == Version::V4 {
        dialect::apply_attributes(&mut statements, &mut expansion)?;
        dialect::put_definitions_first(&mut statements)?;
    }
    let mut reader = Reader {
        import,
        root: path,
        version,
        place: Place { file: path.into(), line: 1 },
        content: Content::default(),
        state: state::State::default(),
        world: state::World::default(),
        view: state::View::new(version),
        coordinate_systems: HashMap::new(),
        textures: Scoped::default(),
        materials: Scoped::default(),
        media: HashMap::new(),
        spectrum_files: HashMap::new(),
        grey_images: HashMap::new(),
        mesh_files: HashMap::new(),
        skies: Vec::new(),
    };
    for statement in statements {
        reader.place = statement.place.clone();
        reader.carry_out(statement).map_err(|error| reader.place.locate(error))?;
    }
    reader.close_world()?;
    reader.add_sky()?;
    reader.add_camera()?;
    reader.apply_exposure()?;
    Ok(reader.content)
}
