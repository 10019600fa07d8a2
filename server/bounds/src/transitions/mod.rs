//! Transition systems: one relation for each path between two cut points of a program, found by symbolic execution.
//! A `Step` is such a transition under a given invariant. All later stages work on these.

mod merge;
mod paths;
mod step;
mod system;
mod threading;
mod transition;

pub(crate) use paths::execute_paths;
pub(crate) use step::{Premise, Step};
pub(crate) use system::{Link, Move, Moves, RawSystem, System};
pub(crate) use threading::thread_exits;
pub(crate) use transition::{Symbols, Transition, substituted};
