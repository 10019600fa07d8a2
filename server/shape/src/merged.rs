//! The merged program: a location for each cut point, a variable for each norm, and an edge for each path of the
//! control-flow graph, which says what holds of the norms in all shapes.

use std::collections::BTreeSet;

use loopbound_abstraction::{COUNT, Role};
use loopbound_bounds::{Atom, Command, Edge, Node, Program, Source};
use loopbound_numeric::{Linear, Octagon, Var, irredundant};
use loopbound_terms::key::Key;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::calculus::{self, Update, Values, refined};
use crate::explore::{End, Fault, Transition};
use crate::frames::Point;
use crate::machine::{Meaning, Step};
use crate::norms::Norm;
use crate::programs::{Builder, assign, at_least, pruned};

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
    let mut found: FxHashSet<Var> = seeds.chain(rules.iter().flat_map(|own| &own.measures).map(|own| own.0)).collect();
    let mut count = 0;
    while std::mem::replace(&mut count, found.len()) < found.len() {
        for (var, update) in rules.iter().flat_map(|own| own.measures.iter().chain(&own.updates)) {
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
        let own = transition
            .steps
            .iter()
            .filter_map(|step| if let Step::Command(own) = step { Some(own.clone()) } else { None });
        let mut commands = pruned(own.chain([Command::Assign(transition.integers.clone())]).collect());
        if self.contents.is_some() {
            let state = &self.automaton.states[transition.source];
            let norms = self.norms[&state.point]
                .iter()
                .filter(|own| matches!(own.key, Key::Value(_)) && transition.source != 0);
            let mut names: Vec<(Var, Var)> =
                norms.filter_map(|own| Some((self.machine.measure(&state.heap, own)?.as_var()?, own.var))).collect();
            let mut havocs = Vec::new();
            for var in commands
                .iter()
                .flat_map(Command::reads)
                .filter(|&own| self.machine.is_node_value(own))
                .collect::<Vec<_>>()
            {
                if names.iter().all(|own| own.0 != var) {
                    let loose = self.machine.var(Meaning::Loose(havocs.len()), self.machine.contents_range());
                    names.push((var, loose));
                    havocs.push(Command::Havoc(loose, Source::Unknown));
                }
            }
            let name =
                |form: &Linear| form.rename(|var| names.iter().find(|own| own.0 == var).map_or(var, |own| own.1));
            let renamed = commands.into_iter().filter_map(|command| match command {
                Command::Havoc(var, _) if self.machine.is_node_value(var) => None,
                Command::Assume(atom) => Some(Command::Assume(atom.map(name))),
                Command::Imply(rule) => Some(Command::Imply(rule.map(name))),
                Command::Define(var, operation) => Some(Command::Define(var, operation.map(name))),
                Command::Assign(all) => Some(Command::Assign(all.iter().map(|own| (own.0, name(&own.1))).collect())),
                Command::Charge(charge) => Some(Command::Charge(charge.map(name))),
                other => Some(other),
            });
            commands = havocs.into_iter().chain(renamed).collect();
        }
        commands.retain(|own| !matches!(own, Command::Doubt { branch: u32::MAX, .. }));
        match commands.pop() {
            Some(Command::Assign(integers)) => (commands, integers),
            _ => (commands, Vec::new()),
        }
    }

    fn groups(&mut self) -> Vec<Group> {
        let (automaton, mut groups, mut known) = (self.automaton, Vec::<Group>::new(), FxHashMap::default());
        for index in self.transitions().map(|own| own.0).collect::<Vec<usize>>() {
            let transition = &automaton.transitions[index];
            let source = (transition.source != 0).then(|| automaton.states[transition.source].point);
            let target =
                if let End::State(state) = transition.end { Some(automaton.states[state].point) } else { None };
            let works =
                transition.steps.iter().any(|own| matches!(own, Step::Command(Command::Tick(_) | Command::Charge(_))));
            if matches!(transition.end, End::Fault(Fault::Leak(_) | Fault::Abandoned(_)))
                || target.is_none() && !works && source.is_some_and(|own| self.node(own).within.is_none())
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
        let norms = |point: Option<Point>| point.into_iter().flat_map(|own| &self.norms[&own]);
        let at_start = |var: Var| Some((var, members().map(|own| refined(var.into(), &own.steps)).collect()));
        let before = norms(group.source).filter_map(|norm| {
            let value = |own: &Transition| {
                Some(refined(self.machine.measure(&self.automaton.states[own.source].heap, norm)?, &own.steps))
            };
            Some((norm.var, members().map(value).collect::<Option<Values>>()?))
        });
        let before: Vec<(Var, Values)> = before
            .chain(self.machine.inputs.iter().filter(|_| group.source.is_none()).filter_map(|&own| at_start(own)))
            .collect();
        let is_value = |var: Var| matches!(self.machine.roles[var.index()], Role::Tracked(Key::Value(_)));
        let update = |norm: &Norm| {
            let after: Option<Values> =
                members().map(|own| Some(refined(self.machine.measure(&own.heap, norm)?, &own.steps))).collect();
            let alike: Vec<(Var, &Values)> =
                before.iter().filter(|own| is_value(own.0) == is_value(norm.var)).map(|own| (own.0, &own.1)).collect();
            let update = after.map(|after| calculus::update(norm.var, &after, &alike));
            (
                norm.var,
                update
                    .filter(|own| !is_value(norm.var) || matches!(own, Update::Is(_)))
                    .unwrap_or(Update::Within(i128::MIN, None)),
            )
        };
        let lengths: Vec<(Var, &Values)> =
            before.iter().filter(|own| !is_value(own.0)).map(|own| (own.0, &own.1)).collect();
        let measure = |symbol: Var| {
            let values: Option<Values> = members()
                .map(|own| Some(refined(measures(own).find(|own| own.0 == symbol)?.1.clone(), &own.steps)))
                .collect();
            (symbol, values.map_or(Update::Within(0, None), |values| calculus::update(symbol, &values, &lengths)))
        };
        let symbols: BTreeSet<Var> = members().flat_map(measures).map(|own| own.0).collect();
        Rules {
            measures: symbols.into_iter().map(measure).collect(),
            updates: norms(group.target).map(update).collect(),
            before,
        }
    }

    /// What the contents say at the group's end about the norms that are values of nodes.
    fn facts(&self, group: &Group) -> Vec<Linear> {
        let (Some(contents), Some(target)) = (self.contents, group.target) else { return Vec::new() };
        let norms: Vec<&Norm> = self.norms[&target].iter().filter(|own| matches!(own.key, Key::Value(_))).collect();
        let views = group.members.iter().filter(|_| !norms.is_empty()).filter_map(|&index| {
            let End::State(state) = self.automaton.transitions[index].end else { return None };
            let held =
                |own: &Norm| self.machine.measure(&self.automaton.states[state].heap, own).and_then(|own| own.as_var());
            let values = norms.iter().map(|own| (held(own).unwrap_or(Var(u32::MAX)), own.var));
            let names: Vec<(Var, Var)> = values.chain(group.integers.iter().map(|own| (own.0, own.0))).collect();
            Some(contents[index].as_ref()?.numbers.renamed(&names))
        });
        let all = views.reduce(|mut all: Octagon, own| (all.absorb(&own, false), all).1);
        let mut facts = all.map(|own| own.constraints()).unwrap_or_default();
        facts.retain(|form| norms.iter().any(|own| form.mentions(own.var)));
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
        let measured = rules.measures.iter().map(|own| self.value_of(own, &mut commands)).collect();
        commands.extend(assign(measured).into_iter().chain(group.commands.iter().cloned()));
        let updates = rules.updates.iter().filter(|own| needed.contains(&own.0));
        let values =
            group.integers.iter().cloned().chain(updates.map(|own| self.value_of(own, &mut commands))).collect();
        commands.extend(assign(values).into_iter().chain(self.facts(group).into_iter().map(at_least)));
        commands
    }

    /// Node 0 is the start and node 1 every end.
    pub fn merged(&mut self) -> Program {
        self.find_norms();
        let groups = self.groups();
        let rules: Vec<Rules> = groups.iter().map(|own| self.rules(own)).collect();
        let needed = needed(self.norms.values().flatten().filter(|own| own.is_seed).map(|own| own.var), &rules);
        let points: Vec<Point> = groups.iter().filter_map(|own| own.target).fold(Vec::new(), |mut all, point| {
            all.extend((!all.contains(&point)).then_some(point));
            all
        });
        let number = |point: Option<Point>, other: usize| {
            points.iter().position(|&own| Some(own) == point).map_or(other, |at| at + 2)
        };
        let mut edges: Vec<Edge> = Vec::new();
        for (group, rules) in groups.iter().zip(&rules) {
            let (source, target) = (number(group.source, 0), number(group.target, 1));
            // The contents may have ruled out every path to the source.
            if source == 0 && group.source.is_some() {
                continue;
            }
            let commands = self.commands(group, rules, &needed);
            if !edges.iter().any(|own| (own.source, own.target) == (source, target) && own.commands == commands) {
                edges.push(Edge { source, target, commands });
            }
        }
        let nodes = [Node::default(); 2].into_iter().chain(points.iter().map(|&own| self.node(own))).collect();
        self.norms.values_mut().for_each(|all| all.retain(|own| needed.contains(&own.var)));
        self.program(nodes, edges)
    }

    fn guards(&self, rules: &Rules, needed: &FxHashSet<Var>) -> Vec<Command> {
        let chain = |var: Var| self.machine.chain_of(var).filter(|_| needed.contains(&var));
        let mut commands = Vec::new();
        for (var, values) in
            rules.before.iter().filter(|own| self.machine.ranges[own.0.index()] == COUNT && needed.contains(&own.0))
        {
            let (form, least) = (Linear::from(*var), calculus::least(values));
            match calculus::greatest(values) {
                Some(most) if most == least => commands.push(Command::Assume(Atom::Zero(form.clone() - least))),
                most => commands.extend(
                    (least > 0).then(|| &form - least).into_iter().chain(most.map(|most| -&form + most)).map(at_least),
                ),
            }
            // No path through a tree has more nodes than the tree.
            let is_spine = |other: &&(Var, Values)| {
                chain(*var).zip(chain(other.0)).is_some_and(|(own, other)| {
                    own.1.is_size && !other.1.is_size && (own.0, &own.1.of) == (other.0, &other.1.of)
                })
            };
            commands.extend(rules.before.iter().filter(is_spine).map(|own| at_least(&form - &own.0.into())));
        }
        commands
    }
}
