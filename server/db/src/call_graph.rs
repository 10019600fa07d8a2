//! The order in which summaries are made, for the part of the call graph that is asked for.
//!
//! Salsa recurses, both to compute and to check what it remembers. So the graph is walked here without recursion,
//! and summaries are demanded from the leaves up: each then finds those of its callees ready, however long the chain.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::FunctionId;
use crate::calls::calls;
use crate::cycles::{self, Cycles, Target, cuts, ring_members, ring_of};
use crate::database::Db;
use crate::function::Key;
use crate::guard::lock;

/// What has been found out since the last change of an input.
#[derive(Default)]
pub(crate) struct Progress {
    /// For each function that was reached.
    pub cycles: FxHashMap<FunctionId, Cycles>,
    /// The functions whose summaries are ready, like those of all that they reach. With `true`, the rings.
    summarized: FxHashSet<(FunctionId, bool)>,
}

/// What is summarised in one step.
#[derive(Clone, Default)]
pub(crate) struct Component {
    /// One function, a recursive group, or the first member of a ring.
    pub members: Vec<FunctionId>,
    pub is_ring: bool,
    /// The positions of the components that must be ready before it.
    pub awaited: FxHashSet<usize>,
}

fn callees<'db>(db: &'db dyn Db, caller: Key<'db>) -> impl Iterator<Item = Target<'db>> {
    let cuts = cuts(db, caller);
    calls(db, caller).edges().map(|edge| cuts.target(edge))
}

/// A ring's summary needs only those of the functions outside it.
fn needed_by<'db>(db: &'db dyn Db, target: Target<'db>) -> Vec<Target<'db>> {
    match target {
        Target::Function(key) => callees(db, key).collect(),
        Target::Ring(ring) => {
            let is_outside = |it: &Target<'db>| matches!(*it, Target::Function(key) if ring_of(db, key) != Some(ring));
            ring_members(db, ring).iter().flat_map(|&member| callees(db, member)).filter(is_outside).collect()
        }
        Target::Anything => Vec::new(),
    }
}

fn entry<'db>(db: &'db dyn Db, target: Target<'db>) -> Option<(FunctionId, bool)> {
    let (Target::Function(key) | Target::Ring(key)) = target else { return None };
    Some((key.id(db).clone(), matches!(target, Target::Ring(_))))
}

/// The components that the roots reach and that have no summaries yet, callees first.
pub(crate) fn components<'db>(db: &'db dyn Db, roots: &[Key<'db>]) -> Vec<Component> {
    cycles::find(db, roots.iter().copied());
    let mut graph = DiGraph::<Target<'db>, ()>::new();
    let mut nodes = FxHashMap::<Target<'db>, Option<NodeIndex>>::default();
    let mut node = |graph: &mut DiGraph<_, _>, target: Target<'db>| {
        *nodes.entry(target).or_insert_with(|| {
            let entry = entry(db, target)?;
            (!lock(&db.caches().progress).summarized.contains(&entry)).then(|| graph.add_node(target))
        })
    };
    roots.iter().for_each(|&root| _ = node(&mut graph, Target::Function(root)));
    let mut next = 0;
    while next < graph.node_count() {
        let caller = NodeIndex::new(next);
        for callee in needed_by(db, graph[caller]) {
            node(&mut graph, callee).into_iter().for_each(|callee| _ = graph.add_edge(caller, callee, ()));
        }
        next += 1;
    }
    let (mut components, mut positions) = (Vec::new(), vec![None; graph.node_count()]);
    for nodes in kosaraju_scc(&graph) {
        let awaited =
            nodes.iter().flat_map(|&node| graph.neighbors(node)).filter_map(|callee| positions[callee.index()]);
        let members = nodes.iter().filter_map(|&node| entry(db, graph[node])).map(|(id, _)| id).collect();
        let component =
            Component { members, is_ring: matches!(graph[nodes[0]], Target::Ring(_)), awaited: awaited.collect() };
        nodes.iter().for_each(|node| positions[node.index()] = Some(components.len()));
        components.push(component);
    }
    components
}

pub(crate) fn mark_summarized(db: &dyn Db, component: &Component) {
    let entries = component.members.iter().map(|id| (id.clone(), component.is_ring));
    lock(&db.caches().progress).summarized.extend(entries);
}
