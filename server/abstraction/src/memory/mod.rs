//! Which stores can change which cells.

mod alias;
mod collect;
mod extent;
mod families;
mod harmless;
mod hits;
mod reliance;
mod slots;
mod ties;
mod unify;
mod views;
mod writes;

pub(crate) use alias::Overlap;
pub(crate) use extent::{Store, is_address, outputs};
pub(crate) use families::Families;
pub(crate) use harmless::{holders_of_new_object, returns_fresh};
pub use reliance::Aliasing;
pub(crate) use reliance::Reliance;
pub(crate) use slots::Alias;
pub(crate) use ties::{Knots, Ties};
pub(crate) use views::point_to_twins;
pub(crate) use writes::Writes;
