//! What a listing is made from.

use loopbound_bounds::{LoopAnswer, Solver};
use loopbound_facts::Symbol;
use loopbound_numeric::Var;

/// A solved program, and the source's words for it.
pub struct Solved<'a> {
    pub solver: &'a Solver<'a>,
    pub answers: &'a [LoopAnswer],
    /// The dead ends that the source does not show.
    pub side_exits: &'a [usize],
    /// Whether a test that shows a length to be at least so much also shows, where it fails, that it is less.
    pub is_test_of_length: &'a dyn Fn(Var, i128) -> bool,
    pub meaning: &'a dyn Fn(Var) -> Symbol,
    /// Whether the source uses a name.
    pub is_taken: &'a dyn Fn(&str) -> bool,
}
