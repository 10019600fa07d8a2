//! What conditions compare, and what the exits of loops read.

use loopbound_abstraction::Subject;
use loopbound_ir::{BinaryOp, BlockId, Body, Expr, ExprKind, Loop, StatementKind, Type, UnaryOp};
use loopbound_terms as terms;
use loopbound_terms::PlaceRef;
use loopbound_terms::loops::guard_of;

/// The pointers that a condition compares.
pub(crate) struct Comparison<'e> {
    pub left: &'e Expr,
    /// `None` for NULL.
    pub right: Option<&'e Expr>,
}

pub(crate) fn compared(condition: &Expr) -> Option<Comparison<'_>> {
    match &condition.kind {
        ExprKind::Unary(UnaryOp::Not, inner) => compared(inner),
        ExprKind::Cast(inner) if condition.ty == Type::Bool => compared(inner),
        ExprKind::Binary(BinaryOp::Equal | BinaryOp::NotEqual, a, b) if terms::is_pointer(&a.ty) => {
            let (a, b) = if terms::constant(a) == Some(0) { (b, a) } else { (a, b) };
            Some(Comparison {
                left: terms::uncast(a),
                right: (terms::constant(b) != Some(0)).then(|| terms::uncast(b)),
            })
        }
        _ => terms::is_pointer(&condition.ty).then(|| Comparison { left: terms::uncast(condition), right: None }),
    }
}

/// Whether an exit of the loop compares pointers, or tests one.
pub fn compares_pointers(subject: &Subject<'_>, index: usize) -> bool {
    let exits = subject.loops.exits(subject.function.body, index);
    exits.into_iter().filter_map(|(_, guard)| guard).any(|guard| compared(&guard.condition).is_some())
}

/// The places that a loop's exits read, and those that the loop adds to or takes from what they read.
pub(crate) fn read_for_exits<'b>(body: &'b Body, of: &'b Loop) -> Vec<&'b PlaceRef> {
    let graph = &body.graph.0;
    // The failure of an assertion is no exit.
    let leaves =
        |next: BlockId| next == body.exit || !of.blocks.contains(&next) && graph.neighbors(next).next().is_some();
    let guards = of
        .blocks
        .iter()
        .filter(|&&block| graph.neighbors(block).any(leaves))
        .filter_map(|&block| guard_of(body, block));
    let tested: Vec<&PlaceRef> = guards.flat_map(|guard| terms::loads(&guard.condition)).collect();
    let steps =
        of.blocks.iter().flat_map(|&block| &graph[block].statements).flat_map(|statement| match &statement.kind {
            StatementKind::Assign(place, value) if tested.contains(&place) && !terms::is_pointer(&place.ty) => {
                terms::loads(value)
            }
            _ => Vec::new(),
        });
    steps.chain(tested.clone()).collect()
}
