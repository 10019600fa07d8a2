//! The functions that one function's calls may run: its edges in the call graph.

use loopbound_flow::{FunctionName, Holder, PointerUse};
use loopbound_ir::{Body, Call, Expr, ExprKind, Name, StatementKind};
use loopbound_memory::{Invocation, named_targets, returning_blocks};
use rustc_hash::FxHashMap;

use crate::FunctionId;
use crate::database::Db;
use crate::flow::{extent_of, is_invoked, linker, targets};
use crate::function::{Key, body, key};
use crate::guard::contain;
use crate::link::resolve;

#[derive(Clone, Copy, PartialEq, salsa::SalsaValue)]
pub(crate) struct Edge<'db> {
    pub callee: Key<'db>,
    /// The caller cannot return after any of these calls.
    pub is_final: bool,
    /// The call goes through a pointer, or the callee is handed over.
    pub is_indirect: bool,
}

#[derive(Clone, PartialEq, salsa::SalsaValue)]
pub(crate) struct PointerTargets<'db> {
    pub invocation: Invocation,
    pub in_sight: Vec<Edge<'db>>,
    pub out_of_sight: Vec<Name>,
    pub is_open: bool,
}

#[derive(Default, PartialEq, salsa::SalsaValue)]
pub(crate) struct Calls<'db> {
    /// Sorted by name.
    pub named: Vec<Edge<'db>>,
    pub pointers: Vec<PointerTargets<'db>>,
    /// Some pointer may be one of the function's parameters.
    pub calls_back: bool,
}

impl<'db> Calls<'db> {
    pub fn edges(&self) -> impl Iterator<Item = Edge<'db>> {
        self.named.iter().chain(self.pointers.iter().flat_map(|pointer| &pointer.in_sight)).copied()
    }
}

struct Site<'b> {
    invocation: Invocation,
    call: &'b Call,
    is_final: bool,
}

/// Each invocation once, in the order of the graph.
fn sites(body: &Body) -> Vec<Site<'_>> {
    let returning = returning_blocks(body, &|_| false);
    let (mut sites, mut positions) = (Vec::<Site<'_>>::new(), FxHashMap::default());
    for block in body.graph.0.node_indices() {
        for statement in &body.graph.0[block].statements {
            let StatementKind::Call(call) = &statement.kind else { continue };
            for invocation in Invocation::all(call) {
                let position = *positions.entry(invocation.clone()).or_insert_with(|| {
                    sites.push(Site { invocation, call, is_final: true });
                    sites.len() - 1
                });
                sites[position].is_final &= !returning.contains(block.index());
            }
        }
    }
    sites
}

/// The names that the body calls, sorted, each with whether all those calls are final.
#[salsa::tracked]
pub(crate) fn called_names<'db>(db: &'db dyn Db, key: Key<'db>) -> Vec<(Name, bool)> {
    let of_body = |body: &Body| {
        let called = sites(body).into_iter().filter(|site| site.invocation.argument.is_none());
        let names = called.flat_map(|Site { call, is_final, .. }| {
            named_targets(body, &call.callee).into_iter().flatten().map(move |name| (name, is_final))
        });
        names.collect::<Vec<_>>()
    };
    let mut names = body(db, key).as_ref().and_then(|body| contain(|| of_body(body))).unwrap_or_default();
    names.sort_unstable();
    names.dedup_by(|later, earlier| later.0 == earlier.0);
    names
}

/// As its summary sees them: what a parameter points to is counted where the function is called.
#[salsa::tracked]
pub(crate) fn calls<'db>(db: &'db dyn Db, key: Key<'db>) -> Calls<'db> {
    resolved(db, key, false)
}

/// With the functions that its callers pass to it.
#[salsa::tracked]
pub(crate) fn calls_among_callers<'db>(db: &'db dyn Db, key: Key<'db>) -> Calls<'db> {
    resolved(db, key, true)
}

fn resolved<'db>(db: &'db dyn Db, key: Key<'db>, with_parameters: bool) -> Calls<'db> {
    let edge = |&(ref name, is_final): &(Name, bool)| {
        Some(Edge { callee: resolve(db, key.id(db).unit, name)?, is_final, is_indirect: false })
    };
    let mut calls = Calls { named: called_names(db, key).iter().filter_map(edge).collect(), ..Calls::default() };
    if let Some(body) = body(db, key) {
        contain(|| add_pointers(db, key, body, with_parameters, &mut calls));
    }
    calls
}

fn add_pointers<'db>(db: &'db dyn Db, caller: Key<'db>, body: &Body, with_parameters: bool, calls: &mut Calls<'db>) {
    let unit = caller.id(db).unit;
    // A function that is only put somewhere counts at the calls through that place.
    let may_run = |site: &Site<'_>| match (&site.call.callee.kind, &site.invocation.argument) {
        (ExprKind::Function(name), Some((position, _))) if resolve(db, unit, name).is_some() => {
            is_invoked(db, extent_of(db, unit), Holder::parameter(name, *position))
        }
        _ => true,
    };
    let mut unnamed = Vec::new();
    for site in sites(body) {
        match named_targets(body, site.invocation.pointer()) {
            None => unnamed.extend(may_run(&site).then_some(site)),
            Some(names) if site.invocation.argument.is_some() && may_run(&site) => {
                let found = names.into_iter().map(|name| resolve(db, unit, &name).ok_or(name));
                calls.pointers.push(site.with_targets(found, false));
            }
            Some(_) => {}
        }
    }
    if unnamed.is_empty() {
        return;
    }
    let pointers: Vec<(&Expr, Option<&Call>)> = (unnamed.iter())
        .map(|site| (&**site.invocation.pointer(), site.invocation.argument.is_none().then_some(site.call)))
        .collect();
    let uses = PointerUse::all(body, &pointers, with_parameters, &linker(db, unit));
    for (site, (pointer, has_parameter)) in unnamed.iter().zip(uses) {
        calls.calls_back |= has_parameter;
        if !pointer.is_empty() {
            let found = targets(db, extent_of(db, unit), pointer);
            let functions =
                found.functions.iter().map(|function| definition(db, function).ok_or(function.name.clone()));
            calls.pointers.push(site.with_targets(functions, found.is_open || has_parameter));
        }
    }
}

fn definition<'db>(db: &'db dyn Db, FunctionName { unit, name }: &FunctionName) -> Option<Key<'db>> {
    key(db, &FunctionId { unit: db.file(unit.as_deref()?.as_ref()), name: name.clone(), ordinal: 0 })
}

impl Site<'_> {
    fn with_targets<'db>(
        &self,
        all: impl Iterator<Item = Result<Key<'db>, Name>>,
        is_open: bool,
    ) -> PointerTargets<'db> {
        let (mut in_sight, mut out_of_sight) = (Vec::new(), Vec::new());
        for target in all {
            match target {
                Ok(callee) => in_sight.push(Edge { callee, is_final: self.is_final, is_indirect: true }),
                Err(name) => out_of_sight.push(name),
            }
        }
        PointerTargets { invocation: self.invocation.clone(), in_sight, out_of_sight, is_open }
    }
}
