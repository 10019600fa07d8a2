//! A recursive group as one integer program that follows one call at a time.

use loopbound_abstraction::{Plan, Role, Slicer, Subject, range_of};
use loopbound_bounds::{Atom, Command, Edge, Loop, Measure, Node, Outcome, Program, Range, Solver};
use loopbound_effort::Limit;
use loopbound_facts::{Assumption, Cost, Ending, Reason, Run, Sample, Termination};
use loopbound_ir::{BlockId, Name};
use loopbound_memory::{Callee, Function, Recursion};
use loopbound_numeric::{Bound, Linear, Prover, Var};
use loopbound_terms::key::Key;
use loopbound_terms::loops::Loops;
use loopbound_terms::spelling::Speller;

use super::state::{sites, state};
use super::unproved;
use crate::judge;
use crate::passes::Slices;
use crate::summary::effects;

/// One way through a member: its constraints, and for each call made, its site, callee and arguments.
#[derive(Clone)]
pub(super) struct Way {
    pub constraints: Vec<Linear>,
    is_exact: bool,
    pub calls: Vec<(usize, usize, Vec<Var>)>,
}

/// All members share one list of variables: each member's state, and then scratch space for arguments.
#[derive(Clone)]
pub(super) struct Group<'a> {
    pub keys: Vec<Key>,
    /// For a group of one function: the conditions on its state under which the ways were found.
    pub contract: Vec<Linear>,
    pub states: Vec<Vec<Var>>,
    ranges: Vec<Range>,
    pub ways: Vec<Vec<Way>>,
    /// Each member's own work in one invocation, over the shared variables.
    pub work: Vec<Option<(Bound, Cost)>>,
    ends: bool,
    calls_in_loops: bool,
    functions: &'a [Function<'a>],
    loops: &'a [Loops],
    names: &'a [Name],
    plans: Vec<Plan>,
    poll: &'a dyn Fn(),
}

impl<'a> Group<'a> {
    pub fn new(
        functions: &'a [Function<'a>],
        loops: &'a [Loops],
        names: &'a [Name],
        poll: &'a dyn Fn(),
    ) -> Option<Group<'a>> {
        let mut group = Group {
            keys: Vec::new(),
            states: Vec::new(),
            ranges: Vec::new(),
            ways: Vec::new(),
            work: Vec::new(),
            ends: true,
            calls_in_loops: false,
            contract: Vec::new(),
            functions,
            loops,
            names,
            plans: Vec::new(),
            poll,
        };
        for function in functions {
            let own = state(function, functions);
            group.states.push((0..own.len()).map(|at| Var((group.keys.len() + at) as u32)).collect());
            group.keys.extend(own);
        }
        let range =
            |key: &Key| if let Key::Value(place) = key { range_of(&place.ty) } else { loopbound_abstraction::COUNT };
        group.ranges = group.keys.iter().map(range).collect();
        if functions.iter().any(|own| !Limit::MemberAllGuards.allows(own.body.graph.0.node_count()))
            && !group.clone().may_end()?
        {
            return None;
        }
        for (member, (function, loops)) in functions.iter().zip(loops).enumerate() {
            let subject =
                Subject { function, loops, speller: Speller::new(function.body), wants_listings: false, poll };
            let (evidence, plan) = Slices::without_recursion(subject).run();
            let own = judge::ending(function.body, &evidence);
            group.ends &= own.termination == Termination::Always;
            group.plans.push(plan);
            let (ways, assumes) = group.ways_through(member)?;
            group.ways.push(ways);
            group.work.push(own.cost.filter(|cost| cost.requires.is_empty()).and_then(|mut cost| {
                cost.assumes.extend(assumes);
                let bound =
                    cost.bound.above(&mut |form| group.upper_limit(member, &cost.inputs, form), &Prover::default())?;
                Some((bound, cost))
            }));
        }
        Some(group)
    }

    /// A first look at a large group, before any work goes into its members' loops.
    fn may_end(mut self) -> Option<bool> {
        for member in 0..self.functions.len() {
            self.plans.push(Plan::thin(self.functions[member].body.loops.len()));
            let ways = self.ways_through(member)?.0;
            self.ways.push(ways);
            self.work.push(None);
        }
        let solver = Solver::new(self.program(0), Limit::RecursionThrift.steps(), self.poll)?;
        let answer = solver.bounds(1).0.swap_remove(0);
        Some(answer.terminates || answer.each.is_some() || solver.endless(0, false).is_some())
    }

    /// A limit in the member's state for a form over these keys. No walk in a structure is longer than its measure.
    fn upper_limit(&self, member: usize, keys: &[Key], form: &Linear) -> Option<Bound> {
        let covers = |whole: &Key, part: &Key| {
            let (Key::Length(whole), Key::Length(part)) = (whole, part) else { return false };
            part.to.is_none()
                && (whole.is_size || !part.is_size)
                && part.via.iter().all(|link| whole.via.contains(link))
                && whole.from(&part.of).starts().any(|start| start == whole.of)
        };
        let mut limit = Linear::from(form.offset());
        for &(var, factor) in form.terms() {
            let key = &keys[var.index()];
            let whole = || self.states[member].iter().copied().find(|own| covers(&self.keys[own.index()], key));
            limit = match self.var_of(member, key) {
                Some(own) => limit.plus_scaled(&own.into(), factor.into()),
                None => limit.plus_scaled(&whole()?.into(), factor.max(0).into()),
            };
        }
        Some((&limit).into())
    }

    fn var_of(&self, member: usize, key: &Key) -> Option<Var> {
        self.states[member].iter().copied().find(|var| self.keys[var.index()] == *key)
    }

    /// The same group of one function, entered only where the contract holds.
    pub fn assuming(&self, contract: Vec<Linear>) -> Option<Group<'a>> {
        let mut group = Group { contract, ..self.clone() };
        group.ways[0] = group.ways_through(0)?.0;
        Some(group)
    }

    fn ways_through(&mut self, member: usize) -> Option<(Vec<Way>, Vec<loopbound_facts::Assumption>)> {
        let (function, loops, names) = (&self.functions[member], &self.loops[member], self.names);
        let sites = sites(function);
        if !Limit::RecursiveCalls.allows(sites.len()) {
            return None;
        }
        let mut slicer = Slicer::new(function, loops, self.poll);
        for term in &self.contract {
            let own: Vec<Var> = self.keys.iter().map(|key| slicer.model.var(key.clone())).collect();
            let (term, entry) = (term.rename(|var| own[var.index()]), function.body.entry);
            slicer.need(entry, slicer.position(entry, 0), term.vars());
            slicer.start_with(Command::Assume(Atom::Nonnegative(term)));
        }
        let (mut outputs, mut layout, mut support) = (Vec::new(), Vec::new(), Vec::new());
        for site in &sites {
            let Callee::Defined(name, _) = function.callees.of(site.call) else { return None };
            let callee = names.iter().position(|own| own == name)?;
            let position = slicer.position(site.block, site.index);
            slicer.go_to(site.block, position);
            let values = self.states[callee].iter().map(|var| slicer.model.input(site.call, &self.keys[var.index()]));
            let values: Vec<Linear> = [Linear::from(1)].into_iter().chain(values).collect();
            let holders: Vec<Var> =
                values.iter().map(|_| slicer.model.fresh(Role::Temporary, Range::default())).collect();
            if loops.within[site.block.index()].is_some() {
                // Each call in a loop is a way of its own, so the depth is known but not the branching.
                self.calls_in_loops = true;
                slicer.model.emit(Command::Mark(loopbound_abstraction::STOP));
            }
            slicer.model.emit(Command::Assign(holders.iter().copied().zip(values).collect()));
            let change = slicer.model.take();
            support.extend(change.reads());
            slicer.need(site.block, position, change.reads());
            slicer.slots[position].prelude.extend(change.commands);
            slicer.start_with(Command::Assign(holders.iter().map(|&var| (var, Linear::default())).collect()));
            layout.push((callee, outputs.len()));
            outputs.extend(holders);
        }
        let plan = Plan {
            all_guards: Limit::MemberAllGuards.allows(function.body.graph.0.node_count()),
            ..self.plans[member].clone()
        };
        slicer.seed_loops(&plan);
        slicer.seed_guards(&plan);
        let abstraction = slicer.assemble(&plan, outputs.clone(), true);
        let blocks: Vec<BlockId> = function.body.graph.0.node_indices().collect();
        support.extend(abstraction.legend.tested.iter().flatten().flatten());
        let assumes = abstraction.legend.assumptions(function.body, &blocks, &support, &[]);
        let (inputs, outcomes) = effects::relation(abstraction, Limit::MemberOutcomes.value(), self.poll)?;
        let scratch = |group: &mut Self| (group.ranges.push(Range::default()), Var(group.ranges.len() as u32 - 1)).1;
        let mut vars: Vec<Var> =
            inputs.iter().map(|key| self.var_of(member, key).unwrap_or_else(|| scratch(self))).collect();
        let has_own_inputs = vars.iter().all(|var| var.index() < self.keys.len());
        vars.extend(outputs.iter().map(|_| scratch(self)));
        let way = |Outcome { constraints, is_exact }: Outcome| {
            let constraints: Vec<Linear> = constraints.iter().map(|own| own.rename(|var| vars[var.index()])).collect();
            let known = Prover::new(&constraints);
            let made = layout.iter().enumerate().filter_map(|(site, &(callee, offset))| {
                let holders = &vars[inputs.len() + offset..][..=self.states[callee].len()];
                match known.value(&holders[0].into()) {
                    Some(0) => None,
                    own => Some(own.map(|_| (site, callee, holders[1..].to_vec()))),
                }
            });
            Some(Way { calls: made.collect::<Option<_>>()?, constraints, is_exact: is_exact && has_own_inputs })
        };
        Some((outcomes.into_iter().map(way).collect::<Option<_>>()?, assumes))
    }

    /// Node 1 enters the loop, and node `2 + m` is an invocation of member `m`. Charge 0 is the members' own work.
    fn program(&self, first: usize) -> Program {
        let inside = Node { within: Some(0), enters: None };
        let nodes = [Node::default(), Node { within: None, enters: Some(0) }]
            .into_iter()
            .chain(self.states.iter().map(|_| inside));
        let (inputs, end) = (self.states[first].clone(), 2 + self.states.len());
        let mut edges = vec![
            Edge { source: 0, target: 1, commands: Vec::new() },
            Edge { source: 1, target: 2 + first, commands: Vec::new() },
        ];
        for (member, ways) in self.ways.iter().enumerate() {
            for (number, way) in ways.iter().enumerate() {
                let mut scratch: Vec<Var> = way
                    .constraints
                    .iter()
                    .flat_map(Linear::vars)
                    .chain(way.calls.iter().flat_map(|call| call.2.clone()))
                    .collect();
                scratch.retain(|var| var.index() >= self.keys.len());
                scratch.sort_unstable();
                scratch.dedup();
                let mut commands = loopbound_abstraction::solution(way.constraints.clone(), &scratch);
                let cost = self.work[member].as_ref().map(|own| own.0.clone()).unwrap_or_default();
                commands.push(Command::Charge(loopbound_bounds::Charge { id: 0, cost, requires: Vec::new() }));
                commands.extend((!way.is_exact).then_some(Command::Doubt { branch: number as u32, side: true }));
                if way.calls.is_empty() {
                    edges.push(Edge { source: 2 + member, target: end, commands: commands.clone() });
                }
                for (site, callee, arguments) in &way.calls {
                    let passed =
                        self.states[*callee].iter().copied().zip(arguments.iter().map(|&var| var.into())).collect();
                    let call = [
                        Command::Tick(0),
                        Command::Mark((member * Limit::RecursiveCalls.value() + site) as u32),
                        Command::Assign(passed),
                    ];
                    edges.push(Edge {
                        source: 2 + member,
                        target: 2 + callee,
                        commands: [&commands[..], &call].concat(),
                    });
                }
            }
        }
        let loops = vec![Loop { parent: None, nameable: inputs.clone(), is_synthetic: false }];
        Program {
            ranges: self.ranges.clone(),
            nodes: nodes.chain([Node::default()]).collect(),
            edges,
            loops,
            inputs,
            exit: None,
            outputs: Vec::new(),
        }
    }

    pub fn solve(&self) -> Vec<Recursion> {
        (0..self.states.len()).map(|member| self.member(member)).collect()
    }

    fn member(&self, member: usize) -> Recursion {
        let Some(solver) = Solver::new(self.program(member), Limit::RecursionThrift.steps(), self.poll) else {
            return unproved(Reason::RecursionTooComplex);
        };
        let (answers, charges) = solver.bounds(1);
        (answers[0].limits | charges[0].limits).note();
        let cost = answers[0].total.as_ref().and_then(|depth| {
            let along_a_path =
                charges[0].total.as_ref().filter(|_| !self.calls_in_loops && self.work.iter().all(Option::is_some))?;
            let arguments = answers[0].each.iter().flat_map(|each| &each.arguments);
            let norms: Vec<Linear> = arguments.flat_map(|own| norms_of(&own.measure)).collect();
            let bound = self.cost(member, &depth.bound, &along_a_path.bound, &norms);
            let contract: Vec<Bound> = self.contract.iter().map(Bound::from).collect();
            self.over_inputs(member, &bound, &[&depth.requires[..], &along_a_path.requires, &contract].concat())
        });
        if let Some(cost) = cost {
            return Recursion { ending: Ending::with_cost(cost), endless: None };
        }
        if answers[0].terminates {
            let termination = if self.ends { Termination::Always } else { Termination::Unproved };
            return Recursion {
                ending: Ending::without_cost(termination, Reason::RecursionWithoutCost),
                endless: None,
            };
        }
        let endless = solver
            .endless(0, false)
            .filter(|own| !matches!(own.kind, loopbound_bounds::EndlessKind::ZeroStep(_)) && answers[0].each.is_none());
        let Some(endless) = endless else { return unproved(Reason::RecursionUnproved) };
        let speller = Speller::new(self.functions[member].body);
        let sample = |&(var, value): &(Var, i128)| {
            let key = self.keys.get(var.index()).filter(|key| !key.is_address())?;
            Some(Sample { name: speller.key(key).into(), value })
        };
        let run = Run { example: endless.witness.inputs.iter().filter_map(sample).collect(), path: Vec::new() };
        let mark =
            endless.marks.iter().map(|&mark| mark as usize).find(|mark| mark / Limit::RecursiveCalls.value() == member);
        Recursion {
            ending: Ending::without_cost(Termination::Hangs, Reason::EndlessRecursion),
            endless: mark.map(|mark| (mark % Limit::RecursiveCalls.value(), run)),
        }
    }

    fn over_inputs(&self, member: usize, bound: &Bound, requires: &[Bound]) -> Option<Cost> {
        let first = self.states[member].first().map_or(0, |var| var.0);
        let inputs: Vec<Key> = self.states[member].iter().map(|var| self.keys[var.index()].clone()).collect();
        let renamed = |own: &Bound| {
            own.map_linear(&mut |form| Some((&form.rename(|var| Var(var.0 - first))).into()), &Prover::default())
        };
        let mut assumes: Vec<_> = self.work.iter().flatten().flat_map(|own| own.1.assumes.clone()).collect();
        let speller = Speller::new(self.functions[member].body);
        assumes.extend(bound.vars().iter().filter_map(|var| Assumption::finiteness(&speller, &self.keys[var.index()])));
        let mut requires: Vec<Bound> = requires.iter().map(renamed).collect::<Option<_>>()?;
        requires.sort();
        requires.dedup();
        let cost = Cost { inputs, bound: renamed(bound)?, requires, assumes: loopbound_facts::distinct(assumes) };
        Some(Cost { bound: cost.bound.simplified(&cost.known()), ..cost })
    }
}

fn norms_of(measure: &Measure) -> Vec<Linear> {
    match measure {
        Measure::Linear(norm) => norm.forms().into_iter().cloned().collect(),
        Measure::Digits { form, .. } => vec![form.clone()],
        _ => Vec::new(),
    }
}
