//! From the solver's answers to what the user is told.

mod contracts;
mod derivation;
mod intent;
mod listings;
mod prospects;
mod reasons;
mod stalls;
mod warnings;

pub(crate) use contracts::cases_of;
pub(crate) use listings::{WholeListing, count_bounds, is_taken, shows_total};
use loopbound_bounds::{ChargeAnswer, Estimate, LoopAnswer, Solver};
use loopbound_ir::{BlockId, SiteId, Statement, StatementKind};
use loopbound_numeric::{Bound, Class, Factor, Var};
use loopbound_terms::key::Key;
use loopbound_terms::loops::{Loops, ancestors, blocks_before};
use loopbound_terms::spelling::Speller;

use crate::model::Function;
use crate::slice::{CallSite, Claimed, Legend, Plan, Work};
use crate::summary::{Cost, Effects, Premises};
use crate::text::claim::{abridged, claim};
use crate::{AssertionVerdict, Finding, FindingKind, LoopFacts, Verdict};

/// One loop's facts, with its total in a form that can be added up.
#[derive(Clone, Debug)]
pub(crate) struct LoopReport {
    pub facts: LoopFacts,
    pub total: Option<Cost>,
    pub terminates: bool,
    pub finding: Option<Finding>,
    /// Conditions on the function's inputs under which the loop is reached and never left.
    pub hang: Option<Effects>,
    /// A precondition on the inputs would rule out the run that never ends.
    pub is_excusable: bool,
    pub prospects: prospects::Prospects,
}

#[derive(Clone, Debug)]
pub(crate) struct CallReport {
    pub position: usize,
    pub block: BlockId,
    pub site: SiteId,
    pub name: loopbound_ir::Name,
    pub total: Option<Cost>,
    /// How the callee ends, given these arguments.
    pub verdict: Verdict,
    pub is_unknown: bool,
    pub breaks_premises: bool,
    /// Its cost is the length of a string or list that the loops around it walk or change.
    pub rescans: bool,
    /// The assumptions under which it costs nothing here, although its callee has a cost.
    pub deadening: Vec<crate::Assumption>,
    pub finding: Option<Finding>,
    pub hang: Option<Effects>,
}

#[derive(Debug, Default)]
pub(crate) struct Report {
    pub loops: Vec<Option<LoopReport>>,
    /// The iterations of all loops, where that is less than the sum of their totals.
    pub all_loops: Option<Cost>,
    /// The calls whose loops are among those, by their positions.
    pub calls_in_all_loops: Vec<usize>,
    pub calls: Vec<CallReport>,
    pub assertions: Vec<(SiteId, AssertionVerdict)>,
    pub findings: Vec<Finding>,
    pub listing: Option<WholeListing>,
    /// Every call is listed.
    pub is_complete: bool,
}

pub(crate) struct Reporter<'a> {
    pub function: &'a Function<'a>,
    pub loops: &'a Loops,
    pub source: Speller<'a>,
    pub legend: &'a Legend,
    pub solver: &'a Solver<'a>,
    pub plan: &'a Plan,
}

impl Reporter<'_> {
    pub fn report(&self) -> Report {
        let (answers, charges) = self.solver.bounds(self.legend.charge_count);
        let mut blocks: Vec<BlockId> =
            self.function.body.loops.iter().flat_map(|own| own.blocks.iter().copied()).collect();
        blocks.sort_unstable();
        let joint =
            self.plan.is_whole().then(|| self.solver.joint_total(&answers, self.function.body.loops.len())).flatten();
        let mut report = Report {
            all_loops: joint.and_then(|joint| self.cost(&joint, &blocks, &blocks, false)),
            ..self.report_on(&answers, &charges)
        };
        self.add_listings(&mut report, &answers);
        report
    }

    pub fn report_on(&self, answers: &[LoopAnswer], charges: &[ChargeAnswer]) -> Report {
        let is_fixed = |own: &LoopAnswer| own.total.as_ref().is_some_and(|total| total.bound.as_constant().is_some());
        let has_fixed_total: Vec<bool> = answers.iter().map(is_fixed).collect();
        let mut report = Report { is_complete: self.plan.is_whole(), ..Report::default() };
        for (index, answer) in answers.iter().enumerate().take(self.function.body.loops.len()) {
            report.loops.push(self.plan.wanted[index].then(|| self.loop_report(index, answer, &has_fixed_total)));
        }
        for call in &self.legend.calls {
            let (total, is_discharged) = match call.work {
                Work::Free => (Some(Estimate::default()), true),
                Work::Charge(id) => (charges[id].total.clone(), charges[id].is_discharged),
                Work::Loop(index) => (answers[index].total.clone(), true),
                Work::Unknown => (None, false),
            };
            report.calls.push(self.call_report(call, total, is_discharged));
        }
        if !self.plan.only_loops {
            self.assertions(&mut report);
        }
        report
    }

    fn tick_blocks(&self, index: usize) -> Vec<BlockId> {
        self.loops.ticks(self.function.body, index).into_iter().map(|own| own.0).collect()
    }

    /// The estimate over keys, for what is done in the `counted` ones of `blocks`.
    fn cost(&self, estimate: &Estimate, blocks: &[BlockId], counted: &[BlockId], is_each: bool) -> Option<Cost> {
        let (cost, named) = self.legend.cost(estimate)?;
        let measured = if is_each { &named[..] } else { &[] };
        let claimed = Claimed { bound: Some(&estimate.bound), blocks, counted, measured };
        let support =
            self.legend.with_tests(self.function.body, self.loops, &claimed, &[&estimate.support[..], &named].concat());
        let mut assumes = self.legend.assumptions(self.function.body, blocks, &support, measured);
        assumes.extend(self.legend.finiteness(&self.source, &estimate.support, &named));
        Some(Cost { assumes: abridged(assumes), ..cost })
    }

    /// Why the length may be infinite just before the point, by what the visible code does.
    fn tangle(&self, point: loopbound_terms::Point, var: Var) -> Option<String> {
        let (block, at) = self.legend.tie_before(self.function, self.solver, point, var)?;
        let culprit = match self.function.body.graph.0[block].statements.get(at).map(|own| &own.kind) {
            Some(StatementKind::Assign(target, _)) => format!("the store to `{}`", self.source.sketch_place(target)),
            Some(StatementKind::Call(call)) => format!("`{}`", self.source.sketch(&call.callee)),
            _ => "an initialiser".to_owned(),
        };
        Some(format!("{culprit} sets the links, and nothing shows that the walk still reaches its end"))
    }

    fn is_finite_at_start(&self, total: &Estimate) -> bool {
        total.bound.vars().into_iter().all(|var| self.tangle((self.function.body.entry, 0), var).is_none())
    }

    /// The bound from an entry, without the alternatives that name a length that may be infinite there.
    fn without_cycles(&self, each: &Estimate, entry: BlockId) -> Option<Estimate> {
        let end = (entry, self.function.body.graph.0[entry].statements.len());
        let is_finite = |bound: &Bound| bound.vars().into_iter().all(|var| self.tangle(end, var).is_none());
        let bound = match each.bound.as_factor() {
            _ if is_finite(&each.bound) => return Some(each.clone()),
            Some(Factor::Min(all)) => Bound::min_of(all.iter().filter(|own| is_finite(own)).cloned().collect()),
            _ => return None,
        };
        let support = each.support.iter().copied().filter(|&var| self.tangle(end, var).is_none()).collect();
        (!bound.is_excessive()).then(|| Estimate { bound, support, ..each.clone() })
    }

    fn total(&self, index: usize, total: &Estimate) -> Option<Cost> {
        let body = self.function.body;
        let nest = &body.loops[ancestors(body, index).last().unwrap_or(index)].blocks;
        self.is_finite_at_start(total).then(|| self.cost(total, nest, &self.tick_blocks(index), false))?
    }

    fn loop_report(&self, index: usize, answer: &LoopAnswer, has_fixed_total: &[bool]) -> LoopReport {
        let body = self.function.body;
        let own = &body.loops[index];
        let lengths = self.legend.lengths.iter().filter(|own| own.0 == index);
        let tangle =
            lengths.filter(|own| self.exit_vars(index).contains(&own.2)).find_map(|own| self.tangle(own.1, own.2));
        let answer = &LoopAnswer {
            each: answer.each.as_ref().zip(own.entry).and_then(|(each, entry)| self.without_cycles(each, entry)),
            terminates: answer.terminates && tangle.is_none(),
            ..answer.clone()
        };
        let each = answer.each.as_ref().and_then(|each| self.cost(each, &own.blocks, &self.tick_blocks(index), true));
        let total = answer.total.as_ref().and_then(|total| self.total(index, total));
        let mut facts = LoopFacts::unknown("");
        facts.each = each.and_then(|each| claim(&self.source, &each, Some(index)));
        facts.total = total.as_ref().and_then(|total| claim(&self.source, total, None));
        if let Some(each) = &mut facts.each
            && let Some((_, value, name)) =
                body.constant_names.iter().find(|own| own.0.0 as usize == index && own.1.to_string() == each.text)
        {
            each.text = format!("{name} = {value}");
        }
        let claims = || facts.each.iter().chain(&facts.total);
        facts.verdict = match (claims().any(|own| own.requires.is_empty()), claims().count()) {
            (true, _) => Verdict::Bounded,
            (false, 1..) => Verdict::Conditional,
            (false, 0) if answer.terminates => Verdict::Terminates,
            (false, 0) => Verdict::Unknown,
        };
        let is_amortized = |total: &Estimate| total.arguments.iter().any(|own| own.is_amortized);
        let is_no_steeper = |(each, total): (&crate::Claim, &crate::Claim)| {
            let repeats = ancestors(body, index).skip(1).any(|outer| !has_fixed_total[outer]);
            repeats && total.class <= each.class && total.class > Class::CONSTANT && total.requires.is_empty()
        };
        facts.is_amortized = own.parent.is_some()
            && facts.total.is_some()
            && (answer.total.as_ref().is_some_and(is_amortized)
                || facts.each.as_ref().zip(facts.total.as_ref()).is_some_and(is_no_steeper));
        facts.each.iter_mut().for_each(|each| each.derivation = self.derivation_of_each(answer));
        facts.total.iter_mut().for_each(|total| total.derivation = self.derivation_of_total(index, answer));
        (facts.reason, facts.advice) = self.reason(index, answer, &facts).unzip();
        let is_tangled = facts.verdict == Verdict::Unknown && tangle.is_some();
        if is_tangled {
            (facts.reason, facts.advice) = (tangle, None);
        }
        if facts.verdict == Verdict::Terminates {
            facts.reason = facts.reason.map(|reason| reason + &self.unlisted_assumption(index));
        }
        facts.advice = facts.advice.filter(|advice| !advice.is_empty());
        let terminates = answer.terminates || facts.verdict == Verdict::Bounded;
        let prospects =
            if facts.verdict == Verdict::Bounded { Default::default() } else { self.prospects(index, is_tangled) };
        let mut report =
            LoopReport { facts, total, terminates, finding: None, hang: None, is_excusable: false, prospects };
        if !terminates && !is_tangled {
            self.judge_endless(index, answer, &mut report);
        }
        report
    }

    fn call_report(&self, call: &CallSite, total: Option<Estimate>, is_discharged: bool) -> CallReport {
        let body = self.function.body;
        let nest = self.loops.within[call.block.index()].and_then(|index| ancestors(body, index).last());
        let own_block = [call.block];
        let total = total.filter(|total| self.is_finite_at_start(total)).and_then(|mut total| {
            if call.work == Work::Free {
                return Some(Cost { assumes: call.assumes.clone(), ..Cost::default() });
            }
            total.support.extend(&call.reads);
            let mut cost =
                self.cost(&total, nest.map_or(&own_block[..], |outer| &body.loops[outer].blocks), &own_block, false)?;
            // That a structure has an end is now said of the caller's, if at all.
            cost.assumes.extend(call.assumes.iter().filter(|own| !own.is_finiteness()).cloned());
            Some(cost)
        });
        let verdict = match call.verdict {
            _ if total.is_none() && call.reads.iter().any(|&var| self.tangle(call.point, var).is_some()) => {
                Verdict::Unknown
            }
            Verdict::Conditional if is_discharged => Verdict::Bounded,
            other => other,
        };
        let is_length = |var: &&Var| matches!(self.legend.key(**var), Some(Key::Length(_) | Key::Terminator(..)));
        // A search that goes on from what it found scans nothing twice.
        let rescans =
            nest.filter(|_| !call.resumes && call.reads.iter().any(|var| is_length(&var))).is_some_and(|outer| {
                let lengths: Vec<Var> = call.reads.iter().filter(is_length).copied().collect();
                let walked = self.legend.closure(self.exit_vars(outer));
                let is_built = |var: &Var| self.legend.is_stored_in(*var, &body.loops[outer].blocks);
                lengths.iter().any(|var| walked.contains(var) || is_built(var))
            });
        let is_dead = |total: &&Cost| total.bound.is_zero() && call.work != Work::Free;
        let deadening = total.iter().filter(is_dead).flat_map(|total| &total.assumes);
        let deadening = deadening.filter(|own| !call.assumes.contains(own)).cloned().collect();
        let CallSite { position, block, site, is_unknown, breaks_premises, .. } = *call;
        let mut report = CallReport {
            position,
            block,
            site,
            name: call.name.clone(),
            total,
            verdict,
            is_unknown,
            breaks_premises,
            rescans,
            deadening,
            finding: None,
            hang: None,
        };
        self.judge_call(call, &mut report);
        report
    }

    /// What the tests on the way to an assertion take for granted. Its verdict has no place to list that.
    fn premises_before(&self, site: SiteId) -> Premises {
        let body = self.function.body;
        let is_own = |own: &Statement| own.site == site && own.kind == StatementKind::AssertionFailed;
        let fails = |block: &BlockId| body.graph.0[*block].statements.iter().any(is_own);
        let failures: Vec<BlockId> = body.graph.0.node_indices().filter(fails).collect();
        let earlier = blocks_before(body, &failures);
        let tests = earlier.iter().filter_map(|block| self.legend.tested[block.index()].as_ref());
        Premises::of(&self.legend.assumptions(body, &failures, &tests.flatten().copied().collect::<Vec<Var>>(), &[]))
    }

    fn assertions(&self, report: &mut Report) {
        for &site in &self.function.body.assertions {
            let mut nodes =
                self.legend.failures.iter().filter(|own| own.0 == site && self.solver.may_reach(own.1)).peekable();
            if nodes.peek().is_none() {
                let is_proved =
                    matches!(self.premises_before(site), Premises { no_alias: false, harmless_callees: false, .. });
                report
                    .assertions
                    .push((site, if is_proved { AssertionVerdict::Proved } else { AssertionVerdict::Unknown }));
                continue;
            }
            // An assertion about the arguments is a contract, and `assert(0)` marks what its author holds impossible.
            let witness = nodes.filter(|_| self.plan.all_guards).find_map(|own| self.solver.run_to(own.1));
            let fails = witness.is_some_and(|witness| witness.is_closed && !witness.marks.is_empty());
            report.assertions.push((site, if fails { AssertionVerdict::Fails } else { AssertionVerdict::Unknown }));
            let message = "this assertion fails on some run, whatever the arguments are".to_owned();
            report.findings.extend(fails.then_some(Finding {
                kind: FindingKind::AssertionFails,
                site,
                message,
                related: Vec::new(),
            }));
        }
    }
}
