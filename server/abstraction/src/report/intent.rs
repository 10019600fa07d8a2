//! Signs that a loop without a bound is meant so, or that the state in which it is stuck does not arise.

use loopbound_bounds::Witness;
use loopbound_ir::{BinaryOp, Expr, ExprKind, PlaceKind, StatementKind, Type};
use loopbound_numeric::Var;
use loopbound_terms as terms;
use loopbound_terms::key::Key;

use super::Reporter;
use crate::callee::Callee;

fn tests_for_state(condition: &Expr) -> bool {
    matches!(&condition.kind, ExprKind::Binary(BinaryOp::Equal | BinaryOp::NotEqual, _, state) if terms::constant(state).is_some_and(|state| state != 0))
}

impl Reporter<'_> {
    pub(super) fn is_observable(&self, index: usize) -> bool {
        self.loops.statements(self.function.body, index).any(|own| match &own.kind {
            StatementKind::Call(_) | StatementKind::Clobber { .. } => true,
            other => terms::accessed(other).iter().any(|place| place.is_volatile),
        })
    }

    /// Whether the loop blocks in a call, and an exit reads memory that others can reach.
    pub(super) fn awaits_others(&self, index: usize, vars: &[Var]) -> bool {
        let waits = |own: &loopbound_ir::Statement| match &own.kind {
            StatementKind::Call(call) => match self.function.callees.of(call) {
                Callee::Library(model) => model.waits || model.input,
                callee => callee.summary().is_some_and(|summary| summary.reads_input),
            },
            _ => false,
        };
        let is_shared = |var: &Var| match self.legend.key(*var) {
            Some(Key::Value(place)) => {
                terms::as_local(terms::root(place)).is_none_or(|id| self.function.families.is_addressed(id))
            }
            _ => false,
        };
        let body = self.function.body;
        let is_awaited = |var: &Var| is_shared(var) && !self.legend.is_stored_in(*var, &body.loops[index].blocks);
        let is_still = |var: &Var| !self.legend.is_stored_in(*var, &body.loops[index].blocks);
        self.loops.statements(body, index).any(waits) && vars.iter().any(is_awaited) && vars.iter().all(is_still)
    }

    /// Whether the run needs a state of lasting data that the program may well rule out: a value of a field or global
    /// that the function itself maintains, or values of several. Those that the exits compare are fair game.
    pub(super) fn needs_odd_state(&self, index: usize, witness: &Witness) -> bool {
        let body = self.function.body;
        let exits = self.loops.exits(body, index);
        let always = exits.iter().filter(|exit| self.loops.is_passed_each_time(body, index, exit.0));
        let compared: Vec<&terms::PlaceRef> = always
            .filter_map(|exit| exit.1)
            .filter(|guard| !tests_for_state(&guard.condition))
            .flat_map(|guard| terms::loads(&guard.condition))
            .collect();
        let name = |place: &terms::PlaceRef| match (terms::fields(place).last(), &terms::root(place).kind) {
            (Some(field), _) => Some((field.record.clone(), field.name.clone())),
            (None, PlaceKind::Global(global)) => Some((Default::default(), global.name.clone())),
            _ => None,
        };
        let cells = witness.inputs.iter().filter_map(|input| match self.legend.key(input.0)? {
            Key::Value(place) if !terms::is_pointer(&place.ty) => name(place),
            // A count that the exit reads may well be that of a list beside it.
            Key::Value(place) if matches!(terms::pointee(&place.ty), Some(Type::Record(_))) => {
                name(place).filter(|cell| compared.iter().filter_map(|own| name(own)).any(|own| own.0 == cell.0))
            }
            _ => None,
        });
        let cells: Vec<_> = cells.filter(|cell| compared.iter().all(|own| name(own).as_ref() != Some(cell))).collect();
        let is_handed_over = |argument: &terms::ExprRef| matches!(terms::pointee(&argument.ty), Some(Type::Record(record)) if cells.iter().any(|cell| cell.0 == *record));
        let maintains = |own: &loopbound_ir::Statement| match &own.kind {
            StatementKind::Assign(target, _) => name(target).is_some_and(|own| cells.contains(&own)),
            StatementKind::Call(call) => call.arguments.iter().any(is_handed_over),
            _ => false,
        };
        cells.len() > 1 || body.graph.0.node_weights().flat_map(|block| &block.statements).any(maintains)
    }
}
