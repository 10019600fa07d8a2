//! What a function's callers are told.

mod copies;
pub(crate) mod effects;
mod input;
mod iterations;
mod letters;
mod moves;
mod sources;
mod successors;

use loopbound_abstraction::{Subject, helper_body};
use loopbound_effort::watch;
use loopbound_facts::{Assumption, AssumptionKind, Effects, Ending, Evidence, LoopEvidence, Premises};
use loopbound_ir::{BlockId, StatementKind};
use loopbound_memory::{Callee, Environment, Function, Summary};
use loopbound_terms::loops::Loops;
use loopbound_terms::{self as terms, calls, statements};

use crate::passes::Gathered;

pub(crate) fn summarize(
    subject: Subject<'_>,
    environment: &dyn Environment,
    gathered: &Gathered,
    ending: &Ending,
) -> Summary {
    let (function, evidence) = (subject.function, &gathered.evidence);
    let ((effects, moves, helper), limits) = watch(|| {
        let effects = best_effects(subject, environment, gathered);
        let moves = moves::moves(subject, &gathered.plan);
        let helper = helper_body(function, effects.as_ref(), moves.as_deref());
        (effects, moves, helper)
    });
    let loop_hangs = evidence.loops.iter().flatten().map(|found| &found.hang);
    Summary {
        termination: ending.termination,
        premises: premises(function, evidence, ending),
        cost: ending.cost.clone(),
        helper,
        limits,
        effects,
        moves,
        hang: loop_hangs.chain(evidence.calls.iter().map(|call| &call.hang)).flatten().next().cloned(),
        heap_body: loopbound_shape::heap_body(function),
        ..outline(function)
    }
}

/// Helpers that had to be put in to bound a loop are needed for what it computes too.
fn best_effects(subject: Subject<'_>, environment: &dyn Environment, gathered: &Gathered) -> Option<Effects> {
    let Subject { function, loops, poll, .. } = subject;
    let Some(body) = &gathered.with_helpers else { return effects::effects(function, loops, &gathered.plan, poll) };
    let whole = function.with_body(body, environment);
    let effects = effects::effects(&whole, &Loops::of(body), &gathered.plan, poll);
    function.rely_as(&whole);
    effects
}

/// What the proofs take for granted that the function's loops and calls end. A proof without a bound does not say.
fn premises(function: &Function<'_>, evidence: &Evidence, ending: &Ending) -> Premises {
    let of_loop = |found: &LoopEvidence| {
        let claim = found.each.as_ref().filter(|each| !each.is_conditional()).or(found.total.as_ref());
        claim.map_or(Premises::ALL, |claim| Premises::of(&claim.assumes))
    };
    let callees = || calls(function.body).filter_map(|call| function.callees.of(call).summary());
    // The shape analysis may have shown that a call ends, for lists that share no node.
    let mut totals = evidence.calls.iter().filter_map(|call| call.total.as_ref());
    let no_alias = totals.any(|total| Premises::of(&total.assumes).no_alias);
    // Without a cost, a caller cannot tell which lists are walked.
    let walks =
        |assumes: &Vec<Assumption>| assumes.iter().any(|assumption| assumption.kind() == AssumptionKind::Acyclic);
    let of_eaches = evidence.loops.iter().flatten().filter_map(|found| Some(&found.each.as_ref()?.assumes));
    let of_costs = callees().filter_map(|callee| Some(&callee.cost.as_ref()?.assumes));
    let sound_links = ending.cost.is_none() && of_eaches.chain(of_costs).any(walks);
    let parts = evidence.loops.iter().flatten().map(of_loop).chain(callees().map(|callee| callee.premises));
    parts.fold(Premises { no_alias, sound_links, harmless_callees: false }, Premises::and)
}

/// The parts of a summary that need no solver.
pub(crate) fn outline(function: &Function<'_>) -> Summary {
    let (body, graph) = (function.body, &function.body.graph.0);
    let callees = || calls(body).map(|call| function.callees.of(call));
    let is_dead_end = |block: BlockId| block != body.exit && graph.neighbors(block).next().is_none();
    let is_assumed_away = |block: BlockId| {
        graph[block].statements.iter().any(|statement| matches!(statement.kind, StatementKind::AssumptionFailed { .. }))
    };
    let may_block = |callee: &Callee| {
        matches!(callee, Callee::Library(model) if model.input)
            || callee.summary().is_some_and(|summary| summary.may_block)
    };
    let tested = graph.edge_weights().flatten().flat_map(|guard| terms::loads(&guard.condition));
    let mut accessed = statements(body).flat_map(|statement| terms::accessed(&statement.kind)).chain(tested);
    let has_volatile = accessed.any(|place| place.is_volatile);
    Summary {
        guess: crate::judge::guess(function),
        reliance: function.relied_on(),
        footprint: function.footprint(),
        result_type: body.result.map(|id| body.locals[id.0 as usize].ty.clone()),
        may_leave: graph.node_indices().any(|block| is_dead_end(block) && !is_assumed_away(block))
            || callees().filter_map(Callee::summary).any(|callee| callee.may_leave),
        is_observable: has_volatile || callees().any(Callee::is_observable),
        may_block: has_volatile || callees().any(may_block),
        input: input::input_of(function),
        ..Summary::opaque()
    }
}
