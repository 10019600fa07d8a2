//! Assumptions that no reader would grant. A loop is written to run, so a value under which it never does is not
//! taken to outlast a store or a call.

use loopbound_numeric::Bound;

use crate::report::{LoopReport, Report};
use crate::text::claim::is_abridged;
use crate::{Assumption, AssumptionKind, Claim, Formula, LoopFacts};

fn takes_to_last(assumption: &&Assumption) -> bool {
    matches!(assumption.kind, AssumptionKind::Callee | AssumptionKind::NoAlias)
}

/// What each claim rests on that the loop never runs.
fn deadening(own: &LoopReport) -> impl Iterator<Item = &Vec<Assumption>> {
    let is_dead = |claim: &&Claim| claim.formula == Formula::Int(0);
    let claims = own.facts.each.iter().chain(&own.facts.total).filter(is_dead).map(|claim| &claim.assumes);
    claims.chain(own.total.iter().filter(|total| Bound::is_zero(&total.bound)).map(|total| &total.assumes))
}

/// The assumptions under which a loop, or a call with a cost, is never reached.
pub(crate) fn incredible(report: &Report) -> Vec<Assumption> {
    let lists =
        report.loops.iter().flatten().flat_map(deadening).chain(report.calls.iter().map(|call| &call.deadening));
    // Which assumptions a long list keeps depends on their wording, and no answer may.
    lists.filter(|own| !is_abridged(own)).flatten().filter(takes_to_last).cloned().collect()
}

/// Takes away the bounds that still rest on such an assumption.
pub(crate) fn withdraw(report: &mut Report) {
    for own in report.loops.iter_mut().flatten() {
        let Some(reason) =
            deadening(own).flatten().find(takes_to_last).map(|own| format!("nothing shows that {}", own.text))
        else {
            continue;
        };
        (own.facts, own.total, own.terminates) = (LoopFacts::unknown(&reason), None, false);
        report.all_loops = None;
    }
}
