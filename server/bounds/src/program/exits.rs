//! What a loop's exits depend on, by the flow of values alone. This only steers the searches, so it may be wrong.

use loopbound_numeric::{Var, record_work};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Command, Edge, Program, Range};
use crate::graph::sorted;

pub(crate) struct Exits {
    /// For each exit that tests something which the loop steps, the variables that it depends on; the fewest first.
    pub slices: Vec<Vec<Var>>,
    /// Every exit that can change tests a value which the loop replaces by an unknown one.
    pub are_blind: bool,
    /// Some exit compares a counter with such a value.
    pub has_lost_limit: bool,
}

#[derive(Default)]
pub(super) struct Flow {
    /// For each variable, those that the loop computes its values from.
    computed: FxHashMap<Var, Vec<Var>>,
    /// The same, and those that say something of it.
    sources: FxHashMap<Var, Vec<Var>>,
    made_up: FxHashSet<Var>,
    /// The variables that somewhere get a value of which nothing is known.
    lost: FxHashSet<Var>,
}

impl Exits {
    /// Each test is given by its variables, and by whether its other side leaves the loop.
    pub(super) fn of(flow: &Flow, tests: Vec<(Vec<Var>, bool)>) -> Exits {
        let mut stepped: FxHashMap<Var, bool> = FxHashMap::default();
        let mut is_stepped = |&var: &Var| *stepped.entry(var).or_insert_with(|| flow.is_stepped(var));
        let (mut slices, mut has_blind, mut has_lost_limit, mut has_other) = (Vec::new(), false, false, false);
        for (tested, is_exit) in tests {
            if tested.iter().any(|var| flow.lost.contains(var)) {
                has_blind |= is_exit;
                has_lost_limit |= is_exit && tested.iter().filter(|var| !flow.lost.contains(var)).any(&mut is_stepped);
                continue;
            }
            has_other |= is_exit && tested.iter().any(|var| flow.computed.contains_key(var));
            slices.push(closure(&flow.sources, &tested));
        }
        let mut slices = sorted(slices);
        slices.retain(|vars| vars.iter().any(&mut is_stepped));
        slices.sort_by_key(Vec::len);
        Exits { are_blind: slices.is_empty() && (has_lost_limit || has_blind && !has_other), has_lost_limit, slices }
    }
}

impl Flow {
    pub(super) fn of(program: &Program, edges: &[&Edge]) -> Flow {
        let (mut flow, mut values) = (Flow::default(), Vec::new());
        for edge in edges {
            let mut made_up: Vec<Var> = Vec::new();
            for command in &edge.commands {
                let mut limited: Vec<Var> = Vec::new();
                match command {
                    Command::Assign(all) => values.extend(all.iter().map(|(var, value)| (*var, sorted(value.vars())))),
                    Command::Define(var, operation) => values.push((*var, sorted(operation.vars()))),
                    Command::Havoc(var, _) => made_up.push(*var),
                    Command::Assume(atom) => limited.extend(atom.form().vars().filter(|var| made_up.contains(var))),
                    Command::Imply(rule) => {
                        limited.extend(rule.given.iter().flat_map(|atom| atom.form().vars()));
                        limited.extend(rule.then.form().vars().filter(|var| made_up.contains(var)));
                    }
                    _ => {}
                }
                limited.into_iter().for_each(|var| flow.sources.entry(var).or_default().extend(command.reads()));
            }
            flow.made_up.extend(made_up);
        }
        let is_free = |flow: &Flow, var: Var| !flow.sources.contains_key(&var) && is_wide(program.ranges[var.index()]);
        flow.lost = flow.made_up.iter().copied().filter(|&var| is_free(&flow, var)).collect();
        let is_lost = |flow: &Flow, (var, reads): &(Var, Vec<Var>)| {
            !flow.lost.contains(var)
                && !reads.is_empty()
                && reads.iter().all(|read| flow.lost.contains(read))
                && is_free(flow, *var)
        };
        loop {
            record_work(4 * values.len());
            let found: Vec<Var> = values.iter().filter(|value| is_lost(&flow, value)).map(|&(var, _)| var).collect();
            if found.is_empty() {
                break;
            }
            flow.lost.extend(found);
        }
        for (var, reads) in values {
            flow.computed.entry(var).or_default().extend(&reads);
            flow.sources.entry(var).or_default().extend(reads);
        }
        flow
    }

    /// Whether the loop computes the variable from itself.
    fn is_stepped(&self, var: Var) -> bool {
        self.computed.get(&var).is_some_and(|reads| closure(&self.computed, reads).binary_search(&var).is_ok())
    }
}

/// The ends of a byte limit a loop even if its value is not known.
fn is_wide(range: Range) -> bool {
    range.greatest.is_none_or(|greatest| greatest > 256)
}

/// The seeds and all that they lead to; sorted.
fn closure(sources: &FxHashMap<Var, Vec<Var>>, seeds: &[Var]) -> Vec<Var> {
    let (mut open, mut found) = (seeds.to_vec(), FxHashSet::default());
    while let Some(var) = open.pop() {
        record_work(4);
        if found.insert(var) {
            open.extend(sources.get(&var).into_iter().flatten());
        }
    }
    sorted(found)
}
