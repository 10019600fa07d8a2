//! Cuts the graph down to a region and to some variables. Leaving out a variable with all that reads it only adds runs.

use loopbound_effort::Limit;
use loopbound_facts::SymbolKind;
use loopbound_numeric::{Var, record_work};
use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::{Flow, Way, leading_to};
use crate::tree::{Statement, Symbols};

/// The target of a way after which nothing is counted.
pub(crate) const END: usize = usize::MAX;

/// A listing knows no NULL: its pointers are only compared with each other.
fn is_null_test(symbols: &Symbols<'_>, reads: &[Var]) -> bool {
    matches!(reads, [only] if matches!(symbols.meaning(*only).kind, SymbolKind::Address(_)))
}

/// The ways from a node to the starts of some loops' iterations.
#[derive(Clone)]
pub(crate) struct Region {
    pub start: usize,
    pub ways: FxHashMap<usize, Vec<Way>>,
    /// By rank.
    order: Vec<usize>,
}

impl Region {
    pub fn new(flow: &Flow, start: usize, is_counted: &dyn Fn(usize) -> bool) -> Region {
        let counts = |statement: &Statement| matches!(statement, Statement::Tick(index) if is_counted(*index));
        let ticks = |node: &usize| flow.ways[*node].iter().any(|way| way.statements.iter().any(counts));
        record_work(2 * flow.ways.len());
        let mut matters = leading_to(&flow.sources, (0..flow.ways.len()).filter(ticks).collect(), start);
        // Who comes back to a loop's entry has left the loop.
        matters[start] = false;
        let (mut ways, mut open) = (FxHashMap::default(), vec![start]);
        while let Some(node) = open.pop() {
            let cut = |way: &Way| Way { target: if matters[way.target] { way.target } else { END }, ..way.clone() };
            ways.entry(node).or_insert_with(|| {
                open.extend(flow.ways[node].iter().map(|way| way.target).filter(|&target| matters[target]));
                flow.ways[node].iter().map(cut).collect()
            });
        }
        let mut order: Vec<usize> = ways.keys().copied().collect();
        order.sort_unstable_by_key(|&node| flow.rank[node]);
        Region { start, ways, order }
    }

    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.order.iter().flat_map(|node| &self.ways[node]).flat_map(|way| &way.statements)
    }

    /// The variables of each test that can end the region.
    pub fn exit_tests(&self, symbols: &Symbols<'_>) -> Vec<Vec<Var>> {
        let forks =
            self.order.iter().map(|node| &self.ways[node]).filter(|ways| ways.iter().any(|way| way.target == END));
        let tests = forks
            .flatten()
            .flat_map(|way| &way.statements)
            .filter(|statement| matches!(statement, Statement::Assume(_)));
        let mut found: Vec<Vec<Var>> = Vec::new();
        for vars in tests.flat_map(Statement::forms).map(|form| symbols.reads(form)) {
            found.extend((!is_null_test(symbols, &vars) && !found.contains(&vars)).then_some(vars));
        }
        found
    }

    /// The variables of the exits that test a counter or a cursor. Other tests tell no more than `?`.
    pub fn counters_and_limits(&self, symbols: &Symbols<'_>) -> Vec<Var> {
        let sets = || {
            self.statements().filter_map(|statement| {
                if let Statement::Set(var, value) = statement { Some((*var, value)) } else { None }
            })
        };
        let mut stepped = FxHashSet::default();
        let mut sources: FxHashMap<Var, Vec<Var>> = FxHashMap::default();
        for (var, value) in sets() {
            let direct = symbols.reads(value);
            let reads: Vec<Var> = direct
                .iter()
                .filter_map(|read| sources.get(read))
                .flatten()
                .chain(&direct)
                .copied()
                .take(Limit::ListingSources.value())
                .collect();
            stepped.extend(reads.contains(&var).then_some(var));
            if symbols.is_unnamed(var) {
                sources.insert(var, reads);
            }
        }
        let moves =
            |var: &Var| sources.get(var).into_iter().flatten().chain([var]).any(|source| stepped.contains(source));
        self.exit_tests(symbols).into_iter().filter(|vars| vars.iter().any(moves)).flatten().collect()
    }

    /// The seeds, what their steps read, and the temporaries that are computed from those alone.
    pub fn closure(&self, symbols: &Symbols<'_>, seeds: impl IntoIterator<Item = Var>) -> FxHashSet<Var> {
        let mut sources: FxHashMap<Var, Vec<Var>> = FxHashMap::default();
        let (mut picked, mut computed) = (FxHashSet::default(), Vec::new());
        for statement in self.statements() {
            record_work(10);
            let reads: Vec<Var> = statement.forms().into_iter().flat_map(|form| symbols.reads(form)).collect();
            match statement {
                Statement::Set(var, _) => {
                    computed.extend((!reads.is_empty()).then_some(*var));
                    sources.entry(*var).or_default().extend(reads);
                }
                Statement::Pick(var, _) => drop(picked.insert(*var)),
                // What limits a made-up value is a part of its step.
                Statement::Assume(_) => {
                    let limited = reads.iter().filter(|var| picked.contains(*var) && symbols.is_unnamed(**var));
                    limited.for_each(|var| sources.entry(*var).or_default().extend(&reads));
                }
                _ => {}
            }
        }
        let (mut found, mut open) = (FxHashSet::default(), Vec::from_iter(seeds));
        while let Some(var) = open.pop() {
            if found.insert(var) {
                open.extend(sources.get(&var).into_iter().flatten());
            }
        }
        for var in computed.into_iter().filter(|var| !picked.contains(var)) {
            if sources[&var].iter().all(|source| found.contains(source)) && symbols.is_unnamed(var) {
                found.insert(var);
            }
        }
        found
    }

    /// With only these variables, and without the nodes at which nothing happens to them.
    pub fn sliced(&self, flow: &Flow, symbols: &Symbols<'_>, kept: &FxHashSet<Var>) -> Region {
        let is_kept = |statement: &&Statement| match statement {
            Statement::Assume(atom) => {
                let reads = symbols.reads(atom.form());
                !reads.is_empty() && !is_null_test(symbols, &reads) && reads.iter().all(|var| kept.contains(var))
            }
            other => other.target().is_none_or(|var| kept.contains(&var)),
        };
        let (mut ways, mut skipped) = (FxHashMap::default(), FxHashMap::<usize, usize>::default());
        for &node in self.order.iter().rev() {
            let mut remaining: Vec<Way> = Vec::new();
            for way in &self.ways[&node] {
                record_work(10 + 5 * way.statements.len());
                let target = skipped.get(&way.target).copied().unwrap_or(way.target);
                let way = Way { statements: way.statements.iter().filter(is_kept).cloned().collect(), target };
                remaining.extend((!remaining.contains(&way)).then_some(way));
            }
            let only_tests = |way: &Way| {
                way.statements.iter().all(|statement| remaining.len() > 1 && matches!(statement, Statement::Assume(_)))
            };
            let next = remaining.first().map_or(END, |way| way.target);
            if !flow.is_head[node]
                && node != self.start
                && remaining.iter().all(|way| way.target == next && only_tests(way))
            {
                skipped.insert(node, next);
            } else {
                ways.insert(node, remaining);
            }
        }
        Region {
            start: self.start,
            order: self.order.iter().copied().filter(|node| ways.contains_key(node)).collect(),
            ways,
        }
    }
}
