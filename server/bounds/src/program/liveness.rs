//! The order in which to visit a program's nodes, and the variables that are still read after each.

use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::{Command, Program};
use crate::graph::depth_first;

pub(crate) struct Layout {
    /// The reachable nodes in reverse post-order.
    pub order: Vec<usize>,
    /// The targets of back edges: every cycle passes one.
    pub is_head: Vec<bool>,
    pub outgoing: Vec<Vec<usize>>,
    pub live: Vec<Rc<FixedBitSet>>,
}

impl Layout {
    pub fn of(program: &Program) -> Layout {
        let mut outgoing = vec![Vec::new(); program.nodes.len()];
        program.edges.iter().enumerate().for_each(|(index, edge)| outgoing[edge.source].push(index));
        let targets = |edges: &Vec<usize>| edges.iter().map(|&edge| program.edges[edge].target).collect();
        let (order, is_head) = depth_first(&outgoing.iter().map(targets).collect::<Vec<_>>(), 0);
        let mut live = vec![FixedBitSet::with_capacity(program.ranges.len()); program.nodes.len()];
        if let Some(exit) = program.exit {
            live[exit].extend(program.outputs.iter().map(|var| var.index()));
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &node in order.iter().rev() {
                for edge in outgoing[node].iter().map(|&edge| &program.edges[edge]) {
                    let mut before = live[edge.target].clone();
                    edge.commands.iter().rev().for_each(|command| step_back(command, &mut before));
                    changed |= !before.is_subset(&live[node]);
                    live[node].union_with(&before);
                }
            }
        }
        Layout { order, is_head, outgoing, live: live.into_iter().map(Rc::new).collect() }
    }
}

fn step_back(command: &Command, live: &mut FixedBitSet) {
    let reads = match command {
        Command::Assign(all) => {
            all.iter().filter(|(var, _)| live.contains(var.index())).flat_map(|(_, value)| value.vars()).collect()
        }
        Command::Define(var, _) if !live.contains(var.index()) => Vec::new(),
        _ => command.reads(),
    };
    command.writes().into_iter().for_each(|var| live.remove(var.index()));
    live.extend(reads.into_iter().map(|var| var.index()));
}
