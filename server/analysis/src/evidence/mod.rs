//! Reads evidence off one solved integer program. Nothing here weighs it.

mod assertions;
mod calls;
mod contracts;
mod cycles;
mod hangs;
mod intent;
mod listings;
mod loops;
mod naming;
mod obstacles;
mod outlook;
mod runs;
mod stalls;

pub(crate) use listings::{bound_count, is_taken};
use loopbound_abstraction::{Claimed, Legend, Plan, Subject, Work};
use loopbound_bounds::{ChargeAnswer, Estimate, LoopAnswer, Solver};
use loopbound_effort::{Limits, watch};
use loopbound_facts::{CallEvidence, Cost, Evidence, LoopEvidence, distinct};
use loopbound_ir::BlockId;
use loopbound_memory::Function;
use loopbound_numeric::Var;
use loopbound_terms::loops::Loops;
use loopbound_terms::spelling::Speller;
pub(crate) use naming::Names;

use crate::costs;

pub(crate) struct Reader<'a> {
    function: &'a Function<'a>,
    loops: &'a Loops,
    speller: Speller<'a>,
    wants_listings: bool,
    legend: &'a Legend,
    solver: &'a Solver<'a>,
    plan: &'a Plan,
}

impl<'a> Reader<'a> {
    pub fn new(subject: Subject<'a>, legend: &'a Legend, solver: &'a Solver<'a>, plan: &'a Plan) -> Reader<'a> {
        let Subject { function, loops, speller, wants_listings, .. } = subject;
        Reader { function, loops, speller, wants_listings, legend, solver, plan }
    }

    /// Has the program bounded, and reads all that it shows.
    pub fn read(&self) -> Evidence {
        let (body, (answers, charges)) = (self.function.body, self.solver.bounds(self.legend.charge_count));
        let mut blocks: Vec<BlockId> = body.loops.iter().flat_map(|each| each.blocks.iter().copied()).collect();
        blocks.sort_unstable();
        let joint = self.plan.is_whole().then(|| self.solver.joint_total(&answers, body.loops.len())).flatten();
        let mut evidence = Evidence {
            joint_total: joint.and_then(|joint| self.cost(&joint, &blocks, &blocks, false)),
            ..self.read_answers(&answers, &charges)
        };
        self.add_listings(&mut evidence, &answers);
        evidence
    }

    pub fn read_answers(&self, answers: &[LoopAnswer], charges: &[ChargeAnswer]) -> Evidence {
        let of_loop = |index: usize| {
            let (found, limits) = watch(|| self.plan.wanted[index].then(|| self.loop_evidence(index, answers)));
            Some(LoopEvidence { limits: limits | answers[index].limits | self.legend.limits[index], ..found? })
        };
        let calls = self.legend.calls.iter().map(|call| {
            let (total, is_discharged, limits) = match call.work {
                Work::Free => (Some(Estimate::default()), true, Limits::NONE),
                Work::Charge(id) => (charges[id].total.clone(), charges[id].is_discharged, charges[id].limits),
                Work::Loop(index) => (answers[index].total.clone(), true, answers[index].limits),
                Work::Unknown => (None, false, Limits::NONE),
            };
            CallEvidence { limits, ..self.call_evidence(call, total, is_discharged) }
        });
        Evidence {
            loops: (0..self.function.body.loops.len()).map(of_loop).collect(),
            calls: calls.collect(),
            has_every_call: self.plan.is_whole(),
            assertions: if self.plan.only_loops { Vec::new() } else { self.assertion_evidence() },
            ..Evidence::default()
        }
    }

    /// The estimate over keys, with its assumptions, for what is done in the `counted` ones of `blocks`.
    fn cost(&self, estimate: &Estimate, blocks: &[BlockId], counted: &[BlockId], is_each: bool) -> Option<Cost> {
        let (body, (cost, named)) = (self.function.body, costs::over_keys(estimate, |var| self.legend.key(var))?);
        let measured = if is_each { &named[..] } else { &[] };
        let claimed = Claimed { bound: Some(&estimate.bound), blocks, counted, measured };
        let support = self.legend.with_tests(body, self.loops, &claimed, &[&estimate.support[..], &named].concat());
        let mut assumes = self.legend.assumptions(body, blocks, &support, measured);
        assumes.extend(self.legend.finiteness(&self.speller, &estimate.support, &named));
        Some(Cost { assumes: distinct(assumes), ..cost })
    }

    fn tick_blocks(&self, index: usize) -> Vec<BlockId> {
        self.loops.ticks(self.function.body, index).into_iter().map(|(block, _)| block).collect()
    }

    /// The variables that decide whether the loop is left.
    fn exit_vars(&self, index: usize) -> Vec<Var> {
        let exits = self.loops.exits(self.function.body, index);
        let tested =
            exits.iter().filter_map(|(block, _)| self.legend.tested[block.index()].as_ref()).flatten().copied();
        let norms = self.legend.norms.iter().filter(|&&(of_loop, _)| of_loop == index).map(|&(_, var)| var);
        tested.chain(norms).collect()
    }

    fn names(&self) -> Names<'_> {
        Names { speller: self.speller, roles: &self.legend.roles }
    }
}
