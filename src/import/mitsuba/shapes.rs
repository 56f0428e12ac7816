//! Shapes that are not made of others.

use std::path::Path;

use glam::{DAffine3, DMat3, DVec3, Vec2, Vec2Swizzles};

use super::document::Node;
use super::reader::{Format, MeshKey, Reader, Use};
use super::serialized::Archive;
use super::xml::snake_case;
use crate::error::{Result, require};
use crate::import::content::Part;
use crate::import::expansion::{placed, shortened};
use crate::import::{files, obj, ply};
use crate::material::{Material, Model};
use crate::math::{Rgb, srgb_decode};
use crate::scene::{MeshData, Shape};
use crate::texture::Texture;

impl Reader<'_> {
    pub fn surface(&mut self, node: Node) -> Result<Vec<Part>> {
        let (to_world, flips) = (node.transform("to_world")?, node.flag("flip_normals", false)?);
        // In version 0.6, a BSDF with a name replaces only the OBJ material of that name.
        let is_old_obj = node.is_old && node.kind() == "obj";
        let bsdf = node.children("bsdf").find(|&bsdf| !is_old_obj || node.name_of(bsdf).is_empty());
        let format = match node.kind() {
            "obj" => Some(Format::Obj),
            "ply" => Some(Format::Ply),
            "serialized" => {
                let index = node.number("shape_index")?.unwrap_or(0.0);
                require(index >= 0.0 && index.fract() == 0.0, "`shape_index` must be a whole number from 0")?;
                Some(Format::Serialized(index as usize))
            }
            _ => None,
        };
        let mut parts = if let Some(format) = format {
            // Version 0.6 turns the faces of a mirrored mesh back in this format alone.
            let keeps_front = node.is_old && matches!(format, Format::Serialized(_));
            self.mesh(MeshKey {
                path: node.file()?,
                format,
                with_materials: is_old_obj && node.flag("load_materials", true)? && bsdf.is_none(),
                face_normals: node.flag("face_normals", false)?,
                flips_v: node.flag("flip_tex_coords", format == Format::Obj)?,
                flips_normals: flips,
                is_mirrored: to_world.matrix3.determinant() < 0.0 && !keeps_front,
            })?
        } else if let Some(shape) = primitive(node)? {
            // One primitive is small, so it can be counted once it is made.
            self.import.made_triangles.allow(shape.triangle_count() as f64)?;
            vec![Part::plain(node.kind(), if flips { shape.flipped() } else { shape })]
        } else {
            node.unsupported(self.import, "it is left out");
            return Ok(Vec::new());
        };

        for part in &mut parts {
            let own = part.material_name.as_ref().map(|_| decoded(&part.material));
            let wanted = part.material_name.as_deref().map(snake_case);
            let bsdf = wanted.and_then(|name| node.child(&name)).filter(|child| child.tag == "bsdf").or(bsdf);
            part.material = self.surface_material(node, bsdf, own)?;
            let material_name =
                bsdf.as_ref().and_then(|bsdf| bsdf.id.as_deref()).or(part.material_name.as_deref());
            part.material_name = material_name.map(|name| shortened(name).into());
            node.id.iter().for_each(|id| part.name = shortened(id).into());
            *part = placed(part, to_world, self.import)?;
        }
        Ok(parts)
    }

    /// `own` is the material that a mesh file gave it.
    fn surface_material(
        &mut self,
        node: Node,
        bsdf: Option<Node>,
        own: Option<Material>,
    ) -> Result<Material> {
        let emitter = node.children("emitter").next();
        let mut material = match bsdf {
            Some(bsdf) => self.material(bsdf)?,
            None => own.unwrap_or_else(|| Material::diffuse([if emitter.is_some() { 0.0 } else { 0.5 }; 3])),
        };
        if let Some(emitter) = emitter {
            material.emission = emitter.read(|| {
                emitter.ignore(&["sampling_weight"]);
                let radiance = self.texture(emitter, "radiance", Use::Light)?.unwrap_or(1.0.into());
                if emitter.kind() != "area" {
                    emitter.unsupported(self.import, "an area emitter is used");
                }
                Ok(radiance)
            })?;
        }
        let mut absorption = |side| node.child(side).map(|medium| self.absorption(medium)).transpose();
        (material.absorption, material.absorption_outside) =
            (absorption("interior")?.unwrap_or_default(), absorption("exterior")?);
        let has_medium = ["interior", "exterior"].iter().any(|side| node.value(side).is_some());
        if bsdf.map_or(node.is_old && has_medium && emitter.is_none(), |bsdf| bsdf.kind() == "null") {
            // A shape with no surface must still be met, for a path to find its light or enter what is in it.
            let absorbs = material.absorption + material.absorption_outside.unwrap_or_default() != Rgb::ZERO;
            let opacity = f32::from(absorbs || material.emits()).into();
            return Ok(Material { finish: Material::glass(1.0).finish, opacity, ..material });
        }
        // Mitsuba's masks do not dim a lamp.
        match material.opacity.constant().filter(|opacity| opacity.x > 0.0) {
            Some(opacity) => material.emission = material.emission.times(opacity.recip()),
            None if material.emits() => {
                node.warn(self.import, "the holes of a mask emit nothing here, though they do in Mitsuba")
            }
            None => {}
        }
        Ok(material)
    }

    fn mesh(&mut self, key: MeshKey) -> Result<Vec<Part>> {
        if let Some(known) = self.meshes.get(&key) {
            return Ok(known.clone());
        }
        let (parts, name) = match key.format {
            Format::Obj => {
                (obj::read(&key.path, key.with_materials, self.import)?.parts, files::stem(&key.path))
            }
            Format::Ply => (ply::read_parts(&key.path, self.import)?, files::stem(&key.path)),
            Format::Serialized(index) => {
                (self.serialized(&key.path, index)?, format!("{}-{index}", files::stem(&key.path)))
            }
        };
        require(!parts.is_empty(), &format!("{} has no faces", key.path.display()))?;
        let prepare = |part: Part| Part {
            name: name.clone(),
            shape: part.shape.edited(|mesh| key.prepare(mesh)),
            ..part
        };
        let parts: Vec<Part> = parts.into_iter().map(prepare).collect();
        self.meshes.insert(key, parts.clone());
        Ok(parts)
    }

    /// One part, or none if the mesh has no faces.
    fn serialized(&mut self, path: &Path, index: usize) -> Result<Vec<Part>> {
        if !self.archives.contains_key(path) {
            self.archives.insert(path.into(), Archive::read(path)?);
            self.import.builder.files.push(path.into());
        }
        let archive = &self.archives[path];
        let count = archive.len();
        require(
            index < count,
            &format!("`shape_index` must be below {count}, the number of meshes in {}", path.display()),
        )?;
        let mesh =
            archive.mesh(index, &mut self.import.made_triangles).map_err(|error| error.at(path, None))?;
        Ok((!mesh.indices.is_empty()).then(|| Part::plain("", Shape::of_mesh(mesh))).into_iter().collect())
    }
}

impl MeshKey {
    fn prepare(&self, mesh: &mut MeshData) {
        // The textures of an MTL file expect v to run up.
        if self.flips_v != self.with_materials {
            mesh.attributes.uvs.iter_mut().for_each(|uv| uv.y = 1.0 - uv.y);
        }
        if self.face_normals {
            mesh.attributes.normals = Vec::new();
        }
        // Normals decide the front. Where there are none, Mitsuba finds them after it has moved the mesh.
        let has_normals = !mesh.attributes.normals.is_empty();
        if has_normals {
            mesh.face_its_normals();
        } else if !self.face_normals {
            mesh.smooth();
        }
        if self.flips_normals != (self.is_mirrored && !has_normals) {
            mesh.flip();
        }
    }
}

/// Version 0.6 takes the colours of an MTL file for sRGB.
fn decoded(material: &Material) -> Material {
    let decode = |color: &mut Texture| {
        *color = color.constant().map_or(color.clone(), |value| value.map(srgb_decode).into())
    };
    let mut model = material.model().clone();
    match &mut model {
        Model::Diffuse { color } => decode(color),
        Model::Glossy { color, specular, .. } => [color, specular].into_iter().for_each(decode),
        _ => {}
    }
    Material { finish: Material::from(model).finish, ..material.clone() }
}

/// In Mitsuba's own space for it, and with its texture coordinates.
fn primitive(node: Node) -> Result<Option<Shape>> {
    let radius = || {
        // Mitsuba scales a unit shape by it, so its sign does not count.
        let radius = node.number("radius")?.unwrap_or(1.0).abs();
        require(radius > 0.0, "a radius must not be 0").map(|()| radius)
    };
    Ok(Some(match node.kind() {
        "rectangle" => Shape::quad([[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]]),
        "cube" => {
            // Bits 0, 1 and 2 of a corner's number choose its x, y and z.
            let at = |corner: u8| DVec3::from([1, 2, 4].map(|bit| if corner & bit > 0 { 1.0 } else { -1.0 }));
            let mut mesh = MeshData::default();
            for face in [[1, 5, 4, 0], [3, 2, 6, 7], [1, 3, 7, 5], [5, 7, 6, 4], [4, 6, 2, 0], [3, 1, 0, 2]] {
                mesh.add_quad(face.map(at));
            }
            mesh.attributes.uvs.iter_mut().for_each(|uv| *uv = Vec2::new(uv.x, 1.0 - uv.y));
            Shape::of_mesh(mesh)
        }
        "disk" => Shape::of_mesh(MeshData::disk(0.0, 1.0))
            .edited(|mesh| mesh.attributes.uvs.iter_mut().for_each(|uv| *uv = uv.yx())),
        "sphere" => {
            // u runs anticlockwise from +x, and v down from +z.
            let turn = DMat3::from_cols(DVec3::NEG_Y, DVec3::NEG_Z, DVec3::NEG_X);
            // Version 0.6 scales the radius, but not the centre.
            let scale = if node.is_old { node.transform("to_world")?.x_axis.length() } else { 1.0 };
            let centre = node.vector("center")?.unwrap_or_default() / scale;
            Shape::sphere([0.0; 3], radius()?).transformed(DAffine3::from_mat3_translation(turn, centre))
        }
        "cylinder" => {
            let start = node.vector("p0")?.unwrap_or_default();
            let (axis, length) = (node.vector("p1")?.unwrap_or(DVec3::Z) - start).normalize_and_length();
            require(length > 0.0, "the ends of a cylinder must differ")?;
            let (x, y) = axis.any_orthonormal_pair();
            Shape::of_mesh(MeshData::cylinder(radius()?, 0.0, length))
                .transformed(DAffine3::from_cols(x, y, axis, start))
        }
        _ => return Ok(None),
    }))
}
