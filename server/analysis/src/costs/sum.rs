//! Adds up the costs of a function's loops and calls along its dearest path.

use loopbound_effort::Limit;
use loopbound_facts::{Cost, distinct};
use loopbound_ir::{BlockId, Body};
use loopbound_numeric::Bound;
use petgraph::algo::kosaraju_scc;

/// The second cost if it is never higher, and else the first.
pub(crate) fn lower_of(first: Cost, second: Cost) -> Cost {
    let mut both = first.clone();
    if both.adopt(&second).is_at_most(&first.bound, &both.known()) { second } else { first }
}

/// Each part is the total of something in a block. `None` if the sum is too large or its conditions clash.
pub(crate) fn along_dearest_path(body: &Body, parts: &[(BlockId, &Cost)]) -> Option<Cost> {
    let mut cost = Cost::default();
    let bounds: Vec<(BlockId, Bound)> =
        parts.iter().map(|(block, part)| (*block, cost.adopt(part))).filter(|(_, bound)| !bound.is_zero()).collect();
    let sum = bounds.iter().fold(Bound::default(), |sum, (_, bound)| sum + bound);
    let known = cost.known();
    let is_comparable = bounds.len() > 1
        && bounds.iter().filter(|(_, bound)| bound.as_constant().is_none()).count() <= Limit::ComparedParts.value();
    let dearest = is_comparable
        .then(|| dearest_path(body, &bounds))
        .filter(|dearest| !dearest.is_excessive() && dearest.size() <= sum.size() + 1);
    cost.bound = dearest.unwrap_or(sum).simplified(&known);
    cost.assumes = distinct(cost.assumes);
    (!cost.bound.is_excessive() && !known.is_infeasible()).then_some(cost)
}

fn dearest_path(body: &Body, bounds: &[(BlockId, Bound)]) -> Bound {
    let graph = &body.graph.0;
    let mut by_block = vec![Bound::default(); graph.node_count()];
    bounds.iter().for_each(|(block, bound)| by_block[block.index()] = &by_block[block.index()] + bound);
    let mut ahead: Vec<Option<Bound>> = vec![None; graph.node_count()];
    // Components come after all that they lead to.
    for component in kosaraju_scc(graph) {
        let mut later: Vec<&Bound> = component
            .iter()
            .flat_map(|&block| graph.neighbors(block))
            .filter_map(|next| ahead[next.index()].as_ref())
            .collect();
        later.sort();
        later.dedup();
        let most = later.into_iter().cloned().reduce(|a, b| larger(&a, &b)).unwrap_or_default();
        let total = component.iter().fold(most, |sum, block| sum + &by_block[block.index()]);
        component.iter().for_each(|block| ahead[block.index()] = Some(total.clone()));
    }
    ahead[body.entry.index()].take().unwrap_or_default()
}

/// The maximum of two costs, with what they share left outside it.
fn larger(a: &Bound, b: &Bound) -> Bound {
    let shared = a.terms().filter_map(|(factors, coefficient)| {
        let other = b.terms().find(|(same, _)| *same == factors).map_or(0, |(_, times)| times);
        (coefficient.min(other) != 0).then(|| Bound::product(factors, coefficient.min(other)))
    });
    let shared = shared.fold(Bound::default(), |sum, term| sum + &term);
    match (a - &shared, b - &shared) {
        // No cost is negative, so a path that only lacks whole parts is never the dearer one.
        (_, rest) if rest.is_zero() && b.is_zero() => a.clone(),
        (rest, _) if rest.is_zero() && a.is_zero() => b.clone(),
        (x, y) => Bound::max_of(vec![x, y]) + &shared,
    }
}
