//! The tables of shapes, and of the files that a scene includes.

use std::collections::hash_map::Entry;

use glam::{DAffine3, DMat3, DQuat, DVec3, Vec3};
use toml::Spanned;

use super::schema::{self, Placement, SceneFile};
use super::{Reader, source};
use crate::error::{Error, Result, require};
use crate::geometry::Attributes;
use crate::import::{Part, files};
use crate::material::Material;
use crate::math::{Rgb, require_light};
use crate::scene::{MeshData, Shape};

impl Reader<'_> {
    pub fn add_shapes(&mut self, file: &SceneFile) -> Result<()> {
        self.add_each("quad", &file.quad, schema::Quad::placement, |quad| {
            Ok(Shape::quad(quad.corners.0.map(|corner| corner.0)))
        })?;
        self.add_each("box", &file.cuboid, schema::Cuboid::placement, |cuboid| {
            Ok(Shape::cuboid(cuboid.min.0, cuboid.max.0))
        })?;
        self.add_each("sphere", &file.sphere, schema::Sphere::placement, |ball| {
            Ok(Shape::sphere(ball.center.0, ball.radius))
        })?;
        self.add_each("disk", &file.disk, schema::Disk::placement, disk)?;
        self.add_each("cylinder", &file.cylinder, schema::Cylinder::placement, cylinder)?;
        file.mesh.iter().try_for_each(|table| self.source.with(table, |mesh| self.add_mesh(mesh)))
    }

    fn add_each<T>(
        &mut self,
        kind: &str,
        tables: &[Spanned<T>],
        placement: fn(&T) -> Placement<'_>,
        shape: fn(&T) -> Result<Shape>,
    ) -> Result<()> {
        tables.iter().try_for_each(|table| {
            self.source
                .with(table, |table| self.add_part(Part::plain(kind, shape(table)?), &placement(table)))
        })
    }

    fn add_mesh(&mut self, table: &schema::Mesh) -> Result<()> {
        let placement = table.placement();
        let parts = match &table.file {
            None => vec![Part::plain("mesh", inline_mesh(table)?)],
            Some(file) => {
                let has_lists = table.positions.is_some()
                    || table.faces.is_some()
                    || table.normals.is_some()
                    || table.uvs.is_some()
                    || table.second_uvs.is_some()
                    || table.colors.is_some();
                require(
                    !has_lists,
                    "a mesh with a `file` cannot also list its positions, faces or their attributes",
                )?;
                self.source.with(file, |file| self.mesh_file(file, placement.material.is_none()))?
            }
        };
        parts.into_iter().try_for_each(|part| {
            let shape =
                if table.smooth == Some(true) { part.shape.edited(MeshData::smooth) } else { part.shape };
            self.add_part(Part { shape, ..part }, &placement)
        })
    }

    fn mesh_file(&mut self, written: &str, with_materials: bool) -> Result<Vec<Part>> {
        Ok(match self.meshes.entry((files::find(self.source.path, written)?, with_materials)) {
            Entry::Occupied(entry) => entry.get().clone(),
            Entry::Vacant(entry) => {
                let parts = self.import.read_mesh_file(&entry.key().0, with_materials)?;
                entry.insert(parts).clone()
            }
        })
    }

    /// The placement's name and material, where it has them, replace the part's.
    fn add_part(&mut self, mut part: Part, placement: &Placement) -> Result<()> {
        if let Some(name) = placement.material {
            (part.material, part.material_name) = (self.material(name)?, Some(name.get_ref().clone()));
        }
        part.name = placement.name.map_or(part.name, str::to_owned);
        if placement.flip {
            part.shape = part.shape.edited(MeshData::flip);
        }
        self.content.add_part(part.transformed(self.in_metres(placement.transform)?))
    }

    fn material(&self, name: &Spanned<String>) -> Result<Material> {
        self.source.with(name, |name| {
            let unknown =
                || Error::Invalid(source::unknown("material", name, self.materials.keys().copied()));
            self.materials.get(&**name).cloned().ok_or_else(unknown)
        })
    }

    fn in_metres(&self, steps: &[schema::Step]) -> Result<DAffine3> {
        Ok(DAffine3::from_scale(DVec3::splat(self.metres)) * schema::compose(steps)?)
    }

    /// Adds what another file holds. Its cameras follow those so far, and its sky gives way to one so far.
    pub fn include(&mut self, table: &schema::Include) -> Result<()> {
        let path = self.source.with(&table.file, |file| files::find(self.source.path, file))?;
        let knows_its_unit = matches!(&*files::extension(&path), "toml" | "gltf" | "glb");
        let transform = self.in_metres(&table.transform)?
            * DAffine3::from_scale(DVec3::splat(if knows_its_unit { self.metres.recip() } else { 1.0 }));
        let strength = table.light_scale.map_or(Rgb::ONE, |scale| scale.each().into());
        require_light(strength, "`light_scale`")?;
        let content = match self.includes.entry(path) {
            Entry::Occupied(entry) => entry.get().clone(),
            Entry::Vacant(entry) => {
                let content = self.import.read(entry.key())?;
                entry.insert(content).clone()
            }
        };

        let names = || {
            content
                .parts
                .iter()
                .flat_map(|part| part.material_name.iter().chain([&part.name]))
                .map(|name| &**name)
        };
        for (old, new) in table.materials.iter().filter(|(old, _)| !names().any(|name| name == *old)) {
            let known: std::collections::BTreeSet<&str> = names().collect();
            self.source.with(new, |_| {
                require(false, &source::unknown("material or object", old, known.into_iter()))
            })?;
        }
        for part in &content.parts {
            let mut part = part.transformed(transform);
            part.material.emission = part.material.emission.times(strength);
            let replacement = [Some(&part.name), part.material_name.as_ref()]
                .into_iter()
                .flatten()
                .find_map(|old| table.materials.get(old));
            if let Some(new) = replacement {
                (part.material, part.material_name) = (self.material(new)?, Some(new.get_ref().clone()));
            }
            self.content.add_part(part)?;
        }
        let has_sky = self.content.lights.iter().any(|light| light.is_sky());
        for light in content.lights.into_iter().filter(|light| !(has_sky && light.is_sky())) {
            self.content.add_light(light.transformed(transform).scaled(strength))?;
        }
        content
            .cameras
            .into_iter()
            .try_for_each(|camera| self.content.add_camera(camera.transformed(transform)))
    }
}

/// Takes +z to `axis`, by the shortest turn.
fn standing_on(base: [f64; 3], axis: DVec3) -> Option<DAffine3> {
    let turn = DQuat::from_rotation_arc(DVec3::Z, axis.try_normalize()?);
    Some(DAffine3::from_mat3_translation(DMat3::from_quat(turn), base.into()))
}

fn disk(table: &schema::Disk) -> Result<Shape> {
    let (inner, outer) = (table.inner_radius.unwrap_or(0.0), table.radius);
    require(
        (0.0..outer).contains(&inner),
        "a disk's radius must be above its inner radius, which is at least 0",
    )?;
    let place = standing_on(table.center.0, table.normal.0.into())
        .ok_or_else(|| Error::Invalid("a disk's `normal` needs a length".into()))?;
    Ok(Shape::of_mesh(MeshData::disk(inner, outer)).transformed(place))
}

fn cylinder(table: &schema::Cylinder) -> Result<Shape> {
    require(table.radius > 0.0, "a cylinder's radius must be above 0")?;
    let axis = DVec3::from(table.end.0) - DVec3::from(table.start.0);
    let place = standing_on(table.start.0, axis)
        .ok_or_else(|| Error::Invalid("a cylinder's ends must differ".into()))?;
    Ok(Shape::of_mesh(MeshData::cylinder(table.radius, 0.0, axis.length())).transformed(place))
}

fn inline_mesh(table: &schema::Mesh) -> Result<Shape> {
    let (Some(positions), Some(faces)) = (&table.positions, &table.faces) else {
        return Err(Error::Invalid("a mesh needs a `file`, or `positions` and `faces`".into()));
    };
    let color = |color: &Vec<f32>| match color[..] {
        [r, g, b] => Ok(Vec3::new(r, g, b).extend(1.0)),
        [r, g, b, alpha] => Ok(Vec3::new(r, g, b).extend(alpha)),
        _ => Err(Error::Invalid("a vertex colour needs three numbers, or four with alpha".into())),
    };
    let [uvs, second_uvs] =
        [&table.uvs, &table.second_uvs].map(|list| list.iter().flatten().map(|uv| uv.0.into()).collect());
    let attributes = Attributes {
        normals: table.normals.iter().flatten().map(|normal| normal.0.into()).collect(),
        uvs,
        second_uvs,
        colors: table.colors.iter().flatten().map(color).collect::<Result<_>>()?,
        tangents: Vec::new(),
    };
    let mut mesh = MeshData {
        positions: positions.iter().map(|position| position.0.into()).collect(),
        indices: Vec::new(),
        attributes,
    };
    faces.iter().try_for_each(|face| mesh.add_polygon(face))?;
    Ok(Shape::of_mesh(mesh))
}
