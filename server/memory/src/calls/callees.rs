//! What each call of a function calls.

use std::sync::Arc;

use loopbound_ir::{Body, Call, ExprKind, Name};
use loopbound_terms::spelling::Speller;
use loopbound_terms::{ExprRef, calls};
use rustc_hash::FxHashMap;

use super::{Environment, Invocation, Summary, Targets, named_targets};
use crate::library::{self, LibraryModel};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Callee {
    Defined(Name, Arc<Summary>),
    Library(&'static LibraryModel),
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Callees {
    resolved: FxHashMap<ExprRef, Callee>,
    /// The functions in sight that are handed to a callee.
    callbacks: FxHashMap<Invocation, Vec<Arc<Summary>>>,
}

impl Callees {
    pub(crate) fn resolve(body: &Body, environment: &dyn Environment) -> Callees {
        let (mut resolved, mut callbacks) = (FxHashMap::default(), FxHashMap::default());
        for call in calls(body) {
            let callee =
                &*resolved.entry(call.callee.clone()).or_insert_with(|| match callee(body, call, environment) {
                    Callee::Defined(name, summary) if body.returns_twice.is_some() => {
                        Callee::Defined(name, summary.with_jumps())
                    }
                    callee => callee,
                });
            if matches!(callee, Callee::Library(model) if !model.calls_back) {
                continue;
            }
            let catches_jumps = body.returns_twice.is_some()
                || callee.is_opaque()
                || callee.summary().is_some_and(|summary| summary.footprint.catches_jumps);
            for invocation in Invocation::all(call).skip(1) {
                callbacks.entry(invocation).or_insert_with_key(|invocation| {
                    let in_sight = environment.targets(invocation).unwrap_or_default().in_sight.into_iter();
                    in_sight.map(|summary| if catches_jumps { summary.with_jumps() } else { summary }).collect()
                });
            }
        }
        Callees { resolved, callbacks }
    }

    pub fn of(&self, call: &Call) -> &Callee {
        &self.resolved[&call.callee]
    }

    /// The functions in sight that the call is handed, and may call any number of times.
    pub fn callbacks<'c>(&'c self, call: &'c Call) -> impl Iterator<Item = &'c Summary> {
        let given = (!self.callbacks.is_empty()).then(|| Invocation::all(call).skip(1)).into_iter().flatten();
        given.filter_map(|invocation| self.callbacks.get(&invocation)).flatten().map(|summary| &**summary)
    }
}

fn callee(body: &Body, call: &Call, environment: &dyn Environment) -> Callee {
    let model = |name: &Name| library::model(name, call).filter(|_| !environment.replaces_library(name));
    let targets = match named_targets(body, &call.callee) {
        Some(names) => {
            let mut targets = Targets::default();
            for name in names {
                match environment.summary(&name) {
                    Some(summary) => targets.in_sight.push(summary),
                    None => targets.out_of_sight.push(name),
                }
            }
            targets
        }
        None => environment.targets(&Invocation { callee: call.callee.clone(), argument: None }).unwrap_or_default(),
    };
    let name = || match named_targets(body, &call.callee).as_deref() {
        Some([only]) => only.clone(),
        _ => Speller::new(body).sketch(&call.callee).into(),
    };
    match (&targets.in_sight[..], &targets.out_of_sight[..], targets.is_open) {
        ([only], [], false) if !only.is_fatal() || matches!(call.callee.kind, ExprKind::Function(_)) => {
            Callee::Defined(name(), only.clone())
        }
        ([], [only], false) => model(only).map_or(Callee::Unknown, Callee::Library),
        ([], ..) => Callee::Unknown,
        (in_sight, others, is_open) => {
            let has_unknown = is_open || !others.iter().all(|other| model(other).is_some_and(LibraryModel::is_inert));
            Callee::Defined(name(), Arc::new(Summary::any_of(&name(), in_sight, has_unknown)))
        }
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
    pub(crate) fn calls_unknown(&self) -> bool {
        match self {
            Callee::Defined(_, summary) => summary.footprint.writes.calls_unknown,
            Callee::Library(model) => model.calls_back,
            Callee::Unknown => true,
        }
    }

    /// Whether it may keep this argument for later.
    pub(crate) fn may_remember(&self, position: usize) -> bool {
        match self {
            Callee::Defined(_, summary) => {
                summary.is_replaceable || !summary.footprint.pointers.forgotten_arguments.contains(&position)
            }
            Callee::Library(model) => model.may_remember(),
            Callee::Unknown => true,
        }
    }

    /// Whether it may return a pointer that was kept earlier.
    pub(crate) fn may_return_remembered(&self) -> bool {
        !matches!(self, Callee::Library(model)
            if model.fresh || model.returns.or(model.finds).is_some() || !model.cost.is_empty())
    }

    /// Whether it is seen to put this argument into memory.
    pub(crate) fn publishes(&self, position: usize) -> bool {
        match self {
            Callee::Defined(_, summary) => !summary.footprint.pointers.lent_arguments.contains(&position),
            Callee::Library(model) => model.stores_arguments && position > 0,
            Callee::Unknown => false,
        }
    }

    pub(crate) fn may_return_argument(&self, position: usize) -> bool {
        match self {
            Callee::Defined(_, summary) => summary.footprint.pointers.may_return(position),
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
