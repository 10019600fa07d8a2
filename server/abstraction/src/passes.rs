//! Analyses a function from cheap to dear: a thin slice first, and more of it only for what has no answer yet.

use loopbound_bounds::Solver;
use loopbound_ir::Call;
use loopbound_numeric::Class;
use loopbound_terms as terms;
use loopbound_terms::loops::{Loops, ancestors};
use loopbound_terms::spelling::Speller;

use crate::model::Function;
use crate::report::{CallReport, LoopReport, Report, Reporter};
use crate::slice::{Abstraction, Miner, Plan, Slicer};
use crate::summary::Cost;
use crate::{AssertionVerdict, Claim, LoopFacts, Verdict};

/// Up to this many blocks, all guards of a function, or of a loop, go into the second pass.
const SMALL_FUNCTION: usize = 70;
const SMALL_LOOP: usize = 90;
/// A function this small gets a second pass even to improve a bound.
const TINY_FUNCTION: usize = 50;
const SINGLE_IDIOM: usize = 22;

pub(crate) struct Passes<'a> {
    pub function: &'a Function<'a>,
    pub loops: &'a Loops,
    pub source: Speller<'a>,
    pub poll: &'a dyn Fn(),
    /// The calls whose cost is accounted for in another way.
    pub is_skipped: &'a dyn Fn(&Call) -> bool,
}

impl Passes<'_> {
    /// The report, and the plan that it took.
    pub fn run(&self) -> (Report, Plan) {
        let body = self.function.body;
        let (count, size) = (body.loops.len(), body.graph.0.node_count());
        let thin = Plan::thin(count);
        let (mut report, has_all_guards) = self.pass(&thin).unwrap_or_default();
        report.loops.resize(count, None);
        let is_steep = |cost: &Option<Cost>| cost.as_ref().is_none_or(|own| own.bound.class() > Class::LINEAR);
        let is_settled =
            |own: &LoopFacts| own.verdict == Verdict::Bounded && (own.each.is_some() || size > TINY_FUNCTION);
        let is_open = |own: &Option<LoopReport>| {
            own.as_ref().is_none_or(|own| !is_settled(&own.facts) && !own.prospects.is_straight)
        };
        let open: Vec<bool> = report.loops.iter().map(is_open).collect();
        let is_costless = |own: &CallReport| own.verdict != Verdict::Unknown && own.total.is_none();
        let mut promising = report.loops.iter().flatten().filter(|own| !own.prospects.is_straight);
        let could_improve = size <= TINY_FUNCTION
            && !has_all_guards
            && (promising.any(|own| is_steep(&own.total)) || report.calls.iter().any(is_costless))
            || size <= SMALL_FUNCTION && report.assertions.iter().any(|own| own.1 != AssertionVerdict::Proved);
        let mut plan = thin;
        if open.contains(&true) || could_improve {
            plan = self.detailed(&open);
            if plan.all_guards || plan.wanted.contains(&true) {
                self.pass(&plan).into_iter().for_each(|(more, _)| report.merge(more));
            }
        }
        self.add_array_lengths(&mut report);
        (report, Plan { wanted: vec![true; count], only_loops: false, ..plan })
    }

    /// A report on these loops alone.
    pub fn run_for(&self, open: &[bool]) -> Report {
        let plan = Plan { wanted: self.nests_of(open), only_loops: true, ..self.detailed(open) };
        let mut report = self.pass(&plan).unwrap_or_default().0;
        report.loops.resize(open.len(), None);
        self.add_array_lengths(&mut report);
        report
    }

    fn detailed(&self, open: &[bool]) -> Plan {
        let (count, all_guards) = (open.len(), self.function.body.graph.0.node_count() <= SMALL_FUNCTION);
        let detailed: Vec<bool> =
            (0..count).map(|index| open[index] && self.loops.cyclic[index].len() <= SMALL_LOOP).collect();
        let wanted = if all_guards { vec![true; count] } else { self.nests_of(&detailed) };
        Plan { wanted, detailed, uses_array_lengths: vec![false; count], all_guards, only_loops: !all_guards }
    }

    fn add_array_lengths(&self, report: &mut Report) {
        let count = report.loops.len();
        let is_unknown = |own: &LoopReport| {
            matches!(own.facts.verdict, Verdict::Unknown | Verdict::Terminates) && own.finding.is_none()
        };
        let lacks_bound =
            |index: usize| report.loops[index].as_ref().is_some_and(is_unknown) && self.indexes_arrays(index);
        let uses_array_lengths: Vec<bool> = (0..count).map(lacks_bound).collect();
        if uses_array_lengths.contains(&true) {
            let (wanted, detailed) = (self.nests_of(&uses_array_lengths), vec![false; count]);
            let plan = Plan { wanted, detailed, uses_array_lengths, all_guards: false, only_loops: true };
            self.pass(&plan).into_iter().for_each(|(more, _)| report.merge(more));
        }
    }

    fn indexes_arrays(&self, index: usize) -> bool {
        let body = self.function.body;
        let guards = self.loops.cyclic[index].iter().filter_map(|&block| loopbound_terms::loops::guard_of(body, block));
        let accessed = self.loops.statements(body, index).flat_map(|own| terms::accessed(&own.kind));
        let accessed: Vec<_> = accessed.chain(guards.flat_map(|guard| terms::loads(&guard.condition))).collect();
        self.loops.cyclic[index].len() <= SMALL_LOOP
            && !Miner { body, loops: self.loops, index }.moving_indices(&accessed).is_empty()
    }

    /// The chosen loops, those around them and those inside them.
    fn nests_of(&self, chosen: &[bool]) -> Vec<bool> {
        let body = self.function.body;
        let mut wanted: Vec<bool> =
            (0..chosen.len()).map(|index| ancestors(body, index).any(|own| chosen[own])).collect();
        for index in (0..chosen.len()).filter(|&index| chosen[index]) {
            ancestors(body, index).for_each(|own| wanted[own] = true);
        }
        wanted
    }

    /// The report, and whether the slice left out no guard.
    fn pass(&self, plan: &Plan) -> Option<(Report, bool)> {
        let mut slicer = Slicer::new(self.function, self.loops, self.poll);
        slicer.seed_loops(plan);
        if !plan.only_loops {
            slicer.seed_assertions();
        }
        slicer.seed_calls(plan, self.is_skipped);
        slicer.seed_guards(plan);
        let Abstraction { program, legend } = slicer.assemble(plan, Vec::new(), false);
        // A long search pays mostly where nothing is unknown. What a store to a link hides, shapes show sooner.
        let thrift = match self.function.body.graph.0.node_count() {
            size if size > TINY_FUNCTION => 4,
            _ if legend.loses_a_length() => 6,
            size if size > SINGLE_IDIOM && !program.is_fully_known() => 3,
            _ => 1,
        };
        let solver = Solver::new(program, thrift, self.poll)?;
        let Passes { function, loops, source, .. } = *self;
        let mut guarded = function
            .body
            .graph
            .0
            .node_indices()
            .filter(|&block| loopbound_terms::loops::guard_of(function.body, block).is_some());
        let has_all_guards = guarded.all(|block| legend.tested[block.index()].is_some());
        Some((Reporter { function, loops, source, legend: &legend, solver: &solver, plan }.report(), has_all_guards))
    }
}

fn rank(claim: &Option<Claim>) -> (bool, bool, Option<Class>) {
    (claim.is_none(), claim.as_ref().is_some_and(|own| !own.requires.is_empty()), claim.as_ref().map(|own| own.class))
}

fn cost_rank(cost: &Option<Cost>) -> (bool, bool, Option<Class>) {
    (
        cost.is_none(),
        cost.as_ref().is_some_and(|own| !own.requires.is_empty()),
        cost.as_ref().map(|own| own.bound.class()),
    )
}

impl LoopReport {
    /// Every pass is sound, so the best of each answer may stand.
    fn merged(self, mut later: LoopReport) -> LoopReport {
        if self.facts.verdict == Verdict::Conditional && later.is_excusable {
            return LoopReport { hang: later.hang, ..self };
        }
        let (keeps_each, keeps_total) =
            (rank(&self.facts.each) <= rank(&later.facts.each), cost_rank(&self.total) <= cost_rank(&later.total));
        if keeps_each
            && keeps_total
            && (self.facts.verdict == Verdict::Bounded
                || later.facts.verdict == Verdict::Unknown && self.finding.is_some())
        {
            return self;
        }
        if keeps_each && self.facts.each.is_some() {
            later.facts.each = self.facts.each;
        }
        if keeps_total && self.total.is_some() {
            (later.facts.total, later.total, later.facts.is_amortized) =
                (self.facts.total, self.total, self.facts.is_amortized);
        }
        later.terminates |= self.terminates;
        if self.facts.verdict == Verdict::Conditional && later.facts.verdict == Verdict::External {
            later.facts.verdict = Verdict::Conditional;
        }
        if later.facts.verdict == Verdict::Unknown && later.finding.is_none() || self.facts.verdict == Verdict::Bounded
        {
            if self.facts.verdict == Verdict::Terminates {
                (later.facts.reason, later.facts.advice) = (self.facts.reason, self.facts.advice);
            }
            later.facts.verdict = self.facts.verdict;
        }
        later
    }
}

impl Report {
    pub fn merge(&mut self, later: Report) {
        for (own, later) in self.loops.iter_mut().zip(later.loops) {
            *own = match (own.take(), later) {
                (Some(own), Some(later)) => Some(own.merged(later)),
                (own, later) => own.or(later),
            };
        }
        for call in later.calls {
            match self.calls.binary_search_by_key(&call.position, |own| own.position) {
                Ok(at) => {
                    let own = &mut self.calls[at];
                    let total = if cost_rank(&call.total) < cost_rank(&own.total) {
                        call.total.clone()
                    } else {
                        own.total.take()
                    };
                    let is_news = own.verdict != Verdict::Bounded && own.finding.is_none() && own.hang.is_none();
                    *own = CallReport { total, ..if is_news { call } else { own.clone() } };
                }
                Err(at) => self.calls.insert(at, call),
            }
        }
        for (site, verdict) in later.assertions {
            match self.assertions.iter_mut().find(|own| own.0 == site) {
                Some(own) if own.1 == AssertionVerdict::Unknown => own.1 = verdict,
                Some(_) => {}
                None => self.assertions.push((site, verdict)),
            }
        }
        self.all_loops = self.all_loops.take().or(later.all_loops);
        self.is_complete |= later.is_complete;
        self.findings.extend(later.findings);
        self.findings.dedup();
        self.offer_listing(later.listing);
    }
}
