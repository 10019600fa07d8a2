//! Proves termination level by level: rank some moves of a cycle, remove them, and go on with the cycles that remain.
//! The levels form a lexicographic ranking function. Counting then walks them.

use loopbound_effort::Limit;
use loopbound_numeric::Var;

use super::check::Ranking;
use super::unrankable::Unrankable;
use super::{candidates, farkas, residues};
use crate::effort::Effort;
use crate::graph::sorted;
use crate::transitions::{Moves, System};

/// A strongly connected set of moves.
#[derive(Debug)]
pub(crate) struct Level {
    pub moves: Moves,
    pub parent: Option<usize>,
    /// Empty where no measure was found.
    pub rankings: Vec<Ranking>,
    pub ranked: Moves,
}

#[derive(Debug)]
pub(crate) struct Hierarchy {
    pub levels: Vec<Level>,
    /// For each move on a cycle, the deepest level that holds it.
    pub home: Vec<Option<usize>>,
    /// Why some wanted moves have no measure, if that is plain.
    pub unrankable: Option<Unrankable>,
}

impl Hierarchy {
    /// `is_wanted` tells the moves whose number matters. No effort goes into cycles without any.
    pub fn of(system: &System, is_wanted: impl Fn(usize) -> bool, effort: Effort<'_>) -> Hierarchy {
        let mut hierarchy = Hierarchy { levels: Vec::new(), home: vec![None; system.moves.len()], unrankable: None };
        let mut open: Vec<(Moves, Option<usize>)> =
            system.cycles(&system.all_moves()).into_iter().map(|moves| (moves, None)).collect();
        while let Some((moves, parent)) = open.pop() {
            let mut rankings = guessed_rankings(system, &moves, effort);
            let wanted: Moves =
                moves.iter().copied().filter(|&index| rankings.is_empty() && is_wanted(index)).collect();
            if let Some(unrankable) = Unrankable::find(system, &moves, &wanted, effort) {
                hierarchy.unrankable = Some(unrankable);
            } else if !wanted.is_empty() {
                rankings.extend(searched_ranking(system, &moves, effort));
            }
            let ranked = sorted(rankings.iter().flat_map(|ranking| ranking.ranked.iter().copied()));
            let removed = if ranked.is_empty() { outermost_moves(system, &moves) } else { ranked.clone() };
            let rest: Moves = moves.iter().copied().filter(|index| removed.binary_search(index).is_err()).collect();
            let level = hierarchy.levels.len();
            open.extend(system.cycles(&rest).into_iter().map(|inner| (inner, Some(level))));
            moves.iter().for_each(|&index| hierarchy.home[index] = Some(level));
            hierarchy.levels.push(Level { moves, parent, rankings, ranked });
        }
        hierarchy
    }

    /// The level and those around it, innermost first.
    pub fn outwards(&self, level: Option<usize>) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(level, |&inner| self.levels[inner].parent)
    }

    /// The innermost level around the move that has no measure.
    pub fn stuck_level(&self, index: usize) -> Option<&Level> {
        self.outwards(self.home[index]).map(|level| &self.levels[level]).find(|level| level.ranked.is_empty())
    }
}

/// The moves of the outermost loop. Removing them unranked lets the loops inside get measures of their own.
fn outermost_moves(system: &System, moves: &[usize]) -> Moves {
    let around = |index: &usize| system.locations[system.moves[*index].source].role.within;
    let outermost = moves.iter().map(around).min().flatten();
    moves.iter().copied().filter(|index| around(index) == outermost).collect()
}

fn guessed_rankings(system: &System, moves: &[usize], effort: Effort<'_>) -> Vec<Ranking> {
    let checked = |measure| Ranking::new(system, moves, measure);
    let mut rankings: Vec<Ranking> = candidates::exponents(system, moves).into_iter().filter_map(checked).collect();
    let ranks_all =
        |rankings: &[Ranking]| moves.iter().all(|index| rankings.iter().any(|ranking| ranking.ranked.contains(index)));
    for from_invariants in [false, true] {
        for form in candidates::norms(system, moves, from_invariants).iter().take_while(|_| !effort.is_spent()) {
            for measure in candidates::measures(system, moves, form) {
                if rankings.iter().all(|ranking| ranking.measure != measure) {
                    rankings.extend(checked(measure));
                }
            }
        }
        if ranks_all(&rankings) {
            break;
        }
    }
    if (moves.len() == 1 || !ranks_all(&rankings) && Limit::SearchedTransitions.allows(moves.len()))
        && !effort.is_spent()
    {
        rankings.extend(residues::measures(system, moves).find_map(checked));
    }
    rankings
}

fn searched_ranking(system: &System, moves: &[usize], effort: Effort<'_>) -> Option<Ranking> {
    if !Limit::SearchedTransitions.allows(moves.len()) || effort.is_spent() {
        return None;
    }
    let mut wanted = moves.to_vec();
    wanted.sort_by_key(|&index| system.transition(index).ticks.iter().min().map_or(usize::MAX, |&outermost| outermost));
    let linear = farkas::linear_measure(system, moves, &wanted, effort.within(Limit::LinearMeasureSteps));
    linear
        .and_then(|measure| Ranking::new(system, moves, measure))
        .or_else(|| phased_ranking(system, moves, effort.within(Limit::PhaseSteps)))
}

fn phased_ranking(system: &System, moves: &[usize], effort: Effort<'_>) -> Option<Ranking> {
    // A later phase can only begin if some change depends on a variable.
    let accelerates = |&index: &usize| {
        let (transition, symbols) = (system.transition(index), &system.symbols);
        let is_tied = |var: Var| {
            symbols.source(var).is_none()
                || transition.guard.iter().any(|form| form.mentions(var) && form.terms().len() > 1)
        };
        let mut changes = transition.update.iter().map(|(var, value)| value - &(*var).into());
        changes.any(|change| !change.terms().is_empty() && change.vars().all(is_tied))
    };
    if !moves.iter().any(accelerates) || !Limit::PhasedTransitions.allows(moves.len()) {
        return None;
    }
    let singles = moves.iter().filter(|_| moves.len() > 1).map(|&index| vec![index]);
    let choices: Vec<Moves> = [moves.to_vec()].into_iter().chain(singles).collect();
    let deepest = Limit::Phases.value().min(system.changed_by(moves).len() + 1);
    let tries = (2..=deepest).flat_map(|depth| choices.iter().map(move |strict| (depth, strict)));
    tries
        .filter(|(depth, strict)| *depth < Limit::Phases.value() || strict.len() == moves.len())
        .take_while(|_| !effort.is_spent())
        .find_map(|(depth, strict)| {
            Ranking::new(system, moves, farkas::phased_measure(system, moves, strict, depth, effort)?)
        })
}
