//! Guesses for a whole program, over its inputs.

use loopbound_numeric::{Linear, Var};

use crate::graph::sorted;
use crate::program::{HUGE, Operator};
use crate::transitions::System;

/// That the inputs which are divided, or made unsigned, are not negative, and that divisors are positive.
pub(crate) fn natural_signs(system: &System, inputs: &[Var]) -> Vec<Linear> {
    let known = system.known_at(0);
    let mut found = Vec::new();
    for (_, operation) in system.moves.iter().flat_map(|move_| &move_.step.transition.definitions) {
        match operation.operator {
            Operator::Quotient | Operator::Floor | Operator::Remainder => found.push(&operation.right - 1),
            Operator::Wrap { from_below: true, .. } => {}
            _ => continue,
        }
        found.extend(
            operation
                .left
                .terms()
                .iter()
                .filter(|&&(_, coefficient)| coefficient > 0)
                .map(|&(var, _)| Linear::from(var)),
        );
    }
    found
        .retain(|form| form.terms().len() == 1 && form.vars().all(|var| inputs.contains(&var)) && !known.entails(form));
    sorted(found)
}

/// Conditions on a system's inputs under which its conversions change no value.
pub(crate) fn faithful_conversions(system: &System, inputs: &[Var], support: &[Var]) -> Vec<Linear> {
    let changed = system.changed_by(&system.all_moves());
    let mut found = Vec::new();
    for move_ in &system.moves {
        let is_input = |var: Var| inputs.contains(&var) && (move_.source == 0 || !changed.contains(&var));
        let transition = &move_.step.transition;
        for (symbol, operation) in &transition.definitions {
            let feeds = |(var, value): &(Var, Linear)| value.mentions(*symbol) && support.contains(var);
            if transition.update.iter().any(feeds)
                || transition.charges.iter().any(|charge| charge.vars().contains(symbol))
            {
                let open = operation.wrap_conditions().into_iter().filter(|form| !move_.step.known.entails(form));
                found.extend(open.filter(|form| form.offset() < HUGE && form.vars().all(is_input)));
            }
        }
    }
    sorted(found)
}
