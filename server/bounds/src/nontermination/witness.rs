//! Finds a real run to a location: a path of exact moves, and integers that satisfy it.
//!
//! The integers are checked by evaluating the path, so the search itself need not be trusted.

use std::collections::VecDeque;

use loopbound_effort::Limit;
use loopbound_numeric::{Linear, Prover, Var};
use rustc_hash::FxHashMap;

use super::answer::Witness;
use crate::effort::Effort;
use crate::graph::sorted;
use crate::program::{Atom, Source};
use crate::transitions::{Premise, Step, Symbols, System, Transition};

pub(crate) type Values = FxHashMap<Var, i128>;

/// A run to the location after which the guard of `goal` holds.
pub(crate) fn reach(system: &System, location: usize, goal: &Transition, effort: Effort<'_>) -> Option<Witness> {
    let symbols = &*system.symbols;
    // The goal's updates carry the state at the location back to the start.
    let mut start = Transition { live_after: system.locations[location].live.clone(), ..goal.clone() };
    start.update.clear();
    let mut open = VecDeque::from([(location, start)]);
    for _ in 0..Limit::WitnessPaths.value() {
        let (at, path) = open.pop_front().filter(|_| !effort.is_spent())?;
        if at == 0 {
            match solve(&path, &system.locations[0].invariant, symbols) {
                Some(values) => return Some(describe(&path, &values, symbols)),
                None => continue,
            }
        }
        for move_ in system.incoming[at].iter().map(|&index| &system.moves[index]) {
            let longer = move_.step.transition.then(&path, symbols);
            let is_real = longer.weakest_source(symbols) < Some(Source::Unknown);
            if is_real
                && Step::new(&longer, &Premise::new(&system.locations[move_.source].invariant), symbols).is_some()
            {
                // Locations are numbered along the flow, so a lower one is nearer to the start.
                if move_.source < at {
                    open.push_front((move_.source, longer))
                } else {
                    open.push_back((move_.source, longer))
                }
            }
        }
    }
    if !open.is_empty() {
        Limit::WitnessPaths.note();
    }
    None
}

fn describe(path: &Transition, values: &Values, symbols: &Symbols) -> Witness {
    let value_of = |form: &Linear| form.evaluate(|var| values.get(&var).copied());

    let operands = path.definitions.iter().flat_map(|(_, operation)| operation.vars());
    let deciding =
        sorted(path.conditions().flat_map(Linear::vars).chain(operands).filter(|&var| symbols.is_variable(var)));
    let live = path.live_after.ones().map(|index| Var(index as u32));
    let is_plain =
        path.apart.is_empty() && path.guard.iter().flat_map(Linear::vars).all(|var| symbols.is_variable(var));
    Witness {
        conditions: (is_plain && path.dropped <= Some(Source::Choice)).then(|| path.guard.clone()),
        is_closed: deciding.is_empty() && path.weakest_source(symbols) <= Some(Source::Choice),
        inputs: deciding.into_iter().filter_map(|var| Some((var, *values.get(&var)?))).collect(),
        state: live.filter_map(|var| Some((var, value_of(&path.apply(&var.into()))?))).collect(),
        marks: path.marks.clone(),
    }
}

/// Values for the path's variables and symbols under which it is taken.
pub(crate) fn solve(path: &Transition, invariant: &[Linear], symbols: &Symbols) -> Option<Values> {
    let vars = sorted(path.vars().into_iter().chain(path.definitions.iter().map(|&(symbol, _)| symbol)));
    Step::new(path, &Premise::new(invariant), symbols)?.cases(symbols, &|_| true).iter().find_map(|case| {
        let mut known = case.known.clone();
        // Values near 0 read best, so the ranges of types come in only where the values leave them.
        let mut values = fix_operations(&case.transition, &mut known)?;
        let ranges: Vec<Linear> = vars.iter().flat_map(|&var| symbols.range_facts(var, true)).collect();
        if !ranges.iter().all(|fact| holds(&Atom::Nonnegative(fact.clone()), &values)) {
            values = fix_operations(&case.transition, &mut case.wide(symbols))?;
        }
        for (symbol, operation) in &path.definitions {
            let result = operation.evaluate(value(&operation.left, &values)?, value(&operation.right, &values)?)?;
            values.insert(*symbol, result);
        }
        vars.iter().for_each(|&var| _ = values.entry(var).or_insert(0));
        let is_true = |atom: &Atom| holds(atom, &values);
        let is_taken = path.guard.iter().chain(&ranges).all(|form| is_true(&Atom::Nonnegative(form.clone())))
            && path.apart.iter().all(|(form, gap)| is_true(&Atom::Apart(form.clone(), *gap)))
            && path.implications.iter().all(|rule| !rule.given.iter().all(is_true) || is_true(&rule.then));
        is_taken.then_some(values)
    })
}

fn value(form: &Linear, values: &Values) -> Option<i128> {
    form.evaluate(|var| Some(values.get(&var).copied().unwrap_or(0)))
}

fn holds(atom: &Atom, values: &Values) -> bool {
    value(atom.form(), values).is_some_and(|value| atom.holds_at(value))
}

/// A model in which each operation has its true result. Operands are pinned one operation at a time.
fn fix_operations(path: &Transition, known: &mut Prover) -> Option<Values> {
    let pinned = |known: &Prover, forms: &[(&Linear, i128)]| {
        let mut known = known.clone();
        forms.iter().flat_map(|&(form, value)| [form - value, -form + value]).for_each(|side| known.assume(&side));
        known.model().map(|model| (known, model))
    };
    let mut values: Values = known.model()?.into_iter().collect();
    for (form, gap) in &path.apart {
        if !holds(&Atom::Apart(form.clone(), *gap), &values) {
            let (narrower, model) = [*gap, -gap].into_iter().find_map(|side| pinned(known, &[(form, side)]))?;
            (*known, values) = (narrower, model.into_iter().collect());
        }
    }
    for (symbol, operation) in &path.definitions {
        let (left, right) = (value(&operation.left, &values)?, value(&operation.right, &values)?);
        let tries = [0, 1, -1, 2, 3]
            .into_iter()
            .flat_map(|nudge| [(left + nudge, right), (left, right + nudge), (left + nudge, right + nudge)]);
        let (narrower, model) = tries.into_iter().find_map(|(left, right)| {
            let result = operation.evaluate(left, right)?;
            pinned(known, &[(&operation.left, left), (&operation.right, right), (&(*symbol).into(), result)])
        })?;
        (*known, values) = (narrower, model.into_iter().collect());
    }
    Some(values)
}
