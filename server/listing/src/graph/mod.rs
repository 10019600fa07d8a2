//! The solved program as a graph of a listing's statements, and the slices of that graph.

mod edges;
mod flow;
mod slice;
mod solved;
mod terminators;

pub(crate) use flow::Flow;
pub(crate) use slice::{END, Region};
pub use solved::Solved;
pub(crate) use terminators::keep_terminators_in_place;
