//! What the statements of one function store, by themselves and through their callees.

mod by_calls;
mod collect;
mod harmless;
mod hits;
mod insertions;
mod relink_sites;
mod returning;
mod unlinks;

pub(crate) use harmless::{Past, returns_fresh};
pub use relink_sites::RelinkSites;
pub use returning::returning_blocks;
