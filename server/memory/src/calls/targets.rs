//! The functions that a pointer may lead to, as far as one body shows.

use loopbound_effort::Limit;
use loopbound_ir::{
    Body, Call, Constant, Expr, ExprKind, Global, LocalId, Name, PlaceKind, Referent, StatementKind, Type,
};
use loopbound_terms as terms;
use loopbound_terms::tables::table_entries;
use loopbound_terms::{ExprRef, PlaceRef, assignments, calls};

use crate::footprint::{Aliasing, Callback};

/// The functions that a pointer is visibly given.
pub(crate) struct Targets<'a> {
    /// What the function's callers are seen to pass.
    given: &'a Aliasing,
    pub names: Vec<Name>,
    /// It may also be some other function.
    pub is_open: bool,
    /// The code sets it by another way, such as its address, so it may be any function in sight.
    pub is_hidden: bool,
}

impl<'a> Targets<'a> {
    pub fn of(body: &Body, given: &'a Aliasing, pointer: &Expr) -> Targets<'a> {
        let mut targets = Targets { given, names: Vec::new(), is_open: false, is_hidden: false };
        targets.add(body, pointer, 0);
        targets.names.sort();
        targets.names.dedup();
        targets
    }

    pub fn of_argument(body: &Body, given: &'a Aliasing, argument: &ExprRef) -> Targets<'a> {
        match function_pointer(argument) {
            Some(pointer) => Targets::of(body, given, &pointer),
            None => Targets { given, names: Vec::new(), is_open: true, is_hidden: false },
        }
    }

    fn add(&mut self, body: &Body, pointer: &Expr, depth: usize) {
        match &terms::uncast(pointer).kind {
            ExprKind::Function(name) => self.names.push(name.clone()),
            ExprKind::Int(0) => {}
            ExprKind::Load(place) if depth < Limit::TargetCopies.value() => self.add_held_in(body, place, depth),
            _ => self.is_open = true,
        }
    }

    fn add_listed_in(&mut self, table: &Global) {
        let function =
            |referent: &Referent| if let Referent::Function(name) = referent { Some(name.clone()) } else { None };
        self.names.extend(table.referents.iter().filter_map(function));
        self.is_open = true;
    }

    fn add_passed(&mut self, parameter: LocalId) {
        for Callback { name, .. } in
            self.given.callbacks.iter().filter(|callback| callback.position == parameter.0 as usize)
        {
            self.names.extend(name.clone());
            self.is_hidden |= name.is_none();
        }
    }

    fn add_held_in(&mut self, body: &Body, place: &PlaceRef, depth: usize) {
        match &terms::root(place).kind {
            PlaceKind::Global(global) => match table_entries(place) {
                Some(entries) => entries.iter().for_each(|constant| match &**constant {
                    Constant::Function(name) => self.names.push(name.clone()),
                    other => self.is_open |= *other != Constant::Int(0),
                }),
                None => self.add_listed_in(global),
            },
            PlaceKind::Local(id) => {
                self.add_passed(*id);
                self.is_open |= (id.0 as usize) < body.parameter_count || terms::parent(place).is_some()
            }
            PlaceKind::Deref(pointer) if terms::fields(place).is_empty() => {
                let variables = terms::loads(pointer).into_iter().filter_map(|read| terms::as_local(read));
                variables.for_each(|id| self.add_passed(id));
                self.is_hidden |= addresses(body, &|addressed| {
                    terms::as_local(addressed).is_some() && leads_to_function(&addressed.ty)
                });
                self.is_open = true;
            }
            PlaceKind::Deref(pointer) => {
                let given = assignments(body)
                    .filter(|(target, _)| terms::loads(pointer).contains(target))
                    .map(|(_, value)| value);
                for value in given.chain([pointer]) {
                    terms::visit(value, &mut |part| {
                        if let ExprKind::Address(table) = &part.kind
                            && let PlaceKind::Global(global) = &terms::root(table).kind
                        {
                            self.add_listed_in(global);
                        }
                    });
                }
                self.is_open = true;
            }
            _ => self.is_open = true,
        }
        let is_alike = |other: &PlaceRef| {
            other.ty == place.ty
                && terms::fields(other) == terms::fields(place)
                && terms::root(other) == terms::root(place)
        };
        let is_same_field = |other: &PlaceRef| {
            terms::fields(other).last().is_some_and(|field| terms::fields(place).last() == Some(field))
        };
        self.is_hidden |= !terms::is_in_constant(place)
            && addresses(body, &|addressed| is_alike(addressed) || is_same_field(addressed));
        for statement in terms::statements(body) {
            match &statement.kind {
                StatementKind::Assign(target, value) if is_alike(target) => self.add(body, value, depth + 1),
                StatementKind::Assign(target, value) if is_same_field(target) => {
                    self.is_hidden |= matches!(terms::uncast(value).kind, ExprKind::Function(_))
                }
                StatementKind::Call(call) => {
                    self.is_open |= call.result.is_some() && call.result == terms::as_local(place)
                }
                _ => {}
            }
        }
    }
}

/// Whether the body takes the address of such a place.
fn addresses(body: &Body, is_wanted: &dyn Fn(&PlaceRef) -> bool) -> bool {
    let mut found = false;
    for value in terms::statements(body).flat_map(|statement| terms::evaluated(&statement.kind)) {
        terms::visit(value, &mut |part| found |= matches!(&part.kind, ExprKind::Address(place) if is_wanted(place)));
    }
    found
}

pub(crate) fn leads_to_function(ty: &Type) -> bool {
    std::iter::successors(terms::pointee(ty), |target| terms::pointee(target)).any(|target| *target == Type::Function)
}

/// The pointer to a function that the argument is, or leads to.
fn function_pointer(argument: &ExprRef) -> Option<ExprRef> {
    let target =
        terms::pointee(&terms::uncast(argument).ty).filter(|_| leads_to_function(&terms::uncast(argument).ty))?;
    match target {
        Type::Function => Some(argument.clone()),
        held => function_pointer(&terms::load(&terms::deref(argument, held))),
    }
}

pub(crate) fn function_arguments(call: &Call) -> impl Iterator<Item = &ExprRef> {
    call.arguments.iter().filter(|argument| leads_to_function(&terms::uncast(argument).ty))
}

/// The functions that the call is seen to pass.
pub(crate) fn passed_functions(body: &Body, given: &Aliasing, call: &Call) -> Vec<Callback> {
    let mut passed = Vec::new();
    for (position, argument) in call.arguments.iter().enumerate() {
        let Targets { names, is_hidden, .. } = Targets::of_argument(body, given, argument);
        passed.extend(
            names.into_iter().map(Some).chain(is_hidden.then_some(None)).map(|name| Callback { position, name }),
        );
    }
    passed
}

/// The functions whose summaries `analyze` may ask for: the edges of the call graph.
pub fn callees(body: &Body) -> Vec<Name> {
    let pointers =
        calls(body).flat_map(|call| call.arguments.iter().filter_map(function_pointer).chain([call.callee.clone()]));
    let mut names: Vec<Name> =
        pointers.flat_map(|pointer| Targets::of(body, &Aliasing::default(), &pointer).names).collect();
    names.sort();
    names.dedup();
    names
}
