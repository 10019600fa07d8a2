//! Signs that a loop without a bound is meant so, or that the state in which it is stuck does not arise.

use loopbound_bounds::{LoopAnswer, Obstacle, Witness};
use loopbound_facts::Outside;
use loopbound_ir::{BinaryOp, Expr, ExprKind, Linkage, PlaceKind, Statement, StatementKind, Type};
use loopbound_memory::Callee;
use loopbound_numeric::Var;
use loopbound_terms as terms;
use loopbound_terms::key::Key;

use super::Reader;

fn tests_for_state(condition: &Expr) -> bool {
    matches!(&condition.kind, ExprKind::Binary(BinaryOp::Equal | BinaryOp::NotEqual, _, state) if terms::constant(state).is_some_and(|state| state != 0))
}

impl Reader<'_> {
    /// For a loop without a bound, whose exits test these variables.
    pub(super) fn outside_that_decides(&self, index: usize, answer: &LoopAnswer, tested: &[Var]) -> Option<Outside> {
        let body = self.function.body;
        let deciding = self.counted_exit(index).unwrap_or_else(|| tested.to_vec());
        let tests_input =
            self.legend.losses_in(&body.loops[index].blocks, &deciding).iter().any(|(_, loss)| loss.is_external);
        if tests_input && answer.obstacle != Some(Obstacle::Effort) {
            Some(Outside::Input)
        } else if self.loops.exits(body, index).is_empty() && self.does_something(index) {
            Some(Outside::MainLoop)
        } else {
            self.awaits_others(index, tested).then_some(Outside::OtherThread)
        }
    }

    /// Whether the world outside the program can tell that the loop runs.
    pub(super) fn touches_outside(&self, index: usize) -> bool {
        self.loops.statements(self.function.body, index).any(|statement| match &statement.kind {
            StatementKind::Call(call) => self.function.callees.of(call).is_observable(),
            other => terms::accessed(other).iter().any(|place| place.is_volatile),
        })
    }

    /// Only the function itself sets its `static` variables, and a table in sight has the entries that it has. So no
    /// run may choose those freely.
    pub(super) fn chooses_static(&self, witness: &Witness) -> bool {
        let is_static = |place: &terms::PlaceRef| match &terms::root(place).kind {
            PlaceKind::Global(global) => global.contents.is_some() || matches!(global.linkage, Linkage::Block { .. }),
            _ => false,
        };
        let mut inputs = witness.inputs.iter().filter_map(|&(var, _)| self.legend.key(var)).flat_map(Key::exprs);
        inputs.any(|input| terms::loads(&input).into_iter().any(is_static))
    }

    /// The inputs of the run that the program in sight gives only constants, each with those.
    pub(super) fn given_values(&self, witness: &Witness) -> Vec<(Var, Vec<i128>)> {
        let values = |&(var, _): &(Var, i128)| {
            let Key::Value(place) = self.legend.key(var)? else { return None };
            Some((var, self.function.values_of(place, loopbound_memory::Certainty::InSight)?))
        };
        witness.inputs.iter().filter_map(values).collect()
    }

    /// Whether an exit reads a pointer that the loop moves on through memory. The loop then ends with the structure,
    /// whatever its counters do.
    pub(super) fn ends_with_a_walk(&self, index: usize) -> bool {
        let body = self.function.body;
        let moves: Vec<(&terms::PlaceRef, &terms::ExprRef)> = (self.loops.statements(body, index))
            .filter_map(|statement| match &statement.kind {
                StatementKind::Assign(place, value) if terms::is_pointer(&place.ty) => Some((place, value)),
                _ => None,
            })
            .collect();
        let is_read_through = |pointer: &terms::PlaceRef, value: &terms::ExprRef| {
            let through = terms::loaded(terms::uncast(value)).and_then(|cell| terms::pointer_of(cell));
            through.is_some_and(|base| terms::loads(base).contains(&pointer))
        };
        let guards = self.loops.exits(body, index).into_iter().filter_map(|(_, guard)| guard);
        guards.flat_map(|guard| terms::loads(&guard.condition)).any(|pointer| {
            moves.iter().any(|&(target, _)| target == pointer)
                && moves.iter().any(|&(_, value)| is_read_through(pointer, value))
        })
    }

    /// Whether the loop has a call, assembly or a `volatile` access.
    fn does_something(&self, index: usize) -> bool {
        self.loops.statements(self.function.body, index).any(|statement| match &statement.kind {
            StatementKind::Call(_) | StatementKind::Clobber { .. } => true,
            other => terms::accessed(other).iter().any(|place| place.is_volatile),
        })
    }

    /// Whether the loop blocks in a call, and an exit reads memory that others can reach.
    fn awaits_others(&self, index: usize, vars: &[Var]) -> bool {
        let waits = |statement: &Statement| match &statement.kind {
            StatementKind::Call(call) => match self.function.callees.of(call) {
                Callee::Library(model) => model.waits || model.input,
                callee => callee.summary().is_some_and(|summary| summary.may_block),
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
        let always = exits.iter().filter(|&&(block, _)| self.loops.is_passed_each_time(body, index, block));
        let compared: Vec<&terms::PlaceRef> = always
            .filter_map(|&(_, guard)| guard)
            .filter(|guard| !tests_for_state(&guard.condition))
            .flat_map(|guard| terms::loads(&guard.condition))
            .collect();
        let name = |place: &terms::PlaceRef| match (terms::fields(place).last(), &terms::root(place).kind) {
            (Some(field), _) => Some((field.record.clone(), field.name.clone())),
            (None, PlaceKind::Global(global)) => Some((Default::default(), global.name.clone())),
            _ => None,
        };
        let cells = witness.inputs.iter().filter_map(|&(var, _)| match self.legend.key(var)? {
            Key::Value(place) if !terms::is_pointer(&place.ty) => name(place),
            // A count that the exit reads may well be that of a list beside it.
            Key::Value(place) if matches!(terms::pointee(&place.ty), Some(Type::Record(_))) => {
                name(place).filter(|(holder, _)| {
                    compared.iter().filter_map(|place| name(place)).any(|(record, _)| record == *holder)
                })
            }
            _ => None,
        });
        let cells: Vec<_> =
            cells.filter(|cell| compared.iter().all(|place| name(place).as_ref() != Some(cell))).collect();
        let is_handed_over = |argument: &terms::ExprRef| match terms::pointee(&argument.ty) {
            Some(Type::Record(record)) => cells.iter().any(|(holder, _)| holder == record),
            _ => false,
        };
        let maintains = |statement: &Statement| match &statement.kind {
            StatementKind::Assign(target, _) => name(target).is_some_and(|stored| cells.contains(&stored)),
            StatementKind::Call(call) => call.arguments.iter().any(is_handed_over),
            _ => false,
        };
        cells.len() > 1 || terms::statements(body).any(maintains)
    }
}
