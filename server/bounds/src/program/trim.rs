//! Cuts off the part of a program after which nothing is counted or asked about.

use super::{Command, Edge, Program};

/// The program with the same loops, charges and dead ends. Where only the exit lies ahead, it goes there at once.
pub(crate) fn trimmed(program: &Program) -> Program {
    let Some(exit) = program.exit.filter(|_| program.outputs.is_empty()) else { return program.clone() };
    let mut predecessors = vec![Vec::new(); program.nodes.len()];
    let mut is_dead_end = vec![true; program.nodes.len()];
    let mut open: Vec<usize> = Vec::new();
    for edge in &program.edges {
        predecessors[edge.target].push(edge.source);
        is_dead_end[edge.source] = false;
        if edge.commands.iter().any(|command| matches!(command, Command::Tick(_) | Command::Charge(_))) {
            open.push(edge.source);
        }
    }
    let is_asked_about = |&node: &usize| is_dead_end[node] && node != exit || program.nodes[node].enters.is_some();
    open.extend((0..program.nodes.len()).filter(is_asked_about));
    let mut matters = vec![false; program.nodes.len()];
    while let Some(node) = open.pop() {
        if !std::mem::replace(&mut matters[node], true) {
            open.extend(&predecessors[node]);
        }
    }
    let mut edges: Vec<Edge> = program.edges.iter().filter(|edge| matters[edge.source]).cloned().collect();
    let skipped = (0..program.nodes.len()).filter(|&node| !matters[node] && node != exit);
    let commands = vec![Command::Doubt { branch: u32::MAX, side: false }];
    let is_entered = |&node: &usize| node == 0 || predecessors[node].iter().any(|&before| matters[before]);
    edges.extend(skipped.filter(is_entered).map(|source| Edge { source, target: exit, commands: commands.clone() }));
    Program {
        ranges: program.ranges.clone(),
        nodes: program.nodes.clone(),
        edges,
        loops: program.loops.clone(),
        exit: program.exit,
        ..Program::default()
    }
}
