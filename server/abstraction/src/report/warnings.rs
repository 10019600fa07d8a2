//! Loops and calls that are not shown to end: which are meant so, which are proved endless, and which to warn of.

use loopbound_bounds::{Endless, EndlessKind, HUGE, Hazard, LoopAnswer, Obstacle, Outcome, Solver, Witness};
use loopbound_ir::{BinaryOp, ExprKind, Linkage, PlaceKind, SiteId, StatementKind};
use loopbound_numeric::{Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::key::Key;

use super::{CallReport, LoopReport, Reporter};
use crate::slice::CallSite;
use crate::summary::Effects;
use crate::text::claim::MATH;
use crate::{Finding, FindingKind, Verdict};

impl Reporter<'_> {
    /// Whether the integer program has every way out of the loop.
    fn trusts_exits(&self, index: usize) -> bool {
        let (body, vars) = (self.function.body, self.exit_vars(index));
        let always_returns = self.loops.statements(body, index).all(|own| match &own.kind {
            StatementKind::Call(call) => self.function.callees.of(call).summary().is_none_or(|own| !own.may_leave),
            StatementKind::Clobber { .. } => false,
            _ => true,
        });
        let is_assumed = !self.legend.assumptions(body, &body.loops[index].blocks, &vars, &[]).is_empty();
        always_returns && !is_assumed && !self.plan.uses_array_lengths[index]
    }

    /// Whether an exit reads a pointer that the loop moves on through memory. The loop then ends with the structure,
    /// whatever its counters do.
    fn ends_with_a_walk(&self, index: usize) -> bool {
        let body = self.function.body;
        let moves: Vec<(&terms::PlaceRef, &terms::ExprRef)> = (self.loops.statements(body, index))
            .filter_map(|own| match &own.kind {
                StatementKind::Assign(place, value) if terms::is_pointer(&place.ty) => Some((place, value)),
                _ => None,
            })
            .collect();
        let is_read_through = |pointer: &terms::PlaceRef, value: &terms::ExprRef| {
            let through = terms::loaded(terms::uncast(value)).and_then(|cell| terms::pointer_of(cell));
            through.is_some_and(|own| terms::loads(own).contains(&pointer))
        };
        let guards = self.loops.exits(body, index).into_iter().filter_map(|(_, guard)| guard);
        guards.flat_map(|guard| terms::loads(&guard.condition)).any(|pointer| {
            moves.iter().any(|own| own.0 == pointer) && moves.iter().any(|own| is_read_through(pointer, own.1))
        })
    }

    pub(super) fn judge_endless(&self, index: usize, answer: &LoopAnswer, report: &mut LoopReport) {
        let (body, vars) = (self.function.body, self.exit_vars(index));
        let own = &body.loops[index];
        let has_exit = !self.loops.exits(body, index).is_empty();
        let is_external = self.legend.losses_in(&own.blocks, &vars).iter().any(|(_, loss)| loss.is_external)
            && answer.obstacle != Some(Obstacle::Effort);
        if report.facts.verdict == Verdict::Unknown && (is_external || !has_exit && self.is_observable(index)) {
            report.facts.verdict = Verdict::External;
        }
        if report.facts.verdict == Verdict::Unknown && self.awaits_others(index, &vars) {
            report.facts.verdict = Verdict::External;
            report.facts.reason = Some("it waits for another thread or a signal handler to end it".to_owned());
            report.facts.advice = None;
            return;
        }
        let is_main_loop = !has_exit && report.facts.verdict == Verdict::External;
        let is_choice_only = || {
            self.loops.statements(body, index).all(|own| match &own.kind {
                StatementKind::Call(call) => !self.function.callees.of(call).is_observable(),
                other => !terms::accessed(other).iter().any(|place| place.is_volatile),
            })
        };
        if !self.plan.detailed[index] || self.plan.uses_array_lengths[index] || is_main_loop && !is_choice_only() {
            return;
        }
        // Nothing keeps a letter from being in two classes at once, so no proof may choose its classes.
        let is_class = |own: &(Var, i128)| matches!(self.legend.key(own.0), Some(Key::Class(..)));
        let endless = self.solver.endless(index, self.trusts_exits(index));
        let Some(endless) = endless.filter(|own| !own.witness.state.iter().any(is_class)) else {
            report.finding = (report.facts.verdict == Verdict::Unknown).then(|| self.stall(index, &vars)).flatten();
            return;
        };
        // Only the function itself sets its static variables, so they cannot be chosen freely.
        let is_private = |place: &terms::PlaceRef| matches!(&terms::root(place).kind, PlaceKind::Global(global) if matches!(global.linkage, Linkage::Block { .. }));
        let inputs = endless.witness.inputs.iter().filter_map(|input| self.legend.key(input.0)).flat_map(Key::exprs);
        if inputs.into_iter().any(|input| terms::loads(&input).into_iter().any(is_private)) {
            return;
        }
        let warn = |kind: FindingKind, message: String, run: &Endless| {
            Some(Finding { kind, site: own.site, message, related: self.path(&run.marks) })
        };
        if let EndlessKind::ZeroStep(var) = endless.kind {
            if !vars.contains(&var) || self.ends_with_a_walk(index) {
                return;
            }
            let message = format!(
                "may never end: the step of `{}` comes from data, and nothing keeps it from being 0",
                self.name(var)
            );
            report.facts.reason = Some(message.replacen("may never end: ", "", 1));
            report.facts.advice = Some("leave the loop when the step is 0".to_owned());
            report.facts.verdict =
                if report.facts.verdict == Verdict::Conditional { Verdict::Conditional } else { Verdict::Unknown };
            report.finding = warn(FindingKind::UnboundedLoop, message, &endless);
            return;
        }
        report.hang = self.hang(&endless.witness).filter(|_| has_exit);
        let narrow = answer.hazards.iter().find_map(|hazard| match hazard {
            Hazard::Wrap { var: Some(var), greatest } if *greatest < HUGE => Some((*var, *greatest)),
            _ => None,
        });
        let narrow =
            narrow.or_else(|| self.wrapping_counter(index, &vars).filter(|_| endless.kind != EndlessKind::Diverges));
        if report.facts.verdict == Verdict::Conditional && !endless.witness.is_closed && narrow.is_none() {
            // A global has an initialiser, which is not in sight here.
            let is_global = |var: Var| matches!(self.legend.key(var), Some(Key::Value(place)) if matches!(place.kind, PlaceKind::Global(_)));
            let is_zero = |var: Var| endless.witness.state.contains(&(var, 0)) && !is_global(var);
            if let Some(limit) = self.wrapping_limit(index, &endless.witness) {
                let message =
                    format!("never ends when `{limit}` is 0: `{limit} - 1` wraps around to the greatest value");
                report.finding = warn(FindingKind::UnboundedLoop, message, &endless);
            } else if let Some(Hazard::Multiplied(var)) =
                answer.hazards.iter().find(|own| matches!(own, Hazard::Multiplied(var) if is_zero(*var)))
            {
                let message = format!("never ends if `{}` starts at 0: it is only multiplied", self.name(*var));
                report.finding = warn(FindingKind::UnboundedLoop, message, &endless);
            }
            return;
        }
        report.is_excusable = !endless.witness.is_closed && narrow.is_none();
        let find = |solver: &Solver<'_>| {
            solver.endless(index, self.trusts_exits(index)).filter(|own| !matches!(own.kind, EndlessKind::ZeroStep(_)))
        };
        let is_odd = narrow.is_none() && self.needs_odd_state(index, &endless.witness);
        let endless = match report.is_excusable.then(|| self.within_contract(index, endless.clone(), &find)) {
            Some(Err(contract)) => return self.report_contract(index, &contract, report),
            Some(Ok(natural)) => natural,
            None => endless,
        };
        // A flag that nothing sets is another way to write a main loop.
        let is_flagged =
            endless.witness.is_closed && !is_choice_only() && !self.changes_any(index, &vars) && vars.len() <= 2;
        if is_flagged {
            report.facts.verdict = Verdict::External;
            return;
        }
        let message = self.describe(&endless, narrow);
        if is_odd {
            report.facts.reason = Some(message.replacen("never ends when", "nothing in sight rules out that", 1));
            (report.hang, report.facts.advice) = (None, Some(super::reasons::ASSUME.to_owned()));
            return;
        }
        report.facts.verdict = Verdict::Nonterminating;
        report.facts.reason =
            Some(message.replacen("never ends when", "it is stuck when", 1).replacen("never ends: ", "", 1));
        report.facts.advice = None;
        report.finding = warn(FindingKind::NonterminatingLoop, message, &endless).filter(|_| has_exit);
    }

    /// A narrow variable that an exit compares with a limit, that the loop counts up, and that wraps around instead.
    fn wrapping_counter(&self, index: usize, vars: &[Var]) -> Option<(Var, i128)> {
        let body = self.function.body;
        let is_step = |own: &loopbound_ir::Statement, place: &terms::PlaceRef| {
            let StatementKind::Assign(target, value) = &own.kind else { return false };
            let sum = if let ExprKind::Cast(inner) = &value.kind { inner } else { value };
            target == place
                && matches!(&sum.kind, ExprKind::Binary(BinaryOp::Add, _, step) if terms::constant(step) == Some(1))
        };
        let is_compared = |place: &terms::PlaceRef| {
            let mut exits = self.loops.exits(body, index).into_iter().filter_map(|exit| exit.1);
            exits.any(|guard| matches!(&guard.condition.kind, ExprKind::Binary(BinaryOp::Less | BinaryOp::LessEqual | BinaryOp::NotEqual, left, _) if terms::operands_read(left) == [place]))
        };
        vars.iter().find_map(|&var| {
            let Some(Key::Value(place)) = self.legend.key(var) else { return None };
            let greatest = crate::model::range_of(&place.ty).greatest.filter(|&greatest| greatest < HUGE)?;
            let always = self.loops.cyclic[index]
                .iter()
                .filter(|&&block| body.graph.0[block].statements.iter().any(|own| is_step(own, place)));
            (is_compared(place) && always.into_iter().any(|&block| self.loops.is_passed_each_time(body, index, block)))
                .then_some((var, greatest))
        })
    }

    /// The unsigned `n` of an exit `i <= n - 1`, if the run has it at 0.
    fn wrapping_limit(&self, index: usize, witness: &Witness) -> Option<String> {
        let is_zero = |place: &terms::PlaceRef| {
            witness.inputs.iter().any(|own| own.1 == 0 && self.legend.key(own.0) == Some(&Key::Value(place.clone())))
        };
        self.loops.exits(self.function.body, index).into_iter().find_map(|exit| {
            let ExprKind::Binary(BinaryOp::LessEqual, _, limit) = &exit.1?.condition.kind else { return None };
            let ExprKind::Binary(BinaryOp::Subtract, count, one) = &limit.kind else { return None };
            let is_unsigned = crate::model::range_of(&limit.ty).least == Some(0);
            let count =
                terms::loaded(count).filter(|own| is_unsigned && terms::constant(one) == Some(1) && is_zero(own))?;
            Some(self.source.sketch_place(count))
        })
    }

    fn changes_any(&self, index: usize, vars: &[Var]) -> bool {
        let program = self.solver.program();
        let inside = program.edges.iter().filter(|edge| program.is_inside(program.nodes[edge.source].within, index));
        inside.flat_map(|edge| &edge.commands).flat_map(|command| command.writes()).any(|var| vars.contains(&var))
    }

    pub(super) fn path(&self, marks: &[u32]) -> Vec<(SiteId, String)> {
        let mut steps: Vec<(SiteId, String)> = Vec::new();
        for mark in marks {
            let step = (SiteId(mark / 2), format!("this test is {} each time", mark % 2 == 1));
            if !steps.iter().any(|own| own.0 == step.0) {
                steps.push(step);
            }
        }
        steps
    }

    /// Conditions in the source's names. Pointers are only said to be null or not.
    fn conditions(&self, region: &[Linear]) -> Vec<String> {
        let mut found = Vec::new();
        for form in loopbound_numeric::irredundant(region.to_vec()) {
            let keys: Option<Vec<&Key>> = form.vars().map(|var| self.legend.key(var)).collect();
            let (names, bound) = self.shown(&(&form).into());
            let is_equality = region.contains(&-&form);
            match keys.as_deref() {
                Some([Key::Length(_)]) | None => {}
                Some(keys) if keys.iter().any(|key| matches!(key, Key::Terminator(..) | Key::Literal(_))) => {}
                _ if is_equality && form.terms().first().is_some_and(|term| term.1 < 0) => {}
                Some([key]) if key.is_address() => {
                    found.push(format!("`{}` is {}null", self.source.key(key), if is_equality { "" } else { "not " }));
                }
                _ if is_equality && bound.offset() == -1 => {
                    found.push(format!("`{}`", names.inequality(&-bound, ["="; 4])))
                }
                _ => found.push(format!("`{}`", names.inequality(&bound, if is_equality { ["="; 4] } else { MATH }))),
            }
        }
        found.truncate(4);
        found
    }

    pub(super) fn example(&self, witness: &Witness) -> String {
        let shown = |&(var, value): &(Var, i128)| {
            let key = self.legend.key(var).filter(|key| matches!(key, Key::Value(_)) && !key.is_address())?;
            Some(format!("`{}` = {value}", self.source.key(key)))
        };
        let values = if witness.inputs.is_empty() { &witness.state } else { &witness.inputs };
        let values: Vec<String> = values.iter().filter_map(shown).take(4).collect();
        if values.is_empty() { String::new() } else { format!(" (for example with {})", values.join(", ")) }
    }

    fn describe(&self, endless: &Endless, narrow: Option<(Var, i128)>) -> String {
        let conditions = self.conditions(&endless.region);
        let when = if conditions.is_empty() { String::new() } else { format!(" when {}", conditions.join(" and ")) };
        let why = match (&endless.kind, narrow) {
            (_, Some((var, greatest))) => format!("`{}` cannot exceed {greatest} and wraps around", self.name(var)),
            (EndlessKind::Repeats(0 | 1), _) => "an iteration changes nothing that the exits test".to_owned(),
            (EndlessKind::Repeats(period), _) => format!("the same values come back every {period} iterations"),
            (EndlessKind::Diverges, _) => "the values never get closer to an exit".to_owned(),
            _ => "no exit test can ever succeed".to_owned(),
        };
        // The example must also give the data that the loop is stuck on.
        let mut witness = endless.witness.clone();
        let is_data =
            |var: Var| matches!(self.legend.key(var), Some(Key::Value(place)) if terms::as_local(place).is_none());
        let is_missing = |own: &&(Var, i128)| {
            is_data(own.0)
                && endless.region.iter().any(|form| form.mentions(own.0))
                && endless.witness.inputs.iter().all(|input| !is_data(input.0))
        };
        witness.inputs.extend(endless.witness.state.iter().filter(is_missing));
        format!("never ends{when}: {why}{}", self.example(&witness))
    }

    fn hang(&self, witness: &Witness) -> Option<Effects> {
        let conditions = witness.conditions.as_ref()?;
        let mut vars: Vec<Var> = conditions.iter().flat_map(Linear::vars).collect();
        vars.sort_unstable();
        vars.dedup();
        let is_input = |var: &&Var| self.solver.program().inputs.contains(var);
        let inputs =
            vars.iter().map(|var| self.legend.key(*Some(var).filter(is_input)?).cloned()).collect::<Option<_>>()?;
        let constraints =
            conditions.iter().map(|own| own.rename(|var| Var(vars.binary_search(&var).unwrap_or(0) as u32))).collect();
        Some(Effects { inputs, outcomes: vec![Outcome { constraints, is_exact: true }], ..Effects::default() })
    }

    /// A call is reported where its own arguments, and not its caller's, send the callee into an endless loop.
    pub(super) fn judge_call(&self, call: &CallSite, report: &mut CallReport) {
        let stuck = self.legend.hangs.iter().filter(|own| own.0 == call.position);
        let Some(witness) = stuck.into_iter().find_map(|own| self.solver.run_to(own.1)) else { return };
        report.hang = self.hang(&witness);
        if witness.is_closed || call.verdict == Verdict::Nonterminating {
            report.verdict = Verdict::Nonterminating;
        }
        if witness.is_closed && matches!(call.verdict, Verdict::Conditional | Verdict::Unknown) {
            let message = format!(
                "`{}` never returns when it is called with these arguments{}",
                call.name,
                self.example(&witness)
            );
            report.finding =
                Some(Finding { kind: FindingKind::NonterminatingLoop, site: call.site, message, related: Vec::new() });
        }
    }
}
