//! Proves that a loop need not end: a set of states that it never leaves, and a real run into that set.

mod answer;
mod recurrence;
mod witness;

pub use answer::{Endless, EndlessKind, Witness};
pub(crate) use recurrence::{find_endless, find_stall};
pub(crate) use witness::reach;
