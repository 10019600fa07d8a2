//! Invariants, loop bounds, termination and non-termination of integer programs. Knows no C.
//!
//! The folders are layers, each of which knows only those before it: `program`, `transitions`, `invariants`,
//! `ranking`, `preconditions`, `counting`, `nontermination`. Only `solver` ties them together.

mod counting;
mod effort;
mod graph;
mod invariants;
mod nontermination;
mod preconditions;
mod program;
mod ranking;
mod solver;
mod transitions;

pub use counting::{Argument, ChargeAnswer, Estimate, LoopAnswer, Obstacle};
pub use effort::Effort;
pub use nontermination::{Endless, EndlessKind, Witness};
pub use preconditions::Hazard;
pub use program::*;
pub use ranking::{Measure, Norm};
pub use solver::{Outcome, Solver};
