//! Whether the shape analysis could add anything to the evidence so far.

use loopbound_abstraction::Subject;
use loopbound_effort::Limit;
use loopbound_facts::{AssumptionKind, Claim, Class, Cost, Evidence, LoopEvidence};
use loopbound_shape::{self as shape, Shapes, Survey};

use crate::judge::Standing;

/// Where no link changes, shapes make no bound tighter.
pub(super) fn is_poor(subject: Subject<'_>, cost: Option<&Cost>) -> bool {
    let is_loose = |cost: &Cost| !cost.requires.is_empty() || cost.bound.class() > Class::LINEAR;
    cost.is_none_or(|cost| is_loose(cost) && shape::relinks(subject.function))
}

pub(super) fn is_worth_following(subject: Subject<'_>, known: &Evidence) -> bool {
    let (function, size) = (subject.function, subject.function.body.graph.0.node_count());
    let is_walk = |index: usize| shape::compares_pointers(&subject, index);
    let is_open = |found: &LoopEvidence| is_poor(subject, found.cost.as_ref()) && !found.is_external();
    let has_open_walk = known.known_loops().any(|(index, found)| is_walk(index) && is_open(found));
    let is_small = size + shape::inlined_callees(function).map(|callee| callee.size).sum::<usize>()
        <= Limit::ShapeBlocksForAnyGain.value();
    // A walk that has its bound is followed only for the hover's picture, which is not worth laying out callees for.
    let wants_picture =
        (0..known.loops.len()).any(is_walk) && shape::inlined_callees(function).all(|callee| callee.relinks);
    let has_work = wants_picture
        || known.loops.iter().flatten().any(is_open)
        || known.calls.iter().any(|call| is_poor(subject, call.total.as_ref()));
    (has_open_walk || is_small && has_work || known.has_open_assertion() || shape::allocates(function))
        && shape::handles_links(function)
        && Limit::ShapeBlocks.allows(size)
}

/// Whether some bound is missing, may be loose, or assumes the shape of what the function may have built itself.
pub(super) fn may_gain(subject: Subject<'_>, survey: &Survey<'_>, shapes: &Shapes<'_>, known: &Evidence) -> bool {
    let assumes_shape = |claim: &Claim| {
        survey.allocates() && claim.assumes.iter().any(|assumption| assumption.kind() == AssumptionKind::Acyclic)
    };
    let is_followed =
        |index: usize| shapes.is_complete() || survey.tests_nodes(index) && shapes.loss_in(index).is_none();
    let is_open = |found: &LoopEvidence| {
        !found.is_endless() && (found.each.as_ref().is_none_or(assumes_shape) || is_poor(subject, found.cost.as_ref()))
    };
    let mut counted_calls = known.calls.iter().filter(|call| shapes.work_of(call.block, call.site).is_some());
    known.known_loops().any(|(index, found)| is_open(found) && is_followed(index))
        || shapes.is_complete() && counted_calls.any(|call| is_poor(subject, call.total.as_ref()))
}
