//! The split program: a location for each shape, and a variable for each counter.

use loopbound_bounds::{Atom, Command, Edge, Node, Program, Source};
use loopbound_numeric::{Linear, Var};
use loopbound_terms::key::Key;

use super::builder::{Builder, assign, at_least, pruned};
use super::norms::Norm;
use crate::automaton::{End, Fault, State, Step, Transition};

/// The steps as commands. A case split tests the counter, and gives what is left of it to the last new variable.
fn commands_of(steps: &[Step]) -> Vec<Command> {
    let mut commands = Vec::new();
    for step in steps {
        match step {
            Step::Command(command) => commands.push(command.clone()),
            Step::Refine(var, value) if value.as_var() == Some(*var) => {
                commands.push(Command::Havoc(*var, Source::Unknown))
            }
            Step::Refine(var, value) => match value.vars().last() {
                Some(part) => {
                    commands.retain(|command| *command != Command::Havoc(part, Source::Unknown));
                    let rest = Linear::from(*var) - value + &part.into();
                    commands.extend([at_least(rest.clone()), Command::Assign(vec![(part, rest)])]);
                }
                None => commands.push(Command::Assume(Atom::Zero(value - &(*var).into()))),
            },
            Step::Measure(symbol, length) => commands.push(Command::Assign(vec![(*symbol, length.clone())])),
            Step::RefineSpine(..) | Step::Contents(_) => {}
        }
    }
    commands
}

fn counters(transition: &Transition, target: &State) -> Vec<(Var, Linear)> {
    let mut values = Vec::new();
    for ((_, named), (_, cell)) in target.heap.cells().zip(transition.heap.cells()) {
        let count = cell.run.as_ref().map_or_else(Linear::default, |run| run.count.clone());
        values.extend(named.run.iter().flat_map(|run| run.count.vars().map(|var| (var, &count - run.count.offset()))));
    }
    values
}

impl Builder<'_, '_> {
    /// The program, and the node of each fault. If `names_norms`, norms are set where a loop is entered.
    pub fn split(&mut self, names_norms: bool) -> (Program, Vec<(Fault, usize)>) {
        self.find_norms();
        let mut nodes: Vec<Node> = self.automaton.states.iter().map(|state| self.node(state.point)).collect();
        nodes[0] = Node::default();
        let (stop, mut faults, mut edges) = (nodes.len(), Vec::<(Fault, usize)>::new(), Vec::<Edge>::new());
        nodes.push(Node::default());
        for (_, transition) in self.transitions() {
            let target = match transition.end {
                End::State(state) => state,
                End::Stop => stop,
                End::Fault(fault) => {
                    faults.iter().find(|(known, _)| *known == fault).map(|(_, node)| *node).unwrap_or_else(|| {
                        nodes.push(Node::default());
                        faults.push((fault, nodes.len() - 1));
                        nodes.len() - 1
                    })
                }
            };
            let (mut commands, mut values) = (commands_of(&transition.steps), transition.integers.clone());
            let mut unknown = Vec::new();
            if let Some(state) = self.automaton.states.get(target) {
                values.extend(counters(transition, state));
                for norm in self.norms[&state.point].iter().filter(|_| names_norms && nodes[target].enters.is_some()) {
                    match self.machine.measure(&transition.heap, norm).filter(|_| !self.is_spine(norm)) {
                        Some(value) => values.push((norm.var, value)),
                        None => unknown.push(Command::Havoc(norm.var, Source::Unknown)),
                    }
                }
            }
            commands.extend(assign(values));
            let commands = [pruned(commands), unknown].concat();
            let mut same_source = edges.iter().rev().take_while(|edge| edge.source == transition.source);
            if !same_source.any(|edge| edge.target == target && edge.commands == commands) {
                edges.push(Edge { source: transition.source, target, commands });
            }
        }
        (self.program(nodes, edges), faults)
    }

    /// This program has no counters for the lengths along one link of a tree.
    fn is_spine(&self, norm: &Norm) -> bool {
        let (kinds, Key::Length(chain)) = (self.machine.kinds, &norm.key) else { return false };
        !chain.is_size && kinds.pointed_to(&chain.of.ty).is_some_and(|kind| kinds[kind].is_tree())
    }
}
