//! The kinds of value that many tables share. One that makes no sense is refused as it is read, with its own line.

use glam::{DAffine3, DMat4, DVec3};
use serde::Deserialize;

use crate::math::{Rgb, spectrum};

/// A value that knows where it was written.
#[derive(Deserialize)]
#[serde(transparent)]
pub(super) struct Spanned<T>(toml::Spanned<T>);

impl<T> Spanned<T> {
    pub fn get(&self) -> &T {
        self.0.get_ref()
    }

    /// In bytes.
    pub fn start(&self) -> usize {
        self.0.span().start
    }
}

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

impl Point {
    pub fn vector(self) -> DVec3 {
        self.0.into()
    }
}

/// A finite number above 0.
#[derive(Deserialize, Clone, Copy)]
#[serde(try_from = "f64")]
pub(super) struct Length(pub f64);

impl TryFrom<f64> for Length {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        let is_length = value > 0.0 && value.is_finite();
        is_length
            .then_some(Self(value))
            .ok_or(format!("a radius, a size or a distance must be above 0, and this is {value}"))
    }
}

/// A colour temperature.
#[derive(Deserialize, Clone, Copy)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(with = "f64"))]
#[serde(try_from = "f64")]
pub(super) struct Kelvin(pub f64);

impl TryFrom<f64> for Kelvin {
    type Error = &'static str;

    fn try_from(kelvin: f64) -> Result<Self, Self::Error> {
        spectrum::TEMPERATURES.contains(&kelvin).then_some(Self(kelvin)).ok_or(spectrum::WILD_TEMPERATURE)
    }
}

impl Kelvin {
    /// That of a black body, or else white. Its luminance is 1.
    pub fn color(temperature: Option<Self>) -> Rgb {
        temperature.map_or(Rgb::ONE, |Self(kelvin)| spectrum::color_of_temperature(kelvin))
    }
}

/// One value for each axis or channel, or one for all three.
#[derive(Deserialize, Clone, Copy)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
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

/// Steps that are applied in order.
#[derive(Deserialize, Default, Clone, Copy)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(with = "Vec<Step>"))]
#[serde(try_from = "Vec<Step>")]
pub(super) struct Transform(pub DAffine3);

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
enum Step {
    /// Moves it by these lengths.
    Translate(Point),
    /// By one factor, or one for each axis.
    Scale(Triple<f64>),
    /// In degrees, anticlockwise as seen from +x.
    RotateX(f64),
    /// In degrees, anticlockwise as seen from +y.
    RotateY(f64),
    /// In degrees, anticlockwise as seen from +z.
    RotateZ(f64),
    /// Four rows of four, the last [0, 0, 0, 1].
    Matrix(Exactly<Exactly<f64, 4>, 4>),
}

impl TryFrom<Vec<Step>> for Transform {
    type Error = &'static str;

    fn try_from(steps: Vec<Step>) -> Result<Self, Self::Error> {
        steps.iter().try_fold(Self::default(), |before, step| {
            let own = step.transform()?;
            // Rounding may leave a matrix of rank 2 with a determinant that is not quite 0.
            let [x, y, z] = [0, 1, 2].map(|axis| own.matrix3.col(axis).normalize_or_zero());
            let whole = own * before.0;
            let is_sound = x.cross(y).dot(z).abs() > 1e-12
                && whole.is_finite()
                && whole.matrix3.determinant().is_normal();
            is_sound
                .then_some(Self(whole))
                .ok_or("a transform must be finite and must not flatten what it moves")
        })
    }
}

impl Step {
    fn transform(&self) -> Result<DAffine3, &'static str> {
        Ok(match *self {
            Self::Translate(offset) => DAffine3::from_translation(offset.0.into()),
            Self::Scale(scale) => DAffine3::from_scale(DVec3::from(scale.each())),
            Self::RotateX(degrees) => DAffine3::from_rotation_x(degrees.to_radians()),
            Self::RotateY(degrees) => DAffine3::from_rotation_y(degrees.to_radians()),
            Self::RotateZ(degrees) => DAffine3::from_rotation_z(degrees.to_radians()),
            Self::Matrix(rows) => {
                let rows = rows.0.map(|row| row.0);
                if rows[3] != [0.0, 0.0, 0.0, 1.0] {
                    return Err("a matrix is given by rows, and its last is [0, 0, 0, 1]");
                }
                DAffine3::from_mat4(DMat4::from_cols_array_2d(&rows).transpose())
            }
        })
    }
}

#[derive(Deserialize, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(super) enum Shading {
    /// Each face has its own normal.
    Flat,
    /// Light is interpolated from the vertices. Only the whitted method honours it.
    Gouraud,
    /// Normals are interpolated from the vertices.
    Phong,
}
