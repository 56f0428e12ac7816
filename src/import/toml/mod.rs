//! relume's own scene format.

mod materials;
mod schema;
mod source;

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use glam::{DAffine3, DVec3};
use toml::Spanned;

use self::schema::{Placement, SceneFile};
use self::source::Source;
use super::{Content, Import, Part, files};
use crate::camera::Camera;
use crate::error::{Error, Result, require};
use crate::material::Material;
use crate::scene::{Light, MeshData, Shape};

pub(super) fn read(path: &Path, import: &mut Import) -> Result<Content> {
    let source = Source::read(path)?;
    let file: SceneFile = source.parse()?;
    let mut materials = BTreeMap::new();
    for (name, table) in &file.materials {
        materials.insert(
            &**name,
            source.with(table, |table| materials::convert(&source, table, &mut import.images))?,
        );
    }
    let mut reader = Reader {
        source: &source,
        import,
        metres: file.unit.metres(),
        materials,
        meshes: HashMap::new(),
        content: Content::default(),
    };
    reader.add_cameras(&file)?;
    reader.add_lights(&file)?;
    reader.add_shapes(&file)?;
    Ok(reader.content)
}

struct Reader<'a> {
    source: &'a Source<'a>,
    import: &'a mut Import,
    content: Content,
    /// The length of the file's unit.
    metres: f64,
    materials: BTreeMap<&'a str, Material>,
    /// Each file is read once, with or without its own materials, so that its copies share their triangles.
    meshes: HashMap<(PathBuf, bool), Vec<Part>>,
}

impl Reader<'_> {
    fn place(&self, point: schema::Point) -> [f64; 3] {
        point.0.map(|coordinate| coordinate * self.metres)
    }

    fn add_cameras(&mut self, file: &SceneFile) -> Result<()> {
        let mut named: Vec<_> = file.cameras.iter().map(|(name, table)| (&**name, table)).collect();
        named.sort_by_key(|(_, table)| table.span().start);
        for (name, table) in file.camera.iter().map(|table| ("camera", table)).chain(named) {
            self.source.with(table, |table| {
                let mut camera = Camera::look_at(
                    self.place(table.position),
                    self.place(table.look_at),
                    table.fov.unwrap_or(40.0),
                );
                camera.name = name.into();
                camera.up = table.up.map_or(camera.up, |up| up.0.into());
                camera.size = table.size.map_or(camera.size, |size| size.0);
                self.content.add_camera(camera)
            })?;
        }
        Ok(())
    }

    fn add_lights(&mut self, file: &SceneFile) -> Result<()> {
        for table in &file.point_light {
            self.add_light(table, |reader, light| {
                Light::point(reader.place(light.position), light.intensity.each())
            })?;
        }
        for table in &file.spot_light {
            self.add_light(table, |reader, light| {
                let direction = DVec3::from(light.look_at.0) - DVec3::from(light.position.0);
                let inner = light.inner_angle.unwrap_or(light.angle);
                Light::spot(
                    reader.place(light.position),
                    direction.into(),
                    light.intensity.each(),
                    inner,
                    light.angle,
                )
            })?;
        }
        for table in &file.directional_light {
            self.add_light(table, |_, light| Light::directional(light.direction.0, light.irradiance.each()))?;
        }
        file.sky.iter().try_for_each(|table| self.add_light(table, |_, sky| Light::sky(sky.radiance.each())))
    }

    fn add_light<T>(&mut self, table: &Spanned<T>, convert: impl Fn(&Self, &T) -> Light) -> Result<()> {
        let light = convert(self, table.get_ref());
        self.source.with(table, |_| self.content.add_light(light))
    }

    fn add_shapes(&mut self, file: &SceneFile) -> Result<()> {
        let source = self.source;
        for table in &file.quad {
            source.with(table, |quad| {
                self.add_shape("quad", &Shape::quad(quad.corners.0.map(|corner| corner.0)), &quad.placement())
            })?;
        }
        for table in &file.cuboid {
            source.with(table, |cuboid| {
                self.add_shape("box", &Shape::cuboid(cuboid.min.0, cuboid.max.0), &cuboid.placement())
            })?;
        }
        for table in &file.sphere {
            source.with(table, |ball| {
                self.add_shape("sphere", &Shape::sphere(ball.center.0, ball.radius), &ball.placement())
            })?;
        }
        file.mesh.iter().try_for_each(|table| source.with(table, |mesh| self.add_mesh(mesh)))
    }

    fn add_mesh(&mut self, table: &schema::Mesh) -> Result<()> {
        let placement = table.placement();
        let Some(file) = &table.file else { return self.add_shape("mesh", &inline_mesh(table)?, &placement) };
        let inline = table.positions.is_some()
            || table.faces.is_some()
            || table.normals.is_some()
            || table.uvs.is_some();
        require(!inline, "a mesh with a `file` cannot also have `positions`, `faces`, `normals` or `uvs`")?;
        let parts = self.source.with(file, |file| {
            let key = (files::find(self.source.path, file)?, placement.material.is_none());
            Ok(match self.meshes.entry(key) {
                Entry::Occupied(entry) => entry.get().clone(),
                Entry::Vacant(entry) => {
                    let parts = self.import.read_mesh_file(&entry.key().0, entry.key().1)?;
                    entry.insert(parts).clone()
                }
            })
        })?;
        parts.iter().try_for_each(|part| self.add_part(part, &placement))
    }

    fn add_shape(&mut self, kind: &str, shape: &Shape, placement: &Placement) -> Result<()> {
        self.add_part(&Part::plain(kind, shape.clone()), placement)
    }

    /// The placement's name and material, where it has them, replace the part's.
    fn add_part(&mut self, part: &Part, placement: &Placement) -> Result<()> {
        let material = match placement.material {
            None => &part.material,
            Some(name) => self.source.with(name, |name| {
                let unknown =
                    || Error::Invalid(source::unknown("material", name, self.materials.keys().copied()));
                self.materials.get(&**name).ok_or_else(unknown)
            })?,
        };
        let mut transform = DAffine3::IDENTITY;
        for step in placement.transform {
            transform = step.transform()? * transform;
        }
        let shape = part.shape.transformed(DAffine3::from_scale(DVec3::splat(self.metres)) * transform);
        let material_name =
            placement.material.map(|name| name.get_ref()).or(part.material_name.as_ref()).cloned();
        self.content.add_part(Part {
            name: placement.name.unwrap_or(&part.name).into(),
            shape,
            material: material.clone(),
            material_name,
        })
    }
}

fn inline_mesh(table: &schema::Mesh) -> Result<Shape> {
    let (Some(positions), Some(faces)) = (&table.positions, &table.faces) else {
        return Err(Error::Invalid("a mesh needs a `file`, or `positions` and `faces`".into()));
    };
    let mut mesh = MeshData {
        positions: positions.iter().map(|position| position.0.into()).collect(),
        attributes: crate::geometry::Attributes {
            normals: table.normals.iter().flatten().map(|normal| normal.0.into()).collect(),
            uvs: table.uvs.iter().flatten().map(|uv| uv.0.into()).collect(),
            ..Default::default()
        },
        indices: Vec::new(),
    };
    faces.iter().try_for_each(|face| mesh.add_polygon(face))?;
    Ok(Shape::of_mesh(mesh))
}
