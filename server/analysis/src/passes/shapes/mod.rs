//! The passes over the programs of the shape analysis, for functions that build or rearrange linked structures.

mod bounds;
mod faults;
mod worth;

use loopbound_abstraction::Subject;
use loopbound_bounds::{Program, Solver};
use loopbound_effort::Limit;
use loopbound_facts::{
    Addition, AssertionEvidence, Cause, Evidence, Failure, LoopAddition, LoopEvidence, Picture, Reason, Termination,
    Writer,
};
use loopbound_shape::{Shapes, Survey};

use crate::judge::{Combine, Standing};

/// A program of the shape analysis, ready for questions.
struct Solved<'s, 'a> {
    subject: Subject<'a>,
    survey: &'s Survey<'a>,
    shapes: &'s Shapes<'s>,
    solver: Solver<'a>,
}

struct Passes<'s, 'a> {
    subject: Subject<'a>,
    survey: &'s Survey<'a>,
}

/// Each step builds on what the one before it has added.
pub(super) fn follow_heap(subject: Subject<'_>, evidence: &mut Evidence) {
    let Some(survey) = worth::is_worth_following(subject, evidence).then(|| Survey::of(subject)).flatten() else {
        return;
    };
    let passes = Passes { subject, survey: &survey };
    if let Some(mut shapes) = survey.shapes() {
        evidence.add(pictures(evidence, |index, _| shapes.structures_in(index)));
        if worth::may_gain(subject, &survey, &shapes, evidence) {
            evidence.add(passes.merged(&mut shapes, evidence));
        }
        passes.split(&mut shapes, evidence);
        evidence.add(passes.losses(&shapes, evidence));
    }
    let open_loops: Vec<usize> =
        evidence.known_loops().filter(|(_, found)| found.cost.is_none()).map(|(index, _)| index).collect();
    if let Some(mut shapes) = survey.shapes_with_contents(&open_loops, evidence.has_open_assertion()) {
        evidence.add(pictures(
            evidence,
            |index, found| if found.shape.is_empty() { Vec::new() } else { shapes.orders_in(index) },
        ));
        evidence.add(proved_by_contents(&shapes, evidence));
        let is_open =
            |found: &LoopEvidence| worth::is_poor(subject, found.cost.as_ref()) || !found.has_unconditional_bound();
        if evidence.loops.iter().flatten().any(is_open) {
            evidence.add(passes.merged(&mut shapes, evidence));
        }
    }
}

/// A slice blames the store or call that hits the walk. Shapes only know the first one that they could not follow.
fn names_culprit(found: &LoopEvidence) -> bool {
    match &found.obstacle {
        Some(Reason::Lost(blame)) => matches!(blame.cause, Cause::MayChange(Writer::Call(_))),
        reason => matches!(reason, Some(Reason::MayFormCycle(Writer::Call(_)))),
    }
}

fn pictures(known: &Evidence, of_loop: impl Fn(usize, &LoopEvidence) -> Vec<Picture>) -> Vec<Addition> {
    known
        .known_loops()
        .map(|(index, found)| Addition::Loop(index, LoopAddition::Pictures(of_loop(index, found))))
        .collect()
}

fn proved_by_contents(shapes: &Shapes<'_>, known: &Evidence) -> Vec<Addition> {
    let sites = known.assertions.iter().map(|assertion| assertion.site);
    let proved = sites.filter(|&site| !shapes.is_presumptuous() && !shapes.may_fail(site));
    proved.map(|site| Addition::Assertion(AssertionEvidence { site, failure: Failure::Impossible })).collect()
}

impl<'a> Passes<'_, 'a> {
    fn solved<'s>(&'s self, shapes: &'s Shapes<'s>, program: Program) -> Option<Solved<'s, 'a>> {
        let Passes { subject, survey } = *self;
        Some(Solved { subject, survey, shapes, solver: Solver::new(program, 1, subject.poll)? })
    }

    fn merged(&self, shapes: &mut Shapes<'_>, known: &Evidence) -> Vec<Addition> {
        let program = shapes.merged_program();
        self.solved(shapes, program).map(|solved| solved.better_bounds(known, true)).unwrap_or_default()
    }

    /// The split program is dear, so it is solved only for a fault in sight, an open assertion or a missing total.
    fn split(&self, shapes: &mut Shapes<'_>, evidence: &mut Evidence) {
        // A main loop has no other way to end, and is still healthy for the structures that it is meant for.
        let all_end = evidence.loops.iter().flatten().all(|found| found.ends)
            && evidence.calls.iter().all(|call| call.termination == Termination::Always);
        let always_fails = all_end && shapes.ends_only_at_null();
        // That a structure from outside is long enough is its caller's duty, unless none would do.
        let is_to_blame = self.survey.allocates() || shapes.inputs().is_empty() || always_fails;
        let lacks_total = evidence.loops.iter().flatten().any(|found| found.cost.is_none() && !found.is_external())
            || evidence
                .calls
                .iter()
                .any(|call| call.total.is_none() && shapes.work_of(call.block, call.site).is_some());
        let needs_bounds = lacks_total && shapes.is_complete() && Limit::BoundedShapes.allows(shapes.count());
        let is_needed = is_to_blame && shapes.has_mishap() || needs_bounds || evidence.has_open_assertion();
        if !is_needed || !Limit::CheckedShapes.allows(shapes.count()) {
            return;
        }
        let (program, mishaps) = shapes.split_program(needs_bounds);
        let Some(solved) = self.solved(shapes, program) else { return };
        evidence.add(solved.assertions(evidence, &mishaps));
        for (mishap, node) in &mishaps {
            evidence.add(solved.fault(evidence, mishap, *node, always_fails));
        }
        if needs_bounds {
            evidence.add(solved.endless_walks(evidence));
            evidence.add(solved.better_bounds(evidence, false));
        }
    }

    fn losses(&self, shapes: &Shapes<'_>, known: &Evidence) -> Vec<Addition> {
        let walks = known.known_loops().filter(|&(index, found)| {
            found.is_unexplained() && self.survey.tests_nodes(index) && !names_culprit(found)
        });
        let obstacle = |index: usize| Some(LoopAddition::Obstacle(Reason::ShapeLost(shapes.loss_in(index)?.clone())));
        walks.filter_map(|(index, _)| Some(Addition::Loop(index, obstacle(index)?))).collect()
    }
}
