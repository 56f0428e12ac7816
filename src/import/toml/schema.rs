//! The scene format, as types. Materials and textures have files of their own.

use std::collections::BTreeMap;

use glam::{DAffine3, DMat4, DVec3};
use serde::Deserialize;
use toml::Spanned;

use super::materials;
use crate::error::{Result, require};
use crate::light::Fade;

/// A list of exactly `N` values. Read as a plain array, any values past those would be dropped in silence.
#[derive(Deserialize, Clone, Copy)]
#[serde(try_from = "Vec<T>")]
pub(super) struct Exactly<T, const N: usize>(pub [T; N]);

impl<T, const N: usize> TryFrom<Vec<T>> for Exactly<T, N> {
    type Error = String;

    fn try_from(values: Vec<T>) -> Result<Self, String> {
        values
            .try_into()
            .map(Self)
            .map_err(|values: Vec<T>| format!("expected {N} values, and found {}", values.len()))
    }
}

pub(super) type Point = Exactly<f64, 3>;

/// The tables written as `[[name]]`.
type List<T> = Vec<Spanned<T>>;

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
pub(super) struct SceneFile {
    pub unit: Unit,
    pub camera: Option<Spanned<Camera>>,
    pub cameras: BTreeMap<String, Spanned<Camera>>,
    pub materials: materials::Tables,
    pub quad: List<Quad>,
    #[serde(rename = "box")]
    pub cuboid: List<Cuboid>,
    pub sphere: List<Sphere>,
    pub disk: List<Disk>,
    pub cylinder: List<Cylinder>,
    pub mesh: List<Mesh>,
    pub include: List<Include>,
    pub point_light: List<PointLight>,
    pub spot_light: List<SpotLight>,
    pub directional_light: List<DirectionalLight>,
    pub sky: Option<Spanned<Sky>>,
}

#[derive(Deserialize, Default, Clone, Copy)]
#[serde(rename_all = "lowercase")]
pub(super) enum Unit {
    #[default]
    M,
    Cm,
    Mm,
    In,
    Ft,
}

impl Unit {
    pub fn metres(self) -> f64 {
        match self {
            Self::M => 1.0,
            Self::Cm => 0.01,
            Self::Mm => 0.001,
            Self::In => 0.0254,
            Self::Ft => 0.3048,
        }
    }
}

/// One value for each axis or channel, or one for all three.
#[derive(Deserialize, Clone, Copy)]
#[serde(untagged, expecting = "expected a number or a list of three numbers")]
pub(super) enum Triple<T> {
    Same(T),
    Each([T; 3]),
}

impl<T: Copy> Triple<T> {
    pub fn each(self) -> [T; 3] {
        match self {
            Self::Same(value) => [value; 3],
            Self::Each(values) => values,
        }
    }
}

pub(super) type Color = Triple<f32>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Camera {
    pub position: Point,
    pub look_at: Point,
    pub up: Option<Point>,
    pub fov: Option<f64>,
    pub orthographic_height: Option<f64>,
    #[serde(default)]
    pub mirrored: bool,
    pub clip: Option<Exactly<f64, 2>>,
    #[serde(default)]
    pub filter: FilterName,
    pub filter_radius: Option<f32>,
    pub size: Option<Exactly<u32, 2>>,
}

#[derive(Deserialize, Default, Clone, Copy)]
#[serde(rename_all = "lowercase")]
pub(super) enum FilterName {
    #[default]
    Box,
    Tent,
    Gaussian,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Step {
    Translate(Point),
    Scale(Triple<f64>),
    RotateX(f64),
    RotateY(f64),
    RotateZ(f64),
    Matrix(Exactly<Exactly<f64, 4>, 4>),
}

/// Each step applies after those before it.
pub(super) fn compose(steps: &[Step]) -> Result<DAffine3> {
    steps.iter().try_fold(DAffine3::IDENTITY, |before, step| Ok(step.transform()? * before))
}

impl Step {
    fn transform(&self) -> Result<DAffine3> {
        Ok(match *self {
            Self::Translate(offset) => DAffine3::from_translation(offset.0.into()),
            Self::Scale(scale) => DAffine3::from_scale(DVec3::from(scale.each())),
            Self::RotateX(degrees) => DAffine3::from_rotation_x(degrees.to_radians()),
            Self::RotateY(degrees) => DAffine3::from_rotation_y(degrees.to_radians()),
            Self::RotateZ(degrees) => DAffine3::from_rotation_z(degrees.to_radians()),
            Self::Matrix(rows) => {
                let rows = rows.0.map(|row| row.0);
                require(
                    rows[3] == [0.0, 0.0, 0.0, 1.0],
                    "a matrix is given by rows, and its last is [0, 0, 0, 1]",
                )?;
                DAffine3::from_mat4(DMat4::from_cols_array_2d(&rows).transpose())
            }
        })
    }
}

/// The keys that every shape has.
pub(super) struct Placement<'a> {
    pub name: Option<&'a str>,
    pub material: Option<&'a Spanned<String>>,
    pub transform: &'a [Step],
    pub flip: bool,
}

/// Serde cannot both flatten shared keys into a table and refuse unknown ones.
macro_rules! shape_table {
    ($table:ident { $($key:ident: $kind:ty),* }) => {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        pub(super) struct $table {
            $(pub $key: $kind,)*
            name: Option<String>,
            material: Option<Spanned<String>>,
            #[serde(default)]
            transform: Vec<Step>,
            #[serde(default)]
            flip: bool,
        }

        impl $table {
            pub fn placement(&self) -> Placement<'_> {
                let (name, material) = (self.name.as_deref(), self.material.as_ref());
                Placement { name, material, transform: &self.transform, flip: self.flip }
            }
        }
    };
}

shape_table!(Quad { corners: Exactly<Point, 4> });
shape_table!(Cuboid { min: Point, max: Point });
shape_table!(Sphere { center: Point, radius: f64 });
shape_table!(Disk { center: Point, normal: Point, radius: f64, inner_radius: Option<f64> });
shape_table!(Cylinder { start: Point, end: Point, radius: f64 });
shape_table!(Mesh {
    file: Option<Spanned<String>>,
    positions: Option<Vec<Point>>,
    faces: Option<Vec<Vec<u32>>>,
    normals: Option<Vec<Exactly<f32, 3>>>,
    uvs: Option<Vec<Exactly<f32, 2>>>,
    second_uvs: Option<Vec<Exactly<f32, 2>>>,
    colors: Option<Vec<Vec<f32>>>,
    smooth: Option<bool>
});

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Include {
    pub file: Spanned<String>,
    #[serde(default)]
    pub transform: Vec<Step>,
    pub light_scale: Option<Color>,
    /// The name of a material here, for that of a material or an object there.
    #[serde(default)]
    pub materials: BTreeMap<String, Spanned<String>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct PointLight {
    pub position: Point,
    pub intensity: Color,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SpotLight {
    pub position: Point,
    pub look_at: Point,
    pub intensity: Color,
    pub angle: f32,
    pub inner_angle: Option<f32>,
    #[serde(default)]
    pub fade: Fade,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct DirectionalLight {
    pub direction: Point,
    pub irradiance: Color,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Sky {
    pub radiance: Option<Color>,
    pub map: Option<Spanned<String>>,
    #[serde(default)]
    pub transform: Vec<Step>,
}
