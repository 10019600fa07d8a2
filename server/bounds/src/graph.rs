//! Searches on graphs whose nodes are numbers, and sets as sorted lists.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

pub(crate) fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut all: Vec<T> = items.into_iter().collect();
    all.sort_unstable();
    all.dedup();
    all
}

/// The reachable nodes in reverse post-order, and which of them a back edge enters.
pub(crate) fn depth_first(successors: &[Vec<usize>], start: usize) -> (Vec<usize>, Vec<bool>) {
    let mut is_head = vec![false; successors.len()];
    let (mut is_seen, mut is_open) = (is_head.clone(), is_head.clone());
    let (mut order, mut stack) = (Vec::new(), vec![(start, 0)]);
    (is_seen[start], is_open[start]) = (true, true);
    while let Some((node, next)) = stack.pop() {
        let Some(&target) = successors[node].get(next) else {
            is_open[node] = false;
            order.push(node);
            continue;
        };
        stack.push((node, next + 1));
        is_head[target] |= is_open[target];
        if !is_seen[target] {
            (is_seen[target], is_open[target]) = (true, true);
            stack.push((target, 0));
        }
    }
    order.reverse();
    (order, is_head)
}

/// The positions of the edges in each strongly connected component that has any.
pub(crate) fn cyclic_parts(edges: &[(usize, usize)]) -> Vec<Vec<usize>> {
    let nodes = sorted(edges.iter().flat_map(|&(source, target)| [source, target]));
    let number = |node: usize| nodes.binary_search(&node).unwrap_or(0);
    let numbered =
        edges.iter().map(|&(source, target)| (NodeIndex::new(number(source)), NodeIndex::new(number(target))));
    let components = kosaraju_scc(&DiGraph::<(), ()>::from_edges(numbered));
    let mut component_of = vec![0; nodes.len()];
    for (index, members) in components.iter().enumerate() {
        members.iter().for_each(|member| component_of[member.index()] = index);
    }
    let mut parts = vec![Vec::new(); components.len()];
    for (position, &(source, target)) in edges.iter().enumerate() {
        if component_of[number(source)] == component_of[number(target)] {
            parts[component_of[number(source)]].push(position);
        }
    }
    parts.retain(|part| !part.is_empty());
    parts.reverse();
    parts
}
