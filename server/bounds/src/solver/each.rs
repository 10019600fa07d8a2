//! The bound of one loop from one entry: as it stands, under a precondition, or by one of its exits alone.

use std::cell::LazyCell;

use loopbound_effort::Limit;
use loopbound_numeric::{Bound, Linear, Var};

use super::Solver;
use crate::counting::{Attempt, Estimate, LoopAnswer, Obstacle, conditional_bound};
use crate::program::{LoopIndex, Stay};
use crate::transitions::System;

struct Search {
    answer: LoopAnswer,
    /// Unknown values can keep a cycle going, so they can in any program with more runs.
    is_unrankable: bool,
}

impl Solver<'_> {
    pub(super) fn each(&self, index: LoopIndex) -> LoopAnswer {
        let (loop_, entries) = (&self.program.loops[index], self.system.entries(index));
        if self.system.ticks(index).is_empty() {
            return LoopAnswer { each: Some(Estimate::default()), terminates: true, ..LoopAnswer::default() };
        }
        if loop_.is_synthetic || entries.is_empty() {
            return LoopAnswer { terminates: loop_.is_synthetic, ..LoopAnswer::default() };
        }
        let mut answer = LoopAnswer { each: Some(Estimate::default()), terminates: true, ..LoopAnswer::default() };
        let steps = Limit::LoopSteps.steps() / entries.len().min(Limit::SharingEntries.value()) as u64;
        for &entry in &entries {
            let found = self.one_stay(index, entry, steps);
            answer.terminates &= found.terminates;
            answer.obstacle = found.obstacle.or(answer.obstacle);
            answer.hazards.extend(found.hazards);
            answer.each = answer
                .each
                .zip(found.each)
                .map(|(all, estimate)| if entries.len() == 1 { estimate } else { all.or(estimate) });
            if answer.each.is_none() && !answer.terminates {
                break;
            }
        }
        answer
    }

    /// The loop's answer for the runs that come in at this entry.
    fn one_stay(&self, index: LoopIndex, entry: usize, steps: u64) -> LoopAnswer {
        let (region, entry) = (self.region(entry), &self.system.locations[entry]);
        let is_crowded = !self.has_invariants || region.moves.len() > Limit::CrowdedLoop.value();
        let stay = LazyCell::new(|| Stay::new(&self.program, index, entry.node));
        let exits = LazyCell::new(|| stay.exits());
        if is_crowded && exits.are_blind {
            let thrift = self.thrift * Limit::ThriftIfBlind.steps();
            return blaming_lost_values(self.search(&region, index, steps, thrift).answer);
        }
        let Search { answer, is_unrankable } = self.search(&region, index, steps, self.thrift);
        let may_gain =
            !self.has_invariants || !is_unrankable && (is_crowded || answer.obstacle == Some(Obstacle::Effort));
        if answer.each.is_some() || !may_gain {
            return answer;
        }
        let slices = exits.slices.iter().filter(|vars| Limit::NarrowedVariables.allows(vars.len()));
        match Limit::NarrowedExits.cap(slices).find_map(|vars| self.narrowed(&stay, vars, &entry.invariant)) {
            Some(found) => LoopAnswer { terminates: found.terminates || answer.terminates, ..found },
            None if exits.has_lost_limit => blaming_lost_values(answer),
            None => answer,
        }
    }

    /// The answer for the loop with only these variables, if that has a bound.
    fn narrowed(&self, stay: &Stay<'_>, vars: &[Var], invariant: &[Linear]) -> Option<LoopAnswer> {
        let solver = Solver::new(stay.narrowed(vars, invariant), Limit::NarrowedThrift.steps(), self.effort.poll)?;
        let region = solver.region(*solver.system.entries(0).first()?);
        let answer = solver.search(&region, 0, Limit::LoopSteps.steps(), solver.thrift).answer;
        answer.each.is_some().then_some(answer)
    }

    fn search(&self, region: &System, index: LoopIndex, steps: u64, thrift: u64) -> Search {
        let (nameable, effort) =
            (&self.program.loops[index].nameable, self.effort.renewed(Limit::LoopSteps, steps / thrift));
        let attempt = Attempt::thorough(region, index, nameable, effort);
        let obstacle = attempt.estimate.is_none().then(|| attempt.obstacle(region, effort));
        let Attempt { estimate: each, terminates, unrankable, .. } = attempt;
        let mut answer = LoopAnswer { each, terminates, obstacle, ..LoopAnswer::default() };
        // In `i < n - 1` the limit has a name only if it does not wrap around.
        let converts =
            |&at: &usize| region.transition(at).definitions.iter().any(|(_, operation)| operation.may_wrap());
        let is_hopeful = answer.each.is_none() && (!terminates || region.outgoing[0].iter().any(converts));
        let effort = self.effort.renewed(Limit::PreconditionSteps, Limit::PreconditionSteps.steps() / thrift);
        if is_hopeful
            && let Some((mut estimate, conditions)) =
                conditional_bound(region, index, nameable, unrankable.as_ref(), effort)
        {
            if conditions.is_empty() {
                (answer.terminates, answer.obstacle) = (true, None);
            }
            estimate.requires.extend(conditions.iter().map(|(form, _)| Bound::from(form)));
            answer.hazards.extend(conditions.into_iter().map(|(_, hazard)| hazard));
            answer.each = Some(estimate);
        }
        Search { answer, is_unrankable: unrankable.is_some() }
    }
}

/// More steps would not bring an unknown value back.
fn blaming_lost_values(mut answer: LoopAnswer) -> LoopAnswer {
    if answer.obstacle == Some(Obstacle::Effort) {
        answer.obstacle = Some(Obstacle::NoMeasure { tested: Vec::new() });
    }
    answer
}
