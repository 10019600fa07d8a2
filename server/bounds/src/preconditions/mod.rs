//! Guesses conditions under which a loop or a program has a bound. Nothing here is trusted: `counting` checks a
//! guess by finding a bound under it, and `nontermination` tries its opposite.

mod inputs;
mod loops;

pub(crate) use inputs::{faithful_conversions, natural_signs};
pub use loops::Hazard;
pub(crate) use loops::{Condition, Guesses, guess_conditions};
