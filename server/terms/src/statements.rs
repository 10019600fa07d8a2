//! The statements of a body, and what they read.

use loopbound_ir::{BlockId, Body, Call, Statement, StatementKind};

use crate::{ExprRef, PlaceRef, address_operands, loads};

/// A statement, by its block and its index there. One past the last stands for the block's end.
pub type Point = (BlockId, usize);

pub fn statements(body: &Body) -> impl Iterator<Item = &Statement> {
    body.graph.0.node_weights().flat_map(|block| &block.statements)
}

pub fn calls(body: &Body) -> impl Iterator<Item = &Call> {
    statements(body)
        .filter_map(|statement| if let StatementKind::Call(call) = &statement.kind { Some(call) } else { None })
}

/// Each target with its value.
pub fn assignments(body: &Body) -> impl Iterator<Item = (&PlaceRef, &ExprRef)> {
    statements(body).filter_map(|statement| match &statement.kind {
        StatementKind::Assign(target, value) => Some((target, value)),
        _ => None,
    })
}

/// Every expression that the body evaluates.
pub fn expressions(body: &Body) -> impl Iterator<Item = &ExprRef> {
    let guards = body.graph.0.edge_weights().flatten().filter(|guard| guard.holds).map(|guard| &guard.condition);
    statements(body).flat_map(|statement| evaluated(&statement.kind)).chain(guards)
}

/// The expressions that a statement evaluates.
pub fn evaluated(statement: &StatementKind) -> Vec<&ExprRef> {
    match statement {
        StatementKind::Assign(place, value) => [address_operands(place), vec![value]].concat(),
        StatementKind::Zero(place) => address_operands(place),
        StatementKind::Call(Call { callee, arguments, .. }) => arguments.iter().chain([callee]).collect(),
        _ => Vec::new(),
    }
}

/// The places that a statement reads or writes.
pub fn accessed(statement: &StatementKind) -> Vec<&PlaceRef> {
    let written = if let StatementKind::Assign(place, _) = statement { Some(place) } else { None };
    evaluated(statement).into_iter().flat_map(|value| loads(value)).chain(written).collect()
}
