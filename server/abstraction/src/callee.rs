//! What each call of a function calls.

use std::sync::Arc;

use loopbound_ir::{Body, Call, Constant, Expr, ExprKind, Name, PlaceKind, StatementKind};
use rustc_hash::FxHashMap;

use crate::library::{self, LibraryModel};
use crate::terms::{self, E};
use crate::{Environment, Summary};

#[derive(Clone, Debug)]
pub(crate) enum Callee {
    Defined(Name, Arc<Summary>),
    Library(&'static LibraryModel),
    Unknown,
}

#[derive(Debug)]
pub(crate) struct Callees(FxHashMap<E, Callee>);

pub(crate) fn calls(body: &Body) -> impl Iterator<Item = &Call> {
    let statements = body.graph.0.node_weights().flat_map(|block| &block.statements);
    statements.filter_map(|statement| if let StatementKind::Call(call) = &statement.kind { Some(call) } else { None })
}

/// The functions that a pointer can be, where all that it is ever given is in sight.
fn targets(body: &Body, pointer: &Expr, depth: usize) -> Option<Vec<Name>> {
    fn functions(contents: &Constant) -> Option<Vec<Name>> {
        match contents {
            Constant::Function(name) => Some(vec![name.clone()]),
            Constant::Aggregate(all) => all.iter().map(functions).collect::<Option<Vec<_>>>().map(|all| all.concat()),
            Constant::Unknown | Constant::Address => None,
            Constant::Int(_) | Constant::String(_) => Some(Vec::new()),
        }
    }
    let place = match &terms::uncast(pointer).kind {
        ExprKind::Function(name) => return Some(vec![name.clone()]),
        ExprKind::Int(0) => return Some(Vec::new()),
        ExprKind::Load(place) if depth < 3 => place,
        _ => return None,
    };
    let id = match &terms::root(place).kind {
        PlaceKind::Global(global) => return functions(global.contents.as_ref()?),
        PlaceKind::Local(id) if id.0 as usize >= body.parameter_count && terms::parent(place).is_none() => *id,
        _ => return None,
    };
    let mut found = Vec::new();
    for statement in body.graph.0.node_weights().flat_map(|block| &block.statements) {
        let mut is_addressed = false;
        for value in terms::evaluated(&statement.kind) {
            terms::visit(value, &mut |part| {
                is_addressed |= matches!(&part.kind, ExprKind::Address(own) if own == place)
            });
        }
        match &statement.kind {
            _ if is_addressed => return None,
            StatementKind::Assign(own, value) if own == place => found.extend(targets(body, value, depth + 1)?),
            StatementKind::Call(call) if call.result == Some(id) => return None,
            _ => {}
        }
    }
    Some(found)
}

/// The functions whose summaries `analyze` may ask for: the edges of the call graph.
pub fn callees(body: &Body) -> Vec<Name> {
    let mut names: Vec<Name> = calls(body).filter_map(|call| targets(body, &call.callee, 0)).flatten().collect();
    names.sort();
    names.dedup();
    names
}

impl Callees {
    pub fn resolve(body: &Body, environment: &dyn Environment) -> Callees {
        let named = |name: &Name| match (environment.summary(name), library::model(name)) {
            (Some(summary), _) => Callee::Defined(name.clone(), summary),
            (None, Some(model)) => Callee::Library(model),
            (None, None) => Callee::Unknown,
        };
        let mut resolved = FxHashMap::default();
        for call in calls(body) {
            resolved.entry(call.callee.clone()).or_insert_with(|| {
                let text = || crate::text::source::Source::new(body).sketch(&call.callee).into();
                let mut names = targets(body, &call.callee, 0).unwrap_or_default();
                names.sort();
                names.dedup();
                match &names[..] {
                    [] => Callee::Unknown,
                    [only] => named(only),
                    several => {
                        let summaries: Vec<_> = several.iter().map(|name| environment.summary(name)).collect();
                        Callee::Defined(text(), Arc::new(Summary::any_of(&summaries, call.arguments.len())))
                    }
                }
            });
        }
        Callees(resolved)
    }

    pub fn of(&self, call: &Call) -> &Callee {
        &self.0[&call.callee]
    }
}

impl Callee {
    pub fn summary(&self) -> Option<&Summary> {
        if let Callee::Defined(_, summary) = self { Some(summary) } else { None }
    }

    /// Whether it may remember a pointer that it is given, or return one that it remembers.
    pub fn keeps_arguments(&self) -> bool {
        !matches!(self, Callee::Library(model) if model.fresh || model.returns.or(model.finds).is_some() || !model.cost.is_empty())
    }

    pub fn may_return_argument(&self, position: usize) -> bool {
        match self {
            Callee::Defined(_, summary) => summary.pointers.returned_arguments.contains(&position),
            Callee::Library(model) => {
                model.returns.or(model.finds) == Some(position) || model.writes_argument(position)
            }
            Callee::Unknown => false,
        }
    }

    pub fn globals_given(&self, position: usize) -> impl Iterator<Item = &Name> {
        let given = self.summary().into_iter().flat_map(|summary| &summary.pointers.stored_arguments);
        given.filter(move |entry| entry.0 == position).map(|entry| &entry.1)
    }

    pub fn globals_returned(&self) -> &[Name] {
        self.summary().map_or(&[], |summary| &summary.pointers.returned_globals)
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
