//! What each call of a function calls.

use std::sync::Arc;

use loopbound_ir::{Body, Call, Constant, Expr, ExprKind, LocalId, Name, PlaceKind, Referent, StatementKind, Type};
use rustc_hash::FxHashMap;

use crate::aims::Aims;
use crate::library::{self, LibraryModel};
use crate::terms::{self, E, P};
use crate::{Aliasing, Environment, Summary};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Callee {
    Defined(Name, Arc<Summary>),
    Library(&'static LibraryModel),
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Callees {
    resolved: FxHashMap<E, Callee>,
    /// The functions in sight that are handed to a callee.
    callbacks: FxHashMap<E, Vec<Arc<Summary>>>,
    pub aims: Aims,
}

pub(crate) fn calls(body: &Body) -> impl Iterator<Item = &Call> {
    let statements = body.graph.0.node_weights().flat_map(|block| &block.statements);
    statements.filter_map(|statement| if let StatementKind::Call(call) = &statement.kind { Some(call) } else { None })
}

/// The functions that a pointer is visibly given.
struct Targets<'a> {
    /// What the function's callers are seen to pass.
    given: &'a Aliasing,
    names: Vec<Name>,
    /// It may also be some other function.
    is_open: bool,
    /// The code sets it through its address, so it may be any function in sight.
    is_hidden: bool,
}

impl<'a> Targets<'a> {
    fn of(body: &Body, given: &'a Aliasing, pointer: &Expr) -> Targets<'a> {
        let mut targets = Targets { given, names: Vec::new(), is_open: false, is_hidden: false };
        targets.add(body, pointer, 0);
        targets.names.sort();
        targets.names.dedup();
        targets
    }

    fn of_argument(body: &Body, given: &'a Aliasing, argument: &E) -> Targets<'a> {
        match function_pointer(argument) {
            Some(pointer) => Targets::of(body, given, &pointer),
            None => Targets { given, names: Vec::new(), is_open: true, is_hidden: false },
        }
    }

    fn add(&mut self, body: &Body, pointer: &Expr, depth: usize) {
        match &terms::uncast(pointer).kind {
            ExprKind::Function(name) => self.names.push(name.clone()),
            ExprKind::Int(0) => {}
            ExprKind::Load(place) if depth < 3 => self.add_held_in(body, place, depth),
            _ => self.is_open = true,
        }
    }

    fn add_passed(&mut self, parameter: LocalId) {
        for (_, name) in self.given.callbacks.iter().filter(|(position, _)| *position == parameter.0 as usize) {
            self.names.extend(name.clone());
            self.is_hidden |= name.is_none();
        }
    }

    fn add_held_in(&mut self, body: &Body, place: &P, depth: usize) {
        match &terms::root(place).kind {
            PlaceKind::Global(global) => match crate::model::table_entries(place) {
                Some(entries) => entries.iter().for_each(|entry| match &**entry {
                    Constant::Function(name) => self.names.push(name.clone()),
                    other => self.is_open |= *other != Constant::Int(0),
                }),
                None => {
                    let function =
                        |own: &Referent| if let Referent::Function(name) = own { Some(name.clone()) } else { None };
                    self.names.extend(global.referents.iter().filter_map(function));
                    self.is_open = true;
                }
            },
            PlaceKind::Local(id) => {
                self.add_passed(*id);
                self.is_open |= (id.0 as usize) < body.parameter_count || terms::parent(place).is_some()
            }
            PlaceKind::Deref(pointer) if terms::fields(place).is_empty() => {
                let variables = terms::loads(pointer).into_iter().filter_map(|own| terms::as_local(own));
                variables.for_each(|id| self.add_passed(id));
                self.is_hidden |= addresses(body, &|own| terms::as_local(own).is_some() && leads_to_function(&own.ty));
                self.is_open = true;
            }
            _ => self.is_open = true,
        }
        self.is_hidden |= terms::as_local(place).is_some() && addresses(body, &|own| own == place);
        let is_same = |own: &P| match terms::fields(place).last() {
            Some(field) => terms::fields(own).last() == Some(field),
            None => own.ty == place.ty && terms::root(own) == terms::root(place),
        };
        for statement in body.graph.0.node_weights().flat_map(|block| &block.statements) {
            match &statement.kind {
                StatementKind::Assign(own, value) if is_same(own) => self.add(body, value, depth + 1),
                StatementKind::Call(call) => {
                    self.is_open |= call.result.is_some() && call.result == terms::as_local(place)
                }
                _ => {}
            }
        }
    }
}

/// Whether the body takes the address of such a place.
fn addresses(body: &Body, is_wanted: &dyn Fn(&P) -> bool) -> bool {
    let mut found = false;
    let statements = body.graph.0.node_weights().flat_map(|block| &block.statements);
    for value in statements.flat_map(|own| terms::evaluated(&own.kind)) {
        terms::visit(value, &mut |part| found |= matches!(&part.kind, ExprKind::Address(own) if is_wanted(own)));
    }
    found
}

pub(crate) fn leads_to_function(ty: &Type) -> bool {
    std::iter::successors(terms::pointee(ty), |own| terms::pointee(own)).any(|own| *own == Type::Function)
}

/// The pointer to a function that the argument is, or leads to.
fn function_pointer(argument: &E) -> Option<E> {
    let target =
        terms::pointee(&terms::uncast(argument).ty).filter(|_| leads_to_function(&terms::uncast(argument).ty))?;
    match target {
        Type::Function => Some(argument.clone()),
        held => function_pointer(&terms::load(&terms::deref(argument, held))),
    }
}

fn function_arguments(call: &Call) -> impl Iterator<Item = &E> {
    call.arguments.iter().filter(|own| leads_to_function(&terms::uncast(own).ty))
}

/// The functions that the call is seen to pass, by position. `None` may be any function in sight.
pub(crate) fn passed_functions(body: &Body, given: &Aliasing, call: &Call) -> Vec<(usize, Option<Name>)> {
    let mut passed = Vec::new();
    for (position, argument) in call.arguments.iter().enumerate() {
        let Targets { names, is_hidden, .. } = Targets::of_argument(body, given, argument);
        passed.extend(names.into_iter().map(Some).chain(is_hidden.then_some(None)).map(|name| (position, name)));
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

impl Callees {
    pub fn resolve(body: &Body, environment: &dyn Environment) -> Callees {
        let named = |name: &Name, call: &Call| match (environment.summary(name), library::model(name, &call.arguments))
        {
            (Some(summary), _) => Callee::Defined(name.clone(), summary),
            (None, Some(model)) => Callee::Library(model),
            (None, None) => Callee::Unknown,
        };
        let given = &environment.aliasing();
        let (mut resolved, mut callbacks) = (FxHashMap::default(), FxHashMap::default());
        for call in calls(body) {
            resolved.entry(call.callee.clone()).or_insert_with(|| {
                let Targets { names, is_open, is_hidden, .. } = Targets::of(body, given, &call.callee);
                let text = || crate::text::source::Source::new(body).sketch(&call.callee).into();
                match (&names[..], is_open) {
                    _ if is_hidden => Callee::Defined(text(), Arc::new(Summary::opaque())),
                    ([], _) => Callee::Unknown,
                    ([only], false) => named(only, call),
                    (several, _) => {
                        let summaries = several.iter().map(|name| environment.summary(name));
                        let summaries: Vec<_> = summaries.chain(is_open.then_some(None)).collect();
                        Callee::Defined(text(), Arc::new(Summary::any_of(&summaries, call.arguments.len())))
                    }
                }
            });
            for argument in function_arguments(call) {
                callbacks.entry(argument.clone()).or_insert_with(|| {
                    let Targets { names, is_hidden, .. } = Targets::of_argument(body, given, argument);
                    let hidden = is_hidden.then(|| Arc::new(Summary::opaque()));
                    names.iter().filter_map(|name| environment.summary(name)).chain(hidden).collect()
                });
            }
        }
        let open = calls(body).filter(|call| matches!(resolved[&call.callee], Callee::Unknown));
        let aims = Aims::of(body, open, resolved.values().filter_map(Callee::summary).map(|own| &own.aims));
        Callees { resolved, callbacks, aims }
    }

    pub fn of(&self, call: &Call) -> &Callee {
        &self.resolved[&call.callee]
    }

    /// Whether the call may lead, through a pointer, to a function that the code in sight has put there.
    pub fn is_aimed(&self, body: &Body, call: &Call) -> bool {
        match self.of(call) {
            Callee::Unknown => self.aims.covers(body, call),
            callee => callee.summary().is_some_and(|summary| self.aims.reaches_into(call, &summary.aims)),
        }
    }

    /// Whether the call may lead to a function in sight whose cost and end it does not account for.
    pub fn is_unaccounted(&self, body: &Body, call: &Call) -> bool {
        let is_likely = || match self.of(call) {
            Callee::Library(_) => false,
            callee => self.aims.likely_covers(body, call, callee.summary().map(|own| &own.aims)),
        };
        self.is_aimed(body, call) || is_likely()
    }

    /// The functions in sight that the call is handed, and may call any number of times.
    pub fn callbacks<'c>(&'c self, call: &'c Call) -> impl Iterator<Item = &'c Summary> {
        let given = function_arguments(call).filter(move |_| self.of(call).calls_unknown());
        given.filter_map(|argument| self.callbacks.get(argument)).flatten().map(|summary| &**summary)
    }
}

impl Callee {
    pub fn summary(&self) -> Option<&Summary> {
        if let Callee::Defined(_, summary) = self { Some(summary) } else { None }
    }

    /// Whether the body that runs may be one that is not in sight.
    pub fn is_opaque(&self) -> bool {
        self.summary().map_or(matches!(self, Callee::Unknown), |summary| summary.is_replaceable)
    }

    /// Whether it leads to some function whose body is not in sight.
    pub fn calls_unknown(&self) -> bool {
        match self {
            Callee::Defined(_, summary) => summary.writes.calls_unknown,
            Callee::Library(model) => model.calls_back,
            Callee::Unknown => true,
        }
    }

    /// Whether it may remember a pointer that it is given, or return one that it remembers.
    pub fn keeps_arguments(&self) -> bool {
        !matches!(self, Callee::Library(model) if model.fresh || model.returns.or(model.finds).is_some() || !model.cost.is_empty())
    }

    /// Whether it is seen to put this argument into memory.
    pub fn publishes(&self, position: usize) -> bool {
        match self {
            Callee::Defined(_, summary) => !summary.pointers.lent_arguments.contains(&position),
            Callee::Library(model) => model.stores_arguments && position > 0,
            Callee::Unknown => false,
        }
    }

    pub fn may_return_argument(&self, position: usize) -> bool {
        match self {
            Callee::Defined(_, summary) => summary.pointers.may_return(position),
            Callee::Library(model) => {
                model.returns.or(model.finds).or(model.points_into) == Some(position)
                    || model.writes_argument(position) && model.tokenizes != Some(position)
            }
            Callee::Unknown => false,
        }
    }

    /// Whether the world outside the program can tell that the call was made, or decide its result.
    pub fn is_observable(&self) -> bool {
        match self {
            Callee::Defined(_, summary) => summary.is_observable,
            Callee::Library(model) => model.input || model.output,
            Callee::Unknown => true,
        }
    }
}
