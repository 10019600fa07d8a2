//! The passes over slices: a thin one first, and more of the function only for what has no answer yet.

use loopbound_abstraction::{Abstraction, NormFinder, Plan, Slicer, Subject, extents};
use loopbound_bounds::Solver;
use loopbound_effort::{Limit, Limits, watch};
use loopbound_facts::{
    Addition, CallEvidence, Class, Cost, Evidence, Failure, LoopAddition, LoopEvidence, Termination,
};
use loopbound_ir::Call;
use loopbound_terms as terms;
use loopbound_terms::loops::{ancestors, guard_of};

use crate::evidence::Reader;
use crate::judge::{Combine, Standing};

pub(crate) struct Slices<'a> {
    subject: Subject<'a>,
    /// Whether the costs of calls are asked for, other than of recursive ones.
    counts_calls: bool,
}

struct Pass {
    evidence: Evidence,
    /// The slice left out no guard.
    has_all_guards: bool,
}

impl<'a> Slices<'a> {
    pub fn without_recursion(subject: Subject<'a>) -> Slices<'a> {
        Slices { subject, counts_calls: true }
    }

    pub fn without_calls(subject: Subject<'a>) -> Slices<'a> {
        Slices { subject, counts_calls: false }
    }

    /// The evidence, and the plan that it took.
    pub fn run(&self) -> (Evidence, Plan) {
        let loop_count = self.subject.function.body.loops.len();
        let mut plan = Plan::thin(loop_count);
        let Pass { mut evidence, has_all_guards } = self.pass(&plan);
        let open: Vec<bool> =
            evidence.loops.iter().map(|found| found.as_ref().is_none_or(|found| self.is_open(found))).collect();
        if open.contains(&true) || self.could_improve(&evidence, has_all_guards) {
            plan = self.detailed(&open);
            if plan.all_guards || plan.wanted.contains(&true) {
                evidence.absorb(self.pass(&plan).evidence);
            }
        }
        self.add_array_lengths(&mut evidence);
        evidence.add(self.left_out(&evidence, &open));
        (evidence, Plan { wanted: vec![true; loop_count], only_loops: false, ..plan })
    }

    /// Evidence on these loops alone.
    pub fn run_for(&self, open: &[bool]) -> Evidence {
        let plan = Plan { wanted: self.nests_of(open), only_loops: true, ..self.detailed(open) };
        let mut evidence = self.pass(&plan).evidence;
        self.add_array_lengths(&mut evidence);
        evidence
    }

    /// The bounds of these loops, in no more detail than an earlier plan took.
    pub fn bounds_of(&self, chosen: &[bool], earlier: &Plan) -> Evidence {
        let detailed = chosen.iter().zip(&earlier.detailed).map(|(is_chosen, was)| *is_chosen && *was).collect();
        let plan = Plan { wanted: self.nests_of(chosen), detailed, only_loops: true, ..Plan::thin(chosen.len()) };
        self.pass(&plan).evidence
    }

    /// The limits that kept the later passes from seeing all of an open loop.
    fn left_out(&self, evidence: &Evidence, open: &[bool]) -> Vec<Addition> {
        let limits = |index: usize| {
            let sizes =
                [(Limit::AllGuards, self.size()), (Limit::DetailedLoop, self.subject.loops.cyclic[index].len())];
            let exceeded = sizes.into_iter().filter(|&(limit, size)| size > limit.value());
            evidence.limits | exceeded.map(|(limit, _)| limit).collect::<Limits>()
        };
        let loops = evidence.known_loops().filter(|&(index, _)| open[index]);
        loops.map(|(index, _)| Addition::Loop(index, LoopAddition::Limits(limits(index)))).collect()
    }

    fn size(&self) -> usize {
        self.subject.function.body.graph.0.node_count()
    }

    /// Whether the loop may be seen in detail.
    fn is_small(&self, index: usize) -> bool {
        self.subject.loops.cyclic[index].len() <= Limit::DetailedLoop.value()
    }

    fn is_open(&self, found: &LoopEvidence) -> bool {
        let is_settled =
            found.has_unconditional_bound() && (found.each.is_some() || self.size() > Limit::ImprovedFunction.value());
        !is_settled && !found.outlook.are_guards_useless
    }

    /// Whether more guards might lower a total, give a call its cost, or prove an assertion.
    fn could_improve(&self, evidence: &Evidence, has_all_guards: bool) -> bool {
        let is_steep = |cost: Option<&Cost>| cost.is_none_or(|cost| cost.bound.class() > Class::LINEAR);
        let may_fall = |found: &LoopEvidence| !found.outlook.are_guards_useless && is_steep(found.cost.as_ref());
        let lacks_total = |call: &CallEvidence| call.termination != Termination::Unproved && call.total.is_none();
        let may_gain = evidence.loops.iter().flatten().any(may_fall) || evidence.calls.iter().any(lacks_total);
        self.size() <= Limit::ImprovedFunction.value() && !has_all_guards && may_gain
            || self.size() <= Limit::AllGuards.value()
                && evidence.assertions.iter().any(|assertion| assertion.failure != Failure::Impossible)
    }

    fn add_array_lengths(&self, evidence: &mut Evidence) {
        let loop_count = evidence.loops.len();
        let may_gain = |index: usize| {
            evidence.loops[index].as_ref().is_some_and(Standing::wants_bound) && self.indexes_arrays(index)
        };
        let uses_array_lengths: Vec<bool> = (0..loop_count).map(may_gain).collect();
        if uses_array_lengths.contains(&true) {
            let (wanted, detailed) = (self.nests_of(&uses_array_lengths), vec![false; loop_count]);
            let plan = Plan { wanted, detailed, uses_array_lengths, all_guards: false, only_loops: true };
            evidence.absorb(self.pass(&plan).evidence);
        }
    }

    fn detailed(&self, open: &[bool]) -> Plan {
        let (count, all_guards) = (open.len(), self.size() <= Limit::AllGuards.value());
        let detailed: Vec<bool> = (0..count).map(|index| open[index] && self.is_small(index)).collect();
        let wanted = if all_guards { vec![true; count] } else { self.nests_of(&detailed) };
        Plan { wanted, detailed, uses_array_lengths: vec![false; count], all_guards, only_loops: !all_guards }
    }

    /// Whether the loop moves through an array of a known length, or through the bits of a value.
    fn indexes_arrays(&self, index: usize) -> bool {
        let body = self.subject.function.body;
        let guards = self.subject.loops.cyclic[index].iter().filter_map(|&block| guard_of(body, block));
        let accessed =
            self.subject.loops.statements(body, index).flat_map(|statement| terms::accessed(&statement.kind));
        let accessed: Vec<_> = accessed.chain(guards.flat_map(|guard| terms::loads(&guard.condition))).collect();
        let Subject { function, loops, .. } = self.subject;
        self.is_small(index)
            && (!NormFinder::new(function, loops, index).moving_indices(&accessed).is_empty()
                || !extents(function, loops, index).is_empty())
    }

    /// The chosen loops, those around them and those inside them.
    fn nests_of(&self, chosen: &[bool]) -> Vec<bool> {
        let body = self.subject.function.body;
        let mut wanted: Vec<bool> =
            (0..chosen.len()).map(|index| ancestors(body, index).any(|outer| chosen[outer])).collect();
        for index in (0..chosen.len()).filter(|&index| chosen[index]) {
            ancestors(body, index).for_each(|outer| wanted[outer] = true);
        }
        wanted
    }

    fn pass(&self, plan: &Plan) -> Pass {
        let Subject { function, loops, poll, .. } = self.subject;
        let mut slicer = Slicer::new(function, loops, poll);
        slicer.seed_loops(plan);
        slicer.seed_extents(plan);
        slicer.seed_wide_indices(plan);
        if !plan.only_loops {
            slicer.seed_assertions();
        }
        slicer.seed_calls(plan, &|call: &Call| !self.counts_calls || function.is_recursive(call));
        slicer.seed_guards(plan);
        let Abstraction { program, legend } = slicer.assemble(plan, Vec::new(), false);
        // A long search pays mostly where nothing is unknown. What a store to a link hides, shapes show sooner.
        let thrift = match self.size() {
            size if size > Limit::ImprovedFunction.value() => Limit::ThriftIfLarge.steps(),
            _ if legend.loses_a_length() => Limit::ThriftIfRelinked.steps(),
            size if size > Limit::SingleIdiom.value() && !program.is_fully_known() => Limit::ThriftIfUnknown.steps(),
            _ => 1,
        };
        let (solver, limits) = watch(|| Solver::new(program, thrift, poll));
        let Some(solver) = solver else {
            let evidence = Evidence { loops: vec![None; plan.wanted.len()], limits, ..Evidence::default() };
            return Pass { evidence, has_all_guards: false };
        };
        let mut guarded =
            function.body.graph.0.node_indices().filter(|&block| guard_of(function.body, block).is_some());
        let has_all_guards = guarded.all(|block| legend.tested[block.index()].is_some());
        Pass { evidence: Reader::new(self.subject, &legend, &solver, plan).read(), has_all_guards }
    }
}
