//! What a material can do anywhere on a surface, which tells the solvers where to put patches and photons.

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traits {
    /// The classes of lobe that it may have.
    pub diffuse: bool,
    pub glossy: bool,
    pub specular: bool,
    /// Whether a lobe may be a perfect mirror or perfectly smooth glass.
    pub perfect: bool,
    /// Whether light may pass through it, and whether that light bends.
    pub transmits: bool,
    pub refracts: bool,
    /// Whether some of that light is diffused evenly.
    pub translucent: bool,
    /// Whether that is its only specular lobe.
    pub only_diffuses: bool,
    /// Whether it is smooth thin glass and nothing else.
    pub pane: bool,
    /// Whether it looks different from place to place, or from different ways around its normal.
    pub textured: bool,
    pub uses_uv: bool,
}

impl Traits {
    /// Whether photons carry the first bounce of light off one of its specular lobes.
    pub fn casts_caustics(self) -> bool {
        self.specular && !self.only_diffuses
    }
}
