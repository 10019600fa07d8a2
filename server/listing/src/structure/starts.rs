//! What holds where a loop is entered, as the first statements of its listing.

use loopbound_bounds::{Atom, HUGE};
use loopbound_numeric::{Linear, Var, irredundant, project};
use rustc_hash::FxHashSet;

use super::branches::at_start;
use crate::tree::{Block, Statement, Symbols};

/// Each equality sets a variable from those that the bound `names`. The other constraints become assumptions.
pub(crate) fn starts(
    symbols: &Symbols<'_>,
    invariant: &[Linear],
    kept: &FxHashSet<Var>,
    names: &[Var],
    moving: &[Var],
) -> Block {
    let is_type_limit =
        |form: &&Linear| form.offset() >= HUGE && !invariant.iter().any(|other| other.is_negation_of(form));
    let mut open = project(invariant.iter().filter(|form| !is_type_limit(form)).cloned(), |var| kept.contains(&var));
    let mut values: Vec<(Var, Linear)> = Vec::new();
    let solution = |open: &[Linear]| {
        let equalities = open.iter().filter(|form| open.iter().any(|other| other.is_negation_of(form)));
        let solved = equalities.flat_map(|form| form.vars().filter_map(|var| Some((var, form.solve_for(var)?))));
        let rank = |(var, value): &(Var, Linear)| {
            (value.as_constant().is_none(), !symbols.is_unnamed(*var), !moving.contains(var))
        };
        solved.filter(|(var, value)| !names.contains(var) && !value.is_overflow()).min_by_key(rank)
    };
    while let Some((var, value)) = solution(&open) {
        let others = open.iter_mut().chain(values.iter_mut().map(|(_, value)| value));
        others.for_each(|form| *form = form.replace(var, &value));
        open.retain(|form| !form.terms().is_empty());
        values.push((var, value));
    }
    let assumed = irredundant(open).into_iter().map(|form| Statement::Assume(Atom::Nonnegative(form)));
    assumed.chain(values.into_iter().map(|(var, value)| Statement::Set(var, value))).collect()
}

/// What a `do` loop assumes in every iteration holds in the first, where it may be all that the bound needs.
pub(crate) fn first_assumptions(symbols: &Symbols<'_>, block: &[Statement]) -> Block {
    let [before @ .., Statement::Loop(repetition)] = block else { return Vec::new() };
    let [Statement::Tick(_), body @ ..] = &repetition.body[..] else { return Vec::new() };
    let assumed = body.iter().enumerate().filter_map(|(at, statement)| match statement {
        Statement::Assume(atom) => at_start(symbols, &at_start(symbols, atom, &body[..at])?, before),
        _ => None,
    });
    assumed.map(Statement::Assume).collect()
}
