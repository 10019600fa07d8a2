//! Holds the solver's answers against runs of random nested loops.

use loopbound_bounds::{
    Atom, Command, Edge, Loop, LoopAnswer, Node, Obstacle, Operation, Operator, Program, Range, Solver, Source,
};
use loopbound_effort::{Limit, Limits, watch};
use loopbound_numeric::{Linear, Var};

const VARS: u32 = 3;
/// A run that takes this many edges counts as endless.
const LONGEST_RUN: usize = 3_000;

type State = [i128; VARS as usize];

struct Builder {
    program: Program,
    within: Option<usize>,
    random: fastrand::Rng,
}

impl Builder {
    fn new(seed: u64) -> Builder {
        let (ranges, inputs) = (vec![Range::default(); VARS as usize], (0..VARS).map(Var).collect());
        let program = Program { ranges, inputs, nodes: vec![Node::default()], ..Program::default() };
        Builder { program, within: None, random: fastrand::Rng::with_seed(seed) }
    }

    fn edge(&mut self, source: usize, commands: Vec<Command>) -> usize {
        self.program.nodes.push(Node { within: self.within, enters: None });
        self.program.edges.push(Edge { source, target: self.program.nodes.len() - 1, commands });
        self.program.nodes.len() - 1
    }

    fn repeat(&mut self, start: usize, test: Atom, body: impl FnOnce(&mut Builder, usize) -> usize) -> usize {
        let (index, parent, entry) = (self.program.loops.len(), self.within, self.edge(start, Vec::new()));
        self.program.loops.push(Loop { parent, nameable: self.program.inputs.clone(), is_synthetic: false });
        (self.program.nodes[entry].enters, self.within) = (Some(index), Some(index));
        let head = self.edge(entry, vec![Command::Keep(self.program.inputs.clone())]);
        let first = self.edge(head, vec![Command::Assume(test.clone()), Command::Tick(index)]);
        let source = body(self, first);
        self.program.edges.push(Edge { source, target: head, commands: Vec::new() });
        self.within = parent;
        self.edge(head, vec![Command::Assume(test.negated())])
    }

    fn var(&mut self) -> Var {
        Var(self.random.u32(..VARS))
    }

    fn operand(&mut self) -> Linear {
        let offset = self.random.i128(-2..=2);
        if self.random.bool() { Linear::from(self.var()) + offset } else { offset.into() }
    }

    fn test(&mut self, var: Var) -> Atom {
        let form = Linear::from(var) - &self.operand();
        if self.random.u8(..5) == 0 { Atom::Apart(form, 1) } else { Atom::Nonnegative(form) }
    }

    /// A change that most often lowers the variable.
    fn change(&mut self, var: Var) -> Command {
        let before = Linear::from(var);
        let define = |operator, right| Command::Define(var, Operation { operator, left: &before - 1, right });
        match self.random.u8(..16) {
            0 => define(Operator::Quotient, 2.into()),
            1 => define(Operator::Floor, 3.into()),
            2 => define(Operator::Remainder, self.var().into()),
            3 => define(Operator::And, self.operand()),
            4 => define(Operator::Wrap { least: 0, greatest: 7, from_below: true, from_above: true }, 0.into()),
            5 => Command::Assign(vec![(var, self.operand())]),
            6 => Command::Assign(vec![(var, before - &self.operand())]),
            7 => Command::Assign(vec![(var, before * self.random.i128(-2..=3))]),
            8 => Command::Assign(vec![(var, before + 1)]),
            9 | 10 => Command::Define(
                var,
                Operation { operator: Operator::Remainder, left: before + 1, right: self.operand() + 3 },
            ),
            _ => Command::Assign(vec![(var, before - self.random.i128(1..=3))]),
        }
    }

    fn statement(&mut self, start: usize, depth: usize, is_loop: bool) -> usize {
        let var = self.var();
        let (test, change) = (self.test(var), self.change(var));
        match if is_loop { 0 } else { self.random.usize(3_usize.saturating_sub(2 * depth)..5) } {
            0 | 1 => self.repeat(start, test, |builder, first| {
                let end = builder.statement(first, depth.saturating_sub(1), false);
                builder.edge(end, vec![change])
            }),
            2 => {
                let branches = [test.negated(), test].map(|side| self.edge(start, vec![Command::Assume(side)]));
                let [source, end] = branches.map(|first| self.statement(first, depth - 1, false));
                let target = self.edge(end, Vec::new());
                self.program.edges.push(Edge { source, target, commands: Vec::new() });
                target
            }
            _ => self.edge(start, vec![change]),
        }
    }

    fn finish(mut self, end: usize) -> Program {
        self.program.exit = Some(self.edge(end, Vec::new()));
        self.program
    }
}

/// `None` if the edge is not taken, and `Some(None)` if it is undefined or its numbers are too large.
fn take(edge: &Edge, mut state: State) -> Option<Option<State>> {
    for command in &edge.commands {
        let value = |form: &Linear| form.evaluate(|var| Some(state[var.index()])).unwrap();
        let (var, result) = match command {
            Command::Assume(atom) if !atom.holds_at(value(atom.form())) => return None,
            Command::Assign(all) => {
                let (var, form) = &all[0];
                (*var, Some(value(form)))
            }
            Command::Define(var, operation) => {
                (*var, operation.evaluate(value(&operation.left), value(&operation.right)))
            }
            _ => continue,
        };
        let Some(result) = result.filter(|result| result.abs() < 1 << 60) else { return Some(None) };
        state[var.index()] = result;
    }
    Some(Some(state))
}

/// Checks every bound along the run. True if the run reaches the exit.
fn run(program: &Program, answers: &[LoopAnswer], start: State, seed: u64) -> bool {
    let allowed = |estimate: &Option<loopbound_bounds::Estimate>, state: State| {
        let value = |bound: &loopbound_numeric::Bound| bound.evaluate(&|var| Some(state[var.index()]));
        let applies =
            |estimate: &&loopbound_bounds::Estimate| estimate.requires.iter().all(|need| value(need) >= Some(0));
        estimate.as_ref().filter(applies).and_then(|estimate| value(&estimate.bound)).unwrap_or(i128::MAX)
    };
    let mut left: Vec<[i128; 2]> = answers.iter().map(|answer| [i128::MAX, allowed(&answer.total, start)]).collect();
    let (mut node, mut state) = (0, start);
    for _ in 0..LONGEST_RUN {
        if let Some(index) = program.nodes[node].enters {
            left[index][0] = allowed(&answers[index].each, state);
        }
        let mut edges = program.edges.iter().filter(|edge| edge.source == node);
        let Some((edge, Some(next))) = edges.find_map(|edge| Some((edge, take(edge, state)?))) else { break };
        if let Some(&Command::Tick(index)) = edge.commands.last() {
            left[index] = left[index].map(|count| count - 1);
            assert!(left[index].iter().all(|&count| count >= 0), "seed {seed}, {start:?}: {:?}", answers[index]);
        }
        (node, state) = (edge.target, next);
    }
    Some(node) == program.exit
}

#[test]
fn no_run_exceeds_a_bound_and_no_witness_stops() {
    let count = std::env::var("PROGRAMS").map_or(150, |count| count.parse().unwrap());
    let (mut bounded, mut endless) = (0, 0);
    for seed in 0..count {
        let mut builder = Builder::new(seed);
        let middle = builder.statement(0, 2, false);
        let end = builder.statement(middle, 2, true);
        let program = builder.finish(end);
        let solver = Solver::new(program.clone(), 4, &|| ()).unwrap();
        let (answers, _) = solver.bounds(0);
        let mut random = fastrand::Rng::with_seed(seed);
        for _ in 0..24 {
            run(&program, &answers, [(); 3].map(|()| random.i128(-4..=9)), seed);
        }
        bounded += answers.iter().filter(|answer| answer.total.is_some()).count() as u64;
        for (index, answer) in answers.iter().enumerate() {
            let Some(found) = solver.endless(index, true) else { continue };
            let mut start = State::default();
            found.witness.inputs.iter().for_each(|&(var, value)| start[var.index()] = value);
            assert!(!run(&program, &answers, start, seed), "seed {seed}: {found:?}");
            assert!(!answer.terminates || program.loops.iter().any(|inner| inner.parent == Some(index)), "seed {seed}");
            endless += 1;
        }
    }
    assert!(bounded > count / 2 && endless > count / 10, "{bounded} bounded, {endless} endless");
}

/// `while (x > 0) x = <a value from this source>;`
fn redrawn(source: Source) -> Program {
    let mut builder = Builder::new(0);
    let body = |builder: &mut Builder, first| builder.edge(first, vec![Command::Havoc(Var(0), source)]);
    let end = builder.repeat(0, Atom::Nonnegative(Linear::from(Var(0)) - 1), body);
    builder.finish(end)
}

#[test]
fn only_a_free_choice_keeps_a_loop_going() {
    let is_endless = |source| Solver::new(redrawn(source), 1, &|| ()).unwrap().endless(0, true).is_some();
    assert_eq!([Source::Choice, Source::Data, Source::Unknown].map(is_endless), [true, false, false]);
}

#[test]
fn a_loop_without_a_measure_names_what_it_tests() {
    let (answers, _) = Solver::new(redrawn(Source::Unknown), 1, &|| ()).unwrap().bounds(0);
    assert_eq!(answers[0].obstacle, Some(Obstacle::NoMeasure { tested: vec![Var(0)] }));
    assert_eq!(answers[0].limits, Limits::NONE);
}

#[test]
fn work_that_runs_out_says_so() {
    let (answers, _) = Solver::new(redrawn(Source::Unknown), u64::MAX, &|| ()).unwrap().bounds(0);
    assert_eq!(answers[0].obstacle, Some(Obstacle::Effort));
    assert!(answers[0].limits.contains(Limit::LoopSteps));
}

#[test]
fn a_program_that_is_given_up_names_the_limit() {
    let mut program = redrawn(Source::Unknown);
    program.edges[0].commands.extend((0..10_000).map(Command::Mark));
    let (solver, limits) = watch(|| Solver::new(program, u64::MAX, &|| ()));
    assert!(solver.is_none());
    assert_eq!(limits, Limit::InvariantSteps.into());
}
