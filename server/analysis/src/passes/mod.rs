//! Gathers evidence from cheap to dear. Each pass looks only at what has no answer yet, and returns what it finds.

mod helpers;
mod shapes;
mod slices;
mod totals;
mod vacuity;

use loopbound_abstraction::{Plan, Subject};
use loopbound_facts::Evidence;
use loopbound_ir::Body;
use loopbound_memory::Environment;
pub(crate) use slices::Slices;
pub(crate) use vacuity::{vacuous_assumptions, withdrawals};

use crate::judge::Combine;

pub(crate) struct Gathered {
    pub evidence: Evidence,
    /// How much of the function the dearest slice took.
    pub plan: Plan,
    /// The body with its helpers put in, if that gave a loop a better answer.
    pub with_helpers: Option<Body>,
}

/// Recursive calls are left out, since their group accounts for them.
pub(crate) fn gather(subject: Subject<'_>, environment: &dyn Environment) -> Gathered {
    let (mut evidence, plan) = Slices::without_recursion(subject).run();
    evidence.add(totals::missing_totals(subject, &evidence));
    shapes::follow_heap(subject, &mut evidence);
    let with_helpers = helpers::look_into_helpers(subject, environment, &evidence).map(|(body, later)| {
        evidence.absorb(later);
        body
    });
    Gathered { evidence, plan, with_helpers }
}
