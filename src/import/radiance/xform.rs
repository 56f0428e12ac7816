//! The options of `xform`, which moves, copies and renames what it is given.

use std::rc::Rc;

use glam::{DAffine3, DMat3, DVec3};

use super::shell::{Arguments, unknown_option};
use crate::error::{Result, require};

/// What is done to the primitives of a file or a generator.
#[derive(Clone, Default)]
pub(super) struct Placement {
    /// It scales evenly, and may mirror.
    pub transform: DAffine3,
    /// In place of each surface's own.
    pub modifier: Option<Rc<str>>,
    pub name: Option<Rc<str>>,
    /// Whether fronts and backs are swapped.
    pub is_inverted: bool,
}

impl Placement {
    fn within(&self, outer: &Self) -> Self {
        Self {
            transform: outer.transform * self.transform,
            modifier: outer.modifier.clone().or_else(|| self.modifier.clone()),
            name: outer.name.clone().or_else(|| self.name.clone()),
            is_inverted: self.is_inverted != outer.is_inverted,
        }
    }
}

#[derive(Clone, Copy)]
enum Repeat {
    Times(u32),
    /// Once for each copy before this one.
    Array(u32),
}

pub(super) struct Xform {
    own: Placement,
    steps: Vec<(Repeat, DAffine3)>,
}

impl Xform {
    /// Leaves the names of files in `arguments`.
    pub fn parse(arguments: &mut Arguments) -> Result<Self> {
        let (mut own, mut steps) = (Placement::default(), Vec::new());
        let (mut repeat, mut step) = (Repeat::Times(1), DAffine3::IDENTITY);
        while arguments.0.first().is_some_and(|word| word.starts_with('-')) {
            let mut change = DAffine3::IDENTITY;
            match arguments.word()? {
                "-t" => change = DAffine3::from_translation(arguments.numbers()?.into()),
                "-rx" => change = rotation(DVec3::X, arguments.number()?),
                "-ry" => change = rotation(DVec3::Y, arguments.number()?),
                "-rz" => change = rotation(DVec3::Z, arguments.number()?),
                "-s" => change = DAffine3::from_scale(DVec3::splat(arguments.number()?)),
                "-mx" => change.matrix3.x_axis.x = -1.0,
                "-my" => change.matrix3.y_axis.y = -1.0,
                "-mz" => change.matrix3.z_axis.z = -1.0,
                option @ ("-a" | "-i") => {
                    let count = arguments.count()?;
                    require(count > 0 || option == "-i", "an array needs at least one copy")?;
                    steps.push((repeat, std::mem::take(&mut step)));
                    repeat = if option == "-a" { Repeat::Array(count) } else { Repeat::Times(count) };
                }
                "-m" => drop(own.modifier.get_or_insert(arguments.word()?.into())),
                "-n" => drop(own.name.get_or_insert(arguments.word()?.into())),
                "-I" => own.is_inverted ^= true,
                "-e" | "-c" => {}
                option => return Err(unknown_option("xform", option)),
            }
            step = change * step;
        }
        steps.push((repeat, step));
        require(steps.len() <= 64, "a transform may have 64 arrays and repeats")?;
        Ok(Self { own, steps })
    }

    pub fn copies(&self) -> f64 {
        let count =
            |&(repeat, _): &(Repeat, _)| if let Repeat::Array(count) = repeat { count.into() } else { 1.0 };
        self.steps.iter().map(count).product()
    }

    /// That of copy `index`, inside an `outer` one.
    pub fn placement(&self, mut index: u64, outer: &Placement) -> Result<Placement> {
        let mut transform = DAffine3::IDENTITY;
        for &(repeat, step) in &self.steps {
            let times = match repeat {
                Repeat::Times(times) => times.into(),
                Repeat::Array(count) => {
                    let own = index % u64::from(count);
                    index /= u64::from(count);
                    own
                }
            };
            transform = power(step, times) * transform;
        }
        let placement = Placement { transform, ..self.own.clone() }.within(outer);
        let is_sound =
            placement.transform.is_finite() && placement.transform.matrix3.determinant().is_normal();
        require(is_sound, "a transform must be finite, and must not scale by 0").map(|()| placement)
    }
}

/// Exact for quarter turns, so that walls which meet still share their corners.
fn rotation(axis: DVec3, degrees: f64) -> DAffine3 {
    let matrix = DMat3::from_axis_angle(axis, degrees.to_radians());
    let rounded = DMat3::from_cols_array(&matrix.to_cols_array().map(f64::round));
    DAffine3::from_mat3(if degrees % 90.0 == 0.0 { rounded } else { matrix })
}

fn power(mut step: DAffine3, mut times: u64) -> DAffine3 {
    let mut whole = DAffine3::IDENTITY;
    while times > 0 {
        whole = if times % 2 == 1 { step * whole } else { whole };
        (step, times) = (step * step, times / 2);
    }
    whole
}
