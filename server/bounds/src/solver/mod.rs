//! The questions that can be asked of an integer program.

mod each;

use loopbound_effort::{Limit, Limits, watch};
use loopbound_numeric::{Bound, Linear, irredundant};

use crate::counting::{Attempt, ChargeAnswer, Estimate, LoopAnswer, add_totals, joint_total};
use crate::effort::Effort;
use crate::invariants::{analyse, restricted};
use crate::nontermination::{Endless, Witness, find_endless, find_stall, reach};
use crate::program::{LoopIndex, Program, hoist_invariant_operations, trimmed};
use crate::transitions::{System, Transition, execute_paths, thread_exits};

/// Each question notes the limits that it meets in the caller's `watch`, but `bounds` puts them into its answers.
pub struct Solver<'a> {
    program: Program,
    system: System,
    /// False if the invariants of the whole program were too much work, so that each loop needs its own.
    has_invariants: bool,
    /// The nodes whose invariants leave out the runs that are led past them.
    bypassed: Vec<usize>,
    effort: Effort<'a>,
    /// Allowances are divided by this.
    thrift: u64,
    /// The limits that were met on the way to `system`, on which every answer rests.
    limits: Limits,
}

/// One way to reach the exit, as constraints on the outputs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub constraints: Vec<Linear>,
    /// Every solution of the constraints can occur.
    pub is_exact: bool,
}

impl<'a> Solver<'a> {
    /// `None` if the program has too many paths. `poll` is called often, and may unwind to cancel the work.
    pub fn new(mut program: Program, thrift: u64, poll: &'a dyn Fn()) -> Option<Solver<'a>> {
        hoist_invariant_operations(&mut program);

        let steps = Limit::InvariantSteps.steps() / thrift + Limit::StepsPerNode.steps() * program.nodes.len() as u64;
        let (prepared, limits) = watch(|| {
            let effort = Effort::new(Limit::InvariantSteps, steps, poll);
            let mut raw = execute_paths(&trimmed(&program), effort)?;
            let bypassed = thread_exits(&mut raw, &program);
            let effort = effort.renewed(Limit::InvariantSteps, steps);
            let system = analyse(raw, effort);
            Some((system, !effort.is_spent(), bypassed, effort))
        });
        limits.note();
        let (system, has_invariants, bypassed, effort) = prepared?;
        Some(Solver { program, system, has_invariants, bypassed, effort, thrift, limits })
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    fn allowance(&self, limit: Limit) -> Effort<'a> {
        self.effort.renewed(limit, limit.steps() / self.thrift)
    }

    /// The answers for the loops, by their index, and for the charges, by their id.
    pub fn bounds(&self, charge_count: usize) -> (Vec<LoopAnswer>, Vec<ChargeAnswer>) {
        let each = |index: LoopIndex| {
            let (answer, limits) = watch(|| self.each(index));
            LoopAnswer { limits: limits | self.limits, ..answer }
        };
        let mut loops: Vec<LoopAnswer> = (0..self.program.loops.len()).map(each).collect();
        let generosity = if self.program.is_fully_known() { Limit::TotalsGenerosity.steps() } else { 1 };
        let for_nodes = Limit::StepsPerNode.steps() / 2 * self.program.nodes.len() as u64;
        let steps = generosity * Limit::TotalSteps.steps() / self.thrift + for_nodes;
        let mut charges = add_totals(
            &self.program,
            &self.system,
            &mut loops,
            charge_count,
            self.effort.renewed(Limit::TotalSteps, steps),
        );
        charges.iter_mut().for_each(|answer| answer.limits |= self.limits);
        (loops, charges)
    }

    /// The iterations in one run of the first `count` loops, if fewer than their `answers` add up to.
    pub fn joint_total(&self, answers: &[LoopAnswer], count: usize) -> Option<Estimate> {
        joint_total(&self.program, &self.system, &answers[..count], self.allowance(Limit::JointTotalSteps))
    }

    fn region(&self, entry: usize) -> System {
        let region = self.system.region(entry, &self.program);
        if self.has_invariants { region } else { analyse(region.to_raw(), self.allowance(Limit::InvariantSteps)) }
    }

    fn location_of(&self, node: usize) -> Option<usize> {
        self.system.locations.iter().position(|location| location.node == node).filter(|&at| self.system.is_reached(at))
    }

    /// False only if no run reaches this node, which no edge leaves.
    pub fn may_reach(&self, node: usize) -> bool {
        self.location_of(node).is_some()
    }

    /// A run that reaches this node, which no edge leaves.
    pub fn run_to(&self, node: usize) -> Option<Witness> {
        reach(&self.system, self.location_of(node)?, &Transition::default(), self.allowance(Limit::WitnessSteps))
    }

    /// Constraints that hold whenever a run is at this head or entry of a loop.
    pub fn invariant_at(&self, node: usize) -> &[Linear] {
        let location = self.location_of(node).filter(|_| !self.bypassed.contains(&node));
        location.map_or(&[], |at| &self.system.locations[at].invariant)
    }

    /// The bound from one entry of another program's first loop, with no search for a precondition.
    pub fn bound_of(&self, other: Program) -> Option<Bound> {
        let solver = Solver::new(other, Limit::ListingCheckThrift.steps(), self.effort.poll)?;
        let [entry] = solver.system.entries(0)[..] else { return None };
        let (nameable, effort) = (&solver.program.loops[0].nameable, solver.allowance(Limit::LoopSteps));
        Some(Attempt::thorough(&solver.region(entry), 0, nameable, effort).estimate?.bound)
    }

    /// An allowance for work that is done with the answers. `steps` is the limit's value, scaled to the task.
    pub fn effort(&self, limit: Limit, steps: u64) -> Effort<'a> {
        self.effort.renewed(limit, steps)
    }

    /// `trusts_exits` says that the program's loop has every exit of the real one, and blocks nowhere.
    pub fn endless(&self, index: LoopIndex, trusts_exits: bool) -> Option<Endless> {
        let effort = self.allowance(Limit::WitnessSteps);
        let region = |entry: usize| self.region(entry);
        find_endless(&self.program, &self.system, index, trusts_exits.then_some(&region), effort)
    }

    /// The solver for the runs whose inputs meet the conditions. `None` if the loop starts no iteration in those.
    pub fn under(&self, conditions: &[Linear], index: LoopIndex) -> Option<Solver<'a>> {
        let (system, limits) = watch(|| restricted(&self.system, conditions, self.allowance(Limit::InvariantSteps)));
        limits.note();
        let system = system?;
        (!system.ticks(index).is_empty()).then(|| Solver {
            program: self.program.clone(),
            system,
            bypassed: self.bypassed.clone(),
            limits: self.limits | limits,
            ..*self
        })
    }

    /// A round of the loop that changes nothing if its data is the same again, and whose marks are `is_wanted`.
    pub fn stall(&self, index: LoopIndex, is_wanted: &dyn Fn(&[u32]) -> bool) -> Option<Endless> {
        find_stall(
            &self.program,
            &self.system,
            index,
            is_wanted,
            self.allowance(Limit::WitnessSteps).share(Limit::ProofShare),
        )
    }

    /// The ways to reach the exit: at most `most`, and none if it cannot be reached.
    pub fn outcomes(&self, most: usize) -> Vec<Outcome> {
        let Some(exit) = self.program.exit.and_then(|node| self.location_of(node)) else { return Vec::new() };
        let mut outcomes: Vec<Outcome> = Vec::new();
        for move_ in self.system.incoming[exit].iter().map(|&index| &self.system.moves[index]) {
            let path = &move_.step.transition;
            let is_plain = path.apart.is_empty() && path.implications.is_empty() && path.doubts.is_empty();
            let has_symbols = path.vars().iter().any(|&var| !self.system.symbols.is_variable(var));
            let is_exact = move_.source == 0 && is_plain && !has_symbols && path.dropped.is_none();
            let outcome = Outcome { constraints: irredundant(move_.step.postcondition()), is_exact };
            if !outcomes.contains(&outcome) {
                outcomes.push(outcome);
            }
        }
        if outcomes.len() <= most {
            return outcomes;
        }
        let constraints: Vec<Linear> = self.system.locations[exit].invariant.clone();
        vec![Outcome { constraints, is_exact: false }]
    }
}
