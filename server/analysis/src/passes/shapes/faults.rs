//! Assertions, null pointers, lost memory and endless walks, as the split program shows them.

use loopbound_abstraction::Role;
use loopbound_bounds::{EndlessKind, Witness};
use loopbound_facts::{Addition, AssertionEvidence, Evidence, Failure, Fault, Flaw, LoopAddition, Run, Sample, Stuck};
use loopbound_ir::SiteId;
use loopbound_numeric::Var;
use loopbound_shape::Mishap;
use loopbound_terms::key::Key;
use loopbound_terms::spelling::Speller;

use super::Solved;
use crate::contract::NaturalContract;
use crate::judge::{Combine, Standing};

impl Solved<'_, '_> {
    /// `mishaps` come with their nodes.
    pub(super) fn assertions(&self, known: &Evidence, mishaps: &[(Mishap, usize)]) -> Vec<Addition> {
        let failure = |site: SiteId| {
            let node =
                mishaps.iter().find(|(mishap, _)| *mishap == Mishap::FailedAssertion(site)).map(|&(_, node)| node);
            if node.is_none_or(|node| !self.solver.may_reach(node)) && !self.shapes.is_presumptuous() {
                Failure::Impossible
            } else if node.and_then(|node| self.solver.run_to(node)).is_some_and(|witness| witness.is_closed) {
                Failure::Shown
            } else {
                Failure::Open
            }
        };
        let open = known.assertions.iter().filter(|assertion| assertion.failure == Failure::Open);
        open.map(|&AssertionEvidence { site, .. }| {
            Addition::Assertion(AssertionEvidence { site, failure: failure(site) })
        })
        .collect()
    }

    /// The mishap as a fault, if a natural run reaches its node. `always_fails` says that no run ends in any other way.
    pub(super) fn fault(&self, known: &Evidence, mishap: &Mishap, node: usize, always_fails: bool) -> Option<Addition> {
        let with_run = |run: Run| match mishap.clone() {
            Mishap::NullDereference { site, within } => {
                Some(Fault { site, flaw: Flaw::NullDereference { within, run } })
            }
            Mishap::LostPointer { site, within } => Some(Fault { site, flaw: Flaw::LostPointer { within, run } }),
            // What `main` holds is freed when it returns.
            Mishap::Abandoned(site) if self.subject.function.body.name != "main" => {
                Some(Fault { site, flaw: Flaw::Abandoned(run) })
            }
            Mishap::Abandoned(_) | Mishap::FailedAssertion(_) => None,
        };
        with_run(Run::default()).filter(|fault| !known.has_fault_like(fault))?;
        let witness = self.solver.run_to(node).filter(|witness| always_fails || self.is_natural(witness))?;
        with_run(self.run(&witness)).map(Addition::Fault)
    }

    /// Loops that go round a cycle which the code itself has made, or that make their list grow.
    pub(super) fn endless_walks(&self, known: &Evidence) -> Vec<Addition> {
        let stuck = |index: usize| {
            let endless = self
                .solver
                .endless(index, false)
                .filter(|endless| !matches!(endless.kind, EndlessKind::ZeroStep(_)))?;
            Some(Addition::Loop(
                index,
                LoopAddition::Stuck(Stuck::Proved(Flaw::EndlessWalk(self.run(&endless.witness)))),
            ))
        };
        let open = known.known_loops().filter(|(_, found)| found.is_unexplained() && !self.shapes.is_presumptuous());
        open.map(|(index, _)| index).filter(|&index| self.survey.tests_nodes(index)).filter_map(stuck).collect()
    }

    /// Whether the run needs no structure from outside, relates no two arguments, and keeps the contract of the one
    /// that it may need.
    fn is_natural(&self, witness: &Witness) -> bool {
        let is_admitted = |&(var, value): &(Var, i128)| {
            let key = self.shapes.roles().get(var.index()).and_then(Role::key);
            let place = if let Some(Key::Value(place)) = key { Some(place) } else { None };
            !self.shapes.inputs().contains(&var) && NaturalContract::of(self.subject.function.body).admits(place, value)
        };
        witness.inputs.len() <= 1 && witness.inputs.iter().all(is_admitted)
    }

    fn run(&self, witness: &Witness) -> Run {
        let sample = |&(var, value): &(Var, i128)| {
            let (body, key) = self.shapes.key_in_any_frame(var)?;
            let speller = Speller::new(body);
            let is_named = !matches!(&key, Key::Value(place) if speller.is_temporary(place));
            is_named.then(|| Sample { name: speller.key(&key).into(), value })
        };
        Run { example: witness.inputs.iter().filter_map(sample).collect(), path: Vec::new() }
    }
}
