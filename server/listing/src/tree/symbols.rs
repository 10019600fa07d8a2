//! What the variables of a listing stand for.
//!
//! A product, quotient or conversion is a variable too, a *term*: it stands for its operation on the values that the
//! operands have where it is read. So every expression of a listing is a linear form.

use std::cell::RefCell;
use std::rc::Rc;

use loopbound_bounds::{Operation, Range};
use loopbound_facts::{Symbol, SymbolKind};
use loopbound_numeric::{Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::key::Key;
use loopbound_terms::spelling::Speller;
use rustc_hash::FxHashMap;

use super::statement::Statement;

/// An expression of more variables is not put in the place of a name.
const LARGEST_EXPRESSION: usize = 8;

/// A key has a name in a listing only if all its parts have one in the source.
pub fn symbol_of(speller: &Speller<'_>, key: &Key) -> Symbol {
    let is_named = !matches!(key, Key::Terminator(..) | Key::Literal(_))
        && !key.exprs().iter().flat_map(|value| terms::loads(value)).any(|place| speller.is_temporary(place));
    Symbol {
        name: is_named.then(|| speller.key(key)).filter(|name| !name.contains('…')).map(Into::into),
        kind: SymbolKind::of(speller.body, key),
    }
}

/// A term, or a temporary if it has no operation.
struct Added {
    operation: Option<Operation>,
    range: Range,
}

pub(crate) struct Symbols<'a> {
    ranges: &'a [Range],
    describe: &'a dyn Fn(Var) -> Symbol,
    meanings: RefCell<FxHashMap<Var, Rc<Symbol>>>,
    /// The terms and temporaries that come after the program's variables.
    added: RefCell<Vec<Added>>,
    terms: RefCell<FxHashMap<(Operation, Range), Var>>,
}

impl<'a> Symbols<'a> {
    pub fn new(ranges: &'a [Range], describe: &'a dyn Fn(Var) -> Symbol) -> Self {
        Symbols { ranges, describe, meanings: RefCell::default(), added: RefCell::default(), terms: RefCell::default() }
    }

    fn add(&self, operation: Option<Operation>, range: Range) -> Var {
        let mut added = self.added.borrow_mut();
        added.push(Added { operation, range });
        Var((self.ranges.len() + added.len() - 1) as u32)
    }

    /// A variable without a name that can hold what this one does.
    pub fn temporary_for(&self, var: Var) -> Var {
        let (temporary, kind) = (self.add(None, self.range(var)), self.meaning(var).kind);
        let kind = kind.element_size().map_or(SymbolKind::Integer, SymbolKind::Address);
        self.meanings.borrow_mut().insert(temporary, Rc::new(Symbol { name: None, kind }));
        temporary
    }

    pub fn term(&self, operation: Operation, range: Range) -> Var {
        let mut terms = self.terms.borrow_mut();
        *terms.entry((operation, range)).or_insert_with_key(|(operation, _)| self.add(Some(operation.clone()), range))
    }

    pub fn operation(&self, var: Var) -> Option<Operation> {
        self.added.borrow()[var.index().checked_sub(self.ranges.len())?].operation.clone()
    }

    pub fn range(&self, var: Var) -> Range {
        let added = || self.added.borrow()[var.index() - self.ranges.len()].range;
        self.ranges.get(var.index()).copied().unwrap_or_else(added)
    }

    /// The ends of the range that are small enough to be a bound, and not just the limits of a type.
    pub fn near_range(&self, var: Var) -> Range {
        let (Range { least, greatest }, is_near) = (self.range(var), |end: &i128| end.abs() <= 256);
        Range { least: least.filter(is_near), greatest: greatest.filter(is_near) }
    }

    pub fn meaning(&self, var: Var) -> Rc<Symbol> {
        let describe =
            || Rc::new(if var.index() < self.ranges.len() { (self.describe)(var) } else { Symbol::default() });
        self.meanings.borrow_mut().entry(var).or_insert_with(describe).clone()
    }

    pub fn is_unnamed(&self, var: Var) -> bool {
        self.meaning(var).name.is_none()
    }

    /// Whether a reader would rather see the value than the name.
    pub fn is_incidental(&self, var: Var) -> bool {
        self.is_unnamed(var) || matches!(self.meaning(var).kind, SymbolKind::Norm(_))
    }

    /// The variables that the form reads, those inside its terms included, once for each occurrence.
    pub fn reads(&self, form: &Linear) -> Vec<Var> {
        let mut found = Vec::new();
        for var in form.vars() {
            match self.operation(var) {
                Some(operation) => {
                    found.extend(self.reads(&operation.left).into_iter().chain(self.reads(&operation.right)))
                }
                None => found.push(var),
            }
        }
        found
    }

    pub fn mentions(&self, form: &Linear, var: Var) -> bool {
        let inside = |term: Var| {
            self.operation(term)
                .is_some_and(|operation| self.mentions(&operation.left, var) || self.mentions(&operation.right, var))
        };
        form.mentions(var) || form.vars().any(inside)
    }

    /// Whether the statement, or one inside it, reads the variable.
    pub fn is_read_by(&self, statement: &Statement, var: Var) -> bool {
        statement.forms().into_iter().any(|form| self.mentions(form, var))
            || statement.blocks().into_iter().flatten().any(|inner| self.is_read_by(inner, var))
    }

    /// Expressions that are built from each other could double in size at each step.
    pub fn is_small(&self, form: &Linear) -> bool {
        fn size(symbols: &Symbols<'_>, form: &Linear) -> usize {
            let inside = |operation: Operation| size(symbols, &operation.left) + size(symbols, &operation.right);
            form.vars().map(|var| 1 + symbols.operation(var).map_or(0, inside)).sum()
        }
        !form.is_overflow() && size(self, form) <= LARGEST_EXPRESSION
    }

    /// Replaces, all at once and inside terms too, each variable for which `value` has an answer.
    pub fn substitute(&self, form: &Linear, value: &dyn Fn(Var) -> Option<Linear>) -> Linear {
        let replaced = |var: Var| match self.operation(var) {
            Some(operation) => {
                Some(self.value_of(operation.map(|operand| self.substitute(operand, value)), self.range(var)))
            }
            None => value(var),
        };
        let values: Vec<(Var, Linear)> = form.vars().filter_map(|var| Some((var, replaced(var)?))).collect();
        form.substitute(|var| values.iter().find(|(known, _)| *known == var).map(|(_, value)| value))
    }

    pub fn replace(&self, form: &Linear, var: Var, value: &Linear) -> Linear {
        self.substitute(form, &|other| (other == var).then(|| value.clone()))
    }

    pub fn value_of(&self, operation: Operation, range: Range) -> Linear {
        if operation.left.is_overflow() || operation.right.is_overflow() {
            return Linear::overflow();
        }
        operation.as_linear(&Default::default()).unwrap_or_else(|| self.term(operation, range).into())
    }
}

/// The constraints that keep the variable in the range.
pub(crate) fn within(var: Var, range: Range) -> impl Iterator<Item = Linear> {
    let below = range.least.map(|least| Linear::from(var) - least);
    below.into_iter().chain(range.greatest.map(|greatest| -Linear::from(var) + greatest))
}
