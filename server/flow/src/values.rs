//! The numbers that a field, a global or a parameter is ever given, where those are constants.

use loopbound_effort::Limit;
use loopbound_ir::{Body, Expr, ExprKind, Global, Linkage, Name, Place, PlaceKind, Referent, Type};
use loopbound_terms as terms;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::holder::{Holder, Kind};
use crate::sources::addressed;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Given {
    Number(i128),
    Copy(Holder),
    /// Whatever other files give it by name. A program with a `main` has all of those in sight.
    ByName,
    /// Whatever lands in a field when its record is filled as a whole.
    InBulk,
    Any,
}

/// What one function, or one initialiser, gives. It is apart from the digest of pointers, since it changes more often.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ValueDigest {
    given: Vec<(Holder, Given)>,
    /// The text may give more than the body shows.
    is_partial: bool,
    is_main: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Certainty {
    /// No run gives another value. Only the digests of one unit are needed for that.
    Proved,
    /// No code in sight gives another.
    InSight,
}

#[derive(Debug, Default)]
pub struct Values {
    given: FxHashMap<Holder, Vec<Given>>,
    is_partial: bool,
    is_closed: bool,
}

/// Stands for the arguments of a function's calls that are not made by its name.
fn other_calls(function: &Name) -> Holder {
    Holder::new(Kind::Function, function)
}

impl Holder {
    /// For an integer that is a field, a global, or a parameter as it is when the function starts.
    pub fn of_number(body: &Body, place: &Place) -> Option<Holder> {
        match &place.kind {
            _ if !matches!(place.ty, Type::Int(_) | Type::Bool) || place.is_volatile => None,
            PlaceKind::Local(id) => {
                ((id.0 as usize) < body.parameter_count).then(|| Holder::parameter(&body.name, id.0 as usize))
            }
            PlaceKind::Global(_) => Holder::of_content(place),
            PlaceKind::Field(_, field) => (!field.in_union).then(|| Holder::field(field)),
            PlaceKind::Deref(_) | PlaceKind::Index { .. } => None,
        }
    }
}

impl ValueDigest {
    pub fn of_function(body: &Body) -> ValueDigest {
        let is_partial = body.defect != body.returns_twice || body.lacks_header || body.guess.is_some();
        let mut digest = ValueDigest { is_partial, is_main: body.name == "main", ..ValueDigest::default() };
        let addressed = addressed(body);
        let give = |digest: &mut ValueDigest, to: Holder, value: &Expr| {
            let mut found = Vec::new();
            add_given(body, &addressed, value, Limit::ValueCopies.value(), &mut found);
            digest.given.extend(found.into_iter().map(|given| (to, given)));
        };
        let in_memory = |place: &Place| Holder::of_number(body, place).filter(|_| terms::as_local(place).is_none());
        for (target, value) in terms::assignments(body) {
            in_memory(target).into_iter().for_each(|to| give(&mut digest, to, value));
        }
        digest.given.extend(addressed.iter().filter_map(|place| in_memory(place)).map(|to| (to, Given::Any)));
        for statement in terms::statements(body) {
            digest.is_partial |=
                matches!(statement.kind, loopbound_ir::StatementKind::Clobber { names_symbol: true, .. });
        }
        let mut callees = Vec::new();
        for call in terms::calls(body) {
            let ExprKind::Function(name) = &call.callee.kind else { continue };
            callees.push(std::ptr::from_ref(&*call.callee));
            for (position, argument) in call.arguments.iter().enumerate().filter(|(_, it)| !terms::is_pointer(&it.ty)) {
                give(&mut digest, Holder::parameter(name, position), argument);
            }
        }
        for value in terms::expressions(body).filter(|value| !callees.contains(&std::ptr::from_ref(&***value))) {
            terms::visit(value, &mut |part| digest.read(body, part));
        }
        let others = other_calls(&body.name);
        digest.given.extend((body.linkage == Linkage::External || body.has_rival).then_some((others, Given::ByName)));
        let parameters = (0..body.parameter_count).map(|position| Holder::parameter(&body.name, position));
        digest.given.extend(parameters.map(|parameter| (parameter, Given::Copy(others))));
        digest.sorted()
    }

    fn read(&mut self, body: &Body, value: &Expr) {
        match &value.kind {
            ExprKind::Function(name) => self.given.push((other_calls(name), Given::Any)),
            ExprKind::Load(place) | ExprKind::Address(place) => {
                if let PlaceKind::Global(global) = &terms::root(place).kind {
                    self.add_referents(&global.referents);
                }
                match (&place.kind, Holder::of_number(body, place)) {
                    (PlaceKind::Global(global), Some(holder)) => self.add_start(holder, global),
                    (PlaceKind::Field(..), Some(holder)) => self.given.push((holder, Given::InBulk)),
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn add_start(&mut self, holder: Holder, global: &Global) {
        let start = global.referents.iter().find_map(|it| if let Referent::Number(it) = it { Some(*it) } else { None });
        match (&global.linkage, start) {
            (_, Some(None)) => self.given.push((holder, Given::Any)),
            (Linkage::External, None) => self.given.push((holder, Given::Any)),
            (Linkage::External, Some(Some(start))) => {
                self.given.extend([(holder, Given::Number(start)), (holder, Given::ByName)])
            }
            (_, start) => self.given.push((holder, Given::Number(start.flatten().unwrap_or(0)))),
        }
        if let Linkage::Internal { .. } | Linkage::Block { .. } = global.linkage {
            self.given.push((holder, Given::Copy(Holder::global_object(&global.name))));
        }
    }

    /// Whoever finds a function or a variable in an initialiser may give it anything.
    pub fn add_referents(&mut self, referents: &[Referent]) {
        self.given.extend(referents.iter().filter_map(|referent| match referent {
            Referent::Function(name) => Some((other_calls(name), Given::Any)),
            Referent::Object(name) => Some((Holder::global_object(name), Given::Any)),
            Referent::In(..) | Referent::Number(_) => None,
        }));
    }

    #[must_use]
    pub fn sorted(mut self) -> ValueDigest {
        self.given.sort_unstable();
        self.given.dedup();
        self
    }
}

fn add_given(body: &Body, addressed: &[&terms::PlaceRef], value: &Expr, depth: usize, found: &mut Vec<Given>) {
    match &value.kind {
        ExprKind::Int(number) => found.push(Given::Number(*number)),
        ExprKind::Cast(inner)
            if matches!((&inner.ty, &value.ty), (Type::Int(from), Type::Int(to))
                if (*to).min() <= (*from).min() && (*from).max() <= (*to).max()) =>
        {
            add_given(body, addressed, inner, depth, found)
        }
        ExprKind::Load(place) if depth > 0 && !addressed.contains(&place) => {
            let count = found.len();
            found.extend(Holder::of_number(body, place).map(Given::Copy));
            if let Some(id) = terms::as_local(place) {
                found.extend(terms::calls(body).find(|call| call.result == Some(id)).map(|_| Given::Any));
                let values = terms::assignments(body).filter(|(target, _)| *target == place);
                values.for_each(|(_, value)| add_given(body, addressed, value, depth - 1, found));
            }
            found.extend((found.len() == count).then_some(Given::Any));
        }
        _ => found.push(Given::Any),
    }
}

impl Values {
    pub fn of<'a>(digests: impl Iterator<Item = &'a ValueDigest>) -> Values {
        let mut values = Values::default();
        for digest in digests {
            digest.given.iter().for_each(|&(to, given)| values.given.entry(to).or_default().push(given));
            values.is_partial |= digest.is_partial;
            values.is_closed |= digest.is_main;
        }
        values
    }

    /// Sorted, and not empty.
    pub fn given_to(&self, holder: Holder, certainty: Certainty) -> Option<Vec<i128>> {
        let is_strict = certainty == Certainty::Proved;
        (!is_strict || !self.is_partial).then_some(())?;
        let (mut open, mut seen, mut numbers) = (vec![holder], FxHashSet::default(), Vec::new());
        while let Some(holder) = open.pop() {
            // A file without a `main` may be included by another, as by a test, which then calls what it likes.
            (!is_strict || self.is_closed || !holder.is(Kind::Parameter)).then_some(())?;
            for given in self.given.get(&holder).filter(|_| seen.insert(holder)).into_iter().flatten() {
                match *given {
                    Given::Number(number) => numbers.push(number),
                    Given::Copy(source) => open.push(source),
                    Given::ByName if !is_strict && self.is_closed => {}
                    Given::InBulk if !is_strict => {}
                    Given::ByName | Given::InBulk | Given::Any => return None,
                }
            }
        }
        numbers.sort_unstable();
        numbers.dedup();
        (!numbers.is_empty()).then_some(numbers)
    }
}
