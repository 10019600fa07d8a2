//! One loop on its own, with only the commands that one of its exits depends on.
//!
//! Leaving out a test only adds runs, and a variable is kept with all that is assigned to it. So a bound for such a
//! program holds for the loop. A counter with a steady limit then takes a few steps, however large the body is.

use loopbound_effort::Limit;
use loopbound_numeric::{Linear, Var, connected, record_work};
use rustc_hash::{FxHashMap, FxHashSet};

use super::exits::{Exits, Flow};
use super::{Atom, Command, Edge, Loop, LoopIndex, Node, Program};
use crate::graph::{cyclic_parts, sorted};

const START: usize = 0;
const ENTRY: usize = 1;
const EXIT: usize = 2;

/// One stay in a loop.
pub(crate) struct Stay<'a> {
    program: &'a Program,
    index: LoopIndex,
    entry: usize,
    /// The nodes from which the stay can start another iteration, and the edges that leave those.
    goes_on: FxHashSet<usize>,
    edges: Vec<&'a Edge>,
}

impl<'a> Stay<'a> {
    pub fn new(program: &'a Program, index: LoopIndex, entry: usize) -> Stay<'a> {
        let is_inside = |node: usize| program.is_inside(program.nodes[node].within, index);
        let mut edges: Vec<&Edge> =
            program.edges.iter().filter(|edge| edge.source == entry || is_inside(edge.source)).collect();
        record_work(4 * program.edges.len() + 60 * edges.len());
        edges.sort_by_key(|edge| edge.target);
        let ticks = edges.iter().filter(|edge| edge.commands.contains(&Command::Tick(index)));
        let (mut open, mut goes_on): (Vec<usize>, _) = (ticks.map(|edge| edge.source).collect(), FxHashSet::default());
        while let Some(node) = open.pop() {
            if goes_on.insert(node) && node != entry {
                let into = edges[edges.partition_point(|edge| edge.target < node)..].iter();
                open.extend(into.take_while(|edge| edge.target == node).map(|edge| edge.source));
            }
        }
        edges.retain(|edge| goes_on.contains(&edge.source));
        Stay { program, index, entry, goes_on, edges }
    }

    /// What decides whether the stay goes on: the tests at its exits, and those that have no other side.
    pub fn exits(&self) -> Exits {
        let mut ways: FxHashMap<usize, (usize, bool)> = FxHashMap::default();
        for edge in &self.edges {
            let (count, leaves) = ways.entry(edge.source).or_default();
            (*count, *leaves) = (*count + 1, *leaves || !self.stays(edge));
        }
        let mut tests = Vec::new();
        for edge in self.edges.iter().filter(|edge| edge.source != self.entry) {
            let (count, is_exit) = ways[&edge.source];
            let assumed = edge.commands.iter().filter(|command| matches!(command, Command::Assume(_)));
            tests.extend(assumed.filter(|_| is_exit || count == 1).map(|test| (test.reads(), is_exit)));
        }
        Exits::of(&Flow::of(self.program, &self.edges), sorted(tests))
    }

    fn stays(&self, edge: &Edge) -> bool {
        edge.target != self.entry && self.goes_on.contains(&edge.target)
    }

    /// The program of these variables, whose only loop is entered where the `invariant` holds.
    pub fn narrowed(&self, vars: &[Var], invariant: &[Linear]) -> Program {
        let kept: Vec<Vec<Command>> = self.edges.iter().map(|edge| self.kept_commands(edge, vars)).collect();
        // Nodes that reach one another with no command are one, which does away with the other loops.
        let idle = self.edges.iter().zip(&kept).filter(|(edge, commands)| commands.is_empty() && self.stays(edge));
        let idle: Vec<(usize, usize)> = idle.map(|(edge, _)| (edge.source, edge.target)).collect();
        let inside = Node { within: Some(0), enters: None };
        let mut nodes = vec![Node::default(), Node { within: None, enters: Some(0) }, Node::default()];
        let mut number = FxHashMap::from_iter([(self.entry, ENTRY)]);
        for part in cyclic_parts(&idle) {
            number.extend(part.into_iter().map(|at| (idle[at].0, nodes.len())));
            nodes.push(inside);
        }
        let known = connected(invariant, vars.iter().copied(), |_| true);
        let mut commands = self.lead_in();
        commands.extend(known.into_iter().map(|fact| Command::Assume(Atom::Nonnegative(fact))));
        let mut named = sorted(commands.iter().flat_map(Command::reads));
        named.retain(|var| self.program.loops[self.index].nameable.contains(var));
        let named = Command::Keep(named);
        let mut edges = vec![Edge { source: START, target: ENTRY, commands }];
        for (edge, mut commands) in self.edges.iter().zip(kept) {
            let mut numbered = |node: usize| {
                *number.entry(node).or_insert_with(|| {
                    nodes.push(inside);
                    nodes.len() - 1
                })
            };
            let (source, target) = (numbered(edge.source), if self.stays(edge) { numbered(edge.target) } else { EXIT });
            if source == ENTRY {
                commands.insert(0, named.clone());
            }
            // Even a bare exit stays: an iteration counts only on a path that goes somewhere.
            if !commands.is_empty() || source != target {
                edges.push(Edge { source, target, commands });
            }
        }
        let loops = vec![Loop { parent: None, ..self.program.loops[self.index].clone() }];
        Program { ranges: self.program.ranges.clone(), nodes, edges, loops, ..Program::default() }
    }

    /// What always runs just before the entry. A large function may have no invariants that say so.
    fn lead_in(&self) -> Vec<Command> {
        let only_edge_to = |node: usize| {
            record_work(self.program.edges.len());
            let mut into = self.program.edges.iter().filter(|edge| edge.target == node);
            into.next().filter(|_| into.next().is_none())
        };
        let edges = std::iter::successors(only_edge_to(self.entry), |edge| only_edge_to(edge.source));
        let edges: Vec<&Edge> = edges.take(Limit::NarrowedLeadIn.value()).collect();
        let commands = edges.into_iter().rev().flat_map(|edge| &edge.commands);
        commands.filter(|command| !matches!(command, Command::Tick(_) | Command::Charge(_))).cloned().collect()
    }

    fn kept_commands(&self, edge: &Edge, vars: &[Var]) -> Vec<Command> {
        let is_kept = |var: &Var| vars.binary_search(var).is_ok();
        let mut commands = Vec::new();
        for command in &edge.commands {
            match command {
                Command::Tick(index) if *index == self.index => {
                    commands.extend([Command::Tick(0), Command::Doubt { branch: u32::MAX, side: false }]);
                }
                Command::Assign(all) => {
                    let kept: Vec<(Var, Linear)> = all.iter().filter(|(var, _)| is_kept(var)).cloned().collect();
                    commands.extend((!kept.is_empty()).then_some(Command::Assign(kept)));
                }
                Command::Define(var, _) | Command::Havoc(var, _) if is_kept(var) => commands.push(command.clone()),
                Command::Assume(_) | Command::Imply(_) if command.reads().iter().all(is_kept) => {
                    commands.push(command.clone());
                }
                Command::Keep(kept) if kept.iter().any(is_kept) => {
                    commands.push(Command::Keep(kept.iter().copied().filter(is_kept).collect()));
                }
                _ => {}
            }
        }
        commands
    }
}
