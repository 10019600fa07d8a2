//! Shape analysis with counters and contents, for functions that build or rearrange linked structures.
//!
//! It finds the shapes that each loop head can have, with a counter for each run of nodes (Chen et al.), and turns
//! the paths between them into integer programs over shape norms (Ranger). It only adds to the function's report.

mod answers;
mod calculus;
mod calls;
mod charges;
mod contents;
mod eval;
mod explore;
mod faults;
mod fold;
mod frames;
mod heap;
mod inputs;
mod kinds;
mod leaks;
mod machine;
mod merged;
mod norms;
mod picture;
mod pool;
mod programs;
mod split;
mod statements;
mod unfold;
mod usage;

use answers::Answers;
use explore::{Automaton, End, Fault};
pub(crate) use frames::Inlined;
use frames::{Frames, Point};
use kinds::Kinds;
use loopbound_bounds::{Program, Solver};
use loopbound_ir::{Field, PlaceKind, Type};
use loopbound_numeric::Class;
use loopbound_terms as terms;
use loopbound_terms::loops::Loops;
use loopbound_terms::spelling::Speller;
use loopbound_terms::{assignments, expressions};
use machine::Machine;
use programs::Builder;

use crate::model::{Function, Model};
use crate::report::{LoopReport, Report};
use crate::slice::Legend;
use crate::summary::Cost;
use crate::{AssertionVerdict, AssumptionKind, Claim, Verdict};

const MOST_BLOCKS: usize = 200;
/// A larger function is followed only for an open walk, an assertion, or nodes that it allocates.
const MOST_BLOCKS_FOR_ANY_GAIN: usize = 70;
/// The most shapes for which the split program is solved: for faults, and for bounds.
const MOST_SHAPES_CHECKED: usize = 120;
const MOST_SHAPES_BOUNDED: usize = 30;

#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub function: &'a Function<'a>,
    pub loops: &'a Loops,
    pub source: Speller<'a>,
    pub poll: &'a dyn Fn(),
}

fn reported_loops(report: &mut Report) -> impl Iterator<Item = (usize, &mut LoopReport)> {
    report.loops.iter_mut().enumerate().filter_map(|(index, own)| Some((index, own.as_mut()?)))
}

fn has_open_assertion(report: &Report) -> bool {
    report.assertions.iter().any(|own| own.1 == AssertionVerdict::Unknown)
}

impl<'a> Subject<'a> {
    /// Where no link changes, shapes make no bound tighter.
    fn is_poor(&self, cost: &Option<Cost>) -> bool {
        let is_loose = |own: &Cost| !own.requires.is_empty() || own.bound.class() > Class::LINEAR;
        cost.as_ref().is_none_or(|own| is_loose(own) && frames::relinks(self.function))
    }

    fn is_worth_following(&self, report: &Report) -> bool {
        let (function, size) = (self.function, self.function.body.graph.0.node_count());
        let compares_pointers = |index: usize| {
            self.loops
                .exits(function.body, index)
                .iter()
                .filter_map(|own| own.1)
                .any(|guard| kinds::compared(&guard.condition).is_some())
        };
        let is_open = |own: &LoopReport| self.is_poor(&own.total) && own.facts.verdict != Verdict::External;
        let has_open_walk = report
            .loops
            .iter()
            .enumerate()
            .any(|(index, own)| compares_pointers(index) && own.as_ref().is_some_and(is_open));
        let is_small =
            size + frames::inlined_callees(function).map(|own| own.size).sum::<usize>() <= MOST_BLOCKS_FOR_ANY_GAIN;
        // A walk that has its bound is followed only for the hover's picture, which is not worth laying out callees for.
        let wants_picture =
            (0..report.loops.len()).any(compares_pointers) && frames::inlined_callees(function).all(|own| own.relinks);
        let has_work = wants_picture
            || report.loops.iter().flatten().any(is_open)
            || report.calls.iter().any(|own| self.is_poor(&own.total));
        size <= MOST_BLOCKS
            && (has_open_walk || is_small && has_work || has_open_assertion(report) || frames::allocates(function))
            && frames::handles_links(function)
    }

    pub fn improve(&self, report: &mut Report) {
        if !self.is_worth_following(report) {
            return;
        }
        let frames = Frames::of(self.function);
        let kinds = Kinds::of(&frames);
        if kinds.all.is_empty() {
            return;
        }
        self.follow_shapes(Machine::new(&frames, &kinds, Model::new(self.function)), report);
        if let Some(field) = self.contents_field(&frames, &kinds, report) {
            let mut machine = Machine::new(&frames, &kinds, Model::new(self.function));
            machine.contents = Some(field);
            self.follow_contents(machine, report);
        }
    }

    fn follow_shapes(&self, mut machine: Machine<'a>, report: &mut Report) {
        let Some(automaton) = explore::explore(&mut machine, self.poll) else { return };
        self.add_pictures(&machine, &automaton, None, report);
        let (frames, mut builder) = (machine.frames, Builder::new(self, &mut machine, &automaton, None));
        if self.may_gain(builder.machine, report) {
            let program = builder.merged();
            self.solve(builder.machine, program, |answers| {
                let found = answers.add_bounds(report);
                answers.add_listings(report, &found);
            });
        }
        // That a structure from outside is long enough is its caller's duty, unless none would do.
        let ends = || automaton.transitions.iter().filter(|own| !matches!(own.end, End::State(_)));
        // A main loop has no other way to end, and is still healthy for the structures that it is meant for.
        let all_end = report.loops.iter().flatten().all(|own| own.terminates)
            && report.calls.iter().all(|own| matches!(own.verdict, Verdict::Bounded | Verdict::Terminates));
        let always_fails = all_end && ends().all(|own| matches!(own.end, End::Fault(Fault::NullDereference(_))));
        let is_own = frames.allocates || builder.machine.inputs.is_empty() || always_fails;
        let has_faults = is_own && ends().any(|own| own.end != End::Stop && !own.is_doubtful());
        let lacks_total =
            report.loops.iter().flatten().any(|own| own.total.is_none() && own.facts.verdict != Verdict::External)
                || report.calls.iter().any(|own| own.total.is_none() && builder.machine.counts(own));
        let needs_bounds =
            lacks_total && automaton.states.len() <= MOST_SHAPES_BOUNDED && builder.machine.losses.is_empty();
        if automaton.states.len() <= MOST_SHAPES_CHECKED && (has_faults || needs_bounds || has_open_assertion(report)) {
            let (program, faults) = builder.split(needs_bounds);
            self.solve(builder.machine, program, |answers| {
                answers.add_faults(report, &faults, always_fails);
                if needs_bounds {
                    answers.add_hangs(report);
                    answers.add_bounds(report);
                }
            });
        }
        self.add_loss(&machine, report);
    }

    fn follow_contents(&self, mut machine: Machine<'a>, report: &mut Report) {
        let Some(automaton) = explore::explore(&mut machine, self.poll) else { return };
        let Some(contents) = contents::infer(&automaton, &machine.ranges, self.poll) else { return };
        self.add_pictures(&machine, &automaton, Some(&contents), report);
        let taken = || automaton.transitions.iter().zip(&contents).filter(|own| own.1.is_some());
        for (site, verdict) in report.assertions.iter_mut().filter(|own| own.1 == AssertionVerdict::Unknown) {
            if !machine.is_presumptuous && taken().all(|own| own.0.end != End::Fault(Fault::Assertion(*site))) {
                *verdict = AssertionVerdict::Proved;
            }
        }
        if report.loops.iter().flatten().any(|own| self.is_poor(&own.total) || own.facts.verdict != Verdict::Bounded) {
            let program = Builder::new(self, &mut machine, &automaton, Some(&contents)).merged();
            self.solve(&machine, program, |answers| {
                let found = answers.add_bounds(report);
                answers.add_listings(report, &found);
            });
        }
    }

    /// Whether some bound is missing, may be loose, or assumes the shape of what the function may have built itself.
    fn may_gain(&self, machine: &Machine<'_>, report: &Report) -> bool {
        let assumes_shape =
            |own: &Claim| machine.frames.allocates && own.assumes.iter().any(|own| own.kind == AssumptionKind::Acyclic);
        let is_followed = |index: usize| {
            machine.losses.is_empty()
                || self.tests_nodes(machine.kinds, index) && self.loss_in(machine, index).is_none()
        };
        let is_open = |own: &LoopReport| {
            own.facts.verdict != Verdict::Nonterminating
                && (own.facts.each.as_ref().is_none_or(assumes_shape) || self.is_poor(&own.total))
        };
        report.loops.iter().enumerate().any(|(index, own)| own.as_ref().is_some_and(is_open) && is_followed(index))
            || machine.losses.is_empty()
                && report.calls.iter().any(|own| machine.counts(own) && self.is_poor(&own.total))
    }

    /// The field of nodes that the function sets, and that an open assertion or the exit of an open loop reads.
    fn contents_field<'f>(&self, frames: &Frames<'f>, kinds: &Kinds, report: &Report) -> Option<(usize, &'f Field)> {
        let body = frames.all[0].body;
        let lacks_total = |index: &usize| report.loops[*index].as_ref().is_some_and(|own| own.total.is_none());
        let tested =
            (0..body.loops.len()).filter(lacks_total).flat_map(|index| norms::read_for_exits(body, &body.loops[index]));
        let asserted = expressions(body).filter(|_| has_open_assertion(report)).flat_map(|own| terms::loads(own));
        tested.chain(asserted).find_map(|place| {
            let PlaceKind::Field(outer, field) = &place.kind else { return None };
            let stored = frames.all.iter().flat_map(|own| assignments(own.body)).map(|own| own.0);
            let is_stored = stored.into_iter().any(|own| terms::fields(own).last() == Some(&field));
            let is_followed = is_stored && matches!(field.ty, Type::Int(_)) && !field.in_union && frames.allocates;
            Some((kinds.all.iter().position(|own| own.ty == outer.ty && is_followed)?, &**field))
        })
    }

    fn solve(&self, machine: &Machine<'a>, program: Program, then: impl FnOnce(&Answers<'_, '_>)) {
        if let Some(solver) = Solver::new(program, 1, self.poll) {
            let mut legend = Legend::default();
            legend.roles.clone_from(&machine.roles);
            then(&Answers { subject: self, machine, solver: &solver, legend });
        }
    }

    fn add_pictures(
        &self,
        machine: &Machine<'_>,
        automaton: &Automaton,
        contents: Option<&[Option<contents::Contents>]>,
        report: &mut Report,
    ) {
        for (index, own) in reported_loops(report) {
            let is_inside = |state: usize| {
                let point = automaton.states[state].point;
                let is_entry = self.function.body.loops.iter().any(|own| own.entry == Some(point.block));
                state != 0 && point.frame == 0 && !is_entry && self.loops.within[point.block.index()] == Some(index)
            };
            match contents {
                Some(contents) => {
                    let order = picture::order(machine, automaton, contents, &is_inside);
                    own.facts.shape = own.facts.shape.take().map(|shape| [vec![shape], order].concat().join("; "));
                }
                None => {
                    let states: Vec<_> = (0..automaton.states.len())
                        .filter(|&own| is_inside(own))
                        .map(|own| &automaton.states[own])
                        .collect();
                    own.facts.shape = picture::shape(machine, &states);
                }
            }
        }
    }

    fn tests_nodes(&self, kinds: &Kinds, index: usize) -> bool {
        let guards = self.loops.exits(self.function.body, index).into_iter().filter_map(|own| own.1);
        guards.filter_map(|guard| kinds::compared(&guard.condition)).any(|own| kinds.pointed_to(&own.0.ty).is_some())
    }

    /// A statement of the loop after which some pointers are not known.
    fn loss_in<'m>(&self, machine: &'m Machine<'_>, index: usize) -> Option<&'m str> {
        let is_inside = |point: Point| {
            machine.frames.stack(point).last().is_some_and(|own| self.loops.cyclic[index].contains(&own.block))
        };
        machine.losses.iter().find(|own| is_inside(*own.0)).map(|own| own.1.as_str())
    }

    fn add_loss(&self, machine: &Machine<'_>, report: &mut Report) {
        for (index, own) in reported_loops(report).filter(|own| own.1.facts.verdict == Verdict::Unknown) {
            if let Some(what) = self.loss_in(machine, index).filter(|_| self.tests_nodes(machine.kinds, index)) {
                own.facts.reason = Some(format!("the shape of the structure that it walks is not known after {what}"));
            }
        }
    }
}
