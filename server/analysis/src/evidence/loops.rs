//! The bounds of one loop.

use loopbound_bounds::{Estimate, LoopAnswer};
use loopbound_facts::{Claim, Class, Cost, LoopEvidence, Reason};
use loopbound_terms::loops::ancestors;

use super::Reader;

impl Reader<'_> {
    pub(super) fn loop_evidence(&self, index: usize, answers: &[LoopAnswer]) -> LoopEvidence {
        let (solved, entry) = (&answers[index], self.function.body.loops[index].entry);
        let cycle_maker = self.cycle_maker_in(index);
        let answer = &LoopAnswer {
            each: solved.each.as_ref().zip(entry).and_then(|(each, entry)| self.without_cycles(each, entry)),
            terminates: solved.terminates && cycle_maker.is_none(),
            ..solved.clone()
        };
        let each = answer.each.as_ref().and_then(|each| self.each(index, each));
        let cost = answer.total.as_ref().and_then(|total| self.total_cost(index, total));
        let total = cost
            .as_ref()
            .zip(answer.total.as_ref())
            .and_then(|(cost, total)| self.names().claim(cost, total, index, false));
        let mut evidence = LoopEvidence { each, total, cost, ..LoopEvidence::default() };
        evidence.is_amortized = self.is_amortized(index, answers, &evidence);
        evidence.ends = answer.terminates || evidence.has_unconditional_bound();
        let cycle_maker = cycle_maker.filter(|_| !evidence.has_bound());
        let may_be_cyclic = cycle_maker.is_some();
        evidence.obstacle = cycle_maker.map(Reason::MayFormCycle).or_else(|| self.obstacle(index, answer, &evidence));
        if !evidence.has_unconditional_bound() {
            evidence.outlook = self.outlook(index, may_be_cyclic);
        }
        if !evidence.ends && !may_be_cyclic && self.function.trust() == loopbound_memory::Trust::Everywhere {
            self.look_for_hang(index, answer, &mut evidence);
        }
        evidence
    }

    fn each(&self, index: usize, estimate: &Estimate) -> Option<Claim> {
        let body = self.function.body;
        let cost = self.cost(estimate, &body.loops[index].blocks, &self.tick_blocks(index), true)?;
        let claim = self.names().claim(&cost, estimate, index, true)?;
        let mut constants = body.constant_names.iter();
        let written =
            constants.find(|(id, value, _)| id.0 as usize == index && claim.bound.as_constant() == Some(*value));
        Some(Claim { constant_name: written.map(|(.., name)| name.clone()), ..claim })
    }

    pub(super) fn total_cost(&self, index: usize, total: &Estimate) -> Option<Cost> {
        let body = self.function.body;
        let nest = &body.loops[ancestors(body, index).last().unwrap_or(index)].blocks;
        self.is_finite_at_start(total).then(|| self.cost(total, nest, &self.tick_blocks(index), false))?
    }

    /// Whether a measure carries over between the entries of an inner loop, or its total is no steeper than one entry.
    fn is_amortized(&self, index: usize, answers: &[LoopAnswer], evidence: &LoopEvidence) -> bool {
        let body = self.function.body;
        let Some(total) = evidence.total.as_ref().filter(|_| body.loops[index].parent.is_some()) else { return false };
        let is_constant =
            |outer: usize| answers[outer].total.as_ref().is_some_and(|total| total.bound.as_constant().is_some());
        let is_no_steeper = |each: &Claim| {
            !ancestors(body, index).skip(1).all(is_constant)
                && total.class() <= each.class()
                && total.class() > Class::CONSTANT
                && !total.is_conditional()
        };
        answers[index].total.iter().flat_map(|total| &total.arguments).any(|argument| argument.is_amortized)
            || evidence.each.as_ref().is_some_and(is_no_steeper)
    }
}
