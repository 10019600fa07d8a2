//! An integer program whose edges are whole paths between loop heads, as C-like code: one branch for each path.

use loopbound_bounds::{Atom, Command, Edge, Program};
use loopbound_numeric::{Linear, Var};

use super::listing::{Listing, MOST_LINES, indented};

/// A path's tests, and what it does.
type Branch = (Vec<Atom>, Vec<String>);

pub(crate) struct PathListing<'a> {
    program: &'a Program,
    names: &'a dyn Fn(Var) -> Option<String>,
    listing: Listing<'a>,
    steps: usize,
}

/// A simultaneous assignment in an order in which it can be read line by line, where there is one.
fn in_order(mut all: Vec<(Var, Linear)>) -> Vec<(Var, Linear)> {
    let mut ordered = Vec::new();
    while !all.is_empty() {
        let is_free = |own: &(Var, Linear)| all.iter().all(|other| other.0 == own.0 || !other.1.mentions(own.0));
        ordered.push(all.remove(all.iter().position(is_free).unwrap_or(0)));
    }
    ordered
}

/// The tests that follow from both sets.
fn common(first: &[Atom], second: &[Atom]) -> Vec<Atom> {
    let sides = |atom: &Atom| match atom {
        Atom::Nonnegative(form) => vec![form.clone()],
        Atom::Zero(form) => vec![form.clone(), -form],
        Atom::Apart(..) => Vec::new(),
    };
    let weaker = |own: Linear| {
        let other = second.iter().flat_map(sides).find(|other| other.is_parallel_to(&own))?;
        Some(Atom::Nonnegative(if other.offset() > own.offset() { other } else { own }))
    };
    let shared = |atom: &Atom| {
        if second.contains(atom) { vec![atom.clone()] } else { sides(atom).into_iter().filter_map(weaker).collect() }
    };
    first.iter().flat_map(shared).collect()
}

/// The tests that all branches share are taken out of them.
fn shared_tests(branches: &mut [Branch]) -> Vec<Atom> {
    let shared = branches.iter().map(|own| own.0.clone()).reduce(|all, own| common(&all, &own)).unwrap_or_default();
    branches.iter_mut().for_each(|own| own.0.retain(|test| !shared.contains(test)));
    shared
}

/// Branches that do the same become one.
fn distinct(branches: Vec<Branch>) -> Vec<Branch> {
    let mut found: Vec<Branch> = Vec::new();
    for (tests, lines) in branches {
        match found.iter_mut().find(|own| own.1 == lines) {
            Some(own) => own.0 = common(&own.0, &tests),
            None => found.push((tests, lines)),
        }
    }
    found
}

impl<'a> PathListing<'a> {
    pub fn new(
        program: &'a Program,
        names: &'a dyn Fn(Var) -> Option<String>,
        is_hidden: &'a dyn Fn(Var) -> bool,
    ) -> Self {
        PathListing { program, names, listing: Listing::new(program, &[], names, is_hidden), steps: 0 }
    }

    /// The loop that is entered at this node, or from node 0 the whole program.
    pub fn code(&mut self, node: usize) -> String {
        self.steps = 0;
        let mut lines = match self.program.nodes[node].within.or(self.program.nodes[node].enters) {
            Some(_) => self.whole_loop(node).0,
            None => {
                let branches = self.branches(node, None);
                self.alternatives(branches)
            }
        };
        if lines.len() > MOST_LINES {
            lines.truncate(MOST_LINES);
            lines.push("…".to_owned());
        }
        lines.join("\n")
    }

    fn edges(&self, node: usize) -> impl Iterator<Item = &'a Edge> + use<'a> {
        self.program.edges.iter().filter(move |edge| edge.source == node)
    }

    /// The loop that is entered at this node or has its head here, and the head.
    fn whole_loop(&mut self, node: usize) -> (Vec<String>, usize) {
        let entered = self.program.nodes[node].enters.and_then(|_| self.edges(node).next());
        let head = entered.map_or(node, |edge| edge.target);
        let Some(index) = self.program.nodes[head].within else { return (Vec::new(), head) };
        let mut branches = self.branches(head, Some((index, head)));
        let tests = shared_tests(&mut branches);
        let either = || {
            branches.iter().map(|own| self.test(&own.0)).collect::<Option<Vec<String>>>().filter(|all| all.len() == 2)
        };
        let test = self.test(&tests).or_else(|| Some(either()?.join(" || "))).unwrap_or_else(|| "?".to_owned());
        (indented(format!("while ({test})"), self.alternatives(branches)), head)
    }

    /// The paths from the node that stay `inside` the loop, up to its head, and that leave the node's own inner loop.
    fn branches(&mut self, node: usize, inside: Option<(usize, usize)>) -> Vec<Branch> {
        let (program, mut found) = (self.program, Vec::new());
        let (own, outer) = (program.nodes[node].within, inside.map(|own| own.0));
        for edge in self.edges(node) {
            let next = program.nodes[edge.target];
            let stays = outer.is_none_or(|index| program.is_inside(next.within, index));
            let is_inner = own != outer && own.is_some_and(|index| program.is_inside(next.within, index));
            self.steps += 1;
            if !stays || is_inner || self.steps > 10 * MOST_LINES {
                continue;
            }
            let (tests, mut lines) = self.path(&edge.commands);
            if next.enters.is_some() || next.within != outer {
                let (inner, head) = self.whole_loop(edge.target);
                let mut after = self.branches(head, inside);
                shared_tests(&mut after);
                lines.extend(inner.into_iter().chain(self.alternatives(after)));
            } else if inside.is_none_or(|own| own.1 != edge.target) {
                let after = self.branches(edge.target, inside);
                lines.extend(self.alternatives(after));
            }
            found.push((tests, lines));
        }
        distinct(found)
    }

    fn path(&mut self, commands: &[Command]) -> Branch {
        let (mut tests, mut lines) = (Vec::new(), Vec::new());
        for command in commands {
            lines.extend(match command {
                Command::Assume(atom) if atom.form().vars().all(|var| (self.names)(var).is_some()) => {
                    tests.extend(lines.is_empty().then(|| atom.clone()));
                    continue;
                }
                Command::Assign(all) => self.listing.commands(&[Command::Assign(in_order(all.clone()))]),
                other => self.listing.commands(std::slice::from_ref(other)),
            });
        }
        tests.retain(|own| self.listing.atom(own).is_some());
        (tests, lines)
    }

    fn test(&self, tests: &[Atom]) -> Option<String> {
        let is_natural = |var: Var| self.program.ranges[var.index()].least == Some(0);
        let is_trivial =
            |atom: &&Atom| matches!(atom, Atom::Nonnegative(form) if form.as_var().is_some_and(is_natural));
        let texts: Vec<String> =
            tests.iter().filter(|own| !is_trivial(own)).filter_map(|own| self.listing.atom(own)).collect();
        (!texts.is_empty()).then(|| texts.join(" && "))
    }

    fn alternatives(&self, branches: Vec<Branch>) -> Vec<String> {
        let (count, mut lines) = (branches.len(), Vec::new());
        for (at, (tests, body)) in branches.into_iter().enumerate() {
            lines.extend(match (at, self.test(&tests)) {
                (0, None) if count == 1 => body,
                (_, None) if at + 1 == count => indented("else".to_owned(), body),
                (_, test) => {
                    let keyword = if at == 0 { "if" } else { "else if" };
                    indented(format!("{keyword} ({})", test.as_deref().unwrap_or("?")), body)
                }
            });
        }
        lines.truncate(MOST_LINES + 1);
        lines
    }
}
