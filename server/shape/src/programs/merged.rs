//! The merged program: a location for each cut point, a variable for each norm, and an edge for each path of the
//! control-flow graph, which says what holds of the norms in all shapes.

use std::collections::BTreeSet;

use loopbound_abstraction::{COUNT, Role};
use loopbound_bounds::{Atom, Command, Edge, Node, Program, Source};
use loopbound_numeric::{Linear, Octagon, Var, irredundant};
use loopbound_terms::key::Key;
use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{Builder, assign, at_least, pruned};
use super::calculus::{self, Update, Values, refined};
use super::norms::Norm;
use crate::automaton::{End, Fault, NO_BRANCH, Step, Transition};
use crate::layout::Point;
use crate::machine::Meaning;

/// The program's nodes: the start, one for every end, and then the cut points.
const START: usize = 0;
const STOP: usize = 1;
const FIRST_CUT: usize = 2;
/// A variable that no octagon holds.
const NOT_HELD: Var = Var(u32::MAX);
const NO_LEAST: i128 = i128::MIN;

/// The transitions that follow one path of the control-flow graph.
struct Group {
    source: Option<Point>,
    target: Option<Point>,
    commands: Vec<Command>,
    integers: Vec<(Var, Linear)>,
    members: Vec<usize>,
}

/// What a group says about norms.
struct Rules {
    before: Vec<(Var, Values)>,
    /// The symbols that stand for lengths on the way.
    measures: Vec<(Var, Update)>,
    updates: Vec<(Var, Update)>,
}

fn measures(transition: &Transition) -> impl Iterator<Item = (Var, &Linear)> {
    transition
        .steps
        .iter()
        .filter_map(|step| if let Step::Measure(symbol, length) = step { Some((*symbol, length)) } else { None })
}

/// The seeds and the lengths that calls need, and the norms that their values come from.
fn needed(seeds: impl Iterator<Item = Var>, rules: &[Rules]) -> FxHashSet<Var> {
    let mut found: FxHashSet<Var> =
        seeds.chain(rules.iter().flat_map(|rules| &rules.measures).map(|(symbol, _)| *symbol)).collect();
    let mut count = 0;
    while std::mem::replace(&mut count, found.len()) < found.len() {
        for (var, update) in rules.iter().flat_map(|rules| rules.measures.iter().chain(&rules.updates)) {
            if let (Update::Is(form) | Update::Within(_, Some(form)), true) = (update, found.contains(var)) {
                found.extend(form.vars());
            }
        }
    }
    found
}

impl Builder<'_, '_> {
    /// The transition's integer commands, with the values of nodes put as norms, or as symbols in order of use.
    fn integer_part(&mut self, transition: &Transition) -> (Vec<Command>, Vec<(Var, Linear)>) {
        let commands = transition
            .steps
            .iter()
            .filter_map(|step| if let Step::Command(command) = step { Some(command.clone()) } else { None });
        let mut commands = pruned(commands.chain([Command::Assign(transition.integers.clone())]).collect());
        if self.contents.is_some() {
            let state = &self.automaton.states[transition.source];
            let norms = self.norms[&state.point]
                .iter()
                .filter(|norm| matches!(norm.key, Key::Value(_)) && transition.source != 0);
            let mut names: Vec<(Var, Var)> =
                norms.filter_map(|norm| Some((self.machine.measure(&state.heap, norm)?.as_var()?, norm.var))).collect();
            let mut havocs = Vec::new();
            for var in commands
                .iter()
                .flat_map(Command::reads)
                .filter(|&var| self.machine.is_node_value(var))
                .collect::<Vec<_>>()
            {
                if names.iter().all(|(value, _)| *value != var) {
                    let loose = self.machine.var(Meaning::Loose(havocs.len()), self.machine.contents_range());
                    names.push((var, loose));
                    havocs.push(Command::Havoc(loose, Source::Unknown));
                }
            }
            let name = |form: &Linear| {
                form.rename(|var| names.iter().find(|(value, _)| *value == var).map_or(var, |(_, name)| *name))
            };
            let renamed = commands.into_iter().filter_map(|command| match command {
                Command::Havoc(var, _) if self.machine.is_node_value(var) => None,
                Command::Assume(atom) => Some(Command::Assume(atom.map(name))),
                Command::Imply(rule) => Some(Command::Imply(rule.map(name))),
                Command::Define(var, operation) => Some(Command::Define(var, operation.map(name))),
                Command::Assign(values) => {
                    Some(Command::Assign(values.iter().map(|(var, value)| (*var, name(value))).collect()))
                }
                Command::Charge(charge) => Some(Command::Charge(charge.map(name))),
                other => Some(other),
            });
            commands = havocs.into_iter().chain(renamed).collect();
        }
        commands.retain(|command| !matches!(command, Command::Doubt { branch: NO_BRANCH, .. }));
        match commands.pop() {
            Some(Command::Assign(integers)) => (commands, integers),
            _ => (commands, Vec::new()),
        }
    }

    fn groups(&mut self) -> Vec<Group> {
        let (automaton, mut groups, mut known) = (self.automaton, Vec::<Group>::new(), FxHashMap::default());
        for index in self.transitions().map(|(index, _)| index).collect::<Vec<usize>>() {
            let transition = &automaton.transitions[index];
            let source = (transition.source != 0).then(|| automaton.states[transition.source].point);
            let target =
                if let End::State(state) = transition.end { Some(automaton.states[state].point) } else { None };
            let works = transition
                .steps
                .iter()
                .any(|step| matches!(step, Step::Command(Command::Tick(_) | Command::Charge(_))));
            if matches!(transition.end, End::Fault(Fault::Leak(_) | Fault::Abandoned(_)))
                || target.is_none() && !works && source.is_some_and(|point| self.node(point).within.is_none())
            {
                continue;
            }
            let (commands, integers) = self.integer_part(transition);
            let key = (source, target, transition.trace.clone(), commands.clone(), integers.clone());
            let at = *known.entry(key).or_insert(groups.len());
            if at == groups.len() {
                groups.push(Group { source, target, commands, integers, members: Vec::new() });
            }
            groups[at].members.push(index);
        }
        groups
    }

    fn rules(&self, group: &Group) -> Rules {
        let members = || group.members.iter().map(|&index| &self.automaton.transitions[index]);
        let norms = |point: Option<Point>| point.into_iter().flat_map(|point| &self.norms[&point]);
        let at_start =
            |var: Var| Some((var, members().map(|transition| refined(var.into(), &transition.steps)).collect()));
        let before = norms(group.source).filter_map(|norm| {
            let value = |transition: &Transition| {
                Some(refined(
                    self.machine.measure(&self.automaton.states[transition.source].heap, norm)?,
                    &transition.steps,
                ))
            };
            Some((norm.var, members().map(value).collect::<Option<Values>>()?))
        });
        let before: Vec<(Var, Values)> = before
            .chain(self.machine.inputs.iter().filter(|_| group.source.is_none()).filter_map(|&input| at_start(input)))
            .collect();
        let is_value = |var: Var| matches!(self.machine.roles[var.index()], Role::Tracked(Key::Value(_)));
        let update = |norm: &Norm| {
            let after: Option<Values> = members()
                .map(|transition| Some(refined(self.machine.measure(&transition.heap, norm)?, &transition.steps)))
                .collect();
            let alike: Vec<(Var, &Values)> = before
                .iter()
                .filter(|(var, _)| is_value(*var) == is_value(norm.var))
                .map(|(var, values)| (*var, values))
                .collect();
            let update = after.map(|after| calculus::update(norm.var, &after, &alike));
            (
                norm.var,
                update
                    .filter(|update| !is_value(norm.var) || matches!(update, Update::Is(_)))
                    .unwrap_or(Update::Within(NO_LEAST, None)),
            )
        };
        let lengths: Vec<(Var, &Values)> =
            before.iter().filter(|(var, _)| !is_value(*var)).map(|(var, values)| (*var, values)).collect();
        let measure = |symbol: Var| {
            let values: Option<Values> = members()
                .map(|transition| {
                    let (_, length) = measures(transition).find(|(measured, _)| *measured == symbol)?;
                    Some(refined(length.clone(), &transition.steps))
                })
                .collect();
            (symbol, values.map_or(Update::Within(0, None), |values| calculus::update(symbol, &values, &lengths)))
        };
        let symbols: BTreeSet<Var> = members().flat_map(measures).map(|(symbol, _)| symbol).collect();
        Rules {
            measures: symbols.into_iter().map(measure).collect(),
            updates: norms(group.target).map(update).collect(),
            before,
        }
    }

    /// What the contents say at the group's end about the norms that are values of nodes.
    fn facts(&self, group: &Group) -> Vec<Linear> {
        let (Some(contents), Some(target)) = (self.contents, group.target) else { return Vec::new() };
        let norms: Vec<&Norm> = self.norms[&target].iter().filter(|norm| matches!(norm.key, Key::Value(_))).collect();
        let views = group.members.iter().filter(|_| !norms.is_empty()).filter_map(|&index| {
            let End::State(state) = self.automaton.transitions[index].end else { return None };
            let held = |norm: &Norm| {
                self.machine.measure(&self.automaton.states[state].heap, norm).and_then(|value| value.as_var())
            };
            let values = norms.iter().map(|norm| (held(norm).unwrap_or(NOT_HELD), norm.var));
            let names: Vec<(Var, Var)> = values.chain(group.integers.iter().map(|(var, _)| (*var, *var))).collect();
            Some(contents[index].as_ref()?.numbers.renamed(&names))
        });
        let joined = views.reduce(|mut joined: Octagon, view| {
            joined.absorb(&view, false);
            joined
        });
        let mut facts = joined.map(|octagon| octagon.constraints()).unwrap_or_default();
        facts.retain(|form| norms.iter().any(|norm| form.mentions(norm.var)));
        irredundant(facts)
    }

    /// The variable's new value, after any commands that make it up.
    fn value_of(&mut self, (var, update): &(Var, Update), commands: &mut Vec<Command>) -> (Var, Linear) {
        let (least, most) = match update {
            Update::Is(form) => return (*var, form.clone()),
            Update::Within(least, most) => (*least, most),
        };
        let new = self.machine.var(Meaning::Next(*var), self.machine.ranges[var.index()]);
        commands.push(Command::Havoc(new, Source::Unknown));
        commands.extend((least > 0).then(|| at_least(Linear::from(new) - least)));
        commands.extend(most.iter().map(|most| at_least(most - &new.into())));
        (*var, new.into())
    }

    fn commands(&mut self, group: &Group, rules: &Rules, needed: &FxHashSet<Var>) -> Vec<Command> {
        let mut commands = self.guards(rules, needed);
        let measured = rules.measures.iter().map(|measure| self.value_of(measure, &mut commands)).collect();
        commands.extend(assign(measured).into_iter().chain(group.commands.iter().cloned()));
        let updates = rules.updates.iter().filter(|(var, _)| needed.contains(var));
        let values =
            group.integers.iter().cloned().chain(updates.map(|update| self.value_of(update, &mut commands))).collect();
        commands.extend(assign(values).into_iter().chain(self.facts(group).into_iter().map(at_least)));
        commands
    }

    pub fn merged(&mut self) -> Program {
        self.find_norms();
        let groups = self.groups();
        let rules: Vec<Rules> = groups.iter().map(|group| self.rules(group)).collect();
        let needed = needed(self.norms.values().flatten().filter(|norm| norm.is_seed).map(|norm| norm.var), &rules);
        let points: Vec<Point> =
            groups.iter().filter_map(|group| group.target).fold(Vec::new(), |mut points, point| {
                points.extend((!points.contains(&point)).then_some(point));
                points
            });
        let number = |point: Option<Point>, other: usize| {
            points.iter().position(|&other_point| Some(other_point) == point).map_or(other, |at| at + FIRST_CUT)
        };
        let mut edges: Vec<Edge> = Vec::new();
        for (group, rules) in groups.iter().zip(&rules) {
            let (source, target) = (number(group.source, START), number(group.target, STOP));
            // The contents may have ruled out every path to the source.
            if source == START && group.source.is_some() {
                continue;
            }
            let commands = self.commands(group, rules, &needed);
            if !edges.iter().any(|edge| (edge.source, edge.target) == (source, target) && edge.commands == commands) {
                edges.push(Edge { source, target, commands });
            }
        }
        let nodes =
            [Node::default(); FIRST_CUT].into_iter().chain(points.iter().map(|&point| self.node(point))).collect();
        self.norms.values_mut().for_each(|norms| norms.retain(|norm| needed.contains(&norm.var)));
        self.program(nodes, edges)
    }

    fn guards(&self, rules: &Rules, needed: &FxHashSet<Var>) -> Vec<Command> {
        let chain = |var: Var| self.machine.chain_of(var).filter(|_| needed.contains(&var));
        let mut commands = Vec::new();
        for (var, values) in
            rules.before.iter().filter(|(var, _)| self.machine.ranges[var.index()] == COUNT && needed.contains(var))
        {
            let (form, least) = (Linear::from(*var), calculus::least(values));
            match calculus::greatest(values) {
                Some(most) if most == least => commands.push(Command::Assume(Atom::Zero(form.clone() - least))),
                most => commands.extend(
                    (least > 0).then(|| &form - least).into_iter().chain(most.map(|most| -&form + most)).map(at_least),
                ),
            }
            // No path through a tree has more nodes than the tree.
            let is_spine = |(other, _): &&(Var, Values)| {
                chain(*var).zip(chain(*other)).is_some_and(|((frame, tree), (other_frame, spine))| {
                    tree.is_size && !spine.is_size && (frame, &tree.of) == (other_frame, &spine.of)
                })
            };
            commands
                .extend(rules.before.iter().filter(is_spine).map(|(spine, _)| at_least(&form - &Linear::from(*spine))));
        }
        commands
    }
}
