//! Proves that cycles end: measures are guessed or found by linear programming, checked against each move, and put
//! together level by level into a lexicographic ranking function.

mod candidates;
mod check;
mod farkas;
mod hierarchy;
mod measure;
mod residues;
mod unrankable;

pub(crate) use check::{Payment, Ranking};
pub(crate) use farkas::linear_measure;
pub(crate) use hierarchy::Hierarchy;
pub use measure::{Measure, Norm};
pub(crate) use residues::ring_conditions;
pub(crate) use unrankable::Unrankable;
