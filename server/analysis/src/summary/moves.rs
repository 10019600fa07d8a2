//! Where a function leaves pointers.

use std::sync::Arc;

use loopbound_abstraction::{Plan, Subject};
use loopbound_effort::Limit;
use loopbound_facts::{Moves, Output};

use super::{copies, effects, sources, successors};

pub(super) fn moves(subject: Subject<'_>, plan: &Plan) -> Option<Arc<Moves>> {
    let function = subject.function;
    Limit::MovesBlocks.allows(function.body.graph.0.node_count()).then_some(())?;
    let mut moves = Moves { copies: copies::copies(function), ..Moves::default() };
    // A copy says all that there is to say.
    let is_copied = |output: &Output| moves.copies.iter().any(|copy| copy.output == *output && copy.cases.len() == 1);
    let successor = (!is_copied(&Output::Result)).then(|| successors::successor(function)).flatten();
    if successor.is_none() {
        moves.lengths = effects::with_lengths(subject, plan, &is_copied);
        moves.descent = (!is_copied(&Output::Result)).then(|| sources::descent(function)).flatten();
    }
    moves.successor = successor;
    (moves != Moves::default()).then(|| Arc::new(moves))
}
