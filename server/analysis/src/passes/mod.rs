//! Gathers evidence from cheap to dear. Each pass looks only at what has no answer yet, and returns what it finds.

mod assumptions;
mod helpers;
mod shapes;
mod slices;
mod totals;
mod vacuity;
mod values;

use loopbound_abstraction::{Plan, Subject};
use loopbound_effort::{Limits, watch};
use loopbound_facts::{Addition, Evidence, LoopAddition};
use loopbound_ir::Body;
use loopbound_memory::{Environment, Trust};
pub(crate) use slices::Slices;
pub(crate) use vacuity::{vacuous_assumptions, withdrawals};
pub(crate) use values::proved_signs;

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
    let ((), limits) = watch(|| shapes::follow_heap(subject, &mut evidence));
    let is_walk = |index: usize| loopbound_shape::compares_pointers(&subject, index);
    evidence.add(blame(&evidence, limits, is_walk));
    let (later, limits) = watch(|| helpers::look_into_helpers(subject, environment, &evidence));
    evidence.add(blame(&evidence, limits, |index| helpers::is_open(subject, &evidence, index)));
    let with_helpers = later.map(|(body, later)| {
        evidence.absorb(later);
        body
    });
    for trust in [Trust::Nowhere, Trust::InLoops] {
        let (additions, _) = watch(|| assumptions::with_fewer_assumptions(subject, &evidence, &plan, trust));
        evidence.add(additions);
    }
    Gathered { evidence, plan, with_helpers }
}

/// Gives the limits that a pass has met to the loops which it was for.
fn blame(known: &Evidence, limits: Limits, is_concerned: impl Fn(usize) -> bool) -> Vec<Addition> {
    let concerned = known.known_loops().filter(|&(index, _)| !limits.is_empty() && is_concerned(index));
    concerned.map(|(index, _)| Addition::Loop(index, LoopAddition::Limits(limits))).collect()
}
