//! Boxes and balls that enclose things.

use glam::{Vec3, Vec3A};

/// An axis-aligned box.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Aabb {
    pub min: Vec3A,
    pub max: Vec3A,
}

impl Aabb {
    pub const EMPTY: Self = Self { min: Vec3A::INFINITY, max: Vec3A::NEG_INFINITY };

    pub fn of(points: impl IntoIterator<Item = Vec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, point| bounds.including(point.into()))
    }

    pub fn including(self, point: Vec3A) -> Self {
        self.union(Self { min: point, max: point })
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn padded(self, margin: f32) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub fn holds(self, point: Vec3) -> bool {
        self.min.cmple(point.into()).all() && self.max.cmpge(point.into()).all()
    }

    pub fn is_empty(self) -> bool {
        self.min.x > self.max.x
    }

    pub fn centre(self) -> Vec3 {
        ((self.min + self.max) * 0.5).into()
    }

    pub fn extent(self) -> Vec3 {
        (self.max - self.min).max(Vec3A::ZERO).into()
    }

    pub fn half_area(self) -> f32 {
        let extent = self.extent();
        extent.x * extent.y + extent.y * extent.z + extent.z * extent.x
    }

    /// The largest absolute coordinate, which sets the size of rounding errors inside the box.
    pub fn magnitude(self) -> f32 {
        self.min.abs().max(self.max.abs()).max_element()
    }

    pub fn corners(self) -> [Vec3; 8] {
        std::array::from_fn(|corner| {
            let end = |axis: usize| if corner >> axis & 1 == 0 { self.min[axis] } else { self.max[axis] };
            Vec3::new(end(0), end(1), end(2))
        })
    }

    /// The enclosing ball; the unit ball for an empty box.
    pub fn ball(self) -> Ball {
        if self.is_empty() {
            return Ball { centre: Vec3::ZERO, radius: 1.0 };
        }
        Ball { centre: self.centre(), radius: self.extent().length() / 2.0 }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ball {
    pub centre: Vec3,
    pub radius: f32,
}

impl Ball {
    /// The area of its shadow.
    pub fn cross_section(self) -> f32 {
        std::f32::consts::PI * self.radius * self.radius
    }
}
