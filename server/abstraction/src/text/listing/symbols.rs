//! What the variables of a listing stand for.
//!
//! A product, quotient or conversion is a variable too, a *term*: it stands for its operation on the values that the
//! operands have where it is read. So every expression of a listing is a linear form.

use std::cell::RefCell;
use std::rc::Rc;

use loopbound_bounds::{Operation, Range};
use loopbound_ir::Type;
use loopbound_numeric::{Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::key::Key;
use loopbound_terms::size_of;
use loopbound_terms::spelling::Speller;
use rustc_hash::FxHashMap;

use super::tree::Statement;

/// An expression of more variables is not put in the place of a name.
const LARGEST_EXPRESSION: usize = 8;

#[derive(Clone, Debug, Default)]
pub(crate) struct Meaning {
    /// `None` for a value that the source does not name.
    pub name: Option<String>,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    #[default]
    Integer,
    /// A number that the heap determines, with words that say which.
    Norm(&'static str),
    /// With the size of an element.
    Address(i128),
    Terminator(i128),
}

impl Kind {
    pub fn element_size(self) -> Option<i128> {
        if let Kind::Address(size) | Kind::Terminator(size) = self { Some(size) } else { None }
    }

    pub fn of(source: &Speller<'_>, key: &Key) -> Kind {
        let address = |element: Option<&Type>| {
            Kind::Address(element.and_then(|own| size_of(source.body, own)).unwrap_or(1).max(1).into())
        };
        match key {
            Key::Value(place) if terms::is_pointer(&place.ty) => address(terms::pointee(&place.ty)),
            Key::Value(_) => Kind::Integer,
            Key::Base(place) if let Type::Array { element, .. } = &place.ty => address(Some(element)),
            Key::Base(place) => address(Some(&place.ty)),
            Key::Literal(_) => address(None),
            Key::Terminator(_, scan) => Kind::Terminator(scan.stride.max(1).into()),
            Key::Class(..) => Kind::Norm("is 0 or 1"),
            Key::Strlen(..) => Kind::Norm("counts the elements before the terminator"),
            Key::Length(chain) if chain.is_size => Kind::Norm("counts the nodes of the tree"),
            Key::Length(chain) if chain.via.len() > 1 => Kind::Norm("counts the nodes on the longest path"),
            Key::Length(chain) if chain.to.is_some() => Kind::Norm("counts the nodes from one up to the other"),
            Key::Length(_) => Kind::Norm("counts the nodes up to NULL"),
        }
    }
}

impl Meaning {
    pub fn of(source: &Speller<'_>, key: &Key) -> Meaning {
        let is_temporary = |place: &&terms::PlaceRef| {
            terms::as_local(place).is_some_and(|id| source.body.locals[id.0 as usize].name.is_none())
        };
        let is_named = !matches!(key, Key::Terminator(..) | Key::Literal(_))
            && !key.exprs().iter().any(|value| terms::loads(value).iter().any(is_temporary));
        Meaning {
            name: is_named.then(|| source.key(key)).filter(|name| !name.contains('…')),
            kind: Kind::of(source, key),
        }
    }
}

pub(super) struct Symbols<'a> {
    ranges: &'a [Range],
    describe: &'a dyn Fn(Var) -> Meaning,
    meanings: RefCell<FxHashMap<Var, Rc<Meaning>>>,
    /// The terms and temporaries that come after the program's variables.
    added: RefCell<Vec<(Option<Operation>, Range)>>,
    terms: RefCell<FxHashMap<(Operation, Range), Var>>,
}

impl<'a> Symbols<'a> {
    pub fn new(ranges: &'a [Range], describe: &'a dyn Fn(Var) -> Meaning) -> Self {
        Symbols { ranges, describe, meanings: RefCell::default(), added: RefCell::default(), terms: RefCell::default() }
    }

    fn add(&self, operation: Option<Operation>, range: Range) -> Var {
        let mut added = self.added.borrow_mut();
        added.push((operation, range));
        Var((self.ranges.len() + added.len() - 1) as u32)
    }

    /// A variable without a name that can hold what this one does.
    pub fn temporary_for(&self, var: Var) -> Var {
        let (own, kind) = (self.add(None, self.range(var)), self.meaning(var).kind);
        let kind = kind.element_size().map_or(Kind::Integer, Kind::Address);
        self.meanings.borrow_mut().insert(own, Rc::new(Meaning { name: None, kind }));
        own
    }

    pub fn term(&self, operation: Operation, range: Range) -> Var {
        let mut terms = self.terms.borrow_mut();
        *terms.entry((operation, range)).or_insert_with_key(|key| self.add(Some(key.0.clone()), range))
    }

    pub fn operation(&self, var: Var) -> Option<Operation> {
        self.added.borrow()[var.index().checked_sub(self.ranges.len())?].0.clone()
    }

    pub fn range(&self, var: Var) -> Range {
        let added = || self.added.borrow()[var.index() - self.ranges.len()].1;
        self.ranges.get(var.index()).copied().unwrap_or_else(added)
    }

    /// The ends of the range that are small enough to be a bound, and not just the limits of a type.
    pub fn near_range(&self, var: Var) -> Range {
        let (Range { least, greatest }, is_near) = (self.range(var), |end: &i128| end.abs() <= 256);
        Range { least: least.filter(is_near), greatest: greatest.filter(is_near) }
    }

    pub fn meaning(&self, var: Var) -> Rc<Meaning> {
        let describe =
            || Rc::new(if var.index() < self.ranges.len() { (self.describe)(var) } else { Meaning::default() });
        self.meanings.borrow_mut().entry(var).or_insert_with(describe).clone()
    }

    pub fn is_unnamed(&self, var: Var) -> bool {
        self.meaning(var).name.is_none()
    }

    /// Whether a reader would rather see the value than the name.
    pub fn is_incidental(&self, var: Var) -> bool {
        self.is_unnamed(var) || matches!(self.meaning(var).kind, Kind::Norm(_))
    }

    /// The variables that the form reads, those inside its terms included, once for each occurrence.
    pub fn reads(&self, form: &Linear) -> Vec<Var> {
        let mut found = Vec::new();
        for var in form.vars() {
            match self.operation(var) {
                Some(own) => found.extend(self.reads(&own.left).into_iter().chain(self.reads(&own.right))),
                None => found.push(var),
            }
        }
        found
    }

    pub fn mentions(&self, form: &Linear, var: Var) -> bool {
        let inside = |term: Var| {
            self.operation(term).is_some_and(|own| self.mentions(&own.left, var) || self.mentions(&own.right, var))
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
            let inside = |own: Operation| size(symbols, &own.left) + size(symbols, &own.right);
            form.vars().map(|var| 1 + symbols.operation(var).map_or(0, inside)).sum()
        }
        !form.is_overflow() && size(self, form) <= LARGEST_EXPRESSION
    }

    /// Replaces, all at once and inside terms too, each variable for which `value` has an answer.
    pub fn substitute(&self, form: &Linear, value: &dyn Fn(Var) -> Option<Linear>) -> Linear {
        let replaced = |var: Var| match self.operation(var) {
            Some(own) => Some(self.value_of(own.map(|operand| self.substitute(operand, value)), self.range(var))),
            None => value(var),
        };
        let values: Vec<(Var, Linear)> = form.vars().filter_map(|var| Some((var, replaced(var)?))).collect();
        form.substitute(|var| values.iter().find(|own| own.0 == var).map(|own| &own.1))
    }

    pub fn replace(&self, form: &Linear, var: Var, value: &Linear) -> Linear {
        self.substitute(form, &|own| (own == var).then(|| value.clone()))
    }

    pub fn value_of(&self, operation: Operation, range: Range) -> Linear {
        if operation.left.is_overflow() || operation.right.is_overflow() {
            return Linear::overflow();
        }
        operation.as_linear(&Default::default()).unwrap_or_else(|| self.term(operation, range).into())
    }
}

/// The constraints that keep the variable in the range.
pub(super) fn within(var: Var, range: Range) -> impl Iterator<Item = Linear> {
    let below = range.least.map(|least| Linear::from(var) - least);
    below.into_iter().chain(range.greatest.map(|greatest| -Linear::from(var) + greatest))
}
