//! Discomfort glare: the UGR of lamps for an observer and as a luminaire's table, and the DGP of a view.

mod formulas;
mod lamps;
mod sources;
mod table;
mod view;

pub(crate) use formulas::ugr;
pub(crate) use lamps::{Observer, warning_of_points};
pub use view::{Glare, GlareRating};
