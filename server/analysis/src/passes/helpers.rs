//! Looks again at the loops that summaries leave open, with the bodies of small helpers in the place of their calls.

use loopbound_abstraction::{Subject, is_helper_call, with_helpers};
use loopbound_facts::{Evidence, LoopEvidence};
use loopbound_ir::{BlockId, Body, Statement, StatementKind};
use loopbound_memory::Environment;
use loopbound_terms::loops::Loops;
use loopbound_terms::spelling::Speller;

use super::Slices;
use crate::judge::Standing;

/// The body with its helpers and the evidence from it, if that tells something new of an open loop.
pub(super) fn look_into_helpers(
    subject: Subject<'_>,
    environment: &dyn Environment,
    known: &Evidence,
) -> Option<(Body, Evidence)> {
    let open: Vec<bool> = (0..known.loops.len()).map(|index| is_open(subject, known, index)).collect();
    open.contains(&true).then_some(())?;
    let body = with_helpers(subject.function)?;
    let (whole, loops) = (subject.function.with_body(&body, environment), Loops::of(&body));
    let expanded =
        Subject { function: &whole, loops: &loops, speller: Speller { body: &body, ..subject.speller }, ..subject };
    let later = Slices::without_calls(expanded).run_for(&open);
    subject.function.rely_as(&whole);
    let is_news = |found: &LoopEvidence| !found.is_unexplained() && !found.is_external();
    let loops: Vec<Option<LoopEvidence>> = later.loops.into_iter().map(|found| found.filter(is_news)).collect();
    let has_helped = loops.iter().zip(open).any(|(found, was_open)| was_open && found.is_some());
    has_helped.then(|| (body, Evidence { loops, ..Evidence::default() }))
}

pub(super) fn is_open(subject: Subject<'_>, known: &Evidence, index: usize) -> bool {
    known.loops[index].as_ref().is_some_and(|found| found.wants_bound() && may_blame_helper(subject, index, found))
}

/// Whether a helper is called just before an exit, or where a value that the exits need is given up, or anywhere in a
/// loop that gives up none.
fn may_blame_helper(subject: Subject<'_>, index: usize, found: &LoopEvidence) -> bool {
    let Subject { function, loops, .. } = subject;
    let calls_helper =
        |statement: &Statement| matches!(&statement.kind, StatementKind::Call(call) if is_helper_call(function, call));
    let is_asked = |(block, _): (BlockId, _)| function.body.graph.0[block].statements.last().is_some_and(calls_helper);
    match &found.outlook.lossy_blocks[..] {
        _ if loops.exits(function.body, index).into_iter().any(is_asked) => true,
        [] => loops.statements(function.body, index).any(calls_helper),
        blocks => blocks.iter().flat_map(|&block| &function.body.graph.0[block].statements).any(calls_helper),
    }
}
