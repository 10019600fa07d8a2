//! From a function's graph to an integer program, and from that program's bounds back to C.

mod aims;
mod analysis;
mod callee;
mod callers;
mod cost;
mod credence;
mod effects;
mod facts;
mod inline;
mod library;
mod links;
mod memory;
mod model;
mod passes;
mod recursion;
mod report;
mod shape;
mod slice;
mod summary;
mod targets;
mod text;
mod totals;

use std::sync::Arc;

pub use analysis::analyze;
pub use callers::{aliasing_of_calls, may_be_refuted, pointer_summary};
pub use facts::*;
pub use links::LinkHabits;
use loopbound_ir::Name;
pub use loopbound_terms::scope::Declarations;
pub use memory::Aliasing;
pub use recursion::summarize_recursion;
pub use summary::Summary;
pub use targets::callees;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Analysis {
    pub facts: Arc<FunctionFacts>,
    pub summary: Arc<Summary>,
}

/// The rest of the program, as one function sees it.
pub trait Environment: Declarations {
    /// The summary of the function that `name` resolves to, or `None` where no single definition is in sight.
    fn summary(&self, name: &Name) -> Option<Arc<Summary>>;

    /// The aliases that callers are seen to hand the function. Empty for the analysis that makes its summary.
    fn aliasing(&self) -> Aliasing {
        Aliasing::default()
    }

    /// What the functions of the file that use both of these fields do with links.
    fn link_habits(&self, _first: &Name, _second: &Name) -> LinkHabits {
        LinkHabits::default()
    }

    /// Whether anyone will read the integer programs as text.
    fn wants_listings(&self) -> bool {
        false
    }

    /// Unwinds if the answer is no longer wanted.
    fn poll_cancellation(&self);
}
