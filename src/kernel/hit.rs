//! What a ray hits, and which of two coplanar faces wins.

use glam::Vec2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Hit {
    pub t: f32,
    pub object: u32,
    pub primitive: u32,
    /// The weights of a triangle's second and third corners.
    pub barycentric: Vec2,
}

impl Hit {
    /// Of the three corners. It is 0 on an edge, and on a round shape.
    #[inline(always)]
    pub fn min_weight(&self) -> f32 {
        self.barycentric.min_element().min(1.0 - self.barycentric.element_sum())
    }
}

/// Decides which of two faces in one plane a ray hits, where rounding would decide at random.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Precedence {
    /// Glass that stands on a floor shows the floor.
    Behind,
    /// A floor under a rug shows the rug.
    Covered,
    Level,
    /// A lamp in a ceiling shows the lamp.
    InFront,
}

impl Precedence {
    /// How many error bounds thick "one plane" is.
    pub const MARGIN: f32 = 8.0;

    pub fn lead(self) -> f32 {
        match self {
            Self::Behind => -Self::MARGIN,
            Self::Covered => -Self::MARGIN / 2.0,
            Self::Level => 0.0,
            Self::InFront => Self::MARGIN,
        }
    }
}
