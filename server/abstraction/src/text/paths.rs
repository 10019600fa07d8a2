//! An integer program whose edges are whole paths between loop heads, as C-like code: one branch for each path.

use loopbound_bounds::{Command, Edge, Program};
use loopbound_numeric::{Linear, Var};

use super::listing::{Listing, MOST_LINES, indented};

/// A path's tests, and what it does.
type Branch = (Vec<String>, Vec<String>);

pub(crate) struct PathListing<'a> {
    program: &'a Program,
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

/// The tests that all branches share are taken out of them.
fn shared_tests(branches: &mut [Branch]) -> Vec<String> {
    let mut shared = branches.first().map(|own| own.0.clone()).unwrap_or_default();
    shared.retain(|test| branches.iter().all(|own| own.0.contains(test)));
    branches.iter_mut().for_each(|own| own.0.retain(|test| !shared.contains(test)));
    shared
}

fn alternatives(branches: Vec<Branch>) -> Vec<String> {
    let mut distinct: Vec<Branch> = Vec::new();
    for (tests, lines) in branches {
        match distinct.iter_mut().find(|own| own.1 == lines) {
            Some(own) => own.0.retain(|test| tests.contains(test)),
            None => distinct.push((tests, lines)),
        }
    }
    let (count, mut lines) = (distinct.len(), Vec::new());
    for (at, (tests, body)) in distinct.into_iter().enumerate() {
        let test = if tests.is_empty() { "?".to_owned() } else { tests.join(" && ") };
        lines.extend(match at {
            0 if count == 1 && tests.is_empty() => body,
            0 => indented(format!("if ({test})"), body),
            _ if at + 1 == count && tests.is_empty() => indented("else".to_owned(), body),
            _ => indented(format!("else if ({test})"), body),
        });
    }
    lines
}

impl<'a> PathListing<'a> {
    pub fn new(program: &'a Program, names: &'a dyn Fn(Var) -> Option<String>) -> Self {
        PathListing { program, listing: Listing::new(program, &[], names, &|_| false), steps: 0 }
    }

    /// The loop that is entered at this node, or from node 0 the whole program.
    pub fn code(&mut self, node: usize) -> String {
        self.steps = 0;
        let mut lines = match self.program.nodes[node].within.or(self.program.nodes[node].enters) {
            Some(_) => self.whole_loop(node).0,
            None => alternatives(self.branches(node, None)),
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
        let test = if tests.is_empty() { "?".to_owned() } else { tests.join(" && ") };
        (indented(format!("while ({test})"), alternatives(branches)), head)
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
                lines.extend(inner.into_iter().chain(alternatives(after)));
            } else if inside.is_none_or(|own| own.1 != edge.target) {
                lines.extend(alternatives(self.branches(edge.target, inside)));
            }
            found.push((tests, lines));
        }
        found
    }

    fn path(&mut self, commands: &[Command]) -> Branch {
        let (mut tests, mut lines) = (Vec::new(), Vec::new());
        for command in commands {
            match command {
                Command::Assume(atom) if lines.is_empty() => tests.extend(self.listing.atom(atom)),
                Command::Assign(all) => lines.extend(self.listing.commands(&[Command::Assign(in_order(all.clone()))])),
                _ => {}
            }
            if !matches!(command, Command::Assign(_)) {
                lines.extend(self.listing.commands(std::slice::from_ref(command)));
            }
        }
        tests.retain(|own| !own.contains('?'));
        (tests, lines)
    }
}
