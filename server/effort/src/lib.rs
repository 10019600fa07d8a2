//! Every limit on effort, in one table, and a record of the limits that cut a search short.
//!
//! All limits are counts, never times, so the same input always meets them at the same place.

mod record;
mod table;

pub use record::{Limits, watch};
pub use table::{Limit, Stage, Unit};
