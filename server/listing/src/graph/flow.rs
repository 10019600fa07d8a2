//! The integer program as a graph of a listing's statements: no simultaneous assignment, no dead edge, and in the
//! place of each implication what follows from it on that path.

use loopbound_bounds::{Command, Edge, Effort};
use loopbound_effort::Limit;
use loopbound_numeric::{Linear, Var};

use super::solved::Solved;
use crate::knowledge::Knowledge;
use crate::tree::{Block, Limits, Statement, Symbols};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Way {
    pub statements: Block,
    pub target: usize,
}

/// The nodes are those of the program.
pub(crate) struct Flow {
    pub ways: Vec<Vec<Way>>,
    pub sources: Vec<Vec<usize>>,
    /// Each node's place in an order in which only the edges to heads lead back.
    pub rank: Vec<usize>,
    pub is_head: Vec<bool>,
}

/// The nodes that the start reaches, in reverse postorder.
fn ordered(outgoing: &[Vec<Edge>]) -> Vec<usize> {
    let (mut order, mut is_seen, mut stack) = (Vec::new(), vec![false; outgoing.len()], vec![(0, 0)]);
    while let Some((node, done)) = stack.pop() {
        let Some(&Edge { target, .. }) = outgoing[node].iter().rev().nth(done) else {
            order.push(node);
            continue;
        };
        stack.push((node, done + 1));
        stack.extend((!std::mem::replace(&mut is_seen[target], true)).then_some((target, 0)));
    }
    order.reverse();
    order
}

/// Marks the nodes from which one of `open` can be reached without passing `barrier`.
pub(crate) fn leading_to(sources: &[Vec<usize>], mut open: Vec<usize>, barrier: usize) -> Vec<bool> {
    let mut leads = vec![false; sources.len()];
    while let Some(node) = open.pop() {
        if !std::mem::replace(&mut leads[node], true) && node != barrier {
            open.extend(&sources[node]);
        }
    }
    leads
}

impl Flow {
    pub fn of(solved: &Solved<'_>, symbols: &Symbols<'_>, effort: Effort<'_>) -> Option<Flow> {
        let (solver, outgoing) = (solved.solver, super::edges::outgoing(solved));
        let (count, mut ticking) = (outgoing.len(), Vec::new());
        let mut sources = vec![Vec::new(); count];
        for edge in outgoing.iter().flatten() {
            sources[edge.target].push(edge.source);
            ticking
                .extend(edge.commands.iter().any(|command| matches!(command, Command::Tick(_))).then_some(edge.source));
        }
        let (matters, order) = (leading_to(&sources, ticking, 0), ordered(&outgoing));
        let mut rank = vec![0; count];
        order.iter().enumerate().for_each(|(place, &node)| rank[node] = place);
        let is_head = (0..count).map(|node| sources[node].iter().any(|&source| rank[source] >= rank[node])).collect();
        let mut flow = Flow { ways: vec![Vec::new(); count], sources: vec![Vec::new(); count], rank, is_head };
        let mut arrived: Vec<Option<Knowledge<'_>>> = vec![None; count];
        for node in order.into_iter().filter(|&node| matters[node]) {
            // A head may also be reached from later nodes, so only its invariant is known there.
            let afresh = (node == 0 || flow.is_head[node]).then(|| Knowledge::new(symbols));
            let Some(mut knowledge) = afresh.or(arrived[node].take()) else { continue };
            if flow.is_head[node] {
                knowledge.add_invariant(solver.invariant_at(node));
            }
            for edge in &outgoing[node] {
                let mut path = Path { symbols, knowledge: knowledge.clone(), statements: Vec::new() };
                let Some(()) = path.follow(edge) else { continue };
                let sets = |statement: &Statement| statement.target().is_some_and(|var| symbols.is_unnamed(var));
                let may_decide = sources[edge.target].len() > 1 && path.statements.iter().any(sets);
                let is_plain =
                    |node: usize| matters[node] && !flow.is_head[node] && solver.program().nodes[node].enters.is_none();
                let further =
                    may_decide.then(|| path.through_decided_test(edge.target, &outgoing, &is_plain)).flatten();
                let (path, target) = further.unwrap_or((path, edge.target));
                match &mut arrived[target] {
                    Some(others) => others.meet(&path.knowledge),
                    first => *first = Some(path.knowledge),
                }
                flow.sources[target].push(node);
                flow.ways[node].push(Way { statements: path.statements, target });
            }
            (!effort.is_spent()).then_some(())?;
        }
        Some(flow)
    }
}

#[derive(Clone)]
struct Path<'a> {
    symbols: &'a Symbols<'a>,
    knowledge: Knowledge<'a>,
    statements: Block,
}

impl Path<'_> {
    fn follow(&mut self, edge: &Edge) -> Option<()> {
        edge.commands.iter().try_for_each(|command| self.run(command))
    }

    /// A way that computes a condition, as a call of `is_digit` does, goes straight on to the side that it picks.
    fn through_decided_test(
        &self,
        mut node: usize,
        outgoing: &[Vec<Edge>],
        is_plain: &dyn Fn(usize) -> bool,
    ) -> Option<(Self, usize)> {
        let counts = |command: &Command| matches!(command, Command::Tick(_));
        let mut path = self.clone();
        for _ in 0..Limit::ListingTestReach.value() {
            let edges = &outgoing[node];
            (is_plain(node) && !edges.iter().flat_map(|edge| &edge.commands).any(counts)).then_some(())?;
            let taken = |edge: &Edge| {
                let mut longer = path.clone();
                longer.follow(edge).map(|()| (longer, edge.target))
            };
            let [only] = <[_; 1]>::try_from(edges.iter().filter_map(taken).collect::<Vec<_>>()).ok()?;
            if edges.len() > 1 {
                return Some(only);
            }
            (path, node) = only;
        }
        None
    }

    fn push(&mut self, statement: Statement) {
        self.knowledge.pass(&statement);
        self.statements.push(statement);
    }

    fn set(&mut self, var: Var, value: Linear) {
        self.push(if value.is_overflow() {
            Statement::Pick(var, Limits::default())
        } else {
            Statement::Set(var, value)
        });
    }

    /// `None` if no run gets past the command.
    fn run(&mut self, command: &Command) -> Option<()> {
        match command {
            Command::Assume(atom) if !atom.form().is_overflow() => {
                (self.knowledge.decides(atom) != Some(false)).then_some(())?;
                self.push(Statement::Assume(atom.clone()));
                self.conclude();
            }
            Command::Imply(implication) if implication.atoms().all(|atom| !atom.form().is_overflow()) => {
                self.knowledge.add_implication(implication.clone());
                self.conclude();
            }
            Command::Assign(all) => {
                self.assign(all.iter().filter(|(var, value)| value.as_var() != Some(*var)).cloned().collect())
            }
            Command::Define(var, operation) => {
                let value = self.symbols.value_of(operation.clone(), self.symbols.range(*var));
                self.set(*var, self.knowledge.simplified(&value));
            }
            Command::Havoc(var, _) => {
                let range = self.symbols.near_range(*var);
                let limits = Limits { least: range.least.map(Linear::from), most: range.greatest.map(Linear::from) };
                self.push(Statement::Pick(*var, limits));
            }
            Command::Tick(index) => self.push(Statement::Tick(*index)),
            _ => {}
        }
        Some(())
    }

    fn conclude(&mut self) {
        self.statements.extend(self.knowledge.conclusions().into_iter().map(Statement::Assume));
    }

    /// One by one, each variable after those whose values read it. A temporary breaks a cycle.
    fn assign(&mut self, mut all: Vec<(Var, Linear)>) {
        while let Some(&(first, _)) = all.first() {
            let is_free =
                |(var, _): &(Var, Linear)| all.iter().all(|(other, value)| other == var || !value.mentions(*var));
            if let Some(at) = all.iter().position(is_free) {
                let (var, value) = all.remove(at);
                self.set(var, value);
            } else {
                let saved = self.symbols.temporary_for(first);
                self.set(saved, first.into());
                all.iter_mut().for_each(|(_, value)| *value = value.replace(first, &saved.into()));
                all.rotate_left(1);
            }
        }
    }
}
