//! The part of a function from which it can return. What the rest stores, its caller never sees.

use fixedbitset::FixedBitSet;
use loopbound_ir::{BlockId, Body, Call, StatementKind};
use petgraph::Direction::Incoming;

/// The blocks that lead to the exit. After a `setjmp`, any block may.
pub fn returning_blocks(body: &Body, never_returns: &dyn Fn(&Call) -> bool) -> FixedBitSet {
    let graph = &body.graph.0;
    let mut found = FixedBitSet::with_capacity(graph.node_count());
    if body.returns_twice.is_some() {
        found.insert_range(..);
        return found;
    }
    let stops = |block: BlockId| {
        graph[block].statements.iter().any(|it| matches!(&it.kind, StatementKind::Call(call) if never_returns(call)))
    };
    let mut open = vec![body.exit];
    while let Some(block) = open.pop() {
        if !found.contains(block.index()) && !stops(block) {
            found.insert(block.index());
            open.extend(graph.neighbors_directed(block, Incoming));
        }
    }
    found
}
