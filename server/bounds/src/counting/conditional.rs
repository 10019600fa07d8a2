//! Checks guessed preconditions, by finding a bound under them.

use loopbound_numeric::{Linear, Var};

use super::answer::Estimate;
use super::attempt::Attempt;
use crate::effort::Effort;
use crate::invariants::restricted;
use crate::preconditions::{Condition, guess_conditions};
use crate::program::LoopIndex;
use crate::ranking::Unrankable;
use crate::transitions::System;

/// A bound for a region's loop with the fewest conditions that give one.
pub(crate) fn conditional_bound(
    region: &System,
    index: LoopIndex,
    nameable: &[Var],
    unrankable: Option<&Unrankable>,
    effort: Effort<'_>,
) -> Option<(Estimate, Vec<Condition>)> {
    let bound_under = |conditions: &[Condition]| {
        let forms: Vec<Linear> = conditions.iter().map(|(form, _)| form.clone()).collect();
        if unrankable.is_some_and(|unrankable| unrankable.survives(region, &forms)) {
            return None;
        }
        let system = restricted(region, &forms, effort)?;
        // A condition that keeps the loop from going round says nothing about it.
        let ticks = system.ticks(index);
        let goes_round = system.cyclic_moves().iter().any(|at| ticks.iter().any(|(tick, _)| tick == at));
        goes_round.then(|| Attempt::plain(&system, index, nameable, effort).estimate)?
    };
    let mut kept = guess_conditions(region, nameable);
    if let Some(found) =
        kept.iter().find_map(|condition| Some((bound_under(std::slice::from_ref(condition))?, vec![condition.clone()])))
    {
        return Some(found);
    }
    let mut known = region.known_at(0);
    kept.retain(|(form, _)| {
        let is_possible = !known.entails(&-form);
        if is_possible {
            known.assume(form);
        }
        is_possible
    });
    let mut estimate = bound_under(Some(&kept).filter(|all| all.len() > 1)?)?;
    for position in (0..kept.len()).rev() {
        let fewer = [&kept[..position], &kept[position + 1..]].concat();
        if let Some(found) = (fewer.len() > 1).then(|| bound_under(&fewer)).flatten() {
            (estimate, kept) = (found, fewer);
        }
    }
    Some((estimate, kept))
}
