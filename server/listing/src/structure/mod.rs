//! From a slice of the graph to a tree: its loops, its branches, and what holds at its start.

mod branches;
mod builder;
mod starts;

pub(crate) use builder::Builder;
pub(crate) use starts::{first_assumptions, starts};
