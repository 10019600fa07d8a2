//! From a function's graph to an integer program, and from that program's bounds back to C.

mod facts;

use std::sync::Arc;

pub use facts::*;
use loopbound_ir::{Body, Name};

/// What a caller needs to know of a function.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Analysis {
    pub facts: Arc<FunctionFacts>,
    pub summary: Arc<Summary>,
}

/// The rest of the program, as one function sees it.
pub trait Environment {
    /// The summary of the function that `name` resolves to, or `None` where no single definition is in sight.
    fn summary(&self, name: &Name) -> Option<Arc<Summary>>;

    /// Unwinds if the answer is no longer wanted.
    fn poll_cancellation(&self);
}

impl Summary {
    /// For a function whose body is in sight but could not be analysed: it may write anything and never return.
    pub fn opaque() -> Summary {
        Summary {}
    }
}

/// The functions whose summaries `analyze` may ask for: the edges of the call graph.
pub fn callees(_body: &Body) -> Vec<Name> {
    Vec::new()
}

/// Analyses one function. For a member of a recursive group, `environment` answers with the group's summaries.
pub fn analyze(body: &Body, _environment: &dyn Environment) -> Analysis {
    let facts = FunctionFacts::unknown(body.loops.len(), "the loop was not analysed");
    Analysis { facts: Arc::new(facts), summary: Arc::new(Summary::opaque()) }
}

/// The summaries of a recursive group, in its order. Each member comes with the environment of its own file,
/// which is never asked for the name of a member.
pub fn summarize_recursion(group: &[(&Body, &dyn Environment)]) -> Vec<Arc<Summary>> {
    group.iter().map(|_| Arc::new(Summary::opaque())).collect()
}
