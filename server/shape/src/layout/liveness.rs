//! Which locals of a body are objects in memory, and which are read before they are written.

use fixedbitset::FixedBitSet;
use loopbound_ir::{BlockId, Body, ExprKind, StatementKind, Type};
use loopbound_terms as terms;
use loopbound_terms::loops::guard_of;
use loopbound_terms::{ExprRef, expressions};

pub(super) fn locals_in_memory(body: &Body) -> FixedBitSet {
    let mut found = FixedBitSet::with_capacity(body.locals.len());
    found.extend((0..body.locals.len()).filter(|&at| matches!(body.locals[at].ty, Type::Record(_))));
    for value in expressions(body) {
        terms::visit(value, &mut |part| {
            if let ExprKind::Address(place) = &part.kind {
                found.extend(terms::as_local(terms::root(place)).map(|id| id.0 as usize));
            }
        });
    }
    found
}

/// The locals that are live once `done` statements of the block have run. `live` is by block.
pub(super) fn live_before(body: &Body, live: &[FixedBitSet], block: BlockId, done: usize) -> FixedBitSet {
    let graph = &body.graph.0;
    let mut live_here = FixedBitSet::with_capacity(body.locals.len());
    let read = |live: &mut FixedBitSet, value: &ExprRef| {
        live.extend(terms::loads(value).into_iter().filter_map(|place| terms::as_local(place)).map(|id| id.0 as usize))
    };
    graph.neighbors(block).for_each(|next| live_here.union_with(&live[next.index()]));
    guard_of(body, block).into_iter().for_each(|guard| read(&mut live_here, &guard.condition));
    live_here.extend(body.result.filter(|_| block == body.exit).map(|id| id.0 as usize));
    for statement in graph[block].statements[done..].iter().rev() {
        let written = match &statement.kind {
            StatementKind::Assign(place, _) => terms::as_local(place),
            StatementKind::Declare(id) => Some(*id),
            StatementKind::Call(call) => call.result,
            _ => None,
        };
        written.into_iter().for_each(|id| live_here.remove(id.0 as usize));
        terms::evaluated(&statement.kind).into_iter().for_each(|value| read(&mut live_here, value));
    }
    live_here
}

pub(super) fn liveness(body: &Body, post_order: &[BlockId]) -> Vec<FixedBitSet> {
    let mut live = vec![FixedBitSet::with_capacity(body.locals.len()); body.graph.0.node_count()];
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for &block in post_order {
            let live_in = live_before(body, &live, block, 0);
            has_grown |= live_in != live[block.index()];
            live[block.index()] = live_in;
        }
    }
    live
}
