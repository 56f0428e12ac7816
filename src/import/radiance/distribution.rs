//! How the surfaces of a lamp shine in each direction: by the functions of `source.cal`, or as a spotlight.
//!
//! Directions are those that light leaves along, in the lamp's own space, where it is aimed along −z.

use std::f64::consts::FRAC_PI_4;
use std::rc::Rc;

use glam::DVec3;

use super::data::Table;
use super::surface::Surface;
use crate::light::Fan;

/// In degrees: half the width of a step in the light.
const EDGE: f64 = 0.01;

#[derive(Clone, Copy)]
pub(super) enum Coordinate {
    /// From −z.
    Theta,
    /// From +x towards +y, folded back at multiples of an angle, and then shifted.
    Phi { fold: f64, shift: f64 },
    /// Of type B photometry: the angle from −z towards an axis, or its size.
    Sideways { axis: usize, sign: f64, is_folded: bool },
}

impl Coordinate {
    pub fn named(name: &str) -> Option<Self> {
        let (name, shift) = name
            .split_once('+')
            .map_or(Some((name, 0.0)), |(name, shift)| Some((name, shift.parse().ok()?)))?;
        let is_folded = name.ends_with('2');
        Some(match name {
            _ if !(0.0..=360.0).contains(&shift) => return None,
            "src_phi" => Self::Phi { fold: 360.0, shift },
            "src_phi2" => Self::Phi { fold: 180.0, shift },
            "src_phi4" => Self::Phi { fold: 90.0, shift },
            _ if shift != 0.0 => return None,
            "src_theta" => Self::Theta,
            "srcB_vert" | "srcB_vert2" => Self::Sideways { axis: 0, sign: 1.0, is_folded },
            "srcB_horiz" | "srcB_horiz2" => Self::Sideways { axis: 1, sign: -1.0, is_folded },
            _ => return None,
        })
    }

    fn of(self, phi: f64, theta: f64, direction: DVec3) -> f64 {
        match self {
            Self::Theta => theta,
            Self::Phi { fold, shift } => fold - (phi % (2.0 * fold) - fold).abs() + shift,
            Self::Sideways { axis, sign, is_folded } => {
                let angle = (sign * direction[axis]).atan2(-direction.z).to_degrees();
                if is_folded { angle.abs() } else { angle }
            }
        }
    }
}

/// What the table is divided by, to make a radiance of an intensity.
#[derive(Clone, Copy)]
pub(super) enum Correction {
    None,
    /// The cosine at the surface.
    Flat,
    /// The projected area of a box of this size.
    Box(DVec3),
    Cylinder {
        diameter: f64,
        height: f64,
    },
}

pub(super) enum Distribution {
    Tabled {
        table: Rc<Table>,
        coordinates: Vec<Coordinate>,
        correction: Correction,
        factor: f64,
    },
    /// Even, up to this many degrees from the axis.
    Spot(f64),
}

impl Distribution {
    /// The horizontal and the vertical angles between which its intensity is close to linear.
    pub fn angles(&self) -> [Vec<f64>; 2] {
        let every =
            |step: u32, last: u32| (0..=last / step).map(|index| f64::from(index * step)).collect::<Vec<_>>();
        let (mut phis, mut thetas) =
            (every(10, 360), [every(3, 180), vec![90.0 - EDGE, 90.0 + EDGE]].concat());
        match self {
            Self::Spot(angle) => thetas.extend([angle - EDGE, angle + EDGE]),
            Self::Tabled { table, coordinates, .. } => {
                for (coordinate, axis) in coordinates.iter().zip(&table.axes) {
                    match *coordinate {
                        Coordinate::Theta => {
                            thetas.extend(axis);
                            thetas.extend(
                                [axis[0], axis[axis.len() - 1]]
                                    .into_iter()
                                    .flat_map(|end| [end - EDGE, end + EDGE]),
                            );
                        }
                        Coordinate::Phi { shift, .. } => {
                            let images = |phi: f64| [phi, 180.0 - phi, 180.0 + phi, 360.0 - phi];
                            phis.extend(axis.iter().flat_map(|phi| images(phi - shift)));
                        }
                        Coordinate::Sideways { .. } => {
                            phis.extend(every(5, 360));
                            thetas.extend(every(1, 90));
                        }
                    }
                }
            }
        }
        [(phis, 360.0), (thetas, 180.0)].map(|(mut angles, last)| {
            angles.retain(|angle| (0.0..=last).contains(angle));
            angles.sort_by(f64::total_cmp);
            angles.dedup_by(|a, b| (*a - *b).abs() < EDGE / 10.0);
            angles
        })
    }

    /// The intensities of `surfaces` whose material has a radiance of 1.
    pub fn fan(&self, phi: f64, thetas: &[f64], surfaces: &[Surface]) -> Fan {
        let candela =
            thetas.iter().map(|&theta| self.intensity(phi, theta, surfaces).max(0.0) as f32).collect();
        Fan { angle: phi as f32, candela }
    }

    fn intensity(&self, phi: f64, theta: f64, surfaces: &[Surface]) -> f64 {
        let [(sin_phi, cos_phi), (sin, cos)] = [phi, theta].map(|angle| angle.to_radians().sin_cos());
        let direction = DVec3::new(sin * cos_phi, sin * sin_phi, -cos);
        let seen = || surfaces.iter().map(|surface| surface.projected_area(direction)).sum::<f64>();
        let (table, coordinates, correction, factor) = match self {
            Self::Spot(angle) => return if theta < *angle { seen() } else { 0.0 },
            Self::Tabled { table, coordinates, correction, factor } => {
                (table, coordinates, correction, factor)
            }
        };
        let at: Vec<f64> =
            coordinates.iter().map(|coordinate| coordinate.of(phi, theta, direction)).collect();
        let is_beyond = |axis: usize| {
            !matches!(coordinates[axis], Coordinate::Phi { .. }) && !table.covers(axis, at[axis])
        };
        if (0..at.len()).any(is_beyond) {
            return 0.0;
        }
        let over = |area: f64| if area > 0.0 { seen() / area } else { 0.0 };
        let area = match *correction {
            Correction::None => seen(),
            Correction::Flat => {
                // Of two faces back to back, one counts in their plane too.
                let askew = direction + DVec3::new(1e-9, 2e-9, -4e-9);
                let whole = |surface: &Surface| match surface.flat_area() {
                    Some(area) => area.length() * f64::from(area.dot(askew) > 0.0),
                    None => surface.projected_area(direction),
                };
                surfaces.iter().map(whole).sum()
            }
            Correction::Box(size) => {
                over(direction.abs().dot(DVec3::new(size.y * size.z, size.x * size.z, size.x * size.y)))
            }
            Correction::Cylinder { diameter, height } => {
                over(diameter * (height * sin + FRAC_PI_4 * diameter * cos.abs()))
            }
        };
        factor * table.at(&at) * area
    }
}
