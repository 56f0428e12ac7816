//! What a surface holds besides its shape: normals, texture coordinates and colours.

use glam::{DVec3, Vec2, Vec3, Vec4};

/// Each list is empty, or has one value for each vertex of a mesh.
#[derive(Clone, Debug, Default)]
pub(crate) struct Attributes {
    /// Zero where the face's own normal is to be used.
    pub normals: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    pub second_uvs: Vec<Vec2>,
    /// Linear RGBA.
    pub colors: Vec<Vec4>,
    /// The x axis of normal maps. Their y axis is normal × tangent, times `w`.
    pub tangents: Vec<Vec4>,
    /// Whether v ends in two poles, as on a sphere.
    pub has_poles: bool,
}

/// All that a texture depends on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TexturePoint {
    pub uv: [Vec2; 2],
    pub color: Vec4,
    /// In the user's space, in metres.
    pub place: DVec3,
    /// Whether v ends in two poles, as on a sphere.
    pub has_poles: bool,
}

impl TexturePoint {
    pub const fn at(uv: Vec2) -> Self {
        Self { uv: [uv; 2], color: Vec4::ONE, place: DVec3::ZERO, has_poles: false }
    }
}

/// How a surface's position changes with its texture coordinates, in world space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tangents {
    pub along_u: Vec3,
    pub along_v: Vec3,
}

/// The value at a point of the triangle with these `corners`; `None` if the list is empty.
#[inline]
pub(super) fn interpolate<T>(values: &[T], corners: [u32; 3], barycentric: Vec2) -> Option<T>
where
    T: Copy + std::ops::Add<Output = T> + std::ops::Mul<f32, Output = T>,
{
    let at = |corner: usize| values.get(corners[corner] as usize).copied();
    Some(at(0)? * (1.0 - barycentric.x - barycentric.y) + at(1)? * barycentric.x + at(2)? * barycentric.y)
}
