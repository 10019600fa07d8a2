//! Assumptions that no reader would grant. A loop is written to run, so a value under which it never does is not
//! taken to outlast a store or a call.

use loopbound_effort::{Limit, Limits};
use loopbound_facts::{Addition, Assumption, Evidence, LoopAddition, LoopEvidence, counts_by_kind};

/// What each bound rests on that says that the loop never runs.
fn grounds_for_zero(found: &LoopEvidence) -> impl Iterator<Item = &Vec<Assumption>> {
    let claims = found.claims().filter(|claim| claim.bound.is_zero()).map(|claim| &claim.assumes);
    claims.chain(found.cost.iter().filter(|cost| cost.bound.is_zero()).map(|cost| &cost.assumes))
}

/// The assumptions under which a loop, or a call with a cost, is never reached.
pub(crate) fn vacuous_assumptions(evidence: &Evidence) -> Vec<Assumption> {
    let of_loops = evidence.loops.iter().flatten().flat_map(grounds_for_zero);
    let lists = of_loops.chain(evidence.calls.iter().map(|call| &call.vacuous_under));
    let is_short =
        |list: &&Vec<Assumption>| counts_by_kind(list).into_iter().all(|count| Limit::RefusedAssumptions.allows(count));
    lists.filter(is_short).flatten().filter(|it| it.takes_to_last()).cloned().collect()
}

/// Takes away the bounds that still rest on such an assumption. `limits` kept it from being refused.
pub(crate) fn withdrawals(evidence: &Evidence, limits: Limits) -> Vec<Addition> {
    let withdrawal = |(index, found): (usize, &LoopEvidence)| {
        let assumption = grounds_for_zero(found).flatten().find(|it| it.takes_to_last())?;
        Some(
            [LoopAddition::Vacuous(assumption.clone()), LoopAddition::Limits(limits)]
                .map(|addition| Addition::Loop(index, addition)),
        )
    };
    evidence.known_loops().filter_map(withdrawal).flatten().collect()
}
