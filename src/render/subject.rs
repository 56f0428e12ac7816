//! What the pixels of a film stand for.

use glam::{UVec2, Vec2};

use crate::camera::View;
use crate::geometry::SurfacePoint;
use crate::scene::Site;

#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    /// The radiance that a camera sees.
    View(&'a View),
    /// The irradiance of surfaces.
    Texels(&'a dyn Texels),
}

/// Surfaces that are laid out flat.
pub(crate) trait Texels: Sync {
    fn size(&self) -> [u32; 2];

    /// A point of a texel, which `u` picks. `None` if no surface lies there.
    fn point(&self, texel: UVec2, u: Vec2) -> Option<(SurfacePoint, Site)>;

    /// Whether a texel may share light with the next along x, and along y.
    fn links(&self, texel: UVec2) -> [bool; 2];

    /// What a texel's squared error is multiplied by, for how much of it will be seen.
    fn weight(&self, texel: UVec2) -> f32;
}

impl Subject<'_> {
    pub fn size(self) -> [u32; 2] {
        match self {
            Self::View(view) => view.size,
            Self::Texels(texels) => texels.size(),
        }
    }
}
