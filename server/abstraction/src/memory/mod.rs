//! Which stores can change which cells.

mod alias;
mod families;
mod writes;

pub(crate) use alias::Overlap;
pub(crate) use families::Families;
pub(crate) use writes::{Writes, is_output, points_elsewhere};
