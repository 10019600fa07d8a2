//! The cursors that a loop's calls move, as the callees' summaries tell.

use loopbound_facts::Output;
use loopbound_ir::{Call, ExprKind, StatementKind, Type};
use loopbound_memory::Function;
use loopbound_numeric::Var;
use loopbound_terms as terms;
use loopbound_terms::key::{Chain, Key};
use loopbound_terms::{Arguments, ExprRef, PlaceRef, Rewrite};

use super::NormFinder;
use crate::model::{Model, key_of, moves_of, result_of, selected};

/// The assignments of pointers that the call amounts to, or nearly. They only guide the choice of norms.
pub(super) fn implied_assignments(function: &Function<'_>, call: &Call) -> Vec<(PlaceRef, ExprRef)> {
    let step = |cell: PlaceRef| {
        let index = terms::expr(ExprKind::Unknown("i".into()), Type::Unknown);
        let value = terms::expr(ExprKind::Offset { pointer: terms::load(&cell), index, stride: None }, cell.ty.clone());
        (cell, value)
    };
    let steps = stepped_cells(function, call).map(step);
    let Some(moves) = moves_of(function, call) else { return steps.collect() };
    let copies = moves.copies.iter().filter_map(|copy| match key_of(function, call, &copy.output)? {
        Key::Value(place) if terms::is_pointer(&place.ty) => Some((place, selected(function, call, &copy.cases)?)),
        _ => None,
    });
    let start = moves.descent.as_ref().and_then(|descent| Arguments(&call.arguments).expr(&descent.from).ok());
    copies.chain(result_of(function, call).zip(start)).chain(steps).collect()
}

/// The pointers to letters that the call moves.
pub(super) fn stepped_cells<'c>(function: &'c Function<'_>, call: &'c Call) -> impl Iterator<Item = PlaceRef> + 'c {
    let effects = function.callees.of(call).summary().and_then(|summary| summary.effects.as_ref());
    let cells = effects.into_iter().flat_map(|effects| &effects.outputs).filter(|output| {
        matches!(output, Output::Cell(Key::Value(cell)) if terms::pointee(&cell.ty).is_some_and(terms::is_byte))
    });
    cells.filter_map(|cell| if let Key::Value(place) = key_of(function, call, cell)? { Some(place) } else { None })
}

impl NormFinder<'_> {
    /// The lists and tours along which a call moves a pointer that the loop hands it again.
    pub(super) fn chains_of_calls(&self, model: &mut Model<'_>) -> Vec<Chain> {
        let (function, mut found) = (model.function, Vec::new());
        for &block in &self.loops.cyclic[self.index] {
            for (at, statement) in self.body.graph.0[block].statements.iter().enumerate() {
                let StatementKind::Call(call) = &statement.kind else { continue };
                let Some(moves) = moves_of(function, call) else { continue };
                if let Some(successor) = &moves.successor
                    && let Some(node) = call.arguments.get(successor.parameter)
                    && result_of(function, call).is_some_and(|result| result.ty == node.ty && self.decides(&result))
                {
                    let cursor = self.in_outer_terms(node, 0).filter(|cursor| self.is_moved(cursor));
                    found.extend(cursor.map(|cursor| successor.tour.onward(&cursor)));
                    continue;
                }
                model.point = (block, at);
                let Some(effects) = model.lengths_at(call) else { continue };
                let place = |output: &Output| match key_of(function, call, output)? {
                    Key::Value(place) => Some(place),
                    _ => None,
                };
                let written: Vec<PlaceRef> = effects.outputs.iter().filter_map(place).collect();
                let inputs = effects.inputs.iter().zip(0..).filter(|&(_, at)| effects.mentions(Var(at)));
                for (input, _) in inputs.filter(|_| written.iter().any(|place| self.decides(place))) {
                    let Ok(Key::Length(chain)) = input.rewritten(&mut Arguments(&call.arguments)) else { continue };
                    let first = chain.starts().last().and_then(|first| self.in_outer_terms(&first, 0));
                    let is_written = |cursor: &ExprRef| terms::loaded(cursor).is_some_and(|at| written.contains(at));
                    let cursor = first.filter(|cursor| is_written(cursor) || self.is_moved(cursor));
                    found.extend(cursor.map(|cursor| chain.from(&cursor)));
                }
            }
        }
        found
    }
}
