//! From one function's graph to an integer program. This crate knows no shapes and no verdicts, and bounds nothing.
//!
//! `model` gives each statement its meaning for a key, and `slice` decides which keys and guards are needed.
//! `helpers` can first put small callees in the place of their calls.

mod helpers;
mod model;
mod slice;

pub use helpers::{helper_body, is_helper_call, with_helpers};
use loopbound_memory::Function;
use loopbound_terms::loops::Loops;
use loopbound_terms::spelling::Speller;
pub use model::{COUNT, Conversions, Model, Role, STOP, branch_of, mark_of, range_of, solution};
pub use model::{Traced, Tracer, is_fixed_parameter, key_of, moves_of, result_of, selected};
pub use slice::{Abstraction, CallSite, Claimed, Legend, NormFinder, Plan, Slicer, Work, extents};

/// The function that a pass works on.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub function: &'a Function<'a>,
    pub loops: &'a Loops,
    pub speller: Speller<'a>,
    /// Whether anyone will read the integer programs as text.
    pub wants_listings: bool,
    /// Unwinds if the answer is no longer wanted.
    pub poll: &'a dyn Fn(),
}
