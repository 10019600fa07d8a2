//! One path between two cut points, as a relation between the values before and after it.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use loopbound_numeric::{Linear, Var, record_work};

use crate::program::{Atom, Charge, HUGE, Implication, LoopIndex, Operation, Operator, Range, Source};

/// The program's variables, followed by one symbol for each value that a command makes up.
#[derive(Debug)]
pub(crate) struct Symbols {
    pub variable_count: usize,
    pub ranges: Vec<Range>,
    /// For each symbol: the variable that received it, and its source unless an operation defines it.
    pub origins: Vec<(Var, Option<Source>)>,
}

/// Forms speak of the variables' values before the path, and of symbols.
#[derive(Clone, Debug, Default)]
pub(crate) struct Transition {
    pub guard: Vec<Linear>,
    /// Forms that are at least this far from 0.
    pub apart: Vec<(Linear, i128)>,
    pub implications: Vec<Implication>,
    pub definitions: Vec<(Var, Operation)>,
    /// Sorted. A live variable that is not listed keeps its value.
    pub update: Vec<(Var, Linear)>,
    /// Nothing is known of the other variables afterwards.
    pub live_after: Rc<FixedBitSet>,
    pub ticks: Vec<LoopIndex>,
    pub charges: Vec<Charge>,
    /// Conditions of the path that the guard leaves out, and the worst source of their values.
    pub doubts: Vec<(u32, bool)>,
    pub dropped: Option<Source>,
    pub marks: Vec<u32>,
}

pub(crate) fn substituted(form: &Linear, values: &[(Var, Linear)]) -> Linear {
    form.substitute(|var| values.iter().find(|(replaced, _)| *replaced == var).map(|(_, value)| value))
}

impl Symbols {
    pub fn is_variable(&self, var: Var) -> bool {
        var.index() < self.variable_count
    }

    pub fn origin(&self, symbol: Var) -> Option<(Var, Option<Source>)> {
        self.origins.get((symbol.index() % self.ranges.len()).checked_sub(self.variable_count)?).copied()
    }

    pub fn source(&self, symbol: Var) -> Option<Source> {
        self.origin(symbol).and_then(|(_, source)| source)
    }

    /// Whether the constraint only restates a far end of a variable's range.
    pub fn is_end_of_range(&self, constraint: &Linear) -> bool {
        let [(var, _)] = *constraint.terms() else { return false };
        constraint.offset() >= HUGE && self.range_facts(var, true).any(|end| end == *constraint)
    }

    /// The variable's range. Unless `wide`, only the ends that are small enough to be an answer.
    pub fn range_facts(&self, var: Var, wide: bool) -> impl Iterator<Item = Linear> {
        let Range { least, greatest } = self.ranges[var.index() % self.ranges.len()];
        let is_wanted = move |end: &i128| wide || end.abs() <= 256;
        let below = least.filter(is_wanted).map(|least| Linear::from(var) - least);
        below.into_iter().chain(greatest.filter(is_wanted).map(|greatest| -Linear::from(var) + greatest))
    }
}

impl Transition {
    pub fn new_value(&self, var: Var) -> Option<&Linear> {
        let (_, value) = &self.update[self.update.binary_search_by_key(&var, |&(updated, _)| updated).ok()?];
        Some(value)
    }

    pub fn apply(&self, form: &Linear) -> Linear {
        form.substitute(|var| self.new_value(var))
    }

    /// The value of `form` after the path.
    pub fn image(&self, form: &Linear) -> Option<Linear> {
        form.vars().all(|var| self.live_after.contains(var.index())).then(|| self.apply(form))
    }

    pub fn keeps(&self, var: Var) -> bool {
        self.live_after.contains(var.index()) && self.new_value(var).is_none()
    }

    pub fn assign(&mut self, var: Var, value: Linear) {
        match (self.update.binary_search_by_key(&var, |&(updated, _)| updated), value.as_var() == Some(var)) {
            (Ok(index), true) => drop(self.update.remove(index)),
            (Ok(index), false) => self.update[index] = (var, value),
            (Err(_), true) => {}
            (Err(index), false) => self.update.insert(index, (var, value)),
        }
    }

    pub fn definition(&self, symbol: Var) -> Option<&Operation> {
        self.definitions.iter().find(|(defined, _)| *defined == symbol).map(|(_, operation)| operation)
    }

    /// The form as it would be if nothing wrapped around. That is good only for guesses.
    pub fn without_wraps(&self, form: &Linear) -> Linear {
        let wraps = self.definitions.iter().rev().filter(|(_, operation)| operation.may_wrap());
        wraps.fold(form.clone(), |form, (symbol, operation)| form.replace(*symbol, &operation.left))
    }

    /// The same wrap, of an operand in which those of the same size are left out. They only add multiples of that size.
    pub fn with_one_wrap(&self, operation: &Operation) -> Option<Operation> {
        let Operator::Wrap { least, greatest, .. } = operation.operator else { return None };
        let is_alike = |inner: &Operation| match inner.operator {
            Operator::Wrap { least: low, greatest: high, .. } => high - low == greatest - least,
            _ => false,
        };
        let inner = self.definitions.iter().rev().filter(|(_, inner)| is_alike(inner));
        let left = inner.fold(operation.left.clone(), |form, (symbol, inner)| form.replace(*symbol, &inner.left));
        let operator = Operator::Wrap { least, greatest, from_below: true, from_above: true };
        (left != operation.left && !left.is_overflow()).then(|| Operation { operator, left, right: Linear::default() })
    }

    /// The variable that ends up with the result of an operation.
    pub fn holder_of(&self, symbol: Var) -> Option<Var> {
        self.definition(symbol)?;
        self.update.iter().find(|(_, value)| value.as_var() == Some(symbol)).map(|&(var, _)| var)
    }

    pub fn require(&mut self, atom: Atom) {
        match atom {
            Atom::Nonnegative(form) => self.require_nonnegative(form),
            Atom::Zero(form) => [-&form, form].into_iter().for_each(|side| self.require_nonnegative(side)),
            Atom::Apart(form, gap) => {
                let is_negative = form.terms().first().is_some_and(|&(_, coefficient)| coefficient < 0);
                let disequality = (if is_negative { -form } else { form }, gap);
                if !self.apart.contains(&disequality) {
                    self.apart.push(disequality);
                }
            }
        }
    }

    fn require_nonnegative(&mut self, form: Linear) {
        let form = form.tightened();
        if form.is_overflow() {
            self.dropped = Some(Source::Unknown);
        } else if let Some(other) = self.guard.iter_mut().find(|other| other.is_parallel_to(&form)) {
            if form.offset() < other.offset() {
                *other = form;
            }
        } else if form.as_constant().is_none_or(|value| value < 0) {
            self.guard.push(form);
        }
    }

    /// Every form of the relation, charges aside.
    pub fn forms(&self) -> impl Iterator<Item = &Linear> {
        let implied = self.implications.iter().flat_map(|implication| implication.atoms().map(Atom::form));
        let operands = self.definitions.iter().flat_map(|(_, operation)| [&operation.left, &operation.right]);
        self.conditions().chain(implied).chain(operands).chain(self.update.iter().map(|(_, value)| value))
    }

    pub fn vars(&self) -> Vec<Var> {
        let mut vars: Vec<Var> = self.forms().flat_map(Linear::vars).collect();
        vars.extend(self.update.iter().map(|&(var, _)| var));
        vars.extend(self.charges.iter().flat_map(Charge::vars));
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    /// The same path with every form changed.
    pub fn map(&self, change: impl Fn(&Linear) -> Linear) -> Transition {
        record_work(100 + 30 * self.forms().count());
        let mut result = Transition {
            implications: self.implications.iter().map(|implication| implication.map(&change)).collect(),
            definitions: self.definitions.iter().map(|(symbol, operation)| (*symbol, operation.map(&change))).collect(),
            charges: self.charges.iter().map(|charge| charge.map(&change)).collect(),
            live_after: self.live_after.clone(),
            ticks: self.ticks.clone(),
            doubts: self.doubts.clone(),
            dropped: self.dropped,
            marks: self.marks.clone(),
            ..Transition::default()
        };
        self.guard.iter().for_each(|form| result.require_nonnegative(change(form)));
        self.apart.iter().for_each(|(form, gap)| result.require(Atom::Apart(change(form), *gap)));
        self.update.iter().for_each(|(var, value)| result.assign(*var, change(value)));
        result
    }

    /// Puts values in the place of symbols, and forgets their definitions.
    pub fn resolve(&self, values: &[(Var, Linear)]) -> Transition {
        let mut result = self.map(|form| substituted(form, values));
        result.definitions.retain(|&(symbol, _)| values.iter().all(|&(resolved, _)| resolved != symbol));
        result
    }

    /// Whether the path tests that the form is not 0.
    pub fn excludes_zero(&self, form: &Linear) -> bool {
        self.apart.iter().any(|(listed, _)| *listed == *form || *listed == -form)
    }

    /// The forms that the path tests.
    pub fn conditions(&self) -> impl Iterator<Item = &Linear> {
        self.guard.iter().chain(self.apart.iter().map(|(form, _)| form))
    }

    /// The least trustworthy value that decides whether the path is taken. `None` if none is made up.
    pub fn weakest_source(&self, symbols: &Symbols) -> Option<Source> {
        let mut deciding: Vec<Var> = self.conditions().flat_map(Linear::vars).collect();
        for (symbol, operation) in self.definitions.iter().rev() {
            if deciding.contains(symbol) {
                deciding.retain(|var| var != symbol);
                deciding.extend(operation.vars());
            }
        }
        // The result of an operation whose definition was lost is not a free choice.
        let made_up = deciding
            .into_iter()
            .filter_map(|var| symbols.origin(var))
            .map(|(_, source)| source.unwrap_or(Source::Unknown));
        made_up.chain(self.dropped).chain((!self.doubts.is_empty()).then_some(Source::Unknown)).max()
    }

    /// Requires of a cycle that it restores every variable whose value can ever decide whether it is taken.
    pub fn require_repetition(&mut self) {
        let mut vars: Vec<Var> = self.conditions().flat_map(Linear::vars).collect();
        let mut next = 0;
        while let Some(&var) = vars.get(next) {
            next += 1;
            let operands = self.definition(var).into_iter().flat_map(|operation| operation.vars());
            for other in self.new_value(var).into_iter().flat_map(Linear::vars).chain(operands) {
                if !vars.contains(&other) {
                    vars.push(other);
                }
            }
        }
        for (var, value) in self.update.clone().into_iter().filter(|(var, _)| vars.contains(var)) {
            self.require(Atom::Zero(value - &var.into()));
        }
    }

    /// This path followed by `next`, whose symbols move to a copy of the symbol table of their own.
    pub fn then(&self, next: &Transition, symbols: &Symbols) -> Transition {
        let size = symbols.ranges.len() as u32;
        let in_use = self.vars().into_iter().chain(self.definitions.iter().map(|&(symbol, _)| symbol));
        let shift = (in_use.map(|var| var.0 / size).max().unwrap_or(0) + 1) * size;
        let moved = |var: Var| if symbols.is_variable(var) { var } else { Var(var.0 + shift) };
        let mut second = next.map(|form| self.apply(&form.rename(moved)));
        second.definitions.iter_mut().for_each(|(symbol, _)| *symbol = moved(*symbol));
        let mut both = self.clone();
        both.update.retain(|&(var, _)| next.keeps(var));
        for (var, value) in &next.update {
            both.assign(*var, self.apply(&value.rename(moved)));
        }
        second.guard.into_iter().for_each(|form| both.require_nonnegative(form));
        both.apart.extend(second.apart);
        both.implications.extend(second.implications);
        both.definitions.extend(second.definitions);
        both.ticks.extend(second.ticks);
        both.charges.extend(second.charges);
        both.doubts.extend(second.doubts);
        both.marks.extend(second.marks);
        both.dropped = both.dropped.max(second.dropped);
        both.live_after = second.live_after;
        both
    }
}
