//! One bound for the iterations of all loops together. Where loops share a counter, as the three loops of a merge
//! do, it is less than the sum of their totals.

use loopbound_effort::Limit;
use loopbound_numeric::{Bound, Class};

use super::answer::{Estimate, LoopAnswer};
use super::counter::Counter;
use crate::effort::Effort;
use crate::graph::sorted;
use crate::program::Program;
use crate::ranking::{Hierarchy, Measure, Norm, Ranking, linear_measure};
use crate::transitions::{Moves, System};

/// The iterations in one run of the program's first loops, if fewer than their `answers` add up to.
pub(crate) fn joint_total(
    program: &Program,
    system: &System,
    answers: &[LoopAnswer],
    effort: Effort<'_>,
) -> Option<Estimate> {
    let loops: Vec<usize> = (0..answers.len()).collect();
    let totals: Vec<&Estimate> = loops.iter().map(|&index| answers[index].total.as_ref()).collect::<Option<_>>()?;
    let sum = totals.iter().fold(Bound::default(), |sum, total| sum + &total.bound);
    let ticks: Vec<(usize, i128)> = loops.iter().flat_map(|&index| system.ticks(index)).collect();
    let mut rest = sorted(ticks.iter().map(|&(index, _)| index));
    let is_plain = rest.len() == ticks.len() && ticks.iter().all(|&(_, iterations)| iterations == 1);
    let is_linear = sum.class() == Class::LINEAR && totals.iter().all(|total| total.requires.is_empty());
    if !is_plain
        || !is_linear
        || !Limit::SearchedTransitions.allows(system.moves.len())
        || !hands_on_a_counter(program, system, &loops)
    {
        return None;
    }
    let hierarchy = Hierarchy::of(system, |_| true, effort);
    let mut counter = Counter::new(system, &hierarchy, &program.inputs, effort);
    let measures = hierarchy.levels.iter().flat_map(|level| &level.rankings).map(|ranking| ranking.measure.clone());
    let uniform = sorted(measures.filter(|measure| matches!(measure, Measure::Linear(Norm::Uniform(_)))));
    let mut rankings: Vec<Ranking> = uniform.into_iter().filter_map(|measure| spread(system, measure)).collect();
    let outermost_loops = loops.iter().filter(|&&index| program.loops[index].parent.is_none());
    let starts = sorted(outermost_loops.flat_map(|&index| loop_starts(program, system, index)));
    for &start in Limit::JointStarts.cap(starts.iter().rev().skip(1)) {
        // Locations are numbered along the flow.
        let is_later = |at: usize| at >= start && !system.outgoing[at].is_empty();
        let is_inside = |&index: &usize| is_later(system.moves[index].source) && is_later(system.moves[index].target);
        let moves: Moves = system.all_moves().into_iter().filter(is_inside).collect();
        let paid: Moves = rest.iter().copied().filter(is_inside).collect();
        let searched = linear_measure(system, &moves, &paid, effort.share(Limit::JointShare));
        rankings.extend(searched.and_then(|measure| Ranking::new(system, &moves, measure)));
    }
    let (mut bound, outermost) = (Bound::default(), hierarchy.levels.iter().position(|level| level.parent.is_none())?);
    loop {
        let options = rankings.iter().filter_map(|ranking| counter.pay_with(ranking, outermost, &rest));
        let options = options.filter(|(paid, count)| paid.len() > 1 && count.bound.class() <= Class::LINEAR);
        let Some((paid, count)) = options.min_by_key(|(paid, _)| !paid.len()) else { break };
        rest.retain(|index| !paid.contains(index));
        bound = bound + &count.bound;
    }
    let bound = (bound + &counter.count(rest)?.bound).simplified(&counter.known);
    let is_less = bound.is_at_most(&sum, &counter.known) && !sum.is_at_most(&bound, &counter.known);
    let support = sorted(totals.iter().flat_map(|total| &total.support).chain(&counter.used).copied());
    is_less.then(|| Estimate { bound, support, ..Estimate::default() })
}

/// The loop's entries. A synthetic loop has none, so its first location stands in.
fn loop_starts(program: &Program, system: &System, index: usize) -> Vec<usize> {
    let first = system.locations.iter().position(|location| location.role.within == Some(index));
    if program.loops[index].is_synthetic { first.into_iter().collect() } else { system.entries(index) }
}

/// Whether one loop starts from a value that another changes.
fn hands_on_a_counter(program: &Program, system: &System, loops: &[usize]) -> bool {
    let changed = system.changed_by(&system.cyclic_moves());
    let starts_open = |&index: &usize| {
        loop_starts(program, system, index).into_iter().any(|entry| {
            let is_fresh = |var| {
                let mut values = system.incoming[entry].iter().map(|&at| system.transition(at).apply(&var));
                values.all(|value| value.vars().all(|read| !changed.contains(&read)))
            };
            let is_first = system.incoming[entry].iter().all(|&at| system.moves[at].source == 0);
            let mut live = changed.iter().filter(|var| system.locations[entry].live.contains(var.index()));
            !is_first && live.any(|&var| !is_fresh(var.into()))
        })
    };
    loops.iter().any(starts_open)
}

/// The measure over all moves that do not raise it, whichever loops they lie in or between.
fn spread(system: &System, measure: Measure) -> Option<Ranking> {
    let keeps = |&index: &usize| {
        let move_ = &system.moves[index];
        let is_live = measure.vars().iter().all(|var| system.locations[move_.source].live.contains(var.index()));
        move_.source != 0 && is_live && measure.effect(move_).change.is_some_and(|change| change <= 0)
    };
    let moves: Moves = system.all_moves().into_iter().filter(keeps).collect();
    Ranking::new(system, &moves, measure)
}
