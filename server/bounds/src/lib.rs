//! Invariants, loop bounds, termination and non-termination of integer programs. Knows no C.

mod answer;
mod attempt;
mod candidates;
mod conditions;
mod counting;
mod effort;
mod endless;
mod farkas;
mod gaps;
mod hierarchy;
mod hoist;
mod invariants;
mod liveness;
mod measure;
mod merge;
mod operations;
mod paths;
mod program;
mod ranking;
mod refine;
mod sizes;
mod solver;
mod step;
mod supply;
mod system;
mod totals;
mod transition;
mod witness;

pub use answer::*;
pub use counting::Argument;
pub use effort::Effort;
pub use measure::{Measure, Norm};
pub use operations::HUGE;
pub use program::*;
pub use solver::Solver;
