//! The shapes of Radiance's surfaces.

use std::f64::consts::PI;

use glam::{DAffine3, DQuat, DVec3};

use super::syntax::exactly;
use crate::error::{Error, Result, require};
use crate::geometry::Round;
use crate::math::require_place;
use crate::scene::Shape;

#[derive(Clone, Debug)]
pub(super) enum Surface {
    Polygon(Vec<DVec3>),
    Ball {
        centre: DVec3,
        radius: f64,
        faces_in: bool,
    },
    Cone {
        ends: [DVec3; 2],
        radii: [f64; 2],
        faces_in: bool,
    },
    /// The lesser radius comes first.
    Ring {
        centre: DVec3,
        normal: DVec3,
        radii: [f64; 2],
    },
}

impl Surface {
    /// A negative radius turns a shape inside out.
    pub fn new(kind: &str, reals: &[f64]) -> Result<Self> {
        let (point, faces_in) =
            (|at: usize| DVec3::from_slice(&reals[at..]), matches!(kind, "bubble" | "tube" | "cup"));
        let cone = |radii: [f64; 2]| {
            require(radii[0] * radii[1] >= 0.0, "the radii of a cone must have one sign")?;
            let faces_in = faces_in != (radii[0] + radii[1] < 0.0);
            Ok(Self::Cone { ends: [point(0), point(3)], radii: radii.map(f64::abs), faces_in })
        };
        match kind {
            "polygon" if reals.len() < 9 || !reals.len().is_multiple_of(3) => Err(Error::Invalid(format!(
                "a polygon takes three numbers for each of three or more corners, and this one has {}",
                reals.len()
            ))),
            "polygon" => Ok(Self::Polygon(reals.chunks(3).map(DVec3::from_slice).collect())),
            "sphere" | "bubble" => {
                let [.., radius] = exactly::<4>(reals, kind)?;
                Ok(Self::Ball {
                    centre: point(0),
                    radius: radius.abs(),
                    faces_in: faces_in != (radius < 0.0),
                })
            }
            "cylinder" | "tube" => cone([exactly::<7>(reals, kind)?[6]; 2]),
            "cone" | "cup" => exactly::<8>(reals, kind).and_then(|[.., first, second]| cone([first, second])),
            _ => {
                let [.., first, second] = exactly::<8>(reals, kind)?.map(f64::abs);
                let radii = [first.min(second), first.max(second)];
                Ok(Self::Ring { centre: point(0), normal: point(3).normalize_or_zero(), radii })
            }
        }
    }

    /// `transform` scales evenly. A front stays a front though it mirrors, unless the surface `is_inverted`.
    pub fn transformed(self, transform: DAffine3, is_inverted: bool) -> Self {
        let (place, scale) = (|point| transform.transform_point3(point), transform.matrix3.x_axis.length());
        match self {
            Self::Polygon(mut corners) => {
                corners.iter_mut().for_each(|corner| *corner = place(*corner));
                if is_inverted != (transform.matrix3.determinant() < 0.0) {
                    corners.reverse();
                }
                Self::Polygon(corners)
            }
            Self::Ball { centre, radius, faces_in } => Self::Ball {
                centre: place(centre),
                radius: radius * scale,
                faces_in: faces_in != is_inverted,
            },
            Self::Cone { ends, radii, faces_in } => Self::Cone {
                ends: ends.map(place),
                radii: radii.map(|radius| radius * scale),
                faces_in: faces_in != is_inverted,
            },
            Self::Ring { centre, normal, radii } => Self::Ring {
                centre: place(centre),
                normal: transform.matrix3 * normal / if is_inverted { -scale } else { scale },
                radii: radii.map(|radius| radius * scale),
            },
        }
    }

    /// Its least and its greatest corner.
    pub fn bounds(&self) -> Result<[DVec3; 2]> {
        let circle = |centre: DVec3, axis: DVec3, radius: f64| {
            let reach = (1.0 - axis * axis).max(DVec3::ZERO).map(f64::sqrt) * radius;
            [centre - reach, centre + reach]
        };
        let extremes: &[DVec3] = match *self {
            Self::Polygon(ref corners) => corners,
            Self::Ball { centre, radius, .. } => &[centre - radius, centre + radius],
            Self::Cone { ends, radii, .. } => &[0, 1]
                .map(|end| circle(ends[end], (ends[1] - ends[0]).normalize_or_zero(), radii[end]))
                .concat(),
            Self::Ring { centre, normal, radii } => &circle(centre, normal, radii[1]),
        };
        extremes.iter().try_for_each(|&point| require_place(point))?;
        Ok(extremes
            .iter()
            .fold([DVec3::MAX, DVec3::MIN], |[low, high], &point| [low.min(point), high.max(point)]))
    }

    /// The normal of a flat one, times its area.
    pub fn flat_area(&self) -> Option<DVec3> {
        match self {
            Self::Polygon(corners) => Some(
                corners
                    .windows(2)
                    .map(|ends| (ends[0] - corners[0]).cross(ends[1] - corners[0]))
                    .sum::<DVec3>()
                    / 2.0,
            ),
            Self::Ring { normal, radii, .. } => {
                Some(normal * PI * (radii[1] * radii[1] - radii[0] * radii[0]))
            }
            Self::Ball { .. } | Self::Cone { .. } => None,
        }
    }

    /// The area of its front, as seen from far off along the unit vector `direction`. A cone counts as a cylinder.
    pub fn projected_area(&self, direction: DVec3) -> f64 {
        match *self {
            Self::Ball { radius, .. } => PI * radius * radius,
            Self::Cone { ends, radii, .. } => {
                (ends[1] - ends[0]).cross(direction).length() * (radii[0] + radii[1])
            }
            _ => self.flat_area().unwrap_or_default().dot(direction).max(0.0),
        }
    }

    /// That of a round one. `None` if it has no area.
    pub fn shape(&self) -> Option<Shape> {
        let (round, base, axis, faces_in) = match *self {
            Self::Ball { centre, radius, faces_in } if radius > 0.0 => {
                (Round::Ball { radius }, centre, DVec3::Y, faces_in)
            }
            Self::Cone { ends: [from, to], radii, faces_in } if radii != [0.0; 2] => {
                (Round::Cone { radii, height: from.distance(to), capped: false }, from, to - from, faces_in)
            }
            Self::Ring { centre, normal, radii: [inner_radius, radius] } if radius > inner_radius => {
                (Round::Disk { radius, inner_radius }, centre, normal, false)
            }
            _ => return None,
        };
        let turn = DQuat::from_rotation_arc(DVec3::Y, axis.try_normalize()?);
        let shape = Shape::round(round).transformed(DAffine3::from_rotation_translation(turn, base));
        Some(if faces_in { shape.flipped() } else { shape })
    }
}
