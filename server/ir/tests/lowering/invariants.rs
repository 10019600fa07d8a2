//! What the analysis takes for granted of any body.

use loopbound_ir::*;
use petgraph::Direction::Incoming;
use petgraph::visit::{EdgeRef, NodeFiltered};

fn ensure(holds: bool, promise: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(format!("broken: {promise}")) }
}

pub fn check(body: &Body) -> Result<(), String> {
    if body.defect.is_some() {
        return Ok(());
    }
    let graph = &body.graph.0;
    ensure(graph.edges_directed(body.entry, Incoming).count() == 0, "no edge leads to the entry")?;
    for block in graph.node_indices() {
        let guards: Vec<_> = graph.edges(block).filter_map(|edge| edge.weight().as_ref()).collect();
        let is_pair = matches!(guards[..], [a, b] if a.condition == b.condition && a.holds != b.holds);
        ensure(guards.is_empty() || is_pair && graph.edges(block).count() == 2, "guards come in pairs")?;
        guards.iter().try_for_each(|guard| check_types(&guard.condition))?;
        for statement in &graph[block].statements {
            if let StatementKind::Assign(place, value) = &statement.kind {
                ensure(place.ty == value.ty, "an assigned value has the type of its place")?;
                check_types(value)?;
            }
        }
    }
    let is_uncounted = |block: BlockId| iterated(body, block).next().is_none();
    ensure(!petgraph::algo::is_cyclic_directed(&NodeFiltered(graph, is_uncounted)), "every cycle is counted")?;
    (0..body.loops.len()).try_for_each(|index| check_loop(body, index))
}

fn iterated(body: &Body, block: BlockId) -> impl Iterator<Item = usize> {
    body.graph.0[block].statements.iter().filter_map(|statement| match statement.kind {
        StatementKind::Iterate(id) => Some(id.0 as usize),
        _ => None,
    })
}

fn check_loop(body: &Body, index: usize) -> Result<(), String> {
    let (graph, loop_) = (&body.graph.0, &body.loops[index]);
    let Some(entry) = loop_.entry else { return Ok(()) };
    let is_inside = |block: BlockId| loop_.blocks.binary_search(&block).is_ok();
    ensure(!is_inside(entry) && graph[entry].statements.is_empty(), "a loop's entry is empty and outside it")?;
    let mut sources = loop_.blocks.iter().flat_map(|&block| graph.neighbors_directed(block, Incoming));
    ensure(sources.all(|source| source == entry || is_inside(source)), "a loop is entered through its entry")?;
    ensure(graph.edges(entry).all(|edge| is_inside(edge.target())), "the entry leads into the loop")?;
    let mut counting = graph.node_indices().filter(|&block| iterated(body, block).any(|id| id == index));
    ensure(counting.all(is_inside), "a loop's iterations start inside it")?;
    let parent = loop_.parent.map(|parent| &body.loops[parent.0 as usize]);
    let is_held = |parent: &Loop| loop_.blocks.iter().all(|block| parent.blocks.binary_search(block).is_ok());
    ensure(parent.is_none_or(is_held), "a loop lies inside its parent")
}

fn check_types(expr: &Expr) -> Result<(), String> {
    match (&expr.kind, &expr.ty) {
        (ExprKind::Int(value), Type::Int(ty)) => ensure(ty.wrap(*value) == *value, "a constant fits its type"),
        (ExprKind::Binary(op, left, right), _) => {
            let is_shift = matches!(op, BinaryOp::ShiftLeft | BinaryOp::ShiftRight);
            ensure(is_shift || left.ty == right.ty, "operands have one type")?;
            check_types(left).and(check_types(right))
        }
        (ExprKind::Unary(_, inner) | ExprKind::Cast(inner), _) => check_types(inner),
        _ => Ok(()),
    }
}
