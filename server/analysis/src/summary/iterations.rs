//! The iterations of a call as one of its outputs, so that a caller can set them against how far a cursor has moved.

use loopbound_abstraction::{Abstraction, COUNT, Plan};
use loopbound_bounds::Command;
use loopbound_facts::Output;
use loopbound_ir::Call;
use loopbound_memory::{Callee, Function};
use loopbound_numeric::{Linear, Var};
use loopbound_terms as terms;

use super::effects::result;

/// Whether the function hands a cursor back, and all of its cost is iterations that the slice has.
pub(super) fn are_counted(function: &Function<'_>, plan: &Plan, outputs: &[Output]) -> bool {
    let is_free = |call: &Call| {
        let has_no_cost = match function.callees.of(call) {
            Callee::Library(model) => model.cost.is_empty() && model.sorts.is_none(),
            Callee::Defined(_, summary) => summary.cost.as_ref().is_some_and(|cost| cost.bound.is_zero()),
            Callee::Unknown => false,
        };
        has_no_cost
            && call.declared_cost.is_none()
            && !function.is_recursive(call)
            && function.callees.callbacks(call).next().is_none()
    };
    let has_cursor = outputs.iter().any(|output| matches!(output, Output::Cell(_)))
        || result(function.body).is_some_and(|result| terms::is_pointer(&result.ty));
    has_cursor
        && plan.all_guards
        && !plan.wanted.is_empty()
        && !plan.wanted.contains(&false)
        && terms::calls(function.body).all(is_free)
}

/// Adds a counter of all iterations as the last output.
pub(super) fn count(Abstraction { program, .. }: &mut Abstraction) {
    let counter: Var = program.fresh_var(COUNT);
    for edge in &mut program.edges {
        let ticks = edge.commands.iter().filter(|command| matches!(command, Command::Tick(_))).count() as i128;
        match edge.source {
            0 => edge.commands.push(Command::Assign(vec![(counter, ticks.into())])),
            _ if ticks > 0 => edge.commands.push(Command::Assign(vec![(counter, Linear::from(counter) + ticks)])),
            _ => {}
        }
    }
    program.outputs.push(counter);
}
