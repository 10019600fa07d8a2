//! Guesses measures from the guards of a cycle, as Loopus does. Most loops need nothing dearer.

use loopbound_effort::Limit;
use loopbound_numeric::{Linear, Var, upper_limits};

use super::measure::{Measure, Norm};
use crate::graph::sorted;
use crate::program::{HUGE, Operator};
use crate::transitions::{Step, System};

/// Forms that are at least 0 on some move, and that some move changes. Those from the moves' own guards come first.
pub(crate) fn norms(system: &System, moves: &[usize], from_invariants: bool) -> Vec<Linear> {
    let (changed, sources) = (system.changed_by(moves), system.sources(moves));
    let is_useful = |form: &Linear| {
        form.vars().any(|var| changed.binary_search(&var).is_ok())
            && sources.iter().all(|&source| system.locations[source].has(form))
    };
    let mut found: Vec<Linear> = Vec::new();
    for step in moves.iter().map(|&index| system.step(index)) {
        let forms: Vec<&Linear> = if from_invariants {
            step.known.constraints().collect()
        } else {
            step.precondition(&system.symbols).iter().collect()
        };
        for form in forms.into_iter().filter(|form| is_useful(form)) {
            match found.iter_mut().find(|other| other.is_parallel_to(form)) {
                Some(other) if other.offset() < form.offset() => other.clone_from(form),
                Some(_) => {}
                None => found.push(form.clone()),
            }
        }
    }
    Limit::GuessedNorms.truncate(&mut found);
    found
}

/// The measures that are built on a form which is at least 0.
pub(crate) fn measures(system: &System, moves: &[usize], form: &Linear) -> Vec<Measure> {
    let mut found = vec![Measure::Linear(Norm::Uniform(form.direction()))];
    let changed = system.changed_by(moves);
    for step in moves.iter().map(|&index| system.step(index)) {
        let Some(change) = step.transition.image(form).map(|after| after - form) else { continue };
        if change.terms().is_empty() {
            continue;
        }
        if change.vars().all(|var| system.symbols.is_variable(var) && !changed.contains(&var)) {
            found.push(Measure::Strides { form: form + 1, stride: -change });
        } else {
            found.extend(digits(step, form));
            found.extend(doublings(step, form));
            found.extend(race(step, form));
            found.extend(bits(system, form));
        }
    }
    sorted(found)
}

/// The measures for tests such as `1 << k < n`.
pub(crate) fn exponents(system: &System, moves: &[usize]) -> Vec<Measure> {
    let is_variable = |var: Var| system.symbols.is_variable(var);
    let mut found = Vec::new();
    for step in moves.iter().map(|&index| system.step(index)) {
        let is_moving = |exponent: &Linear| {
            exponent.vars().all(is_variable) && !exponent.vars().all(|var| step.transition.keeps(var))
        };
        for (power, operation) in step
            .transition
            .definitions
            .iter()
            .filter(|(_, operation)| operation.operator == Operator::Power && is_moving(&operation.left))
        {
            let limits = upper_limits(step.known.constraints(), &(*power).into(), |var| {
                is_variable(var) && !operation.left.mentions(var)
            });
            found.extend(
                Limit::ExponentLimits
                    .cap(limits)
                    .map(|(limit, _)| Measure::Exponent { exponent: operation.left.clone(), limit: limit + 1 }),
            );
        }
    }
    sorted(found)
}

/// The factors by which the step might scale a value, largest first.
fn bases(step: &Step) -> Vec<i128> {
    let divisors = step.transition.definitions.iter().filter_map(|(_, operation)| step.known.minimum(&operation.right));
    let factors = step.transition.update.iter().map(|(var, value)| value.coefficient(*var));
    sorted(divisors.chain(factors).chain([2]).filter(|base| (2..HUGE).contains(base))).into_iter().rev().collect()
}

fn digits(step: &Step, form: &Linear) -> Option<Measure> {
    let (tight, plain) = (form + 1, form.direction());
    let forms = if plain.offset() - tight.offset() > 1 { [plain, tight] } else { [tight, plain] };
    bases(step).into_iter().find_map(|base| {
        let shrinks = |form: &&Linear| {
            step.transition.image(form).is_some_and(|after| step.known.entails(&(*form - &(after * base))))
        };
        forms.iter().find(shrinks).map(|form| Measure::Digits { form: form.clone(), base })
    })
}

fn doublings(step: &Step, form: &Linear) -> Option<Measure> {
    let growing = -form.part(|var| form.coefficient(var) < 0 && !step.transition.keeps(var));
    let value = &growing + (1 - step.known.minimum(&growing)?).max(0);
    let after = step.transition.image(&value).filter(|_| !growing.terms().is_empty())?;
    let base = bases(step).into_iter().find(|&base| step.known.entails(&(&after - &(&value * base))))?;
    Some(Measure::Doublings { limit: form + &value + 1, value, base })
}

fn race(step: &Step, form: &Linear) -> Option<Measure> {
    let value = -form.part(|var| form.coefficient(var) < 0);
    let limit = form + &value + 1;
    let growth = |side: &Linear| {
        let factors = side.vars().filter_map(|var| Some(step.transition.new_value(var)?.coefficient(var)));
        factors.max().filter(|factor| (2..HUGE).contains(factor))
    };
    let (base, pace) = (growth(&value)?, growth(&limit)?);
    (base > pace).then_some(Measure::Race { value, limit, base, pace })
}

fn bits(system: &System, form: &Linear) -> Vec<Measure> {
    let width = |var: Var| {
        let range = system.symbols.ranges[var.index()];
        range.greatest.filter(|_| range.least == Some(0)).map(|greatest| i128::from((greatest + 1).ilog2()))
    };
    let unsigned = form.direction().as_var().and_then(|var| Some((var, width(var)?)));
    unsigned
        .iter()
        .flat_map(|&(var, width)| [false, true].map(|is_shift| Measure::Bits { var, width, is_shift }))
        .collect()
}
