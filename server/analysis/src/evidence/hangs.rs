//! The search for a way round a loop that never gets out, in a loop that is not shown to end.

use loopbound_abstraction::range_of;
use loopbound_bounds::{Endless, EndlessKind, HUGE, Hazard, LoopAnswer, Solver, Witness};
use loopbound_effort::Limit;
use loopbound_facts::{Flaw, LoopEvidence, Outside, Stuck};
use loopbound_ir::{BinaryOp, ExprKind, Name, PlaceKind, Statement, StatementKind};
use loopbound_numeric::Linear;
use loopbound_numeric::Var;
use loopbound_terms as terms;
use loopbound_terms::key::Key;

use super::Reader;

impl Reader<'_> {
    pub(super) fn look_for_hang(&self, index: usize, answer: &LoopAnswer, evidence: &mut LoopEvidence) {
        let (tested, has_exit) = (self.exit_vars(index), !self.loops.exits(self.function.body, index).is_empty());
        if !evidence.has_bound() {
            evidence.waits_for = self.outside_that_decides(index, answer, &tested);
        }
        let is_meant = match evidence.waits_for {
            Some(Outside::OtherThread) => true,
            Some(_) => !has_exit && self.touches_outside(index),
            None => false,
        };
        if is_meant || !self.plan.detailed[index] || self.plan.uses_array_lengths[index] {
            return;
        }
        // Nothing keeps a letter from being in two classes at once, so no proof may choose its classes.
        let is_class = |&(var, _): &(Var, i128)| matches!(self.legend.key(var), Some(Key::Class(..)));
        let endless = self.solver.endless(index, self.trusts_exits(index));
        match endless.filter(|endless| !endless.witness.state.iter().any(is_class)) {
            None if evidence.has_bound() || evidence.waits_for.is_some() => {}
            None => evidence.stuck = self.stall(index, &tested).map(Stuck::Suspected),
            Some(endless) if self.chooses_static(&endless.witness) => {}
            Some(Endless { kind: EndlessKind::ZeroStep(var), marks, .. }) => {
                if tested.contains(&var) && !self.ends_with_a_walk(index) {
                    let flaw =
                        Flaw::ZeroStep { counter: self.names().name(var), run: self.run(&Witness::default(), &marks) };
                    evidence.stuck = Some(Stuck::Suspected(flaw));
                }
            }
            Some(endless) => {
                evidence.hang = self.inputs_that_hang(&endless.witness).filter(|_| has_exit);
                self.examine(index, answer, endless, evidence);
            }
        }
    }

    /// Asks of a run that never ends whether a precondition, the contract or the state of the program rules it out.
    fn examine(&self, index: usize, answer: &LoopAnswer, mut endless: Endless, evidence: &mut LoopEvidence) {
        let tested = self.exit_vars(index);
        let wrapping = self.counter_that_wraps(index, answer, &endless, &tested);
        let needs_inputs = !endless.witness.is_closed && wrapping.is_none();
        if needs_inputs && evidence.has_bound() {
            evidence.stuck = self.pitfall_of_precondition(index, answer, &endless).map(Stuck::Suspected);
            return;
        }
        evidence.is_stuck_by_inputs = needs_inputs;
        let is_odd =
            wrapping.is_none() && self.needs_odd_state(index, &endless.witness) || self.is_never_given(index, &endless);
        if needs_inputs {
            let find = |solver: &Solver<'_>| {
                let found = solver.endless(index, self.trusts_exits(index));
                found.filter(|endless| !matches!(endless.kind, EndlessKind::ZeroStep(_)))
            };
            match self.within_contract(index, endless, &find) {
                Ok(natural) => endless = natural,
                Err(contract) => return self.bound_under_contract(index, &contract, evidence),
            }
        }
        // A flag that nothing sets is another way to write a main loop.
        if endless.witness.is_closed
            && self.touches_outside(index)
            && !self.changes_any(index, &tested)
            && tested.len() <= 2
        {
            evidence.waits_for = Some(Outside::UnsetFlag);
            return;
        }
        let cycle = self.cycle(&endless, wrapping);
        evidence.hang.take_if(|_| is_odd);
        evidence.stuck = Some(match () {
            () if is_odd => Stuck::InOddState(cycle),
            () if self.loops.exits(self.function.body, index).is_empty() => Stuck::ByDesign(Flaw::EndlessLoop(cycle)),
            () => Stuck::Proved(Flaw::EndlessLoop(cycle)),
        });
    }

    /// Whether the run needs an input to be outside the constants that the program gives it, and no other run does.
    fn is_never_given(&self, index: usize, endless: &Endless) -> bool {
        let given = self.given_values(&endless.witness);
        let is_given = |(var, values): &(Var, Vec<i128>)| {
            endless.witness.inputs.iter().any(|(input, value)| input == var && values.contains(value))
        };
        let Some((var, values)) = given.iter().find(|input| !is_given(input)) else { return false };
        let hangs_for = |&value: &i128| {
            let terms = [Linear::from(*var) - value, -Linear::from(*var) + value];
            self.solver
                .under(&terms, index)
                .is_some_and(|solver| solver.endless(index, self.trusts_exits(index)).is_some())
        };
        values.len() <= Limit::GivenValues.value() && !values.iter().any(hangs_for)
    }

    /// The loop has a bound under a precondition, but one that rules out a value which callers may well pass.
    fn pitfall_of_precondition(&self, index: usize, answer: &LoopAnswer, endless: &Endless) -> Option<Flaw> {
        let run = self.run(&Witness::default(), &endless.marks);
        if let Some(limit) = self.wrapping_limit(index, &endless.witness) {
            return Some(Flaw::WrappingLimit { limit, run });
        }
        // A global has an initialiser, which is not in sight here.
        let is_global = |var: Var| matches!(self.legend.key(var), Some(Key::Value(place)) if matches!(place.kind, PlaceKind::Global(_)));
        let multiplied = answer.hazards.iter().find_map(|hazard| match *hazard {
            Hazard::Multiplied(var) if endless.witness.state.contains(&(var, 0)) && !is_global(var) => Some(var),
            _ => None,
        });
        multiplied.map(|var| Flaw::OnlyMultiplied { counter: self.names().name(var), run })
    }

    /// A narrow counter that wraps around before its limit, with its greatest value.
    fn counter_that_wraps(
        &self,
        index: usize,
        answer: &LoopAnswer,
        endless: &Endless,
        tested: &[Var],
    ) -> Option<(Var, i128)> {
        let ruled_out = answer.hazards.iter().find_map(|hazard| match *hazard {
            Hazard::Wrap { var: Some(var), greatest } if greatest < HUGE => Some((var, greatest)),
            _ => None,
        });
        ruled_out.or_else(|| self.wrapping_counter(index, tested).filter(|_| endless.kind != EndlessKind::Diverges))
    }

    /// Whether the integer program has every way out of the loop.
    fn trusts_exits(&self, index: usize) -> bool {
        let (body, vars) = (self.function.body, self.exit_vars(index));
        let always_returns = self.loops.statements(body, index).all(|statement| match &statement.kind {
            StatementKind::Call(call) => {
                self.function.callees.of(call).summary().is_none_or(|callee| !callee.may_leave)
            }
            StatementKind::Clobber { .. } => false,
            _ => true,
        });
        let is_assumed = !self.legend.assumptions(body, &body.loops[index].blocks, &vars, &[]).is_empty();
        always_returns && !is_assumed && !self.plan.uses_array_lengths[index]
    }

    /// A narrow variable that an exit compares with a limit, that the loop counts up, and that wraps around instead.
    fn wrapping_counter(&self, index: usize, vars: &[Var]) -> Option<(Var, i128)> {
        let body = self.function.body;
        let is_step = |statement: &Statement, place: &terms::PlaceRef| {
            let StatementKind::Assign(target, value) = &statement.kind else { return false };
            let sum = if let ExprKind::Cast(inner) = &value.kind { inner } else { value };
            target == place
                && matches!(&sum.kind, ExprKind::Binary(BinaryOp::Add, _, step) if terms::constant(step) == Some(1))
        };
        let is_compared = |place: &terms::PlaceRef| {
            let mut exits = self.loops.exits(body, index).into_iter().filter_map(|(_, guard)| guard);
            exits.any(|guard| matches!(&guard.condition.kind, ExprKind::Binary(BinaryOp::Less | BinaryOp::LessEqual | BinaryOp::NotEqual, left, _) if terms::operands_read(left) == [place]))
        };
        vars.iter().find_map(|&var| {
            let Some(Key::Value(place)) = self.legend.key(var) else { return None };
            let greatest = range_of(&place.ty).greatest.filter(|&greatest| greatest < HUGE)?;
            let always = self.loops.cyclic[index]
                .iter()
                .filter(|&&block| body.graph.0[block].statements.iter().any(|statement| is_step(statement, place)));
            (is_compared(place) && always.into_iter().any(|&block| self.loops.is_passed_each_time(body, index, block)))
                .then_some((var, greatest))
        })
    }

    /// The unsigned `n` of an exit `i <= n - 1`, if the run has it at 0.
    fn wrapping_limit(&self, index: usize, witness: &Witness) -> Option<Name> {
        let is_zero = |place: &terms::PlaceRef| {
            witness
                .inputs
                .iter()
                .any(|&(var, value)| value == 0 && self.legend.key(var) == Some(&Key::Value(place.clone())))
        };
        self.loops.exits(self.function.body, index).into_iter().find_map(|(_, guard)| {
            let ExprKind::Binary(BinaryOp::LessEqual, _, limit) = &guard?.condition.kind else { return None };
            let ExprKind::Binary(BinaryOp::Subtract, count, one) = &limit.kind else { return None };
            let is_unsigned = range_of(&limit.ty).least == Some(0);
            let count = terms::loaded(count)
                .filter(|place| is_unsigned && terms::constant(one) == Some(1) && is_zero(place))?;
            Some(self.speller.sketch_place(count).into())
        })
    }

    fn changes_any(&self, index: usize, vars: &[Var]) -> bool {
        let program = self.solver.program();
        let inside = program.edges.iter().filter(|edge| program.is_inside(program.nodes[edge.source].within, index));
        inside.flat_map(|edge| &edge.commands).flat_map(|command| command.writes()).any(|var| vars.contains(&var))
    }
}
