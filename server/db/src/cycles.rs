//! The cycles of the call graph, and the calls at which they are cut.
//!
//! Handlers of fatal errors and calls through pointers tie most of a real program into one cycle, in which no function
//! would have a summary of its own. So cycles are taken apart in three steps:
//!
//! 1. In a *tangle*, a cycle too large to be solved, a call after which the program ends may do anything.
//! 2. In a *ring*, a cycle that remains, a call through a pointer may do what any member of the ring does.
//! 3. A cycle that still remains is a recursive *group*.

use std::sync::Arc;

use loopbound_effort::Limit;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::FunctionId;
use crate::calls::{Edge, called_names, calls};
use crate::database::Db;
use crate::function::{Key, key};
use crate::guard::lock;

/// Sorted, so that the order does not depend on where a walk began. The first stands for all.
type Members = Option<Arc<[FunctionId]>>;

/// The cycles that one function is in.
#[derive(Clone, Default)]
pub(crate) struct Cycles {
    tangle: Members,
    ring: Members,
    pub group: Members,
}

/// The calls of one function that are cut.
#[derive(Default, PartialEq, salsa::SalsaValue)]
pub(crate) struct Cuts<'db> {
    in_tangle: Vec<Key<'db>>,
    in_ring: Vec<Key<'db>>,
    /// The first member of the ring.
    ring: Option<Key<'db>>,
}

/// What stands for the callee of an edge.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Target<'db> {
    Function(Key<'db>),
    /// By its first member.
    Ring(Key<'db>),
    Anything,
}

impl<'db> Cuts<'db> {
    pub fn target(&self, edge: Edge<'db>) -> Target<'db> {
        match self.ring {
            _ if edge.is_final && self.in_tangle.contains(&edge.callee) => Target::Anything,
            Some(ring) if edge.is_indirect && self.in_ring.contains(&edge.callee) => Target::Ring(ring),
            _ => Target::Function(edge.callee),
        }
    }
}

/// Finds the cycles of all that the roots reach, unless they are known in this revision.
pub(crate) fn find<'db>(db: &'db dyn Db, roots: impl IntoIterator<Item = Key<'db>>) {
    let mut graph = DiGraph::<Key<'db>, Edge<'db>>::new();
    let mut nodes = FxHashMap::<Key<'db>, Option<NodeIndex>>::default();
    // A cycle is noted all at once, but perhaps while this walk is in the middle of it. Then the note stays.
    let mut node = |graph: &mut DiGraph<_, _>, key: Key<'db>| {
        *nodes.entry(key).or_insert_with(|| known(db, key).is_none().then(|| graph.add_node(key)))
    };
    roots.into_iter().for_each(|root| _ = node(&mut graph, root));
    let mut next = 0;
    while next < graph.node_count() {
        let caller = NodeIndex::new(next);
        for edge in calls(db, graph[caller]).edges() {
            node(&mut graph, edge.callee).into_iter().for_each(|callee| _ = graph.add_edge(caller, callee, edge));
        }
        next += 1;
    }
    let is_fatal = |edge: Edge<'db>, is_to_itself: bool| !is_to_itself && ends_program(db, edge);
    let tangles = cut(db, &mut graph, Limit::GroupMembers.value(), is_fatal);
    let rings = cut(db, &mut graph, 0, |edge, _| edge.is_indirect);
    let groups = cut(db, &mut graph, 0, |_, _| false);
    let found =
        tangles.into_iter().zip(rings).zip(groups).map(|((tangle, ring), group)| Cycles { tangle, ring, group });
    let ids: Vec<FunctionId> = graph.node_weights().map(|key| key.id(db).clone()).collect();
    let mut progress = lock(&db.caches().progress);
    ids.into_iter().zip(found).for_each(|(id, cycles)| _ = progress.cycles.entry(id).or_insert(cycles));
}

/// Whether the call is final, and no chain of final calls leads from it to a `longjmp`.
fn ends_program<'db>(db: &'db dyn Db, edge: Edge<'db>) -> bool {
    let (mut open, mut seen) = (Vec::from_iter(edge.is_final.then_some(edge.callee)), FxHashSet::default());
    while let Some(key) = open.pop() {
        if called_names(db, key).iter().any(|(name, _)| loopbound_memory::library::jumps(name)) {
            return false;
        }
        open.extend(calls(db, key).edges().filter(|it| it.is_final && seen.insert(it.callee)).map(|it| it.callee));
    }
    edge.is_final
}

/// For each function, the cycle of more than `size` members that it is in. Takes the chosen edges out of those.
fn cut<'db>(
    db: &'db dyn Db,
    graph: &mut DiGraph<Key<'db>, Edge<'db>>,
    size: usize,
    is_chosen: impl Fn(Edge<'db>, bool) -> bool,
) -> Vec<Members> {
    let mut cycles: Vec<Members> = vec![None; graph.node_count()];
    let is_cycle =
        |nodes: &Vec<NodeIndex>| nodes.len() > size && (nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]));
    for nodes in kosaraju_scc(&*graph).into_iter().filter(is_cycle) {
        let mut ids: Vec<FunctionId> = nodes.iter().map(|&node| graph[node].id(db).clone()).collect();
        ids.sort_by_key(|id| (id.unit.path(db), id.name.clone()));
        let members: Arc<[FunctionId]> = ids.into();
        nodes.iter().for_each(|node| cycles[node.index()] = Some(members.clone()));
    }
    let is_kept = |edge: EdgeIndex| {
        let (from, to) = graph.edge_endpoints(edge)?;
        (!is_chosen(graph[edge], from == to) || !are_one(&cycles[from.index()], &cycles[to.index()]))
            .then_some(graph[edge])
    };
    *graph = graph.filter_map(|_, &key| Some(key), |edge, _| is_kept(edge));
    cycles
}

fn are_one(first: &Members, second: &Members) -> bool {
    first.as_ref().zip(second.as_ref()).is_some_and(|(first, second)| first[0] == second[0])
}

fn known<'db>(db: &'db dyn Db, key: Key<'db>) -> Option<Cycles> {
    let id = key.id(db);
    lock(&db.caches().progress).cycles.get(id).cloned()
}

/// The walk is not tracked, so a query that calls this runs again in each revision. Its dependants do not.
pub(crate) fn cycles<'db>(db: &'db dyn Db, key: Key<'db>) -> Cycles {
    db.report_untracked_read();
    known(db, key).unwrap_or_else(|| {
        find(db, [key]);
        known(db, key).unwrap_or_default()
    })
}

#[salsa::tracked]
pub(crate) fn cuts<'db>(db: &'db dyn Db, caller: Key<'db>) -> Cuts<'db> {
    let (own, mut cuts) = (cycles(db, caller), Cuts::default());
    if own.tangle.is_none() && own.ring.is_none() {
        return cuts;
    }
    for edge in calls(db, caller).edges().filter(|edge| edge.is_final || edge.is_indirect) {
        let theirs = cycles(db, edge.callee);
        if edge.callee != caller && are_one(&own.tangle, &theirs.tangle) && ends_program(db, edge) {
            cuts.in_tangle.push(edge.callee);
        } else if edge.is_indirect && are_one(&own.ring, &theirs.ring) {
            cuts.in_ring.push(edge.callee);
            cuts.ring = first(db, &own.ring);
        }
    }
    cuts
}

fn first<'db>(db: &'db dyn Db, members: &Members) -> Option<Key<'db>> {
    key(db, members.as_ref()?.first()?)
}

fn keys<'db>(db: &'db dyn Db, members: &Members) -> Vec<Key<'db>> {
    members.iter().flat_map(|ids| ids.iter()).filter_map(|id| key(db, id)).collect()
}

/// The first member of the function's recursive group.
#[salsa::tracked(returns(copy))]
pub(crate) fn leader<'db>(db: &'db dyn Db, member: Key<'db>) -> Option<Key<'db>> {
    first(db, &cycles(db, member).group)
}

#[salsa::tracked]
pub(crate) fn group_members<'db>(db: &'db dyn Db, leader: Key<'db>) -> Vec<Key<'db>> {
    keys(db, &cycles(db, leader).group)
}

/// The first member of the function's ring.
#[salsa::tracked(returns(copy))]
pub(crate) fn ring_of<'db>(db: &'db dyn Db, member: Key<'db>) -> Option<Key<'db>> {
    first(db, &cycles(db, member).ring)
}

#[salsa::tracked]
pub(crate) fn ring_members<'db>(db: &'db dyn Db, ring: Key<'db>) -> Vec<Key<'db>> {
    keys(db, &cycles(db, ring).ring)
}
