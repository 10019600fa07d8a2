//! From one function's body to its judgement and its summary. This crate knows no files, no salsa and no English.
//!
//! Each module knows only those before it:
//!
//! | Module | Job |
//! |---|---|
//! | `contract` | Guesses what a function naturally expects of its arguments |
//! | `costs` | Adds costs up, and states them in the source's names |
//! | `evidence` | Reads a solved integer program |
//! | `judge` | Turns evidence into verdicts and warnings. Nothing else names one |
//! | `passes` | Gathers evidence, from cheap to dear |
//! | `summary` | Says what callers need to know |
//! | `recursion` | Solves a recursive group |
//! | `function` | Runs all that for one function |

mod contract;
mod costs;
mod evidence;
mod function;
mod judge;
mod passes;
mod recursion;
mod summary;

pub use function::{Analysis, analyze, gather_evidence, may_be_refuted, outline};
pub use recursion::summarize_recursion;
