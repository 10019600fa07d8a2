//! Counts one loop's iterations in one system, and in refinements of it while that may pay.

use loopbound_effort::Limit;
use loopbound_numeric::{Bound, Class, Linear, Var};

use super::answer::{Estimate, Obstacle};
use super::counter::Counter;
use super::unroll::longest_run;
use crate::effort::Effort;
use crate::graph::sorted;
use crate::invariants::{doubled, refined, split_by_signs};
use crate::program::LoopIndex;
use crate::ranking::{Hierarchy, Unrankable};
use crate::transitions::{Moves, System};

pub(crate) struct Attempt {
    pub estimate: Option<Estimate>,
    pub terminates: bool,
    /// The moves of the cycles that have no measure.
    pub stuck: Moves,
    pub unsized_vars: Vec<Var>,
    pub unrankable: Option<Unrankable>,
}

impl Attempt {
    pub fn plain(system: &System, index: LoopIndex, nameable: &[Var], effort: Effort<'_>) -> Attempt {
        let ticks = system.ticks(index);
        let hierarchy = Hierarchy::of(system, |at| ticks.iter().any(|&(tick, _)| tick == at), effort);
        let stuck_levels = ticks.iter().filter_map(|&(tick, _)| hierarchy.stuck_level(tick));
        let stuck = sorted(stuck_levels.flat_map(|level| level.moves.iter().copied()));
        let mut counter = Counter::new(system, &hierarchy, nameable, effort);
        let estimate = stuck.is_empty().then(|| counter.estimate(&ticks)).flatten();
        let unsized_vars = sorted(counter.unsized_vars);
        Attempt { estimate, terminates: stuck.is_empty(), stuck, unsized_vars, unrankable: hierarchy.unrankable }
    }

    pub fn thorough(system: &System, index: LoopIndex, nameable: &[Var], effort: Effort<'_>) -> Attempt {
        let mut best = Attempt::plain(system, index, nameable, effort);
        if best.may_be_short(system)
            && let Some(most) = longest_run(system, index, effort.share(Limit::UnrollingShare))
        {
            let support = sorted(
                system
                    .moves
                    .iter()
                    .flat_map(|move_| move_.step.transition.vars())
                    .filter(|&var| system.symbols.is_variable(var)),
            );
            best = Attempt {
                estimate: Some(Estimate { bound: most.into(), support, ..Estimate::default() }),
                terminates: true,
                ..best
            };
        }
        // In Euclid's algorithm or with Fibonacci numbers, it takes two steps to halve or double a value.
        if best.class() == Some(Class::LINEAR)
            && best.has_varying_steps(system)
            && let Some(variant) = doubled(system, &system.cyclic_moves(), effort.share(Limit::DoublingShare))
        {
            let plain = best.estimate.clone().filter(|estimate| estimate.bound.size() == 1);
            best.improve(Attempt::plain(&variant, index, nameable, effort.share(Limit::DoublingShare)));
            if let Some((estimate, plain)) = best.estimate.as_mut().zip(plain) {
                estimate.bound = Bound::min_of(vec![plain.bound, estimate.bound.clone()]);
                estimate.support = sorted(plain.support.into_iter().chain(estimate.support.drain(..)));
            }
        }
        if best.is_settled() || best.unrankable.is_some() {
            return best;
        }
        let moves = if best.terminates { system.cyclic_moves() } else { best.stuck.clone() };
        let effort = if best.terminates { effort.share(Limit::RefiningShare) } else { effort };
        for_each_refinement(system, &moves, effort, |variant| {
            best.improve(Attempt::plain(variant, index, nameable, effort));
            best.is_settled()
        });
        best
    }

    fn improve(&mut self, other: Attempt) {
        self.terminates |= other.terminates;
        if is_improved_by(self.estimate.as_ref(), other.estimate.as_ref()) {
            self.estimate = other.estimate;
        }
    }

    /// The new values of the variables that the bound's measures are about.
    fn measured_updates<'a>(&self, system: &'a System) -> Vec<&'a (Var, Linear)> {
        let arguments = self.estimate.iter().flat_map(|estimate| &estimate.arguments);
        let measured = sorted(arguments.flat_map(|argument| argument.measure.vars()));
        let updates = system.cyclic_moves().into_iter().flat_map(|index| &system.transition(index).update);
        updates.filter(|(var, _)| measured.contains(var)).collect()
    }

    /// A loop that only counts runs for as long as its limit says.
    fn may_be_short(&self, system: &System) -> bool {
        let jumps = |(var, value): &(Var, Linear)| !value.is_parallel_to(&(*var).into());
        self.class().map_or(self.unrankable.is_none(), |class| {
            class > Class::CONSTANT && self.measured_updates(system).into_iter().any(jumps)
        })
    }

    /// Whether a measured variable's step is itself changed or computed by the loop.
    fn has_varying_steps(&self, system: &System) -> bool {
        let changed = system.changed_by(&system.cyclic_moves());
        let varies = |var: Var| changed.contains(&var) || matches!(system.symbols.origin(var), Some((_, None)));
        self.measured_updates(system)
            .into_iter()
            .any(|(updated, value)| value.vars().any(|var| var != *updated && varies(var)))
    }

    fn class(&self) -> Option<Class> {
        self.estimate.as_ref().map(|estimate| estimate.bound.class())
    }

    fn is_settled(&self) -> bool {
        self.class().is_some_and(|class| class <= Class::LINEAR)
    }

    pub fn obstacle(&self, system: &System, effort: Effort<'_>) -> Obstacle {
        if effort.is_spent() && self.unrankable.is_none() {
            return Obstacle::Effort;
        }
        if self.terminates {
            return Obstacle::Unsized(self.unsized_vars.clone());
        }
        let forms = self.stuck.iter().flat_map(|&index| system.transition(index).conditions());
        let origin = |var: Var| system.symbols.origin(var).map_or(var, |(receiver, _)| receiver);
        Obstacle::NoMeasure { tested: sorted(forms.flat_map(|form| form.vars().map(origin))) }
    }
}

pub(crate) fn is_improved_by(old: Option<&Estimate>, new: Option<&Estimate>) -> bool {
    new.is_some_and(|new| old.is_none_or(|old| new.bound.class() < old.bound.class()))
}

/// Offers systems with the same runs, cheapest first, until `is_enough` says so.
pub(crate) fn for_each_refinement(
    system: &System,
    moves: &[usize],
    effort: Effort<'_>,
    mut is_enough: impl FnMut(&System) -> bool,
) {
    let mut offer = |variant: Option<System>, refines: bool| {
        variant.is_some_and(|variant| {
            is_enough(&variant)
                || refines && refined(&variant, &variant.cyclic_moves(), effort).is_some_and(|finer| is_enough(&finer))
        }) || effort.is_spent()
    };
    let _ = offer(refined(system, moves, effort), false)
        || offer(split_by_signs(system, moves, effort), true)
        || offer(doubled(system, moves, effort), true);
}

impl Counter<'_> {
    pub fn estimate(&mut self, weights: &[(usize, i128)]) -> Option<Estimate> {
        let count = self.weighted(weights)?;
        let bound = count.bound.simplified(&self.known);
        Some(Estimate { bound, requires: Vec::new(), arguments: count.arguments, support: sorted(self.used.clone()) })
    }
}
