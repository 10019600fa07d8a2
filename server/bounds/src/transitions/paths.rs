//! Turns a program into transitions between cut points, by symbolic execution (the loop paths of Loopus).
//!
//! Loop heads, loop entries and ends are cut points. So is any node that too many or too long paths reach: that keeps
//! their number linear in the program's size, and loses no behaviour.

use std::rc::Rc;

use loopbound_effort::Limit;
use loopbound_numeric::{Linear, Prover, Var, connected, record_work};
use rustc_hash::FxHashMap;

use super::merge::{forget_unused, merge_paths};
use super::step::entails;
use super::system::{Link, Location, RawSystem};
use super::transition::{Symbols, Transition};
use crate::effort::Effort;
use crate::program::{Atom, Command, Layout, Program};

pub(crate) fn execute_paths(program: &Program, effort: Effort<'_>) -> Option<RawSystem> {
    let layout = Layout::of(program);
    let (symbols, symbol_at) = name_symbols(program);
    let most_paths =
        if layout.order.len() <= Limit::SmallProgram.value() { Limit::PathsIfSmall } else { Limit::PathsIfLarge };
    let mut arrivals: Vec<Vec<(usize, Transition)>> = vec![Vec::new(); program.nodes.len()];
    let mut locations: Vec<Location> = Vec::new();
    // Paths become alike only where they meet, or where a variable is no longer read.
    let mut may_merge = vec![false; program.nodes.len()];
    for &node in &layout.order {
        if effort.is_spent() {
            return None;
        }
        let is_fixed_cut = node == 0
            || layout.is_head[node]
            || program.nodes[node].enters.is_some()
            || layout.outgoing[node].is_empty();
        let mut paths = if is_fixed_cut { Vec::new() } else { std::mem::take(&mut arrivals[node]) };
        if may_merge[node] {
            merge_paths(&mut paths, most_paths, &symbols);
        }
        let is_long = |(_, path): &(usize, Transition)| {
            path.guard.len() + path.apart.len() > Limit::PathTests.value()
                || path.doubts.len() + path.marks.len() + path.implications.len() > Limit::PathAnnotations.value()
        };
        if is_fixed_cut || paths.len() > most_paths.value() || paths.iter().any(is_long) {
            arrivals[node].append(&mut paths);
            paths.push((locations.len(), Transition::default()));
            locations.push(Location::new(node, program.nodes[node], layout.live[node].clone()));
        }
        for &index in &layout.outgoing[node] {
            let edge = &program.edges[index];
            let is_last = layout.outgoing[node].last() == Some(&index);
            may_merge[edge.target] |=
                !arrivals[edge.target].is_empty() || !layout.live[node].is_subset(&layout.live[edge.target]);
            for (source, mut path) in if is_last { std::mem::take(&mut paths) } else { paths.clone() } {
                record_work(if is_last {
                    20
                } else {
                    60 + 8 * (path.guard.len() + path.update.len() + path.implications.len())
                });
                let mut commands = edge.commands.iter().enumerate();
                if commands.all(|(at, command)| run(&mut path, command, symbol_at.get(&(index, at)).copied(), &symbols))
                {
                    path.live_after = layout.live[edge.target].clone();
                    path.update.retain(|(var, _)| layout.live[edge.target].contains(var.index()));
                    arrivals[edge.target].push((source, path));
                }
            }
        }
    }
    let mut links = Vec::new();
    for (target, location) in locations.iter().enumerate() {
        let mut paths = std::mem::take(&mut arrivals[location.node]);
        merge_paths(&mut paths, most_paths, &symbols);
        for (source, mut transition) in paths {
            forget_unused(&mut transition, &symbols);
            links.push(Link { source, target, transition });
        }
    }
    Some(RawSystem { symbols: Rc::new(symbols), locations, links })
}

/// A path passes each command at most once, so one symbol for each is enough.
fn name_symbols(program: &Program) -> (Symbols, FxHashMap<(usize, usize), Var>) {
    let mut symbols = Symbols { variable_count: program.ranges.len(), ranges: program.ranges.clone(), origins: vec![] };
    let mut symbol_at = FxHashMap::default();
    for (index, edge) in program.edges.iter().enumerate() {
        for (at, command) in edge.commands.iter().enumerate() {
            let (var, source) = match command {
                Command::Define(var, _) => (*var, None),
                Command::Havoc(var, source) => (*var, Some(*source)),
                _ => continue,
            };
            symbol_at.insert((index, at), Var(symbols.ranges.len() as u32));
            symbols.ranges.push(program.ranges[var.index()]);
            symbols.origins.push((var, source));
        }
    }
    (symbols, symbol_at)
}

/// Extends the path by one command. False if it cannot go on.
fn run(path: &mut Transition, command: &Command, symbol: Option<Var>, symbols: &Symbols) -> bool {
    record_work(40);
    let made_up = || symbol.map_or_else(Linear::overflow, Linear::from);
    match command {
        Command::Assume(atom) => return assume(path, atom.map(|form| path.apply(form)), symbols),
        Command::Imply(implication) => path.implications.push(implication.map(|form| path.apply(form))),
        Command::Assign(all) => {
            let values: Vec<(Var, Linear)> = all.iter().map(|(var, value)| (*var, path.apply(value))).collect();
            values.into_iter().for_each(|(var, value)| path.assign(var, value));
        }
        Command::Define(var, operation) => {
            let operation = operation.map(|form| path.apply(form));
            let earlier =
                path.definitions.iter().find(|(_, defined)| *defined == operation).map(|&(result, _)| result.into());
            let value = earlier.or_else(|| operation.as_linear(&Prover::default())).unwrap_or_else(|| {
                let has_room = Limit::PathOperations.allows(path.definitions.len() + 1);
                path.definitions.extend(symbol.filter(|_| has_room).map(|symbol| (symbol, operation)));
                made_up()
            });
            path.assign(*var, value);
        }
        Command::Havoc(var, _) => path.assign(*var, made_up()),
        Command::Tick(index) => path.ticks.push(*index),
        Command::Charge(charge) => path.charges.push(charge.map(|form| path.apply(form))),
        Command::Doubt { branch, side } => path.doubts.push((*branch, *side)),
        Command::Mark(mark) => path.marks.push(*mark),
        Command::Keep(_) => {}
    }
    true
}

fn assume(path: &mut Transition, atom: Atom, symbols: &Symbols) -> bool {
    if let Some(value) = atom.form().as_constant() {
        return atom.holds_at(value);
    }
    let mut related = connected(&path.guard, atom.form().vars(), |_| true);
    related.extend(atom.form().vars().flat_map(|var| symbols.range_facts(var, false)));
    let known = Prover::new(&related);
    if entails(&known, &atom.negated()) || matches!(&atom, Atom::Zero(form) if path.excludes_zero(form)) {
        return false;
    }
    if !entails(&known, &atom) || matches!(atom, Atom::Apart(_, gap) if gap > 1) {
        path.require(atom);
    }
    true
}
