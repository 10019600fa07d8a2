//! Counts one loop's iterations in one system, and in refinements of it while that may pay.

use loopbound_numeric::{Class, Linear, Var};

use crate::counting::Counter;
use crate::hierarchy::Hierarchy;
use crate::refine::{doubled, refined, split_by_signs};
use crate::stall::Stall;
use crate::system::{Move, Moves, System, sorted};
use crate::{Effort, Estimate, LoopIndex, Obstacle, Operator, unroll};

pub(crate) struct Attempt {
    pub estimate: Option<Estimate>,
    pub terminates: bool,
    /// The moves of the cycles that have no measure.
    pub stuck: Moves,
    pub unsized_vars: Vec<Var>,
    pub stall: Option<Stall>,
}

impl Attempt {
    pub fn plain(system: &System, index: LoopIndex, nameable: &[Var], effort: Effort<'_>) -> Attempt {
        let ticks = system.ticks(index);
        let hierarchy = Hierarchy::of(system, |at| ticks.iter().any(|tick| tick.0 == at), effort);
        let stuck_levels = ticks.iter().filter_map(|tick| hierarchy.stuck_level(tick.0));
        let stuck = sorted(stuck_levels.flat_map(|level| level.moves.iter().copied()));
        let mut counter = Counter::new(system, &hierarchy, nameable, effort);
        let estimate = stuck.is_empty().then(|| counter.estimate(&ticks)).flatten();
        let unsized_vars = sorted(counter.unsized_vars);
        Attempt { estimate, terminates: stuck.is_empty(), stuck, unsized_vars, stall: hierarchy.stall }
    }

    pub fn thorough(system: &System, index: LoopIndex, nameable: &[Var], effort: Effort<'_>) -> Attempt {
        let mut best = Attempt::plain(system, index, nameable, effort);
        if best.may_be_short(system)
            && let Some(most) = unroll::longest_run(system, index, effort.share(10))
        {
            let support = sorted(
                system
                    .moves
                    .iter()
                    .flat_map(|own| own.step.transition.vars())
                    .filter(|&var| system.symbols.is_variable(var)),
            );
            best = Attempt {
                estimate: Some(Estimate { bound: most.into(), support, ..Estimate::default() }),
                terminates: true,
                ..best
            };
        }
        // Two steps of Euclid's algorithm halve a value that one step only lowers.

        let takes_remainder = |own: &Move| {
            own.step.transition.definitions.iter().any(|(symbol, operation)| {
                operation.operator == Operator::Remainder
                    && operation.right.as_var().and_then(|divisor| own.step.transition.new_value(divisor))
                        == Some(&(*symbol).into())
            })
        };
        if best.is_settled()
            && system.moves.iter().any(takes_remainder)
            && let Some(variant) = doubled(system, &system.cyclic_moves(), effort)
        {
            best.improve(Attempt::plain(&variant, index, nameable, effort));
        }
        if best.is_settled() || best.stall.is_some() {
            return best;
        }
        let moves = if best.terminates { system.cyclic_moves() } else { best.stuck.clone() };
        let effort = if best.terminates { effort.share(12) } else { effort };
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

    /// A loop that only counts runs for as long as its limit says.
    fn may_be_short(&self, system: &System) -> bool {
        let Some(estimate) = &self.estimate else { return self.stall.is_none() };
        let measured = sorted(estimate.arguments.iter().flat_map(|own| own.measure.vars()));
        let cycles = system.cyclic_moves();
        let mut updates = cycles.iter().flat_map(|&index| &system.transition(index).update);
        let jumps = |(var, value): &(Var, Linear)| measured.contains(var) && !value.is_parallel_to(&(*var).into());
        estimate.bound.as_constant().is_none() && updates.any(jumps)
    }

    fn is_settled(&self) -> bool {
        self.estimate.as_ref().is_some_and(|estimate| estimate.bound.class() <= Class::LINEAR)
    }

    pub fn obstacle(&self, system: &System, effort: Effort<'_>) -> Obstacle {
        if effort.is_spent() && self.stall.is_none() {
            return Obstacle::Effort;
        }
        if self.terminates {
            return Obstacle::Unsized(self.unsized_vars.clone());
        }
        let forms = self.stuck.iter().flat_map(|&index| system.transition(index).conditions());
        let origin = |var: Var| system.symbols.origin(var).map_or(var, |origin| origin.0);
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
