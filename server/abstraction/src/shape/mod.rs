//! Shape analysis with counters and contents, for functions that build or rearrange linked structures.
//!
//! It finds the shapes that each loop head can have, with a counter for each run of nodes (Chen et al.), and turns
//! the paths between them into integer programs over shape norms (Ranger). It only adds to the function's report.

mod answers;
mod calculus;
mod calls;
mod contents;
mod eval;
mod explore;
mod fold;
mod frames;
mod heap;
mod inputs;
mod kinds;
mod machine;
mod merged;
mod norms;
mod picture;
mod pool;
mod programs;
mod split;
mod statements;
mod unfold;

use loopbound_bounds::{Program, Solver};
use loopbound_ir::{Field, PlaceKind, StatementKind, Type};
use loopbound_numeric::Class;

use answers::Answers;
use explore::{Automaton, End, Fault};
pub(crate) use frames::Inlined;
use frames::{Frames, expressions, statements};
use kinds::Kinds;
use machine::Machine;
use programs::Builder;

use crate::loops::Loops;
use crate::model::{Function, Model};
use crate::report::{LoopReport, Report};
use crate::slice::Legend;
use crate::summary::Cost;
use crate::text::source::Source;
use crate::{AssertionVerdict, Verdict, terms};

const MOST_BLOCKS: usize = 200;
/// The most shapes for which the split program is solved: for faults, and for bounds.
const MOST_SHAPES_CHECKED: usize = 120;
const MOST_SHAPES_BOUNDED: usize = 30;

#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub function: &'a Function<'a>,
    pub loops: &'a Loops,
    pub source: Source<'a>,
    pub poll: &'a dyn Fn(),
}

fn is_poor(cost: &Option<Cost>) -> bool {
    cost.as_ref().is_none_or(|own| !own.requires.is_empty() || own.bound.class() > Class::LINEAR)
}

fn is_open(own: &LoopReport) -> bool {
    matches!(own.facts.verdict, Verdict::Unknown | Verdict::Terminates)
}

fn has_open_assertion(report: &Report) -> bool {
    report.assertions.iter().any(|own| own.1 == AssertionVerdict::Unknown)
}

impl Subject<'_> {
    pub fn improve(&self, report: &mut Report) {
        if self.function.body.graph.0.node_count() > MOST_BLOCKS || !frames::handles_links(self.function) {
            return;
        }
        let frames = Frames::of(self.function);
        let kinds = Kinds::of(&frames);
        if kinds.all.is_empty() {
            return;
        }
        Subject::analyze(self, &frames, &kinds, None, report);
        if let Some(field) = self.contents_field(&frames, &kinds, report) {
            Subject::analyze(self, &frames, &kinds, Some(field), report);
        }
    }

    fn lacks_bounds(&self, frames: &Frames<'_>, report: &Report) -> bool {
        let is_laid_out = |own: &&crate::report::CallReport| frames.calls.contains(&(own.block, own.site));
        report.loops.iter().flatten().any(|own| {
            own.facts.verdict != Verdict::Nonterminating && (own.facts.each.is_none() || is_poor(&own.total))
        }) || report.calls.iter().filter(is_laid_out).any(|own| is_poor(&own.total))
    }

    /// The field of nodes that the function sets, and that an open assertion or the exit of an open loop reads.
    fn contents_field<'f>(&self, frames: &Frames<'f>, kinds: &Kinds, report: &Report) -> Option<(usize, &'f Field)> {
        let body = frames.all[0].body;
        let lacks_total = |index: &usize| report.loops[*index].as_ref().is_some_and(|own| own.total.is_none());
        let exits = (0..body.loops.len()).filter(lacks_total).flat_map(|index| self.loops.exits(body, index));
        let asserted = expressions(body).filter(|_| has_open_assertion(report));
        let read = exits
            .filter_map(|own| own.1)
            .map(|guard| &guard.condition)
            .chain(asserted)
            .flat_map(|own| terms::loads(own));
        read.into_iter().find_map(|place| {
            let PlaceKind::Field(outer, field) = &place.kind else { return None };
            let is_stored = frames.all.iter().flat_map(|own| statements(own.body)).any(|own| {
                matches!(&own.kind, StatementKind::Assign(place, _) if matches!(&place.kind, PlaceKind::Field(_, own) if own == field))
            });
            let kind = kinds.all.iter().position(|own| own.ty == outer.ty)?;
            (is_stored && matches!(field.ty, Type::Int(_)) && !field.in_union && frames.allocates()).then_some((kind, &**field))
        })
    }

    fn analyze<'a>(
        subject: &Subject<'a>,
        frames: &'a Frames<'a>,
        kinds: &'a Kinds,
        field: Option<(usize, &'a Field)>,
        report: &mut Report,
    ) {
        let mut machine = Machine::new(frames, kinds, Model::new(subject.function));
        machine.contents = field;
        let Some(automaton) = explore::explore(&mut machine, subject.poll) else { return };
        let contents = match field {
            Some(_) if let Some(known) = contents::infer(&automaton, &machine.ranges, subject.poll) => Some(known),
            Some(_) => return,
            None => None,
        };
        subject.add_pictures(&machine, &automaton, contents.as_deref(), report);
        let mut norms = std::collections::BTreeMap::new();
        for state in &automaton.states {
            norms.entry(state.point).or_insert_with(|| {
                let heaps: Vec<_> =
                    automaton.states.iter().filter(|own| own.point == state.point).map(|own| &own.heap).collect();
                machine.norms_at(state.point, &heaps, subject.loops)
            });
        }
        let mut builder =
            Builder { subject, machine: &mut machine, automaton: &automaton, contents: contents.as_deref(), norms };
        if subject.lacks_bounds(frames, report) {
            let program = builder.merged();
            subject.solve(builder.machine, program, |answers| answers.add_bounds(report, true));
        }
        if let Some(contents) = &contents {
            let is_taken = |site| {
                automaton
                    .transitions
                    .iter()
                    .zip(contents)
                    .any(|own| own.0.end == End::Fault(Fault::Assertion(site)) && own.1.is_some())
            };
            for own in report.assertions.iter_mut().filter(|own| {
                !builder.machine.is_presumptuous && own.1 == AssertionVerdict::Unknown && !is_taken(own.0)
            }) {
                own.1 = AssertionVerdict::Proved;
            }
            return;
        }
        // Faults are shown only of structures that the function makes itself.
        let is_own = frames.allocates() || builder.machine.inputs.is_empty();
        let has_faults =
            is_own && automaton.transitions.iter().any(|own| matches!(own.end, End::Fault(_)) && !own.is_doubtful());
        let is_small = automaton.states.len() <= MOST_SHAPES_BOUNDED && builder.machine.loss.is_none();
        let needs_bounds = is_small
            && (report.loops.iter().flatten().any(|own| own.total.is_none() && own.facts.verdict != Verdict::External)
                || report.calls.iter().any(|own| own.total.is_none() && frames.calls.contains(&(own.block, own.site))));
        if automaton.states.len() <= MOST_SHAPES_CHECKED && (has_faults || needs_bounds || has_open_assertion(report)) {
            let (program, faults) = builder.split(needs_bounds);
            subject.solve(builder.machine, program, |answers| {
                answers.add_faults(report, &faults);
                if needs_bounds {
                    answers.add_hangs(report);
                    answers.add_bounds(report, false);
                }
            });
        }
        subject.add_loss(&machine, report);
    }

    fn solve<'a>(&self, machine: &Machine<'a>, program: Program, then: impl FnOnce(&Answers<'_, '_>)) {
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
        for (index, own) in report.loops.iter_mut().enumerate().filter_map(|(index, own)| Some((index, own.as_mut()?)))
        {
            let is_inside = |state: usize| {
                let point = automaton.states[state].point;
                let is_entry = self.function.body.loops.iter().any(|own| own.entry == Some(point.block));
                state != 0 && point.frame == 0 && !is_entry && self.loops.within[point.block.index()] == Some(index)
            };
            match contents {
                Some(contents) => {
                    let order = picture::order(machine, automaton, contents, &is_inside);
                    own.facts.shape = own.facts.shape.take().map(|shape| [vec![shape], order].concat().join("\n"));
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

    /// Says which statement lost the heap, for the open loops that test pointers to nodes after it.
    fn add_loss(&self, machine: &Machine<'_>, report: &mut Report) {
        let (body, Some((point, what))) = (self.function.body, &machine.loss) else { return };
        let Some(block) = machine.frames.stack(*point).last().map(|own| own.block) else { return };
        for (index, own) in report.loops.iter_mut().enumerate().filter_map(|(index, own)| Some((index, own.as_mut()?)))
        {
            let exits = self.loops.exits(body, index);
            let is_after =
                || exits.iter().any(|own| petgraph::algo::has_path_connecting(&body.graph.0, block, own.0, None));
            if is_open(own) && !own.terminates && self.tests_nodes(machine.kinds, index) && is_after() {
                own.facts.reason = Some(format!("the shape of the structure that it walks is not known after {what}"));
            }
        }
    }
}
