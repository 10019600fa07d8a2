//! The state of one symbolic run between cut points.

use std::collections::BTreeMap;

use loopbound_bounds::Command;
use loopbound_numeric::Linear;

use super::unfold::Fork;
use crate::automaton::{NO_BRANCH, Step};
use crate::heap::Heap;
use crate::layout::Point;

/// Integers are kept as forms over the variables at the path's start and over symbols, which nothing assigns twice.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    pub point: Point,
    pub heap: Heap,
    /// By slot.
    pub integers: BTreeMap<usize, Linear>,
    pub steps: Vec<Step>,
    /// The blocks that it has entered.
    pub trace: Vec<usize>,
    pub natural_count: usize,
    pub contents_count: usize,
    /// The symbols that the statement at hand has made.
    pub symbol_count: usize,
    /// It has called a function that may be one that reports an error and never returns.
    pub has_called_unknown: bool,
}

/// Why a statement did not run to its end.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Halt {
    Fork(Fork),
    NullDereference,
    /// Other undefined behaviour.
    Undefined,
}

impl Path {
    pub fn command(&mut self, command: Command) {
        self.steps.push(Step::Command(command));
    }

    /// Nothing shows that a real run goes this way.
    pub fn doubt(&mut self) {
        self.command(Command::Doubt { branch: NO_BRANCH, side: true });
    }

    /// The same for one side of a guard that is not modelled.
    pub fn doubt_branch(&mut self, branch: usize, side: bool) {
        self.command(Command::Doubt { branch: branch as u32, side });
    }

    /// `counter` is one variable plus a constant, since runs are joined only where a path ends.
    pub fn refine(&mut self, counter: &Linear, value: Linear) {
        self.steps.extend(counter.vars().next().map(|var| Step::Refine(var, value - counter.offset())));
    }

    pub fn refine_spine(&mut self, spine: &Linear, value: Linear) {
        self.steps.extend(spine.as_var().map(|var| Step::RefineSpine(var, value)));
    }

    pub fn new_contents(&mut self) -> usize {
        self.contents_count += 1;
        self.contents_count - 1
    }
}
