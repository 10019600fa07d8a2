//! What one call costs in all, and whether it returns.

use loopbound_abstraction::{CallSite, Work};
use loopbound_bounds::Estimate;
use loopbound_effort::Limits;
use loopbound_facts::{CallEvidence, Cost, Termination};
use loopbound_numeric::Var;
use loopbound_terms::key::Key;
use loopbound_terms::loops::ancestors;

use super::Reader;

impl Reader<'_> {
    /// `is_discharged` says that the callee's preconditions hold wherever the call is made.
    pub(super) fn call_evidence(&self, call: &CallSite, total: Option<Estimate>, is_discharged: bool) -> CallEvidence {
        let nest = self.loops.within[call.block.index()].and_then(|index| ancestors(self.function.body, index).last());
        let total =
            total.filter(|total| self.is_finite_at_start(total)).and_then(|total| self.call_cost(call, total, nest));
        let may_meet_cycle = || call.reads.iter().any(|&var| self.cycle_maker(call.point, var).is_some());
        let termination = match call.termination {
            _ if total.is_none() && may_meet_cycle() => Termination::Unproved,
            Termination::UnderPrecondition if is_discharged => Termination::Always,
            other => other,
        };
        let never_made = total.iter().filter(|total| total.bound.is_zero() && call.work != Work::Free);
        let vacuous_under =
            never_made.flat_map(|total| &total.assumes).filter(|assumption| !call.assumes.contains(assumption));
        let CallSite { position, block, site, has_cost, is_unknown, breaks_premises, .. } = *call;
        let mut evidence = CallEvidence {
            position,
            block,
            site,
            callee: call.callee.clone(),
            vacuous_under: vacuous_under.cloned().collect(),
            total,
            limits: Limits::NONE,
            termination,
            has_cost,
            is_unknown,
            breaks_premises,
            rescans: nest.is_some_and(|outermost| self.rescans(call, outermost)),
            stuck: None,
            hang: None,
        };
        self.look_for_endless_call(call, &mut evidence);
        evidence
    }

    /// `nest` is the outermost loop around the call.
    fn call_cost(&self, call: &CallSite, mut total: Estimate, nest: Option<usize>) -> Option<Cost> {
        if call.work == Work::Free {
            return Some(Cost { assumes: call.assumes.clone(), ..Cost::default() });
        }
        total.support.extend(&call.reads);
        let counted = [call.block];
        let blocks = nest.map_or(&counted[..], |outermost| &self.function.body.loops[outermost].blocks);
        let mut cost = self.cost(&total, blocks, &counted, false)?;
        // That a structure has an end is now said of the caller's, if at all.
        cost.assumes.extend(call.assumes.iter().filter(|assumption| !assumption.is_finiteness()).cloned());
        Some(cost)
    }

    /// Whether the call's cost is a length that the loop walks or changes.
    fn rescans(&self, call: &CallSite, index: usize) -> bool {
        let is_length = |var: &Var| matches!(self.legend.key(*var), Some(Key::Length(_) | Key::Terminator(..)));
        let lengths: Vec<Var> = call.reads.iter().copied().filter(is_length).collect();
        // A search that goes on from what it found scans nothing twice.
        if call.resumes || lengths.is_empty() {
            return false;
        }
        let (walked, blocks) = (self.legend.closure(self.exit_vars(index)), &self.function.body.loops[index].blocks);
        lengths.iter().any(|&var| walked.contains(&var) || self.legend.is_stored_in(var, blocks))
    }

    /// Looks for a run whose arguments meet the conditions under which the callee hangs.
    fn look_for_endless_call(&self, call: &CallSite, evidence: &mut CallEvidence) {
        let mut nodes = self.legend.hangs.iter().filter(|&&(position, _)| position == call.position);
        let Some(witness) = nodes.find_map(|&(_, node)| self.solver.run_to(node)) else { return };
        evidence.hang = self.inputs_that_hang(&witness);
        if witness.is_closed || call.termination == Termination::Hangs {
            evidence.termination = Termination::Hangs;
        }
        let ends_otherwise = matches!(call.termination, Termination::UnderPrecondition | Termination::Unproved);
        evidence.stuck = (witness.is_closed && ends_otherwise).then(|| self.run(&witness, &[]));
    }
}
