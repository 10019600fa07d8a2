//! Counters that go round in a circle: the index of a ring buffer, or a value that is raised until it is aligned.

use loopbound_effort::Limit;
use loopbound_numeric::{Linear, Var, upper_limits};

use super::measure::{Effect, Measure};
use crate::graph::sorted;
use crate::program::{Atom, HUGE, Operation, Operator};
use crate::transitions::{Step, System};

/// A number modulo which the result equals the left operand, and is 0 only where that is a multiple of it.
fn modulus_of(operation: &Operation) -> Option<Linear> {
    match operation.operator {
        Operator::Remainder => Some(operation.right.clone()),
        Operator::Wrap { least, greatest, .. } => Some((greatest - least + 1).into()),
        _ => None,
    }
}

fn keeps_residue(operation: &Operation, size: &Linear) -> bool {
    modulus_of(operation).is_some_and(|modulus| modulus == *size || divides(size, &modulus))
}

fn divides(size: &Linear, multiple: &Linear) -> bool {
    size.as_constant().and_then(|size| multiple.divided_by(size)).is_some()
}

/// A modulus, and the left operand's remainder by it. For a constant divisor that is what the quotient leaves.
fn remainder((symbol, operation): &(Var, Operation)) -> Option<(Linear, Linear)> {
    match (operation.operator, operation.right.as_constant()) {
        (Operator::Floor | Operator::Quotient, Some(by)) => {
            Some((by.into(), operation.left.plus_scaled(&(*symbol).into(), -by)))
        }
        _ => Some((modulus_of(operation)?, (*symbol).into())),
    }
}

/// What a step does to `-form` modulo `size`: the number of increments until the form is a multiple of the size.
pub(crate) fn effect(form: &Linear, size: &Linear, step: &Step) -> Effect {
    let (known, transition) = (&step.known, &step.transition);
    let is_nonzero = |value: &Linear| step.holds(&Atom::Apart(value.clone(), 1));
    let is_tested = |definition @ (_, operation): &(Var, Operation)| {
        let targets =
            [&operation.left - form, &operation.left + form].into_iter().filter_map(|target| target.as_constant());
        let is_remainder = |target: &i128| {
            *target == 0
                || operation.operator == Operator::Floor
                    && size.as_constant().is_some_and(|size| (0..size).contains(target))
        };
        let misses = |target: i128| {
            remainder(definition).is_some_and(|(modulus, rest)| modulus == *size && is_nonzero(&(rest - target)))
        };
        targets.filter(is_remainder).any(misses)
    };
    let is_within = known.entails(&(size - form - 1)) && known.entails(&(size + form - 1));
    let is_positive =
        known.entails(&(size - 1)) && (is_within && is_nonzero(form) || transition.definitions.iter().any(is_tested));
    let moves_by = |amount: i128| {
        let Some(mut after) = transition.image(form).filter(|_| transition.image(size).as_ref() == Some(size)) else {
            return false;
        };
        for (symbol, operation) in
            transition.definitions.iter().rev().filter(|(_, operation)| keeps_residue(operation, size))
        {
            after = after.replace(*symbol, &operation.left);
        }
        let rest = after - form - amount;
        divides(size, &rest) || (-1..=1).any(|turns| known.value(&rest.plus_scaled(size, turns)) == Some(0))
    };
    Effect::unit(is_positive, || moves_by(1), || moves_by(0))
}

/// Pairs of a tested form and a modulus by which the moves might count it round.
fn forms_and_moduli(system: &System, moves: &[usize]) -> Vec<(Linear, Linear)> {
    let changed = system.changed_by(moves);
    let is_steady = |var: Var| system.symbols.is_variable(var) && !changed.contains(&var);
    let (mut forms, mut sizes) = (Vec::new(), Vec::new());
    for step in moves.iter().map(|&index| system.step(index)) {
        let transition = &step.transition;
        let after = |form: &Linear| form.rename(|var| transition.holder_of(var).unwrap_or(var));
        forms.extend(transition.guard.iter().map(|form| after(form) + 1));
        for definition @ (symbol, operation) in &transition.definitions {
            let is_tested = transition.conditions().any(|form| form.mentions(*symbol));
            forms.extend(is_tested.then(|| operation.left.clone()));
            // In `(n & 63) != 56` the remainder is to stop at 56.
            let rest = remainder(definition).map(|(_, rest)| rest);
            let targets = transition.guard.iter().filter_map(|side| (rest.as_ref()? - side - 1).as_constant());
            forms.extend(targets.filter(|&target| target > 0).map(|target| &operation.left - target));
            // Going once round a type is no answer, unless the type is a byte.
            let is_wide_type =
                matches!(operation.operator, Operator::Wrap { least, greatest, .. } if greatest - least > 255);
            sizes.extend(remainder(definition).filter(|_| !is_wide_type).map(|(modulus, _)| modulus));
        }
        for (var, _) in transition.update.iter().filter(|(_, value)| value.as_constant() == Some(0)) {
            let next = Linear::from(*var) + 1;
            let reached = upper_limits(step.known.constraints(), &-next, is_steady)
                .into_iter()
                .filter(|&(_, divisor)| divisor == 1);
            sizes.extend(reached.map(|(limit, _)| -limit));
        }
    }
    sizes.retain(|size| size.vars().all(is_steady) && size.as_constant().is_none_or(|size| (2..HUGE).contains(&size)));
    forms.retain(|form| form.vars().all(|var| system.symbols.is_variable(var)) && !form.vars().all(is_steady));
    let forms = sorted(forms.into_iter().flat_map(|form| [-&form, form]));
    let pairs = sorted(sizes).into_iter().flat_map(|size| forms.iter().map(move |form| (form.clone(), size.clone())));
    Limit::ResidueGuesses.cap(pairs.filter(|(form, size)| !size.vars().any(|var| form.mentions(var)))).collect()
}

pub(crate) fn measures(system: &System, moves: &[usize]) -> impl Iterator<Item = Measure> {
    forms_and_moduli(system, moves).into_iter().map(|(form, size)| Measure::Residue { form, size })
}

/// That the two indices which a ring's loop compares both lie in the ring.
pub(crate) fn ring_conditions(system: &System, moves: &[usize]) -> Vec<Linear> {
    let is_on_both_sides = |form: &Linear| {
        let is_guard = |side: Linear| moves.iter().any(|&index| system.step(index).known.entails(&side));
        is_guard(form - 1) && is_guard(-form - 1)
    };
    let compares = |form: &Linear| matches!(form.terms(), [(_, 1), (_, -1)]) && form.offset() == 0;
    let ring = forms_and_moduli(system, moves).into_iter().find(|(form, _)| compares(form) && is_on_both_sides(form));
    let inside =
        |(form, size): (Linear, Linear)| form.vars().flat_map(|var| [var.into(), &size - &var.into() - 1]).collect();
    ring.map(inside).unwrap_or_default()
}
