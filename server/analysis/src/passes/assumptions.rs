//! Proves bounds once more, without the assumptions that their proofs made but do not need.
//!
//! A slice takes a value to outlast a store or a call wherever it may, and a bound lists all that it might rest on.

use loopbound_abstraction::{Plan, Subject};
use loopbound_effort::Limit;
use loopbound_facts::{Addition, Claim, Evidence, Formula, LoopAddition, LoopEvidence};
use loopbound_memory::Trust;

use super::Slices;

fn doubts(claim: &Claim) -> usize {
    claim.assumes.iter().filter(|it| it.takes_to_last()).count()
}

/// Whether the bound names a cell behind a pointer, which has to last while the loop runs.
fn names_memory(formula: &Formula) -> bool {
    match formula {
        Formula::Int(_) => false,
        Formula::Value(path) => path.contains("->") || path.starts_with('*'),
        Formula::Op(_, operands) => operands.iter().any(names_memory),
        _ => true,
    }
}

pub(super) fn with_fewer_assumptions(
    subject: Subject<'_>,
    known: &Evidence,
    plan: &Plan,
    trust: Trust,
) -> Vec<Addition> {
    let may_gain = |claim: &Claim| match trust {
        Trust::Nowhere => {
            doubts(claim) > 0 && (!names_memory(&claim.formula()) || doubts(claim) <= Limit::FewAssumptions.value())
        }
        _ => doubts(claim) > Limit::FewAssumptions.value(),
    };
    let chosen: Vec<bool> =
        known.loops.iter().map(|it| it.iter().flat_map(|found| &found.each).any(may_gain)).collect();
    if !chosen.contains(&true) {
        return Vec::new();
    }
    let later = subject.function.trusting(trust, || Slices::without_calls(subject).bounds_of(&chosen, plan));
    let both = known.loops.iter().zip(later.loops).enumerate();
    let gains = both.filter_map(|(index, (known, later))| Some((index, gains(known.as_ref()?, later?))));
    gains.flat_map(|(index, all)| all.into_iter().map(move |gain| Addition::Loop(index, gain))).collect()
}

fn gains(known: &LoopEvidence, later: LoopEvidence) -> Vec<LoopAddition> {
    let is_plainer = |new: &Claim, old: &Option<Claim>| {
        let is_same = |old: &Claim| new.formula() == old.formula() && (old.is_conditional() || !new.is_conditional());
        old.as_ref().is_some_and(|old| is_same(old) && new.assumes.len() < old.assumes.len())
    };
    let each = later.each.filter(|each| is_plainer(each, &known.each)).map(LoopAddition::Each);
    let total = later.total.filter(|total| is_plainer(total, &known.total)).zip(later.cost);
    let is_amortized = known.is_amortized;
    let total = total.map(|(claim, cost)| LoopAddition::Total { cost, claim: Some(claim), is_amortized });
    each.into_iter().chain(total).collect()
}
