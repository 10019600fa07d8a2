//! Checks guessed preconditions, by finding a bound under them.

use std::slice::from_ref;

use loopbound_numeric::{Linear, Var};

use super::answer::Estimate;
use super::attempt::Attempt;
use crate::effort::Effort;
use crate::invariants::restricted;
use crate::preconditions::{Condition, Guesses, guess_conditions};
use crate::program::LoopIndex;
use crate::ranking::Unrankable;
use crate::transitions::System;

/// A bound for a region's loop with the fewest conditions that give one. What types grant may be enough.
pub(crate) fn conditional_bound(
    region: &System,
    index: LoopIndex,
    nameable: &[Var],
    unrankable: Option<&Unrankable>,
    effort: Effort<'_>,
) -> Option<(Estimate, Vec<Condition>)> {
    let Guesses { conditions: guessed, granted } = guess_conditions(region, nameable);
    let bound_under = |conditions: &[Condition]| {
        let forms: Vec<Linear> = conditions.iter().map(|(form, _)| form).chain(&granted).cloned().collect();
        if unrankable.is_some_and(|unrankable| unrankable.survives(region, &forms)) {
            return Err(Failure::NoBound);
        }
        let system = restricted(region, &forms, effort).ok_or(Failure::NoRound)?;
        // A condition that keeps the loop from going round says nothing about it.
        let ticks = system.ticks(index);
        if !system.cyclic_moves().iter().any(|at| ticks.iter().any(|(tick, _)| tick == at)) {
            return Err(Failure::NoRound);
        }
        Attempt::plain(&system, index, nameable, effort).estimate.ok_or(Failure::NoBound)
    };
    let alone = |condition: &Condition| Some((bound_under(from_ref(condition)).ok()?, vec![condition.clone()]));
    // Most loops that get here have no bound, which one try with all conditions shows.
    let mut kept = compatible(region, &guessed);
    let mut estimate = if kept.is_empty() && granted.is_empty() { Err(Failure::NoRound) } else { bound_under(&kept) };
    let is_settled = |condition: &Condition| {
        kept == from_ref(condition) || matches!(estimate, Err(Failure::NoBound)) && kept.contains(condition)
    };
    let is_free = !granted.is_empty() && !kept.is_empty() && !matches!(estimate, Err(Failure::NoBound));
    if let Some(estimate) = is_free.then(|| bound_under(&[]).ok()).flatten() {
        return Some((estimate, Vec::new()));
    }
    if estimate.is_err() || kept.len() > 1 {
        let found = guessed.iter().filter(|condition| !is_settled(condition)).find_map(alone);
        if found.is_some() || estimate.is_err() {
            return found;
        }
    }
    for position in (0..kept.len()).rev() {
        let fewer = [&kept[..position], &kept[position + 1..]].concat();
        let mut known = region.known_at(0);
        fewer.iter().for_each(|(form, _)| known.assume(form));
        if known.entails(&kept[position].0) && !fewer.is_empty() {
            kept = fewer;
            continue;
        }
        if let Some(found) = (fewer.len() > 1).then(|| bound_under(&fewer).ok()).flatten() {
            (estimate, kept) = (Ok(found), fewer);
        }
    }
    Some((estimate.ok()?, kept))
}

enum Failure {
    /// Fewer conditions would give none either.
    NoBound,
    /// The conditions leave the loop no round.
    NoRound,
}

/// The conditions that leave some room beside the earlier ones.
fn compatible(region: &System, conditions: &[Condition]) -> Vec<Condition> {
    let mut known = region.known_at(0);
    let is_possible = |(form, _): &&Condition| {
        let is_possible = !known.entails(&-form);
        if is_possible {
            known.assume(form);
        }
        is_possible
    };
    conditions.iter().filter(is_possible).cloned().collect()
}
