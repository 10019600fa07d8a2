//! Chooses the slice that a listing shows, and takes it through the steps from the graph to the text.

use loopbound_bounds::{Effort, Estimate};
use loopbound_effort::Limit;
use loopbound_facts::Listing;
use loopbound_numeric::{Bound, Linear, Prover, Var, record_work};
use rustc_hash::FxHashSet;

use crate::check::Promise;
use crate::graph::{Flow, Region, Solved, keep_terminators_in_place};
use crate::print::Printer;
use crate::simplify::{Forward, Tidier, Units, drop_dead_stores, drop_repeated_returns, gather_open_exits, join_steps};
use crate::structure::{Builder, first_assumptions, starts};
use crate::tree::{Block, Jump, Limits, Statement, Symbols, flattened, retain, written};

/// A longer listing is not shown for a loop with a bound, or for one without.
const MOST_LINES: usize = 24;
const MOST_LINES_WITHOUT_BOUND: usize = 12;

pub struct Lister<'a> {
    solved: &'a Solved<'a>,
    symbols: &'a Symbols<'a>,
    flow: Flow,
}

/// A listing before it is printed.
#[derive(Clone)]
struct Draft {
    block: Block,
    /// The variables whose values at the start it reads.
    inputs: Vec<Var>,
}

fn measured(estimate: &Estimate) -> impl Iterator<Item = Var> + '_ {
    estimate.arguments.iter().flat_map(|argument| argument.measure.vars())
}

impl Solved<'_> {
    pub fn with_lister(&self, then: impl FnOnce(&Lister<'_>)) {
        let symbols = Symbols::new(&self.solver.program().ranges, self.meaning);
        let allowance =
            Limit::ListingSteps.steps() + Limit::ListingStepsPerNode.steps() * self.solver.program().nodes.len() as u64;
        if let Some(flow) = Flow::of(self, &symbols, self.solver.effort(Limit::ListingSteps, allowance)) {
            then(&Lister { solved: self, symbols: &symbols, flow });
        }
    }
}

impl Lister<'_> {
    /// One stay in the loop.
    fn region_of(&self, index: usize) -> Option<Region> {
        let nodes = self.solved.solver.program().nodes.iter().enumerate();
        let entries: Vec<usize> = nodes.filter(|(_, node)| node.enters == Some(index)).map(|(at, _)| at).collect();
        let [entry] = entries[..] else { return None };
        Some(Region::new(&self.flow, entry, &|other| other == index))
    }

    /// For the bound from one entry.
    pub fn each(&self, index: usize) -> Option<Listing> {
        let each = self.solved.answers[index].each.as_ref()?;
        self.checked(&self.region_of(index)?, index, each, measured(each).collect())
    }

    /// For the bound in one call: from the function's start, with the loops around this one.
    pub fn total(&self, index: usize) -> Option<Listing> {
        let Solved { solver, answers, .. } = self.solved;
        let total = answers[index].total.as_ref()?;
        let nest = solver.program().nest(index).filter_map(|around| answers[around].each.as_ref());
        let seeds = nest.chain([total]).flat_map(measured).collect();
        self.checked(&Region::new(&self.flow, 0, &|other| other == index), index, total, seeds)
    }

    /// For a loop without a bound: what its exits test, if its own condition is among them.
    pub fn exits(&self, index: usize) -> Option<Listing> {
        let (region, effort) = (
            self.region_of(index)?,
            self.solved
                .solver
                .effort(Limit::LoopListingSteps, Limit::LoopListingSteps.steps() / Limit::ExitListingThrift.steps()),
        );
        let seeds = Some(region.counters_and_limits(self.symbols)).filter(|all| !all.is_empty())?;
        let (draft, units) = self.draft(&region, &region.closure(self.symbols, seeds), &[], Some(index), effort)?;
        let draft = self.finished(&draft, &|_| false, index, effort);
        let Statement::Loop(repetition) = draft.block.last()? else { return None };
        let mut conditions =
            [repetition.body.first(), repetition.body.last()].into_iter().flatten().filter_map(Statement::as_exit);
        let has_test = conditions.any(|(test, _)| !test.forms().is_empty());
        let is_plain = written(&draft.block).into_iter().all(|var| !self.symbols.is_unnamed(var))
            && !units.has_bytes(self.symbols);
        self.printed(&draft, &units, Some(index))
            .filter(|listing| has_test && is_plain && listing.lines.len() <= MOST_LINES_WITHOUT_BOUND)
    }

    /// All loops, with what their bounds rest on or their exits test.
    pub fn whole(&self) -> Option<Listing> {
        let Solved { solver, answers, .. } = self.solved;
        let (loops, mut seeds) = (&solver.program().loops, Vec::new());
        for (index, answer) in answers.iter().enumerate().filter(|&(index, _)| !loops[index].is_synthetic) {
            seeds.extend(answer.each.iter().chain(&answer.total).flat_map(measured));
            seeds.extend(self.region_of(index).into_iter().flat_map(|region| region.counters_and_limits(self.symbols)));
        }
        let region = Region::new(&self.flow, 0, &|index| !loops[index].is_synthetic);
        let kept = region.closure(self.symbols, seeds);
        let (draft, units) =
            self.draft(&region, &kept, &[], None, solver.effort(Limit::ListingSteps, Limit::ListingSteps.steps()))?;
        self.printed(&draft, &units, None)
    }

    /// The first slice that obeys the bound: of the measures, with one more exit, with all that the proof asked about, or everything.
    fn checked(&self, region: &Region, index: usize, estimate: &Estimate, mut seeds: Vec<Var>) -> Option<Listing> {
        let (symbols, solver) = (self.symbols, self.solved.solver);
        let (effort, names) =
            (solver.effort(Limit::LoopListingSteps, Limit::LoopListingSteps.steps()), estimate.bound.vars());
        let names: Vec<Var> = names.into_iter().chain(estimate.requires.iter().flat_map(Bound::vars)).collect();
        let read = region.statements().flat_map(Statement::forms).flat_map(|form| symbols.reads(form));
        seeds.extend(&names);
        let tests = region.exit_tests(symbols);
        let related = tests.iter().filter(|vars| seeds.is_empty() || vars.iter().any(|var| seeds.contains(var)));
        let single = [Vec::new()].into_iter().chain(related.take(Limit::ListingExits.value()).cloned());
        let wide = [estimate.support.clone(), [tests.concat(), estimate.support.clone()].concat(), read.collect()];
        let mut tried = Vec::new();
        for more in single.chain(wide) {
            let kept = region.closure(symbols, seeds.iter().copied().chain(more));
            if kept.is_empty() || tried.contains(&kept) {
                continue;
            }
            tried.push(kept.clone());
            let (draft, units) = self.draft(region, &kept, &names, Some(index), effort)?;
            let scaled = |bound: &Bound| {
                bound.map_linear(&mut |form| Some((&units.scaled(symbols, form)).into()), &Prover::default())
            };
            let requires = estimate.requires.iter().filter_map(|need| Some(scaled(need)?.as_linear()?.tightened()));
            let promise = Promise { index, bound: scaled(&estimate.bound)?, requires: requires.collect() };
            if let Some(draft) = self.with_fewest_assumptions(&draft, &promise, effort) {
                return self.printed(&draft, &units, Some(index)).filter(|listing| listing.lines.len() <= MOST_LINES);
            }
        }
        None
    }

    fn with_fewest_assumptions(&self, draft: &Draft, promise: &Promise, effort: Effort<'_>) -> Option<Draft> {
        let attempt = |keeps: &dyn Fn(usize) -> bool| {
            let finished = Some(self.finished(draft, keeps, promise.index, effort)).filter(|_| !effort.is_spent())?;
            promise.is_kept_by(&finished.block, &finished.inputs, self.symbols, self.solved.solver).then_some(finished)
        };
        attempt(&|_| false).or_else(|| {
            let count =
                flattened(&draft.block).iter().filter(|statement| matches!(statement, Statement::Assume(_))).count();
            let (mut best, mut dropped) = ((count > 0).then(|| attempt(&|_| true))??, Vec::new());
            for next in (0..count).rev() {
                if dropped.len() + 1 < count
                    && let Some(shorter) = attempt(&|number| number != next && !dropped.contains(&number))
                {
                    dropped.push(next);
                    best = shorter;
                }
            }
            Some(best)
        })
    }

    /// The region over the `kept` variables. No starting value is given to the `names` of the bound.
    fn draft(
        &self,
        region: &Region,
        kept: &FxHashSet<Var>,
        names: &[Var],
        counted: Option<usize>,
        effort: Effort<'_>,
    ) -> Option<(Draft, Units)> {
        let (symbols, solver) = (self.symbols, self.solved.solver);
        let mut region = region.sliced(&self.flow, symbols, kept);
        let fixed = keep_terminators_in_place(symbols, &mut region);
        let invariant_at = |node: usize| -> Vec<Linear> {
            let holds = |&(var, factor): &(Var, i64)| kept.contains(&var) && (factor > 0 || !fixed.contains(&var));
            solver.invariant_at(node).iter().filter(|form| form.terms().iter().all(holds)).cloned().collect()
        };
        let body = Builder::build(&self.flow, &region, symbols, &invariant_at, effort)?;
        let mut block = starts(symbols, solver.invariant_at(region.start), kept, names, &written(&body));
        block.extend(body);
        (flattened(&block).len()
            <= if counted.is_some() { Limit::LoopListingStatements.value() } else { Limit::ListingStatements.value() })
        .then_some(())?;
        // The temporaries go first, or they would keep pointers in bytes.
        join_steps(symbols, &mut block);
        drop_dead_stores(symbols, &mut block);
        let units = Units::of(symbols, &block, names);
        units.apply(symbols, &mut block);
        let mut draft = self.simplified(block, counted, true, effort);
        let first = first_assumptions(symbols, &draft.block);
        if !first.is_empty() && counted.is_some() {
            draft = self.simplified([first, draft.block].concat(), counted, true, effort);
        }
        (!effort.is_spent()).then_some((draft, units))
    }

    /// `uses_knowledge` needs a listing whose states before each statement are still those of the real runs.
    fn simplified(&self, mut block: Block, counted: Option<usize>, uses_knowledge: bool, effort: Effort<'_>) -> Draft {
        let (symbols, loops, mut inputs) = (self.symbols, &self.solved.solver.program().loops, Vec::new());
        let is_counted = |index: usize| counted.map_or(!loops[index].is_synthetic, |only| only == index);
        for _ in (0..Limit::ListingRounds.value()).take_while(|_| !effort.is_spent()) {
            let before = block.clone();
            record_work(60 * flattened(&block).len());
            join_steps(symbols, &mut block);
            block = Tidier { symbols, is_counted: &is_counted }.block(block, Some(Jump::Return));
            if uses_knowledge {
                block = Forward::new(symbols).block(block);
            }
            inputs = drop_dead_stores(symbols, &mut block);
            if block == before {
                break;
            }
        }
        Draft { block, inputs }
    }

    /// With only the assumptions whose numbers `keeps` accepts.
    fn finished(&self, draft: &Draft, keeps: &dyn Fn(usize) -> bool, index: usize, effort: Effort<'_>) -> Draft {
        let (mut block, mut numbers) = (draft.block.clone(), 0..);
        retain(&mut block, &mut |statement| {
            !matches!(statement, Statement::Assume(_)) || numbers.next().is_some_and(keeps)
        });
        let draft =
            if block == draft.block { draft.clone() } else { self.simplified(block, Some(index), true, effort) };
        let mut block = draft.block.clone();
        gather_open_exits(&mut block);
        drop_repeated_returns(&mut block);
        if block == draft.block { draft } else { self.simplified(block, Some(index), false, effort) }
    }

    fn printed(&self, draft: &Draft, units: &Units, counted: Option<usize>) -> Option<Listing> {
        let statements = flattened(&draft.block);
        let is_exact = statements.iter().flat_map(|statement| statement.forms()).all(|form| !form.is_overflow());
        let has_loop = statements.iter().any(|statement| matches!(statement, Statement::Loop(_)));
        let unknown = draft.inputs.iter().filter(|&&var| self.symbols.is_unnamed(var));
        let picks = unknown.map(|&var| Statement::Pick(var, Limits::default()));
        let block: Block = picks.chain(draft.block.iter().cloned()).collect();
        (is_exact && has_loop).then(|| Printer::listing(&block, self.symbols, units, counted, self.solved.is_taken))
    }
}
