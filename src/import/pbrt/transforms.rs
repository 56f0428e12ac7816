//! The statements that change the current transform.

use glam::{DAffine3, DMat4, DVec3, DVec4};

use super::reader::Reader;
use super::statements::Statement;
use crate::error::{Error, Result};

impl Reader<'_> {
    pub(super) fn change_transform(&mut self, statement: &Statement) -> Result<()> {
        let (numbers, current) = (&statement.numbers, self.state.transform);
        let vector = |start: usize| DVec3::from_slice(&numbers[start..]);
        let changed = match statement.keyword {
            "Translate" => current * DAffine3::from_translation(vector(0)),
            "Scale" => current * DAffine3::from_scale(vector(0)),
            "Rotate" => current * rotation(numbers[0], vector(1))?,
            "LookAt" => current * camera_from_world(vector(0), vector(3), vector(6))?,
            "ConcatTransform" => current * self.affine(numbers),
            "Transform" => self.affine(numbers),
            "CoordSysTransform" => {
                let name = statement.name();
                self.coordinate_systems.get(name).copied().unwrap_or_else(|| {
                    self.warn(format!(
                        "there is no coordinate system `{name}`, so the transform stays as it is"
                    ));
                    current
                })
            }
            _ => DAffine3::IDENTITY,
        };
        if !self.state.moves_end_only {
            self.state.transform = changed;
        }
        Ok(())
    }

    /// `numbers` run column by column.
    fn affine(&mut self, numbers: &[f64]) -> DAffine3 {
        let matrix = DMat4::from_cols_slice(numbers);
        if !matrix.row(3).abs_diff_eq(DVec4::W, 1e-5) {
            self.warn("a projective transform is not supported, so 0 0 0 1 is used as its last row");
        }
        DAffine3::from_mat4(matrix)
    }
}

fn rotation(degrees: f64, axis: DVec3) -> Result<DAffine3> {
    // Exporters write a turn of nothing about no axis.
    let axis = axis.try_normalize().or((degrees == 0.0).then_some(DVec3::Z));
    let axis = axis.ok_or_else(|| Error::Invalid("`Rotate` needs an axis".into()))?;
    Ok(DAffine3::from_axis_angle(axis, degrees.to_radians()))
}

fn camera_from_world(position: DVec3, target: DVec3, up: DVec3) -> Result<DAffine3> {
    let forward = (target - position).normalize_or_zero();
    let right = up.cross(forward).try_normalize().ok_or_else(|| {
        Error::Invalid("`LookAt` needs two different points, and an up that is not along their line".into())
    })?;
    Ok(DAffine3::from_cols(right, forward.cross(right), forward, position).inverse())
}
