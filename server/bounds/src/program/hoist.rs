//! Moves operations whose operands a loop leaves alone to the loop's entry. In `i < w * h` the product then has one
//! value for all iterations, and can be a limit like any variable.

use loopbound_numeric::{Linear, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Command, LoopIndex, Operation, Program};

pub(crate) fn hoist_invariant_operations(program: &mut Program) {
    let mut written: Vec<FxHashSet<Var>> = vec![FxHashSet::default(); program.loops.len()];
    let mut inner_edges: Vec<Vec<usize>> = vec![Vec::new(); program.loops.len()];
    let mut entry_edges: Vec<Vec<usize>> = vec![Vec::new(); program.loops.len()];
    for (index, edge) in program.edges.iter().enumerate() {
        let node = program.nodes[edge.source];
        for around in std::iter::successors(node.enters.or(node.within), |&inner| program.loops[inner].parent) {
            written[around].extend(edge.commands.iter().flat_map(Command::writes));
        }
        match (node.enters, node.within) {
            (Some(entered), _) => entry_edges[entered].push(index),
            (None, Some(within)) => inner_edges[within].push(index),
            (None, None) => {}
        }
    }
    for index in (0..program.loops.len()).filter(|&index: &LoopIndex| !entry_edges[index].is_empty()) {
        let mut hoisted: Vec<(Var, Operation)> = Vec::new();
        for &edge in &inner_edges[index] {
            hoist_from_edge(program, edge, &written[index], &mut hoisted);
        }
        for &edge in &entry_edges[index] {
            let definitions = hoisted.iter().map(|(var, operation)| Command::Define(*var, operation.clone()));
            program.edges[edge].commands.extend(definitions);
        }
    }
}

fn hoist_from_edge(program: &mut Program, edge: usize, written: &FxHashSet<Var>, hoisted: &mut Vec<(Var, Operation)>) {
    // Variables that hold, at this command, a value which the loop never changes.
    let mut fixed: FxHashMap<Var, Linear> = FxHashMap::default();
    for position in 0..program.edges[edge].commands.len() {
        let command = program.edges[edge].commands[position].clone();
        let operation = match &command {
            Command::Define(_, operation) => Some(operation.map(|form| form.substitute(|var| fixed.get(&var)))),
            _ => None,
        };
        command.writes().iter().for_each(|var| drop(fixed.remove(var)));
        let (Command::Define(var, _), Some(operation)) = (command, operation) else { continue };
        if operation.vars().any(|operand| written.contains(&operand)) {
            continue;
        }
        let holder =
            hoisted.iter().find(|(_, earlier)| *earlier == operation).map(|&(holder, _)| holder).unwrap_or_else(|| {
                let holder = program.fresh_var(program.ranges[var.index()]);
                hoisted.push((holder, operation));
                holder
            });
        fixed.insert(var, holder.into());
        program.edges[edge].commands[position] = Command::Assign(vec![(var, holder.into())]);
    }
}
