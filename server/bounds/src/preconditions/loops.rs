//! Guesses for one loop, over the values at its entry.

use loopbound_effort::Limit;
use loopbound_numeric::{Linear, Prover, Var, upper_limits};

use crate::graph::sorted;
use crate::program::{HUGE, Operation, Operator};
use crate::ranking::ring_conditions;
use crate::transitions::{Step, System, substituted};

pub(crate) type Condition = (Linear, Hazard);

/// A way for a loop to go on for ever, which a precondition excludes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hazard {
    /// A counter that is tested with `!=` starts past its limit, or a value has the wrong sign.
    Order,
    /// The step is not positive.
    Step,
    /// The variable is only multiplied, and starts at 0 or below.
    Multiplied(Var),
    /// The variable wraps around after this value.
    Wrap { var: Option<Var>, greatest: i128 },
}

/// What would rule out the usual ways not to end, over the values at a region's entry.
pub(crate) struct Guesses {
    pub conditions: Vec<Condition>,
    /// These follow from the ends of types, so they are no preconditions. But invariants do not hold them unasked.
    pub granted: Vec<Linear>,
}

pub(crate) fn guess_conditions(region: &System, nameable: &[Var]) -> Guesses {
    let cyclic = region.cyclic_moves();
    let changed = region.changed_by(&cyclic);
    let is_steady = |var: Var| region.symbols.is_variable(var) && !changed.contains(&var);
    let mut found: Vec<Condition> =
        ring_conditions(region, &cyclic).into_iter().map(|form| (form, Hazard::Order)).collect();
    // The midpoint of two indices is rounded down only where they are not negative.
    let operations =
        cyclic.iter().flat_map(|&index| &region.transition(index).definitions).map(|(_, operation)| operation);
    for sum in operations.filter(|operation| operation.operator == Operator::Quotient).map(|operation| &operation.left)
    {
        let is_midpoint = matches!(sum.terms(), [(_, 1), (_, 1)]);
        found.extend(sum.vars().filter(|_| is_midpoint).map(|var| (var.into(), Hazard::Order)));
    }
    // Two ends that close in on each other until they meet must start in order.
    let guards = sorted(cyclic.iter().flat_map(|&index| &region.transition(index).guard));
    let is_gap = |form: &Linear| form.terms().len() == 2 && form.vars().all(|var| changed.contains(&var));
    let sides = guards.iter().filter(|side| is_gap(side) && guards.contains(&&(-**side - 2)));
    found.extend(sides.map(|side| (*side + 1, Hazard::Order)));
    for &index in &cyclic {
        let step = region.step(index);
        found.extend(progress_conditions(step, &is_steady));
        found.extend(wrap_conditions(step, &is_steady));
    }
    found.extend(steady_steps(region, &cyclic, &guards, &is_steady).into_iter().map(|form| (form, Hazard::Step)));
    for &index in &region.outgoing[0] {
        found.extend(wrap_conditions(region.step(index), &is_steady));
    }
    // What is handed from one variable to another is often a length or a step.
    let updates = cyclic.iter().flat_map(|&index| &region.transition(index).update);
    let handed = sorted(updates.flat_map(|(updated, value)| {
        value.vars().filter(move |var| var != updated && region.symbols.is_variable(*var))
    }));
    found.extend(handed.into_iter().map(|var| (Linear::from(var) - 1, Hazard::Step)));
    let known = region.known_at(0);
    let stated = Prover::new(&region.locations[0].invariant);
    let mut wide = stated.clone();
    nameable.iter().flat_map(|&var| region.symbols.range_facts(var, true)).for_each(|fact| wide.assume(&fact));
    let (mut conditions, mut granted) = (Vec::<Condition>::new(), Vec::new());
    for (form, hazard) in found {
        let Some(form) = at_entry(region, &form, nameable, &known) else { continue };
        if wide.entails(&form) {
            granted.extend((form.offset() >= HUGE && !stated.entails(&form)).then_some(form));
            continue;
        }
        // No program keeps its values at the very end of their type.
        let is_open = !wide.refutes(&form) && form.offset() > -HUGE;
        if is_open && conditions.iter().all(|(other, _)| *other != form) {
            conditions.push((form, hazard));
        }
    }
    Limit::PreconditionGuesses.truncate(&mut conditions);
    Guesses { conditions, granted: sorted(granted) }
}

/// That the steps which the loop never changes are positive, where a test needs that and the entry allows it. An inner
/// loop may stand between the test and the step.
fn steady_steps(region: &System, cyclic: &[usize], guards: &[&Linear], is_steady: &dyn Fn(Var) -> bool) -> Vec<Linear> {
    let mut found = Vec::new();
    for transition in cyclic.iter().map(|&index| region.transition(index)) {
        for (var, value) in &transition.update {
            let step = transition.without_wraps(value) - &Linear::from(*var);
            let [(size, sign)] = *step.terms() else { continue };
            if is_steady(size)
                && step.offset() == 0
                && guards.iter().any(|guard| guard.coefficient(*var) * i128::from(sign) < 0)
            {
                found.push(Linear::from(size) - 1);
            }
        }
    }
    let known = region.known_at(0);
    sorted(found.into_iter().filter(|form| !known.refutes(form)))
}

/// The same condition over nameable values at the entry, or a stronger one.
fn at_entry(region: &System, form: &Linear, nameable: &[Var], known: &Prover) -> Option<Linear> {
    let first = region.step(*region.outgoing[0].first()?);
    let is_nameable = |var: Var| nameable.binary_search(&var).is_ok();
    let pinned: Vec<(Var, Linear)> =
        form.vars().filter_map(|var| Some((var, known.value(&var.into())?.into()))).collect();
    let form = substituted(&first.transition.without_wraps(&first.transition.apply(form)), &pinned);
    let limits = upper_limits(first.known.constraints(), &-form, is_nameable);
    limits.into_iter().map(|(limit, _)| (-limit).tightened()).find(|form| !form.terms().is_empty())
}

fn progress_conditions(step: &Step, is_steady: &dyn Fn(Var) -> bool) -> Vec<Condition> {
    let transition = &step.transition;
    let mut found = Vec::new();
    for form in transition.conditions() {
        // In `while (n >>= 1)` the test is of a variable's new value.
        let tested_afterwards = form.rename(|var| transition.holder_of(var).unwrap_or(var));
        let (is_afterwards, form) = (tested_afterwards != *form, &tested_afterwards);
        let change = transition.apply(form) - form;
        let stride = transition.without_wraps(&change);
        // In `++i == n` the counter must start short of its limit, and then does not wrap around.
        if is_afterwards && change.as_constant().is_none() && stride.as_constant() == Some(-1) {
            found.push((form.clone(), Hazard::Order));
        }
        let change = if !stride.terms().is_empty() && stride.vars().all(is_steady) { stride } else { change };
        match change.as_constant() {
            Some(0) => {}
            // The guard of one side of `≠`: the loop ends if it starts on the side that falls.
            Some(change) if change < 0 => found.push((form - change, Hazard::Order)),
            Some(_) => {}
            None if change.vars().all(is_steady) => {
                // A counter's step is meant to be positive, so that is tried first.
                let condition = -change - 1;
                let is_usual = condition.terms().iter().any(|&(_, coefficient)| coefficient > 0);
                found.insert(if is_usual { 0 } else { found.len() }, (condition, Hazard::Step));
            }
            None => {
                let moving = form.vars().filter(|&var| transition.new_value(var).is_some());
                for (var, value) in moving.map(|var| (var, transition.apply(&var.into()))) {
                    let operation = value.as_var().and_then(|symbol| transition.definition(symbol));
                    let scaled = operation.map_or(&value, |operation| &operation.left);
                    if scaled.coefficient(var) > 1 && scaled.terms().len() == 1 {
                        found.push((Linear::from(var) - i128::from(scaled.offset() <= 0), Hazard::Multiplied(var)));
                    } else if let Some(operation) = operation {
                        let factors = [&operation.left, &operation.right].into_iter();
                        let steady = factors.filter(|factor| factor.vars().all(is_steady));
                        found.extend(steady.map(|factor| (factor - 2, Hazard::Step)));
                        found.push((var.into(), Hazard::Order));
                        found.extend(is_afterwards.then(|| (Linear::from(var) - 1, Hazard::Order)));
                        found.extend(
                            (operation.operator == Operator::Remainder)
                                .then(|| (operation.left.clone(), Hazard::Order)),
                        );
                    } else {
                        let step = &value - &var.into();
                        let depends = |symbol: Var| {
                            transition.definition(symbol).is_some_and(|operation| operation.left.mentions(var))
                        };
                        found.extend(step.as_var().map(|step| (Linear::from(step) - 1, Hazard::Step)));
                        found.extend(step.vars().any(depends).then(|| (Linear::from(var) - 1, Hazard::Step)));
                    }
                }
            }
        }
    }
    found
}

fn wrap_conditions(step: &Step, is_steady: &dyn Fn(Var) -> bool) -> Vec<Condition> {
    let mut found = Vec::new();
    for (symbol, operation) in &step.transition.definitions {
        let Operator::Wrap { greatest, .. } = operation.operator else { continue };
        let var = step.transition.holder_of(*symbol);
        // A step that is taken back wraps around and back again, so only the sum must be in range.
        let is_shorter = |single: &Operation| single.left.terms().len() <= operation.left.terms().len();
        let single = step.transition.with_one_wrap(operation).filter(|single| var.is_some() && is_shorter(single));
        let operation = single.as_ref().unwrap_or(operation);
        for condition in operation.wrap_conditions().into_iter().filter(|condition| !step.known.entails(condition)) {
            let limits = upper_limits(step.known.constraints(), &-&condition, is_steady);
            let steady = limits.into_iter().map(|(limit, _)| -limit).find(|form| !form.terms().is_empty());
            let hazard = match condition.offset() > 1 {
                true => Hazard::Wrap { var, greatest },
                false => Hazard::Order,
            };
            if let (Some(var), true) = (var, steady.is_none()) {
                // A step that jumps over the limit never wraps if it is taken from far enough away.
                found.extend(
                    (operation.left.coefficient(var) > 1 && operation.left.offset() <= 0)
                        .then(|| (Linear::from(var) - 1, Hazard::Multiplied(var))),
                );
            }
            // The sum of two indices that approach each other stays in range if each is in the lower half of it.
            if let (None, [(a, -1), (b, -1)]) = (&steady, condition.terms()) {
                let is_upper = |index: Var, other: Var| !step.known.entails(&(Linear::from(other) - &index.into()));
                let uppers = [(*a, *b), (*b, *a)]
                    .into_iter()
                    .filter(|&(index, other)| is_upper(index, other) && !is_steady(other));
                found.extend(uppers.map(|(var, _)| (-Linear::from(var) + condition.offset() / 2, hazard.clone())));
            }
            // An index that is scaled or added to before it is tested must be in range at first, and so must its limit.
            if steady.is_none() {
                let unwrapped = |form: &Linear| step.transition.without_wraps(form);
                let known: Vec<Linear> = step.known.constraints().map(unwrapped).collect();
                let next = unwrapped(&step.transition.apply(&unwrapped(&condition)));
                let limits = upper_limits(&known, &-next, is_steady);
                found.extend(limits.into_iter().take(1).map(|(limit, _)| (-limit, hazard.clone())));
            }
            found.push((steady.unwrap_or(condition), hazard));
        }
    }
    found
}
