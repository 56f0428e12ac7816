//! The tables of meshes and height fields.

use glam::{DAffine3, DVec3, Vec3};

use super::placement::{Placement, shape_table};
use super::reader::{Reader, Treatment};
use super::values::{Exactly, Length, Point, Shading, Spanned, Transform};
use crate::error::{Error, Result, require};
use crate::geometry::Attributes;
use crate::import::content::Part;
use crate::import::mesh_files;
use crate::import::statements::LargeFaces;
use crate::math::{Rgb, luminance};
use crate::modelling::{self, Scheme};
use crate::scene::{MeshData, Shape};
use crate::texture::Encoding;

shape_table!(Mesh {
    /// An OBJ or PLY file, in place of the lists.
    file: Option<Spanned<String>>,
    /// Its vertices.
    positions: Option<Vec<Point>>,
    /// Lists of indices from 0. A face may be concave.
    faces: Option<Vec<Vec<u32>>>,
    /// One for each position. Default: none.
    normals: Option<Vec<Exactly<f32, 3>>>,
    /// Texture coordinates, one for each position. Default: none.
    uvs: Option<Vec<Exactly<f32, 2>>>,
    /// A second set of them. Default: the first.
    second_uvs: Option<Vec<Exactly<f32, 2>>>,
    /// RGB or RGBA, one for each position. Default: white.
    colors: Option<Vec<Vec<f32>>>,
    /// Works out smooth normals, in place of any that it has.
    #[serde(default)]
    smooth: bool,
    /// How often it is subdivided. Each level makes four times the faces. Default: 0.
    subdivide: Option<Spanned<u32>>,
    /// How it is subdivided. Default: "catmull_clark".
    scheme: Option<Scheme>,
});

shape_table!(HeightField {
    /// An image whose luminance, read as linear, gives the heights.
    image: Option<Spanned<String>>,
    /// In place of `image`: rows of heights along x, from the least z to the greatest.
    heights: Option<Vec<Vec<f64>>>,
    /// Along x and z.
    size: Exactly<Length, 2>,
    /// The length that a value of 1 stands for. Default: 1.
    height: Option<f64>,
    /// Its middle, at height 0. Default: [0, 0, 0].
    center: Option<Point>,
});

impl Reader<'_> {
    pub fn add_mesh(&mut self, table: &Mesh) -> Result<()> {
        require(table.subdivide.is_some() || table.scheme.is_none(), "`scheme` needs `subdivide`")?;
        let parts = match &table.file {
            None => self.treated(vec![Part::plain("mesh", inline_mesh(table)?)], table)?,
            Some(file) => self.mesh_file(file, table)?,
        };
        parts.into_iter().try_for_each(|part| self.add_part(part, &table.placement()))
    }

    fn mesh_file(&mut self, file: &Spanned<String>, table: &Mesh) -> Result<Vec<Part>> {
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
        let key = (
            self.source.with(file, |file| self.import.finder.find(self.source.path, file))?,
            table.treatment(),
        );
        if let Some(parts) = self.meshes.get(&key) {
            return Ok(parts.clone());
        }
        let parts =
            self.source.with(file, |_| mesh_files::read(&key.0, key.1.keeps_materials, self.import))?.parts;
        let parts = self.treated(parts, table)?;
        self.meshes.insert(key, parts.clone());
        Ok(parts)
    }

    fn treated(&mut self, mut parts: Vec<Part>, table: &Mesh) -> Result<Vec<Part>> {
        let Treatment { levels, scheme, smooth, shading, .. } = table.treatment();
        if let Some(key) = table.subdivide.as_ref().filter(|_| levels > 0) {
            let cages: Vec<&MeshData> = parts.iter().filter_map(|part| part.shape.mesh_data()).collect();
            let meshes = self.source.with(key, |_| {
                modelling::subdivide(&cages, scheme, levels, &mut self.import.made_triangles)
            })?;
            parts.iter_mut().zip(meshes).for_each(|(part, mesh)| part.shape = Shape::of_mesh(mesh));
        }
        let finish = |part: Part| {
            let shape = if smooth && levels == 0 {
                part.shape.edited(MeshData::smooth_across_seams)
            } else {
                part.shape
            };
            Ok(Part {
                shape: shading.into_iter().try_fold(shape, |shape, shading| shading.apply(shape))?,
                ..part
            })
        };
        parts.into_iter().map(finish).collect()
    }

    pub fn add_height_field(&mut self, table: &HeightField) -> Result<()> {
        let (size, height) = (table.size.0.map(|side| side.0).into(), table.height.unwrap_or(1.0));
        let mesh = match (&table.image, &table.heights) {
            (Some(name), None) => self.source.with(name, |name| {
                let image = self.import.image(self.source.path, name, Encoding::Linear)?;
                let at = |x, y| height * f64::from(luminance(Rgb::from_vec4(image.texel(x, y))));
                modelling::height_field(image.size, size, at, &mut self.import.made_triangles)
            })?,
            (None, Some(rows)) => {
                let columns = rows.first().map_or(0, Vec::len);
                require(
                    rows.iter().all(|row| row.len() == columns),
                    "the rows of `heights` must be equally long",
                )?;
                let at = |x: u32, y: u32| height * rows[y as usize][x as usize];
                modelling::height_field(
                    [columns as u32, rows.len() as u32],
                    size,
                    at,
                    &mut self.import.made_triangles,
                )?
            }
            _ => return Err(Error::Invalid("a height field needs either an `image` or `heights`".into())),
        };
        let place = DAffine3::from_translation(table.center.map_or(DVec3::ZERO, Point::vector));
        self.add_part(
            Part::plain("height field", Shape::of_mesh(mesh).transformed(place)),
            &table.placement(),
        )
    }
}

impl Mesh {
    fn treatment(&self) -> Treatment {
        Treatment {
            keeps_materials: self.material.is_none(),
            levels: self.subdivide.as_ref().map_or(0, |levels| *levels.get()),
            scheme: self.scheme.unwrap_or_default(),
            smooth: self.smooth,
            shading: self.shading.as_ref().map(|shading| *shading.get()),
        }
    }
}

fn inline_mesh(table: &Mesh) -> Result<Shape> {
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
        ..Attributes::default()
    };
    let mut mesh = MeshData {
        positions: positions.iter().map(|position| position.0.into()).collect(),
        attributes,
        ..MeshData::default()
    };
    let mut large_faces = LargeFaces::default();
    faces.iter().try_for_each(|face| large_faces.allow(face.len()).and_then(|()| mesh.add_polygon(face)))?;
    Ok(Shape::of_mesh(mesh))
}
