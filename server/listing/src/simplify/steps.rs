//! Joins neighbouring statements into one step: a made-up value with its limits and its use, and sums of sums.

use loopbound_bounds::Atom;
use loopbound_facts::SymbolKind;
use loopbound_numeric::{Linear, Var};

use crate::tree::{Block, Limits, Statement, Symbols, Test, always_jumps, flattened};

pub(crate) fn join_steps(symbols: &Symbols<'_>, block: &mut Block) {
    block.iter_mut().flat_map(Statement::blocks_mut).for_each(|inner| join_steps(symbols, inner));
    let mut at = 0;
    while at < block.len() {
        if join_with_next(symbols, block, at).or_else(|| move_into_branches(symbols, block, at)).is_none() {
            at += 1;
        }
    }
}

/// Moves the assignment down into the next statement that uses its variable.
fn join_with_next(symbols: &Symbols<'_>, block: &mut Block, at: usize) -> Option<()> {
    let var = block[at].target()?;
    let can_pass = |other: &Statement| {
        matches!(other, Statement::Set(..) | Statement::Pick(..) | Statement::Assume(_))
            && !symbols.is_read_by(other, var)
            && other.target().is_none_or(|target| target != var && !symbols.is_read_by(&block[at], target))
    };
    let next = (at + 1..block.len()).find(|&next| !can_pass(&block[next]))?;
    let joined = match (&block[at], &block[next]) {
        (Statement::Set(_, first), Statement::Set(target, second)) if *target == var => {
            Statement::Set(var, Some(symbols.replace(second, var, first)).filter(|value| symbols.is_small(value))?)
        }
        (Statement::Pick(_, limits), Statement::Assume(atom)) => limited(symbols, var, limits, atom)?,
        (Statement::Pick(_, limits), Statement::If(test, yes, no)) => {
            let is_read = yes.iter().chain(no).chain(&block[next + 1..]).any(|later| symbols.is_read_by(later, var));
            let is_repeatable = !limits.forms().any(|form| symbols.mentions(form, var));
            (symbols.is_incidental(var) && !is_read && is_repeatable).then_some(())?;
            block[next] = Statement::If(
                test.map_leaves(&mut |leaf| open_test(symbols, var, limits, leaf)),
                yes.clone(),
                no.clone(),
            );
            return None;
        }
        (Statement::Pick(_, limits), user @ (Statement::Set(target, _) | Statement::Pick(target, _))) => {
            let step = Statement::Pick(*target, limits_of(symbols, var, limits, user)?);
            if *target != var {
                let is_last_use = !block[next + 1..].iter().any(|later| symbols.is_read_by(later, var));
                // The value stays for any reader past this block. That the two then differ only adds runs.
                let is_repeatable = !limits.forms().any(|form| symbols.mentions(form, var));
                (symbols.is_incidental(var) && is_last_use && is_repeatable).then(|| block[next] = step)?;
                return None;
            }
            step
        }
        _ => return None,
    };
    block[next] = joined;
    block.remove(at);
    Some(())
}

/// `i < at_most(n)` is `i < n && ?`.
fn open_test(symbols: &Symbols<'_>, var: Var, limits: &Limits, leaf: &Test) -> Test {
    let Test::Atom(atom) = leaf else { return leaf.clone() };
    match (atom, shifted(symbols, var, limits, atom.form())) {
        _ if !symbols.mentions(atom.form(), var) => leaf.clone(),
        (Atom::Nonnegative(_), Some(Limits { least, most })) => {
            let [certain, possible] = [least, most].map(|limit| limit.map(|form| Test::Atom(Atom::Nonnegative(form))));
            // A limit that is a number only restates the type.
            let is_telling =
                |side: &Test| side.forms().iter().any(|form| form.terms().len() >= atom.form().terms().len());
            let open = Test::all(possible.filter(is_telling).into_iter().chain([Test::Any]));
            Test::either(certain.filter(is_telling).into_iter().chain([open]))
        }
        _ => Test::Any,
    }
}

/// The statement that reads the value of `a ? b : c` or `a && b` moves into the branches that compute it.
fn move_into_branches(symbols: &Symbols<'_>, block: &mut Block, at: usize) -> Option<()> {
    let [branch @ Statement::If(..), reader, ..] = &block[at..] else { return None };
    let is_short = matches!(reader, Statement::Set(..)) || reader.as_exit().is_some();
    let is_set = |var: &Var| {
        symbols.is_unnamed(*var)
            && flattened(std::slice::from_ref(branch)).iter().any(|statement| statement.target() == Some(*var))
    };
    let var = reader.forms().into_iter().flat_map(|form| symbols.reads(form)).filter(|_| is_short).find(is_set)?;
    let mut joined = vec![branch.clone()];
    append_reader(symbols, &mut joined, var, reader)?;
    block.splice(at..at + 2, joined);
    Some(())
}

fn append_reader(symbols: &Symbols<'_>, block: &mut Block, var: Var, reader: &Statement) -> Option<()> {
    if always_jumps(block) {
        return Some(());
    }
    let inlined = match (block.last_mut()?, reader) {
        (Statement::If(_, yes, no), _) => {
            return [yes, no].into_iter().try_for_each(|arm| append_reader(symbols, arm, var, reader));
        }
        (Statement::Pick(target, _), _) if *target == var => reader.clone(),
        (Statement::Set(target, value), _) if *target != var || symbols.mentions(value, var) => return None,
        (Statement::Set(_, value), Statement::Set(target, form)) => {
            Statement::Set(*target, symbols.replace(form, var, value))
        }
        (Statement::Set(_, value), Statement::If(test, yes, no)) => {
            Statement::If(test.map(&mut |form| symbols.replace(form, var, value)), yes.clone(), no.clone())
        }
        _ => return None,
    };
    inlined.forms().into_iter().all(|form| symbols.is_small(form)).then_some(())?;
    block.push(inlined);
    Some(())
}

/// The form as `sign · var + rest`.
fn split(symbols: &Symbols<'_>, var: Var, form: &Linear) -> Option<(i128, Linear)> {
    let (sign, rest) = (form.coefficient(var), form.replace(var, &0.into()));
    (sign.abs() == 1 && !symbols.mentions(&rest, var)).then_some((sign, rest))
}

fn limited(symbols: &Symbols<'_>, var: Var, limits: &Limits, atom: &Atom) -> Option<Statement> {
    let ((sign, rest), mut limits) = (split(symbols, var, atom.form())?, limits.clone());
    let (limit, is_related) = (rest * -sign, limits.forms().any(|form| form.as_constant().is_none()));
    let is_made_up = |other: Var| symbols.is_unnamed(other) && symbols.meaning(other).kind == SymbolKind::Integer;
    match atom {
        Atom::Apart(..) => return None,
        // The limits at hand say more than another made-up value does.
        Atom::Zero(_) if is_related && limit.vars().any(is_made_up) => return None,
        Atom::Zero(_) => return Some(Statement::Set(var, limit)),
        Atom::Nonnegative(_) => {
            let side = if sign > 0 { &mut limits.least } else { &mut limits.most };
            // That an address is not 0 says less than where it lies.
            let outweighs = |first: &Linear, second: &Linear| {
                let is_address = first.vars().any(|other| symbols.meaning(other).kind.element_size().is_some());
                ((first - second) * sign)
                    .as_constant()
                    .map_or(is_address && second.as_constant() == Some(1), |gain| gain >= 0)
            };
            match side {
                Some(old) if outweighs(old, &limit) => {}
                Some(old) if !outweighs(&limit, old) => return None,
                _ => *side = Some(limit),
            }
        }
    }
    Some(match limits {
        Limits { least: Some(least), most: Some(most) } if least == most => Statement::Set(var, least),
        limits => Statement::Pick(var, limits),
    })
}

/// The limits of what the statement assigns, given those of the variable.
fn limits_of(symbols: &Symbols<'_>, var: Var, limits: &Limits, statement: &Statement) -> Option<Limits> {
    let widened = |limit: &Option<Linear>| match limit {
        Some(form) if symbols.mentions(form, var) => shifted(symbols, var, limits, form),
        other => Some(Limits { least: other.clone(), most: other.clone() }),
    };
    match statement {
        Statement::Set(_, value) => shifted(symbols, var, limits, value),
        Statement::Pick(_, assigned) if symbols.is_read_by(statement, var) => {
            Some(Limits { least: widened(&assigned.least)?.least, most: widened(&assigned.most)?.most })
        }
        _ => None,
    }
}

/// The limits of the value, given those of the variable.
fn shifted(symbols: &Symbols<'_>, var: Var, limits: &Limits, value: &Linear) -> Option<Limits> {
    let (sign, rest) = split(symbols, var, value)?;
    let Limits { least, most } = limits.map(&mut |limit| rest.plus_scaled(limit, sign));
    Some(if sign > 0 { Limits { least, most } } else { Limits { least: most, most: least } })
}
