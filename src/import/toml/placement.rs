//! The keys that every shape has.

use glam::{DAffine3, DVec3};

use super::reader::Reader;
use super::values::{Shading, Spanned, Transform};
use crate::error::{Error, Result, require, unknown};
use crate::import::content::Part;
use crate::import::expansion::{changed, placed};
use crate::material::Material;
use crate::scene::{MeshData, Shape};

pub(super) struct Placement<'a> {
    pub name: Option<&'a str>,
    pub material: Option<&'a Spanned<String>>,
    pub transform: Transform,
    pub flip: bool,
    pub shading: Option<&'a Spanned<Shading>>,
}

/// Serde cannot both flatten shared keys into a table and refuse unknown ones.
macro_rules! shape_table {
    ($table:ident { $($(#[$note:meta])* $key:ident: $kind:ty,)* }) => {
        #[derive(serde::Deserialize)]
        #[cfg_attr(test, derive(schemars::JsonSchema))]
        #[serde(deny_unknown_fields)]
        pub(super) struct $table {
            $($(#[$note])* $key: $kind,)*
            /// What messages call it.
            name: Option<String>,
            /// The name of a material. Default: a mesh file's own, or diffuse with reflectance 0.7.
            material: Option<Spanned<String>>,
            /// Steps that are applied in order.
            #[serde(default)]
            transform: Transform,
            /// Swaps its front and its back.
            #[serde(default)]
            flip: bool,
            /// Default: "phong" if it has normals, and else "flat".
            shading: Option<Spanned<Shading>>,
        }

        impl $table {
            fn placement(&self) -> Placement<'_> {
                let (name, material, shading) = (self.name.as_deref(), self.material.as_ref(), self.shading.as_ref());
                Placement { name, material, transform: self.transform, flip: self.flip, shading }
            }
        }
    };
}
pub(super) use shape_table;

impl Shading {
    /// A mesh that already has what this needs stays shared.
    pub fn apply(self, shape: Shape) -> Result<Shape> {
        let has_normals = shape.mesh_data().map(|mesh| !mesh.attributes.normals.is_empty());
        let is_possible = has_normals.is_some() || self == Self::Phong;
        require(
            is_possible,
            "an exact shape has no faces to shade this way; a sphere gets them from `triangles`",
        )?;
        let mut shape = match (self, has_normals) {
            (Self::Flat, Some(true)) => shape.edited(|mesh| mesh.attributes.normals = Vec::new()),
            (Self::Gouraud | Self::Phong, Some(false)) => shape.edited(MeshData::smooth_across_seams),
            _ => shape,
        };
        shape.is_gouraud = self == Self::Gouraud;
        Ok(shape)
    }
}

impl Reader<'_> {
    /// The placement's name and material, where it has them, replace the part's.
    pub fn add_part(&mut self, mut part: Part, placement: &Placement) -> Result<()> {
        if let Some(name) = placement.material {
            (part.material, part.material_name) = (self.material(name)?, Some(name.get().clone()));
        }
        part.name = placement.name.map_or(part.name, str::to_owned);
        let shaded_and_flipped = |mut shape: Shape| {
            if let Some(shading) = placement.shading {
                shape = self.source.with(shading, |shading| shading.apply(shape))?;
            }
            Ok(if placement.flip { shape.flipped() } else { shape })
        };
        part.shape = changed(part.shape, shaded_and_flipped, self.import)?;
        let part = placed(&part, self.in_metres(placement.transform), self.import)?;
        self.content.add_part(part)
    }

    pub fn material(&self, name: &Spanned<String>) -> Result<Material> {
        self.source.with(name, |name| {
            let missing = || Error::Invalid(unknown("material", name, self.materials.keys().copied()));
            self.materials.get(&**name).cloned().ok_or_else(missing)
        })
    }

    pub fn in_metres(&self, transform: Transform) -> DAffine3 {
        DAffine3::from_scale(DVec3::splat(self.metres)) * transform.0
    }
}
