//! Assumptions that no reader would grant. A loop is written to run, so a value under which it never does is not
//! taken to outlast a store or a call.

use loopbound_numeric::Bound;

use crate::report::{LoopReport, Report};
use crate::{Assumption, AssumptionKind, Claim, Formula, LoopFacts};

fn takes_to_last(assumption: &&Assumption) -> bool {
    matches!(assumption.kind, AssumptionKind::Callee | AssumptionKind::NoAlias)
}

fn deadening(own: &LoopReport) -> impl Iterator<Item = &Assumption> {
    let is_dead = |claim: &&Claim| claim.formula == Formula::Int(0);
    let claims = own.facts.each.iter().chain(&own.facts.total).filter(is_dead).flat_map(|claim| &claim.assumes);
    let totals = own.total.iter().filter(|total| Bound::is_zero(&total.bound)).flat_map(|total| &total.assumes);
    claims.chain(totals).filter(takes_to_last)
}

/// The assumptions under which a loop, or a call with a cost, is never reached.
pub(crate) fn incredible(report: &Report) -> Vec<Assumption> {
    let calls = report.calls.iter().flat_map(|call| &call.deadening).filter(takes_to_last);
    report.loops.iter().flatten().flat_map(deadening).chain(calls).cloned().collect()
}

/// Takes away the bounds that still rest on such an assumption.
pub(crate) fn withdraw(report: &mut Report) {
    for own in report.loops.iter_mut().flatten() {
        let Some(reason) = deadening(own).next().map(|own| format!("nothing shows that {}", own.text)) else {
            continue;
        };
        (own.facts, own.total, own.terminates) = (LoopFacts::unknown(&reason), None, false);
        report.all_loops = None;
    }
}
