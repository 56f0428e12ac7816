//! relume's own scene format. `docs/scene-format.md` describes every key.

mod materials;
mod schema;
mod shapes;
mod source;
#[cfg(test)]
mod tests;
mod textures;

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use glam::DVec3;
use toml::Spanned;

use self::schema::{FilterName, SceneFile, Triple};
use self::source::Source;
use super::{Content, Import, Part};
use crate::camera::{Camera, Filter, Projection};
use crate::error::{Result, require};
use crate::material::Material;
use crate::scene::Light;
use crate::texture::Encoding;

pub(super) fn read(path: &Path, import: &mut Import) -> Result<Content> {
    let source = Source::read(path)?;
    let file: SceneFile = source.parse()?;
    let metres = file.unit.metres();
    let materials = materials::convert(&source, &file.materials, metres as f32, &mut import.images)?;
    let (content, meshes, includes) = Default::default();
    let mut reader = Reader { source: &source, import, content, metres, materials, meshes, includes };
    reader.add_cameras(&file)?;
    reader.add_lights(&file)?;
    reader.add_shapes(&file)?;
    file.include.iter().try_for_each(|table| source.with(table, |table| reader.include(table)))?;
    Ok(reader.content)
}

struct Reader<'a> {
    source: &'a Source<'a>,
    import: &'a mut Import,
    content: Content,
    /// The length of the file's unit.
    metres: f64,
    materials: BTreeMap<&'a str, Material>,
    /// Each file is read once, a mesh with or without its own materials, so that its copies share their triangles.
    meshes: HashMap<(PathBuf, bool), Vec<Part>>,
    includes: HashMap<PathBuf, Content>,
}

impl Reader<'_> {
    fn place(&self, point: schema::Point) -> [f64; 3] {
        point.0.map(|coordinate| coordinate * self.metres)
    }

    fn add_cameras(&mut self, file: &SceneFile) -> Result<()> {
        let mut named: Vec<_> = file.cameras.iter().map(|(name, table)| (&**name, table)).collect();
        named.sort_by_key(|(_, table)| table.span().start);
        let mut tables = file.camera.iter().map(|table| ("camera", table)).chain(named);
        tables.try_for_each(|(name, table)| {
            self.source.with(table, |table| self.content.add_camera(self.camera(name, table)?))
        })
    }

    fn camera(&self, name: &str, table: &schema::Camera) -> Result<Camera> {
        require(
            table.fov.is_none() || table.orthographic_height.is_none(),
            "a camera takes `fov` or `orthographic_height`, not both",
        )?;
        let usual =
            Camera::look_at(self.place(table.position), self.place(table.look_at), table.fov.unwrap_or(40.0));
        let radius = |usual| table.filter_radius.unwrap_or(usual);
        Ok(Camera {
            name: name.into(),
            up: table.up.map_or(usual.up, |up| up.0.into()),
            projection: table
                .orthographic_height
                .map_or(usual.projection, |height| Projection::Orthographic { height: height * self.metres }),
            mirrored: table.mirrored,
            clip: table.clip.map_or(usual.clip, |clip| clip.0.map(|depth| depth * self.metres)),
            filter: match table.filter {
                FilterName::Box => Filter::Box { radius: radius(0.5) },
                FilterName::Tent => Filter::Tent { radius: radius(1.0) },
                FilterName::Gaussian => {
                    Filter::Gaussian { deviation: radius(2.0) / 4.0, radius: radius(2.0) }
                }
            },
            size: table.size.map_or(usual.size, |size| size.0),
            ..usual
        })
    }

    fn add_lights(&mut self, file: &SceneFile) -> Result<()> {
        self.add_each_light(&file.point_light, |reader, light| {
            Ok(Light::point(reader.place(light.position), light.intensity.each()))
        })?;
        self.add_each_light(&file.spot_light, |reader, light| {
            let direction = DVec3::from(light.look_at.0) - DVec3::from(light.position.0);
            let inner = light.inner_angle.unwrap_or(light.angle);
            Ok(Light::spot(
                reader.place(light.position),
                direction.into(),
                light.intensity.each(),
                inner,
                light.angle,
            )
            .fading(light.fade))
        })?;
        self.add_each_light(&file.directional_light, |_, light| {
            Ok(Light::directional(light.direction.0, light.irradiance.each()))
        })?;
        self.add_each_light(file.sky.as_slice(), Self::sky)
    }

    fn add_each_light<T>(
        &mut self,
        tables: &[Spanned<T>],
        convert: fn(&mut Self, &T) -> Result<Light>,
    ) -> Result<()> {
        tables.iter().try_for_each(|table| {
            self.source
                .with(table, |table| convert(self, table).and_then(|light| self.content.add_light(light)))
        })
    }

    fn sky(&mut self, table: &schema::Sky) -> Result<Light> {
        let radiance = table.radiance.map_or([1.0; 3], Triple::each);
        let Some(map) = &table.map else {
            require(table.radiance.is_some(), "a sky needs a `radiance` or a `map`")?;
            require(table.transform.is_empty(), "`transform` has no effect on a sky without a `map`")?;
            return Ok(Light::sky(radiance));
        };
        let image =
            self.source.with(map, |name| self.import.images.load(self.source.path, name, Encoding::Srgb))?;
        Ok(Light::environment(image, radiance.into(), schema::compose(&table.transform)?.matrix3))
    }
}
