//! The strongly connected components of the part of the call graph that is asked for.
//!
//! Salsa recurses, both to compute and to check what it remembers. So the graph is walked here without recursion,
//! and summaries are demanded from the leaves up: each then finds those of its callees ready, however long the chain.

use std::sync::Arc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::FunctionId;
use crate::database::Db;
use crate::function::{Key, key};
use crate::guard::lock;
use crate::link::callees;

/// What has been found out since the last change of an input.
#[derive(Default)]
pub(crate) struct Progress {
    /// The recursive group of each function that was reached, if it is in one.
    groups: FxHashMap<FunctionId, Option<Arc<[FunctionId]>>>,
    /// The functions whose summaries are ready, like those of all that they reach.
    summarized: FxHashSet<FunctionId>,
}

/// The components that the roots reach and that have no summaries yet, callees first.
pub(crate) fn components<'db>(db: &'db dyn Db, roots: impl IntoIterator<Item = Key<'db>>) -> Vec<Vec<Key<'db>>> {
    let mut graph = DiGraph::<Key<'db>, ()>::new();
    let mut nodes = FxHashMap::<Key<'db>, Option<NodeIndex>>::default();
    // A group is marked all at once, but perhaps while this walk is in the middle of it. Then `note` leaves it alone.
    let mut node = |graph: &mut DiGraph<_, _>, key: Key<'db>| {
        *nodes.entry(key).or_insert_with(|| {
            let id = key.id(db);
            (!lock(&db.caches().progress).summarized.contains(id)).then(|| graph.add_node(key))
        })
    };
    for root in roots {
        node(&mut graph, root);
    }
    let mut next = 0;
    while next < graph.node_count() {
        let caller = NodeIndex::new(next);
        for &callee in callees(db, graph[caller]) {
            if let Some(callee) = node(&mut graph, callee) {
                graph.add_edge(caller, callee, ());
            }
        }
        next += 1;
    }
    let keys = |component: Vec<NodeIndex>| component.into_iter().map(|node| graph[node]).collect::<Vec<_>>();
    kosaraju_scc(&graph).into_iter().map(keys).inspect(|component| note(db, component)).collect()
}

fn note<'db>(db: &'db dyn Db, component: &[Key<'db>]) {
    let mut ids: Vec<_> = component.iter().map(|key| key.id(db).clone()).collect();
    // The order must not depend on where the walk began.
    ids.sort_by_key(|id| (id.unit.path(db), id.name.clone()));
    let is_recursive = component.len() > 1 || callees(db, component[0]).contains(&component[0]);
    let group = is_recursive.then(|| Arc::from(&ids[..]));
    let mut progress = lock(&db.caches().progress);
    for id in ids {
        progress.groups.entry(id).or_insert_with(|| group.clone());
    }
}

pub(crate) fn mark_summarized<'db>(db: &'db dyn Db, component: &[Key<'db>]) {
    let Some(first) = component.first() else { return };
    let id = first.id(db);
    let mut progress = lock(&db.caches().progress);
    let group = progress.groups.get(id).cloned().flatten().unwrap_or_else(|| Arc::new([id.clone()]));
    progress.summarized.extend(group.iter().cloned());
}

/// The walk is not tracked, so a query that calls this runs again in each revision. Its dependants do not.
fn group<'db>(db: &'db dyn Db, key: Key<'db>) -> Option<Arc<[FunctionId]>> {
    db.report_untracked_read();
    let id = key.id(db);
    let known = || lock(&db.caches().progress).groups.get(id).cloned();
    known().unwrap_or_else(|| {
        components(db, [key]);
        known().flatten()
    })
}

/// The first member of the function's recursive group, which stands for the group.
#[salsa::tracked(returns(copy))]
pub(crate) fn leader<'db>(db: &'db dyn Db, member: Key<'db>) -> Option<Key<'db>> {
    key(db, group(db, member)?.first()?)
}

#[salsa::tracked]
pub(crate) fn members<'db>(db: &'db dyn Db, leader: Key<'db>) -> Vec<Key<'db>> {
    group(db, leader).unwrap_or_default().iter().filter_map(|id| key(db, id)).collect()
}
