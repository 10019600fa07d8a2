//! Takes a node out of a run, by cases.
//!
//! Each case says what the run's counter was, in new variables that are at least 0. So every counter stays a sum of
//! such variables, and its least value is its constant part.

use loopbound_numeric::Linear;

use super::path::Path;
use super::state::Machine;
use crate::automaton::{Change, Step};
use crate::heap::{Address, Cell, Location, Mirror, Run, Storage, Target};
use crate::layout::NodeLink;

/// What must be decided before a statement can run.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fork {
    First(Location),
    /// The last node in the run that starts at the link of this node.
    Last(Address, usize),
}

impl Machine<'_> {
    pub fn cases(&mut self, path: &Path, fork: Fork) -> Vec<Path> {
        let location = match fork {
            Fork::First(location) => location,
            Fork::Last(node, kind) => Location::Memory(node.shifted(self.kinds[kind].links[0].offset)),
        };
        let cell = path.heap.cell(location);
        let (Some(run), Some(kind)) = (&cell.run, cell.kind) else { return Vec::new() };
        let mut cases = Vec::new();
        if run.contents.is_none() {
            let mut empty = path.clone();
            empty.refine(&run.count, 0.into());
            run.spines.iter().for_each(|spine| empty.refine_spine(spine, 0.into()));
            empty.heap.set(location, Cell { run: None, ..cell.clone() });
            cases.push(empty);
        }
        let link_count = self.kinds[kind].links.len();
        // With contents, each link has a run or has none. Without, a run may be empty.
        let every_link = (1 << link_count) - 1;
        for with_runs in if run.contents.is_some() { 0..=every_link } else { every_link..=every_link } {
            match fork {
                Fork::Last(source, _) => cases.push(self.last(path.clone(), source, location, with_runs == 1)),
                Fork::First(_) => {
                    let holes = if cell.target == Target::Null { 1 } else { link_count };
                    let fits = |hole: &usize| {
                        holes == 1 || run.contents.is_none() || with_runs >> hole & 1 == 1 || *hole == run.exit
                    };
                    cases.extend(
                        (0..holes).filter(fits).map(|hole| self.first(path.clone(), location, hole, with_runs)),
                    );
                }
            }
        }
        cases
    }

    /// A run like this one with a new counter.
    fn part_of(&mut self, path: &mut Path, run: &Run) -> Run {
        let count = self.natural(path);
        match run.contents {
            Some(_) => Run { count: count + 1, contents: Some(path.new_contents()), ..run.clone() },
            None => Run { count, ..run.clone() },
        }
    }

    /// The run's first node becomes an object, whose link number `hole` leads on to the cell's target.
    fn first(&mut self, mut path: Path, location: Location, hole: usize, with_runs: usize) -> Path {
        let cell = path.heap.cell(location);
        let (Some(run), Some(kind)) = (cell.run.clone(), cell.kind) else { return path };
        let node_kind = &self.kinds[kind];
        let node = path.heap.add(Storage::Node, run.traits);
        let (mut count, mut children) = (Linear::from(1), Vec::new());
        for (link, &NodeLink { offset, .. }) in node_kind.links.iter().enumerate() {
            let target = if link == hole { cell.target } else { Target::Null };
            let mut rest = (with_runs >> link & 1 == 1).then(|| self.part_of(&mut path, &run));
            if let Some(rest) = &mut rest {
                let spines = if node_kind.is_tree() && target == Target::Null { node_kind.links.len() } else { 0 };
                rest.spines = (0..spines).map(|_| self.natural(&mut path)).collect();
                rest.exit = if target == Target::Null { 0 } else { run.exit };
                rest.mirror = if run.mirror == Mirror::No { Mirror::No } else { Mirror::FromSource };
                count = count + &rest.count;
            }
            if let Some(spine) = run.spines.get(link) {
                path.refine_spine(
                    spine,
                    rest.as_ref().map_or_else(Linear::default, |rest| rest.spines[link].clone()) + 1,
                );
            }
            children.push(rest.as_ref().and_then(|rest| rest.contents));
            path.heap.set(
                Location::Memory(Address { object: node, offset }),
                Cell { run: rest, ..Cell::to(target, Some(kind)) },
            );
        }
        path.refine(&run.count, count);
        if node_kind.is_tree() {
            // A count does not say which trees occur.
            path.doubt();
        }
        if let Some(back) = &node_kind.back {
            let source = match location {
                Location::Memory(link) => Target::At(link.shifted(-node_kind.links[0].offset)),
                _ => Target::Unknown,
            };
            let told = path.heap.cells_mut().filter(|cell| cell.is_before && cell.target == source);
            told.for_each(|cell| cell.target = Target::At(Address::start_of(node)));
            let before = match run.mirror {
                Mirror::No => Target::Unknown,
                Mirror::FromSource => source,
                Mirror::FromApart => Target::Apart,
            };
            path.heap.set(
                Location::Memory(Address { object: node, offset: back.offset }),
                Cell { is_back: true, ..Cell::to(before, Some(kind)) },
            );
        }
        path.heap.set(location, Cell::to(Target::At(Address::start_of(node)), Some(kind)));
        if let Some(whole) = run.contents {
            let value = self.node_value(&mut path, node);
            let hole = (cell.target != Target::Null || !node_kind.is_tree()).then_some(hole);
            path.steps.push(Step::Contents(Change::TakeFirst { whole, value, children, hole }));
        }
        path
    }

    fn last(&mut self, mut path: Path, source: Address, location: Location, has_rest: bool) -> Path {
        let cell = path.heap.cell(location);
        let (Some(run), Some(kind)) = (cell.run.clone(), cell.kind) else { return path };
        let node_kind = &self.kinds[kind];
        let node = path.heap.add(Storage::Node, run.traits);
        let rest = has_rest.then(|| self.part_of(&mut path, &run));
        path.refine(&run.count, rest.as_ref().map_or_else(Linear::default, |rest| rest.count.clone()) + 1);
        for told in path.heap.cells_mut().filter(|cell| cell.is_before && cell.target == Target::At(source)) {
            (told.target, told.is_before) = (Target::At(Address::start_of(node)), false);
        }
        if let Some(back) = &node_kind.back {
            let before = Cell { is_back: true, is_before: true, ..Cell::to(Target::At(source), Some(kind)) };
            path.heap.set(Location::Memory(Address { object: node, offset: back.offset }), before);
        }
        if let Some(whole) = run.contents {
            let value = self.node_value(&mut path, node);
            let rest = rest.as_ref().and_then(|rest| rest.contents);
            path.steps.push(Step::Contents(Change::TakeLast { whole, value, rest }));
        }
        path.heap.set(
            Location::Memory(Address { object: node, offset: node_kind.links[0].offset }),
            Cell::to(cell.target, Some(kind)),
        );
        path.heap.set(location, Cell { run: rest, ..Cell::to(Target::At(Address::start_of(node)), Some(kind)) });
        path
    }
}
