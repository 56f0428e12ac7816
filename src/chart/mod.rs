//! Pictures of numbers: a field in false colour, with labelled lines of equal value and a legend.

mod contours;
mod data_url;
mod drawing;
mod field;
mod figure;
mod scale;

pub(crate) use contours::contours;
pub(crate) use data_url::data_url;
pub(crate) use drawing::{Canvas, Drawing};
pub(crate) use field::Field;
pub(crate) use figure::{Axis, picture, plan};
pub(crate) use scale::{Scale, require_levels, round_step, significant};
