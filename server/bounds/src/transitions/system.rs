//! Transition systems: locations with invariants, and the steps between them. Location 0 is the start.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use loopbound_numeric::{Linear, Prover, Var};
use rustc_hash::FxHashMap;

use super::step::{Step, is_type_limit};
use super::transition::{Symbols, Transition};
use crate::graph::{cyclic_parts, depth_first, sorted};
use crate::program::{LoopIndex, Node, Program};

/// Sorted indices into `System::moves`.
pub(crate) type Moves = Vec<usize>;

#[derive(Clone, Debug)]
pub(crate) struct Location {
    pub node: usize,
    pub role: Node,
    pub live: Rc<FixedBitSet>,
    pub invariant: Vec<Linear>,
}

#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub source: usize,
    pub target: usize,
    pub transition: Transition,
}

/// A system whose invariants are yet to be inferred. Those that its locations already have are taken as true.
#[derive(Clone, Debug)]
pub(crate) struct RawSystem {
    pub symbols: Rc<Symbols>,
    pub locations: Vec<Location>,
    pub links: Vec<Link>,
}

#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub source: usize,
    pub target: usize,
    pub step: Rc<Step>,
}

#[derive(Clone, Debug)]
pub(crate) struct System {
    pub symbols: Rc<Symbols>,
    pub locations: Vec<Location>,
    /// Only those that the start may reach.
    pub moves: Vec<Move>,
    pub incoming: Vec<Moves>,
    pub outgoing: Vec<Moves>,
    /// Sorted pairs of a loop and a move that starts an iteration of it, or a reached location that enters it.
    ticks: Vec<(LoopIndex, usize)>,
    entries: Vec<(LoopIndex, usize)>,
}

impl Location {
    pub fn new(node: usize, role: Node, live: Rc<FixedBitSet>) -> Location {
        Location { node, role, live, invariant: Vec::new() }
    }

    pub fn has(&self, form: &Linear) -> bool {
        form.vars().all(|var| self.live.contains(var.index()))
    }
}

impl System {
    pub fn new(symbols: Rc<Symbols>, locations: Vec<Location>, mut moves: Vec<Move>) -> System {
        let mut successors = vec![Vec::new(); locations.len()];
        moves.iter().for_each(|next| successors[next.source].push(next.target));
        let mut is_reached = vec![false; locations.len()];
        let (reached, _) = depth_first(&successors, 0);
        reached.into_iter().for_each(|location| is_reached[location] = true);
        moves.retain(|next| is_reached[next.source]);
        let (mut incoming, mut outgoing) = (vec![Vec::new(); locations.len()], vec![Vec::new(); locations.len()]);
        for (index, next) in moves.iter().enumerate() {
            incoming[next.target].push(index);
            outgoing[next.source].push(index);
        }
        let started = moves
            .iter()
            .enumerate()
            .flat_map(|(at, move_)| move_.step.transition.ticks.iter().map(move |&tick| (tick, at)));
        let mut ticks: Vec<(LoopIndex, usize)> = started.collect();
        ticks.sort_unstable();
        let entries = sorted(
            (0..locations.len()).filter(|&at| is_reached[at]).filter_map(|at| Some((locations[at].role.enters?, at))),
        );
        System { symbols, locations, moves, incoming, outgoing, ticks, entries }
    }

    pub fn to_raw(&self) -> RawSystem {
        let link = |move_: &Move| Link {
            source: move_.source,
            target: move_.target,
            transition: move_.step.transition.clone(),
        };
        let links = self.moves.iter().map(link).collect();
        RawSystem { symbols: self.symbols.clone(), locations: self.locations.clone(), links }
    }

    pub fn step(&self, index: usize) -> &Step {
        &self.moves[index].step
    }

    pub fn transition(&self, index: usize) -> &Transition {
        &self.moves[index].step.transition
    }

    pub fn all_moves(&self) -> Moves {
        (0..self.moves.len()).collect()
    }

    pub fn is_reached(&self, location: usize) -> bool {
        location == 0 || !self.incoming[location].is_empty()
    }

    /// The invariant with the natural ranges of the live variables.
    pub fn known_at(&self, location: usize) -> Prover {
        let Location { invariant, live, .. } = &self.locations[location];
        let mut known = Prover::new(invariant.iter().filter(|constraint| !is_type_limit(constraint, invariant)));
        let ranges = live.ones().flat_map(|index| self.symbols.range_facts(Var(index as u32), false));
        ranges.for_each(|fact| known.assume(&fact));
        known
    }

    /// The reached locations at which the loop is entered.
    pub fn entries(&self, index: LoopIndex) -> Vec<usize> {
        of_loop(&self.entries, index).iter().map(|&(_, location)| location).collect()
    }

    /// One stay in the loop that `entry` enters. The moves that leave it end at location 1.
    pub fn region(&self, entry: usize, program: &Program) -> System {
        let entered = self.locations[entry].role.enters;
        let is_inside =
            |at: usize| entered.is_some_and(|index| program.is_inside(self.locations[at].role.within, index));
        let outside = Location::new(usize::MAX, Node::default(), Rc::default());
        let mut locations = vec![self.locations[entry].clone(), outside];
        let mut number: FxHashMap<usize, usize> = FxHashMap::default();
        let (mut open, mut moves) = (vec![(entry, 0)], Vec::new());
        while let Some((old, source)) = open.pop() {
            for move_ in self.outgoing[old].iter().map(|&index| &self.moves[index]) {
                let mut add = || {
                    open.push((move_.target, locations.len()));
                    locations.push(self.locations[move_.target].clone());
                    locations.len() - 1
                };
                let target =
                    if is_inside(move_.target) { *number.entry(move_.target).or_insert_with(&mut add) } else { 1 };
                moves.push(Move { source, target, step: move_.step.clone() });
            }
        }
        System::new(self.symbols.clone(), locations, moves)
    }

    /// The strongly connected parts of these moves that hold a cycle.
    pub fn cycles(&self, moves: &[usize]) -> Vec<Moves> {
        let ends: Vec<(usize, usize)> =
            moves.iter().map(|&at| (self.moves[at].source, self.moves[at].target)).collect();
        cyclic_parts(&ends).into_iter().map(|part| part.into_iter().map(|at| moves[at]).collect()).collect()
    }

    pub fn cyclic_moves(&self) -> Moves {
        sorted(self.cycles(&self.all_moves()).concat())
    }

    pub fn sources(&self, moves: &[usize]) -> Vec<usize> {
        sorted(moves.iter().map(|&index| self.moves[index].source))
    }

    /// Whether every loop has one way round and only adds constants, so that no refinement finds phases in it.
    pub fn only_counts(&self) -> bool {
        let cyclic = self.cyclic_moves();
        let adds_constants = |&index: &usize| {
            let is_plain = |(var, value): &(Var, Linear)| !value.mentions(*var) || value.is_parallel_to(&(*var).into());
            self.transition(index).update.iter().all(is_plain)
        };
        let mut ways: Vec<_> =
            cyclic.iter().map(|&index| (self.moves[index].source, self.moves[index].target)).collect();
        ways.sort_unstable();
        let tests = |&index: &usize| self.transition(index).conditions().count();
        cyclic.iter().all(adds_constants)
            && cyclic.iter().map(tests).all(|count| count <= 1)
            && ways.windows(2).all(|pair| pair[0] != pair[1])
    }

    /// The variables that some of the moves change.
    pub fn changed_by(&self, moves: &[usize]) -> Vec<Var> {
        sorted(moves.iter().flat_map(|&index| self.transition(index).update.iter().map(|&(var, _)| var)))
    }

    /// The moves that start an iteration of the loop, with how many each starts.
    pub fn ticks(&self, index: LoopIndex) -> Vec<(usize, i128)> {
        let runs = of_loop(&self.ticks, index).chunk_by(|a, b| a == b);
        runs.filter_map(|same| same.first().map(|&(_, at)| (at, same.len() as i128))).collect()
    }
}

fn of_loop(pairs: &[(LoopIndex, usize)], index: LoopIndex) -> &[(LoopIndex, usize)] {
    &pairs[pairs.partition_point(|&(loop_, _)| loop_ < index)..pairs.partition_point(|&(loop_, _)| loop_ <= index)]
}
