//! What the merged and the split program share: their nodes, loops and inputs.

use std::collections::BTreeMap;

use loopbound_abstraction::Subject;
use loopbound_bounds::{Atom, Command, Edge, Loop, Node, Program};
use loopbound_numeric::{Linear, Var};
use rustc_hash::FxHashSet;

use super::norms::Norm;
use crate::automaton::{Automaton, Transition};
use crate::contents::Contents;
use crate::layout::{CallSite, Point};
use crate::machine::Machine;

pub(crate) struct Builder<'m, 'a> {
    pub subject: &'m Subject<'a>,
    pub machine: &'m mut Machine<'a>,
    pub automaton: &'m Automaton,
    /// By transition, if contents are followed.
    pub contents: Option<&'m [Option<Contents>]>,
    pub norms: &'m mut BTreeMap<Point, Vec<Norm>>,
}

/// Drops the symbols that nothing reads.
pub(crate) fn pruned(commands: Vec<Command>) -> Vec<Command> {
    let (mut read, mut kept) = (FxHashSet::default(), Vec::new());
    for command in commands.into_iter().rev() {
        if !matches!(&command, Command::Havoc(var, _) | Command::Define(var, _) if !read.contains(var)) {
            read.extend(command.reads());
            kept.push(command);
        }
    }
    kept.reverse();
    kept
}

pub(crate) fn assign(mut values: Vec<(Var, Linear)>) -> Option<Command> {
    values.retain(|(var, value)| value.as_var() != Some(*var));
    (!values.is_empty()).then_some(Command::Assign(values))
}

pub(crate) fn at_least(form: Linear) -> Command {
    Command::Assume(Atom::Nonnegative(form))
}

impl<'m, 'a> Builder<'m, 'a> {
    pub fn find_norms(&mut self) {
        for state in &self.automaton.states {
            self.norms.entry(state.point).or_insert_with(|| {
                let states = self.automaton.states.iter().filter(|other| other.point == state.point);
                self.machine.norms_at(
                    state.point,
                    &states.map(|other| &other.heap).collect::<Vec<_>>(),
                    self.subject.loops,
                )
            });
        }
    }

    pub fn transitions(&self) -> impl Iterator<Item = (usize, &Transition)> {
        let is_taken =
            |(index, _): &(usize, &Transition)| self.contents.is_none_or(|contents| contents[*index].is_some());
        self.automaton.transitions.iter().enumerate().filter(is_taken)
    }

    pub fn node(&self, point: Point) -> Node {
        let (body, frame) = (self.subject.function.body, &self.machine.frames[point.frame]);
        match frame.outer_call {
            Some(call) => Node { within: Some(body.loops.len() + call), enters: None },
            None => Node {
                within: self.subject.loops.within[point.block.index()],
                enters: body.loops.iter().position(|lp| lp.entry == Some(point.block)),
            },
        }
    }

    /// The variables that a bound from one entry of the loop may name.
    fn nameable(&mut self, index: usize) -> Vec<Var> {
        let Some(block) = self.subject.function.body.loops[index].entry else { return Vec::new() };
        let point = Point { frame: 0, block, done: 0 };
        let mut vars: Vec<Var> = self.machine.integers_at(point).into_iter().map(|(_, var)| var).collect();
        vars.extend(self.norms.get(&point).into_iter().flatten().map(|norm| norm.var));
        vars.retain(|&var| {
            self.machine.key_of(var).is_some_and(|(_, key)| self.subject.speller.can_name(&key, Some(index)))
        });
        vars.sort_unstable();
        vars
    }

    /// After the function's own loops comes one for each call that is laid out, which stands for all loops in it.
    pub fn program(&mut self, nodes: Vec<Node>, mut edges: Vec<Edge>) -> Program {
        let (body, mut loops) = (self.subject.function.body, Vec::new());
        for (index, lp) in body.loops.iter().enumerate() {
            let nameable = self.nameable(index);
            for edge in edges.iter_mut().filter(|edge| nodes[edge.source].enters == Some(index)) {
                edge.commands.insert(0, Command::Keep(nameable.clone()));
            }
            loops.push(Loop { parent: lp.parent.map(|parent| parent.0 as usize), nameable, is_synthetic: false });
        }
        for CallSite { block, .. } in &self.machine.frames.calls {
            loops.push(Loop {
                parent: self.subject.loops.within[block.index()],
                nameable: Vec::new(),
                is_synthetic: true,
            });
        }
        let integers = self.machine.integers_at(self.automaton.states[0].point).into_iter();
        let mut inputs: Vec<Var> =
            integers.filter(|(slot, _)| *slot < body.parameter_count).map(|(_, var)| var).collect();
        inputs.extend(&self.machine.inputs);
        inputs.sort_unstable();
        inputs.dedup();
        Program { ranges: self.machine.ranges.clone(), nodes, edges, loops, inputs, ..Program::default() }
    }
}
