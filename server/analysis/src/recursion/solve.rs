//! A recursive group as one integer program that follows one call at a time, and what its bound says of the group.

use loopbound_abstraction::{Plan, solution};
use loopbound_bounds::{Charge, Command, Edge, EndlessKind, Loop, Measure, Node, Program, Solver};
use loopbound_effort::Limit;
use loopbound_facts::{Assumption, Cost, Ending, Reason, Run, Sample, Termination, distinct};
use loopbound_memory::Recursion;
use loopbound_numeric::{Bound, Linear, Prover, Var};
use loopbound_terms::key::Key;
use loopbound_terms::spelling::Speller;

use super::group::{Group, RecursiveCall};
use super::unproved;

impl Group<'_> {
    /// A first look at a large group, before any work goes into its members' loops.
    pub(super) fn may_end(mut self) -> Option<bool> {
        for member in 0..self.functions.len() {
            self.plans.push(Plan::thin(self.functions[member].body.loops.len()));
            let (ways, _) = self.ways_through(member)?;
            self.ways.push(ways);
            self.work.push(None);
        }
        let solver = Solver::new(self.program(0), Limit::RecursionThrift.steps(), self.poll)?;
        let (answers, _) = solver.bounds(1);
        let answer = &answers[0];
        Some(answer.terminates || answer.each.is_some() || solver.endless(0, false).is_some())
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
                    .chain(way.calls.iter().flat_map(|call| call.arguments.clone()))
                    .collect();
                scratch.retain(|var| var.index() >= self.keys.len());
                scratch.sort_unstable();
                scratch.dedup();
                let mut commands = solution(way.constraints.clone(), &scratch);
                let cost = self.work[member].as_ref().map(|work| work.bound.clone()).unwrap_or_default();
                commands.push(Command::Charge(Charge { id: 0, cost, requires: Vec::new() }));
                commands.extend((!way.is_exact).then_some(Command::Doubt { branch: number as u32, side: true }));
                if way.calls.is_empty() {
                    edges.push(Edge { source: 2 + member, target: end, commands: commands.clone() });
                }
                for RecursiveCall { site, callee, arguments } in &way.calls {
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
            let norms: Vec<Linear> = arguments.flat_map(|argument| norms_of(&argument.measure)).collect();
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
            .filter(|endless| !matches!(endless.kind, EndlessKind::ZeroStep(_)) && answers[0].each.is_none());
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
        let renamed = |shared: &Bound| {
            shared.map_linear(&mut |form| Some((&form.rename(|var| Var(var.0 - first))).into()), &Prover::default())
        };
        let mut assumes: Vec<_> = self.work.iter().flatten().flat_map(|work| work.assumes.clone()).collect();
        let speller = Speller::new(self.functions[member].body);
        assumes.extend(bound.vars().iter().filter_map(|var| Assumption::finiteness(&speller, &self.keys[var.index()])));
        let mut requires: Vec<Bound> = requires.iter().map(renamed).collect::<Option<_>>()?;
        requires.sort();
        requires.dedup();
        let cost = Cost { inputs, bound: renamed(bound)?, requires, assumes: distinct(assumes) };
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
