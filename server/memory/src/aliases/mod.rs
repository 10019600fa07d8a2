//! Which pointers of one function may be equal, and so which of its stores can change which cells.

mod arguments;
mod extent;
mod families;
mod origins;
mod overlap;
mod unify;

pub use extent::{Store, outputs};
pub(crate) use extent::{is_address, member_behind};
pub use families::Families;
pub(crate) use origins::{Origins, is_address_of_no_link, overlap, share_nodes};
