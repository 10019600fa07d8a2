//! Which stores can change which cells.

mod alias;
mod families;
mod harmless;
mod ties;
mod writes;

pub(crate) use alias::Overlap;
pub(crate) use families::{Alias, Families};
pub(crate) use harmless::{holders_of_new_object, returns_fresh};
pub(crate) use ties::{Knots, Point, Ties};
pub(crate) use writes::{Writes, is_output, points_elsewhere};
