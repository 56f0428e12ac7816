//! Shapes that a line or an arc sweeps out around the y axis, in their own space.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3, Vec3Swizzles};
use smallvec::{SmallVec, smallvec};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Round {
    /// Around the origin.
    Ball { radius: f64 },
    /// From y = 0 to `height`, with a radius at each end. Equal ones make a cylinder, and one may be 0.
    Cone { radii: [f64; 2], height: f64, capped: bool },
    /// In the plane y = 0, facing +y.
    Disk { radius: f64, inner_radius: f64 },
}

/// What one smooth sheet is swept out by. Points are a distance from the axis and a height; v runs from 0 to 1
/// along it, with the front on the right.
#[derive(Clone, Copy, Debug)]
pub(super) enum Profile {
    HalfCircle { radius: f64 },
    Line([DVec2; 2]),
}

/// Where a line hits a shape: its `t`, and the index of the profile.
pub(super) type Crossing = Option<(f64, usize)>;

impl Round {
    /// Two opposite corners of its bounds.
    pub fn corners(self) -> [DVec3; 2] {
        let (radius, low, high) = match self {
            Self::Ball { radius } => (radius, -radius, radius),
            Self::Cone { radii, height, .. } => (radii[0].max(radii[1]), 0.0, height),
            Self::Disk { radius, .. } => (radius, 0.0, 0.0),
        };
        [DVec3::new(-radius, low, -radius), DVec3::new(radius, high, radius)]
    }

    /// For people to read.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ball { .. } => "sphere",
            Self::Cone { radii: [bottom, top], .. } if bottom == top => "cylinder",
            Self::Cone { .. } => "cone",
            Self::Disk { .. } => "disk",
        }
    }

    /// A cone's side comes first, then its bottom and its top, if it has them.
    pub(super) fn profiles(self) -> SmallVec<[Profile; 3]> {
        let line = |from: [f64; 2], to: [f64; 2]| Profile::Line([from.into(), to.into()]);
        match self {
            Self::Ball { radius } => smallvec![Profile::HalfCircle { radius }],
            Self::Disk { radius, inner_radius } => smallvec![line([radius, 0.0], [inner_radius, 0.0])],
            Self::Cone { radii: [bottom, top], height, capped } => {
                let mut profiles = smallvec![line([bottom, 0.0], [top, height])];
                if capped && bottom > 0.0 {
                    profiles.push(line([0.0, 0.0], [bottom, 0.0]));
                }
                if capped && top > 0.0 {
                    profiles.push(line([top, height], [0.0, height]));
                }
                profiles
            }
        }
    }

    /// Where a whole line hits it, in order.
    #[inline]
    pub(super) fn crossings(self, origin: DVec3, direction: DVec3) -> [Crossing; 2] {
        // From the line's nearest point, so that a distant origin costs no digits.
        let nearest = -origin.dot(direction) / direction.length_squared();
        let origin = origin + nearest * direction;
        let crossings = match self {
            Self::Ball { radius } => {
                let half_chord =
                    ((radius * radius - origin.length_squared()) / direction.length_squared()).sqrt();
                [-half_chord, half_chord].map(|t| Some((t, 0)))
            }
            Self::Disk { radius, inner_radius } => {
                let t = -origin.y / direction.y;
                let is_within = (inner_radius..=radius).contains(&(origin + t * direction).xz().length());
                [is_within.then_some((t, 0)), None]
            }
            Self::Cone { radii, height, capped } => {
                through_cone(radii, height, capped, origin, direction).unwrap_or_default()
            }
        };
        crossings
            .map(|crossing| crossing.filter(|(t, _)| t.is_finite()).map(|(t, sheet)| (t + nearest, sheet)))
    }
}

/// The solid is the overlap of a slab and one half of a double cone. A line is in both from the later entry to
/// the earlier exit, so none can slip between the side and a cap.
fn through_cone(
    radii: [f64; 2],
    height: f64,
    capped: bool,
    origin: DVec3,
    direction: DVec3,
) -> Option<[Crossing; 2]> {
    let slope = (radii[1] - radii[0]) / height;
    let (radius, growth) = (radii[0] + slope * origin.y, slope * direction.y);
    // Within the double cone, a t² + 2 b t + c ≤ 0.
    let a = direction.xz().length_squared() - growth * growth;
    let b = origin.xz().dot(direction.xz()) - radius * growth;
    let c = origin.xz().length_squared() - radius * radius;
    let discriminant = b * b - a * c;
    // This form of the roots holds as a vanishes, where the line runs along the side.
    let q = -(b + discriminant.max(0.0).sqrt().copysign(b));
    let [low, high] = [(q / a).min(c / q), (q / a).max(c / q)];
    let side = if a > 0.0 {
        (discriminant > 0.0).then_some([low, high])?
    } else if a == 0.0 && b == 0.0 {
        (c < 0.0).then_some([f64::NEG_INFINITY, f64::INFINITY])?
    } else {
        // It stays inside for ever, on the half that has the positive radius. Through the apex, both roots are −b/a.
        let [low, high] = match a {
            0.0 if (b < 0.0) != (growth > 0.0) => return None,
            0.0 => [c / q; 2],
            _ if discriminant <= 0.0 => [-b / a; 2],
            _ => [low, high],
        };
        if growth > 0.0 { [high, f64::INFINITY] } else { [f64::NEG_INFINITY, low] }
    };

    let ends = [0.0, height].map(|y| (y - origin.y) / direction.y);
    let [first, last] = if ends[0] <= ends[1] { [0, 1] } else { [1, 0] };
    let (entry, exit) = (side[0].max(ends[first]), side[1].min(ends[last]));
    let crossing = |t: f64, end: usize| match t == ends[end] && radii[end] > 0.0 {
        true => capped.then_some((t, 1 + end * usize::from(radii[0] > 0.0))),
        false => Some((t, 0)),
    };
    (entry < exit && !ends[0].is_nan() && !ends[1].is_nan())
        .then(|| [crossing(entry, first), crossing(exit, last)])
}

impl Profile {
    pub fn is_flat(self) -> bool {
        matches!(self, Self::Line([from, to]) if from.y == to.y)
    }

    /// The point and the unit normal.
    pub fn at(self, v: f64) -> (DVec2, DVec2) {
        match self {
            Self::HalfCircle { radius } => {
                let normal = DVec2::from_angle(PI * (v - 0.5));
                (normal * radius, normal)
            }
            Self::Line([from, to]) => (from.lerp(to, v), (from - to).perp().normalize()),
        }
    }

    /// The v of the point that is nearest to `point`.
    pub fn nearest(self, point: DVec2) -> f64 {
        match self {
            Self::HalfCircle { .. } => 0.5 + point.to_angle() / PI,
            Self::Line([from, to]) => (point - from).dot(to - from) / from.distance_squared(to),
        }
    }

    pub fn length(self) -> f64 {
        match self {
            Self::HalfCircle { radius } => PI * radius,
            Self::Line([from, to]) => from.distance(to),
        }
    }

    /// The area that it sweeps out between two values of v.
    pub fn area(self, span: [f64; 2]) -> f64 {
        let [from, to] = span.map(|v| self.at(v).0);
        match self {
            Self::HalfCircle { radius } => TAU * radius * (to.y - from.y),
            Self::Line(_) => PI * (from.x + to.x) * from.distance(to),
        }
    }

    /// The v that has `share` of that area before it.
    pub fn dividing(self, span: [f64; 2], share: f64) -> f64 {
        let [from, to] = span.map(|v| self.at(v).0);
        match self {
            Self::HalfCircle { radius } => {
                0.5 + (from.lerp(to, share).y / radius).clamp(-1.0, 1.0).asin() / PI
            }
            Self::Line(_) => {
                let radius = (from * from).lerp(to * to, share).x.sqrt();
                span[0] + (span[1] - span[0]) * share * (from.x + to.x) / (from.x + radius).max(1e-300)
            }
        }
    }
}
